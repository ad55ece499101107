"""CP-SAT, set up to be repeatable: one worker, a seed, and a budget of deterministic time.

It takes half a second to load: import this module only once it is needed.
"""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LiteralT

from cobra_matcher.model.arrays import Bools, Ints
from cobra_matcher.optim.clock import Clock

__all__ = ["LARGEST_SUM", "CpModel", "CpResult", "IntVar", "LinearExpr", "one_way_arcs", "solve"]

LARGEST_SUM = 1 << 62  # a model with a sum that could reach this is invalid


@dataclass(frozen=True)
class CpResult:
    """Whether a solution was `found`. When `proven`, there is no better one, or none at all."""

    found: bool
    proven: bool
    _solver: cp_model.CpSolver

    @property
    def effort(self) -> float:
        """The deterministic time that the search took."""
        return self._solver.deterministic_time

    def values(self, variables: Iterable[IntVar]) -> Bools:
        """These Booleans in the solution."""
        return np.array([self._solver.boolean_value(one) for one in variables], dtype=bool)

    def value(self, expression: LinearExpr) -> int:
        """This sum in the solution."""
        return self._solver.value(expression)


def solve(
    model: CpModel,
    effort: float,
    *,
    clock: Clock | None = None,
    seed: int = 1,
    with_lp: bool = True,
    presolve: bool = True,
    first_only: bool = False,
) -> CpResult:
    """Search for `effort` deterministic seconds, or until the clock runs out or Ctrl-C is pressed.

    Without its linear relaxation (`with_lp`), CP-SAT has only propagation and clause learning.
    """
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers = 1
    settings.random_seed = seed % (1 << 31)
    settings.max_deterministic_time = effort
    if clock:
        settings.max_time_in_seconds = max(clock.left(), 0.0)
    settings.absolute_gap_limit = 0
    settings.linearization_level = 2 if with_lp else 0
    settings.stop_after_first_solution = first_only
    if not presolve:
        settings.cp_model_presolve = False
        settings.cp_model_probing_level = settings.symmetry_level = 0
    # Python hears Ctrl-C only on the main thread, so that one must stay free.
    settings.catch_sigint_signal = False
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solver.solve, model)
        try:
            status = running.result()
        finally:
            while not running.done():
                solver.stop_search()
    if status == cp_model.MODEL_INVALID:
        fault = model.validate() or solver.solution_info()
        raise AssertionError(f"CP-SAT refused its model: {fault}. Please report this bug.")
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return CpResult(found, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), solver)


def one_way_arcs(model: CpModel, tails: Ints, heads: Ints) -> Iterator[LiteralT]:
    """For each arc, a literal that opens it. An arc and its reverse are never both open."""
    upward: dict[tuple[int, int], IntVar] = {}
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        edge = min(tail, head), max(tail, head)
        if edge not in upward:
            upward[edge] = model.new_bool_var("")
        yield upward[edge] if tail < head else ~upward[edge]
