"""Maximum-weight bipartite b-matching of papers to reviewers, as a min-cost flow with duals.

Papers send reviews along the listed pairs to reviewers, whose loads have lower and upper bounds.
A reviewer's *price* is the dual value of her load: what one more review by her would add.

A *floor* is the least score that one *slot* on a paper's panel may have. A paper with floors is a
chain of nodes, its *tiers*: one for each slot, and a last for reviewers below them all. A reviewer
enters at the highest tier that her score reaches, and a slot may also take from a higher tier.
"""

from dataclasses import dataclass, field

import numpy as np

from cobra_matcher.model.arrays import Bools, Ints, ints, mask_of, where
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.flows import FlowNetwork

NO_FLOOR = -(1 << 60)


@dataclass(frozen=True)
class Quotas:
    """How many reviews each paper needs, and each reviewer must and may give.

    Each entry of `missing` lets that many papers go without one review, and each of `idle` lets
    that many reviewers stay one below their minimums. Each is a node that stands in for them.
    """

    demands: Ints
    minimums: Ints
    maximums: Ints
    missing: Ints = field(default_factory=ints)
    idle: Ints = field(default_factory=ints)

    @staticmethod
    def of(venue: Venue) -> "Quotas":
        """What is left to assign after the forced pairs."""
        return Quotas(venue.open_demands, venue.open_minimums, venue.open_maximums)

    def less(self, venue: Venue, pairs: Ints) -> "Quotas":
        """What is left to assign after these pairs too."""
        loads = venue.loads(pairs)
        return Quotas(
            self.demands - venue.panel_sizes(pairs),
            np.maximum(self.minimums - loads, 0),
            self.maximums - loads,
        )


class WeightedBMatching:
    """A min-cost flow over sorted `pairs` that maximises their `gains`.

    `floors` has a row per paper: the least gain of each slot, falling, or NO_FLOOR.
    The nodes are the reviewers, the sink, each paper's tiers, and then the quotas' stand-ins.
    """

    def __init__(
        self, venue: Venue, quotas: Quotas, pairs: Ints, gains: Ints, floors: Ints | None = None
    ) -> None:
        self._pairs, self._sink = pairs, len(venue.reviewers)
        self._floors = np.zeros((len(venue.papers), 0), np.int64) if floors is None else floors
        slots = np.minimum((self._floors != NO_FLOOR).sum(axis=1), quotas.demands)
        tiers = np.where(quotas.demands > 0, slots + 1, 0)
        self._top = self._sink + 1 + np.cumsum(tiers) - tiers  # each paper's first tier
        bottom_tiers = (self._top + slots)[tiers > 0]
        # A slot's tier sends one review, and the bottom tier the rest of the demand.
        supplies = np.ones(self._sink + 1 + tiers.sum(), dtype=np.int64)
        supplies[bottom_tiers] = (quotas.demands - slots)[tiers > 0]
        supplies[: self._sink] = -quotas.minimums
        supplies[self._sink] = quotas.minimums.sum() - quotas.demands.sum()
        slot_tiers = where(~mask_of(bottom_tiers, len(supplies)))[self._sink + 1 :]
        papers, reviewers = venue.split(pairs)
        reviews = self._tier(papers, gains), reviewers, 1
        loads = np.arange(self._sink), self._sink, quotas.maximums - quotas.minimums
        upgrades = slot_tiers + 1, slot_tiers, quotas.demands.max()
        supplies[self._sink] += quotas.missing.sum() - quotas.idle.sum()
        stand_ins = len(supplies) + np.arange(len(quotas.missing) + len(quotas.idle))
        missing = [(bottom_tiers, node, 1) for node in stand_ins[: len(quotas.missing)]]
        idle = [(node, where(quotas.minimums > 0), 1) for node in stand_ins[len(quotas.missing) :]]
        supplies = np.concatenate([supplies, -quotas.missing, quotas.idle])
        self._network = FlowNetwork.of(supplies, reviews, loads, upgrades, *missing, *idle)
        self._costs = np.pad(-gains, (0, len(self._network.tails) - len(gains)))
        self._flows = self._potentials = ints()

    def solve(self) -> Ints | None:
        """The chosen pairs, or None when the listed pairs cannot meet the quotas."""
        flows = self._network.min_cost_flow(self._costs)
        if flows is None:
            return None
        self._flows = flows
        return self._pairs[flows[: len(self._pairs)] > 0]

    def prices(self) -> Ints:
        """Each reviewer's least optimal dual value. Call `solve` first."""
        self._potentials = self._network.potentials(self._costs, self._flows, self._sink)
        return ints(-self._potentials[: self._sink])

    def would_gain(self, papers: Ints, reviewers: Ints, gains: Ints) -> Bools:
        """Which unlisted pairs have a negative reduced cost. Call `prices` first."""
        return self._potentials[self._tier(papers, gains)] - gains < self._potentials[reviewers]

    def _tier(self, papers: Ints, gains: Ints) -> Ints:
        return ints(self._top[papers] + (self._floors[papers] > gains[:, None]).sum(axis=1))
