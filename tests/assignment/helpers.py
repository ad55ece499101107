"""Cases for the flows, an independent solver, and translation between plain pairs and keys."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
from ortools.linear_solver import pywraplp

from tests.oracle import Case
from tests.strategies import ruled_case


def keys_of(venue, pairs):
    papers, reviewers = venue.papers, venue.reviewers
    keys = [papers.index(p) * len(reviewers) + reviewers.index(r) for p, r in pairs]
    return np.array(sorted(keys), dtype=np.int64)


def assignment_of(venue, keys):
    """The chosen pairs and the forced ones, as the oracle takes them."""
    assignment = {paper: set() for paper in venue.papers}
    for paper, reviewer in zip(*venue.split(np.append(keys, venue.forced)), strict=True):
        assignment[venue.papers[paper]].add(venue.reviewers[reviewer])
    return assignment


def pairs_of(assignment):
    return {(paper, reviewer) for paper, panel in assignment.items() for reviewer in panel}


def total_of(case, assignment):
    return sum(case.total(paper, panel) for paper, panel in assignment.items())


def tied_case(seed):
    """A small venue with no rules, few different scores, forced pairs and minimum loads."""
    case, chance = ruled_case(seed).without_rules(), random.Random(seed)
    values = chance.choice([(1,), (0, 1), (1, 1, 2), (-1, 0, 1, 2)])
    return replace(case, scores={pair: chance.choice(values) for pair in case.scores})


def some_pairs(case, seed):
    """Pairs to keep, which may overfill panels and loads and break the rules."""
    chance = random.Random(seed)
    pairs = sorted(pair for pair in case.scores if case.usable(*pair) and pair not in case.forced)
    return set(chance.sample(pairs, round(len(pairs) * chance.choice([0.2, 0.4, 0.6]))))


def wide_case(seed, papers=40, people=45):
    """Too large for brute force. All want the same reviewers, so short lists are not enough."""
    chance = random.Random(seed)
    reviewers = [f"R{i}" for i in range(people)]
    fame = {reviewer: chance.randrange(20) for reviewer in reviewers}
    authors = {f"P{i}": chance.sample(reviewers, chance.choice([1, 1, 2])) for i in range(papers)}
    scored = chance.choice([0.5, 1])
    return Case(
        scores={
            (paper, r): (chance.randint(-5, 25) + fame[r]) * (chance.random() < scored)
            for paper in authors
            for r in reviewers
        },
        authors=authors,
        demands={paper: chance.choice([2, 3, 3]) for paper in authors},
        maximums={reviewer: chance.choice([3, 3, 4]) for reviewer in reviewers},
        minimum=seed % 2,
        zeros=seed % 3 > 0,
        attributes={
            "institution": {
                r: chance.sample("ABCDEFGHI", chance.choice([1, 1, 2])) for r in reviewers
            },
            "region": {r: [chance.choice("NESWC")] for r in reviewers},
            "rank": {r: ["senior" if fame[r] < 8 else "junior"] for r in reviewers},
        },
    )


def best_by_scip(case, kept=frozenset(), *, evenly=False):
    """The most kept pairs, then the best total, then the least sum of squared loads.

    It is a plain integer program over all pairs, for cases with no forced pair. None if it has
    no solution.
    """
    solver = pywraplp.Solver.CreateSolver("SCIP")
    x = {pair: solver.BoolVar("") for pair in case.scores if case.usable(*pair)}

    def members(paper, attribute, value):
        holders = [r for r, values in case.attributes[attribute].items() if value in values]
        return solver.Sum(x.get((paper, r), 0) for r in holders)

    for paper, demand in case.demands.items():
        solver.Add(solver.Sum(x.get((paper, r), 0) for r in case.maximums) == demand)
        for attribute in case.distinct:
            for value in sorted(set().union(*case.attributes[attribute].values())):
                solver.Add(members(paper, attribute, value) <= 1)
        for least, *group in case.at_least:
            solver.Add(members(paper, *group) >= least)
        for most, *group in case.at_most:
            solver.Add(members(paper, *group) <= most)
    squares = []
    for reviewer, most in case.maximums.items():
        least = case.minimum * any((p, reviewer) in x for p in case.demands)
        steps = [solver.NumVar(int(step < least), 1, "") for step in range(most)]
        solver.Add(solver.Sum(x.get((p, reviewer), 0) for p in case.demands) == solver.Sum(steps))
        squares += [(2 * step + 1) * taken for step, taken in enumerate(steps)]
    for (p, a), (q, b) in combinations(x, 2) if case.no_mutual else ():
        if a in case.authors[q] and b in case.authors[p]:
            solver.Add(x[p, a] + x[q, b] <= 1)
    aims = [[x[pair] for pair in sorted(kept)], [case.scores[pair] * x[pair] for pair in x]]
    reached, exactly = [], pywraplp.MPSolverParameters()
    exactly.SetDoubleParam(exactly.RELATIVE_MIP_GAP, 0)
    for terms in aims + [[-square for square in squares]] * evenly:
        if terms:
            solver.Maximize(solver.Sum(terms))
            if solver.Solve(exactly) != solver.OPTIMAL:
                return None
        reached.append(round(solver.Objective().Value()) if terms else 0)
        solver.Add(solver.Sum(terms) >= reached[-1])
    return tuple(map(abs, reached))
