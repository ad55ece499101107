"""Both checkers of an order, and the folder of a proof, against brute force."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, permutations
from unittest.mock import patch

import numpy as np
import pytest

from cobra_matcher import audit, match, read_venue
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.model.validity import known_pairs
from cobra_matcher.solvers.job import Job, Solution
from cobra_matcher.solvers.local_search.search import LocalSearch
from cobra_matcher.stability import check
from cobra_matcher.stability.bisection import Bounds
from cobra_matcher.stability.order import FalseOrderError, Order, verify
from cobra_matcher.stability.peeling import peel
from cobra_matcher.stability.thresholds import Thresholds
from cobra_matcher.tables.output import as_bytes
from cobra_matcher.tasks.proof import proof_of
from tests.oracle import Case
from tests.stability.cases import dense, tempting
from tests.strategies import ruled_case, wide_venue


def sample(seed):
    """Every kind of small venue. Half of the ruled ones have a valid assignment, where any is."""
    if seed % 3:
        return tempting(seed, rules=seed % 3 == 1)
    case, chance = ruled_case(seed), random.Random(seed)
    arbitrary = {p: chance.sample(sorted(case.maximums), n) for p, n in case.demands.items()}
    arbitrary["P0"] = arbitrary["P0"] or ["R1"]
    valid = next(case.valid_assignments(), None) if seed % 2 else None
    return case, valid if valid and any(valid.values()) else arbitrary


def written(folder, venue, assignment, time_limit=0):
    found = audit(venue, assignment, time_limit=time_limit)
    proof = proof_of(venue, assignment, found)
    folder.mkdir()
    for name, content in proof.files.items():
        (folder / name).write_bytes(b"".join(as_bytes(content)))
    return found, proof.claim


def passes(error, checker, *arguments):
    try:
        checker(*arguments)
    except error:
        return False
    return True


def test_the_folder_shows_what_peeling_proves_and_no_more_than_is_true(tmp_path):
    seen = set()
    for seed in range(160):
        (case, assignment), folder = sample(seed), tmp_path / str(seed)
        found, claim = written(folder, case.venue(), assignment, 60 * (seed % 4 == 0))
        shown, alpha = " ".join(check.check(folder)), case.alpha(assignment)
        assert claim.valid == case.is_valid(assignment) == ("is valid" in shown)
        assert float(Fraction(claim.alpha_at_least.replace("unbounded", "2"))) <= alpha + 1e-9
        assert (
            alpha <= Fraction(claim.alpha_at_most) if claim.alpha_at_most else "No upper" in shown
        )
        assert ("blocked" in shown) == (found.verdict == "blocked")
        if not seed % 4:
            assert claim.search_shows_more == ("by a search that" in shown)
        elif found.alpha_upper:
            assert Fraction(claim.alpha_at_most) == Fraction(str(found.alpha_upper))
        if not seed % 8:
            again = audit(read_venue(folder), assignment)
            assert (again.verdict, again.alpha_lower) == (found.verdict, found.alpha_lower)
            assert again.to_check == found.to_check
            assert {b.kind for b in again.breaches} == {b.kind for b in found.breaches}
        seen |= {found.verdict, claim.valid}
    assert seen == {"stable", "blocked", "undecided", True, False}


def test_no_order_hides_a_coalition(tmp_path):
    tried = 0
    for seed in range(90):
        (case, assignment), folder, chance = sample(seed), tmp_path / str(seed), random.Random(seed)
        if (alpha := case.alpha(assignment)) == 1:
            continue
        venue = case.venue()
        written(folder, venue, assignment)
        plain, rankings = check.PlainVenue(folder), Rankings(venue, 0)
        old = venue.paper_scores(known_pairs(venue, assignment)[0])
        named = dict(zip(venue.papers, old.tolist(), strict=True))
        too_low = Fraction(10**6) if alpha == math.inf else alpha - Fraction(1, 10**9)
        authors = np.flatnonzero(venue.papers_of.sizes).tolist()
        orders = list(permutations(authors))
        for turn, people in enumerate(orders):
            steps = [(person, NOBODY) for person in people]
            for _ in range(chance.randrange(3) * (case.no_mutual and len(people) > 1)):
                steps.insert(chance.randrange(len(steps)), tuple(chance.sample(people, 2)))
            rows = [[venue.reviewers[r] for r in step if r != NOBODY] for step in steps]
            assert not passes(check.NotShownError, check.check_order, plain, named, rows, too_low)
            if turn % (1 + len(orders) // 12) == 0:
                order = Order(too_low, np.array(steps))
                assert not passes(FalseOrderError, verify, rankings, old, order)
            tried += 1
    assert tried > 1000


def test_the_search_for_a_panel_is_exact():
    for seed in range(3000):
        chance = random.Random(seed)
        places, needs = chance.randint(0, 3), {g: chance.choice([0, 0, 1, 2]) for g in (0, 1)}
        room = [9, 9, *(chance.choice([0, 1, 1, 2]) for _ in range(3))]
        people = [
            (chance.randint(-3, 6) * chance.randint(0, 1), {*chance.sample(range(5), 2)})
            for _ in range(chance.randint(0, 8))
        ]
        totals = [
            sum(score for score, _ in panel)
            for panel in combinations(people, places)
            if all(needs.get(g, 0) <= sum(g in of for _, of in panel) <= room[g] for g in range(5))
        ]
        scored, zeros = [p for p in people if p[0]], [of for score, of in people if not score]
        for goal in (max(totals) - 1, max(totals)) if totals else (-99,):
            beats = check.panel_beats(goal, places, scored, zeros, needs, room.__getitem__)
            assert beats == (max(totals, default=goal) > goal)


def test_orders_with_dependences_pass(tmp_path):
    with_dependences = 0
    for seed in range(0, 16, 2):
        (case, assignment), folder = dense(seed), tmp_path / str(seed)
        _, claim = written(folder, replace(case, no_mutual=True).venue(), assignment)
        assert claim.alpha_at_most in " ".join(check.check(folder)) or claim.alpha_at_most == "1"
        with_dependences += "," in (folder / "order.csv").read_text()
    assert with_dependences > 2


@pytest.mark.parametrize("zeros", [False, True])
def test_the_checkers_agree_beyond_the_head_of_a_ranking(tmp_path, zeros):
    venue, scores, usable = wide_venue(3, 260, 150, allow_zeros=zeros, scored=0.6)
    best = np.argsort(np.where(usable, -scores, np.inf), axis=1)
    assignment = {
        paper: [venue.reviewers[r] for r in best[at, 9 : 9 + venue.demands[at]]]
        for at, paper in enumerate(venue.papers)
    }
    written(tmp_path / "p", venue, assignment)
    old = venue.paper_scores(known_pairs(venue, assignment)[0])
    bounds = Bounds(rankings := Rankings(venue, 0), old)
    bounds.peel()
    plain, named = (
        check.PlainVenue(tmp_path / "p"),
        dict(zip(venue.papers, old.tolist(), strict=True)),
    )
    outcomes = set()
    for alpha in (bounds.upper, (1 + 9 * bounds.upper) / 10, Fraction(3)):
        for steps in (bounds.order.steps, bounds.order.steps[::-1]):
            rows = [[venue.reviewers[person]] for person, _ in steps]
            inside = passes(FalseOrderError, verify, rankings, old, Order(alpha, steps))
            assert inside == passes(
                check.NotShownError, check.check_order, plain, named, rows, alpha
            )
            outcomes.add(inside)
    assert outcomes == {True, False}


def test_scores_of_both_signs_cannot_hide_a_large_factor(tmp_path):
    """Each paper gains a tenth, but A's two add up to nothing, so her factor is unbounded."""
    scores = {("P1", "B"): 11, ("P2", "C"): -9, ("P3", "A"): 30, ("P4", "A"): 30}
    scores |= {("P1", "X"): 10, ("P2", "X"): -10, ("P3", "X"): 10, ("P4", "X"): 10}
    authors = {"P1": ["A"], "P2": ["A"], "P3": ["B"], "P4": ["C"]}
    case = Case(scores, authors, dict.fromkeys(authors, 1), dict.fromkeys("ABCX", 4), zeros=False)
    assignment = {paper: ["X"] for paper in authors}
    assert case.alpha(assignment) == 3
    written(tmp_path / "p", case.venue(), assignment)
    plain = check.PlainVenue(tmp_path / "p")
    old = {paper: plain.total(paper, ["X"]) for paper in authors}
    with pytest.raises(check.NotShownError):
        check.check_order(plain, old, [["A"], ["B"], ["C"]], Fraction(2))


def friends():
    """Two friends suit each other best, and each has time for one of the other's two papers."""
    authors = {"P1": ["A"], "P2": ["A"], "P3": ["B"], "P4": ["B"]}
    scores = {(p, r): 1 + (r != "X") for p in authors for r in "ABX"}
    return Case(scores, authors, dict.fromkeys(authors, 1), {"A": 1, "B": 1, "X": 2}).venue()


def test_no_verdict_rests_on_the_word_of_repair():
    with patch.object(LocalSearch, "is_proven", return_value=True):
        found = match(friends()).audit
    assert (found.verdict, found.alpha_lower, found.alpha_upper) == ("blocked", 2, 2)


def test_bounds_about_other_scores_count_for_nothing():
    def solve(job: Job):
        bounds = Bounds(job.rankings, 2 * job.scores(job.first.pairs))
        bounds.peel()
        assert bounds.upper == 1
        return Solution(job.first.pairs, bounds)

    with patch("cobra_matcher.solvers.baselines.tpms", solve):
        assert match(friends(), "TPMS").audit.verdict == "blocked"


def test_a_fault_in_peeling_gives_no_verdict():
    def careless(rankings, thresholds, within):
        return peel(rankings, Thresholds.at(rankings.venue, thresholds.old, Fraction(9)), within)

    with patch("cobra_matcher.stability.bisection.peel", careless), pytest.raises(FalseOrderError):
        match(friends(), "TPMS")
