"""Our two solvers: CoBRA as published, and CoBRAPlus, which keeps its promise at almost no cost.

Inside the article's model, CoBRAPlus solves a min-cost flow under *floors*: the least score of each
place on a panel, which keep CoBRA's guarantee. Outside it, both *repair* a first assignment by
local search. Wherever there are two results, the one with the lower proven α is returned.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cobra_matcher.assignment.b_matching import NO_FLOOR
from cobra_matcher.assignment.best_total import Flow, best_flow
from cobra_matcher.assignment.infeasibility import check_totals
from cobra_matcher.assignment.load_balancing import balance_loads
from cobra_matcher.model.arrays import Ints, ints, where
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.report.notes import further_changes_note, repair_note
from cobra_matcher.solvers.cobra import algorithm
from cobra_matcher.solvers.cobra.pra_ttc import pra_ttc
from cobra_matcher.solvers.job import Job, Solution
from cobra_matcher.solvers.local_search.parameters import SCHEDULE
from cobra_matcher.solvers.local_search.schedule import Repair, least_total
from cobra_matcher.stability.bisection import Bounds, rounded_up
from cobra_matcher.stability.decision import FIRST_EFFORT
from cobra_matcher.stability.thresholds import STABLE, UNBOUNDED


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
        return _solution(job, rival)
    repair = Repair(job, job.first)
    result = _repaired(job, repair)
    return _solution(job, rival if rival and rival.alpha < result.alpha else result, repair)


def cobra_plus(job: Job) -> Solution:
    """The lowest α first, then the worst-served paper, then the total."""
    if job.venue.authorship == "none":
        return Solution(job.first.pairs)
    check_totals(job.venue)
    floored = _within_floors(job)
    if not job.clock.limit:
        return Solution((floored or job.first).pairs)
    repair = Repair(job, job.first)
    result = _repaired(job, repair, compare=floored is None)
    if floored is not None:
        # The floors ask for more than stability needs, so repair often ends higher.
        sure = _Proven.of(job, floored.pairs)
        if (sure.alpha, -sure.total) < (result.alpha, -result.total):
            result, repair = sure, Repair(job, floored)
    with job.clock.until(SCHEDULE.lifting_ends):
        if result.alpha < UNBOUNDED:
            for pairs in repair.lift(result.pairs, result.alpha):
                result = result.replaced(job, pairs)
    return _solution(job, result, repair)


@dataclass(frozen=True)
class _Proven:
    """An assignment, and what is proven of its α."""

    pairs: Ints
    bounds: Bounds

    @staticmethod
    def of(job: Job, pairs: Ints) -> "_Proven":
        bounds = Bounds(job.rankings, job.scores(pairs))
        bounds.peel()
        return _Proven(pairs, bounds)

    def replaced(self, job: Job, pairs: Ints) -> "_Proven":
        """These pairs instead, if the auditor confirms that their α is as low."""
        bounds = job.proven(pairs, self.alpha)
        return _Proven(pairs, bounds) if bounds else self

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
    return int(job.scores(pairs).sum()) >= least_total(job)


def _repaired(job: Job, repair: Repair, *, compare: bool = True) -> _Proven:
    """Repair the first assignment, and keep that instead wherever its α is proven to be as low."""
    first = result = _Proven.of(job, job.first.pairs)
    with job.clock.until(SCHEDULE.repair_ends):
        if first.alpha > STABLE:
            for pairs, bounds in repair.descend(first.alpha):
                result = _Proven(pairs, bounds)
    if result is first:
        return first
    if compare and result.alpha > STABLE:
        with job.clock.until(SCHEDULE.comparison_ends):
            result.bounds.narrow(job.clock, FIRST_EFFORT)
            alpha = min(result.alpha, UNBOUNDED)
            if first.bounds.decide(alpha, job.clock, FIRST_EFFORT) is not True:
                first.bounds.narrow(job.clock, FIRST_EFFORT)
    if first.alpha <= result.alpha:
        return first
    with job.clock.until(SCHEDULE.comparison_ends):
        for pairs in repair.postoptimise(result.pairs, result.alpha):
            result = result.replaced(job, pairs)
    return result


def _solution(job: Job, result: _Proven, repair: Repair | None = None) -> Solution:
    notes: tuple[str, ...] = () if result.alpha == STABLE else (_shortfall(job, result.alpha),)
    if repair and result.alpha == STABLE:
        notes = _change_notes(job, result.pairs, repair.removals_needed)
    return Solution(balance_loads(job.choices, result.pairs, job.kept), result.bounds, notes)


def _change_notes(job: Job, pairs: Ints, removals_needed: int) -> tuple[str, ...]:
    """How many changes made the assignment stable. "Fewest" is said only where it is proven."""
    forced, removed = job.removals(job.first.pairs), job.removals(pairs)
    if removed == forced:
        return ()
    return (further_changes_note(removed - forced, fewest=removed <= removals_needed),)


def _shortfall(job: Job, alpha: Fraction) -> str:
    """What repair reached, and why it stopped there."""
    terms = {
        "keep": job.kept is not None,
        "max_loss": job.max_loss is not None,
        "lottery": bool(job.venue.limits),
    }
    bound = rounded_up(alpha) if alpha < UNBOUNDED else None
    return repair_note(bound, job.clock.stopped, [term for term, given in terms.items() if given])
