"""Ask CP-SAT for a coalition among what peeling leaves, or for a proof that there is none."""

from cobra_matcher.assignment.maximum import fill
from cobra_matcher.model.arrays import Ints, ints, mask_of, union, where
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock
from cobra_matcher.stability.certificate import UNKNOWN, Answer, recheck, with_forced
from cobra_matcher.stability.peeling import Remains
from cobra_matcher.stability.scope import scope_of, zero_pairs
from cobra_matcher.stability.thresholds import Thresholds

# A unit of effort pays for building a model of this many pairs. The cap bounds the memory.
_PAIRS_PER_EFFORT = 200_000
_MOST_PAIRS = 1_000_000


def search(
    rankings: Rankings,
    bars: Thresholds,
    remains: Remains,
    clock: Clock,
    effort: float,
    *,
    with_lp: bool = False,
    by_gain: bool = False,
    larger_than: int | None = None,
) -> Answer:
    """Does a coalition gain more than `bars.alpha`? With `larger_than`, find the largest.

    `by_gain` steers by the total gain instead, so it proves no coalition the largest.
    """
    clock.check()
    # CP-SAT takes half a second to import, and peeling often leaves it nothing to do.
    from ortools.sat.python import cp_model

    from cobra_matcher.stability.program import Program

    venue, most = rankings.venue, min(_MOST_PAIRS, effort * _PAIRS_PER_EFFORT)
    scope = scope_of(rankings, bars, remains, clock, most)
    if scope and venue.rules:  # a mere count of zeros is blind to the rules
        scope = scope.listing_zeros(rankings, where(scope.padded), most) or scope
    while scope:
        program = Program(rankings, bars, scope, clock)
        if program.overflows:
            break
        if larger_than is not None:
            program.seek_size(larger_than)
        if by_gain:
            program.seek_gain(first_only=larger_than is None)
        status = program.solve(effort, with_lp)
        if status == cp_model.INFEASIBLE:
            return Answer(None, True)
        if status == cp_model.UNKNOWN:
            clock.check(0.01)
            break
        leaving, chosen = program.solution()
        chosen, short = _pad(rankings, leaving, chosen)
        faulty = short if len(short) else _breaking_rules(venue, leaving, chosen)
        faulty = faulty[scope.padded[faulty]]
        if not len(faulty):
            largest = larger_than is not None and not by_gain and status == cp_model.OPTIMAL
            return Answer(recheck(venue, bars.old, leaving, chosen), largest)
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
    zeros = zero_pairs(rankings, needy, members & (room > 0), _MOST_PAIRS // len(needy))
    cut = fill(needs, room, *venue.split(zeros))
    return union(chosen, zeros[cut.chosen]), where(cut.needy)


def _breaking_rules(venue: Venue, leaving: Ints, chosen: Ints) -> Ints:
    """The papers whose panels have a part in a broken rule."""
    papers = [ints()]
    if venue.rules.panel:
        cells, _ = venue.panel_bounds.broken(with_forced(venue, leaving, chosen), leaving)
        papers.append(cells // venue.panel_bounds.size)
    if venue.rules.no_mutual:
        papers.append(venue.split(chosen[venue.mutual_links(chosen)[0]])[0])
    return union(*papers)
