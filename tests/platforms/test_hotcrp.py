import pytest

from tests.platforms.desk import (
    ANN,
    AUTHORS,
    BO,
    CONFLICTS,
    DI,
    ED,
    FLO,
    PRESENT,
    authors,
    barred,
    pairs,
    score,
    snapshot,
)


def test_each_reviewer_has_her_own_scale(hotcrp):
    venue = hotcrp.imports("--weights 1 0")
    wanted = {("1", BO): 1, ("4", BO): 0.25, ("3", BO): -1, ("2", DI): 1, ("1", DI): 0.5}
    assert {pair: score(venue, *pair) for pair in wanted} == wanted
    assert score(venue, "3", ED) == 1  # his -100 is a conflict, and sets no scale
    assert score(hotcrp.imports("--preferences raw"), "4", BO) == 25


def test_topics_add_a_little(hotcrp):
    venue = hotcrp.imports()
    assert (score(venue, "1", BO), score(venue, "2", DI)) == (1.2, 0.8)


@pytest.mark.parametrize("gone", ["allprefs", "pcconflicts", "authors"])
def test_any_two_downloads_bar_the_papers_own_people(hotcrp, gone):
    hotcrp.file(gone).unlink()
    venue = hotcrp.imports()
    assert authors(venue) >= AUTHORS
    assert ("4", ED) in (authors(venue) if gone == "authors" else barred(venue))
    assert f"Missing: {gone}.csv" in hotcrp.out + hotcrp.err


@pytest.mark.parametrize("cells", [",-100", ",-1000", ",−100", ",-100Z", "x,5", ",conflict"])
def test_a_preference_that_means_a_conflict(hotcrp, cells):
    hotcrp.append("allprefs", f"2,Hashing in Practice,Flo,Fir,FLO@coast.example,{cells}")
    assert ("2", FLO) in barred(hotcrp.imports())


def test_a_preference_with_a_thousands_mark_is_not_guessed(hotcrp):
    hotcrp.append("allprefs", f'2,Hashing in Practice,Flo,Fir,{FLO},,"-1,000"')
    hotcrp.refuses("decimals or thousands")


@pytest.mark.parametrize("paper", ["#REF!", "n/a", "2E+00"])
def test_a_spoilt_id_does_not_take_a_conflict_to_another_paper(hotcrp, paper):
    hotcrp.append("allprefs", f"{paper},Hashing in Practice,Flo,Fir,{FLO},conflict")
    hotcrp.refuses_as("two_paper_ids")


def test_a_research_topic_is_no_conflict(hotcrp):
    hotcrp.edit("pcinfo", ",follow", ",topic: Conflict resolution")
    hotcrp.edit("pcinfo", ",review", ",2")
    assert barred(hotcrp.imports()) == CONFLICTS | {("3", FLO)}


def test_older_sites_write_first_and_last(hotcrp):
    hotcrp.imports()
    before = snapshot()
    for part in ("allprefs", "pcconflicts", "authors", "pcinfo"):
        hotcrp.edit(part, "given_name,family_name", "first,last")
    hotcrp.imports()
    assert snapshot() == before


def test_a_metareview_is_no_review_and_is_not_overwritten(hotcrp):
    hotcrp.append("pcassignments", "3,primaryreview,anonymous2,R1")
    assert barred(hotcrp.imports()) == CONFLICTS | {("3", FLO)}
    assert pairs("venue/assignment.csv") == PRESENT


def test_a_paper_hidden_from_the_chair_is_left_out_with_its_conflicts(hotcrp):
    hotcrp.append("pcassignments", "", "9,none,,,You cannot override your conflict")
    hotcrp.append("authors", "9,Hidden,Gil,Gum,,North University,")
    assert "9" not in hotcrp.imports().papers
    assert "1 paper that someone else administers: 9" in hotcrp.err


def test_a_tag_chooses_the_pool(hotcrp):
    assert hotcrp.imports("--role heavy").reviewers == (ANN, BO, ED)
    hotcrp.refuses("'heavy', 'pc'", "--role light")


def test_a_disabled_account_leaves_and_its_reviews_are_to_go(hotcrp):
    hotcrp.edit("pcinfo", "collaborators", "disabled")
    hotcrp.edit("pcinfo", "West Labs,pc,heavy,", "West Labs,pc,heavy,yes")
    assert ED not in hotcrp.imports().reviewers
    assert ("1", ED) in pairs("venue/assignment.csv")
    assert ED in hotcrp.err


def test_listed_collaborators_are_barred(hotcrp):
    listed = '"Gil Gum (North)\nAll (West Labs)"'
    hotcrp.edit("pcinfo", "Coast University,pc,,", f"Coast University,pc,,{listed}")
    assert barred(hotcrp.imports()) >= {("1", FLO), ("4", FLO)}


def test_an_upload_is_not_the_present_assignment(hotcrp):
    hotcrp.file("pcassignments").unlink()
    hotcrp.write("sent.csv", "paper,action,email", f"1,clearreview,{ED}")
    hotcrp.refuses_as("upload_as_download")
