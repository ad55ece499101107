"""What a lottery costs in stability, total, time and memory."""

import sys
import time
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from benchmarks.measuring import alone, has_venue, header, row

_VENUE, _MAXIMUM = "iclr2019", 4
_DRAWS = ((0.9, 5), (0.5, 2))  # a limit, and how many seeds
_SIZE = 25_000
_KINDS = ((100, False), (1, True))  # scores a paper, and whether zeros are allowed


def lottery(args: Namespace) -> None:
    """CoBRAPlus on a real venue, beside the matcher's Randomized, and on large made-up ones."""
    if has_venue(folder := args.data / _VENUE):
        header("Limit", "Seed", "Verdict", "α", "Total", "Best expected total", "Seconds")
        for limit, seeds in _DRAWS:
            for seed in range(args.seed, args.seed + seeds):
                row(limit, seed, *alone(_drawn, folder, limit, seed).result)
        print()
        _beside_randomized(folder, args.seed)
    header("Size", "Scores a paper", "Limit", "Seconds", "Times a plain match", "GiB")
    size = _SIZE // args.shrink
    for each, zeros in _KINDS:
        runs = {q: alone(_at_scale, size, each, zeros, q, args.seed) for q in (1, 0.9, 0.5)}
        for limit, run in runs.items():
            cost = f"{run.result:.1f}", f"{run.result / runs[1].result:.1f}", f"{run.peak:.2f}"
            row(f"{size:,}", f"{each}{', zeros allowed' * zeros}", limit, *cost)


def _beside_randomized(folder: Path, seed: int) -> None:
    if not (seconds := alone(_raced, folder, seed).result):
        print("Skipped Randomized: openreview-matcher is not installed.", file=sys.stderr)
        return
    header("Solver, with no search", "Seconds", "Times as fast as Randomized")
    for solver, taken in seconds.items():
        row(solver, f"{taken:.2f}", f"{seconds['Randomized'] / taken:.1f}")
    print()


def _drawn(folder: Path, limit: float, seed: int) -> list[str]:
    from cobra_matcher import match, read_venue
    from cobra_matcher.report.figures import share_text
    from cobra_matcher.report.wording import alpha_text

    venue = read_venue(folder, max_papers_default=_MAXIMUM, probability_limits=limit)
    matching = match(venue, seed=seed)
    assert matching.lottery is not None
    found, expected = matching.audit, matching.lottery.expected_share_of_best
    shares = share_text(found.share_of_best), share_text(expected)
    return [found.verdict, alpha_text(found), *shares, f"{found.seconds:.1f}"]


def _raced(folder: Path, seed: int) -> dict[str, float]:
    from cobra_matcher import match, read_venue
    from cobra_matcher.solvers.table import solver_names

    if "Randomized" not in solver_names():
        return {}
    venue = read_venue(folder, max_papers_default=_MAXIMUM, probability_limits=_DRAWS[0][0])
    solvers = ("CoBRAPlus", "Randomized")
    return {solver: match(venue, solver, seed=seed, time_limit=0).seconds for solver in solvers}


def _at_scale(size: int, each: int, zeros: bool, limit: float, seed: int) -> float:
    """The seconds of a match with no search, where the lottery's share is greatest."""
    from cobra_matcher import match
    from cobra_matcher.model.limits import Limits
    from cobra_matcher.study.generating import generate

    venue = generate(size, size, scores_per_paper=each, seed=seed, allow_zeros=zeros)
    started = time.monotonic()
    match(replace(venue, limits=Limits(limit)), seed=seed, time_limit=0)
    return time.monotonic() - started
