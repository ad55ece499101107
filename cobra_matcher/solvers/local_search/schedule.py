"""Multi-start local search on a falling schedule of targets for α, within the chair's budgets.

A *descent* takes one target after another until one fails, and then bisects between that and the
α that is proven. Early moves can spoil an incumbent for good, so most descents restart from the
first assignment, perturbed. A tight venue under rules goes down in small steps instead, each from
the last. The budgets are `max_loss` in score and `max_changes` in kept pairs.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import count

from cobra_matcher.assignment.best_total import Flow
from cobra_matcher.model.arrays import Ints
from cobra_matcher.solvers.job import Job
from cobra_matcher.solvers.local_search.incumbent import Incumbent
from cobra_matcher.solvers.local_search.parameters import POSTOPTIMISATION, SCHEDULE
from cobra_matcher.solvers.local_search.postoptimisation import (
    highest_goal,
    lift,
    recover_total,
    removals_needed,
    restore_kept_pairs,
)
from cobra_matcher.solvers.local_search.search import LocalSearch
from cobra_matcher.stability.bisection import Bounds, between, rounded_up
from cobra_matcher.stability.thresholds import STABLE, UNBOUNDED


class Repair:
    """The repair of one job, from its first assignment."""

    def __init__(self, job: Job, start: Flow) -> None:
        self._job, self._start = job, start
        self._first_total = int(job.scores(start.pairs).sum())
        self._fewest_removed = job.removals(start.pairs)
        self._most_removed = self._fewest_removed + job.max_changes
        self._least_total = job.least_total
        self.removals_needed = 0  # proven, for stability

    @cached_property
    def _search(self) -> LocalSearch:
        """Built at its first use, as a start that is good enough needs none."""
        start = self._start
        return LocalSearch(Incumbent(self._job, start.pairs, start.listed), start.prices)

    @property
    def _incumbent(self) -> Incumbent:
        return self._search.incumbent

    def descend(self, upper: Fraction) -> Iterator[tuple[Ints, Bounds]]:
        """Ever better assignments, each with its bounds on α. Ends at stability, or gives up."""
        return self._in_steps(upper) if self._is_tight() else self._with_restarts(upper)

    def _in_steps(self, upper: Fraction) -> Iterator[tuple[Ints, Bounds]]:
        best, failed = self._start.pairs, 0
        for attempt in count(1):
            if upper == STABLE or failed == SCHEDULE.failed_steps:
                return
            alpha = _step_below(upper, failed)
            if bounds := self._try(alpha, upper):
                best, upper, failed = self._incumbent.pairs(), bounds.upper, 0
                yield best, bounds
            else:
                failed += 1
                self._restart(best, attempt)

    def _with_restarts(self, upper: Fraction) -> Iterator[tuple[Ints, Bounds]]:
        best, idle = self._start.pairs, 0
        failures: list[Fraction] = []
        for descent in count():
            if descent:
                resumes = (descent + 1) % SCHEDULE.resume_every == 0
                self._restart(best if resumes else self._start.pairs, descent)
            idle += 1
            alpha: Fraction | None = _next_target(upper) if descent else self._first_target(upper)
            bisecting = False
            while alpha is not None:
                if bounds := self._try(alpha, upper):
                    bounds.peel()
                    best, upper, idle = self._incumbent.pairs(), bounds.upper, 0
                    yield best, bounds
                    if upper == STABLE:
                        return
                else:
                    failures.append(alpha)
                    if bisecting or alpha < _next_target(upper):
                        break
                    self._restart(best, descent)
                    bisecting = True
                alpha = _halfway(failures, upper, idle) if bisecting else _next_target(upper)
            if idle and descent and self._is_pinned():
                return
            if idle >= SCHEDULE.idle_descents and not _halfway(failures, upper, idle):
                return

    def postoptimise(self, pairs: Ints, alpha: Fraction) -> Iterator[Ints]:
        """The same proven α for fewer changes, or for a higher total."""
        self._resume(pairs)
        incumbent, search = self._incumbent, self._search
        if changes := incumbent.removed - self._fewest_removed:
            self._job.clock.say("Repairing with fewer changes")
            self.removals_needed = removals_needed(self._job) if alpha == STABLE else 0
            enough = max(self._fewest_removed, self.removals_needed)
            patience = POSTOPTIMISATION.patience(changes)
            for fewer in restore_kept_pairs(search, alpha, enough, patience):
                if incumbent.total >= self._least_total:
                    yield fewer
        elif incumbent.total < self._first_total:
            recover_total(search, alpha)
            yield incumbent.pairs()

    def lift(self, pairs: Ints, alpha: Fraction) -> Iterator[Ints]:
        """The same proven α with an ever better worst paper."""
        self._job.clock.check()
        if (highest := highest_goal(self._job, self._job.scores(pairs))) is not None:
            self._resume(pairs)
            yield from lift(self._search, alpha, highest, self._least_total)

    def _try(self, alpha: Fraction, upper: Fraction) -> Bounds | None:
        """The incumbent's bounds, if it can be brought to this α."""
        known = f"α ≤ {rounded_up(upper)} is proven, " if upper < UNBOUNDED else ""
        self._job.clock.say(f"Repairing: {known}trying for {rounded_up(alpha)}")
        return self._job.proven(self._incumbent.pairs(), alpha) if self._reach(alpha) else None

    def _is_tight(self) -> bool:
        """Whether a nearly full venue under rules has far to go from its start to stability."""
        if not is_full_under_rules(self._job):
            return False
        few = max(SCHEDULE.few_under_rules, SCHEDULE.few_share * len(self._job.venue.papers))
        return int(self._search.peel(STABLE)[1].papers.sum()) > few

    def _reach(self, alpha: Fraction) -> bool:
        """Reach this α within the budgets. It may pass them at first, and then take some back."""
        incumbent, search, changes = self._incumbent, self._search, self._job.max_changes
        most_removed = self._most_removed + (changes + SCHEDULE.extra_changes if changes else 0)
        if not search.reach(alpha, most_removed, 2 * self._least_total - self._first_total):
            return False
        if incumbent.removed > self._most_removed:
            patience = POSTOPTIMISATION.least_patience
            list(restore_kept_pairs(search, alpha, self._most_removed, patience))
        if incumbent.total < self._least_total:
            recover_total(search, alpha)
        return incumbent.removed <= self._most_removed and incumbent.total >= self._least_total

    def _is_pinned(self) -> bool:
        """Whether kept pairs leave a large venue so little freedom that restarts do not pay."""
        job = self._job
        return job.kept is not None and not job.max_changes and len(job.kept) > SCHEDULE.pinned_from

    def _first_target(self, upper: Fraction) -> Fraction:
        few = max(SCHEDULE.few, SCHEDULE.few_share * len(self._incumbent.panels))
        few = min(few, SCHEDULE.few_per_second * self._job.clock.limit)
        for target in reversed(SCHEDULE.targets):
            if target == _next_target(upper) or self._search.peel(target)[1].papers.sum() <= few:
                return target
        return _next_target(upper)

    def _restart(self, pairs: Ints, descent: int) -> None:
        self._incumbent.reset(pairs)
        self._search = LocalSearch(self._incumbent, self._start.prices, descent)

    def _resume(self, pairs: Ints) -> None:
        """Go on from these pairs, with what the search has learnt if they are its own."""
        self._job.clock.check()  # Ctrl-C may have left the incumbent in the middle of a swap
        if (self._incumbent.pairs() != pairs).any():
            self._restart(pairs, 0)


def is_full_under_rules(job: Job) -> bool:
    """Whether rules bind a fresh match that uses nearly all the capacity."""
    venue = job.venue
    is_full = venue.open_demands.sum() >= SCHEDULE.nearly_full * venue.open_maximums.sum()
    return bool(venue.rules and job.kept is None and is_full)


def _next_target(upper: Fraction) -> Fraction:
    return max(target for target in SCHEDULE.targets if target < upper)


def _step_below(upper: Fraction, failed: int) -> Fraction:
    """The next target after so many failures, in round numbers."""
    if upper >= UNBOUNDED or (upper > SCHEDULE.targets[1] and not failed):  # a leap comes first
        return _next_target(upper)
    step = max(SCHEDULE.step * (upper - 1), SCHEDULE.least_step) / 2 ** min(failed, 2)
    return max(STABLE, Fraction(round((upper - step) * 10_000), 10_000))


def _halfway(failures: list[Fraction], upper: Fraction, idle: int) -> Fraction | None:
    """Between the proven α and the nearest that failed. None where that is too small a step."""
    alpha = between(max((alpha for alpha in failures if alpha < upper), default=STABLE), upper)
    if alpha and idle < SCHEDULE.idle_descents and upper - alpha < SCHEDULE.slight * (upper - 1):
        return None
    return alpha
