"""Aim at α on a falling ladder, within what the chair will pay in score and in changes."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count

from cobra_matcher.assignment.best_total import Flow
from cobra_matcher.model.arrays import Ints
from cobra_matcher.solvers.job import Job
from cobra_matcher.solvers.local_search.draft import Draft
from cobra_matcher.solvers.local_search.lifting import lift
from cobra_matcher.solvers.local_search.mending import Mender
from cobra_matcher.solvers.local_search.sparing import removals_needed, spare_changes, spare_score
from cobra_matcher.stability.bisection import Bounds, between, rounded_up
from cobra_matcher.stability.thresholds import STABLE, UNBOUNDED

_RUNGS = [Fraction(rung, 1000) for rung in (4000, 1500, 1200, 1100, 1050, 1020, 1010, 1005, 1000)]
# Rungs are skipped down to the lowest that leaves few hopeful papers: this many, or this share of
# all, but no more than can be mended in a small part of the time limit.
_FEW, _FEW_SHARE, _FEW_PER_SECOND = 600, 0.25, 150
_IDLE_WALKS = 4  # walks without progress before the repair ends
_PINNED_FROM = 10_000  # kept pairs
_SLIGHT = Fraction(1, 16)  # of α − 1: a step this small waits until fresh walks have failed
_SHAKES, _MOST_SHAKES = 10, 60  # failures in a row that end the search for fewer changes


class Repair:
    """The repair of one job, from its first assignment."""

    def __init__(self, job: Job, start: Flow) -> None:
        self._job, self._start = job, start
        self._draft = Draft(job, start.pairs, start.listed)
        self._mender = Mender(self._draft, start.prices)
        self._fewest_removed, self._first_total = self._draft.removed, self._draft.total
        self._most_removed = self._fewest_removed + job.max_changes
        self._least_total = min(least_total(job), self._first_total)
        self.removals_needed = 0  # proven, for stability

    def descend(self, upper: Fraction) -> Iterator[tuple[Ints, Fraction]]:
        """Ever better assignments, each with its proven α. Ends at stability, or gives up.

        A *walk* goes down the ladder until a rung fails, and then tries half of the way. Early
        choices can spoil a draft for good, so most walks start afresh.
        """
        best, idle_walks = self._start.pairs, 0
        failures: list[Fraction] = []
        for walk in count():
            self._restart(best if walk % 4 == 3 else self._start.pairs, walk)
            idle_walks += 1
            alpha: Fraction | None = _next_rung(upper) if walk else self._first_rung(upper)
            halving = False
            while alpha is not None:
                known = f"α ≤ {rounded_up(upper)} is proven, " if upper < UNBOUNDED else ""
                self._job.clock.say(f"Repairing: {known}trying for {rounded_up(alpha)}")
                if self._reach(alpha):
                    bounds = Bounds(self._job.rankings, self._draft.paper_scores(), alpha)
                    bounds.peel()
                    best, upper, idle_walks = self._draft.pairs(), bounds.upper, 0
                    yield best, upper
                    if upper == STABLE:
                        return
                else:
                    failures.append(alpha)
                    if halving or alpha < _next_rung(upper):
                        break
                    self._restart(best, walk)
                    halving = True
                alpha = _halfway(failures, upper, idle_walks) if halving else _next_rung(upper)
            if idle_walks and walk and self._is_pinned():
                return
            if idle_walks >= _IDLE_WALKS and _halfway(failures, upper, idle_walks) is None:
                return

    def spare(self, pairs: Ints, alpha: Fraction) -> Iterator[Ints]:
        """The same proven α for fewer changes, or for a higher total."""
        self._resume(pairs)
        draft, mender = self._draft, self._mender
        if changes := draft.removed - self._fewest_removed:
            self._job.clock.say("Repairing with fewer changes")
            self.removals_needed = removals_needed(self._job) if alpha == STABLE else 0
            enough = max(self._fewest_removed, self.removals_needed)
            patience = min(_SHAKES + 3 * changes, _MOST_SHAKES)
            for fewer in spare_changes(mender, alpha, enough, patience):
                if draft.total >= self._least_total:
                    yield fewer
        elif draft.total < self._first_total:
            spare_score(mender, alpha)
            yield draft.pairs()

    def lift(self, pairs: Ints, alpha: Fraction) -> Iterator[Ints]:
        """The same proven α with an ever better worst paper."""
        self._resume(pairs)
        return lift(self._mender, alpha, self._least_total)

    def _reach(self, alpha: Fraction) -> bool:
        """Mend to this α within the budgets. It may pass them at first, as sparing follows."""
        draft, mender, changes = self._draft, self._mender, self._job.max_changes
        most_removed = self._most_removed + (changes + 10 if changes else 0)
        if not mender.mend(alpha, most_removed, 2 * self._least_total - self._first_total):
            return False
        if draft.removed > self._most_removed:
            list(spare_changes(mender, alpha, self._most_removed, _SHAKES))
        if draft.total < self._least_total:
            spare_score(mender, alpha)
        return draft.removed <= self._most_removed and draft.total >= self._least_total

    def _is_pinned(self) -> bool:
        """Whether kept pairs leave a large venue so little freedom that more walks do not pay."""
        job = self._job
        return job.kept is not None and not job.max_changes and len(job.kept) > _PINNED_FROM

    def _first_rung(self, upper: Fraction) -> Fraction:
        few = max(_FEW, _FEW_SHARE * len(self._draft.panels))
        few = min(few, _FEW_PER_SECOND * self._job.clock.limit)
        for rung in reversed(_RUNGS):
            if rung == _next_rung(upper) or self._mender.peel(rung)[1].papers.sum() <= few:
                return rung
        return _next_rung(upper)

    def _restart(self, pairs: Ints, walk: int) -> None:
        self._draft.reset(pairs)
        self._mender = Mender(self._draft, self._start.prices, walk)

    def _resume(self, pairs: Ints) -> None:
        """Go on from these pairs, with what the mender has learnt if they are its own."""
        self._job.clock.check()  # Ctrl-C may have left the draft in the middle of a swap
        if (self._draft.pairs() != pairs).any():
            self._restart(pairs, 0)


def least_total(job: Job) -> float:
    """The lowest total that `max_loss` allows."""
    if job.max_loss is None:
        return -math.inf
    return job.best_total - math.floor(abs(job.best_total) * Fraction(str(job.max_loss)) / 100)


def _next_rung(upper: Fraction) -> Fraction:
    return max(rung for rung in _RUNGS if rung < upper)


def _halfway(failures: list[Fraction], upper: Fraction, idle_walks: int) -> Fraction | None:
    """Between the proven α and the nearest that failed. None where that is too small a step."""
    alpha = between(max((alpha for alpha in failures if alpha < upper), default=STABLE), upper)
    if alpha and idle_walks < _IDLE_WALKS and upper - alpha < _SLIGHT * (upper - 1):
        return None
    return alpha
