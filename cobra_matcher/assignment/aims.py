"""What a search maximises, and each paper's best offers by that measure."""

from dataclasses import dataclass, field

import numpy as np

from cobra_matcher.model.arrays import Bools, Ints, contains, ints
from cobra_matcher.model.rankings import Ranked, Rankings
from cobra_matcher.model.scores import MAX_SCORE, SCALE
from cobra_matcher.model.venue import Venue

_ABOVE_ALL_SCORES = 2 * MAX_SCORE * SCALE + 1


@dataclass(frozen=True, eq=False)
class Aim:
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


def exact_sum(values: Ints) -> int:
    """A sum that may not fit in 64 bits."""
    high, low = np.divmod(values, 1 << 31)
    return (int(high.sum()) << 31) + int(low.sum())
