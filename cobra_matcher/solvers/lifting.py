"""Lifting: raise the worst-served papers, at no cost in α and almost none in total."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from cobra_matcher.model.arrays import where
from cobra_matcher.model.rankings import Ranked
from cobra_matcher.solvers.draft import Draft
from cobra_matcher.solvers.repair import Mender
from cobra_matcher.stability.peeling import best_panels

_BUDGET = 500  # lifting may cost one part in this many of the best total
_STEPS = 9
_PATIENCE = 8


def lift(draft: Draft, alpha: Fraction) -> Iterator[Draft]:
    """Drafts with an ever better worst paper, each proven to have at most this α."""
    job, venue = draft.job, draft.job.venue
    papers = where(venue.open_demands > 0)
    if not len(papers):
        return
    best, _ = best_panels(job.rankings, papers, venue.open_maximums > 0)
    ceilings = best.scores.sum(axis=1) + venue.forced_scores[papers]
    least_total = int(draft.scores.sum()) - abs(job.best_total) // _BUDGET
    mender = Mender(draft)
    goal = highest = int(ceilings.min())
    for _ in range(_STEPS):
        worst = int(draft.scores[papers].min())
        if goal <= worst:
            return
        job.clock.say("Lifting the worst-served papers")
        lifted: Draft | None = draft
        # A lift can push another paper under the goal, and so can the repair after it.
        for _ in range(_PATIENCE):
            if lifted is None or lifted.scores.sum() < least_total:
                break
            low = where(lifted.scores[papers] < goal)
            if len(low):
                fallback = Ranked(best.reviewers[low], best.scores[low])
                panels, _ = lifted.upgrades(papers[low], np.full(len(low), goal), fallback)
                lifted = lifted.raised(papers[low], panels)
            if lifted.scores[papers].min() >= goal and lifted.scores.sum() >= least_total:
                lifted = mender.mend(lifted, alpha, _PATIENCE)
                if (
                    lifted
                    and lifted.scores[papers].min() >= goal
                    and lifted.scores.sum() >= least_total
                ):
                    draft = lifted
                    yield draft
                    break
        if draft is not lifted:
            highest = goal - 1
        goal = (int(draft.scores[papers].min()) + highest + 1) // 2
