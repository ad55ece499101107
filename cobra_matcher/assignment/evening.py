"""Give ties to the less loaded reviewer.

A pair's *merit* is its score, less its reviewer's price if there are prices. A *seat* is the places
on one paper's panel that are held at one merit, and its *ties* are all the pairs of that paper and
merit. Ties can replace each other, so a review can pass from one reviewer to another along a chain
of seats. Loads are as even as can be when no chain leads to a reviewer with two papers fewer.
"""

from collections.abc import Callable

import numpy as np

from cobra_matcher.assignment.maximum import pass_on
from cobra_matcher.assignment.mutual import mutual_pairs
from cobra_matcher.assignment.network import FAR, shortest_paths
from cobra_matcher.assignment.widening import list_width
from cobra_matcher.model.arrays import Bools, Ints, contains, ints, places_in_runs, union, where
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.model.scores import BLOCK_CELLS
from cobra_matcher.model.swaps import SwapFilter
from cobra_matcher.model.venue import Venue

_EMPTY = FAR  # the merit of a place that cannot change hands
_DEEPEST = 2000  # places down a paper's ranking
_TURNS = 3  # under rules: how often each place on a panel is offered


def even_loads(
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
        return _Ties(rankings, pairs, pairs[~contains(fixed, pairs)], prices).evened()
    idle_turns = 0
    for turn in range(_TURNS * venue.widest_panel):
        before, movable = pairs, pairs[~contains(fixed, pairs)]
        movable = movable[_places(venue, movable) == turn % venue.widest_panel]
        pairs = _evened_within_rules(rankings, pairs, movable, prices)
        idle_turns = (idle_turns + 1) * np.array_equal(before, pairs)
        if idle_turns == venue.widest_panel:
            break
    return pairs


def _evened_within_rules(rankings: Rankings, pairs: Ints, movable: Ints, prices: Ints) -> Ints:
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
        evened = ties.evened()
        new = evened[~contains(pairs, evened)]
        clashing = new[mutual_pairs(venue, new)[0]] if venue.rules.no_mutual else ints()
        if not len(clashing):
            return evened
        barred = union(barred, clashing)
        ties.start_again()


def _places(venue: Venue, pairs: Ints) -> Ints:
    """The place of each of these sorted pairs among those of its paper."""
    papers = venue.split(pairs)[0]
    return places_in_runs(papers)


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
        self._merits = np.full((len(venue.papers), venue.widest_panel), _EMPTY)
        self._merits[papers, _places(venue, movable)] = merits
        self._pairs, self._seats = movable, self._seat_of(papers, merits)
        self._chosen = np.ones(len(movable), dtype=bool)
        self._unsure: Ints | None = None  # the seats that may have unknown ties

    def evened(self) -> Ints:
        """The whole assignment, once no chain of ties can make it more even."""
        while True:
            pressures, loads = self._pressures(), self._loads
            on_reviewers = pressures[: len(loads)]
            takers = where((on_reviewers > loads + 1) & (loads < self._most))
            if len(takers):
                # Aiming near the mean load first spares most reviews a second move.
                mean = loads[self._most > 0].mean()
                targets = np.clip(round(mean), loads[takers] + 1, on_reviewers[takers] - 1)
                self._pass_toward(int(targets[np.abs(targets - mean).argmin()]), pressures)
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

    def _steps(self) -> tuple[Ints, Ints]:
        """The steps of chains, between nodes that are the reviewers and then the seats.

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
        return -shortest_paths(*self._steps(), np.zeros_like(self._pairs), -start)

    def _pass_toward(self, target: int, pressures: Ints) -> None:
        """Pass as many reviews as can go from the loads above the target to those below it."""
        loads, (tails, heads) = self._loads, self._steps()
        surplus = np.zeros_like(pressures)
        surplus[: len(loads)] = loads - np.clip(target, self._least, self._most)
        reached = where(pressures[tails] > target)
        self._chosen[reached[pass_on(surplus, tails[reached], heads[reached])]] ^= True

    def _find_ties(self, pressures: Ints) -> bool:
        """Look for ties that carry a seat's pressure further. False if there is none."""
        known, able = len(self._pairs), self._venue.open_maximums > 0
        on_reviewers, on_seats = np.split(pressures, [len(able)])
        if on_seats.max() == pressures.min():
            return False
        if self._unsure is None:
            self._unsure = self._list(union(self._seats), list_width(self._venue), able)[0]
            if len(self._pairs) > known:
                return True
        for pressure in union(on_seats[self._unsure]):
            among = able & (on_reviewers < pressure)
            seats, depth = self._unsure[on_seats[self._unsure] == pressure], list_width(self._venue)
            while len(seats) and among.any() and depth <= _DEEPEST:
                unsure, served = self._list(seats, depth, among)
                seats, depth = unsure[~contains(served, unsure)], 4 * depth
        return len(self._pairs) > known

    def _list(self, seats: Ints, depth: int, among: Bools) -> tuple[Ints, Ints]:
        """List ties from the top of the rankings. Return the seats that reach deeper, and those
        that got a new tie."""
        owners = seats // self._merits.shape[1]
        papers, lowest = union(owners), np.full(len(self._merits), -FAR)
        listed, pairs, tied = union(self._pairs, self._staying), [ints()], [ints()]
        prices = self._prices if self._prices.any() else None
        for some in np.array_split(papers, 1 + len(papers) * depth // (8 * BLOCK_CELLS)):
            best = self._rankings.best(some, depth, among, prices)
            merits = np.where(
                best.reviewers == NOBODY, -FAR, best.scores - self._prices[best.reviewers]
            )
            lowest[some] = merits[:, -1]
            rows, columns = np.nonzero(best.reviewers != NOBODY)
            offered = self._venue.keys(some[rows], best.reviewers[rows, columns])
            their_seats = self._seat_of(some[rows], merits[rows, columns])
            new = where(their_seats >= 0)
            new = new[~contains(listed, offered[new])]
            new = new[self._fits(offered[new])]
            pairs.append(offered[new])
            tied.append(their_seats[new])
        self._pairs = np.concatenate([self._pairs, *pairs])
        self._seats = np.concatenate([self._seats, *tied])
        self._chosen = np.pad(self._chosen, (0, len(self._pairs) - len(self._chosen)))
        return seats[self._merits.flat[seats] <= lowest[owners]], union(*tied)
