"""The linear program: HiGHS gives each listed pair a *share* from 0 to 1.

A row may fall short of its least count at a penalty, so the program always has a solution, and its
prices show which unlisted pairs would help. Nothing here is a proof: see `pricing` for that.
"""

import highspy
import numpy as np
from numpy.typing import NDArray

from cobra_matcher.assignment.column_generation import FlowOptimum, Objective
from cobra_matcher.assignment.side_constraints.basis import flow_basis
from cobra_matcher.assignment.side_constraints.rows import TOLERANCE, Entries, Rows
from cobra_matcher.model.arrays import Floats, Groups, Ints, contains, ints, union, where
from cobra_matcher.model.errors import GaveUpError
from cobra_matcher.model.messages import Message
from cobra_matcher.model.rules import UNLIMITED
from cobra_matcher.model.venue import Venue

_Indices = NDArray[np.int32]
MANY_SPLIT = 500  # with this many split pairs, no result will be proven best
_QUICK_STEPS, _STEPS_PER_ROW = 30_000, 2  # of the simplex method; most venues take fewer
_DEVEX = 1
_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "solver": "simplex",
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": _DEVEX,
}


class Program:
    """One program that is solved again and again, each time from its last solution."""

    def __init__(self, venue: Venue, pairs: Ints) -> None:
        self.venue, self.rows, self.aim = venue, Rows(venue), Objective()
        self.unit, self.penalty = 1, 1  # HiGHS sees gains and the penalty in this unit
        self._highs, self._steps = highspy.Highs(), 0
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._add_rows(0, Entries(ints(), ints()))
        # HiGHS's first columns are the shortfalls, and the rest the pairs.
        self._elastic = where(self.rows.least > 0)
        shortfalls = ints(np.arange(len(self._elastic)))
        self._add_columns(np.zeros(len(shortfalls)), np.inf, self._elastic, shortfalls)
        self.shares: Floats = np.zeros(0)
        self.prices: Floats = np.zeros(0)  # of each row, in gains
        self.short = ints()  # the rows that fall short
        self.fixed = np.zeros(0, dtype=bool)
        self.add_pairs(pairs)

    def start_at(self, flow: FlowOptimum) -> None:
        """Begin the next solve at this best total without the rules."""
        self._highs.setBasis(flow_basis(self.rows, len(self._elastic), flow))

    def aim_at(self, aim: Objective, unit: int, penalty: int) -> None:
        """Maximise these gains, less the penalty for each review that a row is short."""
        self.aim, self.unit, self.penalty = aim, unit, penalty
        gains = aim.gains(self.venue, self.rows.pairs)
        costs = np.concatenate([np.full(len(self._elastic), float(penalty)), -gains]) / unit
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def add_pairs(self, pairs: Ints) -> int:
        """List those of these pairs that are new, and count them."""
        pairs, first = union(pairs[~contains(self.rows.listed, pairs)]), len(self.rows.pairs)
        entries = self.rows.add_pairs(pairs)
        costs = -self.aim.gains(self.venue, pairs) / self.unit
        self._add_columns(costs, 1, entries.rows, entries.columns - first)
        self.fixed = np.concatenate([self.fixed, np.zeros(len(pairs), dtype=bool)])
        self.shares = np.concatenate([self.shares, np.zeros(len(pairs))])
        return len(pairs)

    def add_broken_rows(self) -> int:
        """Add the rows that the solution breaks, and count them."""
        first = len(self.rows)
        self._add_rows(first, self.rows.add_broken(self.shares))
        self.prices = np.concatenate([self.prices, np.zeros(len(self.rows) - first)])
        return len(self.rows) - first

    def fix(self, columns: Ints, fixed: bool = True) -> None:
        """Hold the pairs at these positions at a share of 1, or let them go."""
        self.fixed[columns] = fixed
        at = (len(self._elastic) + np.sort(columns)).astype(np.int32)
        ones = np.ones(len(columns))
        self._highs.changeColsBounds(len(columns), at, fixed * ones, ones)

    def solve(self) -> bool:
        """Solve with the known rows and pairs. False when fixed shares contradict the rows."""
        if not self._run():
            if self.fixed.any():
                return False
            self._highs.clearSolver()
            if not self._run():
                raise GaveUpError(
                    Message(
                        "numerical_failure",
                        "The search for an assignment under the rules gave up, because its "
                        "arithmetic failed. Bring the largest and the smallest scores closer "
                        "together.",
                    )
                )
        solution = self._highs.getSolution()
        shortfalls, self.shares = np.split(np.array(solution.col_value), [len(self._elastic)])
        self.prices = -np.array(solution.row_dual) * self.unit
        self.short = self._elastic[shortfalls > TOLERANCE]
        return True

    @property
    def split(self) -> Ints:
        """The positions of the pairs whose share is not whole."""
        return where((self.shares > TOLERANCE) & (self.shares < 1 - TOLERANCE))

    @property
    def laborious(self) -> bool:
        """Whether the rules split so many pairs, at such cost, that a rougher result must do."""
        usual = max(_QUICK_STEPS, _STEPS_PER_ROW * len(self.rows))
        return self._steps > usual and len(self.split) >= MANY_SPLIT

    def _run(self) -> bool:
        self._highs.run()
        self._steps += self._highs.getInfo().simplex_iteration_count
        solved = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty)
        return self._highs.getModelStatus() in solved

    def _add_rows(self, first: int, entries: Entries) -> None:
        least, most = self.rows.least[first:], self.rows.most[first:]
        if len(least):
            lower = np.where(least > 0, least, -np.inf)
            upper = np.where(most < UNLIMITED, most, np.inf)
            columns = entries.columns + (len(self._elastic) if first else 0)
            matrix = _packed(entries.rows - first, columns, len(least))
            self._highs.addRows(len(least), lower, upper, *matrix)

    def _add_columns(self, costs: Floats, most: float, rows: Ints, columns: Ints) -> None:
        if size := len(costs):
            bounds = np.zeros(size), np.full(size, float(most))
            self._highs.addCols(size, costs, *bounds, *_packed(columns, rows, size))


def _packed(lines: Ints, places: Ints, size: int) -> tuple[int, _Indices, _Indices, Floats]:
    """A matrix of ones as HiGHS takes it: their count, each line's start, places and values."""
    grouped = Groups(lines, places, size)
    starts = grouped.starts[:-1].astype(np.int32)
    return len(places), starts, grouped.values.astype(np.int32), np.ones(len(places))
