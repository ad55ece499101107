"""Keep as many of some pairs as can be kept, and only then seek the best total.

A first flow counts kept pairs and ignores scores. Its prices describe *all* the assignments that
keep as many, and a second flow finds the best total among just those. No weight has to outdo the
scores, and the second flow leaves out every paper that the kept pairs settle.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from cobra_matcher.assignment.aims import Aim
from cobra_matcher.assignment.feasibility import make_feasible
from cobra_matcher.assignment.network import Quotas
from cobra_matcher.assignment.widening import (
    Solved,
    best_offers,
    first_list,
    list_width,
    solve_exactly,
)
from cobra_matcher.model.arrays import Bools, Ints, contains, ints, mask_of, union, where
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.venue import Venue


def keep_most(rankings: Rankings, kept: Ints, start: Ints) -> Solved:
    """The most `kept` pairs, then the best total. The prices are those of the second flow."""
    venue, counting = rankings.venue, Aim(scored=False, kept=kept, reward=1)
    papers, able = where(venue.open_demands > 0), venue.open_maximums > 0
    listed = union(kept, start, first_list(rankings, _unsettled(venue, kept), able))
    listed = make_feasible(rankings, listed, list_width(venue))
    offering = partial(best_offers, rankings, counting, papers, able)
    counted = solve_exactly(venue, Quotas.of(venue), listed, counting, offering)
    equals = _Equals(rankings, counting, counted)
    best = solve_exactly(venue, equals.quotas, equals.first_list(), Aim(), equals.offering)
    return replace(
        best, pairs=union(equals.fixed, best.pairs), listed=union(counted.listed, best.listed)
    )


def _unsettled(venue: Venue, kept: Ints) -> Ints:
    """The papers whose kept pairs are plainly not a panel that can stay."""
    papers, reviewers = venue.split(kept)
    overloaded = venue.loads(kept) > venue.open_maximums
    crowded = mask_of(papers[overloaded[reviewers]], len(venue.papers))
    return where(crowded | (venue.panel_sizes(kept) < venue.open_demands))


class _Equals:
    """The assignments that keep as many pairs as a counting flow, by complementary slackness.

    A pair's *merit* is its reward less its reviewer's price. Each paper has a *level*: it takes
    every pair above it, none below it, and any at it. A reviewer with a price above 0 has her
    maximum load, and one below 0 her minimum.
    """

    def __init__(self, rankings: Rankings, counting: Aim, counted: Solved) -> None:
        venue = rankings.venue
        self._rankings, self._kept = rankings, counting.kept
        # When all are kept, prices of 0 prove it too, and fix the most pairs.
        self._prices = counted.prices * (not contains(counted.pairs, counting.kept).all())
        papers, reviewers = venue.split(counted.listed)
        merits = counting.gains(venue, counted.listed) - self._prices[reviewers]
        chosen = contains(counted.pairs, counted.listed)
        # The lowest level that is right: that of the best pair that a paper may have left.
        self._levels = np.full(len(venue.papers), -self._prices.min())
        np.maximum.at(self._levels, papers[~chosen], merits[~chosen])
        np.minimum.at(self._levels, papers[chosen], merits[chosen])
        self.fixed = counted.listed[merits > self._levels[papers]]
        least = np.where(self._prices > 0, venue.open_maximums, venue.open_minimums)
        most = np.where(self._prices < 0, venue.open_minimums, venue.open_maximums)
        self.quotas = Quotas(venue.open_demands, least, most).less(venue, self.fixed)
        is_open = (merits == self._levels[papers]) & (self.quotas.demands[papers] > 0)
        self._listed = counted.listed[is_open]

    def first_list(self) -> Ints:
        """Pairs at their paper's level, among which is a valid choice."""
        favourites = [first_list(self._rankings, *level) for level in self._by_level()]
        unlisted = union(ints(), *favourites)
        return union(self._listed, unlisted[~contains(self._kept, unlisted)])

    def offering(self, prices: Ints) -> tuple[Ints, Ints]:
        """The best pairs at their paper's level that are not kept. The kept ones are listed."""
        offers = [best_offers(self._rankings, Aim(), *level, prices) for level in self._by_level()]
        pairs, scores = map(np.concatenate, zip((ints(), ints()), *offers, strict=True))
        new = ~contains(self._kept, pairs) & ~contains(self.fixed, pairs)
        return pairs[new], scores[new]

    def _by_level(self) -> list[tuple[Ints, Bools]]:
        """The open papers of each level, and the reviewers who are at it without a reward."""
        is_open, able = self.quotas.demands > 0, self.quotas.maximums > 0
        return [
            (where(is_open & (self._levels == level)), able & (self._prices == -level))
            for level in union(self._levels[is_open])
        ]
