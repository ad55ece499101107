"""Read a grid, with one kind of id down the side and the other across the top, or a matrix.

`grid_columns` finds a grid, and says which columns are its own.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import Block, Column, Row, Sheet, as_number, decimal_mark, limits
from cobra_matcher.tables.sheet import ListedSheet
from cobra_matcher.venues.columns.parts import Part, column_part, title_parts
from cobra_matcher.venues.columns.roles import columns_flag
from cobra_matcher.venues.identity import same_key
from cobra_matcher.venues.parsing.bids import ScoreCells
from cobra_matcher.venues.parsing.grid_columns import NUMBERED, Grid
from cobra_matcher.venues.parsing.rows import answered_twice, beside
from cobra_matcher.venues.parsing.table import CELL, Table, doubt_forced, parse_value, valid_values
from cobra_matcher.venues.parsing.totals import without_totals
from cobra_matcher.venues.vocabulary import (
    AUTHORS,
    CONFLICTS,
    CONSTRAINTS,
    PAPER,
    REVIEWER,
    SCORES,
    TITLES,
    Context,
    Kind,
    column_names,
    is_handle,
    is_set,
)

_ROWS_AT_ONCE = 256


def unknown_way(grid: Table) -> InputError:
    """The error for a grid whose papers could be on either side."""
    corner = next(part.names[-1] for part in grid.parts if part.what == "grid")
    text = (
        f"{grid.source} is a grid, and nothing shows which way round it is. In its top left cell, "
        "write what the first column holds: paper or reviewer. Or give "
        f"{columns_flag((corner, 'paper'))} or {columns_flag((corner, 'reviewer'))}"
    )
    return InputError(Message("unknown_way", text, source=grid.source))


def read_grid(sheet: Sheet, grid: Grid, kind: Kind, context: Context) -> list[Table]:
    """A row for each cell that is filled, and then the tables that the other columns hold.

    Where nothing shows the papers, the order is unknown.
    """
    line, top = sheet.top[grid.row]
    if len(top) > limits.GRID_COLUMNS:
        raise sheet.error(line, f"the limit is {limits.GRID_COLUMNS:,} columns. Give {kind} rows.")
    first = sheet.body(grid.row + 1)[:50]
    numbers = [cells[at].strip() for cells in first for at in grid.across if at < len(cells)]
    decimal = decimal_mark(numbers, sheet.delimiter)
    scores = ScoreCells(sheet, "bids" if grid.is_form else top[0], decimal, context)

    def parse(text: str) -> float:
        if kind in NUMBERED:
            return scores(text) if kind is SCORES else parse_value(text, kind, decimal, context)
        return is_set(text) and max(1, as_number(text) or 1)  # a total counts the ticks

    columns = sheet.join(_cells(sheet, grid), (0, 1), parse)
    down, across = columns.texts[0], columns.texts[1]
    side = _side_by_looks(down.texts, across.texts) if grid.side is None else grid.side
    at_top = PAPER if side == REVIEWER else REVIEWER
    table = Table(
        kind,
        sheet.source,
        (across, down) if at_top == PAPER else (down, across),
        columns.numbers,
        sheet.unit,
        columns.lines,
        "unknown" if side is None else "stated",
        warnings=sheet.warnings,
        parts=_parts(sheet, grid, context),
    )
    if kind is SCORES:
        own, *found = scores.tables(table, at_top)
        own = _last_answers(own) if grid.is_form else own
    else:
        table, _ = without_totals(table, np.zeros(len(table), dtype=bool), context, at_top)
        own, found = _checked(table, sheet), []
    if grid.titles:
        texts = (Column.of(grid.titles), Column.of(grid.titles.values()))
        found.append(Table(TITLES, sheet.source, texts).checked())
    return [own, *found, *_further_tables(sheet, grid, own, side, context)]


def _checked(table: Table, sheet: Sheet) -> Table:
    if table.kind is CONSTRAINTS:
        return doubt_forced(table.checked(), sheet, grid=True)
    if table.kind in NUMBERED:
        return table.checked()
    return replace(table.take(np.flatnonzero(table.values)), values=np.zeros(0)).checked()


def _parts(sheet: Sheet, grid: Grid, context: Context) -> tuple[Part, ...]:
    """What became of the lines above the grid, and of its own columns."""
    top = sheet.top[grid.row][1]
    corner = Part("grid", sheet.source, column_names(sheet, top[grid.down], grid.down))
    parts = [*title_parts(sheet, grid.row, context), corner, *grid.questions.values()]
    if grid.is_form:
        parts.append(column_part(sheet, top[grid.down], grid.down, "reviewer", context))
    declared = (at for at in grid.across if context.declared(sheet, top[at], at))
    return (*parts, *(column_part(sheet, top[at], at, "score", context) for at in declared))


def _last_answers(table: Table) -> Table:
    """Of someone who answered twice, the later bid on each paper. A blank changes nothing."""
    papers, people = table.texts
    people = people.renamed(map(same_key, people.texts))
    keys = people.codes.astype(np.int64) * len(papers.texts) + papers.codes
    kept = np.zeros(len(table), dtype=bool)
    kept[len(keys) - 1 - np.unique(keys[::-1], return_index=True)[1]] = True
    lines = np.concatenate([np.zeros(0), *map(np.asarray, table.lines)])
    answers = np.bincount(people.codes[np.unique(lines, return_index=True)[1]])
    twice = [people.texts[code] for code in np.flatnonzero(answers > 1)]
    warnings = (*table.warnings, *answered_twice(table.source, twice))
    return replace(table.thinned(kept), warnings=warnings)


def _further_tables(
    sheet: Sheet, grid: Grid, own: Table, side: int | None, context: Context
) -> list[Table]:
    """What the columns that are not the grid's own say of each row's paper or reviewer."""
    left = sorted(
        {*range(len(sheet.top[grid.row][1]))} - {grid.down, *grid.across, *grid.questions}
    )
    if not left:
        return []
    if side is None:
        raise unknown_way(own)
    totals = {part.names[0] for part in own.parts if part.role == "ignore" and not part.left}
    if totals:
        rest, body = ListedSheet(sheet.source, sheet.title, sheet.unit), list(sheet.rows())
        rest.top = body[: grid.row + 1]
        for line, cells in body[grid.row + 1 :]:
            if "".join(cells[grid.down : grid.down + 1]).strip() not in totals:
                rest.top.append((line, cells))
        sheet = rest
    return beside(sheet, grid.row, grid.down, side, left, context)


def _cells(sheet: Sheet, grid: Grid) -> Iterator[Block]:
    """The filled cells. Every id is among a block's texts, even one whose cells are all blank."""
    width, rows = len(sheet.top[grid.row][1]), islice(sheet.rows(), grid.row + 1, None)
    kept, across = list(grid.across), Column.of(grid.across.values())
    # A row with neither an id nor a cell of the grid may hold another column's total, or a fence.
    whole = ((line, _padded(sheet, (line, cells), width)) for line, cells in rows)
    real = (row for row in whole if any(row[1][at].strip() for at in chain([grid.down], kept)))
    while part := list(islice(real, _ROWS_AT_ONCE)):
        padded = [cells for _, cells in part]
        for row, at in ((row, at) for row in padded for at in grid.ticked):
            row[at] = "conflict" * is_set(row[at])
        cells = Column.of(cells[at] for cells in padded for at in kept)
        filled = np.flatnonzero(cells.where(str.strip))
        which_row, which_column = np.divmod(filled, len(kept))
        down = Column.of(cells[grid.down] for cells in padded)
        ids = [
            Column(down.texts, down.codes[which_row]),
            Column(across.texts, across.codes[which_column]),
        ]
        yield Block(np.array([line for line, _ in part])[which_row], ids, cells.take(filled))


def _padded(sheet: Sheet, row: Row, width: int) -> list[str]:
    line, cells = row
    if len(cells) > width:
        raise sheet.error(
            line,
            "the row is longer than the grid's first. Start that with a corner cell, paper or "
            "reviewer, and give every column an id.",
        )
    return cells + [""] * (width - len(cells))


def _side_by_looks(down: list[str], across: list[str]) -> int | None:
    def looks(ids: list[str]) -> int:
        """1 for papers, -1 for people, 0 for either."""
        if all(re.match(r"\s*(paper|submission)", name, re.I) for name in ids):
            return 1
        return -all(is_handle(name) or re.match(r"\s*reviewer", name, re.I) for name in ids)

    lead = looks(down) - looks(across)
    return None if not lead else PAPER if lead > 0 else REVIEWER


def matrix_table(matrix: NDArray[Any], source: str, kind: Kind) -> Table:
    """A reviewers × papers matrix of scores, or of conflicts marked by 1 or -1, as rows."""
    if kind not in (SCORES, CONSTRAINTS, CONFLICTS, AUTHORS):
        raise InputError(f"{source} is a matrix, which cannot give {kind.name}. Use {kind} rows.")
    papers, reviewers = np.nonzero(matrix.T)
    values = matrix.T[papers, reviewers].astype(np.float64)
    valid, rule = valid_values(kind.value or "constraint", values)
    if not valid.all():
        at = valid.argmin()
        rule = (
            rule.partition(" If")[0]
            if kind is SCORES
            else "Mark pairs with 1 or -1, and the rest with 0."
        )
        raise InputError(
            Message(
                "out_of_range",
                f"{source}, cell [{reviewers[at]}, {papers[at]}] is {values[at]}. {rule}",
                cell=(int(reviewers[at]), int(papers[at])),
            )
        )
    if kind is not SCORES:
        if len(values) and values.min() < values.max():
            raise InputError(f"{source} holds both 1 and -1. Mark conflicts with just one of them.")
        values[:] = -1
    ids = (_numbered("p", matrix.shape[1], papers), _numbered("r", matrix.shape[0], reviewers))
    return Table(kind, source, ids, values, CELL)


def _numbered(prefix: str, size: int, positions: NDArray[np.intp]) -> Column:
    digits = max(4, len(str(size)))
    return Column([f"{prefix}{i + 1:0{digits}d}" for i in range(size)], positions.astype(np.int32))
