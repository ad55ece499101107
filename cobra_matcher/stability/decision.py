"""One question, put to each search in turn: does a coalition gain more than α?"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from cobra_matcher.model.rankings import Rankings
from cobra_matcher.optim.clock import Clock
from cobra_matcher.stability.certificate import UNKNOWN, Answer
from cobra_matcher.stability.greedy import ration
from cobra_matcher.stability.peeling import Remains
from cobra_matcher.stability.search import search
from cobra_matcher.stability.thresholds import Thresholds

if TYPE_CHECKING:
    from cobra_matcher.stability.branch_and_price.diving import Dive

FIRST_EFFORT = 0.25
# Where the linear program can serve, it settles far more than CP-SAT, and gets more of the effort.
_DIVE_WEIGHT, _CP_SAT_WEIGHT = 6, 0.1
_SPARSE_WEIGHT = 1  # CP-SAT's, where most pairs score 0. There it goes first.
_CP_SAT_FROM = 1.0  # the effort at which CP-SAT joins a dive that is still under way
_DIVABLE = 300  # hopeful papers, at an effort of up to 1. More effort allows more.
_DIVE_FOR_LARGEST = 4.0
# CP-SAT's searches for a larger coalition, as (effort, with its LP, steered by the gain).
# Each succeeds where the others stall.
_WAYS_TO_GROW = ((1.5, True, False), (1.5, True, True), (0.5, False, False))
_GROWABLE = 1000  # with more people left, only the first way is worth its time


def decide(
    rankings: Rankings, bars: Thresholds, remains: Remains, clock: Clock, effort: float
) -> Answer:
    """A witness among what peeling left, a proof that there is none, or neither."""
    return Question(rankings, bars, remains).ask(clock, effort)


class Question:
    """Whether a coalition beats these bars. Asked again, it builds on its earlier work."""

    def __init__(self, rankings: Rankings, bars: Thresholds, remains: Remains) -> None:
        self._posed: tuple[Rankings, Thresholds, Remains] = rankings, bars, remains
        self._remains = remains
        self._rationed = False
        self._dive: Dive | None = None

    @property
    def resumable(self) -> bool:
        """Whether most of the effort that it has had still counts when it is asked again."""
        return self._dive is not None

    def ask(self, clock: Clock, effort: float) -> Answer:
        """A witness, a proof that there is none, or neither."""
        if not self._remains:
            return Answer(None, True)
        if not self._rationed and (witness := ration(*self._posed, clock)):
            return Answer(witness, False)
        self._rationed = True
        self._dive = dive = self._dive or self._new_dive(clock, effort)
        if dive is None:
            return self._search(clock, effort, 1)
        if dive.is_sparse and (answer := self._search(clock, effort, _SPARSE_WEIGHT)).settled:
            return answer
        answer = dive.run(clock, effort * _DIVE_WEIGHT)
        if answer.settled or dive.is_sparse or (dive.can_settle and effort < _CP_SAT_FROM):
            return answer
        return self._search(clock, effort, _CP_SAT_WEIGHT)

    def _search(self, clock: Clock, effort: float, weight: float) -> Answer:
        """CP-SAT. Clause learning alone is quickest at first, but only its LP sees a shortage."""
        for with_lp in (True, False) if effort > FIRST_EFFORT else (False,):
            answer = search(*self._posed, clock, effort * weight, with_lp=with_lp, by_gain=with_lp)
            if answer.settled:
                return answer
        return UNKNOWN

    def larger(self, size: int, clock: Clock) -> Iterator[Answer]:
        """Ever larger coalitions than `size`, with a fixed effort. The last may be proven."""
        people = int(self._remains.people.sum())
        dive, effort = self._new_dive(clock, _DIVE_FOR_LARGEST), _DIVE_FOR_LARGEST
        while dive and (answer := dive.run(clock, effort, size)).settled:
            yield answer
            if not answer.coalition:
                return
            size, effort = len(answer.coalition.totals), dive.effort_left
        for effort, with_lp, by_gain in _WAYS_TO_GROW[: 1 if people > _GROWABLE else None]:
            answer = Answer(None, True)
            if size < people:
                answer = search(
                    *self._posed, clock, effort, larger_than=size, with_lp=with_lp, by_gain=by_gain
                )
            yield answer
            if answer.proven:
                return
            size = len(answer.coalition.totals) if answer.coalition else size
            clock.check(0.01)

    def _new_dive(self, clock: Clock, effort: float) -> "Dive | None":
        if self._remains.papers.sum() > _DIVABLE * max(effort, 1):
            return None
        from cobra_matcher.stability.branch_and_price.diving import Dive  # HiGHS is slow to import

        return Dive.of(*self._posed, clock)
