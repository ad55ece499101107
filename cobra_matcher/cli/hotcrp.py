"""`pull` and `push` with the address of a HotCRP site in place of an OpenReview venue's id."""

import argparse
import sys
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from cobra_matcher.cli import import_
from cobra_matcher.cli.console import complain, say, status, warn
from cobra_matcher.cli.flags import Run
from cobra_matcher.model.errors import InputError, count
from cobra_matcher.model.messages import Message

_SHARED = ("help", "venue_id", "output", "assignment", "dry_run", "encoding")
_MOST_SHOWN = 30  # papers; a first assignment changes them all


def extend_parsers(commands: Mapping[str, argparse.ArgumentParser]) -> None:
    """Let `pull` and `push` take a site's address, and add the flags that go with one."""
    for name, run in (("pull", _pull), ("push", _push)):
        parser = commands[name]
        theirs = [action for action in parser._actions if action.dest not in _SHARED]
        required = [action for action in theirs if action.required]
        for action in required:
            action.required = False
        parser.usage = f"{parser.usage}".replace("VENUE_ID", "VENUE_ID|URL")
        parser.usage = parser.usage.replace("--title TEXT", "[--title TEXT]")
        group = parser.add_argument_group(
            "HotCRP",
            "Give the site's address, as in https://conf26.hotcrp.com, and a chair's API token in "
            "HOTCRP_TOKEN. The flags above that speak of OpenReview do not apply.",
        )
        if name == "pull":
            import_.add_wishes(group)
            text = "downloads that add to the API's, such as pcinfo.csv for members' collaborators"
            group.add_argument("--downloads", type=Path, nargs="+", metavar="FILE", help=text)
        else:
            import_.add_terms(group)
            group.add_argument("--yes", action="store_true", help="change the site without asking")
        other = parser.get_default("run")
        parser.set_defaults(
            run=partial(_run, parser, (run, group._group_actions), (other, theirs), required)
        )


def _run(
    parser: argparse.ArgumentParser,
    hotcrp: tuple[Run, list[argparse.Action]],
    openreview: tuple[Run, list[argparse.Action]],
    required: list[argparse.Action],
    args: argparse.Namespace,
) -> None:
    """Run the command for the one platform, and refuse the flags of the other."""
    # The address of a venue's page on OpenReview has its id in the query.
    is_site = "://" in args.venue_id and "group?id=" not in args.venue_id
    (run, _), (_, foreign) = (hotcrp, openreview) if is_site else (openreview, hotcrp)
    for action in foreign:
        if getattr(args, action.dest) != action.default:
            whose = "an OpenReview venue's id" if is_site else "a HotCRP site's address"
            parser.error(f"{action.option_strings[0]} goes only with {whose}")
    for action in () if is_site else required:
        if getattr(args, action.dest) is None:
            parser.error(f"the following arguments are required: {action.option_strings[0]}")
    run(args)


def _pull(args: argparse.Namespace) -> None:
    from cobra_matcher.platforms.hotcrp_site import HotCRPSite, pull
    from cobra_matcher.tables.guard import check_writable

    check_writable(args.output)
    wishes = import_.given_wishes(args)
    with status() as progress:
        site = HotCRPSite(args.venue_id, progress, complain)
        imported = pull(site, args.output, wishes, args.downloads or ())
    import_.say_imported(imported, args.output)


def _push(args: argparse.Namespace) -> None:
    from cobra_matcher.platforms.hotcrp_site import HotCRPSite, checked_push
    from cobra_matcher.platforms.uploads import described

    with status() as progress:
        site = HotCRPSite(args.venue_id, progress, complain)
        push = checked_push(site, args.assignment, import_.given_terms(args), args.encoding)
    for warning in push.warnings:
        warn(warning)
    if not push.added and not push.removed:
        say(f"Nothing to change: {site.address} has this assignment.")
        return
    papers = push.by_paper()
    shown = papers if args.dry_run else papers[:_MOST_SHOWN]
    for paper, added, removed in shown:
        changes = (("remove", removed), ("add", added))
        say(f"  {paper}: " + "; ".join(f"{verb} {', '.join(who)}" for verb, who in changes if who))
    if len(shown) < len(papers):
        say(f"  and {count(len(papers) - len(shown), 'more paper')}, which --dry_run lists")
    kinds = f" ({described(push.added)})" if push.added else ""
    change = f"{count(len(push.added), 'review')}{kinds}, and removes {len(push.removed):,}"
    say(f"HotCRP's dry run passed. This assigns {change}.")
    if args.dry_run or not (args.yes or _agrees(site.address)):
        say("Nothing was changed.")
        return
    with status() as site.progress:
        site.assign(push.upload)
    say(f"Done: {site.address} has this assignment now.")


def _agrees(address: str) -> bool:
    """Only someone at a terminal can agree: a script's input may be meant for another command."""
    if not (sys.stdin and sys.stdin.isatty()):
        text = "There is no terminal to ask at, so nothing was changed. To push anyway, give --yes."
        raise InputError(Message("no_terminal", text))
    complain(f"It takes effect at once. Change {address}? [y/N]")  # seen even if output is piped
    return sys.stdin.readline().strip().lower() in ("y", "yes")
