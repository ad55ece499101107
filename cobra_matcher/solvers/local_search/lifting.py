"""Lifting: raise the worst-served papers, at no cost in α and almost none in total."""

from collections.abc import Iterator
from fractions import Fraction

from cobra_matcher.model.arrays import Ints, where
from cobra_matcher.model.panels import best_panels
from cobra_matcher.solvers.local_search.mending import Mender

_BUDGET = 500  # lifting may cost one part in this many of the best total
_GOALS = 9
_ROUNDS = 10


def lift(mender: Mender, alpha: Fraction, least_total: float) -> Iterator[Ints]:
    """Assignments with an ever better worst paper, each proven to have at most this α.

    It bisects on a goal for the worst paper, starting from the most that it could be.
    """
    draft, job = mender.draft, mender.draft.job
    papers = where(job.venue.open_demands > 0)
    if not len(papers):
        return
    least_total = max(least_total, draft.total - abs(job.best_total) // _BUDGET)
    goal = highest = _highest_goal(mender, papers)
    for attempt in range(_GOALS):
        if goal <= draft.paper_scores()[papers].min():
            return
        job.clock.say("Lifting the worst-served papers")
        pairs, goal_so_far = draft.pairs(), mender.needs.goal
        if _reach(mender, alpha, papers, goal, least_total):
            yield draft.pairs()
        else:
            draft.reset(pairs)
            highest, mender.needs.goal = goal - 1, goal_so_far
        worst = int(draft.paper_scores()[papers].min())
        # After two goals, the least step shows whether the worst papers can gain at all.
        goal = min(worst + 1, highest) if attempt == 1 else (worst + highest + 1) // 2


def _highest_goal(mender: Mender, papers: Ints) -> int:
    """The least of the papers' best scores. Rules are weighed only where they could lower it."""
    job = mender.draft.job
    venue, scores = job.venue, mender.draft.paper_scores()
    ceiling = int((job.choices.ceilings + venue.forced_scores)[papers].min())
    low = papers[scores[papers] < ceiling]
    best, _ = best_panels(job.choices, low, venue.open_maximums > 0)
    return int((best.scores.sum(axis=1) + venue.forced_scores[low]).min(initial=ceiling))


def _reach(mender: Mender, alpha: Fraction, papers: Ints, goal: int, least_total: float) -> bool:
    """Bring every paper to the goal, and prove α again. It stops at the first paper that fails."""
    draft, job = mender.draft, mender.draft.job
    mender.needs.goal, most_removed, proven = goal, draft.removed, False
    most_low = len(papers)
    # A lift can push another paper under the goal, and so can the repair after it.
    for _ in range(_ROUNDS):
        scores = draft.paper_scores()
        low = papers[scores[papers] < goal]
        if not len(low) and proven:
            return True
        if len(low) > most_low:
            return False
        most_low = len(low)
        mender.needs.guard(*mender.peel(alpha), where(mender.needs.raises > 0))
        draft.offer(low, best_panels(job.choices, low, job.venue.open_maximums > 0)[0])
        for paper in low[scores[low].argsort(kind="stable")].tolist():
            job.clock.check()
            if not mender.needs.raise_paper(paper, goal) or draft.removed > most_removed:
                return False
            mender.needs.raises[paper] += 1
        mender.chains.use_room()
        if not (proven := mender.mend(alpha, most_removed, least_total)):
            return False
    return False
