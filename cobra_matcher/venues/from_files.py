"""Read a venue from a folder, from single files, or from both."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any

from cobra_matcher.model.messages import Message
from cobra_matcher.model.options import SCHEMA
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import Column, open_file, shown
from cobra_matcher.venues.columns.parts import Part
from cobra_matcher.venues.even_loads import with_fitting_loads
from cobra_matcher.venues.folder import entries, table_files
from cobra_matcher.venues.inputs import Inputs, find_inputs
from cobra_matcher.venues.joining.assembly import build_venue
from cobra_matcher.venues.joining.rules import listed_bounds
from cobra_matcher.venues.joining.titles import with_ids
from cobra_matcher.venues.parsing.bids import bid_meanings, with_codes
from cobra_matcher.venues.parsing.files import FileReader
from cobra_matcher.venues.parsing.table import Table, known_ids
from cobra_matcher.venues.scored import with_sources
from cobra_matcher.venues.set_aside import SetAside
from cobra_matcher.venues.unread import (
    distinct_parts,
    file_part,
    idle_roles,
    with_unread,
)
from cobra_matcher.venues.vocabulary import (
    CONFLICTS,
    PAPERS,
    REVIEWERS,
    SCORES,
    Context,
    file_names,
)

File = str | PathLike[str]
Files = File | Sequence[File]


@dataclass(frozen=True)
class Reading:
    """A venue, and what each file or sheet gave it, such as `{"v/scores.csv": ["scores"]}`."""

    venue: Venue
    roles: dict[str, list[str]]
    columns: dict[str, list[tuple[str, str]]]  # each one's role, in the tables that needed a guess


def read_venue(
    folder: File | None = None,
    *,
    scores: Files | None = None,
    papers: Files | None = None,
    reviewers: Files | None = None,
    columns: Mapping[str, str] | None = None,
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
    relax: Sequence[str] | None = None,
    probability_limits: float | Files | None = None,
    caveats: Sequence[str] | None = None,
    encoding: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Venue:
    """Read a venue from a folder, from single files, or from both.

    The arguments mean what the flags of the same names mean. Each wins over the folder, but
    `conflicts`, `pin`, `drop`, `decided` and `caveats` add to it. Without authors, they are
    inferred from conflicts. Look at the result's `warnings` and `to_check`.
    Raises InputError.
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
    context = Context(
        bid_meanings(options.bid_scores), columns=options.columns, ruled=options.ruled_attributes
    )
    reader = FileReader(options.encoding, context)
    warnings = list(inputs.warnings)
    bounds = []
    for path in options.attribute_constraints:
        bounds += listed_bounds(open_file(path, reader.encoding).json(), str(path))
    tables: list[Table] = []
    for kind, paths in inputs.tables.items():
        for path in paths:
            tell(f"Reading {path.name}")
            tables += inputs.history.ranked(path, reader.read(path, kind))
        # These come first, as their ids help to read the rest.
        if kind is SCORES or (paths and kind in (PAPERS, REVIEWERS)):
            reader.context = replace(reader.context, known=known_ids(tables))
    further, parts = reader.further_sheets()
    tables = with_codes(with_ids(tables + further, options.drop), context.bids)
    tables += complete(tables)
    parts += [
        *(part for table in tables for part in table.parts),
        *_files(inputs, besides, context),
    ]
    if not any(entry.code == "unread" for entry in options.to_check):  # else it may name those
        names = [*(part.names for part in parts), *map(file_names, inputs.known), *reader.sheets]
        warnings += idle_roles(options.columns, chain(*names))
    filled = {table.source.partition(", column ")[0] for table in tables if len(table)}
    for table in tables:
        is_own = (
            table.kind in (SCORES, CONFLICTS, PAPERS, REVIEWERS) and ", column " not in table.source
        )
        if is_own and table.source not in filled:
            text = f"{table.source} has no rows, so it gives no {table.kind.name}."
            warnings.append(Message("empty_table", text, source=table.source))
    if not options.scores:
        tables.append(Table(SCORES, "the scores", (Column.of([]), Column.of([]))))
    aside = SetAside(inputs.set_aside, reader)
    tell("Checking the venue")
    joined = [*tables, *aside.kept, *inputs.history.tables()]
    warnings += inputs.history.warnings
    build = partial(build_venue, joined, options, bounds, warnings)
    venue = aside.noted(with_unread(build, tables, parts, context), joined, options)
    venue = replace(venue, limits=replace(venue.limits, lots=inputs.history.lots))
    venue = with_sources(with_fitting_loads(venue), options.scores)
    return Reading(venue, _roles(inputs, [*tables, *aside.kept]), _guessed_columns(parts))


def _files(inputs: Inputs, besides: Iterable[Path], context: Context) -> list[Part]:
    """The folder's files that nothing reads."""
    if inputs.folder is None:
        return []
    known = [*inputs.known, *besides, *table_files(inputs.folder, "assignment")]
    taken = {place for path in map(Path.resolve, known) for place in (path, *path.parents)}
    left = [path for path in entries(inputs.folder) if path.resolve() not in taken]
    return [file_part(path, inputs.options.encoding, context) for path in left]


def _roles(inputs: Inputs, tables: Sequence[Table]) -> dict[str, list[str]]:
    roles: dict[str, dict[str, None]] = {}
    if inputs.settings_file:
        roles[str(inputs.settings_file)] = {"settings": None}
    for table in tables:
        source = table.source.partition(", column ")[0]
        is_idle = source in roles and (table.standing == "tentative" or not len(table))
        if not is_idle and (table.kind is not SCORES or inputs.options.scores):
            role = _ROLES.get(table.kind.name, table.kind.name.replace("_", " "))
            roles.setdefault(source, {})[role + " (no rows)" * (not len(table))] = None
    for path in inputs.options.attribute_constraints:
        roles[str(path)] = {"attribute constraints": None}
    return {source: list(found) for source, found in roles.items()}


def _guessed_columns(parts: Sequence[Part]) -> dict[str, list[tuple[str, str]]]:
    columns = [part for part in distinct_parts(parts) if part.what == "column"]
    columns = [part for part in columns if part.role != "unread" or part.has_content]
    guessed = {part.source for part in columns if part.is_guess}
    found: dict[str, list[tuple[str, str]]] = {}
    for part in sorted(columns, key=lambda part: part.at):
        if part.source in guessed:
            found.setdefault(part.source, []).append((shown(part.names[0]), part.role))
    return found


_ROLES = {
    "pin": "pins",
    "min_papers": "minimum loads",
    "max_papers": "maximum loads",
    "contacts": "other ids",
}
