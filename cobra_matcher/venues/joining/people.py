"""The venue's people: its reviewers, and all its authors, with their names and emails.

A conflict may name any of them, and an author may be a reviewer under another spelling. An author
who does not review goes by her text, such as `Dee Fox <dee@north.example>`.
"""

import shlex
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

from cobra_matcher.model.arrays import ints
from cobra_matcher.model.errors import count, some
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.tables import Column, shown
from cobra_matcher.venues.columns.headings import is_coded
from cobra_matcher.venues.identity import (
    Directory,
    People,
    alike_values,
    caseless_key,
    described,
    first_email,
    name_and_email,
    namesakes,
)
from cobra_matcher.venues.joining.roster import Roster
from cobra_matcher.venues.mentions import Mentions
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import (
    ATTRIBUTES,
    AUTHORS,
    CONTACTS,
    NAMES,
    PAPER,
    REVIEWER,
    split_list,
    squeezed,
)

Holders = Mapping[str, Collection[str | int]]  # a value → the papers or people that have it
Spelling = tuple[str, str]  # a person, and a name or an email of hers


class Doubts:
    """Gathers a venue's things to check. A likeness is none once the chair has denied it."""

    def __init__(self, different: Iterable[str] = ()) -> None:
        self.entries: list[Message] = []
        self._different = set(map(caseless_key, different))

    def are_different(self, *alike: str) -> bool:
        """Whether the chair has said that these are not one."""
        return self._different.issuperset(map(caseless_key, alike))

    def lookalike(self, text: str, *alike: str) -> None:
        """Add a likeness. The text says what to do if they are one."""
        if not self.are_different(*alike):
            flag = Setting("different"), f" {shlex.join(alike)}"
            otherwise = Message("different", " If they are not, give ", *flag)
            self.entries.append(Message("lookalike", text, otherwise, alike=list(alike)))

    def values(self, attribute: str, first: Holders, second: Holders, within: bool = False) -> None:
        """Add the values that look alike, where one would tie some of the first to the second.

        `within` is as in `alike_values`.
        """

        def would_tie(one: str, other: str) -> bool:
            lacking_other = {*first.get(one, ())}.difference(first.get(other, ()))
            return bool(lacking_other and {*second.get(other, ())}.difference(second.get(one, ())))

        for one, other in alike_values({*first, *second}, within=within):
            if would_tie(one, other) or would_tie(other, one):
                text = (
                    f"The values {shown(one)} and {shown(other)} of {shown(attribute)} count as "
                    "two. If they are one, use one spelling throughout."
                )
                self.lookalike(text, one, other)

    def unread(self, *parts: str | Setting, **fields: Any) -> None:
        """Add something that may bar a pair, but could not be applied."""
        self.entries.append(Message("unread", *parts, **fields))


class Cast:
    """Everyone whom the tables name. Nothing is indexed until a question needs it."""

    def __init__(self, roster: Roster) -> None:
        self._roster, self._reviewers = roster, roster.directories[REVIEWER]
        self._spellings: list[Spelling] = []
        both = zip(roster.tables, roster.as_typed, strict=True)
        firm = [(t, typed) for t, typed in both if t.kind is AUTHORS and t.standing == "firm"]
        self._typed = [typed for _, typed in firm]
        self.authors = self._with_emails([table for table, _ in firm])

    @cached_property
    def papers_of(self) -> Mapping[str, set[str]]:
        """The papers that each author wrote."""
        return papers_by_author(self.authors)

    @cached_property
    def reviewers(self) -> People:
        """The reviewers, those who were dropped included."""
        ids = self._reviewers.ids
        return People(described(pair for pair in self._all_spellings if pair[0] in ids))

    @cached_property
    def everyone(self) -> People:
        """The reviewers, the authors, and whoever else has attributes."""
        return People(self.rows)

    @cached_property
    def rows(self) -> list[tuple[str, str, str]]:
        """Everyone's id, name and email, in a row for each of her names and emails."""
        return described(self._all_spellings, share=True)

    def addresses(self) -> dict[str, str]:
        """Where to write to each reviewer: her id if it is an email, else the first one listed."""
        ids = self._reviewers.ids
        texts = [*((who, who) for who in ids), *self._listed_spellings]
        found = ((who, first_email(text)) for who, text in reversed(texts) if "@" in text)
        return {who: email for who, email in found if email and who in ids}

    @cached_property
    def _listed_spellings(self) -> list[Spelling]:
        roster = self._roster
        tables = (*roster.of(CONTACTS), *roster.of(NAMES))
        found = [(who, alias) for table in tables for who, alias in sorted(table.rows())]
        return found + sorted(
            (who, value)
            for table in roster.of(ATTRIBUTES)
            for who, attribute, value in table.only(table.texts[1].where(_is_label)).rows()
        )

    @cached_property
    def _all_spellings(self) -> list[Spelling]:
        reviewers = self._reviewers
        found = [*self._spellings, *self._listed_spellings]
        # Where `Ann Lee <ann@home.example>` became a reviewer's id, the rest of it still counts.
        cells = (c for table in self._typed for c in table.ids(REVIEWER) if "@" in c and " " in c)
        parts = (part for cell in cells for part in split_list(cell, reviewers.find))
        found += [(who, part) for part in parts if (who := reviewers.find(part))]
        people = reviewers.ids.union(*(table.ids(REVIEWER) for table in self.authors))
        return [*found, *((who, who) for who in sorted(people | {who for who, _ in found}))]

    def _with_emails(self, tables: list[Table]) -> list[Table]:
        """The tables, with each column of emails joined to the column of names that it matches."""
        if len(tables) < 2:
            return tables
        has_emails = [["@" in text for text in t.ids(REVIEWER)] for t in self._typed]
        names = [at for at, marks in enumerate(has_emails) if not any(marks)]
        for at in (at for at, marks in enumerate(has_emails) if marks and all(marks)):
            for other in names:
                if pairs := _parallel_rows(tables[other], tables[at]):
                    tables[other], tables[at] = self._joined(tables[other], tables[at], pairs)
                    names.remove(other)
                    break
        return tables

    def _joined(self, names: Table, emails: Table, pairs: Mapping[int, int]) -> tuple[Table, Table]:
        people, ids, left = list(names.texts[REVIEWER]), self._reviewers.ids, []
        for row, email in enumerate(emails.texts[REVIEWER]):
            name = people[pairs[row]] if row in pairs else None
            if name is None or (name in ids and email in ids):
                left.append(row)
                continue
            who = email if email in ids else name if name in ids else f"{name} <{email}>"
            people[pairs[row]] = who
            self._spellings += [(who, name), (who, email)]
        return names.with_column(REVIEWER, Column.of(people)), emails.take(ints(left))

    def unknown(self, papers: Collection[str], known: Collection[str], what: str) -> Message | None:
        """Those of the papers that have no author, or one who is not `known`, in words."""
        wanted = set(papers)
        written = {author: own & wanted for author, own in self.papers_of.items()}
        authors = sorted(author for author, own in written.items() if own and author not in known)
        covered = set().union(*written.values()).difference(*(written[a] for a in authors))
        if not (lacking := sorted(wanted - covered)):
            return None
        text = (
            f"{count(len(lacking), 'paper')}, where an author's {what} is unknown: {some(lacking)}"
        )
        whose = f". The authors are {some([shown(a) for a in authors], 5)}" * bool(authors)
        return Message("unknown_authors", text + whose, papers=lacking, authors=authors)

    def are_comparable(self) -> bool:
        """Whether an author who reviews would be recognised.

        She would if the reviewers go by emails or names as she does, or if one table of attributes
        lists authors and reviewers alike.
        """
        everyone, ids = self.everyone, self._reviewers.ids
        papers = self._roster.directories[PAPER]
        authors = {a for a, own in self.papers_of.items() if any(map(papers.covers, own))}
        for table in self._roster.of(ATTRIBUTES):
            listed = table.ids(REVIEWER)
            if not ids.isdisjoint(listed) and any(everyone.find(text) & authors for text in listed):
                return True
        shared = [has for has in (everyone.emails, everyone.has_full_name) if all(map(has, ids))]
        return bool(authors) and all(any(has(author) for has in shared) for author in authors)

    def label(self, person: str) -> str:
        """A person as a message shows her."""
        name = self._names.get(person, person)
        return shown(person) if name == person else f"{shown(person)} ({name})"

    @cached_property
    def _names(self) -> dict[str, str]:
        return {who: name for table in self._roster.of(NAMES) for who, name in table.rows()}

    def alike_reviewers(self, authors: Collection[str]) -> Iterator[tuple[str, str, bool]]:
        """(author, reviewer, whether it is her very name or address), for those who may be one."""
        parts = {text: name_and_email(text) for text in authors if "@" in text and " " in text}
        in_full = {text: both for text, both in parts.items() if all(both)}
        others = [text for text in authors if text not in in_full]
        alike = {(text, who): is_hers for text, who, is_hers in resembled(self._reviewers, others)}
        # Her name may stand among other words, as in a list with no commas.
        spelt = chain(((who, who) for who in self._reviewers.ids), self._names.items())
        names = Mentions((REVIEWER, who, text) for who, text in spelt if not is_coded(text))
        for text in others:
            if "@" not in text and (text.count(" ") > 1 or not (text.isascii() or " " in text)):
                alike |= {(text, found.id): True for found in names.within(text) if found.is_sure}
        yield from ((*pair, is_hers) for pair, is_hers in alike.items())
        for text, (name, email) in in_full.items():
            like = self.reviewers.like(name, email)
            yield from ((text, who, is_hers) for who, is_hers in like.graded().items())

    def namesake_reviewers(self) -> list[list[str]]:
        """The groups of reviewers who have one name, as when someone signs up twice."""
        present = self._roster.positions[REVIEWER]
        return namesakes((who, name) for who, name in self._names.items() if who in present)


def resembled(reviewers: Directory, authors: Collection[str]) -> Iterator[tuple[str, str, bool]]:
    """As `Cast.alike_reviewers`, for authors of whom only a name or only an email is known."""
    for text, found in reviewers.lookalikes.among(authors).items() if authors else ():
        respelt = reviewers.lookalikes.respelt(text, found)
        yield from ((text, who, who in respelt) for who in respelt or found)


def papers_by_author(tables: Sequence[Table]) -> dict[str, set[str]]:
    """The papers of each author in these tables."""
    papers = defaultdict(set)
    for table in tables:
        for paper, author in table.rows():
            papers[author].add(paper)
    return dict(papers)


def listed_papers(papers: Collection[str]) -> str:
    """Papers as a message lists them."""
    return f"paper{'s' * (len(papers) > 1)} {some(sorted(papers), 20)}"


def _is_label(attribute: str) -> bool:
    return squeezed(attribute) in ("name", "fullname", "email", "emails", "emailaddress")


def _parallel_rows(names: Table, emails: Table) -> dict[int, int]:
    """For rows of `emails`, the row of `names` with the same person. Empty if they do not match.

    Two columns of lists match only if each line has as many names as emails: a submitter's address
    is not her co-author's. A table with a row for each author may have gaps.
    """
    if names.sheet != emails.sheet:
        return {}
    named = _rows_by_line(names)
    pairs: dict[int, int] = {}
    for line, rows in _rows_by_line(emails).items():
        if len(named.get(line, ())) == len(rows):
            pairs.update(zip(rows, named[line], strict=True))
        elif names.source != emails.source:
            return {}
    return pairs


def _rows_by_line(table: Table) -> dict[tuple[int, str], list[int]]:
    rows = defaultdict(list)
    lines = (int(line) for part in table.lines for line in part)
    for row, place in enumerate(zip(lines, table.texts[PAPER], strict=False)):
        rows[place].append(row)
    return rows
