"""Read one row as a header: which of its cells names which column."""

import re
from typing import NamedTuple

from cobra_matcher.model.errors import some
from cobra_matcher.tables import Sheet, as_number, shown
from cobra_matcher.venues.vocabulary import (
    ASSIGNMENT,
    AUTHORS,
    CONFLICTS,
    CONSTRAINTS,
    PAPER,
    REVIEWER,
    SCORES,
    Context,
    Kind,
    candidates,
    lower_is_better,
    named,
    numbered,
    spaced,
    topic,
)

_DETAIL = re.compile(r"type|reason|kind|source|note|comment")


class Positions(NamedTuple):
    """Where a kind's columns stand. A text has several where each cell lists ids."""

    kind: Kind
    texts: tuple[tuple[int, ...], ...]
    value: int | None = None
    lists: int | None = None  # the text whose cells list ids, and may so be blank

    @property
    def taken(self) -> set[int]:
        """Every position that has a part."""
        return {at for group in (*self.texts, (self.value,)) for at in group if at is not None}


def find_positions(sheet: Sheet, row: int, kind: Kind, context: Context) -> Positions | None:
    """The positions of the columns, if this row names them."""
    line, cells = sheet.top[row]
    if any(as_number(cell) is not None for cell in cells):
        return None
    found = {
        column: _best(sheet, row, column, side, context)
        for column, side in zip(kind.columns, (*kind.sides, None), strict=False)
    }
    if kind.sides == (PAPER, REVIEWER) and (lists := _lists(sheet, row, kind, found, context)):
        return lists
    if kind is CONSTRAINTS and not found["constraint"]:
        if not any(topic(cell) in ("conflict", "allowed") for cell in cells):
            return None
        kind = CONFLICTS
        del found["constraint"]
    elif kind.optional and len(found[kind.columns[-1]]) != 1:
        del found[kind.columns[-1]]
    elif kind is SCORES and not found["score"]:
        found["score"] = _last_column(cells, {at for group in found.values() for at in group})
    if not all(found.values()) or len({group[0] for group in found.values()}) < len(found):
        return None
    for column, group in found.items():
        if len(group) > 1:
            raise sheet.error(
                line,
                f"{some([shown(cells[at]) for at in group])} could each be the {column} column. "
                "Rename all but one.",
            )
    texts = tuple(tuple(found[column]) for column in kind.texts)
    return Positions(kind, texts, found.get(str(kind.value), [None])[0])


def _best(sheet: Sheet, row: int, column: str, side: int | None, context: Context) -> list[int]:
    """The best named column, unless only another holds scored ids: a list may have several."""
    groups = candidates(sheet.top[row][1], column)
    if side is not None and column != "author" and sum(map(len, groups)) > 1:
        for group in groups:
            if fitting := [at for at in group if _has_ids(sheet, row, at, side, context)]:
                return fitting
    return groups[0] if groups else []


def _last_column(cells: list[str], taken: set[int]) -> list[int]:
    """Score columns go by many names. One will do if the ids are named and it alone is left."""
    left = [at for at, cell in enumerate(cells) if at not in taken and cell.strip()]
    left = [at for at in left if not topic(cells[at])]
    return left if len(left) == 1 and not lower_is_better(cells[left[0]]) else []


def _lists(
    sheet: Sheet, row: int, kind: Kind, found: dict[str, list[int]], context: Context
) -> Positions | None:
    """The positions where a row has one id, and lists of the other side's beside it."""
    cells = sheet.top[row][1]
    if kind not in (CONFLICTS, CONSTRAINTS, AUTHORS, ASSIGNMENT) or found.get("constraint"):
        return None
    ids = [found[column] for column in kind.texts]
    if ids[PAPER] and ids[PAPER] == ids[REVIEWER]:  # a mere "id"
        ids[not _has_ids(sheet, row, ids[PAPER][0], REVIEWER, context)] = []
    for side in (REVIEWER, PAPER):
        anchor, own = ids[1 - side], ids[side]
        plural = len(own) > 1 or any(spaced(cells[at]).endswith("s") for at in own)
        listing = [] if kind is CONSTRAINTS else numbered(cells, ("paper", "reviewer")[side])
        if kind is AUTHORS and side == REVIEWER:
            listing += numbered(cells, "author")
        if not own:
            subject = {AUTHORS: "author", ASSIGNMENT: "none"}.get(kind, "conflict")
            listing += [at for at, name in enumerate(cells) if _lists_ids(name, subject)]
        if len(anchor) == 1 and (listing or (plural and kind is not CONSTRAINTS)):
            listed = tuple(sorted({*own, *listing} - {*anchor}))
            texts = (tuple(anchor), listed) if side == REVIEWER else (listed, tuple(anchor))
            value = named(cells, "score") if kind is ASSIGNMENT and len(listed) == 1 else []
            if listed:
                actual = CONFLICTS if kind is CONSTRAINTS else kind
                return Positions(actual, texts, value[0] if value else None, side)
    return None


def _lists_ids(name: str, subject: str) -> bool:
    return topic(name) == subject and not _DETAIL.search(spaced(name))


def _has_ids(sheet: Sheet, row: int, at: int, side: int, context: Context) -> bool:
    below = (cells[at] for _, cells in sheet.top[row + 1 :] if at < len(cells))
    return any(context.knows(side, cell) for cell in below)
