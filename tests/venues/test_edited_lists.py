"""Our own lists as assignments, and the edits in them."""

import csv
import json

import pytest

from cobra_matcher.cli import main
from cobra_matcher.model.options import Options
from cobra_matcher.venues import make_venue, read_assignment, resolve_assignment
from cobra_matcher.venues.edited_lists import lost_edits
from cobra_matcher.venues.results import LISTS, list_files, notices
from tests.venues.helpers import save

PEOPLE = ["Smith, John Jr.", "Bo and Co", "Bo", "A/B", "Lee; Ann", "007"]
TITLES = ["Maps; I", "Maps; II", "Trees; I", "Trees; II", "3/4", "3", "4", "-1 Shot; A, B, and C"]
LISTED = {title: [PEOPLE[at % 3], PEOPLE[3 + at // 3]] for at, title in enumerate(TITLES)}


def write_lists(folder, **labels):
    venue = make_venue(
        {t: dict.fromkeys(PEOPLE, 1) for t in TITLES}, max_papers_default=9, **labels
    )
    texts = list_files(venue, LISTED, notices(LISTED, {"3": ["Bo and Co"]}))
    for name, text in zip(LISTS, texts, strict=True):
        (folder / name).write_text(text, encoding="utf-8")
    (folder / "assignments.json").write_text(json.dumps(LISTED))
    return venue


def edit(path, own, column, change):
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    [row] = [row for row in rows if row[0].strip() == own]
    row[rows[0].index(column)] = change(row[rows[0].index(column)])
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=";").writerows(rows)


def pairs(panels):
    return sorted((paper, who) for paper in panels for who in panels[paper])


@pytest.mark.parametrize("name", LISTS)
def test_our_own_lists_read_back_whatever_the_ids_hold(tmp_path, caplog, name):
    venue = write_lists(tmp_path, names={"007": "José Álvarez"})
    assert pairs(resolve_assignment(venue, read_assignment(tmp_path / name))) == pairs(LISTED)
    assert not caplog.records
    assert not lost_edits(tmp_path / name, venue, Options(), is_read=False)


@pytest.mark.parametrize(
    ("name", "own", "column", "typed", "added"),
    [
        (LISTS[0], "Maps; I", "reviewers", ";Bo, 007", [("Maps; I", "Bo"), ("Maps; I", "007")]),
        (LISTS[1], "A/B", "papers", "; 3, 4", [("3", "A/B"), ("4", "A/B")]),
    ],
)
def test_edited_ids_count(tmp_path, name, own, column, typed, added):
    venue = write_lists(tmp_path)
    edit(tmp_path / name, own, column, lambda cell: cell + typed)
    found = resolve_assignment(venue, read_assignment(tmp_path / name))
    assert pairs(found) == sorted(pairs(LISTED) + added)


@pytest.mark.parametrize(
    ("name", "own", "column"), [(LISTS[0], "3", "names"), (LISTS[1], "Bo", "titles")]
)
def test_an_edit_of_the_names_or_titles_alone_is_a_thing_to_check(tmp_path, name, own, column):
    names = {who: f"Name {at}" for at, who in enumerate(PEOPLE)}
    venue = write_lists(tmp_path, names=names, titles={paper: f"On {paper}" for paper in TITLES})
    assert not lost_edits(tmp_path / name, venue, Options(), is_read=True)
    edit(tmp_path / name, own, column, lambda cell: f"{cell}\nAnn Ash")
    [entry] = lost_edits(tmp_path / name, venue, Options(), is_read=True)
    assert (entry.code, entry.fields["ids"]) == ("unread", [own])
    assert not lost_edits(tmp_path / name, venue, Options(columns={column: "ignore"}), is_read=True)


@pytest.mark.parametrize("is_kept", [False, True])
def test_a_later_match_tells_of_edited_names(tmp_path, monkeypatch, capsys, is_kept):
    monkeypatch.chdir(tmp_path)
    save(tmp_path, {"s.csv": "P1,A,1 / P1,B,0.5", "r.csv": "reviewer,name / A,Al Ng / B,Bo Ray"})
    flags = "--scores s.csv --reviewers r.csv --num_reviewers 1 --max_papers_default 1"
    main(f"match {flags} --output first".split())
    edit(tmp_path / "first" / LISTS[0], "P1", "names", lambda _: "Bo Ray")
    main(f"match --after first --output next {'--keep first/by_paper.csv' * is_kept}".split())
    [entry] = json.loads((tmp_path / "next" / "summary.json").read_text())["to_check"]
    assert "--columns names=ignore" in entry["text"]
