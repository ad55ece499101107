"""CP-SAT, in integers, for the questions that the linear program leaves open."""

from dataclasses import dataclass

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from cobra_matcher.model.arrays import Bools, Groups, Ints, contains, ints, mask_of, union, where
from cobra_matcher.model.venue import Venue


@dataclass(frozen=True)
class Answer:
    """The best `pairs` found, if any. When `proven`, there are no better, or none at all."""

    pairs: Ints | None
    proven: bool


class Puzzle:
    """Choose panels that keep the rules from sorted `pairs`, which include the `fixed` ones.

    Given `papers`, only they need panels and nobody has a minimum load, which is a relaxation.
    """

    def __init__(
        self, venue: Venue, pairs: Ints, fixed: Ints | None = None, papers: Ints | None = None
    ) -> None:
        self._venue, self._pairs, self._model = venue, pairs, cp_model.CpModel()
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
        total = LinearExpr.weighted_sum(list(self._taken.values()), weights)
        self._model.add(total > (above - sum(gains[~self._free].tolist())) // step)
        self._model.maximize(total)

    def solve(self, effort: float) -> Answer:
        """Search with this much of CP-SAT's deterministic time."""
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = 2
        solver.parameters.max_deterministic_time = effort
        solver.parameters.catch_sigint_signal = False
        solver.parameters.absolute_gap_limit = 0
        status = solver.solve(self._model)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Answer(None, status == cp_model.INFEASIBLE)
        chosen = ~self._free
        chosen[self._free] = [solver.boolean_value(taken) for taken in self._taken.values()]
        return Answer(self._pairs[chosen], status == cp_model.OPTIMAL)

    def _keep_panel_rules(self, papers: Ints) -> None:
        bounds = self._venue.panel_bounds
        positions, counted = bounds.cells(self._pairs)
        cells = union(counted, bounds.required_cells(papers))
        members = Groups(ints(np.searchsorted(cells, counted)), positions, len(cells))
        self._count(members, bounds.open_least(cells), bounds.open_most(cells))

    def _keep_no_mutual(self) -> None:
        """Of two people who could review each other, one is chosen as the one who may."""
        positions, reviewers, authors = self._venue.mutual_links(self._pairs)
        first_may: dict[tuple[int, int], IntVar] = {}
        links = zip(positions.tolist(), reviewers.tolist(), authors.tolist(), strict=True)
        for at, reviewer, author in links:
            couple = min(reviewer, author), max(reviewer, author)
            if couple not in first_may:
                first_may[couple] = self._model.new_bool_var("")
            may = first_may[couple] if reviewer < author else ~first_may[couple]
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
