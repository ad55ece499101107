from dataclasses import replace

import pytest
from hypothesis import given, settings

from cobra_matcher import GaveUpError, InputError, audit, make_venue, match
from cobra_matcher.solvers.job import Job
from cobra_matcher.study.generating import generate
from tests.strategies import audited_cases, ruled_case


@settings(max_examples=100)
@given(audited_cases())
def test_mutual_pairs_and_loads(audited):
    case, assignment = audited
    links = {(r, a) for p, panel in assignment.items() for r in panel for a in case.authors[p]}
    found = audit(case.venue(), assignment, time_limit=0)
    assert set(found.mutual_pairs) == {(a, b) for a, b in links if a < b and (b, a) in links}
    assert found.loads == {
        r: sum(r in panel for panel in assignment.values()) for r in case.maximums
    }


def test_ctrl_c_at_any_step_keeps_honest_bounds():
    venue = generate(60, 60)
    assignment, steps = match(venue, "TPMS").assignment, []
    whole = audit(venue, assignment, progress=steps.append)
    assert (whole.verdict, whole.stopped) == ("blocked", "done")
    for last in range(steps.index("Peeling") + 1, len(steps)):
        left = iter(range(last))

        def progress(line, left=left):
            if next(left, None) is None:
                raise KeyboardInterrupt

        found = audit(venue, assignment, progress=progress)
        assert found.stopped == "interrupted"
        assert found.verdict != "stable"
        assert found.alpha_lower <= whole.alpha_upper
        assert found.alpha_upper >= whole.alpha_lower


@pytest.mark.parametrize(
    ("assignment", "options", "code"),
    [
        ({"P1": "B"}, {}, "not_a_panel"),
        ({"B": ["P1"]}, {}, "no_known_pair"),
        ({"P1": ["B"]}, {"alpha": 0.5}, "bad_alpha"),
        ({"P1": ["B"]}, {"time_limit": -1}, "bad_input"),
        ({"P1": ["B"]}, {"seed": 0.5}, "not_a_whole_number"),
    ],
)
def test_bad_arguments_get_a_remedy(assignment, options, code):
    venue = make_venue({"P1": {"A": 1, "B": 1}}, authors={"P1": ["A"]}, max_papers_default=1)
    with pytest.raises(InputError) as refusal:
        audit(venue, assignment, **options)
    assert refusal.value.code == code


SWAP = {"P1": {"B": 5, "C": 1}, "P2": {"A": 5, "D": 2}, "P3": {"C": 3}}
STRANGERS = {"P1": ["C"], "P2": ["D"]}


def friends(**settings):
    """A and B would rather review each other. P3 needs no review."""
    return make_venue(
        SWAP,
        authors={"P1": ["A"], "P2": ["B"]},
        demands={"P1": 1, "P2": 1, "P3": 0},
        max_papers_default=1,
        **settings,
    )


def test_a_paper_that_needs_no_review_is_in_neither_the_mean_nor_the_worst():
    found = audit(friends(), STRANGERS)
    assert (found.mean_paper_score, found.min_paper_score) == (1.5, 1)
    assert (found.rules, found.rule_free_total_score, found.caveats) == ((), None, ())


def test_a_verdict_on_forced_pairs_says_that_nothing_was_free():
    venue = replace(friends(constraints={("P1", "C"): 1, ("P2", "D"): 1}), caveats=("Mind this.",))
    found = audit(venue, STRANGERS)
    assert found.verdict == "stable"
    assert found.caveats[0] == "Mind this."
    assert found.caveats[1].code == "all_forced"


def test_a_lottery_binds_no_coalition():
    found = audit(friends(probability_limits={("P1", "B"): 0, ("P2", "A"): 0.1}), STRANGERS)
    assert (found.verdict, found.alpha_lower) == ("blocked", 2.5)


def test_the_best_totals_with_and_without_the_rules():
    differ = 0
    for case in map(ruled_case, range(60)):
        totals = [
            [
                sum(case.total(p, panel) for p, panel in one.items())
                for one in own.valid_assignments()
            ]
            for own in (case, case.without_rules())
        ]
        found = audit(case.venue(), {"P0": ["R0"]}, time_limit=0)
        best, rule_free = (max(own, default=None) for own in totals)
        assert found.rule_free_total_score == rule_free
        assert found.best_total_score == best or (
            not found.best_total_exact and found.best_total_score > best
        )
        differ += best is not None and best < rule_free
    assert differ >= 3


def test_an_audit_goes_on_when_the_search_for_the_best_total_gives_up(monkeypatch):
    honest = Job.best.func

    def best(job):
        if job.venue.rules:
            raise GaveUpError("No luck.")
        return honest(job)

    monkeypatch.setattr(Job, "best", property(best))
    found = audit(friends(no_mutual=True), STRANGERS)
    assert (found.verdict, found.best_total_score, found.share_of_best) == ("stable", None, None)
    assert (found.rules, found.share_of_rule_free) == (("no mutual pairs",), 0.3)
    assert found.caveats[0].code == "no_best_total"
