"""Tracks and topics in the report, and the advice on a minimum load."""

import json
import re
from pathlib import Path

import pytest

from tests.report.rendering import text


def section(name, folder="out"):
    return text(Path(folder, "report.html").read_text(encoding="utf-8"), name)


@pytest.fixture
def tracks(friends, write):
    write(
        papers="paper,title,track,topics P1,A,Niche,owls;Bats P2,B,Niche,bats P3,C,Main, P4,D,Main,"
    )
    return friends


def test_each_community_is_set_beside_first_pick_and_the_group_that_leaves(run, tracks):
    run(f"audit {tracks} --assignment best.csv --output out")
    shown = section("communities")
    assert "Main 2 0.900 0.900 same none Niche 2 0.550 0.400 −27.3% 2 of 2 (100%)" in shown
    assert "Bats 2 0.550 0.400 −27.3% 2 of 2 (100%) owls 1 0.500 0.400 −20.0% 1 of 2 (50%)" in shown
    assert "(no topic) 2 0.900" in shown


def test_a_comparison_says_who_gains_and_who_pays(run, tracks):
    Path("stable.csv").write_text("P1,B\nP2,A\nP3,D\nP4,C\n")
    run(f"compare {tracks} --solvers --assignment stable.csv best.csv --output out")
    shown = section("communities")
    assert "With stable.csv, the score is higher for 2 papers, lower for 2, and the same" in shown
    assert "Tracks that gain: Niche (+37.5%). Tracks that pay: Main (−88.9%)." in shown


@pytest.mark.parametrize("command", ["match", "compare --solvers TPMS CoBRAPlus"])
def test_an_anonymous_report_numbers_the_communities(run, tracks, command):
    run(f"{command} {tracks} --anonymize --output out")
    assert re.search("Track 1 2 .* Track 2 2 .* Topic 1", section("communities"))
    assert not re.search(r"Niche|Main|owls|[Bb]ats|P\d\b", section(None))


@pytest.mark.parametrize(("reach", "minimum"), [(12, 2), (1, 1)])
def test_the_suggested_minimum_load_works(run, write, reach, minimum):
    rows = [f"P{n},{who},0.9" for n in range(12) for who in "AB"]
    write(scores=" ".join([*rows, *(f"P{n},C,0.1" for n in range(reach))]))
    line = "match --venue v --num_reviewers 1 --max_papers_default 6 --output out"
    flag = f"--min_papers_default {minimum}"
    assert flag in run(line).out
    assert flag in section("loads")
    assert "--min_papers_default" not in run(f"{line} {flag}").out
    assert min(json.loads(Path("out/summary.json").read_text())["loads"].values()) == minimum


def test_no_minimum_is_suggested_where_none_would_work(run, write):
    write(scores="P1,A,0.9 P1,B,0.1 P1,C,0.1 P2,A,0.9 P3,A,0.9")
    ran = run("match --venue v --num_reviewers 1 --max_papers_default 3")
    assert "--min_papers_default" not in ran.out
