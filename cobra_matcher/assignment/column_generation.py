"""Column generation for the b-matching: solve on a short list of pairs, and price out the rest.

A column is a pair, and the restricted problem is the flow over the *listed* pairs. Phase one lists
pairs across each minimum cut, until the list holds a valid assignment or no pair crosses. Phase two
asks each paper's ranking for its best pairs at the reviewers' duals, until none has a negative
reduced cost. The result is then optimal over all pairs, though most were never looked at.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from cobra_matcher.assignment.b_matching import Quotas, WeightedBMatching
from cobra_matcher.assignment.infeasibility import unmet_demands, unmet_minimums
from cobra_matcher.assignment.parameters import PARAMETERS
from cobra_matcher.model.arrays import Bools, Ints, contains, exact_sum, ints, union, where
from cobra_matcher.model.rankings import NOBODY, Ranked, Rankings
from cobra_matcher.model.scores import MAX_SCORE, SCALE
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.flows import COST_RANGE, MaxBMatching, max_b_matching

_ABOVE_ALL_SCORES = 2 * MAX_SCORE * SCALE + 1

# The pricing problem: given the reviewers' prices, the papers' best pairs and their scores.
Pricing = Callable[[Ints], tuple[Ints, Ints]]


@dataclass(frozen=True, eq=False)
class Objective:
    """A pair's *gain* is its score if scores count, plus the `reward` if it is `kept`."""

    scored: bool = True
    kept: Ints = field(default_factory=ints)
    reward: int = 0

    @property
    def gains_nothing(self) -> bool:
        """Whether any valid assignment will do."""
        return not (self.scored or self.reward)

    def gains(self, venue: Venue, pairs: Ints) -> Ints:
        """The gain of each of these pairs."""
        rewards = ints(contains(self.kept, pairs) * self.reward)
        return rewards + venue.scores.of(pairs) if self.scored else rewards

    def total(self, venue: Venue, pairs: Ints) -> int:
        """The gain of all these pairs."""
        return exact_sum(self.gains(venue, pairs))

    def offers(
        self, rankings: Rankings, papers: Ints, count: int, among: Bools, prices: Ints
    ) -> Ranked:
        """Each paper's best reviewers by gain less price, and their gains, rewards left out."""
        if self.scored:
            return rankings.best(papers, count, among, prices)
        ranks = ints(np.unique(prices, return_inverse=True)[1])
        cheapest = rankings.best(papers, count, among, ranks * _ABOVE_ALL_SCORES)
        return Ranked(cheapest.reviewers, np.zeros_like(cheapest.scores))


@dataclass(frozen=True)
class FlowOptimum:
    """The optimal `pairs`, the columns that were `listed` on the way, and the reviewers' duals."""

    pairs: Ints
    listed: Ints
    prices: Ints


@dataclass(frozen=True)
class Basis:
    """Where a linear program under rules ended, for that of a like venue to start at."""

    listed: Ints
    basic: Ints  # pairs
    taken: Ints  # pairs with a share of 1
    tight: Bools  # by paper and then by reviewer: whether the row is outside the basis
    full: Bools  # likewise: whether it is at its upper bound
    tight_cells: Ints
    full_cells: Ints


def columns_per_paper(venue: Venue) -> int:
    """How many reviewers a paper is offered at a time: more than it can take."""
    return min(int(venue.open_demands.max()), len(venue.reviewers)) + PARAMETERS.spare_columns


def dominant_reward(venue: Venue, scores: Ints, nodes: int) -> int:
    """More than any cycle of swaps can gain, as it passes each reviewer once, if that fits."""
    spread = int(scores.max(initial=0)) - int(scores.min(initial=0)) or 1
    most = max(COST_RANGE // nodes // spread, 1)
    return spread * min(len(venue.reviewers) + 1, most)


def initial_columns(rankings: Rankings, papers: Ints, among: Bools) -> Ints:
    """These papers' best pairs, and a few arbitrary ones."""
    best = rankings.best(papers, columns_per_paper(rankings.venue), among)
    arbitrary = rankings.spread(papers, PARAMETERS.random_columns, among)
    return union(rankings.keys(papers, best.reviewers), arbitrary)


def make_feasible(rankings: Rankings, listed: Ints, width: int) -> Ints:
    """Phase one: a longer list that holds a valid assignment, or the proof that there is none.

    Demands and minimums are met apart. If each can be met, both can be met at once (Mendelsohn
    and Dulmage).
    """
    venue = rankings.venue
    listed, cut = meet_demands(rankings, venue.open_demands, listed, width)
    if cut.short.any():
        raise unmet_demands(venue, cut.short, cut.full, listed[cut.chosen])
    if venue.open_minimums.any():
        listed, cut = meet_minimums(rankings, venue.open_minimums, listed, width)
        if cut.short.any():
            raise unmet_minimums(venue, cut.short, cut.full, listed[cut.chosen])
    return listed


def meet_demands(
    rankings: Rankings, demands: Ints, listed: Ints, width: int, among: Bools | None = None
) -> tuple[Ints, MaxBMatching]:
    """A longer list, and its matching that meets as many of these demands as any pairs can."""
    venue = rankings.venue
    offers = venue.open_maximums if among is None else venue.open_maximums * among
    while True:
        cut = max_b_matching(demands, offers, *venue.split(listed))
        if not cut.short.any():
            return listed, cut
        beyond = ~cut.full & (offers > 0)
        longer = _with_crossing_pairs(rankings, listed, where(cut.short), beyond, width)
        if longer is None:
            return listed, cut
        listed, width = longer, width + width // 2


def meet_minimums(
    rankings: Rankings, minimums: Ints, listed: Ints, width: int
) -> tuple[Ints, MaxBMatching]:
    """A longer list, and its matching that meets as many of these minimums as any pairs can."""
    venue = rankings.venue
    while True:
        papers, reviewers = venue.split(listed)
        cut = max_b_matching(minimums, venue.open_demands, reviewers, papers)
        if not cut.short.any():
            return listed, cut
        beyond = where(~cut.full & (venue.open_demands > 0))
        longer = _with_crossing_pairs(rankings, listed, beyond, cut.short, width)
        if longer is None:
            return listed, cut
        listed, width = longer, width + width // 2


def _with_crossing_pairs(
    rankings: Rankings, listed: Ints, papers: Ints, among: Bools, width: int
) -> Ints | None:
    """The list with more pairs across a cut, or None if it has all that there are."""
    # Listed pairs that cross are in use, so a width above any demand sees past them.
    crossing = rankings.keys(papers, rankings.best(papers, width, among).reviewers)
    if contains(listed, crossing).all():
        return None
    return union(listed, crossing, rankings.spread(papers, width // 2, among))


def best_columns(
    rankings: Rankings, objective: Objective, papers: Ints, among: Bools, prices: Ints
) -> tuple[Ints, Ints]:
    """These papers' best pairs at these prices, and their scores if the objective counts those."""
    best = objective.offers(rankings, papers, columns_per_paper(rankings.venue), among, prices)
    return rankings.keys(papers, best.reviewers), best.scores[best.reviewers != NOBODY]


def generate_columns(
    venue: Venue,
    quotas: Quotas,
    listed: Ints,
    objective: Objective,
    pricing: Pricing,
    floors: Ints | None = None,
) -> FlowOptimum:
    """Phase two. `listed` must hold a valid assignment, and every pair with a reward."""
    while True:
        restricted = WeightedBMatching(
            venue, quotas, listed, objective.gains(venue, listed), floors
        )
        chosen = restricted.solve()
        assert chosen is not None, "phase one listed a valid assignment"
        prices = restricted.prices()
        offered, scores = pricing(prices)
        new = ~contains(listed, offered)
        if not np.any(new & restricted.would_gain(*venue.split(offered), scores)):
            return FlowOptimum(chosen, listed, prices)
        listed = union(listed, offered[new])
