"""The step before the solver or the auditor, where a venue lets demands or rules give way.

It finds the least that must give way, and makes a job of the ordinary venue that is left. Under a
lottery that happens among the open pairs of one draw, so the limits hold whatever gives way.
"""

from dataclasses import replace

from cobra_matcher.assignment.column_generation import columns_per_paper, make_feasible
from cobra_matcher.assignment.lottery.drawing import Draw, draw, draw_as_before, draw_short
from cobra_matcher.assignment.lottery.fractional import (
    CERTAIN,
    Caps,
    LaminarGroups,
    fullest_fractional,
)
from cobra_matcher.assignment.relaxation.search import Least, least_shortfall
from cobra_matcher.model.arrays import Ints, contains, ints, union
from cobra_matcher.model.errors import CobraError, GaveUpError, NoSolutionError
from cobra_matcher.model.messages import Message
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.results import Audit, Relaxed, ShortPaper
from cobra_matcher.model.rules import Rules
from cobra_matcher.model.shortfall import Shortfall
from cobra_matcher.model.validity import breaches
from cobra_matcher.model.venue import Venue, in_order
from cobra_matcher.report import relaxing
from cobra_matcher.solvers.job import Job
from cobra_matcher.tasks.recruiting import closing_the_gap

FAILURES = NoSolutionError, GaveUpError


def relaxed_for_match(job: Job) -> tuple[Job, Least]:
    """The job to solve in place of one that failed. Raises NoSolutionError if none would do."""
    job.clock.say("Finding the least that must be relaxed")
    if not job.venue.limits:
        least = _least(job, job.kept)
        return _job_for(job, least), least
    lottery, least = job.drawn, Least(Shortfall(job.venue, ints()), 0, 0)
    if lottery is None:
        least = _reference(job)
        lottery = _draw(job, least.found)
    found = least_shortfall(Rankings(job.venue, job.rankings.seed, lottery.is_open), job.kept).found
    drawn = Shortfall(job.venue, lottery.pairs)
    if drawn.cost < found.cost and _is_valid(drawn):
        found = drawn
    least = least.instead(found)
    relaxed = _job_for(job, least)
    relaxed.draw = replace(lottery, pairs=_chosen(relaxed.venue, found.pairs))
    return relaxed, least


def relaxed_for_audit(job: Job, pairs: Ints) -> tuple[Job, Least | None]:
    """The job in which to judge these pairs, forced ones included, and what had to give way.

    Pairs that give way no more than a match would are judged as they are. Others are held to the
    nearest assignment that does, so their breaches are what they give up without need.
    """
    venue = job.venue
    given = Shortfall(venue, _chosen(venue, pairs))
    if not any(given.cost):
        return job, None
    job.clock.say("Finding the least that must be relaxed")
    try:
        least = Least(Shortfall(venue, job.best.pairs), 0, 0)
    except FAILURES:
        try:
            least = _reference(job)
        except NoSolutionError:
            return job, None
    if given.cost <= least.found.cost or _could_be_drawn(job, given, least.found):
        undrawn = least.found.cost if least.found.cost < given.cost else None
        least = replace(least.instead(given), undrawn=undrawn)
        return _job_for(job, least, is_valid=_is_valid(given)), least
    if not any(least.found.cost):
        return job, None
    least = _least(job, given.pairs, least)
    nearest = least.found.relaxed_venue()
    forced = union(venue.forced, nearest.forced[contains(pairs, nearest.forced)])
    return Job(replace(nearest, forced=forced), job.rankings.seed, job.clock), least


def with_shortfall(audit: Audit, job: Job, least: Least, pairs: Ints) -> Audit:
    """The audit of these pairs in a relaxed job, with what gave way and how to close the gap."""
    venue = least.found.venue
    audit, short = replace(audit, relaxed_venue=job.venue), Shortfall(venue, _chosen(venue, pairs))
    if short.cost > least.found.cost:
        caveat = relaxing.needless_caveat(least.found.cost)
        return replace(audit, caveats=(*audit.caveats, caveat))
    if not any(short.cost):
        return audit
    rankings = job.rankings.of(venue)
    recruits, below_minimum = closing_the_gap(rankings, short)
    missing, why = short.missing, relaxing.reasons(rankings, short)
    relaxed = Relaxed(
        missing_reviews=short.cost.missing,
        papers_breaking_rules=short.cost.breaking,
        fewest_missing_proven=short.cost.missing == least.missing,
        fewest_breaking_proven=short.cost.breaking == least.breaking,
        papers=tuple(
            ShortPaper(venue.papers[p], int(missing[p]), why[p])
            for p in sorted(why, key=lambda p: in_order(venue.papers[p]))
        ),
        below_minimum=tuple(venue.reviewers[r] for r in short.idle.nonzero()[0]),
        recruits=recruits,
        minimums_to_lower=below_minimum,
    )
    fixed = len(job.venue.forced) - len(venue.forced)
    doubts = [relaxing.unknown_draw(least.undrawn)] if least.undrawn else []
    gave_way = relaxing.thing_to_check(relaxed, lottery=bool(venue.limits))
    return replace(
        audit,
        relaxed=relaxed,
        caveats=(*audit.caveats, relaxing.caveat(relaxed, fixed)),
        to_check=(*audit.to_check, gave_way, *doubts),
    )


def with_remedy(error: CobraError, job: Job) -> CobraError:
    """The error, and the `relax` that would give an assignment. None would for forced pairs."""
    venue = job.venue
    if error.code in ("forced_above_demand", "forced_above_maximum"):
        return error
    relax = ["demands", "rules"] if "rules" in venue.relax else ["demands"]
    if venue.rules and "rules" not in venue.relax and _works_without_rules(job):
        relax = ["rules"]
    seed = job.rankings.seed if job.drawn else None
    remedy = relaxing.remedy(relax, has_rules=bool(venue.rules), seed=seed)
    parts = *error.message.parts, *remedy
    return type(error)(Message(error.code, *parts, **error.fields, relax=relax))


def _works_without_rules(job: Job) -> bool:
    if job.drawn:
        return True
    rankings = job.rankings.of(replace(job.venue, rules=Rules()))
    try:
        make_feasible(rankings, ints(), columns_per_paper(job.venue))
    except NoSolutionError:
        return False
    return not job.venue.limits or not _undrawable(rankings)


def _reference(job: Job) -> Least:
    """The search that every match and audit of a venue can repeat, whatever its seed and terms."""
    return least_shortfall(Rankings(job.venue, 0) if job.rankings.seed else job.rankings)


def _least(job: Job, kept: Ints | None, reference: Least | None = None) -> Least:
    """The least shortfall that keeps most. It never costs more than an audit will allow."""
    least = least_shortfall(job.rankings, kept)
    if least.is_exact or (kept is None and not job.rankings.seed):
        return least
    return min(least, reference or _reference(job), key=lambda one: one.found.cost)


def _draw(job: Job, short: Shortfall) -> Draw:
    """The one draw, for the most demanding venue that has a lottery. No failed try draws."""
    venue = job.venue
    lots = venue.limits.lots
    if lots and (again := draw_as_before(job.rankings, job.kept, lots, job.patience)):
        return again
    candidates = [short.relaxed_venue()]
    if venue.rules:
        candidates.append(replace(short.relaxed_demands, rules=Rules()))
    for candidate in candidates:
        try:
            return draw(job.rankings.of(candidate), job.kept)
        except NoSolutionError:
            if candidate is candidates[-1] and "demands" not in venue.relax:
                raise
    return draw_short(job.rankings, job.kept)


def _could_be_drawn(job: Job, given: Shortfall, least: Shortfall) -> bool:
    """Whether a draw could have left this much undone. An audit does not know the open pairs."""
    venue = job.venue
    if not venue.limits:
        return False
    relaxed = least.relaxed_venue()
    if LaminarGroups(relaxed).holds_all_rules and not _undrawable(job.rankings.of(relaxed)):
        return False  # every draw holds an assignment as good as `least`
    if venue.rules and "rules" not in venue.relax:
        return True
    plain = replace(venue, rules=Rules(), minimums=0 * venue.minimums)
    return given.cost.missing <= -(-_undrawable(job.rankings.of(plain)) // CERTAIN)


def _undrawable(rankings: Rankings) -> int:
    return fullest_fractional(rankings, Caps(rankings.venue.limits, ints()))[1]


def _job_for(job: Job, least: Least, *, is_valid: bool = True) -> Job:
    """The job of the relaxed venue, which goes on from where the search for it ended."""
    venue, listed = least.found.relaxed_venue(), least.listed
    job.clock.restart()  # the limit is for the search for stability
    start = _chosen(venue, least.found.pairs)
    if listed is not None and not venue.rules:
        start = listed[venue.open_demands[venue.split(listed)[0]] > 0]
    return Job(
        venue,
        job.rankings.seed,
        job.clock,
        kept=None if job.kept is None else job.kept[~contains(venue.closed, job.kept)],
        max_changes=job.max_changes,
        max_loss=job.max_loss,
        start=start if is_valid else None,
        basis=least.basis if job.kept is None else None,
        rankings=job.rankings,
        is_relaxed=True,
    )


def _is_valid(short: Shortfall) -> bool:
    return not breaches(short.relaxed_venue(), union(short.pairs, short.venue.forced))


def _chosen(venue: Venue, pairs: Ints) -> Ints:
    return pairs[~contains(venue.forced, pairs)]
