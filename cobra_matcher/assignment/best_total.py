"""The valid assignment with the best total, from which every solver starts."""

from dataclasses import dataclass, replace
from functools import partial

from cobra_matcher.assignment.aims import Aim
from cobra_matcher.assignment.evening import even_loads
from cobra_matcher.assignment.feasibility import make_feasible
from cobra_matcher.assignment.infeasibility import check_totals
from cobra_matcher.assignment.keeping import keep_most
from cobra_matcher.assignment.network import Quotas
from cobra_matcher.assignment.widening import (
    Solved,
    best_offers,
    first_list,
    list_width,
    solve_exactly,
)
from cobra_matcher.model.arrays import Ints, contains, ints, union, where
from cobra_matcher.model.rankings import Rankings


@dataclass(frozen=True)
class Flow:
    """A valid assignment without its forced pairs, and what solving for it showed.

    With pairs to keep, `ceiling` is about the assignments that keep as many, and `prices` are
    those of the scores alone, with the kept pairs held in place.
    """

    pairs: Ints
    listed: Ints  # the pairs that it was chosen from
    prices: Ints  # what one more review by each reviewer would add to the total
    ceiling: int  # proven: no valid choice of pairs scores more. Exact if these pairs reach it.
    keeps_most: bool = True  # proven: no valid assignment has more of the pairs to keep
    rule_free: int | None = None  # the best total without the rules, where it came to be known


def best_flow(
    rankings: Rankings,
    start: Ints | None = None,
    keep: Ints | None = None,
    floors: Ints | None = None,
) -> Flow:
    """The greatest total over the pairs that the rankings cover, with loads as even as it allows.

    Pairs to `keep` come before the total. `floors` bind, so `start` must list pairs that
    meet them; under floors the total is as good as the prices show, not proven greatest.
    Raises NoSolutionError only on a proof, and GaveUpError if a search under rules just fails.
    """
    venue = rankings.venue
    assert floors is None or (keep is None and not venue.rules), (
        "floors are for the article's model"
    )
    check_totals(venue)
    start = ints() if start is None else start
    kept = ints() if keep is None else _with_room(rankings, keep)
    plain = keep_most(rankings, kept, start) if len(kept) else _best_total(rankings, start, floors)
    total = Aim().total(venue, plain.pairs)
    if venue.rules:
        flow = _within_rules(rankings, plain, start, kept)
        # The rankings leave out the pairs that are mutual with forced ones.
        unaffected = keep is None and not (venue.rules.no_mutual and len(venue.forced))
        flow = replace(flow, rule_free=total if unaffected else None)
    else:
        flow = Flow(plain.pairs, plain.listed, plain.prices, total)
    # Prices tell which other scores tie, unless floors or rules have prices of their own.
    prices = flow.prices if floors is None and not venue.rules else None
    pairs = even_loads(rankings, flow.pairs, kept, prices)
    return replace(flow, pairs=pairs, listed=_also(flow.listed, pairs))


def _best_total(rankings: Rankings, start: Ints, floors: Ints | None) -> Solved:
    venue = rankings.venue
    papers, able = where(venue.open_demands > 0), venue.open_maximums > 0
    offering = partial(best_offers, rankings, Aim(), papers, able)
    listed = first_list(rankings, papers, able)
    listed = make_feasible(rankings, _also(listed, start), list_width(venue))
    return solve_exactly(venue, Quotas.of(venue), listed, Aim(), offering, floors)


def _within_rules(rankings: Rankings, plain: Solved, start: Ints, kept: Ints) -> Flow:
    """Search under the rules, from the flow that ignores them."""
    from cobra_matcher.assignment.side_constraints.search import (
        Search,  # HiGHS and CP-SAT are slow to import
    )

    search = Search(rankings, plain, start, kept)
    found, keeps_most = search.keeping() if len(kept) else (search.best_total(), True)
    return Flow(found.pairs, search.listed, search.prices, found.ceiling, keeps_most)


def _with_room(rankings: Rankings, pairs: Ints) -> Ints:
    """Those of these pairs that could be assigned, each on its own."""
    papers, reviewers = rankings.venue.split(pairs)
    needed = rankings.venue.open_demands[papers] > 0
    able = rankings.venue.open_maximums[reviewers] > 0
    return union(pairs[needed & able & rankings.allows(pairs)])


def _also(listed: Ints, pairs: Ints) -> Ints:
    new = pairs[~contains(listed, pairs)]
    return union(listed, new) if len(new) else listed
