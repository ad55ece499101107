import math
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cobra_matcher import audit
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.validity import known_pairs
from cobra_matcher.optim.clock import Clock
from cobra_matcher.stability.cpsat_model import cpsat_coalition
from cobra_matcher.stability.peeling import peel, weakest_scores
from cobra_matcher.stability.thresholds import UNBOUNDED, Thresholds
from tests.strategies import audited_cases

ALPHAS = st.sampled_from([Fraction(1), Fraction(11, 10), Fraction(3, 2), Fraction(2), UNBOUNDED])


def peeled(case, assignment, alpha):
    venue = case.venue()
    rankings = Rankings(venue, 0)
    thresholds = Thresholds.at(venue, venue.paper_scores(known_pairs(venue, assignment)[0]), alpha)
    return venue, rankings, thresholds, peel(rankings, thresholds)


def test_verdict_alpha_and_largest_group():
    seen = Counter()

    @settings(max_examples=700)
    @given(audited_cases())
    def check(audited):
        case, assignment = audited
        blocking = list(case.blocking(assignment))
        alpha = max((factor for factor, _ in blocking), default=1)
        found = audit(case.venue(), assignment)
        assert found.stopped == "done"
        assert found.verdict == ("blocked" if blocking else "stable")
        assert found.alpha_unbounded == (alpha == math.inf)
        seen["unbounded" if found.alpha_unbounded else found.verdict] += 1
        if alpha == math.inf:
            assert (found.alpha_lower, found.alpha_upper) == (None, None)
        else:
            assert found.alpha_lower == found.alpha_upper == float(alpha)
        if blocking:
            assert case.check_coalition(assignment, found.coalition) == alpha
            case.check_coalition(assignment, found.largest_coalition)
            largest = max(len(case.members(deviation)) for _, deviation in blocking)
            assert len(found.largest_coalition.members) == largest
            assert found.largest_proven

    check()
    assert min(seen[kind] for kind in ("stable", "blocked", "unbounded")) >= 10


@pytest.mark.parametrize("way", [{}, {"with_lp": True}, {"with_lp": True, "by_gain": True}])
@settings(max_examples=300)
@given(audited_cases(), ALPHAS)
def test_the_search_alone_answers_exactly(way, audited, alpha):
    """In an audit, the greedy heuristic finds most coalitions before CP-SAT is asked."""
    case, assignment = audited
    _, rankings, thresholds, remains = peeled(case, assignment, alpha)
    exceeded = case.alpha(assignment) > alpha
    if not remains:
        assert not exceeded
        return
    found, proven = cpsat_coalition(rankings, thresholds, remains, Clock(600), 10, **way)
    assert (found is not None, proven) == (exceeded, not exceeded)
    assert found is None or found.alpha > alpha or found.alpha == UNBOUNDED


@settings(max_examples=300)
@given(audited_cases(), ALPHAS)
def test_peeling_keeps_every_member_and_needed_pair(audited, alpha):
    """Peeling may drop a paper only if the same members block, at this α, without it."""
    case, assignment = audited
    venue, rankings, thresholds, remains = peeled(case, assignment, alpha)
    people = {r for r, stays in zip(venue.reviewers, remains.people, strict=True) if stays}
    least = {
        venue.papers[paper]: score
        for paper, score in zip(*weakest_scores(rankings, thresholds, remains), strict=True)
    }
    for factor, deviation in case.blocking(assignment):
        if factor > alpha:
            assert case.members(deviation) <= people
            kept = {
                paper: panel
                for paper, panel in deviation.items()
                if paper in least
                and all(
                    case.score(paper, r) * 10**6 >= least[paper] for r in panel - case.fixed(paper)
                )
            }
            assert case.members(kept) == case.members(deviation)
            assert case.factor(assignment, kept) > alpha


@settings(max_examples=150)
@given(audited_cases(), st.sampled_from([1, 1.25, 2, 7.5]))
def test_one_given_alpha(audited, alpha):
    case, assignment = audited
    found = audit(case.venue(), assignment, alpha=alpha)
    assert found.alpha_tested == alpha
    assert found.alpha_exceeded == (case.alpha(assignment) > alpha)


@settings(max_examples=150)
@given(audited_cases())
def test_peeling_alone_claims_no_more_than_is_true(audited):
    case, assignment = audited
    found, alpha = audit(case.venue(), assignment, time_limit=0), case.alpha(assignment)
    assert found.verdict == "undecided" or (found.verdict, alpha) == ("stable", 1)
    assert found.alpha_upper is None or found.alpha_upper >= float(alpha)
