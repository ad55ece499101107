import re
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
    authors,
    barred,
    pairs,
)


def test_whole_downloads_give_the_venue_with_no_warning(desk):
    venue = desk.imports()
    assert venue.papers == ("1", "2", "3", "4")
    assert venue.reviewers == (ANN, BO, CY, DI, ED, FLO)
    assert authors(venue) == AUTHORS
    assert barred(venue) - {("3", FLO)} == CONFLICTS  # she is a metareviewer on HotCRP
    assert pairs("venue/assignment.csv") == PRESENT
    assert (venue.titles["1"], venue.names[ANN]) == ("Sorting, Revisited", "Ann Ash")
    assert "willingness" in venue.caveats[0]
    assert (desk.err, venue.warnings) == ("", ())
    assert all(str(path) in desk.out for path in Path("in").iterdir())


def test_the_commands_that_it_offers_keep_every_conflict_and_rule(desk):
    desk.imports("--num_reviewers 2")
    offered = [line.partition("run: cobra-matcher ")[2] for line in desk.out.splitlines()]
    commands = list(filter(None, offered))
    assert len(commands) == 2
    for command in commands:
        desk.run(f"{command} --distinct affiliation")
        assert desk.err == ""
        assigned = pairs("result/assignments.csv", start=0)
        assert len(assigned) == 8
        assert not assigned & (AUTHORS | CONFLICTS)
        assert not any({(paper, ANN), (paper, CY)} <= assigned for paper in "1234")


@pytest.mark.parametrize(
    ("platform", "gone", "message"),
    [
        ("hotcrp", ["allprefs", "pcconflicts"], "Missing: pcconflicts.csv"),
        ("hotcrp", ["authors", "pcconflicts"], "Missing: authors.csv"),
        ("hotcrp", ["pcinfo"], "Missing: pcinfo.csv"),
        ("easychair", ["conflict", "bidding"], "Missing: conflict.csv"),
        ("easychair", ["author"], "Missing: author.csv"),
        ("easychair", ["submission"], "Withdrawn papers cannot be told"),
        ("cmt", ["Conflicts"], "Missing: the export Reviewer Conflicts"),
        ("cmt", ["Papers"], "The authors are unknown"),
        ("cmt", ["Bids", "Tpms"], "no bids or scores"),
    ],
)
def test_a_missing_download_is_named(desk_of, platform, gone, message):
    desk = desk_of(platform)
    for part in gone:
        desk.file(part).unlink()
    venue = desk.imports()
    assert message in desk.err
    lacks_conflicts = "conflicts are unknown" in desk.err
    assert lacks_conflicts == any("conflicts" in caveat for caveat in venue.caveats)


def test_reviews_that_even_keep_would_remove_are_announced(hotcrp):
    hotcrp.append("pcassignments", f"3,secondaryreview,{CY},R1")
    hotcrp.imports("--num_reviewers 1")
    assert "are assigned for 1 paper: 3." in hotcrp.out


def test_ids_stay_text(cmt):
    cmt.append("Papers", "007\t=1+1\t\tx@y.example*", "7\tSeven\t\tx@y.example*")
    cmt.append("Conflicts", f"007\t{ANN}", f"7\t{BO}", f"3.0\t{CY}", f"#2\t {DI.upper()} ")
    venue = cmt.imports()
    assert barred(venue) - CONFLICTS == {("007", ANN), ("7", BO), ("3", CY), ("2", DI)}
    assert "007,'=1+1" in Path("venue/papers.csv").read_text()


def test_abstracts_and_topics_alone_make_a_folder_to_score(desk):
    for path in Path("in").iterdir():
        if re.search("prefs|bid|tpms", path.name.lower()):
            path.unlink()
    if Path("in/demo-pcinfo.csv").exists():
        desk.write("demo-revprefs.csv", "paper,title,preference,abstract,topics", "1,,0,On x.,A; B")
    elif Path("in/Papers.txt").exists():
        header = "Paper ID\tPaper Title\tAuthor Emails\tAbstract\tPrimary Subject Area"
        papers = (
            f"{n}\tPaper {n}\t{ANN if n == '1' else 'x@y.example'}\tOn x.\tA\tB" for n in "1234"
        )
        desk.write("Papers.txt", f"{header}\tSecondary Subject Areas", *papers)
    else:
        papers = (f'{n},Paper {n},"A\nB",On x.' for n in "1234")
        desk.write("submission.csv", "#,title,keywords,abstract", *papers)
    venue = desk.imports()
    assert (venue.abstracts["1"], venue.paper_topics["1"]) == ("On x.", ("A", "B"))
    desk.run("match --venue venue --output result")
    desk.run("score --venue venue --output scored")


@pytest.mark.parametrize("platform", ["hotcrp", "easychair", "cmt"])
def test_ordinary_downloads_get_a_plain_yes(desk_of, platform):
    desk = desk_of(platform)
    desk.imports()
    desk.run("match --venue venue --output result")
    assert "Can I use this assignment? Yes.\n" in desk.out
    assert "The scores rest on bids" in desk.out
