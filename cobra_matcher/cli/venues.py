"""The venue and the assignment that a command is given: their flags, and reading them."""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from cobra_matcher.cli.console import say, warn
from cobra_matcher.cli.flags import Once, add_option, given_options
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.options import SCHEMA, options_by

if TYPE_CHECKING:
    from cobra_matcher.model.venue import Venue

ASSIGNMENT_HELP = "the matcher's JSON, or paper,reviewer rows"


def add_venue_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `load_venue` reads."""
    names = options_by("flag")
    adding = " and ".join(f"--{name}" for name in names if SCHEMA[name].merge == "adds")
    group = parser.add_argument_group(
        "venue",
        f"Give --venue or --scores. A flag wins over the folder, but {adding} add to it. Files are "
        "CSV, TSV or .xlsx, and may be gzipped.",
    )
    group.add_argument(
        "--venue",
        action=Once,
        type=Path,
        metavar="DIR",
        help="a folder with scores.csv and any of conflicts.csv, authors.csv, venue.json, "
        "assignment.csv and the other tables below, named after their flags",
    )
    for name in names:
        add_option(group, name)


def load_venue(
    args: argparse.Namespace, progress: Callable[[str], None], also: Iterable[tuple[str, Path]] = ()
) -> "Venue":
    """Read the venue, and say at once what was read: it may explain a failure to come.

    `also` has the role and path of each file that the command reads itself.
    """
    from cobra_matcher.venues import find_inputs, read_inputs

    if args.venue is None and not args.scores:
        raise InputError("No venue was given. Use --venue DIR, or --scores FILE.")
    others = list(also)
    inputs = find_inputs(args.venue, given_options(args))
    reading = read_inputs(inputs, progress, besides=[path for _, path in others])
    say(f"Read {_counted(reading.venue)}, from:")
    for source, roles in (*reading.roles.items(), *((path, [role]) for role, path in others)):
        say(f"  {source}: {', '.join(roles)}")
    if dropped := inputs.options.drop:
        say(f"Dropped: {some(dropped)}.")
    if reading.venue.rules:
        say(f"Rules: {'; '.join(reading.venue.rules.names)}.")
    for warning in reading.venue.warnings:
        warn(warning)
    say()
    return reading.venue


def _counted(venue: "Venue") -> str:
    authors = count(int((venue.papers_of.sizes > 0).sum()), "reviewing author")
    if venue.authorship in ("conflicts", "scores"):
        authors += f" (inferred from {venue.authorship})"
    sizes = {
        "paper": venue.papers,
        "reviewer": venue.reviewers,
        "conflict": venue.conflicts,
        "forced pair": venue.forced,
    }
    return f"{', '.join(count(len(items), noun) for noun, items in sizes.items())} and {authors}"


def input_paths(args: argparse.Namespace) -> list[Path]:
    """Every file that describes the venue, so that no result replaces one. No table is opened."""
    from cobra_matcher.venues import find_inputs, venue_files

    if args.venue is None and not args.scores:
        return []
    named = find_inputs(args.venue, given_options(args)).known
    return [*named, *(venue_files(args.venue) if args.venue else ())]


def folder_assignment(args: argparse.Namespace) -> Path | None:
    """The assignment that the venue folder holds."""
    from cobra_matcher.venues import read_settings

    return read_settings(args.venue).assignment if args.venue else None


def venue_name(args: argparse.Namespace) -> str:
    """What a report calls the venue."""
    return str(args.venue.resolve().name if args.venue else args.scores[0].name)


def add_assignment(parser: argparse.ArgumentParser) -> None:
    """Add `--assignment`, for `given_assignment`."""
    text = f"{ASSIGNMENT_HELP} (required, unless the venue folder has assignment.csv)"
    parser.add_argument("--assignment", type=Path, metavar="FILE", help=text)


def given_assignment(args: argparse.Namespace) -> Path:
    """The file of `--assignment`, or else the venue folder's."""
    path: Path | None = args.assignment or folder_assignment(args)
    if path is None:
        raise InputError(
            f"There is no assignment to {args.command}. Give --assignment FILE, such as the "
            "assignments.json of a match, or put assignment.csv in the venue folder."
        )
    return path


def load_assignment(args: argparse.Namespace, path: Path) -> dict[str, list[str]]:
    """Read an assignment of the venue that the flags describe, and show any warning."""
    from cobra_matcher.platforms.uploads import read_given

    warnings: list[str] = []
    panels = read_given(path, args.venue, args.encoding, warnings)
    for warning in warnings:
        warn(warning)
    return panels
