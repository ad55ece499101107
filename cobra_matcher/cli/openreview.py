"""The commands that talk to OpenReview: `pull`, `push` and `enable`."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from cobra_matcher.cli.console import complain, say, status, warn
from cobra_matcher.cli.flags import Commands, Run, add_bare_command, add_option
from cobra_matcher.model.errors import count, whole_number

if TYPE_CHECKING:
    from cobra_matcher.openreview.client import Site

_LOGIN = "Log in through OPENREVIEW_TOKEN, or OPENREVIEW_USERNAME and OPENREVIEW_PASSWORD."


def add_parsers(commands: Commands) -> None:
    """Add `pull`, `push` and `enable`."""
    _add_pull(commands)
    _add_push(commands)
    parser = _add_command(commands, "enable", _enable, example="--dry_run")
    parser.add_argument(
        "--dry_run", action="store_true", help="show what would be added, and change nothing"
    )


def _add_pull(commands: Commands) -> None:
    parser = _add_command(commands, "pull", _pull, example="--output venue")
    parser.add_argument(
        "--output",
        type=Path,
        default=Path(),
        metavar="DIR",
        help="a folder that holds no venue yet, or an unfinished pull (default: the current one)",
    )
    configuration = parser.add_mutually_exclusive_group()
    configuration.add_argument(
        "--title",
        metavar="TEXT",
        help="take this configuration and any assignment that it proposed "
        "(default: the deployed configuration and assignment)",
    )
    configuration.add_argument(
        "--like",
        metavar="TEXT",
        help="take this configuration, such as another track's, and the deployed assignment",
    )
    parser.add_argument(
        "--anonymize",
        action="store_true",
        help="replace the ids of papers and people, the same way in every file, and leave out "
        "names, titles, abstracts and topics",
    )
    _add_shared(parser)


def _add_push(commands: Commands) -> None:
    example = "--assignment result/assignments.json --title cobra-1"
    usage = "VENUE_ID --assignment FILE --title TEXT"
    parser = _add_command(commands, "push", _push, example=example, usage=usage)
    add = parser.add_argument
    add("--assignment", type=Path, required=True, metavar="FILE", help="what match wrote")
    add("--title", required=True, metavar="TEXT", help="a title for the new configuration")
    add("--dry_run", action="store_true", help="make every check, and change nothing")
    add("--only_added", action="store_true", help="leave out the pairs that are already deployed")
    add(
        "--alternates",
        type=Path,
        metavar="FILE",
        help="the alternates (default: the alternates.json beside the assignment, if any)",
    )
    add(
        "--like",
        metavar="TEXT",
        help="copy the settings of the configuration with this title (default: the deployed "
        "one, or else the newest)",
    )
    add_option(
        parser,
        "max_papers_default",
        type=int,
        help="the load up to which chairs can assign by hand afterwards (default: that of the "
        "copied configuration, or the greatest in the assignment if that is more)",
    )
    add_option(parser, "encoding", help="the code page of a file that is not Unicode")
    _add_shared(parser)


def _add_shared(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--conflicts_checked",
        nargs="+",
        action="extend",
        default=[],
        metavar="ID",
        help="let these members get new papers, though OpenReview never computed their conflicts",
    )
    parser.add_argument(
        "--as_venue",
        action="store_true",
        help="act with the venue's permissions, which show a chair her own papers' edges too",
    )


def _add_command(
    commands: Commands, name: str, run: Run, *, example: str, usage: str = "VENUE_ID"
) -> argparse.ArgumentParser:
    example = f"Example.org/2026/Conference {example}"
    parser = add_bare_command(commands, name, run, example=example, usage=usage)
    parser.description = f"{parser.description} {_LOGIN}"
    parser.add_argument("venue_id", metavar="VENUE_ID", help="the id of the venue's group")
    parser.add_argument(
        "--committee",
        metavar="NAME",
        help="such as Area_Chairs, or a group's full id (default: the reviewers)",
    )
    parser.add_argument(
        "--baseurl",
        metavar="URL",
        help="the address of the API (default: OPENREVIEW_API_BASEURL_V2, or else the public one)",
    )
    return parser


def _open(args: argparse.Namespace) -> "Site":
    from cobra_matcher.openreview.client import open_venue

    # Plain lines, since a spinner would draw over the question for a second factor.
    progress = complain if sys.stderr.isatty() else None
    site = open_venue(args.venue_id, args.baseurl, progress, notice=complain)
    return site.as_venue() if getattr(args, "as_venue", False) else site


def _enable(args: argparse.Namespace) -> None:
    """Add CoBRA and CoBRAPlus to a venue's list of solvers on OpenReview."""
    from cobra_matcher.openreview.enable import enable

    site = _open(args)
    committee = site.committee(args.committee)
    with status() as site.api.progress:
        lacked = enable(site, committee, dry_run=args.dry_run)
    verb, had = "Would add" if args.dry_run else "Added", ", ".join(lacked.had)
    if lacked.solvers:
        say(f"{verb} {' and '.join(lacked.solvers)} to the solvers of {committee}, after {had}.")
    if lacked.fields:
        say(f"{verb} optional fields for rules to the form: {', '.join(lacked.fields)}.")
    if not lacked.solvers and not lacked.fields:
        say(f"Nothing to change: {committee} has the solvers {had}, and the fields for rules.")
    say("A new matching setup resets this list, so run this command again after each one.")
    say(
        "The venue's matcher must have the cobra-matcher plugin. Without it, it silently runs "
        "MinMax under our names. Ask its operator to run: python -m cobra_matcher.plugin.check"
    )


def _pull(args: argparse.Namespace) -> None:
    """Download a venue from OpenReview or HotCRP, to match or audit it offline."""
    from cobra_matcher.openreview.pull.command import pull
    from cobra_matcher.openreview.pulled import Source
    from cobra_matcher.tables.guard import check_writable

    check_writable(args.output)
    site = _open(args)
    proposed, checked = args.title is not None, tuple(args.conflicts_checked)
    title = args.title if proposed else args.like
    source = Source(site.id, args.committee, args.baseurl, args.as_venue, title, checked)
    with status() as site.api.progress:
        pulled = pull(site, source, args.output, anonymize=args.anonymize, proposed=proposed)
    for warning in pulled.warnings:
        warn(warning)
    titled = "" if pulled.title is None else f" of the configuration {pulled.title!r}"
    say(
        f"Pulled {count(pulled.papers, 'paper')}, {count(pulled.reviewers, 'reviewer')} and "
        f"{count(pulled.assigned, 'assigned pair')}{titled} to {args.output.resolve()}"
    )
    say("Give this folder to match, audit or compare as --venue. They need no network.")


def _push(args: argparse.Namespace) -> None:
    """Post an assignment to OpenReview as a proposal to deploy, or make it on HotCRP."""
    from cobra_matcher.openreview.push.command import Request, advice, checked_title, push
    from cobra_matcher.openreview.push.plan import read_proposal

    if (maximum := args.max_papers_default) is not None:
        whole_number("--max_papers_default", maximum, 1)
    title, checked = checked_title(args.title), tuple(args.conflicts_checked)
    request = Request(title, args.only_added, args.like, maximum, args.dry_run, checked)
    proposal = read_proposal(args.assignment, args.alternates, args.encoding)
    site = _open(args)
    committee = site.committee(args.committee)
    with status() as site.api.progress:
        pushed = push(site, committee, proposal, request)
    for warning in pushed.warnings:
        warn(warning)
    for paragraph in advice(site, committee, request, pushed):
        say(paragraph)
