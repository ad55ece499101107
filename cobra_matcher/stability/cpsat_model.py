"""The CP-SAT model of a blocking coalition: a Boolean for each member, leaving paper and pair.

Allowed zeros get no Boolean at first. A paper has one count of them instead, bounded by the members
and the room that are left. That is a relaxation, so infeasibility is still a proof. Where a maximum
flow cannot turn the counts into valid panels, those papers' zeros are listed and it solves again.
"""

import numpy as np

from cobra_matcher.model.arrays import Groups, Ints, ints, mask_of, union, where
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock
from cobra_matcher.optim.cpsat import (
    LARGEST_SUM,
    CpModel,
    CpResult,
    IntVar,
    LinearExpr,
    one_way_arcs,
    solve,
)
from cobra_matcher.optim.flows import max_b_matching
from cobra_matcher.stability.certificate import UNKNOWN, Answer, recheck, with_forced
from cobra_matcher.stability.parameters import DECISION
from cobra_matcher.stability.peeling import Remains, Scope, scope_of, zero_pairs
from cobra_matcher.stability.thresholds import UNBOUNDED, Thresholds


def cpsat_coalition(
    rankings: Rankings,
    thresholds: Thresholds,
    remains: Remains,
    clock: Clock,
    effort: float,
    *,
    with_lp: bool = False,
    by_gain: bool = False,
    larger_than: int | None = None,
) -> Answer:
    """Does a coalition gain more than `thresholds.alpha`? With `larger_than`, find the largest.

    `by_gain` steers by the total gain instead, so it proves no coalition the largest.
    """
    venue = rankings.venue
    most = min(DECISION.cpsat_most_pairs, effort * DECISION.cpsat_pairs_per_effort)
    scope = scope_of(rankings, thresholds, remains, clock, most)
    if scope and venue.rules:  # a mere count of zeros is blind to the rules
        scope = scope.listing_zeros(rankings, where(scope.padded), most) or scope
    while scope:
        model = _CoalitionModel(rankings, thresholds, scope, clock)
        if model.overflows:
            break
        if larger_than is not None:
            model.maximise_size(larger_than)
        if by_gain:
            model.maximise_gain()
        result = model.solve(effort, with_lp=with_lp, first_only=by_gain and larger_than is None)
        if not result.found:
            if result.proven:
                return Answer(None, True)
            clock.check(DECISION.least_seconds)
            break
        leaving, chosen = model.solution(result)
        chosen, short = _pad(rankings, leaving, chosen)
        faulty = short if len(short) else _breaking_rules(venue, leaving, chosen)
        faulty = faulty[scope.padded[faulty]]
        if not len(faulty):
            largest = larger_than is not None and not by_gain and result.proven
            return Answer(recheck(venue, thresholds.old, leaving, chosen), largest)
        # The count of zeros promised too much for these papers, so list their zeros after all.
        scope = scope.listing_zeros(rankings, faulty, most)
    return UNKNOWN


def _pad(rankings: Rankings, leaving: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """Complete the panels with zeros. Also returns the papers that compete for too few."""
    venue = rankings.venue
    needs = (venue.open_demands - venue.panel_sizes(chosen)) * mask_of(leaving, len(venue.papers))
    if not needs.any():
        return chosen, ints()
    members = mask_of(venue.authors_of.of(leaving)[1], len(venue.reviewers))
    room, needy = venue.open_maximums - venue.loads(chosen), where(needs > 0)
    zeros = zero_pairs(
        rankings, needy, members & (room > 0), DECISION.cpsat_most_pairs // len(needy)
    )
    cut = max_b_matching(needs, room, *venue.split(zeros))
    return union(chosen, zeros[cut.chosen]), where(cut.short)


def _breaking_rules(venue: Venue, leaving: Ints, chosen: Ints) -> Ints:
    """The papers whose panels have a part in a broken rule."""
    papers = [ints()]
    if venue.rules.panel:
        cells, _ = venue.panel_bounds.broken(with_forced(venue, leaving, chosen), leaving)
        papers.append(cells // venue.panel_bounds.size)
    if venue.rules.no_mutual:
        papers.append(venue.split(chosen[venue.mutual_links(chosen)[0]])[0])
    return union(*papers)


class _CoalitionModel:
    """The model for one α. `overflows` is set when its sums do not fit in 64 bits."""

    def __init__(
        self, rankings: Rankings, thresholds: Thresholds, scope: Scope, clock: Clock
    ) -> None:
        self._rankings, self._thresholds, self._scope, self._clock = (
            rankings,
            thresholds,
            scope,
            clock,
        )
        self._model = CpModel()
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

    def maximise_size(self, more_than: int) -> None:
        """Ask for the most members."""
        size = LinearExpr.sum(list(self._members.values()))
        self._model.add(size > more_than)
        self._model.maximize(size)

    def maximise_gain(self) -> None:
        """Ask for the greatest total gain. That leads the LP to coalitions, and to large ones."""
        to_beat = self._thresholds.to_beat.tolist()
        gains = [self._totals[p] - to_beat[p] * leaves for p, leaves in self._leaves.items()]
        self._model.maximize(LinearExpr.sum(gains))

    def solve(self, effort: float, *, with_lp: bool, first_only: bool) -> CpResult:
        """Search for `effort` deterministic seconds."""
        self._clock.check(self._loading)
        return solve(
            self._model,
            effort,
            clock=self._clock,
            seed=self._rankings.seed,
            with_lp=with_lp,
            presolve=False,  # peeling has done what it would, and faster
            first_only=first_only,
        )

    def solution(self, result: CpResult) -> tuple[Ints, Ints]:
        """The leaving papers and their listed pairs."""
        leaving, taken = result.values(self._leaves.values()), result.values(self._reviews)
        return self._scope.papers[leaving], self._scope.pairs[taken]

    def _add_papers(self) -> None:
        venue, pairs = self._rankings.venue, self._scope.pairs
        scores = Groups(venue.split(pairs)[0], venue.scores.of(pairs), len(venue.papers))
        for paper in self._scope.papers.tolist():
            self._clock.check()
            self._add_paper(paper, scores[paper].tolist())
        self._model.add_bool_or(list(self._leaves.values()))

    def _add_paper(self, paper: int, scores: list[int]) -> None:
        """A paper that leaves takes its authors, and gets a full panel that beats its threshold."""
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
        if not self._thresholds.tied[paper]:
            model.add(self._totals[paper] >= (int(self._thresholds.to_beat[paper]) + 1) * leaves)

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
        tied = self._scope.papers[self._thresholds.tied[self._scope.papers]]
        for author in union(venue.authors_of.of(tied)[1]).tolist():
            self._clock.check()
            self._add_gain_on_the_sum(author)

    def _add_gain_on_the_sum(self, author: int) -> None:
        """Over her leaving papers, gain / |old| must pass α − 1, which is `rise / per`."""
        venue, thresholds, model = self._rankings.venue, self._thresholds, self._model
        rise, per = (
            (0, 1) if thresholds.alpha == UNBOUNDED else (thresholds.alpha - 1).as_integer_ratio()
        )
        papers = [p for p in venue.papers_of[author].tolist() if p in self._leaves]
        leaves, old_scores = [self._leaves[p] for p in papers], thresholds.old[papers].tolist()
        given_up = (thresholds.old[papers] - venue.forced_scores[papers]).tolist()
        greatest = sum(self._greatest_totals[p] for p in papers)
        greatest += sum(map(abs, old_scores + given_up))
        if max(rise, per) * max(greatest, 1) >= LARGEST_SUM // 4:
            self.overflows = True
            return
        old = LinearExpr.weighted_sum(leaves, old_scores)
        new = LinearExpr.sum([self._totals[p] for p in papers])
        gain, member = new - LinearExpr.weighted_sum(leaves, given_up), self._members[author]
        model.add(gain >= 1).only_enforce_if(member)
        for sign in (1, -1):
            surplus = per * gain + sign * rise * old
            model.add(surplus >= int(not thresholds.or_equal)).only_enforce_if(member)
        if thresholds.alpha == UNBOUNDED:
            model.add(old == 0).only_enforce_if(member)

    def _add_panel_rules(self) -> None:
        """Unlisted zeros may belong to any group that a panel needs, and to no other."""
        bounds = self._rankings.venue.panel_bounds
        cells, listed = bounds.by_cell(self._scope.pairs, self._scope.papers)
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
        positions, reviewers, authors = self._rankings.venue.mutual_links(self._scope.pairs)
        arcs = one_way_arcs(self._model, reviewers, authors)
        for position, may_review in zip(positions.tolist(), arcs, strict=True):
            self._clock.check()
            self._model.add_implication(self._reviews[position], may_review)
