"""`demo`."""

import argparse
from dataclasses import replace

from cobra_matcher.cli import flags
from cobra_matcher.cli.console import say, say_saved, status
from cobra_matcher.cli.generate import (
    check_made_up,
    check_venue_folder,
    described,
    record_made_up,
    save_venue,
)

_DEMO_FOLDER = "demo-venue"
# Reviewers are scarce, so that the best total takes a niche's experts away from it.
_DEMO_PAPERS, _DEMO_REVIEWERS, _DEMO_MAXIMUM = 100, 60, 6


def add_parsers(commands: flags.Commands) -> None:
    """Add the command."""
    parser = flags.add_command(commands, "demo", _demo, example="--output cobra-demo")
    flags.add_time_limit(parser, "each stability search")
    flags.add_anonymize(parser)


def _demo(args: argparse.Namespace) -> None:
    """See it work on a small made-up venue.

    Matches the venue for the best total score and with CoBRAPlus, and audits both. Writes the
    venue to demo-venue/, the files of the CoBRAPlus match, compare.json and report.html.
    """
    from cobra_matcher.cli.output import ABOUT_AN_ASSIGNMENT
    from cobra_matcher.cli.summaries import print_comparison
    from cobra_matcher.model.results import Entry
    from cobra_matcher.report.commands import PAGE_FOLDER, Invocation
    from cobra_matcher.report.pages import compare_report, subjects_of
    from cobra_matcher.report.wording import verdict_sentence
    from cobra_matcher.study.generating import generate
    from cobra_matcher.tables import to_json, write_files
    from cobra_matcher.tasks.compare import comparison_dict
    from cobra_matcher.tasks.match import match
    from cobra_matcher.venues import matching_files
    from cobra_matcher.venues.results import MATCH_FILES

    folder = args.output / _DEMO_FOLDER
    results = (*MATCH_FILES, "compare.json", "report.html")
    check_made_up(args.output, results, beside=ABOUT_AN_ASSIGNMENT)
    check_venue_folder(folder)
    with status() as progress:
        venue = generate(_DEMO_PAPERS, _DEMO_REVIEWERS, seed=args.seed)
        venue = replace(venue, maximums=venue.maximums.clip(max=_DEMO_MAXIMUM))
        best, ours = (
            match(venue, solver, seed=args.seed, time_limit=args.time_limit, progress=progress)
            for solver in ("TPMS", "CoBRAPlus")
        )
        entries = [
            Entry(made.solver, made.audit, made.seconds, None, made) for made in (best, ours)
        ]
        title = "Demo: two ways to assign a made-up venue’s reviewers"
        invocation = Invocation(venue=("--venue", PAGE_FOLDER / _DEMO_FOLDER))
        subjects = subjects_of(venue, entries, {})
        report = compare_report(
            entries, subjects, invocation, title=title, anonymize=args.anonymize
        )
        data = to_json(comparison_dict(entries))
        save_venue(folder, venue)
        write_files(
            args.output, {**matching_files(ours), "compare.json": data, "report.html": report}
        )
        record_made_up(args.output, results)
    say(f"{described(venue)}\n")
    say(f"TPMS seeks only the highest total score.\n{verdict_sentence(best.audit)}\n")
    say(f"CoBRAPlus puts stability first.\n{verdict_sentence(ours.audit)}\n")
    print_comparison(venue, entries)
    say_saved(args.output, (f"{_DEMO_FOLDER}/", *results))
    say(f"Open {(args.output / 'report.html').resolve()} to see who would leave, and why.")
