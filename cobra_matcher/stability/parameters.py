"""The auditor's tuning. These values decide what is found and how fast, never what is true.

*Effort* is work, counted so that it does not depend on the machine. One unit is about a second.
"""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class DecisionParameters:
    """How the effort for one α is shared out among the searches."""

    greedy_passes: int = 12  # in each, the papers that lost a reviewer choose again
    # Multiples of the effort. Where branch-and-price can serve, it settles far more than CP-SAT.
    branch_and_price_weight: float = 6
    cpsat_weight: float = 0.1
    cpsat_joins_at: float = 1.0  # the effort at which CP-SAT joins an unfinished tree search
    branch_and_price_papers: int = 300  # the most candidate papers, for each unit of effort
    cpsat_pairs_per_effort: int = 200_000  # the size of the model that a unit of effort builds
    cpsat_most_pairs: int = 1_000_000  # bounds the memory
    least_seconds: float = 0.01  # with less left, the clock is taken to have stopped CP-SAT


@dataclass(frozen=True)
class BisectionParameters:
    """Which α is decided next, and with how much effort."""

    tolerance: Fraction = Fraction(1, 1000)  # the relative gap at which bisection ends
    last_effort: float = 1e6
    growth: int = 4  # of the effort, for a search that starts afresh
    resumed_growth: int = 2  # for one that goes on where it stopped
    # While the upper bound is far off, the next α is at most this times the lower bound squared.
    gallop: float = 1.25
    unbounded_from: int = 4  # from this lower bound on, first ask whether α is finite
    near_upper: int = 4  # undecided αs are near the upper bound within this many of their spreads


@dataclass(frozen=True)
class BranchAndPriceParameters:
    """The tree search, its master problem and its pricing."""

    most_pairs: int = 200_000
    integrality: float = 3e-3  # a value this close to 0 or 1 is whole
    fixed_at_once: int = 10  # the most variables that one step of a dive fixes
    likely: float = 0.9  # all but the largest of those must be above this value
    violation: float = 1e-3  # a row is added once it is broken by this much
    least_reduced_cost: float = 1e-4  # of a column that is worth adding, in members
    columns_per_paper: int = 8  # in one round of pricing
    most_labels: int = 1 << 20  # partial panels times their extensions; the costliest are dropped
    cold_starts: int = 3  # after numerical failures, before a node is left open
    pivots_at_once: int = 500  # between looks at the clock
    # What a unit of effort pays for.
    solves: int = 1000
    pivots_times_size: float = 2e7
    cells_priced: float = 1e8


@dataclass(frozen=True)
class SizeParameters:
    """The searches for the largest coalition, and for a small one."""

    largest_effort: float = 4.0  # of branch-and-price
    # CP-SAT's tries after that, as (effort, with its LP, steered by the gain). Each succeeds where
    # the others stall.
    largest_tries: tuple[tuple[float, bool, bool], ...] = (
        (1.5, True, False),
        (1.5, True, True),
        (0.5, False, False),
    )
    all_tries_up_to: int = 1000  # people. With more, only the first try is worth its time.
    closure_starts: int = 12  # papers from which a part that can leave by itself is sought
    shrinking_effort: float = 1.5
    effort_per_deletion: float = 0.02
    # What a unit of shrinking's effort pays for.
    peeling_rounds: int = 4000
    papers_peeled: int = 300_000
    searches: int = 15


DECISION = DecisionParameters()
BISECTION = BisectionParameters()
BRANCH_AND_PRICE = BranchAndPriceParameters()
SIZE = SizeParameters()
