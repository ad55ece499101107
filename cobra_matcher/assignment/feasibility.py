"""Widen a list of pairs until it holds a valid assignment, or say why none exists.

Demands and minimums are checked apart. If each can be met, both can be met at once
(Mendelsohn and Dulmage).
"""

from cobra_matcher.assignment.infeasibility import unmet_demands, unmet_minimums
from cobra_matcher.assignment.maximum import fill
from cobra_matcher.model.arrays import Bools, Ints, contains, union, where
from cobra_matcher.model.rankings import Rankings


def make_feasible(rankings: Rankings, pairs: Ints, width: int) -> Ints:
    """Add the pairs that cross each minimum cut, until no cut falls short."""
    return _meet_minimums(rankings, _meet_demands(rankings, pairs, width), width)


def _meet_demands(rankings: Rankings, pairs: Ints, width: int) -> Ints:
    """Offer the papers that fall short some reviewers whom they cannot yet reach."""
    venue = rankings.venue
    while (cut := fill(venue.open_demands, venue.open_maximums, *venue.split(pairs))).needy.any():
        beyond = ~cut.reached & (venue.open_maximums > 0)
        wider = _widened(rankings, pairs, where(cut.needy), beyond, width)
        if wider is None:
            raise unmet_demands(venue, cut.needy, cut.reached, pairs[cut.chosen])
        pairs, width = wider, width + width // 2
    return pairs


def _meet_minimums(rankings: Rankings, pairs: Ints, width: int) -> Ints:
    """Offer the reviewers who fall short to the papers that they cannot yet reach."""
    venue = rankings.venue
    while venue.open_minimums.any():
        papers, reviewers = venue.split(pairs)
        cut = fill(venue.open_minimums, venue.open_demands, reviewers, papers)
        if not cut.needy.any():
            break
        beyond = where(~cut.reached & (venue.open_demands > 0))
        wider = _widened(rankings, pairs, beyond, cut.needy, width)
        if wider is None:
            raise unmet_minimums(venue, cut.needy, cut.reached, pairs[cut.chosen])
        pairs, width = wider, width + width // 2
    return pairs


def _widened(
    rankings: Rankings, pairs: Ints, papers: Ints, among: Bools, width: int
) -> Ints | None:
    """The list with more pairs across a cut, or None if it has all that there are."""
    # Listed pairs that cross are in use, so a width above any demand sees past them.
    crossing = rankings.keys(papers, rankings.best(papers, width, among).reviewers)
    if contains(pairs, crossing).all():
        return None
    return union(pairs, crossing, rankings.spread(papers, width // 2, among))
