"""EasyChair's own assignment files, given beside the venue that was imported from it."""

import json
from pathlib import Path

import pytest

from tests.platforms.desk import BO, PRESENT, pairs

HEADER = "member #,member name,submission #"


def test_a_download_is_read_by_member_number_without_other_roles(easychair):
    easychair.imports("--num_reviewers 1")
    easychair.run("match --venue venue --keep in/assignment.csv --output result")
    result = pairs("result/assignments.csv", start=0)
    assert result - pairs("result/changes.csv") == PRESENT
    assert "Sam Spruce" in easychair.err


def test_an_upload_gives_back_the_assignment_that_it_was_made_from(easychair):
    easychair.imports("--num_reviewers 2")
    easychair.run("match --venue venue --output first")
    easychair.run("audit --venue venue --assignment first/upload.csv --output audit")
    made, audited = (
        json.loads(Path(p).read_text()) for p in ("first/summary.json", "audit/audit.json")
    )
    assert (audited["loads"], audited["breaches"]) == (made["loads"], [])
    easychair.run(f"match --venue venue --keep first/upload.csv --drop {BO} --output second")
    easychair.run("audit --venue venue --assignment second/upload.csv", 2)
    assert "may hold only the changes" in easychair.err


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["5,1", "2,3"], "import it with the other downloads"),
        ([HEADER, "4,Ed Elm,1"], "member 4 is Ed Elm here, but Di Dogwood in the venue"),
        ([HEADER, "7,Sam Spruce,2"], "--role"),
        ([f"{HEADER},bid", "5,Ed Elm,1,yes"], "cobra-matcher import"),
    ],
)
def test_numbers_are_never_guessed(easychair, lines, message):
    easychair.imports()
    Path("a.csv").write_text("\n".join(lines))
    easychair.run("audit --venue venue --assignment a.csv", 2)
    assert message in easychair.err
