"""Uploads are applied to a plain model of each platform, which must end with the result."""

from pathlib import Path
from xml.etree import ElementTree

from cobra_matcher import match, read_venue
from cobra_matcher.platforms.conference import Terms
from cobra_matcher.platforms.uploads import UPLOAD_FILES, Upload, upload_files
from tests.platforms.desk import ANN, BO, ED, FIXTURES, FLO, PRESENT, pairs, rows

MEMBERS = {row[0]: row for row in rows(FIXTURES / "easychair/committee.csv")}


def step(folder, mark=""):
    """The pairs that the chair adds and removes by following the files."""
    removed = pairs(f"{folder}/removals{mark}.csv")
    if Path(folder, f"upload{mark}.xml").exists():
        root = ElementTree.parse(f"{folder}/upload{mark}.xml").getroot()
        assert root.tag == "assignments"
        users = ((paper, user) for paper in root.iter("submission") for user in paper.iter("user"))
        return {(paper.get("submissionId"), user.get("email")) for paper, user in users}, removed
    header, *body = rows(f"{folder}/upload{mark}.csv")
    if header == ["member #", "member name", "submission #"]:
        assert all(name == " ".join(MEMBERS[number][2:4]) for number, name, _ in body)
        return {(paper, MEMBERS[number][4]) for number, _, paper in body}, removed
    assert header in (["paper", "action", "email"], ["paper", "action", "email", "round"])
    removed = {(row[0], row[2]) for row in body if row[1] == "clearreview"}
    return {(row[0], row[2]) for row in body} - removed, removed


def applied(held, folder, mark=""):
    added, removed = step(folder, mark)
    assert removed <= held
    return (held - removed) | added


def result(folder):
    return pairs(f"{folder}/assignments.csv", start=0)


def test_a_fresh_match_leaves_no_stale_review(desk):
    desk.imports("--num_reviewers 1")
    desk.run("match --venue venue --output first")
    assert ("3", BO) not in result("first")  # he is not willing
    assert result("first") == applied(PRESENT, "first")
    unchanged = PRESENT if Path("in/demo-pcinfo.csv").exists() else set()
    assert step("first")[0] == result("first") - unchanged
    assert "--keep venue/assignment.csv" in desk.out
    assert "will stay. In that case, match with --after the uploaded result" in desk.out
    assert ("by hand" in desk.out) == Path("first/removals.csv").exists()


def test_each_later_upload_has_only_what_changed(desk):
    desk.imports("--num_reviewers 2 --max_papers_default 4")
    desk.run(f"match --venue venue --keep venue/assignment.csv --drop {BO} --output first")
    assert step("first") == (result("first") - PRESENT, {("3", BO)})
    assert "its reviews will stay" in desk.out
    assert not list(Path("first").glob("*-full*"))

    desk.run(f"match --venue venue --keep first/assignments.csv --drop {BO} {ANN} --output second")
    first, second = result("first"), result("second")
    assert first - second
    assert step("second") == (second - first, first - second)
    assert applied(PRESENT, "second", "-full") == second
    assert "upload-full" in desk.out
    assert "check that they are gone" in desk.out


def test_only_real_reviews_are_removed_however_the_kept_file_spells_them(desk):
    desk.imports("--num_reviewers 1")
    Path("kept.csv").write_text(
        f"paper,reviewer\n1,{ED}\n3,Bo Birch\n2,all\n1-9,{FLO}\n4,guest@far.example\n"
    )
    desk.run(f"match --venue venue --keep kept.csv --drop {BO} --output result")
    assert step("result")[1] == {("3", BO), ("4", "guest@far.example")}
    assert f"leaves alone: {FLO} on 1-9, all on 2." in desk.out
    assert "earlier assignment: reviewers all, guest@far.example." in desk.out


def test_no_file_of_an_earlier_upload_stays(cmt):
    cmt.imports("--num_reviewers 1")
    cmt.run("match --venue venue --output result")
    assert Path("result/removals.csv").exists()
    cmt.run("match --venue venue --keep venue/assignment.csv --output result")
    assert [name for name in UPLOAD_FILES if Path("result", name).exists()] == ["upload.xml"]


def test_an_address_stays_text_in_xml(cmt):
    cmt.edit("Reviewers.", FLO, "o'f&r@coast.example")
    cmt.imports("--num_reviewers 4")
    cmt.run("match --venue venue --output result")
    assert ("1", "o'f&r@coast.example") in step("result")[0]


def test_a_reviewer_with_no_member_number_is_listed(easychair):
    easychair.imports("--min_papers_default 0")
    with open("venue/reviewers.csv", "a") as file:
        file.write("late@east.example,Late\n")
    Path("venue/constraints.csv").write_text("paper,reviewer,constraint\n1,late@east.example,1\n")
    easychair.run("match --venue venue --output result")
    assert "Assign by hand: late@east.example to 1" in easychair.out
    assert step("result")[0] == result("result") - {
        pair for pair in result("result") if "late" in pair[1]
    }


def test_a_lost_record_stops_the_match(cmt):
    cmt.imports()
    Path("venue/platform.json").write_text('{"name": "CMT", "present": []}')
    cmt.run("match --venue venue --output result", 2)
    assert "missing or damaged" in cmt.err


def test_other_venues_have_no_upload():
    matching = match(read_venue(FIXTURES / "toy"))
    for folder in (FIXTURES / "toy", None):
        assert upload_files(folder, matching, Terms()) == Upload()
