"""The pricing problem of `branch_and_price`: each paper's cheapest panels that beat its threshold.

That is a knapsack with a fixed number of items. It is solved in integers by labelling, for all
papers at once: dominated pairs go first, and partial panels grow by one reviewer at a time while
bounds on their score and cost allow.
"""

from typing import NamedTuple

import numpy as np

from cobra_matcher.model.arrays import Bools, Ints, ints, places_in_runs, where
from cobra_matcher.model.panels import keep_rules
from cobra_matcher.model.rankings import NOBODY
from cobra_matcher.model.venue import Venue
from cobra_matcher.stability.parameters import BRANCH_AND_PRICE
from cobra_matcher.stability.peeling import Scope
from cobra_matcher.stability.thresholds import Thresholds

NO_PAIR = -1
_INFINITE_COST = 1 << 50  # more than any panel costs
_PAIR_WORK, _LABEL_WORK = 30, 10  # sorting a pair and making a label, in table cells read


class Columns(NamedTuple):
    """Papers are positions in the scope's papers, and pairs are positions in its pairs."""

    papers: Ints
    panels: Ints  # a row of pairs for each of `papers`, padded with NO_PAIR
    least_cost: Ints  # proven for each paper of the scope: no gaining panel costs less


class _Labels(NamedTuple):
    """Partial panels, each filled from its strongest reviewer down."""

    paper: Ints
    places: Ints  # a row of the places that it has taken in the paper's shortlist
    score: Ints
    cost: Ints
    least_cost: Ints  # of any way to fill it

    def only(self, which: Ints | Bools) -> "_Labels":
        return _Labels._make(part[which] for part in self)


class Pricing:
    """The gaining panels of one scope. `work` counts the table cells that it has read."""

    def __init__(self, venue: Venue, thresholds: Thresholds, scope: Scope) -> None:
        self._venue, self._papers = venue, scope.papers
        self._demands, self._to_beat = (
            venue.open_demands[scope.papers],
            thresholds.to_beat[scope.papers],
        )
        papers, reviewers = venue.split(scope.pairs)
        self._paper_of = ints(np.searchsorted(scope.papers, papers))
        self._reviewer_of = np.append(reviewers, NOBODY)
        self._scores = venue.scores.of(scope.pairs)
        # Reviewers of one kind are in the same groups, so the rules cannot tell them apart.
        kinds = np.zeros_like(papers)
        if venue.rules.panel:
            kind_of = np.unique(venue.panel_bounds.table, axis=0, return_inverse=True)[1]
            kinds = np.ravel(kind_of)[reviewers]
        paper_and_kind = self._paper_of * (len(venue.reviewers) + 1) + kinds
        self._rivals = ints(np.unique(paper_and_kind, return_inverse=True)[1])
        self.work = 0

    def cheapest(self, costs: Ints, budgets: Ints) -> Columns:
        """A few panels for each paper that cost less than its budget, where there are any."""
        shortlists = _Shortlists(self._undominated(costs), self._scores, costs, len(budgets))
        least_cost, width = budgets.copy(), int(self._demands.max())
        papers, zeros = ints(np.arange(len(budgets))), np.zeros_like(budgets)
        partial = _Labels(papers, np.zeros((len(papers), 0), np.int64), zeros, zeros, zeros)
        found_papers, found_panels = [], []
        wanted = BRANCH_AND_PRICE.columns_per_paper
        most = max(wanted, BRANCH_AND_PRICE.most_labels // shortlists.scores.size)
        for size in range(width + 1):
            is_full = self._demands[partial.paper] == size
            # A paper that needs no reviewer is full from the start, and has passed neither test.
            fits = partial.cost < budgets[partial.paper]
            fits &= partial.score > self._to_beat[partial.paper]
            full, panels = self._keeping_rules(partial.only(is_full & fits), shortlists, width)
            np.minimum.at(least_cost, full.paper, full.cost)
            best = _rank_in_paper(full) < wanted
            found_papers.append(full.paper[best])
            found_panels.append(panels[best])
            partial = partial.only(~is_full)
            if len(partial.paper) > most:
                # What is left unexplored must still bound the cost.
                dropped = _rank_in_paper(partial) >= most
                np.minimum.at(least_cost, partial.paper[dropped], partial.least_cost[dropped])
                partial = partial.only(~dropped)
            partial = self._extended(partial, shortlists, budgets)
        return Columns(np.concatenate(found_papers), np.concatenate(found_panels), least_cost)

    def _undominated(self, costs: Ints) -> tuple[Ints, Ints]:
        """The papers and pairs for which no whole panel of rivals is as good and as cheap."""
        self.work += _PAIR_WORK * len(costs)
        pairs = ints(np.lexsort((costs, -self._scores, self._rivals)))
        kept = np.zeros(len(costs), dtype=bool)
        # Each run of rivals is shifted below the one before, so one running minimum serves all.
        shifted = np.unique(costs, return_inverse=True)[1] - self._rivals * len(costs)
        for _ in range(int(self._demands.max())):
            cheapest_yet = (
                np.diff(np.minimum.accumulate(shifted[pairs]), prepend=_INFINITE_COST) < 0
            )
            kept[pairs[cheapest_yet]] = True
            pairs = pairs[~cheapest_yet]
        return self._paper_of[kept], where(kept)

    def _extended(self, partial: _Labels, lists: "_Shortlists", budgets: Ints) -> _Labels:
        """Every next reviewer with whom a panel can still gain, within its budget."""
        paper, size = partial.paper, partial.places.shape[1]
        self.work += len(paper) * lists.scores.shape[1]
        best_scores, least_costs = lists.completion_bounds(np.maximum(self._demands - size, 1))
        fits = best_scores[paper] > (self._to_beat[paper] - partial.score)[:, None]
        fits &= least_costs[paper] < (budgets[paper] - partial.cost)[:, None]
        if size:
            fits &= np.arange(fits.shape[1]) > partial.places[:, -1:]
        rows, places = np.nonzero(fits)
        paper, cost = paper[rows], partial.cost[rows]
        self.work += _LABEL_WORK * len(paper)
        return _Labels(
            paper=paper,
            places=np.column_stack([partial.places[rows], places]),
            score=partial.score[rows] + lists.scores[paper, places],
            cost=cost + lists.costs[paper, places],
            least_cost=cost + least_costs[paper, places],
        )

    def _keeping_rules(
        self, full: _Labels, lists: "_Shortlists", width: int
    ) -> tuple[_Labels, Ints]:
        panels = np.full((len(full.paper), width), NO_PAIR)
        panels[:, : full.places.shape[1]] = lists.pairs[full.paper[:, None], full.places]
        kept = keep_rules(self._venue, self._papers[full.paper], self._reviewer_of[panels])
        return full.only(kept), panels[kept]


class _Shortlists:
    """A row of pairs for each paper, best score first, with their scores and costs."""

    def __init__(self, listed: tuple[Ints, Ints], scores: Ints, costs: Ints, size: int) -> None:
        papers, pairs = listed
        pairs = pairs[np.lexsort((-scores[pairs], papers))]
        places = places_in_runs(papers)
        self.pairs = np.full((size, int(places.max(initial=0)) + 1), NO_PAIR)
        self.pairs[papers, places] = pairs
        self.scores = np.append(scores, 0)[self.pairs]
        self.costs = np.append(costs, _INFINITE_COST)[self.pairs]
        self._lengths = (self.pairs != NO_PAIR).sum(axis=1, keepdims=True)
        self._score_before = np.cumsum(np.column_stack([np.zeros(size, np.int64), self.scores]), 1)
        cheapest_from = np.minimum.accumulate(self.costs[:, ::-1], axis=1)[:, ::-1]
        self._cheapest_after = np.column_stack([cheapest_from[:, 1:], np.zeros(size, np.int64)])

    def completion_bounds(self, seats: Ints) -> tuple[Ints, Ints]:
        """The best score and the least cost of filling each paper's `seats` from each place on."""
        ends = np.arange(self.scores.shape[1]) + seats[:, None]
        reached = np.take_along_axis(self._score_before, np.minimum(ends, self._lengths), axis=1)
        least_costs = self.costs + (seats[:, None] - 1) * self._cheapest_after
        too_few = ends > self._lengths
        return reached - self._score_before[:, :-1], np.where(
            too_few, 2 * _INFINITE_COST, least_costs
        )


def _rank_in_paper(partial: _Labels) -> Ints:
    """Each panel's rank among its paper's, cheapest first. They come sorted by paper."""
    ranks = np.zeros_like(partial.paper)
    order = np.lexsort((partial.least_cost, partial.paper))
    ranks[order] = places_in_runs(partial.paper)
    return ranks
