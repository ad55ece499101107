"""Turn the cells of a table of scores into numbers: bids in words, declared codes, and conflicts.

A word means the same in any table. A number is a code only among bids, as the 1 of an affinity is
no yes. A table is one of bids if it has such words, or if its heading or name says so. For the
others, `with_codes` decides once all are read.
"""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from cobra_matcher.model.arrays import Bools, Floats
from cobra_matcher.model.errors import some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.options import CONFLICT, NEGATIVE
from cobra_matcher.tables import Sheet, clean_text, parse_number, shown
from cobra_matcher.venues.columns.header import SEARCHED
from cobra_matcher.venues.parsing.table import Holds, Table
from cobra_matcher.venues.parsing.totals import without_totals
from cobra_matcher.venues.vocabulary import (
    AUTHOR_SCORE,
    AUTHORS,
    BID_SCORES,
    CONFLICT_SCORE,
    CONFLICTS,
    SCORES,
    Bids,
    Context,
    bid_key,
    spaced,
    squeezed,
)

_HOTCRP_CONFLICT = -100  # a preference this low is a conflict
_START_CORNER = "submissionidusername"
_START_CODES: Bids = {1.0: 1.0, 2.0: 0.5, 3.0: -1.0, 4.0: CONFLICT_SCORE}
_NAMED: dict[Holds, re.Pattern[str]] = {
    "bids": re.compile(r"\b(bids?|bidding|(all)?prefs?|preferences?)\b"),
    "affinities": re.compile("affinit|similarit|tpms|expertise"),
}
_WORD = -(2.0**900)  # until all cells are parsed, the nth word stands as n times this
_MOST_CODES = 12  # more different numbers than these are no codes


def bid_meanings(declared: Mapping[str, float | str]) -> Bids:
    """The score of each word and number: the usual ones, and those that the user declared."""
    scores = {
        bid_key(code): CONFLICT_SCORE if score == CONFLICT else float(score)
        for code, score in declared.items()
    }
    return {**BID_SCORES, **scores}


def declaring_advice(codes: Sequence[str]) -> str:
    """How to declare these codes. Any of them may mean a conflict, so the flag says that all do."""
    flag = shlex.join(f"{clean_text(code)}={CONFLICT}" for code in codes[:_MOST_CODES])
    return (
        "Declare each with this flag, and where it is no conflict, put its score in place of that "
        f"word (1 for yes, 0.5 for maybe, -1 for no): --bid_scores {flag}"
    )


class ScoreCells:
    """Parses the cells of one table of scores. `heading` is its column's, or a grid's corner."""

    def __init__(self, sheet: Sheet, heading: str, decimal: str | None, context: Context) -> None:
        self._heading, self._decimal, self._context = spaced(heading), decimal, context
        self._bids = context.bids
        self._words: list[str] = []
        names = (self._heading, spaced(sheet.title), spaced(PurePath(sheet.source).name))
        self._holds: Holds = next(filter(None, map(_named, names)), "")
        if squeezed(heading) == _START_CORNER:
            self._holds, self._bids = "bids", {**_START_CODES, **context.bids}

    def __call__(self, text: str) -> float:
        """The cell's number, or one that stands for its word. Raises CellError."""
        number = parse_number(text, "score", self._decimal)
        if number is None and text.strip():
            self._words.append(text.strip())
            return _WORD * len(self._words)
        return number or 0.0

    def _worded(self, values: Floats) -> Bools:
        if not self._words:
            return np.zeros(len(values), dtype=bool)
        return (values <= _WORD) & (values >= _WORD * len(self._words))

    def tables(self, table: Table, across: int | None = None) -> list[Table]:
        """The scores, and then the conflicts and authors that stood among them.

        `across` is the side at the top of a grid.
        """
        worded, values, holds = self._worded(table.values), table.values, self._holds
        if worded.any():
            meanings = self._meanings(table, worded)
            values = values.copy()
            values[worded] = meanings
            # A table of affinities may mark conflicts, or say "none".
            holds = "bids" if ((meanings > CONFLICT_SCORE) & (meanings != 0)).any() else holds
        table = replace(table, values=values, holds=holds)
        table, worded = without_totals(table, worded, self._context, across)
        values = table.values
        if self._heading in ("preference", "pref"):
            barred = ~worded & (values <= _HOTCRP_CONFLICT) & ~np.isin(values, _codes(self._bids))
            table = replace(table, values=np.where(barred, CONFLICT_SCORE, values))
            worded |= barred
        return _split(_decoded(table, self._bids, ~worded) if holds == "bids" else table)

    def _meanings(self, table: Table, worded: Bools) -> Floats:
        which = np.rint(table.values[worded] / _WORD).astype(np.intp) - 1
        scores = [self._context.word_value(word, SCORES) for word in self._words]
        meanings = np.array(scores, dtype=np.float64)[which]  # NaN where there is none
        unknown = np.isnan(meanings)
        if unknown.any():
            words = {bid_key(self._words[at]): self._words[at] for at in np.unique(which[unknown])}
            listed = list(words.values())
            text = (
                f"no score is known for {some(list(map(shown, listed)))}. If that is a slip, write "
                f"a plain number, or write the word conflict. {declaring_advice(listed)}"
            )
            row = int(np.flatnonzero(worded)[unknown.argmax()])
            raise table.error(row, Message("not_a_number", text, column="score", words=listed))
        return meanings


def _named(words: str) -> Holds:
    found = [holds for holds, pattern in _NAMED.items() if pattern.search(words)]
    return found[0] if len(found) == 1 else ""


def _codes(bids: Bids) -> list[float]:
    return [code for code in bids if isinstance(code, float)]


def _decoded(table: Table, bids: Bids, numbers: Bools | bool = True) -> Table:
    """A table of bids, with the declared meaning in place of each of these rows' numbers."""
    codes, values, to_check = _codes(bids), table.values, table.to_check
    for code in codes:
        values = np.where(numbers & (table.values == code), bids[code], values)
    # A mark such as -100 for a conflict leaves no doubt about the scale of the rest.
    if any(code > 0 for code in codes):
        left = np.unique(table.values[numbers & ~np.isin(table.values, [0, *codes])])
        if listed := [f"{code:.15g}" for code in left[: _MOST_CODES + 1]]:
            text = (
                f"{table.source} has bids that are not declared, and so count as the numbers that "
                f"they are: {some(listed)}. {declaring_advice(listed)}"
            )
            to_check += (Message("unread", text, source=table.source, codes=listed),)
    if NEGATIVE in bids:
        values = np.where((values < 0) & (values > CONFLICT_SCORE), bids[NEGATIVE], values)
    return replace(table, values=values, holds="bids", to_check=to_check)


def with_codes(tables: Sequence[Table], bids: Bids) -> list[Table]:
    """The tables, with the declared numbers applied to those that are bids but do not say so."""
    codes, scored = _codes(bids), [table for table in tables if table.kind is SCORES]
    if not codes or not scored:
        return list(tables)
    unknown = [table for table in scored if not table.holds]
    coded = [table for table in unknown if _may_be_codes(table.values, codes)]
    declared = [table for table in coded if np.isin(table.values, [0, *codes]).all()]
    likely = unknown if len(scored) == 1 else declared or coded
    if any(table.holds == "bids" for table in scored):
        chosen, doubtful = None, declared
    elif len(likely) == 1:
        chosen, doubtful = likely[0], []
    else:
        chosen, doubtful = None, likely or scored[:1]
    result = []
    for table in tables:
        if any(table is other for other in doubtful):
            table = replace(table, to_check=(*table.to_check, _undecoded(table.source)))
        result += _split(_decoded(table, bids)) if table is chosen else [table]
    return result


def may_code_conflicts(sheets: Iterable[Sheet], bids: Bids) -> bool:
    """Whether a code, and not just the word itself, may mark a conflict in these sheets."""
    corners = (squeezed(cells[0]) for sheet in sheets for cells in sheet.body(0)[:SEARCHED])
    return CONFLICT_SCORE in bids.values() or _START_CORNER in corners


def _may_be_codes(values: Floats, codes: Iterable[float]) -> bool:
    declared = np.isin(values, list(codes))
    are_whole = declared.any() and (declared | (values == np.floor(values))).all()
    return bool(are_whole) and len(np.unique(values)) <= _MOST_CODES


def _undecoded(source: str) -> Message:
    text = (
        f"The numbers that --bid_scores declares were not applied to {source}, as nothing shows "
        "that it holds bids. If it does, put the word bids in its name. If it does not, put the "
        "word affinity there, and declare only the numbers that your bids use."
    )
    return Message("unread", text, source=source)


def _split(table: Table) -> list[Table]:
    values = table.values
    if not values.min(initial=0) <= CONFLICT_SCORE:
        return [table.checked()]
    marked = {CONFLICTS: values == CONFLICT_SCORE, AUTHORS: values == AUTHOR_SCORE}
    scores = replace(table, values=np.where(marked[CONFLICTS] | marked[AUTHORS], 0, values))
    scores = scores.checked()
    pairs = replace(scores, values=np.zeros(0), warnings=())
    return [scores, *(replace(pairs.only(r), kind=kind) for kind, r in marked.items() if r.any())]
