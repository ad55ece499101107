"""The one table of solvers. To add one, write its file and give it a row."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Literal

from cobra_matcher.model.errors import InputError

if TYPE_CHECKING:
    from cobra_matcher.solvers.job import Job, Solution


EVERYTHING = frozenset({"keep", "rules", "lottery", "max_loss"})


@dataclass(frozen=True)
class Solver:
    """One row. `home` is "module:function" in this package, imported only when it runs."""

    name: str
    kind: Literal["ours", "baseline", "stock"]  # stock solvers are openreview-matcher's
    home: str
    aim: str
    honours: frozenset[str] = frozenset()  # of `EVERYTHING`; it refuses the rest

    def solve(self, job: "Job") -> "Solution":
        """Run the solver."""
        module, _, function = self.home.partition(":")
        run = getattr(import_module(f"{__package__}.{module}"), function)
        solution: Solution = run(self.name, job) if self.kind == "stock" else run(job)
        return solution


_ROWS = (
    Solver("CoBRA", "ours", "stable:cobra", "the published algorithm, then repair", EVERYTHING),
    Solver(
        "CoBRAPlus", "ours", "stable:cobra_plus", "stability first, then the scores", EVERYTHING
    ),
    Solver("TPMS", "baseline", "baselines:tpms", "the best total", EVERYTHING),
    Solver("PR4A", "baseline", "baselines:pr4a", "the worst-served paper first"),
    Solver("MinMax", "stock", "stock:solve", "the best total"),
    Solver("FairFlow", "stock", "stock:solve", "a floor for each paper's score"),
    Solver("FairSequence", "stock", "stock:solve", "papers pick in turns"),
    Solver("Randomized", "stock", "stock:solve", "a lottery", frozenset({"lottery"})),
)
SOLVERS = {solver.name: solver for solver in _ROWS}
OURS = tuple(solver.name for solver in _ROWS if solver.kind == "ours")
BUILT_IN = tuple(solver.name for solver in _ROWS if solver.kind != "stock")
STOCK = tuple(solver.name for solver in _ROWS if solver.kind == "stock")


def solver_names() -> tuple[str, ...]:
    """The solvers that can run here."""
    try:
        import_module("matcher.solvers")
    except ImportError:
        return BUILT_IN
    return tuple(SOLVERS)


def check_solver(name: str) -> str:
    """The solver's name as we spell it. An unknown name is an error, never another solver."""
    known = next((known for known in SOLVERS if known.lower() == str(name).lower()), None)
    if known is None:
        raise InputError(f"There is no solver {name!r}. Use one of {', '.join(solver_names())}.")
    if known in STOCK and known not in solver_names():
        raise InputError(
            f"{known} is part of openreview-matcher, which is not installed. Install it from its "
            f"repository, or use one of {', '.join(BUILT_IN)}."
        )
    return known
