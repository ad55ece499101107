"""The fast path: pyarrow reads a block of regular rows, with no Python loop over them.

Arrays are taken from their buffers, since pyarrow's own conversions import pandas.
"""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from cobra_matcher.files import limits
from cobra_matcher.files.header import Head
from cobra_matcher.files.table import Ids, Lines
from cobra_matcher.model.arrays import Floats, where


def read_block(
    block: bytes, lines: range, delimiter: str, head: Head, id_columns: int
) -> tuple[list[Ids], Floats, Lines] | None:
    """A block's ids, numbers and line numbers, or None where the `csv` module must decide."""
    first = block[: limits.LINE_BYTES].lstrip(b"\n").partition(b"\n")[0]
    width = len(first.split(delimiter.encode())) if b'"' not in first else head.width
    if not max(head.positions[:id_columns]) < width <= limits.COLUMNS:
        return None
    text = [*head.positions[:id_columns], *range(head.width, width)]
    number = head.positions[id_columns:]
    types = {str(at): pa.dictionary(pa.int32(), pa.string()) for at in text}
    types |= {str(at): pa.float64() for at in number}
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(
                column_names=[str(at) for at in range(width)],
                block_size=len(block) + 1,
                use_threads=False,
            ),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                null_values=[],
                decimal_point=head.decimal,
                check_utf8=False,
            ),
        )
    except (pa.ArrowInvalid, pa.ArrowKeyError):
        return None
    row_lines: Lines = lines
    if table.num_rows != len(lines):
        ends = where(np.frombuffer(block, dtype=np.uint8) == ord("\n"))
        row_lines = lines.start + where(np.diff(ends, prepend=-1) > 1)
    if table.num_rows != len(row_lines) or not table.num_rows or _open_quote(block):
        return None
    arrays = [column.chunk(0) for column in table.columns]
    columns = [
        Ids(array.dictionary.to_pylist(), _view(array.indices, np.int32))
        for array in arrays[: len(text)]
    ]
    ids, spare = columns[:id_columns], columns[id_columns:]
    # pyarrow takes a quote after a space for text, and a row of bare separators for a row.
    if any(name.lstrip()[:1] in ("", '"') for column in ids for name in column.names):
        return None
    if any(name.strip() for column in spare for name in column.names):
        return None
    return ids, _view(arrays[-1], np.float64) if number else np.zeros(0), row_lines


def _open_quote(block: bytes) -> bool:
    """Whether the last row may leave a quote open. Elsewhere that shows as a missing row."""
    tail = block[-limits.LINE_BYTES :].rstrip(b"\n").rpartition(b"\n")[2]
    return tail.count(b'"') % 2 == 1


def _view(array: Any, dtype: type) -> Any:
    return np.frombuffer(array.buffers()[1], dtype=dtype, count=len(array)).copy()
