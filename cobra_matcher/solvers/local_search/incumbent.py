"""The incumbent of local search: a valid assignment that changes one swap at a time, with undo.

Scores, loads and the rules' counts are updated incrementally, in plain lists for Python's loops.
"""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cobra_matcher.model.arrays import Groups, Ints, contains, ints, places_in_runs, union
from cobra_matcher.model.rankings import NOBODY, Ranked
from cobra_matcher.model.swaps import RuleCounts
from cobra_matcher.solvers.job import Job
from cobra_matcher.solvers.local_search.parameters import CHAINS


class Swap(NamedTuple):
    """One reviewer of a paper gives way to another."""

    paper: int
    leaving: int
    joining: int


class Incumbent:
    """The chosen pairs, without the forced ones.

    A paper's *options* are the reviewers that it may be given. An option's *worth* is its score,
    plus `reward` if the pair is a kept one. Between the swaps of one chain, loads may be out of
    bounds. Panels always keep the rules.
    """

    def __init__(self, job: Job, pairs: Ints, listed: Ints) -> None:
        venue, choices = job.venue, job.choices
        self.job = job
        best = choices.keys(choices.papers, choices.head.reviewers[:, : CHAINS.options])
        kept = ints() if job.kept is None else job.kept
        options = union(listed, pairs, best, kept)
        options = options[venue.open_maximums[venue.split(options)[1]] > 0]
        papers, reviewers = venue.split(options)
        scores = venue.scores.of(options)
        # More than any panel could gain in score by giving up one kept pair.
        self.reward = 8 * venue.widest_panel * int(np.abs(scores).max(initial=1))
        worths = scores + self.reward * contains(kept, options)
        order = np.lexsort((-worths, papers))
        self._options = Groups(papers[order], order, len(venue.papers))
        self._columns = reviewers, scores, worths
        self._papers_listing = Groups(reviewers, papers, len(venue.reviewers))
        self.worths: list[dict[int, int]] = [{}] * len(venue.papers)  # read through `options`
        self.scores: list[dict[int, int]] = [{}] * len(venue.papers)
        self.maximums: list[int] = venue.open_maximums.tolist()
        self.minimums: list[int] = venue.open_minimums.tolist()
        self.answers: dict[tuple[Fraction, bytes], bool] = {}  # by α and the papers' scores
        self.reset(pairs)

    def reset(self, pairs: Ints) -> None:
        """Become this assignment, whose pairs must be among the options."""
        venue = self.job.venue
        papers, reviewers = venue.split(pairs)
        self.panels = venue.by_paper(pairs).lists()
        self.papers_of = Groups(reviewers, papers, len(venue.reviewers)).lists()
        self.totals: list[int] = self.job.scores(pairs).tolist()  # each paper's score
        self.total = sum(self.totals)
        self.removed = self.job.removals(pairs)
        self.journal: list[Swap] = []
        self.rules = RuleCounts(venue, union(pairs, venue.forced)) if venue.rules else None
        shape = len(venue.papers), venue.widest_panel  # the panels again, for array code
        self.table = Ranked(np.full(shape, NOBODY, dtype=np.int64), np.zeros(shape, np.int64))
        slots = places_in_runs(papers)
        self.table.reviewers[papers, slots] = reviewers
        self.table.scores[papers, slots] = venue.scores.of(pairs)

    @property
    def worth(self) -> int:
        """The total score, less the rewards of the kept pairs that were removed."""
        return self.total - self.reward * self.removed

    def pairs(self) -> Ints:
        """The assignment as sorted keys."""
        rankings = self.job.rankings
        return np.sort(rankings.keys(rankings.papers, self.table.reviewers))

    def paper_scores(self) -> Ints:
        """Each paper's score, with its forced pairs."""
        return ints(self.table.scores.sum(axis=1) + self.job.venue.forced_scores)

    def options(self, paper: int) -> dict[int, int]:
        """The worth of each of the paper's options, highest first."""
        if not self.worths[paper]:
            rows = self._options[paper]
            reviewers, scores, worths = (column[rows].tolist() for column in self._columns)
            self.scores[paper] = self.worths[paper] = dict(zip(reviewers, scores, strict=True))
            if scores != worths:
                self.worths[paper] = dict(zip(reviewers, worths, strict=True))
        return self.worths[paper]

    def papers_listing(self, reviewer: int) -> list[int]:
        """The papers that had the reviewer as an option from the start."""
        papers: list[int] = self._papers_listing[reviewer].tolist()
        return papers

    def offer(self, papers: Ints, panels: Ranked) -> None:
        """Make these usable panels' reviewers options of their papers, where a lottery allows."""
        choices, allowed = self.job.choices, panels.reviewers != NOBODY
        if choices is not self.job.rankings:
            allowed[allowed] = choices.allows(choices.keys(papers, panels.reviewers))
        for paper, row, reviewers, scores in zip(papers.tolist(), allowed, *panels, strict=True):
            known = self.options(paper)
            offered = zip(reviewers[row].tolist(), scores[row].tolist(), strict=True)
            if new := {reviewer: score for reviewer, score in offered if reviewer not in known}:
                self.scores[paper] = self.scores[paper] | new
                self.worths[paper] = dict(Counter(known | new).most_common())

    def allows(self, paper: int, leaving: int, joining: int) -> bool:
        """Whether the rules allow this swap."""
        return self.rules is None or self.rules.allows(paper, leaving, joining)

    def swap(self, swap: Swap) -> None:
        """Make a swap, and note it in the journal."""
        self._move(*swap)
        self.journal.append(swap)

    def undo(self, mark: int) -> None:
        """Take back the swaps since the journal had this length."""
        while len(self.journal) > mark:
            paper, leaving, joining = self.journal.pop()
            self._move(paper, joining, leaving)

    def _move(self, paper: int, leaving: int, joining: int) -> None:
        worths, scores, panel = self.options(paper), self.scores[paper], self.panels[paper]
        slot = panel.index(leaving)
        panel[slot] = self.table.reviewers[paper, slot] = joining
        self.table.scores[paper, slot] = scores[joining]
        self.papers_of[leaving].remove(paper)
        self.papers_of[joining].append(paper)
        self.totals[paper] += scores[joining] - scores[leaving]
        self.total += scores[joining] - scores[leaving]
        self.removed += (worths[leaving] != scores[leaving]) - (worths[joining] != scores[joining])
        if self.rules:
            self.rules.swap(paper, leaving, joining)
