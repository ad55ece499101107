"""Read an assignment: the matcher's JSON, CMT's XML, or a table."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

from cobra_matcher.model.errors import InputError
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import (
    CellError,
    Content,
    check_encoding,
    clean_id,
    open_file,
    shown,
)
from cobra_matcher.tables.guard import stored_object
from cobra_matcher.tables.markup import read_xml
from cobra_matcher.venues.identity import Directory
from cobra_matcher.venues.options import checked, real
from cobra_matcher.venues.parsing.assigned import Panels, read_assigned
from cobra_matcher.venues.vocabulary import ASSIGNMENT, IMPORT, Context, split_list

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

    A title or name means a dropped paper or reviewer only if it fits no other.
    """
    papers = Directory(venue.papers, venue.titles.items())
    reviewers = Directory(venue.reviewers, venue.names.items())
    withdrawn = Directory(venue.dropped_papers, venue.dropped_titles.items())
    dropped = Directory(venue.dropped, venue.dropped_names.items())

    def meant_paper(cell: str) -> str:
        if not isinstance(cell, str) or cell in withdrawn.ids:
            return cell
        return papers.find(cell) or withdrawn.find(cell) or cell

    def meant(cell: str) -> list[str]:
        if not isinstance(cell, str) or cell in dropped.ids:
            return [cell]
        names = reviewers.split(cell)
        return names if reviewers.ids.intersection(names) else [dropped.find(cell) or cell]

    cells = {paper: list(panel) for paper, panel in assignment.items()}
    if strangers := {cell for panel in cells.values() for cell in panel} - reviewers.ids:
        known = [*venue.reviewers, *sorted(venue.dropped), *venue.all_names.values()]
        _rejoin(cells.values(), known, strangers)
    panels: dict[str, list[str]] = {}
    for paper, panel in cells.items():
        panels.setdefault(meant_paper(paper), []).extend(w for cell in panel for w in meant(cell))
    return panels


def _rejoin(panels: Collection[list[str]], known: Sequence[str], strangers: set[str]) -> None:
    """Put "van Dijk, Eva" together again, which a reader that knows no venue takes for a list."""
    unknown = strangers.difference(known)
    for name in sorted(known, key=len, reverse=True) if unknown else ():
        pieces = split_list(name, lambda _: False)
        for panel in panels if not unknown.isdisjoint(pieces) else ():
            if Counter(pieces) <= Counter(panel):
                for piece in pieces:
                    panel.remove(piece)
                panel.append(name)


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
