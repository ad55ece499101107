"""Read a sheet that has one row for each pair, paper or reviewer."""

from dataclasses import replace

import numpy as np

from cobra_matcher.tables import Columns, MisfitError, Sheet, Wanted, as_number, decimal_mark, shown
from cobra_matcher.venues.parsing.further_columns import (
    Further,
    further_tables,
    ignored_columns,
    worth_reading,
)
from cobra_matcher.venues.parsing.header import Header, misfit
from cobra_matcher.venues.parsing.labels import label_tables
from cobra_matcher.venues.parsing.marked_rows import author_rows, conflict_rows
from cobra_matcher.venues.parsing.numbers import doubt_forced, parse_value, split_scores
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import (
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
    named,
    says_yes,
    spaced,
)

_FORCED = ("forced", "force")


def read_rows(sheet: Sheet, header: Header, asked: Kind, context: Context) -> list[Table]:
    """The sheet's own table, and then those that its further columns hold."""
    kind, texts, value, lists = header.positions
    further = worth_reading(sheet, header)
    columns = _columns(sheet, header, further, context)
    first = tuple(columns.texts[group[0]] for group in texts)
    table = Table(
        kind, sheet.source, first, columns.numbers, sheet.unit, columns.lines, header.order
    )
    bare = replace(table, values=np.zeros(0))
    left = [Further(bare, at, header.names[at].strip(), columns.texts[at]) for at in further]
    value_name = "" if value is None else header.names[value]
    if lists is not None:
        parts = [table.with_column(lists, columns.texts[at]) for at in texts[lists]]
        tables = [part.only(part.texts[lists].where(str.strip)).checked() for part in parts]
    elif kind is CONFLICTS:
        tables = conflict_rows(table, left, unless_denied=asked is CONFLICTS)
    elif kind is AUTHORS:
        tables = author_rows(table, left)
    elif kind is SCORES:
        tables = split_scores(table, value_name)
    elif kind is CONSTRAINTS and spaced(value_name) not in ("constraint", *_FORCED):
        tables = [doubt_forced(table.checked(), sheet)]
    else:
        tables = [table.checked()]
    if kind in (PAPERS, REVIEWERS):
        tables += label_tables(bare, left)
    found, idle = further_tables(left, header)
    used = header.positions.taken | ({*further} - {column.at for column in idle})
    unused = [name for at, name in enumerate(header.names) if at not in used]
    warnings = [*header.warnings, *ignored_columns(sheet.source, unused), *tables[0].warnings]
    if kind is SCORES and value_name and not named([value_name], "score"):
        warnings.append(f"Took the column {shown(value_name)} of {sheet.source} for scores.")
    return [replace(tables[0], warnings=tuple(warnings)), *tables[1:], *found]


def _columns(sheet: Sheet, header: Header, further: list[int], context: Context) -> Columns:
    kind, texts, value, lists = header.positions
    needed = [at for side, group in enumerate(texts) if side != lists for at in group]
    listing = () if lists is None else texts[lists]
    body = [cells for _, cells in sheet.top[header.skipped :]]
    numbers = [cells[value] for cells in body if value is not None and value < len(cells)]
    decimal = None if kind in COUNTS else decimal_mark(numbers, sheet.delimiter)
    is_forced = value is not None and spaced(header.names[value]) in _FORCED

    def parse(text: str) -> float:
        if is_forced and as_number(text) is None and (says_yes(text) or not is_set(text)):
            return says_yes(text)
        return parse_value(text, kind, decimal, context)

    least = 1 + max([*needed, value or 0])
    wanted = Wanted((*needed, *listing, *further), least, len(header.names), value, decimal)
    try:
        return sheet.join(sheet.blocks(header.skipped, wanted), wanted.texts, parse)
    except MisfitError as row:
        raise sheet.error(row.line, misfit(row.cells, header)) from None
