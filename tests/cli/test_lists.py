"""by_paper.csv and by_reviewer.csv."""

import csv
import json
from pathlib import Path

import pytest

from cobra_matcher.tables.output import to_spreadsheet

MATCH = "match --venue v --num_reviewers 1 --max_papers_default 2"


def rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(autouse=True)
def _workshop(_in_a_scratch_folder, write):
    write(
        scores="P10,R2,0.9 P2,R2,0.8 P1,R10,0.7 P1,R1,0.3 P2,R1,0.2 P10,R1,0.1",
        authors="P1,R2 P2,R10",
        papers="paper,title P1,Owls P2,=Bats P10,Élan",
        reviewers="reviewer,name,email R1,Ann,Ann@a.example R2,Bø,bo@b.example R10,Cy,",
    )


def test_everyone_has_one_row_in_natural_order(run):
    ran = run(f"{MATCH} --output out")
    assert Path("out/by_paper.csv").read_text(encoding="utf-8") == (
        "\ufeffpaper,title,reviewers,names,emails\n"
        "P1,Owls,R10,Cy,\nP2,'=Bats,R2,Bø,bo@b.example\nP10,Élan,R2,Bø,bo@b.example\n"
    )
    assert Path("out/by_reviewer.csv").read_text(encoding="utf-8") == (
        "\ufeffreviewer,name,email,load,papers,titles\nR1,Ann,Ann@a.example,0,,\n"
        'R2,Bø,bo@b.example,2,"P2; P10","P2: =Bats\nP10: Élan"\nR10,Cy,,1,P1,P1: Owls\n'
    )
    steps = ran.out.partition("What do I do next?")[2]
    assert "by_paper.csv" in steps
    assert "by_reviewer.csv. No email is known for 1 reviewer with papers." in steps


def marks(path):
    told = (row for row in rows(path) if row["tell"] == "yes")
    return {row["reviewer"]: (row["added"], row["removed"]) for row in told}


def test_a_change_marks_who_must_be_told_what(run):
    run(f"{MATCH} --output out")
    ran = run("match --after out --drop R2 P10 --output next")
    told = [
        [row[key] for key in ("name", "email", "tell", "added", "removed", "status")]
        for row in rows("next/by_reviewer.csv")
    ]
    assert told == [
        ["Ann", "Ann@a.example", "yes", "P2: =Bats", "", ""],
        ["Bø", "bo@b.example", "yes", "", "P2: =Bats\nP10: Élan", "dropped"],
        ["Cy", "", "", "", "", ""],
    ]
    assert "write to 2 reviewers" in ran.out
    assert "Check the spelling" not in ran.out
    reasons = [(row["paper"], row["reason"]) for row in rows("next/changes.csv")]
    assert reasons[::2] == [
        ("P2", "The reviewer was dropped."),
        ("P10", "The paper was withdrawn."),
    ]


def test_a_second_change_in_one_folder_keeps_the_marks_of_the_first(run):
    run(f"{MATCH} --output out")
    run("match --after out --drop P10 --output out")
    assert not Path("out/by_reviewer-1.csv").exists()
    ran = run("match --after out --drop P10 --output out")
    assert marks("out/by_reviewer-1.csv") == {"R2": ("", "P10: Élan")}
    assert marks("out/by_reviewer.csv") == {}
    assert "by_reviewer-1.csv has the change before" in ran.out
    assert "Everyone has the same papers" in ran.out


@pytest.mark.parametrize(
    ("name", "flag"), [("assignments.csv", ""), ("by_paper.csv", "--keep out/by_paper.csv")]
)
def test_a_swap_by_hand_is_marked_too(run, name, flag):
    run(f"{MATCH} --output out")
    edited = Path("out", name)
    text = edited.read_text(encoding="utf-8")
    edited.write_text(text.replace("R10", "R1").replace("Cy", "Ann"), encoding="utf-8")
    assert "was edited by hand" in run(f"match --after out {flag} --output next").err
    assert json.loads(Path("next/summary.json").read_text())["to_check"] == []
    run("match --after next --output next")
    assert marks("next/by_reviewer-1.csv") == {"R1": ("P1: Owls", ""), "R10": ("", "P1: Owls")}


@pytest.mark.parametrize("typed", ["R1,Ann,", "R1,Ann,,asked,twice"])
@pytest.mark.parametrize("command", ["match", "match --keep out/assignments.json", "audit"])
def test_an_edited_list_that_is_not_used_is_a_thing_to_check(run, command, typed):
    run(f"{MATCH} --output out")
    edited = Path("out/by_paper.csv")
    edited.write_bytes(edited.read_bytes().replace(b"R10,Cy,", typed.encode()))
    out = run(f"{command} --after out --output next").out
    assert "Only after you check 1 thing" in out
    assert "by_paper.csv was edited" in out


def test_a_note_in_a_list_is_no_change(run):
    run(f"{MATCH} --output out")
    edited = Path("out/by_paper.csv")
    edited.write_text(edited.read_text(encoding="utf-8").replace("Owls", "Owl"), encoding="utf-8")
    run("match --after out --output next")
    assert json.loads(Path("next/summary.json").read_text())["to_check"] == []


def test_emails_stay_in_line_with_names_and_a_joiner_stays_in_a_name(run, write):
    name = "علی\u200cنقی"
    write(reviewers=f"reviewer,name,email R1,{name}, R2,Bø,bo@b.example R10,Cy,")
    Path("demands.csv").write_text("P2,2\n")
    run(f"{MATCH} --demands demands.csv --output out")
    row = rows("out/by_paper.csv")[1]
    assert (row["names"], row["emails"]) == (f"{name}; Bø", "; bo@b.example")


def test_no_line_of_a_cell_is_a_formula_and_no_cell_is_too_long():
    lines, long = next(csv.reader([to_spreadsheet([["a\n=1+1", "x" * 40_000]])[1:]]))
    assert (lines, len(long) < 32_767) == ("a\n'=1+1", True)


def test_an_id_that_is_an_email_is_the_address(run):
    Path("s.csv").write_text("1,ann@a.example,1\n1,Bo,0.5\n")
    run("match --scores s.csv --num_reviewers 1 --max_papers_default 1 --output out")
    assert [row["email"] for row in rows("out/by_reviewer.csv")] == ["ann@a.example", ""]


def test_an_edited_list_stays_and_ours_takes_another_name(run):
    run(f"{MATCH} --output out")
    mine, spare = Path("out/by_reviewer.csv"), Path("out/cobra-by_reviewer.csv")
    ours = mine.read_bytes()
    mine.write_bytes(ours + b"sent\n")
    for _ in range(2):
        ran = run(f"{MATCH} --output out")
        assert (mine.read_bytes(), spare.read_bytes()) == (ours + b"sent\n", ours)
        assert spare.name in ran.err
        assert spare.name in ran.out.partition("What do I do next?")[2]
    spare.write_text("mine too")
    run(f"{MATCH} --output out")
    assert spare.read_text() == "mine too"
    mine.unlink()
    run(f"{MATCH} --output out")
    found = {path.name for path in Path("out").glob("*by_*")}
    assert found == {"by_paper.csv", mine.name, spare.name}


def test_lists_in_the_venue_folder_are_nothing_to_check(run):
    for _ in range(2):
        run(f"{MATCH} --output v")
    assert json.loads(Path("v/summary.json").read_text())["to_check"] == []
