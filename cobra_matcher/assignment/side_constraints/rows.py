"""Validity as linear rows over a growing list of pairs: each row bounds a count of pairs.

The first rows are the papers' demands, and the next the reviewers' loads. Then come the cells of
the panel rules (see `PanelBounds`) and, for mutual pairs, a row for each clique (see `mutual`).
Most of these never matter, so they are added only once a solution breaks them.
"""

from typing import NamedTuple

import numpy as np

from cobra_matcher.assignment.mutual import cliques, homes, mutual_pairs
from cobra_matcher.model.arrays import Floats, Ints, contains, ints, where
from cobra_matcher.model.rules import UNLIMITED
from cobra_matcher.model.venue import Venue

NO_CELL = -1
TOLERANCE = 1e-6  # a share this close to a whole number is whole


class Entries(NamedTuple):
    """Row `rows[i]` counts the pair at position `columns[i]` of the list."""

    rows: Ints
    columns: Ints

    def plus(self, other: "Entries") -> "Entries":
        """Both lists of entries."""
        return Entries(*map(np.concatenate, zip(self, other, strict=True)))


class Rows:
    """The listed `pairs` in the order of their arrival, and the rows known so far."""

    def __init__(self, venue: Venue) -> None:
        self.venue, self.bounds = venue, venue.panel_bounds
        self.pairs = self.listed = self._order = ints()  # `listed` is `pairs` in sorted order
        self.homes = homes(venue)
        self.least = np.concatenate([venue.open_demands, venue.open_minimums])
        self.most = np.concatenate([venue.open_demands, venue.open_maximums])
        self.cells = np.full_like(self.least, NO_CELL)
        self.entries = Entries(ints(), ints())
        self.loads = slice(len(venue.papers), sum(venue.shape))
        self._add_cells(self.bounds.required_cells(where(venue.open_demands > 0)))

    def __len__(self) -> int:
        return len(self.least)

    def add_pairs(self, pairs: Ints) -> Entries:
        """List these unlisted pairs, and return their entries."""
        papers, reviewers = self.venue.split(pairs)
        columns = len(self.pairs) + ints(np.arange(len(pairs)))
        counted = self._in_cells(pairs, where(self.cells != NO_CELL))
        entries = Entries(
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
        entries = self._add_cells(self._overfull(self.pairs[used], shares[used]))
        if self.venue.rules.no_mutual:
            entries = entries.plus(self._add_cliques(self.pairs[used], shares))
        return entries

    def _overfull(self, pairs: Ints, shares: Floats) -> Ints:
        positions, cells = self.bounds.cells(pairs)
        filled, which = np.unique(cells, return_inverse=True)
        members = np.bincount(which, shares[positions], len(filled))
        overfull = filled[members > self.bounds.open_most(filled) + TOLERANCE]
        return ints(overfull[~contains(np.sort(self.cells), overfull)])

    def _add_cells(self, cells: Ints) -> Entries:
        most = self.bounds.open_most(cells)
        demands = self.venue.open_demands[cells // max(self.bounds.size, 1)]
        most = np.where(most < demands, most, UNLIMITED)
        rows = self._append(self.bounds.open_least(cells), most, cells)
        entries = self._in_cells(self.pairs, rows)
        self.entries = self.entries.plus(entries)
        return entries

    def _add_cliques(self, used: Ints, shares: Floats) -> Entries:
        """Add a row for each clique around the `used` pairs whose shares sum to more than 1."""
        numbers, pairs = cliques(
            self.venue, self.homes, *(used[side] for side in mutual_pairs(self.venue, used))
        )
        known = contains(self.listed, pairs)
        numbers, columns = numbers[known], self._order[np.searchsorted(self.listed, pairs[known])]
        overfull = np.bincount(numbers, shares[columns]) > 1 + TOLERANCE
        ones = np.ones(overfull.sum(), dtype=np.int64)
        rows, counted = self._append(0 * ones, ones, NO_CELL * ones), overfull[numbers]
        entries = Entries(rows[(np.cumsum(overfull) - 1)[numbers[counted]]], columns[counted])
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
            return Entries(ints(), ints())
        rows = rows[np.argsort(self.cells[rows])]
        positions, cells = self.bounds.cells(pairs)
        known = contains(self.cells[rows], cells)
        return Entries(rows[np.searchsorted(self.cells[rows], cells[known])], positions[known])
