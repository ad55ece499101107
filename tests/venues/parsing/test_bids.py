"""Bids in words and in declared codes, and what they leave to check."""

import json
import shlex

import pytest

from cobra_matcher import audit, make_venue, match, read_venue
from cobra_matcher.cli import main
from tests.venues.helpers import plain, refusal, save

START = "Submission ID/Username,ann,bo,cy,di, / 1,4,3,2,1, / 2,1,4,3,, / 3,3,1,4,2,"


def read(folder, files, **options):
    save(folder, files)
    scores = [folder / name for name in files]
    return read_venue(scores=scores, **{"num_reviewers": 1, "max_papers_default": 3, **options})


def panels(venue):
    return {paper: list(panel) for paper, panel in match(venue).assignment.items()}


def pasted(text):
    """The --bid_scores that a message ends with."""
    words = shlex.split(text.rpartition("--bid_scores")[2])
    return dict(word.rsplit("=", 1) for word in words)


@pytest.mark.parametrize(
    "text", ["paper,reviewer,bid / P1,A,4 / P1,B,1", "P1,A,4.0 / P1,B,1", "paper,A,B / P1,4,1"]
)
def test_a_declared_code_may_be_a_number_and_its_score_a_conflict(tmp_path, text):
    venue = read(tmp_path, {"s.csv": text}, bid_scores={"1": 1, "4": -1})
    assert (panels(venue), venue.to_check) == ({"P1": ["B"]}, ())
    venue = read(tmp_path, {"s.csv": text}, bid_scores={1: 4, 4: "conflict"})
    assert (plain(venue)["scores"], plain(venue)["conflicts"]) == ({("P1", "B"): 4}, [("P1", "A")])


def test_codes_come_as_flags_and_as_keys(tmp_path):
    save(tmp_path, {"scores.csv": "P1,A,4 / P1,B,-1 / P1,C,1 / P1,D,--"})
    (tmp_path / "venue.json").write_text('{"bid_scores": {"4": "conflict"}, "num_reviewers": 1}')
    flags = "--max_papers_default 1 --bid_scores 1=-0.5 -1=1 --=Conflict"
    assert main(["match", "--venue", str(tmp_path), "--output", str(tmp_path), *flags.split()]) == 0
    assert (tmp_path / "assignments.csv").read_text().startswith("P1,B,1")
    assert json.loads((tmp_path / "summary.json").read_text())["settings"]["conflicts"] == 2


@pytest.mark.parametrize(
    ("name", "other", "text"),
    [
        ("a.csv", "b.csv", "P1,A,0.5 / P1,B,1"),
        ("a.csv", "b.csv", "P1,A,5 / P1,B,1"),
        ("affinity.csv", "b.csv", "P1,A,4 / P1,B,1"),
        ("a.csv", "bids.csv", "paper,reviewer,similarity / P1,A,4 / P1,B,1"),
    ],
)
def test_codes_leave_an_affinity_alone(tmp_path, name, other, text):
    files = {name: text, other: "P1,A,4 / P2,B,1"}
    venue = read(tmp_path, files, bid_scores={"1": "conflict", "4": 0})
    assert (plain(venue)["conflicts"], venue.to_check) == ([("P2", "B")], ())
    assert plain(venue)["scores"] == plain(read(tmp_path, {name: text}))["scores"]


def test_two_tables_that_could_be_the_bids_are_to_check(tmp_path):
    files = {"a.csv": "P1,A,4 / P1,B,1", "b.csv": "P1,A,1 / P1,B,4"}
    venue = read(tmp_path, files, bid_scores={"1": 1, "4": "conflict"})
    assert [entry.fields["source"][-5:] for entry in venue.to_check] == ["a.csv", "b.csv"]
    files = dict(zip(["a bids.csv", "b affinity.csv"], files.values(), strict=True))
    assert not read(tmp_path, files, bid_scores={"1": 1, "4": "conflict"}).to_check


def test_a_words_score_is_not_taken_for_a_code(tmp_path):
    venue = read(tmp_path, {"s.csv": "P1,A,yes / P1,B,1"}, bid_scores={"1": "conflict"})
    assert (plain(venue)["scores"], plain(venue)["conflicts"]) == ({("P1", "A"): 1}, [("P1", "B")])


def test_a_code_that_is_left_out_is_to_check_and_its_remedy_loses_no_conflict(tmp_path):
    files, declared = {"s.csv": "P1,A,4 / P1,B,1 / P1,C,2 / P1,D,0"}, {"1": 1, "2": 0.5}
    (entry,) = read(tmp_path, files, bid_scores=declared).to_check
    assert (entry.code, entry.fields["codes"]) == ("unread", ["4"])
    venue = read(tmp_path, files, bid_scores=declared | pasted(entry))
    assert (panels(venue), venue.to_check) == ({"P1": ["B"]}, ())
    assert not read(tmp_path, {"s.csv": "P1,A,-9 / P1,B,2"}, bid_scores={-9: "conflict"}).to_check


def test_unknown_words_are_named_together_and_the_remedy_loses_no_conflict(tmp_path):
    files = {"s.csv": "paper,reviewer,bid / P1,B,Ja / P1,A,Jäävi / P1,C,c'est ça / P1,D,👍"}
    error = refusal(read, tmp_path, files)
    assert (error.code, error.fields["place"]) == ("not_a_number", "line 3")
    venue = read(tmp_path, files, bid_scores=pasted(error))
    assert plain(venue)["conflicts"] == [("P1", "A"), ("P1", "C"), ("P1", "D")]
    assert plain(venue)["scores"] == {("P1", "B"): 1}


def test_signs_tell_codes_apart(tmp_path):
    declared = {"A+": 1, "A": 0.5, "A-": 0.2, "++": 2}
    venue = read(tmp_path, {"s.csv": "P1,B,A+ / P2,B,a / P3,B,A- / P4,B,++"}, bid_scores=declared)
    assert list(plain(venue)["scores"].values()) == [1, 0.5, 0.2, 2]


def test_scores_that_a_flag_replaces_keep_their_coded_conflicts(tmp_path):
    other = save(tmp_path, {"other.csv": "1,ann,1 / 1,bo,1"}) / "other.csv"
    folder = tmp_path / "v"
    folder.mkdir()
    for text, declared in ((START, None), ("1,ann,4 / 1,bo,1", {4: "conflict"})):
        save(folder, {"scores.csv": text})
        venue = read_venue(folder, scores=other, bid_scores=declared, max_papers_default=1)
        assert plain(venue)["conflicts"] == [("1", "ann")]


def test_the_quotas_of_start_may_be_blank(tmp_path):
    save(
        tmp_path, {"scores.csv": START, "max_papers.csv": "Username,Quota for Review / ann,1 / bo,"}
    )
    venue = read_venue(tmp_path, max_papers_default=3)
    assert (venue.maximums.tolist(), venue.to_check) == ([1, 3, 3, 3], ())


def test_the_grid_of_start_is_known(tmp_path):
    venue = read(tmp_path, {"s.csv": START})
    assert plain(venue)["conflicts"] == [("1", "ann"), ("2", "bo"), ("3", "cy")]
    assert (panels(venue), venue.to_check) == ({"1": ["di"], "2": ["ann"], "3": ["bo"]}, ())
    assert ("1", "bo") in plain(read(tmp_path, {"s.csv": START}, bid_scores={3: "conflict"}))[
        "conflicts"
    ]


@pytest.mark.parametrize(
    "text",
    [
        "paper,A,B / P1,No, / P2,Yes,Yes",
        "P1,A,No / P1,B, / P2,A,Yes",
        "P1,A,No / P2,B,Maybe / P2,A,Yes",
        "paper,reviewer,bid / P1,A,-1 / P2,B,1",
    ],
)
def test_a_blank_bid_beats_a_no(tmp_path, text):
    assert panels(read(tmp_path, {"s.csv": text}))["P1"] == ["B"]
    assert panels(read(tmp_path, {"s.csv": text}, allow_zero_score_assignments=False))["P1"] == [
        "A"
    ]


def test_a_no_that_an_affinity_outweighs_is_a_poor_fit_until_a_remedy_is_followed(tmp_path):
    files = {"a.csv": "P1,A,3 / P1,B,0.1 / P2,A,1 / P2,B,1", "b.csv": "P1,A,no"}
    (entry,) = match(read(tmp_path, files)).audit.to_check
    assert (entry.code, entry.fields["pairs"]) == ("poor_fit", ["P1–A"])
    barred = match(read(tmp_path, files, bid_scores=pasted(entry)))
    assert (list(barred.assignment["P1"]), barred.audit.to_check) == (["B"], ())
    save(tmp_path, {"pins.csv": "P1,A"})
    assert not match(read(tmp_path, files, pin=tmp_path / "pins.csv")).audit.to_check


def test_a_negative_affinity_is_no_bid_against(tmp_path):
    venue = read(tmp_path, {"s.csv": "P1,A,-0.1 / P1,B,0.9 / P2,C,1 / P2,A,1"}, num_reviewers=2)
    assert (venue.allow_zeros, match(venue).audit.to_check) == (False, ())


def test_papers_whose_panels_score_nothing_are_counted():
    scores = {"P1": {"A": 0}, "P2": {"A": -1, "B": -1}, "P3": {"B": 1}, "P4": {"A": 0}}
    terms = {"num_reviewers": 1, "demands": {"P4": 0}, "max_papers_default": 3}
    venue = make_venue(scores, authors={"P3": ["A"]}, allow_zero_score_assignments=True, **terms)
    matching = match(venue)
    for found in (matching.audit, audit(venue, matching.assignment)):
        (entry,) = found.to_check
        assert (entry.code, entry.fields["papers"]) == ("poor_fit", ["P1", "P2"])
    assert entry.startswith("The whole panel of 2 papers scores 0 or less: P1, P2.")


def test_the_codes_that_an_earlier_import_applied_are_not_applied_again(tmp_path):
    settings = {"bid_scores": {"5": 1, "1": -1}, "platform": {"name": "CMT", "imported": True}}
    (tmp_path / "venue.json").write_text(json.dumps(settings))
    save(tmp_path, {"scores.csv": "paper,reviewer,bid / P1,A,1 / P1,B,-1"})
    venue = read_venue(tmp_path, max_papers_default=1)
    assert (plain(venue)["scores"], venue.to_check) == ({("P1", "A"): 1, ("P1", "B"): -1}, ())


def test_bids_from_python_take_codes_and_words():
    bids = {"P1": {"A": 4, "B": 1, "C": "maybe"}, "P2": {"A": "yes", "B": 3, "C": "conflict"}}
    codes = {1: 0.8, 3: -1, 4: "conflict"}
    venue = make_venue(bids, bid_scores=codes, authors={"P2": ["B"]}, max_papers_default=2)
    scores = {("P1", "B"): 0.8, ("P1", "C"): 0.5, ("P2", "A"): 1, ("P2", "B"): -1}
    assert {pair: score for pair, score in plain(venue)["scores"].items() if score} == scores
    assert set(plain(venue)["conflicts"]) == {("P1", "A"), ("P2", "C")}
    error = refusal(make_venue, {"P1": {"A": "gladly"}}, bid_scores={}, max_papers_default=2)
    assert error.fields["words"] == ["gladly"]
