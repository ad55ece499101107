"""Read a venue from a folder, from single files, or from both."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.options import SCHEMA
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import Column, open_file
from cobra_matcher.venues.folder import entries, table_files
from cobra_matcher.venues.identity import Directory
from cobra_matcher.venues.inputs import Inputs, find_inputs
from cobra_matcher.venues.joining.assembly import build_venue
from cobra_matcher.venues.joining.rules import listed_bounds
from cobra_matcher.venues.parsing.bids import bid_meanings, with_codes
from cobra_matcher.venues.parsing.files import FileReader
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.scored import with_sources
from cobra_matcher.venues.unread import may_bar, unread_files
from cobra_matcher.venues.vocabulary import (
    AUTHORS,
    BARRING,
    CONFLICTS,
    CONSTRAINTS,
    SCORES,
    Context,
    Kind,
)

File = str | PathLike[str]
Files = File | Sequence[File]


@dataclass(frozen=True)
class Reading:
    """A venue, and what each file or sheet gave it, such as `{"v/scores.csv": ["scores"]}`."""

    venue: Venue
    roles: dict[str, list[str]]


def read_venue(
    folder: File | None = None,
    *,
    scores: Files | None = None,
    papers: Files | None = None,
    reviewers: Files | None = None,
    weights: Sequence[float] | None = None,
    bid_scores: Mapping[Any, float | str] | None = None,
    constraints: Files | None = None,
    conflicts: Files | None = None,
    pin: Files | None = None,
    authors: Files | None = None,
    infer_authors: str | None = None,
    num_reviewers: int | None = None,
    demands: Files | None = None,
    min_papers_default: int | None = None,
    min_papers: Files | None = None,
    max_papers_default: int | None = None,
    max_papers: Files | None = None,
    allow_zero_score_assignments: bool | None = None,
    user_group: str | None = None,
    user_group_file: Files | None = None,
    drop: Sequence[str] | None = None,
    decided: Sequence[str] | None = None,
    attributes: Files | None = None,
    conflict_on: Sequence[str] | None = None,
    same: Sequence[str] | None = None,
    different: Sequence[str] | None = None,
    distinct: Sequence[str] | None = None,
    at_least: Sequence[tuple[int, str]] | None = None,
    at_most: Sequence[tuple[int, str]] | None = None,
    attribute_constraints: Files | None = None,
    no_mutual: bool | None = None,
    probability_limits: float | Files | None = None,
    caveats: Sequence[str] | None = None,
    encoding: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Venue:
    """Read a venue from a folder, from single files, or from both.

    The arguments mean what the flags of the same names mean. Each wins over the folder, but
    `conflicts`, `pin`, `drop`, `decided` and `caveats` add to it. Without authors, they are
    inferred from conflicts. Look at the result's `warnings`. Raises InputError.
    """
    arguments = {name: value for name, value in locals().items() if name in SCHEMA}
    return read_inputs(find_inputs(folder, arguments), progress).venue


def read_inputs(
    inputs: Inputs,
    progress: Callable[[str], None] | None = None,
    besides: Iterable[Path] = (),
    complete: Callable[[Sequence[Table]], Iterable[Table]] = lambda tables: (),
) -> Reading:
    """Read the files. `besides` are those of the folder that the caller reads itself.

    `complete` gives the tables that the caller adds to those that were read.
    """
    tell, options = progress or (lambda _: None), inputs.options
    reader = FileReader(options.encoding, Context(bid_meanings(options.bid_scores)))
    warnings = [*inputs.warnings, *_unread_files(inputs, besides)]
    bounds = []
    for path in options.attribute_constraints:
        bounds += listed_bounds(open_file(path, reader.encoding).json(), str(path))
    tables: list[Table] = []
    for kind, paths in inputs.tables.items():
        for path in paths:
            tell(f"Reading {path.name}")
            tables += reader.read(path, kind)
        if kind is SCORES:  # they come first, as their ids help to read the rest
            reader.context = replace(reader.context, known=_scored_ids(tables))
    tables += reader.further_sheets(warnings)
    tables = with_codes(tables, reader.context.bids)
    tables += complete(tables)
    empty = [table.source for table in tables if table.kind is SCORES and not len(table)]
    warnings += [f"{source} has no rows, so it gives no scores." for source in empty]
    if not options.scores:
        tables.append(Table(SCORES, "the scores", (Column.of([]), Column.of([]))))
    aside = {kind: _set_aside(paths, kind, reader) for kind, paths in inputs.set_aside.items()}
    kept = [
        replace(t, kind=CONFLICTS, standing="tentative", warnings=())
        for kind in (AUTHORS, SCORES)
        for t in aside.get(kind, ())
    ]
    tell("Checking the venue")
    venue = build_venue([*tables, *kept], options, bounds, warnings)
    venue = replace(venue, warnings=(*venue.warnings, *_set_aside_warnings(venue, aside)))
    return Reading(with_sources(venue, options.scores), _roles(inputs, [*tables, *kept]))


def _unread_files(inputs: Inputs, besides: Iterable[Path]) -> list[str]:
    if inputs.folder is None:
        return []
    known = [*inputs.known, *besides, *table_files(inputs.folder, "assignment")]
    taken = {path.resolve() for path in known}
    left = [path for path in entries(inputs.folder) if path.resolve() not in taken]
    return unread_files(left, inputs.known, inputs.options.encoding)


def _scored_ids(tables: Sequence[Table]) -> list[set[str]]:
    known: list[set[str]] = [set(), set()]
    for table in tables:
        for side in (0, 1) if table.kind is SCORES else ():
            for whose in (0, 1) if table.order == "unknown" else (side,):
                known[whose].update(map(str.casefold, table.ids(side)))
    return known


def _set_aside(paths: Sequence[Path], kind: Kind, reader: FileReader) -> list[Table]:
    """The conflicts and authors in the folder's files that a flag has replaced."""
    found, scratch = [], FileReader(reader.encoding, reader.context)
    for path in paths:
        with suppress(InputError):  # a fault in it may be why it was replaced
            if kind is not SCORES or may_bar("", open_file(path, reader.encoding).sheets()):
                found += scratch.read(path, kind)
    barred = [table.only(table.values < 0) for table in found if table.kind is CONSTRAINTS]
    return barred + [
        t for t in found if t.kind in BARRING and t.standing == "firm" and t.order != "unknown"
    ]


def _set_aside_warnings(venue: Venue, aside: Mapping[Kind, Sequence[Table]]) -> list[str]:
    warnings = []
    for kind, tables in aside.items():
        if not tables:
            continue
        papers, reviewers = Directory(venue.papers), Directory(venue.reviewers)
        rows = (row for table in tables for row in table.rows())
        pairs = {
            f"{p}–{r}"
            for a, b in rows
            for p in papers.split(a)
            for r in reviewers.split(b)
            if p in papers.ids and r in reviewers.ids
        }
        pairs -= {*venue.pair_names(venue.authored)}
        source = some(sorted({table.source for table in tables}))
        if kind is CONSTRAINTS and (lost := sorted(pairs - {*venue.pair_names(venue.conflicts)})):
            warnings.append(
                f"--constraints sets aside {count(len(lost), 'conflict')} of {source}, so that "
                f"these pairs may be assigned: {some(lost)}. To keep them, give both files to "
                "--constraints. A file that holds only conflicts can go to --conflicts instead, "
                "which adds to the folder."
            )
        elif kind is AUTHORS and pairs:
            warnings.append(
                f"--authors sets aside {count(len(pairs), 'authorship')} of {source}, which stay "
                f"as conflicts: {some(sorted(pairs))}. If they are authors, give both files to "
                "--authors."
            )
    return warnings


def _roles(inputs: Inputs, tables: Sequence[Table]) -> dict[str, list[str]]:
    roles: dict[str, dict[str, None]] = {}
    if inputs.settings_file:
        roles[str(inputs.settings_file)] = {"settings": None}
    for table in tables:
        is_idle = table.standing == "tentative" and table.source.partition(", column ")[0] in roles
        is_idle |= table.kind is SCORES and not inputs.options.scores
        if table.standing != "suspect" and not is_idle:
            role = _ROLES.get(table.kind.name, table.kind.name.replace("_", " "))
            empty = " (no rows)" * (not len(table) and table.source not in roles)
            roles.setdefault(table.source, {})[role + empty] = None
    for path in inputs.options.attribute_constraints:
        roles[str(path)] = {"attribute constraints": None}
    return {source: list(found) for source, found in roles.items()}


_ROLES = {
    "pin": "pins",
    "min_papers": "minimum loads",
    "max_papers": "maximum loads",
    "contacts": "other ids",
}
