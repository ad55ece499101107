"""Imported venues and their uploads must open in every release. Never regenerate these fixtures."""

import shutil
from pathlib import Path

import pytest

from cobra_matcher import read_assignment, read_venue
from cobra_matcher.cli import main
from tests.venues.helpers import plain

STORED = Path(__file__).parents[2] / "fixtures" / "format-1-imported"
UPLOADS = {"hotcrp": "upload.csv", "easychair": "upload.csv", "cmt": "upload.xml"}


@pytest.fixture(params=UPLOADS)
def stored(request, tmp_path):
    return shutil.copytree(STORED / request.param, tmp_path / request.param)


def run(*words):
    assert main(list(map(str, words))) == 0


def pairs(path):
    return {(paper, one) for paper, panel in read_assignment(path).items() for one in panel}


def test_the_venue_still_gives_the_stored_assignment(stored):
    run("match", "--venue", stored / "venue", "--output", stored / "again")
    assert pairs(stored / "again/assignments.csv") == pairs(stored / "results/assignments.csv")
    assert (stored / "again" / UPLOADS[stored.name]).exists()


def test_the_stored_upload_reads_as_the_stored_assignment(stored):
    upload, late = stored / "results" / UPLOADS[stored.name], stored / "late"
    run("match", "--venue", stored / "venue", "--keep", upload, "--output", late)
    assert pairs(late / "assignments.csv") == pairs(stored / "results/assignments.csv")


def test_the_stored_results_may_be_replaced(stored):
    run("match", "--venue", stored / "venue", "--output", stored / "results")
    assert (stored / "results/report.html").exists()


def test_importing_again_keeps_the_venue(stored):
    before = plain(read_venue(stored / "venue"))
    run("import", stored / "downloads", "--output", stored / "venue")
    assert plain(read_venue(stored / "venue")) == before
