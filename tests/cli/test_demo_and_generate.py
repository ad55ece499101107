from collections import Counter
from pathlib import Path

import pytest

from tests.cli.plain import contents, read_json, rows


def test_the_demo_shows_a_blocked_best_total_and_a_stable_match(run):
    ran = run("demo")
    assert ran.out.index("Blocked: a group") < ran.out.index("Stable: no group")
    assert ran.err == ""
    best, ours = (entry["audit"] for entry in read_json("compare.json")["entries"])
    assert (best["verdict"], ours["verdict"]) == ("blocked", "stable")
    assert best["alpha_lower"] > 1.02, "too slight a gain to show a chair"
    assert "Who would leave" in Path("report.html").read_text("utf-8")
    run("audit --venue demo-venue --assignment assignments.json --output again")
    again = read_json("again/audit.json")
    assert (again["verdict"], again["breaches"]) == ("stable", [])
    assert again["paper_scores"] == ours["paper_scores"]


def test_generate_follows_its_flags_and_its_seed(run):
    line = "generate --papers 30 --reviewers 40 --scores_per_paper 12 --single_authors"
    for folder, seed in (("one", 1), ("two", 1), ("other", 2)):
        run(f"{line} --seed {seed} --output {folder}")
    assert contents("one") == contents("two") != contents("other")
    assert set(Counter(row[0] for row in rows(Path("one/authors.csv"))).values()) == {1}
    assert max(Counter(row[0] for row in rows(Path("one/scores.csv"))).values()) <= 12
    run("match --venue one --time_limit 0")
    settings = read_json("summary.json")["settings"]
    assert (settings["papers"], settings["reviewers"]) == (30, 40)


def test_made_up_files_replace_made_up_files_until_one_is_edited(run):
    run("generate --papers 20")
    run("generate --papers 25")
    Path("authors.csv").write_text("P1,A\n")
    before = contents(".")
    assert "authors.csv" in run("generate --papers 20", 2).err
    assert contents(".") == before


@pytest.mark.parametrize("line", ["generate --output v", "demo --output out"])
def test_real_files_are_never_replaced_by_made_up_ones(run, friends, line):
    run(f"match {friends} --output out")
    before = contents("v"), contents("out")
    assert "--output" in run(line, 2).err
    assert (contents("v"), contents("out")) == before
