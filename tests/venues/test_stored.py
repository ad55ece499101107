"""What users stored in format 1 must open in every release. Never regenerate these fixtures."""

import json
from pathlib import Path

from cobra_matcher import audit, match
from cobra_matcher.tables import to_json
from cobra_matcher.venues import matching_files, read_assignment, read_settings, read_venue
from tests.venues.helpers import plain

STORED = Path(__file__).parents[2] / "fixtures" / "format-1"
VENUE, RESULTS = STORED / "venue", STORED / "results"


def stored(name):
    return json.loads((RESULTS / name).read_bytes())


def test_the_venue_folder_opens_whole():
    venue, settings = read_venue(VENUE), read_settings(VENUE)
    assert venue.warnings == ()
    assert plain(venue) == {
        "scores": {
            ("007", "A"): 0.9,
            ("007", "B"): 0.9,
            ("007", "Zoë"): 0.3,
            ("=P3", "A"): 0.5,
            ("=P3", "B"): 0.125,
            ("P2", "A"): 0.8,
            ("P2", "B"): 0.7,
            ("P2", "D"): 0.25,
            ("P2", "Zoë"): -0.25,
        },
        "demands": {"007": 1, "=P3": 1, "P2": 2, "P4": 1},
        "minimums": {"A": 1, "B": 1, "D": 1, "E": 1, "Zoë": 1},
        "maximums": {"A": 3, "B": 2, "D": 2, "E": 0, "Zoë": 2},
        "conflicts": [("P2", "Zoë")],
        "forced": [("P4", "B")],
        "authored": [("007", "A"), ("=P3", "Zoë"), ("P2", "B")],
        "allow_zeros": True,
        "authorship": "given",
    }
    assert settings.options["num_alternates"] == 2
    panels = {"007": ["Zoë"], "=P3": ["B"], "P2": ["A", "D"], "P4": ["B"]}
    assert read_assignment(settings.assignment) == panels


def test_the_results_open_whole():
    panels = {"007": ["Zoë"], "=P3": ["A"], "P2": ["A", "D"], "P4": ["B"]}
    assert read_assignment(RESULTS / "assignments.json") == panels
    assert read_assignment(RESULTS / "assignments.csv") == panels
    alternates = {"007": ["B", "D"], "=P3": ["B", "D"], "P2": [], "P4": ["A", "D"]}
    assert read_assignment(RESULTS / "alternates.json") == alternates


def test_new_results_keep_the_stored_shape():
    venue = read_venue(VENUE)
    files = matching_files(match(venue))
    found = audit(venue, read_assignment(VENUE / "assignment.csv"))
    files["audit.json"] = to_json(found.to_dict())
    assert files["assignments.csv"] == (RESULTS / "assignments.csv").read_text(encoding="utf-8")
    assert json.loads(files["assignments.json"]) == stored("assignments.json")
    for name in ("summary.json", "audit.json"):
        old, new = stored(name), json.loads(files[name])
        assert {key: type(new[key]) for key in old} == {key: type(old[key]) for key in old}
        for key in ("format", "verdict", "paper_scores", "loads"):
            assert new[key] == old[key]


def test_the_manual_names_every_key():
    manual = (STORED.parents[1] / "docs/reference/results.md").read_text(encoding="utf-8")
    summary = match(read_venue(VENUE)).to_dict()
    assert [key for key in (*summary, *summary["settings"]) if f"`{key}`" not in manual] == []
