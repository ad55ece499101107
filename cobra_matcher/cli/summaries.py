"""Results as the terminal lays them out. The sentences come from `report/`."""

from collections.abc import Callable, Sequence
from textwrap import wrap

from cobra_matcher.cli.console import say, table, warn
from cobra_matcher.model.errors import some
from cobra_matcher.model.results import Audit, Entry, Matching
from cobra_matcher.model.venue import Venue
from cobra_matcher.report import wording
from cobra_matcher.report.answers import QUESTIONS, Answers, Step
from cobra_matcher.report.excerpts import Subject, some_breaches
from cobra_matcher.report.figures import score_text

_MOST_BREACHES = 10


def print_matching(venue: Venue, matching: Matching) -> None:
    """What a match did."""
    for sentence in wording.matching_sentences(venue, matching):
        say(sentence)
    say()


def print_answers(subject: Subject, answers: Answers) -> None:
    """Whether an assignment can be used, how large any problem is, and its figures."""
    audit = subject.audit
    _warn_of_news(subject.venue, [("", audit)])
    say(f"{QUESTIONS[0]} {answers.usable[0]}\n  {answers.usable[1]}")
    _print_breaches(audit)
    print_to_check(audit.to_check, "summary.json" if subject.matching else "audit.json", "  ")
    say(f"\n{QUESTIONS[1]} {answers.size}")
    for sentence in (answers.verdict, *answers.caveats, *answers.details):
        say(f"  {sentence}")
    if stop := wording.early_stop(audit):
        say(f"  {stop}")
    say()
    loads, small = audit.loads.values(), audit.small_coalition or audit.coalition
    figures = {
        "Reason to leave, α (1 is none)": wording.alpha_text(audit),
        "Smallest group found": small and some(small.members, 5),
        "Size of the largest group": small and wording.largest_group(audit),
        "Mean paper score": score_text(audit.mean_paper_score),
        "Worst paper score": score_text(audit.min_paper_score),
        f"Share of the {wording.best_total(audit)}": wording.share_of_best(audit),
        "Loads": " to ".join(map(str, sorted({min(loads), max(loads)}))),
        "Pairs who review each other": wording.mutual_pairs(audit),
    }
    width = max(map(len, figures)) + 3
    for label, value in figures.items():
        if value:
            say(f"  {label + ':':<{width}}{value}")
    for sentence in filter(
        None, [wording.about_best_total(subject), wording.minimum_advice(subject)]
    ):
        say(f"  {sentence}")
    if audit.rules and subject.matching is None:  # a match has said so in its notes
        say(f"  {wording.cost_of_rules(audit)}")


def print_to_check(
    entries: Sequence[str], rest: str = "", indent: str = "", show: Callable[[str], None] = say
) -> None:
    """The things to check, if there are any. `rest` is the file that lists them all."""
    if entries:
        show(f"{indent}{wording.to_check_heading(entries)}")
    for line in wording.to_check_lines(entries, rest):
        show(f"{indent}- {line}")


def print_steps(steps: Sequence[Step]) -> None:
    """What to do next. A command stands on a line of its own, ready to copy."""
    say(f"\n{QUESTIONS[2]}")
    for step in steps:
        say(f"  {step.text}")
        if step.command:
            say(f"    {step.command}")


def print_comparison(venue: Venue, entries: Sequence[Entry]) -> None:
    """One table, and below it whatever qualifies a row."""
    audits = [(entry.name, entry.audit) for entry in entries if entry.audit]
    _warn_of_news(venue, audits)
    headers = ["", "Verdict", "α", "Largest\ngroup", "Mean\npaper", "Worst\npaper"]
    best = wording.best_total(audits[0][1]) if audits else "best total"
    headers += ["\n".join(wrap(f"Of {best}", 10)), "Mutual\npairs", "Time"]
    table(headers, [_row(entry) for entry in entries])
    if to_check := wording.named_to_check(audits):
        say()
        print_to_check(to_check, "compare.json")
    say(f"\n{wording.BLOCKED_OR_STABLE}")
    if audits:
        say(wording.about_best_total(Subject(venue, {}, audits[0][1])))
    for note in wording.comparison_notes(entries):
        say(note)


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
        wording.share_of_best(audit),
        wording.mutual_pairs(audit),
        wording.running_time(entry),
    ]


def _print_breaches(audit: Audit) -> None:
    shown = some_breaches(audit, _MOST_BREACHES)
    for breach in shown:
        ids = {"paper": breach.paper, "reviewer": breach.reviewer}
        about = ", ".join(f"{noun} {name}" for noun, name in ids.items() if name)
        say(f"  - {about[:1].upper()}{about[1:]}: {breach.detail}")
    if hidden := len(audit.breaches) - len(shown):
        say(f"  - and {hidden:,} more, all listed in audit.json")


def _warn_of_news(venue: Venue, rows: Sequence[tuple[str, Audit]]) -> None:
    """The venue's own warnings were shown when it was read."""
    for warning in wording.named_warnings(rows):
        if warning not in venue.warnings:
            warn(warning)
