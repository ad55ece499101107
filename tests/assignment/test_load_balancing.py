"""Ties go to the less loaded reviewer, at no cost in score."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from cobra_matcher import make_venue, match
from cobra_matcher.assignment.best_total import best_flow
from cobra_matcher.assignment.load_balancing import balance_loads
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.scores import SCALE
from cobra_matcher.model.validity import breaches
from tests.assignment.helpers import (
    assignment_of,
    best_by_scip,
    keys_of,
    pairs_of,
    tied_case,
    total_of,
    wide_case,
)
from tests.strategies import ruled_case


def loads(assignment):
    return Counter(reviewer for _, reviewer in pairs_of(assignment))


def squares(assignment):
    return sum(load**2 for load in loads(assignment).values())


def panel_scores(case, assignment):
    return {p: sorted(case.score(p, r) for r in panel) for p, panel in assignment.items()}


@pytest.mark.parametrize("solver", ["TPMS", "PR4A", "CoBRA", "CoBRAPlus"])
@pytest.mark.parametrize("seed", range(3))
def test_equal_scores_give_one_paper_each(solver, seed):
    scores = {f"P{i}": dict.fromkeys("ABCD", 1) for i in range(4)}
    found = match(make_venue(scores, num_reviewers=1, max_papers_default=4), solver, seed=seed)
    assert loads(found.assignment) == dict.fromkeys("ABCD", 1)


def test_the_best_total_has_the_most_even_loads_by_brute_force():
    choices = 0
    for seed in range(100):
        case = tied_case(seed)
        if valid := list(case.valid_assignments()):
            venue = case.venue()
            found = assignment_of(venue, best_flow(Rankings(venue, seed)).pairs)
            merits = sorted({(-total_of(case, other), squares(other)) for other in valid})
            assert found in valid
            assert (-total_of(case, found), squares(found)) == merits[0]
            choices += len(merits) > 1 and merits[0][0] == merits[1][0]
    assert choices > 15


@pytest.mark.parametrize("seed", range(4))
def test_ties_beyond_the_short_list_are_found(seed):
    case = wide_case(seed)
    bids = {pair: score // 16 for pair, score in case.scores.items()}
    case = replace(case, scores=bids, zeros=True, maximums=dict.fromkeys(case.maximums, 6))
    venue = case.venue()
    found = assignment_of(venue, best_flow(Rankings(venue, seed)).pairs)
    assert (0, total_of(case, found), squares(found)) == best_by_scip(case, evenly=True)


def test_a_finished_assignment_keeps_its_scores_and_its_fixed_pairs():
    changes = 0
    for seed in range(100):
        case = tied_case(seed)
        if valid := list(case.valid_assignments()):
            venue, before = case.venue(), max(valid, key=squares)
            pairs = keys_of(venue, pairs_of(before) - case.forced)
            fixed = pairs_of(assignment_of(venue, pairs[:1]))
            after = assignment_of(venue, balance_loads(Rankings(venue, seed), pairs, pairs[:1]))
            equals = [
                other
                for other in valid
                if panel_scores(case, other) == panel_scores(case, before)
                and fixed <= pairs_of(other)
            ]
            assert after in equals
            assert squares(after) == min(map(squares, equals))
            assert after == before or squares(after) < squares(before)
            changes += after != before
    assert changes > 15


def test_evening_keeps_the_rules():
    changes = 0
    for seed in range(150):
        case = ruled_case(seed)
        case = replace(case, scores=dict.fromkeys(case.scores, 1))
        if valid := list(case.valid_assignments()):
            venue, before = case.venue(), max(valid, key=squares)
            pairs = keys_of(venue, pairs_of(before) - case.forced)
            after = assignment_of(venue, balance_loads(Rankings(venue, seed), pairs))
            assert after in valid
            changes += squares(after) < squares(before)
    assert changes > 15


def test_evening_makes_no_mutual_pair_among_the_new_ones():
    case = wide_case(0, papers=60, people=20)
    case = replace(case, scores=dict.fromkeys(case.scores, 1), no_mutual=True)
    venue = replace(case, maximums=dict.fromkeys(case.maximums, 30)).venue()
    pairs = best_flow(Rankings(venue, 0)).pairs
    assert not breaches(venue, pairs)
    assert venue.loads(pairs).max() - venue.loads(pairs).min() <= 2


def test_ties_are_evened_within_floors():
    scores = {f"P{i}": dict.fromkeys("ABCD", 1) | {"E": 0.5} for i in range(4)}
    venue = make_venue(scores, num_reviewers=1, max_papers_default=4)
    start, floors = keys_of(venue, [(paper, "A") for paper in scores]), np.full((4, 1), SCALE)
    for seed in range(3):
        flow = best_flow(Rankings(venue, seed), start=start, floors=floors)
        assert venue.loads(flow.pairs).tolist() == [1, 1, 1, 1, 0]
