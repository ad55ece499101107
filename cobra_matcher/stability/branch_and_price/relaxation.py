"""The linear program in HiGHS, and the exact check of what it claims.

It maximises the members. Its first columns are the switches, and the rest are gaining panels. Its
first rows say that a paper's panels sum to its switch, and the rest come from `rows`.

HiGHS works in floating point, so its duals are only a suggestion. They are rounded to integers,
and `_bound` works out from the problem itself what they prove, over every gaining panel.
"""

from typing import Literal, NamedTuple

import highspy
import numpy as np

from cobra_matcher.model.arrays import Floats, Groups, Ints, ints, tally
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock
from cobra_matcher.stability.branch_and_price.pricing import NO_PAIR, Priced, Pricing
from cobra_matcher.stability.branch_and_price.rows import NO_TERMS, Rows, Structure, Terms
from cobra_matcher.stability.scope import Scope
from cobra_matcher.stability.thresholds import Thresholds

Outcome = Literal["solved", "refuted", "unsure", "paused"]

_LARGEST_DUAL = 1 << 30  # once rounded
_ROUNDED_AWAY = 64  # more than rounding can change a panel's cost by
_ROUNDING = 0.01  # of a member, in the objective
_WORTH_ADDING = 1e-4  # of a member
# With every row at exactly 0, the duals grow without bound and round badly. So HiGHS, but not the
# exact check, gives each row a little slack.
_SLACK = 1e-6
_NO_LOWER_END = -(1 << 40)
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_FRESH_STARTS = 3
_DEVEX = 1
_PIVOTS_AT_ONCE = 500  # between looks at the clock
# What a unit of effort pays for.
_SOLVES, _PIVOTS_TIMES_SIZE, _CELLS_PRICED = 1000, 2e7, 1e8


class Variable(NamedTuple):
    """What a dive can fix: a switch, or the use of a pair."""

    is_pair: bool
    position: int


class Relaxation:
    """The program of one scope. After "solved", `switches` and `used` hold its solution."""

    def __init__(self, venue: Venue, bars: Thresholds, scope: Scope) -> None:
        self._effort_left = 0.0
        self._structure, self._pricing = Structure(venue, scope), Pricing(venue, bars, scope)
        self._papers, self._pairs = len(scope.papers), len(scope.pairs)
        self.members = self._structure.members
        self.switches, self.used = np.zeros(len(self.members)), np.zeros(self._pairs)
        self._switch_ends = np.tile(ints([0, 1]), (len(self.members), 1))
        self._row_ends = np.zeros((self._papers, 2), dtype=np.int64)
        self._pair_terms = self._switch_terms = self._panels = NO_TERMS  # a panel is a "row" here
        self._panel_count = 0
        self._random = np.random.default_rng(0)
        self._row_fixing: dict[int, int] = {}  # pair → the row that can fix it
        self._highs = self._empty_program()
        self._add_rows(self._structure.loads())
        self._add_rows(self._structure.authorship())

    @property
    def effort_left(self) -> float:
        """Solving pauses when none is left."""
        return self._effort_left - self._pricing.work / _CELLS_PRICED

    def allow(self, effort: float) -> None:
        """Count this much effort from now."""
        self._effort_left, self._pricing.work = effort, 0

    def fix(self, variable: Variable, value: int | None) -> None:
        """Fix a variable at 0 or 1, or free it again."""
        ends = (0, 1) if value is None else (value, value)
        if not variable.is_pair:
            self._switch_ends[variable.position] = ends
            self._highs.changeColBounds(variable.position, *ends)
            return
        if variable.position not in self._row_fixing:
            self._row_fixing[variable.position] = len(self._row_ends)
            self._add_rows(Rows(1, Terms.of(ints([0]), ints([variable.position])), NO_TERMS))
        self._row_ends[self._row_fixing[variable.position]] = ends
        self._highs.changeRowBounds(self._row_fixing[variable.position], *ends)

    def solve(self, least: int, clock: Clock) -> Outcome:
        """Solve, adding rows and panels. "refuted" proves that no coalition has `least` members."""
        fresh_starts = _FRESH_STARTS
        while self.effort_left > 0:
            clock.check()
            status = self._run()
            if status == highspy.HighsModelStatus.kIterationLimit:
                continue
            feasible = status == highspy.HighsModelStatus.kOptimal
            if not feasible and status != highspy.HighsModelStatus.kInfeasible:
                if not fresh_starts:
                    return "unsure"
                # One branch left open costs the whole proof, and the trouble is mostly the basis's.
                fresh_starts -= 1
                self._highs.clearSolver()
                continue
            enough = feasible and float(self.members @ self.switches) > least - _ROUNDING
            if enough and (rows := self._structure.violated(self.used, self.switches)).size:
                self._add_rows(rows)
                continue
            duals, unit = self._rounded_duals(feasible)
            priced = self._price(duals, unit)
            if self._bound(duals, unit, priced.least_cost) < least * unit:
                return "refuted"
            if not len(priced.papers):
                return "solved" if feasible else "unsure"
            self._add_panels(priced.papers, priced.panels)
            if feasible:  # new columns leave it feasible, which suits the primal method
                self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        return "paused"

    def _empty_program(self) -> highspy.Highs:
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_scale_strategy", 0)  # nearly every entry is 1
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)  # it stalls less here
        highs.setOptionValue("simplex_iteration_limit", _PIVOTS_AT_ONCE)
        papers, zeros = ints(np.arange(self._papers)), np.zeros(self._papers)
        highs.addRows(self._papers, zeros, zeros, *_packed(NO_TERMS, self._papers))
        count, (lower, upper) = len(self.members), self._switch_ends.T
        entries = _packed(Terms.of(papers, papers, -1), count)
        highs.addCols(count, -1.0 * self.members, 1.0 * lower, 1.0 * upper, *entries)
        return highs

    def _run(self) -> highspy.HighsModelStatus:
        """A stretch of the simplex method, from the last basis."""
        self._highs.run()
        status: highspy.HighsModelStatus = self._highs.getModelStatus()
        if status != highspy.HighsModelStatus.kIterationLimit:
            self._highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
        pivots = max(self._highs.getInfo().simplex_iteration_count, 0)
        size = 4 * len(self._row_ends) + self._panel_count // 4
        self._effort_left -= 1 / _SOLVES + (pivots + 5) * size / _PIVOTS_TIMES_SIZE
        if status == highspy.HighsModelStatus.kOptimal:
            values = np.array(self._highs.getSolution().col_value)
            self.switches, panels = np.split(values, [len(self.members)])
            self.used = np.zeros(self._pairs)
            np.add.at(self.used, self._panels.items, panels[self._panels.rows])
        return status

    def _price(self, duals: Ints, unit: int) -> Priced:
        """The panels that would improve the solution, or make one possible."""
        terms = self._pair_terms
        costs = tally(terms.items, self._pairs, duals[terms.rows] * terms.weights)
        margin = max(int(_WORTH_ADDING * unit), _ROUNDED_AWAY)
        return self._pricing.cheapest(costs, -duals[: self._papers] - margin)

    def _rounded_duals(self, feasible: bool) -> tuple[Ints, int]:
        """A price for each row, and what a member is worth: nothing, in a ray of infeasibility."""
        if feasible:
            duals = -np.array(self._highs.getSolution().row_dual)
        else:
            _, exists, ray = self._highs.getDualRay()
            duals = -np.array(ray) if exists else np.zeros(len(self._row_ends))
        duals = np.nan_to_num(duals, posinf=0, neginf=0)
        scale = _LARGEST_DUAL / max(float(np.abs(duals).max()), 1.0 if feasible else 1e-9)
        rounded = ints(np.rint(duals * scale))
        rounded[(rounded < 0) & (self._row_ends[:, 0] == _NO_LOWER_END)] = 0
        return rounded, int(scale) if feasible else 0

    def _bound(self, duals: Ints, unit: int, least_costs: Ints) -> int:
        """No coalition has more members, at `unit` each. This holds whatever the duals are.

        Each row is traded for its price, and then each switch is set as suits it best.
        """
        terms, (lower, upper) = self._switch_terms, self._row_ends.T
        paid = tally(terms.items, len(self.members), duals[terms.rows] * terms.weights)
        profits = unit * self.members - paid
        profits[: self._papers] -= least_costs
        of_rows = duals * np.where(duals < 0, lower, upper)
        of_switches = (profits[:, None] * self._switch_ends).max(axis=1)
        return int(sum(of_rows.tolist()) + sum(of_switches.tolist()))

    def _add_rows(self, rows: Rows) -> None:
        first = len(self._row_ends)
        self._pair_terms = self._pair_terms.joined(rows.pairs, first)
        self._switch_terms = self._switch_terms.joined(rows.switches, first)
        self._row_ends = np.vstack([self._row_ends, np.tile([_NO_LOWER_END, 0], (rows.size, 1))])
        in_panels = _through_pairs(rows.pairs, self._panels, self._pairs)
        entries = rows.switches.joined(
            in_panels._replace(items=in_panels.items + len(self.members))
        )
        lower, upper = (
            np.full(rows.size, -highspy.kHighsInf),
            _SLACK * self._random.uniform(1, 2, rows.size),
        )
        self._highs.addRows(rows.size, lower, upper, *_packed(entries, rows.size))

    def _add_panels(self, papers: Ints, pairs: Ints) -> None:
        count = len(papers)
        panels = Terms.of(ints(np.nonzero(pairs != NO_PAIR)[0]), pairs[pairs != NO_PAIR])
        in_rows = _through_pairs(panels, self._pair_terms, self._pairs)
        entries = Terms.of(ints(np.arange(count)), papers).joined(in_rows)
        zeros, upper = np.zeros(count), np.full(count, highspy.kHighsInf)
        self._highs.addCols(count, zeros, zeros, upper, *_packed(entries, count))
        self._panels = self._panels.joined(panels, self._panel_count)
        self._panel_count += count


def _through_pairs(new: Terms, old: Terms, pairs: int) -> Terms:
    """Where the rows of `new` meet those of `old` in a pair, with the latter as items."""
    ours, theirs = Groups(old.items, ints(np.arange(len(old.items))), pairs).of(new.items)
    return Terms(new.rows[ours], old.rows[theirs], new.weights[ours] * old.weights[theirs])


def _packed(terms: Terms, count: int) -> tuple[int, Ints, Ints, Floats]:
    """A sparse matrix as HiGHS takes it."""
    order = np.argsort(terms.rows, kind="stable")
    starts = np.searchsorted(terms.rows[order], np.arange(count))
    return len(order), ints(starts), terms.items[order], terms.weights[order].astype(np.float64)
