"""The search under rules: relax, dive, fix by reduced cost, and prove how near the result is.

Keeping the most pairs comes before the total. A big-M reward for each kept pair gives that order.
"""

from functools import cached_property, partial

import numpy as np

from cobra_matcher.assignment.column_generation import Basis, FlowOptimum, Objective
from cobra_matcher.assignment.side_constraints.dive import Dive
from cobra_matcher.assignment.side_constraints.infeasibility import (
    check_groups,
    farkas_error,
    find_any,
)
from cobra_matcher.assignment.side_constraints.linear_program import (
    Duals,
    LinearProgram,
    generate,
    proves_infeasible,
)
from cobra_matcher.assignment.side_constraints.parameters import RELAXATION
from cobra_matcher.assignment.side_constraints.reduced_cost_fixing import BoundedAssignment, improve
from cobra_matcher.model.arrays import Ints, contains, ints, union, where
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.validity import breaches
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock

_MOST_REWARD = 1 << 50


class ConstrainedSearch:
    """One venue's search, from the `plain` flow that ignores the rules.

    If `start` is a valid assignment, the result is no worse. A `clock` ends a search that has
    found none, and a `rough` one leaves out CP-SAT's improvement. A `basis` saves time.
    """

    def __init__(
        self,
        rankings: Rankings,
        plain: FlowOptimum,
        start: Ints,
        kept: Ints,
        clock: Clock | None,
        rough: bool,
        basis: Basis | None = None,
    ) -> None:
        check_groups(rankings.venue)
        self._clock, self._rough = clock, rough
        self._rankings, self._venue, self._kept = rankings, rankings.venue, kept
        self._start = union(start) if _is_valid(self._venue, start) else None
        likely = basis.listed if basis else rule_columns(rankings, plain.prices, kept)
        listed = union(plain.pairs, start, kept, likely)
        self._program = LinearProgram(self._venue, listed)
        if basis:
            self._program.resume(basis)
        elif not len(kept):
            self._program.start_at(plain)
        self._top_score = int(np.abs(self._venue.scores.of(listed)).max(initial=1))
        self.prices = plain.prices  # of the reviewers' loads, in the last program

    @property
    def listed(self) -> Ints:
        """The pairs that were weighed."""
        return self._program.rows.listed

    def best_total(self) -> BoundedAssignment:
        """The best total."""
        return self._maximise(Objective(), self._start)

    def keeping(self) -> tuple[BoundedAssignment, bool]:
        """The most kept pairs and then the best total, and whether it is proven the most."""
        counting = Objective(scored=False, kept=self._kept, reward=1)
        count = partial(counting.total, self._venue)
        objective = Objective(kept=self._kept, reward=RELAXATION.big_m * self._top_score)
        found = self._maximise(objective, self._start)
        most = BoundedAssignment(found.pairs, len(self._kept))
        if count(found.pairs) < most.ceiling:
            most = self._maximise(counting, found.pairs)
        # A reward is known to outweigh the scores only once it has kept as many as counting did.
        while count(found.pairs) < count(most.pairs):
            if objective.reward * RELAXATION.big_m > _MOST_REWARD:
                found = BoundedAssignment(most.pairs, found.ceiling)
            else:
                objective = Objective(kept=self._kept, reward=objective.reward * RELAXATION.big_m)
                found = self._maximise(objective, most.pairs)
        self._price_around(found.pairs[contains(self._kept, found.pairs)])
        ceiling = found.ceiling - objective.reward * count(found.pairs)
        return BoundedAssignment(found.pairs, ceiling), count(found.pairs) == most.ceiling

    def _maximise(self, objective: Objective, known: Ints | None) -> BoundedAssignment:
        """Relax, dive and improve, but stop as soon as an assignment reaches the ceiling."""
        total = partial(objective.total, self._venue)
        duals = self._relax(objective, feasible=known is not None)
        self.prices, ceiling = duals.of_loads // duals.scale, duals.ceiling // duals.scale
        if known is not None and self._is_best(objective, known, ceiling):
            return BoundedAssignment(known, total(known))
        dive = Dive(self._rankings, self._program)
        valid = [pairs for pairs in (dive.run(), known) if pairs is not None]
        valid = valid or [find_any(self._rankings, self.listed, dive.blamed_papers, self._clock)]
        pairs = max(valid, key=total)
        if self._is_best(objective, pairs, ceiling):
            return BoundedAssignment(pairs, total(pairs))
        if self._rough:
            return BoundedAssignment(pairs, ceiling)
        found = improve(self._venue, objective, pairs, duals)
        self._program.add_pairs(found.pairs)
        if self._is_best(objective, found.pairs, found.ceiling):
            return BoundedAssignment(found.pairs, total(found.pairs))
        return found

    def _relax(self, objective: Objective, *, feasible: bool) -> Duals:
        """The duals of a solution with no row short, if the penalty can be raised far enough.

        Unless the venue is known to be `feasible`, a short row starts phase one, for a proof.
        """
        program, unit = self._program, self._top_score if objective.scored else 1
        for raises in range(1, RELAXATION.penalty_raises + 1):
            penalty = (unit + objective.reward) * RELAXATION.big_m**raises
            program.set_objective(objective, unit, penalty)
            duals = generate(self._rankings, program)
            if not len(program.short):
                break
            if not feasible:
                program.set_objective(Objective(scored=False), 1, 1)
                if proves_infeasible(program, phase_one := generate(self._rankings, program)):
                    raise farkas_error(program.rows, phase_one)
                feasible = True
        return duals

    def _is_best(self, objective: Objective, pairs: Ints, ceiling: int) -> bool:
        """Whether no multiple of the gains' common factor lies between these pairs and this."""
        gap = ceiling - objective.total(self._venue, pairs)
        if gap <= 0 or gap >= self._top_score or not objective.scored:
            return gap <= 0
        return gap < int(np.gcd(self._common_factor, objective.reward))

    @cached_property
    def _common_factor(self) -> int:
        """Of all scores, listed or not."""
        factor, venue = 0, self._venue
        for _, _, scores in venue.scores.blocks(self._rankings.papers, venue.by_paper(ints())):
            factor = int(np.gcd.reduce(scores, axis=None, initial=factor))
            if factor == 1:
                break
        return factor

    def _price_around(self, held: Ints) -> None:
        """Set the prices to those of the scores alone, with these pairs held in place."""
        program = self._program
        program.fix(where(contains(held, program.rows.pairs)))
        program.set_objective(Objective(), self._top_score, RELAXATION.big_m * self._top_score)
        solved = program.solve()
        self.prices = ints(np.rint(program.duals[program.rows.loads]) * solved)


def _is_valid(venue: Venue, pairs: Ints) -> bool:
    whole = len(pairs) == venue.open_demands.sum()
    return bool(whole) and not breaches(venue, union(pairs, venue.forced))


def rule_columns(rankings: Rankings, prices: Ints, kept: Ints) -> Ints:
    """The papers' best reviewers at these prices, and their best of each group that they need."""
    venue, bounds = rankings.venue, rankings.venue.panel_bounds
    papers, able = where(venue.open_demands > venue.panel_sizes(kept)), venue.open_maximums > 0
    best = [rankings.best(papers, venue.widest_panel + RELAXATION.spare_columns, able, prices)]
    for group in bounds.required:
        members = able & bounds.members(group)
        needed = min(int(bounds.least[group]), venue.widest_panel)
        best.append(rankings.best(papers, needed + RELAXATION.spare_members, members, prices))
    return union(*(rankings.keys(papers, ranked.reviewers) for ranked in best))
