"""The short list of pairs on which the capped flow is solved, and how it grows."""

import math
from collections.abc import Callable

import numpy as np

from cobra_matcher.assignment.lottery.caps import CERTAIN, Caps
from cobra_matcher.assignment.lottery.nesting import Nest
from cobra_matcher.assignment.lottery.network import CappedNetwork, Routed
from cobra_matcher.model.arrays import Bools, Ints, contains, ints, union, where
from cobra_matcher.model.errors import InputError
from cobra_matcher.model.limits import LIMITS
from cobra_matcher.model.messages import Message
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.model.scores import BLOCK_CELLS

_SPARE = 6
_PAIRS_A_ROUND = 500_000
_MOST_PAIRS = 6_000_000  # about 1 GiB in the flow


class TooManyPairsError(InputError):
    """The limits spread each paper over more reviewers than memory would hold."""


class Shortlist:
    """Starts with each paper's best reviewers at a guess of their `prices`, which only saves time.

    Its `network` covers the pairs listed so far.
    """

    def __init__(
        self, rankings: Rankings, nest: Nest, caps: Caps, prices: Ints | None = None
    ) -> None:
        venue = rankings.venue
        self._rankings, self._nest, self._caps = rankings, nest, caps
        self._papers, self._able = where(venue.open_demands > 0), venue.open_maximums > 0
        self._pairs, only = ints(), caps.only_pairs()
        self._is_complete = only is not None
        self._width = self._first_width()
        if only is not None:
            self._add(only[rankings.allows(only)])
            return
        _check_size(len(self._papers) * self._width)
        best = rankings.best(self._papers, self._width, self._able, prices).reviewers
        # A price can tie a paper's favourite with a crowd of zeros, which would hide her.
        favourites = rankings.head.reviewers[self._papers, : venue.widest_panel]
        self._add(union(rankings.keys(self._papers, np.hstack([best, favourites])), caps.kept))

    def make_fillable(self) -> Routed | None:
        """Add pairs that cross each minimum cut. Returns the cut that no pair crosses, if any."""
        width = self._width
        while (cut := self.network.fill()).stuck.any():
            if self._is_complete or not self._add_crossing(cut, width):
                return cut
            width += (width + 1) // 2
        return None

    def add_gaining(self, potentials: Ints) -> bool:
        """Add pairs that would raise the total at these potentials. False if there is none."""
        if self._is_complete:
            return False
        prices, found = -potentials[: self.network.sink], []
        for group, pool in self._nest.pools():
            bars = potentials[self.network.node(self._papers, np.full_like(self._papers, group))]

            def gains(keys: Ints, merits: Ints) -> Bools:
                return merits > potentials[self.network.entry(keys)]

            found.append(self._seek(self._papers, pool, self._width, gains, (prices, bars)))
        return self._add_if_useful(found)

    def _add_crossing(self, cut: Routed, width: int) -> bool:
        network, found = self.network, []
        for group, pool in self._nest.pools():
            stuck = cut.stuck[network.node(self._papers, np.full_like(self._papers, group))]
            papers, beyond = self._papers[stuck], pool & self._able & ~cut.stuck[: network.sink]
            affordable = max(_PAIRS_A_ROUND // max(len(papers), 1), self._width)
            reach = min(width, affordable, network.sink)
            useful, new = self._seek(
                papers, beyond, reach, lambda keys, _: cut.stuck[network.entry(keys)]
            )
            found.append((useful, union(new, self._rankings.spread(papers, reach // 2, beyond))))
        return self._add_if_useful(found)

    def _seek(
        self,
        papers: Ints,
        among: Bools,
        width: int,
        helps: Callable[[Ints, Ints], Bools],
        priced: tuple[Ints, Ints] | None = None,
    ) -> tuple[bool, Ints]:
        """Whether any unlisted pair `helps`, given its key and merit; and pairs worth listing.

        A paper's ranking is read until one does, or it ends, or merits fall to the paper's bar.
        `priced` has the reviewers' prices and those bars.
        """
        rankings, among = self._rankings, among & self._able
        prices, bars = priced or (None, None)
        rows, useful, found = ints(np.arange(len(papers))), False, [ints()]
        while len(rows):
            unsettled = []
            for block in np.array_split(rows, 1 + len(rows) * width // (8 * BLOCK_CELLS)):
                reviewers, scores = rankings.best(papers[block], width, among, prices)
                merits = scores if prices is None else scores - prices[reviewers]
                keys, new = rankings.venue.keys(papers[block, None], reviewers), reviewers != NOBODY
                new[new] = ~contains(self._pairs, keys[new]) & (self._caps.of(keys[new]) > 0)
                helpful = new.copy()
                helpful[new] = helps(keys[new], merits[new])
                settled = helpful.any(axis=1) | (reviewers[:, -1] == NOBODY)
                if bars is not None:
                    settled |= merits[:, -1] <= bars[block]
                # Near misses save rounds, but only from the first look: deeper ones are many.
                found.append(keys[new if width <= self._width else helpful])
                useful |= bool(helpful.any())
                unsettled.append(block[~settled])
            rows, width = np.concatenate(unsettled), 2 * width
        return useful, union(*found)

    def _add_if_useful(self, found: list[tuple[bool, Ints]]) -> bool:
        if useful := any(useful for useful, _ in found):
            self._add(union(*(pairs for _, pairs in found)))
        return useful

    def _add(self, pairs: Ints) -> None:
        venue = self._rankings.venue
        pairs = union(self._pairs, pairs[venue.open_demands[venue.split(pairs)[0]] > 0])
        _check_size(len(pairs))
        caps = self._caps.of(pairs)
        self._pairs = pairs[caps > 0]
        self.network = CappedNetwork(venue, self._nest, self._pairs, caps[caps > 0])

    def _first_width(self) -> int:
        """Enough reviewers to carry a panel at the caps that are typical of the best pairs."""
        rankings, panel = self._rankings, self._rankings.venue.widest_panel
        best = rankings.head.reviewers[self._papers, : panel + _SPARE]
        caps = self._caps.of(rankings.keys(self._papers, best))
        typical = caps[caps > 0].mean() if caps.any() else CERTAIN
        return min(math.ceil(panel * CERTAIN / typical) + _SPARE, len(rankings.venue.reviewers))


def _check_size(pairs: int) -> None:
    if pairs > _MOST_PAIRS:
        message = Message(
            "lottery_too_large",
            "The probability limits are too low for a venue of this size: the lottery would have ",
            *(f"to weigh over {_MOST_PAIRS:,} pairs at once. Raise ", LIMITS, "."),
            most_pairs=_MOST_PAIRS,
        )
        raise TooManyPairsError(message)
