"""Read a sheet with a row for each pair, paper or reviewer, or with reviewers' attributes."""

from dataclasses import replace

import numpy as np

from cobra_matcher.tables import (
    Column,
    MisfitError,
    Sheet,
    SheetColumns,
    Wanted,
    as_number,
    decimal_mark,
    shown,
)
from cobra_matcher.venues.columns import Header, attributes_header, further_roles, misfit, named
from cobra_matcher.venues.parsing.bids import ScoreCells
from cobra_matcher.venues.parsing.further_columns import (
    Further,
    author_rows,
    conflict_rows,
    further_tables,
    label_tables,
)
from cobra_matcher.venues.parsing.table import Table, doubt_forced, parse_value
from cobra_matcher.venues.unread import unread_parts, unread_titles
from cobra_matcher.venues.vocabulary import (
    ATTRIBUTES,
    AUTHORS,
    CONFLICTS,
    CONSTRAINTS,
    COUNTS,
    PAPERS,
    REVIEWERS,
    SCORES,
    Context,
    Kind,
    is_set,
    says_yes,
    spaced,
    topic,
)

_SKIPPED = ("ignore", "numbers")
_FORCED = ("forced", "force")


def read_rows(sheet: Sheet, header: Header, asked: Kind, context: Context) -> list[Table]:
    """The sheet's own table, and then those that its further columns hold."""
    kind, texts, value, lists = header.positions
    roles = {at: role for at, role in further_roles(sheet, header).items() if role not in _SKIPPED}
    columns, scores = _columns(sheet, header, list(roles), context)
    first = tuple(columns.texts[group[0]] for group in texts)
    table = Table(
        kind, sheet.source, first, columns.numbers, sheet.unit, columns.lines, header.order
    )
    bare = replace(table, values=np.zeros(0))
    left = [
        Further(bare, at, header.names[at].strip(), roles[at], columns.texts[at]) for at in roles
    ]
    value_name = "" if value is None else header.names[value]
    if lists is not None:
        parts = [table.with_column(lists, columns.texts[at]) for at in texts[lists]]
        tables = [part.only(part.texts[lists].where(str.strip)).checked() for part in parts]
    elif kind is CONFLICTS:
        tables = conflict_rows(table, left, unless_denied=asked is CONFLICTS)
    elif kind is AUTHORS:
        tables = author_rows(table, left)
    elif kind is SCORES:
        tables = scores.tables(table)
    elif kind is CONSTRAINTS and spaced(value_name) not in ("constraint", *_FORCED):
        tables = [doubt_forced(table.checked(), sheet)]
    else:
        tables = [table.checked()]
    if kind in (PAPERS, REVIEWERS):
        tables += label_tables(bare, left)
    taken = roles.keys() - {column.at for column in left}
    found, used = further_tables(left, header.positions.single_sides)
    warnings = [*unread_parts(sheet, header, {*taken, *used}), *tables[0].warnings]
    if kind is SCORES and value_name and not named([value_name], "score"):
        warnings.append(f"Took the column {shown(value_name)} of {sheet.source} for scores.")
    return [replace(tables[0], warnings=tuple(warnings)), *tables[1:], *found]


def _columns(
    sheet: Sheet, header: Header, further: list[int], context: Context
) -> tuple[SheetColumns, ScoreCells]:
    kind, texts, value, lists = header.positions
    needed = [at for side, group in enumerate(texts) if side != lists for at in group]
    listing = () if lists is None else texts[lists]
    numbers = sheet.sample(header.skipped, value)
    decimal = None if kind in COUNTS else decimal_mark(numbers, sheet.delimiter)
    is_forced = value is not None and spaced(header.names[value]) in _FORCED
    scores = ScoreCells(sheet, "" if value is None else header.names[value], decimal, context)

    def parse(text: str) -> float:
        if is_forced and as_number(text) is None and (says_yes(text) or not is_set(text)):
            return says_yes(text)
        return scores(text) if kind is SCORES else parse_value(text, kind, decimal, context)

    least = 1 + max([*needed, value or 0])
    wanted = Wanted((*needed, *listing, *further), least, len(header.names), value, decimal)
    try:
        return sheet.join(sheet.blocks(header.skipped, wanted), wanted.texts, parse), scores
    except MisfitError as row:
        raise sheet.error(row.line, misfit(row.cells, header)) from None


def read_attributes(sheet: Sheet, context: Context) -> list[Table]:
    """A row for each value or a column for each attribute, and any conflicts or authors in them."""
    titles, person = attributes_header(sheet, context)
    head = sheet.top[titles][1]
    long = [named(head, "attribute"), named(head, "value")]
    width = 3 if person is None else len(head)
    lines, rows = [], []
    for line, cells in list(sheet.rows())[titles + (person is not None) :]:
        if len(cells) > width:
            raise sheet.error(
                line,
                f"{shown(','.join(cells))} has more than {width} cells. Put a value that holds a "
                "separator in quotes. Several values go in one cell, joined by a semicolon.",
            )
        cells = cells + [""] * (width - len(cells))
        if person is None:
            found = [(cells[1], cells[2])]
        elif all(long):
            found = [(cells[long[0][0]], cells[long[1][0]])]
        else:
            found = [(name, cells[at]) for at, name in enumerate(head) if at != person]
        for attribute, value in found:
            if attribute.strip() and value.strip():
                lines.append(line)
                rows.append((cells[person or 0], attribute, value))
    texts = tuple(Column.of(row[at] for row in rows) for at in range(3))
    table = Table(ATTRIBUTES, sheet.source, texts, unit=sheet.unit, lines=[lines]).checked()
    return [replace(table, warnings=unread_titles(sheet, titles)), *_barred(table)]


def _barred(table: Table) -> list[Table]:
    """An attribute such as `conflicts` may list papers, though it may as well list employers."""
    found = []
    topics = table.texts[1].renamed(str(topic(name)) for name in table.texts[1].texts)
    for subject, kind in (("conflict", CONFLICTS), ("author", AUTHORS)):
        rows = table.only(topics.where(subject.__eq__))
        if len(rows):
            texts = (rows.texts[2], rows.texts[0])
            found.append(replace(rows, kind=kind, texts=texts, standing="tentative"))
    return found
