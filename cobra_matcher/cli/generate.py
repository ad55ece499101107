"""`generate`."""

import argparse
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from cobra_matcher.cli import flags
from cobra_matcher.cli.console import say, status
from cobra_matcher.cli.output import (
    check_made_up,
    check_output,
    record_made_up,
    say_saved,
)
from cobra_matcher.model.errors import count

if TYPE_CHECKING:
    from cobra_matcher.model.venue import Venue


def add_parsers(commands: flags.Commands) -> None:
    """Add the command."""
    parser = flags.add_command(
        commands, "generate", _generate, example="--papers 2500 --reviewers 2500 --output made-up"
    )
    for name, default, text in (
        ("--papers", 1000, "how many papers (default: 1000)"),
        ("--reviewers", None, "how many reviewers (default: as many as papers)"),
        ("--scores_per_paper", 100, "how many reviewers have a score for a paper (default: 100)"),
    ):
        parser.add_argument(name, type=flags.whole(1), default=default, metavar="N", help=text)
    parser.add_argument(
        "--single_authors", action="store_true", help="give each paper exactly one author"
    )
    parser.add_argument(
        "--allow_zero_score_assignments",
        action="store_true",
        help="let the venue's unscored pairs be assigned",
    )


def _generate(args: argparse.Namespace) -> None:
    """Make up a venue of any size.

    It has uneven communities, niche topics, sought-after reviewers and prolific authors.
    The other commands take the output folder as --venue.
    """
    from cobra_matcher.study.generating import generate

    check_venue_folder(args.output)
    with status() as progress:
        progress("Making up the venue")
        venue = generate(
            args.papers,
            args.reviewers or args.papers,
            scores_per_paper=args.scores_per_paper,
            seed=args.seed,
            single_authors=args.single_authors,
            allow_zeros=args.allow_zero_score_assignments,
        )
        progress("Writing")
        save_venue(args.output, venue)
    say(described(venue))
    say_saved(args.output, (path.name for path in _venue_files(args.output)))
    say(f"To match it, run: cobra-matcher match --venue {shlex.quote(str(args.output))}")


def described(venue: "Venue") -> str:
    """A made-up venue in one sentence."""
    papers, reviewers = venue.shape
    return (
        f"A made-up venue of {count(papers, 'paper')} and {count(reviewers, 'reviewer')}, with "
        f"{count(int(venue.demands.max()), 'review')} a paper and a maximum load of "
        f"{venue.maximums.max()}."
    )


def check_venue_folder(folder: Path) -> None:
    """Fail now if a made-up venue could not go here."""
    check_output(folder)
    check_made_up(folder, _venue_files(folder))


def save_venue(folder: Path, venue: "Venue") -> None:
    """Write a made-up venue, which a later one may replace."""
    from cobra_matcher.venues import write_venue

    write_venue(folder, venue)
    record_made_up(folder, _venue_files(folder))


def _venue_files(folder: Path) -> list[Path]:
    """Every file that `--venue` would read here."""
    from cobra_matcher.venues import venue_files

    return venue_files(folder) if folder.is_dir() else []
