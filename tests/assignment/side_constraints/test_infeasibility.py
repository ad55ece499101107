"""“No solution” names the rule and the papers, and is said only on a proof."""

from dataclasses import replace

import pytest

from cobra_matcher import GaveUpError, NoSolutionError, make_venue
from cobra_matcher.assignment.best_total import best_flow
from cobra_matcher.assignment.side_constraints import infeasibility
from cobra_matcher.model.rankings import Rankings


def solve(scores, attributes=None, **settings):
    """Solve beside 30 papers that have reviewers of their own, and no trouble."""
    easy = {f"E{i}": {f"E{i}{x}": 1 for x in "abc"} for i in range(30)}
    theirs = {r: {"place": r, "rank": "senior"} for panel in easy.values() for r in panel}
    settings.setdefault("max_papers_default", 2)
    venue = make_venue(scores | easy, attributes=theirs | (attributes or {}), **settings)
    return best_flow(Rankings(venue, 0))


def test_a_paper_with_one_institution_is_named_with_that_rule_alone():
    attributes = {r: {"place": "U", "rank": "senior"} for r in "AB"}
    rules = {"distinct": ["place"], "at_least": [(1, "rank=senior")], "no_mutual": True}
    said = r"the rule “distinct place” cannot be kept for 1 paper \(P1\)\."
    with pytest.raises(NoSolutionError, match=said):
        solve({"P1": {"A": 1, "B": 1}}, attributes, num_reviewers=2, **rules)


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        (
            {"at_least": [(1, "rank=senior")]},
            "3 reviews from reviewers of rank=senior, who can do 2",
        ),
        (
            {"at_most": [(0, "rank=junior")]},
            "3 reviews from reviewers outside rank=junior, who can do 2",
        ),
    ],
)
def test_a_shortage_that_counting_shows_is_given_in_numbers(rule, said):
    scores = {paper: {"A": 1, "B": 1} for paper in ("P1", "P2", "P3")}
    ranks = {"A": {"rank": "senior"}, "B": {"rank": "junior"}}
    venue = make_venue(scores, attributes=ranks, num_reviewers=1, max_papers_default=2, **rule)
    with pytest.raises(NoSolutionError, match=rf"\(P1, P2, P3\) would need {said}"):
        best_flow(Rankings(venue, 0))


def test_too_few_seniors_are_named_with_the_setting_that_helps():
    scores = {paper: dict.fromkeys("ABC", 1) for paper in ("P1", "P2")}
    rules = {"at_least": [(1, "rank=senior")], "num_reviewers": 1, "max_papers_default": 1}
    said = r"“at least 1 rank=senior”.* \(P1, P2\).*--max_papers_default.* of 1 reviewer \(A\)"
    with pytest.raises(NoSolutionError, match=said) as error:
        solve(scores, {"A": {"rank": "senior"}}, **rules)
    assert error.value.code == "rules_infeasible"
    assert error.value.fields["at_maximum"] == ["A"]


@pytest.mark.parametrize("forced", [{}, {("P1", "B"): 1}])
def test_two_people_who_need_each_other_are_named(forced):
    scores, authors = {"P1": {"B": 1}, "P2": {"A": 1}}, {"P1": ["A"], "P2": ["B"]}
    with pytest.raises(NoSolutionError, match="“no mutual pairs”") as error:
        solve(scores, authors=authors, constraints=forced, no_mutual=True, num_reviewers=1)
    assert "P2" in str(error.value)
    assert "E1" not in str(error.value)


def two_triangles():
    """In each triangle any two share a place. Six halves fill a panel, but no three people do."""
    places = {
        f"{side}{i}": {"place": [f"{side}{i}", f"{side}{(i + 1) % 3}"]}
        for side in "AB"
        for i in range(3)
    }
    scores = {"P1": dict.fromkeys(places, 1)}
    return solve(scores, places, distinct=["place"], at_most=[(3, "rank=senior")], num_reviewers=3)


def test_a_panel_that_exists_only_in_halves_is_proven_impossible():
    said = r"the rule “distinct place” cannot be kept for 1 paper \(P1\)\."
    with pytest.raises(NoSolutionError, match=said):
        two_triangles()


def test_a_search_without_a_proof_says_that_it_gave_up(monkeypatch):
    monkeypatch.setattr(infeasibility, "CP_SAT", replace(infeasibility.CP_SAT, finding_pairs=1))
    with pytest.raises(GaveUpError, match=r"gave up\. One may still exist.*P1") as error:
        two_triangles()
    assert not isinstance(error.value, NoSolutionError)
    assert (error.value.code, error.value.fields["papers"]) == ("rules_undecided", ["P1"])


def test_an_invalid_model_is_not_taken_for_a_search_that_gave_up(monkeypatch):
    def add_an_empty_domain(self, papers):
        self._model.new_int_var(1, 0, "")

    monkeypatch.setattr(infeasibility.AssignmentModel, "_keep_panel_rules", add_an_empty_domain)
    with pytest.raises(AssertionError, match="report this bug"):
        two_triangles()
