"""Turn each table so that its papers come first, or refuse to guess."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.venues.parsing.grids import unknown_way
from cobra_matcher.venues.parsing.table import CELL, Table
from cobra_matcher.venues.vocabulary import (
    ATTRIBUTES,
    BARRING,
    CONFLICTS,
    CONSTRAINTS,
    GROUPS,
    IMPORT,
    PAPER,
    REVIEWER,
    SCORES,
)

Sides = Sequence[set[str]]  # papers, then reviewers


def oriented(tables: Sequence[Table]) -> list[Table]:
    """The tables, each agreeing with the scores on which ids are papers."""
    sure = [table for table in tables if table.order != "unknown" and table.standing == "firm"]
    turned: dict[str, bool] = {}  # a sheet's tables turn together
    for table in tables:
        if table.order == "unknown" and table.source not in turned:
            turned[table.source] = _is_grid_turned(table, sure)
            sure.append(_turned(table, turned[table.source]))
    tables = [_turned(t, turned[t.source]) if t.order == "unknown" else t for t in tables]
    scores = max((table for table in tables if table.kind is SCORES), key=len)
    sides = _sides([scores])
    return [table if table is scores else _agreeing(table, scores, sides) for table in tables]


def swapped_rows(scored: Sequence[Table], papers: set[str], reviewers: set[str]) -> list[str]:
    """Warn of ids that are on both sides only through rows whose columns seem swapped."""
    both = {name for name in papers & reviewers if not name.isdecimal()}
    if len(both) < 2 or len(both) == min(len(papers), len(reviewers)):
        return []
    suspects = set(both)
    for table in scored:
        ordinary = ~table.texts[REVIEWER].where(both.__contains__)
        suspects -= {
            table.texts[PAPER].texts[code] for code in np.unique(table.texts[PAPER].codes[ordinary])
        }
    if not suspects:
        return []
    return [
        f"Found {count(len(both), 'id')} both as a paper and as a reviewer: {some(sorted(both))}. "
        "Check for rows whose columns are swapped."
    ]


def _sides(tables: Sequence[Table]) -> Sides:
    return [set().union(*(table.ids(side) for table in tables)) for side in (PAPER, REVIEWER)]


def _turned(table: Table, turn: bool) -> Table:
    return replace(table, texts=table.texts[::-1] if turn else table.texts, order="stated")


def _fits(own: Sides, known: Sides) -> bool:
    return all(ids <= side for ids, side in zip(own, known, strict=True))


def _is_grid_turned(grid: Table, sure: Sequence[Table]) -> bool:
    own, known = _sides([grid]), _sides(sure)
    straight, crossed = (
        sum(
            not name.isdecimal()
            for ids, side in zip(way, known, strict=True)
            for name in ids & side
        )
        for way in (own, own[::-1])
    )
    if max(straight, crossed) > 2 * min(straight, crossed):
        return crossed > straight
    scored = _sides([table for table in sure if table.kind is SCORES])
    if not len(grid) or _fits(own, scored) != _fits(own[::-1], scored):
        return not _fits(own, scored)
    raise unknown_way(grid)


def _agreeing(table: Table, scores: Table, known: Sides) -> Table:
    if table.standing != "firm" or table.kind in (GROUPS, ATTRIBUTES):
        return table
    own = _sides([table])
    if table.unit == scores.unit == CELL and own != known:
        shapes = [f"{len(t.ids(REVIEWER))} × {len(t.ids(PAPER))}" for t in (table, scores)]
        raise InputError(
            f"{table.source} is {shapes[0]}, but {scores.source} is {shapes[1]}. Give matrices of "
            "one shape, reviewers × papers."
        )
    if not len(table):
        return table
    _refuse_unclear_numbers(table, scores, own, known)
    if own[PAPER] and own[PAPER] <= known[PAPER]:
        return table
    straight = [len(ids & side) for ids, side in zip(own, known, strict=True)]
    crossed = [ids & side for ids, side in zip(own, known[::-1], strict=True)]
    if all(any(map(str.isdecimal, ids)) for ids in known):
        # Papers and reviewers are both numbered, so a number could be either.
        crossed = [{name for name in ids if not name.isdecimal()} for ids in crossed]
    first = PAPER if own[PAPER] else REVIEWER
    if sum(map(len, crossed)) <= 2 * sum(straight) or 2 * straight[first] >= len(own[first]):
        return table
    is_sure = scores.order != "assumed" or all("@" in n or n[0] == "~" for n in known[REVIEWER])
    if is_sure and table.order == "assumed" and table.kind in BARRING:
        return _turned(table, True)
    if table.kind is CONFLICTS and own[REVIEWER].isdisjoint(known[PAPER]):
        return table  # it names no paper at all, but people or domains
    side = PAPER if crossed[PAPER] else REVIEWER
    raise InputError(
        Message(
            "swapped_columns",
            f"The columns of {scores.source} or of {table.source} look swapped: "
            f"{min(crossed[side])} is a {scores.kind.texts[1 - side]} in the first, but is "
            f"the {scores.kind.texts[side]} in the second. Swap them, so that the first has "
            f"{scores.kind} rows and the second {table.kind} rows, or give each a header that "
            "states its order.",
            source=table.source,
        )
    )


def _refuse_unclear_numbers(table: Table, scores: Table, own: Sides, known: Sides) -> None:
    """Rows such as `7,12` may have the reviewer first, as EasyChair's do."""
    if table.order != "assumed" or table.kind not in (*BARRING, CONSTRAINTS):
        return
    if not all(name.isdecimal() for ids in own for name in ids) or not _fits(own[::-1], known):
        return
    if scores.order == "reversed" or (table.kind is CONFLICTS and not _fits(own, known)):
        paper, person, *rest = table.kind.columns
        raise InputError(
            Message(
                "unclear_order",
                f"{table.source} has no header, and its numbers could as well have the {person} "
                f"first. Add a first line that states the order: {table.kind} or "
                f"{','.join([person, paper, *rest])}. {IMPORT}",
                source=table.source,
            )
        )
