"""`import`: a platform's downloads become a venue folder."""

import argparse
from pathlib import Path

from cobra_matcher.cli import flags
from cobra_matcher.cli.console import say, say_saved, status, warn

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
    add(
        "--role",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="the committee role to match, or a HotCRP tag (default: the ordinary reviewers)",
    )
    add("--track", metavar="NAME", help="take only this track of EasyChair or CMT")
    flags.add_option(parser, "bid_scores", help="other scores for bids, as in maybe=0.3 no=-2")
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
    flags.add_option(parser, "min_papers_default")
    flags.add_option(
        parser,
        "max_papers_default",
        help="the greatest load of a reviewer with no quota (default: a quarter more than the "
        "least that fits)",
    )
    flags.add_option(parser, "columns")
    flags.add_option(parser, "encoding")


def _import(args: argparse.Namespace) -> None:
    """Turn the downloads of HotCRP, EasyChair or CMT into a venue folder.

    Files are recognised by their headers. Given that folder as --venue, match also writes the
    file that the platform takes back.
    """
    from cobra_matcher.cli.summaries import print_to_check
    from cobra_matcher.platforms.importer import Wishes, import_venue
    from cobra_matcher.report.commands import command_line
    from cobra_matcher.tables.guard import check_writable
    from cobra_matcher.venues.options import checked

    check_writable(args.output)
    options = checked(flags.given_options(args))
    wishes = Wishes(tuple(args.role or ()), args.track, preferences=args.preferences, **options)
    with status() as progress:
        imported = import_venue(args.downloads, args.output, wishes, progress)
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
    say_saved(args.output, imported.files)
    words = ("match", "--venue", args.output, "--output", "result")
    if imported.has_assignment:
        keeping = command_line(*words, "--keep", args.output / "assignment.csv")
        say(f"To keep the assigned reviews and fill the gaps, run: {keeping}")
    say(f"To {'start afresh' if imported.has_assignment else 'match'}, run: {command_line(*words)}")
