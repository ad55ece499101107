"""The files that a match writes."""

import json
from collections.abc import Mapping

from cobra_matcher.model.results import Matching
from cobra_matcher.tables import to_csv, to_json

MATCH_FILES = ("assignments.csv", "assignments.json", "alternates.json", "summary.json")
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


def _matcher_json(panels: Mapping[str, Mapping[str, float]]) -> str:
    """One line a paper, which is also several times faster than indenting."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    lines = (
        f"  {encode(paper)}: "
        + encode([{"aggregate_score": score, "user": user} for user, score in panel.items()])
        for paper, panel in panels.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"
