"""The one registry of solver names."""

from importlib import import_module
from typing import TYPE_CHECKING

from cobra_matcher.model.errors import InputError

if TYPE_CHECKING:
    from cobra_matcher.solvers.job import Job, Solution

OURS = ("CoBRA", "CoBRAPlus")
BUILT_IN = (*OURS, "TPMS", "PR4A")
STOCK = ("MinMax", "FairFlow", "FairSequence")


def solver_names() -> tuple[str, ...]:
    """The solvers that can run here."""
    try:
        import_module("matcher.solvers")
    except ImportError:
        return BUILT_IN
    return (*BUILT_IN, *STOCK)


def check_solver(name: str) -> str:
    """The solver's name as we spell it. An unknown name is an error, never another solver."""
    known = next((n for n in (*BUILT_IN, *STOCK) if n.lower() == str(name).lower()), None)
    if known is None:
        raise InputError(f"There is no solver {name!r}. Use one of {', '.join(solver_names())}.")
    if known in STOCK and known not in solver_names():
        raise InputError(
            f"{known} is part of openreview-matcher, which is not installed. Install it from its "
            f"repository, or use one of {', '.join(BUILT_IN)}."
        )
    return known


def solve(name: str, job: "Job") -> "Solution":
    """Run the solver with this checked name."""
    from cobra_matcher.solvers import cobra, pr4a, stock
    from cobra_matcher.solvers.job import Solution

    if name in STOCK:
        return stock.solve(name, job)
    if name == "PR4A":
        return pr4a.pr4a(job)
    # Without authors there is no coalition to protect.
    if name == "TPMS" or job.venue.authorship == "none":
        return Solution(job.best.pairs)
    return cobra.cobra(job) if name == "CoBRA" else cobra.cobra_plus(job)
