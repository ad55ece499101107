"""CSV and its kin, read block by block.

The `csv` module defines what a block means. A large block goes to pyarrow first, and comes back
here if anything in it is irregular, so one odd row slows down one block only.
"""

import csv
import re
from collections.abc import Iterator

from cobra_matcher.model.messages import Message
from cobra_matcher.tables import limits
from cobra_matcher.tables.sheet import Block, Row, Sheet, Wanted, block_of, trimmed
from cobra_matcher.tables.values import DELIMITERS

FIRST_BLOCK = 1 << 16
BLOCK = 16 * limits.MIB
# A smaller block is read in less time than pyarrow takes to import.
FAST_FROM = limits.MIB // 2

_LINE_END = re.compile(rb"\r\n?|\n|\Z")
_DECLARED = re.compile(rb'"?sep=([\t;,|])"?[\t;,|]*\n', re.IGNORECASE)
_COMMA_FIRST = re.compile(r"[^;,]*,\S")


class TextSheet(Sheet):
    """Some UTF-8 text. The number of `columns` that are expected helps to tell its separator."""

    def __init__(self, text: bytes, source: str, columns: int, warnings: list[str]) -> None:
        self._text, self.source, self.warnings = text, source, tuple(warnings)
        lines, block = next(self._filled_blocks(), (range(1, 1), b""))
        if declared := _DECLARED.match(block):
            self.delimiter, block = declared[1].decode(), block[declared.end() - 1 :]
        else:
            self.delimiter = _delimiter(block, columns)
        self._first = list(self._rows(block, lines.start))
        self.top = [(line, trimmed(cells)) for line, cells in self._first]

    def rows(self) -> Iterator[Row]:
        yield from self.top
        for lines, block in self._later_blocks():
            yield from ((line, trimmed(cells)) for line, cells in self._rows(block, lines.start))

    def blocks(self, skip: int, wanted: Wanted) -> Iterator[Block]:
        yield block_of(self._first[skip:], wanted)
        for lines, block in self._later_blocks():
            fast = None
            if len(block) >= FAST_FROM:
                from cobra_matcher.tables.vectorised import read_block

                fast = read_block(block, lines, self.delimiter, wanted)
            yield fast or block_of(self._rows(block, lines.start), wanted)

    def _later_blocks(self) -> Iterator[tuple[range, bytes]]:
        blocks = self._filled_blocks()
        next(blocks, None)
        return blocks

    def _filled_blocks(self) -> Iterator[tuple[range, bytes]]:
        """Whole rows with their line numbers. Every line ends in a plain line feed."""
        text, start, line = self._text, 0, 1
        while start < len(text):
            wanted = min(start + (BLOCK if start else FIRST_BLOCK), len(text))
            end = _row_end(text, start, wanted)
            block = text[start:end]
            if b"\r" in block:
                block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            ends = block.count(b"\n")
            if not block.endswith(b"\n"):
                if end < len(text):
                    raise self.error(
                        line + ends,
                        limits.exceeded(
                            limits.LINE_BYTES,
                            f"the line is past the limit of {limits.LINE_BYTES // limits.MIB} MiB. "
                            "Check that this is a text file with one row in each line.",
                        ),
                    )
                block, ends = block + b"\n", ends + 1
            if not block.isspace():
                yield range(line, line + ends), block
            start, line = end, line + ends

    def _rows(self, block: bytes, first: int) -> Iterator[Row]:
        """The rows of a block, with the blank cells that end them."""
        lines = [f"{line}\n" for line in block.decode().split("\n")]
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        done = 0
        try:
            for cells in reader:
                if reader.line_num > done + 1:
                    # An unclosed quote would swallow the rows below it.
                    spanned = lines[done : reader.line_num]
                    next(csv.reader(spanned, reader.dialect, strict=True))
                if "".join(cells).strip():
                    yield first + done, cells
                done = reader.line_num
        except csv.Error as error:
            raise self.error(
                first + done,
                Message(
                    "open_quote",
                    f"the row cannot be split into cells ({error}). Close its quotes, and check "
                    "that this is a text file.",
                ),
            ) from None


def _row_end(text: bytes, start: int, wanted: int) -> int:
    """The first line end from `wanted` on that is not inside quotes."""
    ends = (found.end() for found in _LINE_END.finditer(text, wanted, wanted + limits.LINE_BYTES))
    first = end = next(ends)
    quotes = text.count(b'"', start, end) if text.find(b'"', start, end) >= 0 else 0
    while quotes % 2:
        start, end = end, next(ends, -1)
        if end < 0 or end == wanted + limits.LINE_BYTES:
            return first  # a stray quote, which opens nothing
        quotes += text.count(b'"', start, end)
    return end


def _delimiter(block: bytes, columns: int) -> str:
    """The separator that gives the most rows their cells. A comma may also be a decimal mark."""
    sample = block.lstrip()[:FIRST_BLOCK].decode(errors="ignore")
    # A tab beside another separator only lines the columns up.
    sample = re.sub(r"(?<=[,;])\t+", "", re.sub(r'"[^"]*"', "q", sample))
    lines = [line.rstrip(" ") for line in sample.split("\n")[:200]]

    def fit(delimiter: str) -> tuple[int, int]:
        found = [line.count(delimiter) for line in lines]
        return sum(n >= max(columns - 1, 1) for n in found), sum(map(bool, found))

    best = max(DELIMITERS, key=fit)
    # In `1,A;B` the semicolon joins a list, but in `Lee, Ann;3` it ends a cell.
    if best == ";" and fit(",") == fit(";"):
        return "," if all(_COMMA_FIRST.match(line) for line in lines if ";" in line) else ";"
    return best if any(fit(best)) else ","
