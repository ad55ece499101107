"""Which swaps a venue's rules allow. `validity` has the last word on the result."""

from collections import Counter

from cobra_matcher.model.arrays import Ints, ints
from cobra_matcher.model.venue import Venue


class RuleKeeper:
    """Follows one draft, whose panels keep the rules."""

    def __init__(self, venue: Venue, pairs: Ints) -> None:
        self._bounds = bounds = venue.panel_bounds
        self._groups = bounds.groups_of.lists()
        self._required = set(bounds.required.tolist())
        self._limits: dict[int, tuple[int, int]] = {}
        self._has_forced = (venue.panel_sizes(venue.forced) > 0).tolist()
        self._plain = list(zip(bounds.least.tolist(), bounds.most.tolist(), strict=True))
        self._no_mutual = venue.rules.no_mutual
        self._authors = venue.authors_of.lists()
        self._links: Counter[tuple[int, int]] = Counter()  # (reviewer, author) → papers
        if self._no_mutual:
            _, reviewers, authors = venue.links(pairs)
            self._links.update(zip(reviewers.tolist(), authors.tolist(), strict=True))

    def allows(self, paper: int, panel: list[int], leaving: int, joining: int) -> bool:
        """Whether the swap keeps every rule."""
        return self.fits(paper, panel, leaving, joining) and not self.returners(paper, joining)

    def fits(self, paper: int, panel: list[int], leaving: int, joining: int) -> bool:
        """Whether the swap keeps the rules on panels."""
        lost, gained = self._groups[leaving], self._groups[joining]
        for group in gained:
            if group not in lost and self._members(panel, group) >= self._limit(paper, group)[1]:
                return False
        return not any(
            group in self._required
            and group not in gained
            and self._members(panel, group) <= self._limit(paper, group)[0]
            for group in lost
        )

    def returners(self, paper: int, reviewer: int) -> list[int]:
        """The paper's authors who would be mutual with this reviewer, where that is barred."""
        if not self._no_mutual:
            return []
        return [author for author in self._authors[paper] if self._links.get((author, reviewer))]

    def note(self, paper: int, leaving: int, joining: int) -> None:
        """Follow a swap."""
        if self._no_mutual:
            for author in self._authors[paper]:
                self._links[leaving, author] -= 1
                self._links[joining, author] += 1

    def _members(self, panel: list[int], group: int) -> int:
        return sum([group in self._groups[reviewer] for reviewer in panel])

    def _limit(self, paper: int, group: int) -> tuple[int, int]:
        """The least and the most chosen reviewers of the group."""
        if not self._has_forced[paper]:
            return self._plain[group]
        cell = paper * self._bounds.size + group
        if cell not in self._limits:
            cells = ints([cell])
            least, most = self._bounds.open_least(cells), self._bounds.open_most(cells)
            self._limits[cell] = int(least[0]), int(most[0])
        return self._limits[cell]
