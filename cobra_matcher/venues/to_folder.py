"""Write a venue as a folder that `read_venue` opens with no arguments."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cobra_matcher.model.arrays import Ints, contains, ints, union
from cobra_matcher.model.errors import InputError, some
from cobra_matcher.model.results import FORMAT
from cobra_matcher.model.scores import SCALE
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import csv_cell, to_csv, to_json, write_files
from cobra_matcher.venues.folder import SETTINGS_FILE, venue_files
from cobra_matcher.venues.joining.conflicts import self_pairs
from cobra_matcher.venues.joining.keys import sorted_with_order
from cobra_matcher.venues.joining.rules import rule_settings

Texts = NDArray[np.bytes_]

_PAPERS_AT_ONCE = 256


def write_venue(folder: str | PathLike[str], venue: Venue) -> None:
    """Write the venue's files, all or none. Inferred authors are left to be inferred again."""
    folder = Path(folder)
    demand, maximum = _commonest(venue.demands), _commonest(venue.maximums)
    minimum = _commonest(venue.minimums)
    rules, bounds = rule_settings(venue)
    settings: dict[str, Any] = {
        "format": FORMAT,
        "num_reviewers": demand,
        "min_papers_default": minimum,
        "max_papers_default": maximum,
        "allow_zero_score_assignments": venue.allow_zeros,
        **rules,
    }
    if venue.limits.default < 1:
        settings["probability_limits"] = venue.limits.default
    if venue.caveats:
        settings["caveats"] = list(venue.caveats)
    if venue.authorship in ("conflicts", "scores"):
        settings["infer_authors"] = venue.authorship
    papers, reviewers = _cells(venue.papers, ","), _cells(venue.reviewers, ",")
    files: dict[str, str | Iterable[bytes]] = {
        "scores.csv": _score_rows(venue, papers, reviewers),
        "constraints.csv": [_constraint_rows(venue, papers, reviewers)],
        "demands.csv": _exceptions(venue.papers, venue.demands, demand),
        "max_papers.csv": _exceptions(venue.reviewers, venue.maximums, maximum),
        "papers.csv": _listing("paper", venue.papers, "title", venue.titles),
        "reviewers.csv": _listing("reviewer", venue.reviewers, "name", venue.names),
        "min_papers.csv": _exceptions(venue.reviewers, venue.minimums, minimum),
        "attributes.csv": _attribute_rows(venue),
        "probability_limits.csv": _limit_rows(venue),
    }
    if venue.authorship == "given":
        if not len(venue.authored):
            settings["no_reviewing_authors"] = True
        paper, author = venue.split(venue.authored)
        files["authors.csv"] = [_joined(papers[paper], _cells(venue.reviewers, "\n")[author])]
    if bounds:
        files["attribute_constraints.json"] = to_json(bounds)
    for name in [name for name in files if name != "authors.csv"]:
        # An empty table is written only to replace an earlier one.
        if files[name] in ("", [b""]) and not (folder / name).exists():
            del files[name]
    files[SETTINGS_FILE] = to_json(settings)
    found = [path.name for path in venue_files(folder) if not path.name.startswith("assignment")]
    if others := [name for name in found if name not in files]:
        raise InputError(
            f"{folder} holds {some(others)}, which would be read as part of this venue. "
            "Move that away, or choose another folder."
        )
    write_files(folder, files)


def _commonest(counts: Ints) -> int:
    values, times = np.unique(counts, return_counts=True)
    return int(values[times.argmax()])


def _exceptions(ids: Sequence[str], counts: Ints, default: int) -> str:
    return to_csv(row for row in zip(ids, counts.tolist(), strict=True) if row[1] != default)


def _constraint_rows(venue: Venue, papers: Texts, reviewers: Texts) -> bytes:
    # Reading bars these anyway, and would infer an author from each that is written.
    implied = self_pairs(venue.papers, venue.reviewers)
    conflicts = venue.conflicts[
        ~contains(implied, venue.conflicts) | contains(venue.authored, venue.conflicts)
    ]
    constrained = union(conflicts, venue.forced)
    paper, reviewer = venue.split(constrained)
    kinds = np.where(contains(venue.forced, constrained), b"1\n", b"-1\n")
    # With no header, a table of 1s alone could be conflicts.
    header = b"paper,reviewer,constraint\n" * bool(len(venue.forced) and not len(conflicts))
    return header + _joined(papers[paper], reviewers[reviewer], kinds)


def _listing(kind: str, ids: Sequence[str], label: str, labels: Mapping[str, str]) -> str:
    if not labels:
        return to_csv([name] for name in (kind, *ids))
    return to_csv([(kind, label), *((name, labels.get(name, "")) for name in ids)])


def _attribute_rows(venue: Venue) -> str:
    rows = [
        (reviewer, attribute, value)
        for reviewer in venue.reviewers
        for attribute, held in venue.attributes.items()
        for value in held.get(reviewer, ())
    ]
    return to_csv([("reviewer", "attribute", "value"), *rows]) if rows else ""


def _limit_rows(venue: Venue) -> str:
    papers, reviewers = (side.tolist() for side in venue.split(venue.limits.keys))
    rows = zip(papers, reviewers, venue.limits.values.tolist(), strict=True)
    return to_csv((venue.papers[p], venue.reviewers[r], limit) for p, r, limit in rows)


def _cells(ids: Iterable[str], end: str) -> Texts:
    return np.array([f"{csv_cell(name)}{end}".encode() for name in ids], dtype=np.bytes_)


def _joined(*columns: Texts) -> bytes:
    """Lay columns side by side, and squeeze out their padding. No id holds a zero byte."""
    rows = np.empty(len(columns[0]), [(str(i), column.dtype) for i, column in enumerate(columns)])
    for i, column in enumerate(columns):
        rows[str(i)] = column
    return rows.tobytes().translate(None, b"\0")


def _score_rows(venue: Venue, papers: Texts, reviewers: Texts) -> Iterator[bytes]:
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
