"""A cutting-plane method for the least α, with lazy constraints on CP-SAT.

A coalition that blocks one assignment gives a *cut* that holds for all: to keep α at a target, one
of its members must score so well that its offer gains her no more than that. The *master problem*
is the best valid assignment within the chair's terms and the cuts so far. The auditor either proves
its α or finds new cuts. A master with no solution proves that no assignment has that α.

The objective and the LP lead the master to assignments that need few cuts. Once that finds nothing,
any assignment will do: clause learning alone is several times quicker near the least α. The total
is then recovered at the end.

An offer does not depend on the target, so bisection on α keeps every cut. Each round cuts off the
master's solution for good, so the method ends. On large venues its effort ends first.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cobra_matcher.model.arrays import Ints, contains, ints, union, where
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.solvers.job import Job
from cobra_matcher.stability.bisection import Bounds, between
from cobra_matcher.stability.certificate import Deviation, closed_part
from cobra_matcher.stability.decision import FIRST_EFFORT
from cobra_matcher.stability.greedy import greedy_coalition
from cobra_matcher.stability.peeling import peel
from cobra_matcher.stability.thresholds import STABLE, UNBOUNDED, Thresholds

if TYPE_CHECKING:
    from cobra_matcher.assignment.cpsat_model import AssignmentModel, ScoreBound


@dataclass(frozen=True)
class CutParameters:
    """How far the method goes. A unit of effort is about a second, counted and not timed."""

    always_up_to: int = 12  # papers. Only the clock stops the method on such a venue.
    most_papers: int = 500
    most_pairs: int = 12_000  # that are free
    effort_share: float = 0.1  # of the time limit, for each target
    first_effort: float = 0.05  # of one solve of the master, in CP-SAT's deterministic time
    growth: int = 4  # of that, when it finds nothing
    guided_effort: float = 0.5  # on a larger venue, the most for one solve with the LP
    recovering_effort: float = 1.5  # for each step to a higher total
    cuts_per_round: int = 8
    # What a unit of effort pays for.
    deterministic_time: float = 0.5  # of CP-SAT
    rounds: int = 20
    pairs_loaded: int = 30_000


CUTS = CutParameters()
_DECIMALS = 10_000  # of a target, as of every bound that is shown

Offers = tuple[tuple[tuple[int, ...], int], ...]  # each member's leaving papers, and their total


class _Attempt(NamedTuple):
    found: tuple[Ints, Bounds] | None
    refuted: bool  # it is proven that there is none


class CuttingPlanes:
    """The cuts of one job, and what they have proven within its terms."""

    def __init__(self, job: Job, *, only_stable: bool = False) -> None:
        self._job, self._only_stable = job, only_stable
        self._cuts: dict[Offers, None] = {}  # a set that keeps its order
        self._is_small = (job.venue.demands > 0).sum() <= CUTS.always_up_to
        self._guided = True  # by the objective and the LP
        self._total_set_aside = False  # in an assignment that was found
        self.refuted: Fraction | None = None  # every assignment has a higher α
        self.removals_needed = 0  # of kept pairs, at the α that `fewer_changes` was given

    @property
    def applies(self) -> bool:
        """Whether the venue is small enough to try."""
        return self._pairs is not None

    @property
    def _rankings(self) -> Rankings:
        return self._job.judge.rankings

    def lower_alpha(self, bounds: Bounds) -> Iterator[tuple[Ints, Bounds]]:
        """Assignments with an ever lower α than these bounds show, down to the least."""
        self._narrow(bounds)
        tries = 0
        while (alpha := self._next_target(bounds.upper, tries)) is not None:
            self._job.clock.say(f"Cutting planes: {bounds}, seeking a lower α")
            self._separate(bounds, alpha)
            found, refuted = self._solve(alpha, self._job.most_removals)
            tries += 1
            if refuted:
                self.refuted = alpha
            elif found:
                pairs, bounds = found
                yield pairs, bounds
                self._narrow(bounds)
            else:
                return

    def fewer_changes(self, pairs: Ints, alpha: Fraction) -> Iterator[tuple[Ints, Bounds]]:
        """Assignments with this α that remove ever fewer kept pairs, down to the fewest."""
        job = self._job
        while (removals := job.removals(pairs)) > job.removals(job.first.pairs):
            job.clock.say("Cutting planes: seeking fewer changes")
            found, refuted = self._solve(alpha, removals - 1)
            if not found:
                self.removals_needed = removals if refuted else 0
                return
            pairs = found[0]
            yield found

    def higher_total(self, pairs: Ints, alpha: Fraction) -> Iterator[tuple[Ints, Bounds]]:
        """Assignments with this α and no more changes, that recover a total that was set aside."""
        job = self._job
        while self._total_set_aside:
            job.clock.say("Cutting planes: seeking a higher total")
            found = self._solve(alpha, job.removals(pairs), int(job.scores(pairs).sum())).found
            if not found:
                return
            pairs = found[0]
            yield found

    def _next_target(self, upper: Fraction, tries: int) -> Fraction | None:
        """Stability first. Then just below the best α, which is often the least, or halfway."""
        if self.refuted is None:
            return STABLE if upper > STABLE else None
        below = UNBOUNDED
        if upper <= UNBOUNDED:
            below = Fraction(math.ceil(upper * _DECIMALS) - 1, _DECIMALS)
        if below <= self.refuted or self._only_stable:
            return None
        halfway = between(self.refuted, upper)
        return halfway if halfway and (tries % 2 == 0 or upper == UNBOUNDED) else below

    def _solve(self, alpha: Fraction, most_removals: int, above: int | None = None) -> _Attempt:
        """Seek an assignment with at most this α, by rounds of the master and the auditor.

        With a total to be `above`, it seeks the best, and the effort is bounded on any venue.
        """
        job, master = self._job, self._master(most_removals, above)
        budget = math.inf if self._is_small else CUTS.effort_share * job.clock.limit
        budget = budget if above is None else min(budget, CUTS.recovering_effort)
        round_effort = 1 / CUTS.rounds + len(master.pairs) / CUTS.pairs_loaded
        effort, known = CUTS.first_effort, 0
        while budget > 0:
            job.clock.check()
            for offers in list(self._cuts)[known:]:
                master.require_any(_answers(offers, alpha))
            known = len(self._cuts)
            allowed = min(effort, budget * CUTS.deterministic_time)
            result = master.solve(
                allowed, job.clock, with_lp=self._guided, presolve=not self._guided
            )
            budget -= round_effort + result.effort / CUTS.deterministic_time
            if result.pairs is None and result.proven:
                return _Attempt(None, True)
            if result.pairs is None:
                if not result.effort:  # the model's sums are too large
                    break
                effort *= CUTS.growth
                if self._guided and (self._is_small or effort > CUTS.guided_effort):
                    self._guided = False
                    master, known = self._master(most_removals, above), 0
                continue
            bounds = Bounds(self._rankings, job.scores(result.pairs))
            if self._is_small:
                bounds.insist(alpha, job.clock)
            else:
                bounds.decide(alpha, job.clock, FIRST_EFFORT)
            if bounds.upper <= alpha:
                self._total_set_aside = not self._guided
                return _Attempt((result.pairs, bounds), False)
            self._separate(bounds, alpha)
            if len(self._cuts) == known:  # the auditor cannot tell
                break
        job.clock.check()
        return _Attempt(None, False)

    def _separate(self, bounds: Bounds, alpha: Fraction) -> None:
        """Add the cut of the auditor's coalition, and of others that come easily."""
        venue, found = self._rankings.venue, bounds.coalition
        if found is None:
            return
        thresholds = Thresholds.at(venue, bounds.old, alpha)
        within = np.ones(len(venue.papers), dtype=bool)
        for _ in range(CUTS.cuts_per_round):
            self._cuts[self._offers(found)] = None
            # The master is likely to answer with the paper that has the least to gain.
            gains = (venue.paper_scores(found.pairs) - thresholds.to_beat)[found.papers]
            within[found.papers[gains.argmin()]] = False
            remains = peel(self._rankings, thresholds, within)
            other = greedy_coalition(self._rankings, thresholds, remains, self._job.clock)
            if other is None:
                return
            found = closed_part(venue, bounds.old, other)

    def _offers(self, found: Deviation) -> Offers:
        papers_of = self._rankings.venue.papers_of
        leaving = set(found.papers.tolist())
        offers = {
            (tuple(paper for paper in papers_of[member].tolist() if paper in leaving), new)
            for member, (_, new) in found.totals.items()
        }
        return tuple(sorted(offers))

    def _narrow(self, bounds: Bounds) -> None:
        bounds.peel()
        bounds.narrow(self._job.clock, *(() if self._is_small else (FIRST_EFFORT,)))

    def _master(self, most_removals: int, above: int | None) -> "AssignmentModel":
        """The most kept pairs and then the best total, within the chair's terms."""
        from cobra_matcher.assignment.cpsat_model import AssignmentModel  # loads CP-SAT

        job, pairs = self._job, self._pairs
        assert pairs is not None
        venue, kept = job.venue, ints() if job.kept is None else job.kept
        master = AssignmentModel(venue, pairs, fixed=self._fixed)
        scores, is_kept = venue.scores.of(pairs), ints(contains(kept, pairs))
        if most_removals < len(kept):
            master.require(is_kept, above=len(kept) - most_removals - 1)
        least = job.least_total if above is None else above + 1
        if least > -math.inf:
            master.require(scores, above=int(least) - int(venue.forced_scores.sum()) - 1)
        if self._guided or above is not None:
            reward = 2 * int(venue.open_demands.sum()) * int(np.abs(scores).max(initial=0)) + 1
            master.maximise(scores + min(reward, 1 << 61) * is_kept)
        return master

    @cached_property
    def _fixed(self) -> Ints:
        """The kept pairs, where none of them may go."""
        job = self._job
        return ints() if job.kept is None or job.most_removals else job.kept

    @cached_property
    def _pairs(self) -> Ints | None:
        """Every pair that an assignment could have, unless they are too many."""
        venue = self._job.venue
        if len(venue.papers) > CUTS.most_papers and not self._is_small:
            return None
        from cobra_matcher.assignment.side_constraints.infeasibility import every_pair

        papers = where(venue.open_demands > venue.panel_sizes(self._fixed))
        most = len(papers) * len(venue.reviewers) if self._is_small else CUTS.most_pairs
        free = every_pair(self._job.choices, papers, most)
        return None if free is None else union(free, self._fixed)


def _answers(offers: Offers, alpha: Fraction) -> Iterator["ScoreBound"]:
    """The ways in which a member gains at most α, which is when old + (α − 1) · |old| ≥ new.

    That holds if α · old or (2 − α) · old reaches the offer. From α = 2 on, a score that is
    negative enough does it too, as a gain is measured against its size.
    """
    for papers, new in offers:
        if new > 0:
            yield papers, 1, math.ceil(new / alpha)
            if alpha > 2:
                yield papers, -1, math.ceil(new / (alpha - 2))
        elif alpha < 2:
            yield papers, 1, math.ceil(new / (2 - alpha))
        else:  # no gain up to 0 has a factor above 2
            yield papers, 1, 0
            yield papers, -1, 0
