"""Repair where loads are tight: what it reaches, and how soon."""

import random
import re
import sys
import time
from argparse import Namespace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from benchmarks.measuring import alone, has_venue, header, row
from cobra_matcher.report.figures import share_text

_SIZE = 25_000
_LONG_ENOUGH = 120.0  # seconds, for another release to reach an α
_RULES = {"distinct": ["institution"], "at_least": [(1, "seniority=senior")], "no_mutual": True}
_USED = 0.94  # of the capacity, in a sample of a venue's papers


class _Case(NamedTuple):
    name: str
    folder: Path
    settings: dict[str, Any]
    alpha: float  # to which the time is taken


def tight(args: Namespace) -> None:
    """CoBRAPlus over several seeds, and beside another checkout if `--against` names one."""
    _header(args)
    for seed in _seeds(args):
        for name, maximum in (("corl2025", 4), ("iclr2020", 3)):
            if has_venue(folder := args.data / name):
                settings = {"max_papers_default": maximum}
                _measure(_Case(f"`{name}`, {maximum}", folder, settings, 1.01), seed, args.against)
        with TemporaryDirectory() as scratch:
            size, settings = _SIZE // args.shrink, {"max_papers_default": 4}
            alone(_write, Path(scratch), size, seed)
            _measure(
                _Case(f"tangled {size:,}, 4", Path(scratch), settings, 1.01), seed, args.against
            )


def under_rules(args: Namespace) -> None:
    """The same under three rules: on `corl2025`, and on slightly less full samples of it."""
    if not has_venue(folder := args.data / "corl2025"):
        return
    _header(args)
    settings = {"max_papers_default": 4, **_RULES}
    for seed in _seeds(args):
        _measure(_Case("`corl2025`, 4", folder, settings, 1.04), seed, args.against)
        sample = settings | {"drop": alone(_surplus, folder, seed).result}
        _measure(_Case(f"{_USED:.0%} full, 4", folder, sample, 1.02), seed, None)


def _seeds(args: Namespace) -> range:
    return range(args.seed, args.seed + args.seeds)


def _header(args: Namespace) -> None:
    against = ["The other release", "Times as fast"] * bool(args.against)
    header("Venue, maximum load", "Seed", "α at most", "Total", "Seconds", "To reach α", *against)


def _measure(case: _Case, seed: int, against: Path | None) -> None:
    upper, share, seconds, reached = alone(_matched, case, seed, None).result
    cells = ["stable" if upper == 1 else f"{upper:.4f}", share_text(share), f"{seconds:.1f}"]
    cells.append(f"{case.alpha}: {reached:.1f}" if reached else f"{case.alpha}: not reached")
    if against:
        *_, waited, other = alone(_matched, case, seed, against).result
        over = "" if other else "over "
        cells.append(f"{over}{other or waited:.1f}")
        cells.append(f"{over}{(other or waited) / reached:.1f}" if reached else "")
    row(case.name, seed, *cells)


def _surplus(folder: Path, seed: int) -> list[str]:
    """Random papers, without which the rest use `_USED` of the capacity."""
    from cobra_matcher import read_venue

    venue = read_venue(folder, max_papers_default=4)
    kept = int(_USED * venue.maximums.sum() / venue.demands.mean())
    return random.Random(seed).sample(venue.papers, max(0, len(venue.papers) - kept))


def _write(folder: Path, size: int, seed: int) -> None:
    from benchmarks.tangled import write_tangled

    write_tangled(folder, size, seed)


def _matched(
    case: _Case, seed: int, checkout: Path | None
) -> tuple[float, float, float, float | None]:
    """The proven α, the share of the best total, the seconds, and those to the case's α.

    Another checkout gets more time, and is stopped once it has reached that α.
    """
    if checkout:
        sys.path.insert(0, str(checkout))
        for module in [name for name in sys.modules if name.startswith("cobra_matcher")]:
            del sys.modules[module]
    from cobra_matcher import match, read_venue

    venue, started = read_venue(case.folder, **case.settings), time.monotonic()
    reached: list[float] = []
    repair_ended: list[float] = []

    def watch(line: str) -> None:
        proven = re.match(r"Repairing: α ≤ ([\d.]+) is proven", line)
        if line.startswith("Repairing"):
            repair_ended.clear()
        elif not repair_ended:
            repair_ended.append(time.monotonic() - started)
        if proven and float(proven[1]) <= case.alpha and not reached:
            reached.append(time.monotonic() - started)
            if checkout:
                raise KeyboardInterrupt

    limit = _LONG_ENOUGH if checkout else 60.0
    found = match(venue, seed=seed, time_limit=limit, progress=watch).audit
    upper, ended = found.alpha_upper or float("inf"), min([*repair_ended, found.seconds])
    if upper <= case.alpha:  # the last step of a repair is followed by no line that names its α
        reached.append(ended)
    return (
        upper,
        found.share_of_best or 0,
        ended if checkout else found.seconds,
        min(reached, default=None),
    )
