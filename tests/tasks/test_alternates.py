import pytest

from cobra_matcher import make_venue, match
from tests.strategies import ruled_case


@pytest.mark.parametrize("no_mutual", [False, True])
def test_a_paper_that_needs_no_review_has_no_alternates(no_mutual):
    scores = {(paper, who): 1 for paper in ("P1", "P2") for who in "ABC"}
    terms = {"num_reviewers": 1, "demands": {"P2": 0}, "max_papers_default": 1}
    venue = make_venue(scores, authors={"P1": ["A"], "P2": ["B"]}, no_mutual=no_mutual, **terms)
    alternates = match(venue).alternates
    assert (len(alternates["P1"]), alternates["P2"]) == (1, {})


def test_alternates_are_the_best_who_could_replace_a_member_within_the_rules():
    left_out = 0
    for seed in range(80):
        case = ruled_case(seed)
        if not any(True for _ in case.valid_assignments()):
            continue
        matching = match(case.venue(), "TPMS", num_alternates=2, time_limit=0)
        for paper, panel in matching.assignment.items():
            if not (leavers := set(panel) - case.fixed(paper)):
                continue
            others = [
                r
                for r, most in case.maximums.items()
                if most and r not in panel and case.usable(paper, r)
            ]
            swaps = {r: [set(panel) - {leaver} | {r} for leaver in leavers] for r in others}
            fitting = [
                r
                for r in others
                if any(case.keeps_panel_rules(paper, new) for new in swaps[r])
                and not (case.no_mutual and case.mutual(matching.assignment | {paper: swaps[r][0]}))
            ]
            listed = matching.alternates[paper]
            assert set(listed) <= set(fitting)
            assert list(listed.values()) == sorted(case.score(paper, r) for r in fitting)[::-1][:2]
            left_out += len(others) - len(fitting)
    assert left_out >= 10


def test_an_alternate_is_found_far_down_the_ranking():
    people = [f"R{i}" for i in range(200)]
    venue = make_venue(
        {("P1", r): 200 - i for i, r in enumerate(people)},
        num_reviewers=1,
        max_papers_default=1,
        attributes=[(r, "seniority", "senior") for r in ("R0", "R150")],
        at_least=[(1, "seniority=senior")],
    )
    assert list(match(venue, "TPMS").alternates["P1"]) == ["R150"]
