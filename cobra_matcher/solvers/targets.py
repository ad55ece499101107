"""Which floors a round of repair raises, and which it lets fall.

These are guesses. Only peeling and the search prove anything.
"""

from dataclasses import replace

import numpy as np

from cobra_matcher.model.arrays import Floats, Ints, mask_of, tally, union, where
from cobra_matcher.model.rankings import NOBODY, Ranked
from cobra_matcher.solvers.draft import Draft
from cobra_matcher.solvers.floors import floors_of
from cobra_matcher.solvers.network import NO_FLOOR
from cobra_matcher.solvers.upgrades import upgrades
from cobra_matcher.stability.peeling import STILL_IN, Bars, Remains

_SHARE_OF_REMAINS = 0.03
_SHARE_OF_VENUE = 0.002  # a large venue has many coalitions that have nothing to do with each other
_LEAST_COST = 0.002  # of a typical paper's score: even a free floor is in the way of later ones
_INFLUENCE_POWER = 0.6


def to_raise(draft: Draft, bars: Bars, remains: Remains, shyness: Floats) -> tuple[Ints, Ranked]:
    """Papers, and panels for them, that would satisfy a few of the people who remain.

    It picks those who cost least and whom the others need most. `shyness` scales a paper's cost.
    """
    venue = draft.job.venue
    papers, people = where(remains.hopeful), where(remains.people)
    offered = remains.panels.rows(papers)
    offers = offered.scores.sum(axis=1) + venue.forced_scores[papers]
    panels, costs = upgrades(draft, papers, _enough(bars, papers, offers), offered)
    costs = (costs + _LEAST_COST * np.abs(offers).mean() + 1) * shyness[papers]
    rows, authors = venue.authors_of.of(papers)
    cost = np.bincount(authors, costs[rows], len(venue.reviewers))[people]
    merit = _influence(draft, bars, remains)[people] ** _INFLUENCE_POWER / cost
    batch = 1 + int(_SHARE_OF_REMAINS * len(people) + _SHARE_OF_VENUE * len(venue.papers))
    batch = min(batch, 1 + len(people) // 10)
    chosen = mask_of(people[np.argsort(-merit, kind="stable")[:batch]], len(venue.reviewers))
    rows = union(rows[chosen[authors]])
    return papers[rows], panels.rows(rows)


def relaxed(draft: Draft, bars: Bars, remains: Remains) -> Draft:
    """Lower each floor to what keeps its paper hopeless at the time when its first author goes."""
    venue = draft.job.venue
    papers = where((draft.floors[:, 0] != NO_FLOOR) & (venue.authors_of.sizes > 0))
    rows, authors = venue.authors_of.of(papers)
    first = np.full(len(papers), STILL_IN)
    np.minimum.at(first, rows, remains.left_at[authors])
    head, demands = draft.job.rankings.head.rows(papers), venue.open_demands[papers]
    present = (head.reviewers != NOBODY) & (remains.left_at[head.reviewers] >= first[:, None])
    present &= np.cumsum(present, axis=1) <= demands[:, None]
    unseen = (demands - present.sum(axis=1)) * head.scores[:, -1]
    offers = (head.scores * present).sum(axis=1) + unseen + venue.forced_scores[papers]
    needs = np.clip(_enough(bars, papers, offers), draft.least, draft.scores[papers])
    lower = floors_of(upgrades(draft, papers, needs, draft.panels.rows(papers))[0])
    floors = draft.floors.copy()
    falls = (lower - floors[papers]).sum(axis=1) < 0
    floors[papers[falls]] = lower[falls]
    return replace(draft, floors=floors)


def _enough(bars: Bars, papers: Ints, offers: Ints) -> Ints:
    """Scores that these offers do not beat by more than α."""
    least = np.minimum((offers / float(bars.alpha)).astype(np.int64) + 1, offers)
    return np.where(bars.tied[papers], offers, least)


def _influence(draft: Draft, bars: Bars, remains: Remains) -> Floats:
    """How much of what remains would go with each person, through her papers and her reviews."""
    venue, size = draft.job.venue, len(remains.people)
    papers = where(remains.hopeful)
    panels, demands = remains.panels.rows(papers), venue.open_demands[papers]
    among = remains.people & (venue.open_maximums > 0)
    ranked = draft.job.rankings.best(papers, panels.scores.shape[1] + 1, among)
    understudy = ranked.scores[np.arange(len(papers)), demands, None]
    # The part of a paper's gain that goes with each of its reviewers.
    gains = (panels.scores.sum(axis=1) - bars.to_beat[papers])[:, None]
    stakes = np.minimum(1, (panels.scores - understudy + 1) / gains)
    real = panels.reviewers != NOBODY
    rows, authors = venue.authors_of.of(papers)
    hopes = tally(authors, size)[authors]
    influence: Floats = np.ones(size)
    for _ in range(2):
        # A paper matters most to an author who has no other hope.
        parts = influence[authors] / hopes**2
        worth = np.bincount(rows, parts, len(papers))
        as_reviewer = np.bincount(panels.reviewers[real], (stakes * worth[:, None])[real], size)
        influence = (
            1.0 + np.maximum(as_reviewer, 0) + np.bincount(authors, worth[rows] - parts, size)
        )
    return influence
