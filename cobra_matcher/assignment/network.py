"""The one flow model: papers send reviews along listed pairs to reviewers with room.

A *floor* is the least score that one *slot* on a paper's panel may have. A paper with floors is a
chain of nodes, its *tiers*: one for each slot, and a last for reviewers below them all. A reviewer
enters at the highest tier that her score reaches, and a slot may also take from a higher tier.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from ortools.graph.python import min_cost_flow as ortools_flow

from cobra_matcher.model.arrays import Bools, Groups, Ints, ints, mask_of, union, where
from cobra_matcher.model.errors import InputError
from cobra_matcher.model.venue import Venue

NO_FLOOR = -(1 << 60)
FAR = 1 << 61


@dataclass(frozen=True)
class Quotas:
    """How many reviews each paper needs, and each reviewer must and may give."""

    demands: Ints
    minimums: Ints
    maximums: Ints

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


class Network:
    """A min-cost flow over sorted `pairs` that maximises their `gains`.

    `floors` has a row per paper: the least gain of each slot, falling, or NO_FLOOR.
    The nodes are the reviewers, the sink, and then each paper's tiers.
    """

    def __init__(
        self, venue: Venue, quotas: Quotas, pairs: Ints, gains: Ints, floors: Ints | None = None
    ) -> None:
        self._quotas, self._pairs, self._sink = quotas, pairs, len(venue.reviewers)
        self._floors = np.zeros((len(venue.papers), 0), np.int64) if floors is None else floors
        slots = np.minimum((self._floors != NO_FLOOR).sum(axis=1), quotas.demands)
        tiers = np.where(quotas.demands > 0, slots + 1, 0)
        self._top = self._sink + 1 + np.cumsum(tiers) - tiers  # each paper's first tier
        bottom_tiers = (self._top + slots)[tiers > 0]
        # A slot's tier sends one review, and the bottom tier the rest of the demand.
        self._supplies = np.ones(self._sink + 1 + tiers.sum(), dtype=np.int64)
        self._supplies[bottom_tiers] = (quotas.demands - slots)[tiers > 0]
        self._supplies[: self._sink] = -quotas.minimums
        self._supplies[self._sink] = quotas.minimums.sum() - quotas.demands.sum()
        slot_tiers = where(~mask_of(bottom_tiers, len(self._supplies)))[self._sink + 1 :]
        papers, reviewers = venue.split(pairs)
        reviews = self._tier(papers, gains), reviewers, 1, -gains
        loads = np.arange(self._sink), self._sink, quotas.maximums - quotas.minimums, 0
        upgrades = slot_tiers + 1, slot_tiers, quotas.demands.max(), 0
        self._tails, self._heads, self._room, self._costs = _joined(reviews, loads, upgrades)
        self._flows = self._potentials = ints()

    def solve(self) -> Ints | None:
        """The chosen pairs, or None when the listed pairs cannot meet the quotas."""
        flows = min_cost_flow(self._tails, self._heads, self._room, self._costs, self._supplies)
        if flows is None:
            return None
        self._flows = flows
        return self._pairs[self._flows[: len(self._pairs)] > 0]

    def prices(self) -> Ints:
        """What one more review by each reviewer would add to a solved flow: its least duals."""
        start = np.full(len(self._supplies), FAR, dtype=np.int64)
        # Any start gives valid duals. A reviewer held at her minimum may be worth less than 0.
        start[: self._sink] = (self._quotas.minimums > 0) * np.ptp(self._costs)
        start[self._sink] = 0
        distance = shortest_paths(*self._residual(), start)
        self._potentials = distance - distance[self._sink]
        return ints(-self._potentials[: self._sink])

    def would_gain(self, papers: Ints, reviewers: Ints, scores: Ints) -> Bools:
        """Which unlisted pairs could raise the total. Call `prices` first."""
        return self._potentials[self._tier(papers, scores)] - scores < self._potentials[reviewers]

    def _tier(self, papers: Ints, scores: Ints) -> Ints:
        return ints(self._top[papers] + (self._floors[papers] > scores[:, None]).sum(axis=1))

    def _residual(self) -> tuple[Ints, Ints, Ints]:
        """The ways to change the flow: more along an arc with room, or less along a used one."""
        ahead, back = self._flows < self._room, self._flows > 0
        return (
            np.concatenate([self._tails[ahead], self._heads[back]]),
            np.concatenate([self._heads[ahead], self._tails[back]]),
            np.concatenate([self._costs[ahead], -self._costs[back]]),
        )


def _joined(*arcs: tuple[ArrayLike, ...]) -> list[Ints]:
    """Kinds of arcs, each as tails, heads, room and costs, as one list of each."""
    columns = zip(*(np.broadcast_arrays(*kind) for kind in arcs), strict=True)
    return [np.concatenate(column) for column in columns]


def min_cost_flow(tails: Ints, heads: Ints, room: Ints, costs: Ints, supplies: Ints) -> Ints | None:
    """The flow on each arc, or None when the supplies cannot be met."""
    flow = ortools_flow.SimpleMinCostFlow()
    # The solver's time grows with the digits of the costs.
    costs = costs // max(1, int(np.gcd.reduce(costs)))
    arcs = flow.add_arcs_with_capacity_and_unit_cost(tails, heads, room, costs)
    flow.set_nodes_supplies(np.arange(len(supplies)), supplies)
    status = flow.solve()
    if status == flow.INFEASIBLE:
        return None
    if status != flow.OPTIMAL:
        raise InputError(
            "The scores are too large to optimise exactly at this size. "
            "Scale them down with smaller weights."
        )
    return ints(flow.flows(arcs))


def shortest_paths(tails: Ints, heads: Ints, costs: Ints, distance: Ints) -> Ints:
    """Lower each `distance` along the arcs, by Bellman and Ford's method. FAR is unreached.

    It gives the duals that OR-Tools keeps to itself.
    """
    leaving = Groups(tails, ints(np.arange(len(tails))), len(distance))
    changed = where(distance < FAR)
    while len(changed):
        arcs = leaving.of(changed)[1]
        offers, targets = distance[tails[arcs]] + costs[arcs], heads[arcs]
        better = offers < distance[targets]
        np.minimum.at(distance, targets[better], offers[better])
        changed = union(targets[better])
    return distance
