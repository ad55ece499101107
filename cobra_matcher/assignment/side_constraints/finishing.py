"""What the linear program and the dive leave open goes to CP-SAT, where that is affordable."""

from dataclasses import dataclass

import numpy as np

from cobra_matcher.assignment.column_generation import Objective
from cobra_matcher.assignment.side_constraints.impossible import gave_up, searched_out
from cobra_matcher.assignment.side_constraints.pricing import Prices
from cobra_matcher.assignment.side_constraints.puzzle import Puzzle
from cobra_matcher.model.arrays import Ints, contains, ints, union, where
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.venue import Venue

# The pairs that CP-SAT may have to decide, and its deterministic time.
_POLISHING_PAIRS, _POLISHING_EFFORT = 5000, 1.0
_PROVING_PAIRS, _PROVING_EFFORT = 10_000, 3.0
_FINDING_PAIRS, _FINDING_EFFORT = 60_000, 30.0
_WIDEST_GAP = 1 << 61  # beyond any difference of two merits


@dataclass(frozen=True)
class Found:
    """A valid assignment, and a proven ceiling on the gain of any."""

    pairs: Ints
    ceiling: int


def improve(venue: Venue, aim: Objective, pairs: Ints, prices: Prices) -> Found:
    """The best assignment, or at least one that is no worse than these pairs.

    A pair's *lead* is its merit less its paper's level. The *gap* is how far a better assignment
    can stay below the ceiling. Such an assignment has every pair that leads by more than the gap,
    and none that trails by more, so only the rest are in doubt. Where they are many, a search
    among the most doubtful comes first: it narrows the gap, and a proof may be out of reach.
    """
    doubts = _Doubts(venue, aim, prices)
    if doubts.unlisted(pairs, _POLISHING_PAIRS) is None:
        pairs = doubts.polished(pairs)
    if (unlisted := doubts.unlisted(pairs, _PROVING_PAIRS)) is not None:
        answer = doubts.better(pairs, doubts.gap(pairs), unlisted).solve(_PROVING_EFFORT)
        pairs = pairs if answer.pairs is None else answer.pairs
        if answer.proven:
            return Found(pairs, aim.total(venue, pairs))
    return Found(pairs, prices.ceiling // prices.fine)


class _Doubts:
    """Which pairs a better assignment may differ in."""

    def __init__(self, venue: Venue, aim: Objective, prices: Prices) -> None:
        self._venue, self._aim, self._prices = venue, aim, prices
        self._leads = prices.merits - prices.offers.levels[prices.papers]  # of the listed pairs

    def gap(self, pairs: Ints) -> int:
        better = (self._aim.total(self._venue, pairs) + 1) * self._prices.fine
        return min(self._prices.ceiling - better, _WIDEST_GAP)

    def unlisted(self, pairs: Ints, most: int) -> Ints | None:
        """The unlisted pairs in doubt, or None if there are over `most` with the listed ones."""
        gap = self.gap(pairs)
        room = most - int((np.abs(self._leads) <= gap).sum())
        return self._prices.reaching(self._prices.offers.levels - gap, room) if room >= 0 else None

    def polished(self, pairs: Ints) -> Ints:
        """The best that a short search finds among the most doubtful listed pairs."""
        nearest, reach = np.sort(np.abs(self._leads)), self.gap(pairs)
        if len(nearest) > _POLISHING_PAIRS:
            reach = min(reach, int(nearest[_POLISHING_PAIRS]) - 1)
        if reach < self._prices.fine:  # even the pairs with no lead at all are too many
            return pairs
        answer = self.better(pairs, reach, ints()).solve(_POLISHING_EFFORT)
        return pairs if answer.pairs is None else answer.pairs

    def better(self, pairs: Ints, reach: int, unlisted: Ints) -> Puzzle:
        """The puzzle of beating these pairs, where only leads within `reach` are in doubt."""
        listed = self._prices.pairs
        certain = pairs[contains(union(listed[self._leads > reach]), pairs)]
        possible = union(pairs, listed[self._leads >= -reach], unlisted)
        puzzle = Puzzle(self._venue, possible, fixed=certain)
        gains = self._aim.gains(self._venue, possible)
        puzzle.maximise(gains, above=self._aim.total(self._venue, pairs))
        return puzzle


def find_any(rankings: Rankings, listed: Ints, troubled: Ints) -> Ints:
    """A valid assignment, after a dive has failed on the `troubled` papers, or why not."""
    venue = rankings.venue
    if len(troubled) and (theirs := _every_pair(rankings, troubled)) is not None:
        answer = Puzzle(venue, theirs, papers=troubled).solve(_PROVING_EFFORT)
        if answer.pairs is None and answer.proven:
            raise searched_out(venue, theirs, troubled)
    papers = where(venue.open_demands > 0)
    every = _every_pair(rankings, papers)
    pairs = listed if every is None else every
    if len(pairs) <= _FINDING_PAIRS:
        answer = Puzzle(venue, pairs).solve(_FINDING_EFFORT)
        if answer.pairs is not None:
            return answer.pairs
        if answer.proven and every is not None:
            raise searched_out(venue, every, papers)
    raise gave_up(venue, troubled)


def _every_pair(rankings: Rankings, papers: Ints) -> Ints | None:
    """All the pairs of these papers, unless they are too many for CP-SAT."""
    able, pairs = rankings.venue.open_maximums > 0, ints()
    for some in np.array_split(papers, 1 + len(papers) * len(able) // (10 * _FINDING_PAIRS)):
        pairs = union(pairs, rankings.keys(some, rankings.best(some, len(able), able).reviewers))
        if len(pairs) > _FINDING_PAIRS:
            return None
    return pairs
