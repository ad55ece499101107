"""Widen a list of pairs until it holds a valid assignment, or say why none exists.

Demands and minimums are checked apart. If each can be met, both can be met at once
(Mendelsohn and Dulmage).
"""

from cobra_matcher.assignment.errors import (
    DEMAND,
    MAXIMUM,
    MINIMUM,
    ZEROS,
    these_papers,
    these_reviewers,
)
from cobra_matcher.assignment.maximum import fill
from cobra_matcher.model.arrays import Bools, Ints, contains, ints, union, where
from cobra_matcher.model.errors import NoSolutionError, count
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.rules import NO_MUTUAL
from cobra_matcher.model.venue import Venue

_RELAX_NO_MUTUAL = f"relax the rule “{NO_MUTUAL}”, which bars the return of a forced review"


def check_totals(venue: Venue) -> None:
    """Refuse the venues that plain counting rules out."""
    papers = where(venue.panel_sizes(venue.forced) > venue.demands)
    if len(papers):
        raise NoSolutionError(
            f"No valid assignment exists: {these_papers(venue, papers)} would get more forced "
            f"reviewers than the demand. Force fewer pairs, or raise the demand ({DEMAND})."
        )
    reviewers = where(venue.loads(venue.forced) > venue.maximums)
    if len(reviewers):
        raise NoSolutionError(
            f"No valid assignment exists: {these_reviewers(venue, reviewers)} would get more "
            "forced papers than the maximum load. Force fewer pairs, or raise the maximum "
            f"({MAXIMUM})."
        )
    needed, offered = sum(venue.demands.tolist()), sum(venue.maximums.tolist())
    if needed > offered:
        raise NoSolutionError(
            f"No valid assignment exists: {count(needed, 'review')} needed, {offered:,} on offer. "
            f"Raise the maximum load ({MAXIMUM}) to {-(-needed // len(venue.reviewers))} or "
            f"more, add reviewers, or lower the reviews per paper ({DEMAND})."
        )
    owed = sum(venue.binding_minimums.tolist())
    if owed > needed:
        raise NoSolutionError(
            f"No valid assignment exists: the minimum loads add up to {count(owed, 'review')}, "
            f"and the papers need only {needed:,}. Lower the minimum load ({MINIMUM}), or raise "
            f"the reviews per paper ({DEMAND})."
        )


def make_feasible(rankings: Rankings, pairs: Ints, width: int) -> Ints:
    """Add the pairs that cross each minimum cut, until no cut falls short."""
    return _meet_minimums(rankings, _meet_demands(rankings, pairs, width), width)


def _meet_demands(rankings: Rankings, pairs: Ints, width: int) -> Ints:
    """Offer the papers that fall short some reviewers whom they cannot yet reach."""
    venue = rankings.venue
    while (cut := fill(venue.open_demands, venue.open_maximums, *venue.split(pairs))).needy.any():
        beyond = ~cut.reached & (venue.open_maximums > 0)
        wider = _widened(rankings, pairs, where(cut.needy), beyond, width)
        if wider is None:
            raise NoSolutionError(_starved_papers(venue, cut.needy, cut.reached, pairs[cut.chosen]))
        pairs, width = wider, width + width // 2
    return pairs


def _meet_minimums(rankings: Rankings, pairs: Ints, width: int) -> Ints:
    """Offer the reviewers who fall short to the papers that they cannot yet reach."""
    venue = rankings.venue
    while venue.open_minimums.any():
        papers, reviewers = venue.split(pairs)
        cut = fill(venue.open_minimums, venue.open_demands, reviewers, papers)
        if not cut.needy.any():
            break
        beyond = where(~cut.reached & (venue.open_demands > 0))
        wider = _widened(rankings, pairs, beyond, cut.needy, width)
        if wider is None:
            raise NoSolutionError(_idle_reviewers(venue, cut.needy, cut.reached, pairs[cut.chosen]))
        pairs, width = wider, width + width // 2
    return pairs


def _widened(
    rankings: Rankings, pairs: Ints, papers: Ints, among: Bools, width: int
) -> Ints | None:
    """The list with more pairs across a cut, or None if it has all that there are."""
    # Listed pairs that cross are in use, so a width above any demand sees past them.
    crossing = rankings.keys(papers, rankings.best(papers, width, among).reviewers)
    if contains(pairs, crossing).all():
        return None
    return union(pairs, crossing, rankings.spread(papers, width // 2, among))


def _starved_papers(venue: Venue, needy: Bools, full: Bools, chosen: Ints) -> str:
    papers, reviewers = venue.split(chosen)
    needed, got = int(venue.open_demands[needy].sum()), int(needy[papers].sum())
    theirs = union(where(full), reviewers[needy[papers]])
    who = f"only {these_reviewers(venue, theirs, 'usable reviewer')}" if len(theirs) else "nobody"
    remedies = [f"lower the demand ({DEMAND})"]
    if full.any():
        remedies.insert(
            0, f"raise the maximum load ({MAXIMUM}) of {these_reviewers(venue, where(full))}"
        )
    elif not venue.maximums.all():
        remedies.append(f"raise a maximum load of 0 ({MAXIMUM})")
    if not venue.allow_zeros:
        remedies.append(f"allow zero scores ({ZEROS})")
    if needy[venue.split(venue.conflicts)[0]].any():
        remedies.append("review the conflicts")
    if needy[venue.split(_mutual_with_forced(venue))[0]].any():
        remedies.append(_RELAX_NO_MUTUAL)
    return (
        f"No valid assignment exists: {these_papers(venue, where(needy))} would be "
        f"{count(needed - got, 'review')} short. That is {needed:,} needed and {got:,} on offer, "
        f"from {who}. To mend it, {', '.join(remedies)}, or add reviewers."
    )


def _idle_reviewers(venue: Venue, needy: Bools, full: Bools, chosen: Ints) -> str:
    papers, reviewers = venue.split(chosen)
    owed, got = int(venue.open_minimums[needy].sum()), int(needy[reviewers].sum())
    theirs = union(where(full), papers[needy[reviewers]])
    where_from = f"only {these_papers(venue, theirs)}" if len(theirs) else "no paper"
    barred = needy[venue.split(_mutual_with_forced(venue))[1]].any()
    rule = f", {_RELAX_NO_MUTUAL}" if barred else ""
    zeros = "" if venue.allow_zeros else f", allow zero scores ({ZEROS})"
    return (
        f"No valid assignment exists: {these_reviewers(venue, where(needy))} would be "
        f"{count(owed - got, 'review')} short of the minimum load. That is {owed:,} owed and "
        f"{got:,} to be had, on {where_from}. To mend it, lower the minimum load ({MINIMUM})"
        f"{zeros}{rule}, or raise the reviews per paper ({DEMAND})."
    )


def _mutual_with_forced(venue: Venue) -> Ints:
    """The usable pairs that the rule against mutual pairs closes from the start."""
    pairs = venue.returning(venue.forced) if venue.rules.no_mutual else ints()
    return pairs[venue.usable(pairs) & ~contains(venue.forced, pairs)]
