"""A valid assignment under soft floors, and the one step that repair and lifting both take."""

from dataclasses import dataclass, replace

import numpy as np

from cobra_matcher.model.arrays import Bools, Ints, contains, mask_of, union, where
from cobra_matcher.model.rankings import Ranked
from cobra_matcher.solvers.floors import floors_of, meets, panels_of
from cobra_matcher.solvers.flow import Flow
from cobra_matcher.solvers.job import Job
from cobra_matcher.solvers.network import NO_FLOOR, Network, Quotas

# A step solves again at least this many papers, and this many for each that it raises.
_LEAST_REGION = 1500
_REGION_PER_PAPER = 8
_PENALTY = 8  # for an unmet floor, in units of the largest score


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
    penalty: int
    least: int = NO_FLOOR  # the score that lifting wants for every paper

    @staticmethod
    def of(job: Job, flow: Flow, floors: Ints | None = None) -> "Draft":
        """Start from a solved flow."""
        panels = panels_of(job.venue, flow.pairs)
        floors = np.full_like(panels.scores, NO_FLOOR) if floors is None else floors
        penalty = _PENALTY * int(np.abs(job.venue.scores.of(flow.listed)).max(initial=1))
        duals = flow.network.prices(), flow.network.tolls(penalty)
        scores = job.scores(flow.pairs)
        return Draft(job, flow.pairs, flow.listed, floors, panels, scores, *duals, penalty)

    @property
    def total(self) -> int:
        """The total score."""
        return int(self.scores.sum())

    def raised(self, papers: Ints, panels: Ranked) -> tuple["Draft", Bools]:
        """Solve again with these papers' floors at these panels.

        Floors that the flow does not meet are dropped, and their papers are returned too.
        """
        job, venue = self.job, self.job.venue
        job.clock.check()
        floors = self.floors.copy()
        floors[papers] = floors_of(panels)
        wanted = job.rankings.keys(papers, panels.reviewers)
        listed = union(self.listed, wanted)
        region = self._region(papers, union(venue.split(wanted)[1]))
        fixed = self.pairs[~region[venue.split(self.pairs)[0]]]
        free = listed[region[venue.split(listed)[0]]]
        scores, quotas = venue.scores.of(free), Quotas.of(venue).less(venue, fixed)
        network = Network(venue, quotas, free, scores, scores, floors, self.penalty)
        chosen = network.solve()
        assert chosen is not None, "the draft itself is listed, and floors are soft"
        pairs = union(fixed, chosen)
        now = panels_of(venue, pairs)
        dropped = ~meets(now, floors)
        for fallback in (self.floors, NO_FLOOR):
            floors = np.where(meets(now, floors)[:, None], floors, fallback)
        # A region's duals mean little for reviewers whose other papers lie outside it.
        seen = 2 * venue.loads(fixed) <= venue.loads(pairs)
        draft = replace(
            self,
            pairs=pairs,
            listed=listed,
            floors=floors,
            panels=now,
            scores=np.where(region, job.scores(chosen), self.scores),
            prices=np.where(seen, network.prices(), self.prices),
            tolls=np.where(seen, network.tolls(self.penalty), self.tolls),
        )
        return draft, dropped

    def _region(self, papers: Ints, wanted: Ints) -> Bools:
        """The papers to solve again: these, and the chains of those that can best make room."""
        venue = self.job.venue
        size = len(venue.papers)
        budget = max(_LEAST_REGION, _REGION_PER_PAPER * len(papers))
        if size <= 2 * budget:
            return np.ones(size, dtype=bool)
        holders, held = venue.split(self.pairs)
        full = venue.loads(self.pairs) >= venue.open_maximums
        # Each paper's best substitute, and what it would lose by giving up each of its reviewers.
        spare = self.listed[~contains(self.pairs, self.listed)]
        owners, others = venue.split(spare)
        worth = venue.scores.of(spare) - (self.tolls * full)[others]
        best = np.full(size, -self.penalty)
        np.maximum.at(best, owners, worth)
        loss = venue.scores.of(self.pairs) - best[holders]
        loss += self.penalty * (self.floors[holders, 0] != NO_FLOOR)
        substitutes = venue.by_paper(spare[worth == best[owners]])
        region = mask_of(papers, size)
        while len(wanted) and (left := budget - int(region.sum())) > 0:
            at = where(mask_of(wanted, len(full))[held] & full[held] & ~region[holders])
            at = at[np.lexsort((loss[at], held[at]))]
            place = np.arange(len(at)) - np.searchsorted(held[at], held[at])
            joining = union(holders[at[place < max(2, left // (2 * len(wanted)))]])
            region[joining] = True
            wanted = union(substitutes.of(joining)[1])
        return region
