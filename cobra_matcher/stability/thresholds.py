"""The condition "every member gains more than α", decomposed into a threshold for each paper.

A member gains only if one of her leaving papers gains by itself, and a paper that does not can
stay behind at no cost to anyone. So each leaving paper may be held to its own threshold.

The exception is an author of papers with scores of both signs, where |old| is not a sum. Her
papers are *tied*: their threshold is any gain at all, and only CP-SAT weighs them together.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cobra_matcher.model.arrays import Bools, Ints, ints, mask_of
from cobra_matcher.model.venue import Venue

STABLE = Fraction(1)
# No finite factor reaches this, as a total is below 2**62 units and |old| is at least one.
UNBOUNDED = Fraction(1 << 63)
_HIGHEST = 1 << 62


@dataclass(frozen=True)
class Thresholds:
    """What each paper must reach for its authors to gain more than `alpha`."""

    alpha: Fraction
    old: Ints  # each paper's score in the assignment
    to_beat: Ints  # what its chosen reviewers, without the forced ones, must exceed
    tied: Bools
    or_equal: bool = False  # a gain of exactly `alpha` is enough too

    @staticmethod
    def at(venue: Venue, old: Ints, alpha: Fraction, *, or_equal: bool = False) -> "Thresholds":
        """The thresholds for an assignment whose papers score `old`."""
        tied = _tied(venue, old) if alpha > STABLE else np.zeros(len(old), dtype=bool)
        rise = _too_small_a_rise(np.where(tied, 0, np.abs(old)), alpha - 1, or_equal)
        return Thresholds(alpha, old, old + rise - venue.forced_scores, tied, or_equal)


def _tied(venue: Venue, old: Ints) -> Bools:
    if not (old < 0).any():
        return np.zeros(len(old), dtype=bool)
    papers, authors = venue.split(venue.authored)
    has_negative = mask_of(authors[old[papers] < 0], len(venue.reviewers))
    has_positive = mask_of(authors[old[papers] > 0], len(venue.reviewers))
    return mask_of(papers[(has_negative & has_positive)[authors]], len(old))


def _too_small_a_rise(sizes: Ints, margin: Fraction, or_equal: bool) -> Ints:
    """The greatest rise of each score that is not yet enough, exactly."""
    overflows = max(margin.numerator * max(1, int(sizes.max())), margin.denominator) >= _HIGHEST
    exact = sizes.astype(object) if overflows else sizes
    rise = (exact * margin.numerator - int(or_equal)) // margin.denominator
    return ints(np.minimum(np.maximum(rise, 0), _HIGHEST))
