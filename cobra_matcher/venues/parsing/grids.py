"""Read a grid, with one kind of id down the side and the other across the top, or a matrix."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import Block, Column, Row, Sheet, decimal_mark, limits
from cobra_matcher.venues.columns import Part, first_wide_row, named, title_parts
from cobra_matcher.venues.parsing.bids import ScoreCells
from cobra_matcher.venues.parsing.table import (
    CELL,
    Table,
    doubt_forced,
    parse_value,
    valid_values,
)
from cobra_matcher.venues.vocabulary import (
    AUTHORS,
    CONFLICTS,
    CONSTRAINTS,
    LIMITS,
    PAPER,
    REVIEWER,
    SCORES,
    Context,
    Kind,
    is_handle,
    is_mark,
    is_set,
    lower_is_better,
    spaced,
    topic,
)

_ROWS_AT_ONCE = 256
_NUMBERED = (SCORES, CONSTRAINTS, LIMITS)  # the cells of other grids are ticks
_COLUMN_WORDS = ("paper", "reviewer", "author", "score", "constraint", "limit", "action")


def find_grid(sheet: Sheet, kind: Kind, context: Context) -> int | None:
    """The row that has the ids across the top, if the sheet is a grid."""
    row = first_wide_row(sheet)
    if kind.sides != (PAPER, REVIEWER) or row is None:
        return None
    top, body = sheet.top[row][1], [cells for _, cells in sheet.top[row + 1 : row + 200]]
    kept = _id_columns(top)
    ids = [top[at].strip() for at in kept]
    if not ids or not all(ids) or _has_header_words(ids):
        return None
    if len(ids) <= 2 and len({cells[0] for cells in body}) < len(body):
        return None  # an id repeats down the side, as in rows of pairs

    def fits(cell: str) -> bool:
        return is_mark(cell) or (kind in _NUMBERED and context.is_value(cell, kind))

    filled = [cells[at] for cells in body for at in kept if at < len(cells) and cells[at].strip()]
    mostly_fit = sum(map(fits, filled)) > 0.6 * len(filled)
    if not top[0].strip() or _corner_side(top[0]) is not None:
        are_known = any(all(context.knows(side, name) for name in ids) for side in (0, 1))
        return row if mostly_fit or are_known or not filled else None
    could_be_data = len(ids) < 2 or fits(ids[-1]) or context.knows(PAPER, top[0])
    # An assignment is read with no venue at hand, so only its corner can tell.
    return row if mostly_fit and not could_be_data and not kind.optional else None


def _has_header_words(names: list[str]) -> bool:
    """Whether some name is that of a column. Among many, one may well be a Ms Block."""
    few = [name for name in names if len(names) < 5 and not is_handle(name)]
    if any(topic(name) or lower_is_better(name) for name in few):
        return True
    return any(named(names, column) for column in _COLUMN_WORDS)


def _id_columns(top: list[str]) -> list[int]:
    labels = ("title", "paper title", "name", "reviewer name")
    return [at for at, name in enumerate(top) if at and spaced(name) not in labels]


def unknown_way(source: str) -> InputError:
    """The error for a grid whose papers could be on either side."""
    return InputError(
        f"{source} is a grid, and nothing shows which way round it is. In its top left cell, "
        "write what the first column holds: paper or reviewer."
    )


def read_grid(sheet: Sheet, row: int, kind: Kind, context: Context) -> list[Table]:
    """A row for each cell that is filled. Where nothing shows the papers, the order is unknown."""
    line, top = sheet.top[row]
    if len(top) > limits.GRID_COLUMNS:
        raise sheet.error(line, f"the limit is {limits.GRID_COLUMNS:,} columns. Give {kind} rows.")
    has_numbers = kind in _NUMBERED
    first = [cell.strip() for _, cells in sheet.top[row + 1 : row + 50] for cell in cells[1:]]
    decimal = decimal_mark(first, sheet.delimiter)

    def parse(text: str) -> float:
        return parse_value(text, kind, decimal, context) if has_numbers else is_set(text)

    scores = ScoreCells(sheet, top[0], decimal, context)
    columns = sheet.join(_cells(sheet, row), (0, 1), scores if kind is SCORES else parse)
    down, across = columns.texts[0], columns.texts[1]
    side = _corner_side(top[0])
    side = _side_by_looks(down.texts, across.texts) if side is None else side
    texts = (across, down) if side == REVIEWER else (down, across)
    table = Table(kind, sheet.source, texts, columns.numbers, sheet.unit, columns.lines)
    table = replace(table, order="unknown" if side is None else "stated", warnings=sheet.warnings)
    table = replace(table, parts=(*title_parts(sheet, row, context), Part("grid", sheet.source)))
    if kind is SCORES:
        return scores.tables(table)
    if kind is CONSTRAINTS:
        return [doubt_forced(table.checked(), sheet, grid=True)]
    if has_numbers:
        return [table.checked()]
    ticked = table.take(np.flatnonzero(table.values))
    return [replace(ticked, values=np.zeros(0)).checked()]


def _cells(sheet: Sheet, row: int) -> Iterator[Block]:
    """The filled cells. Every id is among a block's texts, even one whose cells are all blank."""
    top, rows = sheet.top[row][1], islice(sheet.rows(), row + 1, None)
    kept = _id_columns(top)
    across = Column.of(top[at] for at in kept)
    while part := list(islice(rows, _ROWS_AT_ONCE)):
        padded = [_padded(sheet, one, len(top)) for one in part]
        cells = Column.of(cells[at] for cells in padded for at in kept)
        filled = np.flatnonzero(cells.where(str.strip))
        which_row, which_column = np.divmod(filled, len(kept))
        down = Column.of(cells[0] for cells in padded)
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


def _corner_side(corner: str) -> int | None:
    """The side that a corner such as `paper` or `reviewer \\ paper` says runs down the grid."""
    first = re.split(r"[\\/|×]| x | by ", corner)[:1]
    sides = [side for side, column in enumerate(("paper", "reviewer")) if named(first, column)]
    return sides[0] if len(sides) == 1 else None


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
