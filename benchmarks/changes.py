"""How little it takes to make an assignment stable, or to replace reviewers in it."""

import io
import random
import time
from argparse import Namespace
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import alone, has_venue, header, row

# A venue, its maximum load, and the budgets to try.
_BUDGETS = (("iclr2018", 6, (0, 10)), ("iclr2019", 4, (0, 20, 70)), ("iclr2020", 6, (0, 20, 100)))
_SIZE, _SCORES = 25_000, 100


def changes(args: Namespace) -> None:
    """From the best total to a stable assignment, and then a large venue's drop-outs."""
    header("Venue, maximum load", "Budget", "Removed", "Verdict", "α", "Total", "Seconds")
    for name, maximum, budgets in _BUDGETS:
        if has_venue(args.data / name):
            for budget in budgets:
                cells = alone(_stabilised, args.data / name, maximum, budget, args.seed).result
                row(f"`{name}`, {maximum}", budget, *cells)
    print()
    _drop_outs(_SIZE // args.shrink, args.seed)


def _drop_outs(size: int, seed: int) -> None:
    header("Size", "Limit", "Match without 1% of the reviewers", "Pairs moved", "Seconds", "GiB")
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "venue")
        alone(_generate, folder, size, seed)
        for limit in (0, 60):
            earlier = alone(_first_assignment, folder, limit, seed).result
            for label, keeps in (("a new match", False), ("with `--keep`", True)):
                run = alone(_replaced, folder, earlier, keeps, limit, seed)
                moved, seconds = run.result
                row(f"{size:,}", limit, label, f"{moved:,}", f"{seconds:.1f}", f"{run.peak:.2f}")


def _stabilised(folder: Path, maximum: int, budget: int, seed: int) -> list[object]:
    from cobra_matcher import match, read_venue
    from cobra_matcher.report.figures import share_text
    from cobra_matcher.report.wording import alpha_text

    venue = read_venue(folder, max_papers_default=maximum)
    best = match(venue, "TPMS", seed=seed, time_limit=0).assignment
    matching = match(venue, seed=seed, keep=best, max_changes=budget)
    found, removed = matching.audit, matching.to_dict()["changes"]["removed"]
    share = share_text(found.share_of_best)
    return [removed, found.verdict, alpha_text(found), share, f"{found.seconds:.1f}"]


def _generate(folder: Path, size: int, seed: int) -> None:
    from cobra_matcher.cli import main

    flags = [f"--papers={size}", f"--scores_per_paper={_SCORES}", f"--seed={seed}"]
    with redirect_stdout(io.StringIO()):
        main(["generate", *flags, f"--output={folder}"])


def _first_assignment(folder: Path, limit: int, seed: int) -> dict[str, list[str]]:
    from cobra_matcher import match, read_venue

    matching = match(read_venue(folder), seed=seed, time_limit=limit)
    return {paper: list(panel) for paper, panel in matching.assignment.items()}


def _replaced(
    folder: Path, earlier: dict[str, list[str]], keeps: bool, limit: int, seed: int
) -> tuple[int, float]:
    from cobra_matcher import match, read_venue

    reviewers = sorted({reviewer for panel in earlier.values() for reviewer in panel})
    gone = random.Random(seed).sample(reviewers, max(1, len(reviewers) // 100))
    venue, started = read_venue(folder, drop=gone), time.monotonic()
    now = match(venue, seed=seed, time_limit=limit, keep=earlier if keeps else None).assignment
    seconds = time.monotonic() - started
    return sum(len(set(panel) - set(now[paper])) for paper, panel in earlier.items()), seconds
