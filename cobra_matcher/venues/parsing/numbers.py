"""The cell that holds a row's number, which may be a word or blank."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np

from cobra_matcher.model.errors import InputError, count
from cobra_matcher.tables import CellError, Sheet, as_number, parse_number, shown
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import (
    AUTHORS,
    CONFLICTS,
    CONSTRAINTS,
    SCORES,
    Context,
    Kind,
    says_author,
    says_conflict,
    spaced,
    topic,
)

# What a score cell that says "conflict" or "author" is parsed to. No score comes near them.
_CONFLICT, _AUTHOR = -(2.0**1000), -(2.0**1001)
_HOTCRP_CONFLICT = -100


def parse_value(text: str, kind: Kind, decimal: str | None, context: Context) -> float:
    """The number that a cell stands for. Raises CellError."""
    name = str(kind.value)
    number = parse_number(text, name, decimal)
    number = _word_value(text, kind, context) if number is None else number
    if number is not None:
        return number
    problem = f"{shown(text.strip())} is not a number" if text.strip() else "is missing"
    if kind is SCORES:
        remedy = (
            "If the pair is a conflict, write the word conflict. Otherwise write a plain number, "
            "leave the cell blank, or give the word a score with --bid_scores WORD=SCORE."
        )
    elif kind is CONSTRAINTS:
        remedy = "If the pair is a conflict, write -1. Otherwise write 0."
    else:
        remedy = "Write a plain number, or remove the row."
    raise CellError(f"the {name} {problem}. {remedy}")


def is_value(text: str, kind: Kind, context: Context) -> bool:
    """Whether a cell could stand in the column of numbers."""
    number = as_number(text.strip().removesuffix("%"))
    return number is not None or _word_value(text, kind, context) is not None


def _word_value(text: str, kind: Kind, context: Context) -> float | None:
    if kind is CONSTRAINTS:
        return -1 if says_conflict(text) else {"forced": 1, "none": 0}.get(spaced(text))
    if kind is not SCORES:
        return None
    if says_conflict(text) or says_author(text):
        return _AUTHOR if says_author(text) else _CONFLICT
    return context.bids.get(spaced(text)) if text.strip() else 0


def split_scores(table: Table, header: str = "") -> list[Table]:
    """The scores, and then the conflicts and authors that stood among them."""
    values = table.values
    if spaced(header) in ("preference", "pref"):
        values = np.where((values <= _HOTCRP_CONFLICT) & (values != _AUTHOR), _CONFLICT, values)
    if not values.min(initial=0) <= _CONFLICT:
        return [table.checked()]
    marked = {CONFLICTS: values == _CONFLICT, AUTHORS: values == _AUTHOR}
    scores = replace(table, values=np.where(marked[CONFLICTS] | marked[AUTHORS], 0, values))
    scores = scores.checked()
    pairs = replace(scores, values=np.zeros(0), warnings=())
    return [scores, *(replace(pairs.only(r), kind=kind) for kind, r in marked.items() if r.any())]


def doubt_forced(table: Table, sheet: Sheet, *, grid: bool = False) -> Table:
    """Constraints that force pairs and bar none may be conflicts marked with 1."""
    if not (forced := int((table.values == 1).sum())) or (table.values == -1).any():
        return table
    pairs = count(forced, "pair")
    remedy = (
        "If these are conflicts, give the file with --conflicts and not as constraints; in a "
        "folder, name it conflicts.csv. Only if they must be assigned, give them as rows under the "
        "header paper,reviewer,forced."
    )
    if grid or "conflict" in map(topic, (sheet.title, PurePath(sheet.source).name)):
        raise InputError(f"{table.source} marks {pairs} with 1, which would force them. {remedy}")
    warning = f"{table.source} forces {pairs} and has no conflict, as 1 means forced. {remedy}"
    return replace(table, warnings=(*table.warnings, warning))
