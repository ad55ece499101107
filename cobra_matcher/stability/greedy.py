"""A greedy primal heuristic for a blocking coalition. Finding none proves nothing.

The most constrained papers take their best panels first. Whoever ends with no paper that gains is
dropped, and the rest are peeled and tried again.
"""

import numpy as np

from cobra_matcher.model.arrays import Ints, ints, mask_of, tally, union, where
from cobra_matcher.model.panels import best_panels, keep_rules
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock
from cobra_matcher.stability.certificate import Deviation, recheck
from cobra_matcher.stability.parameters import DECISION
from cobra_matcher.stability.peeling import Remains, peel, written_by
from cobra_matcher.stability.thresholds import Thresholds


def greedy_coalition(
    rankings: Rankings, thresholds: Thresholds, remains: Remains, clock: Clock
) -> Deviation | None:
    """A coalition that gains more than `thresholds.alpha`, with as many members as come easily."""
    venue = rankings.venue
    if thresholds.tied.any():
        remains = peel(rankings, thresholds, remains.papers & ~thresholds.tied)
    while remains:
        clock.check()
        allocation = _allocate(rankings, thresholds, remains)
        pairs, served = np.sort(ints(allocation.pairs)), np.sort(ints(allocation.served))
        members = mask_of(ints(list(allocation.members)), len(venue.reviewers))
        if len(served) and members[venue.split(pairs)[1]].all():
            return recheck(venue, thresholds.old, served, pairs)
        remains = peel(rankings, thresholds, remains.papers & written_by(venue, members))
    return None


class _Allocation:
    """The panels that have been given out so far."""

    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self.room: list[int] = venue.open_maximums.tolist()
        self.members: set[int] = set()
        self.served: list[int] = []
        self.pairs: list[int] = []
        self._reviews: set[tuple[int, int]] = set()  # (reviewer, author), where mutual pairs matter

    def offer(self, paper: int, panel: list[int]) -> bool:
        """Give a paper this panel, if its authors need one. False if it must find another."""
        authors = self._venue.authors_of[paper].tolist()
        if self.members.issuperset(authors):
            return True
        if not all(self.room[reviewer] for reviewer in panel):
            return False
        if self._venue.rules.no_mutual:
            links = [(reviewer, author) for reviewer in panel for author in authors]
            if any((author, reviewer) in self._reviews for reviewer, author in links):
                return False
            self._reviews.update(links)
        self.served.append(paper)
        self.members.update(authors)
        for reviewer in panel:
            self.room[reviewer] -= 1
            self.pairs.append(paper * len(self.room) + reviewer)
        return True


def _allocate(rankings: Rankings, thresholds: Thresholds, remains: Remains) -> _Allocation:
    """Give papers their best panels in turn, until each person has a paper that gains."""
    venue, allocation = rankings.venue, _Allocation(rankings.venue)
    papers = _most_constrained_first(venue, thresholds, remains)
    panels, gains = remains.panels.rows(papers), np.ones(len(papers), dtype=bool)
    for _ in range(DECISION.greedy_passes):
        gains &= keep_rules(venue, papers, panels.reviewers)
        offers = zip(papers[gains].tolist(), panels.reviewers[gains].tolist(), strict=True)
        papers = ints([p for p, row in offers if not allocation.offer(p, _without_padding(row))])
        if not len(papers):
            break
        with_room, without = remains.people & (ints(allocation.room) > 0), None
        if venue.rules.no_mutual:
            without = union(remains.barred, venue.returning(ints(allocation.pairs)))
        panels, complete = best_panels(rankings, papers, with_room, without)
        gains = complete & (panels.scores.sum(axis=1) > thresholds.to_beat[papers])
    return allocation


def _most_constrained_first(venue: Venue, thresholds: Thresholds, remains: Remains) -> Ints:
    """First the papers whose authors have the fewest others, then those with the least slack."""
    papers = where(remains.papers)
    rows, authors = venue.authors_of.of(papers)
    fewest_papers = np.full(len(papers), len(papers))
    np.minimum.at(fewest_papers, rows, tally(authors, len(venue.reviewers))[authors])
    slack = remains.panels.scores[papers].sum(axis=1) - thresholds.to_beat[papers]
    return ints(papers[np.lexsort((slack, fewest_papers))])


def _without_padding(row: list[int]) -> list[int]:
    return [reviewer for reviewer in row if reviewer != NOBODY]
