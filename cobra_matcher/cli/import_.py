"""`import`: a platform's downloads become a venue folder."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING

from cobra_matcher.cli import flags
from cobra_matcher.cli.console import say, say_saved, status, warn

if TYPE_CHECKING:
    from cobra_matcher.platforms.conference import Terms
    from cobra_matcher.platforms.importer import Imported, Wishes

_MOST_SKIPPED = 20  # a folder of downloads may hold every paper too


def add_parsers(commands: flags.Commands) -> None:
    """Add `import`."""
    parser = flags.add_bare_command(
        commands,
        "import",
        _import,
        usage="FILE...|DIR --output VENUE",
        example="downloads --output venue",
    )
    add = parser.add_argument
    add("downloads", type=Path, nargs="+", metavar="FILE|DIR", help="the platform's downloads")
    add(
        "--output",
        type=Path,
        required=True,
        metavar="VENUE",
        help="a new folder, or that of an earlier import of the same venue",
    )
    add("--track", metavar="NAME", help="take only this track of EasyChair or CMT")
    add("--no_tracks", action="store_true", help="no track on HotCRP limits who may review")
    flags.add_option(parser, "bid_scores", help="other scores for bids, as in maybe=0.3 no=-2")
    flags.add_option(parser, "columns")
    flags.add_option(parser, "encoding")
    add_wishes(parser)


def add_wishes(parser: argparse._ActionsContainer) -> None:
    """Add the flags that an import shares with a pull from HotCRP."""
    add = parser.add_argument
    add(
        "--role",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="the committee role to match, or a HotCRP tag (default: the ordinary reviewers)",
    )
    add_terms(parser)
    add(
        "--max_load_tag",
        metavar="TAG",
        help="the HotCRP tag whose value is a member's greatest load (default: maxload)",
    )
    add(
        "--preferences",
        choices=("scaled", "raw"),
        help="HotCRP's preferences: each reviewer's scaled to run from -1 to 1, or as typed "
        "(default: scaled)",
    )
    flags.add_option(
        parser,
        "weights",
        type=flags.real(0),
        action="store",
        help="of the bids and then the affinity (default: 1 and 1, or 0.2 for topics)",
    )
    flags.add_option(parser, "num_reviewers")
    for name, which in (("min_papers_default", "least"), ("max_papers_default", "greatest")):
        flags.add_option(parser, name, help=f"a reviewer's {which} load (default: even loads)")


def add_terms(parser: argparse._ActionsContainer) -> None:
    """Add the flags for the type and the round of new reviews on HotCRP."""
    parser.add_argument(
        "--review_type",
        type=lambda text: re.sub("^pc$", "optional", text.lower().removesuffix("review")),
        choices=("primary", "secondary", "optional", "meta"),
        help="of new reviews on HotCRP (default: that of the review replaced, or else primary)",
    )
    parser.add_argument(
        "--round",
        type=_round,
        metavar="NAME",
        help="of new reviews on HotCRP (default: that of the review replaced, or else the site's)",
    )


def _round(text: str) -> str:
    # HotCRP reads "any" and a colon as a search for reviews that exist, and would assign nothing.
    if not re.fullmatch(r"[A-Za-z][-\w]*", text, re.ASCII) or text.lower() == "any":
        raise argparse.ArgumentTypeError(f"{text!r} is no name of a round; give one such as R2")
    return text


def given_terms(args: argparse.Namespace) -> "Terms":
    """What the flags of `add_terms` say."""
    from cobra_matcher.platforms.conference import Terms

    return Terms(args.review_type or "", args.round or "")


def given_wishes(args: argparse.Namespace) -> "Wishes":
    """What the flags of an import say."""
    from dataclasses import fields

    from cobra_matcher.platforms.importer import Wishes
    from cobra_matcher.venues.options import checked

    given = {**vars(args), **checked(flags.given_options(args)), "roles": tuple(args.role or ())}
    names = (field.name for field in fields(Wishes))
    return Wishes(**{name: given[name] for name in names if given.get(name) is not None})


def _import(args: argparse.Namespace) -> None:
    """Turn the downloads of HotCRP, EasyChair or CMT into a venue folder.

    Files are recognised by their headers. Given that folder as --venue, match also writes the
    file that the platform takes back.
    """
    from cobra_matcher.platforms.importer import import_venue
    from cobra_matcher.tables.guard import check_writable

    check_writable(args.output)
    with status() as progress:
        imported = import_venue(args.downloads, args.output, given_wishes(args), progress)
    say_imported(imported, args.output)


def say_imported(imported: "Imported", folder: Path) -> None:
    """Tell what was read and written, and how to go on."""
    from cobra_matcher.cli.summaries import print_to_check
    from cobra_matcher.report.commands import command_line

    for heading, lines in (
        (f"Read from {imported.platform}:", imported.read),
        ("Skipped:", imported.skipped[:_MOST_SKIPPED]),
    ):
        if lines:
            say("\n  ".join([heading, *lines]))
    if len(imported.skipped) > _MOST_SKIPPED:
        say(f"  and {len(imported.skipped) - _MOST_SKIPPED:,} more")
    say()
    for note in imported.notes:
        say(note)
    for warning in imported.warnings:
        warn(warning)
    print_to_check(imported.to_check, "venue.json")
    say_saved(folder, imported.files)
    words = ("match", "--venue", folder, "--output", "result")
    if imported.has_assignment:
        keeping = command_line(*words, "--keep", folder / "assignment.csv")
        say(f"To keep the assigned reviews and fill the gaps, run: {keeping}")
    say(f"To {'start again' if imported.has_assignment else 'match'}, run: {command_line(*words)}")
