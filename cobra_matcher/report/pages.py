"""Render `report.html`."""

import re
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from cobra_matcher.model.errors import count
from cobra_matcher.model.results import Audit, Entry
from cobra_matcher.report import figures, tables, wording
from cobra_matcher.report.anonymity import anonymized
from cobra_matcher.report.charts import gain_chart, load_histograms, score_histograms
from cobra_matcher.report.tradeoff import tradeoff

if TYPE_CHECKING:
    from jinja2 import Environment

# Controls and direction overrides could garble the page, and lone surrogates cannot be saved.
UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def audit_report(audit: Audit, *, title: str, anonymize: bool = False) -> str:
    """The page for one assignment. `anonymize` also withholds the title."""
    entries = [Entry("", audit, 0.0)]
    if anonymize:
        entries, title = anonymized(entries), "Reviewer assignment"
    return _render("audit", entries, title=title, anonymize=anonymize)


def compare_report(entries: Sequence[Entry], *, title: str, anonymize: bool = False) -> str:
    """The page for several assignments of one venue. `anonymize` also withholds the title."""
    if anonymize:
        entries, title = anonymized(entries), "Reviewer assignments"
    return _render("compare", entries, title=title, anonymize=anonymize, plot=tradeoff(entries))


def _render(page: str, entries: Sequence[Entry], **context: Any) -> str:
    audits = [entry.audit for entry in entries if entry.audit]
    template = _environment().get_template(f"{page}.html")
    html = template.render(
        entries=entries,
        audited=[entry for entry in entries if entry.audit],
        score_charts=score_histograms([list(audit.paper_scores.values()) for audit in audits]),
        load_charts=load_histograms([list(audit.loads.values()) for audit in audits]),
        warnings=list(dict.fromkeys(text for audit in audits for text in audit.warnings)),
        **context,
    )
    return UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", html)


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
    environment.globals.update(tables=tables, wording=wording, gain_chart=gain_chart, count=count)
    environment.filters.update(
        score=figures.score_text,
        gain=figures.gain_text,
        share=figures.share_text,
        commas="{:,}".format,
    )
    return environment
