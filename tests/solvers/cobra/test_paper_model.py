from collections import Counter
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import given, settings

from cobra_matcher import match, read_venue
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.solvers.cobra import algorithm, filling_gaps
from cobra_matcher.solvers.cobra.pra_ttc import pra_ttc
from cobra_matcher.study.generating import generate
from tests.oracle import Case
from tests.strategies import paper_model_cases, seeds

TOY = Path(__file__).parents[3] / "fixtures" / "toy"


def test_cobra_is_valid_and_in_the_core(monkeypatch):
    reached = Counter()

    def counted(name):
        phase = getattr(filling_gaps, name)

        def run(*arguments):
            trades = arguments[0]
            before = sum(map(len, trades.panels))
            result = phase(*arguments)
            reached[name] += sum(map(len, trades.panels)) > before
            return result

        monkeypatch.setattr(filling_gaps, name, run)

    counted("phase_1")
    counted("phase_2")

    @settings(max_examples=800)
    @given(paper_model_cases(), seeds)
    def check(case, seed):
        found = match(case.venue(), "CoBRA", seed=seed, time_limit=0)
        assert not found.audit.failed_assumptions
        assert case.is_valid(found.assignment)
        assert case.alpha(found.assignment) == 1
        assert found.audit.verdict == "stable"

    check()
    assert reached["phase_1"] >= 10
    assert reached["phase_2"] >= 50


@pytest.mark.parametrize("time_limit", [0, 600])
@settings(max_examples=200)
@given(paper_model_cases(), seeds)
def test_cobra_plus_is_stable(time_limit, case, seed):
    found = match(case.venue(), seed=seed, time_limit=time_limit)
    assert case.is_valid(found.assignment)
    assert case.alpha(found.assignment) == 1
    assert (found.audit.verdict, found.audit.stopped) == ("stable", "done")


@settings(max_examples=100)
@given(paper_model_cases(), seeds)
def test_floors_lose_nothing_against_the_trades(case, seed):
    trades, plus = (match(case.venue(), s, seed=seed, time_limit=0) for s in ("CoBRA", "CoBRAPlus"))
    assert plus.audit.total_score >= trades.audit.total_score


@settings(max_examples=100)
@given(paper_model_cases(), seeds)
def test_cobra_reads_only_rankings(case, seed):
    stretched = Case(**{**vars(case), "scores": {k: s**3 for k, s in case.scores.items()}})
    one, other = (match(c.venue(), "CoBRA", seed=seed, time_limit=0) for c in (case, stretched))
    assert {p: set(panel) for p, panel in one.assignment.items()} == {
        p: set(panel) for p, panel in other.assignment.items()
    }


@pytest.mark.parametrize("seed", range(5))
def test_the_papers_toy_example(seed):
    venue = read_venue(TOY)
    trades = pra_ttc(Rankings(venue, seed), 3)
    # The first three people are each other's favourites, and trade among themselves first.
    assert all({0, 1, 2} - {person} <= set(trades.panels[person]) for person in range(3))
    assert 1 <= sum(bool(trades.incomplete(person)) for person in range(6)) <= 3
    found = match(venue, "CoBRA", seed=seed)
    rows = [line.split(",") for line in (TOY / "scores.csv").read_text().split()]
    case = Case(
        scores={(paper, reviewer): int(score) for paper, reviewer, score in rows},
        authors={f"P{i}": [f"R{i}"] for i in range(1, 7)},
        demands=dict.fromkeys(venue.papers, 3),
        maximums=dict.fromkeys(venue.reviewers, 3),
    )
    assert case.is_valid(found.assignment)
    assert case.alpha(found.assignment) == 1


@pytest.mark.parametrize("solver", ["CoBRA", "CoBRAPlus"])
@pytest.mark.parametrize("scores_per_paper", [1, 100])
def test_rankings_longer_than_their_stored_heads(solver, scores_per_paper):
    venue = generate(
        600, 300, scores_per_paper=scores_per_paper, single_authors=True, allow_zeros=True
    )
    found = match(venue, solver, time_limit=0).audit
    assert not found.failed_assumptions
    assert found.verdict == "stable"


def test_phase_2_does_not_hand_the_last_finishers_a_reason_to_leave():
    """With the paper's free choice of swap, three of these four people would leave."""
    rows = [
        [-38, -38, 1, 1],
        [-37, -39, 1, 3],
        [-37, -39, 1, 2],
        [-39, -39, 1, 1],
        [-38, -39, 1, 2],
        [-38, -39, 1, 2],
        [-38, -38, 1, 1],
        [-37, -38, 2, 2],
    ]
    authors = {f"P{p}": [f"R{r}"] for p, r in enumerate([2, 2, 0, 1, 0, 3, 3, 0])}
    case = Case(
        scores={(f"P{p}", f"R{r}"): s for p, row in enumerate(rows) for r, s in enumerate(row)},
        authors=authors,
        demands=dict.fromkeys(authors, 2),
        maximums={f"R{r}": 6 for r in range(4)},
    )
    for seed in range(20):
        found = match(case.venue(), "CoBRA", seed=seed, time_limit=0)
        assert case.is_valid(found.assignment)
        assert case.alpha(found.assignment) == 1


@settings(max_examples=100)
@given(paper_model_cases(), seeds)
def test_the_second_try_at_the_least_maximum_is_in_the_core_too(case, seed):
    """No known venue makes the first try fail, so it is refused here."""
    tries = iter([lambda *_: False, filling_gaps.filling_gaps])
    with patch.object(algorithm, "filling_gaps", lambda *arguments: next(tries)(*arguments)):
        found = match(case.venue(), "CoBRA", seed=seed, time_limit=0)
    assert case.is_valid(found.assignment)
    assert case.alpha(found.assignment) == 1
