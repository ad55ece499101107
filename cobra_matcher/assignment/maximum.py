"""Maximum flows: between two sides, with the minimum cut, and along chains."""

from dataclasses import dataclass

import numpy as np
from ortools.graph.python import max_flow

from cobra_matcher.model.arrays import Bools, Ints, ints, mask_of, where


@dataclass(frozen=True)
class Cut:
    """A maximum flow: its pairs, and the nodes that an unmet need can still reach."""

    chosen: Bools
    needy: Bools
    reached: Bools


def fill(needs: Ints, offers: Ints, takers: Ints, givers: Ints) -> Cut:
    """Meet as many `needs` as the `offers` allow, along the pairs (takers[i], givers[i])."""
    left, right = np.arange(len(needs)), len(needs) + np.arange(len(offers))
    source, sink = len(needs) + len(offers), len(needs) + len(offers) + 1
    flow = max_flow.SimpleMaxFlow()
    arcs = flow.add_arcs_with_capacity(takers, right[givers], np.ones_like(takers))
    flow.add_arcs_with_capacity(np.full_like(left, source), left, needs)
    flow.add_arcs_with_capacity(right, np.full_like(right, sink), offers)
    flow.solve(source, sink)
    side = mask_of(ints(flow.get_source_side_min_cut()), sink + 1)
    return Cut(flow.flows(arcs) > 0, side[left], side[right])


def pass_on(surplus: Ints, tails: Ints, heads: Ints) -> Bools:
    """Which arcs, each good for one unit, carry the most from nodes above 0 to nodes below it."""
    source, sink = len(surplus), len(surplus) + 1
    above, below = where(surplus > 0), where(surplus < 0)
    flow = max_flow.SimpleMaxFlow()
    arcs = flow.add_arcs_with_capacity(tails, heads, np.ones_like(tails))
    flow.add_arcs_with_capacity(np.full_like(above, source), above, surplus[above])
    flow.add_arcs_with_capacity(below, np.full_like(below, sink), -surplus[below])
    flow.solve(source, sink)
    return ints(flow.flows(arcs)) > 0
