"""The linear relaxation, solved by row and column generation, and its Lagrangian bound.

A column is a pair, with a *share* from 0 to 1, and each row bounds a count of pairs. The first rows
are the papers' demands, and the next the reviewers' loads. The cells of the panel rules (see
`PanelBounds`) and the clique cuts against mutual pairs (see `mutual`) mostly never bind, so they
are added once a solution breaks them. Rows are elastic: one may fall short at a penalty, so that
there are always duals to price the unlisted pairs with.

A pair's *reduced gain* is its gain less the duals of its rows, the paper's own row aside. Whatever
the duals are, no valid assignment gains more than the rows are worth at those duals, plus the best
reduced gains that each paper could take. So the duals are rounded to integers, and that sum is
taken exactly, over every pair that the rankings cover. Nothing else here is a proof.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cobra_matcher.assignment.column_generation import Basis, FlowOptimum, Objective
from cobra_matcher.assignment.mutual import cliques, homes, mutual_pairs
from cobra_matcher.assignment.side_constraints.parameters import RELAXATION
from cobra_matcher.model.arrays import (
    Bools,
    Floats,
    Groups,
    Ints,
    contains,
    exact_sum,
    ints,
    mask_of,
    tally,
    union,
    where,
)
from cobra_matcher.model.errors import GaveUpError
from cobra_matcher.model.messages import Message
from cobra_matcher.model.rankings import NOBODY, Deepening, Rankings, growing
from cobra_matcher.model.rules import UNLIMITED
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.highs import NO_ENTRIES, Entries, Simplex

NO_CELL = -1
TOLERANCE = 1e-6  # a share this close to a whole number is whole
_FINEST = 20  # bits of a dual below one unit of score
_DUAL_BITS = 52
_NO_CUTOFF = 1 << 61  # of a paper that can take no other pair
_NOISE = 1e-7  # in the program's unit


class Rows:
    """The listed `pairs` in the order of their arrival, and the rows known so far."""

    def __init__(self, venue: Venue) -> None:
        self.venue, self.bounds = venue, venue.panel_bounds
        self.pairs = self.listed = self._order = ints()  # `listed` is `pairs` in sorted order
        self.homes = homes(venue)
        self.least = np.concatenate([venue.open_demands, venue.open_minimums])
        self.most = np.concatenate([venue.open_demands, venue.open_maximums])
        self.cells = np.full_like(self.least, NO_CELL)
        self.entries = NO_ENTRIES
        self._cliques: set[frozenset[int]] = set()
        self.loads = slice(len(venue.papers), sum(venue.shape))
        self.add_cells(self.bounds.required_cells(where(venue.open_demands > 0)))

    def __len__(self) -> int:
        return len(self.least)

    def add_pairs(self, pairs: Ints) -> Entries:
        """List these unlisted pairs, and return their entries."""
        papers, reviewers = self.venue.split(pairs)
        columns = len(self.pairs) + ints(np.arange(len(pairs)))
        counted = self._in_cells(pairs, where(self.cells != NO_CELL))
        entries = Entries.of(
            np.concatenate([papers, self.loads.start + reviewers, counted.rows]),
            np.concatenate([columns, columns, columns[counted.columns]]),
        )
        self.pairs = np.concatenate([self.pairs, pairs])
        self._order = ints(np.argsort(self.pairs, kind="stable"))
        self.listed = self.pairs[self._order]
        self.entries = self.entries.plus(entries)
        return entries

    def add_broken(self, shares: Floats) -> Entries:
        """Add the rows that these shares of the listed pairs break, and return their entries."""
        used = where(shares > TOLERANCE)
        entries = self.add_cells(self._overfull(self.pairs[used], shares[used]))
        if self.venue.rules.no_mutual:
            entries = entries.plus(self._add_cliques(self.pairs[used], shares))
        return entries

    def add_cells(self, cells: Ints) -> Entries:
        """Add a row for each of these cells that has none, and return their entries."""
        cells = cells[~contains(np.sort(self.cells), cells)]
        most = self.bounds.open_most(cells)
        demands = self.venue.open_demands[cells // max(self.bounds.size, 1)]
        most = np.where(most < demands, most, UNLIMITED)
        rows = self._append(self.bounds.open_least(cells), most, cells)
        entries = self._in_cells(self.pairs, rows)
        self.entries = self.entries.plus(entries)
        return entries

    def _overfull(self, pairs: Ints, shares: Floats) -> Ints:
        positions, cells = self.bounds.cells(pairs)
        filled, which = np.unique(cells, return_inverse=True)
        members = np.bincount(which, shares[positions], len(filled))
        return ints(filled[members > self.bounds.open_most(filled) + TOLERANCE])

    def _add_cliques(self, used: Ints, shares: Floats) -> Entries:
        """Add a row for each clique around the `used` pairs whose shares sum to more than 1."""
        numbers, pairs = cliques(
            self.venue, self.homes, *(used[side] for side in mutual_pairs(self.venue, used))
        )
        known = contains(self.listed, pairs)
        numbers, columns = numbers[known], self._order[np.searchsorted(self.listed, pairs[known])]
        overfull = np.bincount(numbers, shares[columns]) > 1 + TOLERANCE
        members = Groups(numbers, columns, len(overfull))
        for number in where(overfull).tolist():  # a row that gives way stays overfull
            clique = frozenset(members[number].tolist())
            overfull[number] = clique not in self._cliques
            self._cliques.add(clique)
        ones = np.ones(overfull.sum(), dtype=np.int64)
        rows, counted = self._append(0 * ones, ones, NO_CELL * ones), overfull[numbers]
        entries = Entries.of(rows[(np.cumsum(overfull) - 1)[numbers[counted]]], columns[counted])
        self.entries = self.entries.plus(entries)
        return entries

    def _append(self, least: Ints, most: Ints, cells: Ints) -> Ints:
        rows = len(self) + ints(np.arange(len(cells)))
        self.least = np.concatenate([self.least, least])
        self.most = np.concatenate([self.most, most])
        self.cells = np.concatenate([self.cells, cells])
        return rows

    def _in_cells(self, pairs: Ints, rows: Ints) -> Entries:
        """Which of these rows of cells count which of these pairs."""
        if not len(rows):
            return NO_ENTRIES
        rows = rows[np.argsort(self.cells[rows])]
        positions, cells = self.bounds.cells(pairs)
        known = contains(self.cells[rows], cells)
        return Entries.of(rows[np.searchsorted(self.cells[rows], cells[known])], positions[known])


class LinearProgram:
    """The restricted problem, over the rows and pairs so far. Each solve starts from the last."""

    def __init__(self, venue: Venue, pairs: Ints) -> None:
        self.venue, self.rows, self.objective = venue, Rows(venue), Objective()
        self.unit = 1  # the simplex method sees gains and the penalty in this unit
        # The first columns are the shortfalls of the elastic rows.
        self._simplex, self._elastic = Simplex(), where(self.rows.least > 0)
        self._columns = ints()  # each pair's
        self._add_rows(0, NO_ENTRIES)
        shortfalls = Entries.of(self._elastic, ints(np.arange(len(self._elastic))))
        self._simplex.add_columns(np.zeros(len(self._elastic)), np.inf, shortfalls)
        self.shares: Floats = np.zeros(0)
        self.duals: Floats = np.zeros(0)  # of each row, in gains
        self.short = ints()  # the rows that fall short
        self.fixed = np.zeros(0, dtype=bool)
        self.add_pairs(pairs)

    def start_at(self, flow: FlowOptimum) -> None:
        """Begin the next solve at a crash basis: that of the best flow without the rules.

        Under panel rules alone it saves up to 70% of the pivots, and on large venues about half of
        the simplex method's time. With the rule against mutual pairs it saves little time.
        """
        rows, shortfalls = self.rows, np.zeros(len(self._elastic), dtype=bool)
        basic_pairs, basic_rows = _forest(self.venue, rows.pairs, flow)
        basic_columns = np.concatenate([shortfalls, basic_pairs])
        taken = np.concatenate([shortfalls, contains(flow.pairs, rows.pairs)])
        rules = np.ones(len(rows) - len(basic_rows), dtype=bool)
        full = mask_of(rows.loads.start + where(flow.prices > 0), len(rows))
        self._simplex.set_basis((basic_columns, taken), (np.concatenate([basic_rows, rules]), full))

    def basis(self) -> Basis:
        """That of the last solve, without the clique cuts."""
        rows, (columns, basic_rows) = self.rows, self._simplex.basic()
        counts = np.bincount(rows.entries.rows, self.shares[rows.entries.columns], len(rows))
        full, is_cell = counts > rows.most - TOLERANCE, rows.cells != NO_CELL
        return Basis(
            rows.listed,
            basic=union(rows.pairs[columns[self._columns]]),
            taken=union(rows.pairs[self.shares > 1 - TOLERANCE]),
            tight=~basic_rows[: rows.loads.stop],
            full=full[: rows.loads.stop],
            tight_cells=union(rows.cells[is_cell & ~basic_rows]),
            full_cells=union(rows.cells[is_cell & full]),
        )

    def resume(self, basis: Basis) -> None:
        """Begin the next solve at another program's basis. HiGHS mends what does not fit."""
        rows, shortfalls = self.rows, np.zeros(len(self._elastic), dtype=bool)
        self._add_rows(len(rows), rows.add_cells(basis.tight_cells))
        cells, is_bounded = (
            rows.cells[rows.loads.stop :],
            (rows.least > 0) | (rows.most < UNLIMITED),
        )
        tight = np.concatenate([basis.tight, contains(basis.tight_cells, cells)]) & is_bounded
        full = np.concatenate([basis.full, contains(basis.full_cells, cells)])
        basic = np.concatenate([shortfalls, contains(basis.basic, rows.pairs)])
        taken = np.concatenate([shortfalls, contains(basis.taken, rows.pairs)])
        self._simplex.set_basis((basic, taken), (~tight, full & (rows.most < UNLIMITED)))

    def set_objective(self, objective: Objective, unit: int, penalty: int) -> None:
        """Maximise these gains, less the penalty for each review that a row is short."""
        self.objective, self.unit = objective, unit
        gains = objective.gains(self.venue, self.rows.pairs)
        costs = np.concatenate([np.full(len(self._elastic), float(penalty)), -gains]) / unit
        self._simplex.set_costs(costs)

    def add_pairs(self, pairs: Ints) -> int:
        """List those of these pairs that are new, and count them."""
        pairs, first = union(pairs[~contains(self.rows.listed, pairs)]), len(self.rows.pairs)
        entries = self.rows.add_pairs(pairs)
        costs = -self.objective.gains(self.venue, pairs) / self.unit
        added = self._simplex.add_columns(costs, 1, entries.moved(columns=-first))
        self._columns = np.concatenate([self._columns, added])
        self.fixed = np.concatenate([self.fixed, np.zeros(len(pairs), dtype=bool)])
        self.shares = np.concatenate([self.shares, np.zeros(len(pairs))])
        return len(pairs)

    def add_broken_rows(self) -> int:
        """Add the rows that the solution breaks, and count them."""
        first = len(self.rows)
        self._add_rows(first, self.rows.add_broken(self.shares))
        self.duals = np.concatenate([self.duals, np.zeros(len(self.rows) - first)])
        return len(self.rows) - first

    def fix(self, columns: Ints, fixed: bool = True) -> None:
        """Hold the pairs at these positions at a share of 1, or let them go."""
        self.fixed[columns] = fixed
        self._simplex.bound_columns(self._columns[columns], int(fixed), 1)

    def solve(self) -> bool:
        """Solve with the known rows and pairs. False when fixed shares contradict the rows."""
        if self._simplex.solve() != "optimal":
            if self.fixed.any():
                return False
            self._simplex.forget_basis()
            if self._simplex.solve() != "optimal":
                raise GaveUpError(
                    Message(
                        "numerical_failure",
                        "The search for an assignment under the rules gave up, because its "
                        "arithmetic failed. Bring the largest and the smallest scores closer "
                        "together.",
                    )
                )
        values = self._simplex.values()
        shortfalls, self.shares = values[: len(self._elastic)], values[self._columns]
        self.duals = self._simplex.duals() * self.unit
        self.short = self._elastic[shortfalls > TOLERANCE]
        return True

    @property
    def unfilled(self) -> Ints:
        """The papers whose shares add up to less than their demand."""
        return self.short[self.short < len(self.venue.papers)]

    @property
    def paid_for_slack(self) -> float:
        """What the duals make of any bounds that give way, which no ceiling allows for."""
        return 0.0

    @property
    def fractional(self) -> Ints:
        """The positions of the pairs whose share is not whole."""
        return where((self.shares > TOLERANCE) & (self.shares < 1 - TOLERANCE))

    @property
    def expensive(self) -> bool:
        """Whether many pairs are fractional after many pivots, so a rougher result must do."""
        usual = max(RELAXATION.cheap_pivots, RELAXATION.cheap_pivots_per_row * len(self.rows))
        return self._simplex.pivots > usual and len(self.fractional) >= RELAXATION.many_fractional

    def _add_rows(self, first: int, entries: Entries, others: Entries = NO_ENTRIES) -> None:
        """Add the rows from `first` on, with the entries of pairs and of `others` by column."""
        least, most = self.rows.least[first:], self.rows.most[first:]
        lower, upper = np.where(least > 0, least, -np.inf), np.where(most < UNLIMITED, most, np.inf)
        entries = entries._replace(columns=self._columns[entries.columns]).plus(others)
        self._simplex.add_rows(lower, upper, entries.moved(rows=-first))


@dataclass(frozen=True)
class PricedColumns:
    """Unlisted pairs that price out, and duals for the papers that no unlisted pair exceeds."""

    pairs: Ints
    paper_duals: Ints


class Duals:
    """A solved program's duals in integers, `scale` to one unit of gain, and pricing by them."""

    def __init__(self, rankings: Rankings, program: LinearProgram) -> None:
        self._rankings = rankings
        venue = program.venue
        self._venue, self._objective, self._unit = venue, program.objective, program.unit
        rows = self._rows = program.rows
        self._listed = rows.listed  # as it is now, since the list may grow
        gains = program.objective.gains(venue, rows.pairs)
        largest = max(float(np.abs(program.duals).max()), float(np.abs(gains).max(initial=1)))
        self.scale = 1 << min(_FINEST, max(0, _DUAL_BITS - int(largest).bit_length()))
        # A dual has a sign only where its row has that bound.
        lowest = np.where(rows.least > 0, -(2.0**_DUAL_BITS), 0)
        highest = np.where(rows.most < UNLIMITED, 2.0**_DUAL_BITS, 0)
        self.of_rows = ints(np.rint(np.clip(program.duals * self.scale, lowest, highest)))
        self.of_papers = self.of_rows[: len(venue.papers)].copy()
        self.of_rows[: len(venue.papers)] = 0
        self.of_loads = self.of_rows[rows.loads]
        priced = where((rows.cells != NO_CELL) & (self.of_rows != 0))
        priced = priced[np.argsort(rows.cells[priced])]
        self._cells, self._of_cells = rows.cells[priced], self.of_rows[priced]
        self.pairs, self.papers = rows.pairs, venue.split(rows.pairs)[0]
        paid = tally(rows.entries.columns, len(gains), self.of_rows[rows.entries.rows])
        self.reduced_gains = gains * self.scale - paid  # of the listed pairs
        self.cutoffs = self._cutoffs(program)

    def _cutoffs(self, program: LinearProgram) -> Ints:
        """The reduced gain to beat: that of the worst pair that each paper may give up."""
        cutoffs = np.full(len(self.of_papers), _NO_CUTOFF)
        free = where((program.shares > TOLERANCE) & ~program.fixed)
        np.minimum.at(cutoffs, self.papers[free], self.reduced_gains[free])
        short = program.unfilled
        cutoffs[short] = np.minimum(cutoffs[short], self.of_papers[short])
        return cutoffs

    @cached_property
    def columns(self) -> PricedColumns:
        """Some unlisted pairs for each paper that has any above its cutoff."""
        noise = max(2, int(_NOISE * self._unit * self.scale))
        # Rankings take whole prices, so `unseen` can be up to one unit too high.
        slack = noise + self.scale * self._objective.scored
        found, paper_duals = [ints()], self.cutoffs.copy()
        for among, bonus in self._classes():
            for papers, count in (reading := self._deepening()):
                rows, pairs, reduced_gains, unseen = self._best_unlisted(papers, count, among)
                unseen += bonus[papers]
                np.maximum.at(paper_duals, papers[rows], reduced_gains)
                wanted = reduced_gains > self.cutoffs[papers[rows]] + noise
                found.append(pairs[wanted])
                done = unseen <= self.cutoffs[papers] + slack
                done[rows[wanted]] = True
                paper_duals[papers[done]] = np.maximum(paper_duals[papers[done]], unseen[done])
                reading.again(papers[~done])
        return PricedColumns(union(*found), paper_duals)

    def reaching(self, least: Ints, limit: int) -> Ints | None:
        """Every unlisted pair with its paper's `least` reduced gain. None if over `limit`."""
        found = ints()
        for among, bonus in self._classes():
            for papers, count in (reading := self._deepening()):
                rows, pairs, reduced_gains, unseen = self._best_unlisted(papers, count, among)
                found = union(found, pairs[reduced_gains >= least[papers[rows]]])
                if len(found) > limit:
                    return None
                reading.again(papers[unseen + bonus[papers] >= least[papers]])
        return found

    @cached_property
    def ceiling(self) -> int:
        """The Lagrangian bound on any valid assignment's gain, times `scale`. No share is fixed."""
        rows, demands = self._rows, self._venue.open_demands
        priced = where(self.of_rows != 0)
        duals = self.of_rows[priced]
        limits = np.where(duals > 0, rows.most[priced], rows.least[priced])
        paper_duals = np.where(demands > 0, self.columns.paper_duals, 0)
        above = np.maximum(self.reduced_gains - paper_duals[self.papers], 0)
        return _dot(duals, limits) + _dot(paper_duals, demands) + exact_sum(above)

    def _deepening(self) -> Deepening:
        """The papers that could take another pair, in one block."""
        depths = growing(self._venue.widest_panel + RELAXATION.spare_columns, RELAXATION.deepening)
        return Deepening(where(self.cutoffs < _NO_CUTOFF), depths, cells=math.inf)

    def _best_unlisted(
        self, papers: Ints, count: int, among: Bools
    ) -> tuple[Ints, Ints, Ints, Ints]:
        """The unlisted of each paper's best `count`, as (position in `papers`, pair, reduced gain).

        Last comes, for each paper, the most that gain less the load's dual can be beyond those.
        """
        step = self.scale if self._objective.scored else 1
        prices, count = self.of_loads // step, min(count, len(among) + 1)
        best = self._objective.offers(self._rankings, papers, count, among, prices)
        last, last_gains = best.reviewers[:, -1], best.scores[:, -1]
        unseen = np.where(last == NOBODY, -2 * _NO_CUTOFF, (last_gains - prices[last]) * step)
        rows, columns = np.nonzero(best.reviewers != NOBODY)
        reviewers, gains = best.reviewers[rows, columns], best.scores[rows, columns]
        pairs = self._venue.keys(papers[rows], reviewers)
        new = ~contains(self._listed, pairs)
        paid = self.of_loads[reviewers[new]] + self._in_cells(pairs[new])
        return rows[new], pairs[new], gains[new] * self.scale - paid, unseen

    def _in_cells(self, pairs: Ints) -> Ints:
        """What these pairs pay to the cells that count them."""
        positions, cells = self._rows.bounds.cells(pairs)
        priced = contains(self._cells, cells)
        duals = self._of_cells[np.searchsorted(self._cells, cells[priced])]
        return tally(positions[priced], len(pairs), duals)

    def _classes(self) -> Iterator[tuple[Bools, Ints]]:
        """Classes of reviewers, each with the most that cells add to a reduced gain, by paper.

        A paper that lacks a senior pays a bonus to seniors only. Ranking them apart spares a deep
        search among the juniors.
        """
        bounds, (papers, reviewers) = self._rows.bounds, self._venue.shape
        owners, groups = np.divmod(self._cells, max(bounds.size, 1))
        broad = tally(bounds.groups_of.values, bounds.size) >= RELAXATION.broad_group * reviewers
        weights = tally(groups, bounds.size) * (broad | (bounds.least > 0))
        splitting = np.argsort(-weights, kind="stable")[: RELAXATION.class_groups]
        splitting = splitting[weights[splitting] > 0]
        classes = np.zeros(reviewers, dtype=np.int64)
        for group in splitting:
            classes = 2 * classes + bounds.members(group)
        able, certain = self._venue.open_maximums > 0, mask_of(splitting, bounds.size)
        for label in union(classes[able]):
            among = able & (classes == label)
            theirs = mask_of(bounds.groups_of.of(where(among))[1], bounds.size)
            counts = theirs[groups] & (certain[groups] | (self._of_cells < 0))
            yield among, tally(owners[counts], papers, -self._of_cells[counts])


def _dot(values: Ints, counts: Ints) -> int:
    return sum(value * count for value, count in zip(values.tolist(), counts.tolist(), strict=True))


def generate(rankings: Rankings, program: LinearProgram) -> Duals:
    """Solve, add the broken rows and the pairs that price out, and repeat."""
    rounds = 0
    while True:
        program.solve()
        broken, rounds = program.add_broken_rows(), rounds + 1
        if broken and rounds % RELAXATION.pricing_every and not program.expensive:
            continue
        duals = Duals(rankings, program)
        if not broken and not len(duals.columns.pairs):
            return duals
        if proves_infeasible(program, duals) or _near_enough(program, duals, broken):
            return duals
        program.add_pairs(duals.columns.pairs)


def proves_infeasible(program: LinearProgram, duals: Duals) -> bool:
    """With no gains, every valid assignment gains 0, so a lower ceiling proves there is none."""
    return program.objective.gains_nothing and duals.ceiling < 0


def _near_enough(program: LinearProgram, duals: Duals, broken: int) -> bool:
    """Whether the last rounds can be spared, as the result will not be exact anyway."""
    fractional = len(program.fractional)
    if len(program.short) or fractional < RELAXATION.many_fractional:
        return False
    if RELAXATION.fractional_per_broken_row * broken > fractional and not program.expensive:
        return False
    gains = program.objective.gains(program.venue, program.rows.pairs)
    scores = program.venue.scores.of(program.rows.pairs) * program.objective.scored
    gap = duals.ceiling / duals.scale - program.paid_for_slack - float(program.shares @ gains)
    allowed = RELAXATION.expensive_gap if program.expensive else RELAXATION.gap
    return gap <= allowed * abs(float(program.shares @ scores))


def _forest(venue: Venue, pairs: Ints, flow: FlowOptimum) -> tuple[Bools, Bools]:
    """Which of these pairs, and which rows of papers and then of reviewers, are basic.

    A flow's basis is a forest of *tight* pairs, which tie with their paper's worst at the flow's
    duals. It grows from the reviewers with no dual, and each row that it reaches gives up its
    place in the basis to the pair that reached it.
    """
    papers, reviewers = venue.split(pairs)
    reduced_gains = venue.scores.of(pairs) - flow.prices[reviewers]
    chosen = contains(flow.pairs, pairs)
    worst = np.full(len(venue.papers), reduced_gains.max(initial=0))
    np.minimum.at(worst, papers[chosen], reduced_gains[chosen])
    tight = where(reduced_gains == worst[papers])
    ends = papers[tight], len(venue.papers) + reviewers[tight]
    tails, heads = np.concatenate(ends), np.concatenate(ends[::-1])
    leaving = Groups(tails, ints(np.arange(len(tails))), sum(venue.shape))
    roots = np.concatenate([np.zeros(len(venue.papers), dtype=bool), flow.prices == 0])
    reached, front, in_forest = roots.copy(), where(roots), np.zeros(len(pairs), dtype=bool)
    while len(front):
        arcs = leaving.of(front)[1]
        arcs = arcs[~reached[heads[arcs]]]
        front, firsts = np.unique(heads[arcs], return_index=True)
        reached[front], in_forest[tight[arcs[firsts] % len(tight)]] = True, True
    return in_forest, roots | ~reached
