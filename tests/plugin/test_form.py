"""A chair on OpenReview is told of the form's fields, and never of a flag."""

import random
import re
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from cobra_matcher import CobraError, CoBRAPlusSolver, CoBRASolver
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.plugin.form import note_text
from cobra_matcher.plugin.second_matching import Task
from tests.openreview.fake_venue import AUTHORS
from tests.plugin.test_solver import LOADS
from tests.strategies import ruled_case

FLAG = re.compile(r"--|_default|num_reviewers|\bprobability_limits|infer_authors|max_loss")


@pytest.mark.parametrize(
    ("loads", "limit", "fields"),
    [
        (([0] * 4, [1] * 4, [2] * 4), 1, ["max_papers", "user_demand"]),
        (([2] * 4, [2] * 4, [1] * 4), 1, ["min_papers", "user_demand"]),
        (([0] * 4, [9] * 4, [4] * 4), 1, ["user_demand"]),
        (LOADS, 0.1, ["randomized_probability_limits"]),
    ],
)
def test_no_solution_names_the_forms_fields(encoder, loads, limit, fields):
    encoder.prob_limit_matrix[:] = limit
    with pytest.raises(Exception, match="No ") as failure:
        CoBRASolver(*loads, encoder, authors=AUTHORS).solve()
    assert failure.typename in ("SolverException", "NoSolutionError")
    assert all(field in str(failure.value) for field in fields)
    assert not FLAG.search(str(failure.value))


def test_an_id_that_looks_like_a_flag_stays_as_it_is(encoder):
    encoder.papers = ("--max_papers", *encoder.papers[1:])
    encoder.constraint_matrix[0] = -1
    with pytest.raises(Exception, match=r"--max_papers.*user_demand"):
        CoBRASolver(*LOADS, encoder).solve()


def test_a_warning_loses_its_advice_where_the_form_has_no_field_for_that(encoder):
    solver = CoBRAPlusSolver(*LOADS, encoder, authors=AUTHORS)
    solver.solve()
    assert solver.matching.audit.warnings[-1].code == "price_of_stability"
    assert note_text(solver.matching).endswith("% of the best total.")


def untidy_solver(seed):
    """A solver for a small venue with rules, which may lack authors, room or open pairs."""
    chance, case = random.Random(seed), ruled_case(seed)
    venue = case.venue()
    constraints = np.zeros(venue.shape, dtype=int)
    constraints.flat[venue.conflicts], constraints.flat[venue.forced] = -1, 1
    encoder = SimpleNamespace(
        papers=venue.papers,
        reviewers=venue.reviewers,
        aggregate_score_matrix=np.array(
            [[case.score(p, r) for r in venue.reviewers] for p in venue.papers]
        ),
        constraint_matrix=constraints,
        prob_limit_matrix=np.full(venue.shape, chance.choice([1, 1, 1, 0.9, 0.3])),
        attribute_constraints=None,
    )
    minimums = np.minimum(venue.maximums, chance.choice([0, 0, 1, 2]))
    authors = chance.choice([None, case.authors])
    loads = minimums, venue.maximums, venue.demands
    solver = CoBRAPlusSolver(*loads, encoder, venue.allow_zeros, authors=authors, seed=seed)
    if seed % 3:
        solver.task = Task(replace(solver.task.venue, rules=venue.rules))
    return solver


def test_no_flag_reaches_the_note_or_the_log(caplog):
    caplog.set_level("INFO")
    seen = Counter()
    for seed in range(300):
        try:
            solver = untidy_solver(seed)
            solver.solve()
        except Exception as error:
            ours = error if isinstance(error, CobraError) else error.__cause__
            shown = str(error)
            seen[ours.code] += 1
        else:
            shown = note_text(solver.matching)
            seen.update(getattr(text, "code", "plain") for text in solver.matching.audit.warnings)
        assert not FLAG.search(shown), seed
    assert not FLAG.search(caplog.text)
    assert {"no_authorship", "group_shortage", "limits_below_demands"} <= set(seen)
    assert len(seen) >= 10


def test_a_review_against_a_bid_is_told_without_a_flag():
    bids, affinity = np.array([[-1.0, 0]]), np.array([[3, 0.1]])
    encoder = SimpleNamespace(
        papers=["P1"],
        reviewers=["A", "B"],
        score_matrices={"V/-/Bid": bids, "V/-/Affinity_Score": affinity},
        aggregate_score_matrix=bids + affinity,
        constraint_matrix=np.zeros((1, 2)),
        prob_limit_matrix=np.ones((1, 2)),
        attribute_constraints=None,
    )
    solver = CoBRAPlusSolver([0, 0], [1, 1], [1], encoder)
    solver.solve()
    shown = note_text(solver.matching)
    assert "bid against the paper: P1–A." in shown
    assert not re.search("bid_scores|pin|--", shown)


def test_things_to_check_reach_the_note_in_the_forms_words():
    advice = Message("advice", " Or use ", Setting("drop"), ".")
    entry = Message("platform", "Raise ", Setting("max_papers_default"), ".", advice)
    endings = Counter()
    for seed in range(12):
        solver = untidy_solver(seed)
        solver.task = Task(replace(solver.task.venue, to_check=(entry,), warnings=(entry,)))
        try:
            solver.solve()
        except Exception as error:
            shown = str(error)
        else:
            shown = note_text(solver.matching)
        endings[solver.solved] += 1
        assert "to check first: Raise max_papers." in shown
        assert shown.count("Raise max_papers.") == 1
        assert "drop" not in shown
    assert len(endings) == 2
