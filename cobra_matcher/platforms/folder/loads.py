"""A maximum load for a venue whose chair has not named one."""

from collections import Counter

import numpy as np

from cobra_matcher.model.arrays import contains, ints, union
from cobra_matcher.platforms.conference import Conference

# With no spare capacity, reviewers get papers that they did not want and groups gain by leaving.
_SPARE = 1.25
_PAIRS = 500_000  # how many pairs the search for the least load looks at, in a large venue


def default_load(conference: Conference, demand: int) -> int:
    """A quarter more than the least load that fits, and no less than anyone has now."""
    pool = conference.committee.pool
    held = Counter(reviewer for _, reviewer in conference.present if reviewer in pool)
    most_held = max((n for reviewer, n in held.items() if pool[reviewer].quota is None), default=0)
    return max(int(np.ceil(_SPARE * least_load(conference, demand))), most_held)


def least_load(conference: Conference, demand: int) -> int:
    """The least load at which quotas and conflicts leave room, or else the even share."""
    from cobra_matcher.assignment.maximum import fill  # OR-Tools is slow to import

    papers = {paper: i for i, paper in enumerate(conference.papers.titles)}
    members = [member for member in conference.committee.pool.values() if member.quota != 0]
    reviewers = {member.id: i for i, member in enumerate(members)}
    if not reviewers:
        return 1
    quotas = ints([-1 if member.quota is None else member.quota for member in members])
    barred = [
        papers[paper] * len(reviewers) + reviewers[reviewer]
        for paper, reviewer in (*conference.authors, *conference.conflicts)
        if reviewer in reviewers
    ]
    # Each paper looks at the next stretch of reviewers. What fits there fits the whole venue.
    width = min(len(reviewers), max(_PAIRS // len(papers), 20 * demand))
    positions = np.arange(len(papers) * width)
    paper, reviewer = positions // width, positions % len(reviewers)
    allowed = ~contains(union(ints(barred)), paper * len(reviewers) + reviewer)
    demands = ints(np.full(len(papers), demand))

    def fits(load: int) -> bool:
        offers = np.where(quotas < 0, load, quotas)
        if offers.sum() < demands.sum():
            return False
        return not fill(demands, offers, paper[allowed], reviewer[allowed]).needy.any()

    if not fits(len(papers)):
        return max(1, min(len(papers), -(-len(papers) * demand // len(reviewers))))
    too_few, enough = 0, 1
    while not fits(enough):
        too_few, enough = enough, 2 * enough
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if fits(middle) else (middle, enough)
    return enough
