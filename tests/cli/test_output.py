"""The output folder loses nothing of the user's, and keeps nothing outdated."""

import errno
import os
from pathlib import Path

import pytest

from tests.cli.plain import contents, read_json

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures"
OF_A_MATCH = {
    *("after.json", "by_paper.csv", "by_reviewer.csv"),
    *("assignments.csv", "assignments.json", "alternates.json", "summary.json", "report.html"),
}


@pytest.fixture
def no_work(monkeypatch):
    """Call it, and any later match fails the test."""
    return lambda: monkeypatch.setattr("cobra_matcher.tasks.match.match", lambda *_, **__: 1 / 0)


@pytest.fixture
def imported(run):
    run(f"import '{FIXTURES / 'easychair'}' --num_reviewers 1 --output venue")
    return "--venue venue --time_limit 0"


@pytest.mark.parametrize("name", ["assignments.csv", "assignments.json"])
def test_keeping_from_the_output_folder_is_refused_with_a_remedy(run, follow, friends, name):
    run(f"match {friends} --output result")
    before = contents("result")
    refused = run(f"match {friends} --keep result/{name} --output result", 2)
    assert "Nothing changed" in follow(refused.err).out
    assert contents("result") == before
    assert read_json("result-2/summary.json")["changes"] == {"added": 0, "removed": 0}


@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize("flag", ["--keep", "--conflicts"])
def test_an_input_is_safe_through_a_link_and_before_the_work(run, friends, no_work, link, flag):
    Path("out").mkdir()
    Path("out/assignments.csv").write_text("P1,C\n")
    link(Path("out/assignments.csv").resolve(), "alias.csv")
    os.symlink("out", "folder-alias")
    no_work()
    assert "alias.csv" in run(f"match {friends} {flag} alias.csv --output folder-alias", 2).err
    assert contents("out") == {"assignments.csv": b"P1,C\n"}


def test_a_lotterys_file_is_an_input_too(run, friends):
    Path("assignments.csv").write_text("P1,B,0.5\n")
    run(f"match {friends} --probability_limits assignments.csv", 2)
    assert Path("assignments.csv").read_text() == "P1,B,0.5\n"


def test_audit_and_compare_spare_their_inputs(run, friends):
    Path("audit.json").write_text('{"P1": ["C"]}')
    run(f"audit {friends} --assignment audit.json", 2)
    run(f"compare {friends} --solvers TPMS --output out")
    before = contents("out")
    run(f"compare {friends} --assignment out/assignments-compared-TPMS.csv --output out", 2)
    assert (contents("out"), read_json("audit.json")) == (before, {"P1": ["C"]})


def test_a_match_removes_what_was_about_earlier_assignments(run, friends):
    run(f"match {friends} --solver TPMS --keep best.csv --output out")
    run(f"compare {friends} --solvers --assignment best.csv --output out")
    assert "not about best.csv" in run(f"audit {friends} --assignment best.csv --output out").out
    ran = run(f"match {friends} --output out")
    assert set(contents("out")) == OF_A_MATCH
    assert "audit.json, compare.json, changes.csv" in ran.out


def test_a_comparison_removes_the_assignments_of_the_one_before(run, friends):
    run(f"compare {friends} --solvers TPMS PR4A CoBRA --output out")
    kept = "assignments-compared-CoBRA.csv"
    run(f"compare {friends} --solvers TPMS --assignment out/{kept} --output out")
    saved = {name for name in contents("out") if name.endswith(".csv")}
    assert saved == {kept, "assignments-compared-TPMS.csv"}


def test_the_users_own_files_stay(run, friends):
    Path("out").mkdir()
    own = dict.fromkeys(["report.html", "audit.json", "changes.csv", "upload.csv"], b"[1]")
    for name, content in own.items():
        Path("out", name).write_bytes(content)
    ran = run(f"match {friends} --output out")
    assert own.items() <= contents("out").items()
    assert b"Can I use this assignment?" in contents("out")["cobra-report.html"]
    assert "audit.json, changes.csv, upload.csv" in ran.err
    assert "changes.csv" in run(f"match {friends} --keep best.csv --output out", 2).err
    Path("out/report.html").unlink()
    run(f"match {friends} --output out")
    assert "cobra-report.html" not in contents("out")


def test_a_failure_while_writing_removes_nothing(run, friends, monkeypatch):
    run(f"audit {friends} --assignment best.csv --output out")
    before, replace = contents("out"), os.replace

    def full_disk(source, target):
        if Path(target) == Path("out/summary.json"):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(source, target)

    monkeypatch.setattr(os, "replace", full_disk)
    run(f"match {friends} --output out", 2)
    assert contents("out") == before


def test_uploads_are_written_with_their_notes_and_never_outlive_their_match(run, imported, friends):
    line = f"match {imported} --keep venue/assignment.csv --drop bo@south.example --output out"
    for _ in range(2):
        ran = run(line)
    assert {"upload.csv", "removals.csv"} <= set(contents("out"))
    assert "Upload it to EasyChair" in ran.out
    assert b"Upload it to EasyChair" in contents("out")["report.html"]
    run(f"match {friends} --output out")
    assert set(contents("out")) == OF_A_MATCH


def test_an_edited_upload_is_not_replaced(run, follow, imported):
    run(f"match {imported} --output out")
    with Path("out/upload.csv").open("a") as file:
        file.write("1,Ann Ash,3\n")
    before = contents("out")
    follow(run(f"match {imported} --output out", 2).err)
    assert contents("out") == before
    assert "upload.csv" in contents("out-2")
