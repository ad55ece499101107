"""Why no assignment exists: a count that fails, or a Hall violator from a minimum cut.

A Hall violator is a set of papers that need more reviews than the reviewers they may have can give,
or a set of reviewers who owe more than their papers can take. Each error names the set.
"""

from cobra_matcher.model.arrays import Bools, Ints, contains, ints, union, where
from cobra_matcher.model.errors import NoSolutionError, count, some
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.model.rules import NO_MUTUAL
from cobra_matcher.model.venue import Venue

# The settings that fix a venue.
DEMAND = Setting("num_reviewers", "demands")
MAXIMUM = Setting("max_papers_default", "max_papers")
MINIMUM = Setting("min_papers_default", "min_papers")
ZEROS = Setting("allow_zero_score_assignments")

_RELAX_NO_MUTUAL = f"relax the rule “{NO_MUTUAL}”, which forbids returning a forced review"


def check_forced(venue: Venue) -> None:
    """Refuse forced pairs for which there is no room."""
    papers = where(venue.panel_sizes(venue.forced) > venue.demands)
    if len(papers):
        cause = f"{these_papers(venue, papers)} would get more forced reviewers than the demand. "
        remedy = "Force fewer pairs, or raise the demand (", DEMAND, ")."
        raise no_solution("forced_above_demand", cause, *remedy, papers=paper_ids(venue, papers))
    reviewers = where(venue.loads(venue.forced) > venue.maximums)
    if len(reviewers):
        who, ids = these_reviewers(venue, reviewers), reviewer_ids(venue, reviewers)
        cause = f"{who} would get more forced papers than the maximum load. "
        remedy = "Force fewer pairs, or raise the maximum (", MAXIMUM, ")."
        raise no_solution("forced_above_maximum", cause, *remedy, reviewers=ids)


def check_totals(venue: Venue) -> None:
    """Refuse the venues that plain counting rules out."""
    check_forced(venue)
    needed, offered = sum(venue.demands.tolist()), sum(venue.maximums.tolist())
    if needed > offered:
        whose, enough = _enough_maximum(venue, needed)
        cause = f"the papers need {count(needed, 'review')}, and the reviewers can do {offered:,}. "
        remedy = f"Raise {whose} maximum load (", MAXIMUM, f") to {enough} or more, add reviewers, "
        other = "or lower the reviews per paper (", DEMAND, ")."
        fields = {"needed": needed, "offered": offered, "least_maximum": enough}
        raise no_solution("demand_above_supply", cause, *remedy, *other, **fields)
    owed = sum(venue.binding_minimums.tolist())
    if owed > needed:
        cause = (
            f"the minimum loads add up to {count(owed, 'review')}, "
            f"and the papers need only {needed:,}. "
        )
        remedy = "Lower the minimum load (", MINIMUM, "), "
        other = "or raise the reviews per paper (", DEMAND, ")."
        raise no_solution("minimums_above_demand", cause, *remedy, *other, owed=owed, needed=needed)


def _enough_maximum(venue: Venue, needed: int) -> tuple[str, int]:
    """Whose maximum to raise, and to what. The default does not move a reviewer's own."""
    papers, by_default = len(venue.papers), venue.default_maximums
    usable = venue.maximums.clip(max=papers)
    left = needed - int(usable.sum() - usable[by_default].sum())
    if 0 < left <= papers * len(by_default):
        return "the default", -(-left // len(by_default))
    return "every reviewer's", -(-needed // len(venue.reviewers))


def unmet_demands(venue: Venue, short: Bools, full: Bools, chosen: Ints) -> NoSolutionError:
    """The error for papers that stay `short` in a maximum flow, as their reviewers are `full`."""
    papers, reviewers = venue.split(chosen)
    needed, offered = int(venue.open_demands[short].sum()), int(short[papers].sum())
    theirs = union(where(full), reviewers[short[papers]])
    who = f"only {these_reviewers(venue, theirs, 'usable reviewer')}" if len(theirs) else "nobody"
    remedies: list[str | Setting] = []
    if full.any():
        whose = these_reviewers(venue, where(full))
        remedies += ["raise the maximum load (", MAXIMUM, f") of {whose}, "]
    remedies += ["lower the demand (", DEMAND, "), "]
    if not full.any() and not venue.maximums.all():
        remedies += ["raise a maximum load of 0 (", MAXIMUM, "), "]
    if not venue.allow_zeros:
        remedies += ["allow zero scores (", ZEROS, "), "]
    if short[venue.split(venue.conflicts)[0]].any():
        remedies += ["review the conflicts, "]
    if short[venue.split(_mutual_with_forced(venue))[0]].any():
        remedies += [f"{_RELAX_NO_MUTUAL}, "]
    return no_solution(
        "unmet_demands",
        f"{these_papers(venue, where(short))} would be {count(needed - offered, 'review')} short. "
        f"Of {needed:,} needed, {offered:,} can be had, from {who}. To fix it, ",
        *remedies,
        "or add reviewers.",
        papers=paper_ids(venue, where(short)),
        reviewers=reviewer_ids(venue, theirs),
        needed=needed,
        offered=offered,
    )


def unmet_minimums(venue: Venue, short: Bools, full: Bools, chosen: Ints) -> NoSolutionError:
    """The error for reviewers who stay `short` in a maximum flow, as their papers are `full`."""
    papers, reviewers = venue.split(chosen)
    owed, offered = int(venue.open_minimums[short].sum()), int(short[reviewers].sum())
    theirs = union(where(full), papers[short[reviewers]])
    where_from = f"only {these_papers(venue, theirs)}" if len(theirs) else "no paper"
    remedies: list[str | Setting] = ["lower the minimum load (", MINIMUM, "), "]
    if not venue.allow_zeros:
        remedies += ["allow zero scores (", ZEROS, "), "]
    if short[venue.split(_mutual_with_forced(venue))[1]].any():
        remedies += [f"{_RELAX_NO_MUTUAL}, "]
    remedies += ["or raise the reviews per paper (", DEMAND, ")."]
    return no_solution(
        "unmet_minimums",
        f"{these_reviewers(venue, where(short))} would be {count(owed - offered, 'review')} short "
        f"of the minimum load. That is {owed:,} owed and {offered:,} to be had, on {where_from}. "
        "To fix it, ",
        *remedies,
        reviewers=reviewer_ids(venue, where(short)),
        papers=paper_ids(venue, theirs),
        owed=owed,
        offered=offered,
    )


def no_solution(code: str, *cause: str | Setting, **fields: object) -> NoSolutionError:
    """The error that says that no valid assignment exists, and then the cause."""
    return NoSolutionError(Message(code, "No valid assignment exists: ", *cause, **fields))


def paper_ids(venue: Venue, papers: Ints) -> list[str]:
    """The ids at these positions."""
    return [venue.papers[i] for i in papers]


def reviewer_ids(venue: Venue, reviewers: Ints) -> list[str]:
    """The ids at these positions."""
    return [venue.reviewers[i] for i in reviewers]


def these_papers(venue: Venue, papers: Ints) -> str:
    """Write "2 papers (P1, P2)"."""
    return f"{count(len(papers), 'paper')} ({some(paper_ids(venue, papers))})"


def these_reviewers(venue: Venue, reviewers: Ints, noun: str = "reviewer") -> str:
    """Write "2 reviewers (A, B)"."""
    return f"{count(len(reviewers), noun)} ({some(reviewer_ids(venue, reviewers))})"


def _mutual_with_forced(venue: Venue) -> Ints:
    """The usable pairs that the rule against mutual pairs closes from the start."""
    pairs = venue.returning(venue.forced) if venue.rules.no_mutual else ints()
    return pairs[venue.usable(pairs) & ~contains(venue.forced, pairs)]
