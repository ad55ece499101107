"""The conflict graph of the rule against mutual pairs: its edges, and cliques that cover them."""

import numpy as np

from cobra_matcher.model.arrays import Ints, ints, mask_of, spans, union, where
from cobra_matcher.model.venue import Venue


def mutual_pairs(venue: Venue, pairs: Ints) -> tuple[Ints, Ints]:
    """Every two of these pairs that are mutual, once, as their positions with the lower first."""
    positions, reviewers, authors = venue.links(pairs)
    forth, back = where(reviewers < authors), where(reviewers > authors)
    returns = venue.keys(authors[back], reviewers[back])
    order = np.argsort(returns)
    back, returns = back[order], returns[order]
    wanted = venue.keys(reviewers[forth], authors[forth])
    which, at = spans(np.searchsorted(returns, wanted), np.searchsorted(returns, wanted, "right"))
    one, other = positions[forth[which]], positions[back[at]]
    both = union(np.minimum(one, other) * len(pairs) + np.maximum(one, other))
    first, second = np.divmod(both, max(len(pairs), 1))
    return first, second


def homes(venue: Venue) -> Ints:
    """Each reviewer's *home*: a group of hers of which every panel has one at most.

    Without such a group, she has a number of her own, beyond those of the groups.
    """
    bounds, reviewers = venue.panel_bounds, ints(np.arange(len(venue.reviewers)))
    members, groups = bounds.groups_of.of(reviewers)
    roomier = bounds.excepted[bounds.open_most(bounds.excepted) > 1] % max(bounds.size, 1)
    single = (bounds.most[groups] == 1) & ~mask_of(roomier, bounds.size)[groups]
    found = bounds.size + reviewers
    np.minimum.at(found, members[single], groups[single])
    return found


def cliques(venue: Venue, home: Ints, one: Ints, other: Ints) -> tuple[Ints, Ints]:
    """Widen each two mutual pairs to a *clique*: pairs of which only one can be assigned.

    If A reviews B's paper, then so could A's co-authors from A's home, but never beside her, and
    each would be as mutual. Returns (the clique's number, a pair), with each clique once.
    """
    (first_papers, firsts), (second_papers, seconds) = venue.split(one), venue.split(other)
    sides = np.array([first_papers, home[firsts], second_papers, home[seconds]])
    sides = np.where(first_papers < second_papers, sides, sides[[2, 3, 0, 1]])
    sides = np.unique(sides, axis=1)
    numbers, pairs = [], []
    for papers, their_homes, written in (sides[[0, 1, 2]], sides[[2, 3, 0]]):
        which, authors = venue.authors_of.of(written)
        at_home = home[authors] == their_homes[which]
        numbers.append(which[at_home])
        pairs.append(venue.keys(papers[which], authors)[at_home])
    return np.concatenate(numbers), np.concatenate(pairs)
