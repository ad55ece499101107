"""The solver classes. These tests need no matcher: a namespace stands in for its encoder."""

import logging
import re
import subprocess
import sys
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest

from cobra_matcher import CoBRAPlusSolver, CoBRASolver, InputError
from cobra_matcher.plugin.form import note_text
from tests.openreview.fake_venue import (
    AUTHORS,
    REVIEWERS,
    SCORES,
    A,
    is_blocked,
    is_valid,
)

LOADS = (0,) * 4, (1,) * 4, (1,) * 4


def named(solution):
    assert solution.sum(axis=1).tolist() == [1] * 4
    return {paper: REVIEWERS[row.argmax()] for paper, row in zip(SCORES, solution, strict=True)}


@pytest.mark.parametrize("solver_class", [CoBRASolver, CoBRAPlusSolver])
def test_solves_without_changing_an_argument(solver_class, encoder, caplog):
    for name in ("aggregate_score_matrix", "constraint_matrix", "prob_limit_matrix"):
        getattr(encoder, name).flags.writeable = False
    caplog.set_level(logging.INFO)
    solver = solver_class(*LOADS, encoder, authors=AUTHORS)
    assert not solver.solved
    solution = solver.solve()
    assert solver.solved
    assert solution.itemsize == 1
    assert is_valid(named(solution))
    assert not is_blocked(named(solution))
    assert f"{solver_class.name}. Stable: " in caplog.text
    share = re.search(r"Alpha: 1.000. Share of the best total: (.+)%", caplog.text)[1]
    total = sum(SCORES[paper][reviewer] for paper, reviewer in named(solution).items())
    assert float(share) == pytest.approx(100 * total / 2.8, abs=0.01)
    assert solver.get_fraction_of_opt() == pytest.approx(total / 2.8)
    assert "--" not in note_text(solver.matching)


def test_without_authors_it_infers_them_and_says_so(encoder, caplog):
    encoder.constraint_matrix = -np.eye(4, dtype=int)
    assert not is_blocked(named(CoBRASolver(*LOADS, encoder).solve()))
    assert "inferred from conflicts" in caplog.text


def test_nothing_is_inferred_when_no_reviewer_is_an_author(encoder):
    encoder.constraint_matrix = -np.eye(4, dtype=int)
    solver = CoBRAPlusSolver(*LOADS, encoder, authors=dict.fromkeys(SCORES, ()))
    solver.solve()
    audit = solver.matching.audit
    assert (audit.authorship, audit.verdict, audit.share_of_best) == ("given", "stable", 1)


def test_forced_pairs_bind_and_other_values_are_conflicts(encoder):
    encoder.constraint_matrix[0, 3], encoder.constraint_matrix[1, 0] = 1, -2
    solution = CoBRASolver(*LOADS, encoder, authors=AUTHORS).solve()
    assert (solution[0, 3], solution[1, 0]) == (1, 0)


@pytest.mark.parametrize("solver_class", [CoBRASolver, CoBRAPlusSolver])
def test_a_lottery_keeps_each_limit_for_assigned_pairs_and_alternates(solver_class, encoder):
    encoder.prob_limit_matrix[:] = 0.5
    encoder.prob_limit_matrix[0, 1], encoder.prob_limit_matrix[0, 2] = 0, 1
    draws, offered = 150, np.zeros((4, 4))
    for seed in range(draws):
        solver = solver_class(*LOADS, encoder, authors=AUTHORS, seed=seed, time_limit=0)
        solution = solver.solve()
        assert is_valid(named(solution))
        offered += solution
        for paper, alternates in solver.get_alternates(3).items():
            offered[paper, alternates] += 1
    assert offered[0, 1] == 0
    assert (offered / draws <= encoder.prob_limit_matrix + 0.14).all()  # 3.4 standard deviations


def test_only_a_lottery_without_a_seed_draws_one(encoder, caplog):
    def seed_used(**options):
        solver = CoBRASolver(*LOADS, encoder, authors=AUTHORS, time_limit=0, **options)
        solver.solve()
        return solver.matching.audit.settings["seed"], note_text(solver.matching)

    caplog.set_level(logging.INFO)
    assert seed_used()[0] == 0
    encoder.prob_limit_matrix[:] = 0.5
    (first, note), (second, _) = seed_used(), seed_used()
    assert first != second
    assert "a probability above 0.5" in note
    assert str(first) not in note
    assert str(first) in caplog.text
    assert seed_used(seed=7)[0] == 7


@pytest.mark.parametrize("limit", [1.5, -0.1, np.nan])
def test_a_limit_outside_0_to_1_is_refused(encoder, limit):
    encoder.prob_limit_matrix[1, 2] = limit
    with pytest.raises(InputError, match="from 0 to 1"):
        CoBRASolver(*LOADS, encoder)


def test_alternates_are_the_best_usable_reviewers_left(encoder):
    encoder.constraint_matrix[3, 1] = -1
    solver = CoBRASolver(*LOADS, encoder, authors=AUTHORS)
    solver.solve()
    assert solver.get_alternates(9) == {0: [2, 3], 1: [3, 2], 2: [1, 0], 3: [0]}
    assert solver.get_alternates(1) == {0: [2], 1: [3], 2: [1], 3: [0]}
    assert solver.get_alternates(0) == {0: [], 1: [], 2: [], 3: []}


@pytest.mark.parametrize("solver_class", [CoBRASolver, CoBRAPlusSolver])
@pytest.mark.parametrize(
    ("comparator", "bound", "allowed"), [(">=", 1, {1, 2}), ("<=", 1, {0, 1}), ("==", 1, {1})]
)
def test_attribute_constraints_are_kept(solver_class, encoder, comparator, bound, allowed):
    seniors = [0, 3]
    rule = {"name": "Rank/Senior", "comparator": comparator, "bound": bound, "members": seniors}
    loads = [0] * 4, [4] * 4, [2] * 4
    free = solver_class(*loads, encoder, authors=AUTHORS).solve()
    assert {*free[:, seniors].sum(axis=1)} - allowed
    encoder.attribute_constraints = [rule]
    solver = solver_class(*loads, encoder, authors=AUTHORS)
    solution = solver.solve()
    assert solution.sum(axis=1).tolist() == [2] * 4
    assert {*solution[:, seniors].sum(axis=1)} <= allowed
    assert "Rank/Senior" in note_text(solver.matching)


def test_an_unknown_comparator_is_refused(encoder):
    encoder.attribute_constraints = [{"name": "X", "comparator": ">", "bound": 1, "members": [0]}]
    with pytest.raises(InputError, match="needs a comparator"):
        CoBRASolver(*LOADS, encoder)


@pytest.mark.parametrize("solver_class", [CoBRASolver, CoBRAPlusSolver])
@pytest.mark.parametrize("authors", [None, dict.fromkeys(REVIEWERS, ())])
def test_nobody_gets_herself_when_the_papers_are_people(solver_class, encoder, authors):
    encoder.papers = encoder.reviewers
    solver = solver_class(*LOADS, encoder, authors=authors)
    assert not solver.solve().diagonal().any()
    alternates = solver.get_alternates(4)
    assert [(len(others), me in others) for me, others in alternates.items()] == [(2, False)] * 4


def test_equal_numbers_are_not_one_person(encoder):
    encoder.papers = encoder.reviewers = ("1", "2", "3", "4")
    assert CoBRAPlusSolver(*LOADS, encoder).solve().diagonal().all()


@pytest.mark.parametrize("maximums", [[None] * 4, [1.5] * 4, [1] * 3, [-1] * 4, ["x"] * 4])
def test_bad_loads_are_named(encoder, maximums):
    with pytest.raises(InputError, match="maximum load"):
        CoBRASolver(LOADS[0], maximums, LOADS[2], encoder)


@pytest.mark.parametrize("authors", [{"paperA": ["nobody"]}, {"other": [A]}, [("paperA", A)]])
def test_authors_that_fit_nothing_are_refused(encoder, authors):
    with pytest.raises(InputError, match="author"):
        CoBRASolver(*LOADS, encoder, authors=authors)


def test_reading_a_dense_encoder_copies_no_matrix():
    size = 2000
    ids = [str(i) for i in range(size)]
    dense = SimpleNamespace(
        papers=ids,
        reviewers=ids,
        aggregate_score_matrix=np.broadcast_to(0.5, (size, size)),
        constraint_matrix=np.broadcast_to(0, (size, size)),
        prob_limit_matrix=np.broadcast_to(0.9, (size, size)),
        attribute_constraints=None,
    )
    tracemalloc.start()
    CoBRASolver([0] * size, [3] * size, [3] * size, dense, authors={i: [i] for i in ids})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * size * size / 2


def test_the_classes_import_without_the_matcher():
    script = (
        "import sys; sys.modules['matcher'] = None\n"
        "from cobra_matcher import CoBRASolver, CoBRAPlusSolver, register\n"
        "print(CoBRAPlusSolver.name); register()"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "CoBRAPlus\n"
    assert "register() needs openreview-matcher" in done.stderr
