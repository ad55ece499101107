"""`explain`."""

import argparse

from cobra_matcher.cli import flags
from cobra_matcher.cli.console import say, warn
from cobra_matcher.cli.venues import GivenVenue, add_assignment, add_venue_flags


def add_parsers(commands: flags.Commands) -> None:
    """Add the command."""
    parser = flags.add_bare_command(
        commands,
        "explain",
        _explain,
        usage=f"ID {flags.VENUE_USAGE} --assignment FILE",
        example="P17 --venue my-venue --assignment assignments.csv",
    )
    parser.add_argument(
        "id",
        metavar="ID",
        help="a paper or a reviewer (required). Where an id is both, paper:7 or reviewer:7 picks "
        "one. An id that starts with - goes last, after --",
    )
    add_assignment(parser)
    parser.add_argument(
        "--top",
        type=flags.whole(1),
        default=50,
        metavar="N",
        help="how many better matches to go through (default: 50)",
    )
    add_venue_flags(parser)


def _explain(args: argparse.Namespace) -> None:
    """Say why a paper has its reviewers, or a reviewer her papers.

    Lists the better matches that were not made, and what stands in the way of each. It writes
    no file.
    """
    from cobra_matcher.cli.summaries import print_to_check
    from cobra_matcher.report.reasons import explanation_lines
    from cobra_matcher.tasks.explain import Explainer

    given = GivenVenue(args)
    path = given.assignment_file()
    with given.status() as progress:
        assignment = given.read_assignment(path)
        venue = given.read(progress, [path])
        explainer = Explainer(venue, assignment)
        explanations = explainer.explain(args.id, args.top)
    for warning in explainer.warnings:
        warn(warning)
    print_to_check(venue.to_check)
    if len(explanations) > 1:
        say(f"{args.id} is both a paper and a reviewer, so both follow.\n")
    say("\n\n".join("\n".join(explanation_lines(venue, told)) for told in explanations))
