"""Audit an assignment: its stability, with proof, and how well it serves the venue."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from cobra_matcher.model.arrays import Ints, contains, union, where
from cobra_matcher.model.errors import GaveUpError, InputError, NoSolutionError, whole_number
from cobra_matcher.model.messages import Message
from cobra_matcher.model.options import DEFAULT_TIME_LIMIT
from cobra_matcher.model.results import Audit, Breach, Coalition, Gain, Verdict
from cobra_matcher.model.rules import Rules
from cobra_matcher.model.scores import SCALE
from cobra_matcher.model.validity import breaches
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock
from cobra_matcher.report import notes
from cobra_matcher.solvers.job import Job
from cobra_matcher.stability.bisection import Bounds
from cobra_matcher.stability.certificate import Deviation, factor
from cobra_matcher.stability.decision import FIRST_EFFORT
from cobra_matcher.stability.thresholds import STABLE, UNBOUNDED
from cobra_matcher.tasks.given import given_assignment
from cobra_matcher.tasks.relax import relaxed_for_audit, with_shortfall

_FOR_SHRINKING = 0.05  # of the time limit
_BEFORE_THE_LARGEST = 8 * FIRST_EFFORT


class _BestTotals(NamedTuple):
    """In the units of scores, with the forced pairs."""

    total: int | None  # None when no valid assignment is known
    exact: bool  # else `total` is a proven upper bound, or the search gave up
    rule_free: int | None = None
    caveats: tuple[str, ...] = ()


def audit(
    venue: Venue,
    assignment: Mapping[str, Iterable[str]],
    *,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    alpha: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Audit:
    """Prove an assignment (paper → reviewers) stable, or show a coalition that would leave.

    The bounds on α narrow to 0.1%, or until `time_limit` seconds or Ctrl-C. With `alpha`, the
    question is only whether a coalition gains more than that factor.
    """
    return audit_with_venue(
        venue, assignment, seed=seed, time_limit=time_limit, alpha=alpha, progress=progress
    )[0]


def audit_with_venue(
    venue: Venue,
    assignment: Mapping[str, Iterable[str]],
    *,
    seed: int,
    time_limit: float,
    alpha: float | None,
    progress: Callable[[str], None] | None,
) -> tuple[Audit, Venue]:
    """`audit`, and the venue that it held the assignment to, which may be a relaxed one."""
    started, clock = time.monotonic(), Clock(time_limit, progress)
    if venue.authorship == "none":
        raise InputError(notes.NO_AUTHORSHIP)
    if alpha is not None and not 1 <= alpha < math.inf:
        text = f"The α to test is {alpha!r}. Give a finite number, 1 or more."
        raise InputError(Message("bad_alpha", text))
    given = given_assignment(venue, assignment)
    venue = given.venue
    job = Job(venue, whole_number("seed", seed, 0), clock)
    pairs, least = union(given.pairs), None
    if venue.relax:
        job, least = relaxed_for_audit(job, pairs)
        clock.restart()
    faults = [*given.unknown, *breaches(job.venue, given.pairs)]
    found = assess(job, pairs, started, faults=faults, alpha=alpha)
    return with_shortfall(found, job, least, pairs) if least else found, job.venue


def assess(
    job: Job,
    pairs: Ints,
    started: float,
    *,
    known: Bounds | None = None,
    faults: Iterable[Breach] = (),
    alpha: float | None = None,
) -> Audit:
    """The audit of these pairs, forced ones included, given what is `known` of them already."""
    venue, judge = job.venue, job.judge
    if judge is not job:  # what a solver knows may hold only with the pins fixed
        job.clock.restart()
    scores = venue.paper_scores(pairs)
    reviewed = scores[venue.demands > 0] if venue.demands.any() else np.zeros_like(scores)
    total, best = int(scores.sum()), _best_totals(judge)
    if best.total is None and judge is not job:  # a pin may hold a pair that no solver could choose
        best = _best_totals(job)
    bounds = known if known and known.are_about(judge.rankings, scores) else None
    bounds = bounds or Bounds(judge.rankings, scores)
    tested = None if alpha is None else min(Fraction(str(alpha)), UNBOUNDED - 1)
    if venue.authorship != "none":
        _prove(bounds, job.clock, tested)
    verdict: Verdict = "stable" if bounds.upper == STABLE else "undecided"
    unbounded = bounds.lower == UNBOUNDED
    exceeded = None
    if tested is not None and not bounds.lower <= tested < bounds.upper:
        exceeded = bounds.lower > tested
    return Audit(
        verdict="blocked" if bounds.coalition else verdict,
        alpha_lower=None if unbounded else float(bounds.lower),
        alpha_upper=None if bounds.upper >= UNBOUNDED else float(bounds.upper),
        alpha_unbounded=unbounded,
        coalition=_coalition(judge.venue, bounds.coalition),
        largest_coalition=_coalition(judge.venue, bounds.largest),
        small_coalition=_coalition(judge.venue, bounds.smallest),
        largest_proven=bounds.largest_proven or verdict == "stable",
        alpha_tested=alpha,
        alpha_exceeded=exceeded,
        stopped=job.clock.stopped,
        mean_paper_score=int(reviewed.sum()) / len(reviewed) / SCALE,
        min_paper_score=int(reviewed.min()) / SCALE,
        total_score=total / SCALE,
        best_total_score=None if best.total is None else best.total / SCALE,
        share_of_best=share(total, best.total),
        paper_scores=dict(zip(venue.papers, (scores / SCALE).tolist(), strict=True)),
        loads=dict(zip(venue.reviewers, venue.loads(pairs).tolist(), strict=True)),
        mutual_pairs=_mutual_pairs(venue, pairs),
        breaches=tuple(faults),
        authorship=venue.authorship,
        failed_assumptions=notes.assumption_notes(job.failed_assumptions),
        settings=_settings(job),
        warnings=(*venue.warnings, *([notes.NO_AUTHORSHIP] if venue.authorship == "none" else [])),
        seconds=time.monotonic() - started,
        caveats=(*venue.caveats, *_forced_caveats(venue, pairs), *best.caveats),
        to_check=(*venue.to_check, *_poor_fits(venue, pairs, scores)),
        rules=tuple(venue.rules.names),
        best_total_exact=best.exact,
        rule_free_total_score=None if best.rule_free is None else best.rule_free / SCALE,
        share_of_rule_free=share(total, best.rule_free),
    )


def _best_totals(job: Job) -> _BestTotals:
    """The best total and, for a venue with rules, the best without them."""
    if not job.venue.rules:
        return _best_total(job)
    # Under rules these can take long, and would leave the proofs no time.
    with job.clock.paused():
        best = _best_total(job)
        if best.total is not None and job.best.rule_free is not None:
            return best._replace(rule_free=job.best.rule_free + int(job.venue.forced_scores.sum()))
        free = Job(replace(job.venue, rules=Rules()), job.rankings.seed, job.clock)
        return best._replace(rule_free=_best_total(free).total)


def _best_total(job: Job) -> _BestTotals:
    try:
        reached = int(job.venue.scores.of(job.best.pairs).sum())
    except NoSolutionError:
        return _BestTotals(None, True)
    except GaveUpError:
        return _BestTotals(None, False, caveats=(notes.NO_BEST_TOTAL,))
    return _BestTotals(job.best_total, job.best.ceiling == reached)


def share(total: int, best: int | None) -> float | None:
    """Like α, this is measured against |best|, so that less is worse for any sign."""
    if best is None or (best == 0 and total != 0):
        return None
    return 1.0 if total == best else float(1 + Fraction(total - best, abs(best)))


def _forced_caveats(venue: Venue, pairs: Ints) -> list[str]:
    """No coalition may replace a forced pair, so a verdict says little where most are forced."""
    forced = int(contains(venue.judged.forced, pairs).sum())
    caveats = [notes.forced_caveat(forced, len(pairs))] if 2 * forced > len(pairs) else []
    freed = len(venue.forced) - len(venue.judged.forced)
    return [*caveats, notes.freed_pins_caveat(freed)] if freed else [*caveats]


def _poor_fits(venue: Venue, pairs: Ints, scores: Ints) -> list[Message]:
    """Reviews that nobody would have chosen. A forced or pinned pair is the chair's own choice."""
    chosen = pairs[~contains(venue.forced, pairs)]
    unwilling = venue.pair_names(chosen[contains(venue.unwilling, chosen)])
    unsuited = [venue.papers[p] for p in where((scores <= 0) & (venue.panel_sizes(chosen) > 0))]
    entries = [notes.unwilling_entry(unwilling)] if unwilling else []
    return [*entries, notes.unsuited_entry(unsuited)] if unsuited else entries


def _prove(bounds: Bounds, clock: Clock, alpha: Fraction | None) -> None:
    with clock.until(reserve=_FOR_SHRINKING):
        clock.say("Peeling")
        bounds.peel()
        if alpha is None:
            _find_alpha(bounds, clock)
        else:
            bounds.insist(alpha, clock)
            if not bounds.decided:
                bounds.decide(STABLE, clock, FIRST_EFFORT)
    with clock.until():
        bounds.shrink(clock)
    bounds.verify()


def _find_alpha(bounds: Bounds, clock: Clock) -> None:
    """The largest coalition gets its turn before a very hard bisection can use up the time."""
    bounds.narrow(clock, FIRST_EFFORT)
    bounds.find_large(clock)
    bounds.narrow(clock, _BEFORE_THE_LARGEST)
    looked = bounds.coalition is not None
    bounds.find_largest(clock)
    bounds.narrow(clock)
    if not looked:
        bounds.find_largest(clock)


def _coalition(venue: Venue, found: Deviation | None) -> Coalition | None:
    if found is None:
        return None
    panels, leaving = venue.by_paper(union(found.pairs, venue.forced)), set(found.papers.tolist())
    gains = {}
    for member, (old, new) in found.totals.items():
        papers = tuple(venue.papers[p] for p in venue.papers_of[member].tolist() if p in leaving)
        gain = float(factor(old, new)) if old else None
        gains[venue.reviewers[member]] = Gain(papers, old / SCALE, new / SCALE, gain)
    assignment = {
        venue.papers[paper]: tuple(venue.reviewers[r] for r in panels[paper].tolist())
        for paper in sorted(leaving)
    }
    return Coalition(tuple(gains), assignment, gains)


def _mutual_pairs(venue: Venue, pairs: Ints) -> tuple[tuple[str, str], ...]:
    """The people who each review a paper of the other."""
    _, reviewers, authors = venue.mutual_links(pairs)
    couples = venue.split(union(venue.keys(reviewers, authors)[reviewers < authors]))
    return tuple((venue.reviewers[a], venue.reviewers[b]) for a, b in zip(*couples, strict=True))


def _settings(job: Job) -> dict[str, Any]:
    venue = job.venue
    spans = {
        "demand": venue.demands,
        "minimum_load": venue.minimums,
        "maximum_load": venue.maximums,
    }
    return {
        "papers": len(venue.papers),
        "reviewers": len(venue.reviewers),
        **{name: [int(counts.min()), int(counts.max())] for name, counts in spans.items()},
        "conflicts": len(venue.conflicts),
        "forced_pairs": len(venue.forced),
        "zero_scores_allowed": bool(venue.allow_zeros),
        "seed": job.rankings.seed,
        "time_limit": job.clock.limit,
    }
