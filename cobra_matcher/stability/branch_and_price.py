"""Branch-and-price for a blocking coalition, with a column for each panel that gains.

A relaxation over pairs lets a paper mix a very good panel with a losing one. This one cannot, so
it finds the large, tight coalitions of dense venues, and proves where there is none.

The master problem maximises the members. Besides the panels it has *indicators*, which say how far
a paper leaves or a person is a member. A person with one paper shares that paper's indicator. The
convexity rows say that a paper's panels sum to its indicator. Linking rows tie papers to people,
and most are generated lazily. `pricing` generates the columns, from a Farkas ray if need be.

The tree search dives depth first, and branches on indicators before pairs. The simplex method works
in floating point, so a node is pruned only by a Lagrangian bound that is computed in integers, over
every gaining panel. A search that has pruned every node has proven that there is no coalition.
"""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from cobra_matcher.model.arrays import Floats, Groups, Ints, ints, tally, where
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock
from cobra_matcher.optim.highs import NO_ENTRIES, Entries, Simplex, Status
from cobra_matcher.stability.certificate import Answer, Deviation, NotBlockingError, recheck
from cobra_matcher.stability.parameters import BRANCH_AND_PRICE
from cobra_matcher.stability.peeling import Remains, Scope, peel, scope_of
from cobra_matcher.stability.pricing import NO_PAIR, Columns, Pricing
from cobra_matcher.stability.thresholds import Thresholds

Outcome = Literal["solved", "pruned", "unsure", "paused"]

_LARGEST_DUAL = 1 << 30  # once rounded
_ROUNDED_AWAY = 64  # more than rounding can change a panel's cost by
_ROUNDING = 0.01  # of a member, in the objective
# With every row at exactly 0, the duals grow without bound and round badly. So the simplex method,
# but not the exact check, sees each right-hand side perturbed by about this much.
_PERTURBATION = 1e-6
_NO_LOWER_BOUND = -(1 << 40)


class _MasterBlock(NamedTuple):
    """Rows that are at most 0, with their coefficients of pairs and of indicators."""

    size: int
    pairs: Entries
    indicators: Entries


class _Linking:
    """A scope's indicators and linking rows. Papers and pairs are positions in the scope."""

    def __init__(self, venue: Venue, scope: Scope) -> None:
        self._venue, self._scope = venue, scope
        self._papers, self._authors = venue.authors_of.of(scope.papers)
        self._papers_written = tally(self._authors, len(venue.reviewers))
        self._prolific = where(self._papers_written > 1)
        self.indicators = len(scope.papers) + len(self._prolific)
        self._indicator_of = np.zeros(len(venue.reviewers), dtype=np.int64)
        self._indicator_of[self._authors] = self._papers
        self._indicator_of[self._prolific] = len(scope.papers) + np.arange(len(self._prolific))
        self.members = tally(self._indicator_of[self._papers_written > 0], self.indicators)
        self._reviewers = venue.split(scope.pairs)[1]

    def loads(self) -> _MasterBlock:
        """A person reviews at most her maximum times her membership."""
        people, rows = np.unique(self._reviewers, return_inverse=True)
        maximums = np.minimum(self._venue.open_maximums[people], tally(rows, len(people)))
        return _MasterBlock(
            len(people),
            Entries.of(rows, _numbered(rows)),
            Entries(_numbered(people), self._indicator_of[people], -maximums),
        )

    def authorship(self) -> _MasterBlock:
        """A paper leaves only with its authors, and a member only with one of her papers."""
        shared = self._papers_written[self._authors] > 1
        papers, members = self._papers[shared], self._indicator_of[self._authors[shared]]
        each = _numbered(papers)
        with_authors = Entries.of(each, papers).plus(Entries.of(each, members, -1))
        own = self._indicator_of[self._prolific]
        with_a_paper = Entries.of(_numbered(own), own).plus(
            Entries.of(members - len(self._scope.papers), papers, -1)
        )
        return _MasterBlock(
            len(each) + len(own), NO_ENTRIES, with_authors.plus(with_a_paper.moved(len(each)))
        )

    def violated(self, used: Floats, indicators: Floats) -> _MasterBlock:
        """Rows that this solution breaks. They are too many to add before they are needed.

        A pair is used at most as far as its reviewer is a member. Where mutual pairs are barred,
        that holds for the pair together with any pair that returns it.
        """
        tolerance = BRANCH_AND_PRICE.violation
        slack = indicators[self._indicator_of[self._reviewers]] - used
        pairs = where(slack < -tolerance)
        terms = Entries.of(_numbered(pairs), pairs)
        if self._venue.rules.no_mutual:
            first, returned = self._mutual(where(used > tolerance))
            broken = slack[first] - used[returned] < -tolerance
            for side in (first[broken], returned[broken]):
                terms = terms.plus(Entries.of(_numbered(side), side).moved(len(pairs)))
            pairs = np.concatenate([pairs, first[broken]])
        members = self._indicator_of[self._reviewers[pairs]]
        return _MasterBlock(len(pairs), terms, Entries.of(_numbered(pairs), members, -1))

    def _mutual(self, pairs: Ints) -> tuple[Ints, Ints]:
        """Every two of these pairs that are mutual, in both orders."""
        venue = self._venue
        positions, reviewers, authors = venue.mutual_links(self._scope.pairs[pairs])
        links, numbers = np.unique(venue.keys(reviewers, authors), return_inverse=True)
        back = ints(np.searchsorted(links, venue.keys(authors, reviewers)))
        first, returned = Groups(numbers, positions, len(links)).of(back)
        return pairs[positions[first]], pairs[returned]


def _numbered(things: Ints) -> Ints:
    return ints(np.arange(len(things)))


class Variable(NamedTuple):
    """What the search branches on: an indicator, or the use of a pair."""

    is_pair: bool
    position: int


class Master:
    """The restricted master problem. After "solved", `indicators` and `used` hold its optimum."""

    def __init__(self, venue: Venue, thresholds: Thresholds, scope: Scope) -> None:
        self._effort_left = 0.0
        self._linking, self._pricing = _Linking(venue, scope), Pricing(venue, thresholds, scope)
        self._papers, self._pairs = len(scope.papers), len(scope.pairs)
        self.members = self._linking.members
        self.indicators, self.used = np.zeros(len(self.members)), np.zeros(self._pairs)
        self._indicator_bounds = np.tile(ints([0, 1]), (len(self.members), 1))
        self._row_bounds = np.zeros((self._papers, 2), dtype=np.int64)
        self._pair_terms = self._indicator_terms = self._panels = NO_ENTRIES
        self._panel_count = 0  # `_panels` has a row for each, which marks its pairs
        self._random = np.random.default_rng(0)
        self._row_fixing: dict[int, int] = {}  # pair → the row that can fix it
        self._primal = False  # whether the next solve uses the primal simplex method
        # Nearly every entry is 1, so scaling has nothing to fix.
        self._simplex = Simplex(scale=False, pivot_limit=BRANCH_AND_PRICE.pivots_at_once)
        papers, zeros = _numbered(scope.papers), np.zeros(self._papers)
        self._simplex.add_rows(zeros, zeros, NO_ENTRIES)
        self._simplex.add_columns(-self.members.astype(float), 1, Entries.of(papers, papers, -1))
        self._add_rows(self._linking.loads())
        self._add_rows(self._linking.authorship())

    @property
    def effort_left(self) -> float:
        """Solving pauses when none is left."""
        return self._effort_left - self._pricing.work / BRANCH_AND_PRICE.cells_priced

    def allow(self, effort: float) -> None:
        """Count this much effort from now."""
        self._effort_left, self._pricing.work = effort, 0

    def fix(self, variable: Variable, value: int | None) -> None:
        """Fix a variable at 0 or 1, or free it again."""
        bounds = (0, 1) if value is None else (value, value)
        if not variable.is_pair:
            self._indicator_bounds[variable.position] = bounds
            self._simplex.bound_columns(ints([variable.position]), *bounds)
            return
        if variable.position not in self._row_fixing:
            self._row_fixing[variable.position] = len(self._row_bounds)
            self._add_rows(
                _MasterBlock(1, Entries.of(ints([0]), ints([variable.position])), NO_ENTRIES)
            )
        self._row_bounds[self._row_fixing[variable.position]] = bounds
        self._simplex.bound_row(self._row_fixing[variable.position], *bounds)

    def solve(self, least: int, clock: Clock) -> Outcome:
        """Generate rows and columns. "pruned" proves that no coalition has `least` members."""
        cold_starts = BRANCH_AND_PRICE.cold_starts
        while self.effort_left > 0:
            clock.check()
            status = self._run()
            if status == "pivot_limit":
                continue
            feasible = status == "optimal"
            if status == "failed":
                if not cold_starts:
                    return "unsure"
                # One branch left open costs the whole proof, and the trouble is mostly the basis's.
                cold_starts -= 1
                self._simplex.forget_basis()
                continue
            enough = feasible and float(self.members @ self.indicators) > least - _ROUNDING
            if enough and (rows := self._linking.violated(self.used, self.indicators)).size:
                self._add_rows(rows)
                continue
            duals, unit = self._rounded_duals(feasible)
            priced = self._price(duals, unit)
            if self._lagrangian_bound(duals, unit, priced.least_cost) < least * unit:
                return "pruned"
            if not len(priced.papers):
                return "solved" if feasible else "unsure"
            self._add_panels(priced.papers, priced.panels)
            self._primal = feasible  # new columns leave the basis primal feasible
        return "paused"

    def _run(self) -> Status:
        """A stretch of the simplex method, from the last basis."""
        before = self._simplex.pivots
        status = self._simplex.solve(primal=self._primal)
        self._primal &= status == "pivot_limit"
        # A solve is charged 5 pivots to start, and a pivot 16 times as much for a row as a column.
        pivots = 5 + self._simplex.pivots - before
        size = 4 * len(self._row_bounds) + self._panel_count // 4
        self._effort_left -= (
            1 / BRANCH_AND_PRICE.solves + pivots * size / BRANCH_AND_PRICE.pivots_times_size
        )
        if status == "optimal":
            self.indicators, panels = np.split(self._simplex.values(), [len(self.members)])
            self.used = np.zeros(self._pairs)
            np.add.at(self.used, self._panels.columns, panels[self._panels.rows])
        return status

    def _price(self, duals: Ints, unit: int) -> Columns:
        """The panels whose reduced cost would improve the solution, or make one possible."""
        terms = self._pair_terms
        costs = tally(terms.columns, self._pairs, duals[terms.rows] * terms.values)
        margin = max(int(BRANCH_AND_PRICE.least_reduced_cost * unit), _ROUNDED_AWAY)
        return self._pricing.cheapest(costs, -duals[: self._papers] - margin)

    def _rounded_duals(self, feasible: bool) -> tuple[Ints, int]:
        """Whole duals, and what a member is worth on their scale: nothing, in a Farkas ray."""
        duals = self._simplex.duals() if feasible else self._simplex.farkas_duals()
        duals = np.nan_to_num(duals, posinf=0, neginf=0)
        scale = _LARGEST_DUAL / max(float(np.abs(duals).max()), 1.0 if feasible else 1e-9)
        rounded = ints(np.rint(duals * scale))
        rounded[(rounded < 0) & (self._row_bounds[:, 0] == _NO_LOWER_BOUND)] = 0
        return rounded, int(scale) if feasible else 0

    def _lagrangian_bound(self, duals: Ints, unit: int, least_costs: Ints) -> int:
        """No coalition has more members, at `unit` each. This holds whatever the duals are.

        Every row is dualised, and then each indicator takes its more profitable bound.
        """
        terms, (lower, upper) = self._indicator_terms, self._row_bounds.T
        paid = tally(terms.columns, len(self.members), duals[terms.rows] * terms.values)
        profits = unit * self.members - paid
        profits[: self._papers] -= least_costs
        of_rows = duals * np.where(duals < 0, lower, upper)
        of_indicators = (profits[:, None] * self._indicator_bounds).max(axis=1)
        return int(sum(of_rows.tolist()) + sum(of_indicators.tolist()))

    def _add_rows(self, rows: _MasterBlock) -> None:
        first = len(self._row_bounds)
        self._pair_terms = self._pair_terms.plus(rows.pairs.moved(first))
        self._indicator_terms = self._indicator_terms.plus(rows.indicators.moved(first))
        self._row_bounds = np.vstack(
            [self._row_bounds, np.tile([_NO_LOWER_BOUND, 0], (rows.size, 1))]
        )
        in_panels = _through_pairs(rows.pairs, self._panels, self._pairs)
        entries = rows.indicators.plus(in_panels.moved(columns=len(self.members)))
        upper = _PERTURBATION * self._random.uniform(1, 2, rows.size)
        self._simplex.add_rows(np.full(rows.size, -np.inf), upper, entries)

    def _add_panels(self, papers: Ints, pairs: Ints) -> None:
        panels = Entries.of(ints(np.nonzero(pairs != NO_PAIR)[0]), pairs[pairs != NO_PAIR])
        in_rows = _through_pairs(panels, self._pair_terms, self._pairs).transposed()
        entries = Entries.of(papers, _numbered(papers)).plus(in_rows)
        self._simplex.add_columns(np.zeros(len(papers)), np.inf, entries)
        self._panels = self._panels.plus(panels.moved(self._panel_count))
        self._panel_count += len(papers)


def _through_pairs(new: Entries, old: Entries, pairs: int) -> Entries:
    """The product of `new` and the transpose of `old`, which both have a column for each pair."""
    ours, theirs = Groups(old.columns, _numbered(old.columns), pairs).of(new.columns)
    return Entries(new.rows[ours], old.rows[theirs], new.values[ours] * old.values[theirs])


class BranchAndPrice:
    """The tree search for one α. It can be run again, and goes on where it stopped."""

    def __init__(
        self, venue: Venue, thresholds: Thresholds, scope: Scope, *, complete: bool
    ) -> None:
        self._venue, self._old, self._scope = venue, thresholds.old, scope
        self._master = Master(venue, thresholds, scope)
        self._path: list[tuple[Variable, int]] = []
        self._open: list[list[tuple[Variable, int]]] = []  # the open nodes
        self._complete = complete  # no coalition is out of scope, and no branch was passed over
        self._ended = False
        # With mostly zeros, very many panels tie, and the relaxation gives little guidance.
        self.is_sparse = 2 * np.count_nonzero(venue.scores.of(scope.pairs)) < len(scope.pairs)

    @staticmethod
    def of(
        rankings: Rankings, thresholds: Thresholds, remains: Remains, clock: Clock
    ) -> "BranchAndPrice | None":
        """A search among what peeling left, or None where this kind of search cannot serve."""
        complete, most = not thresholds.tied.any(), BRANCH_AND_PRICE.most_pairs
        if not complete:  # a tied paper may leave with a losing panel, which has no column
            remains = peel(rankings, thresholds, remains.papers & ~thresholds.tied)
            thresholds = replace(thresholds, tied=np.zeros_like(thresholds.tied))
        scope = scope_of(rankings, thresholds, remains, clock, most) if remains else None
        scope = scope and scope.listing_zeros(rankings, where(scope.padded), most)
        return (
            BranchAndPrice(rankings.venue, thresholds, scope, complete=complete) if scope else None
        )

    def run(self, clock: Clock, effort: float, larger_than: int = 0) -> Answer:
        """A coalition of more than `larger_than` members. That number may only grow."""
        self._master.allow(effort)
        while not self._ended:
            outcome = self._master.solve(larger_than + 1, clock)
            if outcome == "paused":
                break
            if outcome == "solved":
                if variables := self._branching_variables():
                    for variable in variables:
                        self._open.append([*self._path, (variable, 0)])
                        self._path.append((variable, 1))
                        self._master.fix(variable, 1)
                    continue
                if (witness := self._witness()) and len(witness.totals) > larger_than:
                    return Answer(witness, False)
            self._complete &= outcome == "pruned"
            self._backtrack()
        return Answer(None, self._ended and self._complete)

    @property
    def effort_left(self) -> float:
        """What the last run did not need."""
        return self._master.effort_left

    @property
    def can_settle(self) -> bool:
        """Whether more effort is sure to bring an answer."""
        return self._complete and not self._ended

    def _branching_variables(self) -> list[Variable]:
        """The largest fractional indicators or, if those are whole, pairs. The largest is last."""
        whole, most = BRANCH_AND_PRICE.integrality, BRANCH_AND_PRICE.fixed_at_once
        for is_pair, values in ((False, self._master.indicators), (True, self._master.used)):
            fractional = values * ((values > whole) & (values < 1 - whole))
            if fractional.any():
                largest, *others = np.argsort(-fractional, kind="stable")[:most].tolist()
                likely = [at for at in others if fractional[at] > BRANCH_AND_PRICE.likely]
                return [Variable(is_pair, position) for position in (*likely, largest)]
        return []

    def _witness(self) -> Deviation | None:
        papers, pairs = self._scope.papers, self._scope.pairs
        leaving = papers[self._master.indicators[: len(papers)] > 0.5]
        try:
            return recheck(self._venue, self._old, leaving, pairs[self._master.used > 0.5])
        except NotBlockingError:  # floating point may mislead, so here that is no bug
            return None

    def _backtrack(self) -> None:
        """Reverse the last branching. Where both sides failed, take the shallowest open node.

        A bad early choice can hide a great many dead ends, so trying them in order finds little.
        """
        self._ended = not self._open
        if self._ended:
            return
        dead_end = self._path[-1][1] == 0
        earliest = min(range(len(self._open)), key=lambda i: len(self._open[i]))
        path = self._open.pop(earliest if dead_end else -1)
        for variable, _ in self._path:
            self._master.fix(variable, None)
        for choice in path:
            self._master.fix(*choice)
        self._path = path
