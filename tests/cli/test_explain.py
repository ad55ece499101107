import os
from pathlib import Path

import pytest


@pytest.fixture
def explain(run, write):
    """P1 has F, its worst reviewer. A wrote it, B is conflicted, C is full and D is free."""
    write(
        scores="P1,A,0.9 P1,B,0.8 P1,C,0.7 P1,D,0.6 P1,F,0.1 P2,C,0.5 P2,D,0.9 -x,A,1",
        authors="P1,A",
        conflicts="P1,B",
        assignment="P1,F P2,C -x,A",
        papers="paper,title P1,Owls P2,Larks -x,Wrens",
        reviewers="reviewer,name A,Ann B,Ben C,Cy D,Di F,Flo",
    )
    flags = "--venue v --num_reviewers 1 --max_papers_default 1"
    return lambda words, status=0: run(f"explain {flags} {words}", status)


def test_a_paper_gets_a_reason_for_each_better_reviewer(explain):
    lines = explain("P1").out.splitlines()
    start = lines.index("Paper P1 “Owls” has 1 reviewer, and needs 1.")
    assert lines[start + 1] == "  0.100  F (Flo)"
    assert [line for line in lines[start + 2 :] if line.startswith("  ")] == [
        "  0.900  A (Ann): An author of the paper.",
        "  0.800  B (Ben): A conflict.",
        "  0.700  C (Cy): Full, with paper P2 “Larks”.",
        "  0.600  D (Di): Nothing prevents it: D has room (0 of 1), and could take the place of F.",
    ]
    assert os.listdir() == ["v"]


def test_a_reviewer_gets_the_reverse(explain):
    out = explain("C").out
    assert "Reviewer C (Cy) has 1 paper, of at most 1.\n  0.500  P2 “Larks”" in out
    assert "0.700  P1 “Owls”: C (Cy) is full, and would have to give up a paper." in out
    assert "0.900  P2 “Larks”: Nothing prevents it" in explain("D").out


def test_a_rule_is_named(explain):
    Path("rank.csv").write_text("F,rank,senior\nD,rank,junior\n")
    out = explain("P1 --attributes rank.csv --at_least 1 rank=senior").out
    assert "D (Di): Taking the place of F goes against the rule “at least 1 rank=senior”." in out


def test_under_a_lottery_it_does_not_claim_to_know_the_open_pairs(explain):
    assert "lottery" not in explain("P1").out
    assert "does not show which were open" in explain("P1 --probability_limits 0.9").out


def test_a_long_list_is_cut_and_says_so(explain):
    assert "and 3 more, which a higher --top shows" in explain("P1 --top 1").out


def test_an_id_may_look_like_a_flag(explain):
    assert "Paper -x “Wrens” has 1 reviewer" in explain("-- -x").out


def test_a_near_miss_is_an_error_with_a_suggestion(explain):
    assert "Did you mean P1 (Owls)?" in explain("p1", 2).err
