import pytest

from cobra_matcher.model.results import Breach
from cobra_matcher.report.answers import answers
from cobra_matcher.report.commands import Invocation
from tests.report.rendering import subject
from tests.report.samples import authorless, blocked, stable, unbounded, undecided

CONFLICT = Breach("conflict", "P1", "R1", "The pair is a conflict.")


@pytest.mark.parametrize(
    ("audit", "usable", "size", "tone"),
    [
        (stable(), "Yes.", "No group has a reason to leave.", "good"),
        (stable(authorship="scores"), "Yes, but read the note below.", "No group", "good"),
        (stable(breaches=(CONFLICT,)), "Not as it is.", "It has 1 problem to fix.", "bad"),
        (blocked(alpha_lower=1.011, alpha_upper=1.012), "Yes.", "Slight.", "slight"),
        (
            blocked(alpha_lower=1.012, alpha_upper=1.04),
            "It is valid",
            "Slight to moderate.",
            "open",
        ),
        (blocked(alpha_lower=1.012, alpha_upper=None), "It is valid", "Slight to large.", "open"),
        (blocked(alpha_lower=1.05, alpha_upper=1.06), "It is valid", "Moderate.", "moderate"),
        (blocked(alpha_lower=2, alpha_upper=2), "It is valid", "Large.", "bad"),
        (unbounded(), "It is valid", "Large.", "bad"),
        (undecided(alpha_upper=1.005), "Yes.", "At most slight.", "slight"),
        (undecided(alpha_upper=None), "It is valid", "Not known", "open"),
        (authorless(), "It is valid, but no authors are known.", "Not known.", "open"),
    ],
)
def test_the_answers_follow_the_proven_size_of_the_gain(audit, usable, size, tone):
    told = answers(subject(audit), Invocation())
    assert told.usable[0].startswith(usable)
    assert told.size.startswith(size)
    assert told.tone == tone


def test_a_gain_is_set_beside_the_venues_own_scores():
    scores = {f"P{n + 1}": score for n, score in enumerate([1.0, 1.5, 2.0, 2.5, 3.0] * 8)}
    told = answers(subject(blocked(alpha_lower=1.1, paper_scores=scores)), Invocation())
    assert told.details[-1] == (
        "For a typical paper, with a score of 2.000, such a percentage would be 0.200 points. "
        "Half of the papers score between 1.500 and 2.500."
    )
