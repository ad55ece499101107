"""Venues with nothing wrong in them open, and bar nobody more than they say."""

import pytest

from cobra_matcher import make_venue
from tests.venues.helpers import plain
from tests.venues.test_never_lost import ANN, BOB, CY, barred, read, scores_with


def with_author(reviewer, author):
    scores = {"P1": {reviewer: 1, "B": 1}}
    return make_venue(scores, authors={"P1": [author, "B"]}, max_papers_default=1)


@pytest.mark.parametrize(
    ("reviewer", "author"),
    [
        ("Wei Wang", "Wen Wang"),
        ("Wei Wang", "Wei Wang2"),
        ("Ann", "Anne"),
        ("Bob", "Bob Stone"),
        ("~Li_Zhang3", "lzhang@x.org"),
        ("wei.wang@a.edu", "wei.wang@b.edu"),
        *(("wei.wang@a.edu", f"{user}@a.edu") for user in ("wen.wang", "wie.wang", "wei.wan")),
    ],
)
def test_an_author_who_only_resembles_a_reviewer_is_named_but_bars_nobody(reviewer, author):
    venue = with_author(reviewer, author)
    assert barred(venue) == {("P1", "B")}
    (warning,) = venue.warnings
    assert (warning.code, warning.fields) == ("lookalike", {"alike": [author, reviewer]})


@pytest.mark.parametrize("author", ["wen.wang@b.edu", "w.wang@c.edu", "info@b.edu"])
def test_another_address_at_another_institution_draws_no_warning(author):
    scores = {"P1": {"wei.wang@a.edu": 1, "info@a.edu": 1, "B": 1}}
    assert not make_venue(scores, authors={"P1": [author, "B"]}, max_papers_default=1).warnings


def test_a_respelt_author_is_found_among_many_numbered_ones():
    scores = {"P1": {f"rev{i}": 1 for i in range(50)}}
    authors = {"P1": ["rev1", "rev_7", *(f"out{i}" for i in range(200))]}
    venue = make_venue(scores, authors=authors, max_papers_default=1)
    assert barred(venue) == {("P1", "rev1"), ("P1", "rev7")}


def test_a_numbered_namesake_in_another_score_file_shares_no_conflict(tmp_path):
    files = {"a.csv": "11,Wei Wang,1", "scores.csv": "11,Wei Wang2,1", "coi.csv": "11,Wei Wang"}
    venue = read(tmp_path, files, scores=[tmp_path / "a.csv", tmp_path / "scores.csv"])
    assert barred(venue) == {("11", "Wei Wang")}


@pytest.mark.parametrize(
    ("known", "outside"),
    [
        ("11,Ann Lee", "11,Zed Out"),
        ("11,~Ann_Lee1", "11,~Zed_Out1"),
        ("xK3fa9,Ann Lee", "Zq81Lm,Ann Lee"),
    ],
)
def test_a_conflict_of_a_plain_outsider_only_warns(tmp_path, known, outside):
    venue = read(tmp_path, {"scores.csv": f"{known},1", "conflicts.csv": f"{known} / {outside}"})
    assert barred(venue) == {tuple(known.split(","))}
    assert any("bind nobody" in warning for warning in venue.warnings)


def test_constraints_of_many_outsiders_may_resemble_a_reviewer_by_chance(tmp_path):
    names = ("Lin Zhang", "Zed Out", "Yu Far", "Max Away")
    constraints = " / ".join(f"11,{name},-1" for name in names)
    venue = read(tmp_path, {"scores.csv": "11,Li Zhang,1", "constraints.csv": constraints})
    assert barred(venue) == {("11", name) for name in names}


@pytest.mark.parametrize(
    "files",
    [
        {"papers.csv": "paper,student author / 11,yes / 12,no"},
        {"scores.csv": scores_with("confidence", "3", "2")},
        {"LICENSE.txt": "Copyright, the authors"},
        {"author_instructions.txt": "Dear authors, / please upload."},
        {"coi_policy.pdf": "%PDF"},
        {"notes.txt": "call Bob, then Cy"},
    ],
    ids=str,
)
def test_spare_columns_and_prose_draw_no_warning(tmp_path, files):
    venue = read(tmp_path, {"authors.csv": f"12,{CY}", **files})
    assert (barred(venue), venue.warnings) == ({("12", CY)}, ())


def test_a_backup_of_a_file_that_is_read_is_named(tmp_path):
    files = {"constraints.csv": f"11,{ANN},-1", "constraints_old.csv": f"11,{BOB},-1"}
    venue = read(tmp_path, files)
    assert plain(venue)["conflicts"] == [("11", ANN)]
    assert "constraints_old.csv" in venue.to_check[0]


def test_a_probability_limit_may_be_a_percentage(tmp_path):
    assert read(tmp_path, {}, probability_limits="90%").limits.default == 0.9
