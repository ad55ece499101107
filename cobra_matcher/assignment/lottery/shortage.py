"""Why no lottery can keep the limits, with the least that would do, or why a draw failed."""

from dataclasses import replace

from cobra_matcher.assignment.best_total import best_flow
from cobra_matcher.assignment.infeasibility import (
    paper_ids,
    reviewer_ids,
    these_papers,
    these_reviewers,
)
from cobra_matcher.assignment.lottery.caps import CERTAIN, Caps
from cobra_matcher.assignment.lottery.listing import Shortlist, TooManyPairsError
from cobra_matcher.assignment.lottery.nesting import Nest
from cobra_matcher.assignment.lottery.network import CappedNetwork, Routed
from cobra_matcher.model.arrays import Ints, ints, union, where
from cobra_matcher.model.errors import CobraError, GaveUpError, NoSolutionError
from cobra_matcher.model.limits import LIMITS
from cobra_matcher.model.messages import Message
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.venue import Venue

_STEPS = 10_000  # the least limit is rounded up to four decimals


def explain_shortage(
    rankings: Rankings, nest: Nest, caps: Caps, network: CappedNetwork, cut: Routed
) -> Message:
    """The message for a cut that no pair crosses. The venue must have a valid assignment."""
    venue = rankings.venue
    limit, is_least = _least_limit(rankings, nest, caps)
    raised = "every lower limit" if len(venue.limits.keys) else "the limit"
    remark = ""
    if not nest.holds_all_rules:
        remark = ", or further if the rules need it"
    elif is_least:
        remark = ", the least limit that would do"
    shortfall = _who_falls_short(venue, network, cut)
    return Message(
        shortfall.code,
        f"No valid assignment can be drawn within the probability limits: {shortfall}. ",
        *(f"Raise {raised} (", LIMITS, f") to {limit:g}{remark}."),
        **shortfall.fields,
        limit=limit,
        is_least=is_least and nest.holds_all_rules,
    )


def failed_draw(rankings: Rankings, kept: Ints | None) -> CobraError:
    """The error for open pairs in which no assignment was found that keeps all the rules."""
    venue = rankings.venue
    caps = Caps(venue.limits, ints() if kept is None else kept)
    try:
        best_flow(Rankings(venue, rankings.seed, lambda keys: caps.of(keys) > 0))
    except NoSolutionError as error:
        remedy = "so raising that (", LIMITS, ") would mend it too."
        left_out = " Pairs with a limit of 0 were left out, "
        return NoSolutionError(
            Message(error.code, error.message, left_out, *remedy, **error.fields)
        )
    except GaveUpError:
        pass
    message = Message(
        "draw_breaks_rules",
        f"No assignment that keeps the rules ({', '.join(venue.rules.names)}) was found among the "
        "pairs that the lottery opened. That does not prove the limits impossible. No second draw "
        "was made, as drawing until one works would break them. ",
        *("Raise ", LIMITS, ", or drop a rule."),
        rules=list(venue.rules.names),
    )
    return GaveUpError(message)


def _who_falls_short(venue: Venue, network: CappedNetwork, cut: Routed) -> Message:
    if not cut.stuck[network.sink]:
        papers = union(network.paper_of[cut.stuck[network.sink + 1 :]])
        rules = " who keep the rules" if venue.rules.panel else ""
        return Message(
            "limits_below_demands",
            f"{these_papers(venue, papers)} would have too few reviewers{rules} to draw from",
            papers=paper_ids(venue, papers),
        )
    # There is room to spare, so it is the minimum loads that cannot be met.
    idle = cut.wanting[: network.sink] & (venue.open_minimums > 0)
    papers, reviewers = venue.split(network.pairs)
    theirs = union(papers[idle[reviewers]])
    source = f"only {these_papers(venue, theirs)}" if len(theirs) else "no paper"
    return Message(
        "limits_below_minimums",
        f"{these_reviewers(venue, where(idle))} would fall short of the minimum load, "
        f"with {source} to draw from",
        reviewers=reviewer_ids(venue, where(idle)),
        papers=paper_ids(venue, theirs),
    )


def _least_limit(rankings: Rankings, nest: Nest, caps: Caps) -> tuple[float, bool]:
    """A limit that does once all lower ones are raised to it, and whether it is the least."""
    too_low, enough = 0, _STEPS
    while enough - too_low > 1:
        middle = (too_low + enough) // 2
        raised = replace(caps, least=middle * (CERTAIN // _STEPS))
        try:
            short = Shortlist(rankings, nest, raised).make_fillable()
        except TooManyPairsError:
            return enough / _STEPS, False
        too_low, enough = (middle, enough) if short else (too_low, middle)
    return enough / _STEPS, True
