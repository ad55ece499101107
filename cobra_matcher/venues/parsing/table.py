"""A table of one kind whose ids and numbers are each valid, and how its numbers are read."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Literal

import numpy as np

from cobra_matcher.model.arrays import Bools, Floats, Ints, ints, where
from cobra_matcher.model.errors import InputError, count
from cobra_matcher.model.messages import Message
from cobra_matcher.model.scores import MAX_SCORE
from cobra_matcher.tables import (
    CellError,
    Column,
    Lines,
    Sheet,
    are_clean,
    clean_id,
    clean_text,
    error_at,
    limits,
    parse_number,
    shown,
    unescaped,
)
from cobra_matcher.venues.columns.header import Order
from cobra_matcher.venues.columns.parts import Part
from cobra_matcher.venues.vocabulary import (
    BARRING,
    CONSTRAINTS,
    PAPER,
    PAPERS,
    REVIEWERS,
    SCORES,
    TITLED,
    TITLES,
    Context,
    Kind,
    topic,
)

# How much a row of conflicts or authors weighs. A tentative one counts only if its ids are the
# venue's.
Standing = Literal["firm", "tentative"]
Holds = Literal["bids", "affinities", ""]  # what a table of scores is known to be

CELL = "matrix cell"
FIRST_FLAGS = 2  # the rank of the files that a first run's flags name. A later run's are higher.


@dataclass(frozen=True)
class Table:
    """A column for each text of the kind, and its numbers. `source` and `unit` word messages."""

    kind: Kind
    source: str
    texts: tuple[Column, ...]
    values: Floats = field(default_factory=lambda: np.zeros(0))
    unit: str = "line"
    lines: Sequence[Lines] = ()  # in parts; none where rows have no place
    order: Order = "stated"
    standing: Standing = "firm"
    ids_are_labels: bool = False  # in a sheet with no ids but its titles or names
    rank: int = 0  # where tables differ on a number, the one of higher rank wins
    warnings: tuple[str, ...] = ()
    holds: Holds = ""
    to_check: tuple[Message, ...] = ()
    parts: tuple[Part, ...] = ()  # on a sheet's first table: what became of its lines and columns

    def __len__(self) -> int:
        return len(self.texts[0].codes)

    @property
    def sheet(self) -> str:
        """The source, less the column that the table came from."""
        return self.source.partition(", column ")[0]

    @property
    def is_listed(self) -> bool:
        """Whether it came from a column whose cells list ids beside one id, as a form's do."""
        return self.sheet != self.source or self.order == "reversed"

    def rows(self) -> Iterator[tuple[str, ...]]:
        """The texts of each row."""
        return zip(*self.texts, strict=True)

    def ids(self, side: int) -> list[str]:
        """The distinct papers or reviewers that the table names."""
        sides = self.kind.sides
        return self.texts[sides.index(side)].texts if side in sides else []

    def place(self, row: int) -> str:
        """Where a row stands, such as "line 7"."""
        for part in self.lines:
            if row < len(part):
                return f"{self.unit} {part[row]}"
            row -= len(part)
        return self.unit

    def error(self, row: int, problem: object) -> InputError:
        """An error that names the source and the row's place."""
        return error_at(self.source, self.place(row), problem)

    def take(self, rows: Ints) -> "Table":
        """These rows only, which may repeat."""
        parts = [np.arange(p.start, p.stop) if isinstance(p, range) else p for p in self.lines]
        return replace(
            self,
            texts=tuple(column.take(rows) for column in self.texts),
            values=self.values.take(rows) if len(self.values) else self.values,
            lines=[ints(np.concatenate(parts)).take(rows)] if parts else [],
        )

    def only(self, kept: Bools) -> "Table":
        """The rows that are kept."""
        return self if kept.all() else self.take(where(kept))

    def thinned(self, kept: Bools) -> "Table":
        """The same, but it still names every id: one with no score is in the venue too."""
        texts = tuple(Column(column.texts, column.codes[kept]) for column in self.texts)
        return replace(self.only(kept), texts=texts)

    def with_column(self, at: int, column: Column) -> "Table":
        """The table with other texts in one column."""
        return replace(self, texts=(*self.texts[:at], column, *self.texts[at + 1 :]))

    def checked(self, *, escapes: bool = True) -> "Table":
        """The table with its texts cleaned and its numbers in range. Raises InputError."""
        table = self
        for at in range(len(self.texts)):
            table = table.with_column(at, self._cleaned(at, escapes))
        if self.kind.value and len(self.values):
            valid, rule = valid_values(self.kind.value, self.values)
            if not valid.all():
                row = int(valid.argmin())
                whose = "–".join(column[row] for column in table.texts)
                value = f"{self.values[row]:.15g}"
                raise self.error(
                    row,
                    Message(
                        "out_of_range",
                        f"the {self.kind.value} of {whose} is {value}. {rule}",
                        whose=whose,
                    ),
                )
        return table

    def _cleaned(self, at: int, escapes: bool) -> Column:
        column, name, cleaned = self.texts[at], self.kind.texts[at], []
        is_id = self.kind.sides[at] is not None or name == "group"
        if is_id and are_clean(column.texts):
            return column
        for text in column.texts:
            try:
                if is_id and not (self.kind in BARRING and _is_long_list(text)):
                    cleaned.append(clean_id(text, name, escapes=escapes))
                else:
                    text = unescaped(text) if escapes else text.strip()
                    is_prose = name in ("title", "abstract")  # elsewhere, lines are a list
                    cleaned.append(clean_text(text if is_prose else text.replace("\n", ";")))
            except CellError as problem:
                raise self.error(column.first(text), problem) from None
        return column.renamed(cleaned)


def known_ids(tables: Sequence[Table]) -> list[set[str]]:
    """For a `Context`: the papers and the reviewers that these tables score or list."""
    known: list[set[str]] = [set(), set()]
    for table in tables:
        for side in (0, 1) if table.kind in (SCORES, PAPERS, TITLED, REVIEWERS) else ():
            for whose in (0, 1) if table.order == "unknown" else (side,):
                known[whose].update(map(str.casefold, table.ids(side)))
        if table.kind is TITLES:
            known[PAPER].update(map(str.casefold, table.texts[1].texts))
    return known


def _is_long_list(text: str) -> bool:
    """Whether a cell is no single id, as it is too long or has several lines."""
    too_long = len(text) > limits.ID_LENGTH and re.search("[,;|]", text)
    return bool(too_long) or "\n" in text.strip()


def valid_values(kind: str, values: Floats) -> tuple[Bools, str]:
    """Which values a column of this kind may hold, and the rule in words."""
    if kind == "score":
        return np.abs(values) <= MAX_SCORE, (
            f"Give a finite number between -{MAX_SCORE:,} and {MAX_SCORE:,}, so that scores add "
            "up exactly. If the pair is a conflict, write the word conflict."
        )
    if kind == "limit":
        return (values >= 0) & (values <= 1), "Give a number from 0 to 1."
    whole = values == np.floor(values)
    if kind == "constraint":
        rule = "Use -1 for a conflict, 1 for a forced pair or 0 for neither."
        return whole & (np.abs(values) <= 1), rule
    rule = f"Give a whole number from 0 to {limits.COUNT:,}."
    return whole & (values >= 0) & (values <= limits.COUNT), rule


def parse_value(text: str, kind: Kind, decimal: str | None, context: Context) -> float:
    """The number that a cell stands for. Raises CellError."""
    name = str(kind.value)
    number = parse_number(text, name, decimal)
    number = context.word_value(text, kind) if number is None else number
    if number is not None:
        return number
    problem = f"{shown(text.strip())} is not a number" if text.strip() else "is missing"
    if kind is CONSTRAINTS:
        remedy = "If the pair is a conflict, write -1. Otherwise write 0."
    else:
        remedy = "Write a plain number, or remove the row."
    code = "not_a_number" if text.strip() else "missing_cell"
    raise CellError(Message(code, f"the {name} {problem}. {remedy}", column=name))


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
