"""Each paper's ranking of the reviewers that it may still be given: top-k queries, on demand.

A reviewer's *merit* for a paper is her score, less her price (a dual value) where prices are given.
Tables here have a row for each paper, and `fit` marks the cells of a table that may be chosen.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cobra_matcher.model.arrays import Bools, Ints, contains, ints, where
from cobra_matcher.model.scores import BLOCK_CELLS
from cobra_matcher.model.venue import Venue

NOBODY = -1
_HEAD = 64  # how much of each ranking is stored
_TIES = 1024  # the lots that break a tie
_WORST = -(1 << 62)


class Ranked(NamedTuple):
    """A row per paper, best first. A row that runs short ends in NOBODY with score 0."""

    reviewers: Ints
    scores: Ints

    def rows(self, which: Ints) -> "Ranked":
        """A copy of some rows."""
        return Ranked(self.reviewers[which], self.scores[which])

    def merits(self, prices: Ints | None) -> Ints:
        """Each cell's score less its reviewer's price, as a new table."""
        return self.scores.copy() if prices is None else self.scores - prices[self.reviewers]


def growing(first: int, factor: int, last: float = math.inf) -> Iterator[int]:
    """Depths that grow by a factor, and end with `last`."""
    while first < last:
        yield first
        first *= factor
    yield int(last)


class Deepening:
    """Iterative deepening, for a question that the top of a ranking usually settles.

    Iterating gives (rows, depth), in blocks of about `cells`. Every row comes at the first depth.
    Only those that are handed back to `again` come at the next, until the depths run out.
    """

    def __init__(self, rows: Ints, depths: Iterable[int], cells: float = 8 * BLOCK_CELLS) -> None:
        self._unsettled, self._depths, self._cells = [rows], depths, cells

    def __iter__(self) -> Iterator[tuple[Ints, int]]:
        for depth in self._depths:
            rows, self._unsettled = np.concatenate(self._unsettled), [ints()]
            if not len(rows):
                return
            blocks = min(len(rows), 1 + int(len(rows) * depth // self._cells))
            for block in np.array_split(rows, blocks):
                yield block, depth

    def again(self, rows: Ints) -> None:
        """Read these rows of the current block again, deeper."""
        self._unsettled.append(rows)


class Rankings:
    """Answers "who is best for this paper?" over every usable pair that is not forced.

    Only the `head` of each ranking is stored. When that cannot settle a question, the paper's
    scores are read again, and allowed zeros are drawn from the pool as they are needed.
    The seed breaks ties, differently for each paper, so that tied papers do not crowd.
    With `is_open`, every answer covers only the pairs that it accepts.
    """

    def __init__(
        self, venue: Venue, seed: int, is_open: Callable[[Ints], Bools] | None = None
    ) -> None:
        self.venue, self.seed, self._is_open = venue, seed, is_open
        papers, reviewers = venue.shape
        self.papers = ints(np.arange(papers))
        random = np.random.default_rng(seed)
        self._shuffled = ints(random.permutation(reviewers))
        self._luck = random.integers(_TIES, size=reviewers)
        self._turn = random.integers(1 << 30, size=papers)  # where a paper enters a list of ties
        self._closed = venue.by_paper(venue.closed)
        self.head = self._from_scores(self.papers, min(_HEAD, reviewers), None, None)

    def of(self, venue: Venue) -> "Rankings":
        """The rankings of a venue that differs from this one in its terms, not in its scores."""
        if not np.array_equal(venue.closed, self.venue.closed):
            return Rankings(venue, self.seed, self._is_open)
        same = copy(self)
        same.venue = venue
        vars(same).pop("ceilings", None)
        return same

    def best(
        self, papers: Ints, count: int, among: Bools | None = None, prices: Ints | None = None
    ) -> Ranked:
        """Each paper's best `count` reviewers `among` some, by score less price."""
        if count > self.head.reviewers.shape[1] == _HEAD:
            return self._from_scores(papers, count, among, prices)
        if prices is None and len(papers) > _HEAD > 4 * count:
            return self._from_first_cells(papers, count, among)
        return self._from_head(papers, count, among, prices)

    def best_fitting(
        self,
        papers: Ints,
        count: int,
        among: Bools,
        fits: Callable[[Ints], Bools],
        depths: Iterable[int],
    ) -> Ranked:
        """`best`, of only the pairs that `fits` accepts, sought at each of the depths in turn."""
        found = _empty(len(papers), count)
        reading = Deepening(ints(np.arange(len(papers))), depths, BLOCK_CELLS)
        for rows, depth in reading:
            reviewers, scores = self.best(papers[rows], depth, among)
            fit = reviewers != NOBODY
            fit[fit] = fits(self.keys(papers[rows], reviewers))
            _put(found, rows, _first(reviewers, scores, fit, count))
            has_more = reviewers[:, -1] != NOBODY
            reading.again(rows[has_more & (found.reviewers[rows, -1] == NOBODY)])
        return found

    @cached_property
    def ceilings(self) -> Ints:
        """The most that each paper's chosen reviewers could score."""
        venue = self.venue
        best = self.best(self.papers, venue.widest_panel, venue.open_maximums > 0)
        needed = np.arange(venue.widest_panel) < venue.open_demands[:, None]
        return ints((best.scores * needed).sum(axis=1))

    def above(self, papers: Ints, least: Ints, among: Bools) -> Iterator[Ints]:
        """In blocks, the pairs with a nonzero score of at least each paper's `least`."""
        for rows, reviewers, scores in self.venue.scores.blocks(papers, self._closed):
            fit = (scores != 0) & (scores >= least[rows, None]) & among[reviewers]
            fit = self._only_open(papers[rows], reviewers, fit)
            yield self.venue.keys(papers[rows, None], reviewers)[fit]

    def spread(self, papers: Ints, count: int, among: Bools) -> Ints:
        """Up to `count` pairs for each paper, dealt evenly over the reviewers `among`."""
        pool = self._shuffled[among[self._shuffled]]
        if not len(pool):
            return ints()
        places = (self._turn[papers, None] + np.arange(min(count, len(pool)))) % len(pool)
        keys = np.ravel(self.venue.keys(papers[:, None], pool[places]))
        return keys[self.allows(keys)]

    def allows(self, keys: Ints) -> Bools:
        """Which of these pairs the rankings cover."""
        allowed = self.venue.usable(keys) & ~contains(self.venue.closed, keys)
        return allowed if self._is_open is None else allowed & self._is_open(keys)

    def keys(self, papers: Ints, reviewers: Ints) -> Ints:
        """The pairs in these rows of reviewers."""
        return ints(self.venue.keys(papers[:, None], reviewers)[reviewers != NOBODY])

    # The three ways to answer `best`, cheapest first. Each hands what it cannot settle to the next.

    def _from_first_cells(self, papers: Ints, count: int, among: Bools | None) -> Ranked:
        reviewers, scores = (table[papers, : 4 * count] for table in self.head)
        found = _first(reviewers, scores, _among(reviewers != NOBODY, reviewers, among), count)
        short = where(found.reviewers[:, -1] == NOBODY)
        _put(found, short, self._from_head(papers[short], count, among, None))
        return found

    def _from_head(
        self, papers: Ints, count: int, among: Bools | None, prices: Ints | None
    ) -> Ranked:
        reviewers, scores = self.head.rows(papers)
        fit = _among(reviewers != NOBODY, reviewers, among)
        if prices is None:
            found = _first(reviewers, scores, fit, count)
            improvable = found.reviewers[:, -1] == NOBODY
        else:
            found = self._by_merit(papers, Ranked(reviewers, scores), fit, count, prices)
            improvable = _beaten_by(found, scores[:, -1], among, prices)
        head_is_full = reviewers[:, -1] != NOBODY  # so it may hide further reviewers
        if len(unsettled := where(improvable & head_is_full)):
            _put(found, unsettled, self._from_scores(papers[unsettled], count, among, prices))
        return found

    def _from_scores(
        self, papers: Ints, count: int, among: Bools | None, prices: Ints | None
    ) -> Ranked:
        found = _empty(len(papers), count)
        for rows, reviewers, scores in self.venue.scores.blocks(papers, self._closed):
            fit = self._only_open(papers[rows], reviewers, _among(scores != 0, reviewers, among))
            best = self._by_merit(papers[rows], Ranked(reviewers, scores), fit, count, prices)
            _put(found, rows, best)
        if self.venue.allow_zeros and len(rows := where(_beaten_by(found, 0, among, prices))):
            zeros = self._cheapest_zeros(papers[rows], count, among, prices)
            both = Ranked(
                np.hstack([found.reviewers[rows], zeros]),
                np.hstack([found.scores[rows], np.zeros_like(zeros)]),
            )
            best = self._by_merit(papers[rows], both, both.reviewers != NOBODY, count, prices)
            _put(found, rows, best)
        return found

    def _cheapest_zeros(
        self, papers: Ints, count: int, among: Bools | None, prices: Ints | None
    ) -> Ints:
        """Each paper's cheapest `count` reviewers with score 0, sought ever deeper in the pool."""
        pool, pool_prices = self._pool_by_price(among, prices)
        found = _empty(len(papers), count).reviewers
        if not len(pool):
            return found
        depths = growing(count + count // 2 + 4, 4, len(pool))
        reading = Deepening(ints(np.arange(len(papers))), depths, BLOCK_CELLS)
        for rows, depth in reading:
            # Each paper enters a run of equal prices at its own place.
            run_start = np.searchsorted(pool_prices, pool_prices[:depth], side="left")
            run_length = np.searchsorted(pool_prices, pool_prices[:depth], side="right") - run_start
            turn = self._turn[papers[rows], None]
            reviewers = pool[run_start + (np.arange(depth) + turn) % run_length]
            found[rows] = self._first_zeros(papers[rows], reviewers, count)
            reading.again(rows[found[rows, -1] == NOBODY])
        return found

    def _pool_by_price(self, among: Bools | None, prices: Ints | None) -> tuple[Ints, Ints]:
        """The reviewers `among`, cheapest first, and their prices."""
        pool = self._shuffled if among is None else self._shuffled[among[self._shuffled]]
        if prices is None:
            return pool, np.zeros_like(pool)
        pool = pool[np.argsort(prices[pool], kind="stable")]
        return pool, prices[pool]

    def _first_zeros(self, papers: Ints, reviewers: Ints, count: int) -> Ints:
        """The first `count` reviewers of each row whom the paper may be given at score 0."""
        keys = self.venue.keys(papers[:, None], reviewers)
        scores = self.venue.scores.of(keys)
        fit = self._only_open(papers, reviewers, (scores == 0) & ~contains(self.venue.closed, keys))
        return _first(reviewers, scores, fit, count).reviewers

    def _only_open(self, papers: Ints, reviewers: Ints, fit: Bools) -> Bools:
        if self._is_open is not None:
            fit[fit] = self._is_open(self.venue.keys(papers[:, None], reviewers)[fit])
        return fit

    def _by_merit(
        self, papers: Ints, table: Ranked, fit: Bools, count: int, prices: Ints | None
    ) -> Ranked:
        """The best `count` fitting cells of each row of a table in any order."""
        merit = self._untied_merit(papers, table, prices)
        merit[~fit] = _WORST
        rows, columns = np.arange(len(papers))[:, None], _greatest(merit, count)
        found, real, width = _empty(len(papers), count), fit[rows, columns], columns.shape[1]
        found.reviewers[:, :width] = np.where(real, table.reviewers[rows, columns], NOBODY)
        found.scores[:, :width] = table.scores[rows, columns] * real
        return found

    def _untied_merit(self, papers: Ints, table: Ranked, prices: Ints | None) -> Ints:
        """Each cell's merit, with a lot in its lowest bits, unless the prices leave no room."""
        merit = table.merits(prices)
        if prices is None or np.abs(prices).max() < 1 << 50:
            merit *= _TIES
            merit += (self._luck[table.reviewers] ^ self._turn[papers, None]) & (_TIES - 1)
        return merit


def _empty(rows: int, count: int) -> Ranked:
    shape = (rows, count)
    return Ranked(np.full(shape, NOBODY, dtype=np.int64), np.zeros(shape, dtype=np.int64))


def _put(table: Ranked, rows: Ints, new: Ranked) -> None:
    table.reviewers[rows], table.scores[rows] = new


def _among(fit: Bools, reviewers: Ints, among: Bools | None) -> Bools:
    return fit if among is None else fit & among[reviewers]


def _first(reviewers: Ints, scores: Ints, fit: Bools, count: int) -> Ranked:
    """The first `count` fitting cells of each row."""
    place = np.cumsum(fit, axis=1, dtype=np.int32)
    rows, columns = np.nonzero(fit & (place <= count))
    found, slots = _empty(len(fit), count), place[rows, columns] - 1
    found.reviewers[rows, slots] = reviewers[rows, columns]
    found.scores[rows, slots] = scores[rows, columns]
    return found


def _greatest(merit: Ints, count: int) -> Ints:
    """The columns of each row's `count` greatest values, greatest first."""
    if merit.shape[1] <= 4 * count:
        return ints(np.argsort(-merit, axis=1, kind="stable")[:, :count])
    rows = np.arange(len(merit))[:, None]
    shortlist = np.argpartition(merit, -count, axis=1)[:, -count:]
    shortlist.sort(axis=1)
    return ints(shortlist[rows, np.argsort(-merit[rows, shortlist], axis=1, kind="stable")])


def _beaten_by(found: Ranked, score: Ints | int, among: Bools | None, prices: Ints | None) -> Bools:
    """The rows that an unseen reviewer of this score could enter, at the lowest price."""
    last, to_beat = found.reviewers[:, -1], found.scores[:, -1]
    if prices is not None and (among is None or among.any()):
        lowest_price = (prices if among is None else prices[among]).min()
        to_beat = to_beat - prices[last] + lowest_price
    beaten: Bools = (last == NOBODY) | (to_beat < score)
    return beaten
