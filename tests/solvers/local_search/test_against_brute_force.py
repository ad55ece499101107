"""Repair under each of the chair's terms. Without cuts, it may seldom miss the best."""

import random
from collections import Counter
from functools import cache, partial
from itertools import islice

import pytest

from cobra_matcher import match
from cobra_matcher.solvers.cutting_planes import CuttingPlanes
from tests.oracle import Case
from tests.strategies import with_rules


def tight_case(chance):
    """P0 and P1 are a niche, whose authors the other papers want too. Loads are tight."""
    people = [f"R{i}" for i in range(chance.choice([4, 5]))]
    authors = {f"P{i}": [person] for i, person in enumerate(people)}
    authors["P2"] = people[2 : chance.choice([3, 3, 4])]
    return Case(
        scores={
            (p, r): (chance.randint(1, 9) + 4 * (r < "R2")) * 3 ** (p > "P1")
            for p in authors
            for r in people
        },
        authors=authors,
        demands={paper: chance.choice([1, 1, 1, 2]) for paper in authors},
        maximums={person: chance.choice([1, 1, 2]) for person in people},
        minimum=chance.choice([0, 0, 1]),
        conflicts={("P1", people[-1])},
    )


@cache
def blocked_cases(*, rules):
    """Seeded cases whose best total is blocked, each with its valid assignments and their α."""

    def cases():
        for seed in range(10_000):
            chance = random.Random(seed)
            case = with_rules(tight_case(chance), chance) if rules else tight_case(chance)
            valid = list(case.valid_assignments())
            if 2 <= len(valid) <= 60 and case.alpha(max(valid, key=partial(total, case))) > 1:
                yield case, [(case.alpha(one), one) for one in valid]

    return list(islice(cases(), 20))


@pytest.fixture(autouse=True)
def _without_cuts(monkeypatch):
    monkeypatch.setattr(CuttingPlanes, "applies", False)
    monkeypatch.setattr("cobra_matcher.solvers.stable._TRIAL_SHARE", 0)


def total(case, assignment):
    return sum(case.total(paper, panel) for paper, panel in assignment.items())


def removals(earlier, later):
    return sum(len(set(panel) - set(later[paper])) for paper, panel in earlier.items())


@pytest.mark.parametrize("rules", [False, True])
def test_it_finds_the_lowest_alpha(rules):
    seen = Counter()
    for case, valid in blocked_cases(rules=rules):
        found = match(case.venue(), time_limit=600)
        assert case.is_valid(found.assignment)
        assert found.audit.alpha_upper == float(case.alpha(found.assignment))
        seen["missed"] += case.alpha(found.assignment) > min(alpha for alpha, _ in valid)
        seen["repaired"] += found.audit.share_of_best < 1
    assert seen["repaired"] >= 8
    assert seen["missed"] <= 2 * rules  # a rule can call for two swaps at once


@pytest.mark.parametrize("rules", [False, True])
def test_changes_stay_within_their_budget_and_fewest_is_true(rules):
    seen = Counter()
    chance = random.Random(0)
    for case, valid in blocked_cases(rules=rules):
        earlier, budget = chance.choice(valid)[1], chance.choice([1, 2, 3, 9])
        found = match(case.venue(), keep=earlier, max_changes=budget, time_limit=600)
        removed, alpha = removals(earlier, found.assignment), case.alpha(found.assignment)
        assert case.is_valid(found.assignment)
        assert removed <= budget
        best = min(
            (a, removals(earlier, one)) for a, one in valid if removals(earlier, one) <= budget
        )
        seen["missed"] += (alpha, removed) != best
        seen["changed"] += removed > 0
        if any("fewest" in note for note in found.notes):
            seen["fewest"] += 1
            assert (1, removed) == best
    assert seen["changed"] >= 5
    assert seen["fewest"] >= 2
    assert seen["missed"] <= 2


@pytest.mark.parametrize("solver", ["CoBRA", "CoBRAPlus"])
def test_the_loss_stays_within_its_limit(solver):
    seen = Counter()
    chance = random.Random(0)
    for case, valid in blocked_cases(rules=False):
        percent, best = chance.choice([0, 2, 5]), max(total(case, one) for _, one in valid)
        within = [alpha for alpha, one in valid if 100 * total(case, one) >= (100 - percent) * best]
        found = match(case.venue(), solver, max_loss=percent, time_limit=600)
        assert 100 * total(case, found.assignment) >= (100 - percent) * best
        seen["binding"] += min(within) > min(alpha for alpha, _ in valid)
        seen["missed"] += case.alpha(found.assignment) > min(within)
    assert seen["binding"] >= 4
    assert seen["missed"] <= 2
