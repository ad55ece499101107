"""The text of the files that we write."""

import json
import re
from collections.abc import Iterable, Mapping
from functools import cache

from cobra_matcher.files.cells import DELIMITERS, escaped
from cobra_matcher.model.results import Matching

# Any separator is quoted, as a spreadsheet that splits on another could find a formula behind it.
_NEEDS_QUOTES = re.compile(f'[{DELIMITERS}"\r\n]|^[{{[]|^sep=', re.IGNORECASE)


def to_json(data: object) -> str:
    """Strict JSON, indented."""
    return json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def to_csv(rows: Iterable[Iterable[object]]) -> str:
    """CSV in which no text is a formula. The table reader gets the original text back."""
    text = cache(csv_cell)
    lines = (",".join([text(c) if isinstance(c, str) else str(c) for c in row]) for row in rows)
    return "".join(f"{line}\n" for line in lines)


def csv_cell(text: str) -> str:
    """Text as one cell."""
    text = escaped(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def matching_files(matching: Matching) -> dict[str, str]:
    """The files that `match` writes, by name."""
    panels = matching.assignment.items()
    rows = ((paper, *scored) for paper, panel in panels for scored in panel.items())
    return {
        "assignments.json": _matcher_json(matching.assignment),
        "alternates.json": _matcher_json(matching.alternates),
        "assignments.csv": to_csv(rows),
        "summary.json": to_json(matching.to_dict()),
    }


def _matcher_json(panels: Mapping[str, Mapping[str, float]]) -> str:
    """One line a paper, which is also several times faster than indenting."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    lines = (
        f"  {encode(paper)}: "
        + encode([{"aggregate_score": score, "user": user} for user, score in panel.items()])
        for paper, panel in panels.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"
