"""The best total under rules, against brute force and against a plain integer program."""

import random
from dataclasses import replace
from itertools import combinations

import pytest

from cobra_matcher import NoSolutionError, make_venue
from cobra_matcher.assignment.best_total import best_flow
from cobra_matcher.assignment.cpsat_model import AssignmentModel
from cobra_matcher.assignment.side_constraints import dive, reduced_cost_fixing
from cobra_matcher.model.arrays import ints
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.scores import SCALE
from cobra_matcher.model.validity import breaches
from tests.assignment.helpers import assignment_of, best_by_scip, total_of, wide_case
from tests.strategies import ruled_case

RULES = [
    {"distinct": ["institution"], "at_least": [(1, "rank", "senior")]},
    {"distinct": ["institution", "region"]},
    {"at_most": [(1, "rank", "junior")], "at_least": [(1, "region", "N")]},
    {"no_mutual": True},
    {"distinct": ["institution"], "at_least": [(1, "rank", "senior")], "no_mutual": True},
    {"distinct": ["region"], "at_most": [(2, "rank", "junior")], "no_mutual": True},
]


def test_validity_impossibility_and_the_total_agree_with_brute_force():
    solved = ruled_out = 0
    for seed in range(240):
        case = ruled_case(seed)
        venue, valid = case.venue(), list(case.valid_assignments())
        if not valid:
            with pytest.raises(NoSolutionError) as error:
                best_flow(Rankings(venue, seed))
            if next(case.without_rules().valid_assignments(), None):
                assert any(f"“{name}”" in str(error.value) for name in venue.rules.names)
                ruled_out += 1
            continue
        flow = best_flow(Rankings(venue, seed))
        found, best = assignment_of(venue, flow.pairs), max(total_of(case, one) for one in valid)
        assert found in valid
        assert total_of(case, found) == best
        assert flow.ceiling + venue.forced_scores.sum() == best * SCALE
        solved += 1
    assert solved > 50
    assert ruled_out > 30


@pytest.mark.parametrize("seed", range(len(RULES)))
def test_the_total_is_exact_beyond_the_short_list(seed):
    case = replace(wide_case(seed), **RULES[seed])
    venue, best = case.venue(), best_by_scip(case)
    if best is None:
        with pytest.raises(NoSolutionError):
            best_flow(Rankings(venue, seed))
        return
    flow = best_flow(Rankings(venue, seed))
    assert not breaches(venue, flow.pairs)
    assert venue.scores.of(flow.pairs).sum() == flow.ceiling == best[1] * SCALE
    assert flow.rule_free == best_by_scip(case.without_rules())[1] * SCALE


@pytest.mark.parametrize("seed", range(1, 4))
def test_without_a_proof_the_ceiling_still_holds(seed, monkeypatch):
    no_proof = replace(reduced_cost_fixing.CP_SAT, proving_pairs=0, polishing_pairs=80)
    monkeypatch.setattr(reduced_cost_fixing, "CP_SAT", no_proof)
    case = replace(friendly(wide_case(seed, 16, 19), seed), distinct=["institution"])
    venue, best = case.venue(), best_by_scip(case)[1] * SCALE
    flow = best_flow(Rankings(venue, seed))
    assert not breaches(venue, flow.pairs)
    assert 0.97 * best <= venue.scores.of(flow.pairs).sum() <= best <= flow.ceiling <= 1.03 * best


def test_cp_sat_takes_over_from_a_failed_dive(monkeypatch):
    monkeypatch.setattr(dive, "DIVE", replace(dive.DIVE, most_backtracks=-1))
    case = friendly(wide_case(2, 12, 14), 2)
    venue = case.venue()
    flow = best_flow(Rankings(venue, 0))
    assert venue.scores.of(flow.pairs).sum() == flow.ceiling == best_by_scip(case)[1] * SCALE


@pytest.mark.parametrize(("size", "settled"), [(1 << 59, True), (1 << 61, False)])
def test_gains_too_large_for_cp_sat_leave_the_question_open(size, settled):
    venue = make_venue({"P": dict.fromkeys("ABCD", 1)}, num_reviewers=1, max_papers_default=1)
    model = AssignmentModel(venue, ints(range(4)))
    model.require(size + ints(range(4)), above=0)
    result = model.solve(1)
    assert (result.pairs is not None, result.proven) == (settled, settled)


def friendly(case, seed):
    """With no mutual pairs, although many people are each other's best reviewers."""
    chance, scores = random.Random(seed), dict(case.scores)
    for (p, mine), (q, yours) in combinations(case.authors.items(), 2):
        if chance.random() < 0.2:
            scores[p, yours[0]], scores[q, mine[0]] = chance.randint(50, 60), chance.randint(50, 60)
    return replace(case, scores=scores, no_mutual=True)
