import json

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
    authors,
    barred,
    named,
    pairs,
    rows,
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


# After the first assignment


def upload(folder="result"):
    return {(row[0], row[2]): (row[1], *row[3:]) for row in rows(f"{folder}/upload.csv")[1:]}


def entries(venue):
    return " ".join(entry for entry in venue.to_check if entry.code == "platform")


def paper_object(number, status="submitted", **more):
    return {"object": "paper", "pid": number, "status": status, **more}


def test_an_upload_leaves_a_review_as_it_is_and_a_replacement_takes_its_terms(hotcrp):
    hotcrp.imports("--num_reviewers 1")
    hotcrp.run(f"match --venue venue --keep venue/assignment.csv --drop {BO} --output result")
    terms = {(paper, *rest) for (paper, _), rest in upload().items()}
    fresh = {(paper, "primaryreview", "") for paper in "24"}
    assert terms == {("3", "clearreview", ""), ("3", "secondaryreview", "R1"), *fresh}
    hotcrp.run("match --venue venue --review_type optional --round R2 --output result")
    assert {*upload().values()} <= {("pcreview", "R2"), ("clearreview", "")}
    assert not [pair for pair in PRESENT if upload().get(pair, ("clear",))[0] == "pcreview"]


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("demo-reviews.csv", ["paper,title,review,reviewername,email,Why", f"3,,3A,Bo,{BO},{CY}"]),
        (
            "demo-reviews.txt",
            [
                *("Some reviews are missing.", "#2: Review not found", ""),
                *("Demo Paper #1 Reviews and Comments", "===", "* Paper #1 One", "", "Review [R1]"),
                *(
                    "===",
                    f"* Reviewer: Ed <{ED}>",
                    "",
                    "* Paper #3 Three",
                    "",
                    "Review [R1]",
                    "===",
                ),
                *(f"* Reviewer: Bo <{BO}>", "* Updated: today"),
            ],
        ),
    ],
)
def test_a_begun_review_is_a_pin(hotcrp, name, lines):
    hotcrp.write("demo-data.csv", "ID,Title,Status,# Reviews,OveMer", "3,,Submitted,1/2,4")
    assert "Some reviews are submitted" in entries(hotcrp.imports())
    hotcrp.write(name, *lines)
    venue = hotcrp.imports()
    assert (named(venue, venue.pinned), venue.to_check) == ({("3", BO)}, ())
    hotcrp.run("match --venue venue --keep venue/assignment.csv --drop 3 --output result")
    assert ("3", BO) not in upload()
    hotcrp.run(f"match --venue venue --keep venue/assignment.csv --drop {ED} --output late")
    assert ("did not show which are drafts" in hotcrp.out) == name.endswith(".csv")


def test_a_begun_review_with_a_spoilt_number_stops_the_import(hotcrp):
    hotcrp.write("demo-reviews.csv", "paper,title,review,reviewername,email", f"#N/A,,3A,Bo,{BO}")
    hotcrp.run("import in --output venue", 2)
    assert "demo-reviews.csv, line 2" in hotcrp.err


def test_drafts_and_rejected_papers_get_nobody(hotcrp):
    statuses = ["1,,Out in round 1", "2,,Draft", "3,,Rejected"]
    hotcrp.write("demo-data.csv", "ID,Title,Status", *statuses)
    assert "'Out in round 1'" in entries(hotcrp.imports())
    papers = [paper_object(1, "reject"), paper_object(4, abstract="On x.", topics=["A", "B, c"])]
    hotcrp.write("demo-data.json", json.dumps(papers))
    hotcrp.write("demo-rqc.json", json.dumps({"hotcrp_version": "3.4", "papers": papers}))
    hotcrp.write("demo-revprefs.csv", "paper,title,preference,notes", "1,,0,conflict")
    venue = hotcrp.imports()
    assert (venue.abstracts, venue.paper_topics) == ({"4": "On x."}, {"4": ("A", "B, c")})
    assert not venue.to_check
    hotcrp.run("match --venue venue --output result")
    assert {paper for paper, _ in upload()} == {"4"}


def test_reviews_of_a_paper_that_left_lower_the_maximum(hotcrp):
    hotcrp.write("demo-data.csv", "ID,Title,Status", "3,,Withdrawn")
    venue = hotcrp.imports("--max_papers_default 3")
    assert {venue.reviewers[i] for i, most in enumerate(venue.maximums) if most == 2} == {BO}


def test_a_declined_review_is_a_conflict(hotcrp):
    known = barred(hotcrp.imports())
    hotcrp.append("pcassignments", f"4,pcreview,{CY},R1")
    assert "log.csv" in entries(hotcrp.imports())
    hotcrp.edit("pcassignments", f"4,pcreview,{CY},R1\n", "")
    for _ in range(2):
        assert barred(hotcrp.imports()) - known == {("4", CY)}
    header = "date,ipaddr,email,roles,affected_email,via,paper,action"
    hotcrp.write("demo-log.csv", header, f",,{DI},pc,,,4,Review 7 declined", f",,{CY},pc,,,2,Tag")
    venue = hotcrp.imports()
    assert (barred(venue) - known, venue.to_check) == ({("4", DI)}, ())


def test_a_tag_is_a_sign_of_tracks(hotcrp):
    assert not hotcrp.imports().to_check
    hotcrp.edit("pcinfo", "East College,pc,,", "East College,pc,Senior,")
    assert not hotcrp.imports().to_check
    hotcrp.edit("pcinfo", "pc,Senior,", "pc,senior industry,")
    assert "tagged industry, so" in entries(hotcrp.imports())
    assert not hotcrp.imports("--no_tracks").to_check
    assert not hotcrp.imports().to_check


def test_metareviews_clear_no_ordinary_review(hotcrp):
    hotcrp.imports()
    hotcrp.run("match --venue venue --review_type meta --output result", 2)
    assert hotcrp.error.code == "other_review_type"
    assert "--review_type meta" in entries(hotcrp.imports("--role heavy --num_reviewers 1"))
    venue = hotcrp.imports("--review_type meta")
    assert (barred(venue) >= PRESENT, venue.to_check) == (True, ())
    hotcrp.run("match --venue venue --output result")
    assert [*upload().values()] == [("metareview",)] * 4


def test_a_load_tag_takes_no_review_away(hotcrp):
    hotcrp.edit("pcinfo", "South Institute,pc,heavy", "South Institute,pc,heavy cap#1")
    hotcrp.append("pcassignments", f"4,primaryreview,{BO},R1")
    venue = hotcrp.imports("--max_load_tag cap --max_papers_default 4")
    assert venue.maximums[venue.reviewers.index(BO)] == 2
    assert f"{BO} (2, not 1)" in hotcrp.err


def test_a_panel_that_grew_stays(hotcrp):
    hotcrp.imports("--num_reviewers 1")
    hotcrp.append("pcassignments", f"3,primaryreview,{CY},R2")
    hotcrp.imports()
    hotcrp.run("match --venue venue --keep venue/assignment.csv --output result")
    assert {paper for paper, _ in upload()} == {"2", "4"}


def test_other_platforms_have_no_rounds(cmt):
    cmt.refuses("only for a venue that was imported or pulled from HotCRP", "--round R2")
