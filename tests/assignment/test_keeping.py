"""As many kept pairs as can be, and only then the total."""

from dataclasses import replace

import pytest

from cobra_matcher import make_venue
from cobra_matcher.assignment.best_total import best_flow
from cobra_matcher.model.rankings import Rankings
from tests.assignment.helpers import (
    assignment_of,
    best_by_scip,
    keys_of,
    pairs_of,
    some_pairs,
    total_of,
    wide_case,
)
from tests.strategies import ruled_case


def solved(case, kept):
    venue = case.venue()
    flow = best_flow(Rankings(venue, 0), keep=keys_of(venue, kept))
    assignment = assignment_of(venue, flow.pairs)
    assert flow.keeps_most
    assert flow.ceiling == venue.scores.of(flow.pairs).sum()
    return assignment


def merit(case, kept, assignment):
    return len(pairs_of(assignment) & kept), total_of(case, assignment)


@pytest.mark.parametrize("rules", [False, True])
def test_keeping_agrees_with_brute_force(rules):
    removals = 0
    for seed in range(120):
        case = ruled_case(seed) if rules else ruled_case(seed).without_rules()
        if valid := list(case.valid_assignments()):
            kept = some_pairs(case, seed)
            found = solved(case, kept)
            assert found in valid
            assert merit(case, kept, found) == max(merit(case, kept, other) for other in valid)
            removals += not kept <= pairs_of(found)
    assert removals > 20


@pytest.mark.parametrize("seed", range(4))
def test_keeping_is_exact_beyond_the_short_list(seed):
    case = wide_case(seed)
    earlier = pairs_of(solved(case, set()))
    busiest = sorted({reviewer for _, reviewer in earlier})[::5]
    case = replace(case, maximums=case.maximums | dict.fromkeys(busiest, 1))
    assert merit(case, earlier, solved(case, earlier)) == best_by_scip(case, earlier)


@pytest.mark.parametrize("no_mutual", [False, True])
def test_no_long_chain_of_better_scores_outweighs_a_kept_pair(no_mutual):
    size = 300  # giving up the one kept pair would raise every paper from 1 to 9
    scores = {f"P{i}": {f"R{i}": 1, f"R{(i + 1) % size}": 9} for i in range(size)}
    rules = {"no_mutual": True, "authors": {"P0": ["R7"]}} if no_mutual else {}
    venue = make_venue(scores, num_reviewers=1, max_papers_default=1, **rules)
    flow = best_flow(Rankings(venue, 0), keep=keys_of(venue, [("P0", "R0")]))
    assert assignment_of(venue, flow.pairs) == {f"P{i}": {f"R{i}"} for i in range(size)}
    assert flow.keeps_most
