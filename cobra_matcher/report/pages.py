"""Render `report.html`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from cobra_matcher.model.errors import count
from cobra_matcher.model.results import Claim, Entry
from cobra_matcher.model.venue import Venue
from cobra_matcher.report import communities, excerpts, figures, relaxing, wording
from cobra_matcher.report.anonymity import WITHHELD, anonymized
from cobra_matcher.report.answers import QUESTIONS, after_comparison, answers, tone
from cobra_matcher.report.charts import load_histograms, score_histograms, tradeoff
from cobra_matcher.report.commands import Invocation
from cobra_matcher.report.excerpts import Assignment, Subject

if TYPE_CHECKING:
    from jinja2 import Environment

# Controls and direction overrides could garble the page, and lone surrogates cannot be saved.
UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_FLAG = re.compile(r"(?<![\w-])(--[a-z_]{1,28}(?: [0-9]{1,3}(?![.,]?[0-9]))?)\b")


def assignment_report(
    subject: Subject,
    invocation: Invocation,
    *,
    title: str,
    anonymize: bool = False,
    claim: Claim | None = None,
) -> str:
    """The page for one matched or audited assignment. `anonymize` also withholds the title."""
    made_here = subject.matching is not None
    shown = invocation.withheld() if anonymize else invocation.for_page(made_here=made_here)
    if anonymize:
        [subject], title = anonymized([subject]), "Reviewer assignment"
    return _render(
        "assignment",
        [("", subject)],
        invocation,
        title=title,
        anonymize=anonymize,
        answers=answers(subject, shown),
        claim=claim,
        invoked=shown,
    )


def compare_report(
    venue: Venue,
    entries: Sequence[Entry],
    given: Mapping[str, Assignment],
    invocation: Invocation,
    *,
    title: str,
    anonymize: bool = False,
    minimum: int = 0,
) -> str:
    """The page for several assignments of one venue. `given` has those that no solver made."""
    shown = invocation.withheld() if anonymize else invocation.for_page(made_here=False)
    subjects = [replace(subject, minimum=minimum) for _, subject in compared(venue, entries, given)]
    if anonymize:
        subjects, title = anonymized(subjects), "Reviewer assignments"
    audits = iter([subject.audit for subject in subjects])
    entries = [
        replace(entry, name=name, audit=entry.audit and next(audits), matching=None)
        for entry, name in zip(entries, _page_names(entries, given, anonymize), strict=True)
    ]
    if anonymize:
        entries = [replace(entry, error=entry.error and WITHHELD) for entry in entries]
    rows = list(zip((entry.name for entry in entries if entry.audit), subjects, strict=True))
    return _render(
        "compare",
        rows,
        invocation,
        title=title,
        anonymize=anonymize,
        entries=entries,
        plot=tradeoff([(name, subject.audit) for name, subject in rows]),
        step=after_comparison(rows, shown) if rows else None,
        invoked=shown,
    )


def compared(
    venue: Venue, entries: Sequence[Entry], given: Mapping[str, Assignment]
) -> list[tuple[str, Subject]]:
    """The entries that have an assignment, by name."""
    rows = []
    for entry in entries:
        if entry.audit:
            assignment = entry.matching.assignment if entry.matching else given[entry.name]
            rows.append((entry.name, Subject(venue, assignment, entry.audit, entry.matching)))
    return rows


def _page_names(entries: Sequence[Entry], given: Mapping[str, Any], anonymize: bool) -> list[str]:
    """A given file goes by its last name, with a number where that repeats."""
    last = [re.split(r"[/\\]", entry.name)[-1] for entry in entries]
    names = []
    for number, (entry, name) in enumerate(zip(entries, last, strict=True), 1):
        if anonymize and entry.name in given:
            name = f"Assignment {number}"
        names.append(f"{name} ({number})" if last.count(name) > 1 else name)
    return names


def _render(
    page: str, rows: Sequence[tuple[str, Subject]], invocation: Invocation, **context: Any
) -> str:
    subjects = [subject for _, subject in rows]
    audits = [(name, subject.audit) for name, subject in rows]
    venue = subjects[0].venue if subjects else None
    template = _environment().get_template(f"{page}.html")
    html = template.render(
        rows=rows,
        titles={**venue.dropped_titles, **venue.titles} if venue else {},
        names={**venue.dropped_names, **venue.names} if venue else {},
        score_charts=score_histograms([list(s.paper_scores.values()) or [0] for s in subjects]),
        load_charts=load_histograms([list(s.audit.loads.values()) for s in subjects]),
        groupings=communities.groupings(subjects[0]) if subjects else [],
        price=communities.price(rows),
        warnings=wording.named_warnings(audits),
        to_check=wording.named_to_check(audits),
        without_folders=invocation.without_folders,
        **context,
    )
    return UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", html)


def _whole_flags(text: str) -> str:
    """The text with its flags as code, since a browser would break a line after their hyphens."""
    from markupsafe import Markup

    pieces = _FLAG.split(text)
    pieces[1::2] = [Markup("<code>{}</code>").format(flag) for flag in pieces[1::2]]
    return Markup().join(pieces)


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("cobra_matcher.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        communities=communities,
        excerpts=excerpts,
        relaxing=relaxing,
        wording=wording,
        count=count,
        tone=tone,
        QUESTIONS=QUESTIONS,
    )
    environment.filters.update(
        score=figures.score_text,
        gain=figures.gain_text,
        share=figures.share_text,
        change=figures.change_text,
        whole_flags=_whole_flags,
        commas="{:,}".format,
    )
    return environment
