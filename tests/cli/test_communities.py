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
    assert "Tracks that gain: Niche (+37.5%). Tracks that lose: Main (−88.9%)." in shown


@pytest.mark.parametrize("command", ["match", "compare --solvers TPMS CoBRAPlus"])
def test_an_anonymous_report_numbers_the_communities_and_hides_small_ones(run, write, command):
    tracks = ["Niche"] * 5 + ["Main"] * 5 + ["Lone"]
    write(
        scores=" ".join(f"P{n},{who},0.{n + 1}" for n in range(11) for who in "AB"),
        authors="P0,A",
        papers="paper,track,topics " + " ".join(f"P{n},{t},owls" for n, t in enumerate(tracks)),
    )
    run(f"{command} --venue v --num_reviewers 1 --max_papers_default 6 --anonymize --output out")
    shown = section("communities")
    assert re.findall(r"(Track|Topic) \d (\d+) ", shown) == [("Track", "5")] * 2 + [("Topic", "11")]
    assert "Not shown: 1 smaller track." in shown
    assert not re.search(r"Niche|Main|Lone|owls|P\d\b", section(None))


def test_decided_and_pinned_papers_are_judged_as_the_verdict_does(run, tracks):
    for flags in ("--decided P1 P2", "--pin best.csv"):
        run(f"audit {tracks} --assignment best.csv {flags} --output out")
        assert "Niche 2 0.550 0.400 −27.3% 2 of 2 (100%)" in section("communities")
        assert "P1 A C 0.400 0.400 0.500" in section("worst")


def test_a_small_topic_that_gains_is_named_though_the_table_is_cut(run, friends, write):
    common = ";".join(f"T{n}" for n in range(60))
    write(papers=f"paper,topics P1,owls P2,bats P3,{common} P4,{common}")
    Path("stable.csv").write_text("P1,B\nP2,A\nP3,D\nP4,C\n")
    Path("invalid.csv").write_text("P1,B\nP2,A\nP3,A\nP4,B\n")  # with the highest total
    run(f"compare {friends} --solvers --assignment invalid.csv stable.csv best.csv --output out")
    shown = section("communities")
    assert "best.csv has the highest total score" in shown
    assert "Topics that gain: bats (+50.0%), owls (+25.0%)." in shown
    assert "Not shown: 2 smaller topics." in shown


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


@pytest.mark.parametrize("flags", ["--min_papers own.csv", "--probability_limits 0.99 --seed 1"])
def test_no_minimum_is_suggested_that_would_not_apply_or_would_draw_again(run, write, flags):
    rows = [
        f"P{n},{who},{score}" for n in range(4) for who, score in zip("ABC", "991", strict=True)
    ]
    write(scores=" ".join(rows))
    Path("own.csv").write_text("C,0\n")
    ran = run(f"match --venue v --num_reviewers 1 --max_papers_default 2 {flags} --output out")
    assert json.loads(Path("out/summary.json").read_text())["loads"] == {"A": 2, "B": 2, "C": 0}
    assert "--min_papers_default" not in ran.out


def test_a_percentage_says_which_best_total_it_means(run, friends):
    for command in ("match", "compare --solvers TPMS"):
        ran = run(f"{command} {friends} --no_mutual --output out")
        assert "The best total with the rules, " in ran.out
        assert "Share of the best total with the rules" in section(None)
    assert "as a share of the best total with the rules" in section("tradeoff")
