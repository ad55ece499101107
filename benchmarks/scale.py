"""`cobra-matcher match` from file to file, on made-up venues of a large conference's size."""

import io
import json
import time
from argparse import Namespace
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from benchmarks.measuring import alone, header, row

_ZEROS, _SINGLE = "--allow_zero_score_assignments", "--single_authors"
_KINDS = {
    "co-authored": [],
    "co-authored, zeros allowed": [_ZEROS],
    "the article's model": [_ZEROS, _SINGLE],
}
# Papers and reviewers, scores a paper, the kind of venue, and the time limits to try.
_CASES = (
    (2_500, 100, "co-authored", (0,)),
    (25_000, 100, "co-authored", (0, 60)),
    (2_500, 100, "co-authored, zeros allowed", (0,)),
    (25_000, 100, "co-authored, zeros allowed", (0, 60)),
    (25_000, 1_000, "co-authored", (0,)),
    (25_000, 1, "co-authored, zeros allowed", (0, 60)),
    (25_000, 100, "the article's model", (0, 60)),
)
# Each phase, and how the lines of progress that belong to it begin.
_PHASES = {
    "Read": ("Reading", "Checking"),
    "Solve": ("Ranking", "Trading", "Finding"),
    "Repair": ("Repairing", "Lifting"),
    "Audit": ("Peeling", "Auditing", "Looking"),
    "Write": ("Writing",),
}


def file_to_file(args: Namespace) -> None:
    """CoBRAPlus, beside one bare min-cost flow over the same scored pairs."""
    columns = ("Size", "Scores a paper", "Venue", "Limit", *_PHASES, "Seconds", "GiB")
    header(*columns, "Bare flow", "α at most", "Total")
    for size, each, kind, limits in _CASES:
        with TemporaryDirectory() as scratch:
            venue, output = Path(scratch, "venue"), Path(scratch, "output")
            papers, seed = size // args.shrink, ["--seed", args.seed]
            made = ["generate", "--papers", papers, "--scores_per_paper", each, *_KINDS[kind]]
            alone(_command, *made, *seed, "--output", venue)
            bare = f"{alone(_bare_flow, venue).result:.1f}" if each == 100 else ""
            for limit in limits:
                flags = ["--venue", venue, "--time_limit", limit, "--output", output, *seed]
                run = alone(_command, "match", *flags)
                times = [f"{run.result[phase]:.1f}" for phase in _PHASES]
                cost = f"{run.seconds:.1f}", f"{run.peak:.2f}"
                row(f"{papers:,}", f"{each:,}", kind, limit, *times, *cost, bare, *_reached(output))


def _reached(output: Path) -> tuple[str, str]:
    from cobra_matcher.report.figures import exact, rounded, share_text

    summary = json.loads((output / "summary.json").read_text(encoding="utf-8"))
    upper = summary["alpha_upper"]
    alpha = rounded(exact(upper), 3, up=True) if upper else "no bound"
    return "stable" if upper == 1 else alpha, share_text(summary["share_of_best"])


def _command(*words: object) -> dict[str, float]:
    """Run the real command line, and return the seconds of each phase."""
    from cobra_matcher.cli import main

    marks: list[tuple[float, str]] = []

    @contextmanager
    def status() -> Iterator[Callable[[str], None]]:
        yield lambda line: marks.append((time.monotonic(), line))
        marks.append((time.monotonic(), "Done"))

    said = io.StringIO()
    with (
        patch("cobra_matcher.cli.venues.status", status),
        redirect_stdout(said),
        redirect_stderr(said),
    ):
        if main([str(word) for word in words]):
            raise RuntimeError(said.getvalue())
    seconds: defaultdict[str, float] = defaultdict(float)
    for (start, line), (end, _) in pairwise(marks):
        phase = next(name for name, lines in _PHASES.items() if line.startswith(lines))
        seconds[phase] += end - start
    return seconds


def _bare_flow(folder: Path) -> float:
    """The seconds that OR-Tools alone takes for the best total over the scored pairs."""
    import numpy as np
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    from cobra_matcher import read_venue
    from cobra_matcher.model.scores import SparseScores

    venue = read_venue(folder)
    assert isinstance(venue.scores, SparseScores)
    usable = venue.usable(venue.scores.keys)
    papers, reviewers = venue.split(venue.scores.keys[usable])
    scores = venue.scores.units[usable]
    costs = -scores // np.gcd.reduce(scores)
    first, people = len(venue.papers), np.arange(len(venue.reviewers))
    sink = first + len(people)
    started = time.monotonic()
    flow = SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(papers, first + reviewers, np.ones_like(costs), costs)
    flow.add_arcs_with_capacity_and_unit_cost(
        first + people, np.full_like(people, sink), venue.maximums, np.zeros_like(people)
    )
    flow.set_nodes_supplies(np.arange(first), venue.demands)
    flow.set_node_supply(sink, -int(venue.demands.sum()))
    if flow.solve() != flow.OPTIMAL:
        raise RuntimeError("The scored pairs alone hold no valid assignment.")
    return time.monotonic() - started
