"""The flow of probability from papers to reviewers, along listed pairs and within their caps.

The nodes are the reviewers, a sink, the papers, and then the cells (see `PanelBounds`). A paper's
flow passes through its cell for each nested group of a reviewer, from the outermost inward.
"""

from dataclasses import dataclass

import numpy as np
from ortools.graph.python import max_flow, min_cost_flow

from cobra_matcher.assignment.lottery.caps import CERTAIN
from cobra_matcher.assignment.lottery.nesting import Nest
from cobra_matcher.assignment.network import FAR, shortest_paths
from cobra_matcher.model.arrays import Bools, Ints, contains, ints, mask_of, tally, union, where
from cobra_matcher.model.errors import InputError
from cobra_matcher.model.rules import NO_GROUP
from cobra_matcher.model.venue import Venue


@dataclass(frozen=True)
class Routed:
    """A maximum flow. Unmet supply can reach the `stuck` nodes; the `wanting` reach unmet need."""

    flows: Ints
    stuck: Bools
    wanting: Bools


def route(tails: Ints, heads: Ints, room: Ints, supplies: Ints) -> Routed:
    """Carry as much of the positive `supplies` as possible to the negative ones."""
    source, target = len(supplies), len(supplies) + 1
    givers, takers = where(supplies > 0), where(supplies < 0)
    flow = max_flow.SimpleMaxFlow()
    arcs = flow.add_arcs_with_capacity(tails, heads, room)
    flow.add_arcs_with_capacity(np.full_like(givers, source), givers, supplies[givers])
    flow.add_arcs_with_capacity(takers, np.full_like(takers, target), -supplies[takers])
    flow.add_arc_with_capacity(source, target, 0)  # both must exist, even with nothing to carry
    status = flow.solve(source, target)
    assert status == flow.OPTIMAL, "the supplies are far below the solver's range"
    sides = flow.get_source_side_min_cut(), flow.get_sink_side_min_cut()
    stuck, wanting = (mask_of(ints(side), target + 1)[:source] for side in sides)
    return Routed(ints(flow.flows(arcs)), stuck, wanting)


class CappedNetwork:
    """The arcs over these sorted `pairs`, which come first. Lower bounds are in the supplies."""

    def __init__(self, venue: Venue, nest: Nest, pairs: Ints, caps: Ints) -> None:
        self._venue, self._nest, self.pairs = venue, nest, pairs
        self.sink = len(venue.reviewers)
        self._groups = max(venue.panel_bounds.size, 1)
        self._cells = self._cells_in_use()
        cell_papers, cell_groups = np.divmod(self._cells, self._groups)
        self.paper_of = np.concatenate([np.arange(len(venue.papers)), cell_papers])  # past the sink
        cell_nodes = self.node(cell_papers, cell_groups)
        outer_nodes = self.node(cell_papers, nest.parent[cell_groups])
        least = venue.panel_bounds.open_least(self._cells)
        most = np.minimum(
            venue.panel_bounds.open_most(self._cells), venue.open_demands[cell_papers]
        )
        reviewers, minimums = ints(np.arange(self.sink)), venue.open_minimums
        self.tails = np.concatenate([self.entry(pairs), outer_nodes, reviewers])
        self.heads = np.concatenate(
            [venue.split(pairs)[1], cell_nodes, np.full_like(reviewers, self.sink)]
        )
        spare = np.concatenate([most - least, venue.open_maximums - minimums])
        self.room = np.concatenate([caps, spare * CERTAIN])
        above_minimums = venue.open_demands.sum() - minimums.sum()
        supplies = np.concatenate([-minimums, [-above_minimums], venue.open_demands, least])
        self.supplies = (supplies - tally(outer_nodes, len(supplies), least)) * CERTAIN

    def node(self, papers: Ints, groups: Ints) -> Ints:
        """Each paper's node for a group: its cell, the nearest one around it, or the paper."""
        nodes, first_cell = self.sink + 1 + papers, self.sink + 1 + len(self._venue.papers)
        rows = where(groups != NO_GROUP)
        groups = groups[rows]
        while len(rows):
            cells = papers[rows] * self._groups + groups
            found = contains(self._cells, cells)
            nodes[rows[found]] = first_cell + np.searchsorted(self._cells, cells[found])
            outer = np.where(found, NO_GROUP, self._nest.parent[groups])
            rows, groups = rows[outer != NO_GROUP], outer[outer != NO_GROUP]
        return nodes

    def entry(self, keys: Ints) -> Ints:
        """The node from which each pair leaves, or would if it were listed."""
        papers, reviewers = self._venue.split(keys)
        return self.node(papers, self._nest.innermost[reviewers])

    def fill(self) -> Routed:
        """Meet as much of the demands and the minimums as the caps allow."""
        return route(self.tails, self.heads, self.room, self.supplies)

    def maximise(self, gains: Ints) -> tuple[Ints, Ints]:
        """The flows with the greatest gain, and each node's potential, if all can be filled.

        An unlisted pair would add to the gain if its own exceeds its entry's potential less its
        reviewer's.
        """
        costs = np.concatenate([-gains, np.zeros(len(self.tails) - len(gains), dtype=np.int64)])
        flow = min_cost_flow.SimpleMinCostFlow()
        # The solver's time grows with the digits of the costs.
        reduced = costs // max(1, int(np.gcd.reduce(costs)))
        arcs = flow.add_arcs_with_capacity_and_unit_cost(self.tails, self.heads, self.room, reduced)
        flow.set_nodes_supplies(np.arange(len(self.supplies)), self.supplies)
        status = flow.solve()
        assert status != flow.INFEASIBLE, "the list was widened until it could be filled"
        if status != flow.OPTIMAL:
            raise InputError(
                "The scores are too large to draw a lottery exactly at this size. "
                "Scale them down with smaller weights."
            )
        flows = ints(flow.flows(arcs))
        return flows, self._potentials(flows, costs)

    def _potentials(self, flows: Ints, costs: Ints) -> Ints:
        start = np.full(len(self.supplies), FAR, dtype=np.int64)
        # Any start gives valid duals. A reviewer held at her minimum may be worth less than 0.
        start[: self.sink] = (self._venue.open_minimums > 0) * np.ptp(costs)
        start[self.sink] = 0
        ahead, back = flows < self.room, flows > 0
        distances = shortest_paths(
            np.concatenate([self.tails[ahead], self.heads[back]]),
            np.concatenate([self.heads[ahead], self.tails[back]]),
            np.concatenate([costs[ahead], -costs[back]]),
            start,
        )
        return ints(distances - distances[self.sink])

    def _cells_in_use(self) -> Ints:
        """The cells of the listed pairs, the required ones, and those around them."""
        papers, reviewers = self._venue.split(self.pairs)
        reviewed, required = where(self._venue.open_demands > 0), self._nest.required
        papers = np.concatenate([papers, np.repeat(reviewed, len(required))])
        groups = np.concatenate([self._nest.innermost[reviewers], np.tile(required, len(reviewed))])
        cells = ints()
        while (inside := groups != NO_GROUP).any():
            papers, groups = papers[inside], groups[inside]
            cells = union(cells, papers * self._groups + groups)
            groups = self._nest.parent[groups]
        return cells
