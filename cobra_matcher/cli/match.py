"""`match`."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cobra_matcher.cli import flags
from cobra_matcher.cli.console import say
from cobra_matcher.cli.import_ import add_terms, given_terms
from cobra_matcher.cli.venues import GivenVenue, add_venue_flags
from cobra_matcher.model.errors import InputError
from cobra_matcher.model.options import DEFAULT_SOLVER

if TYPE_CHECKING:
    from cobra_matcher.model.results import Matching
    from cobra_matcher.platforms.uploads import Upload


def add_parsers(commands: flags.Commands) -> None:
    """Add the command."""
    parser = flags.add_command(
        commands,
        "match",
        _match,
        usage=flags.VENUE_USAGE,
        example="--scores scores.csv --authors authors.csv --max_papers_default 6",
        lottery=True,
    )
    parser.add_argument(
        "--solver",
        default=DEFAULT_SOLVER,
        metavar="NAME",
        help=f"{flags.SOLVERS_HELP} (default: {DEFAULT_SOLVER})",
    )
    parser.add_argument(
        "--keep",
        type=Path,
        action=flags.Once,
        metavar="FILE",
        help="start from this earlier assignment, and remove as few of its pairs as possible",
    )
    parser.add_argument(
        "--max_changes",
        type=flags.whole(0),
        default=0,
        metavar="N",
        help="let up to N more kept pairs go, where that is more stable (default: 0)",
    )
    parser.add_argument(
        "--max_loss",
        type=flags.percentage,
        metavar="PERCENT",
        help="give up at most this much of the best total for stability (default: no limit)",
    )
    flags.add_time_limit(parser, "the stability search")
    flags.add_proof(parser)
    flags.add_anonymize(parser)
    add_terms(parser)
    add_venue_flags(parser)
    parser.set_defaults(parser=parser)


def _match(args: argparse.Namespace) -> None:
    """Assign reviewers to papers, and audit the result.

    Writes report.html, by_paper.csv, by_reviewer.csv, assignments.csv, assignments.json,
    alternates.json, summary.json and after.json. With --keep or --after it also writes changes.csv,
    with --relax shortfall.csv if needed, and for an imported venue the file to upload. Ctrl-C in
    the stability search writes the best assignment so far.
    """
    from cobra_matcher.cli import summaries
    from cobra_matcher.cli.earlier import moved_on, returned, whom_to_tell
    from cobra_matcher.cli.invocation import carry_flags, into_another_folder, typed_invocation
    from cobra_matcher.cli.output import ABOUT_AN_ASSIGNMENT, ProofFolder, ResultFolder
    from cobra_matcher.openreview.pulled import read_source
    from cobra_matcher.platforms.uploads import upload_files, upload_names
    from cobra_matcher.report.answers import answers
    from cobra_matcher.report.excerpts import Subject
    from cobra_matcher.report.pages import assignment_report
    from cobra_matcher.solvers.table import check_solver
    from cobra_matcher.tables.guard import digests
    from cobra_matcher.tasks.advice import with_advice
    from cobra_matcher.tasks.match import match
    from cobra_matcher.tasks.proof import proof_of
    from cobra_matcher.venues.results import CHANGES, HISTORY, MATCH_FILES, SHORTFALL, list_files

    if args.max_changes and not (args.keep or args.after):
        raise InputError("--max_changes counts changes to an assignment. Name it with --keep FILE.")
    given, typed_seed = GivenVenue(args), args.seed
    history = given.history
    history.match_flags = carry_flags(args, history.match_flags)
    solver = check_solver(args.solver)
    kept = [args.keep or history.assignment] if args.keep or args.after else []
    inputs = [*given.files, *kept]
    # A result that is gone on from may be replaced, as the new one holds its whole history.
    results = ResultFolder(
        args.output, inputs if args.keep else given.files, into_another_folder(args)
    )
    uploads = upload_names(args.venue, terms := given_terms(args))
    results.check(MATCH_FILES, only_over_ours=[HISTORY, *uploads, *[CHANGES] * bool(kept)])
    proofs = ProofFolder(results, inputs, wanted=args.proof)
    with given.status() as progress:
        earlier = given.read_assignment(kept[0]) if kept else None
        venue = given.read(progress, kept, "assignment to keep")
        entries = moved_on(args, given, venue, earlier)
        matching = match(
            venue,
            solver,
            seed=typed_seed if venue.limits else args.seed,  # an earlier seed is no secret
            time_limit=args.time_limit,
            num_alternates=given.options.num_alternates,
            keep=earlier,
            max_changes=args.max_changes,
            max_loss=args.max_loss,
            progress=progress,
        )
        results.check([], only_over_ours=[SHORTFALL] * bool(matching.audit.relaxed))
        progress("Writing")
        entries += returned(history, venue, matching, *kept)
        audit = replace(matching.audit, to_check=(*matching.audit.to_check, *entries))
        matching = replace(matching, audit=audit)
        upload = upload_files(args.venue, matching, terms)
        invocation = typed_invocation(args, args.output / "assignments.csv", inputs)
        to_tell = None if earlier is None else whom_to_tell(args, given, venue, earlier, matching)
        texts = list_files(venue, matching.assignment, to_tell)
        lists = dict(zip(results.lists, texts, strict=True))
        history.lists = digests(lists)
        invocation = replace(
            invocation,
            result=args.output,
            lists=tuple(lists),
            to_tell=None if to_tell is None else len(to_tell),
            uploads=tuple(upload.files),
            upload_notes=upload.notes,
        )
        if pulled := read_source(args.venue):
            invocation = replace(invocation, destination=pulled.words, deployed=pulled.deployed)
        proof = proof_of(venue, matching.assignment, matching.audit) if args.proof else None
        claim = proof.claim if proof else None
        [subject] = with_advice(Subject(venue, matching.assignment, audit, matching))
        title = f"Reviewer assignment for {given.name}"
        report = assignment_report(
            subject, invocation, title=title, anonymize=args.anonymize, claim=claim
        )
        files = {**_files(matching, upload), **lists, results.report: report}
        files[HISTORY] = history.after(venue, given.options, matching, files).to_json(args.output)
        files |= results.earlier_marks(args.after)
        outdated = (*ABOUT_AN_ASSIGNMENT, *results.earlier_lists)
        proofs.save(proof, lambda: results.save(files, outdated))
    told = answers(subject, invocation)
    summaries.print_matching(venue, matching)
    summaries.print_answers(subject, told)
    results.say_saved()
    proofs.say_saved(claim)
    for note in upload.notes:
        say(note)
    summaries.print_steps(told.steps)


def _files(matching: "Matching", upload: "Upload") -> dict[str, str]:
    from cobra_matcher.tables import to_json
    from cobra_matcher.tables.guard import digests
    from cobra_matcher.venues import matching_files

    files = {**matching_files(matching), **upload.files}
    if upload.files:
        summary = {**matching.to_dict(), "uploads": digests(upload.files)}
        files["summary.json"] = to_json(
            summary | {"upload": upload.record} if upload.record else summary
        )
    return files
