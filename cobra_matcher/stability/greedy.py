"""Find a coalition without a solver: share out the reviewers among the papers that peeling left.

Finding none proves nothing.
"""

import numpy as np

from cobra_matcher.model.arrays import Ints, ints, mask_of, tally, union, where
from cobra_matcher.model.panels import best_panels, keep_rules
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock
from cobra_matcher.stability.certificate import Deviation, recheck
from cobra_matcher.stability.peeling import Remains, peel
from cobra_matcher.stability.thresholds import Thresholds

_MOST_TURNS = 12


def ration(
    rankings: Rankings, bars: Thresholds, remains: Remains, clock: Clock
) -> Deviation | None:
    """A coalition that gains more than `bars.alpha`, with as many members as come easily."""
    venue = rankings.venue
    if bars.tied.any():
        remains = peel(rankings, bars, remains.papers & ~bars.tied)
    papers, authors = venue.split(venue.authored)
    while remains:
        clock.check()
        shares = _share_out(rankings, bars, remains)
        pairs, served = np.sort(ints(shares.pairs)), np.sort(ints(shares.served))
        members = mask_of(ints(list(shares.members)), len(venue.reviewers))
        if len(served) and members[venue.split(pairs)[1]].all():
            return recheck(venue, bars.old, served, pairs)
        lost_an_author = mask_of(papers[~members[authors]], len(venue.papers))
        remains = peel(rankings, bars, remains.papers & ~lost_an_author)
    return None


class _Shares:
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


def _share_out(rankings: Rankings, bars: Thresholds, remains: Remains) -> _Shares:
    """Give papers their best panels in turn, until each person has a paper that gains."""
    venue, shares = rankings.venue, _Shares(rankings.venue)
    papers = _neediest_first(venue, bars, remains)
    panels, gains = remains.panels.rows(papers), np.ones(len(papers), dtype=bool)
    for _ in range(_MOST_TURNS):
        gains &= keep_rules(venue, papers, panels.reviewers)
        offers = zip(papers[gains].tolist(), panels.reviewers[gains].tolist(), strict=True)
        papers = ints([p for p, row in offers if not shares.offer(p, _without_padding(row))])
        if not len(papers):
            break
        with_room, without = remains.people & (ints(shares.room) > 0), None
        if venue.rules.no_mutual:
            without = union(remains.barred, venue.returning(ints(shares.pairs)))
        panels, complete = best_panels(rankings, papers, with_room, without)
        gains = complete & (panels.scores.sum(axis=1) > bars.to_beat[papers])
    return shares


def _neediest_first(venue: Venue, bars: Thresholds, remains: Remains) -> Ints:
    """First the papers that are someone's only hope, and among them those with least to spare."""
    papers = where(remains.papers)
    rows, authors = venue.authors_of.of(papers)
    fewest_hopes = np.full(len(papers), len(papers))
    np.minimum.at(fewest_hopes, rows, tally(authors, len(venue.reviewers))[authors])
    spare = remains.panels.scores[papers].sum(axis=1) - bars.to_beat[papers]
    return ints(papers[np.lexsort((spare, fewest_hopes))])


def _without_padding(row: list[int]) -> list[int]:
    return [reviewer for reviewer in row if reviewer != NOBODY]
