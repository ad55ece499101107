"""`generate`."""

import argparse
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cobra_matcher.cli import flags
from cobra_matcher.cli.console import say, say_saved, status
from cobra_matcher.model.errors import count

if TYPE_CHECKING:
    from cobra_matcher.model.venue import Venue

# Lists the made-up files of a folder, so that only those are ever replaced by made-up ones.
_RECORD = ".made-up.json"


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
    flags.add_option(
        parser,
        "allow_zero_score_assignments",
        default=False,
        help="let the venue's unscored pairs be assigned",
    )


def _generate(args: argparse.Namespace) -> None:
    """Make up a venue of any size.

    It has uneven communities, niche topics, sought-after reviewers and prolific authors.
    The other commands take the output folder as --venue.
    """
    from cobra_matcher.report.commands import command_line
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
    say_saved(args.output, _venue_files(args.output))
    say(f"To match it, run: {command_line('match', '--venue', args.output)}")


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
    check_made_up(folder, (), beside=_venue_files(folder))


def check_made_up(folder: Path, names: Sequence[str], *, beside: Iterable[str]) -> None:
    """Refuse to write these files over the user's own, or beside those that would mix with them."""
    from cobra_matcher.tables.guard import Guard, check_writable, stored_object

    check_writable(folder, names)
    Guard(folder, stored_object(folder / _RECORD).get("sha256")).refuse_users(
        (*names, *beside),
        f"{folder.resolve()} holds files of your own that made-up ones would replace or mix with: ",
        ". Choose another --output, or move them.",
    )


def record_made_up(folder: Path, names: Iterable[str]) -> None:
    """Note that these files may be replaced, for as long as they stay as they are."""
    from cobra_matcher.model.results import FORMAT
    from cobra_matcher.tables import write_files
    from cobra_matcher.tables.guard import file_digest

    record = {name: file_digest(folder / name) for name in names}
    write_files(folder, {_RECORD: json.dumps({"format": FORMAT, "sha256": record}) + "\n"})


def save_venue(folder: Path, venue: "Venue") -> None:
    """Write a made-up venue, which a later one may replace."""
    from cobra_matcher.venues import write_venue

    write_venue(folder, venue)
    record_made_up(folder, _venue_files(folder))


def _venue_files(folder: Path) -> list[str]:
    """Every file that `--venue` would read here."""
    from cobra_matcher.venues import venue_files

    return [path.name for path in venue_files(folder)]
