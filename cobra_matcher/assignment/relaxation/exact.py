"""The CP-SAT model of what gives way, solved for one aim of `Cost` after another."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cobra_matcher.assignment.mutual import mutual_pairs
from cobra_matcher.assignment.side_constraints.parameters import GIVING_WAY
from cobra_matcher.model.arrays import Groups, Ints, contains, ints, where
from cobra_matcher.model.shortfall import Cost
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.cpsat import CpModel, IntVar, LinearExpr, solve


class ShortfallModel:
    """Panels for some `papers`, from their sorted `pairs`. `aims` has the fields of `Cost`.

    The reviewers are to give from `least` to `most` of these pairs. No paper gets fewer than its
    entry in `sizes`.
    """

    def __init__(
        self, venue: Venue, papers: Ints, pairs: Ints, loads: tuple[Ints, Ints], sizes: Ints
    ) -> None:
        self._venue, self._pairs, self._model = venue, pairs, CpModel()
        self._taken = [self._model.new_bool_var("") for _ in pairs]
        self._terms: dict[str, list[LinearExpr | int]] = {aim: [] for aim in Cost._fields}
        self._breaks: dict[int, IntVar] = defaultdict(lambda: self._model.new_bool_var(""))
        every, (owners, reviewers) = ints(np.arange(len(pairs))), venue.split(pairs)
        self._panels = Groups(owners, every, len(venue.papers))
        for paper in papers.tolist():
            demand = int(venue.open_demands[paper])
            self._count(self._panels[paper], demand, demand, "missing")
            self._model.add(self._sum(self._panels[paper]) >= int(sizes[paper]))
        workloads, (least, most) = Groups(reviewers, every, len(venue.reviewers)), loads
        for reviewer in where((least > 0) | (workloads.sizes > most)).tolist():
            self._count(workloads[reviewer], int(least[reviewer]), int(most[reviewer]), "idle")
        self._add_panel_rules(papers)
        if venue.rules.no_mutual:
            self._add_no_mutual()
        self._terms["breaking"] = list(self._breaks.values())
        self.aims = {aim: LinearExpr.sum(terms) for aim, terms in self._terms.items()}

    def loss(self, gains: Ints) -> LinearExpr:
        """The aim of the greatest total of these gains, which are rounded if they are large."""
        step = max(1, int(np.abs(gains).max(initial=0)) >> 30)
        return LinearExpr.weighted_sum(self._taken, (-gains // step).tolist())

    def minimise(
        self, aims: Sequence[LinearExpr], start: Ints, *, only_proven: bool = False
    ) -> tuple[Ints, list[int]]:
        """The best pairs found from a solution to `start` at, and the aims that are proven."""
        proven: list[int] = []
        for number, aim in enumerate(aims):
            self._model.clear_hints()  # type: ignore[no-untyped-call]
            for taken, hint in zip(self._taken, contains(start, self._pairs).tolist(), strict=True):
                self._model.add_hint(taken, hint)
            self._model.minimize(aim)
            result = solve(self._model, GIVING_WAY.effort)
            if not result.found:
                break
            start, reached = self._pairs[result.values(self._taken)], result.value(aim)
            self._model.add(aim <= reached)
            if result.proven and len(proven) == number:
                proven.append(reached)
            elif only_proven:
                break
        return start, proven

    def _sum(self, positions: Ints) -> LinearExpr:
        return LinearExpr.sum([self._taken[at] for at in positions.tolist()])

    def _count(self, positions: Ints, least: int, most: int, aim: str) -> None:
        """Bound a count. Below `least` it adds to the aim, if demands may give way."""
        self._model.add(self._sum(positions) <= most)
        if "demands" not in self._venue.relax:
            self._model.add(self._sum(positions) >= least)
        elif least > 0:
            certain = max(least - len(positions), 0)
            levels = [self._model.new_bool_var("") for _ in range(certain, least)]
            self._model.add(self._sum(positions) + sum(levels) >= least - certain)
            squares = LinearExpr.weighted_sum(levels, range(2 * certain + 1, 2 * least, 2))
            self._terms[aim] += [certain, *levels]
            self._terms[f"{aim}_squares"] += [certain**2, squares]

    def _excess(self, paper: int, most: int) -> IntVar | int:
        """By how much a paper breaks one bound."""
        if "rules" not in self._venue.relax:
            return 0
        excess = self._model.new_int_var(0, most, "")
        self._model.add(excess <= most * self._breaks[paper])
        self._terms["excess"].append(excess)
        return excess

    def _add_panel_rules(self, papers: Ints) -> None:
        venue, model, bounds = self._venue, self._model, self._venue.panel_bounds
        cells, inside = bounds.by_cell(self._pairs, papers)
        least, most = bounds.open_least(cells), bounds.open_most(cells)
        for at in where((least > 0) | (inside.sizes > most)).tolist():
            paper, members = int(cells[at]) // bounds.size, self._sum(inside[at])
            excess = self._excess(paper, int(venue.open_demands[paper]))
            model.add(members - excess <= int(most[at]))
            if not least[at]:
                continue
            enough = model.add(members + excess >= int(least[at]))
            if "demands" in venue.relax:  # a panel that is too small needs only to have no others
                small = model.new_bool_var("")
                enough.only_enforce_if(~small)
                model.add(members + excess >= self._sum(self._panels[paper])).only_enforce_if(small)

    def _add_no_mutual(self) -> None:
        venue, pairs, taken = self._venue, self._pairs, self._taken
        one, other = mutual_pairs(venue, pairs)
        closed, owners = where(contains(venue.closed, pairs)), venue.split(pairs)[0].tolist()
        involved = np.unique(np.concatenate([one, other, closed])).tolist()
        is_mutual = {at: self._excess(owners[at], 1) for at in involved}
        for at in closed.tolist():
            self._model.add(taken[at] <= is_mutual[at])
        for first, second in zip(one.tolist(), other.tolist(), strict=True):
            for at in (first, second):
                self._model.add(taken[first] + taken[second] <= 1 + is_mutual[at])
