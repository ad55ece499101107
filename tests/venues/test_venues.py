"""Venues from files and from Python data."""

import csv
import gzip
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from cobra_matcher.model.errors import InputError
from cobra_matcher.venues import make_venue, read_settings, read_venue, write_venue
from tests.venues.helpers import fill, plain, refusal, refused

DATA = Path(__file__).parents[3] / "shared" / "data"


def read(folder, **options):
    return read_venue(folder, **{"max_papers_default": 2, **options})


@pytest.mark.parametrize(
    ("texts", "code", "fields"),
    [
        ({"constraints": "A,P1,-1\n"}, "swapped_columns", {}),
        ({"max_papers": "P1,1\n"}, "swapped_columns", {}),
        (
            {"scores": "P1,a@example.org,1\n", "authors": "P1,~A1\n"},
            "no_author_reviews",
            {"authors": ["~A1"]},
        ),
        ({"authors": ""}, "no_authored_paper", {"papers": []}),
        ({"scores": ""}, "empty_venue", {}),
        ({"constraints": "P1,A,-1\nP1,A,1\n"}, "forced_and_barred", {"pairs": ["P1–A"]}),
        ({"demands": "P9,1\nP1,1\nP1,2\n"}, "two_values", {"place": "line 3"}),
    ],
)
def test_tables_that_do_not_join(tmp_path, texts, code, fields):
    with refused(code, **fields):
        read(fill(tmp_path, **texts))


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"scores": "A,P1,0.9\n", "authors": "P1,B\n"}, r"scores.csv.*swapped: P1.*Swap them"),
        ({"scores": "P2,A,1\nP1,A,3\n\nP2,A,2\n"}, "line 4: P2–A has the score 2, but 1 in line 1"),
        ({"constraints": "P1,A,1\n", "authors": "P1,A\n"}, "forced pair is also a self-review"),
        ({"venue": '{"num_reviewers": 1, "num_reviewers": 2}'}, "twice"),
        ({"venue": '{"weights": [1e308]}'}, "cannot be added exactly"),
        ({"venue": "{\n,}"}, "line 2: not valid JSON"),
    ],
)
def test_bad_folders(tmp_path, texts, message):
    with pytest.raises(InputError, match=message):
        read(fill(tmp_path, **texts))


@pytest.mark.parametrize(
    ("texts", "warning"),
    [
        ({"authors": "P1,A\nP2,~C1\n"}, "may be the reviewer 'C'"),
        ({"authors": "P1,A\nP9,A\n"}, "lacks 1 paper"),
        ({"authors": "P1,A\nP2,c\n"}, "'C' and 'c' count as different"),
        ({"demands": "P8,1\nP9,1\n"}, "Ignored 2 papers"),
        ({"max_papers": "Z,1\n"}, "Ignored 1 reviewer"),
        ({"constraints": "P1,Z,-1\n"}, "Added 1 reviewer"),
        ({"scores": "", "papers": "P1\n", "reviewers": "A\n"}, "has no rows"),
        ({"scores": "P1,A,1e-9\nP1,B,0\n"}, "turns 1 score into 0"),
        ({"scores": "P1,A,1\nP2,B,1\nA,P2,1\n"}, "2 ids both as a paper and as a reviewer"),
    ],
)
def test_nothing_is_dropped_in_silence(tmp_path, texts, warning):
    assert warning in "\n".join(read(fill(tmp_path, **texts)).warnings)


def test_numbered_papers_and_reviewers_are_no_swap(tmp_path):
    venue = read(fill(tmp_path, scores="1,1,1\n1,2,1\n", papers="2\n"))
    assert (venue.papers, venue.warnings) == (("1", "2"), ())


def test_unclear_folders(tmp_path):
    assert refusal(read, tmp_path).code == "no_scores"
    assert "--max_papers_default" in refusal(read_venue, fill(tmp_path, max_papers="A,1\n"))
    (tmp_path / "scores.XLSX").touch()
    message = refusal(read, tmp_path)
    assert (message.code, message.fields["files"]) == ("rival_files", ["scores.XLSX", "scores.csv"])
    (tmp_path / "INCOMPLETE").touch()
    for opener in (read, read_settings):
        assert refusal(opener, tmp_path).code == "unfinished_pull"


@pytest.mark.parametrize(
    ("changed", "code", "fields"),
    [
        ({"papers": ()}, "empty_venue", {"side": "paper"}),
        ({"reviewers": ("A", "A")}, "repeated_ids", {"side": "reviewer", "ids": ["A"]}),
        ({"demands": np.array([1, 1])}, "wrong_length", {"count": "demand"}),
        ({"demands": np.array([-1])}, "negative_count", {"count": "demand", "ids": ["P"]}),
        ({"forced": np.array([0])}, "forced_self_review", {"pairs": ["P–A"]}),
        ({"forced": np.array([1])}, "forced_conflict", {"pairs": ["P–B"]}),
    ],
)
def test_a_venue_checks_itself(changed, code, fields):
    barred = {"authors": {"P": "A"}, "conflicts": {"P": "B"}}
    venue = make_venue({"P": {"A": 1, "B": 1}}, max_papers_default=1, **barred)
    message = refusal(replace, venue, **changed)
    assert (message.code, message.fields) == (code, fields)


def test_arguments_win_over_the_folder(tmp_path):
    settings = """{"scores": ["scores.csv", "bids.csv"], "weights": [2, -1], "num_reviewers": 1,
        "allow_zero_score_assignments": true, "infer_authors": "scores"}"""
    fill(tmp_path, venue=settings, bids="P2,B,1\nP1,B,0.5\n", who="P2,B\n")
    own = plain(read(tmp_path))
    assert own["scores"] == {("P1", "A"): 1.8, ("P2", "A"): 2, ("P2", "B"): -1, ("P2", "C"): -1}
    assert (own["allow_zeros"], own["authorship"]) == (True, "scores")
    files = {"scores": tmp_path / "bids.csv", "authors": tmp_path / "who.csv"}
    other = plain(read(tmp_path, **files, num_reviewers=0, allow_zero_score_assignments=False))
    assert other["scores"] == {("P1", "B"): 0.5, ("P2", "B"): 1}
    assert other["demands"] == {"P1": 0, "P2": 0}
    assert (other["allow_zeros"], other["authorship"]) == (False, "given")


def test_authorship(tmp_path):
    assert read(fill(tmp_path)).authorship == "none"
    inferred = plain(read(fill(tmp_path, constraints="P1,B,-1\n")))
    assert (inferred["authorship"], inferred["authored"]) == ("conflicts", [("P1", "B")])
    nobody = plain(read(fill(tmp_path, authors="", venue='{"no_reviewing_authors": true}')))
    assert (nobody["authorship"], nobody["authored"]) == ("given", [])
    overruled = plain(read(fill(tmp_path, authors="P2,A\n"), infer_authors="conflicts"))
    assert overruled["authored"] == [("P1", "B")]
    assert ("P2", "A") in overruled["conflicts"]


def test_a_user_group_narrows_the_reviewers(tmp_path):
    fill(tmp_path, groups="pc,C\npc,A\nac,B\n", max_papers="B,9\nC,1\n", constraints="P1,B,-1\n")
    groups = tmp_path / "groups.csv"
    venue = read(tmp_path, user_group="pc", user_group_file=groups)
    assert plain(venue)["maximums"] == {"A": 2, "C": 1}
    assert plain(venue)["scores"] == {("P1", "A"): 0.9, ("P2", "A"): 1, ("P2", "C"): -0.5}
    assert venue.warnings == ()
    with pytest.raises(InputError, match="no group 'PC'; it has ac, pc"):
        read(tmp_path, user_group="PC", user_group_file=groups)
    with refused("forced_outside_group", place="line 1", reviewer="B"):
        read(fill(tmp_path, constraints="P1,B,1\n"), user_group="pc", user_group_file=groups)


@pytest.mark.parametrize(
    "scores",
    [
        {"P2": {"C": -0.5, "A": 1}, "P1": {"A": 0.9, "B": np.float32(0.25)}},
        {("P1", "A"): 0.9, ("P1", "B"): 0.25, ("P2", "A"): np.int64(1), ("P2", "C"): -0.5},
        [("P1", "A", 0.9), ["P1", " B", 0.25], ("P2", "A", 1), ("P2", "C", -0.5)],
    ],
)
def test_python_data_gives_what_files_give(tmp_path, scores):
    fill(tmp_path, authors="P1,A\nP2,C\n", constraints="P2,B,1\n", demands="P1,1\n")
    rest = {"constraints": {"P2": {"B": 1}}, "demands": {"P1": 1}, "max_papers_default": 2}
    for authors in ({"P1": ["A"], "P2": "C"}, iter([("P2", "C"), ("P1", "A")])):
        assert plain(make_venue(scores, authors=authors, **rest)) == plain(read(tmp_path))


def test_a_paper_with_an_empty_mapping_is_kept():
    assert make_venue({"P1": {"A": 1}, "P2": {}}, max_papers={"A": 1}).papers == ("P1", "P2")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scores": [("P1", "A")]}, r"entry 1: \('P1', 'A'\) does not fit"),
        ({"scores": [(1, "A", 1)]}, "the paper 1 is not text"),
        ({"scores": [("P1", "A", "1")]}, "not a number"),
        ({"scores": [("P1", "A", True)]}, "not a number"),
        ({"scores": [("P1", "A", 10**400)]}, "P1–A is inf"),
        ({"scores": [("P1", "A", float("nan"))]}, "P1–A is nan"),
        ({"scores": [("P1", "A", 1), ("P1", "A", 2)]}, "entry 2: .* but 1 in entry 1"),
        ({"scores": [("P1", "", 1)]}, "the reviewer is missing"),
        ({"authors": {"A": ["P1"]}}, "swapped"),
        ({"authors": ["PA"]}, "does not fit"),
        ({"max_papers": {"A": 1.5}}, "whole number"),
    ],
)
def test_bad_python_data(arguments, message):
    with pytest.raises(InputError, match=message):
        make_venue(**{"scores": {"P1": {"A": 1}}, "max_papers_default": 1, **arguments})


@pytest.mark.parametrize(("rows", "loaded"), [(10, []), (80_000, ["pyarrow"])])
def test_heavy_libraries_load_only_where_they_pay(tmp_path, rows, loaded):
    fill(tmp_path, scores="".join(f"P{i // 99},R{i % 99},0.5\n" for i in range(rows)))
    code = (
        "import sys; from cobra_matcher.venues import read_venue;"
        "read_venue(sys.argv[1], max_papers_default=1);"
        "print(*{'openpyxl', 'ortools', 'pandas', 'pyarrow'} & {*sys.modules})"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code, tmp_path], text=True).split() == loaded
    )


@pytest.mark.skipif(not DATA.is_dir(), reason="needs ../shared/data")
@pytest.mark.parametrize("name", sorted(path.parent.name for path in DATA.glob("*/scores.csv*")))
def test_real_venues_equal_a_plain_reading(name):
    def rows(table):
        (path,) = (DATA / name).glob(f"{table}.csv*")
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
            return {f"{p}–{r}": round(float(value) * 1e6) for p, r, value in csv.reader(file)}

    venue = read(DATA / name)
    found = zip(venue.pair_names(venue.scores.keys), venue.scores.units.tolist(), strict=True)
    assert dict(found) == {pair: units for pair, units in rows("scores").items() if units}
    assert set(venue.pair_names(venue.conflicts)) == set(rows("constraints"))
    assert all("was inferred" in warning for warning in venue.warnings)


def test_a_venue_replaces_an_earlier_one_or_refuses(tmp_path):
    venue = make_venue({"P": {"A": -0.000001, "B": 10.12, "C": 3}}, max_papers_default=1)
    write_venue(fill(tmp_path, constraints="P,A,-1\n"), venue)
    assert (tmp_path / "scores.csv").read_text() == "P,A,-0.000001\nP,B,10.12\nP,C,3\n"
    assert plain(read_venue(tmp_path)) == plain(venue)
    with pytest.raises(InputError, match=r"holds authors\.csv"):
        write_venue(fill(tmp_path, authors="P,A\n"), venue)


def test_scores_that_nearly_cancel_are_no_tiny_scores(tmp_path):
    (tmp_path / "bids.csv").write_text("P1,A,-0.066667\nP1,B,1\n")
    (tmp_path / "scores.csv").write_text("P1,A,0.333333\n")
    files = [tmp_path / "bids.csv", tmp_path / "scores.csv"]
    venue = read(None, scores=files, weights=[1, 0.2])
    assert "tiny_scores" not in [getattr(warning, "code", "") for warning in venue.warnings]
