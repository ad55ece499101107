"""Every part of the auditor against brute force, on venues with and without rules."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from cobra_matcher import audit
from cobra_matcher.optim.clock import Clock
from cobra_matcher.stability import peeling, pricing
from cobra_matcher.stability.branch_and_price import BranchAndPrice, Master
from cobra_matcher.stability.certificate import NotBlockingError, recheck
from cobra_matcher.stability.cpsat_model import cpsat_coalition
from cobra_matcher.stability.greedy import greedy_coalition
from cobra_matcher.stability.thresholds import STABLE, UNBOUNDED, Thresholds
from tests.oracle import Case
from tests.stability.cases import dense, posed, tempting

SEEDS = range(150)


@cache
def solved(seed):
    case, assignment = tempting(seed, rules=seed % 4 > 0)
    return case, assignment, list(case.blocking(assignment))


@cache
def questions():
    """What peeling leaves open at α = 1 and at the true α, with the true answer."""
    left_open = []
    for seed in SEEDS:
        case, assignment, blocking = solved(seed)
        true = max((factor for factor, _ in blocking), default=STABLE)
        for alpha in {STABLE, min(true, UNBOUNDED)}:
            question = posed(case, assignment, alpha)
            assert question[2] or true <= alpha
            if question[2]:
                left_open.append((question, true > alpha))
    return left_open


def unpeeled_questions():
    """The true α, among all who could gain at all, so that the search must do peeling's work."""
    unpeeled = []
    for case, assignment, blocking in map(solved, SEEDS):
        if blocking and (true := max(factor for factor, _ in blocking)) < UNBOUNDED:
            rankings, thresholds, remains = posed(case, assignment, STABLE)
            unpeeled.append(
                ((rankings, Thresholds.at(rankings.venue, thresholds.old, true), remains), False)
            )
    return unpeeled


def test_whole_audits():
    seen = Counter()
    for seed in SEEDS:
        case, assignment, blocking = solved(seed)
        alpha = max((factor for factor, _ in blocking), default=1)
        found = audit(case.venue(), assignment)
        assert (found.verdict, found.stopped) == ("blocked" if blocking else "stable", "done")
        assert (
            found.alpha_lower == found.alpha_upper == (None if alpha == math.inf else float(alpha))
        )
        seen[found.verdict, case.no_mutual] += 1
        if not blocking:
            assert found.small_coalition is None
            continue
        assert case.check_coalition(assignment, found.coalition) == alpha
        case.check_coalition(assignment, found.small_coalition)
        case.check_coalition(assignment, found.largest_coalition)
        groups = [(factor, case.members(deviation)) for factor, deviation in blocking]
        assert len(found.largest_coalition.members) == max(len(group) for _, group in groups)
        assert found.largest_proven
        # No member can be spared.
        assert not any(f == alpha and group < set(found.coalition.members) for f, group in groups)
        assert not any(group < set(found.small_coalition.members) for _, group in groups)
    assert len(seen) == 4
    assert min(seen.values()) >= 5


@pytest.mark.parametrize("zeros_listed", [True, False])
def test_cp_sat_alone(zeros_listed, monkeypatch):
    if not zeros_listed:  # as on a large venue, until a search shows whose zeros matter
        listing = peeling.Scope.listing_zeros

        def only_when_few(self, rankings, papers, most):
            all_at_once = len(papers) > 1 and len(papers) == self.padded.sum()
            return listing(self, rankings, papers[:1] if all_at_once else papers, most)

        monkeypatch.setattr(peeling.Scope, "listing_zeros", only_when_few)
    for question, exceeded in questions():
        found, proven = cpsat_coalition(*question, Clock(600), 10)
        assert (found is not None, proven) == (exceeded, not exceeded)


def test_branch_and_price_alone():
    seen = Counter()
    for question, exceeded in questions() + unpeeled_questions():
        thresholds, tree = question[1], BranchAndPrice.of(*question, Clock(600))
        if tree is None:
            assert thresholds.tied.any()
            continue
        # A sip of effort at a time, so that it must go on where it stopped.
        answers = (tree.run(Clock(600), 0.002) for _ in range(300))
        found, proven = next((answer for answer in answers if answer.settled), (None, False))
        assert found is None or found.alpha > thresholds.alpha or found.alpha == UNBOUNDED
        assert not (proven and exceeded)
        if not thresholds.tied.any():
            assert (found is not None, proven) == (exceeded, not exceeded)
            seen[exceeded] += 1
    assert min(seen[True], seen[False]) >= 30


def test_both_searches_agree_beyond_brute_force():
    """Here the linear program must branch, and the largest coalition is hard to prove."""
    seen = Counter()
    for seed in range(24):
        question = posed(*dense(seed), STABLE)
        if not question[2]:
            continue
        largest, proven = cpsat_coalition(*question, Clock(600), 20, with_lp=True, larger_than=0)
        tree, size = BranchAndPrice.of(*question, Clock(600)), 0
        while (answer := tree.run(Clock(600), 20, size)).coalition:
            size = len(answer.coalition.totals)
        assert proven
        assert answer.proven
        assert size == (len(largest.totals) if largest else 0)
        seen[size > 0] += 1
    assert min(seen[True], seen[False]) >= 2


def test_branch_and_price_alone_finds_the_largest():
    for seed in SEEDS[::2]:
        case, assignment, blocking = solved(seed)
        if blocking:
            tree, size = BranchAndPrice.of(*posed(case, assignment, STABLE), Clock(600)), 0
            while (answer := tree.run(Clock(600), 10, size)).coalition:
                size = len(answer.coalition.totals)
            assert answer.proven
            assert size == max(len(case.members(deviation)) for _, deviation in blocking)


@pytest.mark.parametrize("fault", ["wrong duals", "pricing cut short"])
def test_nothing_false_is_proven_when_the_program_goes_astray(fault, monkeypatch):
    chance, honest = np.random.default_rng(0), Master._rounded_duals

    def wrong(self, feasible):
        duals, unit = honest(self, feasible)
        return (duals * chance.uniform(0, 2, len(duals))).astype(np.int64), unit

    if fault == "wrong duals":
        monkeypatch.setattr(Master, "_rounded_duals", wrong)
    else:
        tiny = replace(pricing.BRANCH_AND_PRICE, most_labels=1, columns_per_paper=1)
        monkeypatch.setattr(pricing, "BRANCH_AND_PRICE", tiny)
    for question, exceeded in questions()[:90]:
        if exceeded and (tree := BranchAndPrice.of(*question, Clock(600))):
            assert not tree.run(Clock(600), 0.01).proven


def test_the_greedy_heuristic_finds_most_coalitions():
    found = [
        greedy_coalition(*question, Clock(600)) for question, exceeded in questions() if exceeded
    ]
    assert sum(witness is not None for witness in found) > len(found) / 2


def friends(**rules):
    """A and B suit each other best, and C and D have their papers."""
    scores = {("P0", "B"): 5, ("P1", "A"): 5, ("P0", "C"): 1, ("P1", "D"): 1}
    authors, people = {"P0": ["A"], "P1": ["B"]}, dict.fromkeys("ABCD", 1)
    return Case(scores, authors, dict.fromkeys(authors, 1), people, **rules)


def test_peeling_alone_sees_that_friends_may_not_swap():
    assignment = {"P0": ["C"], "P1": ["D"]}
    assert audit(friends().venue(), assignment).verdict == "blocked"
    assert audit(friends(no_mutual=True).venue(), assignment, time_limit=0).verdict == "stable"


@pytest.mark.parametrize(
    "rules",
    [{"no_mutual": True}, {"attributes": {"rank": {"C": ["x"]}}, "at_least": [(1, "rank", "x")]}],
)
def test_the_recheck_refuses_a_broken_rule(rules):
    def swap(venue):
        papers, (a, b) = np.arange(2), map(venue.reviewers.index, "AB")
        return recheck(venue, np.full(2, 10**6), papers, venue.keys(papers, np.array([b, a])))

    assert swap(friends().venue()).alpha == Fraction(5)
    with pytest.raises(NotBlockingError, match="a broken rule"):
        swap(friends(**rules).venue())
