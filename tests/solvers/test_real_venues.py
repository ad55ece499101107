import math
from collections import Counter

import pytest
from hypothesis import given, settings

from cobra_matcher import NoSolutionError, audit, match
from cobra_matcher.study.generating import generate
from tests.oracle import Case
from tests.strategies import real_cases, seeds


def total(case, assignment):
    return sum(case.total(paper, panel) for paper, panel in assignment.items())


@pytest.mark.parametrize("solver", ["CoBRA", "CoBRAPlus", "TPMS", "PR4A"])
def test_valid_whenever_a_valid_assignment_exists(solver):
    seen = Counter()

    @settings(max_examples=200)
    @given(real_cases(), seeds)
    def check(case, seed):
        valid = list(case.valid_assignments())
        seen[bool(valid)] += 1
        if not valid:
            with pytest.raises(NoSolutionError, match="No valid assignment exists"):
                match(case.venue(), solver, seed=seed)
            return
        found = match(case.venue(), solver, seed=seed, num_alternates=2)
        assert case.is_valid(found.assignment)
        best = max(total(case, assignment) for assignment in valid)
        assert found.audit.best_total_score == best
        assert solver != "TPMS" or total(case, found.assignment) == best
        alpha = case.alpha(found.assignment)
        assert found.audit.alpha_upper == (None if alpha == math.inf else float(alpha))
        for paper, panel in found.assignment.items():
            free = [r for r, most in case.maximums.items() if most and r not in panel]
            scores = sorted(case.score(paper, r) for r in free if case.usable(paper, r))[::-1]
            assert list(found.alternates[paper].values()) == scores[: 2 * bool(panel)]
            assert all(r in free and case.usable(paper, r) for r in found.alternates[paper])

    check()
    assert min(seen[True], seen[False]) >= 40


@pytest.mark.parametrize("solver", ["CoBRA", "CoBRAPlus"])
@settings(max_examples=200)
@given(real_cases())
def test_never_less_stable_than_the_best_total(solver, case):
    if next(case.valid_assignments(), None):
        ours, best = (match(case.venue(), name).assignment for name in (solver, "TPMS"))
        assert case.alpha(ours) <= case.alpha(best)


def friends(demand, papers_each):
    """demand + 1 friends, who suit each other better than strangers do but have little time."""
    close, strangers = ([f"{letter}{i}" for i in range(demand + 1)] for letter in "FS")
    authors = {f"{friend}-{n}": [friend] for friend in close for n in range(papers_each)}
    return Case(
        scores={(p, r): 3 if r in close else 2 for p in authors for r in close + strangers},
        authors=authors,
        demands=dict.fromkeys(authors, demand),
        maximums={**dict.fromkeys(close, demand), **dict.fromkeys(strangers, 9)},
    )


def test_the_friends_have_no_stable_assignment():
    case = friends(1, 2)
    assert {case.alpha(assignment) for assignment in case.valid_assignments()} == {1.5}


@pytest.mark.parametrize("solver", ["CoBRA", "CoBRAPlus"])
@pytest.mark.parametrize(("demand", "papers_each", "alpha"), [(1, 2, 1.5), (2, 3, 1.2)])
def test_repair_stops_by_itself_and_says_what_it_reached(solver, demand, papers_each, alpha):
    case = friends(demand, papers_each)
    found = match(case.venue(), solver, time_limit=3600)
    assert case.is_valid(found.assignment)
    assert (found.audit.verdict, found.audit.stopped) == ("blocked", "done")
    assert found.audit.alpha_upper == alpha
    assert f"at most {alpha}" in found.notes[0]
    assert found.least_alpha_proven == (solver == "CoBRAPlus")
    assert ("may not exist" in found.notes[0]) == (solver == "CoBRA")


def test_satisfying_one_friend_in_full_breaks_the_group():
    case = friends(2, 2)
    assert case.alpha(match(case.venue()).assignment) == 1


@pytest.mark.parametrize("solver", ["CoBRA", "CoBRAPlus"])
@pytest.mark.parametrize("allow_zeros", [False, True])
def test_repair_mends_a_blocked_venue(solver, allow_zeros):
    venue = generate(300, 300, allow_zeros=allow_zeros)
    assert match(venue, "TPMS", time_limit=600).audit.alpha_lower > 1.05
    found = match(venue, solver, time_limit=600)
    assert found.audit.share_of_best > 0.97
    assert audit(venue, found.assignment, time_limit=600).verdict == "stable"
