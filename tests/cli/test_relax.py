"""`--relax`, as a chair uses it."""

import csv
import json
import random
from pathlib import Path

import pytest

from cobra_matcher.optim import cpsat
from tests.refusals import run_main

SHORT = "--venue v --num_reviewers 2 --max_papers_default 1"


@pytest.fixture
def _short(write):
    """Six reviews are needed, and four are on offer. Only A is senior."""
    rows = (f"P{p},{who},{p + i}" for p in (1, 2, 3) for i, who in enumerate("ABCD"))
    attributes = "A,rank,senior B,rank,junior C,rank,junior D,rank,junior"
    write(scores=" ".join(rows), authors="P1,B P2,C P3,D", attributes=attributes)


def stored(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


@pytest.mark.usefixtures("_short")
def test_from_a_refusal_to_a_full_assignment(run):
    assert "--relax demands for" in run(f"match {SHORT} --output o", 1).err
    out = run(f"match {SHORT} --relax demands --output o").out
    assert "2 reviews are missing, on 2 papers. That is the fewest possible." in out
    assert "How large is any problem? 2 reviews are missing." in out
    summary = stored("o/summary.json")
    assert summary["relaxed"] == {"missing_reviews": 2, "papers_breaking_rules": 0}
    assert [entry["code"] for entry in summary["to_check"]] == ["relaxed"]
    assert any("relaxed venue" in caveat for caveat in summary["caveats"])
    with Path("o/shortfall.csv").open(encoding="utf-8") as rows:
        assert [row["missing"] for row in csv.DictReader(rows)] == ["1", "1"]
    assert "find 2 more reviews" in Path("o/report.html").read_text(encoding="utf-8")

    for flags, kinds in (("--relax demands", []), ("", ["short_paper"] * 2)):
        run_main(f"audit {SHORT} {flags} --assignment o/assignments.csv --output a".split())
        assert [breach["kind"] for breach in stored("a/audit.json")["breaches"]] == kinds

    Path("more.csv").write_text("".join(f"{one['reviewer']},2\n" for one in summary["recruits"]))
    run(f"match {SHORT} --relax demands --max_papers more.csv --output o")
    assert "relaxed" not in stored("o/summary.json")
    assert not Path("o/shortfall.csv").exists()


@pytest.mark.usefixtures("_short")
def test_the_suggested_command_fills_the_gaps_once_there_is_room(run, follow, write):
    out = run(f"match {SHORT} --relax demands --output o").out
    write(max_papers="A,2 B,2 C,2 D,2")
    follow(out)
    assert stored("o-2/summary.json")["changes"] == {"added": 2, "removed": 0}


@pytest.mark.usefixtures("_short")
def test_an_audit_of_an_impossible_venue_leads_to_a_match_that_works(run, follow):
    Path("hers.csv").write_text("P1,A\nP2,B\n")
    follow(run(f"audit {SHORT} --assignment hers.csv --output a").out)
    [summary] = map(stored, Path().glob("**/summary.json"))
    assert (summary["relaxed"]["missing_reviews"], summary["changes"]["removed"]) == (2, 0)


@pytest.mark.usefixtures("_short")
def test_a_folder_relaxes_too_and_an_anonymous_report_names_nobody(run):
    Path("v/venue.json").write_text('{"relax": ["rules"], "at_least": [[1, "rank=senior"]]}')
    assert "--relax demands rules for" in run(f"match {SHORT} --output o", 1).err
    run(f"match {SHORT} --relax demands --anonymize --proof --output o")
    assert stored("o/summary.json")["relaxed"] == {"missing_reviews": 2, "papers_breaking_rules": 2}
    page = Path("o/report.html").read_text(encoding="utf-8")
    assert "2 papers break a rule" in page
    assert not any(word in page for word in ("senior", "P1", "P2", "P3"))
    run("match --after o --output later")
    assert stored("later/summary.json")["changes"] == {"added": 0, "removed": 0}


@pytest.mark.usefixtures("_short")
def test_a_shortfall_file_of_the_chairs_own_stays(run):
    Path("o").mkdir()
    Path("o/shortfall.csv").write_text("my notes\n")
    _, message = run_main(f"match {SHORT} --relax demands --output o".split())
    assert message.code == "users_files"
    run("match --venue v --num_reviewers 1 --max_papers_default 1 --relax demands --output o")
    assert Path("o/shortfall.csv").read_text() == "my notes\n"


def test_a_lottery_whose_open_pairs_break_the_rules_ends_soon(run, write, monkeypatch):
    chance, people = random.Random(0), range(30)
    write(
        scores=" ".join(f"P{p},R{r},{chance.randint(1, 2)}" for p in people for r in people),
        authors=" ".join(f"P{p},R{p} P{p},R{(p + 1) % 30} P{p},R{(p + 7) % 30}" for p in people),
        attributes=" ".join(f"R{r},place,U{r % 7} R{r},rank,{'sjj'[r % 3]}" for r in people),
    )
    Path("kept.csv").write_text("".join(f"P{p},R{(p + 3) % 30}\n" for p in range(10)))
    flags = (
        "--venue v --max_papers_default 3 --distinct place --at_least 1 rank=s --no_mutual "
        "--probability_limits 0.25"
    )
    line = f"match {flags} --keep kept.csv --time_limit 2 --output o"
    solve, limits = cpsat.cp_model.CpSolver.solve, []

    def timed(solver, model):
        limits.append(solver.parameters.max_time_in_seconds)
        return solve(solver, model)

    with monkeypatch.context() as patched:
        patched.setattr(cpsat.cp_model.CpSolver, "solve", timed)
        status, message = run_main(f"{line} --seed 5".split())
    assert (status, message.code, message.fields["relax"]) == (4, "draw_breaks_rules", ["rules"])
    assert "--seed 5" in message
    assert max(limits, default=0) <= 3
    run(f"{line} --seed 5 --relax rules --solver TPMS")
    assert stored("o/summary.json")["relaxed"]["papers_breaking_rules"] > 0
    run(f"audit {flags} --relax rules --time_limit 0 --assignment o/assignments.csv --output a")
    assert not stored("a/audit.json")["breaches"]
