"""Load balancing among equally good assignments, by augmenting paths as in optimal semi-matching.

A pair's *merit* is its score, less its reviewer's price if there are prices. A *seat* is the places
on one paper's panel that are held at one merit, and its *ties* are all the pairs of that paper and
merit. Ties can replace each other, so a review can pass from one reviewer to another along an
alternating path of seats. Loads are as even as can be when no path leads to a reviewer with two
papers fewer. A maximum flow augments along many paths at once, and ties are listed only as needed.
"""

from collections.abc import Callable, Iterable
from itertools import takewhile

import numpy as np

from cobra_matcher.assignment.column_generation import columns_per_paper
from cobra_matcher.assignment.mutual import mutual_pairs
from cobra_matcher.assignment.parameters import PARAMETERS
from cobra_matcher.model.arrays import (
    Bools,
    Ints,
    contains,
    ints,
    mask_of,
    places_in_runs,
    union,
    where,
)
from cobra_matcher.model.rankings import NOBODY, Deepening, Rankings, growing
from cobra_matcher.model.swaps import SwapFilter
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.flows import FlowNetwork, shortest_paths

_FIXED = 1 << 61  # the merit of a place that cannot change hands


def balance_loads(
    rankings: Rankings, pairs: Ints, fixed: Ints | None = None, prices: Ints | None = None
) -> Ints:
    """A valid assignment with its loads evened out. Forced pairs are neither given nor returned.

    The `fixed` pairs stay, and no paper's scores change. With the `prices` of the best total only
    the total stays, which leaves more freedom. The result is the most even one, but under rules,
    where a paper changes only one reviewer at a time.
    """
    venue = rankings.venue
    prices = np.zeros(len(venue.reviewers), dtype=np.int64) if prices is None else prices
    fixed = ints() if fixed is None else fixed
    if not venue.rules:
        return _Ties(rankings, pairs, pairs[~contains(fixed, pairs)], prices).balanced()
    idle_turns = 0
    for turn in range(PARAMETERS.turns_under_rules * venue.widest_panel):
        before, movable = pairs, pairs[~contains(fixed, pairs)]
        movable = movable[_places(venue, movable) == turn % venue.widest_panel]
        pairs = _balanced_within_rules(rankings, pairs, movable, prices)
        idle_turns = (idle_turns + 1) * np.array_equal(before, pairs)
        if idle_turns == venue.widest_panel:
            break
    return pairs


def _balanced_within_rules(rankings: Rankings, pairs: Ints, movable: Ints, prices: Ints) -> Ints:
    """Even out one `movable` pair of each paper."""
    venue = rankings.venue
    swaps, barred = SwapFilter(venue, union(pairs, venue.forced)), ints()
    owners, members = venue.split(movable)
    leaving = np.full(len(venue.papers), NOBODY)
    leaving[owners] = members

    def fits(offered: Ints) -> Bools:
        return swaps.allows(offered, leaving[venue.split(offered)[0]]) & ~contains(barred, offered)

    ties = _Ties(rankings, pairs, movable, prices, fits)
    while True:
        balanced = ties.balanced()
        new = balanced[~contains(pairs, balanced)]
        clashing = new[mutual_pairs(venue, new)[0]] if venue.rules.no_mutual else ints()
        if not len(clashing):
            return balanced
        barred = union(barred, clashing)
        ties.start_again()


def _places(venue: Venue, pairs: Ints) -> Ints:
    """The place of each of these sorted pairs among those of its paper."""
    return places_in_runs(venue.split(pairs)[0])


class _Ties:
    """The ties of the `movable` pairs that are known so far, and which of them are chosen."""

    def __init__(
        self,
        rankings: Rankings,
        pairs: Ints,
        movable: Ints,
        prices: Ints,
        fits: Callable[[Ints], Bools] = lambda offered: np.ones(len(offered), dtype=bool),
    ) -> None:
        venue = self._venue = rankings.venue
        self._rankings, self._prices, self._fits, self._movable = rankings, prices, fits, movable
        self._staying = pairs[~contains(movable, pairs)]
        self._other_loads = venue.loads(self._staying) + venue.loads(venue.forced)
        # The total stays only if a reviewer with a price keeps her load.
        loads, forced = venue.loads(pairs), venue.loads(venue.forced)
        self._least = forced + np.where(prices == 0, venue.open_minimums, loads)
        self._most = forced + np.where(prices == 0, venue.open_maximums, loads)
        papers, reviewers = venue.split(movable)
        merits = venue.scores.of(movable) - prices[reviewers]
        self._merits = np.full((len(venue.papers), venue.widest_panel), _FIXED)
        self._merits[papers, _places(venue, movable)] = merits
        self._pairs, self._seats = movable, self._seat_of(papers, merits)
        self._chosen = np.ones(len(movable), dtype=bool)
        self._unsure: Ints | None = None  # the seats that may have unknown ties

    def balanced(self) -> Ints:
        """The whole assignment, once no path of ties can make it more even."""
        while True:
            pressures, loads = self._pressures(), self._loads
            on_reviewers = pressures[: len(loads)]
            takers = where((on_reviewers > loads + 1) & (loads < self._most))
            if len(takers):
                # Aiming near the mean load first spares most reviews a second move.
                mean = loads[self._most > 0].mean()
                targets = np.clip(round(mean), loads[takers] + 1, on_reviewers[takers] - 1)
                self._augment(int(targets[np.abs(targets - mean).argmin()]), pressures)
            elif not self._find_ties(pressures):
                return union(self._staying, self._pairs[self._chosen])

    def start_again(self) -> None:
        """Go back to the first choice, and forget the ties that no longer fit."""
        first = contains(self._movable, self._pairs)
        fitting = first | self._fits(self._pairs)
        self._pairs, self._seats = self._pairs[fitting], self._seats[fitting]
        self._chosen = first[fitting]

    @property
    def _loads(self) -> Ints:
        return self._other_loads + self._venue.loads(self._pairs[self._chosen])

    def _seat_of(self, papers: Ints, merits: Ints) -> Ints:
        """A seat's number, which is that of its first place, or -1 if there is no such seat."""
        held = self._merits[papers] == merits[:, None]
        return ints(np.where(held.any(axis=1), papers * held.shape[1] + held.argmax(axis=1), -1))

    def _residual_arcs(self) -> tuple[Ints, Ints]:
        """The arcs of alternating paths, between nodes that are the reviewers and then the seats.

        A chosen tie leads from its reviewer to its seat, and any other from its seat onward.
        """
        reviewers, seats = self._venue.split(self._pairs)[1], len(self._most) + self._seats
        return np.where(self._chosen, reviewers, seats), np.where(self._chosen, seats, reviewers)

    def _pressures(self) -> Ints:
        """For each node, the greatest load of a reviewer who can pass a review to it."""
        loads = self._loads
        # Pressure that no reviewer with room would feel counts for nothing.
        harmless = int(loads[loads < self._most].min(initial=loads.max())) + 1
        start = np.full(len(loads) + self._merits.size, harmless)
        start[: len(loads)] = np.maximum(loads * (loads > self._least), harmless)
        return -shortest_paths(*self._residual_arcs(), np.zeros_like(self._pairs), -start)

    def _augment(self, target: int, pressures: Ints) -> None:
        """Pass as many reviews as can go from the loads above the target to those below it."""
        loads, (tails, heads) = self._loads, self._residual_arcs()
        surplus = np.zeros_like(pressures)
        surplus[: len(loads)] = loads - np.clip(target, self._least, self._most)
        arcs = where(pressures[tails] > target)
        flow = FlowNetwork(tails[arcs], heads[arcs], np.ones_like(arcs), surplus).max_flow()
        self._chosen[arcs[flow.flows > 0]] ^= True

    def _find_ties(self, pressures: Ints) -> bool:
        """Look for ties that carry a seat's pressure further. False if there is none."""
        known, able = len(self._pairs), self._venue.open_maximums > 0
        on_reviewers, on_seats = np.split(pressures, [len(able)])
        if on_seats.max() == pressures.min():
            return False
        first = columns_per_paper(self._venue)
        if self._unsure is None:
            self._unsure = self._list_ties(union(self._seats), able, [first])
            if len(self._pairs) > known:
                return True
        depths = list(takewhile(lambda depth: depth <= PARAMETERS.deepest_tie, growing(first, 4)))
        for pressure in union(on_seats[self._unsure]):
            if (among := able & (on_reviewers < pressure)).any():
                self._list_ties(self._unsure[on_seats[self._unsure] == pressure], among, depths)
        return len(self._pairs) > known

    def _list_ties(self, seats: Ints, among: Bools, depths: Iterable[int]) -> Ints:
        """Read the rankings until each seat has a new tie. Returns those that may have more."""
        seeking = mask_of(seats, self._merits.size).reshape(self._merits.shape)
        unsure = seeking.copy()
        prices = self._prices if self._prices.any() else None
        reading = Deepening(union(seats // self._merits.shape[1]), depths)
        for papers, depth in reading:
            best = self._rankings.best(papers, depth, among, prices)
            merits, real = best.merits(prices), best.reviewers != NOBODY
            offered = self._rankings.keys(papers, best.reviewers)
            their_seats = self._seat_of(self._venue.split(offered)[0], merits[real])
            new = where(their_seats >= 0)
            new = new[~contains(union(self._pairs, self._staying), offered[new])]
            new = new[self._fits(offered[new])]
            self._pairs = np.concatenate([self._pairs, offered[new]])
            self._seats = np.concatenate([self._seats, their_seats[new]])
            self._chosen = np.pad(self._chosen, (0, len(new)))
            unsure[papers] &= real[:, -1:] & (self._merits[papers] <= merits[:, -1:])
            seeking[papers] &= unsure[papers]
            seeking.flat[their_seats[new]] = False
            reading.again(papers[seeking[papers].any(axis=1)])
        return where(unsure.ravel())
