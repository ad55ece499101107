"""What an assignment leaves undone, and the ordinary venue in which it is valid all the same."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cobra_matcher.model.arrays import Ints, contains, exact_sum, ints, union, where
from cobra_matcher.model.venue import Venue


class Cost(NamedTuple):
    """How much gives way. Less is better, and an earlier field comes before all later ones."""

    missing: int  # reviews
    missing_squares: int  # by paper, so that an even spread costs least
    idle: int  # reviews by which reviewers stay below their minimum loads
    idle_squares: int
    breaking: int  # papers that break a rule
    excess: int  # members too many or too few on their panels, and mutual pairs


class Shortfall:
    """How these sorted `pairs`, without the forced ones, fall short in what the venue may relax.

    A short panel is held to the rules as one with that demand would be.
    """

    def __init__(self, venue: Venue, pairs: Ints) -> None:
        self.venue, self.pairs = venue, pairs
        relaxed = "demands" in venue.relax
        self.missing = np.maximum(venue.open_demands - venue.panel_sizes(pairs), 0) * relaxed
        self.idle = np.maximum(venue.open_minimums - venue.loads(pairs), 0) * relaxed
        minimums = np.where(self.idle, venue.binding_minimums - self.idle, venue.minimums)
        self.relaxed_demands = replace(
            venue, demands=venue.demands - self.missing, minimums=minimums
        )
        self.cells = self.members = self.mutual = ints()  # the broken cells, and their members
        if "rules" in venue.relax:
            self.cells, self.members, self.mutual = broken_rules(self.relaxed_demands, pairs)

    @cached_property
    def breaking(self) -> Ints:
        """The papers that break a rule."""
        venue = self.venue
        return union(self.cells // max(venue.panel_bounds.size, 1), venue.split(self.mutual)[0])

    @cached_property
    def papers(self) -> Ints:
        """The papers that are short or break a rule."""
        return union(where(self.missing > 0), self.breaking)

    @cached_property
    def cost(self) -> Cost:
        """How much gives way."""
        bounds = self.relaxed_demands.panel_bounds
        chosen = self.members - bounds.forced_in(self.cells)
        too_few, too_many = (
            bounds.open_least(self.cells) - chosen,
            chosen - bounds.open_most(self.cells),
        )
        sums = (exact_sum(part**power) for part in (self.missing, self.idle) for power in (1, 2))
        excess = int(np.maximum(too_few, too_many).sum()) + len(self.mutual)
        return Cost._make([*sums, len(self.breaking), excess])

    def relaxed_venue(self) -> Venue:
        """The venue that asks for no more than these pairs give. Mutual pairs become forced."""
        rules = self.relaxed_demands.panel_bounds.excepting(self.cells, self.members)
        forced = union(self.venue.forced, self.mutual)
        return replace(self.relaxed_demands, rules=rules, forced=forced, relax=frozenset())


def broken_rules(venue: Venue, pairs: Ints) -> tuple[Ints, Ints, Ints]:
    """The cells that these chosen pairs break, the members of each, and the mutual pairs."""
    whole = union(pairs, venue.forced)
    cells, members = venue.panel_bounds.broken(whole, where(venue.demands > 0))
    mutual = union(whole[venue.mutual_links(whole)[0]]) if venue.rules.no_mutual else ints()
    return cells, members, mutual[~contains(venue.forced, mutual)]
