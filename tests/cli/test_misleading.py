"""Results that would be right to the letter, and still mislead a chair."""

from pathlib import Path

import pytest

from tests.cli.plain import contents, panels, read_json
from tests.report.rendering import text

every_solver = pytest.mark.parametrize("solver", ["CoBRA", "CoBRAPlus", "TPMS", "PR4A"])


def page(folder="."):
    return Path(folder, "report.html").read_text("utf-8")


@pytest.mark.parametrize("command", ["match", "audit --assignment best.csv", "compare"])
def test_with_every_pair_forced_stable_is_not_said_bare(run, friends, write, command):
    write(constraints="P1,C,1 P2,D,1 P3,A,1 P4,B,1")
    ran = run(f"{command} {friends}")
    for shown in (ran.out, text(page(), "verdict")):
        assert "Stable" in shown
        assert "nothing was free to change" in shown.lower()


def test_a_paper_that_needs_no_review_is_neither_in_the_mean_nor_the_worst(run, write):
    write(scores="P1,A,0.9 P2,B,0.5 P3,A,0.7 P3,B,0.7", authors="P1,B P2,A", demands="P3,0")
    run("match --venue v --num_reviewers 1 --max_papers_default 2")
    summary = read_json("summary.json")
    assert (summary["mean_paper_score"], summary["min_paper_score"]) == (pytest.approx(0.7), 0.5)
    assert "P2" in text(page(), "worst")
    assert "P3" not in text(page(), "worst")


@every_solver
def test_ties_go_to_the_less_loaded_reviewer(run, write, solver):
    write(scores=" ".join(f"P{paper},{who},0.5" for paper in "1234" for who in "ABCD"))
    for seed in range(3):
        flags = f"--num_reviewers 1 --max_papers_default 4 --solver {solver} --seed {seed}"
        run(f"match --venue v {flags}")
        assert sorted(panels("assignments.json").values()) == [["A"], ["B"], ["C"], ["D"]]


def test_no_file_describes_the_earlier_assignment(run, friends):
    run(f"audit {friends} --assignment best.csv --output out")
    assert "Blocked" in text(page("out"), "verdict")
    run(f"match {friends} --output out")
    assert "audit.json" not in contents("out")
    assert "Blocked" not in text(page("out"), "verdict")
    assert not any(b'"blocked"' in file for file in contents("out").values())


@every_solver
def test_where_the_papers_are_people_nobody_gets_herself(run, write, solver):
    write(scores="A,A,1 A,B,0.2 A,C,0.1 D,A,0.3 D,B,0.6 D,C,0.5")
    run(f"match --venue v --num_reviewers 1 --max_papers_default 1 --solver {solver}")
    assert "A" not in panels("assignments.json")["A"] + panels("alternates.json")["A"]
