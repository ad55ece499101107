"""Read reviewers' attributes: a row for each value, or a column for each attribute."""

from dataclasses import replace

from cobra_matcher.tables import Column, Sheet, shown
from cobra_matcher.venues.parsing.header import SEARCHED, title_warnings
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import (
    ATTRIBUTES,
    AUTHORS,
    CONFLICTS,
    REVIEWER,
    Context,
    candidates,
    named,
    refuse_export,
    topic,
)


def read_attributes(sheet: Sheet, context: Context) -> list[Table]:
    """The attributes, and the conflicts or authorships that one of them lists."""
    top = sheet.top[:SEARCHED]
    titles = next((i for i, (_, cells) in enumerate(top) if len(cells) > 1), 0)
    head, body = top[titles][1], [cells for _, cells in sheet.top[titles + 1 :]]
    refuse_export(sheet, head)
    person = _person_column(head, body, context)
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
    return [replace(table, warnings=title_warnings(sheet, titles)), *_barred(table)]


def _person_column(head: list[str], body: list[list[str]], context: Context) -> int | None:
    """Where a header has the reviewers. None if the row is no header, but a reviewer's."""
    if context.knows(REVIEWER, head[0]):
        return None
    options = [at for group in candidates(head, "reviewer") for at in group]
    for at in (*options, 0):
        if any(context.knows(REVIEWER, cells[at]) for cells in body if at < len(cells)):
            recurs = len(head) == 3 and any(cells[1:2] == head[1:2] for cells in body)
            return None if at not in options and recurs else at
    return options[0] if options else None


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
