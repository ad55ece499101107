"""The writer of venue folders, which `read_venue` opens with no arguments.

`FolderWriter` knows each table's file and header. An import and a pull give it their rows, and
`write_venue` gives it those of a whole `Venue`.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cobra_matcher.model.arrays import Ints, contains, ints, union
from cobra_matcher.model.limits import Limits
from cobra_matcher.model.messages import as_entries, one_line
from cobra_matcher.model.results import FORMAT
from cobra_matcher.model.scores import SCALE
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import csv_cell, to_csv, to_json
from cobra_matcher.tables.guard import Guard
from cobra_matcher.venues.folder import SETTINGS_FILE, venue_files
from cobra_matcher.venues.joining.conflicts import one_to_one, self_pairs
from cobra_matcher.venues.joining.keys import sorted_with_order
from cobra_matcher.venues.joining.rules import rule_settings

Texts = NDArray[np.bytes_]
Rows = Iterable[Sequence[object]]

COLUMNS = {
    "papers": ("paper", "title"),
    "reviewers": ("reviewer", "name"),
    "authors": ("paper", "author"),
    "other_authors": ("paper", "author"),  # who do not review
    "conflicts": ("paper", "reviewer", "reason"),
    "constraints": ("paper", "reviewer", "constraint"),
    "pins": ("paper", "reviewer"),
    "bids": ("paper", "reviewer", "bid"),
    "demands": ("paper", "demand"),
    "min_papers": ("reviewer", "load"),
    "max_papers": ("reviewer", "load"),
    "attributes": ("reviewer", "attribute", "value"),
    "probability_limits": ("paper", "reviewer", "limit"),
    "assignment": ("paper", "reviewer"),
}

_BOUNDS_FILE = "attribute_constraints.json"
_PAPERS_AT_ONCE = 256
_INFERRED = (
    "The authors were inferred from conflicts. The verdict holds for that guess, not for the real "
    "authors."
)


class FolderWriter:
    """Gathers the files of a venue folder, for a `Guard` to write.

    The matcher's own files have no header, so a table gets one only if it is among `headed` or
    could be misread without. A table with no rows gets no file.
    """

    def __init__(self, *, headed: Collection[str] = ()) -> None:
        self._headed = headed
        self.files: dict[str, str | Iterable[bytes]] = {}
        self.lacking: list[str] = []  # the files that had nothing to hold

    def table(self, table: str, rows: Rows, *, always: bool = False) -> None:
        """Add one of `COLUMNS`, in the given order. `always` writes it even with no rows."""
        name, lines, header = table_file(table), list(rows), COLUMNS[table]
        if not lines and not always:
            self.lacking.append(name)
            return
        if table in self._headed or (lines and _needs_header(table, lines)):
            lines.insert(0, header[: len(lines[0])] if lines else header)
        self.files[name] = to_csv(lines)

    def listing(
        self,
        table: str,
        ids: Iterable[str],
        labels: Mapping[str, str],
        *,
        abstracts: Mapping[str, str] | None = None,
        topics: Mapping[str, Sequence[str]] | None = None,
        tracks: Mapping[str, str] | None = None,
    ) -> None:
        """Add the papers or the reviewers, with their titles or names and any other texts."""
        joined = {key: "; ".join(own) for key, own in (topics or {}).items()}
        further = {"abstract": abstracts or {}, "topics": joined, "track": tracks or {}}
        further = {name: texts for name, texts in further.items() if any(texts.values())}
        if further:
            columns = [labels, *further.values()]
            rows = ((key, *(one_line(texts.get(key, "")) for texts in columns)) for key in ids)
            self.files[table_file(table)] = to_csv([(*COLUMNS[table], *further), *rows])
        else:
            self.table(table, ((key, labels.get(key, "")) if labels else (key,) for key in ids))

    def scores(self, table: str, pieces: Iterable[bytes]) -> None:
        """Add a table that is too large to hold as rows, as pieces of CSV."""
        self.files[table_file(table)] = pieces

    def bounds(self, bounds: Mapping[str, Any]) -> None:
        """Add the attribute constraints, in the JSON of the matcher's command line."""
        if bounds:
            self.files[_BOUNDS_FILE] = to_json(bounds)
        else:
            self.lacking.append(_BOUNDS_FILE)

    def settings(self, settings: Mapping[str, Any]) -> None:
        """Add venue.json."""
        self.files[SETTINGS_FILE] = to_json({"format": FORMAT, **settings})


def table_file(table: str) -> str:
    """The name under which a table is written."""
    return f"{table}.csv"


def _needs_header(table: str, rows: Sequence[Sequence[object]]) -> bool:
    if table == "constraints":  # bare rows of 1 could be meant as conflicts
        return all(row[2] == 1 for row in rows)
    return table == "attributes" or (table in ("papers", "reviewers") and len(rows[0]) > 1)


def write_venue(folder: str | PathLike[str], venue: Venue) -> None:
    """Write the venue's files, all or none. Inferred authors are left to be inferred again."""
    folder, writer = Path(folder), _writer_of(_with_same_authors(venue))
    # An empty table is written only to replace an earlier one.
    emptied = [n for n in writer.lacking if n != _BOUNDS_FILE and (folder / n).exists()]
    files = writer.files | dict.fromkeys(emptied, "")
    found = [path.name for path in venue_files(folder) if not path.name.startswith("assignment")]
    guard = Guard(folder)
    guard.refuse_users(
        (name for name in found if name not in files),
        f"{folder} holds ",
        ", which would be read as part of this venue. Move that away, or choose another folder.",
    )
    guard.write(files)


def _with_same_authors(venue: Venue) -> Venue:
    """No author is inferred from a bar, but once written it is a conflict like any other."""
    if venue.authorship != "conflicts":
        return venue
    if np.array_equal(one_to_one(venue, _stated_conflicts(venue)), venue.authored):
        return venue
    return replace(venue, authorship="given", caveats=(*venue.caveats, _INFERRED))


def plain_writer(venue: Venue, **further_settings: Any) -> FolderWriter:
    """Only what a verdict rests on, with nothing left to infer, and each table in one form."""
    named = " ".join(venue.rules.names)
    plain = replace(
        venue,
        conflicts=ints(),  # they get a table of their own
        authorship="none" if venue.authorship == "none" else "given",
        limits=Limits(),
        attributes={name: held for name, held in venue.attributes.items() if name in named},
        titles={},
        names={},
        dropped=frozenset(),
    )
    writer = _writer_of(plain, **_no_inference(venue), **further_settings)
    writer.table("conflicts", _pair_rows(venue, venue.conflicts), always=True)
    writer.scores("scores", list(score_rows(venue)))  # a guard's record reads them too
    return writer


def _writer_of(venue: Venue, **further_settings: Any) -> FolderWriter:
    demand, maximum = _commonest(venue.demands), _commonest(venue.maximums)
    minimum = _commonest(venue.minimums)
    rules, bounds = rule_settings(venue)
    settings: dict[str, Any] = {
        "num_reviewers": demand,
        "min_papers_default": minimum,
        "max_papers_default": maximum,
        "allow_zero_score_assignments": venue.allow_zeros,
        **rules,
        **_no_inference(venue),
    }
    if venue.limits.default < 1:
        settings["probability_limits"] = venue.limits.default
    if venue.caveats:
        settings["caveats"] = list(venue.caveats)
    if venue.to_check:
        settings["to_check"] = as_entries(venue.to_check)
    if len(venue.decided):
        settings["decided"] = [venue.papers[paper] for paper in venue.decided]
    if left := sorted(venue.dropped.intersection(venue.reviewers)):
        settings["drop"] = [f"reviewer:{who}" for who in left]
    if venue.authorship in ("conflicts", "scores"):
        settings["infer_authors"] = venue.authorship

    writer = FolderWriter(headed=("papers", "reviewers"))
    writer.scores("scores", score_rows(venue))
    writer.listing("papers", venue.papers, venue.titles)
    writer.listing("reviewers", venue.reviewers, venue.names)
    writer.table("constraints", _constraint_rows(venue))
    writer.table("pins", _pair_rows(venue, venue.pinned))
    writer.table("demands", _exceptions(venue.papers, venue.demands, demand))
    writer.table("min_papers", _exceptions(venue.reviewers, venue.minimums, minimum))
    writer.table("max_papers", _exceptions(venue.reviewers, venue.maximums, maximum))
    writer.table("attributes", _attribute_rows(venue))
    writer.table("probability_limits", _pair_rows(venue, venue.limits.keys, venue.limits.values))
    if venue.authorship == "given":
        writer.table("authors", _pair_rows(venue, venue.authored), always=True)
        if not len(venue.authored):
            settings["no_reviewing_authors"] = True
    writer.bounds(bounds)
    writer.settings(settings | further_settings)
    return writer


def _commonest(counts: Ints) -> int:
    values, times = np.unique(counts, return_counts=True)
    return int(values[times.argmax()])


def _exceptions(ids: Sequence[str], counts: Ints, default: int) -> Rows:
    return (row for row in zip(ids, counts.tolist(), strict=True) if row[1] != default)


def _pair_rows(venue: Venue, keys: Ints, *values: NDArray[Any]) -> Rows:
    columns = (column.tolist() for column in (*venue.split(keys), *values))
    rows = zip(*columns, strict=True)
    return ((venue.papers[p], venue.reviewers[r], *rest) for p, r, *rest in rows)


def _no_inference(venue: Venue) -> dict[str, bool]:
    is_needed = venue.authorship == "none" and len(_stated_conflicts(venue))
    return {"authors_unknown": True} if is_needed else {}


def _stated_conflicts(venue: Venue) -> Ints:
    # Reading bars these anyway, and would infer an author from each that is written.
    implied = self_pairs(venue.papers, venue.reviewers)
    return venue.conflicts[
        ~contains(implied, venue.conflicts) | contains(venue.authored, venue.conflicts)
    ]


def _constraint_rows(venue: Venue) -> Rows:
    unpinned = venue.forced[~contains(venue.pinned, venue.forced)]
    constrained = union(_stated_conflicts(venue), unpinned)
    return _pair_rows(venue, constrained, np.where(contains(venue.forced, constrained), 1, -1))


def _attribute_rows(venue: Venue) -> Rows:
    return (
        (reviewer, attribute, value)
        for reviewer in venue.reviewers
        for attribute, held in venue.attributes.items()
        for value in held.get(reviewer, ())
    )


def _cells(ids: Iterable[str]) -> Texts:
    return np.array([f"{csv_cell(name)},".encode() for name in ids], dtype=np.bytes_)


def _joined(*columns: Texts) -> bytes:
    """Lay columns side by side, and squeeze out their padding. No id holds a zero byte."""
    rows = np.empty(len(columns[0]), [(str(i), column.dtype) for i, column in enumerate(columns)])
    for i, column in enumerate(columns):
        rows[str(i)] = column
    return rows.tobytes().translate(None, b"\0")


def score_rows(venue: Venue) -> Iterator[bytes]:
    """The nonzero scores as pieces of CSV, with no header."""
    papers, reviewers = _cells(venue.papers), _cells(venue.reviewers)
    # Decimals come from tables, three digits at a time, with no trailing zeros.
    digits = [f"{i:03d}" for i in range(1000)]
    first = np.array([f".{d}" for d in digits] + [f".{d}".rstrip("0.") for d in digits], "S")
    second = np.array([f"{d.rstrip('0')}\n" for d in digits], "S")
    for keys, units in _listed_scores(venue):
        paper, reviewer = venue.split(keys)
        whole, fraction = np.divmod(np.abs(units), SCALE)
        high, low = np.divmod(fraction, 1000)
        distinct = union(whole)
        yield _joined(
            papers.take(paper),
            reviewers.take(reviewer),
            np.where(units < 0, b"-", b""),
            np.array(list(map(str, distinct.tolist())), "S").take(np.searchsorted(distinct, whole)),
            first.take(high + 1000 * (low == 0)),
            second.take(low),
        )


def _listed_scores(venue: Venue) -> Iterator[tuple[Ints, Ints]]:
    """The nonzero scores in order, a few papers at a time."""
    nothing = venue.by_paper(ints())
    for start in range(0, len(venue.papers), _PAPERS_AT_ONCE):
        papers = ints(range(len(venue.papers))[start : start + _PAPERS_AT_ONCE])
        keys, units = [ints()], [ints()]
        for rows, reviewers, scores in venue.scores.blocks(papers, nothing):
            keys.append(venue.keys(papers[rows, None], reviewers)[scores != 0])
            units.append(scores[scores != 0])
        ordered, order = sorted_with_order(np.concatenate(keys))
        yield ordered, np.concatenate(units)[order]
