"""Each paper's alternates: the best reviewers who could step in for a member of its panel."""

from cobra_matcher.model.arrays import Bools, Ints, contains, ints, mask_of, union
from cobra_matcher.model.rankings import Rankings, growing
from cobra_matcher.model.swaps import SwapFilter
from cobra_matcher.model.venue import Venue

_DEEPEST = 1024  # how far down a paper's ranking to look for people who keep the rules


def alternates(rankings: Rankings, pairs: Ints, count: int) -> Ints:
    """Each paper's best `count` reviewers who could replace one in these sorted pairs.

    They keep the venue's rules. Under a lottery, pass the rankings of its open pairs.
    """
    venue = rankings.venue
    if not count:
        return ints()
    everyone = len(venue.reviewers)
    first = min(count + int(venue.open_demands.max()), everyone)
    last = min(next(depth for depth in growing(first, 4) if depth >= _DEEPEST), everyone)
    fits, depths = _Swaps(venue, pairs).possible, growing(first, 4, last)
    able = venue.maximums > venue.loads(venue.pinned)  # else nothing of hers could give way
    found = rankings.best_fitting(rankings.papers, min(count, last), able, fits, depths)
    keys = union(rankings.keys(rankings.papers, found.reviewers))
    return keys[~contains(venue.decided, venue.split(keys)[0])]


class _Swaps:
    """Which reviewers could take a member's place on a panel of a valid assignment."""

    def __init__(self, venue: Venue, pairs: Ints) -> None:
        self._venue, self._pairs = venue, pairs
        if venue.rules:
            self._rules = SwapFilter(venue, pairs)
            # A forced reviewer gives up her place only on a panel that has no other.
            all_forced = venue.open_demands[venue.split(pairs)[0]] == 0
            self._members = venue.by_paper(pairs[~contains(venue.forced, pairs) | all_forced])

    def possible(self, keys: Ints) -> Bools:
        """Which of these pairs could replace some pair of their paper."""
        free = ~contains(self._pairs, keys)
        free &= self._venue.demands[self._venue.split(keys)[0]] > 0
        if not self._venue.rules:
            return free
        if not self._venue.rules.panel:
            return free & ~self._rules.makes_mutual(keys)
        rows, leaving = self._members.of(self._venue.split(keys)[0])
        return free & mask_of(rows[self._rules.allows(keys[rows], leaving)], len(keys))
