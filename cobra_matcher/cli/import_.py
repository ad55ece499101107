"""`import`: a platform's downloads become a venue folder."""

import argparse
import shlex
from pathlib import Path

from cobra_matcher.cli import flags
from cobra_matcher.cli.console import say, status, warn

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
    add(
        "--bid_scores",
        type=flags.bid_score,
        nargs="+",
        action="extend",
        metavar="WORD=SCORE",
        help="other scores for bids, as in maybe=0.3 no=-2",
    )
    add(
        "--preferences",
        choices=("scaled", "raw"),
        help="HotCRP's preferences: each reviewer's scaled to run from -1 to 1, or as typed "
        "(default: scaled)",
    )
    add(
        "--weights",
        type=flags.real(0),
        nargs="+",
        metavar="W",
        help="of the bids and then the affinity (default: 1 and 1, or 0.2 for topics)",
    )
    for name, text in (
        ("num_reviewers", "reviews for each paper (default: 3)"),
        ("min_papers_default", "the least load of a reviewer (default: 0)"),
        (
            "max_papers_default",
            "the greatest load of a reviewer with no quota (default: a quarter more than the "
            "least that fits)",
        ),
    ):
        add(f"--{name}", type=flags.whole(0), metavar="N", help=text)
    add(
        "--encoding",
        metavar="NAME",
        help="of the text files, such as cp1250 (default: detected)",
    )


def _import(args: argparse.Namespace) -> None:
    """Turn the downloads of HotCRP, EasyChair or CMT into a venue folder.

    Files are recognised by their headers. Given that folder as --venue, match also writes the
    file that the platform takes back.
    """
    from cobra_matcher.platforms.folder import Wishes
    from cobra_matcher.platforms.importing import import_venue
    from cobra_matcher.tables import check_encoding
    from cobra_matcher.tables.guard import check_writable

    check_writable(args.output)
    wishes = Wishes(
        roles=tuple(args.role or ()),
        track=args.track,
        bid_scores=dict(args.bid_scores or ()),
        preferences=args.preferences,
        weights=args.weights and tuple(args.weights),
        num_reviewers=args.num_reviewers,
        min_papers_default=args.min_papers_default,
        max_papers_default=args.max_papers_default,
        encoding=args.encoding and check_encoding(args.encoding),
    )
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
    say(f"\nWrote {', '.join(imported.files)} to {args.output.resolve()}")
    command = ["cobra-matcher", "match", "--venue", str(args.output), "--output", "result"]
    if imported.has_assignment:
        keeping = shlex.join([*command, "--keep", str(args.output / "assignment.csv")])
        say(f"To keep the assigned reviews and fill the gaps, run: {keeping}")
    say(f"To {'start afresh' if imported.has_assignment else 'match'}, run: {shlex.join(command)}")
