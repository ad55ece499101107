"""Read an assignment: the matcher's JSON, CMT's XML, or a table."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

from cobra_matcher.model.errors import InputError, some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.options import Options
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import (
    CellError,
    Content,
    check_encoding,
    clean_id,
    open_file,
    shown,
    unescaped,
)
from cobra_matcher.tables.guard import stored_object
from cobra_matcher.tables.markup import read_xml
from cobra_matcher.venues.columns.header import find_header
from cobra_matcher.venues.columns.roles import columns_flag
from cobra_matcher.venues.identity import Directory
from cobra_matcher.venues.options import checked, real
from cobra_matcher.venues.parsing.assigned import Panels, list_columns, listed_items, read_assigned
from cobra_matcher.venues.vocabulary import ASSIGNMENT, IMPORT, Context, spaced, split_list

_Lists = dict[str, list[str]]  # each paper's reviewers, or each reviewer's papers

_LOGGER = logging.getLogger("cobra_matcher")
_SHAPE = 'Give each paper a list, as in {"P1": [{"user": "A"}, {"user": "B"}]}.'


def read_assignment(
    path: str | PathLike[str],
    *,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> dict[str, list[str]]:
    """Each paper's reviewers, with both sorted. A repeated pair stays, for the audit to list.

    `encoding` is the code page of a file that is not Unicode, and `columns` is as for a venue.
    Warnings, such as of a skipped title, go to the `cobra_matcher` logger. Raises InputError.
    """
    return without_scores(read_scored_assignment(path, encoding=encoding, columns=columns))


def without_scores(panels: Panels) -> dict[str, list[str]]:
    """Each paper's reviewers."""
    return {paper: [reviewer for reviewer, _ in panel] for paper, panel in panels.items()}


def read_scored_assignment(
    path: str | PathLike[str],
    *,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    warn: Callable[[str], None] = _LOGGER.warning,
) -> Panels:
    """Each paper's reviewers, with each pair's score where the file has one."""
    content = open_file(Path(path), encoding and check_encoding(encoding))
    if may_hold_only_changes(content.path):
        raise InputError(
            f"{path} was made from an earlier assignment, and may hold only the changes. Give the "
            "assignments.csv beside it."
        )
    warnings = list(content.warnings)
    if content.form == "JSON" or content.path.name.lower().endswith((".json", ".json.gz")):
        panels = _from_json(content.json(), content.path)
    elif content.form == "XML":
        panels = _from_xml(content)
    else:
        panels = read_assigned(content, Context(**checked({"columns": columns})), warnings)
    if not panels:
        raise InputError(f"{path} is empty. Give {ASSIGNMENT} rows, or an assignments.json.")
    for warning in dict.fromkeys(warnings):
        warn(warning)
    return {paper: sorted(panels[paper], key=lambda pair: pair[0]) for paper in sorted(panels)}


def may_hold_only_changes(path: Path) -> bool:
    """Whether this is the upload of a match that left earlier reviews as they were."""
    if not path.stem.startswith("upload"):
        return False
    step = stored_object(path.with_name("summary.json")).get("upload")
    is_partial = isinstance(step, dict) and step.get("partial") is True
    return is_partial or path.with_name("changes.csv").exists()


def resolve_assignment(
    venue: Venue, assignment: Mapping[str, Iterable[str]]
) -> dict[str, list[str]]:
    """The assignment with the venue's spelling of each id. An id that fits none stays.

    A whole known id wins over the pieces that a reader made of it, and so does a dropped one.
    """
    papers = Directory([*venue.papers, *venue.dropped_papers], venue.all_titles.items())
    reviewers = Directory([*venue.reviewers, *venue.dropped], venue.all_names.items())

    def meant_papers(cell: str) -> list[str]:
        listed = papers.split(cell) if "," in cell else []
        return listed if listed and papers.ids.issuperset(listed) else [papers.spelling(cell)]

    def meant(cell: str) -> list[str]:
        names = reviewers.split(cell)
        return names if reviewers.ids.intersection(names) else [cell]

    cells = {paper: list(panel) for paper, panel in assignment.items()}
    if not papers.ids.issuperset(cells):
        joined = _rejoined(_transposed(cells), papers.ids)
        cells = cells if joined == _transposed(cells) else _transposed(joined)
    panels: dict[str, list[str]] = {}
    for cell, panel in _rejoined(cells, {*reviewers.ids, *venue.all_names.values()}).items():
        for paper in meant_papers(cell):
            panels.setdefault(paper, []).extend(name for who in panel for name in meant(who))
    return panels


def _transposed(lists: Mapping[str, Iterable[str]]) -> _Lists:
    turned: _Lists = {}
    for owner, names in lists.items():
        for name in names:
            turned.setdefault(name, []).append(owner)
    return turned


def _rejoined(lists: _Lists, known: set[str]) -> _Lists:
    """Put "van Dijk, Eva" together again, which a reader that knows no venue takes for a list."""
    unknown = {name for names in lists.values() for name in names} - known
    for name in sorted(known, key=lambda name: (-len(name), name)) if unknown else ():
        for pieces in (split_list(name, lambda _: False), [*map(str.strip, listed_items(name))]):
            for names in lists.values() if not unknown.isdisjoint(pieces) else ():
                if Counter(pieces) <= Counter(names):
                    for piece in pieces:
                        names.remove(piece)
                    names.append(name)
    return lists


def stale_labels(path: Path, venue: Venue, options: Options) -> list[Message]:
    """The rows of one of our lists whose names or titles are not those of the ids beside them.

    It is a thing to check where the ids are still as the match wrote them: that edit is lost.
    """
    with suppress(InputError):  # whoever reads the assignment says what is wrong with it
        content = open_file(path, options.encoding)
        context = Context(columns=options.columns)
        for sheet in content.sheets() if content.form not in ("JSON", "XML") else ():
            header = find_header(sheet, ASSIGNMENT, context)
            places = list_columns(header) if header else {}
            for column in places.keys() & {"names", "titles"}:
                if header and context.declared(sheet, column, places[column]) != "ignore":
                    rows = ([*row, *[""] * len(header.names)] for _, row in sheet.rows())
                    own = places["paper" if column == "names" else "reviewer"]
                    cells = {unescaped(row[own]): row[places[column]] for row in rows}
                    return _stale(path, venue, options, column, cells)
    return []


def _stale(
    path: Path, venue: Venue, options: Options, column: str, cells: Mapping[str, str]
) -> list[Message]:
    def lists_in(file: Path) -> _Lists:
        given = read_scored_assignment(
            file, encoding=options.encoding, columns=options.columns, warn=lambda _: None
        )
        panels = resolve_assignment(venue, without_scores(given))
        return panels if column == "names" else _transposed(panels)

    def agrees(cell: str, ids: Sequence[str]) -> bool:
        """By their words, in any order. Nothing is known of an id that has no label."""
        labels = venue.all_names if column == "names" else venue.all_titles
        found = Counter(spaced(cell).split())
        needed = Counter(word for name in ids for word in spaced(labels.get(name, "")).split())
        spare = Counter(word for name in ids for word in spaced(name).split())
        is_known = bool(cell.strip()) and not cell.endswith("…") and all(map(labels.get, ids))
        return not is_known or needed <= found <= needed + spare

    now, beside = lists_in(path), path.with_name("assignments.json")
    stale = [own for own in cells if own in now and not agrees(cells[own], now[own])]
    written = lists_in(beside) if stale and beside.is_file() else {}
    lost = [own for own in stale if sorted(written.get(own, ())) == sorted(now[own])]
    ids = "reviewers" if column == "names" else "papers"
    text = (
        f"In {path}, the column {shown(column)} does not agree with {shown(ids)} for "
        f"{some(lost or stale)}. Only {shown(ids)} is read."
    )
    if not lost:
        return [Message("stale_labels", text, ids=stale)] if stale else []
    remedy = f" Make the change there, or give {columns_flag((column, 'ignore'))} if none is meant."
    return [Message("unread", text, remedy, source=str(path), name=column, ids=lost)]


def _from_json(content: Any, path: Path) -> Panels:
    if not isinstance(content, dict):
        raise InputError(f"{path} does not map papers to reviewers. {_SHAPE}")
    if isinstance(content.get("format"), int):
        raise InputError(f"{path} is not an assignment. Give the assignments.json of a match.")
    panels: Panels = {}
    for paper, entries in content.items():
        try:
            if not isinstance(entries, list):
                raise CellError(f"{shown(entries)} is not a list. {_SHAPE}")
            panels.setdefault(clean_id(paper, "paper"), []).extend(map(_scored, entries))
        except CellError as problem:
            raise InputError(f"{path}, paper {shown(paper)}: {problem}") from None
    return panels


def _scored(entry: Any) -> tuple[str, float | None]:
    fields = entry if isinstance(entry, dict) else {"user": entry}
    if type(fields.get("user")) not in (str, int):
        raise CellError(f"{shown(entry)} names no reviewer. {_SHAPE}")
    score = real(fields.get("aggregate_score"))
    is_finite = score is not None and math.isfinite(score)
    return clean_id(str(fields["user"]), "reviewer"), score if is_finite else None


def _from_xml(content: Content) -> Panels:
    """CMT's upload, or its export of assignments."""
    sheets = read_xml(content.data, content.path)
    if [sheet.title for sheet in sheets] != ["assignments"]:
        raise InputError(f"{content.path} is not CMT's XML of assignments. {IMPORT}")
    panels: Panels = {}
    for line, cells in islice(sheets[0].rows(), 1, None):
        paper, email, *_ = *cells, ""
        try:
            panel = panels.setdefault(clean_id(paper, "paper"), [])
            panel.append((clean_id(email, "reviewer"), None))
        except CellError as problem:
            raise sheets[0].error(line, problem) from None
    return panels
