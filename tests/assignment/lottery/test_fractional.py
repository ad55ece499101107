"""The capped flow against a plain linear program."""

import random
from collections import Counter

import numpy as np
import pytest

from cobra_matcher import InputError, NoSolutionError, make_venue, match
from cobra_matcher.assignment.lottery import fractional
from cobra_matcher.assignment.lottery.drawing import draw
from cobra_matcher.assignment.lottery.fractional import LaminarGroups
from cobra_matcher.assignment.parameters import FlowParameters
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.scores import SCALE
from cobra_matcher.model.validity import breaches
from tests.assignment.lottery.plain import best_expected, limited
from tests.oracle import Case
from tests.strategies import ruled_case


def wide_case(seed):
    """More reviewers than a first list holds, whom all papers rank alike, with nested rules."""
    chance = random.Random(seed)
    people, papers = [f"R{i}" for i in range(70)], [f"P{i}" for i in range(16)]
    fame, scored = {r: chance.randint(-3, 20) for r in people}, chance.choice([0.15, 0.5, 1])
    pairs = [(p, r) for p in papers for r in people]
    labs = {r: i // 5 for i, r in enumerate(people)}
    return Case(
        scores={x: (fame[x[1]] + chance.randint(0, 4)) * (chance.random() < scored) for x in pairs},
        authors={p: [people[i]] for i, p in enumerate(papers)},
        demands={p: chance.randint(2, 3) for p in papers},
        maximums={r: chance.choice([1, 1, 2]) for r in people},
        minimums={r: 1 for r in people if chance.random() < 0.2 * (seed % 2)},
        zeros=scored < 0.5 or chance.random() < 0.5,
        attributes={
            "lab": {r: [str(lab)] for r, lab in labs.items()},
            "area": {r: ["north" if lab < 4 else "south"] for r, lab in labs.items()},
        },
        distinct=["lab"] * (seed % 3 > 0),
        at_least=[(1, "area", "north")] * (seed % 3 > 1),
        at_most=[(2, "area", "south")] * (seed % 4 == 0),
    )


def check_against_the_program(case, seed):
    """Draw under random limits, and say how that ended."""
    chance, venue = random.Random(seed), case.venue()
    default = chance.choice([0, 0.2, 1 / 3, 0.5, 0.7, 0.9, 1])
    pairs, share = [(p, r) for p in case.demands for r in case.maximums], chance.choice([0, 0.3, 1])
    own = {x: chance.choice([0, 0.37, 2 / 3, 0.8, 1, 1]) for x in pairs if chance.random() < share}
    venue = limited(venue, default, own)
    if not LaminarGroups(venue).holds_all_rules or best_expected(case, lambda _: 1) is None:
        return "left out"
    best = best_expected(case, lambda pair: own.get(pair, default))
    if best is None:
        with pytest.raises(NoSolutionError) as refusal:
            draw(Rankings(venue, seed))
        assert refusal.value.fields["is_least"]
        least = refusal.value.fields["limit"]
        for limit, does in ((least, True), (least - 1e-4, False)):
            raised = best_expected(case, lambda pair, q=limit: max(own.get(pair, default), q))
            assert (raised is not None) == does
        return "refused"
    drawn = draw(Rankings(venue, seed))
    assert (drawn.expected_total + venue.forced_scores.sum()) / SCALE == pytest.approx(best)
    assert not breaches(venue, np.sort(np.concatenate([drawn.pairs, venue.forced])))
    assert drawn.is_open(drawn.pairs).all()
    return "drawn"


def test_small_venues_get_the_best_expected_total_or_the_least_limit():
    cases = [ruled_case(seed, mutual=False) for seed in range(120)]
    cases += [case.without_rules() for case in cases[:60]]
    ends = Counter(check_against_the_program(case, seed) for seed, case in enumerate(cases))
    assert min(ends["drawn"], ends["refused"]) >= 15


def test_the_list_widens_until_the_result_is_exact():
    ends = Counter(check_against_the_program(wide_case(seed), seed) for seed in range(12))
    assert ends["drawn"] >= 6
    assert not ends["left out"]


def three_candidates(limit, **settings):
    scores = {("P1", r): 1 for r in "ABC"} | {("P2", r): 1 for r in "DEFGH"}
    return make_venue(
        scores, num_reviewers=1, max_papers_default=1, probability_limits=limit, **settings
    )


def test_a_limit_that_is_just_enough_is_enough():
    assert match(three_candidates(1 / 3), "TPMS").lottery.expected_share_of_best == 1


def refusal_of(venue):
    with pytest.raises(NoSolutionError) as refusal:
        match(venue, "TPMS")
    return refusal.value


def test_a_refusal_names_only_the_papers_that_fall_short():
    error = refusal_of(three_candidates(0.333))
    assert error.code == "limits_below_demands"
    assert error.fields == {
        "papers": ["P1"],
        "limit": 0.3334,
        "is_least": True,
        "relax": ["demands"],
    }
    assert str(error).startswith(
        "No valid assignment can be drawn within the probability limits: 1 paper (P1) would have "
        "too few reviewers to draw from. Raise the limit (--probability_limits) to 0.3334, the "
        "least limit that would do."
    )


def test_a_refusal_names_the_minimum_load_that_cannot_be_met():
    error = refusal_of(three_candidates(0.5, min_papers={"A": 1}))
    assert error.code == "limits_below_minimums"
    assert error.fields == {
        "reviewers": ["A"],
        "papers": ["P1"],
        "limit": 1,
        "is_least": True,
        "relax": ["demands"],
    }


def test_an_impossible_venue_is_not_blamed_on_the_limits():
    assert refusal_of(three_candidates(0.5, demands={"P1": 4})).code == "unmet_demands"


def test_limits_that_would_list_too_many_pairs_are_refused(monkeypatch):
    monkeypatch.setattr(fractional, "PARAMETERS", FlowParameters(most_lottery_columns=500))
    venue = wide_case(0).venue()
    assert match(limited(venue, 0.9), "TPMS", seed=0, time_limit=0).lottery
    with pytest.raises(InputError) as refusal:
        match(limited(venue, 0.05), "TPMS", seed=0, time_limit=0)
    assert (refusal.value.code, refusal.value.fields) == ("lottery_too_large", {"most_pairs": 500})
