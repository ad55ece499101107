"""A flag that replaces a folder's conflicts wins, but never in silence."""

import json

import pytest

from cobra_matcher import match, read_venue
from cobra_matcher.cli import main

FOLDER = {
    "scores.csv": "P1,A,3\nP1,B,2\nP1,C,1\n",
    "authors.csv": "P1,C\n",
    "venue.json": '{"num_reviewers": 1, "max_papers_default": 1}',
}


def folder(path, files):
    (path / "v").mkdir()
    for name, text in (FOLDER | files).items():
        (path / "v" / name).write_text(text)
    return path / "v"


@pytest.mark.parametrize(
    ("option", "own", "given"),
    [
        ("constraints", "P1,A,-1", "paper,reviewer,forced\nP1,A,1"),
        ("reviewers", "reviewer,conflicts\nA,P1\nB,\nC,", "reviewer\nA\nB\nC"),
        ("papers", "paper,conflicts\nP1,A", "paper\nP1"),
        ("attributes", "reviewer,lab,conflicts\nA,x,P1", "reviewer,lab\nA,y"),
        ("probability_limits", "P1,A,0", "P1,B,1"),
    ],
)
def test_a_replaced_file_of_conflicts_is_a_thing_to_check(tmp_path, option, own, given):
    v = folder(tmp_path, {f"{option}.csv": own})
    assert list(match(read_venue(v)).assignment["P1"]) == ["B"]
    (tmp_path / "pin.csv").write_text(given)
    matching = match(read_venue(v, **{option: tmp_path / "pin.csv"}))
    assert list(matching.assignment["P1"]) == ["A"]
    [entry] = matching.audit.to_check
    assert (entry.code, entry.fields["pairs"]) == ("set_aside", ["P1–A"])
    assert ("--pin" in entry) == (option == "constraints")


def test_a_conflict_that_still_holds_is_nothing_to_check(tmp_path):
    v = folder(tmp_path, {"constraints.csv": "P1,A,-1"})
    (tmp_path / "mine.csv").write_text("P1,A,-1\nP1,B,1")
    assert not read_venue(v, constraints=tmp_path / "mine.csv").to_check


def test_a_bid_that_meant_a_conflict_is_not_overruled_in_silence(tmp_path):
    settings = json.dumps(
        {"max_papers_default": 1, "bid_scores": {"3": "conflict", "2": 2, "1": 1}}
    )
    v = folder(tmp_path, {"venue.json": settings})
    assert [entry.code for entry in read_venue(v, bid_scores={"3": 3}).to_check] == ["set_aside"]
    assert not read_venue(v, bid_scores={"2": 5}).to_check


def test_replaced_loads_draw_a_warning(tmp_path):
    v = folder(tmp_path, {"max_papers.csv": "A,0"})
    (tmp_path / "loads.csv").write_text("B,2")
    [warning] = read_venue(v, max_papers=tmp_path / "loads.csv").warnings
    assert warning.code == "replaced_option"


@pytest.mark.parametrize(("bids", "warns"), [("P1,A,1\n", True), ("paper,reviewer,bid\n", False)])
def test_scores_that_replace_bids_say_so(tmp_path, bids, warns):
    settings = '{"max_papers_default": 1, "scores": ["bids.csv"]}'
    venue = folder(tmp_path, {"bids.csv": bids, "venue.json": settings})

    def says_so(*names):
        warnings = read_venue(venue, scores=[venue / name for name in names]).warnings
        return "bids_set_aside" in [getattr(warning, "code", "") for warning in warnings]

    assert says_so("scores.csv") == warns
    assert not says_so("scores.csv", "bids.csv")


@pytest.mark.parametrize(("rows", "warns"), [("P1,B,5\n", True), ("P2,B,5\n", False)])
def test_a_later_run_that_scores_a_pair_again_says_so(tmp_path, capsys, rows, warns):
    def says_so(*flags):
        main(["match", *map(str, flags)])
        return "both score 1 pair, and those scores are added up" in " ".join(
            "".join(capsys.readouterr()).split()
        )

    (new := tmp_path / "new.csv").write_text(rows)
    assert not says_so("--venue", folder(tmp_path, {}), "--output", tmp_path / "1")
    assert says_so("--after", tmp_path / "1", "--scores", new, "--output", tmp_path / "2") == warns
