"""A diving heuristic: fix a batch of fractional pairs at 1, solve again, and repeat.

When a row falls short and no unlisted pair helps, the reduced costs show which fixed pairs are to
blame. The dive backtracks by freeing those, and tries them last from then on.
"""

from collections import Counter

import numpy as np

from cobra_matcher.assignment.mutual import mutual_pairs
from cobra_matcher.assignment.side_constraints.linear_program import Duals, LinearProgram
from cobra_matcher.assignment.side_constraints.parameters import DIVE
from cobra_matcher.model.arrays import Ints, contains, ints, union, where
from cobra_matcher.model.rankings import Rankings


class Dive:
    """One dive from a solved program. It backtracked on the `blamed_papers`."""

    def __init__(self, rankings: Rankings, program: LinearProgram) -> None:
        self._rankings, self._program, self._venue = rankings, program, program.venue
        self._random = np.random.default_rng(rankings.seed)
        self._blame: Counter[int] = Counter()
        self._backtracks = 0
        self.blamed_papers = ints()

    def run(self) -> Ints | None:
        """A valid assignment, or None after too many backtracks. It leaves no pair fixed."""
        program = self._program
        try:
            while self._backtracks <= DIVE.most_backtracks:
                if len(program.short):
                    if not program.add_pairs(Duals(self._rankings, program).columns.pairs):
                        self._backtrack()
                elif not self._step():
                    return union(program.rows.pairs[program.shares > 0.5])
                if not program.solve():
                    return None
            return None
        finally:
            program.fix(where(program.fixed), False)

    def _step(self) -> bool:
        """Fix a batch, and add the broken rows. False when the solution is a valid assignment."""
        program, fractional = self._program, self._program.fractional
        broken = program.add_broken_rows()
        if len(fractional):
            queue = self._batch(fractional)
            batch = self._compatible(queue)
            # If no row is broken, then a pair clashes only with a bound that may give way.
            program.fix(batch if broken or len(batch) else queue[:1])
        return bool(broken or len(fractional))

    def _batch(self, fractional: Ints) -> Ints:
        """The pairs to fix next: the mutual ones, which make others fractional, largest first."""
        program = self._program
        mutual = np.zeros(len(fractional), dtype=bool)
        if self._venue.rules.no_mutual:
            mutual[union(*mutual_pairs(self._venue, program.rows.pairs[fractional]))] = True
        blame = ints([self._blame[column] for column in fractional.tolist()])
        tie_breaks = self._random.random(len(fractional))
        shares = program.shares[fractional].round(3)
        queue = fractional[np.lexsort((tie_breaks, -shares, ~mutual, blame))]
        causes = len(fractional) if program.expensive else int(mutual.sum()) or len(fractional)
        return queue[: 1 + int(DIVE.batch * causes / (1 + self._backtracks / DIVE.halved_after))]

    def _compatible(self, queue: Ints) -> Ints:
        """Those of the queue that can all be fixed, with the earlier ones going first."""
        venue, listed = self._venue, self._program.rows.pairs
        for side in (0, 1):  # one for each paper, and one for each reviewer
            firsts = np.unique(venue.split(listed[queue])[side], return_index=True)[1]
            queue = queue[np.sort(firsts)]
        fixed = where(self._program.fixed)
        pairs = listed[np.concatenate([fixed, queue])]
        fits = np.ones(len(pairs), dtype=bool)
        positions, cells = venue.panel_bounds.cells(pairs)
        filled, members = np.unique(cells, return_counts=True)
        overfull = filled[members > venue.panel_bounds.open_most(filled)]
        fits[positions[contains(overfull, cells)]] = False
        if venue.rules.no_mutual:
            fits[mutual_pairs(venue, pairs)[1]] = False
        return queue[fits[len(fixed) :]]

    def _backtrack(self) -> None:
        program, duals = self._program, Duals(self._rankings, self._program)
        fixed = where(program.fixed)
        reduced_costs = duals.of_papers[duals.papers[fixed]] - duals.reduced_gains[fixed]
        blamed = fixed[reduced_costs >= reduced_costs.max(initial=0) // DIVE.blamed_within]
        program.fix(blamed if len(blamed) else fixed, False)
        self._blame.update(blamed.tolist())
        self.blamed_papers = union(self.blamed_papers, duals.papers[blamed])
        self._backtracks += 1
