"""Greedy selection of a round's moves: satisfy the people who cost least for their influence.

A paper's *need* is the least score at which it gains no more than α from the people still in. To
*satisfy* a person is to raise all her candidate papers to their needs, so that peeling removes her.
Needs are then soft constraints with adaptive penalties, as in guided local search.

People wait in a lazy priority queue: each is ranked by an estimate of her cost, and goes back in if
the true cost is higher. Her *influence* is a centrality like PageRank among those who remain.
"""

from heapq import heappop, heappush
from math import inf
from typing import Any

import numpy as np

from cobra_matcher.model.arrays import Floats, Ints, contains, ints, tally, where
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.solvers.local_search.ejection_chains import (
    NO_NEED,
    EjectionChains,
    raise_to,
    reoptimise,
)
from cobra_matcher.solvers.local_search.parameters import CHAINS, SELECTION
from cobra_matcher.stability.peeling import STILL_IN, Remains
from cobra_matcher.stability.thresholds import Thresholds


class Needs:
    """Sets the chains' needs. A paper's penalty grows each time that it has to be raised."""

    def __init__(self, chains: EjectionChains) -> None:
        self.chains, self._job = chains, chains.incumbent.job
        self.raises = np.zeros(len(chains.needs))
        self.goal = NO_NEED  # the score that lifting wants for every paper
        self.pace, chains.enough_settled = SELECTION.careful, SELECTION.careful.settled
        self._typical_score = float(np.abs(chains.incumbent.paper_scores()).mean()) + 1
        self._penalty = CHAINS.penalty * self._typical_score

    @property
    def least_cost(self) -> float:
        """What even a free swap counts for."""
        return self.pace.least_cost * self._typical_score

    def set_pace(self, candidates: int) -> None:
        """Hurry while there are very many candidate papers."""
        if not SELECTION.haste_until <= candidates <= SELECTION.haste_from:
            self.pace = SELECTION.hasty if candidates > SELECTION.haste_from else SELECTION.careful
            self.chains.enough_settled = self.pace.settled

    def guard(self, thresholds: Thresholds, remains: Remains, papers: Ints) -> Ints:
        """Set these papers' needs from a peeling, and drop all others. Returns every need."""
        venue = self._job.venue
        papers = papers[(venue.authors_of.sizes[papers] > 0) & ~remains.papers[papers]]
        needs = np.full(len(venue.papers), self.goal)
        in_order = _needs_in_order(self._job.rankings, thresholds, remains, papers)
        needs[papers] = np.maximum(in_order, self.goal)
        needs = np.minimum(needs, thresholds.old)
        self.chains.needs = needs.tolist()
        self.chains.penalties = (self._penalty * np.maximum(self.raises, 1) ** 2).tolist()
        return ints(needs)

    def relax(self, thresholds: Thresholds, remains: Remains) -> None:
        """Guard only the papers that were raised, and let each give up what it no longer needs."""
        before, raised = ints(self.chains.needs), self.raises > 0
        fallen = self.guard(thresholds, remains, where(raised)) < before
        for paper in where(fallen & raised & ~remains.papers).tolist():
            reoptimise(self.chains, paper)

    def raise_paper(self, paper: int, need: int) -> bool:
        """Raise a paper to this score, and guard it there."""
        if not raise_to(self.chains, paper, need, self.least_cost):
            return False
        penalty = self._penalty * float(self.raises[paper] + 1) ** 2
        self.chains.needs[paper], self.chains.penalties[paper] = need, penalty
        return True


def _needs_against(thresholds: Thresholds, papers: Ints, offers: Ints) -> Ints:
    """Scores that these offers do not beat by more than α."""
    least = np.minimum((offers / float(thresholds.alpha)).astype(np.int64) + 1, offers)
    return np.where(thresholds.tied[papers], offers, least)


def _needs_in_order(
    rankings: Rankings, thresholds: Thresholds, remains: Remains, papers: Ints
) -> Ints:
    """What these papers need for peeling to remove the same people, in the same order.

    A paper must stop being a candidate by the time that its first author goes.
    """
    venue = rankings.venue
    rows, authors = venue.authors_of.of(papers)
    first_goes = np.full(len(papers), STILL_IN)
    np.minimum.at(first_goes, rows, remains.left_at[authors])
    offers = _best_offers(rankings, papers, remains.left_at, first_goes)
    # Peeling's own last look keeps the rules, so it may show a lower offer.
    last_look = remains.panels.rows(papers)
    complete = (last_look.reviewers != NOBODY).sum(axis=1) == venue.open_demands[papers]
    offers[complete] = np.minimum(offers, last_look.scores.sum(axis=1))[complete]
    return _needs_against(thresholds, papers, offers + venue.forced_scores[papers])


def _best_offers(rankings: Rankings, papers: Ints, left_at: Ints, rounds: Ints) -> Ints:
    """At least what each paper's best panel scores, among those who are in at its round."""
    head, demands = rankings.head.rows(papers), rankings.venue.open_demands[papers]
    present = (head.reviewers != NOBODY) & (left_at[head.reviewers] >= rounds[:, None])
    on_panel = present & (np.cumsum(present, axis=1, dtype=np.int8) <= demands[:, None])
    beyond_head = (demands - on_panel.sum(axis=1)) * head.scores[:, -1]
    return ints((head.scores * on_panel).sum(axis=1) + beyond_head)


class Selection:
    """Learns what each paper costs to raise, and which cannot be raised."""

    def __init__(self, needs: Needs) -> None:
        self._needs, self._chains = needs, needs.chains
        self._incumbent, self._job = needs.chains.incumbent, needs.chains.incumbent.job
        papers = len(self._incumbent.panels)
        self._failures, self._measured = np.zeros(papers), np.zeros(papers)
        self._noise: Floats = np.ones(papers)
        self._markups: Floats = np.ones(papers)  # on the cost of a paper that has been trouble
        self._wanted: Ints = np.full(papers, NO_NEED)  # the needs of the candidate papers

    def perturb(self, random: np.random.Generator) -> None:
        """Put noise on each paper's cost from now on."""
        self._noise = random.lognormal(0, SELECTION.noise, len(self._noise))

    def satisfy_some(self, thresholds: Thresholds, remains: Remains, most_removed: float) -> bool:
        """Satisfy a few of the people who remain. False if nobody could be."""
        job, people = self._job, where(remains.people)
        weights = _influence(job.rankings, thresholds, remains) ** SELECTION.influence_power
        ratios = self._estimates(thresholds, remains)[people] / weights[people]
        extra = len(job.venue.papers) // SELECTION.papers_per_extra
        extra = min(extra, len(people) // SELECTION.people_per_extra)
        left = batch = 1 + int(SELECTION.share * len(people)) + extra
        best = np.argsort(ratios, kind="stable")[: self._needs.pace.tried * batch + 1]
        queue = list(zip(ratios[best].tolist(), people[best].tolist(), strict=True))
        tried: set[int] = set()
        while queue and left:
            job.clock.check()
            person = heappop(queue)[1]
            own = job.venue.papers_of[person]
            own = own[remains.papers[own]]
            self._incumbent.offer(own, remains.panels.rows(own))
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

    def _estimates(self, thresholds: Thresholds, remains: Remains) -> Floats:
        """Roughly what it would cost to satisfy each person."""
        venue, papers = self._job.venue, where(remains.papers)
        offers = remains.panels.scores[papers].sum(axis=1) + venue.forced_scores[papers]
        self._wanted[papers] = _needs_against(thresholds, papers, offers)
        self._measured *= SELECTION.fading
        self._markups = self._noise * (1 + self._failures) ** 2 * np.sqrt(1 + self._needs.raises)
        guesses = _raising_costs(self._chains, papers, self._wanted[papers])
        guesses = guesses + self._needs.least_cost
        costs = np.maximum(guesses, self._measured[papers]) * self._markups[papers]
        rows, authors = venue.authors_of.of(papers)
        return np.asarray(np.bincount(authors, costs[rows], len(venue.reviewers)), np.float64)

    def _satisfy(self, papers: Ints, most: float, most_removed: float) -> float:
        """What raising all these papers costs. They stay raised only if that is `most` or less."""
        incumbent, chains = self._incumbent, self._chains
        mark, cost, raised = len(incumbent.journal), 0.0, []
        before = [
            (paper, chains.needs[paper], chains.penalties[paper]) for paper in papers.tolist()
        ]
        for paper, need in zip(papers.tolist(), self._wanted[papers].tolist(), strict=True):
            is_low, spent, removed = incumbent.totals[paper] < need, chains.spent, incumbent.removed
            if not self._needs.raise_paper(paper, need) or incumbent.removed > most_removed:
                self._failures[paper] += 1
                cost = inf
                break
            if is_low:
                lost_rewards = (incumbent.removed - removed) * incumbent.reward
                self._measured[paper] = measured = max(chains.spent - spent, lost_rewards)
                cost += measured * float(self._markups[paper])
                raised.append(paper)
        if cost < inf and cost <= most:
            self._needs.raises[raised] += 1
        else:
            incumbent.undo(mark)
            for paper, need, penalty in before:
                chains.needs[paper], chains.penalties[paper] = need, penalty
        return cost


def _raising_costs(chains: EjectionChains, papers: Ints, needs: Ints) -> Floats:
    """Roughly what it would cost to raise each paper to its need."""
    incumbent, job = chains.incumbent, chains.incumbent.job
    prices = np.array(chains.prices)
    held = incumbent.table.rows(papers)
    missing = needs - held.scores.sum(axis=1) - job.venue.forced_scores[papers]
    wanted, wanted_scores = (table[papers, : SELECTION.swaps_weighed] for table in job.choices.head)
    # The axes are the paper, the reviewer who leaves, and the one who joins.
    gains = wanted_scores[:, None, :] - held.scores[:, :, None]
    costs = prices[wanted][:, None, :] - prices[held.reviewers][:, :, None] - gains
    if job.kept is not None:
        was_kept = contains(job.kept, job.venue.keys(papers[:, None], held.reviewers))
        loads = tally(incumbent.table.reviewers.ravel() + 1, len(prices) + 1)[1:]
        is_full = loads >= incumbent.maximums
        removals = was_kept[:, :, None] + 1.0 * is_full[wanted][:, None, :]
        costs = costs + incumbent.reward * removals
    is_new = (wanted != NOBODY) & (wanted[:, None, :] != held.reviewers[:, :, None]).all(axis=1)
    helps = (gains > 0) & is_new[:, None, :] & (held.reviewers != NOBODY)[:, :, None]
    times_needed = np.maximum(missing[:, None, None] / np.maximum(gains, 1), 1)
    estimates = np.where(helps, np.maximum(costs, 0) * times_needed, incumbent.reward)
    cheapest: Floats = estimates.min(axis=(1, 2))
    return cheapest


def _influence(rankings: Rankings, thresholds: Thresholds, remains: Remains) -> Floats:
    """How much of what remains would go with each person.

    A person rests on her candidate papers, and each of those on the reviewers of its best panel. As
    in PageRank, weight flows along those links and gathers with the people who are on most cycles.
    """
    venue, size = rankings.venue, len(remains.people)
    papers = where(remains.papers)
    reviewers = remains.panels.reviewers[papers]
    real = reviewers != NOBODY
    stakes = _stakes(rankings, thresholds, remains, papers) * real
    shares = stakes / np.maximum(stakes.sum(axis=1, keepdims=True), 1e-9)
    rows, authors = venue.authors_of.of(papers)
    candidacies = tally(authors, size)[authors]
    weights = np.ones(size)
    for _ in range(SELECTION.influence_steps):
        of_papers = np.bincount(rows, weights[authors] / candidacies, len(papers))
        as_reviewer = np.bincount(reviewers[real], (shares * of_papers[:, None])[real], size)
        weights = SELECTION.inertia * weights + _scaled(as_reviewer, remains) + SELECTION.own_weight
        weights = _scaled(weights, remains)
    # Satisfying her papers also takes a candidate paper from each of their other authors.
    per_candidacy = as_reviewer[authors] / candidacies
    of_coauthors = np.bincount(rows, per_candidacy, len(papers))[rows] - per_candidacy
    total: Floats = SELECTION.own_weight + as_reviewer + np.bincount(authors, of_coauthors, size)
    return total


def _scaled(weights: Any, remains: Remains) -> Floats:
    """Scaled to a mean of 1 among the people who remain."""
    scaled: Floats = weights / max(float(weights[remains.people].mean()), 1e-9)
    return scaled


def _stakes(rankings: Rankings, thresholds: Thresholds, remains: Remains, papers: Ints) -> Floats:
    """The share of each paper's gain that it would lose with each reviewer of its best panel."""
    venue, panels = rankings.venue, remains.panels.rows(papers)
    among = remains.people & (venue.open_maximums > 0)
    ranked = rankings.best(papers, venue.widest_panel + 1, among)
    next_best = ranked.scores[np.arange(len(papers)), venue.open_demands[papers], None]
    gains = (panels.scores.sum(axis=1) - thresholds.to_beat[papers])[:, None]
    stakes: Floats = np.clip((panels.scores - next_best + 1) / gains, 0, 1)
    return stakes
