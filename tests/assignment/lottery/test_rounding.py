import numpy as np
import pytest

from cobra_matcher.assignment.lottery.fractional import CERTAIN
from cobra_matcher.assignment.lottery.rounding import round_flow


def mixed_matchings(scale, random):
    """A fractional matching of 5 nodes with 5 others, as tails, heads and flows."""
    weights = np.diff([0, *np.sort(random.integers(scale, size=5)), scale])
    flows = sum(weight * random.permutation(np.eye(5, dtype=np.int64)) for weight in weights)
    tails, heads = np.divmod(np.arange(25), 5)
    return tails, heads + 5, flows.ravel()


@pytest.mark.parametrize(("scale", "runs"), [(3, 500), (10, 500), (CERTAIN, 40)])
def test_each_arc_keeps_its_mean_and_each_node_its_balance(scale, runs):
    random = np.random.default_rng(scale)
    tails, heads, flows = mixed_matchings(scale, random)
    draws = np.array([round_flow(tails, heads, flows, scale, random) for _ in range(runs)])
    assert (draws.reshape(-1, 5, 5).sum(axis=1) == 1).all()
    assert (draws.reshape(-1, 5, 5).sum(axis=2) == 1).all()
    mean = flows / scale
    assert (abs(draws.mean(axis=0) - mean) <= 4 * np.sqrt(mean * (1 - mean) / runs)).all()
