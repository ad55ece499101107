"""CMT's XML as rows: its lists of assignments and bids, and the spreadsheets that it names .xls."""

import re
from pathlib import Path
from xml.parsers import expat

from cobra_matcher.model.errors import InputError
from cobra_matcher.tables import limits
from cobra_matcher.tables.sheet import ListedSheet, trimmed

XML_START = re.compile(rb"\s*<(\?mso|(\w+:)?(Workbook|assignments|bids)\b)", re.IGNORECASE)
# Abstracts carry control characters, which CMT writes although XML forbids them.
_FORBIDDEN = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(?:x0*1?[\da-fA-F]|0*[12]?\d|0*3[01]);")


def read_xml(text: bytes, path: Path) -> list[ListedSheet]:
    """The tables in some UTF-8 XML. A list's root element names its third column."""
    if len(text) > limits.WORKBOOK_BYTES:
        raise InputError(
            f"{path} holds more than the limit of {limits.WORKBOOK_BYTES // limits.MIB:,} MiB of "
            "XML. Export it as tab-delimited text."
        )
    parser = expat.ParserCreate("utf-8")
    reader = _Reader(path, parser)
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = reader.refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.characters
    try:
        parser.Parse(_FORBIDDEN.sub(b" ", text).lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"{path} is damaged XML ({error}). Download it again.") from None
    sheets = [sheet for sheet in reader.sheets if sheet.top]
    if len(sheets) > 1:
        for sheet in sheets:
            sheet.source += f", sheet {sheet.title!r}"
    return sheets


class _Reader:
    """Follows the elements as they open and close, so no tree is built."""

    def __init__(self, path: Path, parser: expat.XMLParserType) -> None:
        self.sheets: list[ListedSheet] = []
        self._path, self._parser = path, parser
        self._open: list[str] = []
        self._paper, self._row, self._cells_seen, self._column = "", 0, 0, 0
        self._cells: list[str] = []
        self._in_data = False

    def refuse_doctype(self, *_: object) -> None:
        raise InputError(
            f"{self._path} declares a document type, so it is a web page or no export of CMT's. "
            "Download it again."
        )

    def start(self, tag: str, given: dict[str, str]) -> None:
        attributes = {_local(name): value for name, value in given.items()}
        self._open.append(_local(tag))
        if len(self._open) > limits.JSON_DEPTH:
            raise InputError(f"{self._path} nests past the limit of {limits.JSON_DEPTH} levels.")
        if self._open[0] == "workbook":
            self._start_in_workbook(self._open[-1], attributes)
        else:
            self._start_in_list(self._open[-1], attributes)

    def _start_in_list(self, tag: str, attributes: dict[str, str]) -> None:
        line = self._parser.CurrentLineNumber
        if len(self._open) == 1:
            header = ["Paper ID", "Email", f"xml {tag}"]
            self.sheets.append(ListedSheet(str(self._path), tag))
            self.sheets[-1].top.append((line, header))
        elif tag == "submission":
            self._paper = attributes.get("submissionid", "")
        elif tag == "user":
            paper = self._paper if "submission" in self._open else ""
            self._keep(line, [paper, attributes.get("email", ""), attributes.get("bid", "")])

    def _start_in_workbook(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "worksheet":
            self.sheets.append(ListedSheet(str(self._path), attributes.get("name", ""), "row"))
            self._row = 0
        elif tag == "row" and self.sheets:
            self._row = self._number(attributes, "index", self._row + 1, limits.SHEET_ROWS)
            self._cells, self._column = [], 0
        elif tag == "cell":
            # A cell states its column where blank ones were left out before it.
            at = self._number(attributes, "index", self._column + 1, limits.COLUMNS)
            self._cells += [""] * (at - len(self._cells))
            self._column = at + self._number(attributes, "mergeacross", 0, limits.COLUMNS)
        elif tag == "data" and self._open[-2] == "cell":
            self._in_data = True

    def characters(self, text: str) -> None:
        if self._in_data and self._cells:
            self._cells[-1] += text

    def end(self, _: str) -> None:
        tag = self._open.pop()
        if tag == "data":
            self._in_data = False
        elif tag == "row" and self.sheets and self._open[:1] == ["workbook"]:
            self._keep(self._row, self._cells)

    def _keep(self, line: int, cells: list[str]) -> None:
        self._cells_seen += len(cells)
        if self._cells_seen > limits.SHEET_CELLS:
            raise InputError(
                f"{self._path} is past the limit of {limits.SHEET_CELLS:,} cells. Export it as "
                "tab-delimited text."
            )
        if cells := trimmed(cells):
            self.sheets[-1].top.append((line, cells))

    def _number(self, attributes: dict[str, str], name: str, default: int, most: int) -> int:
        text = attributes.get(name, str(default))
        if not text.isdecimal() or len(text) > len(str(most)) or int(text) > most:
            raise InputError(
                f"{self._path}, row {self._row}: the limits of a sheet are "
                f"{limits.SHEET_ROWS:,} rows and {limits.COLUMNS:,} columns. Download it again."
            )
        return int(text)


def _local(name: str) -> str:
    return name.rpartition(":")[2].lower()
