"""The edits in by_paper.csv or by_reviewer.csv that a run would lose, as things to check.

A list counts only if it is given as the assignment, and then only its ids do. What it held at
first is in the assignments.json beside it.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from cobra_matcher.model.errors import InputError, some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.options import Options
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import open_file, shown, unescaped
from cobra_matcher.venues.assignments import (
    read_scored_assignment,
    resolve_assignment,
    without_scores,
)
from cobra_matcher.venues.columns.header import find_header
from cobra_matcher.venues.columns.roles import columns_flag
from cobra_matcher.venues.parsing.assigned import list_columns
from cobra_matcher.venues.results import notices, papers_by_reviewer
from cobra_matcher.venues.vocabulary import ASSIGNMENT, Context, spaced


def lost_edits(path: Path, venue: Venue, options: Options, *, is_read: bool) -> list[Message]:
    """For a file that the run reads as an assignment, or for an edited list that it does not."""
    beside = path.with_name("assignments.json")
    if not beside.is_file() or path.stem == beside.stem:
        return []
    try:
        labels = dict(_label_cells(path, options))
        if is_read and not labels:
            return []
        now, written = (_panels(file, venue, options) for file in (path, beside))
    except InputError:
        return [] if is_read else [_unused(path, "cannot be read now", "correct it, and ")]
    found = []
    if not is_read and notices(now, written):
        found.append(_unused(path, "has other pairs than the result"))
    for column, cells in labels.items():
        if column == "titles":
            now, written = papers_by_reviewer(now), papers_by_reviewer(written)
        known = venue.all_names if column == "names" else venue.all_titles
        same = (own for own in now if own in cells and {*now[own]} == {*written.get(own, ())})
        if rows := [own for own in same if not _agrees(cells[own], now[own], known)]:
            found.append(_disagreeing(path, column, rows))
    return found


def _panels(path: Path, venue: Venue, options: Options) -> dict[str, list[str]]:
    given = read_scored_assignment(
        path, encoding=options.encoding, columns=options.columns, warn=lambda _: None
    )
    return resolve_assignment(venue, without_scores(given))


def _label_cells(path: Path, options: Options) -> Iterator[tuple[str, dict[str, str]]]:
    """If this is one of our lists, its column of names or titles, by the id of each row."""
    content, context = open_file(path, options.encoding), Context(columns=options.columns)
    for sheet in content.sheets() if content.form not in ("JSON", "XML") else ():
        header = find_header(sheet, ASSIGNMENT, context)
        places = list_columns(header) if header else {}
        for own, column in (("paper", "names"), ("reviewer", "titles")):
            if column in places and context.declared(sheet, column, places[column]) != "ignore":
                rows = (
                    row for _, row in sheet.rows() if len(row) > max(places[own], places[column])
                )
                yield column, {unescaped(row[places[own]]): row[places[column]] for row in rows}


def _agrees(cell: str, ids: Sequence[str], labels: Mapping[str, str]) -> bool:
    """By their words, in any order. Nothing is known of a blank or cut cell, or a bare id."""
    if not cell.strip() or cell.endswith("…") or not all(map(labels.get, ids)):
        return True
    needed = Counter(word for name in ids for word in spaced(labels[name]).split())
    spare = Counter(word for name in ids for word in spaced(name).split())
    return needed <= Counter(spaced(cell).split()) <= needed + spare


def _unused(path: Path, state: str, first: str = "") -> Message:
    text = (
        f"{path} was edited, and {state}. Those edits were not used. To use them, {first}give it "
        "as --keep or --assignment. If they do not matter, move it out of that folder."
    )
    return Message("unread", text, source=str(path))


def _disagreeing(path: Path, column: str, rows: list[str]) -> Message:
    ids = shown("reviewers" if column == "names" else "papers")
    text = (
        f"In {path}, the column {shown(column)} does not agree with {ids} for {some(rows)}. Only "
        f"{ids} is read. Make the change there, or give {columns_flag((column, 'ignore'))} if none "
        "is meant."
    )
    return Message("unread", text, source=str(path), name=column, ids=rows)
