"""The CP-SAT model of a blocking deviation: a Boolean for each member, leaving paper and pair.

Allowed zeros get no Boolean. A paper has one count of them instead, bounded by the members and
the room that are left. That is a relaxation, so INFEASIBLE is still a proof.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from cobra_matcher.model.arrays import Groups, Ints, ints, union, where
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.optim.clock import Clock
from cobra_matcher.stability.scope import Scope
from cobra_matcher.stability.thresholds import UNBOUNDED, Thresholds


class Program:
    """The model of one question. `overflows` is set when its sums do not fit in 64 bits."""

    def __init__(self, rankings: Rankings, bars: Thresholds, scope: Scope, clock: Clock) -> None:
        self._rankings, self._bars, self._scope, self._clock = rankings, bars, scope, clock
        self._model, self._solver = cp_model.CpModel(), cp_model.CpSolver()
        self._members = {r: self._model.new_bool_var("") for r in where(scope.people).tolist()}
        self._leaves: dict[int, IntVar] = {}
        self._reviews: list[IntVar] = []
        self._zeros: dict[int, IntVar] = {}
        self._totals: dict[int, LinearExpr] = {}
        self._greatest_totals: dict[int, int] = {}  # in size, whatever their sign
        self.overflows = False
        started = clock.left()
        self._add_papers()
        self._add_members()
        self._add_zeros()
        self._add_tied_gains()
        if rankings.venue.rules.panel:
            self._add_panel_rules()
        if rankings.venue.rules.no_mutual:
            self._add_no_mutual()
        # Loading the model into the solver takes about as long again, and cannot be cut short.
        self._loading = started - clock.left()

    def seek_size(self, more_than: int) -> None:
        """Ask for the most members."""
        size = LinearExpr.sum(list(self._members.values()))
        self._model.add(size > more_than)
        self._model.maximize(size)

    def seek_gain(self, *, first_only: bool) -> None:
        """Ask for the greatest total gain. That leads the LP to coalitions, and to large ones."""
        bars = self._bars.to_beat.tolist()
        gains = [self._totals[p] - bars[p] * leaves for p, leaves in self._leaves.items()]
        self._model.maximize(LinearExpr.sum(gains))
        self._solver.parameters.stop_after_first_solution = first_only

    def solve(self, effort: float, with_lp: bool) -> cp_model.CpSolverStatus:
        """Search for `effort` deterministic seconds, on one thread so that it is repeatable."""
        self._clock.check(self._loading)
        settings = self._solver.parameters
        settings.num_workers = 1
        settings.random_seed = self._rankings.seed % (1 << 31)
        settings.max_deterministic_time = effort
        settings.max_time_in_seconds = max(self._clock.left(), 0.0)
        settings.catch_sigint_signal = False
        # Peeling has done what presolve would, and faster.
        settings.cp_model_presolve = False
        settings.cp_model_probing_level = settings.symmetry_level = 0
        settings.linearization_level = 2 if with_lp else 0
        # Python hears Ctrl-C only on the main thread, so that one must stay free.
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(self._solver.solve, self._model)
            try:
                status = running.result()
            finally:
                while not running.done():
                    self._solver.stop_search()
        if status == cp_model.MODEL_INVALID:
            raise AssertionError(f"{self._model.validate()}. Please report this bug.")
        return status

    def solution(self) -> tuple[Ints, Ints]:
        """The leaving papers and their listed pairs."""
        value = self._solver.boolean_value
        taken = np.array([value(review) for review in self._reviews], dtype=bool)
        return ints([p for p, y in self._leaves.items() if value(y)]), self._scope.pairs[taken]

    def _add_papers(self) -> None:
        venue, pairs = self._rankings.venue, self._scope.pairs
        scores = Groups(venue.split(pairs)[0], venue.scores.of(pairs), len(venue.papers))
        for paper in self._scope.papers.tolist():
            self._clock.check()
            self._add_paper(paper, scores[paper].tolist())
        self._model.add_bool_or(list(self._leaves.values()))

    def _add_paper(self, paper: int, scores: list[int]) -> None:
        """A paper that leaves takes its authors, and gets a full panel that beats its bar."""
        venue, model = self._rankings.venue, self._model
        leaves = self._leaves[paper] = model.new_bool_var("")
        reviews = [model.new_bool_var("") for _ in scores]
        self._reviews += reviews
        panel_size, demand = LinearExpr.sum(reviews), int(venue.open_demands[paper])
        if self._scope.padded[paper]:
            self._zeros[paper] = model.new_int_var(0, demand, "")
            panel_size = panel_size + self._zeros[paper]
        model.add(panel_size == demand * leaves)
        model.add_bool_and([~review for review in reviews]).only_enforce_if(~leaves)
        authors = [self._members[author] for author in venue.authors_of[paper].tolist()]
        model.add_bool_and(authors).only_enforce_if(leaves)
        self._totals[paper] = LinearExpr.weighted_sum(reviews, scores)
        self._greatest_totals[paper] = sum(map(abs, scores))
        if not self._bars.tied[paper]:
            model.add(self._totals[paper] >= (int(self._bars.to_beat[paper]) + 1) * leaves)

    def _add_members(self) -> None:
        """A member has a leaving paper. Only members review, each within her maximum."""
        venue, model = self._rankings.venue, self._model
        reviewers = venue.split(self._scope.pairs)[1]
        listed = Groups(reviewers, ints(np.arange(len(reviewers))), len(venue.reviewers))
        for person, member in self._members.items():
            self._clock.check()
            own = [self._leaves[p] for p in venue.papers_of[person].tolist() if p in self._leaves]
            model.add_bool_or([*own, ~member])
            reviews = [self._reviews[i] for i in listed[person].tolist()]
            model.add_bool_and([~review for review in reviews]).only_enforce_if(~member)
            if len(reviews) > venue.open_maximums[person]:
                model.add(LinearExpr.sum(reviews) <= int(venue.open_maximums[person]) * member)

    def _add_zeros(self) -> None:
        """Unlisted zeros need room, and members whom their paper has in no other way."""
        if not self._zeros:
            return
        venue, model = self._rankings.venue, self._model
        members, papers = list(self._members.values()), ints(list(self._zeros))
        size = model.new_int_var(0, len(members), "")
        model.add(size == LinearExpr.sum(members))
        room = LinearExpr.weighted_sum(members, venue.open_maximums[self._scope.people].tolist())
        model.add(LinearExpr.sum([*self._reviews, *self._zeros.values()]) <= room)
        # Pairs with a negative score may be missing here, which only loosens the bound.
        others = venue.by_paper(union(venue.closed, self._scope.pairs))
        for paper in papers.tolist():
            self._clock.check()
            taken = [self._members[r] for r in others[paper].tolist() if r in self._members]
            model.add(self._zeros[paper] + LinearExpr.sum(taken) <= size)

    def _add_tied_gains(self) -> None:
        venue = self._rankings.venue
        tied = self._scope.papers[self._bars.tied[self._scope.papers]]
        for author in union(venue.authors_of.of(tied)[1]).tolist():
            self._clock.check()
            self._add_gain_on_the_sum(author)

    def _add_gain_on_the_sum(self, author: int) -> None:
        """Over her leaving papers, gain / |old| must pass α − 1, which is `rise / per`."""
        venue, bars, model = self._rankings.venue, self._bars, self._model
        rise, per = (0, 1) if bars.alpha == UNBOUNDED else (bars.alpha - 1).as_integer_ratio()
        papers = [p for p in venue.papers_of[author].tolist() if p in self._leaves]
        leaves, old_scores = [self._leaves[p] for p in papers], bars.old[papers].tolist()
        given_up = (bars.old[papers] - venue.forced_scores[papers]).tolist()
        greatest = sum(self._greatest_totals[p] for p in papers)
        greatest += sum(map(abs, old_scores + given_up))
        if max(rise, per) * max(greatest, 1) >= 1 << 60:
            self.overflows = True
            return
        old = LinearExpr.weighted_sum(leaves, old_scores)
        new = LinearExpr.sum([self._totals[p] for p in papers])
        gain, member = new - LinearExpr.weighted_sum(leaves, given_up), self._members[author]
        model.add(gain >= 1).only_enforce_if(member)
        for sign in (1, -1):
            surplus = per * gain + sign * rise * old
            model.add(surplus >= int(not bars.or_equal)).only_enforce_if(member)
        if bars.alpha == UNBOUNDED:
            model.add(old == 0).only_enforce_if(member)

    def _add_panel_rules(self) -> None:
        """Unlisted zeros may belong to any group that a panel needs, and to no other."""
        bounds = self._rankings.venue.panel_bounds
        positions, cell_of = bounds.cells(self._scope.pairs)
        cells = union(cell_of, bounds.required_cells(self._scope.papers))
        listed = Groups(ints(np.searchsorted(cells, cell_of)), positions, len(cells))
        least, most = bounds.open_least(cells), bounds.open_most(cells)
        for i in where((least > 0) | (listed.sizes > most)).tolist():
            self._clock.check()
            paper = int(cells[i]) // bounds.size
            members = LinearExpr.sum([self._reviews[at] for at in listed[i].tolist()])
            if listed.sizes[i] > most[i]:
                self._model.add(members <= int(most[i]) * self._leaves[paper])
            if least[i]:
                zeros = self._zeros.get(paper, 0)
                self._model.add(members + zeros >= int(least[i]) * self._leaves[paper])

    def _add_no_mutual(self) -> None:
        """Two people who could review each other get a Boolean for which of them may."""
        first_reviews: dict[tuple[int, int], IntVar] = {}
        links = self._rankings.venue.mutual_links(self._scope.pairs)
        for position, reviewer, author in zip(*(part.tolist() for part in links), strict=True):
            self._clock.check()
            couple = min(reviewer, author), max(reviewer, author)
            if couple not in first_reviews:
                first_reviews[couple] = self._model.new_bool_var("")
            may = first_reviews[couple] if reviewer < author else ~first_reviews[couple]
            self._model.add_implication(self._reviews[position], may)
