"""Network flows on OR-Tools: maximum flow with its minimum cut, and min-cost flow with its duals.

Ties between optimal flows follow the order of the arcs, so callers keep that order fixed.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from ortools.graph.python.max_flow import SimpleMaxFlow
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from cobra_matcher.model.arrays import Bools, Groups, Ints, ints, mask_of, union, where
from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message

UNREACHED = 1 << 61  # a distance
COST_RANGE = 1 << 59  # what the min-cost solver can take, for a cost times the nodes


@dataclass(frozen=True)
class MaxFlow:
    """The flow on each arc, and the sides of minimum cuts. Both are empty if all supply is sent."""

    flows: Ints
    source_side: Bools  # the nodes that unsent supply can reach
    sink_side: Bools  # the nodes that can reach unmet need


@dataclass(frozen=True)
class FlowNetwork:
    """Arcs with capacities, and each node's supply. A negative supply is a need."""

    tails: Ints
    heads: Ints
    capacities: Ints
    supplies: Ints

    @staticmethod
    def of(supplies: Ints, *arcs: tuple[ArrayLike, ArrayLike, ArrayLike]) -> "FlowNetwork":
        """Join kinds of arcs, each as (tails, heads, capacities). A number stands for all."""
        columns = zip(*(np.broadcast_arrays(*kind) for kind in arcs), strict=True)
        tails, heads, capacities = map(np.concatenate, columns)
        return FlowNetwork(tails, heads, capacities, supplies)

    def max_flow(self) -> MaxFlow:
        """Send as much of the supply as the arcs and the needs allow."""
        source, sink = len(self.supplies), len(self.supplies) + 1
        givers, takers = where(self.supplies > 0), where(self.supplies < 0)
        solver = SimpleMaxFlow()
        arcs = solver.add_arcs_with_capacity(self.tails, self.heads, self.capacities)
        solver.add_arcs_with_capacity(np.full_like(givers, source), givers, self.supplies[givers])
        solver.add_arcs_with_capacity(takers, np.full_like(takers, sink), -self.supplies[takers])
        solver.add_arc_with_capacity(source, sink, 0)  # both must exist, even with nothing to send
        status = solver.solve(source, sink)
        assert status == solver.OPTIMAL, "the supplies are far below the solver's range"
        near_source = ints(solver.get_source_side_min_cut())
        near_sink = ints(solver.get_sink_side_min_cut() if len(near_source) > 1 else ())
        sides = (mask_of(side, sink + 1)[:source] for side in (near_source, near_sink))
        return MaxFlow(ints(solver.flows(arcs)), *sides)

    def min_cost_flow(self, costs: Ints, purpose: str = "optimise") -> Ints | None:
        """The flow on each arc, or None when the supplies cannot be met.

        The `purpose` goes into the error for costs that are out of the solver's range.
        """
        solver = SimpleMinCostFlow()
        # The solver's time grows with the digits of the costs.
        costs = costs // max(1, int(np.gcd.reduce(costs)))
        arcs = solver.add_arcs_with_capacity_and_unit_cost(
            self.tails, self.heads, self.capacities, costs
        )
        solver.set_nodes_supplies(np.arange(len(self.supplies)), self.supplies)
        status = solver.solve()
        if status == solver.INFEASIBLE:
            return None
        if status != solver.OPTIMAL:
            text = (
                f"The scores are too large to {purpose} exactly at this size. "
                "Scale them down with smaller weights."
            )
            raise InputError(Message("scores_too_large", text))
        return ints(solver.flows(arcs))

    def potentials(self, costs: Ints, flows: Ints, sink: int) -> Ints:
        """The duals of a min-cost flow, with 0 at the `sink`, into which the nodes before it drain.

        OR-Tools does not give them, so they are found as distances in the residual network.
        An arc's reduced cost is its cost, plus its tail's potential, less its head's.
        """
        start = np.full(len(self.supplies), UNREACHED, dtype=np.int64)
        # Any start gives valid duals. A node that has a need of its own may lie above the sink.
        start[:sink] = (self.supplies[:sink] < 0) * np.ptp(costs)
        start[sink] = 0
        ahead, back = flows < self.capacities, flows > 0
        distances = shortest_paths(
            np.concatenate([self.tails[ahead], self.heads[back]]),
            np.concatenate([self.heads[ahead], self.tails[back]]),
            np.concatenate([costs[ahead], -costs[back]]),
            start,
        )
        return ints(distances - distances[sink])


@dataclass(frozen=True)
class MaxBMatching:
    """The `chosen` pairs. Any takers that are `short` are a Hall violator, with `full` givers."""

    chosen: Bools
    short: Bools
    full: Bools


def max_b_matching(needs: Ints, offers: Ints, takers: Ints, givers: Ints) -> MaxBMatching:
    """Meet as many `needs` as the `offers` allow, along the pairs (takers[i], givers[i])."""
    supplies = np.concatenate([needs.clip(0), -offers.clip(0)])
    flow = FlowNetwork(takers, len(needs) + givers, np.ones_like(takers), supplies).max_flow()
    return MaxBMatching(flow.flows > 0, *np.split(flow.source_side, [len(needs)]))


def shortest_paths(tails: Ints, heads: Ints, costs: Ints, distance: Ints) -> Ints:
    """Lower each `distance` along the arcs, by Bellman and Ford's method."""
    leaving = Groups(tails, ints(np.arange(len(tails))), len(distance))
    changed = where(distance < UNREACHED)
    while len(changed):
        arcs = leaving.of(changed)[1]
        offers, targets = distance[tails[arcs]] + costs[arcs], heads[arcs]
        better = offers < distance[targets]
        np.minimum.at(distance, targets[better], offers[better])
        changed = union(targets[better])
    return distance
