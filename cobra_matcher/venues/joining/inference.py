"""Guess authorship where none is given, in the article's two ways."""

from dataclasses import replace

import numpy as np

from cobra_matcher.model.arrays import Ints, contains, ints, union
from cobra_matcher.model.errors import InputError, count
from cobra_matcher.model.venue import Venue


def infer_authors(venue: Venue, method: str) -> Venue:
    """Give each paper at most one author. With no conflict to go by, nothing changes."""
    if method == "conflicts":
        if not len(venue.conflicts):
            return venue
        inferred = replace(
            venue, authored=one_to_one(venue, venue.conflicts), authorship="conflicts"
        )
    elif method == "scores":
        inferred = replace(venue, authored=_best_free_reviewers(venue), authorship="scores")
    else:
        raise InputError(f"Authors cannot be inferred from {method!r}. Use conflicts or scores.")
    warning = (
        f"Authorship was inferred from {method}, for {count(len(inferred.authored), 'paper')} of "
        f"{len(venue.papers):,}. The verdict holds for that guess, not for the real authors."
    )
    return replace(inferred, warnings=(*venue.warnings, warning))


def one_to_one(venue: Venue, pairs: Ints) -> Ints:
    """A maximum matching of papers to reviewers among these sorted pairs."""
    from cobra_matcher.assignment.maximum import fill  # OR-Tools is slow to import

    papers, reviewers = (np.ones(size, dtype=np.int64) for size in venue.shape)
    return pairs[fill(papers, reviewers, *venue.split(pairs)).chosen]


def _best_free_reviewers(venue: Venue) -> Ints:
    free, authored = ints(np.arange(len(venue.reviewers))), []
    for paper in range(len(venue.papers)):
        keys = paper * len(venue.reviewers) + free
        keys = keys[~contains(venue.forced, keys)]
        if len(keys):
            authored.append(keys[venue.scores.of(keys).argmax()])
            free = free[free != authored[-1] % len(venue.reviewers)]
    return union(ints(authored))
