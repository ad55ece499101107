"""Find where a table's rows start, and which cell is which, or refuse to guess."""

import re
from dataclasses import dataclass
from itertools import takewhile

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.tables import DELIMITERS, Row, Sheet, as_number, limits, shown
from cobra_matcher.venues.parsing.numbers import is_value
from cobra_matcher.venues.parsing.positions import Positions, find_positions
from cobra_matcher.venues.parsing.table import Order
from cobra_matcher.venues.vocabulary import (
    BARRING,
    CONFLICTS,
    CONSTRAINTS,
    IMPORT,
    PAPERS,
    REVIEWERS,
    SCORES,
    Context,
    Kind,
    lower_is_better,
    named,
    refuse_export,
    spaced,
    topic,
)

SEARCHED = 30  # a header stands among so many rows


@dataclass(frozen=True)
class Header:
    """What the first rows say about the rest."""

    skipped: int  # rows of title and header
    names: list[str]  # one for each cell that a row may have; blank where there is no header
    positions: Positions
    order: Order
    warnings: tuple[str, ...]


def find_header(sheet: Sheet, kind: Kind, context: Context) -> Header | None:
    """The header row, if there is one. It may show that the table is of another kind."""
    rows = sheet.top
    for i, (line, cells) in enumerate(rows[:SEARCHED]):
        refuse_export(sheet, cells)
        is_title = len(cells) == 1 and any(len(later) > 1 for _, later in rows[i + 1 : i + 3])
        positions = None if is_title else find_positions(sheet, i, kind, context)
        if positions is None:
            continue
        data = [
            row
            for row in rows[:i]
            if _is_data(row[1], kind, context) and len(row[1]) >= min(len(cells), 2)
        ]
        if data and not _blank_after(rows, i - 1):
            raise sheet.error(
                data[0][0],
                f"{shown(','.join(data[0][1]))} looks like data, but stands above the header in "
                f"line {line}. Move the header to the top.",
            )
        is_reversed = kind.sides == (0, 1) and positions.texts[0] > positions.texts[1]
        order: Order = "reversed" if is_reversed else "stated"
        return Header(i + 1, cells, positions, order, title_warnings(sheet, i))
    return None


def assume_header(sheet: Sheet, kind: Kind, context: Context) -> Header:
    """The columns of rows with no header: the kind's own, in their order."""
    rows, titles = sheet.top, 0
    while titles < min(len(rows), SEARCHED) and _is_title(rows, titles, kind, context):
        titles += 1
    if titles == min(len(rows), SEARCHED):
        titles = 0  # no table follows, so these rows are faulty data
    elif rows:
        _refuse_unknown_header(sheet, rows[titles], kind, context)
    body = [cells for _, cells in rows[titles:]]
    if kind is SCORES:
        _refuse_unknown_order(sheet, body, context)
    width = len(kind.columns)
    if kind is CONFLICTS:
        width = max(3, *map(len, body), 0)
    elif kind in (PAPERS, REVIEWERS) and all(len(cells) == 2 for cells in body):
        width = 2
    texts = tuple((at,) for at in range(len(kind.texts)))
    positions = Positions(kind, texts, len(texts) if kind.value else None)
    return Header(titles, [""] * width, positions, "assumed", title_warnings(sheet, titles))


def check_width(sheet: Sheet, kind: Kind) -> None:
    """Refuse rows that are too wide for anything but a grid."""
    for line, cells in sheet.top[:SEARCHED]:
        if len(cells) > limits.COLUMNS:
            raise sheet.error(
                line, f"the limit is {limits.COLUMNS:,} columns. Give one row for each {kind}."
            )


def title_warnings(sheet: Sheet, titles: int) -> tuple[str, ...]:
    """Say which lines were skipped, as one could be a row that lost cells."""
    lines = some([shown(",".join(cells)) for _, cells in sheet.top[:titles]], 3)
    skipped = f"Skipped {count(titles, 'line')} of title in {sheet.source}: {lines}."
    return (*sheet.warnings, skipped) if titles else sheet.warnings


def misfit(cells: list[str], header: Header) -> str:
    """What is wrong with a row that has too few or too many cells."""
    row, width, (kind, texts, value, _) = (
        shown(",".join(cells[:20])),
        len(header.names),
        header.positions,
    )
    if len(cells) > width:
        return (
            f"{row} has {count(len(cells), 'cell')}, not {width}. Give one {kind} in each row, "
            "and put a value that holds a separator or a decimal comma in quotes. Extra columns "
            "need a header."
        )
    needed = zip(kind.columns, [*(at[0] for at in texts), value or 0], strict=False)
    missing = next(column for column, at in needed if at >= len(cells))
    if missing == "constraint":
        return (
            f"{row} has no constraint. If the pair is a conflict, add -1 to the row, or give "
            "the file with --conflicts."
        )
    return (
        f"{row} has no {missing}. Write it as {kind}, separated by commas, semicolons or tabs "
        "like the other rows."
    )


def _refuse_unknown_header(sheet: Sheet, row: Row, kind: Kind, context: Context) -> None:
    line, cells = row
    if (
        kind is SCORES
        and len(cells) == 3
        and any(topic(cell) for cell in cells if named(cells, "paper"))
    ):
        raise sheet.error(
            line,
            f"the header {shown(','.join(cells))} has no score column. Give a table of conflicts "
            "with --conflicts, and one of authors with --authors.",
        )
    if _is_data(cells, kind, context):
        has_number = kind.value and len(cells) == len(kind.columns)
        pairs = zip(cells, kind.texts, strict=False)
        is_named = [bool(named([cell], column)) for cell, column in pairs]
        doubtful = (not has_number and any(is_named)) or (
            len(is_named) > 1 and all(is_named) and as_number(cells[-1]) is None
        )
    else:
        wide = kind.value is not None and len(cells) >= len(kind.columns)
        names = any(named(cells, column) for column in kind.columns)
        doubtful = (wide or names) and all(as_number(cell) is None for cell in cells)
    if not doubtful:
        return
    if kind is SCORES and (ranks := [cell for cell in cells if lower_is_better(cell)]):
        raise sheet.error(
            line,
            f"in the column {shown(ranks[0])}, lower is better, but a score must be higher for a "
            "better reviewer. Compute 1 / (1 + the value) in a new column, and head that score.",
        )
    as_header = f"name the columns {kind}"
    as_data = "give it a plain number" if kind.value in kind.needed else "add that header"
    if kind is CONSTRAINTS:
        as_header = "and its rows are conflicts, give the file with --conflicts"
        as_data = "and the pair is a conflict, write -1 as its third cell"
    elif kind is SCORES:
        as_header += ", and a column that marks conflicts conflict"
        as_data += ", or the word conflict if it is one"
    raise sheet.error(
        line,
        f"{shown(','.join(cells))} is neither a known header nor clearly a row of {kind}. If it "
        f"is a header, {as_header}. If it is data, {as_data}. {IMPORT}",
    )


def _refuse_unknown_order(sheet: Sheet, body: list[list[str]], context: Context) -> None:
    """EasyChair lists bids with the reviewer first, and numbers both kinds of id."""
    rows = [cells for cells in body if len(cells) == 3]
    numbered = all(cell.strip().isdecimal() for cells in rows for cell in cells[:2])
    if numbered and any(spaced(cells[2]) in context.bids for cells in rows):
        problem = "both kinds of id are numbers, so nothing shows which column has the papers"
    elif rows and all(is_handle(cells[0]) and not is_handle(cells[1]) for cells in rows):
        problem = "its first column seems to have the reviewers"
    else:
        return
    raise InputError(
        f"{sheet.source} has no header, and {problem}. Add a first line that states the order: "
        f"reviewer,paper,score or paper,reviewer,score. {IMPORT}"
    )


def is_handle(cell: str) -> bool:
    """Whether an id is an email address or an OpenReview profile, and so surely a person's."""
    return bool(re.search(r"\w@\w[\w-]*\.\w|^\s*~\w", cell))


def _is_data(cells: list[str], kind: Kind, context: Context) -> bool:
    if len(cells) == len(kind.columns) and kind.value:
        return is_value(cells[-1], kind, context)
    return len(cells) == len(kind.needed) or (kind is CONFLICTS and len(cells) == 3)


def _is_title(rows: list[Row], i: int, kind: Kind, context: Context) -> bool:
    """Whether a row with no header below is a title, and not a data row that lost cells."""
    cells = rows[i][1]
    if _is_data(cells, kind, context):
        return False
    words = re.split(rf"[\s{DELIMITERS}]+", cells[0].strip())
    later = (other for _, other in rows[i + 1 :] if words[0] == other[0].strip())
    if context.knows(0, words[0]) or any(_is_data(other, kind, context) for other in later):
        return False
    if cells[0].startswith("# "):
        return True
    if len(cells) > 1:
        return False
    if kind in BARRING and topic(cells[0]) and not any(context.knows(1, word) for word in words):
        return True
    if re.search(r"\d", cells[0]) and len(words) == 1:
        return False
    # In a table of two columns, any lone cell could be an id whose partner is missing.
    if len(kind.needed) > 2 and not (len(words) == 3 and as_number(words[2]) is not None):
        return True
    lone = takewhile(lambda j: len(rows[j][1]) == 1, range(i, len(rows)))
    return any(_blank_after(rows, j) for j in lone)


def _blank_after(rows: list[Row], i: int) -> bool:
    return i + 1 < len(rows) and rows[i + 1][0] > rows[i][0] + 1
