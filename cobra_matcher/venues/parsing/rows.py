"""Read a sheet with a row for each pair, paper or reviewer, or with reviewers' attributes."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from cobra_matcher.model.errors import some
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import (
    Column,
    MisfitError,
    Sheet,
    SheetColumns,
    Wanted,
    as_number,
    clean_text,
    decimal_mark,
    shown,
)
from cobra_matcher.venues.columns.further import further_roles
from cobra_matcher.venues.columns.header import (
    Header,
    Positions,
    attributes_header,
    holds_titles,
    misfit,
)
from cobra_matcher.venues.columns.headings import is_ruling, named
from cobra_matcher.venues.columns.parts import Part, column_part, own_parts, title_parts
from cobra_matcher.venues.columns.roles import asked_role, columns_flag, declared_roles
from cobra_matcher.venues.identity import same_key
from cobra_matcher.venues.parsing.bids import ScoreCells
from cobra_matcher.venues.parsing.further_columns import (
    Further,
    author_rows,
    barring_tables,
    conflict_rows,
    fact_tables,
)
from cobra_matcher.venues.parsing.table import Table, doubt_forced, parse_value
from cobra_matcher.venues.vocabulary import (
    ATTRIBUTES,
    AUTHORS,
    BARRING,
    CONFLICTS,
    CONSTRAINTS,
    COUNTS,
    PAPER,
    PAPERS,
    REVIEWER,
    REVIEWERS,
    SCORES,
    TITLED,
    Context,
    Kind,
    column_names,
    declares_none,
    is_blank,
    is_set,
    is_total,
    name_key,
    says_yes,
    spaced,
    split_list,
    topic,
)

_FORCED = ("forced", "force")


def read_rows(sheet: Sheet, header: Header, asked: Kind, context: Context) -> list[Table]:
    """The sheet's own table, and then those that its further columns hold."""
    kind, texts, value, lists = header.positions
    sides, roles = header.positions.single_sides, further_roles(sheet, header, context)
    parts = {
        at: column_part(sheet, header.names[at], at, role, context) for at, role in roles.items()
    }
    wanted = [at for at, part in parts.items() if _is_wanted(sheet, header, at, part)]
    columns, scores = _columns(sheet, header, wanted, context)
    if kind in (PAPERS, REVIEWERS, *COUNTS):
        columns = _real_rows(columns, texts[0][0], sides[0], context)
    first = tuple(columns.texts[group[0]] for group in texts)
    if is_titled := holds_titles(sheet, header, context):
        first = (first[0].renamed(map(clean_text, first[0].texts)),)
    table = Table(
        kind, sheet.source, first, columns.numbers, sheet.unit, columns.lines, header.order
    )
    bare = replace(table, values=np.zeros(0))
    further = [
        Further(
            bare, at, name.strip(), roles[at], columns.texts[at], column_names(sheet, name, at)[1]
        )
        for at, name in enumerate(header.names)
        if at in wanted
    ]
    value_name = "" if value is None else header.names[value]
    if lists is not None:
        listed = [table.with_column(lists, columns.texts[at]) for at in texts[lists]]
        tables = [one.only(one.texts[lists].where(_lists_any)).checked() for one in listed]
    elif kind is CONFLICTS:
        tables = conflict_rows(table, further, unless_denied=asked is CONFLICTS)
    elif kind is AUTHORS:
        tables = author_rows(table, further)
    elif kind is SCORES:
        tables = scores.tables(table)
    elif kind is CONSTRAINTS and spaced(value_name) not in ("constraint", *_FORCED):
        tables = [doubt_forced(table.checked(), sheet)]
    elif kind in COUNTS:
        tables = [table.only(~columns.texts[value or 0].where(is_blank)).checked()]
    else:
        tables = [replace(table.checked(), kind=TITLED if is_titled else kind)]
        id_role = kind is REVIEWERS and asked_role(header.names[texts[0][0]], [], REVIEWER)
        if is_titled or id_role == "name":
            tables = [replace(tables[0], ids_are_labels=True)]
    tables += fact_tables(further, sides, context) + barring_tables(further, sides, context)

    for at in parts.keys() - wanted:
        if roles[at] == "unread":
            parts[at] = replace(parts[at], left=sheet.sample(header.skipped, at))
    declared = declared_roles(sheet, header.names, context)
    parts |= {c.at: c.part(parts[c.at], sides, is_declared=c.at in declared) for c in further}
    own = own_parts(sheet, header, context)
    warnings = [*sheet.warnings, *tables[0].warnings, *_repeats(tables[0], further)]
    is_odd = kind is SCORES and value_name and not named([value_name], "score")
    if is_odd and not context.declared(sheet, value_name, value or 0):
        warnings.append(
            f"Took the column {shown(value_name)} of {sheet.source} for scores. Give "
            f"{columns_flag((value_name, 'score'))} to confirm that."
        )
    return [
        replace(tables[0], warnings=tuple(warnings), parts=(*own, *parts.values())),
        *tables[1:],
    ]


def beside(
    sheet: Sheet, row: int, id_at: int, side: int, positions: Collection[int], context: Context
) -> list[Table]:
    """The tables in some columns of a sheet that another reader has, such as a grid's names.

    The header is in `row`, and each row's id of this side stands at `id_at`. The first table has
    no rows, and says what became of the columns.
    """
    kind, names = (PAPERS, REVIEWERS)[side], sheet.top[row][1]
    elsewhere = set(range(len(names))).difference(positions)
    header = Header(row + 1, names, Positions(kind, ((id_at,),)), "stated", elsewhere)
    own, *tables = read_rows(sheet, header, kind, context)
    parts = tuple(replace(p, is_beside_grid=True) for p in own.parts if p.what == "column")
    nobody = own.only(np.zeros(len(own), dtype=bool))
    return [replace(nobody, kind=kind, parts=parts, warnings=()), *tables]


def _is_wanted(sheet: Sheet, header: Header, at: int, part: Part) -> bool:
    """Whether to load a further column. Loading one slows a large table of pairs down."""
    if len(header.positions.single_sides) == 1 or header.positions.kind in BARRING:
        return part.role != "ignore" or part.is_guess
    if part.role != "unread" or named([header.names[at]], "score"):  # bids may say conflict
        return part.role != "ignore"
    body = sheet.body(header.skipped)
    return not all(at < len(cells) and as_number(cells[at]) is not None for cells in body)


def _lists_any(cell: str) -> bool:
    return bool(cell.strip()) and not declares_none(cell)


def _real_rows(columns: SheetColumns, id_at: int, side: int, context: Context) -> SheetColumns:
    """A list without its row of totals, or the fence that a copy from Markdown leaves."""
    ids = columns.texts[id_at]
    idle = ids.where(lambda cell: is_ruling(cell) or is_total(cell))
    if not ids.where(str.strip).all():  # the label may stand in another column
        for other in columns.texts.values():
            idle |= ~ids.where(str.strip) & (other.where(is_total) | other.where(is_ruling))
    if not idle.any():
        return columns
    rows = np.flatnonzero(~idle | ids.where(lambda cell: context.knows(side, cell)))
    lines = np.concatenate([np.asarray(part) for part in columns.lines])[rows]
    texts = {at: column.take(rows) for at, column in columns.texts.items()}
    return SheetColumns(
        [lines], texts, columns.numbers[rows] if len(columns.numbers) else columns.numbers
    )


def _repeats(table: Table, further: list[Further]) -> list[str]:
    """Tell of those who answered twice. Two papers of one title must not pass for such."""
    if table.kind not in (PAPERS, TITLED, REVIEWERS) or not further:
        return []
    times = Counter(map(same_key, table.texts[0]))
    twice = [name for name in times if times[name] > 1]
    for title in twice if table.kind is TITLED else ():
        first, *_, last = (row for row, own in enumerate(table.texts[0]) if same_key(own) == title)
        people = [
            {column.cells[row].strip().casefold() for column in further if column.role == "authors"}
            for row in (first, last)
        ]
        if any(map(any, people)) and not any(people[0] & people[1]):
            text = (
                f"the title {shown(title)} is in {table.place(first)} too, by other people. If "
                "they are two papers, change one title. If they are one, keep one row, with all "
                "of its authors."
            )
            raise table.error(last, Message("same_title", text, title=title))
    return answered_twice(table.source, twice)


def answered_twice(source: str, twice: list[str]) -> list[str]:
    """A warning of these people or papers, if there are any."""
    text = (
        f"{source} has several rows for {some(twice)}. The last answer counts, and so do "
        "the conflicts and authors of all."
    )
    return [Message("answered_twice", text, ids=twice)] if twice else []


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
    may_be_blank = kind in COUNTS and header.order != "assumed"  # the default then holds
    if kind in COUNTS:
        further = [*further, value or 0]

    def parse(text: str) -> float:
        if is_forced and as_number(text) is None and (says_yes(text) or not is_set(text)):
            return says_yes(text)
        if may_be_blank and is_blank(text):
            return math.nan
        return scores(text) if kind is SCORES else parse_value(text, kind, decimal, context)

    # A row of totals, or a fence, may be too short for a list.
    least = 1 if kind in (PAPERS, REVIEWERS) or may_be_blank else 1 + max([*needed, value or 0])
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
    others = [] if person is None else [at for at in range(width) if at != person]
    if is_long := person is not None and all(long):
        others = [at for at in others if at not in (long[0][0], long[1][0])]
    declared = declared_roles(sheet, head, context)
    wide = [at for at in others if not is_long and declared.get(at, "attribute") == "attribute"]
    lines, rows, body = [], [], []
    for line, cells in list(sheet.rows())[titles + (person is not None) :]:
        if len(cells) > width:
            raise sheet.error(
                line,
                f"{shown(','.join(cells))} has more than {width} cells. Put a value that holds a "
                "separator in quotes. Several values go in one cell, joined by a semicolon.",
            )
        cells = cells + [""] * (width - len(cells))
        body.append(cells)
        if person is None:
            found = [(cells[1], cells[2])]
        elif is_long:
            found = [(cells[long[0][0]], cells[long[1][0]])]
        else:
            found = [(head[at].strip() or f"column {at + 1}", cells[at]) for at in wide]
        for attribute, value in found:
            if attribute.strip() and value.strip():
                lines.append(line)
                rows.append((cells[person or 0], attribute, value))
    texts = tuple(Column.of(row[at] for row in rows) for at in range(3))
    table = Table(ATTRIBUTES, sheet.source, texts, unit=sheet.unit, lines=[lines]).checked()
    parts, ruled = title_parts(sheet, titles, context), set(map(name_key, context.ruled))
    people = Column.of(row[person or 0] for row in body)
    for at in wide:
        part = replace(column_part(sheet, head[at], at, "attribute", context), side=REVIEWER)
        if part.is_guess:
            is_known = (
                name_key(head[at]) in ruled or asked_role(head[at], [], REVIEWER) == "attribute"
            )
            values = Column.of(row[at] for row in body)
            part = replace(part, rows={REVIEWER: (people, values)}, is_free_text=not is_known)
        parts.append(part)
    tables = [replace(table, warnings=sheet.warnings, parts=tuple(parts))]
    if person is not None and (left := [at for at in others if at not in wide]):
        tables += beside(sheet, titles, person, REVIEWER, left, context)
    return tables + _barred(table, context)


def _barred(table: Table, context: Context) -> list[Table]:
    """An attribute such as `conflicts` may list papers, though it may as well list employers."""

    def is_paper(text: str) -> bool:
        return context.knows(PAPER, text)

    found = []
    topics = table.texts[1].renamed(str(topic(name)) for name in table.texts[1].texts)
    for subject, kind in (("conflict", CONFLICTS), ("author", AUTHORS)):
        rows = table.only(topics.where(subject.__eq__))
        pairs = replace(rows, kind=kind, texts=(rows.texts[2], rows.texts[0]), order="reversed")
        sure = pairs.texts[PAPER].where(lambda cell: any(map(is_paper, split_list(cell, is_paper))))
        sure &= kind is AUTHORS
        found += [pairs.only(sure), replace(pairs.only(~sure), standing="tentative")]
    return [table for table in found if len(table)]
