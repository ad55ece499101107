"""Assignments in JSON and in rows."""

import gzip

import pytest

from cobra_matcher.model.errors import InputError
from cobra_matcher.venues import (
    make_venue,
    read_assignment,
    read_scored_assignment,
    resolve_assignment,
)
from tests.venues.helpers import book_of, save

PANELS = {"007": ["A", "A", "B"], "P2": ["12"]}
JSON = '{"P2": [12], "007": [{"aggregate_score": 1, "user": "B"}, "A", {"user": "A"}]}'


@pytest.mark.parametrize(
    "content",
    [
        JSON.encode(),
        gzip.compress(JSON.encode("utf-16"), mtime=0),
        b"P2,12\n007,B\n007,A\n007,A\n",
        b"007,A,0.5\n007,B\nP2,12,-1\n007,A,\n",
        b"Reviewer;Score;Paper\nA;0,5;007\nB;;007\n12;1;P2\nA;0,5;007\n",
    ],
    ids=["json", "packed", "pairs", "scored", "header"],
)
def test_every_form_gives_sorted_panels_with_their_repeats(tmp_path, content, caplog):
    (tmp_path / "any").write_bytes(content)
    assert list(read_assignment(tmp_path / "any").items()) == list(PANELS.items())
    assert not caplog.records


def test_a_skipped_title_is_logged(tmp_path, caplog):
    book_of(any=[["Final"], ["paper", "reviewer"], [1, "A"]]).save(tmp_path / "a.xlsx")
    assert read_assignment(tmp_path / "a.xlsx") == {"1": ["A"]}
    assert "--columns Final=ignore" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("P1,A,1\nP2,A,B\n", "line 2: the score 'B' is not a number"),
        ("P1,A,B\n", "line 1"),
        ("P1,A\nP1 B\n", "line 2: 'P1 B' has no reviewer"),
        ('{"P1": ["A"], "P1": ["B"]}', "the key 'P1' twice"),
        ('{"P1": "A"}', "paper 'P1': 'A' is not a list"),
        ('{"P1": [{"name": "A"}]}', "names no reviewer"),
        ('{"P1": ["\\ud800"]}', "control character"),
        ("member #,member name,submission #\n1,Ann,2\n", "cobra-matcher import"),
        ("<bids><submission/></bids>", "cobra-matcher import"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><assignments/>', "declares a document type"),
        ("paper,reviewer,change\nP1,A,removed\n", "lists changes"),
        ("paper,action,email\nP1,conflict,A\n", "--conflicts"),
        ("paper,action,email\nP1,ponder,A\n", "'ponder' is unknown"),
        (",A,B\nP1,x,\n", "which way round"),
        ('[["P1", "A"]]', "does not map papers"),
        ('{"format": 1, "verdict": "stable"}', "is not an assignment"),
    ],
)
def test_bad_assignments(tmp_path, text, message):
    (tmp_path / "any").write_text(text)
    with pytest.raises(InputError, match=message):
        read_assignment(tmp_path / "any")


@pytest.mark.parametrize(
    "text",
    [
        "P1,A;B",
        "P2, / P1,A / P1,,0.5 / P1,B",
        "paper;reviewer;notes / P1;A;ok / P1;B / P2;;todo",
        'paper,reviewers / P1,"B, A" / P2,',
        "paper,reviewer 1,reviewer 2,reviewer 3 / P1,A,B,",
        "paper,title,Reviewer1,Reviewer2 / P1,T,B,A",
        "reviewer,papers / A,P1 / B,P1;",
        "paper,A,B,C / P1,x,1,0",
        "paper,reviewer,assigned / P1,A,yes / P1,B,1 / P1,C,no",
        "paper,reviewer,role / P1,A,reviewer / P1,B,reviewer / P1,C,meta-reviewer",
        "P1,clearreview,D / P1,metareview,C / P1,primaryreview,B / P1,secondaryreview,A",
        "paper,action,email,round,title / P1,primary,C / P1,clearreview,#pc,any,T /  / "
        "P1,primaryreview,A,R1 / P1,pcreview,B / P1,pcreview,D / P1,clearreview,d",
        '<assignments><submission submissionId="P1"><user email="B"/><user email="A"/>'
        "</submission></assignments>",
        {"Conflicts": "P1,C", "Final": "P1,A / P1,B"},
    ],
    ids=str,
)
def test_lists_columns_actions_and_uploads(tmp_path, text):
    assert read_assignment(save(tmp_path, {"any": text}) / "any") == {"P1": ["A", "B"]}


def test_an_id_that_holds_a_separator_stays_whole_in_our_own_rows(tmp_path):
    save(tmp_path, {"any": 'P1,"A;B",0.5 / P2,"Lee, Ann"'})
    panels = {"P1": [("A;B", 0.5)], "P2": [("Lee, Ann", None)]}
    assert read_scored_assignment(tmp_path / "any") == panels


def test_ids_take_the_venues_spelling():
    scores = {"11": {"Ann@x.org": 1, "Bob Ray": 1, "c": 1, "d": 1}}
    venue = make_venue(scores, max_papers_default=1, names={"d": "Dee Fox"})
    given = {"11.0": ["ann@X.org", "Bob\xa0Ray", "C"], "11": ["Dee Fox", "d"], "12": ["e"]}
    panels = {"11": ["Ann@x.org", "Bob Ray", "C", "d", "d"], "12": ["e"]}
    assert resolve_assignment(venue, given) == panels


def test_an_upload_of_changes_is_no_assignment(tmp_path):
    save(tmp_path, {"upload.csv": "paper,action,email / 1,primaryreview,A", "changes.csv": ""})
    with pytest.raises(InputError, match=r"assignments\.csv beside it"):
        read_assignment(tmp_path / "upload.csv")


def test_our_own_rows_of_small_numbers_are_no_grid(tmp_path):
    save(tmp_path, {"any": "7,2,0.5 / 8,1,1 / 9,0,1"})
    assert read_assignment(tmp_path / "any") == {"7": ["2"], "8": ["1"], "9": ["0"]}


def test_an_id_that_looks_like_a_list_stays_whole(tmp_path):
    people = ["van Dijk, Eva Maria", "Ito, Ken, Jr.", "Bo and Co", "Bo", "Ng"]
    venue = make_venue({"P1": dict.fromkeys(people, 1)}, max_papers_default=1)
    path = tmp_path / "assignment.csv"
    path.write_text("".join(f'P1,"{who}"\n' for who in people) + 'P2,"Bo, Ng"\n')
    panels = resolve_assignment(venue, read_assignment(path))
    assert (sorted(panels["P1"]), panels["P2"]) == (sorted(people), ["Bo", "Ng"])


@pytest.mark.parametrize(
    ("rows", "panels"),
    [
        ("reviewer,papers,load / A,1|2,2", {"1": ["A"], "2": ["A"]}),
        ('paper,action,reviewers,names / 1,review,"A, B", / 1,clear,A,', {"1": ["B"]}),
    ],
)
def test_a_chairs_table_that_resembles_our_lists_is_read_as_any_other(tmp_path, rows, panels):
    assert read_assignment(save(tmp_path, {"a.csv": rows}) / "a.csv") == panels


def test_a_name_means_a_dropped_reviewer_only_if_it_fits_no_other():
    names = {"R1": "Ann Lee", "R2": "Ann Lee", "R3": "Bo Ray"}
    scores = {paper: dict.fromkeys(names, 1) for paper in ("1", "234")}
    venue = make_venue(scores, max_papers_default=1, names=names, drop=["R2", "R3"])
    given = {"1": ["Ann Lee", "Bo Ray", "R2"], "1,234": ["R1"]}
    assert resolve_assignment(venue, given) == {"1": ["R1", "R3", "R2"], "1,234": ["R1"]}
