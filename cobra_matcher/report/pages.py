"""Render `report.html`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from cobra_matcher.model.errors import count, how_many
from cobra_matcher.model.messages import UNPRINTABLE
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
    entries: Sequence[Entry],
    subjects: Sequence[Subject],
    invocation: Invocation,
    *,
    title: str,
    anonymize: bool = False,
) -> str:
    """The page for several assignments of one venue, from `subjects_of` its entries."""
    shown = invocation.withheld() if anonymize else invocation.for_page(made_here=False)
    if anonymize:
        subjects, title = anonymized(subjects), "Reviewer assignments"
    audits = iter([subject.audit for subject in subjects])
    entries = [
        replace(entry, name=name, audit=entry.audit and next(audits), matching=None)
        for entry, name in zip(entries, _page_names(entries, anonymize), strict=True)
    ]
    if anonymize:
        entries = [replace(entry, error=entry.error and WITHHELD) for entry in entries]
    rows = named_rows(entries, subjects)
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


def subjects_of(
    venue: Venue, entries: Sequence[Entry], given: Mapping[str, Assignment]
) -> list[Subject]:
    """The entries that have an assignment. `given` has those that no solver made."""
    subjects = []
    for entry in entries:
        if entry.audit:
            assignment = entry.matching.assignment if entry.matching else given[entry.name]
            subjects.append(Subject(venue, assignment, entry.audit, entry.matching))
    return subjects


def named_rows(entries: Sequence[Entry], subjects: Sequence[Subject]) -> list[tuple[str, Subject]]:
    """Each of those, with its entry's name."""
    return list(zip((entry.name for entry in entries if entry.audit), subjects, strict=True))


def _page_names(entries: Sequence[Entry], anonymize: bool) -> list[str]:
    """A given file goes by its last name, with a number where that repeats."""
    last = [re.split(r"[/\\]", entry.name)[-1] for entry in entries]
    names = []
    for number, (entry, name) in enumerate(zip(entries, last, strict=True), 1):
        if anonymize and entry.seconds is None and name not in wording.SOLVERS:
            name = f"Assignment {number}"
        names.append(f"{name} ({number})" if last.count(name) > 1 else name)
    return names


def _render(
    page: str,
    rows: Sequence[tuple[str, Subject]],
    invocation: Invocation,
    *,
    anonymize: bool,
    **context: Any,
) -> str:
    subjects = [subject for _, subject in rows]
    audits = [(name, subject.audit) for name, subject in rows]
    venue = subjects[0].venue if subjects else None
    template = _environment().get_template(f"{page}.html")
    html = template.render(
        rows=rows,
        titles=venue.all_titles if venue else {},
        names=venue.all_names if venue else {},
        score_charts=score_histograms([list(s.paper_scores.values()) or [0] for s in subjects]),
        load_charts=load_histograms([list(s.audit.loads.values()) for s in subjects]),
        groupings=communities.groupings(subjects[0], anonymous=anonymize) if subjects else [],
        contrast=communities.contrast(rows),
        anonymize=anonymize,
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


def _with_values(command: str) -> list[list[str]]:
    """A command's words, grouped so that a flag stays on one line with what follows it."""
    return [group.split(" ") for group in re.split(" (?=--)", command)]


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
        how_many=how_many,
        tone=tone,
        QUESTIONS=QUESTIONS,
    )
    environment.filters.update(
        score=figures.score_text,
        gain=figures.gain_text,
        share=figures.share_text,
        change=figures.change_text,
        cut=lambda items, most: items[: how_many(items, most)],
        whole_flags=_whole_flags,
        with_values=_with_values,
        commas="{:,}".format,
    )
    return environment
