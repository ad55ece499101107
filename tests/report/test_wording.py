import re
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cobra_matcher.model.results import Breach
from cobra_matcher.report.figures import gain_text, share_text
from cobra_matcher.report.notes import assumption_notes
from cobra_matcher.report.wording import alpha_text, extent, verdict_sentence
from tests.report.samples import authorless, blocked, stable, unbounded, undecided


@pytest.mark.parametrize(
    ("audit", "text"),
    [
        (stable(), "1.000"),
        (blocked(alpha_lower=1.0239, alpha_upper=1.0241), "1.023 to 1.025"),
        (blocked(alpha_lower=1.15, alpha_upper=1.15), "1.150"),
        (blocked(alpha_lower=1.0239, alpha_upper=None), "at least 1.023"),
        (blocked(alpha_lower=1.00049, alpha_upper=1.0005), "1.0004 to 1.001"),
        (blocked(alpha_lower=1.0000001, alpha_upper=1.0005), "above 1, at most 1.001"),
        (blocked(alpha_lower=1.0000001, alpha_upper=None), "above 1"),
        (blocked(alpha_lower=2e12, alpha_upper=None), "at least 2,000,000,000,000.000"),
        (unbounded(), "unbounded"),
        (undecided(alpha_upper=1.0101), "at most 1.011"),
        (undecided(alpha_upper=None), "unknown"),
        (authorless(), "unknown"),
    ],
)
def test_alpha_text(audit, text):
    assert alpha_text(audit) == text


@settings(derandomize=True, deadline=None)
@given(st.integers(1_000_001, 9_000_000), st.integers(0, 5_000))
def test_shown_bounds_hold_the_proven_ones_closely(lower, gap):
    audit = blocked(alpha_lower=lower / 10**6, alpha_upper=(lower + gap) / 10**6)
    low, high = Fraction(lower, 10**6), Fraction(lower + gap, 10**6)
    shown = [Fraction(number) for number in alpha_text(audit).split(" to ")]
    percents = [1 + Fraction(number) / 100 for number in re.findall(r"([\d.]+)%", extent(audit))]
    for least, most in ((shown[0], shown[-1]), percents):
        assert 1 < least <= low < least + Fraction(1, 1000)
        assert most - Fraction(1, 1000) < high <= most


@pytest.mark.parametrize(
    ("audit", "start"),
    [
        (stable(), "Stable: no group of authors could all get better reviewers"),
        (blocked(size=7), "Blocked: a group of 7 authors could all get better reviewers"),
        (undecided(), "Undecided: the search ran out of time without an answer"),
        (undecided(stopped="interrupted"), "Undecided: the search was interrupted"),
        (authorless(), "No verdict: nobody is known to have written any paper"),
    ],
)
def test_only_a_proof_is_called_stable(audit, start):
    sentence = verdict_sentence(audit)
    assert sentence.startswith(start)
    assert ("stable" in sentence.lower()) == (audit.verdict == "stable")


def test_guessed_authors_and_breaches_are_said_with_the_verdict():
    breach = Breach("conflict", "P1", "R1", "The pair is a conflict.")
    sentence = verdict_sentence(stable(authorship="conflicts", breaches=(breach, breach)))
    assert "inferred from conflicts" in sentence
    assert "it has 2 problems" in sentence
    assert "inferred" not in verdict_sentence(stable())


def test_the_audits_own_caveats_are_said_with_the_verdict():
    assert verdict_sentence(stable(caveats=("Nothing was free.",))).endswith(". Nothing was free.")


def test_percentages_never_flatter():
    assert [share_text(share) for share in (0.999999, 1.0, None)] == [
        "99.99%",
        "100.00%",
        "unknown",
    ]
    gains = [gain_text(factor) for factor in (1.1999, 1.0002, 1 + 1e-9, None)]
    assert gains == ["+19.9%", "+0.02%", "under 0.0001%", "up from 0"]


def test_a_failed_assumption_is_counted_in_its_own_noun():
    assert assumption_notes({"coauthors": 1, "prolific_authors": 1200, "forced_pairs": 2}) == (
        "There are several reviewing authors on 1 paper.",
        "Some authors (1,200) need more reviews than they can give.",
        "The venue forces 2 pairs.",
    )


def test_importing_the_package_leaves_jinja_alone():
    code = "import sys, cobra_matcher.report.pages; print('jinja2' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
