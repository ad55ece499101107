"""`audit`."""

import argparse

from cobra_matcher.cli import flags
from cobra_matcher.cli.console import say
from cobra_matcher.cli.venues import GivenVenue, add_assignment, add_venue_flags


def add_parsers(commands: flags.Commands) -> None:
    """Add the command."""
    parser = flags.add_command(
        commands,
        "audit",
        _audit,
        usage=f"{flags.VENUE_USAGE} --assignment FILE",
        example="--venue my-venue --assignment assignments.json",
    )
    add_assignment(parser)
    parser.add_argument(
        "--alpha",
        type=flags.real(1),
        metavar="A",
        help="only ask whether a group could all gain by more than this factor, such as 1.05",
    )
    flags.add_time_limit(parser, "the stability search")
    flags.add_proof(parser)
    flags.add_anonymize(parser)
    add_venue_flags(parser)


def _audit(args: argparse.Namespace) -> None:
    """Ask whether any group of authors would do better on its own.

    Takes an assignment from any solver or past venue, and writes audit.json and report.html.
    Ctrl-C in the search writes the bounds so far.
    """
    from cobra_matcher.cli import summaries
    from cobra_matcher.cli.invocation import into_another_folder, typed_invocation
    from cobra_matcher.cli.output import ProofFolder, ResultFolder
    from cobra_matcher.report.answers import answers
    from cobra_matcher.report.excerpts import Subject
    from cobra_matcher.report.pages import assignment_report
    from cobra_matcher.tables import to_json
    from cobra_matcher.tasks.advice import with_advice
    from cobra_matcher.tasks.audit import audit_with_venue
    from cobra_matcher.tasks.proof import proof_of
    from cobra_matcher.venues import resolve_assignment

    given = GivenVenue(args)
    path = given.assignment_file()
    inputs = [*given.files, path]
    results = ResultFolder(args.output, inputs, into_another_folder(args))
    results.check(["audit.json"])
    proofs = ProofFolder(results, inputs, wanted=args.proof, audited=path)
    with given.status() as progress:
        assignment = given.read_assignment(path)
        venue = given.read(progress, [path])
        assignment = resolve_assignment(venue, assignment)
        found, held_to = audit_with_venue(
            venue,
            assignment,
            seed=args.seed,
            time_limit=args.time_limit,
            alpha=args.alpha,
            progress=progress,
        )
        progress("Writing")
        proof = proof_of(held_to, assignment, found) if args.proof else None
        claim = proof.claim if proof else None
        [subject] = with_advice(Subject(venue, assignment, found))
        invocation = typed_invocation(args, path, inputs)
        title = f"Audit of {path.name} for {given.name}"
        report = assignment_report(
            subject, invocation, title=title, anonymize=args.anonymize, claim=claim
        )
        files = {"audit.json": to_json(found.to_dict()), results.report: report}
        proofs.save(proof, lambda: results.save(files))
    told = answers(subject, invocation)
    summaries.print_answers(subject, told)
    results.say_saved()
    proofs.say_saved(claim)
    if results.holds_another_match():
        say(f"The assignments.csv and summary.json there are a match's, not about {path.name}.")
    summaries.print_steps(told.steps)
