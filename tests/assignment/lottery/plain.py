"""The best lottery as a plain linear program over every pair, and venues with limits."""

from dataclasses import replace

import numpy as np
from ortools.linear_solver import pywraplp

from cobra_matcher.model.limits import Limits


def limited(venue, default, own=None):
    """The venue with a limit for all pairs, and `own` limits by (paper, reviewer)."""
    papers, reviewers = venue.papers, venue.reviewers
    keyed = sorted(
        (papers.index(paper) * len(reviewers) + reviewers.index(reviewer), limit)
        for (paper, reviewer), limit in (own or {}).items()
    )
    keys = np.array([key for key, _ in keyed], dtype=np.int64)
    return replace(venue, limits=Limits(default, keys, np.array([float(v) for _, v in keyed])))


def best_expected(case, limit_of, gain=None):
    """The greatest expected total of an oracle's case, or None. It leaves out `no_mutual`."""
    program = pywraplp.Solver.CreateSolver("GLOP")
    x = {}
    for pair in ((p, r) for p in case.demands for r in case.maximums):
        if pair in case.forced:
            x[pair] = program.NumVar(1, 1, "")
        else:
            x[pair] = program.NumVar(0, limit_of(pair) * case.usable(*pair), "")
    for paper, demand in case.demands.items():
        program.Add(sum(x[paper, r] for r in case.maximums) == demand)
        fixed = case.fixed(paper)
        ones = [(1, name, value) for name in case.distinct for value in case.values(name)]
        for number, name, value in ones + case.at_most:
            group = case.holders(name, value)
            program.Add(sum(x[paper, r] for r in group) <= max(number, len(group & fixed)))
        for number, name, value in case.at_least:
            group = case.holders(name, value)
            least = min(number, len(group & fixed) + demand - len(fixed))
            program.Add(sum(x[paper, r] for r in group) >= least)
    for reviewer, most in case.maximums.items():
        able = any(case.usable(paper, reviewer) for paper in case.demands)
        load = sum(x[p, reviewer] for p in case.demands)
        program.Add(load <= most)
        program.Add(load >= min(case.minimums.get(reviewer, case.minimum), most) * able)
    gain = gain or (lambda pair: case.score(*pair))
    program.Maximize(sum(gain(pair) * share for pair, share in x.items()))
    return program.Objective().Value() if program.Solve() == program.OPTIMAL else None
