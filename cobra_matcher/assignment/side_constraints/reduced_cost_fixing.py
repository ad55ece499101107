"""Reduced-cost fixing, and then CP-SAT on the pairs that stay free.

A pair's reduced cost is its reduced gain less its paper's dual. The *gap* is how far an assignment
that beats the incumbent can stay below the Lagrangian bound. Such an assignment has every pair
whose reduced cost is above the gap, and none whose reduced cost is below minus the gap. If CP-SAT
finds nothing better among the rest, the incumbent is optimal.
"""

from dataclasses import dataclass

import numpy as np

from cobra_matcher.assignment.column_generation import Objective
from cobra_matcher.assignment.side_constraints.linear_program import Duals
from cobra_matcher.assignment.side_constraints.parameters import CP_SAT
from cobra_matcher.model.arrays import Bools, Groups, Ints, contains, ints, mask_of, union, where
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock
from cobra_matcher.optim.cpsat import LARGEST_SUM, CpModel, LinearExpr, one_way_arcs, solve

_WIDEST_GAP = 1 << 61  # beyond any difference of two reduced gains


@dataclass(frozen=True)
class ModelResult:
    """The best `pairs` found, if any. When `proven`, there are no better, or none at all."""

    pairs: Ints | None
    proven: bool


class AssignmentModel:
    """The CP-SAT model of a valid assignment of sorted `pairs`, which include the `fixed` ones.

    Given `papers`, only they need panels and nobody has a minimum load, which is a relaxation.
    """

    def __init__(
        self, venue: Venue, pairs: Ints, fixed: Ints | None = None, papers: Ints | None = None
    ) -> None:
        self._venue, self._pairs, self._model = venue, pairs, CpModel()
        self._overflows = False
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

    def maximise(self, gains: Ints, above: int) -> None:
        """Ask for the greatest total of these gains, and for one `above` this."""
        step = max(1, int(np.gcd.reduce(gains[self._free])))
        weights = (gains[self._free] // step).tolist()
        if sum(map(abs, weights)) >= LARGEST_SUM:
            self._overflows = True
            return
        total = LinearExpr.weighted_sum(list(self._taken.values()), weights)
        self._model.add(total > (above - sum(gains[~self._free].tolist())) // step)
        self._model.maximize(total)

    def solve(self, effort: float, clock: Clock | None = None) -> ModelResult:
        """Search with this much of CP-SAT's deterministic time, unless the total is too large."""
        if self._overflows:
            return ModelResult(None, False)
        result = solve(self._model, effort, clock=clock)
        if not result.found:
            return ModelResult(None, result.proven)
        chosen = ~self._free
        chosen[self._free] = result.values(self._taken.values())
        return ModelResult(self._pairs[chosen], result.proven)

    def _keep_panel_rules(self, papers: Ints) -> None:
        bounds = self._venue.panel_bounds
        cells, members = bounds.by_cell(self._pairs, papers)
        self._count(members, bounds.open_least(cells), bounds.open_most(cells))

    def _keep_no_mutual(self) -> None:
        """Of two people who could review each other, one is chosen as the one who may."""
        positions, reviewers, authors = self._venue.mutual_links(self._pairs)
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


@dataclass(frozen=True)
class BoundedAssignment:
    """A valid assignment, and a proven ceiling on the gain of any."""

    pairs: Ints
    ceiling: int


def improve(venue: Venue, objective: Objective, pairs: Ints, duals: Duals) -> BoundedAssignment:
    """The best assignment, or at least one that is no worse than these pairs.

    Where too many pairs stay free, a search among those with the smallest reduced costs comes
    first: it narrows the gap, and a proof may be out of reach.
    """
    fixing = _Fixing(venue, objective, duals)
    if fixing.unlisted(pairs, CP_SAT.polishing_pairs) is None:
        pairs = fixing.polished(pairs)
    if (unlisted := fixing.unlisted(pairs, CP_SAT.proving_pairs)) is not None:
        result = fixing.better(pairs, fixing.gap(pairs), unlisted).solve(CP_SAT.proving_effort)
        pairs = pairs if result.pairs is None else result.pairs
        if result.proven:
            return BoundedAssignment(pairs, objective.total(venue, pairs))
    return BoundedAssignment(pairs, duals.ceiling // duals.scale)


class _Fixing:
    """Which pairs stay free in the search for a better assignment."""

    def __init__(self, venue: Venue, objective: Objective, duals: Duals) -> None:
        self._venue, self._objective, self._duals = venue, objective, duals
        self._reduced_costs = duals.reduced_gains - duals.columns.paper_duals[duals.papers]

    def gap(self, pairs: Ints) -> int:
        better = (self._objective.total(self._venue, pairs) + 1) * self._duals.scale
        return min(self._duals.ceiling - better, _WIDEST_GAP)

    def unlisted(self, pairs: Ints, most: int) -> Ints | None:
        """The unlisted pairs that stay free, or None if over `most` pairs would be free in all."""
        gap = self.gap(pairs)
        room = most - int((np.abs(self._reduced_costs) <= gap).sum())
        least = self._duals.columns.paper_duals - gap
        return self._duals.reaching(least, room) if room >= 0 else None

    def polished(self, pairs: Ints) -> Ints:
        """The best that a short search finds among the listed pairs nearest to 0."""
        nearest, reach = np.sort(np.abs(self._reduced_costs)), self.gap(pairs)
        if len(nearest) > CP_SAT.polishing_pairs:
            reach = min(reach, int(nearest[CP_SAT.polishing_pairs]) - 1)
        if reach < self._duals.scale:  # even the pairs with a reduced cost of 0 are too many
            return pairs
        result = self.better(pairs, reach, ints()).solve(CP_SAT.polishing_effort)
        return pairs if result.pairs is None else result.pairs

    def better(self, pairs: Ints, reach: int, unlisted: Ints) -> AssignmentModel:
        """The model of beating these pairs. Those with reduced costs within `reach` are free."""
        listed = self._duals.pairs
        fixed = pairs[contains(union(listed[self._reduced_costs > reach]), pairs)]
        possible = union(pairs, listed[self._reduced_costs >= -reach], unlisted)
        model = AssignmentModel(self._venue, possible, fixed=fixed)
        gains = self._objective.gains(self._venue, possible)
        model.maximise(gains, above=self._objective.total(self._venue, pairs))
        return model
