"""Each answer comes with a certificate, which these tests check without a solver."""

import numpy as np
import pytest

from cobra_matcher import InputError
from cobra_matcher.model.arrays import ints, tally
from cobra_matcher.optim.flows import FlowNetwork, max_b_matching


def test_a_b_matching_is_full_or_falls_short_by_what_its_hall_violator_lacks():
    random, shortfalls = np.random.default_rng(0), set()
    for _ in range(100):
        needs, offers = random.integers(3, size=5), random.integers(4, size=6)
        takers, givers = np.nonzero(random.random((5, 6)) < 0.5)
        found = max_b_matching(needs, offers, takers, givers)
        assert (tally(takers[found.chosen], 5) <= needs).all()
        assert (tally(givers[found.chosen], 6) <= offers).all()
        within_reach = offers[found.full].sum() + (found.short[takers] & ~found.full[givers]).sum()
        shortfall = needs.sum() - found.chosen.sum()
        assert needs[found.short].sum() - within_reach == shortfall
        shortfalls.add(shortfall)
    assert {0, 1, 2} <= shortfalls


def test_no_residual_arc_of_a_min_cost_flow_has_a_negative_reduced_cost():
    random, solved = np.random.default_rng(0), 0
    for _ in range(100):
        papers, reviewers = np.nonzero(random.random((4, 5)) < 0.6)
        minimums, sink = random.integers(2, size=5), 5
        supplies = np.concatenate([-minimums, [minimums.sum() - 8], [2] * 4])
        network = FlowNetwork.of(supplies, (6 + papers, reviewers, 1), (np.arange(5), sink, 2))
        costs = np.pad(random.integers(-9, 9, len(papers)), (0, 5))
        flows = network.min_cost_flow(costs)
        assert (flows is None) == network.max_flow().source_side.any()
        if flows is not None:
            sent = tally(network.tails, 10, flows) - tally(network.heads, 10, flows)
            assert (sent == supplies).all()
            potentials = network.potentials(costs, flows, sink)
            reduced = costs + potentials[network.tails] - potentials[network.heads]
            assert (reduced[flows < network.capacities] >= 0).all()
            assert (reduced[flows > 0] <= 0).all()
            solved += 1
    assert 20 < solved < 100


def test_costs_beyond_the_solvers_range_are_refused():
    network = FlowNetwork(ints([0, 0]), ints([1, 1]), ints([1, 1]), ints([1, -1]))
    with pytest.raises(InputError) as refusal:
        network.min_cost_flow(ints([1, (1 << 62) + 1]))
    assert refusal.value.code == "scores_too_large"
