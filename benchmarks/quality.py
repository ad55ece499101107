"""How stable each solver's assignment is, and what that costs in score."""

from argparse import Namespace
from pathlib import Path

from benchmarks.measuring import alone, has_venue, header, row
from cobra_matcher.solvers.table import BUILT_IN

_VENUES = (
    ("iclr2018", 6),
    ("iclr2018", 4),
    ("iclr2020", 6),
    ("iclr2018", 3),
    ("iclr2020", 3),
    ("corl2025", 4),
)
_SAMPLE = _RUNS = 100


def whole_venues(args: Namespace) -> None:
    """Each solver on each real venue, with the default time limit."""
    header("Venue, maximum load", "Solver", "Verdict", "α", "Total", "Worst", "Seconds")
    for name, maximum in _VENUES:
        if has_venue(args.data / name):
            for solver in BUILT_IN:
                cells = alone(_matched, args.data / name, maximum, solver, args.seed).result
                row(f"`{name}`, {maximum}", solver, *cells)


def protocol(args: Namespace) -> None:
    """The paper's protocol, with the settings of docs/method/experiment.md."""
    header("Venue", "Solver", "Blocked", "Undecided", "Mean total", "ESW")
    for name, inference in (("midl2018", "scores"), ("iclr2018", None)):
        if has_venue(args.data / name):
            runs = _RUNS // args.shrink
            for cells in alone(_sampled, args.data / name, inference, runs, args.seed).result:
                row(f"`{name}`", *cells)


def _matched(folder: Path, maximum: int, solver: str, seed: int) -> list[str]:
    from cobra_matcher import match, read_venue
    from cobra_matcher.model.rankings import Rankings
    from cobra_matcher.model.scores import SCALE
    from cobra_matcher.report.figures import share_text
    from cobra_matcher.report.wording import alpha_text

    venue = read_venue(folder, max_papers_default=maximum)
    found = match(venue, solver, seed=seed).audit
    ceiling = int((Rankings(venue, seed).ceilings + venue.forced_scores).min())
    return [
        found.verdict,
        alpha_text(found),
        share_text(found.share_of_best),
        share_text(round(found.min_paper_score * SCALE) / ceiling if ceiling > 0 else None),
        f"{found.seconds:.1f}",
    ]


def _sampled(folder: Path, inference: str | None, runs: int, seed: int) -> list[list[str]]:
    from joblib.externals.loky import get_reusable_executor

    from cobra_matcher import read_venue
    from cobra_matcher.report.figures import share_text
    from cobra_matcher.study.experiment import experiment

    venue = read_venue(folder, infer_authors=inference, max_papers_default=3)
    found = experiment(venue, BUILT_IN, sample=_SAMPLE, runs=runs, seed=seed, time_limit=10, jobs=2)
    get_reusable_executor().shutdown()  # or idle workers hold this process for minutes
    return [
        [
            solver,
            f"{outcome.violation_probability:.0%}",
            f"{outcome.undecided:.0%}",
            share_text(outcome.share_of_best.mean),
            f"{outcome.esw.mean:.3f}",
        ]
        for solver, outcome in found.solvers.items()
    ]
