"""Dive into the linear program: fix what it leans to, and go back when a branch is refuted.

It settles who leaves first, and then who reviews what. A search that has refuted every branch has
proven that there is no coalition.
"""

from dataclasses import replace

import numpy as np

from cobra_matcher.model.arrays import where
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock
from cobra_matcher.stability.branch_and_price.relaxation import Relaxation, Variable
from cobra_matcher.stability.certificate import Answer, Deviation, NotBlockingError, recheck
from cobra_matcher.stability.peeling import Remains, peel
from cobra_matcher.stability.scope import Scope, scope_of
from cobra_matcher.stability.thresholds import Thresholds

_MOST_PAIRS = 200_000
_NEARLY_WHOLE = 3e-3
_LIKELY, _FIXED_AT_ONCE = 0.9, 10


class Dive:
    """The search for one question. It can be run again, and goes on where it stopped."""

    def __init__(self, venue: Venue, bars: Thresholds, scope: Scope, *, complete: bool) -> None:
        self._venue, self._old, self._scope = venue, bars.old, scope
        self._program = Relaxation(venue, bars, scope)
        self._path: list[tuple[Variable, int]] = []
        self._untried: list[list[tuple[Variable, int]]] = []  # the other side of each choice
        self._complete = complete  # no coalition is out of scope, and no branch was passed over
        self._ended = False
        # With mostly zeros, very many panels tie, and the program has little to lean to.
        self.is_sparse = 2 * np.count_nonzero(venue.scores.of(scope.pairs)) < len(scope.pairs)

    @staticmethod
    def of(rankings: Rankings, bars: Thresholds, remains: Remains, clock: Clock) -> "Dive | None":
        """A search among what peeling left, or None where this kind of search cannot serve."""
        complete = not bars.tied.any()
        if not complete:  # a tied paper may leave with a losing panel, which has no column
            remains = peel(rankings, bars, remains.papers & ~bars.tied)
            bars = replace(bars, tied=np.zeros_like(bars.tied))
        scope = scope_of(rankings, bars, remains, clock, _MOST_PAIRS) if remains else None
        scope = scope and scope.listing_zeros(rankings, where(scope.padded), _MOST_PAIRS)
        return Dive(rankings.venue, bars, scope, complete=complete) if scope else None

    def run(self, clock: Clock, effort: float, larger_than: int = 0) -> Answer:
        """A coalition of more than `larger_than` members. That number may only grow."""
        self._program.allow(effort)
        while not self._ended:
            outcome = self._program.solve(larger_than + 1, clock)
            if outcome == "paused":
                break
            if outcome == "solved":
                if variables := self._nearly_chosen():
                    for variable in variables:
                        self._untried.append([*self._path, (variable, 0)])
                        self._path.append((variable, 1))
                        self._program.fix(variable, 1)
                    continue
                if (witness := self._witness()) and len(witness.totals) > larger_than:
                    return Answer(witness, False)
            self._complete &= outcome == "refuted"
            self._go_on_elsewhere()
        return Answer(None, self._ended and self._complete)

    @property
    def effort_left(self) -> float:
        """What the last run did not need."""
        return self._program.effort_left

    @property
    def can_settle(self) -> bool:
        """Whether more effort is sure to bring an answer."""
        return self._complete and not self._ended

    def _nearly_chosen(self) -> list[Variable]:
        """The largest fractional switches or, when those are whole, pairs. The largest is last."""
        for is_pair, values in ((False, self._program.switches), (True, self._program.used)):
            fractional = values * ((values > _NEARLY_WHOLE) & (values < 1 - _NEARLY_WHOLE))
            if fractional.any():
                largest, *others = np.argsort(-fractional, kind="stable")[:_FIXED_AT_ONCE].tolist()
                likely = [position for position in others if fractional[position] > _LIKELY]
                return [Variable(is_pair, position) for position in (*likely, largest)]
        return []

    def _witness(self) -> Deviation | None:
        papers, pairs = self._scope.papers, self._scope.pairs
        leaving = papers[self._program.switches[: len(papers)] > 0.5]
        try:
            return recheck(self._venue, self._old, leaving, pairs[self._program.used > 0.5])
        except NotBlockingError:  # floating point may mislead, so here that is no bug
            return None

    def _go_on_elsewhere(self) -> None:
        """Reverse the last choice. Where both sides failed, reverse the earliest one instead.

        A bad early choice can hide a great many dead ends, so trying them in order finds little.
        """
        self._ended = not self._untried
        if self._ended:
            return
        dead_end = self._path[-1][1] == 0
        earliest = min(range(len(self._untried)), key=lambda i: len(self._untried[i]))
        path = self._untried.pop(earliest if dead_end else -1)
        for variable, _ in self._path:
            self._program.fix(variable, None)
        for choice in path:
            self._program.fix(*choice)
        self._path = path
