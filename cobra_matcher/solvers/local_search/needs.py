"""A paper's *need*: the least score at which it gains no more than α from the people still in."""

from typing import NamedTuple

import numpy as np

from cobra_matcher.model.arrays import Ints, ints, where
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.solvers.local_search.chains import NO_NEED, Chains
from cobra_matcher.solvers.local_search.upgrades import economise, raise_to
from cobra_matcher.stability.peeling import STILL_IN, Remains
from cobra_matcher.stability.thresholds import Thresholds

_FINE = 0.1  # for breaking a need, as a share of a typical paper's score


class Pace(NamedTuple):
    """How much care goes into meeting needs."""

    tried: int  # people for each that a round satisfies
    looks: int  # at reviewers, for each chain
    least_cost: float  # of a swap, as a share of a typical paper's score


# Haste gives up a little of the total, and goes about three times as fast.
_CAREFUL, _HASTY = Pace(4, 30, 0.002), Pace(1, 4, 0.03)
_HASTE_FROM, _HASTE_UNTIL = 3000, 300  # hopeful papers


class Needs:
    """Tells the chains what to guard. A paper's fine grows each time that it has to be raised."""

    def __init__(self, chains: Chains) -> None:
        self.chains, self._job = chains, chains.draft.job
        self.raises = np.zeros(len(chains.needs))
        self.goal = NO_NEED  # the score that lifting wants for every paper
        self.pace, chains.looks = _CAREFUL, _CAREFUL.looks
        self._typical_score = float(np.abs(chains.draft.paper_scores()).mean()) + 1

    @property
    def least_cost(self) -> float:
        """What even a free swap counts for."""
        return self.pace.least_cost * self._typical_score

    def set_pace(self, hopeful: int) -> None:
        """Hurry while very many papers are hopeful."""
        if not _HASTE_UNTIL <= hopeful <= _HASTE_FROM:
            self.pace = _HASTY if hopeful > _HASTE_FROM else _CAREFUL
            self.chains.looks = self.pace.looks

    def guard(self, bars: Thresholds, remains: Remains, papers: Ints) -> Ints:
        """Set these papers' needs from a peeling, and drop all others. Returns every need."""
        venue = self._job.venue
        papers = papers[(venue.authors_of.sizes[papers] > 0) & ~remains.papers[papers]]
        needs = np.full(len(venue.papers), self.goal)
        in_order = needs_in_order(self._job.rankings, bars, remains, papers)
        needs[papers] = np.maximum(in_order, self.goal)
        needs = np.minimum(needs, bars.old)
        self.chains.needs = needs.tolist()
        self.chains.fines = (_FINE * self._typical_score * np.maximum(self.raises, 1) ** 2).tolist()
        return ints(needs)

    def relax(self, bars: Thresholds, remains: Remains) -> None:
        """Guard only the papers that were raised, and let each give up what it no longer needs."""
        before, raised = ints(self.chains.needs), self.raises > 0
        fallen = self.guard(bars, remains, where(raised)) < before
        for paper in where(fallen & raised & ~remains.papers).tolist():
            economise(self.chains, paper)

    def raise_paper(self, paper: int, need: int) -> bool:
        """Raise a paper to this score, and guard it there."""
        if not raise_to(self.chains, paper, need, self.least_cost):
            return False
        fine = _FINE * self._typical_score * float(self.raises[paper] + 1) ** 2
        self.chains.needs[paper], self.chains.fines[paper] = need, fine
        return True


def needs_against(bars: Thresholds, papers: Ints, offers: Ints) -> Ints:
    """Scores that these offers do not beat by more than α."""
    least = np.minimum((offers / float(bars.alpha)).astype(np.int64) + 1, offers)
    return np.where(bars.tied[papers], offers, least)


def needs_in_order(rankings: Rankings, bars: Thresholds, remains: Remains, papers: Ints) -> Ints:
    """What these papers need for peeling to remove the same people, in the same order.

    A paper must be hopeless by the time that its first author goes.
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
    return needs_against(bars, papers, offers + venue.forced_scores[papers])


def _best_offers(rankings: Rankings, papers: Ints, left_at: Ints, rounds: Ints) -> Ints:
    """At least what each paper's best panel scores, among those who are in at its round."""
    head, demands = rankings.head.rows(papers), rankings.venue.open_demands[papers]
    present = (head.reviewers != NOBODY) & (left_at[head.reviewers] >= rounds[:, None])
    on_panel = present & (np.cumsum(present, axis=1, dtype=np.int8) <= demands[:, None])
    beyond_head = (demands - on_panel.sum(axis=1)) * head.scores[:, -1]
    return ints((head.scores * on_panel).sum(axis=1) + beyond_head)
