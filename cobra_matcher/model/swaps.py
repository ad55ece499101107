"""Whether a *swap*, in which one reviewer of a paper gives way to another, keeps the rules.

It does unless it adds a member to a group that is at its upper bound on that panel, takes one from
a group that is at its lower bound, or makes a mutual pair. Forced reviewers are counted like any
other, so a bound that bends for a paper never bends further.

`RuleCounts` follows an assignment that changes, one swap at a time, and `SwapFilter` judges whole
arrays of swaps on one that does not. Both take the assignment with its forced pairs. `validity`
shares no code with them, and has the last word on every result.
"""

from collections import Counter

import numpy as np

from cobra_matcher.model.arrays import Bools, Ints, contains, ints, mask_of
from cobra_matcher.model.rankings import NOBODY
from cobra_matcher.model.rules import occurrences
from cobra_matcher.model.venue import Venue


class RuleCounts:
    """Incremental counts of each panel's members by group, and of who reviews whom.

    This is the inner loop of local search, so it uses plain lists and recounts nothing.
    """

    def __init__(self, venue: Venue, pairs: Ints) -> None:
        bounds = venue.panel_bounds
        self._size = bounds.size
        self._least: list[int] = bounds.least.tolist()
        self._most: list[int] = bounds.most.tolist()
        self._required: list[int] = bounds.required.tolist()
        self._groups = [*bounds.groups_of.lists(), []]  # NOBODY is in no group
        self._members = Counter(bounds.cells(pairs)[1].tolist())  # by cell
        # Where mutual pairs are allowed, it does not matter who wrote what.
        self._authors = [frozenset[int]()] * len(venue.papers)
        self._reviewed_by: list[list[int]] = [[] for _ in venue.reviewers]  # once for each review
        if venue.rules.no_mutual:
            self._authors = list(map(frozenset, venue.authors_of.lists()))
            _, reviewers, authors = venue.links(pairs)
            for reviewer, author in zip(reviewers.tolist(), authors.tolist(), strict=True):
                self._reviewed_by[author].append(reviewer)

    def allows(self, paper: int, leaving: int, joining: int) -> bool:
        """Whether the swap keeps every rule."""
        not_mutual = self._authors[paper].isdisjoint(self._reviewed_by[joining])
        return not_mutual and not self.groups_against(paper, leaving, joining)

    def groups_against(self, paper: int, leaving: int, joining: int) -> list[int]:
        """The groups whose bound the swap breaks, or breaks further. NOBODY may be `leaving`."""
        lost, gained = self._groups[leaving], self._groups[joining]
        members, first_cell, against = self._members.get, paper * self._size, []
        for group in gained:
            if members(first_cell + group, 0) >= self._most[group] and group not in lost:
                against.append(group)
        for group in self._required:
            is_lost = group in lost and group not in gained
            if is_lost and members(first_cell + group, 0) <= self._least[group]:
                against.append(group)
        return against

    def groups_left_short(self, paper: int, joining: int) -> list[int]:
        """The groups that a panel lacks, and of which this reviewer would not add one."""
        return [
            group
            for group in self._required
            if self._members[paper * self._size + group] < self._least[group]
            and group not in self._groups[joining]
        ]

    def mutual_authors(self, paper: int, joining: int) -> list[int]:
        """The paper's authors who review this reviewer, where mutual pairs are barred."""
        return sorted(self._authors[paper].intersection(self._reviewed_by[joining]))

    def swap(self, paper: int, leaving: int, joining: int) -> None:
        """Follow a swap. NOBODY may be `leaving`."""
        first_cell = paper * self._size
        for group in self._groups[leaving]:
            self._members[first_cell + group] -= 1
        for group in self._groups[joining]:
            self._members[first_cell + group] += 1
        for author in self._authors[paper]:
            if leaving != NOBODY:
                self._reviewed_by[author].remove(leaving)
            self._reviewed_by[author].append(joining)


class SwapFilter:
    """Judges many swaps at once, each as if it were the only one."""

    def __init__(self, venue: Venue, pairs: Ints) -> None:
        self._venue = venue
        self._filled = np.sort(venue.panel_bounds.cells(pairs)[1])
        self._mutual = venue.returning(pairs) if venue.rules.no_mutual else ints()

    def allows(self, offered: Ints, leaving: Ints) -> Bools:
        """Which `offered` pairs keep every rule, each in the place of its `leaving` reviewer."""
        papers, joining = self._venue.split(offered)
        too_many = self._at_bound(papers, joining, leaving, upper=True)
        too_few = self._at_bound(papers, leaving, joining, upper=False)
        return ~(too_many | too_few | self.makes_mutual(offered))

    def makes_mutual(self, offered: Ints) -> Bools:
        """Which pairs are barred as mutual, whoever leaves."""
        return contains(self._mutual, offered)

    def _at_bound(self, papers: Ints, people: Ints, others: Ints, *, upper: bool) -> Bools:
        """Where the person is in a group that the other is not in, and that is at its bound."""
        bounds = self._venue.panel_bounds
        rows, groups = bounds.groups_of.of(people)
        shared = (bounds.table[others[rows]] == groups[:, None]).any(axis=1)
        members = occurrences(self._filled, papers[rows] * bounds.size + groups)
        at_bound = members >= bounds.most[groups] if upper else members <= bounds.least[groups]
        return mask_of(rows[at_bound & ~shared], len(papers))
