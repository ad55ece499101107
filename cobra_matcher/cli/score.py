"""`score`."""

import argparse
from itertools import repeat
from pathlib import Path
from typing import TYPE_CHECKING

from cobra_matcher.cli import flags
from cobra_matcher.cli.console import say, say_saved, status, warn
from cobra_matcher.cli.venues import GivenVenue, add_venue_flags
from cobra_matcher.model.errors import count
from cobra_matcher.model.options import DEFAULT_TOP

if TYPE_CHECKING:
    from cobra_matcher.model.options import Options
    from cobra_matcher.model.venue import Venue


def add_parsers(commands: flags.Commands) -> None:
    """Add the command."""
    parser = flags.add_bare_command(
        commands,
        "score",
        _score,
        usage="(--venue DIR | --papers FILE)",
        example="--venue my-venue --output scored",
    )
    flags.add_output(parser)
    parser.add_argument(
        "--publications",
        type=Path,
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="reviewer,title,abstract rows, or openreview-expertise's archives (default: the "
        "folder's publications.csv)",
    )
    parser.add_argument(
        "--top",
        type=flags.whole(0),
        default=DEFAULT_TOP,
        metavar="N",
        help="keep each paper's best N reviewers, or all for 0 (default: %(default)s)",
    )
    parser.add_argument(
        "--model",
        metavar="NAME|DIR",
        help="a sentence encoder in ONNX form, such as Xenova/all-MiniLM-L6-v2 (default: TF-IDF)",
    )
    add_venue_flags(parser, after=False)


def _score(args: argparse.Namespace) -> None:
    """Score expertise from titles, abstracts and topics.

    It compares each paper with each reviewer's publications and topics, or else with her own
    submissions, and writes scores.csv. It looks nothing up about people.
    """
    from cobra_matcher.expertise.scoring import SCORES_FILE, score_inputs

    inputs = GivenVenue(args, for_scoring=True).inputs
    with status() as progress:
        venue, found = score_inputs(
            inputs, args.publications, args.output, args.top, args.model, progress
        )
    papers, reviewers = venue.shape
    say(f"Scored {count(papers, 'paper')} against {count(reviewers, 'reviewer')}.")
    say(found.caveat)
    for warning in found.warnings:
        warn(warning)
    say_saved(args.output, [SCORES_FILE])
    command = _match(args, args.output / SCORES_FILE, inputs.options, venue)
    say(f"To match with them, run: {command}")


def _match(args: argparse.Namespace, scores: Path, options: "Options", venue: "Venue") -> str:
    """The match that adds these scores to the venue's others, such as its bids."""
    from cobra_matcher.cli.invocation import venue_words
    from cobra_matcher.report.commands import Word, command_line
    from cobra_matcher.venues.even_loads import roomy_maximum
    from cobra_matcher.venues.scored import scored_record

    weights = dict(zip(options.scores, options.weights or repeat(1.0), strict=False))
    earlier = [weights.pop(path) for path in list(weights) if scored_record(path)]
    weights[scores] = earlier[0] if earlier else 1.0
    words: list[Word] = [*venue_words(args, without=("--scores", "--weights", "--columns"))]
    if columns := _columns(args, venue):
        words += ["--columns", *(f"{name}={role}" for name, role in columns.items())]
    words += ["--scores", *weights]
    if set(weights.values()) != {1}:
        words += ["--weights", *(f"{weight:g}" for weight in weights.values())]
    if options.max_papers_default is None:
        words += ["--max_papers_default", str(roomy_maximum(venue))]
    return command_line("match", *words, "--output", args.output / "result")


def _columns(args: argparse.Namespace, venue: "Venue") -> dict[str, str]:
    """The typed roles, for a command that does not read the publications."""
    from cobra_matcher.expertise.publications import publications_in
    from cobra_matcher.expertise.scoring import idle_columns

    typed, idle = dict(flags.given_options(args).get("columns") or {}), idle_columns(venue)
    columns = {name: role for name, role in typed.items() if name not in idle}
    if args.venue:
        known = [path.name for path in publications_in(args.venue)]
        beside = (p for p in args.publications if p.resolve().parent == args.venue.resolve())
        columns |= {path.name: "ignore" for path in beside if path.name not in known}
    return columns
