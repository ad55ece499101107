"""A valid assignment under soft floors, and the one step that repair and lifting both take."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cobra_matcher.model.arrays import Ints, ints, union, where
from cobra_matcher.model.rankings import NOBODY, Ranked
from cobra_matcher.solvers.floors import floors_of, meets, panels_of
from cobra_matcher.solvers.flow import Flow, heavy
from cobra_matcher.solvers.job import Job
from cobra_matcher.solvers.network import NO_FLOOR, Network, Quotas

_MOST_PANELS = 400
_BLOCK = 1024


@dataclass(frozen=True)
class Draft:
    """An assignment that meets its floors, with the duals that price a change to it."""

    job: Job
    pairs: Ints
    listed: Ints
    floors: Ints
    panels: Ranked
    scores: Ints
    prices: Ints
    tolls: Ints

    @staticmethod
    def of(job: Job, flow: Flow, floors: Ints | None = None) -> "Draft":
        """Start from a solved flow."""
        panels = panels_of(job.venue, flow.pairs)
        floors = np.full_like(panels.scores, NO_FLOOR) if floors is None else floors
        scores = job.scores(flow.pairs)
        return Draft(job, flow.pairs, flow.listed, floors, panels, scores, flow.prices, flow.prices)

    def upgrades(self, papers: Ints, needs: Ints, fallback: Ranked) -> tuple[Ranked, Ints]:
        """Each paper's cheapest panel with a score of `needs`, and what it costs the total.

        The paper's row of `fallback` must be such a panel.
        """
        venue = self.job.venue
        panels = Ranked(fallback.reviewers.copy(), fallback.scores.copy())
        costs = np.zeros(len(papers), dtype=np.int64)
        demands = venue.open_demands[papers]
        for demand in union(demands[demands > 0]).tolist():
            width = demand + 1
            while width < 16 and math.comb(width + 1, demand) <= _MOST_PANELS:
                width += 1
            choices = ints(list(combinations(range(width), demand)))
            members = np.zeros((width, len(choices)))
            members[choices.T, np.arange(len(choices))] = 1
            group = where(demands == demand)
            for rows in np.array_split(group, 1 + len(group) // _BLOCK):
                own = papers[rows]
                pool = self._pool(own, Ranked(panels.reviewers[rows], panels.scores[rows]), width)
                held = self.panels.reviewers[own]
                stays = (pool.reviewers[:, :, None] == held[:, None, :]).any(axis=2)
                fees = np.where(stays, self.prices[pool.reviewers], self.tolls[pool.reviewers])
                cost = (fees - pool.scores) @ members
                short = pool.scores @ members < (needs[rows] - venue.forced_scores[own])[:, None]
                cost[short | ((pool.reviewers == NOBODY) @ members > 0)] = np.inf
                cheapest = choices[cost.argmin(axis=1)]
                panels.reviewers[rows, :demand] = np.take_along_axis(pool.reviewers, cheapest, 1)
                panels.scores[rows, :demand] = np.take_along_axis(pool.scores, cheapest, 1)
                now = (self.prices[held] * (held != NOBODY) - self.panels.scores[own]).sum(axis=1)
                costs[rows] = np.clip(cost.min(axis=1) - now, 0, 1 << 60)
        return panels, costs

    def raised(self, papers: Ints, panels: Ranked, floors: Ints | None = None) -> "Draft":
        """Solve again with these papers' floors at these panels. Unmet floors are dropped."""
        venue = self.job.venue
        self.job.clock.check()
        before = self.floors if floors is None else floors
        floors = before.copy()
        floors[papers] = floors_of(panels)
        wanted = union(self.job.rankings.keys(papers, panels.reviewers))
        listed = union(self.listed, wanted)
        scores = venue.scores.of(listed)
        network = Network(
            venue, Quotas.of(venue), listed, scores, scores, floors, heavy(scores) // 8
        )
        pairs = network.solve()
        assert pairs is not None, "the draft itself is listed, and floors are soft"
        now = panels_of(venue, pairs)
        for fallback in (before, np.full_like(before, NO_FLOOR)):
            floors = np.where(meets(now, floors)[:, None], floors, fallback)
        return Draft(
            self.job,
            pairs,
            listed,
            floors,
            now,
            self.job.scores(pairs),
            network.prices(),
            network.tolls(heavy(scores) // 8),
        )

    def _pool(self, papers: Ints, first: Ranked, width: int) -> Ranked:
        """The reviewers to choose among: these first, then the present ones, then the best."""
        head = self.job.rankings.head
        reviewers = np.hstack(
            [first.reviewers, self.panels.reviewers[papers], head.reviewers[papers, :width]]
        )
        scores = np.hstack([first.scores, self.panels.scores[papers], head.scores[papers, :width]])
        earlier = np.tri(reviewers.shape[1], k=-1, dtype=bool)
        repeated = ((reviewers[:, :, None] == reviewers[:, None, :]) & earlier).any(axis=2)
        reviewers[repeated] = NOBODY
        order = np.argsort(reviewers == NOBODY, axis=1, kind="stable")[:, :width]
        return Ranked(np.take_along_axis(reviewers, order, 1), np.take_along_axis(scores, order, 1))
