"""Bytes to rows and back. Nothing here knows what the rows mean.

Start at `opening`: a file is unpacked (`unpacking`), decoded (`decoding`) and offered as sheets
(`sheet`), which come from text (`delimited`, with `vectorised` as its fast path) or from a
`workbook`. `values` reads one cell, `limits` bounds every size, and `output` writes.
"""

from cobra_matcher.tables import limits
from cobra_matcher.tables.opening import (
    Content,
    check_encoding,
    open_file,
    read_bytes,
    read_sheets,
    to_utf8,
)
from cobra_matcher.tables.output import csv_cell, to_csv, to_json, write_files
from cobra_matcher.tables.sheet import (
    Block,
    Column,
    Columns,
    Lines,
    ListedSheet,
    MisfitError,
    Row,
    Sheet,
    Wanted,
)
from cobra_matcher.tables.values import (
    DELIMITERS,
    CellError,
    Mangled,
    are_clean,
    as_number,
    clean_id,
    clean_text,
    decimal_mark,
    parse_number,
    shown,
    unescaped,
)

__all__ = [
    "DELIMITERS",
    "Block",
    "CellError",
    "Column",
    "Columns",
    "Content",
    "Lines",
    "ListedSheet",
    "Mangled",
    "MisfitError",
    "Row",
    "Sheet",
    "Wanted",
    "are_clean",
    "as_number",
    "check_encoding",
    "clean_id",
    "clean_text",
    "csv_cell",
    "decimal_mark",
    "limits",
    "open_file",
    "parse_number",
    "read_bytes",
    "read_sheets",
    "shown",
    "to_csv",
    "to_json",
    "to_utf8",
    "unescaped",
    "write_files",
]
