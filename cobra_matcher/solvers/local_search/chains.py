"""Chains of swaps that keep every load in bounds, at the least cost to the total.

When a paper takes a full reviewer, another paper must give her up and take someone else, and so
on, until a reviewer has room. That is a shortest path, as in a min-cost flow. The flow's dual
*prices* are kept from one chain to the next, so Dijkstra's method only looks close by. Unlike a
flow, a chain can keep any rule, and can weigh a paper's whole score against its need.
"""

from math import inf

from cobra_matcher.solvers.local_search.draft import Draft, Swap
from cobra_matcher.solvers.local_search.paths import Paths

NO_NEED = -(1 << 62)
_TRIES = 3
_LOOKS = 100

Opening = tuple[float, Swap]  # a possible first swap, and what it costs


class Chains:
    """Changes one draft.

    A paper's score should stay at or above its entry in `needs`. A chain may take it lower, but
    pays its entry in `fines` for that.
    """

    def __init__(self, draft: Draft, prices: list[float]) -> None:
        self.draft, self.prices = draft, prices
        self.looks = _LOOKS
        self.needs: list[int] = [NO_NEED] * len(draft.panels)
        self.fines: list[float] = [0.0] * len(draft.panels)
        self._lowest_price = min(0.0, *prices)
        self._freed: list[int] = []
        self.spent = 0.0  # by all chains so far, at the prices of their time

    def cost(self, swap: Swap) -> float:
        """What a swap alone costs, at these prices."""
        worths, prices = self.draft.options(swap.paper), self.prices
        gives = worths[swap.leaving] - prices[swap.leaving]
        return gives - (worths[swap.joining] - prices[swap.joining])

    def make(self, openings: list[Opening], most: float = inf) -> bool:
        """Make the cheapest chain that starts with one of these swaps, if it costs under `most`."""
        draft, avoided = self.draft, {swap.paper for _, swap in openings}
        mark = len(draft.journal)
        for _ in range(_TRIES):
            chain = self._making_room(openings, avoided, most)
            if not chain:
                return False
            clash = self._apply(chain)
            freed = chain[0].leaving
            if clash is None and self._meets_minimum(freed, chain[0].paper):
                self._freed.append(freed)
                return True
            draft.undo(mark)
            if clash is None:
                openings = [opening for opening in openings if opening[1].leaving != freed]
            else:
                avoided.add(clash)
        return False

    def use_room(self) -> None:
        """Hand the reviews that chains have freed to the papers that gain most by them."""
        draft = self.draft
        while self._freed:
            reviewer = self._freed.pop()
            if self.prices[reviewer] > 0 and self._cost_of_room(reviewer) < inf:
                draft.job.clock.check()
                mark, worth = len(draft.journal), draft.worth
                chain = self._filling(reviewer, self.prices[reviewer])
                if self._apply(chain) is not None or draft.worth <= worth:
                    draft.undo(mark)
                elif chain:
                    self._freed += [chain[0].leaving, reviewer]

    def _meets_minimum(self, reviewer: int, left: int) -> bool:
        """Find the reviewer another paper than the one she `left`, if she must have one."""
        if len(self.draft.papers_of[reviewer]) >= self.draft.minimums[reviewer]:
            return True
        chain = self._filling(reviewer, inf, left)
        return bool(chain) and self._apply(chain) is None

    def _apply(self, chain: list[Swap]) -> int | None:
        """Make the swaps. If an earlier one has spoilt a later one, stop and return its paper."""
        draft, seen = self.draft, set[int]()
        for swap in chain:
            if swap.paper in seen or not draft.allows(*swap):
                return swap.paper
            seen.add(swap.paper)
            draft.swap(swap)
        return None

    def _making_room(self, openings: list[Opening], avoided: set[int], most: float) -> list[Swap]:
        """The cheapest opening, with the swaps that make room for its reviewer."""
        paths = Paths(most, self.looks)
        freed: dict[int, int] = {}  # whom the opening on the way to each reviewer has freed
        for cost, swap in openings:
            joining = swap.joining
            if cost < min(paths.best, paths.costs.get(joining, inf)) and self.draft.allows(*swap):
                freed[joining] = swap.leaving
                paths.reach(joining, cost, swap, self._cost_of_room(joining))
        for reviewer, cost in paths:
            for paper in self.draft.papers_of[reviewer]:
                if paper not in avoided:
                    self._try_replacing(paths, paper, reviewer, cost, freed)
        for reviewer, rise in paths.price_changes():
            self.prices[reviewer] += rise
        if paths.last is None:
            return []
        self.spent += paths.best
        chain = [paths.last]
        while chain[-1].paper not in avoided:
            chain.append(paths.via[chain[-1].leaving])
        return chain[::-1]

    def _try_replacing(
        self, paths: Paths, paper: int, leaving: int, so_far: float, freed: dict[int, int]
    ) -> None:
        """Reach each reviewer who could take this one's place on the paper."""
        draft, prices, costs, best = self.draft, self.prices, paths.costs, paths.best
        worths = draft.worths[paper] or draft.options(paper)
        scores, panel = draft.scores[paper], draft.panels[paper]
        least_score = scores[leaving] - draft.totals[paper] + self.needs[paper]
        without = so_far + worths[leaving] - prices[leaving]
        least_worth = without + self._lowest_price - best
        for joining, worth in worths.items():
            if worth <= least_worth:
                break
            cost = without - worth + prices[joining]
            if cost >= best or joining in panel:
                continue
            if cost < so_far:  # needs and rules leave prices a little off
                cost = so_far
            if scores[joining] < least_score:
                cost += self.fines[paper]
            if cost >= best or cost >= costs.get(joining, inf):
                continue
            if draft.rules is None or draft.rules.allows(paper, leaving, joining):
                freed[joining] = freed[leaving]
                to_end = 0 if joining == freed[leaving] else self._cost_of_room(joining)
                paths.reach(joining, cost, Swap(paper, leaving, joining), to_end)
                best = paths.best
                least_worth = without + self._lowest_price - best

    def _cost_of_room(self, reviewer: int) -> float:
        """What ending a chain with one more paper for her costs beyond her price."""
        if len(self.draft.papers_of[reviewer]) >= self.draft.maximums[reviewer]:
            return inf
        price = self.prices[reviewer]
        return -price if price < 0 else 0

    def _filling(self, idle: int, most: float, avoided: int | None = None) -> list[Swap]:
        """The best way to give a reviewer one more paper, if it costs under `most`."""
        paths = Paths(most, self.looks)
        paths.start(idle)
        for reviewer, cost in paths:
            self._try_joining(paths, reviewer, cost, avoided)
        for reviewer, fall in paths.price_changes():
            self.prices[reviewer] -= fall
            self._lowest_price = min(self._lowest_price, self.prices[reviewer])
        if paths.last is None:
            return []
        chain = [paths.last]
        while chain[-1].joining != idle:
            chain.append(paths.via[chain[-1].joining])
        return chain

    def _try_joining(self, paths: Paths, joining: int, so_far: float, avoided: int | None) -> None:
        """Reach each reviewer whose place this one could take."""
        draft, prices, best = self.draft, self.prices, paths.best
        for paper in draft.suitors(joining):
            panel, worths = draft.panels[paper], draft.worths[paper] or draft.options(paper)
            with_her = so_far - worths[joining] + prices[joining]
            for leaving in panel:
                cost = with_her + worths[leaving] - prices[leaving]
                if cost >= best or joining in panel or paper == avoided:
                    continue
                cost = max(cost, so_far)
                loss = draft.scores[paper][leaving] - draft.scores[paper][joining]
                if loss > 0 and draft.totals[paper] - loss < self.needs[paper]:
                    cost += self.fines[paper]
                swap = Swap(paper, leaving, joining)
                if cost < min(best, paths.costs.get(leaving, inf)) and draft.allows(*swap):
                    can_spare = len(draft.papers_of[leaving]) > draft.minimums[leaving]
                    paths.reach(leaving, cost, swap, max(prices[leaving], 0) if can_spare else inf)
                    best = paths.best
