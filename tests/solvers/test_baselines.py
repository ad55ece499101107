from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings

from cobra_matcher import InputError, match
from cobra_matcher.study.generating import generate
from tests.oracle import Case
from tests.strategies import real_cases


def test_pr4a_keeps_its_published_guarantee():
    """With λ reviews a paper, the worst paper has at least 1/λ of the most that it could have."""
    seen = Counter()

    @settings(max_examples=300)
    @given(real_cases())
    def check(case):
        demand = max(1, case.demands["P0"])
        plain = replace(
            case,
            scores={pair: abs(score) for pair, score in case.scores.items()},
            demands=dict.fromkeys(case.demands, demand),
            forced=set(),
        )

        def worst(assignment):
            return min(plain.total(paper, panel) for paper, panel in assignment.items())

        if valid := list(plain.valid_assignments()):
            found = match(plain.venue(), "PR4A", time_limit=0)
            assert demand * worst(found.assignment) >= max(map(worst, valid))
            seen[demand] += 1

    check()
    assert min(seen[1], seen[2]) >= 25


def test_pr4a_serves_the_worst_paper_where_tpms_serves_the_total():
    case = Case(
        scores={("P1", "A"): 9, ("P1", "B"): 5, ("P2", "A"): 4, ("P2", "B"): 1},
        authors={"P1": ["C"]},
        demands={"P1": 1, "P2": 1},
        maximums={"A": 1, "B": 1, "C": 0},
    )
    assert match(case.venue(), "TPMS").assignment == {"P1": {"A": 9}, "P2": {"B": 1}}
    assert match(case.venue(), "PR4A").assignment == {"P1": {"B": 5}, "P2": {"A": 4}}


def test_pr4a_in_batches_still_lifts_the_worst_paper():
    venue = generate(150, 90)
    fair, best = (match(venue, name, time_limit=0).audit for name in ("PR4A", "TPMS"))
    assert fair.min_paper_score > best.min_paper_score


@pytest.mark.upstream
@pytest.mark.parametrize("solver", ["MinMax", "FairFlow", "FairSequence"])
@pytest.mark.parametrize("zeros", [False, True])
def test_the_matchers_own_solvers_run_under_our_rules(solver, zeros):
    pytest.importorskip("matcher.solvers")
    papers, people = [f"P{i}" for i in range(6)], [f"R{i}" for i in range(8)]
    case = Case(
        scores={
            (p, r): (7 * i + 3 * j) % 11 for i, p in enumerate(papers) for j, r in enumerate(people)
        },
        authors={paper: [people[i]] for i, paper in enumerate(papers)},
        demands=dict.fromkeys(papers, 2),
        maximums=dict.fromkeys(people, 2),
        conflicts={("P0", "R3")},
        forced={("P1", "R5")},
        zeros=zeros,
    )
    found = match(case.venue(), solver)
    assert case.is_valid(found.assignment)
    assert solver != "MinMax" or found.audit.share_of_best == 1


def test_an_unknown_name_is_never_another_solver():
    with pytest.raises(InputError, match=r"no solver 'Cobra2'.*CoBRAPlus"):
        match(generate(10, 10), "Cobra2")
