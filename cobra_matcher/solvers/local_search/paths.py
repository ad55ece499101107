"""Dijkstra's method over reviewers, where a step is one swap."""

from collections.abc import Iterator
from heapq import heappop, heappush
from math import inf

from cobra_matcher.solvers.local_search.draft import Swap

_GIVE_UP = 1000  # reviewers looked at, with no end in sight


class Paths:
    """One search for the cheapest way to an end, if that costs under `most`.

    Once it has taken its `looks` at reviewers, the best end so far will do.
    """

    def __init__(self, most: float, looks: int) -> None:
        self.best, self._looks = most, looks
        self.last: Swap | None = None  # of the best way. `via` may later show another way to there.
        self.costs: dict[int, float] = {}
        self.via: dict[int, Swap] = {}
        self._heap: list[tuple[float, int]] = []
        self._settled: list[int] = []
        self._horizon = inf  # every reviewer who is cheaper to reach than this is settled

    def start(self, reviewer: int) -> None:
        """Begin at a reviewer, for nothing."""
        self.costs[reviewer] = 0
        heappush(self._heap, (0, reviewer))

    def reach(self, reviewer: int, cost: float, swap: Swap, to_end: float) -> None:
        """Note a cheaper way to a reviewer, and what it would cost on top to end with her."""
        self.costs[reviewer], self.via[reviewer] = cost, swap
        heappush(self._heap, (cost, reviewer))
        if cost + to_end < self.best:
            self.best, self.last = cost + to_end, swap

    def __iter__(self) -> Iterator[tuple[int, float]]:
        """The reviewers to go on from, cheapest first, with their costs."""
        while self._heap:
            cost, reviewer = heappop(self._heap)
            if cost > self.costs[reviewer]:
                continue
            looks = _GIVE_UP if self.best == inf else self._looks
            if cost >= self.best or len(self._settled) >= looks:
                self._horizon = cost
                return
            self._settled.append(reviewer)
            yield reviewer, cost

    def price_changes(self) -> Iterator[tuple[int, float]]:
        """How far to move each settled reviewer's price, so that the cheapest way costs nothing."""
        horizon = min(self._horizon, self.best)
        for reviewer in self._settled if horizon < inf else ():
            yield reviewer, max(horizon - self.costs[reviewer], 0)
