"""Bytes to rows and back. Nothing here knows what the rows mean.

Start at `opening`, which offers a file as sheets (`sheet`). They come from text (`delimited`, with
`vectorised` as its fast path), from a `workbook` or from XML (`markup`). `values` reads one cell,
`limits` bounds every size, `output` writes, and `guard` keeps users' files from being overwritten.
"""

from cobra_matcher.tables import limits
from cobra_matcher.tables.opening import Content, check_encoding, open_file, read_sheets
from cobra_matcher.tables.output import csv_cell, to_csv, to_json, write_files
from cobra_matcher.tables.sheet import (
    Block,
    Column,
    Lines,
    ListedSheet,
    MisfitError,
    Row,
    Sheet,
    SheetColumns,
    Wanted,
    error_at,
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
    "Content",
    "Lines",
    "ListedSheet",
    "Mangled",
    "MisfitError",
    "Row",
    "Sheet",
    "SheetColumns",
    "Wanted",
    "are_clean",
    "as_number",
    "check_encoding",
    "clean_id",
    "clean_text",
    "csv_cell",
    "decimal_mark",
    "error_at",
    "limits",
    "open_file",
    "parse_number",
    "read_sheets",
    "shown",
    "to_csv",
    "to_json",
    "unescaped",
    "write_files",
]
