"""An elastic linear program, in which bounds give way at a penalty, and a dive that rounds it.

Penalties stand in for the order of `Cost`, so the result is good but not proven best. Each paper
has a *waiver* from 0 to 1. If rules may give way, it frees the paper from all of them at one price,
which gathers the breaches on few papers. If they may not, it leaves the paper with no review, which
keeps every rule. Waivers are rounded first. Then each waived paper pays by how far it is off.
"""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from cobra_matcher.assignment.column_generation import Basis, FlowOptimum, Objective
from cobra_matcher.assignment.side_constraints.dive import Dive
from cobra_matcher.assignment.side_constraints.linear_program import (
    NO_CELL,
    TOLERANCE,
    LinearProgram,
    generate,
)
from cobra_matcher.assignment.side_constraints.parameters import DIVE, GIVING_WAY
from cobra_matcher.assignment.side_constraints.search import rule_columns
from cobra_matcher.model.arrays import (
    Bools,
    Floats,
    Ints,
    contains,
    ints,
    mask_of,
    spans,
    union,
    where,
)
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.highs import NO_ENTRIES, Entries


def elastic_pairs(rankings: Rankings, flow: FlowOptimum, kept: Ints) -> tuple[Ints, Basis | None]:
    """The rounded solution, from the `flow` that ignores the rules, and the basis before the dive.

    If the dive fails or the pivots run out, it is only the pairs that were whole, which may break
    any rule, and any other bound from below.
    """
    listed = union(flow.pairs, kept, rule_columns(rankings, flow.prices, kept))
    program = _ElasticProgram(rankings.venue, listed, kept, flow)
    with suppress(_OutOfPivots):
        generate(rankings, program)
        while program.round_waivers():
            generate(rankings, program)
        program.settle_waivers()
        generate(rankings, program)
        basis, pairs = program.basis(), Dive(rankings, program).run()
        if pairs is None and "rules" in rankings.venue.relax:
            program.allow_more_waivers()
            program.solve()
            pairs = Dive(rankings, program).run()
        if pairs is not None:
            return pairs, basis
        program.solve()
    return union(program.rows.pairs[program.shares > 1 - TOLERANCE]), None


class _OutOfPivots(Exception):
    """The work is bounded by a count, as an audit could not repeat what a clock cut short."""


@dataclass(frozen=True, eq=False)
class _Fined(Objective):
    """The flow may need pairs that are mutual with forced ones. No row bars them, so they pay."""

    closed: Ints = field(default_factory=ints)
    fine: int = 0

    def gains(self, venue: Venue, pairs: Ints) -> Ints:
        return super().gains(venue, pairs) - self.fine * contains(self.closed, pairs)


class _ElasticProgram(LinearProgram):
    """The program with *slack* columns. Costs are in units of the top score."""

    def __init__(self, venue: Venue, listed: Ints, kept: Ints, flow: FlowOptimum) -> None:
        self._slack, self._waivers = NO_ENTRIES, ints()
        self._waived: Bools | None = None  # the papers that may break rules, once that is settled
        super().__init__(venue, listed)
        if not len(kept):
            self.start_at(flow)
        top, step = int(np.abs(venue.scores.of(listed)).max(initial=1)), GIVING_WAY.step
        reward = step if len(kept) else 1
        self._waiver_cost = reward * step  # and later that of each member too many or too few
        idle_cost = self._waiver_cost * 2 * GIVING_WAY.late_waiver
        missing_cost = idle_cost * (4 if venue.open_minimums.any() else 1)
        gains = _Fined(True, kept, reward * top, venue.closed, self._waiver_cost * top)
        self.set_objective(gains, top, missing_cost * (2 * venue.widest_panel + step) * top)
        demands = np.minimum(venue.open_demands, venue.widest_panel)
        costs = np.full(len(demands), float(self._waiver_cost))
        if "demands" in venue.relax:
            self._add_levels(0, venue.open_demands, missing_cost)
            self._add_levels(self.rows.loads.start, venue.open_minimums, idle_cost)
        if "rules" not in venue.relax:
            costs = missing_cost * _level_costs(demands, whole=True) + 1
        self._waivers = self._add_slack(costs, np.inf, self._waiving(0))

    def solve(self) -> bool:
        if self._simplex.pivots > GIVING_WAY.pivots + GIVING_WAY.pivots_per_row * len(self.rows):
            raise _OutOfPivots
        return super().solve()

    @property
    def unfilled(self) -> Ints:
        rows = self._slack.rows[self._simplex.values()[self._slack.columns] > TOLERANCE]
        return union(super().unfilled, rows[rows < len(self.venue.papers)])

    @property
    def paid_for_slack(self) -> float:
        slack = self._slack
        given = slack.values * self._simplex.values()[slack.columns]
        return float(given @ self.duals[slack.rows])

    def round_waivers(self) -> bool:
        """Raise a batch of the largest fractional waivers to 1. False if there is none."""
        values = self._simplex.values()[self._waivers]
        fractional = where((values > TOLERANCE) & (values < 1 - TOLERANCE))
        largest = fractional[np.argsort(-values[fractional].round(3), kind="stable")]
        batch = largest[: 1 + int(DIVE.batch * len(largest))]
        self._simplex.bound_columns(self._waivers[batch], 1, np.inf)
        return len(batch) > 0

    def settle_waivers(self) -> None:
        """Give no further waiver. If rules may give way, the waived rows now do so one by one."""
        waived = self._simplex.values()[self._waivers] > 0.5
        self._simplex.bound_columns(self._waivers[~waived], 0, 0)
        if "rules" in self.venue.relax:
            self._simplex.bound_columns(self._waivers[waived], 0, 0)
            self._waived = waived
            self._add_excess(self._waiving(0))

    def allow_more_waivers(self) -> None:
        """Let any further paper break a rule, so that a dive cannot fail on one."""
        costs = np.full(len(self._waivers), float(self._waiver_cost * GIVING_WAY.late_waiver))
        self._waivers = self._add_slack(costs, np.inf, self._waiving(0))

    def _add_rows(self, first: int, entries: Entries, others: Entries = NO_ENTRIES) -> None:
        if not len(self._waivers):
            super()._add_rows(first, entries)
            return
        waiving = self._waiving(first)
        by_column = waiving._replace(columns=self._waivers[waiving.columns])
        self._slack = self._slack.plus(by_column)
        super()._add_rows(first, entries, by_column)
        self._add_excess(waiving)

    def _waiving(self, first: int) -> Entries:
        """What each paper's waiver adds to the rows from `first` on. Its column is the paper."""
        rows, venue = self.rows, self.venue
        cells = first + where(rows.cells[first:] != NO_CELL)
        papers = rows.cells[cells] // max(rows.bounds.size, 1)
        lower = rows.least[cells] > 0
        entries = Entries(cells[lower], papers[lower], rows.least[cells[lower]])
        if "rules" not in venue.relax:
            everyone = ints(np.arange(first, len(venue.papers)))
            return entries.plus(Entries(everyone, everyone, venue.open_demands[everyone]))
        # A cell with both bounds is waived from below only, as one column has one sign in a row.
        cells, papers = cells[~lower], papers[~lower]
        entries = entries.plus(
            Entries(cells, papers, rows.most[cells] - venue.open_demands[papers])
        )
        # Mutual pairs need the waivers of both their papers.
        inside = rows.entries.rows >= max(first, rows.loads.stop)
        inside[inside] = rows.cells[rows.entries.rows[inside]] == NO_CELL
        owners = venue.split(rows.pairs[rows.entries.columns[inside]])[0]
        sides = union(rows.entries.rows[inside] * len(venue.papers) + owners)
        return entries.plus(Entries.of(*np.divmod(sides, len(venue.papers)), -0.5))

    def _add_excess(self, waiving: Entries) -> None:
        """Let those of these rows give way whose papers are all waived."""
        if self._waived is None:
            return
        held = mask_of(waiving.rows[~self._waived[waiving.columns]], len(self.rows))
        rows = union(waiving.rows[~held[waiving.rows]])
        below = rows[self.rows.least[rows] > 0]
        for some, sign in ((below, 1), (rows, -1)):
            entries = Entries.of(some, ints(np.arange(len(some))), sign)
            self._add_slack(np.full(len(some), float(self._waiver_cost)), np.inf, entries)

    def _add_levels(self, first_row: int, needs: Ints, cost: int) -> None:
        """A column for each review that a row may lack. Each costs more than the one before."""
        levels = np.minimum(needs, GIVING_WAY.levels)
        rows, level = spans(np.zeros_like(needs), levels)
        # The last of a row's levels stands for all further ones.
        sizes = np.where(level == levels[rows] - 1, needs[rows] - level, 1)
        entries = Entries(first_row + rows, ints(np.arange(len(rows))), sizes)
        self._add_slack(cost * sizes * _level_costs(level + 1), 1, entries)

    def _add_slack(self, costs: Floats, upper: float, entries: Entries) -> Ints:
        columns = self._simplex.add_columns(costs, upper, entries)
        self._slack = self._slack.plus(entries._replace(columns=columns[entries.columns]))
        return columns


def _level_costs(levels: Ints, *, whole: bool = False) -> Floats:
    """The cost of lacking the review at each of these levels, or all the reviews up to it."""
    return np.asarray(levels * (levels + 31) / 2 if whole else levels + 15, dtype=float)
