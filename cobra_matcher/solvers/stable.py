"""Our two solvers: CoBRA as published, and CoBRAPlus, which keeps its promise at almost no cost.

Inside the article's model, CoBRAPlus solves a min-cost flow under *floors*: the least score of each
place on a panel, which keep CoBRA's guarantee. Outside it, both *repair* a first assignment by
local search. Wherever there are two results, the one with the lower proven α is returned. Where
repair ends above α = 1, CoBRAPlus goes on with cutting planes, and then tries what would help.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from cobra_matcher.assignment.b_matching import NO_FLOOR
from cobra_matcher.assignment.best_total import Flow, best_flow
from cobra_matcher.assignment.infeasibility import check_totals
from cobra_matcher.assignment.load_balancing import balance_loads
from cobra_matcher.model.arrays import Ints, ints, mask_of, union, where
from cobra_matcher.model.errors import GaveUpError, NoSolutionError
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.model.results import Diagnosis
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock
from cobra_matcher.report.notes import further_changes_note, unstable_note
from cobra_matcher.solvers.cobra import algorithm
from cobra_matcher.solvers.cobra.pra_ttc import pra_ttc
from cobra_matcher.solvers.cutting_planes import CUTS, CuttingPlanes
from cobra_matcher.solvers.job import Job, Solution
from cobra_matcher.solvers.local_search.parameters import SCHEDULE
from cobra_matcher.solvers.local_search.postoptimisation import exchanged
from cobra_matcher.solvers.local_search.schedule import Repair, is_full_under_rules
from cobra_matcher.stability.bisection import Bounds, is_least, rounded_up
from cobra_matcher.stability.decision import FIRST_EFFORT
from cobra_matcher.stability.thresholds import STABLE, UNBOUNDED

_TRIAL_SHARE = 0.07  # of the time limit, for each trial of other settings
_TRIALS_END = 0.95
# A full venue under rules may search to the end, and its trial is slow too. So it stops earlier.
_TRIAL_RESERVE = 0.1
# A second lottery would be a new draw, and what gave way would change with the loads.
_UNTRIED = {"lottery", "relax", "pins"}


def cobra(job: Job) -> Solution:
    """The published algorithm inside its model. Outside: its trades, a flow and repair."""
    if job.venue.authorship == "none":  # there is no coalition to protect
        return Solution(job.first.pairs)
    check_totals(job.venue)
    traded = _traded(job)
    if traded is not None and (not job.failed_assumptions or not job.clock.limit):
        return Solution(balance_loads(job.choices, traded))
    if not job.clock.limit:
        return Solution(job.first.pairs)
    rival = None if traded is None else _Proven.of(job, traded)
    if rival and rival.alpha == STABLE:
        return _solution(job, rival.balanced())
    repair = Repair(job, job.first)
    result = _repaired(job, repair)
    result = rival if rival and rival.alpha < result.alpha else result
    return _solution(job, result.balanced(), repair.removals_needed)


def cobra_plus(job: Job) -> Solution:
    """The lowest α first, then the worst-served paper, then the total."""
    if job.venue.authorship == "none":
        return Solution(job.first.pairs)
    check_totals(job.venue)
    floored = _within_floors(job)
    if not job.clock.limit:
        return Solution((floored or job.first).pairs)
    repair, cuts = Repair(job, job.first), CuttingPlanes(job)
    start_took = job.clock.limit - job.clock.left()
    reserve = _reserve(job, start_took)
    result = _repaired(job, repair, compare=floored is None, reserve=reserve)
    if floored is not None:
        # The floors ask for more than stability needs, so repair often ends higher.
        sure = _Proven.of(job, floored.pairs)
        if (sure.alpha, -sure.total) < (result.alpha, -result.total):
            result, repair = sure, Repair(job, floored)
    removals_needed = repair.removals_needed if job.judge is job else 0
    repaired, result = result.pairs, _with_cuts(job, cuts, result, removals_needed)
    if result.pairs is not repaired:
        listed = union(job.first.listed, result.pairs)
        repair = Repair(job, replace(job.first, pairs=result.pairs, listed=listed))
    diagnosis = None
    if result.alpha > STABLE:
        diagnosis = _diagnosis(job, cuts.refuted is not None, start_took)
    with job.clock.until(SCHEDULE.lifting_ends):
        if result.alpha < UNBOUNDED:
            for pairs in repair.lift(result.pairs, result.alpha):
                result = result.replaced(pairs)
    result = _exchanged(job, result)
    removals_needed = max(removals_needed, cuts.removals_needed)
    return _solution(job, result, removals_needed, cuts.refuted or STABLE, diagnosis)


@dataclass(frozen=True)
class _Proven:
    """An assignment, and what is proven of its α in the venue of `judge`."""

    job: Job
    judge: Job
    pairs: Ints
    bounds: Bounds

    @staticmethod
    def of(job: Job, pairs: Ints, judge: Job | None = None) -> "_Proven":
        bounds = Bounds((judge or job).rankings, job.scores(pairs))
        bounds.peel()
        return _Proven(job, judge or job, pairs, bounds)

    def replaced(self, pairs: Ints) -> "_Proven":
        """These pairs instead, if the auditor confirms that their α is as low."""
        bounds = Bounds(self.judge.rankings, self.job.scores(pairs))
        confirmed = bounds.confirm(self.alpha, self.job.clock)
        return replace(self, pairs=pairs, bounds=bounds) if confirmed else self

    def balanced(self) -> "_Proven":
        """With even loads. No paper's score changes."""
        return replace(self, pairs=balance_loads(self.job.choices, self.pairs, self.job.kept))

    @property
    def alpha(self) -> Fraction:
        return self.bounds.upper

    @property
    def total(self) -> int:
        return int(self.bounds.old.sum())


def _traded(job: Job) -> Ints | None:
    """A valid assignment with as many trades as can be. None where the chair's terms come first."""
    if job.kept is not None or job.venue.limits:
        return None
    job.clock.say("Trading")
    papers = len(job.venue.papers)
    if job.failed_assumptions:
        pairs = best_flow(job.rankings, job.start, pra_ttc(job.rankings, None).pairs(papers)).pairs
    else:
        pairs = algorithm.cobra(job.rankings).pairs(papers)
    return pairs if _affordable(job, pairs) else None


def _within_floors(job: Job) -> Flow | None:
    """The best total that keeps CoBRA's guarantee, where there is one."""
    if job.failed_assumptions or job.kept is not None:
        return None
    job.clock.say("Trading")
    trades = algorithm.cobra(job.rankings)
    floors = _floors(job.rankings, trades.finished)
    job.clock.say("Finding the best total within the floors")
    flow = best_flow(job.rankings, start=trades.pairs(len(job.venue.papers)), floors=floors)
    return flow if _affordable(job, flow.pairs) else None


def _floors(rankings: Rankings, finished: list[int]) -> Ints:
    """Each paper's best panel among the authors who finish trading after its own.

    Any assignment that meets these floors is stable inside the article's model: the first member of
    a coalition to finish gains nothing from the others.
    """
    venue = rankings.venue
    turn = np.full(len(venue.reviewers) + 1, -1)  # the extra cell stands for NOBODY
    turn[finished] = np.arange(len(finished))
    turn[:-1][venue.papers_of.sizes == 0] = -1
    own, width = turn[venue.split(venue.authored)[1]], venue.widest_panel
    later = turn[rankings.head.reviewers] > own[:, None]
    slots = np.argsort(~later, axis=1, kind="stable")[:, :width]
    floors = np.full((len(venue.papers), width), NO_FLOOR, dtype=np.int64)
    known = later.sum(axis=1) >= width
    if known.any():
        floors[known] = np.take_along_axis(rankings.head.scores, slots, axis=1)[known]
    for paper in where(~known).tolist():
        best = rankings.best(ints([paper]), width, turn[:-1] > own[paper])
        if best.reviewers[0, -1] != NOBODY:
            floors[paper] = best.scores[0]
    return floors


def _affordable(job: Job, pairs: Ints) -> bool:
    return int(job.scores(pairs).sum()) >= job.least_total


def _descended(repair: Repair, result: _Proven, reserve: float = 0) -> _Proven:
    with result.job.clock.until(SCHEDULE.repair_ends - reserve):
        if result.alpha > STABLE:
            for pairs, bounds in repair.descend(result.alpha):
                result = replace(result, pairs=pairs, bounds=bounds)
    return result


def _repaired(job: Job, repair: Repair, *, compare: bool = True, reserve: float = 0) -> _Proven:
    """Repair the first assignment, and keep that instead wherever its α is proven to be as low."""
    first = _Proven.of(job, job.first.pairs)
    result = _descended(repair, first, reserve)
    ends = SCHEDULE.comparison_ends - (reserve if result.alpha > STABLE else 0)
    if result is first:
        return first
    if compare and result.alpha > STABLE:
        with job.clock.until(ends):
            result.bounds.narrow(job.clock, FIRST_EFFORT)
            alpha = min(result.alpha, UNBOUNDED)
            if first.bounds.decide(alpha, job.clock, FIRST_EFFORT) is not True:
                first.bounds.narrow(job.clock, FIRST_EFFORT)
    if first.alpha <= result.alpha:
        return first
    with job.clock.until(ends):
        for pairs in repair.postoptimise(result.pairs, result.alpha):
            result = result.replaced(pairs)
    return result


def _with_cuts(job: Job, cuts: CuttingPlanes, result: _Proven, removals_needed: int = 0) -> _Proven:
    """The least α and then the fewest changes, as far as cutting planes get in the time left."""
    removals_needed = max(removals_needed, job.removals(job.first.pairs))
    settled = result.alpha == STABLE and job.removals(result.pairs) <= removals_needed
    if settled and job.judge is job:
        return result
    with job.clock.until(SCHEDULE.comparison_ends):
        if job.clock.left() <= 0 or not cuts.applies:
            return result
        if job.judge is not job:
            result = _Proven.of(job, result.pairs, job.judge)
        for pairs, bounds in cuts.lower_alpha(result.bounds):
            result = replace(result, pairs=pairs, bounds=bounds)
        if result.alpha < UNBOUNDED:
            for improve in (cuts.fewer_changes, cuts.higher_total):
                for pairs, bounds in improve(result.pairs, result.alpha):
                    result = replace(result, pairs=pairs, bounds=bounds)
    return result


def _exchanged(job: Job, result: _Proven) -> _Proven:
    """With even loads, and no two papers that would both gain by exchanging reviewers."""
    result = result.balanced()
    if result.total >= job.best_total:
        return result
    with job.clock.until():
        while True:
            pairs = result.pairs
            while not np.array_equal(pairs, improved := exchanged(job, pairs)):
                pairs = improved
            if pairs is result.pairs:
                return result
            better = result.replaced(pairs)
            if better is result:  # with negative scores, raising a paper can raise α
                better = _exchanged_singly(result)
            if better is result:
                return result
            result = better.balanced()
    return result


def _exchanged_singly(result: _Proven) -> _Proven:
    def accepts(pairs: Ints) -> bool:
        nonlocal result
        result.job.clock.check()
        result = result.replaced(pairs)
        return result.pairs is pairs

    exchanged(result.job, result.pairs, accepts)
    return result


def _diagnosis(job: Job, impossible: bool, start_took: float) -> Diagnosis:
    """Try for stability without the chair's limits, and then with one more paper each."""
    found = Diagnosis(job.terms, impossible)
    if _UNTRIED & {*found.terms}:
        return found
    if impossible and found.terms:
        job.clock.say("Trying for stability without the limits")
        every_change = 0 if job.kept is None else len(job.kept)
        pairs, never = _trial(job, job.venue, every_change, None, start_took)
        if pairs is not None:
            return replace(found, stable_with=_limits_for(job, pairs))
        found = replace(found, terms=()) if never else found
    job.clock.say("Trying for stability with one more paper for each reviewer")
    venue, more = _with_one_more(job.venue, found)
    pairs, _ = _trial(job, venue, job.max_changes, job.max_loss, start_took)
    return found if pairs is None else more


def _reserve(job: Job, start_took: float) -> float:
    """The further share of the time limit that a trial gets, where it could then finish."""
    could_finish = start_took < _TRIAL_RESERVE * job.clock.limit and not _UNTRIED & {*job.terms}
    return _TRIAL_RESERVE if could_finish and is_full_under_rules(job) else 0


def _trial(
    job: Job, venue: Venue, max_changes: int, max_loss: float | None, start_took: float
) -> tuple[Ints | None, bool]:
    """A stable assignment under other settings, if one is found, and whether none exists.

    It has a clock of its own, as running out of that does not cut the match short.
    """
    limit = job.clock.limit
    share = _TRIAL_SHARE + _reserve(job, start_took)
    seconds = min(share * limit, job.clock.left() - (1 - _TRIALS_END) * limit)
    if seconds <= 0 or (seconds <= start_took and len(venue.papers) > CUTS.always_up_to):
        return None, False  # no clock can cut the first assignment short
    clock = Clock(seconds)
    outcome: tuple[Ints | None, bool] = None, False
    with clock.until(), suppress(NoSolutionError, GaveUpError):
        other = Job(
            venue,
            job.rankings.seed,
            clock,
            kept=job.kept,
            max_changes=max_changes,
            max_loss=max_loss,
            rankings=job.rankings,
        )
        cuts = CuttingPlanes(other, only_stable=True)
        result = _descended(Repair(other, other.first), _Proven.of(other, other.first.pairs))
        if result.alpha > STABLE or venue is job.venue:  # a limit should rise no more than it must
            result = _with_cuts(other, cuts, result)
        outcome = result.pairs if result.alpha == STABLE else None, cuts.refuted is not None
    if clock.stopped == "interrupted":
        job.clock.stopped = "interrupted"
    return outcome


def _limits_for(job: Job, pairs: Ints) -> dict[str, int]:
    """The limits that must rise to allow these pairs, and to what."""
    limits, total = {}, int(job.scores(pairs).sum())
    if job.removals(pairs) > job.most_removals:
        limits["max_changes"] = job.removals(pairs) - job.removals(job.first.pairs)
    if total < job.least_total:
        loss = Fraction(100 * (job.best_total - total), abs(job.best_total) or 1)
        if loss > 100 or not job.best_total:  # no limit is that high
            return {}
        limits["max_loss"] = math.ceil(loss)
    return limits


def _with_one_more(venue: Venue, found: Diagnosis) -> tuple[Venue, Diagnosis]:
    """The venue with one more paper for each reviewer, and the advice that leads to just that."""
    count = len(venue.reviewers)
    present = ~mask_of(venue.positions_of(venue.dropped), count)
    by_default = mask_of(venue.default_maximums, count)
    own = present & ~by_default & (venue.maximums > 0)
    maximums, settings = venue.maximums + own, {}
    if by_default.any():
        default = settings["max_papers_default"] = int(venue.maximums[by_default].min()) + 1
        maximums[by_default] = np.maximum(maximums[by_default], default)
    advice = replace(
        found, stable_with=settings, more_papers="in_files" if own.any() else "by_default"
    )
    return replace(venue, maximums=maximums), advice


def _solution(
    job: Job,
    result: _Proven,
    removals_needed: int = 0,
    least_alpha: Fraction = STABLE,
    diagnosis: Diagnosis | None = None,
) -> Solution:
    """The result with a note: how many changes made it stable, or why it is not."""
    if result.alpha == STABLE:
        removed = job.removals(result.pairs)
        changes = removed and removed - job.removals(job.first.pairs)
        notes = (
            [further_changes_note(changes, fewest=removed <= removals_needed)] if changes else []
        )
        return Solution(result.pairs, result.bounds, tuple(notes))
    diagnosis = diagnosis or Diagnosis(job.terms)
    finite = result.alpha < UNBOUNDED
    least = is_least(float(result.alpha) if finite else None, least_alpha)
    bound = rounded_up(result.alpha) if finite else None
    note = unstable_note(bound, job.clock.stopped, diagnosis, least=least)
    return Solution(result.pairs, result.bounds, (note,), least_alpha, diagnosis)
