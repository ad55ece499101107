"""The fewest missing reviews, spread most evenly, if the rules are left out.

Let the *deficit* at level j be the fewest reviews that are missing once every demand is lowered by
j, which is a maximum flow. The most even assignment attains all the deficits at once (Fujishige),
so their differences say how many papers lack a first review, how many a second, and so on. The same
holds for the minimum loads, and the two never compete (Mendelsohn and Dulmage). A min-cost flow
with those counts as quotas then chooses who goes short: kept pairs come first, and then the total.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cobra_matcher.assignment.b_matching import Quotas
from cobra_matcher.assignment.column_generation import (
    FlowOptimum,
    Objective,
    best_columns,
    columns_per_paper,
    dominant_reward,
    generate_columns,
    initial_columns,
    make_feasible,
    meet_demands,
    meet_minimums,
)
from cobra_matcher.assignment.infeasibility import check_forced, check_totals
from cobra_matcher.model.arrays import Ints, ints, union, where
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.optim.flows import MaxBMatching


@dataclass(frozen=True)
class ShortFlow(FlowOptimum):
    """`most_missing` is the most that each paper lacks in any assignment that is as even."""

    most_missing: Ints


def short_flow(rankings: Rankings, kept: Ints) -> ShortFlow:
    """The best flow. Raises NoSolutionError if it would be short, and demands may not give way."""
    venue = rankings.venue
    papers, able = where(venue.open_demands > 0), venue.open_maximums > 0
    quotas, most_missing = Quotas.of(venue), np.zeros_like(venue.demands)
    if "demands" in venue.relax:
        check_forced(venue)
        # Beyond this, a count only adds levels.
        demands = np.minimum(quotas.demands, 2 * len(venue.reviewers) + 1)
        minimums = np.minimum(quotas.minimums, 2 * len(venue.papers) + 1)
        listed, width = (
            union(initial_columns(rankings, papers, able), kept),
            columns_per_paper(venue),
        )
        meet = partial(meet_demands, rankings, width=width)
        listed, missing, most_missing = _levels(meet, demands, listed)
        listed, idle, _ = _levels(partial(meet_minimums, rankings, width=width), minimums, listed)
        most_missing += quotas.demands - demands
        maximums = np.maximum(quotas.maximums, minimums)
        quotas = Quotas(demands, minimums, maximums, missing, idle)
    else:
        check_totals(venue)
        listed = union(initial_columns(rankings, papers, able), kept)
        listed = make_feasible(rankings, listed, columns_per_paper(venue))
    objective = Objective()
    if len(kept):
        reward = dominant_reward(venue, venue.scores.of(listed), 4 * sum(venue.shape))
        objective = replace(objective, kept=kept, reward=reward)
    pricing = partial(best_columns, rankings, objective, papers, able)
    best = generate_columns(venue, quotas, listed, objective, pricing)
    return ShortFlow(best.pairs, best.listed, best.prices, most_missing)


def _levels(
    meet: Callable[[Ints, Ints], tuple[Ints, MaxBMatching]], needs: Ints, listed: Ints
) -> tuple[Ints, Ints, Ints]:
    """A longer list, how many must go short at each level, and the most that each one may lack."""
    deficits: list[int] = []
    most = np.zeros_like(needs)
    while (lowered := np.maximum(needs - len(deficits), 0)).any():
        listed, cut = meet(lowered, listed)
        if not cut.short.any():
            break
        deficits.append(int(lowered.sum() - cut.chosen.sum()))
        most += cut.short
    return listed, -np.diff(ints([*deficits, 0])), most
