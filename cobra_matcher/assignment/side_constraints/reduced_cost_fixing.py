"""Reduced-cost fixing, and then CP-SAT on the pairs that stay free.

A pair's reduced cost is its reduced gain less its paper's dual. The *gap* is how far an assignment
that beats the incumbent can stay below the Lagrangian bound. Such an assignment has every pair
whose reduced cost is above the gap, and none whose reduced cost is below minus the gap. If CP-SAT
finds nothing better among the rest, the incumbent is optimal.
"""

from dataclasses import dataclass

import numpy as np

from cobra_matcher.assignment.column_generation import Objective
from cobra_matcher.assignment.cpsat_model import AssignmentModel
from cobra_matcher.assignment.side_constraints.linear_program import Duals
from cobra_matcher.assignment.side_constraints.parameters import CP_SAT
from cobra_matcher.model.arrays import Ints, contains, ints, union
from cobra_matcher.model.venue import Venue

_WIDEST_GAP = 1 << 61  # beyond any difference of two reduced gains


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
        model.require(gains, above=self._objective.total(self._venue, pairs))
        model.maximise(gains)
        return model
