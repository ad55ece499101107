"""HiGHS's simplex method, for a linear program that grows and is solved again from its last basis.

It minimises, in floating point, so nothing that it returns is a proof until it is checked in
integers. HiGHS is slow to load: import this module only once it is needed.
"""

from typing import Any, Literal, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from cobra_matcher.model.arrays import Bools, Floats, Groups, Ints, ints, mask_of

Status = Literal["optimal", "infeasible", "pivot_limit", "failed"]

_STATUSES: dict[object, Status] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kModelEmpty: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kIterationLimit: "pivot_limit",
}
# HiGHS's codes for the values of options.
_DUAL, _PRIMAL = 1, 4
_DEVEX = 1
_NO_SCALING = 0


class Entries(NamedTuple):
    """A sparse matrix, as the coordinates and values of its entries."""

    rows: Ints
    columns: Ints
    values: NDArray[Any]

    @staticmethod
    def of(rows: Ints, columns: Ints, value: float | NDArray[Any] = 1) -> "Entries":
        """Entries with these values, or that share one."""
        return Entries(rows, columns, np.full(len(rows), value))

    def moved(self, rows: int = 0, columns: int = 0) -> "Entries":
        """The same entries, this many rows and columns further on."""
        return Entries(self.rows + rows, self.columns + columns, self.values)

    def plus(self, other: "Entries") -> "Entries":
        """Both lists of entries."""
        return Entries(*map(np.concatenate, zip(self, other, strict=True)))

    def transposed(self) -> "Entries":
        """With rows for columns."""
        return Entries(self.columns, self.rows, self.values)


NO_ENTRIES = Entries(ints(), ints(), ints())


class Simplex:
    """One linear program. `pivots` counts those of all its solves."""

    def __init__(self, *, scale: bool = True, pivot_limit: int | None = None) -> None:
        self._highs, self.pivots = highspy.Highs(), 0
        option = self._highs.setOptionValue
        option("output_flag", False)
        option("solver", "simplex")
        option("presolve", "off")
        option("simplex_dual_edge_weight_strategy", _DEVEX)  # it stalls less on our programs
        if not scale:
            option("simplex_scale_strategy", _NO_SCALING)
        if pivot_limit is not None:
            option("simplex_iteration_limit", pivot_limit)

    def add_rows(self, lower: Floats, upper: Floats, entries: Entries) -> None:
        """Add rows, which `entries` numbers from 0."""
        if count := len(lower):
            self._highs.addRows(count, lower, upper, *_compressed(entries, count))

    def add_columns(self, costs: Floats, upper: float, entries: Entries) -> Ints:
        """Add variables from 0 to `upper`, which `entries` numbers from 0. Returns their places."""
        first = self._highs.getNumCol()
        if count := len(costs):
            bounds = np.zeros(count), np.full(count, float(upper))
            self._highs.addCols(count, costs, *bounds, *_compressed(entries.transposed(), count))
        return ints(np.arange(first, first + count))

    def set_costs(self, costs: Floats) -> None:
        """Replace the cost of every column."""
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def bound_columns(self, columns: Ints, lower: float, upper: float) -> None:
        """Give these columns new bounds."""
        count = len(columns)
        bounds = np.full(count, float(lower)), np.full(count, float(upper))
        self._highs.changeColsBounds(count, np.sort(columns).astype(np.int32), *bounds)

    def bound_row(self, row: int, lower: float, upper: float) -> None:
        """Give this row new bounds."""
        self._highs.changeRowBounds(row, lower, upper)

    def set_basis(self, columns: tuple[Bools, Bools], rows: tuple[Bools, Bools]) -> None:
        """Start at this basis: which are basic, and which others are at their upper bounds."""
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = _basis_statuses(*columns), _basis_statuses(*rows)
        self._highs.setBasis(basis)

    def basic(self) -> tuple[Bools, Bools]:
        """Which columns, and which rows, are in the basis. New rows join it."""
        variables = self._highs.getBasicVariables()[1]  # row r is given as -1 - r
        columns, rows = variables[variables >= 0], -1 - variables[variables < 0]
        return mask_of(columns, self._highs.getNumCol()), mask_of(rows, self._highs.getNumRow())

    def forget_basis(self) -> None:
        """Start the next solve cold, which fixes most numerical failures."""
        self._highs.clearSolver()

    def solve(self, *, primal: bool = False) -> Status:
        """Run the dual simplex method, or the primal one, from the last basis."""
        self._highs.setOptionValue("simplex_strategy", _PRIMAL if primal else _DUAL)
        self._highs.run()
        self.pivots += max(self._highs.getInfo().simplex_iteration_count, 0)
        return _STATUSES.get(self._highs.getModelStatus(), "failed")

    def values(self) -> Floats:
        """Each column's value in the optimum."""
        return np.array(self._highs.getSolution().col_value)

    def duals(self) -> Floats:
        """For each row, how much one more unit on its right-hand side would lower the cost."""
        return -np.array(self._highs.getSolution().row_dual)

    def farkas_duals(self) -> Floats:
        """The dual ray of an infeasible program, signed as `duals` are. All 0 if HiGHS has none."""
        _, exists, ray = self._highs.getDualRay()
        return -np.array(ray) if exists else np.zeros(self._highs.getNumRow())


def _compressed(
    entries: Entries, rows: int
) -> tuple[int, NDArray[np.int32], NDArray[np.int32], Floats]:
    """Compressed sparse rows: the count of entries, each row's start, the columns and values."""
    by_row = Groups(entries.rows, ints(np.arange(len(entries.rows))), rows)
    starts, order = by_row.starts[:-1].astype(np.int32), by_row.values
    columns, values = entries.columns[order], entries.values[order]
    return len(order), starts, columns.astype(np.int32), values.astype(np.float64)


def _basis_statuses(basic: Bools, at_upper: Bools) -> list[highspy.HighsBasisStatus]:
    status = highspy.HighsBasisStatus
    names = status.kLower, status.kUpper, status.kBasic
    return [names[which] for which in np.where(basic, 2, at_upper).tolist()]
