import pytest

from cobra_matcher import make_venue
from cobra_matcher.model.assumptions import failed_assumptions

SCORES = {(paper, reviewer): 1 for paper in ("P1", "P2") for reviewer in "ABC"}
INSIDE = {"authors": {"P1": ["A"], "P2": ["B"]}, "num_reviewers": 1, "max_papers_default": 1}


def test_a_reviewer_with_no_paper_and_an_authors_own_conflict_are_inside():
    assert not failed_assumptions(make_venue(SCORES, **INSIDE, constraints={("P1", "A"): -1}))


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"authors": {"P1": ["A", "C"], "P2": ["B"]}}, "coauthors"),
        ({"authors": {"P1": ["A"], "P2": ["outsider"]}}, "no_author"),
        ({"authors": {"P1": ["A"], "P2": ["A"]}}, "prolific_authors"),
        ({"demands": {"P1": 0}}, "unequal_demands"),
        ({"max_papers": {"A": 2}}, "unequal_maximums"),
        ({"num_reviewers": 3, "max_papers_default": 3}, "few_reviewers"),
        ({"constraints": {("P1", "B"): -1}}, "unusable_pairs"),
        ({"constraints": {("P1", "B"): 1}}, "forced_pairs"),
        ({"min_papers_default": 1}, "minimum_loads"),
    ],
)
def test_each_assumption_is_named_when_it_alone_fails(change, code):
    assert failed_assumptions(make_venue(SCORES, **(INSIDE | change))) == {code: 1}


@pytest.mark.parametrize("allowed", [False, True])
def test_a_zero_score_is_inside_only_where_it_is_allowed(allowed):
    scores = SCORES | {("P1", "B"): 0}
    venue = make_venue(scores, **INSIDE, allow_zero_score_assignments=allowed)
    assert bool(failed_assumptions(venue)) != allowed
