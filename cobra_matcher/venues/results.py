"""The files that a match writes."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from cobra_matcher.model.results import Matching
from cobra_matcher.model.venue import Venue, in_order
from cobra_matcher.tables import to_csv, to_json
from cobra_matcher.tables.output import one_line, to_spreadsheet

MATCH_FILES = ("assignments.csv", "assignments.json", "alternates.json", "summary.json")
LISTS = ("by_paper.csv", "by_reviewer.csv")
HISTORY = "after.json"
CHANGES, CHANGE_COLUMNS = "changes.csv", ("paper", "reviewer", "change", "reason")
PROOF = "proof"  # a venue folder, which also has these files
PROOF_FILES = CHECKER, ORDER, COALITION, README = (
    "check.py",
    "order.csv",
    "coalition.csv",
    "README.txt",
)
SHORTFALL, SHORTFALL_COLUMNS = "shortfall.csv", ("paper", "missing", "why")


def is_of_proof(path: Path) -> bool:
    """Whether a file is the assignment or the evidence in the folder of a proof."""
    return path.name in ("assignment.csv", *PROOF_FILES) and path.with_name(CHECKER).exists()


def matching_files(matching: Matching) -> dict[str, str]:
    """The files that `match` writes, by name."""
    panels = matching.assignment.items()
    rows = ((paper, *scored) for paper, panel in panels for scored in panel.items())
    files = {
        "assignments.json": _matcher_json(matching.assignment),
        "alternates.json": _matcher_json(matching.alternates),
        "assignments.csv": to_csv(rows),
        "summary.json": to_json(matching.to_dict()),
    }
    if matching.changes is not None:
        changes = ((c.paper, c.reviewer, c.change, c.reason) for c in matching.changes)
        files[CHANGES] = to_csv([CHANGE_COLUMNS, *changes])
    if relaxed := matching.audit.relaxed:
        short = ((row.paper, row.missing, row.why) for row in relaxed.papers)
        files[SHORTFALL] = to_csv([SHORTFALL_COLUMNS, *short])
    return files


def list_files(venue: Venue, matching: Matching) -> tuple[str, str]:
    """The content of the `LISTS`. A column is there even if it is empty, so a letter can use it."""
    return to_spreadsheet(_by_paper(venue, matching)), to_spreadsheet(_by_reviewer(venue, matching))


def _by_paper(venue: Venue, matching: Matching) -> Iterator[Sequence[str]]:
    yield "paper", "title", "reviewers", "names", "emails"
    for paper in sorted(venue.papers, key=in_order):
        panel = sorted(matching.assignment[paper], key=in_order)
        names = (one_line(venue.names.get(who, who)) for who in panel if venue.names)
        emails = (venue.emails[who] for who in panel if who in venue.emails)
        yield paper, one_line(venue.titles.get(paper, "")), *map("; ".join, (panel, names, emails))


def _by_reviewer(venue: Venue, matching: Matching) -> Iterator[Sequence[str]]:
    """A row may be sent to its reviewer. It gives no reasons, as those may reveal authors."""
    titles, names = {**venue.dropped_titles, **venue.titles}, {**venue.dropped_names, **venue.names}

    def titled(papers: Iterable[str]) -> str:
        labels = ((p, one_line(titles.get(p, ""))) for p in sorted(papers, key=in_order))
        return "; ".join(f"{paper}: {title}" if title else paper for paper, title in labels)

    papers_of: dict[str, list[str]] = {who: [] for who in venue.reviewers}
    for paper in sorted(matching.assignment, key=in_order):
        for who in matching.assignment[paper]:
            papers_of[who].append(paper)
    changed: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for change in matching.changes or ():
        changed[change.reviewer, change.change].append(change.paper)
        papers_of.setdefault(change.reviewer, [])  # one who was dropped must be told too

    header = ["reviewer", "name", "email", "load", "papers", "titles"]
    yield header if matching.changes is None else [*header, "tell", "added", "removed"]
    for who in sorted(papers_of, key=in_order):
        papers = papers_of[who]
        row = [who, one_line(names.get(who, "")), venue.emails.get(who, "")]
        row += [str(len(papers)), "; ".join(papers), titled(papers) if venue.titles else ""]
        if matching.changes is not None:
            news = [titled(changed[who, change]) for change in ("added", "removed")]
            row += ["yes" if any(news) else "", *news]
        yield row


def _matcher_json(panels: Mapping[str, Mapping[str, float]]) -> str:
    """One line a paper, which is also several times faster than indenting."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    lines = (
        f"  {encode(paper)}: "
        + encode([{"aggregate_score": score, "user": user} for user, score in panel.items()])
        for paper, panel in panels.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"
