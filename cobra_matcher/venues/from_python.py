"""Build a venue from Python data, through the same checks as files."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from os import PathLike
from typing import Any

import numpy as np

from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message
from cobra_matcher.model.options import Options
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import CellError, Column, ListedSheet, shown
from cobra_matcher.venues import vocabulary
from cobra_matcher.venues.joining.assembly import build_venue
from cobra_matcher.venues.joining.rules import listed_bounds
from cobra_matcher.venues.joining.titles import with_ids
from cobra_matcher.venues.options import checked, real
from cobra_matcher.venues.parsing.bids import ScoreCells, bid_meanings
from cobra_matcher.venues.parsing.files import read_sheet
from cobra_matcher.venues.parsing.table import Table, known_ids
from cobra_matcher.venues.unread import with_unread
from cobra_matcher.venues.vocabulary import Context, Kind

PairValues = (
    Mapping[str, Mapping[str, float]]
    | Mapping[tuple[str, str], float]
    | Iterable[tuple[str, str, float]]
)
Bids = (
    Mapping[str, Mapping[str, float | str]]
    | Mapping[tuple[str, str], float | str]
    | Iterable[tuple[str, str, float | str]]
)
Pairs = Mapping[str, Iterable[str]] | Iterable[tuple[str, str]]
Listing = Iterable[str] | Iterable[Mapping[str, Any]]
Counts = Mapping[str, int] | Iterable[tuple[str, int]]
Attributes = Mapping[str, Mapping[str, str | Iterable[str]]] | Iterable[tuple[str, str, str]]


def make_venue(
    scores: PairValues | Bids,
    *,
    bid_scores: Mapping[Any, float | str] | None = None,
    papers: Listing | None = None,
    reviewers: Listing | None = None,
    columns: Mapping[str, str] | None = None,
    authors: Pairs | None = None,
    constraints: PairValues | None = None,
    conflicts: Pairs | None = None,
    pin: Pairs | None = None,
    num_reviewers: int = Options.num_reviewers,
    demands: Counts | None = None,
    min_papers_default: int = Options.min_papers_default,
    min_papers: Counts | None = None,
    max_papers_default: int | None = None,
    max_papers: Counts | None = None,
    allow_zero_score_assignments: bool | None = None,
    infer_authors: str | None = None,
    drop: Sequence[str] | None = None,
    decided: Sequence[str] | None = None,
    attributes: Attributes | None = None,
    conflict_on: Sequence[str] | None = None,
    same: Sequence[str] | None = None,
    different: Sequence[str] | None = None,
    distinct: Sequence[str] | None = None,
    at_least: Sequence[tuple[int, str]] | None = None,
    at_most: Sequence[tuple[int, str]] | None = None,
    attribute_constraints: Mapping[str, Mapping[str, Any]] | None = None,
    no_mutual: bool = False,
    probability_limits: float | PairValues | None = None,
    relax: Sequence[str] | None = None,
    titles: Mapping[str, str] | None = None,
    names: Mapping[str, str] | None = None,
    caveats: Sequence[str] | None = None,
) -> Venue:
    """Build a venue from mappings, or from rows like those of the files. Ids are strings.

    `scores` is `{paper: {reviewer: score}}`, `{(paper, reviewer): score}` or rows. A score of 0
    names a paper or a reviewer who has no other. `constraints` has the same shapes, with -1 for a
    conflict and 1 for a forced pair. `authors`, `conflicts` and `pin` are `{paper: [reviewer]}`;
    `attributes` is `{reviewer: {attribute: value or values}}`. `demands`, `min_papers` and
    `max_papers` hold the exceptions to their defaults. Without `authors`, they are inferred from
    conflicts. `papers` and `reviewers` are ids, or a sheet's rows as `{header: cell}`, to which
    `columns` applies. With `bid_scores`, even an empty one, the scores are bids: numbered codes, or
    words such as "maybe". Look at the result's `warnings` and `to_check`. Raises InputError.
    """
    arguments = dict(locals())
    is_one_limit = real(probability_limits) is not None
    given = {
        kind: arguments.pop(kind.name, None)
        for kind in (*vocabulary.FOLDER_KINDS, vocabulary.TITLES, vocabulary.NAMES)
    }
    if is_one_limit:
        arguments["probability_limits"] = given.pop(vocabulary.LIMITS)
    bounds = listed_bounds(arguments.pop("attribute_constraints") or {}, "`attribute_constraints`")
    options = Options(**checked(arguments))
    sheets = {kind: given.pop(kind) for kind in (vocabulary.PAPERS, vocabulary.REVIEWERS)}
    del given[vocabulary.SCORES]
    context = Context(
        bid_meanings(options.bid_scores), columns=options.columns, ruled=options.ruled_attributes
    )
    tables = [_table(scores, vocabulary.SCORES)] if bid_scores is None else _bids(scores, context)
    tables += [_table(data, kind) for kind, data in given.items() if data is not None]
    if isinstance(scores, Mapping):
        unscored = [paper for paper, row in scores.items() if isinstance(row, Mapping) and not row]
        tables.append(_table([(paper,) for paper in unscored], vocabulary.PAPERS, "scores"))
    tables = [_by_reviewer(table, tables[0]) for table in tables]
    for kind, rows in sheets.items():
        if rows is not None:
            tables += _listing(rows, kind, replace(context, known=known_ids(tables)))
    tables = with_ids(tables, options.drop)
    parts = [part for table in tables for part in table.parts]
    return with_unread(lambda: build_venue(tables, options, bounds), tables, parts, context)


def _bids(data: Any, context: Context) -> list[Table]:
    """The scores that bids stand for, and the conflicts among them."""
    cells = ScoreCells(ListedSheet("`scores`", unit="entry"), "bids", None, context)
    worded = cache(cells)

    def parse(bid: Any) -> float | None:
        try:
            return worded(bid) if isinstance(bid, str) else real(bid)
        except CellError:
            return None

    return cells.tables(_unchecked(data, vocabulary.SCORES, "", parse))


def _listing(data: Any, kind: Kind, context: Context) -> list[Table]:
    """A list of ids, or rows that are read as those of a sheet."""
    if isinstance(data, str | bytes | PathLike) or not isinstance(data, Iterable):
        return [_table(data, kind)]  # which refuses it
    rows = list(data)
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        return [_table([(row,) for row in rows], kind)]
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    sheet = ListedSheet(f"`{kind.name}`", unit="entry")
    lines = [headings, *([row.get(heading) for heading in headings] for row in rows)]
    sheet.top = [(number, list(map(_cell, cells))) for number, cells in enumerate(lines)]
    return read_sheet(sheet, kind, context)


def _cell(value: Any) -> str:
    if isinstance(value, list | tuple | set):
        return "; ".join(map(str, value))
    return "" if value is None or value != value else str(value)  # pandas has NaN for a blank


def _table(data: Any, kind: Kind, name: str = "") -> Table:
    return _unchecked(data, kind, name, real).checked(escapes=False)


def _unchecked(data: Any, kind: Kind, name: str, parse: Callable[[Any], float | None]) -> Table:
    source = f"`{name or kind.name}`"
    if isinstance(data, str | bytes | PathLike) or not isinstance(data, Iterable):
        text = (
            f"{source} cannot be {shown(data)}. Give a mapping or ({kind}) rows. Files go to "
            "read_venue."
        )
        raise InputError(Message("not_a_table", text, option=name or kind.name))
    rows = list(_flattened(data, kind) if isinstance(data, Mapping) else data)
    table = Table(kind, source, (), unit="entry", lines=[range(1, len(rows) + 1)])
    width, values = len(kind.columns), []
    for entry, row in enumerate(rows):
        if not isinstance(row, tuple | list | np.ndarray) or len(row) != width:
            raise table.error(entry, f"{shown(row)} does not fit. Give ({kind}).")
        for noun, text in zip(kind.texts, row, strict=False):
            if not isinstance(text, str):
                raise table.error(entry, f"the {noun} {shown(text)} is not text. Use str({noun}).")
        if kind.value:
            values.append(row[-1] if type(row[-1]) is float else parse(row[-1]))
            if values[-1] is None:
                problem = f"the {kind.value} in {shown(row)} is not a number. Use float(value)."
                raise table.error(entry, problem)
    texts = tuple(Column.of([str(row[at]) for row in rows]) for at in range(len(kind.texts)))
    return replace(table, texts=texts, values=np.array(values, dtype=np.float64))


def _flattened(data: Mapping[Any, Any], kind: Kind, *outer: Any) -> Iterator[tuple[Any, ...]]:
    for key, value in data.items():
        row = (*outer, *key) if isinstance(key, tuple) else (*outer, key)
        if isinstance(value, Mapping) and kind.value and not outer:
            yield from ((*row, *item) for item in value.items())
        elif isinstance(value, Mapping) and kind is vocabulary.ATTRIBUTES and not outer:
            yield from _flattened(value, kind, *row)
        elif isinstance(value, Iterable) and not isinstance(value, str) and not kind.value:
            yield from ((*row, item) for item in value)
        elif value is not None or kind.value:
            yield (*row, value)


def _by_reviewer(table: Table, scores: Table) -> Table:
    """Attributes may also come as `{attribute: {reviewer: value}}`."""
    if table.kind is not vocabulary.ATTRIBUTES:
        return table
    first, second, values = table.texts
    reviewers = set(scores.ids(vocabulary.REVIEWER))
    is_turned = reviewers.isdisjoint(first.texts) and not reviewers.isdisjoint(second.texts)
    return replace(table, texts=(second, first, values)) if is_turned else table
