"""Bisection on one assignment's α, between proven bounds.

A witness lifts the lower bound to its own factor. An empty peeling or a search's proof lowers the
upper bound, and leaves its `order` as the certificate. Nothing else moves either. An α that stays
undecided is *hard*: bisection goes on at both sides of it, and comes back with more effort.
"""

import math
from fractions import Fraction

import numpy as np

from cobra_matcher.model.arrays import Bools, Ints
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.optim.clock import Clock
from cobra_matcher.stability.certificate import Deviation, closed_part
from cobra_matcher.stability.decision import FIRST_EFFORT, Decision, shrunk
from cobra_matcher.stability.greedy import greedy_coalition
from cobra_matcher.stability.order import Order, verify
from cobra_matcher.stability.parameters import BISECTION
from cobra_matcher.stability.peeling import Remains, peel
from cobra_matcher.stability.thresholds import STABLE, UNBOUNDED, Thresholds

UNPROVEN = 2 * UNBOUNDED  # as an upper bound; UNBOUNDED itself says only that α is finite


class Bounds:
    """What is known of the α of an assignment whose papers score `old`."""

    def __init__(self, rankings: Rankings, old: Ints) -> None:
        self._rankings, self.old = rankings, old.copy()
        self._order = Order(UNPROVEN, np.zeros((0, 2), dtype=np.int64), complete=False)
        self.coalition: Deviation | None = None  # the witness with the highest factor
        self.smallest: Deviation | None = None
        self.largest: Deviation | None = None
        self.largest_proven = False
        self._remaining: dict[Fraction, Bools] = {}  # the papers that peeling left at each α
        self._steps: dict[Fraction, Ints] = {}  # and how it ruled out the others
        self._open: dict[Fraction, Decision] = {}  # the questions that were too hard so far
        self._tried: dict[Fraction, float] = {}  # the most effort that each α had in vain

    @property
    def lower(self) -> Fraction:
        """The factor of the best coalition found."""
        return self.coalition.alpha if self.coalition else STABLE

    @property
    def order(self) -> Order:
        """The certificate of the upper bound."""
        return self._order

    @property
    def upper(self) -> Fraction:
        """The least α that is proven to be enough."""
        return self._order.alpha

    @property
    def decided(self) -> bool:
        """Whether there is a verdict."""
        return self.coalition is not None or self.upper == STABLE

    def __str__(self) -> str:
        if self.lower == UNBOUNDED:
            return "α is unbounded"
        lower = f"{math.floor(self.lower * 10_000) / 10_000:.4f} ≤ α"
        return lower if self.upper >= UNBOUNDED else f"{lower} ≤ {rounded_up(self.upper)}"

    def are_about(self, rankings: Rankings, old: Ints) -> bool:
        """Whether these are the bounds of an assignment with these scores, in this venue."""
        return rankings is self._rankings and np.array_equal(old, self.old)

    def verify(self) -> None:
        """Check the certificate of the upper bound."""
        if self.upper < UNPROVEN:
            verify(self._rankings, self.old, self._order)

    def confirm(self, alpha: Fraction, clock: Clock) -> bool:
        """Try to prove an α that a solver expects. Only a search needs time on the clock."""
        self.peel_at(alpha)
        return self.upper <= alpha or self.decide(alpha, clock, FIRST_EFFORT) is False

    def peel(self) -> None:
        """Lower the upper bound as far as peeling alone can."""
        if self.upper > STABLE and not self._remaining:
            self.peel_at(STABLE)
        while True:
            failed = max((alpha for alpha in self._remaining if alpha < self.upper), default=None)
            alpha = None if failed is None else between(failed, self.upper)
            if alpha is None:
                return
            self.peel_at(alpha)

    def peel_at(self, alpha: Fraction) -> tuple[Thresholds, Remains]:
        """Peel at one α, from what a lower one left."""
        thresholds = Thresholds.at(self._rankings.venue, self.old, alpha)
        below = max((known for known in self._remaining if known <= alpha), default=None)
        remains = peel(self._rankings, thresholds, self._remaining[below] if below else None)
        steps = np.concatenate([self._steps[below], remains.steps]) if below else remains.steps
        if remains:
            self._remaining[alpha], self._steps[alpha] = remains.papers, steps
        elif alpha <= self.upper:
            self._order = Order(alpha, steps)
        return thresholds, remains

    def decide(self, alpha: Fraction, clock: Clock, effort: float) -> bool | None:
        """Does a coalition gain more than `alpha`? None when this effort cannot tell."""
        if self.lower > alpha or self.lower == UNBOUNDED:
            return True
        if self.upper <= alpha:
            return False
        if self._tried.get(alpha, 0) >= effort:
            return None
        clock.check()
        self._open = {at: own for at, own in self._open.items() if self.lower <= at < self.upper}
        if alpha not in self._open:
            self._open[alpha] = Decision(self._rankings, *self.peel_at(alpha))
        found, proven = self._open[alpha].run(clock, effort)
        if found:
            self._record(found)
            return True
        if proven:
            if alpha < self.upper:  # else peeling was enough
                self._order = Order(alpha, self._steps[alpha], complete=False)
            return False
        self._tried[alpha] = effort
        return None

    def insist(self, alpha: Fraction, clock: Clock) -> None:
        """Ask with ever more effort until there is an answer."""
        effort = FIRST_EFFORT
        while self.decide(alpha, clock, effort) is None and effort < BISECTION.last_effort:
            effort *= BISECTION.growth

    def narrow(self, clock: Clock, most_effort: float = BISECTION.last_effort) -> None:
        """Bisect to the tolerance. Where a question is too hard, work on each side of it."""
        effort, hard = FIRST_EFFORT, list[Fraction]()
        while self.lower != UNBOUNDED and effort <= most_effort:
            clock.say(f"Auditing: {self}")
            hard = [alpha for alpha in hard if self.lower <= alpha < self.upper]
            alpha = self._next_alpha(hard, effort)
            if alpha is None and not hard:
                # Where nothing was hard, close the last gap too. Small venues get their exact α.
                if self._tried or not self.decide(self.lower, clock, FIRST_EFFORT):
                    return
            elif alpha is None:
                resumable = all(self._open[at].resumable for at in hard)
                effort *= BISECTION.resumed_growth if resumable else BISECTION.growth
                hard = []
            elif self.decide(alpha, clock, effort) is None:
                hard.append(alpha)

    def find_large(self, clock: Clock) -> None:
        """Look for a large coalition, quickly."""
        if self.upper > STABLE:
            clock.check()
            if found := greedy_coalition(self._rankings, *self.peel_at(STABLE), clock):
                self._record(found)

    def find_largest(self, clock: Clock) -> None:
        """Look for the blocking coalition with the most members, with a fixed effort."""
        if self.largest is None:
            return
        clock.check()
        clock.say(f"Looking for the largest coalition: {self}")
        decision = Decision(self._rankings, *self.peel_at(STABLE))
        for found, proven in decision.larger(len(self.largest.totals), clock):
            if found:
                self._record(found)
            self.largest_proven = proven

    def shrink(self, clock: Clock) -> None:
        """Make the best witness smaller at the same factor, and then the smallest at any."""
        if self.coalition is None:
            return
        clock.say(f"Looking for a small coalition: {self}")
        for found in shrunk(self._rankings, self.old, self.coalition, clock, keep_factor=True):
            self._record(found)
        assert self.smallest is not None
        for found in shrunk(self._rankings, self.old, self.smallest, clock, keep_factor=False):
            self._record(found)

    def _next_alpha(self, hard: list[Fraction], effort: float) -> Fraction | None:
        alpha = self._beside(hard) if hard else self._near_the_middle()
        # Ask for the verdict once the bounds are narrow, or first where questions are hard.
        if (alpha is None or effort > FIRST_EFFORT) and not self.decided and STABLE not in hard:
            return STABLE
        return alpha

    def _near_the_middle(self) -> Fraction | None:
        """A question that was begun is cheaper than a new one."""
        middle = between(self.lower, self.upper)
        if middle is None:
            return None
        begun = [alpha for alpha in self._open if self.lower < alpha < self.upper]
        return min(begun, key=lambda alpha: abs(alpha - middle), default=middle)

    def _beside(self, hard: list[Fraction]) -> Fraction | None:
        """Little is gained by probing close to a question that was too hard."""
        spread = max(hard) - min(hard)
        resumable = all(self._open[at].resumable for at in hard)
        # Two tree searches near the upper bound are better resumed than joined by a third.
        if resumable and self.decided and self.upper - max(hard) < BISECTION.near_upper * spread:
            return None
        gaps = [(self.lower, min(hard)), (max(hard), self.upper)]
        wide = [(low, high) for low, high in gaps if high - low > spread / 2]
        return next(filter(None, (between(*gap) for gap in wide)), None)

    def _record(self, found: Deviation) -> None:
        """A part of a coalition that can leave by itself may gain more than the whole."""
        for witness in (found, closed_part(self._rankings.venue, self.old, found)):
            size = len(witness.totals)
            if self.largest is None or size > len(self.largest.totals):
                self.largest = witness
            if self.smallest is None or size < len(self.smallest.totals):
                self.smallest = witness
            best = self.coalition
            if best is None or (witness.alpha, -size) > (best.alpha, -len(best.totals)):
                self.coalition = witness


def between(low: Fraction, high: Fraction) -> Fraction | None:
    """A short decimal to ask about next, or None when the two are within the tolerance."""
    if high <= low * (1 + BISECTION.tolerance) or low >= UNBOUNDED:
        return None
    if high > UNBOUNDED and low >= BISECTION.unbounded_from:
        return UNBOUNDED
    middle = min(math.sqrt(low * high), float(low * low) * BISECTION.gallop)
    return Fraction(round(middle * 10_000), 10_000)


def is_least(upper: float | None, least: Fraction) -> bool:
    """Whether no α from `least` on is lower than a proven bound, if there is one, by 0.1%."""
    return least >= UNBOUNDED or (upper is not None and upper * (1 - BISECTION.tolerance) < least)


def rounded_up(alpha: Fraction) -> str:
    """An upper bound to four decimals, never shown smaller than it is."""
    whole, decimals = divmod(math.ceil(alpha * 10_000), 10_000)
    return f"{whole}.{decimals:04d}"
