"""Match a venue: solve, check, choose alternates, and audit."""

import secrets
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from numbers import Real

import numpy as np

from cobra_matcher.assignment.relaxation.search import Least
from cobra_matcher.model.arrays import Ints, contains
from cobra_matcher.model.errors import InputError, NoSolutionError, count, whole_number
from cobra_matcher.model.messages import Message
from cobra_matcher.model.options import DEFAULT_SOLVER, DEFAULT_TIME_LIMIT, Options
from cobra_matcher.model.results import Audit, Lottery, Matching
from cobra_matcher.model.scores import SCALE
from cobra_matcher.model.validity import breaches
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock
from cobra_matcher.report import notes
from cobra_matcher.solvers.job import Job, Solution
from cobra_matcher.solvers.table import BUILT_IN, OURS, SOLVERS, STOCK, check_solver
from cobra_matcher.stability.bisection import is_least
from cobra_matcher.tasks.alternates import alternates
from cobra_matcher.tasks.audit import assess, share
from cobra_matcher.tasks.changes import EarlierAssignment
from cobra_matcher.tasks.relax import FAILURES, relaxed_for_match, with_remedy, with_shortfall

_SEED_BITS = 53  # the most that every reader of JSON keeps exactly
_HIGH_PRICE = 2  # percent of the best total


def match(
    venue: Venue,
    solver: str = DEFAULT_SOLVER,
    *,
    seed: int | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    num_alternates: int = Options.num_alternates,
    keep: Mapping[str, Iterable[str]] | None = None,
    max_changes: int = 0,
    max_loss: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Matching:
    """A valid assignment with its audit. Raises NoSolutionError when there is none.

    If there is none and the venue lets something `relax`, `audit.relaxed` says what gave way.

    The search for stability ends after `time_limit` seconds or at Ctrl-C, with the best result
    that it has proven. A limit of 0 leaves only peeling. It gives up at most `max_loss` percent
    of the best total. Of an earlier assignment to `keep` (paper → reviewers), the fewest pairs
    go that make it valid, and up to `max_changes` more where that lowers α. With no `seed`, a
    lottery draws one from the operating system, and any other match uses 0.
    """
    return match_with_reserves(
        venue,
        solver,
        seed=seed,
        time_limit=time_limit,
        num_alternates=num_alternates,
        keep=keep,
        max_changes=max_changes,
        max_loss=max_loss,
        progress=progress,
    )[0]


def match_with_reserves(
    venue: Venue,
    solver: str,
    *,
    seed: int | None,
    time_limit: float,
    num_alternates: int = 0,
    keep: Mapping[str, Iterable[str]] | None = None,
    max_changes: int = 0,
    max_loss: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> tuple[Matching, Callable[[int], Ints]]:
    """`match`, and a function that gives any number of alternates later, from the same draw."""
    started, name = time.monotonic(), check_solver(solver)
    spares = whole_number("number of alternates", num_alternates, 0)
    earlier = None if keep is None else EarlierAssignment(venue, keep)
    venue = venue if earlier is None else earlier.venue
    budget, loss = _checked_changes(max_changes, earlier), _checked_loss(max_loss)
    _refuse_unhonoured(name, venue, earlier is not None, max_loss is not None)
    job = Job(
        venue,
        choose_seed(venue, seed),
        Clock(time_limit, progress),
        kept=None if earlier is None else earlier.kept,
        max_changes=budget,
        max_loss=loss,
    )
    job, solution, pairs, least = _solve_or_relax(name, job)
    if least and keep is not None:
        earlier = EarlierAssignment(job.venue, keep)
    reserves = partial(alternates, job.choices, pairs)
    panels = _named(venue, pairs), _named(venue, reserves(spares))
    if name not in OURS:
        job.clock.restart()  # a baseline's own time is no part of the search
    audit = assess(job, pairs, started, known=solution.bounds)
    if name in OURS and not _holds(solution, job, pairs, audit):
        solution = Solution(solution.pairs)
    if least:
        audit = with_shortfall(audit, job, least, pairs)
    if name in OURS:
        audit = replace(audit, warnings=(*audit.warnings, *_price_warnings(job, pairs, audit)))
    noted = (*solution.notes, *notes.rule_notes(audit), *_keeping_notes(name, job, earlier))
    changes = earlier.changes(pairs, job.first.pairs) if earlier else None
    lottery = _lottery(job)
    lots = job.draw.lots(venue) if job.draw and not job.draw.is_open.as_drawn else None
    if venue.limits.lots and (lots or venue.limits.lots.drawn_again):
        audit = replace(audit, caveats=(*audit.caveats, notes.DRAWN_AGAIN))
    matching = Matching(
        name,
        *panels,
        audit,
        noted,
        audit.seconds,
        changes,
        lottery,
        lots,
        least_alpha_proven=is_least(audit.alpha_upper, solution.least_alpha),
        diagnosis=solution.diagnosis,
    )
    return matching, reserves


def _holds(solution: Solution, job: Job, pairs: Ints, audit: Audit) -> bool:
    """Whether a solver's word on α is about the judged venue, and not outdone by its audit."""
    bounds, scores = solution.bounds, job.venue.paper_scores(pairs)
    outdone = solution.diagnosis is not None and audit.verdict == "stable"
    return bounds is not None and bounds.are_about(job.judge.rankings, scores) and not outdone


def _solve_or_relax(name: str, job: Job) -> tuple[Job, Solution, Ints, Least | None]:
    """Solve the job, or else a relaxed one. Last comes what had to give way for that."""
    try:
        if job.venue.relax and job.venue.rules.panel:  # a count may spare a flow that is in vain
            # HiGHS and CP-SAT are slow to import.
            from cobra_matcher.assignment.side_constraints.infeasibility import check_groups

            check_groups(job.venue)
        return job, *_solve(name, job), None
    except FAILURES as error:
        if name in STOCK and _has_assignment(job):
            raise
        if not job.venue.relax:
            raise with_remedy(error, job) from error
    try:
        relaxed, least = relaxed_for_match(job)
    except NoSolutionError as error:
        raise with_remedy(error, job) from error
    return relaxed, *_solve(name, relaxed), least


def _solve(name: str, job: Job) -> tuple[Solution, Ints]:
    """A checked solution, and its pairs with the forced ones."""
    solution = SOLVERS[name].solve(job)
    pairs = np.sort(np.concatenate([solution.pairs, job.venue.forced]))
    _check_result(name, job, pairs)
    return solution, pairs


def _has_assignment(job: Job) -> bool:
    """A stock solver can fail where there is one."""
    try:
        return job.first is not None
    except FAILURES:
        return False


def choose_seed(venue: Venue, seed: int | None) -> int:
    """The given seed. Without one it is 0, or for a lottery a number that nobody could guess."""
    if seed is None:
        return secrets.randbits(_SEED_BITS) if venue.limits else 0
    return whole_number("seed", seed, 0)


def _checked_changes(max_changes: int, earlier: EarlierAssignment | None) -> int:
    changes = whole_number("number of changes (max_changes)", max_changes, 0)
    if changes and earlier is None:
        text = (
            "max_changes counts changes to an earlier assignment. Give that assignment (keep) too."
        )
        raise InputError(Message("nothing_to_change", text))
    return changes


def _checked_loss(max_loss: object) -> float | None:
    if max_loss is None:
        return None
    if (
        isinstance(max_loss, bool)
        or not isinstance(max_loss, Real)
        or not 0 <= float(max_loss) <= 100
    ):
        text = f"The greatest loss (max_loss) is {max_loss!r}. Give a percentage, 0 to 100."
        raise InputError(Message("bad_max_loss", text))
    return float(max_loss)


def unhonoured(
    name: str, venue: Venue, keeps: bool = False, bounds_loss: bool = False
) -> dict[str, str]:
    """The parts of a task that this solver would ignore, each as a message shows it."""
    asked = (
        ("keep", keeps, "keep an earlier assignment (keep)"),
        ("rules", venue.rules, f"keep the venue's rules ({', '.join(venue.rules.names)})"),
        ("lottery", venue.limits, "keep probability limits (probability_limits)"),
        ("max_loss", bounds_loss, "bound its loss from the best total (max_loss)"),
    )
    honoured = SOLVERS[name].honours
    return {part: task for part, wanted, task in asked if wanted and part not in honoured}


def _refuse_unhonoured(name: str, venue: Venue, keeps: bool, bounds_loss: bool) -> None:
    if unable := unhonoured(name, venue, keeps, bounds_loss):
        able = [other for other in BUILT_IN if not unhonoured(other, venue, keeps, bounds_loss)]
        text = f"{name} cannot {' or '.join(unable.values())}. Use one of {', '.join(able)}."
        raise InputError(Message("unhonoured", text, ignored=list(unable), able=able))


def _check_result(name: str, job: Job, pairs: Ints) -> None:
    """The last guard, whatever the solver: validity, the changes allowed and the lottery."""
    venue = job.venue
    faults = [str(breach) for breach in breaches(venue, pairs)[:1]]
    if job.kept is not None:
        most, stayed = (int(contains(job.kept, held).sum()) for held in (job.first.pairs, pairs))
        if most - stayed > job.max_changes:
            faults.append(f"{count(most - stayed, 'kept pair')} went that did not have to")
    if venue.limits:
        chosen = pairs[~contains(venue.forced, pairs)]
        if len(closed := chosen[~job.choices.allows(chosen)]):
            faults.append(f"the lottery did not open {venue.pair_names(closed[:1])[0]}")
    if faults:
        problem = f"{name} made an invalid assignment, which was thrown away: {faults[0]}."
        if name in STOCK:
            raise NoSolutionError(f"{problem} Try TPMS.")
        raise AssertionError(f"{problem} Please report this bug.")


def _keeping_notes(name: str, job: Job, earlier: EarlierAssignment | None) -> list[Message]:
    if earlier is None:
        return []
    noted = [notes.repeats_note(earlier.repeats)] if earlier.repeats else []
    if not job.first.keeps_most:
        noted.append(notes.REMOVALS_UNPROVEN)
    if job.max_changes and name not in OURS:
        noted.append(notes.unused_changes_note(name))
    return noted


def _price_warnings(job: Job, pairs: Ints, audit: Audit) -> list[Message]:
    """A warning if much was paid for stability, and no limit was set. `pairs` has forced ones.

    Solvers start from `job.first`, which has already paid for rules, kept pairs and a lottery.
    """
    if job.max_loss is not None or not job.best_total:
        return []
    paid = int(job.scores(job.first.pairs).sum()) - int(job.venue.scores.of(pairs).sum())
    percent = 100 * paid / abs(job.best_total)
    if percent <= _HIGH_PRICE:
        return []
    return [notes.price_warning(percent, _HIGH_PRICE, audit, lottery=bool(job.venue.limits))]


def _lottery(job: Job) -> Lottery | None:
    """The range of the limits, and the best total that can be expected within them."""
    if job.draw is None:
        return None
    venue, expected = job.venue, job.draw.expected_total
    limits = venue.limits.values.tolist()
    if len(limits) < len(venue.papers) * len(venue.reviewers):
        limits.append(venue.limits.default)
    span = float(min(limits)), float(max(limits))
    if expected is None:
        return Lottery(span, None, None)
    total = round(expected) + int(venue.forced_scores.sum())
    return Lottery(span, total / SCALE, share(total, job.best_total))


def _named(venue: Venue, pairs: Ints) -> dict[str, dict[str, float]]:
    papers, reviewers = venue.split(pairs)
    scores = venue.scores.of(pairs)
    order = np.lexsort((-scores, papers))
    named: dict[str, dict[str, float]] = {paper: {} for paper in venue.papers}
    columns = (column[order].tolist() for column in (papers, reviewers, scores / SCALE))
    for paper, reviewer, score in zip(*columns, strict=True):
        named[venue.papers[paper]][venue.reviewers[reviewer]] = score
    return named
