"""Turn the matcher's encoder into a venue, reading its matrices a block at a time."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cobra_matcher.model.arrays import Ints, ints, union, where
from cobra_matcher.model.errors import InputError
from cobra_matcher.model.limits import Limits
from cobra_matcher.model.rules import PanelRule, Rules
from cobra_matcher.model.scores import BLOCK_CELLS, matrix_scores
from cobra_matcher.model.venue import Venue
from cobra_matcher.venues import infer_authors, link_authors, listed_bounds, self_pairs

AuthorsByPaper = Mapping[str, Iterable[str]]


def encoded_venue(
    minimums: Sequence[int],
    maximums: Sequence[int],
    demands: Sequence[int],
    encoder: Any,
    allow_zeros: bool,
    authors: AuthorsByPaper | None,
) -> Venue:
    """The venue that the matcher describes. With no authors, they are inferred from conflicts."""
    conflicts, forced = _constraints(encoder.constraint_matrix)
    venue = Venue(
        papers=tuple(map(str, encoder.papers)),
        reviewers=tuple(map(str, encoder.reviewers)),
        scores=matrix_scores(encoder.aggregate_score_matrix),
        demands=_counts(demands, "demand"),
        minimums=_counts(minimums, "minimum load"),
        maximums=_counts(maximums, "maximum load"),
        conflicts=conflicts,
        forced=forced,
        authored=ints(),
        allow_zeros=allow_zeros,
        unwilling=_bids_against(getattr(encoder, "score_matrices", {})),
        authorship="none",
        rules=_attribute_rules(encoder.attribute_constraints or ()),
        limits=_probability_limits(encoder.prob_limit_matrix),
    )
    venue = _with_authors(venue, authors) if authors else infer_authors(venue, "conflicts")
    themselves = self_pairs(venue.papers, venue.reviewers)  # where the "papers" are people
    return replace(venue, conflicts=union(venue.conflicts, themselves))


def _with_authors(venue: Venue, authors: AuthorsByPaper) -> Venue:
    if not isinstance(authors, Mapping):
        raise InputError("Give authors as a mapping from each paper's id to its authors' ids.")
    rows = [
        (str(paper), str(author))
        for paper, names in authors.items()
        for author in ([names] if isinstance(names, str) else names)
    ]
    if not rows and {*map(str, authors)} >= {*venue.papers}:  # known: no reviewer wrote a paper
        return replace(venue, authorship="given")
    authored, warnings = link_authors(venue.papers, venue.reviewers, rows, "the given authors")
    return replace(
        venue, authored=authored, authorship="given", warnings=(*venue.warnings, *warnings)
    )


def _attribute_rules(constraints: Iterable[Mapping[str, Any]]) -> Rules:
    rules = []
    for constraint in constraints:
        members = [int(member) for member in constraint["members"]]
        entry = {constraint["name"]: {**constraint, "members": members}}
        ((name, _, least, most),) = listed_bounds(entry, "The attribute constraints")
        rules.append(PanelRule.bound(name, members, least, most))
    return Rules(tuple(rules))


def _blocks(matrix: NDArray[Any]) -> Iterator[tuple[int, NDArray[Any]]]:
    """Flat blocks of whole rows, each with the key of its first cell."""
    papers, width = matrix.shape
    step = max(1, BLOCK_CELLS // width)
    for start in range(0, papers, step):
        yield start * width, np.ravel(matrix[start : start + step])


def _constraints(matrix: NDArray[Any]) -> tuple[Ints, Ints]:
    """Conflicts and forced pairs. As for MinMax, any value but 0 and 1 is a conflict."""
    conflicts, forced = [], []
    for first, block in _blocks(matrix):
        at = np.flatnonzero(block != 0)
        conflicts.append(first + at[block[at] != 1])
        forced.append(first + at[block[at] == 1])
    return ints(np.concatenate(conflicts)), ints(np.concatenate(forced))


def _bids_against(matrices: Mapping[str, NDArray[Any]]) -> Ints:
    """The pairs with a negative bid. Each kind of score goes by its invitation, or by its file."""
    bids = (m for name, m in matrices.items() if re.search(r"\bbids?(\.\w+)?$", str(name), re.I))
    return union(ints(), *(first + where(block < 0) for m in bids for first, block in _blocks(m)))


def _probability_limits(matrix: NDArray[Any]) -> Limits:
    """The commonest limit, and the pairs that have another."""
    default = _commonest(matrix)
    keys, values = [], []
    for first, block in _blocks(matrix):
        at = where(block != default)
        keys.append(first + at)
        values.append(block[at])
    return Limits(default, np.concatenate(keys), np.concatenate(values).astype(np.float64))


def _commonest(matrix: NDArray[Any]) -> float:
    """Each block votes for its commonest value. Only memory depends on the winner."""
    votes: Counter[float] = Counter()
    for _, block in _blocks(matrix):
        if (block == block[0]).all():  # the usual case needs no sorting
            votes[float(block[0])] += len(block)
        else:
            values, times = np.unique(block, return_counts=True)
            votes[float(values[times.argmax()])] += int(times.max())
    return votes.most_common(1)[0][0]


def _counts(values: Sequence[int], name: str) -> Ints:
    try:
        numbers = np.array(values, dtype=np.float64)
        if (np.isfinite(numbers) & (numbers == np.rint(numbers))).all():
            return ints(np.clip(numbers, -1, 2**31))
    except (TypeError, ValueError):
        pass
    raise InputError(f"A {name} is missing or is not a whole number. Set one for every id.")
