"""Dependent rounding: a whole flow, drawn so that its mean is a given fractional one.

Flows are whole multiples of 1/`scale`. An even scale is halved by moving one unit, at random,
around cycles of the arcs with an odd flow. An odd scale is made even by splitting off one whole
flow, which is the result with probability 1/`scale`. Neither step changes any arc's mean or any
node's balance, and each arc ends at its flow rounded down or up, so whole bounds still hold.
"""

import numpy as np

from cobra_matcher.model.arrays import Ints, ints, tally, where
from cobra_matcher.optim.flows import FlowNetwork


def round_flow(
    tails: Ints, heads: Ints, flows: Ints, scale: int, random: np.random.Generator
) -> Ints:
    """Whole flows with mean `flows / scale`. Each node's balance must be a multiple of `scale`."""
    common = int(np.gcd.reduce(flows, initial=scale))
    scale //= common
    whole, parts = np.divmod(flows // common, scale)
    arcs = random.permutation(where(parts > 0))  # those that are still fractional
    parts = parts[arcs]
    while len(arcs):
        if scale % 2:
            split_off = _any_rounding(tails[arcs], heads[arcs], parts, scale)
            if random.integers(scale) == 0:
                whole[arcs] += split_off
                break
            parts, scale = parts - split_off, scale - 1
        else:
            odd = where(parts % 2 == 1)
            parts[odd] += _random_cycles(tails[arcs[odd]], heads[arcs[odd]], random)
            parts, scale = parts // 2, scale // 2
        whole[arcs[parts == scale]] += 1
        fractional = (parts > 0) & (parts < scale)
        arcs, parts = arcs[fractional], parts[fractional]
    return ints(whole)


def _any_rounding(tails: Ints, heads: Ints, parts: Ints, scale: int) -> Ints:
    """A flow of 0 or 1 on each arc, with the balances of `parts / scale`. One always exists."""
    nodes = int(max(tails.max(), heads.max())) + 1
    balances = tally(tails, nodes, parts) - tally(heads, nodes, parts)
    flow = FlowNetwork(tails, heads, np.ones_like(parts), balances // scale).max_flow()
    assert not flow.source_side.any(), "a fractional flow with whole balances has a whole one"
    return flow.flows


def _random_cycles(tails: Ints, heads: Ints, random: np.random.Generator) -> Ints:
    """+1 or −1 for each arc, as a cycle passes along or against it. Each node has an even degree.

    End `2 * arc` is an arc's tail, and the next its head. A walk that enters an arc at one end
    leaves at the other, and enters the end that is paired with that one at its node.
    """
    by_node = np.argsort(np.stack([tails, heads], axis=1).ravel(), kind="stable")
    paired = np.empty_like(by_node)
    paired[by_node[0::2]], paired[by_node[1::2]] = by_node[1::2], by_node[0::2]
    walks = _least_on_cycle(ints(paired[np.arange(len(paired)) ^ 1]))
    along, against = walks[0::2], walks[1::2]  # the same cycle, walked in its two directions
    reversed_cycles = random.integers(2, size=len(walks), dtype=bool)
    return np.where((along < against) ^ reversed_cycles[np.minimum(along, against)], 1, -1)


def _least_on_cycle(following: Ints) -> Ints:
    """For each element of a permutation, the least on its cycle, found in doubling leaps."""
    least = ints(np.arange(len(following)))
    while ((ahead := least[following]) < least).any():
        least, following = np.minimum(least, ahead), following[following]
    return least
