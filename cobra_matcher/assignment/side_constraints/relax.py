"""Solve the linear program over all rows and pairs, or prove that it has no solution."""

from cobra_matcher.assignment.column_generation import Objective
from cobra_matcher.assignment.side_constraints.impossible import priced_out
from cobra_matcher.assignment.side_constraints.pricing import Prices
from cobra_matcher.assignment.side_constraints.program import MANY_SPLIT, Program
from cobra_matcher.model.rankings import Rankings

HEAVY = 64  # rewards and penalties start at this many top scores, and grow by this factor
_RAISES = 4
_PRICING_EVERY = 3  # rounds, while rows are still being added
_NEAR, _ROUGHLY = 5e-5, 5e-3  # how far the ceiling may be above the program, as a share


def relax(
    rankings: Rankings, program: Program, aim: Objective, unit: int, *, feasible: bool
) -> Prices:
    """The prices of a solution with no row short, if the penalty can be raised far enough.

    Unless the venue is known to be `feasible`, a short row starts the search for a proof.
    """
    for raises in range(1, _RAISES + 1):
        program.aim_at(aim, unit, (unit + aim.reward) * HEAVY**raises)
        prices = _settle(rankings, program)
        if not len(program.short):
            break
        if not feasible:
            program.aim_at(Objective(scored=False), 1, 1)
            if _proves_impossible(program, bare := _settle(rankings, program)):
                raise priced_out(program.rows, bare)
            feasible = True
    return prices


def _settle(rankings: Rankings, program: Program) -> Prices:
    """Solve, add the broken rows and the offered pairs, and repeat."""
    rounds = 0
    while True:
        program.solve()
        broken, rounds = program.add_broken_rows(), rounds + 1
        if broken and rounds % _PRICING_EVERY and not program.laborious:
            continue
        prices = Prices(rankings, program)
        if not broken and not len(prices.offers.pairs):
            return prices
        if _proves_impossible(program, prices) or _near_enough(program, prices, broken):
            return prices
        program.add_pairs(prices.offers.pairs)


def _proves_impossible(program: Program, prices: Prices) -> bool:
    """With no gains, every valid assignment gains 0, so a lower ceiling proves there is none."""
    return program.aim.gains_nothing and prices.ceiling < 0


def _near_enough(program: Program, prices: Prices, broken: int) -> bool:
    """Whether the last rounds can be spared, as the result will not be exact anyway."""
    if len(program.short) or len(program.split) < MANY_SPLIT:
        return False
    if 10 * broken > len(program.split) and not program.laborious:
        return False
    gains = program.aim.gains(program.venue, program.rows.pairs)
    scores = program.venue.scores.of(program.rows.pairs) * program.aim.scored
    gap = prices.ceiling / prices.fine - float(program.shares @ gains)
    return gap <= (_ROUGHLY if program.laborious else _NEAR) * abs(float(program.shares @ scores))
