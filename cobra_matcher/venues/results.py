"""The files that a match writes."""

import csv
import io
import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from cobra_matcher.model.messages import one_line
from cobra_matcher.model.results import Matching
from cobra_matcher.model.venue import Venue, in_order
from cobra_matcher.tables import to_csv, to_json
from cobra_matcher.tables.output import to_spreadsheet

Panels = Mapping[str, Collection[str]]  # paper → reviewers

MATCH_FILES = ("assignments.csv", "assignments.json", "alternates.json", "summary.json")
BY_REVIEWER = "by_reviewer"
LISTS = ("by_paper.csv", f"{BY_REVIEWER}.csv")
BY_PAPER_COLUMNS = ("paper", "title", "reviewers", "names", "emails")
BY_REVIEWER_COLUMNS = ("reviewer", "name", "email", "load", "papers", "titles")
NOTICE_COLUMNS = ("tell", "added", "removed", "status")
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


class Notice(NamedTuple):
    """What one reviewer must be told: the papers that she gains and loses."""

    added: list[str]
    removed: list[str]


def notices(assignment: Panels, *known: Panels) -> dict[str, Notice]:
    """The reviewers whose papers differ from any earlier assignment that they may know of."""
    found: defaultdict[str, Notice] = defaultdict(lambda: Notice([], []))
    for paper in sorted({*assignment}.union(*known), key=in_order):
        now, before = {*assignment.get(paper, ())}, [{*one.get(paper, ())} for one in known]
        for who in now - set.intersection(*before):
            found[who].added.append(paper)
        for who in set.union(*before) - now:
            found[who].removed.append(paper)
    return dict(found)


def papers_by_reviewer(assignment: Panels) -> dict[str, list[str]]:
    """The papers of each reviewer who has any, in the assignment's order."""
    papers: dict[str, list[str]] = {}
    for paper, panel in assignment.items():
        for who in panel:
            papers.setdefault(who, []).append(paper)
    return papers


def has_notices(by_reviewer: str) -> bool:
    """Whether this list of reviewers marks anyone to tell."""
    return any(row.get("tell") for row in csv.DictReader(io.StringIO(by_reviewer)))


def list_files(
    venue: Venue, assignment: Panels, to_tell: Mapping[str, Notice] | None
) -> tuple[str, str]:
    """The content of the `LISTS`. A column is there even if it is empty, so a letter can use it."""
    people = sorted({*venue.reviewers, *(to_tell or ())}, key=in_order)
    place = {who: at for at, who in enumerate(people)}
    panels = {
        paper: sorted(assignment[paper], key=place.__getitem__)
        for paper in sorted(venue.papers, key=in_order)
    }
    by_reviewer = _by_reviewer(venue, people, panels, to_tell)
    return to_spreadsheet(_by_paper(venue, panels)), to_spreadsheet(by_reviewer)


def _by_paper(venue: Venue, panels: Panels) -> Iterator[Sequence[str]]:
    yield BY_PAPER_COLUMNS
    for paper, panel in panels.items():
        names = [one_line(venue.names.get(who, who)) for who in panel if venue.names]
        emails = [venue.emails.get(who, "") for who in panel]  # a gap keeps the others in line
        cells = ("; ".join(items) if any(items) else "" for items in (panel, names, emails))
        yield paper, one_line(venue.titles.get(paper, "")), *cells


def _by_reviewer(
    venue: Venue, people: Sequence[str], panels: Panels, to_tell: Mapping[str, Notice] | None
) -> Iterator[Sequence[str]]:
    """A row may be sent to its reviewer. It gives no reasons, as those may reveal authors."""

    def titled(papers: Iterable[str]) -> str:
        """A line for each, as a title may hold any separator."""
        labels = ((paper, one_line(venue.all_titles.get(paper, paper))) for paper in papers)
        return "\n".join(
            title if title == paper else f"{paper}: {title}" for paper, title in labels
        )

    papers_of = papers_by_reviewer(panels)
    status = dict.fromkeys({*people} - {*venue.reviewers}, "unknown")
    status |= dict.fromkeys(venue.dropped, "dropped")
    yield BY_REVIEWER_COLUMNS if to_tell is None else BY_REVIEWER_COLUMNS + NOTICE_COLUMNS
    for who in people:
        papers = papers_of.get(who, [])
        row = [who, one_line(venue.all_names.get(who, "")), venue.emails.get(who, "")]
        row += [str(len(papers)), "; ".join(papers), titled(papers)]
        if to_tell is not None:
            row += ["yes", *map(titled, to_tell[who])] if who in to_tell else ["", "", ""]
            row += [status.get(who, "")]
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
