"""Even loads: the least maximum and the greatest minimum that leave a valid assignment.

Both are found by galloping search. An import chooses them, and as the chair did not, they give way
wherever her later flags or an assignment that she has would not fit them.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cobra_matcher.model.arrays import Ints, contains, ints, mask_of, union, where
from cobra_matcher.model.errors import GaveUpError, NoSolutionError
from cobra_matcher.model.limits import Limits
from cobra_matcher.model.messages import Message, Setting, code_of
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.rules import Rules
from cobra_matcher.model.scores import SparseScores
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock

_SECONDS = 60.0  # to find any assignment under rules, among the pairs that a lottery opened
_MOST_PAPERS_UNDER_RULES = 2_000  # for more, advice that keeps them would cost a whole match


def even_loads(venue: Venue, outside: Ints, start: int) -> tuple[int, int]:
    """The even minimum, and the maximum from `start` on. Reviews `outside` the venue count too."""
    maximum, has_room = _least_maximum(venue, start, outside)
    wider = _with_maximum(venue, maximum, outside)
    return _greatest_minimum(wider, maximum) if has_room else 0, maximum


def sharing_minimum(venue: Venue, idle: Ints) -> int:
    """A default minimum load that fits, and gives work to one of these reviewers. Else 0.

    It is at most half of the mean load, as a higher one costs more of the total score.
    """
    helped = idle[contains(venue.default_minimums, idle) & (venue.minimums[idle] == 0)]
    if not venue.usable_counts[helped].any():
        return 0
    if len(venue.papers) > _MOST_PAPERS_UNDER_RULES:
        venue = replace(venue, rules=Rules())
    start = max(1, int(venue.demands.sum()) // int((venue.maximums > 0).sum()) // 2)
    return _greatest_minimum(replace(venue, even_minimums=venue.default_minimums), start)


def roomy_maximum(venue: Venue) -> int:
    """A default maximum that is one more than an even share, or more if no assignment fits that."""
    share = -(-int(venue.demands.sum()) // len(venue.reviewers))
    loose = replace(venue, even_maximums=venue.default_maximums, rules=Rules())
    start = max(share + 1, int(venue.minimums[venue.default_maximums].max(initial=0)))
    return _least_maximum(loose, start)[0]


def has_even_loads(venue: Venue) -> bool:
    """Whether any of the venue's loads may give way."""
    return bool(len(venue.even_minimums) or len(venue.even_maximums))


def with_fitting_loads(venue: Venue) -> Venue:
    """The venue with even loads that leave a valid assignment, if any do."""
    if has_even_loads(venue) and venue.rules and "rules" in venue.relax:  # those give way first
        return _fitting_but_for_rules(venue)
    if not has_even_loads(venue) or _fits(venue):
        return venue
    minimum, maximum = _levels(venue)
    raised, has_room = _least_maximum(venue, maximum)
    wider = _with_maximum(venue, raised)
    if not has_room and venue.limits:
        return replace(with_fitting_loads(_with_less_lottery(venue)), limits=venue.limits)
    if not has_room and venue.rules:  # the rules are at fault, and no load should hide that
        return _fitting_but_for_rules(venue)
    lowered = _greatest_minimum(wider, minimum + raised - maximum) if has_room else 0
    return _noted(venue, _with_minimum(wider, lowered), "leave a valid assignment")


def _fitting_but_for_rules(venue: Venue) -> Venue:
    return replace(with_fitting_loads(replace(venue, rules=Rules())), rules=venue.rules)


def _with_less_lottery(venue: Venue) -> Venue:
    """For a lottery that no load would fix: a new draw for an earlier one, or else no limits."""
    return replace(
        venue, limits=replace(venue.limits, lots=None) if venue.limits.lots else Limits()
    )


def holding(venue: Venue, pairs: Ints) -> Venue:
    """The venue with even loads that take none of these pairs from anyone."""
    if not has_even_loads(venue):
        return venue
    held = union(venue.forced, pairs[venue.usable(pairs) & ~venue.are_dropped(pairs)])
    loads, (minimum, maximum) = venue.loads(held), _levels(venue)
    is_even = mask_of(venue.even_maximums, len(venue.reviewers))
    wider = replace(venue, maximums=np.maximum(venue.maximums, loads * is_even))
    filled = replace(
        venue,
        forced=held,
        demands=np.maximum(venue.demands, venue.panel_sizes(held)),
        maximums=np.maximum(venue.maximums, loads),
        rules=Rules(),
    )
    if not _fits(filled):
        raised, has_room = _least_maximum(filled, maximum)
        if not has_room and venue.limits:
            return replace(holding(_with_less_lottery(venue), pairs), limits=venue.limits)
        if has_room:
            lowered = _greatest_minimum(_with_maximum(filled, raised), minimum)
            wider = _with_minimum(_with_maximum(wider, raised), lowered)
    return _noted(venue, wider, "hold the given assignment")


def _levels(venue: Venue) -> tuple[int, int]:
    minimums, maximums = venue.minimums[venue.even_minimums], venue.maximums[venue.even_maximums]
    return int(minimums.max(initial=0)), int(maximums.min()) if len(maximums) else 0


def _with_maximum(venue: Venue, maximum: int, outside: Ints | None = None) -> Venue:
    """A maximum that is higher already, to hold pins, stays."""
    even, maximums = venue.even_maximums, venue.maximums.copy()
    maximums[even] = np.maximum(maximums[even], maximum - (0 if outside is None else outside[even]))
    return replace(venue, maximums=maximums)


def _with_minimum(venue: Venue, minimum: int) -> Venue:
    minimums = venue.minimums.copy()
    minimums[venue.even_minimums] = minimum
    return replace(venue, minimums=minimums)


def _least_maximum(venue: Venue, start: int, outside: Ints | None = None) -> tuple[int, bool]:
    """The least from `start` on, and whether it fits. If none does, the least that adds up."""
    loose = _with_minimum(venue, 0)
    most = max(start, len(venue.papers) + (0 if outside is None else int(outside.max())))

    def adds_up(maximum: int) -> bool:
        return bool(_with_maximum(loose, maximum, outside).maximums.sum() >= venue.demands.sum())

    def fits(maximum: int) -> bool:
        return _fits(_with_maximum(loose, maximum, outside))

    share = _first(adds_up, start, most)
    if share is None:
        return max(start, min(most, -(-int(venue.demands.sum()) // len(venue.reviewers)))), False
    least = _first(fits, share, most if len(venue.even_maximums) else share)
    return (share, False) if least is None else (least, True)


def _greatest_minimum(venue: Venue, start: int) -> int:
    """The greatest up to `start` that fits a venue which has room with none."""
    start = min(start, int(venue.maximums.max()))
    fall = _first(lambda fall: _fits(_with_minimum(venue, start - fall)), 0, start)
    return 0 if fall is None else start - fall


def _first(holds: Callable[[int], bool], least: int, most: int) -> int | None:
    """The first number in this range from which on a test holds. It is likely near the start."""
    too_low, number, step = least - 1, least, 1
    while not holds(number):
        if number >= most:
            return None
        too_low, number, step = number, min(number + step, most), 2 * step
    while number - too_low > 1:
        middle = (too_low + number) // 2
        too_low, number = (too_low, middle) if holds(middle) else (middle, number)
    return number


def _fits(venue: Venue) -> bool:
    # OR-Tools is slow to import.
    from cobra_matcher.assignment import best_total, column_generation, infeasibility

    if venue.allow_zeros:  # then scores decide nothing here, and only take time
        venue = replace(venue, scores=SparseScores(ints(), ints(), venue.shape))
    try:
        infeasibility.check_totals(venue)
        rankings, width = Rankings(venue, 0), column_generation.columns_per_paper(venue)
        if venue.rules:
            best_total.best_flow(rankings)
        else:
            papers, able = where(venue.open_demands > 0), venue.open_maximums > 0
            listed = column_generation.initial_columns(rankings, papers, able)
            column_generation.make_feasible(rankings, listed, width)
    except (NoSolutionError, GaveUpError):
        return False
    return not venue.limits or not venue.open_demands.any() or _can_be_drawn(rankings)


def _can_be_drawn(rankings: Rankings) -> bool:
    """Whether a lottery keeps the limits. After a draw, only the pairs that it opened count."""
    from cobra_matcher.assignment.lottery.drawing import draw_as_before
    from cobra_matcher.assignment.lottery.fractional import Caps, fullest_fractional

    limits = rankings.venue.limits
    if limits.lots:
        again = draw_as_before(rankings, None, limits.lots, Clock(_SECONDS))
        return again is not None and len(again.pairs) > 0
    return not fullest_fractional(rankings, Caps(limits, ints()))[1]


def _noted(before: Venue, after: Venue, purpose: str) -> Venue:
    if (before.minimums == after.minimums).all() and (before.maximums == after.maximums).all():
        return before
    minimum = int(after.minimums.max())
    maximum = int(after.maximums[after.even_maximums].max(initial=0) or after.maximums.max())
    note = Message(
        "even_loads",
        f"The import's even loads were changed to {purpose}. They are now {minimum} to {maximum}. ",
        "To set your own, give ",
        Setting("min_papers_default"),
        " and ",
        Setting("max_papers_default"),
        ".",
        minimum=minimum,
        maximum=maximum,
    )
    others = [said for said in after.warnings if code_of(said) != note.code]
    return replace(after, warnings=(*others, note))
