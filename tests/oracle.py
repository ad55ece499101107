"""The model, written out plainly and solved by brute force. It shares no logic with the package."""

import math
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations

from cobra_matcher import make_venue


@dataclass
class Case:
    """A small venue with whole scores."""

    scores: dict  # (paper, reviewer) → score; a missing one is 0
    authors: dict  # paper → reviewing authors
    demands: dict
    maximums: dict
    minimum: int = 0
    conflicts: set = field(default_factory=set)
    forced: set = field(default_factory=set)
    zeros: bool = True

    def venue(self):
        everything = {(p, r): self.score(p, r) for p in self.demands for r in self.maximums}
        return make_venue(
            everything,
            authors=self.authors,
            constraints={**dict.fromkeys(self.conflicts, -1), **dict.fromkeys(self.forced, 1)},
            demands=self.demands,
            max_papers=self.maximums,
            max_papers_default=max(self.maximums.values()),
            min_papers_default=self.minimum,
            allow_zero_score_assignments=self.zeros,
        )

    def score(self, paper, reviewer):
        return self.scores.get((paper, reviewer), 0)

    def total(self, paper, panel):
        return sum(self.score(paper, reviewer) for reviewer in panel)

    def usable(self, paper, reviewer):
        barred = (paper, reviewer) in self.conflicts or reviewer in self.authors.get(paper, ())
        return not barred and (self.zeros or self.score(paper, reviewer) != 0)

    def fixed(self, paper):
        return {r for p, r in self.forced if p == paper}

    def panels(self, paper, people):
        """Every full panel of forced reviewers and usable people."""
        fixed = self.fixed(paper)
        free = [r for r in sorted(people) if self.usable(paper, r) and r not in fixed]
        needed = max(0, self.demands[paper] - len(fixed))
        return [fixed | set(extra) for extra in combinations(free, needed)]

    def fits(self, assignment):
        """Forced pairs count against a load wherever their paper is."""
        pairs = {(p, r) for p, panel in assignment.items() for r in panel} - self.forced
        forced = Counter(r for _, r in self.forced)
        loads = Counter(r for _, r in pairs)
        return all(load + forced[r] <= self.maximums[r] for r, load in loads.items())

    def is_valid(self, assignment):
        loads = Counter(r for panel in assignment.values() for r in panel)
        for reviewer, most in self.maximums.items():
            able = any(self.usable(paper, reviewer) for paper in self.demands)
            if not min(self.minimum, most) * able <= loads[reviewer] <= most:
                return False
        return set(assignment) == set(self.demands) and all(
            len(panel) == self.demands[p] and set(panel) in self.panels(p, self.maximums)
            for p, panel in assignment.items()
        )

    def assignments(self, papers, people):
        """Every way in which these people can review these papers within their maximums."""
        if not papers:
            yield {}
            return
        for rest in self.assignments(papers[1:], people):
            for panel in self.panels(papers[0], people):
                if self.fits(whole := {papers[0]: panel, **rest}):
                    yield whole

    def valid_assignments(self):
        return filter(self.is_valid, self.assignments(list(self.demands), self.maximums))

    def members(self, papers):
        return {author for paper in papers for author in self.authors[paper]}

    def factor(self, assignment, deviation):
        """The least factor of a member, or None when one does not gain."""
        factors = []
        for member in self.members(deviation):
            own = [paper for paper in deviation if member in self.authors[paper]]
            old = sum(self.total(paper, assignment.get(paper, ())) for paper in own)
            new = sum(self.total(paper, deviation[paper]) for paper in own)
            if new <= old:
                return None
            factors.append(1 + Fraction(new - old, abs(old)) if old else math.inf)
        return min(factors)

    def blocking(self, assignment):
        """Every blocking deviation, with its factor."""
        written = [paper for paper in self.demands if self.authors.get(paper)]
        for size in range(1, len(written) + 1):
            for papers in combinations(written, size):
                people = self.members(papers)
                # To save time: no use trying if someone loses even with unlimited loads.
                dream = {
                    p: max(self.panels(p, people), key=lambda x, p=p: self.total(p, x), default=())
                    for p in papers
                }
                if self.factor(assignment, dream) is None:
                    continue
                for deviation in self.assignments(papers, people):
                    if factor := self.factor(assignment, deviation):
                        yield factor, deviation

    def alpha(self, assignment):
        return max((factor for factor, _ in self.blocking(assignment)), default=1)

    def check_coalition(self, assignment, coalition):
        """The factor of a reported coalition, which must be a blocking deviation."""
        deviation = {paper: set(panel) for paper, panel in coalition.assignment.items()}
        assert set(coalition.members) == self.members(deviation)
        assert all(panel in self.panels(p, coalition.members) for p, panel in deviation.items())
        assert self.fits(deviation)
        factor = self.factor(assignment, deviation)
        assert factor is not None
        return factor
