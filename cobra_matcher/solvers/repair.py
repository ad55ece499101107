"""Repair: raise floors until no coalition gains more than α, for α on a falling ladder.

Each round peels. Of the people who remain, it picks those who are cheapest to satisfy and most
relied on, gives their papers what the others could offer, and solves the flow again.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from cobra_matcher.model.arrays import Ints, mask_of, union, where
from cobra_matcher.model.rankings import NOBODY, Ranked
from cobra_matcher.solvers.draft import Draft
from cobra_matcher.stability.bounds import FIRST_EFFORT, Bounds, between
from cobra_matcher.stability.peeling import STABLE, Bars, Remains, peel
from cobra_matcher.stability.search import search

_LADDER = [Fraction(percent, 100) for percent in (400, 150, 120, 110, 105, 103, 102, 101, 100)]
_PATIENCE = (12, 40, 120)
_SHARE = 0.03
_SEARCHABLE = 400


def descend(draft: Draft, upper: Fraction) -> Iterator[tuple[Draft, Fraction]]:
    """Ever better drafts, each with its proven α. Ends at stability, or when it gives up."""
    mender = Mender(draft)
    for patience in _PATIENCE:
        failed = None
        while upper > STABLE:
            rungs = [rung for rung in _LADDER if rung < upper]
            alpha = rungs[0] if failed is None else between(failed, upper)
            if alpha is None:
                break
            mended = mender.mend(draft, alpha, patience)
            if mended is None:
                failed = alpha
                continue
            draft, bounds = mended, Bounds(draft.job.rankings, mended.scores, alpha)
            bounds.peel()
            upper = bounds.upper
            yield draft, upper


class Mender:
    """Remembers whose floors did not hold, so that others are tried first."""

    def __init__(self, draft: Draft) -> None:
        self._job = draft.job
        self._failures = np.zeros(len(draft.scores))
        self._random = np.random.default_rng(draft.job.rankings.seed)

    def mend(self, draft: Draft, alpha: Fraction, patience: int) -> Draft | None:
        """A draft proven to have at most this α, or None after `patience` rounds without gain."""
        job = self._job
        fewest, idle = len(draft.scores) + 1, 0
        while idle < patience:
            job.clock.check()
            bars = Bars.at(job.venue, draft.scores, alpha)
            remains = peel(job.rankings, bars)
            size = int(remains.hopeful.sum())
            if not size:
                return draft
            idle = 0 if size < fewest else idle + 1
            if (
                size < fewest
                and size <= _SEARCHABLE
                and search(job.rankings, bars, remains, job.clock, FIRST_EFFORT).proven
            ):
                return draft
            fewest = min(size, fewest)
            papers, panels = self._choose(draft, bars, remains)
            draft = draft.raised(papers, panels)
            self._failures[
                papers[
                    draft.scores[papers] - job.venue.forced_scores[papers]
                    < panels.scores.sum(axis=1)
                ]
            ] += 1
        return None

    def _choose(self, draft: Draft, bars: Bars, remains: Remains) -> tuple[Ints, Ranked]:
        venue = self._job.venue
        size = len(venue.reviewers)
        papers = where(remains.hopeful)
        offered = Ranked(remains.panels.reviewers[papers], remains.panels.scores[papers])
        ceilings = offered.scores.sum(axis=1) + venue.forced_scores[papers]
        needs = np.where(
            (ceilings > 0) & ~bars.tied[papers],
            np.minimum(np.floor(ceilings / float(bars.alpha)).astype(np.int64) + 1, ceilings),
            ceilings,
        )
        panels, costs = draft.upgrades(papers, needs, offered)
        effort = (costs + np.abs(ceilings).mean() / 500 + 1) * (1 + self._failures[papers]) ** 2
        rows, authors = venue.authors_of.of(papers)
        cost = np.bincount(authors, effort[rows], size)
        real = offered.reviewers != NOBODY
        reliance = np.bincount(offered.reviewers[real], minlength=size)
        people = where(remains.people)
        merit = (reliance[people] + 0.5) / cost[people]
        chosen = people[np.argsort(-merit, kind="stable")[: 1 + int(_SHARE * len(people))]]
        rows = union(rows[mask_of(chosen, size)[authors]])
        return papers[rows], Ranked(panels.reviewers[rows], panels.scores[rows])
