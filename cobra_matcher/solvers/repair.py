"""Repair: raise floors until no coalition gains more than α, for α on a falling ladder.

Each round peels, satisfies a few of the people who remain, and solves the flow again. A rung is
proven when nobody remains, or when CP-SAT finds that those who do cannot leave.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from cobra_matcher.solvers.draft import Draft
from cobra_matcher.solvers.job import Job
from cobra_matcher.solvers.targets import relaxed, to_raise
from cobra_matcher.stability.bounds import FIRST_EFFORT, Bounds, between, rounded_up
from cobra_matcher.stability.peeling import STABLE, UNBOUNDED, Bars, Remains, peel
from cobra_matcher.stability.rationing import ration
from cobra_matcher.stability.search import search

_LADDER = [Fraction(percent, 100) for percent in (400, 150, 120, 110, 105, 102, 101, 100)]
_PATIENCE = (12, 30, 80)  # rounds without progress, on each walk down the ladder
_SEARCHABLE = 150  # papers


def descend(draft: Draft, upper: Fraction) -> Iterator[tuple[Draft, Fraction]]:
    """Ever better drafts, each with its proven α. Ends at stability, or when it gives up."""
    job, mender = draft.job, Mender(draft.job)
    for patience in _PATIENCE:
        failed = None
        while upper > STABLE:
            # Past a rung that failed, go half the way.
            alpha = (
                max(a for a in _LADDER if a < upper) if failed is None else between(failed, upper)
            )
            if alpha is None:
                break
            proven = f"α ≤ {rounded_up(upper)} is proven, " if upper < UNBOUNDED else ""
            job.clock.say(f"Repairing: {proven}trying for {rounded_up(alpha)}")
            mended = mender.mend(draft, alpha, patience)
            if mended is None:
                failed = alpha
                continue
            draft, bounds = mended, Bounds(job.rankings, mended.scores, alpha)
            bounds.peel()
            upper = bounds.upper
            yield draft, upper


class Mender:
    """Remembers whose floors did not hold, so that others are tried first."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._failures = np.zeros(len(job.venue.papers))

    def mend(self, draft: Draft, alpha: Fraction, patience: int) -> Draft | None:
        """A draft proven to have at most this α, or None after `patience` rounds in vain."""
        job = self._job
        fewest, idle = len(draft.scores) + 1, 0
        while idle < patience:
            job.clock.check()
            bars = Bars.at(job.venue, draft.scores, alpha)
            remains = peel(job.rankings, bars)
            size = int(remains.hopeful.sum())
            if not size or (size <= _SEARCHABLE and self._cannot_leave(bars, remains)):
                return draft
            fewest, idle = min(size, fewest), 0 if size < fewest else idle + 1
            draft = relaxed(draft, bars, remains)
            papers, panels = to_raise(draft, bars, remains, (1 + self._failures) ** 2)
            draft, dropped = draft.raised(papers, panels)
            self._failures[dropped] += 1
        return None

    def _cannot_leave(self, bars: Bars, remains: Remains) -> bool:
        rankings, clock = self._job.rankings, self._job.clock
        if ration(rankings, bars, remains, clock):
            return False
        return search(rankings, bars, remains, clock, FIRST_EFFORT / 5).proven
