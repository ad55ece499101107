"""Solve the flow on a short list of pairs, and widen the list until the result is exact."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cobra_matcher.assignment.aims import Aim
from cobra_matcher.assignment.network import Network, Quotas
from cobra_matcher.model.arrays import Bools, Ints, contains, union
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.model.venue import Venue

_SPARE = 7

# Given the reviewers' prices: the pairs that would tempt the papers most, and their scores.
Offering = Callable[[Ints], tuple[Ints, Ints]]


@dataclass(frozen=True)
class Solved:
    """The best `pairs` of all that are on offer, and the list that turned out to hold them."""

    pairs: Ints
    listed: Ints
    prices: Ints


def list_width(venue: Venue) -> int:
    """How many reviewers a paper is offered at a time: more than it can take."""
    return min(int(venue.open_demands.max()), len(venue.reviewers)) + _SPARE


def first_list(rankings: Rankings, papers: Ints, among: Bools) -> Ints:
    """These papers' favourites."""
    best = rankings.best(papers, list_width(rankings.venue), among)
    # A few arbitrary pairs give the first prices a sight of the whole pool.
    return union(rankings.keys(papers, best.reviewers), rankings.spread(papers, 2, among))


def best_offers(
    rankings: Rankings, aim: Aim, papers: Ints, among: Bools, prices: Ints
) -> tuple[Ints, Ints]:
    """These papers' best pairs at these prices, and their scores if the aim counts those."""
    best = aim.offers(rankings, papers, list_width(rankings.venue), among, prices)
    return rankings.keys(papers, best.reviewers), best.scores[best.reviewers != NOBODY]


def solve_exactly(
    venue: Venue,
    quotas: Quotas,
    listed: Ints,
    aim: Aim,
    offering: Offering,
    floors: Ints | None = None,
) -> Solved:
    """The greatest gain. `listed` must hold a valid assignment, and every pair with a reward."""
    while True:
        network = Network(venue, quotas, listed, aim.gains(venue, listed), floors)
        chosen = network.solve()
        assert chosen is not None, "the list was widened until it held a valid assignment"
        prices = network.prices()
        offered, scores = offering(prices)
        new = ~contains(listed, offered)
        if not np.any(new & network.would_gain(*venue.split(offered), scores)):
            return Solved(chosen, listed, prices)
        listed = union(listed, offered[new])
