"""`compare`."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from cobra_matcher.cli import flags
from cobra_matcher.cli.venues import ASSIGNMENT_HELP, GivenVenue, add_venue_flags


def add_parsers(commands: flags.Commands) -> None:
    """Add the command."""
    parser = flags.add_command(
        commands,
        "compare",
        _compare,
        usage=flags.VENUE_USAGE,
        example="--venue my-venue --solvers CoBRAPlus TPMS",
        lottery=True,
    )
    flags.add_solvers(parser, nargs="*")
    parser.add_argument(
        "--assignment",
        type=Path,
        nargs="+",
        action="extend",
        metavar="FILE",
        help=f"assignments to include: {ASSIGNMENT_HELP} (default: the venue folder's)",
    )
    flags.add_time_limit(parser, "each row's stability search")
    flags.add_anonymize(parser)
    add_venue_flags(parser, after=False)


def _compare(args: argparse.Namespace) -> None:
    """Set solvers and given assignments side by side.

    Prints one table, and writes compare.json, report.html and each solver's assignment. With
    --solvers and no name, only the given assignments are compared. Ctrl-C writes the rows so far.
    """
    from cobra_matcher.cli import summaries
    from cobra_matcher.cli.invocation import into_another_folder, typed_invocation
    from cobra_matcher.cli.output import ResultFolder, compared_file
    from cobra_matcher.report.answers import after_comparison
    from cobra_matcher.report.pages import compare_report, named_rows, subjects_of
    from cobra_matcher.solvers.table import SOLVERS
    from cobra_matcher.tables import to_json
    from cobra_matcher.tasks.advice import with_advice
    from cobra_matcher.tasks.compare import compare, comparison_dict, distinct_solvers
    from cobra_matcher.venues import matching_files, resolve_assignment

    solvers = distinct_solvers(args.solvers)
    named = None if args.solvers is None else solvers
    given = GivenVenue(args)
    paths = args.assignment or list(filter(None, [given.folder_assignment()]))
    inputs = [*given.files, *paths]
    results = ResultFolder(args.output, inputs, into_another_folder(args))
    results.check(["compare.json", *map(compared_file, solvers)])
    with given.status() as progress:
        read = {
            label: given.read_assignment(path) for label, path in _labelled(paths, solvers).items()
        }
        venue = given.read(progress, paths)
        assignments = {label: resolve_assignment(venue, panels) for label, panels in read.items()}
        entries = compare(
            venue, named, assignments, seed=args.seed, time_limit=args.time_limit, progress=progress
        )
        progress("Writing")
        invocation = typed_invocation(args, Path("FILE"), inputs)
        title = f"Comparison for {given.name}"
        subjects = with_advice(*subjects_of(venue, entries, assignments))
        report = compare_report(
            entries, subjects, invocation, title=title, anonymize=args.anonymize
        )
        files = {"compare.json": to_json(comparison_dict(entries)), results.report: report}
        for entry in entries:
            if entry.matching:
                files[compared_file(entry.name)] = matching_files(entry.matching)["assignments.csv"]
        results.save(files, outdated=map(compared_file, SOLVERS))
    summaries.print_comparison(venue, entries)
    results.say_saved()
    summaries.print_steps([after_comparison(named_rows(entries, subjects), invocation)])


def _labelled(paths: Sequence[Path], solvers: Sequence[str]) -> dict[str, Path]:
    """Files by their names, or by their paths where a name repeats or is a solver's."""
    short = {path.name: path for path in paths}
    if len(short) == len(paths) and not short.keys() & set(solvers):
        return short
    return {f"./{path}" if str(path) in solvers else str(path): path for path in paths}
