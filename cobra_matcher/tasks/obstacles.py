"""What stands between a paper and a reviewer whom it does not have.

Each obstacle is a fact of the venue and the assignment, never a guess at a solver's reasons. It
is about one *swap*: the reviewer takes an empty seat, or the seat of someone who scores lower.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from cobra_matcher.model.arrays import Groups, Ints, contains, ints, union
from cobra_matcher.model.rankings import NOBODY
from cobra_matcher.model.swaps import RuleCounts
from cobra_matcher.model.venue import Venue

Kind = Literal[
    # The pair cannot be assigned at all.
    "author",
    "conflict",
    "zero_score",
    "zero_limit",
    "no_capacity",
    "no_demand",
    # The reviewer cannot take the paper as things stand.
    "full",
    "mutual",
    # The paper has no seat for her.
    "outscored",
    "forced_seat",
    "minimum_load",
    "panel_rule",
]


@dataclass(frozen=True)
class Obstacle:
    """One reason against a pair, with the papers, people and rule that show it."""

    kind: Kind
    papers: tuple[str, ...] = ()
    people: tuple[str, ...] = ()
    rule: str = ""
    seat: str | None = None  # whose seat it is about, where that matters and it is not empty


class Swaps:
    """Tries single swaps on one assignment, given as sorted pairs."""

    def __init__(self, venue: Venue, pairs: Ints) -> None:
        self.venue, self._rules = venue, RuleCounts(venue, pairs)
        papers, reviewers = venue.split(pairs)
        self.panels = Groups(papers, reviewers, len(venue.papers))
        self.workloads = Groups(reviewers, papers, len(venue.reviewers))

    def judge(self, paper: int, reviewer: int) -> tuple[list[Obstacle], str | None]:
        """The obstacles to a pair, and whose seat she could take, where it is someone's."""
        if bars := self.bars(paper, reviewer):
            return bars, None
        obstacles = [*self._full(reviewer), *self._mutual(paper, reviewer)]
        seats = self._seats(paper, reviewer)
        if not seats:
            return [
                *obstacles,
                Obstacle("outscored", people=self._people(self.panels[paper])),
            ], None
        against_each = []
        for holder in seats:
            against = self._against_seat(paper, reviewer, holder)
            if not against:
                return obstacles, self._holder(holder)
            against_each += against
        return obstacles + against_each, None

    def bars(self, paper: int, reviewer: int) -> list[Obstacle]:
        """The first reason, if any, why no assignment may have this pair."""
        venue, pair = self.venue, self._keys(paper, [reviewer])
        chosen = not contains(venue.forced, pair)[0]
        bars: dict[Kind, object] = {
            "author": contains(venue.authored, pair)[0],
            "conflict": contains(venue.conflicts, pair)[0],
            "zero_score": chosen and not venue.usable(pair)[0],
            "zero_limit": chosen and venue.limits.of(pair)[0] == 0,
            "no_capacity": venue.maximums[reviewer] == 0,
            "no_demand": venue.demands[paper] == 0,
        }
        return [Obstacle(kind) for kind, holds in bars.items() if holds][:1]

    def _full(self, reviewer: int) -> list[Obstacle]:
        papers = self.workloads[reviewer]
        is_full = len(papers) >= self.venue.maximums[reviewer]
        return [Obstacle("full", papers=self._papers(papers))] if is_full else []

    def _mutual(self, paper: int, reviewer: int) -> list[Obstacle]:
        """The paper's authors who review a paper of hers."""
        venue, found = self.venue, []
        for author in self._rules.mutual_authors(paper, reviewer):
            hers = ints(np.intersect1d(venue.papers_of[reviewer], self.workloads[author]))
            found.append(Obstacle("mutual", self._papers(hers), (venue.reviewers[author],)))
        return found

    def _seats(self, paper: int, reviewer: int) -> list[int | None]:
        """The holders of the seats that she would better, weakest first. None is an empty seat."""
        panel, scores = self.panels[paper], self.venue.scores
        held, hers = scores.of(self._keys(paper, panel)), scores.of(self._keys(paper, [reviewer]))
        weaker = [int(panel[at]) for at in np.argsort(held, kind="stable") if held[at] < hers[0]]
        has_empty_seat = len(panel) < self.venue.demands[paper]
        return [None, *weaker] if has_empty_seat else [*weaker]

    def _against_seat(self, paper: int, reviewer: int, holder: int | None) -> list[Obstacle]:
        venue, seat = self.venue, self._holder(holder)
        if holder is not None and contains(venue.forced, self._keys(paper, [holder]))[0]:
            return [Obstacle("forced_seat", seat=seat)]
        rules = self._rules_against(paper, reviewer, holder)
        against = [Obstacle("panel_rule", rule=rule, seat=seat) for rule in rules]
        if holder is not None and self.workloads.sizes[holder] <= venue.binding_minimums[holder]:
            against.append(Obstacle("minimum_load", seat=seat))
        return against

    def _rules_against(self, paper: int, reviewer: int, holder: int | None) -> list[str]:
        """The rules that the swap would break, or break further, or leave no seat to keep."""
        venue = self.venue
        groups = self._rules.groups_against(paper, NOBODY if holder is None else holder, reviewer)
        if holder is None and len(self.panels[paper]) + 1 == venue.demands[paper]:
            groups += self._rules.groups_left_short(paper, reviewer)
        rules = union(venue.panel_bounds.rule_of[groups]).tolist()
        return list(dict.fromkeys(venue.rules.panel[rule].name for rule in rules))

    def _keys(self, paper: int, reviewers: Ints | list[int]) -> Ints:
        return self.venue.keys(ints(paper), ints(reviewers))

    def _holder(self, holder: int | None) -> str | None:
        return None if holder is None else self.venue.reviewers[holder]

    def _papers(self, papers: Ints) -> tuple[str, ...]:
        return tuple(self.venue.papers[paper] for paper in papers)

    def _people(self, reviewers: Ints) -> tuple[str, ...]:
        return tuple(self.venue.reviewers[reviewer] for reviewer in reviewers)
