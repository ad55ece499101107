"""Whom a round of repair satisfies: the people who cost least, and whom the others need most.

These are guesses. Only peeling and the search prove anything.
"""

from typing import Any

import numpy as np

from cobra_matcher.model.arrays import Floats, Ints, contains, tally, where
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.solvers.local_search.chains import Chains
from cobra_matcher.stability.peeling import Remains
from cobra_matcher.stability.thresholds import Thresholds

_SWAPS_WEIGHED = 12  # of a paper's best reviewers
_STEPS = 8
_INERTIA, _OWN_WEIGHT = 0.3, 0.1


def raising_costs(chains: Chains, papers: Ints, needs: Ints) -> Floats:
    """Roughly what it would cost to raise each paper to its need."""
    draft, job = chains.draft, chains.draft.job
    prices = np.array(chains.prices)
    held = draft.table.rows(papers)
    missing = needs - held.scores.sum(axis=1) - job.venue.forced_scores[papers]
    wanted, wanted_scores = (table[papers, :_SWAPS_WEIGHED] for table in job.choices.head)
    # The axes are the paper, the reviewer who leaves, and the one who joins.
    gains = wanted_scores[:, None, :] - held.scores[:, :, None]
    costs = prices[wanted][:, None, :] - prices[held.reviewers][:, :, None] - gains
    if job.kept is not None:
        was_kept = contains(job.kept, job.venue.keys(papers[:, None], held.reviewers))
        is_full = tally(draft.table.reviewers.ravel() + 1, len(prices) + 1)[1:] >= draft.maximums
        costs = costs + draft.reward * (was_kept[:, :, None] + 1.0 * is_full[wanted][:, None, :])
    is_new = (wanted != NOBODY) & (wanted[:, None, :] != held.reviewers[:, :, None]).all(axis=1)
    helps = (gains > 0) & is_new[:, None, :] & (held.reviewers != NOBODY)[:, :, None]
    times_needed = np.maximum(missing[:, None, None] / np.maximum(gains, 1), 1)
    estimates = np.where(helps, np.maximum(costs, 0) * times_needed, draft.reward)
    cheapest: Floats = estimates.min(axis=(1, 2))
    return cheapest


def influence(rankings: Rankings, bars: Thresholds, remains: Remains) -> Floats:
    """How much of what remains would go with each person.

    A person rests on her hopeful papers, and each of those on the reviewers of its best panel. As
    in PageRank, weight flows along those links and gathers with the people who are on most cycles.
    """
    venue, size = rankings.venue, len(remains.people)
    papers = where(remains.papers)
    reviewers = remains.panels.reviewers[papers]
    real = reviewers != NOBODY
    stakes = _stakes(rankings, bars, remains, papers) * real
    shares = stakes / np.maximum(stakes.sum(axis=1, keepdims=True), 1e-9)
    rows, authors = venue.authors_of.of(papers)
    hopes = tally(authors, size)[authors]
    weights = np.ones(size)
    for _ in range(_STEPS):
        of_papers = np.bincount(rows, weights[authors] / hopes, len(papers))
        as_reviewer = np.bincount(reviewers[real], (shares * of_papers[:, None])[real], size)
        weights = _INERTIA * weights + _scaled(as_reviewer, remains) + _OWN_WEIGHT
        weights = _scaled(weights, remains)
    # Satisfying her papers also takes a hope from each of their other authors.
    per_hope = as_reviewer[authors] / hopes
    of_coauthors = np.bincount(rows, per_hope, len(papers))[rows] - per_hope
    total: Floats = _OWN_WEIGHT + as_reviewer + np.bincount(authors, of_coauthors, size)
    return total


def _scaled(weights: Any, remains: Remains) -> Floats:
    """Scaled to a mean of 1 among the people who remain."""
    scaled: Floats = weights / max(float(weights[remains.people].mean()), 1e-9)
    return scaled


def _stakes(rankings: Rankings, bars: Thresholds, remains: Remains, papers: Ints) -> Floats:
    """The share of each paper's gain that it would lose with each reviewer of its best panel."""
    venue, panels = rankings.venue, remains.panels.rows(papers)
    among = remains.people & (venue.open_maximums > 0)
    ranked = rankings.best(papers, venue.widest_panel + 1, among)
    next_best = ranked.scores[np.arange(len(papers)), venue.open_demands[papers], None]
    gains = (panels.scores.sum(axis=1) - bars.to_beat[papers])[:, None]
    stakes: Floats = np.clip((panels.scores - next_best + 1) / gains, 0, 1)
    return stakes
