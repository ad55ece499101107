"""Pins and decided papers: what stays, what gives way, and what the verdict is about."""

from random import Random

import pytest

from cobra_matcher import audit, make_venue, match, read_venue
from cobra_matcher.report.reasons import explanation_lines
from cobra_matcher.tasks.explain import Explainer
from cobra_matcher.venues import write_venue
from tests.venues.helpers import fill, refusal

PAPERS, PEOPLE = ("P1", "P2", "P3", "P4"), "ABCDE"
SCORES = {paper: {who: 9 - at for at, who in enumerate(PEOPLE)} for paper in PAPERS}


def venue(**options):
    usual = {"authors": {"P4": ["E"]}, "num_reviewers": 1, "max_papers_default": 2}
    return make_venue(SCORES, **usual | options)


def pairs(panels):
    return {(paper, who) for paper, panel in panels.items() for who in panel}


def codes(messages):
    return [getattr(message, "code", None) for message in messages]


def test_a_pin_is_a_forced_pair_that_adds_to_the_folder(tmp_path):
    write_venue(tmp_path, venue(pin={"P1": ["D"]}, constraints={"P2": {"A": -1}}))
    (tmp_path / "more").mkdir()
    (tmp_path / "more" / "begun.csv").write_text("Reviewer,Paper\nE,P2\n")
    read = read_venue(tmp_path, pin=tmp_path / "more" / "begun.csv")
    assert read.pair_names(read.pinned) == ["P1–D", "P2–E"]
    assert read.pair_names(read.conflicts) == ["P2–A"]
    assert {("P1", "D"), ("P2", "E")} < pairs(match(read).assignment)


def test_a_demand_and_a_maximum_rise_only_as_far_as_they_must():
    held = venue(pin={"P1": ["C", "D"], "P2": ["D"], "P3": ["D"]})
    assert (held.demands.tolist(), held.maximums.tolist()) == ([2, 1, 1, 1], [2, 2, 2, 3, 2])
    notes = [(note.code, note.fields["ids"]) for note in held.warnings]
    assert notes == [("raised_demand", ["P1"]), ("raised_maximum", ["D"])]


def test_a_dropped_reviewer_keeps_her_pins_and_nothing_else():
    earlier = {"P1": ["A"], "P2": ["A"], "P3": ["B"], "P4": ["B"]}
    left = venue(pin={"P1": ["A"]}, drop=["A"], min_papers={"A": 2})
    matching = match(left, keep=earlier)
    assert {paper for paper, who in pairs(matching.assignment) if who == "A"} == {"P1"}
    assert "A" not in {who for _, who in pairs(matching.alternates)}
    assert [c.reason.code for c in matching.changes] == ["dropped", "empty_seat"]
    assert not left.to_check


@pytest.mark.parametrize("pin", [{}, {"P2": ["A"]}])
def test_dropping_a_forced_pair_is_a_thing_to_check(pin):
    options = {"constraints": {"P1": {"A": 1}}, "drop": ["A"]}
    matching = match(venue(pin=pin, **options))
    assert ("P1", "A") not in pairs(matching.assignment)
    assert codes(matching.audit.to_check) == ["set_aside"]
    settled = match(venue(pin={"P1": ["A"]}, **options))
    assert ("P1", "A") in pairs(settled.assignment)
    assert not settled.audit.to_check


@pytest.mark.parametrize("pair", [("P1", "A"), ("P4", "E")])
def test_a_conflict_or_an_authorship_beats_a_pin(pair):
    barred = venue(pin=[pair], conflicts={"P1": ["A"]})
    matching = match(barred)
    assert pair not in pairs(matching.assignment)
    assert codes(matching.audit.to_check) == ["set_aside"]
    assert {"conflict", "self_review"} & {
        b.kind for b in audit(barred, {pair[0]: [pair[1]]}).breaches
    }


def test_a_dropped_paper_takes_its_pins_along():
    left = venue(pin={"P1": ["A"]}, drop=["P1", "A"])
    assert ("A" in left.reviewers, codes(left.warnings)) == (False, ["pins_of_dropped_papers"])


@pytest.mark.parametrize(
    ("pair", "code", "name"),
    [(("P1", "Z"), "unknown_reviewer", "Z"), (("P9", "A"), "unknown_paper", "P9")],
)
def test_a_pin_with_an_unknown_id_stops_the_run_until_it_is_dropped(pair, code, name):
    assert refusal(venue, pin=[pair]).code == code
    assert not len(venue(pin=[pair], drop=[name]).pinned)


def test_rules_and_limits_bend_for_pins():
    attributes = {who: {"lab": "x" if who in "AB" else who} for who in PEOPLE}
    options = {
        "attributes": attributes,
        "distinct": ["lab"],
        "probability_limits": {"P1": {"A": 0}},
    }
    matching = match(venue(pin={"P1": ["A", "B"]}, num_reviewers=2, **options), seed=1)
    with_both = [p for p, panel in matching.assignment.items() if {"A", "B"} <= panel.keys()]
    assert with_both == ["P1"]


def test_explanations_and_changes_say_pinned():
    pinned = venue(pin={"P1": ["D"]})
    matching = match(pinned, keep={"P1": ["A"]})
    assert "pinned" in next(c.reason for c in matching.changes if c.reviewer == "D")
    [told] = Explainer(pinned, matching.assignment).explain("P1", 9)
    assert "pinned_seat" in {obstacle.kind for obstacle in told.better[0].obstacles}
    assert "pinned" in explanation_lines(pinned, told)[1]


def test_a_decided_paper_keeps_its_reviews_and_gets_no_other():
    decided = venue(decided=["P1", "P2"], pin={"P2": ["A"]}, num_reviewers=2, drop=["B"])
    matching = match(decided, keep={"P1": ["A", "B"], "P2": ["A"]}, max_changes=9)
    assert [list(matching.assignment[paper]) for paper in ("P1", "P2")] == [["A"], ["A"]]
    assert matching.audit.loads["A"] == 2
    assert not matching.alternates["P1"]
    assert not audit(decided, matching.assignment).breaches
    assert refusal(venue, decided=["P9"]).code == "unknown_decided"


def test_pins_and_decisions_survive_a_folder(tmp_path):
    made = venue(decided=["P1"], pin={"P1": ["A"]}, drop=["A"], constraints={"P2": {"C": 1}})
    write_venue(tmp_path, made)
    read = read_venue(tmp_path)
    for name in ("pinned", "forced", "decided", "demands", "maximums"):
        assert getattr(read, name).tolist() == getattr(made, name).tolist()
    assert read.dropped == {"A"}


def test_a_file_given_as_constraints_is_no_file_of_pins(tmp_path):
    fill(tmp_path)
    (tmp_path / "pin.csv").write_text("P1,A,-1\n")
    assert not len(
        read_venue(tmp_path, constraints=tmp_path / "pin.csv", max_papers_default=9).pinned
    )


# A and B would rather review each other's papers than have C and D.
POOR = {"P1": ["C"], "P2": ["D"], "P3": ["E"], "P4": ["E"]}
LIKINGS = {"P1": {"B": 9, "C": 1}, "P2": {"A": 9, "D": 1}, "P3": {"E": 1}, "P4": {"E": 1}}


@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        ({"pin": POOR}, "blocked"),
        ({"pin": {"P1": ["C"], "P2": ["D"]}, "decided": ["P1", "P2"]}, "blocked"),
        ({"decided": ["P1", "P2"]}, "blocked"),
        ({"pin": {"P1": ["C"], "P2": ["D"]}}, "stable"),
    ],
)
def test_a_past_venue_is_judged_as_if_it_had_no_pins(options, verdict):
    usual = {"authors": {"P1": ["A"], "P2": ["B"]}, "num_reviewers": 1, "max_papers_default": 2}
    past = make_venue(LIKINGS, **usual, **options)
    matching = match(past, keep=POOR, max_changes=9)
    assert pairs(matching.assignment) == pairs(POOR)
    for found in (matching.audit, audit(past, POOR)):
        assert found.verdict == verdict
        assert found.alpha_lower == (9 if verdict == "blocked" else 1)
        assert ("covers_pins" in codes(found.caveats)) == (verdict == "blocked")


@pytest.mark.parametrize("seed", range(25))
def test_a_match_and_its_audit_agree_whatever_has_happened(seed):
    random = Random(seed)
    papers, people = [f"P{n}" for n in range(6)], [f"R{n}" for n in range(9)]
    scores = {p: {who: random.randint(1, 9) for who in people} for p in papers}
    earlier = {p: random.sample(people[:at] + people[at + 1 :], 2) for at, p in enumerate(papers)}
    pins = set(random.sample(sorted(pairs(earlier)), random.randint(1, 12)))
    decided, [leaver] = random.sample(papers, random.randint(0, 2)), random.sample(people, 1)
    now = make_venue(
        scores,
        authors=list(zip(papers, people, strict=False)),
        num_reviewers=2,
        max_papers_default=3,
        pin=pins,
        decided=decided,
        drop=[leaver],
        no_mutual=seed % 2 == 1,
        probability_limits=0.9 if seed % 4 == 2 else None,
    )
    matching = match(now, keep=earlier, max_changes=seed % 3, seed=seed)
    result = pairs(matching.assignment)
    assert pins <= result
    assert all(pair in pins for pair in result if pair[1] == leaver)
    for paper in decided:
        staying = {who for who in earlier[paper] if who != leaver or (paper, who) in pins}
        assert matching.assignment[paper].keys() == staying
    audited = audit(now, matching.assignment)
    assert (audited.verdict, audited.breaches) == (matching.audit.verdict, ())
    assert audited.alpha_lower == pytest.approx(matching.audit.alpha_lower, rel=2e-3)
