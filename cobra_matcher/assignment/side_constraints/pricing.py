"""From the program's prices: the unlisted pairs worth listing, and a proven ceiling.

A pair's *merit* is its gain less the prices of its rows, the paper's own row aside. Whatever the
prices are, no valid assignment gains more than the worth of the rows at those prices, plus the
best merits that each paper could take. So the prices are rounded to integers, and that sum is
taken exactly, over every pair that the rankings cover.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cobra_matcher.assignment.side_constraints.program import Program
from cobra_matcher.assignment.side_constraints.rows import NO_CELL, TOLERANCE
from cobra_matcher.model.arrays import (
    Bools,
    Ints,
    contains,
    exact_sum,
    ints,
    mask_of,
    tally,
    union,
    where,
)
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.model.rules import UNLIMITED

_FINEST = 20  # bits of a price below one unit of score
_PRICE_BITS = 52
_NONE = 1 << 61  # the bar of a paper that can take no other pair
_NOISE = 1e-7  # in the program's unit
_SPARE = 5
_SPLITTING_GROUPS = 3
_BROAD = 0.1  # the share of all reviewers in a group that is worth a ranking of its own


@dataclass(frozen=True)
class Offers:
    """Unlisted pairs that beat their paper's bar. No unlisted pair is above its paper's *level*."""

    pairs: Ints
    levels: Ints


class Prices:
    """A solved program's prices as integers, `fine` of which make one unit of gain."""

    def __init__(self, rankings: Rankings, program: Program) -> None:
        self._rankings = rankings
        venue = program.venue
        self._venue, self._aim, self._unit = venue, program.aim, program.unit
        rows = self._rows = program.rows
        self._listed = rows.listed  # as it is now, since the list may grow
        gains = program.aim.gains(venue, rows.pairs)
        largest = max(float(np.abs(program.prices).max()), float(np.abs(gains).max(initial=1)))
        self.fine = 1 << min(_FINEST, max(0, _PRICE_BITS - int(largest).bit_length()))
        # A price has a sign only where its row has that bound.
        lowest = np.where(rows.least > 0, -(2.0**_PRICE_BITS), 0)
        highest = np.where(rows.most < UNLIMITED, 2.0**_PRICE_BITS, 0)
        self.of_rows = ints(np.rint(np.clip(program.prices * self.fine, lowest, highest)))
        self.of_papers = self.of_rows[: len(venue.papers)].copy()
        self.of_rows[: len(venue.papers)] = 0
        self.of_loads = self.of_rows[rows.loads]
        priced = where((rows.cells != NO_CELL) & (self.of_rows != 0))
        priced = priced[np.argsort(rows.cells[priced])]
        self._cells, self._of_cells = rows.cells[priced], self.of_rows[priced]
        self.pairs, self.papers = rows.pairs, venue.split(rows.pairs)[0]
        paid = tally(rows.entries.columns, len(gains), self.of_rows[rows.entries.rows])
        self.merits = gains * self.fine - paid  # of the listed pairs
        self.bars = self._bars(program)

    def _bars(self, program: Program) -> Ints:
        """The merit that a pair must beat: that of the worst pair that its paper may give up."""
        bars = np.full(len(self.of_papers), _NONE)
        free = where((program.shares > TOLERANCE) & ~program.fixed)
        np.minimum.at(bars, self.papers[free], self.merits[free])
        short = program.short[program.short < len(bars)]
        bars[short] = np.minimum(bars[short], self.of_papers[short])
        return bars

    @cached_property
    def offers(self) -> Offers:
        """Some unlisted pairs for each paper that has any above its bar."""
        noise = max(2, int(_NOISE * self._unit * self.fine))
        # Rankings take whole prices, so `unseen` can be up to one unit too high.
        slack = noise + self.fine * self._aim.scored
        found, levels = [ints()], self.bars.copy()
        for among, bonus in self._classes():
            papers, count = where(self.bars < _NONE), self._venue.widest_panel + _SPARE
            while len(papers):
                rows, pairs, merits, unseen = self._best_unlisted(papers, count, among)
                unseen += bonus[papers]
                np.maximum.at(levels, papers[rows], merits)
                wanted = merits > self.bars[papers[rows]] + noise
                found.append(pairs[wanted])
                done = unseen <= self.bars[papers] + slack
                done[rows[wanted]] = True
                levels[papers[done]] = np.maximum(levels[papers[done]], unseen[done])
                papers, count = papers[~done], 4 * count
        return Offers(union(*found), levels)

    def reaching(self, levels: Ints, limit: int) -> Ints | None:
        """Every unlisted pair with merit at its paper's level or above. None if over `limit`."""
        found = ints()
        for among, bonus in self._classes():
            papers, count = where(self.bars < _NONE), self._venue.widest_panel + _SPARE
            while len(papers):
                rows, pairs, merits, unseen = self._best_unlisted(papers, count, among)
                found = union(found, pairs[merits >= levels[papers[rows]]])
                if len(found) > limit:
                    return None
                papers, count = papers[unseen + bonus[papers] >= levels[papers]], 4 * count
        return found

    @cached_property
    def ceiling(self) -> int:
        """Proven: no valid assignment gains more than this many `fine` parts. No share is fixed."""
        rows, demands = self._rows, self._venue.open_demands
        priced = where(self.of_rows != 0)
        prices = self.of_rows[priced]
        limits = np.where(prices > 0, rows.most[priced], rows.least[priced])
        levels = np.where(demands > 0, self.offers.levels, 0)
        above = np.maximum(self.merits - levels[self.papers], 0)
        return _dot(prices, limits) + _dot(levels, demands) + exact_sum(above)

    def _best_unlisted(
        self, papers: Ints, count: int, among: Bools
    ) -> tuple[Ints, Ints, Ints, Ints]:
        """The unlisted of each paper's best `count`, as (position in `papers`, pair, merit).

        Last comes, for each paper, the most that gain less load price can be beyond those.
        """
        step = self.fine if self._aim.scored else 1
        prices = self.of_loads // step
        best = self._aim.offers(self._rankings, papers, min(count, len(among) + 1), among, prices)
        last = best.reviewers[:, -1]
        unseen = np.where(last == NOBODY, -2 * _NONE, (best.scores[:, -1] - prices[last]) * step)
        rows, columns = np.nonzero(best.reviewers != NOBODY)
        reviewers, gains = best.reviewers[rows, columns], best.scores[rows, columns]
        pairs = self._venue.keys(papers[rows], reviewers)
        new = ~contains(self._listed, pairs)
        merits = gains[new] * self.fine - self.of_loads[reviewers[new]] - self._in_cells(pairs[new])
        return rows[new], pairs[new], merits, unseen

    def _in_cells(self, pairs: Ints) -> Ints:
        """What these pairs pay to the cells that count them."""
        positions, cells = self._rows.bounds.cells(pairs)
        priced = contains(self._cells, cells)
        prices = self._of_cells[np.searchsorted(self._cells, cells[priced])]
        return tally(positions[priced], len(pairs), prices)

    def _classes(self) -> Iterator[tuple[Bools, Ints]]:
        """Classes of reviewers, each with the most that cells add to a member's merit, by paper.

        A paper that lacks a senior pays a bonus to seniors only. Ranking them apart spares a deep
        search among the juniors.
        """
        bounds, (papers, reviewers) = self._rows.bounds, self._venue.shape
        owners, groups = np.divmod(self._cells, max(bounds.size, 1))
        broad = tally(bounds.groups_of.values, bounds.size) >= _BROAD * reviewers
        weights = tally(groups, bounds.size) * (broad | (bounds.least > 0))
        splitting = np.argsort(-weights, kind="stable")[:_SPLITTING_GROUPS]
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
