from pathlib import Path

import pytest

from tests.platforms.desk import (
    ANN,
    AUTHORS,
    BO,
    CONFLICTS,
    CY,
    DI,
    ED,
    FLO,
    PRESENT,
    SAM,
    authors,
    barred,
    pairs,
    rows,
    score,
)


def test_bids_become_scores_that_the_chair_can_change(easychair):
    venue = easychair.imports()
    some = [("2", ANN), ("3", ANN), ("4", ANN), ("3", BO)]
    assert [score(venue, *pair) for pair in some] == [1, 0.5, 0, -1]
    assert venue.allow_zeros
    venue = easychair.imports("--bid_scores Maybe=0.3 no=-2")
    assert [score(venue, *pair) for pair in some] == [1, 0.3, 0, -2]
    easychair.refuses("which no bid uses", "--bid_scores mabye=1")


def test_an_unknown_bid_needs_a_score(easychair):
    easychair.append("bidding", "6,Flo Fir,1,gladly")
    easychair.refuses("--bid_scores gladly=conflict")
    assert score(easychair.imports('--bid_scores "gladly=0.5"'), "1", FLO) == 0.5


def test_a_numbered_bid_is_applied_once_and_may_be_a_conflict(easychair):
    easychair.append("bidding", "6,Flo Fir,1,1")
    easychair.append("bidding", "6,Flo Fir,2,5")
    for flags in ("--bid_scores 1=conflict 5=1", ""):  # a later import remembers them
        venue = easychair.imports(flags)
        assert f"1–{FLO}" in venue.pair_names(venue.conflicts)
        assert f"2–{FLO}" not in venue.pair_names(venue.conflicts)
        assert score(venue, "2", FLO) == 1


def test_the_assignment_pages_files_have_no_header(easychair):
    members = [f"{m[0]},{m[2]} {m[3]},{m[4]},pc" for m in rows(easychair.file("committee"))[1:7]]
    for part in ("committee", "bidding", "assignment"):
        easychair.file(part).unlink()
    easychair.write("reviewer.csv", *members, f"7,Sam Spruce,{SAM},senior")
    easychair.write("bid.csv", "1,2,yes", "2,1,maybe", "5,2,conflict")
    easychair.write("assignment.csv", "5,1", "2,3")
    easychair.write("reviewer_topic.csv", "6,sorting")
    easychair.write("submission_topic.csv", "1,sorting", "1,bounds")
    venue = easychair.imports()
    assert authors(venue) | barred(venue) == AUTHORS | CONFLICTS
    assert pairs("venue/assignment.csv") == PRESENT
    assert [score(venue, *pair) for pair in (("2", ANN), ("1", BO), ("1", FLO))] == [1, 0.5, 0.1]


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        (["1,7", "2,3"], "papers_first"),
        (["9,1", "10,2"], "person_numbers"),
        (["member #,member name,submission #", "3,Ann Ash,2"], "wrong_member"),
    ],
)
def test_numbers_that_fit_better_as_something_else_are_refused(easychair, lines, code):
    easychair.write("conflict.csv", *lines)
    easychair.refuses_as(code)


def test_authors_need_the_committee(easychair):
    easychair.file("committee").unlink()
    easychair.refuses_as("no_committee")


def test_only_a_name_tells_conflicts_from_an_assignment(easychair):
    easychair.write("pairs.csv", "member #,member name,submission #", "6,Flo Fir,2")
    easychair.refuses("Name it conflict.csv or assignment.csv")
    Path("in/pairs.csv").replace("in/more conflicts.csv")
    easychair.write("download.csv", "6,4")
    assert barred(easychair.imports()) == CONFLICTS | {("2", FLO), ("4", FLO)}
    assert "Took in/download.csv for conflicts" in easychair.err


def test_bids_tell_an_assignment_under_any_name(easychair):
    header = "member #,member name,submission #"
    easychair.file("assignment").unlink()
    for conflicts in Path("in").glob("conflict*"):
        conflicts.unlink()
    easychair.write("a.csv", header, "5,Ed Elm,2", "7,Sam Spruce,4")
    easychair.refuses_as("unnamed_pairs")  # Ed's bid on 2 is a conflict
    easychair.write("a.csv", header, "7,Sam Spruce,4")
    easychair.imports("--role 'senior PC member'")
    assert pairs("venue/assignment.csv") == {("4", SAM)}


def test_bids_of_other_roles_alone_are_not_a_missing_download(easychair):
    easychair.write("bidding.csv", "member #,member name,submission #,bid", "1,Ann Ash,2,yes")
    for topics in Path("in").glob("*topic*"):
        topics.unlink()
    easychair.imports("--role 'senior PC member'")
    assert "Nobody of this role has bid" in easychair.err
    assert "Missing: bidding.csv" not in easychair.err


def test_an_empty_list_of_conflicts_is_not_a_missing_one(easychair):
    easychair.edit("bidding", "5,Ed Elm,2,conflict\n", "")
    easychair.write("conflict.csv")
    assert not barred(easychair.imports())
    assert easychair.err == ""


def test_each_role_is_matched_apart(easychair):
    assert easychair.imports("--role 'Senior PC Member'").reviewers == (SAM,)
    assert pairs("venue/assignment.csv") == {("2", SAM)}


def test_a_member_with_two_numbers_is_one_reviewer(easychair):
    easychair.append(
        "committee",
        f"8,9,Flo,Fir,{FLO},Ghana,Coast University,,PC member",
        f"9,2,Cy,Cedar,{CY},Norway,North University,,senior PC member",
    )
    easychair.append("conflict", "8,1")
    easychair.append("bidding", "8,Flo Fir,2,yes")
    easychair.append("assignment", "9,Cy Cedar,3")
    venue = easychair.imports()
    assert barred(venue) == CONFLICTS | {("1", FLO), ("3", CY)}
    assert pairs("venue/assignment.csv") == PRESENT
    easychair.run("match --venue venue --output result")
    assert ["8", "Flo Fir", "2"] in rows("result/upload.csv")


def test_two_members_may_share_an_email(easychair):
    easychair.append("committee", f"8,11,Ivy,Ironwood,{DI},Japan,East College,,PC member")
    venue = easychair.imports()
    assert ("3", "member-4") in authors(venue)
    assert ("3", "member-8") in barred(venue)


def test_without_the_authors_their_names_in_the_submissions_count(easychair):
    easychair.file("author").unlink()
    assert authors(easychair.imports()) == AUTHORS


def test_a_late_conflict_outweighs_a_bid(easychair):
    easychair.append("conflict", "5,3")
    assert ("3", ED) in barred(easychair.imports())
