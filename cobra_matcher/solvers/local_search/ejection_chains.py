"""Ejection chains: the moves of local search, which keep every load in bounds at the least cost.

When a paper takes a full reviewer, another paper must give her up and take someone else, and so
on, until a reviewer has room. That is an augmenting path, as in a min-cost flow. The flow's dual
*prices* are kept from one chain to the next, so Dijkstra's method on reduced costs only looks close
by. Unlike a flow, a chain can keep any rule, and can weigh a paper's whole score against its need.

`raise_to` and `reoptimise` change one paper's panel by such chains.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from math import inf

from cobra_matcher.solvers.local_search.incumbent import Incumbent, Swap
from cobra_matcher.solvers.local_search.parameters import CHAINS

NO_NEED = -(1 << 62)

Opening = tuple[float, Swap]  # the reduced cost of a possible first swap, and that swap


class _Dijkstra:
    """A search over reviewers for the cheapest chain that costs under `most`. A step is a swap.

    Once `enough` reviewers are settled, the best end so far will do.
    """

    def __init__(self, most: float, enough: int) -> None:
        self.best, self._enough = most, enough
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
            enough = CHAINS.most_settled if self.best == inf else self._enough
            if cost >= self.best or len(self._settled) >= enough:
                self._horizon = cost
                return
            self._settled.append(reviewer)
            yield reviewer, cost

    def price_changes(self) -> Iterator[tuple[int, float]]:
        """How far to move each settled reviewer's price, so that the cheapest way costs nothing."""
        horizon = min(self._horizon, self.best)
        for reviewer in self._settled if horizon < inf else ():
            yield reviewer, max(horizon - self.costs[reviewer], 0)


class EjectionChains:
    """Finds and makes chains on one incumbent.

    `needs` are soft lower bounds on the papers' scores. A chain may take a paper below its need,
    but pays its entry in `penalties` for that.
    """

    def __init__(self, incumbent: Incumbent, prices: list[float]) -> None:
        self.incumbent, self.prices = incumbent, prices
        self.enough_settled = CHAINS.settled
        self.needs: list[int] = [NO_NEED] * len(incumbent.panels)
        self.penalties: list[float] = [0.0] * len(incumbent.panels)
        self._lowest_price = min(0.0, *prices)
        self._freed: list[int] = []
        self.spent = 0.0  # by all chains so far, at the prices of their time

    def clear_prices(self) -> None:
        """Set every price to 0."""
        self.prices, self._lowest_price = [0.0] * len(self.prices), 0.0

    def reduced_cost(self, swap: Swap) -> float:
        """What a swap alone costs, at these prices."""
        worths, prices = self.incumbent.options(swap.paper), self.prices
        gives = worths[swap.leaving] - prices[swap.leaving]
        return gives - (worths[swap.joining] - prices[swap.joining])

    def make(self, openings: list[Opening], most: float = inf) -> bool:
        """Make the cheapest chain that starts with one of these swaps, if it costs under `most`."""
        incumbent, avoided = self.incumbent, {swap.paper for _, swap in openings}
        mark = len(incumbent.journal)
        for _ in range(CHAINS.tries):
            chain = self._making_room(openings, avoided, most)
            if not chain:
                return False
            clash = self._apply(chain)
            freed = chain[0].leaving
            if clash is None and self._meets_minimum(freed, chain[0].paper):
                self._freed.append(freed)
                return True
            incumbent.undo(mark)
            if clash is None:
                openings = [opening for opening in openings if opening[1].leaving != freed]
            else:
                avoided.add(clash)
        return False

    def use_freed_reviews(self) -> None:
        """Hand the reviews that chains have freed to the papers that gain most by them."""
        incumbent = self.incumbent
        while self._freed:
            reviewer = self._freed.pop()
            if self.prices[reviewer] > 0 and self._cost_of_room(reviewer) < inf:
                incumbent.job.clock.check()
                mark, worth = len(incumbent.journal), incumbent.worth
                chain = self._filling(reviewer, self.prices[reviewer])
                if self._apply(chain) is not None or incumbent.worth <= worth:
                    incumbent.undo(mark)
                elif chain:
                    self._freed += [chain[0].leaving, reviewer]

    def _meets_minimum(self, reviewer: int, left: int) -> bool:
        """Find the reviewer another paper than the one she `left`, if she must have one."""
        if len(self.incumbent.papers_of[reviewer]) >= self.incumbent.minimums[reviewer]:
            return True
        chain = self._filling(reviewer, inf, left)
        return bool(chain) and self._apply(chain) is None

    def _apply(self, chain: list[Swap]) -> int | None:
        """Make the swaps. If an earlier one has spoilt a later one, stop and return its paper."""
        incumbent, seen = self.incumbent, set[int]()
        for swap in chain:
            if swap.paper in seen or not incumbent.allows(*swap):
                return swap.paper
            seen.add(swap.paper)
            incumbent.swap(swap)
        return None

    def _making_room(self, openings: list[Opening], avoided: set[int], most: float) -> list[Swap]:
        """The cheapest opening, with the swaps that make room for its reviewer."""
        paths = _Dijkstra(most, self.enough_settled)
        freed: dict[int, int] = {}  # whom the opening on the way to each reviewer has freed
        for cost, swap in openings:
            joining = swap.joining
            if cost < min(paths.best, paths.costs.get(joining, inf)) and self.incumbent.allows(
                *swap
            ):
                freed[joining] = swap.leaving
                paths.reach(joining, cost, swap, self._cost_of_room(joining))
        for reviewer, cost in paths:
            for paper in self.incumbent.papers_of[reviewer]:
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
        self, paths: _Dijkstra, paper: int, leaving: int, so_far: float, freed: dict[int, int]
    ) -> None:
        """Reach each reviewer who could take this one's place on the paper."""
        incumbent, prices, costs, best = self.incumbent, self.prices, paths.costs, paths.best
        worths = incumbent.worths[paper] or incumbent.options(paper)
        scores, panel = incumbent.scores[paper], incumbent.panels[paper]
        least_score = scores[leaving] - incumbent.totals[paper] + self.needs[paper]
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
                cost += self.penalties[paper]
            if cost >= best or cost >= costs.get(joining, inf):
                continue
            if incumbent.rules is None or incumbent.rules.allows(paper, leaving, joining):
                freed[joining] = freed[leaving]
                to_end = 0 if joining == freed[leaving] else self._cost_of_room(joining)
                paths.reach(joining, cost, Swap(paper, leaving, joining), to_end)
                best = paths.best
                least_worth = without + self._lowest_price - best

    def _cost_of_room(self, reviewer: int) -> float:
        """What ending a chain with one more paper for her costs beyond her price."""
        if len(self.incumbent.papers_of[reviewer]) >= self.incumbent.maximums[reviewer]:
            return inf
        price = self.prices[reviewer]
        return -price if price < 0 else 0

    def _filling(self, idle: int, most: float, avoided: int | None = None) -> list[Swap]:
        """The best way to give a reviewer one more paper, if it costs under `most`."""
        paths = _Dijkstra(most, self.enough_settled)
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

    def _try_joining(
        self, paths: _Dijkstra, joining: int, so_far: float, avoided: int | None
    ) -> None:
        """Reach each reviewer whose place this one could take."""
        incumbent, prices, best = self.incumbent, self.prices, paths.best
        for paper in incumbent.papers_listing(joining):
            panel, worths = (
                incumbent.panels[paper],
                incumbent.worths[paper] or incumbent.options(paper),
            )
            with_her = so_far - worths[joining] + prices[joining]
            for leaving in panel:
                cost = with_her + worths[leaving] - prices[leaving]
                if cost >= best or joining in panel or paper == avoided:
                    continue
                cost = max(cost, so_far)
                loss = incumbent.scores[paper][leaving] - incumbent.scores[paper][joining]
                if loss > 0 and incumbent.totals[paper] - loss < self.needs[paper]:
                    cost += self.penalties[paper]
                swap = Swap(paper, leaving, joining)
                if cost < min(best, paths.costs.get(leaving, inf)) and incumbent.allows(*swap):
                    can_spare = len(incumbent.papers_of[leaving]) > incumbent.minimums[leaving]
                    paths.reach(leaving, cost, swap, max(prices[leaving], 0) if can_spare else inf)
                    best = paths.best


def raise_to(chains: EjectionChains, paper: int, need: int, least_cost: float) -> bool:
    """Give the paper at least this score, one swap at a time. On failure nothing changes.

    Each swap counts for `least_cost` at least.
    """
    incumbent = chains.incumbent
    mark = len(incumbent.journal)
    for _ in range(CHAINS.swaps_per_place * len(incumbent.panels[paper])):
        if incumbent.totals[paper] >= need:
            break
        openings = _raising(chains, paper, need - incumbent.totals[paper], least_cost)
        if not chains.make(openings) and not _unblock(chains, openings):
            break
    if incumbent.totals[paper] < need:
        incumbent.undo(mark)
        return False
    return True


def reoptimise(chains: EjectionChains, paper: int, least_gain: float = 1) -> None:
    """Trade reviewers for better value at the current prices, as far as the paper's need allows."""
    incumbent, prices = chains.incumbent, chains.prices
    worths, scores = incumbent.options(paper), incumbent.scores[paper]
    for _ in incumbent.panels[paper]:
        panel, spare = (
            incumbent.panels[paper],
            max(incumbent.totals[paper] - chains.needs[paper], 0),
        )
        openings = []
        for leaving in panel:
            value = worths[leaving] - prices[leaving] + least_gain
            openings += [
                (value - worth + prices[joining], Swap(paper, leaving, joining))
                for joining, worth in worths.items()
                if worth - prices[joining] > value
                and joining not in panel
                and scores[leaving] - scores[joining] <= spare
            ]
        mark, removed = len(incumbent.journal), incumbent.removed
        if not openings or not chains.make(sorted(openings), 0) or incumbent.removed > removed:
            incumbent.undo(mark)
            return


def _raising(chains: EjectionChains, paper: int, missing: int, least_cost: float) -> list[Opening]:
    """The swaps that raise the score. One that goes half of the way counts twice its cost."""
    incumbent = chains.incumbent
    worths, prices = incumbent.options(paper), chains.prices
    panel, scores = incumbent.panels[paper], incumbent.scores[paper]
    openings = []
    for leaving in panel:
        held, value = scores[leaving], worths[leaving] - prices[leaving]
        for joining, score in scores.items():
            if score > held and joining not in panel:
                cost = max(value - worths[joining] + prices[joining], 0) + least_cost
                times_needed = max(1, missing / (score - held))
                openings.append((cost * times_needed, Swap(paper, leaving, joining)))
    return sorted(openings)


def _unblock(chains: EjectionChains, openings: list[Opening]) -> bool:
    """Where only the rule on mutual pairs bars a swap, move the other pair and then make it."""
    incumbent, venue = chains.incumbent, chains.incumbent.job.venue
    if incumbent.rules is None:
        return False
    for opening in openings:
        paper, leaving, joining = opening[1]
        authors = incumbent.rules.mutual_authors(paper, joining)
        if authors and not incumbent.rules.groups_against(paper, leaving, joining):
            mark = len(incumbent.journal)
            for other in venue.papers_of[joining].tolist():
                for author in set(authors) & set(incumbent.panels[other]):
                    chains.make(_replacing(chains, other, author))
            panel = incumbent.panels[paper]
            if leaving in panel and joining not in panel and chains.make([opening]):
                return True
            incumbent.undo(mark)
    return False


def _replacing(chains: EjectionChains, paper: int, leaving: int) -> list[Opening]:
    """The swaps that take this reviewer off the paper."""
    incumbent = chains.incumbent
    openings = []
    for joining in incumbent.options(paper):
        if joining not in incumbent.panels[paper]:
            swap, scores = Swap(paper, leaving, joining), incumbent.scores[paper]
            short = (
                incumbent.totals[paper] + scores[joining] - scores[leaving] < chains.needs[paper]
            )
            openings.append(
                (chains.reduced_cost(swap) + (chains.penalties[paper] if short else 0), swap)
            )
    return sorted(openings)
