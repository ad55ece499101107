"""Start the simplex method at the flow that ignores the rules, which saves most of its steps."""

import highspy
import numpy as np

from cobra_matcher.assignment.column_generation import FlowOptimum
from cobra_matcher.assignment.side_constraints.rows import Rows
from cobra_matcher.model.arrays import Bools, Groups, Ints, contains, ints, where
from cobra_matcher.model.venue import Venue


def flow_basis(rows: Rows, shortfalls: int, flow: FlowOptimum) -> highspy.HighsBasis:
    """The flow as a basis of a program whose first columns are this many `shortfalls`."""
    basic_pairs, basic_rows = _forest(rows.venue, rows.pairs, flow)
    full = np.zeros(len(rows), dtype=bool)
    full[rows.loads] = flow.prices > 0
    basis = highspy.HighsBasis()
    of_pairs = _statuses(basic_pairs, contains(flow.pairs, rows.pairs))
    basis.col_status = [highspy.HighsBasisStatus.kLower] * shortfalls + of_pairs
    rules = np.ones(len(rows) - len(basic_rows), dtype=bool)
    basis.row_status = _statuses(np.concatenate([basic_rows, rules]), full)
    return basis


def _statuses(basic: Bools, at_most: Bools) -> list[highspy.HighsBasisStatus]:
    status = highspy.HighsBasisStatus
    names = status.kLower, status.kUpper, status.kBasic
    return [names[which] for which in np.where(basic, 2, at_most).tolist()]


def _forest(venue: Venue, pairs: Ints, flow: FlowOptimum) -> tuple[Bools, Bools]:
    """Which of these pairs, and which rows of papers and then of reviewers, are basic.

    A flow's basis is a forest of *tight* pairs, which tie with their paper's worst at the flow's
    prices. It grows from the reviewers with no price, and each row that it reaches gives up its
    place in the basis to the pair that reached it.
    """
    papers, reviewers = venue.split(pairs)
    merits, chosen = venue.scores.of(pairs) - flow.prices[reviewers], contains(flow.pairs, pairs)
    worst = np.full(len(venue.papers), merits.max(initial=0))
    np.minimum.at(worst, papers[chosen], merits[chosen])
    tight = where(merits == worst[papers])
    ends = papers[tight], len(venue.papers) + reviewers[tight]
    tails, heads = np.concatenate(ends), np.concatenate(ends[::-1])
    leaving = Groups(tails, ints(np.arange(len(tails))), sum(venue.shape))
    roots = np.concatenate([np.zeros(len(venue.papers), dtype=bool), flow.prices == 0])
    reached, front, in_forest = roots.copy(), where(roots), np.zeros(len(pairs), dtype=bool)
    while len(front):
        arcs = leaving.of(front)[1]
        arcs = arcs[~reached[heads[arcs]]]
        front, firsts = np.unique(heads[arcs], return_index=True)
        reached[front], in_forest[tight[arcs[firsts] % len(tight)]] = True, True
    return in_forest, roots | ~reached
