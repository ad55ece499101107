"""Things to check, as the terminal and the report show them."""

import json
from pathlib import Path

import pytest

from tests.report.rendering import text

QUOTE = "<b>Ann Lee</b>\x1b[2J\nsaid so."


@pytest.fixture
def venue(write):
    """Flags of a venue whose importer left these things to check."""

    def flags(*entries):
        write(scores="P1,A,0.9 P1,B,0.5 P2,A,0.5 P2,B,0.9", authors="P1,B P2,A")
        Path("given.csv").write_text("P1,A\nP2,B\n")
        listed = [{"code": code, "text": words} for code, words in entries]
        Path("v/venue.json").write_text(json.dumps({"to_check": listed, "num_reviewers": 1}))
        return "--venue v --max_papers_default 1"

    return flags


every_command = pytest.mark.parametrize(
    "command", ["match", "audit --assignment given.csv", "compare --solvers TPMS CoBRA"]
)


def page():
    return Path("out/report.html").read_text(encoding="utf-8")


def test_the_answer_is_a_plain_yes_only_with_nothing_to_check(run, venue):
    assert "assignment? Yes.\n" in run(f"match {venue()} --output out").out
    assert "to check" not in text(page())
    shown = run(f"match {venue(('platform', 'Look at tracks.'))} --output out").out
    assert "Yes" not in shown + text(page(), "verdict")
    order = ["Only after you check 1 thing.", "- Look at tracks.", "How large is any problem?"]
    assert sorted(order, key=shown.index) == order


@every_command
def test_an_entry_is_shown_once_and_as_text(run, venue, command):
    ran = run(f"{command} {venue(('platform', QUOTE))} --output out")
    assert ran.out.count("- <b>Ann Lee</b>\\x1b[2J said so.\n") == 1
    assert "Ann Lee" not in ran.err
    assert page().count("&lt;b&gt;Ann Lee") == 1
    assert "1 thing to check first: <b>Ann Lee" in text(page(), "verdict")


@every_command
def test_an_anonymous_report_tells_only_the_kind(run, venue, command):
    entries = ("unread", QUOTE), ("unread", "Ann again."), ("Ann's code", "Ann once more.")
    run(f"{command} {venue(*entries)} --anonymize --output out")
    assert "Ann" not in page()
    assert "3 things to check first: (1) Some input was not read." in text(page())


def test_a_long_list_is_cut_and_hides_no_code(run, venue):
    entries = [("unread", f"Column {n}: {'x' * 5000}. Remedy {n}.") for n in range(300)]
    shown = run(f"match {venue(*entries, ('platform', 'Look at tracks.'))} --output out").out
    for place in (shown, text(page(), "verdict")):
        assert len(place) < 12_000
        assert all(part in place for part in ("Remedy 8.", "Look at tracks.", "291 more"))
    assert len(json.loads(Path("out/summary.json").read_text())["to_check"]) == 301


@pytest.mark.parametrize("command", ["match", "compare"])
def test_a_run_that_fails_lists_them_too(run, venue, command):
    ran = run(f"{command} {venue(('platform', 'Look at tracks.'))} --num_reviewers 2", 1)
    assert ran.err.startswith("1 thing to check first:\n- Look at tracks.\nNo valid assignment")


def test_an_unread_column_is_listed_beside_the_error_that_it_causes(run, write):
    write(scores="P1,A,1", reviewers="reviewer,Obergrenze A,2")
    error = run("match --venue v", 2).err
    assert error.index("'Obergrenze'") < error.index("No maximum load")


def test_what_an_assignment_leaves_unread_is_to_check_too(run, venue):
    flags = venue()
    Path("given.csv").write_text("paper,reviewer,Remark\nP1,A,declined\nP2,B,\n")
    ran = run(f"audit {flags} --assignment given.csv")
    assert ("declined" in ran.out, ran.err) == (True, "")
    ran = run(f"audit {flags} --assignment given.csv --columns Remark=ignore")
    assert ("assignment? Yes." in ran.out, ran.err) == (True, "")
