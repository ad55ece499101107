"""Importing into a folder that is in use."""

import shutil
from pathlib import Path

from cobra_matcher import read_venue
from tests.platforms.desk import CY, FIXTURES, FLO, SAM, barred, score, snapshot


def test_late_changes_arrive_and_the_chairs_settings_stay(easychair):
    easychair.imports("--num_reviewers 2 --bid_scores maybe=0.3")
    easychair.settings(max_papers_default=5, distinct=["country"], caveats=["Round one."])
    Path("venue/demands.csv").write_text("1,1\n")
    easychair.append("conflict", "6,2")
    easychair.edit("submission", "queues,,", "queues,desk reject,")
    easychair.file("assignment").unlink()
    venue = easychair.imports()
    assert ("2", FLO) in barred(venue)
    assert (venue.demands.tolist(), set(venue.maximums.tolist())) == ([1, 2, 2], {5})
    assert score(venue, "1", "di@east.example") == 0.3
    assert easychair.settings()["distinct"] == ["country"]
    assert "Round one." in venue.caveats
    assert not Path("venue/assignment.csv").exists()


def test_the_role_is_remembered(easychair):
    easychair.imports("--role 'senior PC member'")
    assert easychair.imports().reviewers == (SAM,)


def test_a_conflict_added_by_hand_is_not_lost(desk):
    desk.imports()
    with open("venue/conflicts.csv", "a") as file:
        file.write(f"2,{FLO}\n")
    assert ("2", FLO) in barred(read_venue("venue"))
    desk.refuses("your own work")
    assert (desk.error.code, desk.error.fields) == ("users_files", {"names": ["conflicts.csv"]})


def test_a_conflict_that_goes_is_named(cmt):
    cmt.imports()
    cmt.edit("Conflicts", f"1\t{CY}\n", "")
    cmt.imports()
    assert f"{CY} on 1" in cmt.err
    cmt.file("Conflicts").unlink()
    cmt.refuses("give it all the downloads")
    assert (cmt.error.code, cmt.error.fields) == ("downloads_lacking", {"lacking": ["conflicts"]})


def test_another_venue_is_not_replaced(cmt):
    shutil.copytree(FIXTURES / "toy", "venue")
    cmt.refuses("already holds a venue's files")
    shutil.rmtree("venue")
    cmt.run(f"import {FIXTURES / 'hotcrp'} --output venue")
    cmt.refuses("holds another venue")


def test_next_years_conference_is_another_venue(cmt):
    cmt.imports()
    for title in ("Sorting", "Hashing", "Trees of"):
        cmt.edit("Papers", title, "Other")
    cmt.refuses("holds another venue")
    assert cmt.error.code == "another_venue"


def test_the_downloads_are_never_written_over(easychair):
    before = snapshot("in")
    for line in ("in --output in", "in/author.csv in/committee.csv --output in/"):
        easychair.run(f"import {line}", 2)
        assert easychair.error.code == "holds_downloads"
    assert snapshot("in") == before


def test_a_venue_and_results_among_the_downloads_are_not_read_as_downloads(desk):
    desk.run("import in --output in/venue")
    before = snapshot("in/venue")
    desk.run("match --venue in/venue --output in/result")
    desk.run("audit --venue in/venue --output in/result")
    desk.run("import in --output in/venue")
    assert snapshot("in/venue") == before
