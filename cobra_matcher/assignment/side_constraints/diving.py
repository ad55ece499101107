"""Make the program's shares whole: fix some split pairs at 1, solve again, and repeat.

When a row falls short and no unlisted pair helps, the prices show which fixed pairs are to blame.
Those are let go, and wait at the back of the queue.
"""

from collections import Counter

import numpy as np

from cobra_matcher.assignment.mutual import mutual_pairs
from cobra_matcher.assignment.side_constraints.pricing import Prices
from cobra_matcher.assignment.side_constraints.program import Program
from cobra_matcher.model.arrays import Ints, contains, ints, union, where
from cobra_matcher.model.rankings import Rankings

_BATCH = 0.25  # the share of the split pairs that one step tries to fix
_SETBACKS = 60


class Dive:
    """One dive from a solved program. `troubled` are the papers that its setbacks were about."""

    def __init__(self, rankings: Rankings, program: Program) -> None:
        self._rankings, self._program, self._venue = rankings, program, program.venue
        self._random = np.random.default_rng(rankings.seed)
        self._blame: Counter[int] = Counter()
        self._setbacks = 0
        self.troubled = ints()

    def run(self) -> Ints | None:
        """A valid assignment, or None after too many setbacks. It leaves no pair fixed."""
        program = self._program
        try:
            while self._setbacks <= _SETBACKS:
                if len(program.short):
                    if not program.add_pairs(Prices(self._rankings, program).offers.pairs):
                        self._step_back()
                elif not self._step():
                    return union(program.rows.pairs[program.shares > 0.5])
                if not program.solve():
                    return None
            return None
        finally:
            program.fix(where(program.fixed), False)

    def _step(self) -> bool:
        """Fix a batch, and add the broken rows. False when the solution is a valid assignment."""
        program, split = self._program, self._program.split
        broken = program.add_broken_rows()
        if len(split):
            program.fix(self._compatible(self._batch(split)))
        return bool(broken or len(split))

    def _batch(self, split: Ints) -> Ints:
        """The split pairs to fix next: those that cause the splitting, with the largest first."""
        program = self._program
        mutual = np.zeros(len(split), dtype=bool)
        if self._venue.rules.no_mutual:
            mutual[union(*mutual_pairs(self._venue, program.rows.pairs[split]))] = True
        blame = ints([self._blame[column] for column in split.tolist()])
        luck = self._random.random(len(split))
        queue = split[np.lexsort((luck, -program.shares[split].round(3), ~mutual, blame))]
        causes = len(split) if program.laborious else int(mutual.sum()) or len(split)
        return queue[: 1 + int(_BATCH * causes / (1 + self._setbacks / 4))]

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

    def _step_back(self) -> None:
        program, prices = self._program, Prices(self._rankings, self._program)
        fixed = where(program.fixed)
        harm = prices.of_papers[prices.papers[fixed]] - prices.merits[fixed]
        blamed = fixed[harm >= harm.max(initial=0) // 4]
        program.fix(blamed if len(blamed) else fixed, False)
        self._blame.update(blamed.tolist())
        self.troubled = union(self.troubled, prices.papers[blamed])
        self._setbacks += 1
