"""Who and what is in the venue, and every table in the venue's spelling of their ids."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cobra_matcher.model.arrays import Ints, where
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.model.options import Options
from cobra_matcher.tables import shown
from cobra_matcher.venues.identity import (
    Directory,
    People,
    described,
    find_doubles,
    plain,
    same_key,
    varying,
)
from cobra_matcher.venues.joining.keys import respelt, spread
from cobra_matcher.venues.joining.orientation import oriented, swapped_rows
from cobra_matcher.venues.joining.unknown_ids import Style, added_by_constraints
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import (
    AUTHORS,
    BARRING,
    CONFLICTS,
    CONSTRAINTS,
    CONTACTS,
    EARLIER_IDS,
    GROUPS,
    NAMES,
    NOUNS,
    PAPER,
    PAPERS,
    PINS,
    REVIEWER,
    REVIEWERS,
    SCORES,
    TITLES,
    Kind,
)

_LISTS = (PAPERS, REVIEWERS)
_ALIASES = ((TITLES,), (NAMES, CONTACTS))


class Roster:
    """The papers and reviewers are those that are scored, listed or constrained, sorted.

    `directories` know them all. `ids` lacks those outside the user group, and those that are
    dropped, but for a reviewer who has pins.
    """

    def __init__(self, tables: Sequence[Table], options: Options, warnings: list[str]) -> None:
        self.tables, self._warnings = oriented(tables), warnings
        self.directories = [self._directory(side) for side in (PAPER, REVIEWER)]
        self.as_typed = [part for table in self.tables for part in self._by_kind(table)]
        self.tables = [self._resolved(table) for table in self.as_typed]
        self.dropped = self._dropped(options.drop)
        # What an earlier run had and the venue now lacks is no misspelling, but counts as dropped.
        self.departed = [set[str](), set[str]()]
        for side, kind in enumerate(EARLIER_IDS):
            known = self.directories[side].ids | self._named(side, CONSTRAINTS)
            self.departed[side] = self._named(side, kind) - known - self.dropped[side]
            self.dropped[side] |= self.departed[side]
        for table in self.of(CONSTRAINTS):
            for side, new in enumerate(
                added_by_constraints(table, self.directories, self.dropped, warnings)
            ):
                self.directories[side] = self.directories[side].extended(new)
        papers, reviewers = (directory.ids for directory in self.directories)
        warnings += swapped_rows(self.of(SCORES), papers, reviewers)
        if options.user_group is not None:
            reviewers = self._members(options.user_group)
        papers = papers - self.dropped[PAPER]
        pinned = {who for table in self.of(PINS) for paper, who in table.rows() if paper in papers}
        self.ids = [sorted(papers), sorted(reviewers - (self.dropped[REVIEWER] - pinned))]
        for side, noun in enumerate(NOUNS):
            if not self.directories[side].ids:
                raise InputError(
                    Message(
                        "empty_venue",
                        f"{self.of(SCORES)[0].source} names no {noun}. Give {SCORES} rows.",
                    )
                )
            if not self.ids[side]:
                raise InputError(
                    Message("all_dropped", f"No {noun} is left in the venue. Drop fewer.")
                )
            self._warn_of_unlisted(side)
            self._refuse_foreign_list(side)
        self.positions = [{name: i for i, name in enumerate(ids)} for ids in self.ids]

    def of(self, *kinds: Kind) -> list[Table]:
        """The tables of these kinds."""
        return [table for table in self.tables if table.kind in kinds]

    def pair_names(self, keys: Ints) -> list[str]:
        """Pairs as a message shows them."""
        papers, reviewers = self.ids
        pairs = (divmod(key, len(reviewers)) for key in keys.tolist())
        return [f"{papers[paper]}–{reviewers[reviewer]}" for paper, reviewer in pairs]

    def _named(self, side: int, *kinds: Kind) -> set[str]:
        return set().union(*(table.ids(side) for table in self.of(*kinds)))

    def _respell(self, side: int, kinds: Sequence[Kind], spellings: Mapping[str, str]) -> None:
        self.tables = [respelt(t, side, spellings) if t.kind in kinds else t for t in self.tables]

    def _directory(self, side: int) -> Directory:
        """Give the scores and the list one spelling for each id."""
        self._respell(side, (SCORES, _LISTS[side], *_ALIASES[side]), self._spellings(side))
        # One score file may go by names and another by emails, which the list ties together.
        aliases = [row for table in self.of(*_ALIASES[side]) for row in table.rows()]
        if side == PAPER:  # as a form labels a paper
            aliases += [(paper, f"{paper}. {title}") for paper, title in aliases]
        if aliases:
            listed = Directory(self._named(side, _LISTS[side]), aliases)
            unlisted = listed.lacks(self._named(side, SCORES))
            self._respell(side, [SCORES], {n: listed.by_alias(n) or n for n in unlisted})
        sets = [set(table.ids(side)) for table in self.of(SCORES, _LISTS[side])]
        return Directory(set().union(*sets), aliases, find_doubles(sets))

    def _spellings(self, side: int) -> dict[str, str]:
        """The scores' spelling wins, unless some table has the same without a spreadsheet's .0."""
        scored = self._named(side, SCORES)
        if not (names := varying(scored | self._named(side, _LISTS[side]))):
            return {}
        typed = {name for table in self.tables for name in table.ids(side)}
        keys = {name: same_key(name) for name in names}
        chosen: dict[str, str] = {}
        for name in sorted(keys, key=lambda name: (name not in scored, name)):
            chosen.setdefault(keys[name], plain(name) if plain(name) in typed else name)
        return {name: chosen[key] for name, key in keys.items()}

    def _by_kind(self, table: Table) -> list[Table]:
        """Among constraints, a conflict with an author or a domain must not add a paper."""
        papers, reviewers = self.directories
        if table.kind is not CONSTRAINTS or not (unknown := papers.lacks(table.ids(PAPER))):
            return [table]
        authors = {who for cell in self._named(REVIEWER, AUTHORS) for who in reviewers.split(cell)}
        people = People(described((text, text) for text in authors))
        named = {
            text
            for text in unknown
            if not (text.isdecimal() or papers.find(text))
            and (text.startswith("@") or people.find(reviewers.spelling(text)))
        }
        rows = table.texts[PAPER].where(named.__contains__) & (table.values < 0)
        if not rows.any():
            return [table]
        return [table.only(~rows), replace(table.only(rows), kind=CONFLICTS, order="stated")]

    def _resolved(self, table: Table) -> Table:
        if table.kind in (SCORES, *_LISTS):
            return table
        for side, directory in enumerate(self.directories):
            others = directory.unsettled(table.ids(side))
            if table.kind in (*BARRING, PINS):
                # A word such as "none" is an empty list, but never the paper that leads a row.
                leads = side == PAPER and table.order != "reversed"
                lists = {cell: directory.split(cell) or [cell] * leads for cell in others}
                table = spread(table, side, lists)
            else:
                table = respelt(table, side, {name: directory.spelling(name) for name in others})
        return table

    def _dropped(self, typed: Sequence[str]) -> list[set[str]]:
        dropped: list[set[str]] = [set(), set()]
        firm = [t for t in self.tables if typed and (t.standing == "firm" or t.kind in EARLIER_IDS)]
        named = [
            Directory(name for t in firm for name in t.ids(side)) for side in (PAPER, REVIEWER)
        ]
        for text in typed:
            noun, _, rest = text.partition(":")
            wanted = {NOUNS.index(noun): rest} if noun in NOUNS and rest else {0: text, 1: text}
            found = _found(wanted, self.directories) or _found(wanted, named)
            if not found:
                close = difflib.get_close_matches(text, sorted(named[0].ids | named[1].ids), 1)
                advice = f"Did you mean {shown(close[0])}?" if close else "Check the spelling."
                raise InputError(
                    Message(
                        "unknown_drop",
                        f"Cannot drop {shown(text)}: no paper or reviewer has that id. {advice}",
                        id=text,
                        looks_like=close,
                    )
                )
            if len(found) == 2 and plain(found[PAPER]).isdecimal():
                raise InputError(
                    f"Cannot tell what to drop: {text} is the number of a paper and of a reviewer. "
                    f"Write paper:{text} or reviewer:{text}."
                )
            for side, name in found.items():
                dropped[side].add(name)
        return dropped

    def _members(self, group: str) -> set[str]:
        everyone, tables = self.directories[REVIEWER].ids, self.of(GROUPS)
        source = some([table.source for table in tables])
        rows = [row for table in tables for row in table.rows()]
        members = {reviewer for name, reviewer in rows if name == group}
        if not members:
            raise InputError(
                Message(
                    "unknown_group",
                    f"{source} has no group {shown(group)}; it has "
                    f"{some(sorted({name for name, _ in rows})) or 'none'}. Check ",
                    Setting("user_group"),
                    f", and that the rows are {GROUPS}.",
                    group=group,
                )
            )
        unknown = sorted(members - everyone - self.dropped[REVIEWER])
        if not members & everyone:
            raise InputError(
                f"No member of {shown(group)} in {source} matches a reviewer: it has "
                f"{some(unknown, 3)}. Use one id for a person everywhere."
            )
        if unknown:
            ignored = f"Ignored {count(len(unknown), 'member')} of {shown(group)} with no score"
            self._warnings.append(f"{ignored}: {some(unknown)}.")
        for table in self.of(CONSTRAINTS):
            for row in where(table.values > 0).tolist():
                paper, reviewer = (column[row] for column in table.texts)
                if (
                    reviewer not in members | self.dropped[REVIEWER]
                    and paper not in self.dropped[PAPER]
                ):
                    raise table.error(
                        row,
                        Message(
                            "forced_outside_group",
                            f"{reviewer} is forced on a paper, but is not in the group "
                            f"{shown(group)}. Remove the row, or add the reviewer to the group.",
                            reviewer=reviewer,
                        ),
                    )
        return members & everyone

    def _refuse_foreign_list(self, side: int) -> None:
        """Conflicts that go by a list's ids bind nobody if the scores go by quite other ones."""
        listed, scored = self._named(side, _LISTS[side]), self._named(side, SCORES)
        if not (listed and scored and listed.isdisjoint(scored)):
            return
        barred = sorted(listed & self._named(side, CONSTRAINTS, *BARRING) - self.dropped[side])
        style = Style(scored)
        if barred and all(style.is_foreign(name, mixed_handles=False) for name in listed):
            raise InputError(
                Message(
                    "foreign_list",
                    f"{self.of(_LISTS[side])[0].source} and the conflicts or authors have ids such "
                    f"as {some(barred, 3)}, while the scores have {some(sorted(scored), 3)}. Use "
                    "the scores' ids in the list, and keep the others in a second column, headed "
                    f"{('title', 'name')[side]}.",
                    ids=barred,
                )
            )

    def _warn_of_unlisted(self, side: int) -> None:
        """A list that has scored ids reads as a full one, but deleting its row removes nobody."""
        listed, scored = self._named(side, _LISTS[side]), self._named(side, SCORES)
        lists = [table for table in self.of(_LISTS[side]) if len(table)]
        if listed & scored and (missing := sorted((scored - listed) & {*self.ids[side]})):
            self._warnings.append(
                Message(
                    "unlisted",
                    f"Still in the venue, through scores, though {lists[0].source} has no row for "
                    f"them: {count(len(missing), NOUNS[side])}, {some(missing)}. "
                    "Take them out with ",
                    Setting("drop"),
                    ", or add their rows.",
                    ids=missing,
                )
            )


def _found(wanted: dict[int, str], directories: Sequence[Directory]) -> dict[int, str]:
    exact = {side: text for side, text in wanted.items() if text in directories[side].ids}
    near = {side: directories[side].find(text) for side, text in wanted.items()}
    return exact or {side: name for side, name in near.items() if name}
