"""Each suggested command runs as it is printed, and a page gives away nothing with it."""

import html
import re
import shlex
from pathlib import Path

import pytest

from tests.cli.plain import read_json
from tests.report.rendering import text


def page(folder="."):
    return Path(folder, "report.html").read_text("utf-8")


def test_a_blocked_audit_names_the_match_that_fixes_it(run, follow, friends):
    awkward = "it's a $(venue); really"
    Path("v").rename(awkward)
    Path("best.csv").rename("-best one.csv")
    flags = f"--venue={shlex.quote(awkward)} --num-reviewers 1 --max_papers_default 1"
    ran = run(f"audit {flags} --assignment './-best one.csv' --alpha 1.1 --output out")
    assert "--keep './-best one.csv' --max_changes 20" in ran.out
    follow(ran.out)
    assert read_json("out-2/summary.json")["verdict"] == "stable"
    [command] = re.findall("<pre><code><span><span>cobra-matcher</span> (.*?)</code>", page("out"))
    run(html.unescape(re.sub("</?span>", "", command)))
    assert read_json("revised/summary.json")["verdict"] == "stable"


def test_the_fix_for_an_audited_result_does_not_inherit_its_solver(run, follow, friends):
    run(f"match {friends} --solver TPMS --output best")
    follow(run("audit --after best --output out").out)
    assert read_json("out-2/summary.json")["verdict"] == "stable"


def test_every_venue_flag_is_carried_over(run, follow, friends):
    Path("one.csv").write_text("P3,D\n")
    Path("rank.csv").write_text("A,rank,x y\nB,rank,x y\nC,rank,z\nD,rank,z\n")
    flags = "--conflicts one.csv --attributes rank.csv --at_most 1 'rank=x y' --at_most 1 rank=z"
    follow(run(f"audit {friends} {flags} --assignment best.csv --output out").out)
    before, after = read_json("out/audit.json"), read_json("out-2/summary.json")
    assert (after["settings"], after["rules"]) == (before["settings"], before["rules"])
    assert len(after["rules"]) == 2


def test_an_invalid_assignment_leads_to_a_valid_one(run, follow, friends):
    Path("best.csv").write_text("P1,A\nP2,A\nP3,D\n")
    ran = run(f"audit {friends} --assignment best.csv --output out")
    assert "Can I use this assignment? Not as it is." in ran.out
    follow(ran.out)
    assert read_json("out-2/summary.json")["breaches"] == []


@pytest.mark.parametrize(
    "line",
    ["match --solver TPMS", "match --keep best.csv", "match --max_loss 0", "compare"],
)
def test_following_the_advice_reaches_a_stable_assignment(run, follow, friends, line):
    follow(run(f"{line} {friends} --output out").out)
    assert read_json("out-2/summary.json")["verdict"] == "stable"


def test_among_equals_a_comparison_picks_the_default_solver(run, friends):
    assert "--solver CoBRAPlus" in run(f"compare {friends} --solvers CoBRA CoBRAPlus").out


def test_a_stable_match_leads_to_an_explanation(run, follow, friends):
    assert "has 1 reviewer, and needs 1" in follow(run(f"match {friends} --output out").out).out


@pytest.mark.parametrize("flags", ["", "--infer_authors conflicts"])
def test_without_authors_the_advice_is_to_give_them(run, follow, friends, flags):
    Path("v/authors.csv").rename("authors.csv")
    assert "Blocked" in follow(run(f"match {friends} {flags}").out).out


@pytest.mark.parametrize("command", ["match --keep", "audit --assignment", "compare --assignment"])
def test_a_page_has_no_local_path(run, friends, write, tmp_path, command):
    write(authors="P1,A P2,B P3,C P4,D P9,A")
    private = tmp_path / "private place"
    private.mkdir()
    Path("v").rename(private / "v")
    Path("best.csv").rename(private / "best.csv")
    flags = f"--venue '{private}/v' --num_reviewers 1 --max_papers_default 1"
    twice = f"'../{tmp_path.name}/private place/best.csv'" * command.startswith("compare")
    ran = run(f"{command} '{private}/best.csv' {twice} {flags} --output '{private}/out'")
    assert "private place" in ran.out
    shown = page(private / "out")
    assert "authors.csv" in text(shown, "warnings")
    assert "private" not in shown
    assert tmp_path.name not in shown


@pytest.mark.parametrize("line", ["match --solver TPMS", "compare --solvers TPMS"])
def test_a_lotterys_seed_is_in_no_page_or_command_and_nobody_is_told_to_draw_again(
    run, friends, line
):
    ran = run(f"{line} {friends} --probability_limits 0.999 --seed 9007199254740991")
    assert "Blocked" in ran.out
    for shown in (ran.out, page()):
        assert "Keep this draw" in shown
        assert not re.search("9,?007,?199|cobra-matcher (match|compare)", shown)


def test_only_a_lottery_draws_its_seed(run, friends):
    def seed(flags):
        run(f"match {friends} --solver TPMS {flags}")
        return read_json("summary.json")["settings"]["seed"]

    assert seed("") == 0
    drawn = seed("--probability_limits 0.9")
    assert str(drawn) not in page()
    assert "no pair had a probability above 0.9" in text(page(), "lottery")
    assert drawn != seed("--probability_limits 0.9")
