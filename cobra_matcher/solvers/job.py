"""What every solver is given, and what it gives back."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from cobra_matcher.assignment.best_total import Flow, best_flow
from cobra_matcher.assignment.column_generation import Basis
from cobra_matcher.assignment.lottery.drawing import Draw, draw, draw_as_before, failed_draw
from cobra_matcher.model.arrays import Ints, contains
from cobra_matcher.model.assumptions import failed_assumptions
from cobra_matcher.model.errors import GaveUpError, NoSolutionError
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.results import Diagnosis
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock
from cobra_matcher.stability.bisection import Bounds
from cobra_matcher.stability.thresholds import STABLE

_LEAST_PATIENCE = 3.0  # seconds
_SMALL = 500  # papers


class Job:
    """One venue, seed and clock, with the work that a solver and its audit share."""

    def __init__(
        self,
        venue: Venue,
        seed: int,
        clock: Clock,
        *,
        kept: Ints | None = None,
        max_changes: int = 0,
        max_loss: float | None = None,
        start: Ints | None = None,
        basis: Basis | None = None,
        rankings: Rankings | None = None,
        is_relaxed: bool = False,
    ) -> None:
        self.venue, self.clock = venue, clock
        self.kept = kept  # the earlier pairs that the venue still allows, without forced ones
        self.max_changes, self.max_loss = max_changes, max_loss  # the loss is in percent
        self.start = start  # pairs that hold a valid assignment; under rules, they are one
        self._basis = basis  # at which the search for the best total under rules starts
        self.is_relaxed = is_relaxed  # whether demands or rules gave way to make this venue
        clock.say("Ranking the reviewers")
        self.rankings = Rankings(venue, seed) if rankings is None else rankings.of(venue)

    @cached_property
    def best(self) -> Flow:
        """The assignment with the best total."""
        self.clock.say("Finding the best total")
        return best_flow(self.rankings, self.start, basis=self._basis)

    @cached_property
    def best_total(self) -> int:
        """The best total with the forced pairs, or a proven upper bound on it."""
        return self.best.ceiling + int(self.venue.forced_scores.sum())

    @cached_property
    def draw(self) -> Draw | None:
        """The lottery's one draw, if there are limits. A solver that draws for itself sets it."""
        if not self.venue.limits:
            return None
        # This fails first if the venue is impossible, limits or none. On a small venue most of the
        # time goes into proving the best total, which a draw that fails should not wait for.
        is_rough = bool(self.venue.rules) and len(self.venue.papers) <= _SMALL
        prices = (
            best_flow(self.rankings, self.start, rough=True) if is_rough else self.best
        ).prices
        self.clock.say("Finding the lottery's probabilities, and drawing")
        lots = self.venue.limits.lots
        again = lots and draw_as_before(self.rankings, self.kept, lots, self.patience)
        return again or draw(self.rankings, self.kept, prices)

    @cached_property
    def patience(self) -> Clock:
        """The time that is left to find any assignment among a lottery's open pairs."""
        return Clock(max(self.clock.left(), _LEAST_PATIENCE))

    @property
    def drawn(self) -> Draw | None:
        """The draw, if it has been made."""
        return vars(self).get("draw")

    @cached_property
    def choices(self) -> Rankings:
        """The pairs that a solver may assign. Proofs use `rankings`, which cover them all."""
        if self.draw is None:
            return self.rankings
        return Rankings(self.venue, self.rankings.seed, self.draw.is_open)

    @cached_property
    def first(self) -> Flow:
        """Where solvers start: the most kept pairs, and then the best total, among `choices`."""
        if self.kept is None and self.draw is None:
            return self.best
        self.clock.say("Finding the first assignment")
        if self.draw is None:
            return best_flow(self.rankings, self.start, self.kept)
        try:
            return best_flow(self.choices, self.draw.pairs, self.kept, clock=self.patience)
        except (NoSolutionError, GaveUpError) as error:
            raise failed_draw(self.rankings, self.kept, self.patience) from error

    @cached_property
    def failed_assumptions(self) -> dict[str, int]:
        """Why the venue is outside the article's model, if it is."""
        return failed_assumptions(self.venue)

    @property
    def judge(self) -> "Job":
        """The job of the venue that the verdict is about, in which pins may count as chosen."""
        return self if self.venue.judged is self.venue else self._without_pins

    @cached_property
    def _without_pins(self) -> "Job":
        return Job(self.venue.judged, self.rankings.seed, self.clock)

    @cached_property
    def least_total(self) -> float:
        """The lowest total that `max_loss` allows. The first assignment is always allowed."""
        if self.max_loss is None:
            return -math.inf
        loss = math.floor(abs(self.best_total) * Fraction(str(self.max_loss)) / 100)
        return min(self.best_total - loss, int(self.scores(self.first.pairs).sum()))

    @cached_property
    def most_removals(self) -> int:
        """How many kept pairs may go: those that validity needs, and `max_changes` more."""
        return self.removals(self.first.pairs) + self.max_changes

    @property
    def terms(self) -> tuple[str, ...]:
        """What could keep a solver from a valid assignment of the venue as the chair gave it."""
        binding = {
            "keep": self.kept is not None and self.most_removals < len(self.kept),
            "max_loss": self.max_loss is not None,
            "lottery": bool(self.venue.limits),
            "pins": self.venue.judged is not self.venue,
            "relax": self.is_relaxed,
        }
        return tuple(term for term, binds in binding.items() if binds)

    def scores(self, pairs: Ints) -> Ints:
        """Each paper's score, given its chosen pairs."""
        return self.venue.paper_scores(pairs) + self.venue.forced_scores

    def proven(self, pairs: Ints, alpha: Fraction) -> Bounds | None:
        """The bounds of these chosen pairs, if the auditor confirms that their α is this low."""
        bounds = Bounds(self.rankings, self.scores(pairs))
        return bounds if bounds.confirm(alpha, self.clock) else None

    def removals(self, pairs: Ints) -> int:
        """How many kept pairs are missing from these sorted pairs."""
        return 0 if self.kept is None else int((~contains(pairs, self.kept)).sum())


@dataclass(frozen=True)
class Solution:
    """The chosen pairs without the forced ones, and what the solver has proven about them."""

    pairs: Ints
    bounds: Bounds | None = None
    notes: tuple[str, ...] = ()
    least_alpha: Fraction = STABLE  # no assignment within the job's terms has a lower one
    diagnosis: Diagnosis | None = None
