"""The papers and pairs that a search must consider, once peeling has done its part."""

from dataclasses import dataclass, replace

import numpy as np

from cobra_matcher.model.arrays import Bools, Ints, contains, ints, mask_of, union, where
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.optim.clock import Clock
from cobra_matcher.stability.peeling import Remains
from cobra_matcher.stability.thresholds import Thresholds

_ANY_SCORE = -(1 << 62)


@dataclass(frozen=True)
class Scope:
    """What a deviation may use. `padded` marks the papers that may also take unlisted zeros."""

    people: Bools
    papers: Ints
    pairs: Ints
    padded: Bools

    def listing_zeros(self, rankings: Rankings, papers: Ints, most: float) -> "Scope | None":
        """The scope with the allowed zeros of these papers listed, or None past `most` pairs."""
        if len(self.pairs) + len(papers) * self.people.sum() > most:
            return None
        able = self.people & (rankings.venue.open_maximums > 0)
        pairs = union(self.pairs, zero_pairs(rankings, papers, able, len(able)))
        return replace(self, pairs=pairs, padded=self.padded & ~mask_of(papers, len(self.padded)))


def scope_of(
    rankings: Rankings, bars: Thresholds, remains: Remains, clock: Clock, most: float
) -> Scope | None:
    """Everything that could be part of a gaining panel, or None past `most` pairs."""
    venue = rankings.venue
    papers, least = weakest_scores(rankings, bars, remains)
    blocks = [ints()]
    for block in rankings.above(papers, least, remains.people & (venue.open_maximums > 0)):
        clock.check()
        blocks.append(block[~contains(remains.barred, block)])
        if sum(map(len, blocks)) > most:
            return None
    padded = mask_of(papers[least <= 0], len(venue.papers)) & venue.allow_zeros
    return Scope(remains.people, papers, union(*blocks), padded)


def weakest_scores(rankings: Rankings, bars: Thresholds, remains: Remains) -> tuple[Ints, Ints]:
    """The papers that may leave, and the least score that each could gain with."""
    venue = rankings.venue
    papers, authors = venue.split(venue.authored)
    has_all_authors = ~mask_of(papers[~remains.people[authors]], len(venue.papers))
    papers = where(remains.papers | (bars.tied & has_all_authors))
    # A weak reviewer does best beside the strongest others, whom the rules may keep off a panel.
    able = remains.people & (venue.open_maximums > 0)
    strongest = rankings.best(papers, venue.widest_panel, able).scores
    beside_her = np.arange(venue.widest_panel) < venue.open_demands[papers, None] - 1
    others = (strongest * beside_her).sum(axis=1)
    return papers, np.where(bars.tied[papers], _ANY_SCORE, bars.to_beat[papers] + 1 - others)


def zero_pairs(rankings: Rankings, papers: Ints, among: Bools, each: int) -> Ints:
    """The usable pairs with score 0, out of up to `each` reviewers for each paper."""
    keys = rankings.spread(papers, each, among)
    return ints(keys[rankings.venue.scores.of(keys) == 0])
