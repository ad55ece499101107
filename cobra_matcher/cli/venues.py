"""The flags that describe a venue. They are openreview-matcher's, and a few more."""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cobra_matcher.cli.console import say, warn
from cobra_matcher.cli.flags import Once, bid_score, whole
from cobra_matcher.model.errors import InputError, count, some

if TYPE_CHECKING:
    from cobra_matcher.model.venue import Venue

ASSIGNMENT_HELP = "the matcher's JSON, or paper,reviewer rows"


class _AddBound(argparse.Action):
    """Collects each N ATTRIBUTE=VALUE."""

    def __call__(self, _: Any, args: argparse.Namespace, words: Any, flag: Any = None) -> None:
        number, label = words
        if not (number.isdecimal() and len(number) < 10 and "=" in label.strip("=")):
            raise argparse.ArgumentError(
                self, f"give a whole number and ATTRIBUTE=VALUE, as in {flag} 1 seniority=senior"
            )
        setattr(args, self.dest, [*(getattr(args, self.dest) or ()), (int(number), label)])


_WORDS = {"nargs": "+", "action": "extend"}
_SWITCH = {"action": "store_true", "default": None}
_BOUND = {"nargs": 2, "action": _AddBound, "metavar": ("N", "ATTRIBUTE=VALUE")}
# A repeated flag adds its files, so that none is lost.
_FILES = {**_WORDS, "type": Path, "metavar": "FILE"}
_COUNT = {"type": whole(0), "metavar": "N"}

# Each is an argument of `read_venue` too.
_FLAGS: dict[str, tuple[str, dict[str, Any]]] = {
    "scores": ("paper,reviewer,score rows; a missing score is 0", _FILES),
    "weights": (
        "one for each score file (default: 1 each)",
        {"type": float, "nargs": "+", "action": "extend", "metavar": "W"},
    ),
    "bid_scores": (
        "the scores of bids in words, as in yes=1 maybe=0.5",
        {**_WORDS, "type": bid_score, "metavar": "WORD=SCORE"},
    ),
    "constraints": ("paper,reviewer,value rows: -1 conflict, 1 forced, 0 neither", _FILES),
    "conflicts": ("paper,reviewer rows; they add to the venue's other conflicts", _FILES),
    "authors": ("paper,author rows, with the reviewers' ids", _FILES),
    "infer_authors": (
        "guess one author for each paper (default without authors: conflicts)",
        {"choices": ("conflicts", "scores")},
    ),
    "num_reviewers": ("reviews for each paper (default: 3)", _COUNT),
    "demands": ("paper,count rows for papers that need another number", _FILES),
    "min_papers_default": ("the least load of a reviewer (default: 0)", _COUNT),
    "min_papers": ("reviewer,count rows for reviewers with another least load", _FILES),
    "max_papers_default": ("the greatest load of a reviewer", _COUNT),
    "max_papers": ("reviewer,count rows for reviewers with another greatest load", _FILES),
    "allow_zero_score_assignments": (
        "let pairs with score 0, or with no score, be assigned",
        _SWITCH,
    ),
    "user_group": ("keep only the reviewers of this group", {"action": Once, "metavar": "NAME"}),
    "user_group_file": ("group,reviewer rows for --user_group", _FILES),
    "drop": ("papers or reviewers that leave the venue", {**_WORDS, "metavar": "ID"}),
    "attributes": ("reviewer,attribute,value rows, or a column for each attribute", _FILES),
    "distinct": (
        "no two reviewers of a paper share a value of these attributes",
        {**_WORDS, "metavar": "ATTRIBUTE"},
    ),
    "at_least": ("each paper gets at least N such reviewers; may be repeated", _BOUND),
    "at_most": ("each paper gets at most N such reviewers; may be repeated", _BOUND),
    "attribute_constraints": ("such bounds in openreview-matcher's JSON", _FILES),
    "no_mutual": ("no two people review each other's papers", _SWITCH),
    "probability_limits": (
        "draw by lottery, no pair likelier than Q; or paper,reviewer,limit rows",
        {**_WORDS, "metavar": "Q|FILE"},
    ),
    "encoding": ("of the text files, such as cp1250 (default: detected)", {"metavar": "NAME"}),
}


def add_venue_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `load_venue` reads."""
    group = parser.add_argument_group(
        "venue",
        "Give --venue or --scores. A flag wins over the folder, but --conflicts and --drop add to "
        "it. Files are CSV, TSV or .xlsx, and may be gzipped.",
    )
    group.add_argument(
        "--venue",
        action=Once,
        type=Path,
        metavar="DIR",
        help="a folder with scores.csv and any of conflicts.csv, authors.csv, venue.json, "
        "assignment.csv and the other tables below, named after their flags",
    )
    for name, (text, options) in _FLAGS.items():
        group.add_argument(f"--{name}", help=text, **options)
    group.add_argument(
        "--num_alternates",
        type=whole(0),
        metavar="N",
        help="reserve reviewers that match lists for each paper (default: 3)",
    )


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
    inputs = find_inputs(args.venue, _arguments(args))
    reading = read_inputs(inputs, progress, besides=[path for _, path in others])
    say(f"Read {_counted(reading.venue)}, from:")
    for source, roles in (*reading.roles.items(), *((path, [role]) for role, path in others)):
        say(f"  {source}: {', '.join(roles)}")
    if dropped := inputs.settings["drop"]:
        say(f"Dropped: {some(dropped)}.")
    if reading.venue.rules:
        say(f"Rules: {'; '.join(reading.venue.rules.names)}.")
    for warning in reading.venue.warnings:
        warn(warning)
    say()
    return reading.venue


def _arguments(args: argparse.Namespace) -> dict[str, Any]:
    given = {name: vars(args)[name] for name in _FLAGS}
    return given | {"bid_scores": args.bid_scores and dict(args.bid_scores)}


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
    named = find_inputs(args.venue, _arguments(args)).known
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
    from cobra_matcher.platforms.assignments import read_given

    warnings: list[str] = []
    panels = read_given(path, args.venue, args.encoding, warnings)
    for warning in warnings:
        warn(warning)
    return panels
