"""The titles in a list of papers, and the names and other ids in a list of reviewers."""

from dataclasses import replace

from cobra_matcher.tables import Column
from cobra_matcher.venues.parsing.further_columns import Further
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import (
    CONTACTS,
    NAMES,
    PAPERS,
    TITLES,
    Kind,
    named,
    squeezed,
)

_WHOLE = {"name", "fullname", "reviewername", "membername", "authorname"}
_FIRST = {"first", "firstname", "givenname"}
_LAST = {"last", "lastname", "familyname", "surname"}


def label_tables(own: Table, columns: list[Further]) -> list[Table]:
    """The labels that the further columns of a list hold. Takes the columns that it uses."""
    found: list[tuple[Kind, Column | None]]
    if own.order == "assumed":  # with no header, the column stays, as it may list people
        found = [(TITLES if own.kind is PAPERS else NAMES, column.cells) for column in columns]
    elif own.kind is PAPERS:
        titles = named([column.name for column in columns], "title")[:1]
        found = [(TITLES, columns.pop(at).cells) for at in titles]
    else:
        found = [(NAMES, take_names(columns))]
        for column in [column for column in columns if named([column.name], "reviewer")]:
            columns.remove(column)
            found.append((CONTACTS, column.cells))
    tables = [
        replace(own, kind=kind, texts=(own.texts[0], cells)) for kind, cells in found if cells
    ]
    return [table.only(table.texts[1].where(str.strip)).checked() for table in tables]


def take_names(columns: list[Further]) -> Column | None:
    """People's names, from one column or from a first and a last name. Takes those columns."""
    for groups in ([_WHOLE], [_FIRST, _LAST]):
        parts = [
            c for group in groups for c in [c for c in columns if squeezed(c.name) in group][:1]
        ]
        if len(parts) == len(groups):
            columns[:] = [column for column in columns if column not in parts]
            return Column.of(map(" ".join, zip(*(part.cells for part in parts), strict=True)))
    return None
