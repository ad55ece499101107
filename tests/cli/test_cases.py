"""Small inputs on which other matchers have failed their users."""

import re
from pathlib import Path

import pytest

from tests.cli.plain import Rules, panels, read_json

every_solver = pytest.mark.parametrize("solver", ["CoBRA", "CoBRAPlus", "TPMS", "PR4A"])


def command(solver="CoBRAPlus", *, demand, maximum, minimum=0):
    return (
        f"match --venue v --solver {solver} --num_reviewers {demand} --max_papers_default {maximum}"
        f" --min_papers_default {minimum} --allow_zero_score_assignments --output out"
    )


def matched(run, solver, **limits):
    run(command(solver, **limits))
    return Rules("v", zeros=True, **limits).check_match("out")


def grid(papers, **scores):
    return " ".join(f"P{i + 1},{who},{s}" for i in range(papers) for who, s in scores.items())


@every_solver
def test_a_conflict_is_not_a_low_score(run, write, solver):
    write(scores=grid(2, A=0, B=0), constraints="P1,A,-1 P2,B,-1")
    assert matched(run, solver, demand=1, maximum=1) == {"P1": ["B"], "P2": ["A"]}


@every_solver
def test_an_author_needs_no_conflict_row(run, write, solver):
    write(scores=grid(1, A=0.9, B=0.5, C=0.2), authors="P1,A")
    assert matched(run, solver, demand=1, maximum=1) == {"P1": ["B"]}
    assert panels("out/alternates.json") == {"P1": ["C"]}


def test_an_author_who_looks_like_a_reviewer_is_named_and_barred(run, write):
    write(scores="P1,a@example.org,0.9 P1,B,0.5 P2,B,1 P2,a@example.org,1", authors="P1,~A1 P2,B")
    run(command(demand=1, maximum=2))
    (entry,) = read_json("out/summary.json")["to_check"]
    assert (entry["code"], "~A1" in entry["text"]) == ("lookalike", True)
    assert panels("out/assignments.json")["P1"] == ["B"]


def test_it_is_an_error_when_no_author_matches(run, write):
    write(scores="P1,a@example.org,0.9 P1,B,0.5", authors="P1,~A1")
    error = run(command(demand=1, maximum=1), 2).err
    assert all(part in error for part in ("authors.csv", "~A1", "a@example.org"))


@every_solver
def test_minimums_hold(run, write, solver):
    write(scores=grid(4, A=0.9, B=0.1))
    assignment = matched(run, solver, demand=1, minimum=2, maximum=4)
    assert sorted(assignment.values()) == [["A"], ["A"], ["B"], ["B"]]


@every_solver
def test_too_little_supply_is_no_solution(run, write, solver):
    write(scores=grid(3, A=0.9, B=0.1))
    error = run(command(solver, demand=2, maximum=2), 1).err
    assert re.search(r"No valid assignment exists: .*\b6 reviews.*\b4\b", error)
    assert "max_papers" in error
    assert not Path("out").exists()


@every_solver
def test_a_failure_names_the_paper_and_the_settings(run, write, solver):
    write(scores=grid(2, A=0.9, B=0.5, C=0.2), constraints="P1,A,-1 P1,B,-1")
    error = run(command(solver, demand=2, maximum=2), 1).err
    assert re.search(r"P1\b.*\bC\b", error)
    assert "P2" not in error
    assert "num_reviewers" in error
    assert "demands" in error


@every_solver
def test_a_greedy_dead_end_is_not_infeasible(run, write, solver):
    write(scores="P1,A,0.9 P1,B,0.8 P2,A,0.5", constraints="P2,B,-1")
    assert matched(run, solver, demand=1, maximum=1) == {"P1": ["B"], "P2": ["A"]}


@every_solver
def test_each_demand_is_met_exactly(run, write, solver):
    write(scores=grid(3, A=0.9, B=0.5, C=0.2), demands="P1,2 P2,1 P3,0")
    assignment = matched(run, solver, demand=3, maximum=1)
    assert {paper: len(panel) for paper, panel in assignment.items()} == {"P1": 2, "P2": 1, "P3": 0}


def test_swapped_columns_are_pointed_out(run, write):
    write(scores="A,P1,0.9 B,P1,0.2 A,P2,0.5 B,P2,0.4", authors="P1,B")
    error = run(command(demand=1, maximum=2), 2).err
    assert "scores.csv" in error
    assert "swap" in error.lower()


def test_a_row_without_a_number_is_named(run, write):
    write(scores="P1,B,0.5 P2,B,0.5 P1,A P2,A,0.5")
    error = run(command(demand=1, maximum=2), 2).err
    assert re.search(r"scores\.csv.*line 3\b.*\. [A-Z]", error)


@every_solver
def test_forced_pairs_own_maximums_and_negative_scores(run, write, solver):
    write(
        scores=grid(3, A=0.9, B=-0.5, C=-0.2, D=0.1),
        constraints="P1,B,1 P2,D,-1",
        authors="P1,C P1,D P2,B P3,C",
        max_papers="A,2",
    )
    assignment = matched(run, solver, demand=2, maximum=3)
    assert assignment == {"P1": ["A", "B"], "P2": ["A", "C"], "P3": ["B", "D"]}
