"""Read a venue from a folder, from single files, or from both."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import Any

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.options import SCHEMA
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import Column, Sheet, open_file, shown
from cobra_matcher.venues.columns import SEARCHED, Part
from cobra_matcher.venues.folder import entries, table_files
from cobra_matcher.venues.identity import Directory, same_key
from cobra_matcher.venues.inputs import Inputs, find_inputs
from cobra_matcher.venues.joining.assembly import build_venue
from cobra_matcher.venues.joining.rules import listed_bounds
from cobra_matcher.venues.joining.titles import with_ids
from cobra_matcher.venues.parsing.bids import bid_meanings, with_codes
from cobra_matcher.venues.parsing.files import FileReader
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.scored import with_sources
from cobra_matcher.venues.unread import (
    Mentions,
    distinct_parts,
    file_part,
    idle_roles,
    open_pairs,
    unread_entries,
    unsettled,
    venue_spellings,
)
from cobra_matcher.venues.vocabulary import (
    AUTHORS,
    BARRING,
    CONFLICTS,
    CONSTRAINTS,
    COUNTS,
    PAPER,
    PAPERS,
    REVIEWERS,
    SCORES,
    TITLED,
    TITLES,
    Context,
    Kind,
    file_names,
    says_conflict,
    topic,
)

File = str | PathLike[str]
Files = File | Sequence[File]

_SCANNED = 200_000  # rows of the scores that a flag has replaced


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
            reader.context = replace(reader.context, known=_known_ids(tables))
    further, parts = reader.further_sheets()
    tables = with_codes(with_ids(tables + further, options.drop), context.bids)
    tables = _without_overruled_counts(tables)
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
        is_own = table.kind in (SCORES, CONFLICTS) and ", column " not in table.source
        if is_own and table.source not in filled:
            text = f"{table.source} has no rows, so it gives no {table.kind.name}."
            warnings.append(Message("empty_table", text, source=table.source))
    if not options.scores:
        tables.append(Table(SCORES, "the scores", (Column.of([]), Column.of([]))))
    aside = {kind: _set_aside(paths, kind, reader) for kind, paths in inputs.set_aside.items()}
    kept = [
        replace(t, kind=CONFLICTS, standing="tentative", warnings=())
        for kind in (AUTHORS, SCORES)
        for t in aside.get(kind, ())
    ]
    tell("Checking the venue")
    remembered = inputs.history.tables()
    warnings += inputs.history.warnings
    venue = build_venue([*tables, *kept, *remembered], options, bounds, warnings)
    venue = replace(venue, limits=replace(venue.limits, lots=inputs.history.lots))
    venue = replace(venue, warnings=(*venue.warnings, *_set_aside_warnings(venue, aside)))
    unread = unread_entries(parts, Mentions(venue_spellings(venue, tables)), open_pairs(venue))
    venue = replace(venue, to_check=(*unread, *unsettled(venue.to_check, context)))
    venue = with_sources(venue, options.scores)
    return Reading(venue, _roles(inputs, [*tables, *kept]), _guessed_columns(parts))


def _files(inputs: Inputs, besides: Iterable[Path], context: Context) -> list[Part]:
    """The folder's files that nothing reads."""
    if inputs.folder is None:
        return []
    known = [*inputs.known, *besides, *table_files(inputs.folder, "assignment")]
    taken = {place for path in map(Path.resolve, known) for place in (path, *path.parents)}
    left = [path for path in entries(inputs.folder) if path.resolve() not in taken]
    return [file_part(path, inputs.options.encoding, context) for path in left]


def _known_ids(tables: Sequence[Table]) -> list[set[str]]:
    known: list[set[str]] = [set(), set()]
    for table in tables:
        for side in (0, 1) if table.kind in (SCORES, PAPERS, TITLED, REVIEWERS) else ():
            for whose in (0, 1) if table.order == "unknown" else (side,):
                known[whose].update(map(str.casefold, table.ids(side)))
        if table.kind is TITLES:
            known[PAPER].update(map(str.casefold, table.texts[1].texts))
    return known


def _without_overruled_counts(tables: list[Table]) -> list[Table]:
    """A table of loads or demands wins over a column of them in another table."""
    kept = []
    for table in tables:
        if table.kind in COUNTS and ", column " in table.source:
            own = [t for t in tables if t.kind is table.kind and ", column " not in t.source]
            stated = {same_key(name) for other in own for name in other.texts[0].texts}
            ids = table.texts[0].renamed(map(same_key, table.texts[0].texts))
            table = table.only(~ids.where(stated.__contains__))
        kept.append(table)
    return kept


def _set_aside(paths: Sequence[Path], kind: Kind, reader: FileReader) -> list[Table]:
    """The conflicts and authors in the folder's files that a flag has replaced."""
    found, scratch = [], FileReader(reader.encoding, reader.context)
    for path in paths:
        with suppress(InputError):  # a fault in it may be why it was replaced
            if kind is not SCORES or _may_bar(open_file(path, reader.encoding).sheets()):
                found += scratch.read(path, kind)
    barred = [table.only(table.values < 0) for table in found if table.kind is CONSTRAINTS]
    return barred + [
        t for t in found if t.kind in BARRING and t.standing == "firm" and t.order != "unknown"
    ]


def _may_bar(sheets: Sequence[Sheet]) -> bool:
    """Whether scores may hold conflicts. Most hold none, and are too large to read for nothing."""
    for sheet in sheets:
        headings = (cell for cells in sheet.body(0)[:SEARCHED] for cell in cells)
        cells = {cell for _, row in islice(sheet.rows(), _SCANNED) for cell in row[1:]}
        words = (cell for cell in cells if cell[:1].isalpha())
        if any(map(topic, (sheet.title, *headings))) or any(map(says_conflict, words)):
            return True
    return False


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
