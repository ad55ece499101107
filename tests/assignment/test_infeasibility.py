"""An impossible venue's error names the bottleneck, and the settings that would fix it."""

import pytest

from cobra_matcher import NoSolutionError, make_venue, match
from cobra_matcher.assignment.infeasibility import DEMAND, MAXIMUM, MINIMUM, ZEROS, check_totals
from cobra_matcher.model.messages import Setting
from cobra_matcher.report.relaxing import RELAX


def refusal(**options):
    scores = {"P1": {"A": 1, "B": 1}, "P2": {"A": 1, "B": 1}, "P3": {"A": 1, "B": 1, "C": 1}}
    with pytest.raises(NoSolutionError) as raised:
        match(make_venue(scores, **{"max_papers_default": 3, **options}))
    return raised.value


@pytest.mark.parametrize(
    ("options", "code", "fields", "settings"),
    [
        (
            {"num_reviewers": 1, "max_papers": {"A": 1, "B": 0}},
            "unmet_demands",
            {"papers": ["P1", "P2"], "reviewers": ["A"], "needed": 2, "offered": 1},
            [MAXIMUM, DEMAND, ZEROS],
        ),
        (
            {"num_reviewers": 2, "min_papers_default": 2},
            "unmet_minimums",
            {"reviewers": ["C"], "papers": ["P3"], "owed": 2, "offered": 1},
            [MINIMUM, ZEROS, DEMAND],
        ),
        (
            {"num_reviewers": 2, "max_papers_default": 1},
            "demand_above_supply",
            {"needed": 6, "offered": 3, "least_maximum": 2},
            [MAXIMUM, DEMAND],
        ),
        (
            {"num_reviewers": 1, "min_papers_default": 2},
            "minimums_above_demand",
            {"owed": 6, "needed": 3},
            [MINIMUM, DEMAND],
        ),
        (
            {"num_reviewers": 1, "constraints": {("P1", "A"): 1, ("P1", "B"): 1}},
            "forced_above_demand",
            {"papers": ["P1"]},
            [DEMAND],
        ),
        (
            {"max_papers": {"A": 0}, "constraints": {("P1", "A"): 1}},
            "forced_above_maximum",
            {"reviewers": ["A"]},
            [MAXIMUM],
        ),
    ],
)
def test_no_solution_names_the_bottleneck_and_a_setting(options, code, fields, settings):
    error = refusal(**options)
    if not code.startswith("forced"):  # forced pairs never give way
        fields, settings = fields | {"relax": ["demands"]}, [*settings, RELAX]
    assert (error.code, error.fields) == (code, fields)
    assert [part for part in error.message.parts if isinstance(part, Setting)] == settings


def test_a_shortage_is_worded_with_its_cause_and_its_remedies():
    assert str(refusal(num_reviewers=1, max_papers={"A": 1, "B": 0})) == (
        "No valid assignment exists: 2 papers (P1, P2) would be 1 review short. Of 2 needed, "
        "1 can be had, from only 1 usable reviewer (A). To fix it, raise the maximum load "
        "(--max_papers_default or --max_papers) of 1 reviewer (A), lower the demand "
        "(--num_reviewers or --demands), allow zero scores (--allow_zero_score_assignments), "
        "or add reviewers. Or give --relax demands for the assignment that comes closest to the "
        "demands and minimum loads, with advice on whom to recruit."
    )


@pytest.mark.parametrize(
    ("own", "whose", "enough"),
    [({}, "the default", 3), ({"A": 1}, "the default", 4), ({"A": 0, "B": 0}, "every", 3)],
)
def test_the_advised_maximum_is_the_least_that_works(own, whose, enough):
    def venue(default, own):
        scores = {f"P{n}": dict.fromkeys("ABC", 1) for n in range(4)}
        return make_venue(scores, num_reviewers=2, max_papers_default=default, max_papers=own)

    with pytest.raises(NoSolutionError, match=f"Raise {whose} .* to {enough} or more"):
        check_totals(venue(2, own))
    own = {} if whose == "every" else own
    check_totals(venue(enough, own))
    with pytest.raises(NoSolutionError):
        check_totals(venue(enough - 1, own))
