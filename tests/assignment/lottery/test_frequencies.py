"""Over many seeded draws, no pair is assigned or an alternate more often than its limit."""

import math
from collections import Counter
from dataclasses import replace

import pytest

from cobra_matcher import match
from cobra_matcher.assignment.lottery.drawing import draw
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.solvers.job import Job
from tests.assignment.lottery.plain import limited
from tests.oracle import Case

PEOPLE = "ABCDEF"
# A and B would rather review each other, but the best total sends them elsewhere. So repair wants
# P1–B or P2–A in every draw, and the lottery seldom opens them.
FRIENDS = Case(
    scores={(f"P{i}", r): 1 for i in range(1, 6) for r in PEOPLE}
    | {("P1", "B"): 5, ("P2", "A"): 5, ("P1", "C"): 4, ("P2", "D"): 4}
    | {("P3", "A"): 20, ("P4", "B"): 20},
    authors={"P1": ["A"], "P2": ["B"], "P3": ["C"], "P4": ["D"], "P5": ["E"]},
    demands={"P1": 1, "P2": 1, "P3": 1, "P4": 1, "P5": 2},
    maximums=dict.fromkeys(PEOPLE, 1) | {"E": 2, "F": 2},
    minimums={"F": 1},
    forced={("P5", "F")},
)
LIMITS = {("P1", "B"): 0.2, ("P2", "A"): 0.15, ("P3", "A"): 0.6, ("P4", "E"): 0, ("P5", "F"): 0.1}
DEFAULT = 0.7
RULED = replace(
    FRIENDS,
    demands=dict.fromkeys(FRIENDS.demands, 2),
    maximums=dict.fromkeys(PEOPLE, 3),
    attributes={"lab": dict(zip(PEOPLE, "xxyyzw", strict=True))},
    distinct=["lab"],
)


def noise(limit, draws):
    return 3.7 * math.sqrt(limit * (1 - limit) / draws)


def too_frequent(case, solver, draws, keep=None, **options):
    """The pairs, neither forced nor kept, whose share of the draws is clearly over their limit."""
    venue, seen = limited(case.venue(), DEFAULT, LIMITS), Counter()
    for seed in range(draws):
        matching = match(venue, solver, seed=seed, keep=keep, **options)
        assert case.is_valid(matching.assignment)
        for panels in (matching.assignment, matching.alternates):
            seen.update((paper, r) for paper, panel in panels.items() for r in panel)
    exempt = case.forced | {(paper, r) for paper, panel in (keep or {}).items() for r in panel}
    limits = {pair: LIMITS.get(pair, DEFAULT) for pair in seen if pair not in exempt}
    return {pair for pair, q in limits.items() if seen[pair] / draws > q + noise(q, draws)}


@pytest.mark.parametrize("case", [FRIENDS, RULED])
def test_each_pair_is_open_with_the_probability_of_its_limit(case):
    venue, draws = limited(case.venue(), DEFAULT, LIMITS), 300
    keys = Rankings(venue, 0).keys(Rankings(venue, 0).papers, Rankings(venue, 0).head.reviewers)
    shares = sum(draw(Rankings(venue, seed)).is_open(keys) for seed in range(draws)) / draws
    for share, limit in zip(shares, venue.limits.of(keys), strict=True):
        assert abs(share - limit) <= noise(limit, draws)


@pytest.mark.parametrize("solver", ["CoBRAPlus", "CoBRA", "TPMS"])
def test_no_pair_is_more_frequent_than_its_limit(solver):
    assert not too_frequent(FRIENDS, solver, 30, time_limit=0.04)


def test_the_limits_hold_under_a_rule():
    assert not too_frequent(RULED, "TPMS", 30, time_limit=0)


def test_the_limits_bind_the_pairs_that_are_added():
    keep = {"P3": ["A"], "P4": ["B"], "P1": ["D"]}
    assert not too_frequent(FRIENDS, "CoBRAPlus", 20, keep, max_changes=2, time_limit=0.04)


def test_repair_would_break_the_limits_with_closed_pairs(monkeypatch):
    """The same count fails once all pairs are open to repair, so it can tell."""

    def drawn_then_free(job):
        job.choices = Rankings(job.venue, job.rankings.seed, job.draw.is_open)
        first = start(job)
        job.choices = job.rankings
        return first

    start = Job.first.func
    monkeypatch.setattr(Job.first, "func", drawn_then_free)
    assert too_frequent(FRIENDS, "CoBRAPlus", 12, num_alternates=0) & {("P1", "B"), ("P2", "A")}
