"""The baselines, which promise no stability: the best total, and approximate leximin.

PeerReview4All (Stelmakh, Shah and Singh, ALT 2019) solves a series of bottleneck assignments.
For each κ up to the demand, a candidate gives every open paper κ reviewers whose weakest score is
as high as can be, and then the rest likewise. The candidate with the best worst paper wins, its
worst papers are fixed, and the others start again.

The shortcuts are listed in docs/method/algorithms.md.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import count

import numpy as np

from cobra_matcher.assignment.b_matching import Quotas, WeightedBMatching
from cobra_matcher.assignment.load_balancing import balance_loads
from cobra_matcher.model.arrays import Bools, Ints, contains, ints, union
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.flows import max_b_matching
from cobra_matcher.solvers.job import Job, Solution

_LISTED = 100
_EXACT_UP_TO = 100  # papers; in a larger venue a round fixes a batch of them
_BATCH_SHARE = 0.05
_RAMP = 20  # rounds until a batch has its full size, as the very worst papers matter most


def tpms(job: Job) -> Solution:
    """Maximise the total score, which is the objective of the Toronto Paper Matching System."""
    return Solution(job.first.pairs)


def pr4a(job: Job) -> Solution:
    """Maximise the worst paper's score, then the next worst, and so on, approximately."""
    venue, listed = job.venue, _listed_pairs(job)
    is_open = venue.open_demands > 0  # a paper is *open* until its panel is fixed
    batches = _batch_sizes(int(is_open.sum()))
    fixed = ints()
    earlier: list[Ints] = []
    while is_open.any():
        job.clock.say(f"PR4A: {is_open.sum():,} papers are open")
        quotas = Quotas.of(venue).less(venue, fixed)
        papers, reviewers = venue.split(listed)
        listed = listed[is_open[papers] & (quotas.maximums[reviewers] > 0)]
        winner = _fairest(job, is_open, [*_candidates(venue, quotas, listed), *earlier])
        is_open &= ~_worst_papers(job.scores(winner), is_open, next(batches))
        stays_open = is_open[venue.split(winner)[0]]
        # The rest of the winner stays in the running, so the worst paper never loses.
        fixed, earlier = union(fixed, winner[~stays_open]), [winner[stays_open]]
    return Solution(balance_loads(job.rankings, fixed))


def _listed_pairs(job: Job) -> Ints:
    """Each paper's favourites, and pairs that are known to hold a valid assignment."""
    rankings = job.rankings
    favourites = rankings.best(rankings.papers, _LISTED, job.venue.open_maximums > 0)
    return union(job.best.listed, rankings.keys(rankings.papers, favourites.reviewers))


def _batch_sizes(papers: int) -> Iterator[int]:
    """How many papers each round fixes, not counting those that tie with them."""
    full_batch = _BATCH_SHARE * papers if papers > _EXACT_UP_TO else 0
    return (1 + int(full_batch * min(1, rounds / _RAMP)) for rounds in count())


def _fairest(job: Job, is_open: Bools, candidates: list[Ints]) -> Ints:
    """The candidate whose worst open paper is best, then its next worst, and so on."""
    return max(candidates, key=lambda pairs: np.sort(job.scores(pairs)[is_open]).tolist())


def _worst_papers(scores: Ints, is_open: Bools, batch: int) -> Bools:
    """The papers that score no more than the worst `batch` of the open ones."""
    worst: Bools = scores <= np.sort(scores[is_open])[:batch][-1]
    return worst


def _candidates(venue: Venue, quotas: Quotas, listed: Ints) -> list[Ints]:
    kappas = range(1, int(quotas.demands.max()) + 1)
    found = (_candidate(venue, quotas, listed, kappa) for kappa in kappas)
    return [pairs for pairs in found if pairs is not None]


def _candidate(venue: Venue, quotas: Quotas, listed: Ints, kappa: int) -> Ints | None:
    """κ reviewers for each paper, then the rest. None when the first leave too little room."""
    if kappa == quotas.demands.max():
        return _bottleneck(venue, quotas, listed)
    some = np.minimum(quotas.demands, kappa)
    first = _bottleneck(venue, Quotas(some, 0 * quotas.minimums, quotas.maximums), listed)
    assert first is not None, "a part of a valid assignment is listed"
    rest = quotas.less(venue, first)
    second = _bottleneck(venue, rest, listed[~contains(first, listed)])
    return None if second is None else union(first, second)


def _bottleneck(venue: Venue, quotas: Quotas, listed: Ints) -> Ints | None:
    """The best total among the assignments whose weakest score is highest."""
    papers, reviewers = venue.split(listed)
    listed = listed[(quotas.demands[papers] > 0) & (quotas.maximums[reviewers] > 0)]
    scores = venue.scores.of(listed)
    levels = union(scores).tolist()

    def too_high(level: int) -> bool:
        return not _holds_an_assignment(venue, quotas, listed[scores >= level])

    reachable = bisect_left(levels, True, key=too_high)
    if not reachable:
        return None
    allowed = scores >= levels[reachable - 1]
    return WeightedBMatching(venue, quotas, listed[allowed], scores[allowed]).solve()


def _holds_an_assignment(venue: Venue, quotas: Quotas, pairs: Ints) -> bool:
    """Demands and minimums can be checked apart, as in `column_generation.make_feasible`."""
    papers, reviewers = venue.split(pairs)
    if max_b_matching(quotas.demands, quotas.maximums, papers, reviewers).short.any():
        return False
    if not quotas.minimums.any():
        return True
    return not max_b_matching(quotas.minimums, quotas.demands, reviewers, papers).short.any()
