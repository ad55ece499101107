"""The sheets of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import limits
from cobra_matcher.tables.limits import check_packing, check_size
from cobra_matcher.tables.sheet import Row, Sheet, trimmed
from cobra_matcher.tables.values import Mangled, shown

ZIP = b"PK\x03\x04"

_SAMPLE = 1000
_UNCOMPUTED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


class BookSheet(Sheet):
    """One sheet, whose cells read as a spreadsheet shows them."""

    unit = "row"

    def __init__(self, sheet: Any, path: Path) -> None:
        self._sheet, self._path, self.title = sheet, path, sheet.title
        self.source = f"{path}, sheet {shown(self.title)}"
        sheet.reset_dimensions()  # the stated ones may be wrong, and would cut rows off
        self.top = list(islice(_rows(sheet, path), _SAMPLE))

    def rows(self) -> Iterator[Row]:
        if len(self.top) < _SAMPLE:
            return iter(self.top)
        with _explained(self._path):
            return iter(list(_rows(self._sheet, self._path)))


def book_sheets(data: bytes, path: Path) -> list[Sheet]:
    """The sheets that hold anything."""
    import openpyxl

    with _explained(path):
        _check_archive(data, path)
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
        sheets: list[Sheet] = [BookSheet(sheet, path) for sheet in book.worksheets]
    filled = [sheet for sheet in sheets if sheet.top]
    if len(filled) == 1:
        filled[0].source = str(path)
    return filled


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets the errors of zip, XML and its own parts through
        raise InputError(
            Message(
                "damaged",
                f"{path} is damaged, or is not an .xlsx workbook ({shown(str(error))}). Save it "
                "again as .xlsx or CSV; if it is a zip archive, unpack it.",
            )
        ) from error


def _check_archive(data: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more of a part than its stated size.
        size = sum(part.file_size for part in archive.infolist())
        check_packing(path, size, len(data))
        check_size(path, size, limits.WORKBOOK_BYTES)
        for name in archive.namelist():
            content = archive.read(name) if name.endswith((".xml", ".rels")) else b""
            if b"<!DOCTYPE" in content:
                raise ValueError("it declares XML entities")
            # Such a cell reads as blank, so a row of them would vanish.
            if b"</f>" in content and (found := _UNCOMPUTED.search(content)):
                raise InputError(
                    Message(
                        "uncomputed_formula",
                        f"{path}, cell {found[1].decode()}: the formula has no stored result. Open "
                        "the workbook in a spreadsheet and save it again.",
                        cell=found[1].decode(),
                    )
                )


def _rows(sheet: Any, path: Path) -> Iterator[Row]:
    seen = 0
    for line, row in enumerate(sheet.iter_rows(), 1):
        seen += len(row)
        if line > limits.SHEET_ROWS or len(row) > limits.COLUMNS or seen > limits.SHEET_CELLS:
            raise InputError(
                Message(
                    "sheet_too_large",
                    f"{path}, row {line}: the limits of a sheet are {limits.SHEET_ROWS:,} rows, "
                    f"{limits.COLUMNS:,} columns and {limits.SHEET_CELLS:,} cells. Save it as CSV.",
                )
            )
        if cells := trimmed(["" if cell.value is None else _text(cell) for cell in row]):
            yield line, cells


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type in ("d", "e"):
        return Mangled(value)
    if cell.data_type == "n" and float(value).is_integer():
        # The format 000 shows the number 7 as the id 007.
        zeros = cell.number_format if re.fullmatch("0+", cell.number_format) else ""
        return f"{int(value):0{len(zeros)}d}"
    return str(value).upper() if cell.data_type == "b" else str(value)
