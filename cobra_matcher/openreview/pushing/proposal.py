"""The files that a push takes: an assignment, and the alternates beside it."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

from cobra_matcher.model.errors import InputError
from cobra_matcher.venues import read_scored_assignment

ALTERNATES_FILE = "alternates.json"

Row = tuple[str, str, float | None]  # a paper, a reviewer, and their score if the file has it


@dataclass(frozen=True)
class Proposal:
    """The pairs to propose, in the ids of the files."""

    source: Path
    assigned: list[Row]
    alternates: list[Row]

    @property
    def fingerprint(self) -> str:
        """The same for the same pairs and scores, whatever the files' names, order and format."""
        rows = [sorted(map(json.dumps, rows)) for rows in (self.assigned, self.alternates)]
        return hashlib.sha256(json.dumps(rows).encode()).hexdigest()[:16]


def read_proposal(assignment: Path, alternates: Path | None, encoding: str | None) -> Proposal:
    """Read both files. Unless they are named, the alternates are those that `match` left."""
    assigned = _rows(assignment, encoding)
    if not assigned:
        raise InputError(f"{assignment} assigns nobody. Give the assignments.json of a match.")
    if assignment.name == ALTERNATES_FILE:
        raise InputError(f"{assignment} holds the alternates. Give the assignments.json beside it.")
    if alternates is None and (beside := assignment.with_name(ALTERNATES_FILE)).is_file():
        alternates = beside
    return Proposal(assignment, assigned, _rows(alternates, encoding) if alternates else [])


def _rows(path: Path, encoding: str | None) -> list[Row]:
    panels = read_scored_assignment(path, encoding=encoding)
    return [(paper, *entry) for paper, panel in panels.items() for entry in panel]
