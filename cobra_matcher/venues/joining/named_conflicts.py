"""Conflicts as people state them: a person or an @domain in place of an id, or a sentence.

Whatever such a text may mean is barred. What it leaves in doubt becomes a thing to check.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cache, cached_property

from cobra_matcher.model.arrays import Ints, contains, ints, mask_of, where
from cobra_matcher.model.errors import some
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import shown
from cobra_matcher.venues.identity import as_domain, name_and_email
from cobra_matcher.venues.joining.bars import Bars
from cobra_matcher.venues.joining.people import Cast, Doubts, listed_papers
from cobra_matcher.venues.joining.roster import Roster
from cobra_matcher.venues.mentions import Mentions
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import NOUNS, PAPER, REVIEWER, TITLES, is_handle, is_set

Meaning = dict[str, set[str]]  # a cause → the papers or the reviewers that a text stands for

_IN_BRACKETS = re.compile(r"\(([^()]*)\)")
_DOMAINS = re.compile(r"(?<![\w.])@[\w.-]+")
_STATED = "the pair was stated in words"


class NamedConflicts:
    """Reads the conflicts that name a person or a domain in place of an id, or are prose."""

    def __init__(self, roster: Roster, cast: Cast, bars: Bars, doubts: Doubts) -> None:
        self._roster, self._cast, self._bars, self._doubts = roster, cast, bars, doubts
        self._papers, self._reviewers = roster.directories
        self._barred: defaultdict[str, set[str]] = defaultdict(set)  # for sure, by reviewer
        self._guesses: list[tuple[str, str, str, str]] = []  # place, reviewer, text, author
        self._domains: set[str] = set()
        self._exact = cache(self._exactly)

    def take(self, table: Table) -> Table:
        """Apply such rows of a table of conflicts, and return the others."""
        if not (self._papers.lacks(table.ids(PAPER)) or self._reviewers.lacks(table.ids(REVIEWER))):
            return table
        unknown = ~table.texts[PAPER].where(self._papers.covers)
        # Without a header or a paper, nothing says which of two people stated the conflict.
        is_mutual = table.order == "assumed" and bool(unknown.all())
        if table.standing == "firm":
            unknown |= ~table.texts[REVIEWER].where(self._reviewers.covers)
        taken = [row for row in where(unknown).tolist() if self._take_row(table, row, is_mutual)]
        return table.only(~mask_of(ints(taken), len(table)))

    def take_remarks(self, table: Table) -> None:
        """Apply what a reviewer's cells name in brackets, as in `P1 (and all by Dee Fox)`."""
        for cell, who in table.only(table.texts[PAPER].where(_IN_BRACKETS.search)).rows():
            if not self._papers.by_alias(cell):
                remarks = " ".join(_IN_BRACKETS.findall(cell))
                meaning = self._mentioned(remarks, PAPER, surely=True)
                self._bar(meaning, self._reviewers.split(who))

    def _take_row(self, table: Table, row: int, is_mutual: bool) -> bool:
        first, second = (column[row] for column in table.texts)
        if self._papers.covers(first):
            return self._take_reviewers(table, row, first, second)
        if self._reviewers.covers(second):
            if is_mutual and self._reviewers.covers(first):
                self._bar(self._exact(second, PAPER) or {}, [first])
            return self._take_papers(table, row, first, second)
        who = self._reviewers.find(first)
        is_turned = who and not first.isdecimal() and not self._papers.find(second)
        return bool(is_turned) and self._take_papers(table, row, second, str(who))

    def _take_papers(self, table: Table, row: int, text: str, who: str) -> bool:
        """Bar a reviewer from the papers that a text stands for. False if it should be an id."""
        if text.isdecimal() or not is_set(text):
            return False
        place, exact = f"{table.source}, {table.place(row)}", self._exact(text, PAPER)
        if exact is None and not self._may_be_prose(table, text, PAPER):
            return False
        is_quiet = table.standing != "firm" or who in self._roster.dropped[REVIEWER]
        domain = as_domain(text) if exact else ""
        alike = {} if is_quiet or domain else self._alike_authors(text, bool(exact))
        meaning = exact or self._mentioned(text, PAPER, surely=is_quiet)
        if alike and not exact:  # the people in it are only guesses
            meaning = {_STATED: meaning.get(_STATED, set())}
        self._bar(meaning, [who])
        if is_quiet:
            return True
        if domain:
            self._domains.add(f"@{domain}")
        for author, is_barred in alike.items():
            self._guesses.append((place, who, text, author))
            if is_barred and not self._doubts.are_different(text, author):
                cause = f"the reviewer named {shown(text)}, who may be the author {shown(author)}"
                self._bars.add(
                    cause, self._cast.papers_of[author], self._with_twins([who]), sure=False
                )
        if exact is None and not alike and text not in self._roster.dropped[PAPER]:
            self._note_unread(place, who, text, meaning, PAPER)
        return True

    def _take_reviewers(self, table: Table, row: int, paper: str, text: str) -> bool:
        """Bar from a paper the reviewers that a text stands for. False if it should be an id."""
        if text in self._roster.dropped[REVIEWER] or paper in self._roster.dropped[PAPER]:
            return False
        if not text.startswith(("@", "*@")) and not table.is_listed:
            return False
        exact = self._exact(text, REVIEWER)
        if exact is None and not self._may_be_prose(table, text, REVIEWER):
            return False
        meaning = self._mentioned(text, REVIEWER) if exact is None else exact
        if exact is None and (near := self._cast.reviewers.near(*name_and_email(text))):
            meaning[f"the paper names {shown(text)}, who may be the reviewer"] = set(near)
        for cause, reviewers in meaning.items():
            self._bars.add(cause, [paper, *self._papers.twins(paper)], self._with_twins(reviewers))
        emails = self._cast.reviewers.emails
        if exact is None or (as_domain(text) and not all(map(emails, self._roster.ids[REVIEWER]))):
            self._note_unread(f"{table.source}, {table.place(row)}", paper, text, meaning, REVIEWER)
        return True

    def _may_be_prose(self, table: Table, text: str, side: int) -> bool:
        """Whether a text is words or a person, and not a misspelt id, which stops the run."""
        if is_handle(text):
            return True
        if not table.is_listed and table.standing == "firm":
            has_words = " " in text and not any(map(str.isdecimal, text))
            return has_words and not self._roster.directories[side].lookalikes.of(text)
        return " " in text or not any(map(str.isdecimal, text))

    def _exactly(self, text: str, side: int) -> Meaning | None:
        """What a text surely stands for, if it is a domain or a known person."""
        cast = self._cast
        # With no @, it could as well be a user name.
        if (domain := as_domain(text)) and ("@" in text or cast.everyone.in_domain(domain)):
            if side == REVIEWER:
                cause = f"the paper names @{domain}, where the reviewer has an email"
                return {cause: cast.reviewers.in_domain(domain)}
            cause = f"the reviewer named @{domain}, where an author has an email"
            return {cause: self._written_by(cast.everyone.in_domain(domain))}
        if side == REVIEWER:
            return {_STATED: found} if (found := cast.reviewers.find(text)) else None
        if cast.authors and (people := cast.everyone.find(text)):
            return {f"the reviewer named the author {shown(text)}": self._written_by(people)}
        return None

    def _mentioned(self, text: str, side: int, *, surely: bool = False) -> Meaning:
        """What a sentence names. Unless `surely`, a bare number or a surname is enough."""
        found = [m for m in self._mentions.within(text) if m.is_sure or not surely]
        meaning = {_STATED: {mention.id for mention in found if mention.side == side}}
        if side == PAPER:
            people = [mention for mention in found if mention.side == REVIEWER]
            for person in [m for m in people if m.is_sure] or people:
                cause = f"the reviewer named the author {shown(person.id)}"
                meaning[cause] = self._written_by([person.id])
        for domain in _DOMAINS.findall(text):
            meaning |= self._exact(domain, side) or {}
        return {cause: ids for cause, ids in meaning.items() if ids}

    @cached_property
    def _mentions(self) -> Mentions:
        titles = (row for table in self._roster.of(TITLES) for row in table.rows())
        papers = [(paper, paper) for paper in self._papers.ids] + [(p, t) for p, t in titles]
        people = [(who, text) for who, *texts in self._cast.rows for text in texts if text]
        people += [(who, who) for who, _, _ in self._cast.rows if " " not in who]
        return Mentions([*((PAPER, *p) for p in papers), *((REVIEWER, *p) for p in people)])

    def _alike_authors(self, text: str, is_known: bool) -> dict[str, bool]:
        """The other authors whom a text may mean, and whether that is likely enough to bar her."""
        everyone = self._cast.everyone
        graded = everyone.like(*name_and_email(text)).graded()
        return {
            author: is_hers or not is_known
            for author, is_hers in graded.items()
            if author in self._cast.papers_of and author not in everyone.find(text)
        }

    def _written_by(self, people: Iterable[str]) -> set[str]:
        return set().union(*(self._cast.papers_of.get(person, ()) for person in people))

    def _with_twins(self, reviewers: Iterable[str]) -> list[str]:
        return [same for who in reviewers for same in (who, *self._reviewers.twins(who))]

    def _bar(self, meaning: Meaning, reviewers: Collection[str]) -> None:
        for cause, papers in meaning.items():
            self._bars.add(cause, papers, self._with_twins(reviewers))
            for who in reviewers:
                self._barred[who] |= papers

    def _note_unread(self, place: str, whose: str, text: str, meaning: Meaning, side: int) -> None:
        others = ("an author's name or email, or an @domain", "or the reviewer's name or email")
        noun, found = NOUNS[side], sorted(set().union(*meaning.values()))
        outcome = f"was taken to mean the {noun} {some(found)}" if found else f"names no {noun}"
        self._doubts.unread(
            f"{place}: the conflict {shown(text)} of {whose} {outcome}. In its place, write the id "
            f"of each {noun} that it means, {others[side]}. Only if it means no {noun} of this "
            "venue, delete it.",
            cell=text,
            meant=found,
        )

    def finish(self, conflicts: Ints, warnings: list[str]) -> None:
        """Note what stays in doubt, given the pairs that the venue bars by their ids."""
        paper_at, reviewer_at = self._roster.positions
        for place, who, text, author in self._guesses:
            hers = self._barred[who] | self._cast.papers_of.get(who, set())
            papers = [p for p in self._cast.papers_of[author] - hers if p in paper_at]
            if who not in reviewer_at:
                continue
            keys = ints([paper_at[p] * len(reviewer_at) + reviewer_at[who] for p in papers])
            if left := [papers[at] for at in where(~contains(conflicts, keys))]:
                self._doubts.lookalike(
                    f"{place}: {who} has a conflict with {shown(text)}, who may be the author "
                    f"{self._cast.label(author)}. If they are one person, add "
                    f"{listed_papers(left)} to the conflicts of {who}.",
                    text,
                    author,
                )
        if self._domains:
            self._check_domains(warnings)

    def _check_domains(self, warnings: list[str]) -> None:
        everyone, domains = self._cast.everyone, sorted(self._domains)
        known = [author for author in self._cast.papers_of if everyone.emails(author)]
        if lacking := self._cast.unknown(self._roster.ids[PAPER], {*known}, "email"):
            self._doubts.unread(
                f"The conflicts with {some(domains)} may miss {lacking}. Give each author's email, "
                "as in Ann Lee <ann@example.org>, or name the authors or their papers in place of "
                "the domain.",
                **lacking.fields,
            )
        idle = [
            domain for domain in domains if not any((self._exact(domain, PAPER) or {}).values())
        ]
        for domain in idle:
            for other in everyone.near_domains(domain[1:]):
                self._doubts.lookalike(
                    f"No author has an email at {domain}, which a conflict names, but some are at "
                    f"@{other}. If they are one, write @{other} in its place.",
                    domain,
                    f"@{other}",
                )
        if idle and not lacking:
            text = f"No author has an email at {some(idle)}, so those conflicts exclude nobody."
            warnings.append(Message("idle_domains", text, domains=idle))
