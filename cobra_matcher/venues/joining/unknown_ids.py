"""Ids in conflicts and constraints that the venue lacks. One may be a known id, misspelt."""

import difflib
from collections import Counter
from collections.abc import Collection, Sequence

from cobra_matcher.model.arrays import Bools
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import shown
from cobra_matcher.venues.identity import Directory, pattern
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import IMPORT, NOUNS, PAPER, PINS, REVIEWER

_OUTSIDERS = 3  # so many ids that resemble nobody show that a file covers more than the venue

Directories = Sequence[Directory]
Dropped = Sequence[set[str]]


class Style:
    """What the ids of one side look like."""

    def __init__(self, ids: Collection[str]) -> None:
        self._patterns = Counter(map(pattern, ids))
        self._sorts = set(map(_sort, ids))

    def numbers_like(self, name: str) -> bool:
        """Whether the id differs from the known ones only by its number."""
        return "0" in pattern(name) and pattern(name) in self._patterns and "~" not in name

    def is_foreign(self, name: str, *, mixed_handles: bool) -> bool:
        """Whether the id is of another sort, such as a name among emails.

        With `mixed_handles`, emails and profile ids are one sort, as on OpenReview.
        """
        if len(self._patterns) == 1 and self._patterns.total() > 1:
            return not self.numbers_like(name)
        if mixed_handles and _sort(name) in ("email", "profile"):
            return not self._sorts & {"email", "profile"}
        return _sort(name) not in self._sorts


def _sort(name: str) -> str:
    if "@" in name or name.startswith("~"):
        return "email" if "@" in name else "profile"
    return "number" if name.isdecimal() else "words" if " " in name else "code"


def added_by_constraints(
    table: Table, directories: Directories, dropped: Dropped, warnings: list[str]
) -> list[list[str]]:
    """The papers and reviewers that only the constraints name. They join, as in the matcher."""
    added = []
    for side, directory in enumerate(directories):
        new = []
        if unknown := [name for name in table.ids(side) if name not in directory.ids]:
            live, style = _live(table, dropped), Style(directory.ids)
            some_known = len(unknown) < len(table.ids(side))
            binding, forcing = (
                _named_in(table, side, live & rows)
                for rows in (table.values != 0, table.values > 0)
            )
            names = sorted({*unknown} & _named_in(table, side, live))
            near = _misspelt(names, directory)
            for name in names:
                if directory.twins(name) and name not in forcing:
                    continue  # its conflicts go to its twins
                is_odd = (
                    style.is_foreign(name, mixed_handles=some_known)
                    or _is_swapped(name, side, directories)
                    or len(directory.ids.intersection(directory.split(name))) > 1
                )
                if name in binding and directory.ids and (is_odd or name in near):
                    raise _unknown_id_error(table, side, name, directories)
                new.append(name)
        if new:
            warnings.append(
                f"Added {count(len(new), NOUNS[side])} from {table.source} with no score at all: "
                f"{some(new)}. If an id is misspelt, its constraints miss the real {NOUNS[side]}."
            )
        added.append(new)
    return added


def check_conflicts(table: Table, directories: Directories, dropped: Dropped) -> list[Message]:
    """Stop at a conflict that binds nobody. If its id is plainly an outsider's, it is to check."""
    to_check = []
    known = [table.texts[side].where(d.covers) for side, d in enumerate(directories)]
    live = _live(table, dropped)
    for side, directory in enumerate(directories):
        if not (unknown := sorted(_named_in(table, side, live & ~known[side]))):
            continue
        style, some_fit = Style(directory.ids), (known[PAPER] & known[REVIEWER]).any()
        for name in unknown:
            is_outside = some_fit and _is_outsider(name, side, directory, style)
            if not is_outside or _is_swapped(name, side, directories):
                raise _unknown_id_error(table, side, name, directories, len(unknown) - 1)
        text = (
            f"{table.source} has conflicts of {count(len(unknown), NOUNS[side])} that the venue "
            f"lacks: {some(unknown)}. They bind nobody, so correct the ids. Only if they are not "
            "the venue's under any id, delete them there."
        )
        to_check.append(Message("unread", text, ids=unknown))
    return to_check


def check_pins(
    table: Table, directories: Directories, dropped: Dropped, members: Collection[str]
) -> None:
    """Stop at a pin that the venue cannot hold, as a begun review could be lost with it."""
    live = _live(table, dropped)
    for side, directory in enumerate(directories):
        if unknown := sorted(_named_in(table, side, live) - directory.ids):
            raise _unknown_id_error(table, side, unknown[0], directories, len(unknown) - 1)
    for name in sorted(_named_in(table, REVIEWER, live).difference(members)):
        text = f"{name} is pinned, but is not in the group. Remove the row, or add her to it."
        row = table.texts[REVIEWER].first(name)
        raise table.error(row, Message("forced_outside_group", text, reviewer=name))


def check_authored_papers(
    table: Table, directories: Directories, dropped: Dropped, warnings: list[str]
) -> None:
    """Stop where a reviewer wrote an unknown paper that may be a known one."""
    papers, reviewers = directories
    unknown = ~table.texts[PAPER].where(papers.covers)
    if not (rows := unknown & _live(table, dropped)).any():
        return
    reviews = table.texts[REVIEWER].where(
        lambda n: n in reviewers.ids or reviewers.lookalikes.of(n)
    )
    style, lacking = Style(papers.ids), sorted(_named_in(table, PAPER, rows & reviews))
    for name in sorted(_named_in(table, PAPER, rows)):
        is_odd = style.is_foreign(name, mixed_handles=False) or papers.lookalikes.of(name)
        if (is_odd and name in lacking) or _is_swapped(name, PAPER, directories):
            raise _unknown_id_error(table, PAPER, name, directories)
    if lacking:
        warnings.append(
            f"The venue lacks {count(len(lacking), 'paper')} named in {table.source}: "
            f"{some(lacking)}. Add scores for any that should be reviewed."
        )


def _unknown_id_error(
    table: Table, side: int, name: str, directories: Directories, more: int = 0
) -> InputError:
    """The error for an unknown id, with the known one that it most looks like."""
    noun, directory = NOUNS[side], directories[side]
    problem = f"the venue has no {noun} {shown(name)}"
    problem += f", nor {count(more, 'other')} named there" if more else ""
    if _is_swapped(name, side, directories):
        code, close = "swapped_id", []
        remedy = [f"That is a {NOUNS[1 - side]}. Give a paper and then a reviewer in every row."]
    else:
        code, close = f"unknown_{noun}", directory.twins(name) or _near(name, directory)
        hint = "It looks like" if close else f"Its {noun}s are"
        remedy = [
            f"{hint} {some([shown(n) for n in close or sorted(directory.ids)], 3)}. Write the id "
            f"as the scores do. Only if this is none of the venue's {noun}s under any id",
            ", and no author either" * (side == PAPER and table.kind is not PINS),
            ", remove it here.",
            f" {IMPORT}" if table.order == "assumed" and name.isdecimal() else "",
        ]
    return table.error(
        table.texts[side].first(name),
        Message(code, f"{problem}, so the row would be lost. ", *remedy, id=name, looks_like=close),
    )


def _is_outsider(name: str, side: int, directory: Directory, style: Style) -> bool:
    """Whether an id can hardly be a known one. Any email or user name may be a second one."""
    if style.numbers_like(name):
        return True
    if style.is_foreign(name, mixed_handles=False) or _near(name, directory):
        return False
    if side == PAPER and _sort(name) == "code" and name.isalnum():
        return not difflib.get_close_matches(name, directory.ids, 1, 0.6)
    return _sort(name) in ("words", "profile") and not directory.lookalikes.shares_word(name)


def _misspelt(names: Sequence[str], directory: Directory) -> set[str]:
    """The unknown ids that may be known ones. Among many outsiders, some resemble one by chance."""
    near = directory.lookalikes.near(names)
    if len(names) - len(near) < max(_OUTSIDERS, len(near)):
        return set(near)
    return {name for name, found in near.items() if directory.lookalikes.respelt(name, found)}


def _near(name: str, directory: Directory) -> list[str]:
    return directory.lookalikes.near([name]).get(name, [])


def _live(table: Table, dropped: Dropped) -> Bools:
    """The rows that name nothing that is dropped."""
    papers, reviewers = (
        table.texts[side].where(gone.__contains__) for side, gone in enumerate(dropped)
    )
    return ~(papers | reviewers)


def _named_in(table: Table, side: int, rows: Bools) -> set[str]:
    column = table.texts[side]
    return {column.texts[code] for code in set(column.codes[rows].tolist())}


def _is_swapped(name: str, side: int, directories: Directories) -> bool:
    """Whether the id is one of the other side's, in a venue whose sides share none."""
    own, other = directories[side].ids, directories[1 - side].ids
    return name in other and not name.isdecimal() and own.isdisjoint(other)
