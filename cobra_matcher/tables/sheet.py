"""A sheet is a text file, or one sheet of a workbook. It gives rows, or whole columns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, repeat

import numpy as np
from numpy.typing import NDArray

from cobra_matcher.model.arrays import Bools, Floats, Ints
from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import limits
from cobra_matcher.tables.values import CellError

Row = tuple[int, list[str]]  # a line number, and the cells
Lines = Sequence[int] | Ints
Codes = NDArray[np.int32]


@dataclass(frozen=True)
class Column:
    """The distinct texts of a column, and for each row a position among them.

    Work in Python is then done once for each distinct text, however many rows there are.
    """

    texts: list[str]
    codes: Codes

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Column":
        seen: dict[str, int] = {}
        codes = [seen.setdefault(cell, len(seen)) for cell in cells]
        return cls(list(seen), np.array(codes, dtype=np.int32))

    def __getitem__(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def __iter__(self) -> Iterator[str]:
        return map(self.texts.__getitem__, self.codes.tolist())

    def where(self, test: Callable[[str], object]) -> Bools:
        """Which rows pass the test."""
        return np.fromiter(map(bool, map(test, self.texts)), dtype=bool).take(self.codes)

    def first(self, text: str) -> int:
        """The first row that has this text, or 0 if none is left."""
        return int(np.append(self.codes == self.texts.index(text), False).argmax())

    def renamed(self, texts: Iterable[str]) -> "Column":
        """The column with a new text for each distinct one. Those that become equal merge."""
        if (listed := list(texts)) == self.texts:
            return self
        new = Column.of(listed)
        merged = len(new.texts) < len(self.texts)
        return Column(new.texts, new.codes.take(self.codes) if merged else self.codes)

    def take(self, rows: Ints) -> "Column":
        """These rows only."""
        used, codes = np.unique(self.codes.take(rows), return_inverse=True)
        return Column([self.texts[code] for code in used.tolist()], codes.astype(np.int32))


@dataclass(frozen=True)
class Wanted:
    """Which cells of each row to read."""

    texts: tuple[int, ...]  # the first is seldom blank
    least: int  # the cells that a row must have, even if blank
    width: int  # cells past it must be blank
    number: int | None = None
    decimal: str | None = "."  # the mark of numbers that need no parser; None if all need it


@dataclass(frozen=True)
class Block:
    """The wanted cells of some rows. The numbers are still text unless all were plain."""

    lines: Lines
    texts: list[Column]
    numbers: Floats | Column


@dataclass(frozen=True)
class SheetColumns:
    """The wanted cells of a whole sheet."""

    lines: list[Lines]  # in parts, most of which are mere ranges
    texts: dict[int, Column]
    numbers: Floats


class MisfitError(Exception):
    """A row has too few or too many cells. Whoever knows what they mean words the message."""

    def __init__(self, line: int, cells: list[str]) -> None:
        self.line, self.cells = line, cells


class Sheet(ABC):
    """Rows of text. Blank rows are left out, as are the blank cells that end a row."""

    source: str  # as messages name it
    title: str = ""
    unit: str = "line"
    delimiter: str = ""
    warnings: tuple[str, ...] = ()
    top: list[Row]  # the first rows

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """Every row."""

    def body(self, skip: int) -> list[list[str]]:
        """The cells of the first rows, after `skip` of them."""
        return [cells for _, cells in self.top[skip:]]

    def sample(self, skip: int, at: int | None) -> list[str]:
        """What those rows have in one column."""
        return [cells[at] for cells in self.body(skip) if at is not None and at < len(cells)]

    def error(self, line: int, problem: object) -> InputError:
        """An error that names the source and the line."""
        return error_at(self.source, f"{self.unit} {line}", problem)

    def blocks(self, skip: int, wanted: Wanted) -> Iterator[Block]:
        """The wanted cells of all but the first `skip` rows, which are among `top`."""
        rows = islice(self.rows(), skip, None)
        yield block_of(
            ((n, cells + [""] * (wanted.least - len(cells))) for n, cells in rows), wanted
        )

    def join(
        self, blocks: Iterable[Block], at: Sequence[int], parse: Callable[[str], float]
    ) -> SheetColumns:
        """Blocks as whole columns, under the positions `at`. `parse` may raise CellError."""
        known: list[dict[str, int]] = [{} for _ in at]
        codes: list[list[Codes]] = [[np.zeros(0, dtype=np.int32)] for _ in at]
        numbers, lines = [np.zeros(0)], []
        for block in blocks:
            lines.append(block.lines)
            for seen, parts, column in zip(known, codes, block.texts, strict=True):
                parts.append(_recoded(column, seen))
            numbers.append(self._parsed(block, parse))
            self._check_size(sum(map(len, lines)), max(map(len, known)))
        texts = [
            Column(list(seen), np.concatenate(p)) for seen, p in zip(known, codes, strict=True)
        ]
        return SheetColumns(lines, dict(zip(at, texts, strict=True)), np.concatenate(numbers))

    def _parsed(self, block: Block, parse: Callable[[str], float]) -> Floats:
        if not isinstance(block.numbers, Column):
            return block.numbers
        numbers = []
        for text in block.numbers.texts:
            try:
                numbers.append(parse(text))
            except CellError as problem:
                raise self.error(block.lines[block.numbers.first(text)], problem) from None
        return np.array(numbers, dtype=np.float64).take(block.numbers.codes)

    def _check_size(self, rows: int, distinct: int) -> None:
        if rows > limits.ROWS:
            raise limits.exceeded(
                limits.ROWS,
                f"{self.source} is past the limit of {limits.ROWS:,} rows. Keep only the rows "
                "that matter.",
            )
        if distinct > limits.IDS:
            raise limits.exceeded(
                limits.IDS,
                f"{self.source} is past the limit of {limits.IDS:,} different texts in a "
                "column. Check the order of its columns, and remove those that are not needed.",
            )


class ListedSheet(Sheet):
    """A sheet whose rows are all at hand, in `top`."""

    def __init__(self, source: str, title: str = "", unit: str = "line") -> None:
        self.source, self.title, self.unit, self.top = source, title, unit, []

    def rows(self) -> Iterator[Row]:
        return iter(self.top)


def error_at(source: str, place: str, problem: object) -> InputError:
    """An error at a place such as "line 7". It keeps the problem's code and fields."""
    inner = (problem if isinstance(problem, InputError) else InputError(problem)).message
    fields = {**inner.fields, "source": source, "place": place}
    return InputError(Message(inner.code, f"{source}, {place}: ", inner, **fields))


def trimmed(cells: list[str]) -> list[str]:
    """The cells up to the last that is not blank."""
    if cells and cells[-1].strip():
        return cells
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def block_of(rows: Iterable[Row], wanted: Wanted) -> Block:
    """The wanted cells of these rows. Raises MisfitError."""
    lines, table = [], []
    for line, cells in rows:
        if len(cells) != wanted.width:
            if len(cells) < wanted.least or len(trimmed(cells)) > wanted.width:
                raise MisfitError(line, trimmed(cells))
            cells = cells + [""] * (wanted.width - len(cells))
        lines.append(line)
        table.append(cells)
    texts = [Column.of([cells[at] for cells in table]) for at in wanted.texts]
    if wanted.number is None:
        return Block(np.array(lines), texts, np.zeros(0))
    return Block(np.array(lines), texts, Column.of([cells[wanted.number] for cells in table]))


def _recoded(column: Column, seen: dict[str, int]) -> Codes:
    """The column's codes as positions in `seen`, which grows."""
    codes = np.fromiter(map(seen.get, column.texts, repeat(-1)), dtype=np.int32)
    new = np.flatnonzero(codes < 0)
    codes[new] = [seen.setdefault(column.texts[code], len(seen)) for code in new.tolist()]
    return codes.take(column.codes)
