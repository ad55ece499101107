"""Audits and comparisons as the terminal shows them."""

from collections.abc import Sequence

from cobra_matcher.cli.console import say, table, warn
from cobra_matcher.model.errors import some
from cobra_matcher.model.results import Audit, Entry
from cobra_matcher.model.venue import Venue
from cobra_matcher.report import wording
from cobra_matcher.report.figures import score_text, share_text

_MOST_BREACHES = 10


def print_audit(venue: Venue, audit: Audit) -> None:
    """The verdict, what is proven about it, and how well the assignment serves the venue."""
    _warn_of_news(venue, [audit])
    say(wording.verdict_sentence(audit))
    if extent := wording.extent(audit):
        say(extent)
    if tested := wording.tested_alpha(audit):
        say(tested)
    if audit.stopped == "time_limit":
        say("The time limit was reached. A higher --time_limit may prove more.")
    if audit.stopped == "interrupted":
        say("The search was interrupted. These are the bounds so far.")
    say()
    loads = audit.loads.values()
    figures = {
        "α (1 is stable)": wording.alpha_text(audit),
        "Group that would leave": audit.coalition and some(audit.coalition.members, 5),
        "Largest such group": audit.coalition and wording.largest_group(audit),
        "Mean paper score (USW)": score_text(audit.mean_paper_score),
        "Worst paper score (ESW)": score_text(audit.min_paper_score),
        "Share of the best total": share_text(audit.share_of_best),
        "Loads": f"{min(loads)} to {max(loads)}",
        "Pairs who review each other": wording.mutual_pairs(audit),
    }
    for label, value in figures.items():
        if value:
            say(f"{label + ':':<29}{value}")
    _print_breaches(audit)
    _print_model(audit)


def print_comparison(venue: Venue, entries: Sequence[Entry]) -> None:
    """One table, and below it whatever qualifies a row."""
    audits = [entry.audit for entry in entries if entry.audit]
    _warn_of_news(venue, audits)
    headers = ["", "Verdict", "α", "Largest\ngroup", "USW", "ESW", "Of best\ntotal"]
    table([*headers, "Mutual\npairs", "Time"], [_row(entry) for entry in entries])
    say(
        "\nAn assignment is blocked when a group of authors could all get better reviewers on "
        "their own, by the factor α, and stable when it is proven that none could. USW and ESW "
        "are the mean and the worst paper's score."
    )
    if caveat := wording.authorship_caveat(audits[0]):
        say(caveat)
    for entry in entries:
        if entry.audit is None:
            say(f"{entry.name}: {entry.error}")
            continue
        if entry.audit.stopped != "done":
            say(f"{entry.name}: the search was cut short, so its bounds may be wide.")
        if entry.audit.breaches:
            say(f"{entry.name}: {wording.breach_caveat(entry.audit)} See report.html.")
    _print_model(audits[0])


def _row(entry: Entry) -> list[str]:
    audit = entry.audit
    if audit is None:
        return [entry.name, "No result"]
    return [
        entry.name,
        wording.verdict_word(audit),
        wording.alpha_text(audit),
        wording.largest_group(audit),
        score_text(audit.mean_paper_score),
        score_text(audit.min_paper_score),
        share_text(audit.share_of_best),
        wording.mutual_pairs(audit),
        "given" if entry.seconds is None else f"{entry.seconds:,.1f} s",
    ]


def _print_breaches(audit: Audit) -> None:
    if audit.breaches:
        say("\nBreaches of the venue's rules:")
    for breach in audit.breaches[:_MOST_BREACHES]:
        say(f"- {'–'.join(filter(None, (breach.paper, breach.reviewer)))}: {breach.detail}")
    if len(audit.breaches) > _MOST_BREACHES:
        say(f"- and {len(audit.breaches) - _MOST_BREACHES:,} more, all listed in audit.json")


def _print_model(audit: Audit) -> None:
    if not audit.failed_assumptions:
        say("\nThe venue is inside the paper's model, where a stable assignment always exists.")
        return
    say("\nThe venue is outside the paper's model, so a stable assignment may not exist:")
    for sentence in audit.failed_assumptions:
        say(f"- {sentence}")


def _warn_of_news(venue: Venue, audits: Sequence[Audit]) -> None:
    """The venue's own warnings were shown when it was read."""
    for warning in dict.fromkeys(warning for audit in audits for warning in audit.warnings):
        if warning not in venue.warnings:
            warn(warning)
