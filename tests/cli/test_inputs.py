"""Untidy inputs from the command line. Where a message offers a remedy, the test follows it."""

import json
import re
from pathlib import Path

import pytest

from cobra_matcher import read_venue
from tests.cli.plain import panels
from tests.venues.helpers import save

NO_AUTHORS = re.compile(r"was inferred|infer_authors")
SCORES = "P1,A,0.9 / P1,B,0.5 / P1,C,0.2"
MATCH = "match --venue v --num_reviewers 1 --max_papers_default 2 --output out"


@pytest.fixture
def folder():
    """Write files into the venue folder, over its default scores."""
    Path("v").mkdir()
    save(Path("v"), {"scores.csv": SCORES})
    return lambda files: save(Path("v"), files)


@pytest.fixture
def reviewer(run):
    """Match, and give P1's reviewer and the warnings but those of a venue with no authors."""

    def match(flags="", paper="P1"):
        lines = run(f"{MATCH} {flags}").err.splitlines()
        (chosen,) = panels("out/assignments.json")[paper]
        return chosen, "\n".join(line for line in lines if not NO_AUTHORS.search(line))

    return match


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"conflicts.csv": "P1,A"}, "B"),
        ({"Authors.csv": "P1,A"}, "B"),
        ({"author.csv": "P1,A"}, "B"),
        *(
            ({name: f"paper,reviewer,conflict / P1,A,{mark}"}, "B")
            for name in ("constraints.csv", "conflicts.csv")
            for mark in (1, "yes", "x", "conflict")
        ),
        ({"scores.csv": "paper,reviewer,score,conflict / P1,A,9,1 / P1,B,5,0"}, "B"),
        ({"scores.csv": "P1,A,conflict / P1,B,COI / P1,C,0.2"}, "C"),
        ({"authors.csv": "P1,B; A"}, "C"),
        ({"authors.csv": "P1,B*;A"}, "C"),
        ({"authors.csv": "paper,author 1,author 2 / P1,B,A"}, "C"),
        ({"authors.csv": "P1,A / P1,X / P1,Y / P1,Dee Fox"}, "B"),
        (
            {
                "scores.csv": "P1,Ann@Example.org,0.9 / P1,Bob@Example.org,0.5",
                "conflicts.csv": "P1,ann@example.org",
            },
            "Bob@Example.org",
        ),
        ({"scores.csv": "P1,Ann Lee,0.9 / P1,B,0.5", "constraints.csv": "P1,Ann\xa0Lee,-1"}, "B"),
        ({"scores.csv": "entityA,entityB,score / A,P1,0.9 / B,P1,0.5"}, "A"),
        ({"scores.csv": "paper,A,B,C / P1,,0.5,0.2"}, "B"),
        ({"scores.csv": "reviewer,P1 / A, / B,0.5 / C,0.2"}, "B"),
        ({"scores.csv": ",P1 / A,0.9 / B,0.5 / C,", "authors.csv": "P1,A"}, "B"),
        ({"scores.csv": "P1,A,no / P1,B,Yes / P1,C,maybe"}, "B"),
        ({"scores.csv": "P1,A,Very Low / P1,B,High / P1,C,Very High"}, "C"),
        ({"scores.csv": "P1,A,Not Willing / P1,B,Willing / P1,C,In a Pinch"}, "B"),
        ({"scores.csv": "P1,A, / P1,B,85% / P1,C,0.9"}, "C"),
        ({"reviewers.csv": "email,name / A,Ann / B,Bob / C,Cy"}, "A"),
        ({"scores.csv": "A,A,0.9 / A,B,0.5 / P1,A,0.9 / P1,P1,1"}, "A"),
    ],
    ids=str,
)
def test_ordinary_files_are_read_rightly_and_quietly(folder, reviewer, files, expected):
    folder(files)
    assert reviewer() == (expected, "")


def test_a_run_starts_by_saying_what_it_read(folder, run):
    folder({"constraints.csv": "P1,A,-1 / P1,B,1", "papers.csv": "paper,title,authors / P1,T,C"})
    first, *files = run(MATCH).out.split("\n\n")[0].splitlines()
    assert "1 paper, 3 reviewers, 1 conflict, 1 forced pair and 1 reviewing author" in first
    assert [line.strip() for line in files] == [
        f"{Path('v/scores.csv')}: scores",
        f"{Path('v/papers.csv')}: papers, titles, authors",
        f"{Path('v/constraints.csv')}: constraints",
    ]


def test_unread_tables_and_sheets_are_named_but_results_and_prose_are_not(folder, run):
    files = {
        "loads.csv": "A,1",
        "authors.csv": "P1,C",
        "README.txt": "Notes, by the chair / None yet",
    }
    folder({**files, "demands.xlsx": {"demands": "P1,1", "Rooms": "1,2"}})
    run(f"{MATCH} --output v")
    run(f"{MATCH} --output v")
    entries = json.loads(Path("v/summary.json").read_text())["to_check"]
    flags = sorted(re.search(r"--columns (\S+)=", entry["text"])[1] for entry in entries)
    assert flags == ["Rooms", "loads.csv"]


@pytest.mark.parametrize(
    "files", [{"late COI.csv": "P1,A"}, {"papers.csv": "paper,keep away / P1,A"}], ids=str
)
def test_the_flag_in_an_entry_bars_her_and_empties_the_list(folder, run, reviewer, files):
    folder(files)
    flag = re.search(r"--columns '.*?'", run(MATCH).out)[0]
    assert reviewer(flag) == ("B", "")
    assert json.loads(Path("out/summary.json").read_text())["to_check"] == []


@pytest.mark.parametrize(
    ("own", "flags"),
    [
        ({}, "--constraints one.csv --constraints two.csv"),
        ({}, "--conflicts one.csv --conflicts two.csv"),
        ({}, "--authors a.csv --authors b.csv"),
        ({"conflicts.csv": "P1,A"}, "--conflicts two.csv"),
        ({"constraints.csv": "P1,A,-1"}, "--conflicts two.csv"),
        ({"venue.json": '{"drop": ["A"]}'}, "--drop B"),
    ],
)
def test_repeated_flags_and_the_folder_add_up(folder, reviewer, own, flags):
    folder(own)
    save(Path(), {"one.csv": "P1,A,-1", "two.csv": "P1,B,-1", "a.csv": "P1,A", "b.csv": "P1,B"})
    assert reviewer(flags) == ("C", "")


def test_constraints_still_win_over_the_folder_and_say_what_that_costs(folder, reviewer):
    folder({"constraints.csv": "P1,A,-1 / P1,B,-1"})
    save(Path(), {"extra.csv": "P1,B,-1"})
    assert reviewer("--constraints extra.csv") == ("A", "")
    [entry] = read_venue("v", constraints="extra.csv", max_papers_default=1).to_check
    assert (entry.code, entry.fields["pairs"]) == ("set_aside", ["P1–A"])
    assert reviewer("--conflicts extra.csv") == ("C", "")
    assert reviewer("--constraints extra.csv v/constraints.csv") == ("C", "")


def test_ones_with_no_header_are_forced_with_a_warning(folder, reviewer):
    folder({"constraints.csv": "P1,A,1"})
    chosen, warning = reviewer()
    assert chosen == "A"
    assert all(part in warning for part in ("1 pair", "--conflicts", "paper,reviewer,forced"))
    assert reviewer("--conflicts v/constraints.csv") == ("B", "")
    Path("v/constraints.csv").rename("v/conflicts.csv")
    assert reviewer() == ("B", "")
    folder({"conflicts.csv": "P1,A,1", "constraints.csv": "paper,reviewer,forced / P1,C,1"})
    assert reviewer() == ("C", "")


def test_ids_that_differ_in_case_stay_apart_and_share_conflicts(folder, reviewer):
    folder({"scores.csv": "P1,ab,0.9 / P1,AB,0.8 / P1,C,0.1", "conflicts.csv": "P1,AB"})
    assert reviewer() == ("C", "")
    summary = json.loads(Path("out/summary.json").read_text())
    assert (len(summary["loads"]), [e["code"] for e in summary["to_check"]]) == (3, ["lookalike"])


@pytest.mark.parametrize(("scored", "barred"), [("11", "11.0"), ("11.0", "11")])
def test_a_spreadsheets_number_is_the_same_paper(folder, reviewer, scored, barred):
    folder({"scores.csv": SCORES.replace("P1", scored), "constraints.csv": f"{barred},A,-1"})
    assert reviewer(paper="11") == ("B", "")
    assert list(panels("out/assignments.json")) == ["11"]


def test_a_deleted_row_removes_nobody_but_drop_does(folder, reviewer):
    folder({"reviewers.csv": "reviewer / B / C"})
    chosen, warning = reviewer()
    assert chosen == "A"
    assert all(part in warning for part in ("Still in", "A.", "--drop"))
    assert reviewer("--drop A") == ("B", "")


@pytest.mark.parametrize(
    ("files", "advice", "mended", "flags"),
    [
        (
            {"scores.csv": ",A,B / P1,conflict,0.5"},
            "write what the first column holds",
            {"scores.csv": "paper,A,B / P1,conflict,0.5"},
            "",
        ),
        *(
            (
                {"scores.csv": f"paper,reviewer,{name} / P1,A,3 / P1,B,1"},
                "1 / (1 + the value) in a new column",
                {"scores.csv": f"paper,reviewer,{name},score / P1,A,3,0.25 / P1,B,1,0.5"},
                "",
            )
            for name in ("rank", "Cost", "cosine_distance")
        ),
        (
            {"scores.csv": "P1,B,1 / P1,A,meh"},
            "--bid_scores meh=conflict",
            {},
            "--bid_scores meh=.1",
        ),
        (
            {"scores.csv": "P1,B,1 / P1,A,x"},
            "write the word conflict",
            {"scores.csv": "P1,B,1 / P1,A,conflict"},
            "",
        ),
        *(
            ({"constraints.csv": rows}, "--conflicts", {}, "--conflicts v/constraints.csv")
            for rows in ("P1,A", "paper,reviewer / P1,A", "paper,reviewer,flag / P1,A,1")
        ),
        ({"constraints.csv": "P1,A,x"}, "write -1", {"constraints.csv": "P1,A,-1"}, ""),
        ({"conflicts.csv": "P1,A / P1,Z"}, "remove it here", {"conflicts.csv": "P1,A"}, ""),
        (
            {"constraints.csv": "P1,A,1", "conflicts.csv": "P1,A"},
            "Remove the row that forces it",
            {"constraints.csv": ""},
            "",
        ),
        (
            {"authors.csv": "P1,Ann Lee"},
            "headed reviewer,name",
            {"reviewers.csv": "reviewer,name / A,Ann Lee / B, / C,"},
            "",
        ),
    ],
    ids=str,
)
def test_each_remedy_leads_to_the_right_result(folder, run, reviewer, files, advice, mended, flags):
    folder(files)
    assert advice in run(MATCH, 2).err
    folder(mended)
    assert reviewer(flags)[0] == "B"


def test_a_second_folder_is_refused(folder, run):
    assert "twice" in run(f"{MATCH} --venue other", 2).err


def test_numbered_bids_are_not_guessed(folder, run, reviewer):
    folder({"scores.csv": "7,12,yes / 8,12,maybe"})
    error = run(MATCH, 2).err
    assert all(part in error for part in ("reviewer,paper,score", "import"))
    folder({"scores.csv": "reviewer,paper,score / 7,12,yes / 8,12,maybe"})
    assert reviewer(paper="12") == ("7", "")


def test_a_shared_number_is_not_one_person(folder, run, reviewer):
    folder({"scores.csv": "1,1,0.9 / 1,2,0.5 / 2,2,0.1"})
    assert reviewer(paper="1") == ("1", "")
    assert "paper:2 or reviewer:2" in run(f"{MATCH} --drop 2", 2).err
    run(f"{MATCH} --drop paper:2")
    assert list(panels("out/assignments.json")) == ["1"]


@pytest.mark.parametrize(
    "text",
    [
        "member #,member name,submission #,bid / 1,Ann Lee,2,yes",
        "submission #,first name,last name,email,person # / 2,Ann,Lee,a@x.org,9",
        "paper,title,given_name,family_name,email,conflict,preference / 1,T,A,L,a@x.org,,5",
        "Paper ID\tPaper Title\tAuthor Emails\tStatus\tConflicts / 1\tT\ta@x.org*\tActive\t3",
        '<?xml version="1.0"?><bids></bids>',
    ],
)
@pytest.mark.parametrize("flag", ["scores", "conflicts", "authors"])
def test_a_platforms_download_is_sent_to_import(folder, run, text, flag):
    save(Path(), {"download.csv": text})
    assert "cobra-matcher import" in run(f"{MATCH} --{flag} download.csv", 2).err
