"""The flow sees a short list of pairs. A linear program over all of them is the truth."""

import numpy as np
import pytest
from ortools.linear_solver import pywraplp

from cobra_matcher import match
from tests.strategies import wide_venue


def best_total(venue, scores, usable):
    program = pywraplp.Solver.CreateSolver("GLOP")
    papers = [program.Constraint(need, need) for need in venue.demands.tolist()]
    minimums = (venue.minimums * usable.any(axis=0)).tolist()
    loads = [
        program.Constraint(*ends) for ends in zip(minimums, venue.maximums.tolist(), strict=True)
    ]
    for paper, reviewer in np.argwhere(usable):
        pair = program.NumVar(0, 1, "")
        papers[paper].SetCoefficient(pair, 1)
        loads[reviewer].SetCoefficient(pair, 1)
        program.Objective().SetCoefficient(pair, scores[paper, reviewer] / 10**6)
    program.Objective().SetMaximization()
    assert program.Solve() == program.OPTIMAL
    return round(program.Objective().Value())


@pytest.mark.parametrize("allow_zeros", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_the_best_total_is_exact(allow_zeros, seed):
    venue, scores, usable = wide_venue(seed, 100, 120, allow_zeros=allow_zeros, dense=seed > 6)
    found = match(venue, "TPMS", seed=seed, time_limit=0)
    assert found.audit.total_score == best_total(venue, scores, usable)


@pytest.mark.parametrize("seed", range(4))
def test_unscored_pairs_fill_a_venue_with_almost_no_scores(seed):
    venue, scores, usable = wide_venue(seed, 100, 120, allow_zeros=True, scored=0.005)
    assert match(venue, "TPMS", time_limit=0).audit.total_score == best_total(venue, scores, usable)
