"""Leave out a row or a column that sums up the others: it is neither a paper nor a reviewer.

A label may say so, but in any language the numbers do. Where the two signs disagree, or the
numbers could agree by chance, the choice is a thing to check.
"""

import re
from dataclasses import replace

import numpy as np

from cobra_matcher.model.arrays import Bools, Floats
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import Column, shown
from cobra_matcher.venues.columns.headings import is_coded
from cobra_matcher.venues.columns.parts import Part
from cobra_matcher.venues.columns.roles import columns_flag
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import (
    CONFLICT_SCORE,
    PAPER,
    REVIEWER,
    Context,
    is_total,
    spaced,
)

_FIGURES = ("average", "avg", "mean", "count", "\u03c3")
_LETTER = re.compile(r"\s*[A-Za-z]\s*")
_ROUNDING = 0.01  # of a total, which may have been added up before its terms were rounded
_NO_CHANCE = 6  # so many additions of whole numbers do not all come out right by chance


def without_totals(
    table: Table, worded: Bools, context: Context, across: int | None = None
) -> tuple[Table, Bools]:
    """The table less its totals, and which of its `worded` rows are left.

    Those are the rows whose cells held words. `across` is the side at the top of a grid.
    """
    for side in (PAPER, REVIEWER):
        labels = table.texts[side].texts
        plain = [label for label in labels if not is_coded(label) and not _LETTER.fullmatch(label)]
        if across is not None:  # as in "Total 2026"
            plain += [
                label for label in labels if " " in label and is_coded(label) and says_total(label)
            ]
        are_odd = 2 * len(plain) <= len(labels) - len(plain)
        if plain and not are_odd and (across is None or not worded.any()):
            # Comparing cells is slow, and only a label with much of the whole can be a sum.
            heavy = _heavy(table, side) if across is not None else ()
            plain = [p for p in plain if p in heavy or says_total(p) or context.role_of([p])]
        plain = [label for label in plain if not context.knows(side, label)]
        if plain and len(labels) > 1:
            table, totals = _judged(table, worded, side, plain, are_odd, across, context)
            if totals:
                kept = ~table.texts[side].where(totals.__contains__)
                table, worded = table.thinned(kept), worded[kept]
                gone = {"", *map(str.strip, totals)}
                table = replace(table, texts=tuple(_without(c, gone) for c in table.texts))
    return table, worded


def _heavy(table: Table, side: int) -> set[str]:
    column = table.texts[side]
    sums = np.bincount(column.codes, table.values, len(column.texts))
    return {column.texts[at] for at in np.flatnonzero(5 * np.abs(sums) >= abs(sums.sum()))}


def says_total(label: str) -> bool:
    """Whether a label speaks of a total in a word or two, as "Total bids" and "# bids" do."""
    words = spaced(re.sub(r"(?i)^\s*(#|number of|no\. of) (?=\D+$)", "count ", label)).split()
    return len(words) < 3 and any(is_total(word) or word in _FIGURES for word in words)


def _judged(
    table: Table,
    worded: Bools,
    side: int,
    labels: list[str],
    are_odd: bool,
    across: int | None,
    context: Context,
) -> tuple[Table, set[str]]:
    """Which of these labels to leave out, and the table with its record of that.

    They `are_odd` if nearly all the others are numbers, codes or addresses.
    """
    own, totals, parts, doubts = table.texts[side], set(), [], []
    said = [label for label in labels if says_total(label)]
    sums = _Sums(table, worded, side, said)
    position = {label: at for at, label in enumerate(own.texts)}
    for label in labels:
        at, role = position[label], context.role_of([label])
        part = Part("column", table.source, (label.strip(),), "ignore", is_guess=not role)
        if role or sums.has_words[at]:
            totals |= {label} if role == "ignore" else set()
            parts += [replace(part, role="ignore" if role == "ignore" else "score")] * bool(role)
            continue
        is_said, is_filled = label in said, sums.sizes[at] > 0
        is_unlike = is_filled and sums.among_words and across is not None
        if is_said or is_unlike:
            is_sure = sums.agrees(at) and (is_said or sums.is_whole[at])
        elif are_odd:
            is_sure = sums.adds_up[at] and sums.additions[at] > 1
            is_sure |= sums.has_decimals(at) and sums.is_whole[at] and sums.agrees(at)
        else:
            is_sure = sums.adds_up[at] and sums.is_no_chance(at)
        is_stray = are_odd and side == across and is_filled
        is_likely = is_total(label) or is_unlike or (is_stray and sums.is_outlier(at))
        if is_sure or is_likely:
            totals.add(label)
            parts.append(part)
        if not is_sure and (is_likely or is_said or is_stray or sums.adds_up[at]):
            doubts.append(_doubt(table, label, is_left_out=is_likely))
    doubts = [doubt for doubt in doubts if doubt.fields["name"]]
    return replace(table, parts=(*table.parts, *parts), to_check=(*table.to_check, *doubts)), totals


class _Sums:
    """Compares each label's cells with what the other labels of its side have in the same lines."""

    def __init__(self, table: Table, worded: Bools, side: int, said: list[str]) -> None:
        self._own, self._lines = table.texts[side].codes, table.texts[1 - side].codes
        self._width, self._height = len(table.texts[side].texts), len(table.texts[1 - side].texts)
        self._values = np.where(table.values > CONFLICT_SCORE, table.values, 0)
        self._counted = ~table.texts[side].where(
            said.__contains__
        )  # two totals leave each other out
        self.sizes = self._by_label(np.ones(len(table)))
        self.has_words = self._by_label(worded) > 0
        self.among_words = bool(worded.any()) and 2 * self.has_words.sum() > self._width - len(said)
        # Among words, a line of numbers is a total too, and their corner sums up counts.
        self._in_corner = (np.bincount(self._lines, worded) == 0)[self._lines] & self.among_words
        self._in_corner |= ~table.texts[1 - side].where(str.strip)  # as in the row `Total,,7`
        terms = self._others(self._values != 0)
        self.additions = self._by_label(np.maximum(terms - 1, 0))
        lines = np.count_nonzero(np.bincount(self._lines, self._values != 0))
        self.is_whole = self.sizes >= lines - 1  # it has a cell in every line, but for a corner
        sums = self._equal(self._others(self._values))
        self.adds_up = sums & self.is_whole & (self.additions > 0)

    def _by_label(self, amounts: Floats | Bools) -> Floats:
        return np.bincount(self._own, amounts, self._width).astype(np.float64)

    def _others(self, amounts: Floats | Bools) -> Floats:
        """For each cell, the sum of these amounts over the other cells of its line."""
        counted = amounts * self._counted
        return np.bincount(self._lines, counted, self._height)[self._lines] - counted * 1.0

    def _equal(self, expected: Floats) -> Bools:
        are_whole = expected == np.floor(expected)
        slack = np.where(are_whole, 0, _ROUNDING * np.abs(expected)) + 1e-9
        differs = (np.abs(self._values - expected) > slack) & ~self._in_corner
        return ~self._by_label(differs).astype(bool)

    def agrees(self, label: int) -> bool:
        """Whether it holds sums, means, or counts of all bids, of the positive ones or of yeses."""
        values = self._values
        total, size = self._others(values), self._others(np.ones(len(values)))
        counts = (self._others(values > 0), self._others(values == 1))
        expected = (total, total / np.maximum(size, 1), size, *counts)
        return any(self._equal(one)[label] for one in expected)

    def is_no_chance(self, label: int) -> bool:
        """Whether sums that come out right prove that it is a total."""
        return self.has_decimals(label) or bool(self.additions[label] >= _NO_CHANCE)

    def has_decimals(self, label: int) -> bool:
        """Whether it has several fractions, which seldom agree with anything by chance."""
        own = self._values[self._own == label]
        return len(np.unique(own[own % 1 != 0])) > 1 and bool(self.additions[label] > 1)

    def is_outlier(self, label: int) -> bool:
        """Whether most of its numbers lie above all the others."""
        mine = self._own == label
        return bool(
            2 * (self._values[mine] > self._values[~mine].max(initial=0)).sum() > mine.sum()
        )


def _doubt(table: Table, label: str, *, is_left_out: bool) -> Message:
    name = label.strip()
    fate = "was left out, as it looks like" if is_left_out else "was read as one, but it may be"
    text = (
        f"Is {shown(name)} in {table.source} a paper or a reviewer? It {fate} a total or another "
        f"figure. Give {columns_flag((name, 'score'))} if it is one. If not, give "
        f"{columns_flag((name, 'ignore'))} or the role of its column, such as max_papers."
    )
    return Message("unread", text, source=table.source, name=name)


def _without(column: Column, labels: set[str]) -> Column:
    """The column less those of these labels that no row has."""
    used = np.bincount(column.codes, minlength=len(column.texts)) > 0
    stays = used | np.array([text.strip() not in labels for text in column.texts])
    texts = [text for text, kept in zip(column.texts, stays, strict=True) if kept]
    return Column(texts, (np.cumsum(stays) - 1).astype(np.int32)[column.codes])
