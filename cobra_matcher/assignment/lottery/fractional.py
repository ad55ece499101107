"""The best fractional assignment within the probability limits: a capacitated min-cost flow.

Probability flows from papers to reviewers, and a pair's limit is the capacity of its arc, in exact
integer units. Bounds on panels become nodes of the flow as far as their groups form a laminar
family. The flow is solved by column generation: phase one lists pairs across each minimum cut, and
phase two those of negative reduced cost. A cut that no pair crosses proves that no lottery exists.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cobra_matcher.assignment.column_generation import dominant_reward
from cobra_matcher.assignment.infeasibility import (
    paper_ids,
    reviewer_ids,
    these_papers,
    these_reviewers,
)
from cobra_matcher.assignment.parameters import PARAMETERS
from cobra_matcher.model.arrays import (
    Bools,
    Floats,
    Groups,
    Ints,
    contains,
    ints,
    tally,
    union,
    where,
)
from cobra_matcher.model.errors import InputError, NoSolutionError
from cobra_matcher.model.limits import LIMITS, Limits
from cobra_matcher.model.messages import Message
from cobra_matcher.model.rankings import NOBODY, Deepening, Rankings, growing
from cobra_matcher.model.rules import NO_GROUP
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.flows import FlowNetwork, MaxFlow

# Probability 1. Six decimals are exact on this scale, and so are thirds, sevenths and the like.
CERTAIN = math.lcm(1_000_000, *range(1, 17))
_FLOAT_ERROR = 1e-5  # in units; without it 0.7, which is stored as 0.69999…, would lose one
_STEPS = 10_000  # the least limit that would do is rounded up to four decimals


def units(probabilities: Floats | float) -> Ints:
    """Probabilities on the scale of CERTAIN, rounded down."""
    return ints(np.floor(np.multiply(probabilities, CERTAIN) + _FLOAT_ERROR))


@dataclass(frozen=True)
class Caps:
    """Each pair's limit in units, but no less than `least`. A kept pair has no limit."""

    limits: Limits
    kept: Ints
    least: int = 0

    def of(self, keys: Ints) -> Ints:
        """The caps of these pairs."""
        caps = np.maximum(units(self.limits.of(keys)), self.least)
        return np.where(contains(self.kept, keys), CERTAIN, caps)

    def only_pairs(self) -> Ints | None:
        """The pairs that may have a cap above 0, or None if any pair may."""
        return (
            None if self.least or units(self.limits.default) else union(self.limits.keys, self.kept)
        )


class LaminarGroups:
    """The part of the rules that fits in a flow: groups that are disjoint or lie in a `parent`."""

    def __init__(self, venue: Venue) -> None:
        bounds, reviewers = venue.panel_bounds, len(venue.reviewers)
        people, groups = bounds.groups_of.of(ints(np.arange(reviewers)))
        members = Groups(groups, people, bounds.size)
        binding = (bounds.least > 0) | (
            bounds.most < np.minimum(members.sizes, venue.demands.max())
        )
        # A group that panels must draw on comes first, as chance is least likely to provide for it.
        candidates = where(binding)[np.argsort(bounds.least[binding] == 0, kind="stable")]
        nested = _uncrossed(candidates, members, bounds.groups_of)
        self.holds_all_rules = bool(nested[candidates].all()) and not venue.rules.no_mutual
        self.required = where(nested & (bounds.least > 0))
        self.parent = np.full(bounds.size, NO_GROUP, dtype=np.int64)
        self.innermost = np.full(reviewers, NO_GROUP, dtype=np.int64)  # each reviewer's group
        self._innermost_required = self.innermost.copy()
        for group in where(nested)[np.argsort(-members.sizes[nested], kind="stable")].tolist():
            self.parent[group] = self.innermost[members[group]].max(initial=NO_GROUP)
            self.innermost[members[group]] = group
            if bounds.least[group]:
                self._innermost_required[members[group]] = group

    def pools(self) -> list[tuple[int, Bools]]:
        """The reviewers by their innermost required group, which has its own dual on each paper."""
        groups = np.unique(self._innermost_required).tolist()
        return [(group, self._innermost_required == group) for group in groups]


def _uncrossed(candidates: Ints, members: Groups, groups_of: Groups) -> Bools:
    """Take each group in turn, unless it shares only a part of its members with an earlier one."""
    taken = np.zeros(len(members.sizes), dtype=bool)
    for group in candidates.tolist():
        others, shared = np.unique(groups_of.of(members[group])[1], return_counts=True)
        partly = shared < np.minimum(members.sizes[others], members.sizes[group])
        taken[group] = not (taken[others] & partly).any()
    return taken


class CappedNetwork:
    """The network over these sorted `pairs`, whose arcs come first. Lower bounds are supplies.

    The nodes are the reviewers, a sink, the papers, and then the cells (see `PanelBounds`). A
    paper's flow passes through its cell for each group of a reviewer, from the outermost inward.
    """

    def __init__(self, venue: Venue, laminar: LaminarGroups, pairs: Ints, caps: Ints) -> None:
        self._venue, self._laminar, self.pairs = venue, laminar, pairs
        self.sink = len(venue.reviewers)
        self._groups = max(venue.panel_bounds.size, 1)
        self._cells = self._cells_in_use()
        cell_papers, cell_groups = np.divmod(self._cells, self._groups)
        self.paper_of = np.concatenate([np.arange(len(venue.papers)), cell_papers])  # past the sink
        cell_nodes = self.node(cell_papers, cell_groups)
        outer_nodes = self.node(cell_papers, laminar.parent[cell_groups])
        least = venue.panel_bounds.open_least(self._cells)
        most = np.minimum(
            venue.panel_bounds.open_most(self._cells), venue.open_demands[cell_papers]
        )
        minimums = venue.open_minimums
        above_minimums = venue.open_demands.sum() - minimums.sum()
        supplies = np.concatenate([-minimums, [-above_minimums], venue.open_demands, least])
        supplies -= tally(outer_nodes, len(supplies), least)
        reviews = self.entry(pairs), venue.split(pairs)[1], caps
        groups = outer_nodes, cell_nodes, (most - least) * CERTAIN
        loads = np.arange(self.sink), self.sink, (venue.open_maximums - minimums) * CERTAIN
        self.graph = FlowNetwork.of(supplies * CERTAIN, reviews, groups, loads)

    def node(self, papers: Ints, groups: Ints) -> Ints:
        """Each paper's node for a group: its cell, the nearest one around it, or the paper."""
        nodes, first_cell = self.sink + 1 + papers, self.sink + 1 + len(self._venue.papers)
        rows = where(groups != NO_GROUP)
        groups = groups[rows]
        while len(rows):
            cells = papers[rows] * self._groups + groups
            found = contains(self._cells, cells)
            nodes[rows[found]] = first_cell + np.searchsorted(self._cells, cells[found])
            outer = np.where(found, NO_GROUP, self._laminar.parent[groups])
            rows, groups = rows[outer != NO_GROUP], outer[outer != NO_GROUP]
        return nodes

    def entry(self, keys: Ints) -> Ints:
        """The node from which each pair leaves, or would if it were listed."""
        papers, reviewers = self._venue.split(keys)
        return self.node(papers, self._laminar.innermost[reviewers])

    def maximise(self, gains: Ints) -> tuple[Ints, Ints]:
        """The flows with the greatest gain, and each node's potential."""
        costs = np.pad(-gains, (0, len(self.graph.tails) - len(gains)))
        flows = self.graph.min_cost_flow(costs, "draw a lottery")
        assert flows is not None, "phase one listed a fractional assignment"
        return flows, self.graph.potentials(costs, flows, self.sink)

    def _cells_in_use(self) -> Ints:
        """The cells of the listed pairs, the required ones, and those around them."""
        papers, reviewers = self._venue.split(self.pairs)
        reviewed, required = where(self._venue.open_demands > 0), self._laminar.required
        papers = np.concatenate([papers, np.repeat(reviewed, len(required))])
        groups = np.concatenate(
            [self._laminar.innermost[reviewers], np.tile(required, len(reviewed))]
        )
        cells = ints()
        while (inside := groups != NO_GROUP).any():
            papers, groups = papers[inside], groups[inside]
            cells = union(cells, papers * self._groups + groups)
            groups = self._laminar.parent[groups]
        return cells


@dataclass(frozen=True)
class Fractional:
    """A flow on each arc of a network, in the units of `caps`."""

    network: CappedNetwork
    flows: Ints

    @property
    def shares(self) -> Ints:
        """The probability of each of the network's pairs."""
        return self.flows[: len(self.network.pairs)]


def best_fractional(
    rankings: Rankings, laminar: LaminarGroups, caps: Caps, prices: Ints | None
) -> Fractional:
    """The most kept pairs, and then the best total, both in expectation, over all usable pairs.

    Raises NoSolutionError if no lottery can keep the limits.
    """
    restricted = _RestrictedFlow(rankings, laminar, caps, prices)
    if cut := restricted.make_feasible():
        raise NoSolutionError(_limits_too_low(rankings, laminar, caps, restricted.network, cut))
    while True:
        network = restricted.network
        scores = rankings.venue.scores.of(network.pairs)
        reward = dominant_reward(rankings.venue, scores, len(network.graph.supplies))
        gains = scores + contains(caps.kept, network.pairs) * reward
        flows, potentials = network.maximise(gains)
        if not restricted.add_improving(potentials):
            return Fractional(network, flows)


def fullest_fractional(rankings: Rankings, caps: Caps) -> tuple[Fractional, int]:
    """Probabilities that meet as much of the demands as any can, and how much is left, in units.

    The flows meet the minimum loads and the rules only if nothing is left.
    """
    restricted = _RestrictedFlow(rankings, LaminarGroups(rankings.venue), caps)
    restricted.make_feasible()
    network = restricted.network
    graph, flows = network.graph, network.graph.max_flow().flows
    sent = tally(graph.tails, len(graph.supplies), flows) - tally(
        graph.heads, len(graph.supplies), flows
    )
    return Fractional(network, flows), int((graph.supplies - sent)[graph.supplies > 0].sum())


class _TooManyPairsError(InputError):
    """The limits spread each paper over more reviewers than memory would hold."""


class _RestrictedFlow:
    """The restricted problem of column generation: a `network` over the pairs listed so far.

    It starts with each paper's best reviewers at a guess of their `prices`, which only saves time.
    """

    def __init__(
        self, rankings: Rankings, laminar: LaminarGroups, caps: Caps, prices: Ints | None = None
    ) -> None:
        venue = rankings.venue
        self._rankings, self._laminar, self._caps = rankings, laminar, caps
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

    def make_feasible(self) -> MaxFlow | None:
        """Add pairs that cross each minimum cut. Returns the cut that no pair crosses, if any."""
        width = self._width
        while (cut := self.network.graph.max_flow()).source_side.any():
            if self._is_complete or not self._add_crossing(cut, width):
                return cut
            width += (width + 1) // 2
        return None

    def add_improving(self, potentials: Ints) -> bool:
        """Add pairs of negative reduced cost at these potentials. False if there is none."""
        if self._is_complete:
            return False
        prices, found = -potentials[: self.network.sink], []
        for group, pool in self._laminar.pools():
            duals = potentials[self.network.node(self._papers, np.full_like(self._papers, group))]

            def gains(keys: Ints, merits: Ints) -> Bools:
                return merits > potentials[self.network.entry(keys)]

            found.append(self._seek(self._papers, pool, self._width, gains, (prices, duals)))
        return self._add_if_useful(found)

    def _add_crossing(self, cut: MaxFlow, width: int) -> bool:
        network, found = self.network, []
        for group, pool in self._laminar.pools():
            short = cut.source_side[network.node(self._papers, np.full_like(self._papers, group))]
            papers = self._papers[short]
            beyond = pool & self._able & ~cut.source_side[: network.sink]
            affordable = max(PARAMETERS.lottery_columns_per_cut // max(len(papers), 1), self._width)
            reach = min(width, affordable, network.sink)
            useful, new = self._seek(
                papers, beyond, reach, lambda keys, _: cut.source_side[network.entry(keys)]
            )
            found.append((useful, union(new, self._rankings.spread(papers, reach // 2, beyond))))
        return self._add_if_useful(found)

    def _seek(
        self,
        papers: Ints,
        among: Bools,
        width: int,
        helps: Callable[[Ints, Ints], Bools],
        duals: tuple[Ints, Ints] | None = None,
    ) -> tuple[bool, Ints]:
        """Whether any unlisted pair `helps`, given its key and merit; and pairs worth listing.

        A paper's ranking is read until one does, or it ends, or merits fall to the paper's dual.
        `duals` has those of the reviewers and those of the papers.
        """
        rankings, among = self._rankings, among & self._able
        prices, paper_duals = duals or (None, None)
        useful, found = False, [ints()]
        reading = Deepening(ints(np.arange(len(papers))), growing(width, 2))
        for rows, depth in reading:
            best = rankings.best(papers[rows], depth, among, prices)
            keys = rankings.venue.keys(papers[rows, None], best.reviewers)
            merits, new = best.merits(prices), best.reviewers != NOBODY
            new[new] = ~contains(self._pairs, keys[new]) & (self._caps.of(keys[new]) > 0)
            helpful = new.copy()
            helpful[new] = helps(keys[new], merits[new])
            settled = helpful.any(axis=1) | (best.reviewers[:, -1] == NOBODY)
            if paper_duals is not None:
                settled |= merits[:, -1] <= paper_duals[rows]
            # Near misses save rounds, but only from the first look: deeper ones are many.
            found.append(keys[new if depth <= self._width else helpful])
            useful |= bool(helpful.any())
            reading.again(rows[~settled])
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
        self.network = CappedNetwork(venue, self._laminar, self._pairs, caps[caps > 0])

    def _first_width(self) -> int:
        """Enough reviewers to carry a panel at the caps that are typical of the best pairs."""
        rankings, panel = self._rankings, self._rankings.venue.widest_panel
        spare = PARAMETERS.spare_lottery_columns
        best = rankings.head.reviewers[self._papers, : panel + spare]
        caps = self._caps.of(rankings.keys(self._papers, best))
        typical = caps[caps > 0].mean() if caps.any() else CERTAIN
        return min(math.ceil(panel * CERTAIN / typical) + spare, len(rankings.venue.reviewers))


def _check_size(pairs: int) -> None:
    if pairs > (most := PARAMETERS.most_lottery_columns):
        cause = (
            "The probability limits are too low for a venue of this size: the lottery would have "
            f"to weigh over {most:,} pairs at once. "
        )
        message = Message("lottery_too_large", cause, "Raise ", LIMITS, ".", most_pairs=most)
        raise _TooManyPairsError(message)


def _limits_too_low(
    rankings: Rankings, laminar: LaminarGroups, caps: Caps, network: CappedNetwork, cut: MaxFlow
) -> Message:
    """The message for a cut that no pair crosses. The venue must have a valid assignment."""
    venue = rankings.venue
    limit, is_least = _least_limit(rankings, laminar, caps)
    raised = "every lower limit" if len(venue.limits.keys) else "the limit"
    remark = ""
    if not laminar.holds_all_rules:
        remark = ", or further if the rules need it"
    elif is_least:
        remark = ", the least limit that would do"
    shortfall = _who_falls_short(venue, network, cut)
    cause = f"No valid assignment can be drawn within the probability limits: {shortfall}. "
    remedy = f"Raise {raised} (", LIMITS, f") to {limit:g}{remark}."
    fields = {**shortfall.fields, "limit": limit, "is_least": is_least and laminar.holds_all_rules}
    return Message(shortfall.code, cause, *remedy, **fields)


def _who_falls_short(venue: Venue, network: CappedNetwork, cut: MaxFlow) -> Message:
    if not cut.source_side[network.sink]:
        papers = union(network.paper_of[cut.source_side[network.sink + 1 :]])
        rules = " who keep the rules" if venue.rules.panel else ""
        return Message(
            "limits_below_demands",
            f"{these_papers(venue, papers)} would have too few reviewers{rules} to draw from",
            papers=paper_ids(venue, papers),
        )
    # There is room to spare, so it is the minimum loads that cannot be met.
    idle = cut.sink_side[: network.sink] & (venue.open_minimums > 0)
    papers, reviewers = venue.split(network.pairs)
    theirs = union(papers[idle[reviewers]])
    source = f"only {these_papers(venue, theirs)}" if len(theirs) else "no paper"
    return Message(
        "limits_below_minimums",
        f"{these_reviewers(venue, where(idle))} would fall short of the minimum load, "
        f"with {source} to draw from",
        reviewers=reviewer_ids(venue, where(idle)),
        papers=paper_ids(venue, theirs),
    )


def _least_limit(rankings: Rankings, laminar: LaminarGroups, caps: Caps) -> tuple[float, bool]:
    """A limit that does once all lower ones are raised to it, and whether it is the least."""
    too_low, enough = 0, _STEPS
    while enough - too_low > 1:
        middle = (too_low + enough) // 2
        raised = replace(caps, least=middle * (CERTAIN // _STEPS))
        try:
            short = _RestrictedFlow(rankings, laminar, raised).make_feasible()
        except _TooManyPairsError:
            return enough / _STEPS, False
        too_low, enough = (middle, enough) if short else (too_low, middle)
    return enough / _STEPS, True
