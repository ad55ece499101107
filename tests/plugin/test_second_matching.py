"""Second matchings, set up as OpenReview's manual says, and judged by brute force."""

import random
from collections import Counter
from dataclasses import replace
from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

from cobra_matcher import CoBRAPlusSolver
from cobra_matcher.plugin.form import note_text
from cobra_matcher.plugin.second_matching import plan
from tests.oracle import Case
from tests.strategies import with_rules


def second_solver(case, deployed, marked=None, outsiders=(), limit=1.0, seed=0):
    """The solver for what `deployed` leaves of the case. `outsiders` are further deployed pairs."""
    whole = case.venue()
    papers, people = whole.papers, whole.reviewers
    marked = deployed if marked is None else marked
    constraints = np.zeros(whole.shape, dtype=int)
    for paper, reviewer in [*case.conflicts, *marked]:
        constraints[papers.index(paper), people.index(reviewer)] = -1
    encoder = SimpleNamespace(
        papers=papers,
        reviewers=people,
        aggregate_score_matrix=np.array([[case.score(p, r) for r in people] for p in papers]),
        constraint_matrix=constraints,
        prob_limit_matrix=np.full(whole.shape, limit),
        attribute_constraints=None,
    )
    had = Counter(name for pair in deployed for name in pair)
    left = [case.maximums[r] - had[r] for r in people], [case.demands[p] - had[p] for p in papers]
    options = {"authors": case.authors, "seed": seed}
    solver = CoBRAPlusSolver([0] * len(people), *left, encoder, case.zeros, **options)
    venue = replace(solver.task.venue, rules=whole.rules)
    solver.task = plan(venue, [*deployed, *outsiders], [*{*marked} - case.conflicts])
    return solver


def added_pairs(solver):
    venue = solver.task.venue
    return {(venue.papers[p], venue.reviewers[r]) for p, r in np.argwhere(solver.solve())}


def panels(case, pairs):
    return {paper: {r for p, r in pairs if p == paper} for paper in case.demands}


def random_case(chance):
    people = [f"R{i}" for i in range(5)]
    authors = {f"P{i}": [people[i]] for i in range(4)}
    return Case(
        scores={(p, r): chance.randint(1, 20) for p in authors for r in people},
        authors=authors,
        demands=dict.fromkeys(authors, 2),
        maximums=dict.fromkeys(people, 2),
    )


def test_the_verdict_and_the_rules_are_about_the_whole_assignment():
    verdicts = Counter()
    for seed in range(48):
        chance = random.Random(seed)
        case = with_rules(random_case(chance), chance) if seed % 2 else random_case(chance)
        if not (valid := list(islice(case.valid_assignments(), 60))):
            continue
        worst = min(valid, key=lambda choice: sum(case.total(*entry) for entry in choice.items()))
        earlier = [(p, r) for p, panel in worst.items() for r in sorted(panel)]
        deployed = chance.sample(earlier, chance.randint(3, 7))
        solver = second_solver(case, deployed)
        added = added_pairs(solver)
        whole = panels(case, added | set(deployed))
        assert len(added) + len(deployed) == 8
        assert case.is_valid(whole)
        assert solver.matching.audit.verdict == ("stable" if case.alpha(whole) == 1 else "blocked")
        assert solver.matching.audit.caveats[0].code == "covers_whole"
        verdicts[solver.matching.audit.verdict] += 1
    assert verdicts["stable"] >= 3
    assert verdicts["blocked"] >= 3


CASE = random_case(random.Random(0))
DEPLOYED = [("P0", "R1"), ("P1", "R0")]
SAME_PLACE = {"institution": {"R1": ["U"], "R2": ["U"]}}


@pytest.mark.parametrize(
    ("changes", "setting", "cause"),
    [
        ({}, {"outsiders": [("P2", "Emergency")]}, "outsiders"),
        ({}, {"marked": [*DEPLOYED, ("P2", "R0")]}, "stale_marks"),
        ({"conflicts": {DEPLOYED[0]}}, {}, "conflict"),
        ({"authors": CASE.authors | {"P0": ["R0", "R1"]}}, {}, "conflict"),
        ({"scores": CASE.scores | {DEPLOYED[0]: 0}, "zeros": False}, {}, "zero_score"),
        ({"no_mutual": True}, {}, "rule"),
        ({}, {"marked": DEPLOYED[:1]}, "deployed"),
        ({}, {"marked": []}, "deployed"),
    ],
)
def test_otherwise_the_verdict_says_what_it_covers(changes, setting, cause):
    solver = second_solver(replace(CASE, **changes), DEPLOYED, **setting)
    added = added_pairs(solver)
    assert Counter(paper for paper, _ in added) == {"P0": 1, "P1": 1, "P2": 2, "P3": 2}
    assert not added & set(setting.get("marked", DEPLOYED))
    [caveat] = solver.matching.audit.caveats
    assert caveat.code == ("may_cover_added" if cause == "deployed" else "covers_added")
    assert cause in caveat.fields["causes"]
    assert caveat in note_text(solver.matching)


def test_fixed_deployed_pairs_still_count_toward_a_rule():
    scores = CASE.scores | {("P0", "R2"): 999}
    case = replace(CASE, scores=scores, attributes=SAME_PLACE, distinct=["institution"])
    solver = second_solver(case, DEPLOYED, outsiders=[("P2", "Emergency")])
    assert case.is_valid(panels(case, added_pairs(solver) | set(DEPLOYED)))


def test_a_lottery_binds_only_the_added_pairs():
    case, drawn = replace(CASE, maximums=dict.fromkeys(CASE.maximums, 3)), Counter()
    for seed in range(40):
        added = added_pairs(second_solver(case, DEPLOYED, limit=0.6, seed=seed))
        assert case.is_valid(panels(case, added | set(DEPLOYED)))
        drawn.update(added)
    assert max(drawn.values()) <= 34  # 24, and over three standard deviations


def test_no_deployed_pair_makes_way_for_an_added_one():
    # P2 needs R0, whose load the deployed pairs use up. Moving one of them would mend it.
    case = replace(CASE, conflicts={("P2", "R1"), ("P2", "R3")})
    assert any(case.valid_assignments())
    solver = second_solver(case, [("P1", "R0"), ("P3", "R0")])
    with pytest.raises(Exception, match=r"No valid assignment.*P2.*2 deployed pairs"):
        solver.solve()
    assert not solver.solved


@pytest.mark.parametrize("limit", [1.0, 0.9])
def test_demands_give_way_and_a_deployed_pair_does_not(limit):
    scores = {("P1", "A"): 1, ("P1", "B"): 1, ("P2", "A"): 1}
    case = Case(scores, {"P1": [], "P2": ["B"]}, {"P1": 1, "P2": 1}, {"A": 1, "B": 1}, zeros=False)
    solver = second_solver(case, [("P1", "A")], limit=limit)
    venue = replace(solver.task.venue, relax=frozenset({"demands"}))
    solver.task = replace(solver.task, venue=venue)
    assert added_pairs(solver) == set()
    assert solver.matching.assignment == {"P1": {"A": 1}, "P2": {}}
    assert "1 review is missing" in note_text(solver.matching)
