"""One round's choice: satisfy the few people who cost least for their influence."""

from heapq import heappop, heappush
from math import inf

import numpy as np

from cobra_matcher.model.arrays import Floats, Ints, where
from cobra_matcher.solvers.local_search.chains import NO_NEED
from cobra_matcher.solvers.local_search.needs import Needs, needs_against
from cobra_matcher.solvers.local_search.targets import influence, raising_costs
from cobra_matcher.stability.peeling import Remains
from cobra_matcher.stability.thresholds import Thresholds

# A round satisfies this share of those who remain. A large venue takes a few more, as it has many
# coalitions that have nothing to do with each other.
_SHARE = 0.01
_PAPERS_PER_EXTRA, _PEOPLE_PER_EXTRA = 3000, 20
_INFLUENCE_POWER = 1.5
_FADING = 0.95  # of a measured cost, in each round
_BLUR = 0.3


class Satisfier:
    """Learns what each paper costs to raise, and which cannot be raised."""

    def __init__(self, needs: Needs) -> None:
        self._needs, self._chains = needs, needs.chains
        self._draft, self._job = needs.chains.draft, needs.chains.draft.job
        papers = len(self._draft.panels)
        self._failures, self._measured = np.zeros(papers), np.zeros(papers)
        self._noise: Floats = np.ones(papers)
        self._markups: Floats = np.ones(papers)  # on the cost of a paper that has been trouble
        self._wanted: Ints = np.full(papers, NO_NEED)  # the needs of the hopeful papers

    def blur(self, random: np.random.Generator) -> None:
        """See each paper's cost a little off from now on."""
        self._noise = random.lognormal(0, _BLUR, len(self._noise))

    def satisfy_some(self, bars: Thresholds, remains: Remains, most_removed: float) -> bool:
        """Satisfy a few of the people who remain. False if nobody could be."""
        job, people = self._job, where(remains.people)
        weights = influence(job.rankings, bars, remains) ** _INFLUENCE_POWER
        ratios = self._estimates(bars, remains)[people] / weights[people]
        extra = min(len(job.venue.papers) // _PAPERS_PER_EXTRA, len(people) // _PEOPLE_PER_EXTRA)
        left = batch = 1 + int(_SHARE * len(people)) + extra
        best = np.argsort(ratios, kind="stable")[: self._needs.pace.tried * batch + 1]
        queue = list(zip(ratios[best].tolist(), people[best].tolist(), strict=True))
        tried: set[int] = set()
        while queue and left:
            job.clock.check()
            person = heappop(queue)[1]
            own = job.venue.papers_of[person]
            own = own[remains.papers[own]]
            self._draft.offer(own, remains.panels.rows(own))
            # An estimate sees one swap. If it was far too low, she goes back into the queue, once.
            rival = inf if person in tried or not queue else queue[min(left, len(queue) - 1)][0]
            tried.add(person)
            most = rival * weights[person]
            cost = self._satisfy(own, most, most_removed)
            if cost < inf and cost <= most:
                left -= 1
            elif cost < inf:
                heappush(queue, (cost / weights[person], person))
        return left < batch

    def _estimates(self, bars: Thresholds, remains: Remains) -> Floats:
        """Roughly what it would cost to satisfy each person."""
        venue, papers = self._job.venue, where(remains.papers)
        offers = remains.panels.scores[papers].sum(axis=1) + venue.forced_scores[papers]
        self._wanted[papers] = needs_against(bars, papers, offers)
        self._measured *= _FADING
        self._markups = self._noise * (1 + self._failures) ** 2 * np.sqrt(1 + self._needs.raises)
        guesses = raising_costs(self._chains, papers, self._wanted[papers]) + self._needs.least_cost
        costs = np.maximum(guesses, self._measured[papers]) * self._markups[papers]
        rows, authors = venue.authors_of.of(papers)
        return np.asarray(np.bincount(authors, costs[rows], len(venue.reviewers)), np.float64)

    def _satisfy(self, papers: Ints, most: float, most_removed: float) -> float:
        """What raising all these papers costs. They stay raised only if that is `most` or less."""
        draft, chains = self._draft, self._chains
        mark, cost, raised = len(draft.journal), 0.0, []
        before = [(paper, chains.needs[paper], chains.fines[paper]) for paper in papers.tolist()]
        for paper, need in zip(papers.tolist(), self._wanted[papers].tolist(), strict=True):
            is_low, spent, removed = draft.totals[paper] < need, chains.spent, draft.removed
            if not self._needs.raise_paper(paper, need) or draft.removed > most_removed:
                self._failures[paper] += 1
                cost = inf
                break
            if is_low:
                measured = max(chains.spent - spent, (draft.removed - removed) * draft.reward)
                self._measured[paper] = measured
                cost += measured * float(self._markups[paper])
                raised.append(paper)
        if cost < inf and cost <= most:
            self._needs.raises[raised] += 1
        else:
            draft.undo(mark)
            for paper, need, fine in before:
                chains.needs[paper], chains.fines[paper] = need, fine
        return cost
