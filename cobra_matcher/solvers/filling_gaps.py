"""Filling-Gaps, the paper's Algorithm 3: complete the papers that PRA-TTC left short.

U holds the people with an incomplete paper, and L the last to finish. There are k_p + 1 of them
in all, so the greedy graph is small enough to rebuild.
"""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from cobra_matcher.model.arrays import ints
from cobra_matcher.model.venue import Venue
from cobra_matcher.solvers.trades import Trades


def filling_gaps(venue: Venue, trades: Trades) -> None:
    """Complete the trades in place. The venue must be inside the paper's model."""
    unfinished = [person for person in range(len(venue.reviewers)) if trades.incomplete(person)]
    if not unfinished:
        return
    last = trades.finished[len(unfinished) - trades.demands[0] - 1 :]
    order = phase_1(trades, unfinished)
    phase_2(venue, trades, order, [*last, *unfinished])
    trades.finished += unfinished


def phase_1(trades: Trades, unfinished: list[int]) -> list[int]:
    """Eliminate the cycles of the greedy graph. Returns what is left of U, in topological order."""
    while True:
        people = [person for person in unfinished if trades.incomplete(person)]
        # An edge from an author to each person who could review an incomplete paper of hers.
        edges = {
            (author, other): paper
            for author in people
            for paper in trades.incomplete(author)
            for other in people
            if other != author and other not in trades.panels[paper]
        }
        before = {other: [a for a in people if (a, other) in edges] for other in people}
        try:
            return list(TopologicalSorter(before).static_order())
        except CycleError as cycle:
            for author, other in pairwise(cycle.args[1]):
                trades.panels[edges[author, other]].append(other)


def phase_2(venue: Venue, trades: Trades, order: list[int], group: list[int]) -> None:
    """Each person in turn takes over a review within U and L, and frees a reviewer for herself."""
    for person in order:
        while incomplete := trades.incomplete(person):
            needy = trades.panels[incomplete[0]]
            swaps = [
                (paper, freed)
                for author in group
                if author != person
                for paper in trades.papers_of[author]
                if len(trades.panels[paper]) == trades.demands[paper]
                and person not in trades.panels[paper]
                for freed in trades.panels[paper]
                if freed not in needy
            ]
            paper, freed = min(swaps, key=lambda swap: _harm(venue, trades, group, *swap))
            trades.panels[paper].remove(freed)
            trades.panels[paper].append(person)
            needy.append(freed)


def _harm(
    venue: Venue, trades: Trades, group: list[int], paper: int, freed: int
) -> tuple[int, int]:
    """The paper allows any swap. Its proof needs L's first to keep her reviewers in U and L."""
    if paper >= len(venue.papers):
        return 0, 0
    score = int(venue.scores.of(ints([paper * len(venue.reviewers) + freed]))[0])
    if paper not in trades.papers_of[group[0]]:
        return 1, score
    return 2 + (freed in group), score
