from collections import Counter

from hypothesis import given, settings

from cobra_matcher import audit, make_venue
from cobra_matcher.model.validity import breaches, known_pairs
from tests.strategies import audited_cases


def test_the_check_agrees_with_a_plain_validator():
    seen = Counter()

    @settings(max_examples=300)
    @given(audited_cases())
    def check(audited):
        case, arbitrary = audited
        venue = case.venue()
        for assignment in filter(None, (arbitrary, next(case.valid_assignments(), None))):
            valid = case.is_valid(assignment)
            assert (not breaches(venue, known_pairs(venue, assignment)[0])) == valid
            seen[valid] += 1

    check()
    assert min(seen[True], seen[False]) >= 50


def test_each_breach_is_listed_and_counted_as_documented():
    scores = {
        "P1": {"A": 1, "B": 2, "C": 4},
        "P2": {"A": 8, "B": 16, "C": 0},
        "P3": {"A": 32, "D": 64},
    }
    venue = make_venue(
        scores,
        authors={"P1": ["A"]},
        constraints={("P1", "B"): -1, ("P3", "A"): 1},
        num_reviewers=1,
        min_papers_default=1,
        max_papers_default=1,
    )
    found = audit(venue, {"P1": ["A", "B", "B"], "P2": ["C", "Z"], "P9": ["A"], "P3": []})
    assert sorted((b.kind, b.paper or "", b.reviewer or "") for b in found.breaches) == [
        ("conflict", "P1", "B"),
        ("missing_forced_pair", "P3", "A"),
        ("repeated_pair", "P1", "B"),
        ("self_review", "P1", "A"),
        ("short_paper", "P3", ""),
        ("surplus_paper", "P1", ""),
        ("underload", "", "D"),
        ("unknown_paper", "P9", "A"),
        ("unknown_reviewer", "P2", "Z"),
        ("zero_score", "P2", "C"),
    ]
    assert found.paper_scores == {"P1": 3, "P2": 0, "P3": 0}
    overloaded = audit(venue, {"P1": ["C"], "P2": ["A"], "P3": ["A"]})
    assert [b.reviewer for b in overloaded.breaches if b.kind == "overload"] == ["A"]
    assert overloaded.total_score == 44
