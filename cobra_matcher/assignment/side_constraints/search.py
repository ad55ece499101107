"""Search for the valid assignment with the greatest gain, and prove how near the result is."""

from functools import cached_property, partial

import numpy as np

from cobra_matcher.assignment.column_generation import FlowOptimum, Objective
from cobra_matcher.assignment.side_constraints.diving import Dive
from cobra_matcher.assignment.side_constraints.finishing import Found, find_any, improve
from cobra_matcher.assignment.side_constraints.impossible import check_groups
from cobra_matcher.assignment.side_constraints.program import Program
from cobra_matcher.assignment.side_constraints.relax import HEAVY, relax
from cobra_matcher.model.arrays import Ints, contains, ints, union, where
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.validity import breaches
from cobra_matcher.model.venue import Venue

_MOST_REWARD = 1 << 50
_SPARE, _SPARE_MEMBERS = 5, 2


class Search:
    """One venue's search, from the `plain` flow that ignores the rules.

    If `start` is a valid assignment, the result is no worse.
    """

    def __init__(self, rankings: Rankings, plain: FlowOptimum, start: Ints, kept: Ints) -> None:
        check_groups(rankings.venue)
        self._rankings, self._venue, self._kept = rankings, rankings.venue, kept
        self._start = union(start) if _is_valid(self._venue, start) else None
        listed = union(plain.pairs, start, kept, _favourites(rankings, plain.prices, kept))
        self._program = Program(self._venue, listed)
        if not len(kept):
            self._program.start_at(plain)
        self._top_score = int(np.abs(self._venue.scores.of(listed)).max(initial=1))
        self.prices = plain.prices  # of the reviewers' loads, in the last program

    @property
    def listed(self) -> Ints:
        """The pairs that were weighed."""
        return self._program.rows.listed

    def best_total(self) -> Found:
        """The best total."""
        return self._maximise(Objective(), self._start)

    def keeping(self) -> tuple[Found, bool]:
        """The most kept pairs and then the best total, and whether it is proven the most."""
        counting = Objective(scored=False, kept=self._kept, reward=1)
        count = partial(counting.total, self._venue)
        aim = Objective(kept=self._kept, reward=HEAVY * self._top_score)
        found = self._maximise(aim, self._start)
        most = Found(found.pairs, len(self._kept))
        if count(found.pairs) < most.ceiling:
            most = self._maximise(counting, found.pairs)
        # A reward is known to outweigh the scores only once it has kept as many as counting did.
        while count(found.pairs) < count(most.pairs):
            if aim.reward * HEAVY > _MOST_REWARD:
                found = Found(most.pairs, found.ceiling)
            else:
                aim = Objective(kept=self._kept, reward=aim.reward * HEAVY)
                found = self._maximise(aim, most.pairs)
        self._price_around(found.pairs[contains(self._kept, found.pairs)])
        ceiling = found.ceiling - aim.reward * count(found.pairs)
        return Found(found.pairs, ceiling), count(found.pairs) == most.ceiling

    def _maximise(self, aim: Objective, known: Ints | None) -> Found:
        """Relax, dive and finish, but stop as soon as an assignment reaches the ceiling."""
        unit, total = self._top_score if aim.scored else 1, partial(aim.total, self._venue)
        prices = relax(self._rankings, self._program, aim, unit, feasible=known is not None)
        self.prices, ceiling = prices.of_loads // prices.fine, prices.ceiling // prices.fine
        if known is not None and self._is_best(aim, known, ceiling):
            return Found(known, total(known))
        dive = Dive(self._rankings, self._program)
        valid = [pairs for pairs in (dive.run(), known) if pairs is not None]
        pairs = max(valid or [find_any(self._rankings, self.listed, dive.troubled)], key=total)
        if self._is_best(aim, pairs, ceiling):
            return Found(pairs, total(pairs))
        found = improve(self._venue, aim, pairs, prices)
        self._program.add_pairs(found.pairs)
        if self._is_best(aim, found.pairs, found.ceiling):
            return Found(found.pairs, total(found.pairs))
        return found

    def _is_best(self, aim: Objective, pairs: Ints, ceiling: int) -> bool:
        """Whether no multiple of the gains' common factor lies between these pairs and this."""
        gap = ceiling - aim.total(self._venue, pairs)
        if gap <= 0 or gap >= self._top_score or not aim.scored:
            return gap <= 0
        return gap < int(np.gcd(self._common_factor, aim.reward))

    @cached_property
    def _common_factor(self) -> int:
        """Of all scores, listed or not."""
        factor, venue = 0, self._venue
        for _, _, scores in venue.scores.blocks(self._rankings.papers, venue.by_paper(ints())):
            factor = int(np.gcd.reduce(scores, axis=None, initial=factor))
            if factor == 1:
                break
        return factor

    def _price_around(self, held: Ints) -> None:
        """Set the prices to those of the scores alone, with these pairs held in place."""
        program = self._program
        program.fix(where(contains(held, program.rows.pairs)))
        program.aim_at(Objective(), self._top_score, HEAVY * self._top_score)
        solved = program.solve()
        self.prices = ints(np.rint(program.prices[program.rows.loads]) * solved)


def _is_valid(venue: Venue, pairs: Ints) -> bool:
    whole = len(pairs) == venue.open_demands.sum()
    return bool(whole) and not breaches(venue, union(pairs, venue.forced))


def _favourites(rankings: Rankings, prices: Ints, kept: Ints) -> Ints:
    """The papers' best reviewers at these prices, and their best of each group that they need."""
    venue, bounds = rankings.venue, rankings.venue.panel_bounds
    papers, able = where(venue.open_demands > venue.panel_sizes(kept)), venue.open_maximums > 0
    best = [rankings.best(papers, venue.widest_panel + _SPARE, able, prices)]
    for group in bounds.required:
        members = able & bounds.members(group)
        needed = min(int(bounds.least[group]), venue.widest_panel)
        best.append(rankings.best(papers, needed + _SPARE_MEMBERS, members, prices))
    return union(*(rankings.keys(papers, ranked.reviewers) for ranked in best))
