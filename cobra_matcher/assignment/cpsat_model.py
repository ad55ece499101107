"""The CP-SAT model of a valid assignment: a Boolean for each pair that is free.

The search under rules solves it once. The cutting-plane method adds to it between solves.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cobra_matcher.model.arrays import Bools, Groups, Ints, contains, ints, mask_of, where
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock
from cobra_matcher.optim.cpsat import LARGEST_SUM, CpModel, IntVar, LinearExpr, one_way_arcs, solve

# (papers, sign, least): their total score, with forced pairs and times the sign, reaches the least.
ScoreBound = tuple[tuple[int, ...], int, int]


@dataclass(frozen=True)
class ModelResult:
    """The best `pairs` found, if any. When `proven`, there are no better, or none at all."""

    pairs: Ints | None
    proven: bool
    effort: float = 0.0  # that it took


class AssignmentModel:
    """The CP-SAT model of a valid assignment of sorted `pairs`, which include the `fixed` ones.

    Given `papers`, only they need panels and nobody has a minimum load, which is a relaxation.
    """

    def __init__(
        self, venue: Venue, pairs: Ints, fixed: Ints | None = None, papers: Ints | None = None
    ) -> None:
        self._venue, self.pairs, self._model = venue, pairs, CpModel()
        self._overflows = False
        self._scores: dict[int, tuple[IntVar, int]] = {}  # by paper, with its greatest size
        self._meets: dict[ScoreBound, IntVar] = {}
        self._free: Bools = ~contains(ints() if fixed is None else fixed, pairs)
        self._taken = {at: self._model.new_bool_var("") for at in where(self._free).tolist()}
        minimums = venue.open_minimums * (papers is None)
        papers = where(venue.open_demands > 0) if papers is None else papers
        demands = venue.open_demands * mask_of(papers, len(venue.papers))
        every, (owners, reviewers) = ints(np.arange(len(pairs))), venue.split(pairs)
        self._count(Groups(owners, every, len(demands)), demands, demands)
        self._count(Groups(reviewers, every, len(minimums)), minimums, venue.open_maximums)
        self._keep_panel_rules(papers)
        if venue.rules.no_mutual:
            self._keep_no_mutual()

    def maximise(self, gains: Ints) -> None:
        """Ask for the greatest total of these gains. If it is too large, ask for any."""
        if scaled := self._scaled_total(gains):
            self._model.maximize(scaled[0])

    def require(self, gains: Ints, above: int) -> None:
        """Allow only a total of these gains that is `above` this."""
        if scaled := self._scaled_total(gains):
            total, step = scaled
            self._model.add(total > (above - sum(gains[~self._free].tolist())) // step)
        else:
            self._overflows = True

    def require_any(self, bounds: Iterable[ScoreBound]) -> None:
        """Allow only assignments that meet one of these bounds."""
        self._model.add_bool_or([self._literal(bound) for bound in bounds])

    def solve(
        self,
        effort: float,
        clock: Clock | None = None,
        *,
        with_lp: bool = True,
        presolve: bool = True,
    ) -> ModelResult:
        """Search with this much of CP-SAT's deterministic time, unless a sum is too large."""
        if self._overflows:
            return ModelResult(None, False)
        result = solve(self._model, effort, clock=clock, with_lp=with_lp, presolve=presolve)
        if not result.found:
            return ModelResult(None, result.proven, result.effort)
        chosen = ~self._free
        chosen[self._free] = result.values(self._taken.values())
        return ModelResult(self.pairs[chosen], result.proven, result.effort)

    def _scaled_total(self, gains: Ints) -> tuple[LinearExpr, int] | None:
        """The free pairs' total in its greatest unit, and that unit. None if it could overflow."""
        step = max(1, int(np.gcd.reduce(gains[self._free])))
        weights = (gains[self._free] // step).tolist()
        if sum(map(abs, weights)) >= LARGEST_SUM:
            return None
        return LinearExpr.weighted_sum(list(self._taken.values()), weights), step

    def _literal(self, bound: ScoreBound) -> IntVar:
        """A Boolean that is true only if the bound is met."""
        if bound not in self._meets:
            papers, sign, least = bound
            meets = self._meets[bound] = self._model.new_bool_var("")
            scores, sizes = zip(*map(self._score, papers), strict=True)
            least = min(max(least, -sum(sizes)), sum(sizes) + 1)  # so that it fits 64 bits
            self._model.add(sign * LinearExpr.sum(scores) >= least).only_enforce_if(meets)
        return self._meets[bound]

    def _score(self, paper: int) -> tuple[IntVar, int]:
        """One variable for a paper's score lets CP-SAT see which of its bounds imply others."""
        if paper not in self._scores:
            venue = self._venue
            own = where(venue.split(self.pairs)[0] == paper)
            scores, free = venue.scores.of(self.pairs[own]), self._free[own]
            fixed = int(venue.forced_scores[paper] + scores[~free].sum())
            places = int(venue.open_demands[paper] - (~free).sum())
            ranked = sorted(scores[free].tolist())
            low, high = fixed + sum(ranked[:places]), fixed + sum(ranked[::-1][:places])
            score = self._model.new_int_var(low, high, "")
            taken = [self._taken[at] for at in own[free].tolist()]
            self._model.add(score == fixed + LinearExpr.weighted_sum(taken, scores[free].tolist()))
            self._scores[paper] = score, max(abs(low), abs(high))
        return self._scores[paper]

    def _keep_panel_rules(self, papers: Ints) -> None:
        bounds = self._venue.panel_bounds
        cells, members = bounds.by_cell(self.pairs, papers)
        self._count(members, bounds.open_least(cells), bounds.open_most(cells))

    def _keep_no_mutual(self) -> None:
        """Of two people who could review each other, one is chosen as the one who may."""
        positions, reviewers, authors = self._venue.mutual_links(self.pairs)
        arcs = one_way_arcs(self._model, reviewers, authors)
        for at, may in zip(positions.tolist(), arcs, strict=True):
            self._model.add_bool_or([may, ~self._taken[at]] if at in self._taken else [may])

    def _count(self, members: Groups, least: Ints, most: Ints) -> None:
        for row in where((least > 0) | (members.sizes > most)).tolist():
            taken = [self._taken[at] for at in members[row].tolist() if at in self._taken]
            fixed = int(members.sizes[row]) - len(taken)
            ends = int(least[row]) - fixed, int(most[row]) - fixed
            if max(ends[0], 0) > min(ends[1], len(taken)):
                self._model.add_bool_or([])
            elif taken:
                self._model.add_linear_constraint(LinearExpr.sum(taken), *ends)
