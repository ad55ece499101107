"""The valid assignment with the best total, from which every solver starts.

Pairs to keep make the objective lexicographic. A first flow counts kept pairs and ignores scores.
Its duals describe the optimal face, *all* the assignments that keep as many, and a second flow
finds the best total on that face. No weight has to outdo the scores, and the second flow leaves out
every paper that the kept pairs settle.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cobra_matcher.assignment.b_matching import Quotas
from cobra_matcher.assignment.column_generation import (
    Basis,
    FlowOptimum,
    Objective,
    best_columns,
    columns_per_paper,
    generate_columns,
    initial_columns,
    make_feasible,
)
from cobra_matcher.assignment.infeasibility import check_totals
from cobra_matcher.assignment.load_balancing import balance_loads
from cobra_matcher.model.arrays import Bools, Ints, contains, ints, mask_of, union, where
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock


@dataclass(frozen=True)
class Flow:
    """A valid assignment without its forced pairs, and what solving for it showed.

    With pairs to keep, `ceiling` is about the assignments that keep as many, and `prices` are
    those of the scores alone, with the kept pairs held in place.
    """

    pairs: Ints
    listed: Ints  # the pairs that it was chosen from
    prices: Ints  # the duals: what one more review by each reviewer would add to the total
    ceiling: int  # a proven upper bound on the total, which is exact if these pairs reach it
    keeps_most: bool = True  # proven: no valid assignment has more of the pairs to keep
    rule_free: int | None = None  # the best total without the rules, where it came to be known


def best_flow(
    rankings: Rankings,
    start: Ints | None = None,
    keep: Ints | None = None,
    floors: Ints | None = None,
    clock: Clock | None = None,
    *,
    rough: bool = False,
    basis: Basis | None = None,
) -> Flow:
    """The greatest total over the pairs that the rankings cover, with loads as even as it allows.

    Pairs to `keep` come before the total. `floors` bind, so `start` must list pairs that
    meet them; under floors the total is as good as the prices show, not proven greatest.
    Raises NoSolutionError only on a proof, and GaveUpError if a search under rules just fails,
    or finds nothing before the `clock` runs out. A `rough` one stops at its first assignment, and
    one with a `basis` starts there.
    """
    venue = rankings.venue
    assert floors is None or (keep is None and not venue.rules), (
        "floors are for the article's model"
    )
    check_totals(venue)
    start = ints() if start is None else start
    kept = ints() if keep is None else with_room(rankings, keep)
    if basis:  # another venue's program may list pairs that this one has no use for
        basis = replace(basis, listed=with_room(rankings, basis.listed))
    plain = _keep_most(rankings, kept, start) if len(kept) else _best_total(rankings, start, floors)
    total = Objective().total(venue, plain.pairs)
    if venue.rules:
        # HiGHS and CP-SAT are slow to import.
        from cobra_matcher.assignment.side_constraints.search import ConstrainedSearch

        search = ConstrainedSearch(rankings, plain, start, kept, clock, rough, basis)
        found, keeps_most = search.keeping() if len(kept) else (search.best_total(), True)
        # The rankings leave out the pairs that are mutual with forced ones.
        unaffected = keep is None and not (venue.rules.no_mutual and len(venue.forced))
        rule_free = total if unaffected else None
        flow = Flow(found.pairs, search.listed, search.prices, found.ceiling, keeps_most, rule_free)
    else:
        flow = Flow(plain.pairs, plain.listed, plain.prices, total)
    # Prices tell which other scores tie, unless floors or rules have prices of their own.
    prices = flow.prices if floors is None and not venue.rules else None
    pairs = balance_loads(rankings, flow.pairs, kept, prices)
    return replace(flow, pairs=pairs, listed=_also(flow.listed, pairs))


def _maximise(
    rankings: Rankings, objective: Objective, listed: Ints, floors: Ints | None = None
) -> FlowOptimum:
    """Both phases of column generation over the whole venue, from these columns."""
    venue = rankings.venue
    papers, able = where(venue.open_demands > 0), venue.open_maximums > 0
    pricing = partial(best_columns, rankings, objective, papers, able)
    listed = make_feasible(rankings, listed, columns_per_paper(venue))
    return generate_columns(venue, Quotas.of(venue), listed, objective, pricing, floors)


def _best_total(rankings: Rankings, start: Ints, floors: Ints | None) -> FlowOptimum:
    venue = rankings.venue
    listed = initial_columns(rankings, where(venue.open_demands > 0), venue.open_maximums > 0)
    return _maximise(rankings, Objective(), _also(listed, start), floors)


def _keep_most(rankings: Rankings, kept: Ints, start: Ints) -> FlowOptimum:
    """The most `kept` pairs, then the best total. The prices are those of the second flow."""
    venue, counting = rankings.venue, Objective(scored=False, kept=kept, reward=1)
    others = initial_columns(rankings, _unsettled(venue, kept), venue.open_maximums > 0)
    counted = _maximise(rankings, counting, union(kept, start, others))
    face = _OptimalFace(rankings, counting, counted)
    best = generate_columns(venue, face.quotas, face.initial_columns(), Objective(), face.pricing)
    return FlowOptimum(
        union(face.fixed, best.pairs), union(counted.listed, best.listed), best.prices
    )


def with_room(rankings: Rankings, pairs: Ints) -> Ints:
    """Those of these pairs that could be assigned, each on its own."""
    papers, reviewers = rankings.venue.split(pairs)
    needed = rankings.venue.open_demands[papers] > 0
    able = rankings.venue.open_maximums[reviewers] > 0
    return union(pairs[needed & able & rankings.allows(pairs)])


def _also(listed: Ints, pairs: Ints) -> Ints:
    new = pairs[~contains(listed, pairs)]
    return union(listed, new) if len(new) else listed


def _unsettled(venue: Venue, kept: Ints) -> Ints:
    """The papers whose kept pairs are plainly not a panel that can stay."""
    papers, reviewers = venue.split(kept)
    overloaded = venue.loads(kept) > venue.open_maximums
    crowded = mask_of(papers[overloaded[reviewers]], len(venue.papers))
    return where(crowded | (venue.panel_sizes(kept) < venue.open_demands))


class _OptimalFace:
    """The assignments that keep as many pairs as a counting flow, by complementary slackness.

    A pair's *merit* is its reward less its reviewer's price. Each paper has a *level*: it takes
    every pair above it, none below it, and any at it. A reviewer with a price above 0 has her
    maximum load, and one below 0 her minimum.
    """

    def __init__(self, rankings: Rankings, counting: Objective, counted: FlowOptimum) -> None:
        venue = rankings.venue
        self._rankings, self._kept = rankings, counting.kept
        # When all are kept, prices of 0 prove it too, and fix the most pairs.
        self._prices = counted.prices * (not contains(counted.pairs, counting.kept).all())
        papers, reviewers = venue.split(counted.listed)
        merits = counting.gains(venue, counted.listed) - self._prices[reviewers]
        chosen = contains(counted.pairs, counted.listed)
        # The lowest level that is right: that of the best pair that a paper may have left.
        self._levels = np.full(len(venue.papers), -self._prices.min())
        np.maximum.at(self._levels, papers[~chosen], merits[~chosen])
        np.minimum.at(self._levels, papers[chosen], merits[chosen])
        self.fixed = counted.listed[merits > self._levels[papers]]
        least = np.where(self._prices > 0, venue.open_maximums, venue.open_minimums)
        most = np.where(self._prices < 0, venue.open_minimums, venue.open_maximums)
        self.quotas = Quotas(venue.open_demands, least, most).less(venue, self.fixed)
        is_open = (merits == self._levels[papers]) & (self.quotas.demands[papers] > 0)
        self._listed = counted.listed[is_open]

    def initial_columns(self) -> Ints:
        """Pairs at their paper's level, among which is a valid choice."""
        best = [initial_columns(self._rankings, *level) for level in self._by_level()]
        unlisted = union(ints(), *best)
        return union(self._listed, unlisted[~contains(self._kept, unlisted)])

    def pricing(self, prices: Ints) -> tuple[Ints, Ints]:
        """The best pairs at their paper's level that are not kept. The kept ones are listed."""
        offers = [
            best_columns(self._rankings, Objective(), *level, prices) for level in self._by_level()
        ]
        pairs, scores = map(np.concatenate, zip((ints(), ints()), *offers, strict=True))
        new = ~contains(self._kept, pairs) & ~contains(self.fixed, pairs)
        return pairs[new], scores[new]

    def _by_level(self) -> list[tuple[Ints, Bools]]:
        """The open papers of each level, and the reviewers who are at it without a reward."""
        is_open, able = self.quotas.demands > 0, self.quotas.maximums > 0
        return [
            (where(is_open & (self._levels == level)), able & (self._prices == -level))
            for level in union(self._levels[is_open])
        ]
