"""The decision problem "does a coalition gain more than α?", put to a portfolio of searches.

The greedy heuristic goes first, and then branch-and-price and CP-SAT share a budget of effort. Two
searches build on the answer: one for the largest coalition, and a deletion filter for a small one.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from cobra_matcher.model.arrays import Ints, ints, mask_of, where
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.optim.clock import Clock
from cobra_matcher.stability.certificate import UNKNOWN, Answer, Deviation, closed_part
from cobra_matcher.stability.greedy import greedy_coalition
from cobra_matcher.stability.parameters import DECISION, SIZE
from cobra_matcher.stability.peeling import Remains, peel, written_by
from cobra_matcher.stability.thresholds import STABLE, Thresholds

if TYPE_CHECKING:
    from cobra_matcher.stability.branch_and_price import BranchAndPrice

FIRST_EFFORT = 0.25  # of a first try at one α. Callers state their budgets in multiples of it.


def decide(
    rankings: Rankings, thresholds: Thresholds, remains: Remains, clock: Clock, effort: float
) -> Answer:
    """A witness among what peeling left, a proof that there is none, or neither."""
    return Decision(rankings, thresholds, remains).run(clock, effort)


class Decision:
    """Whether a coalition beats these thresholds. Run again, it builds on its earlier work."""

    def __init__(self, rankings: Rankings, thresholds: Thresholds, remains: Remains) -> None:
        self._problem: tuple[Rankings, Thresholds, Remains] = rankings, thresholds, remains
        self._remains = remains
        self._greedy_failed = False
        self._tree: BranchAndPrice | None = None

    @property
    def resumable(self) -> bool:
        """Whether most of the effort that it has had still counts when it is run again."""
        return self._tree is not None

    def run(self, clock: Clock, effort: float) -> Answer:
        """A witness, a proof that there is none, or neither."""
        if not self._remains:
            return Answer(None, True)
        if not self._greedy_failed and (witness := greedy_coalition(*self._problem, clock)):
            return Answer(witness, False)
        self._greedy_failed = True
        self._tree = tree = self._tree or self._new_tree(clock, effort)
        if tree is None:
            return self._decide_by_cpsat(clock, effort)
        if tree.is_sparse and (answer := self._decide_by_cpsat(clock, effort)).settled:
            return answer
        answer = tree.run(clock, effort * DECISION.branch_and_price_weight)
        too_early = tree.can_settle and effort < DECISION.cpsat_joins_at
        if answer.settled or tree.is_sparse or too_early:
            return answer
        return self._decide_by_cpsat(clock, effort, DECISION.cpsat_weight)

    def _decide_by_cpsat(self, clock: Clock, effort: float, weight: float = 1) -> Answer:
        """CP-SAT. Clause learning alone is quickest at first, but only its LP sees a shortage."""
        for with_lp in (True, False) if effort > FIRST_EFFORT else (False,):
            answer = self._cpsat(clock, effort * weight, with_lp, by_gain=with_lp)
            if answer.settled:
                return answer
        return UNKNOWN

    def larger(self, size: int, clock: Clock) -> Iterator[Answer]:
        """Ever larger coalitions than `size`, with a fixed effort. The last may be proven."""
        people = int(self._remains.people.sum())
        tree, effort = self._new_tree(clock, SIZE.largest_effort), SIZE.largest_effort
        while tree and (answer := tree.run(clock, effort, size)).settled:
            yield answer
            if not answer.coalition:
                return
            size, effort = len(answer.coalition.totals), tree.effort_left
        tries = SIZE.largest_tries[: 1 if people > SIZE.all_tries_up_to else None]
        for effort, with_lp, by_gain in tries:
            answer = Answer(None, True)
            if size < people:
                answer = self._cpsat(clock, effort, with_lp, by_gain, larger_than=size)
            yield answer
            if answer.proven:
                return
            size = len(answer.coalition.totals) if answer.coalition else size
            clock.check(DECISION.least_seconds)

    def _cpsat(
        self,
        clock: Clock,
        effort: float,
        with_lp: bool,
        by_gain: bool,
        larger_than: int | None = None,
    ) -> Answer:
        clock.check()
        from cobra_matcher.stability.cpsat_model import cpsat_coalition  # loads CP-SAT

        return cpsat_coalition(
            *self._problem, clock, effort, with_lp=with_lp, by_gain=by_gain, larger_than=larger_than
        )

    def _new_tree(self, clock: Clock, effort: float) -> "BranchAndPrice | None":
        if self._remains.papers.sum() > DECISION.branch_and_price_papers * max(effort, 1):
            return None
        from cobra_matcher.stability.branch_and_price import BranchAndPrice  # loads HiGHS

        return BranchAndPrice.of(*self._problem, clock)


def shrunk(
    rankings: Rankings, old: Ints, found: Deviation, clock: Clock, *, keep_factor: bool
) -> Iterator[Deviation]:
    """Ever smaller coalitions among these members, until none can be spared or effort runs out.

    It deletes a batch of members, and asks whether the rest can still leave, with any of their
    papers and any panels. The batch halves when they cannot. One member who cannot be spared is
    not tried again, as no smaller coalition could spare her either.
    """
    venue, random = rankings.venue, np.random.default_rng(rankings.seed)
    thresholds = Thresholds.at(venue, old, found.alpha if keep_factor else STABLE, or_equal=True)
    members = mask_of(ints(list(found.totals)), len(venue.reviewers))
    needed, batch, effort = np.zeros_like(members), len(found.totals), SIZE.shrinking_effort
    while effort > 0 and len(untried := where(members & ~needed)):
        clock.check()
        batch = max(1, min(batch, len(untried) // 2))
        deleted = random.choice(untried, batch, replace=False)
        papers = written_by(venue, members & ~mask_of(deleted, len(members)))
        remains = peel(rankings, thresholds, papers)
        answer = decide(rankings, thresholds, remains, clock, SIZE.effort_per_deletion)
        rounds, peeled = 1 + remains.rounds, int(papers.sum())
        effort -= rounds / SIZE.peeling_rounds + peeled / SIZE.papers_peeled
        effort -= bool(remains) / SIZE.searches
        if answer.coalition:
            found = closed_part(venue, old, answer.coalition)
            members, batch = mask_of(ints(list(found.totals)), len(members)), 2 * batch
            if keep_factor:
                thresholds = Thresholds.at(venue, old, found.alpha, or_equal=True)
            yield found
        else:
            needed[deleted] |= batch == 1
            batch //= 2
