"""A chain of `--after` on an imported venue: each upload leads from one result to the next."""

from pathlib import Path

import pytest

from tests.cli.plain import read_json
from tests.platforms.desk import BO, DI, ED, PRESENT, Desk, pairs, rows


@pytest.fixture
def desk(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    desk = Desk("hotcrp", capfd)
    desk.imports("--num_reviewers 1 --max_papers_default 4")
    desk.run("match --venue venue --keep venue/assignment.csv --output result")
    return desk


def uploaded(site):
    steps = rows("result/upload.csv")[1:]
    cleared = {(paper, who) for paper, action, who, *_ in steps if action == "clearreview"}
    assert cleared <= site
    return (site | {(paper, who) for paper, _, who, *_ in steps}) - cleared


def codes():
    return [entry["code"] for entry in read_json("result/summary.json")["to_check"]]


def test_the_uploads_of_a_chain_add_up_to_its_last_result(desk):
    site = uploaded(PRESENT)
    for leaver in (ED, BO, DI):
        desk.imports("--num_reviewers 1 --max_papers_default 4")
        desk.run(f"match --after result --drop {leaver} --output result")
        site = uploaded(site)
        assert site == pairs("result/assignments.csv", 0)
        assert "platform" not in codes()
    assert not {who for _, who in site} & {ED, BO, DI}


def test_a_newer_assignment_in_the_folder_is_a_thing_to_check(desk):
    with Path("venue/assignment.csv").open("a") as file:
        file.write(f"4,{DI}\n")
    desk.run("match --after result --keep venue/assignment.csv --output settled")
    assert ("4", DI) in pairs("settled/assignments.csv", 0)
    assert "has changed since" not in desk.out
    desk.run("match --after result --output result")
    assert "platform" in codes()
