"""How little gives way where no valid assignment exists, and what finding that costs."""

import time
from argparse import Namespace
from itertools import product
from pathlib import Path

from benchmarks.measuring import alone, has_venue, header, row

_VENUE, _MAXIMUM = "iclr2019", 3
_SIZE = 25_000
_TIME_LIMITS = 0, 60  # with 0 there is no search for stability
_SUPPLIES = {"enough": 1.25, "5% too few": 0.95}  # of what the papers need


def relax(args: Namespace) -> None:
    """CoBRAPlus on a real venue with too few reviews, and on large made-up ones."""
    if has_venue(folder := args.data / _VENUE):
        header("Venue, maximum load", "Missing", "Short papers", "Proven", "Verdict", "Seconds")
        row(f"`{_VENUE}`, {_MAXIMUM}", *alone(_real, folder, args.seed).result)
        print()
    outcome = "Missing", "Papers against the rule", "Proven", "Verdict"
    cost = "CPU seconds", "Times those with enough", "GiB"
    header("Size", "Time limit", "Supply", *outcome, *cost)
    size = _SIZE // args.shrink
    for limit, scarce in product(_TIME_LIMITS, ("reviews", "seniors")):
        shares = _SUPPLIES.values()
        runs = [
            alone(_made_up, size, scarce, share, args.seed, limit / args.shrink) for share in shares
        ]
        for supply, run in zip(_SUPPLIES, runs, strict=True):
            seconds, *reached = run.result
            cost = f"{seconds:.1f}", f"{seconds / runs[0].result[0]:.1f}", f"{run.peak:.2f}"
            row(f"{size:,}", f"{limit / args.shrink:g}", f"{supply} {scarce}", *reached, *cost)


def _real(folder: Path, seed: int) -> list[object]:
    from cobra_matcher import match, read_venue

    venue = read_venue(folder, max_papers_default=_MAXIMUM, relax=["demands"])
    found = match(venue, seed=seed).audit
    assert found.relaxed
    short = found.relaxed.missing_reviews, len(found.relaxed.papers)
    return [*short, found.relaxed.fewest_missing_proven, found.verdict, f"{found.seconds:.1f}"]


def _made_up(
    size: int, scarce: str, share: float, seed: int, time_limit: float
) -> tuple[float, int, int, bool, str]:
    """A match in which all reviewers, or the seniors, offer this share of what is needed."""
    from dataclasses import replace

    import numpy as np

    from cobra_matcher import match
    from cobra_matcher.model.rules import PanelRule, Rules
    from cobra_matcher.study.generating import generate

    venue = replace(generate(size, size, seed=seed), relax=frozenset({"demands", "rules"}))
    order = np.random.default_rng(seed).permutation(size)
    if scarce == "reviews":
        offered = round(share * venue.demands.sum())
        venue = replace(venue, maximums=offered // size + (order < offered % size))
    else:
        seniors = order[: round(share * size / venue.maximums.max())].tolist()
        venue = replace(venue, rules=Rules((PanelRule.bound("seniority=senior", seniors, 1),)))
    started = time.process_time()
    found = match(venue, seed=seed, time_limit=time_limit).audit
    seconds, relaxed = time.process_time() - started, found.relaxed
    if relaxed is None:
        return seconds, 0, 0, True, found.verdict
    proven = relaxed.fewest_missing_proven and relaxed.fewest_breaking_proven
    return seconds, relaxed.missing_reviews, relaxed.papers_breaking_rules, proven, found.verdict
