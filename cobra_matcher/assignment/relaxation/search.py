"""The search for the least that must give way, and the lower bounds that prove it the least.

Three bounds are tried: the flow without rules, a flow for each group of reviewers that panels need,
and the exact model of the papers that have few usable reviewers.
"""

from dataclasses import dataclass, replace

import numpy as np

from cobra_matcher.assignment.best_total import with_room
from cobra_matcher.assignment.column_generation import Basis, columns_per_paper, meet_demands
from cobra_matcher.assignment.mutual import mutual_pairs
from cobra_matcher.assignment.relaxation.short_flow import ShortFlow, short_flow
from cobra_matcher.assignment.side_constraints.parameters import GIVING_WAY
from cobra_matcher.model.arrays import Ints, contains, ints, mask_of, tally, union, where
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.model.rules import Rules
from cobra_matcher.model.shortfall import Cost, Shortfall, broken_rules
from cobra_matcher.model.venue import Venue

_BREAKING = Cost._fields.index("breaking")


@dataclass(frozen=True)
class Least:
    """The best that was found, and what is proven of any assignment.

    None has fewer than `missing` reviews missing. None that is otherwise as good has fewer than
    `breaking` papers that break a rule.
    """

    found: Shortfall
    missing: int
    breaking: int
    is_exact: bool = False  # no assignment costs less in any field
    listed: Ints | None = None  # without rules, the pairs that it was chosen from
    basis: Basis | None = None  # under rules, that of the linear program which it was rounded from
    undrawn: Cost | None = None  # a lower cost, of an assignment that a lottery need not allow

    def instead(self, found: Shortfall) -> "Least":
        """What is still proven if another assignment is taken."""
        as_full = found.cost[:_BREAKING] == self.found.cost[:_BREAKING]
        return Least(found, self.missing, self.breaking * as_full)


def least_shortfall(rankings: Rankings, kept: Ints | None = None) -> Least:
    """The least cost, then the most `kept` pairs, then the best total, among the rankings' pairs.

    Raises NoSolutionError if what the venue lets give way is not enough.
    """
    venue = rankings.venue
    plain = rankings.of(replace(venue, rules=Rules())) if "rules" in venue.relax else rankings
    kept = ints() if kept is None else with_room(plain, kept)
    flow = short_flow(plain, kept)
    rule_free = Shortfall(venue, flow.pairs)
    if not any(map(len, broken_rules(rule_free.relaxed_demands, flow.pairs))):
        return Least(rule_free, rule_free.cost.missing, 0, True, flow.listed)
    return _UnderRules(rankings, plain, flow, kept).run()


class _UnderRules:
    """The search from a `flow` that breaks a rule. The `plain` rankings cover every usable pair."""

    def __init__(self, rankings: Rankings, plain: Rankings, flow: ShortFlow, kept: Ints) -> None:
        self._rankings, self._plain, self._flow, self._kept = rankings, plain, flow, kept
        self._venue = venue = rankings.venue
        self._bends = "rules" in venue.relax
        self._rule_free = Shortfall(venue, flow.pairs)
        self._basis: Basis | None = None  # of the last linear program
        # The fewest reviews that each paper has in a best assignment.
        self._sizes = (venue.open_demands - flow.most_missing) * self._bends

    def run(self) -> Least:
        """Round the linear program, and call on CP-SAT for what is then not proven."""
        venue, flow = self._venue, self._flow
        papers = where(venue.open_demands > 0)
        if (every := self._every_pair(papers, GIVING_WAY.tiny_pairs)) is not None:
            start = flow.pairs if self._bends else _within_rules(venue, flow.pairs)
            found, proven = self._improved(Shortfall(venue, start), papers, every, only_proven=True)
            if len(proven) >= len(Cost._fields):
                return Least(found, proven[0], proven[_BREAKING], is_exact=True)
        bound = self._group_bound(ints())
        missing = max(self._rule_free.cost.missing, 0 if self._bends else bound)
        breaking = bound if self._bends else 0
        ideal = self._rule_free.cost._replace(breaking=breaking, excess=breaking)
        every = self._every_pair(papers, GIVING_WAY.exact_pairs)
        found = self._rounded(ideal, hurry=every is None and missing == ideal.missing)
        if found.cost == ideal:
            return Least(found, missing, breaking, is_exact=True, basis=self._basis)
        if every is not None:
            found, proven = self._improved(found, papers, every)
            if len(proven) > _BREAKING:
                return Least(found, proven[0], proven[_BREAKING], len(proven) >= len(ideal))
            missing = max([missing, *proven[:1]])
        elif near := self._neighbourhood(found):
            found = self._improved(found, *near)[0]
        if self._bends and found.cost.breaking > breaking:
            breaking = max(breaking, self._thin_bound(found, "breaking"))
        elif found.cost.missing > missing:
            missing = max(missing, self._thin_bound(found, "missing"))
        return Least(found, missing, breaking, found.cost == ideal, basis=self._basis)

    def _rounded(self, ideal: Cost, *, hurry: bool) -> Shortfall:
        """The best of the flow's pairs and those of two linear programs.

        In one, the flow says who goes short. That is much quicker than the other, which chooses
        for itself. In a `hurry` it is enough, if it is `ideal` and keeps as many pairs as the flow.
        """
        venue, flow, rule_free = self._venue, self._flow, self._rule_free
        lowered = replace(rule_free.relaxed_demands, relax=frozenset({"rules"}))
        is_short = any(rule_free.cost[:_BREAKING])
        if self._bends and not is_short:
            return self._best(self._elastic(lowered) + self._allowed(flow.pairs))
        if not (hurry and is_short):
            candidates = self._elastic(venue) or self._elastic(lowered)
            return self._best(candidates + self._allowed(flow.pairs))
        found = self._best(self._elastic(lowered) + self._allowed(flow.pairs))
        kept, most_kept = (contains(self._kept, pairs).sum() for pairs in (found.pairs, flow.pairs))
        if found.cost == ideal and kept == most_kept:
            return found
        return self._best([found.pairs, *self._elastic(venue)])

    def _elastic(self, venue: Venue) -> list[Ints]:
        from cobra_matcher.assignment.relaxation.elastic import elastic_pairs  # HiGHS loads slowly

        pairs, self._basis = elastic_pairs(self._rankings.of(venue), self._flow, self._kept)
        return self._allowed(pairs)

    def _allowed(self, pairs: Ints) -> list[Ints]:
        """These pairs cut down to the rules. If those may give way, nothing short of the flow."""
        if not self._bends:
            return [_within_rules(self._venue, pairs)]
        cost = Shortfall(replace(self._venue, relax=frozenset({"demands"})), pairs).cost
        return [pairs] if cost[:_BREAKING] == self._rule_free.cost[:_BREAKING] else []

    def _best(self, candidates: list[Ints]) -> Shortfall:
        def rank(found: Shortfall) -> tuple[Cost, int, int]:
            kept, scores = contains(self._kept, found.pairs), self._venue.scores.of(found.pairs)
            return found.cost, -int(kept.sum()), -int(scores.sum())

        return min((Shortfall(self._venue, pairs) for pairs in candidates), key=rank)

    def _improved(
        self, found: Shortfall, papers: Ints, pairs: Ints, *, only_proven: bool = False
    ) -> tuple[Shortfall, list[int]]:
        """The best panels for these papers among their `pairs`, and the aims that are proven."""
        from cobra_matcher.assignment.relaxation.exact import ShortfallModel  # and so does CP-SAT

        venue = self._venue
        others = found.pairs[~contains(papers, venue.split(found.pairs)[0])]
        if venue.rules.no_mutual:
            pairs = pairs[~contains(venue.returning(others), pairs)]
        busy = venue.loads(others)
        loads = venue.open_minimums - busy, venue.open_maximums - busy
        model = ShortfallModel(venue, papers, pairs, loads, self._sizes)
        gains = [contains(self._kept, pairs).astype(np.int64), venue.scores.of(pairs)]
        aims = [*model.aims.values(), *(model.loss(own) for own in gains if own.any())]
        panels, proven = model.minimise(aims, found.pairs, only_proven=only_proven)
        candidates = [found.pairs, union(others, panels[contains(papers, venue.split(panels)[0])])]
        return self._best(candidates), proven

    def _neighbourhood(self, found: Shortfall) -> tuple[Ints, Ints] | None:
        """The papers that fall short and some that hold their favourites, with a few pairs."""
        venue, width = self._venue, columns_per_paper(self._venue)
        room = GIVING_WAY.exact_pairs // (2 * width) - len(found.papers)
        if room < 0:
            return None
        owners, holders = venue.split(found.pairs)

        def offers(papers: Ints) -> Ints:
            spare = venue.loads(found.pairs) < venue.open_maximums
            pools = venue.open_maximums > 0, spare
            best = (self._plain.best(papers, width, pool).reviewers for pool in pools)
            held = found.pairs[contains(papers, owners)]
            return union(held, *(self._plain.keys(papers, reviewers) for reviewers in best))

        wanted = tally(venue.split(offers(found.papers))[1], len(venue.reviewers))
        rivalry = tally(owners, len(venue.papers), wanted[holders])
        rivalry[found.papers] = 0
        rivals = np.argsort(-rivalry, kind="stable")[: min(room, np.count_nonzero(rivalry))]
        papers = union(found.papers, rivals)
        return papers, offers(papers)

    def _group_bound(self, without: Ints) -> int:
        """A bound for all papers but these, where one group's members or all others are too few.

        It counts the papers that break a rule or, if rules may not give way, the missing reviews.
        """
        venue, bounds, least = self._venue, self._venue.panel_bounds, 0
        sizes = self._sizes if self._bends else venue.open_demands
        sizes = sizes * ~mask_of(without, len(venue.papers))
        members, groups = bounds.groups_of.of(ints(np.arange(len(venue.reviewers))))
        outside = venue.open_maximums.sum() - tally(
            groups, bounds.size, venue.open_maximums[members]
        )
        for group in where((bounds.least > 0) | (outside < sizes.sum())):
            cells, inside = self._plain.papers * bounds.size + group, bounds.members(group)
            from_inside = np.minimum(bounds.open_least(cells), sizes)
            for needs, among, others in (
                (from_inside, inside, sizes - from_inside),
                (np.maximum(sizes - bounds.open_most(cells), 0), ~inside, 0 * sizes),
            ):
                if needs.any():
                    width = columns_per_paper(venue)
                    cut = meet_demands(self._plain, needs, self._flow.listed, width, among)[1]
                    deficit = int(needs.sum() - cut.chosen.sum())
                    papers = -(-deficit // int(needs.max()))
                    # A panel that lacks a member can keep the rule only if it has no others.
                    missing = deficit + papers * int(others[needs > 0].min())
                    least = max(least, papers if self._bends else missing)
        return least

    def _thin_bound(self, found: Shortfall, aim: str) -> int:
        """The least of an aim, from the papers that fall short and have few usable reviewers."""
        from cobra_matcher.assignment.relaxation.exact import ShortfallModel

        venue = self._venue
        thin = found.papers[self._plain.head.reviewers[found.papers, -1] == NOBODY]
        pairs = self._every_pair(thin, GIVING_WAY.exact_pairs)
        if pairs is None or not len(thin):
            return 0
        loads = np.zeros_like(venue.open_maximums), venue.open_maximums
        model = ShortfallModel(venue, thin, pairs, loads, self._sizes)
        return sum(model.minimise([model.aims[aim]], found.pairs)[1]) + self._group_bound(thin)

    def _every_pair(self, papers: Ints, most: int) -> Ints | None:
        from cobra_matcher.assignment.side_constraints.infeasibility import every_pair

        return every_pair(self._plain, papers, most)


def _within_rules(venue: Venue, pairs: Ints) -> Ints:
    """These pairs, less one on each paper that breaks a rule, until none does."""
    bounds = venue.panel_bounds
    while True:
        lowered = Shortfall(venue, pairs).relaxed_demands
        cells, members, mutual = broken_rules(lowered, pairs)
        if not len(cells) and not len(mutual):
            return pairs
        blamed = [mutual[:1]]
        overfull = members - bounds.forced_in(cells) > bounds.open_most(cells)
        papers, first = np.unique(cells // max(bounds.size, 1), return_index=True)
        panels = venue.by_paper(pairs)
        for paper, at in zip(papers.tolist(), first.tolist(), strict=True):
            panel = panels[paper]
            inside = (bounds.table[panel] == cells[at] % bounds.size).any(axis=1)
            suspects = venue.keys(ints(paper), panel[inside == overfull[at]])
            blamed.append(suspects[[venue.scores.of(suspects).argmin()]])
        if len(mutual):
            blamed.append(mutual[mutual_pairs(venue, mutual)[0]])
        pairs = pairs[~contains(union(*blamed), pairs)]
