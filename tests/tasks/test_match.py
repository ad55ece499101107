"""What `match` checks before and after a solver, and what it says of the costs."""

import json

import pytest

from cobra_matcher import GaveUpError, InputError, NoSolutionError, make_venue, match
from cobra_matcher.solvers import baselines
from cobra_matcher.solvers.job import Solution
from cobra_matcher.tasks.compare import compare, comparison_dict

# A and B would rather review each other, and the best total gives them to P3 and P4.
SCORES = {(f"P{i}", r): 1 for i in range(1, 5) for r in "ABCD"} | {
    ("P1", "B"): 2,
    ("P2", "A"): 2,
    ("P3", "A"): 9,
    ("P4", "B"): 9,
}
AUTHORS = {"P1": ["A"], "P2": ["B"]}
LABS = [(r, "lab", lab) for r, lab in zip("ABCD", "xxyy", strict=True)]


def venue_of(**settings):
    defaults = {"authors": AUTHORS, "num_reviewers": 1, "max_papers_default": 1}
    return make_venue(SCORES, **defaults | settings)


def price_warnings(matching):
    return [warning for warning in matching.audit.warnings if warning.code == "price_of_stability"]


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"max_changes": 1}, "nothing_to_change"),
        ({"max_changes": -1, "keep": {}}, "not_a_whole_number"),
        ({"max_changes": 1.5, "keep": {}}, "not_a_whole_number"),
        *(({"max_loss": loss}, "bad_max_loss") for loss in (-1, 101, float("nan"), "2", True)),
        ({"seed": -1}, "not_a_whole_number"),
    ],
)
def test_a_bad_argument_is_refused(options, code):
    with pytest.raises(InputError) as refusal:
        match(venue_of(), **options)
    assert refusal.value.code == code


@pytest.mark.parametrize(
    ("settings", "options", "part"),
    [
        ({}, {"keep": {}}, "keep"),
        ({}, {"max_loss": 1}, "max_loss"),
        ({"no_mutual": True}, {}, "rules"),
        ({"probability_limits": 0.9}, {}, "lottery"),
    ],
)
def test_a_solver_refuses_what_it_would_ignore(settings, options, part):
    with pytest.raises(InputError) as refusal:
        match(venue_of(**settings), "PR4A", **options)
    assert refusal.value.fields == {"ignored": [part], "able": ["CoBRA", "CoBRAPlus", "TPMS"]}


def test_a_result_that_removes_too_much_is_thrown_away(monkeypatch):
    monkeypatch.setattr(baselines, "tpms", lambda job: Solution(job.best.pairs))
    with pytest.raises(AssertionError, match="2 kept pairs went"):
        match(venue_of(), "TPMS", keep={"P1": ["B"], "P2": ["A"]}, max_changes=1)


def test_a_result_with_a_closed_pair_is_thrown_away(monkeypatch):
    monkeypatch.setattr(baselines, "tpms", lambda job: Solution(job.best.pairs))
    with pytest.raises(AssertionError, match="did not open P3–A"):
        match(venue_of(probability_limits=[("P3", "A", 0)]), "TPMS")


def test_a_high_price_of_stability_is_a_warning_unless_it_was_allowed():
    matching = match(venue_of())
    assert f"{100 * (1 - matching.audit.share_of_best):.2f}%" in price_warnings(matching)[0]
    assert not price_warnings(match(venue_of(), max_loss=100))


def test_what_kept_pairs_cost_is_not_the_price_of_stability():
    matching = match(venue_of(), keep={"P1": ["B"], "P2": ["A"]})
    assert matching.audit.share_of_best < 0.9
    assert not price_warnings(matching)


def test_a_note_says_what_the_rules_cost():
    venue = venue_of(attributes=LABS, at_most=[(0, "lab=x")], max_papers_default=2)
    assert "the rules cost 81.82% of the best total without them." in " ".join(
        match(venue, "TPMS").notes
    )


def test_a_lottery_records_a_fresh_seed_that_repeats_it():
    venue = venue_of(probability_limits=0.5)
    draws = [match(venue, "TPMS") for _ in range(4)]
    seeds = [json.loads(json.dumps(draw.to_dict()))["settings"]["seed"] for draw in draws]
    assert len(set(seeds)) == 4
    for seed, draw in zip(seeds, draws, strict=True):
        again = match(venue, "TPMS", seed=int(float(seed)))
        assert (again.assignment, again.alternates) == (draw.assignment, draw.alternates)
    assert match(venue_of(), "TPMS").audit.settings["seed"] == 0


def mutual_or_limited(limit):
    """P1–B and P2–A exclude each other, which the flow cannot see, so P1–C has to be open."""
    return make_venue(
        {("P1", "B"): 2, ("P2", "A"): 2, ("P1", "C"): 1},
        authors=AUTHORS,
        num_reviewers=1,
        max_papers_default=1,
        no_mutual=True,
        probability_limits=[("P1", "C", limit)],
    )


@pytest.mark.parametrize("task", [match, compare])
def test_a_draw_that_cannot_keep_a_rule_gives_up_and_is_not_repeated(task):
    with pytest.raises(GaveUpError, match=r"no mutual pairs.*does not prove"):
        task(mutual_or_limited(0.01), seed=0)


def test_a_rule_that_needs_a_pair_with_limit_0_is_proven_impossible():
    with pytest.raises(NoSolutionError, match="limit of 0"):
        match(mutual_or_limited(0))


def test_a_comparison_shares_one_draw_and_returns_each_result():
    entries = compare(venue_of(probability_limits=0.5))
    assert [entry.name for entry in entries] == ["CoBRA", "CoBRAPlus", "TPMS"]
    assert len({entry.audit.settings["seed"] for entry in entries}) == 1
    assert all(entry.matching.audit is entry.audit for entry in entries)
    assert json.dumps(comparison_dict(entries))


@pytest.mark.upstream
def test_the_matchers_lottery_keeps_the_limits_in_its_alternates_too():
    pytest.importorskip("matcher.solvers")
    venue = venue_of(probability_limits=[("P3", "A", 0), ("P4", "B", 0.5)])
    for entry in compare(venue, ["Randomized", "TPMS"]):
        assert "A" not in entry.matching.assignment["P3"] | entry.matching.alternates["P3"]
        assert entry.matching.lottery.limits == (0, 1)
