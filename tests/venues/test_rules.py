"""Attributes, rules, limits and late changes, from files and from Python."""

import json

import numpy as np
import pytest

from cobra_matcher import InputError, make_venue, read_venue
from cobra_matcher.venues import write_venue
from tests.venues.helpers import plain, refused, save

SCORES = {"P1": {"A": 0.9, "B": 0.5, "C": 0.2}, "P2": {"A": 0.1, "B": 0.2, "C": 0.3}}
ROWS = " / ".join(f"{p},{r},{score}" for p, row in SCORES.items() for r, score in row.items())
HELD = {"A": {"school": ["Oslo", "Rome"], "rank": "senior"}, "B": {"school": "Oslo"}}
BOUNDS = {"Pair": {"comparator": "==", "bound": 1, "members": ["A", "C", "gone"]}}


def read(folder, files, **options):
    return read_venue(save(folder, {"scores.csv": ROWS, **files}), max_papers_default=2, **options)


def make(**options):
    return make_venue(SCORES, **{"max_papers_default": 2, "attributes": HELD, **options})


def rules_of(venue):
    return [(rule.name, dict(rule.groups), rule.least) for rule in venue.rules.panel]


@pytest.mark.parametrize(
    "text",
    [
        "A,school,Oslo / A,school,Rome / A,rank,senior / B,school,oslo / C,rank,",
        "value,reviewer,attribute / Oslo; Rome,A,school / senior,A,rank / Oslo,B,school",
        "Committee / reviewer,school,rank / A,Oslo|Rome,senior / B,Oslo / C,,-",
        "who,school,rank / A,Oslo;Rome,senior / B,Oslo,",
        "rank\tschool\temail / senior\tOslo\tA / \tRome\tA / \tOslo\tB",
    ],
)
def test_attributes_in_any_form_are_read_quietly(tmp_path, text):
    venue = read(tmp_path, {"attributes.csv": text})
    held = {"school": {"A": ("Oslo", "Rome"), "B": ("Oslo",)}, "rank": {"A": ("senior",)}}
    assert venue.attributes == make().attributes == held
    assert not venue.rules
    assert not [warning for warning in venue.warnings if "title" not in warning]


def test_rules_name_their_groups_and_count_who_lacks_the_attribute():
    venue = make(distinct=["School"], at_least=[(1, "rank=Senior")], attribute_constraints=BOUNDS)
    assert rules_of(venue) == [
        ("distinct school", {"Oslo": [0, 1], "Rome": [0]}, 0),
        ("at least 1 rank=senior", {"rank=senior": [0]}, 1),
        ("exactly 1 Pair", {"Pair": [0, 2]}, 1),
    ]
    assert "'school' is missing for 1 reviewer: C" in venue.warnings[0]
    assert "'rank' is missing for 2 reviewers: B, C" in venue.warnings[1]


@pytest.mark.parametrize(
    ("options", "code", "fields"),
    [
        ({"at_most": [(1, "school=Olso")]}, "unknown_attribute", {"nearest": "Oslo"}),
        ({"distinct": "school", "attributes": None}, "no_attributes", {"attribute": "school"}),
        (
            {"attribute_constraints": {"x": {"comparator": ">=", "bound": 0.5}}},
            "bad_bound",
            {"lacks": "a bound, which is a whole number"},
        ),
        ({"drop": ["P11"]}, "unknown_drop", {"id": "P11", "looks_like": ["P1"]}),
        ({"drop": ["P1", "P2"]}, "all_dropped", {}),
    ],
)
def test_faults_have_codes(options, code, fields):
    with refused(code, **fields):
        make(**options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"distinct": ["shcool"]}, "Did you mean 'school'"),
        ({"at_least": [(1, "senior")]}, "ATTRIBUTE=VALUE"),
        ({"attribute_constraints": {"x": {"comparator": ">"}}}, "needs a comparator"),
        ({"probability_limits": 1.5}, "from 0 to 1"),
        ({"probability_limits": float("nan")}, "from 0 to 1"),
        ({"probability_limits": [("P1", "A", -0.1)]}, "from 0 to 1"),
    ],
)
def test_faults_are_named(options, message):
    with pytest.raises(InputError, match=message):
        make(**options)


def test_rules_that_bend_are_told():
    forced = [("P1", "A", 1), ("P1", "B", 1), ("P2", "C", 1)]
    authors = {"P1": ["C"], "P2": ["A"]}
    venue = make(distinct=["school"], no_mutual=True, constraints=forced, authors=authors)
    assert "“distinct school” bends for 1 paper" in venue.warnings[1]
    assert venue.warnings[2].endswith("P1–A, P2–C.")


def test_dropping_is_as_if_no_file_had_named_them(tmp_path):
    files = {"authors.csv": "P1,A / P2,B", "constraints.csv": "P2,A,1 / P1,C,-1 / P2,C,-1"}
    files |= {"max_papers.csv": "A,1", "demands.csv": "P1,1", "conflicts.csv": "P1,B"}
    venue = read(tmp_path, files, drop=["P1", "A"])
    rest = {"authors": {"P2": "B"}, "conflicts": {"P2": "C"}, "max_papers_default": 2}
    assert plain(venue) == plain(make_venue({"P2": {"B": 0.2, "C": 0.3}}, **rest))
    assert venue.warnings == ()


def test_tables_of_one_kind_add_up_and_must_agree(tmp_path):
    (tmp_path / "v").mkdir()
    save(tmp_path, {"a.csv": "A,1", "b.csv": "B,0 / A,1", "c.csv": "A,2"})
    a, b, c = (tmp_path / f"{name}.csv" for name in "abc")
    assert read(tmp_path / "v", {}, min_papers=[a, b]).minimums.tolist() == [1, 0, 0]
    with pytest.raises(InputError, match=r"a\.csv and .*c\.csv differ on the load of A"):
        read(tmp_path / "v", {}, max_papers=[a, c])


def test_a_number_in_the_folder_limits_the_pairs_that_its_table_does_not(tmp_path):
    files = {"probability_limits.csv": "P1,B,25%", "venue.json": '{"probability_limits": 0.5}'}
    assert read(tmp_path, files).limits.of(np.arange(3)).tolist() == [0.5, 0.25, 0.5]
    replaced = read(tmp_path, files, probability_limits="0.9")
    assert replaced.limits.of(np.arange(3)).tolist() == [0.9] * 3
    assert "replaces the folder's own" in replaced.warnings[0]


def test_a_written_venue_keeps_everything(tmp_path):
    venue = make(
        distinct=["school"],
        at_least=[(1, "rank=senior")],
        at_most=[(2, "school=Oslo")],
        attribute_constraints=BOUNDS,
        no_mutual=True,
        min_papers={"B": 1},
        constraints={"P1": {"A": 1}},
        probability_limits={"P2": {"C": 0.125}},
        titles={"P1": '=1+1, "really"'},
        names={"A": "Lee, Ann"},
        caveats=["Bids only."],
    )
    write_venue(tmp_path, venue)
    again = read_venue(tmp_path)
    assert (plain(again), rules_of(again)) == (plain(venue), rules_of(venue))
    for field in ("attributes", "titles", "names", "caveats", "warnings"):
        assert getattr(again, field) == getattr(venue, field)
    assert again.rules.no_mutual
    assert again.limits.of(np.arange(6)).tolist() == [1, 1, 1, 1, 1, 0.125]
    assert json.loads((tmp_path / "venue.json").read_text())["at_least"] == [[1, "rank=senior"]]
