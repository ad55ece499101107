"""Filling-Gaps, the article's Algorithm 3: complete the papers that PRA-TTC left short.

U holds the people with an incomplete paper, and L the last to finish. There are k_p + 1 of them
in all, so the greedy graph is small enough to rebuild.

The article lets phase 2 free any reviewer. But U and L could then leave together, unless the first
of L keeps every reviewer that she has among them. So her papers are *guarded*: they give up only
outsiders. docs/method/algorithms.md has the argument.
"""

from collections import Counter
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise

from cobra_matcher.solvers.cobra.pra_ttc import Trades


def filling_gaps(trades: Trades, papers: int) -> bool:
    """Complete the trades in place, inside the article's model. Dummies come after `papers`.

    It can fail, and returns False, only if someone reviews more than k_p for each of her papers.
    """
    unfinished = [person for person in range(len(trades.papers_of)) if trades.incomplete(person)]
    if not unfinished:
        return True
    last = trades.finished[len(unfinished) - trades.demands[0] - 1 :]
    guarded = [paper for paper in trades.papers_of[last[0]] if paper < papers]
    trades.finished += unfinished
    return phase_2(trades, phase_1(trades, unfinished), [*last, *unfinished], guarded)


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


def phase_2(trades: Trades, order: list[int], group: list[int], guarded: list[int]) -> bool:
    """Each person in turn takes over a review within U and L, and frees a reviewer for herself."""
    loads, owed = Counter(chain(*trades.panels)), len(trades.papers_of[0]) * trades.demands[0]
    # Dummies come first, as nobody minds who reviews them.
    papers = sorted((p for author in group for p in trades.papers_of[author]), reverse=True)
    unguarded = [paper for paper in papers if paper not in guarded]
    for person in order:
        while trades.incomplete(person):
            giver = next(other for other in (person, *order) if loads[other] < owed)
            loads[giver] += 1
            if _take_over(trades, giver, person, unguarded):
                continue
            panel = next(trades.panels[p] for p in guarded if giver not in trades.panels[p])
            outsider = [reviewer for reviewer in panel if reviewer not in group][-1]
            panel.remove(outsider)
            panel.append(giver)
            if not _take_over(trades, outsider, person, unguarded):
                return False
    return True


def _take_over(trades: Trades, reviewer: int, person: int, papers: list[int]) -> bool:
    """Put the reviewer on one of these papers. If it is complete, `person` gets whom it frees."""
    own = trades.papers_of[reviewer]
    free = [p for p in papers if p not in own and reviewer not in trades.panels[p]]
    if not free:
        return False
    paper = min(free, key=lambda p: len(trades.panels[p]) == trades.demands[p])
    panel = trades.panels[paper]
    if len(panel) == trades.demands[paper]:
        needy = trades.panels[trades.incomplete(person)[0]]
        # Trades fill a panel best first.
        freed = [other for other in panel if other != person and other not in needy][-1]
        panel.remove(freed)
        needy.append(freed)
    panel.append(reviewer)
    return True
