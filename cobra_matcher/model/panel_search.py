"""Branch and bound for the best panel that keeps the rules, for many papers at once.

A paper's *candidates* are the head of its ranking. *Dummies* take the place of everyone further
down: they score as much as any of those could, and break no rule. That is a relaxation, so a best
panel with no dummy is the best of all, and a paper with no panel even with dummies has none.
"""

from typing import NamedTuple

import numpy as np

from cobra_matcher.model.arrays import Bools, Ints, ints, mask_of, tally, where
from cobra_matcher.model.rankings import NOBODY, Ranked
from cobra_matcher.model.rules import NO_GROUP, UNLIMITED
from cobra_matcher.model.venue import Venue

_NO_PANEL = -(1 << 62)
# A paper is given up after this many rounds of dives, or with more open nodes than this.
_MOST_ROUNDS, _MOST_BRANCHES = 40, 64


class Candidates(NamedTuple):
    """Each paper's best reviewers of all, and its best in each required group."""

    overall: Ranked
    by_group: list[Ranked]


class BestPanels(NamedTuple):
    """The search gave up on a row that has none of the three marks."""

    panels: Ranked
    exact: Bools
    impossible: Bools
    needs_unlisted: Bools


class _Branches(NamedTuple):
    """Open nodes, each a partial panel. Their columns are those of `_BranchAndBound.reviewers`."""

    row: Ints
    taken: Bools
    available: Bools
    objective: Ints
    places: Ints  # still to fill
    needs: Ints  # members still to find, for each required group
    room: Ints  # for further members, in each group of each candidate

    def only(self, which: Bools) -> "_Branches":
        return _Branches._make(part[which] for part in self)


def search_panels(
    venue: Venue, papers: Ints, candidates: Candidates, above: Ints | None
) -> BestPanels:
    """The best panel of each of these papers, which must each need a reviewer.

    Panels that score no more than a paper's entry in `above` do not count.
    """
    search = _BranchAndBound(venue, papers, candidates, above)
    branches, gave_up = search.roots(), np.zeros(len(papers), dtype=bool)
    for _ in range(_MOST_ROUNDS):
        if not len(branches.row):
            break
        branches = search.prune(search.dive(branches))
        gave_up |= tally(branches.row, len(papers)) > _MOST_BRANCHES
        branches = branches.only(~gave_up[branches.row])
    return search.found(gave_up | mask_of(branches.row, len(papers)))


class _BranchAndBound:
    """A row of candidates and dummies for each paper, best first, and its incumbent."""

    def __init__(
        self, venue: Venue, papers: Ints, candidates: Candidates, above: Ints | None
    ) -> None:
        self.venue, self.papers = venue, papers
        bounds = venue.panel_bounds
        listed, present = _merged([candidates.overall, *candidates.by_group])
        member = (bounds.table[listed.reviewers][..., None] == bounds.required).any(axis=2)
        parts = [(*listed, present, member), *_dummies(candidates, venue.widest_panel)]
        reviewers, scores, present, member = map(np.hstack, zip(*parts, strict=True))
        # Among panels of equal score, the objective prefers those with fewer dummies.
        objective = scores * (venue.widest_panel + 1) - (reviewers == NOBODY)
        order = np.argsort(np.where(present, -objective, -_NO_PANEL), axis=1, kind="stable")
        cells = np.arange(len(papers))[:, None], order[:, : present.sum(axis=1).max()]
        self.reviewers, self.scores, self.objective = (
            reviewers[cells],
            scores[cells],
            objective[cells],
        )
        self.present, self.member = present[cells], member[cells]
        self.groups = bounds.table[self.reviewers]
        self.best_objective = np.full(len(papers), _NO_PANEL)
        if above is not None:
            highest = -_NO_PANEL // (venue.widest_panel + 1)
            self.best_objective = np.clip(above, -highest, highest) * (venue.widest_panel + 1)
        self.best_taken = np.zeros_like(self.present)

    def roots(self) -> _Branches:
        """An empty panel for each paper."""
        bounds, rows = self.venue.panel_bounds, ints(np.arange(len(self.papers)))
        first_cell = self.papers[:, None] * bounds.size
        room = bounds.open_most(first_cell[..., None] + self.groups)
        room[self.groups == NO_GROUP] = UNLIMITED
        return _Branches(
            row=rows,
            taken=np.zeros_like(self.present),
            available=self.present & (room > 0).all(axis=2),
            objective=np.zeros_like(rows),
            places=self.venue.open_demands[self.papers],
            needs=bounds.open_least(first_cell + bounds.required),
            room=room,
        )

    def dive(self, branches: _Branches) -> _Branches:
        """Fill these panels greedily. Returns the branches that pass over each pick."""
        passed = [branches.only(branches.places == 0)]
        while len(branches.row) and len((branches := self.prune(branches)).row):
            pick = self._next_pick(branches)
            passed.append(self._passing(branches, pick))
            branches = self._taking(branches, pick)
            if (is_full := branches.places == 0).any():
                self._record(branches, is_full & (branches.needs <= 0).all(axis=1))
                branches = branches.only(~is_full)
        return _Branches(*map(np.concatenate, zip(*passed, strict=True)))

    def prune(self, branches: _Branches) -> _Branches:
        """The branches that could still beat their paper's best panel."""
        objective, member = self.objective[branches.row], self.member[branches.row]
        available, places = branches.available, branches.places
        possible = available.sum(axis=1) >= places
        bound = (objective * _first(available, places)).sum(axis=1)
        for group, needs in enumerate(np.maximum(branches.needs, 0).T):
            members = _first(available & member[:, :, group], needs)
            others = _first(available & ~members, places - needs)
            possible &= (members.sum(axis=1) == needs) & (needs <= places)
            bound = np.minimum(bound, (objective * (members | others)).sum(axis=1))
        return branches.only(
            possible & (branches.objective + bound > self.best_objective[branches.row])
        )

    def found(self, gave_up: Bools) -> BestPanels:
        """What the search came to."""
        impossible = ~self.best_taken.any(axis=1)
        unlisted = (self.best_taken & (self.reviewers == NOBODY)).any(axis=1)
        rows, columns = np.nonzero(self.best_taken)
        slots = np.cumsum(self.best_taken, axis=1)[rows, columns] - 1
        shape = len(self.papers), self.venue.widest_panel
        panels = Ranked(np.full(shape, NOBODY, dtype=np.int64), np.zeros(shape, dtype=np.int64))
        panels.reviewers[rows, slots] = self.reviewers[rows, columns]
        panels.scores[rows, slots] = self.scores[rows, columns]
        ended = ~gave_up
        return BestPanels(
            panels, ended & ~impossible & ~unlisted, ended & impossible, ended & unlisted
        )

    def _next_pick(self, branches: _Branches) -> Ints:
        """The best candidate from a group that is still short, or else the best of all."""
        short = branches.needs > 0
        in_need = short.any(axis=1, keepdims=True)
        helps = (self.member[branches.row] & short[:, None, :]).any(axis=2)
        return ints(np.argmax(branches.available & (helps | ~in_need), axis=1))

    def _passing(self, branches: _Branches, pick: Ints) -> _Branches:
        """A panel that passes over the pick has no use for a weaker reviewer of her groups."""
        alike = np.ones_like(branches.available)
        for table in (self.groups, self.member):
            alike &= (table[branches.row] == table[branches.row, pick][:, None]).all(axis=2)
        return branches._replace(available=branches.available & ~alike)

    def _taking(self, branches: _Branches, pick: Ints) -> _Branches:
        rows, room = branches.row, branches.room.copy()
        picked = np.arange(self.present.shape[1]) == pick[:, None]
        groups = self.groups[rows]
        for group in self.groups[rows, pick].T:
            room -= groups == group[:, None, None]
        return _Branches(
            row=rows,
            taken=branches.taken | picked,
            available=branches.available & ~picked & (room > 0).all(axis=2),
            objective=branches.objective + self.objective[rows, pick],
            places=branches.places - 1,
            needs=branches.needs - self.member[rows, pick],
            room=room,
        )

    def _record(self, branches: _Branches, finished: Bools) -> None:
        better = finished & (branches.objective > self.best_objective[branches.row])
        np.maximum.at(self.best_objective, branches.row[better], branches.objective[better])
        best = where(better & (branches.objective == self.best_objective[branches.row]))
        self.best_taken[branches.row[best]] = branches.taken[best]


def _merged(lists: list[Ranked]) -> tuple[Ranked, Bools]:
    """The lists side by side, with a mask that has each reviewer once."""
    reviewers, scores = map(np.hstack, zip(*lists, strict=True))
    order = np.argsort(reviewers, axis=1, kind="stable")
    new = np.diff(np.take_along_axis(reviewers, order, axis=1), axis=1, prepend=NOBODY) != 0
    present = np.zeros_like(new)
    np.put_along_axis(present, order, new, axis=1)
    return Ranked(reviewers, scores), present


def _dummies(candidates: Candidates, count: int) -> list[tuple[Ints, Ints, Bools, Bools]]:
    """Columns of reviewers, scores, presence and required groups, for those whom no list has.

    One kind is in no required group. The other is in each whose list has not run out.
    """
    overall, by_group = candidates
    rows = len(overall.reviewers)
    more, most = overall.reviewers[:, -1] != NOBODY, overall.scores[:, -1]
    kinds = [(most, more, np.zeros((rows, len(by_group)), dtype=bool))]
    if by_group:
        more_in = np.column_stack([own.reviewers[:, -1] != NOBODY for own in by_group])
        last_in = np.column_stack([own.scores[:, -1] for own in by_group])
        most_in = np.where(more_in, last_in, last_in.min()).max(axis=1)
        kinds.append((np.minimum(most, most_in), more & more_in.any(axis=1), more_in))
    nobody = np.full((rows, 1), NOBODY)
    return [
        (nobody, score[:, None], exists[:, None], of[:, None]) for score, exists, of in kinds
    ] * count


def _first(cells: Bools, count: Ints) -> Bools:
    """The first `count` true cells of each row."""
    return cells & (np.cumsum(cells, axis=1, dtype=np.int32) <= count[:, None])
