"""`experiment`."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING

from cobra_matcher.cli import flags
from cobra_matcher.cli.console import say, say_saved, status, table
from cobra_matcher.cli.venues import GivenVenue, add_venue_flags
from cobra_matcher.model.errors import count
from cobra_matcher.model.options import Options

if TYPE_CHECKING:
    from cobra_matcher.study.experiment import Estimate, Experiment, Outcome

_FILE = "experiment.json"


def add_parsers(commands: flags.Commands) -> None:
    """Add the command."""
    parser = flags.add_command(
        commands,
        "experiment",
        _experiment,
        usage=flags.VENUE_USAGE,
        example="--venue my-venue --sample 100 --runs 100",
    )
    flags.add_solvers(parser, nargs="+")
    for name, text in (
        ("--sample", "papers in each run (default: all that have an author of their own)"),
        ("--runs", "how many runs (default: 100 with --sample, else 1)"),
    ):
        parser.add_argument(name, type=flags.whole(1), metavar="N", help=text)
    parser.add_argument(
        "--jobs",
        type=flags.whole(1),
        default=1,
        metavar="N",
        help="matches to run at once (default: 1)",
    )
    flags.add_time_limit(parser, "each match's stability search")
    add_venue_flags(parser, after=False)


def _experiment(args: argparse.Namespace) -> None:
    """Run the CoBRA article's experiment on samples of a venue.

    Each paper keeps one author and each author one paper, and those authors are the reviewers.
    Of the venue, only scores and authorship count. --num_reviewers and --max_papers_default
    are both 3 unless given. --scores may be one reviewers × papers .npy matrix, with conflicts
    in another for --constraints. Writes experiment.json.
    """
    from cobra_matcher.study.experiment import experiment
    from cobra_matcher.tables import to_json, write_files
    from cobra_matcher.tables.guard import check_writable
    from cobra_matcher.tasks.compare import distinct_solvers

    solvers = distinct_solvers(args.solvers)
    check_writable(args.output, [_FILE])
    for name in ("num_reviewers", "max_papers_default"):
        if vars(args)[name] is None:
            vars(args)[name] = Options.num_reviewers  # one paper each, so a load equals a demand
    with status() as progress:
        result = experiment(
            GivenVenue(args).read(progress),
            solvers,
            sample=args.sample,
            runs=args.runs,
            num_reviewers=args.num_reviewers,
            max_papers=args.max_papers_default,
            seed=args.seed,
            time_limit=args.time_limit,
            jobs=args.jobs,
            progress=progress,
        )
        write_files(args.output, {_FILE: to_json(result.to_dict())})
    _print(result)
    say_saved(args.output, [_FILE])


def _print(result: "Experiment") -> None:
    papers = "all" if result.sample is None else f"{result.sample:,} of the"
    say(
        f"{count(result.runs, 'run')} on {papers} {result.pool:,} papers that have an author of "
        f"their own, with {count(result.num_reviewers, 'review')} a paper and a maximum load of "
        f"{result.max_papers}."
    )
    if result.authorship != "given":
        say(f"Authorship was inferred from {result.authorship}.")
    if result.score_range != (0, 1):
        say("Scores were moved from [{:g}, {:g}] into [0, 1].".format(*result.score_range))
    for columns in _TABLES:
        rows = result.solvers.items()
        say()
        table(
            ["", *columns],
            [[name, *(cell(row) for cell in columns.values())] for name, row in rows],
        )
    say(
        "\nFigures are means ± standard errors, or shares of the runs. USW and ESW are the mean "
        "and the worst paper's score. The mean α leaves out unbounded and undecided runs. "
        "Largest found covers every run, so the true mean of the largest group is at least that."
    )
    for name, row in result.solvers.items():
        for what, share, remedy in (
            ("α", row.alpha_unproven, " A higher --time_limit may decide more."),
            ("the largest group", row.largest_group_unproven, ""),
        ):
            if share:
                say(
                    f"{name}: {what} was not settled in {_share(share)} of the runs, which its "
                    f"mean leaves out.{remedy}"
                )


def _text(estimate: "Estimate", places: int = 3, scale: int = 1) -> str:
    known = [value for value in (estimate.mean, estimate.error) if value is not None]
    return " ± ".join(f"{value * scale:.{places}f}" for value in known) or "unknown"


def _share(share: float) -> str:
    return f"{share * 100:.4g}%"


_TABLES: "tuple[dict[str, Callable[[Outcome], str]], ...]" = (
    {
        "USW": lambda row: _text(row.usw),
        "ESW": lambda row: _text(row.esw),
        "Of best total, %": lambda row: _text(row.share_of_best, 2, scale=100),
    },
    {
        "Blocked": lambda row: _share(row.violation_probability),
        "Undecided": lambda row: _share(row.undecided),
        "Unbounded": lambda row: _share(row.unbounded),
        "α": lambda row: _text(row.alpha),
        "α known": lambda row: _share(row.alpha_known),
    },
    {
        "Largest group": lambda row: _text(row.largest_group, 2),
        "Largest proven": lambda row: _share(row.largest_group_proven),
        "Largest found": lambda row: _text(row.largest_group_found, 2),
    },
)
