"""Pages for the hand-built results of `samples`, and what a reader sees of a page."""

import html
import re
from dataclasses import replace

import numpy as np

from cobra_matcher import Matching, Venue
from cobra_matcher.model.scores import SCALE, SparseScores
from cobra_matcher.report.commands import Invocation
from cobra_matcher.report.excerpts import Subject
from cobra_matcher.report.pages import assignment_report, compare_report, subjects_of


def text(page, section=None):
    """What a reader sees, on the whole page or in one section."""
    start = f'<section id="{section}".*?>' if section else "<body>"
    end = "</section>" if section else "</body>"
    body = re.search(f"{start}(.*?){end}", page, re.DOTALL)[1]
    inline = re.sub(r"</?(bdi|b|i|strong|code|a|small)\b[^>]*>", "", body)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", inline)).split())


def subject(audit, **changes):
    """A venue with the audit's ids. Paper n is by reviewer n, and has reviewers n + 2 and n + 3."""
    papers, people = tuple(audit.paper_scores), tuple(audit.loads)
    rows, width = np.arange(len(papers)), len(people)
    scored = np.unique([rows * width + (rows + step) % width for step in (1, 2, 3)])
    venue = Venue(
        papers=papers,
        reviewers=people,
        scores=SparseScores(scored, np.full(len(scored), SCALE // 2), (len(papers), width)),
        demands=np.full(len(papers), 2),
        minimums=np.full(width, 0),
        maximums=np.full(width, 6),
        conflicts=np.arange(0),
        forced=np.arange(0),
        authored=rows * width + rows,
        allow_zeros=False,
        authorship=audit.authorship,
    )
    panels = {p: [people[(n + step) % width] for step in (2, 3)] for n, p in enumerate(papers)}
    return Subject(replace(venue, **changes), panels, audit)


def audit_page(audit, title="T", anonymize=False, **changes):
    shown = subject(audit, **changes)
    return assignment_report(shown, Invocation(), title=title, anonymize=anonymize)


def compare_page(entries, title="T", anonymize=False, **changes):
    """Entries with a running time are solvers', and the others are given files."""
    audits = [entry.audit for entry in entries if entry.audit]
    shown = subject(audits[0], **changes)
    entries = [
        replace(e, matching=Matching(e.name, shown.assignment, {}, e.audit, (), e.seconds))
        if e.audit and e.seconds is not None
        else e
        for e in entries
    ]
    given = {
        entry.name: shown.assignment for entry in entries if entry.audit and not entry.matching
    }
    return compare_report(
        entries,
        subjects_of(shown.venue, entries, given),
        Invocation(),
        title=title,
        anonymize=anonymize,
    )
