"""The solver classes, timed from an `Encoder` to the matrix that they return."""

import statistics
import sys
import time
from argparse import Namespace
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from benchmarks.measuring import alone, has_venue, header, row
from cobra_matcher.solvers.table import SOLVERS, STOCK

if TYPE_CHECKING:
    from cobra_matcher import Venue

_REPEATS = 3  # for our solvers, which are too quick for one run to be steady
_DENSE_SIZE, _BEST = 5_000, 100


def against_stock(args: Namespace) -> None:
    """Ours with no time to search, beside openreview-matcher's own."""
    if not alone(_has_matcher).result:
        print("Skipped: openreview-matcher is not installed.", file=sys.stderr)
    elif has_venue(args.data / "iclr2020"):
        seconds = alone(_on_real_venue, args.data / "iclr2020", args.seed).result
        header("Solver", "Seconds", "Times as fast as MinMax")
        for solver, taken in seconds.items():
            row(solver, f"{taken:.2f}", f"{seconds['MinMax'] / taken:.1f}")


def dense(args: Namespace) -> None:
    """A made-up venue with every pair scored, and then with each paper's best scores only."""
    size = _DENSE_SIZE // args.shrink
    every, best = (alone(_on_made_up, size, kept, args.seed).result for kept in (size, _BEST))
    header("Solver", f"{size:,} × {size:,}, every pair", f"Best {_BEST} a paper", "Ratio")
    for name in every:
        row(name, f"{every[name]:.2f} s", f"{best[name]:.2f} s", f"{every[name] / best[name]:.1f}")


def _has_matcher() -> bool:
    from cobra_matcher.solvers.table import solver_names

    return "MinMax" in solver_names()


def _on_real_venue(folder: Path, seed: int) -> dict[str, float]:
    from cobra_matcher import read_venue
    from cobra_matcher.solvers.stock import encoder_of

    venue = read_venue(folder, max_papers_default=6)
    encoder, stock = encoder_of(venue), import_module("matcher.core").SOLVER_MAP
    seconds = _ours(venue, encoder, seed)
    plain = [name for name in STOCK if "lottery" not in SOLVERS[name].honours]
    return seconds | {name: _timed(stock[name], venue, encoder) for name in plain}


def _on_made_up(size: int, kept: int, seed: int) -> dict[str, float]:
    import numpy as np

    from cobra_matcher.model.scores import SCALE
    from cobra_matcher.study.generating import generate

    venue = generate(size, size, scores_per_paper=size, seed=seed, allow_zeros=True)
    scores = venue.scores.of(np.arange(size * size)).reshape(size, size) / SCALE
    np.put_along_axis(scores, np.argsort(-scores, axis=1, kind="stable")[:, kept:], 0, axis=1)
    constraints = np.zeros(scores.shape, dtype=int)
    constraints.flat[venue.conflicts] = -1
    # The matrices of the matcher's Encoder, which would take minutes to fill them edge by edge.
    encoder = SimpleNamespace(
        papers=venue.papers,
        reviewers=venue.reviewers,
        aggregate_score_matrix=scores,
        constraint_matrix=constraints,
        prob_limit_matrix=np.ones(scores.shape),
        attribute_constraints=None,
    )
    return _ours(venue, encoder, seed)


def _ours(venue: "Venue", encoder: Any, seed: int) -> dict[str, float]:
    from cobra_matcher import CoBRAPlusSolver, CoBRASolver

    authors = {
        paper: [venue.reviewers[author] for author in own]
        for paper, own in zip(venue.papers, venue.authors_of.lists(), strict=True)
    }
    return {
        solver.name: statistics.median(
            _timed(solver, venue, encoder, authors=authors, seed=seed, time_limit=0)
            for _ in range(_REPEATS)
        )
        for solver in (CoBRASolver, CoBRAPlusSolver)
    }


def _timed(solver_class: Any, venue: "Venue", encoder: Any, **options: Any) -> float:
    quotas = [counts.tolist() for counts in (venue.minimums, venue.maximums, venue.demands)]
    started = time.monotonic()
    solver = solver_class(
        *quotas, encoder, allow_zero_score_assignments=venue.allow_zeros, **options
    )
    solver.solve()
    if not solver.solved:
        raise RuntimeError(f"{solver_class.__name__} found no assignment.")
    return time.monotonic() - started
