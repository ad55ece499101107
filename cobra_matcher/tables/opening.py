"""Open a file: unpack it, decode it to UTF-8, and offer it as sheets, JSON or a matrix.

A file's content, not its name, tells its format.
"""

import codecs
import gzip
import io
import json
import math
import os
import re
import zlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from tokenize import TokenError
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import limits
from cobra_matcher.tables.delimited import TextSheet
from cobra_matcher.tables.limits import check_packing, check_size
from cobra_matcher.tables.sheet import Sheet
from cobra_matcher.tables.values import shown
from cobra_matcher.tables.workbook import ZIP, book_sheets

Form = Literal["text", "workbook", "matrix", "JSON", "XML"]

_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[\]{"])')
_XML = re.compile(rb"\s*<(\?xml|!|\w+(\s[^<>]*)?>\s*<)")


@dataclass(frozen=True)
class Content:
    """A file's unpacked bytes. Text of any kind is in UTF-8."""

    path: Path
    form: Form
    data: bytes
    warnings: list[str]

    @classmethod
    def of(cls, data: bytes, path: Path, encoding: str | None = None) -> "Content":
        """`encoding` is the code page of text that does not show its own."""
        if data.startswith((ZIP, _NPY)):
            return cls(path, "workbook" if data.startswith(ZIP) else "matrix", data, [])
        text, warnings = _to_utf8(data, str(path), encoding)
        form: Form = "JSON" if _JSON.match(text) else "XML" if _XML.match(text) else "text"
        return cls(path, form, text, warnings)

    def sheets(self, columns: int = 2) -> list[Sheet]:
        """The sheets that hold anything. The `columns` expected help to tell a separator."""
        if self.form == "workbook":
            return book_sheets(self.data, self.path)
        if self.form != "text":
            held = "a matrix" if self.form == "matrix" else self.form
            raise InputError(
                Message(
                    "wrong_format",
                    f"{self.path} holds {held}. Give a table, as CSV or .xlsx.",
                    form=self.form,
                )
            )
        sheet = TextSheet(self.data, str(self.path), columns, self.warnings)
        return [sheet] if next(sheet.rows(), None) else []

    def json(self) -> Any:
        """The value in JSON text."""
        if self.form in ("workbook", "matrix"):
            raise InputError(f"{self.path} is a {self.form}. Give JSON text.")
        return _parse_json(self.data, self.path)

    def matrix(self) -> NDArray[Any]:
        """The array in a .npy file."""
        return _parse_matrix(self.data, str(self.path))


def open_file(path: Path, encoding: str | None = None) -> Content:
    """The content of a file or pipe."""
    return Content.of(_read_bytes(path), path, encoding)


def read_sheets(path: Path, encoding: str | None = None) -> list[Sheet]:
    """The sheets of a text file or workbook that hold anything."""
    return open_file(path, encoding).sheets()


# Unpacking

_GZIP = b"\x1f\x8b"
_FOREIGN = {
    _GZIP: "gzipped twice",
    b"\xd0\xcf\x11\xe0": "an old .xls workbook or one with a password",
    b"\xfd7zXZ": "an xz archive",
    b"BZh91AY": "a bzip2 archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"PAR1\x15": "a Parquet file",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text",
}


def _read_bytes(path: Path) -> bytes:
    """The content of a file or pipe. Gzip is told by content, not by name."""
    try:
        with path.open("rb") as file:
            check_size(path, os.fstat(file.fileno()).st_size, limits.FILE_BYTES)
            data = file.read() if path.is_file() else _drain(path, file)
    except IsADirectoryError:
        raise InputError(Message("is_folder", f"{path} is a folder. Name a file in it.")) from None
    except OSError as error:
        raise InputError(
            Message("unreadable", f"Cannot read {path}: {error.strerror}. Check the path.")
        ) from error
    if data.startswith(_GZIP):
        packed = io.BytesIO(data)
        try:
            data = _drain(path, gzip.GzipFile(fileobj=packed), packed)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(
                Message(
                    "damaged",
                    f"{path} is a damaged or incomplete gzip file ({error}). Copy or pack it "
                    "again.",
                )
            ) from error
    for start, kind in _FOREIGN.items():
        if data.startswith(start):
            raise InputError(
                Message(
                    "wrong_format",
                    f"{path} is {kind}. Save it as CSV, gzipped CSV or .xlsx.",
                    form=kind,
                )
            )
    return data


def _drain(path: Path, stream: io.BufferedIOBase, packed: io.BytesIO | None = None) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(limits.MIB):
        content.write(piece)
        check_size(path, content.tell(), limits.FILE_BYTES)
        if packed is not None:
            check_packing(path, content.tell(), packed.tell())
    return content.getvalue()


# Decoding

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_HIGH = re.compile(rb"[\x80-\xff]")
# Western text has a few accented letters inside ASCII words, and some punctuation. Other scripts
# show as runs of high bytes or as rare symbols, and UTF-8 as a lead byte and its continuation.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]|(?<![A-Za-z])[\x80-\xff]{2}(?![A-Za-z])"
    rb"|[\x81-\x84\x86-\x89\x8b\x8d-\x90\x95\x98\x99\x9b\x9d\xa1-\xbf\xd7\xf7]"
)


def check_encoding(name: object) -> str:
    """The name of a text encoding that Python knows."""
    try:
        "a".encode(str(name))
    except (LookupError, ValueError):
        raise InputError(
            f"The encoding {shown(name)} is unknown. Give a name such as cp1252, cp1251 or gbk."
        ) from None
    return str(name)


def _to_utf8(data: bytes, source: str, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text as UTF-8 with no mark, and a warning if its encoding was guessed.

    `encoding` is for text that does not show its own, so that one venue can mix files.
    """
    wide = _wide_encoding(data)
    if wide:
        return _recoded(data, source, wide), []
    if data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
        return (data if _is_utf8(data) else _recoded(data, source, "utf-8")), []
    if _is_utf8(data):
        return data, []
    if encoding:
        return _recoded(data, source, encoding), []
    if _NOT_WESTERN.search(data):
        return _recoded(data, source, "utf-8"), []  # fails, and names the line
    line, text = _line_at(data, next(_HIGH.finditer(data)).start(), "cp1252")
    return _recoded(data, source, "cp1252"), [
        f"{source} is not UTF-8, and was read as Western European (cp1252): line {line} is "
        f"{shown(text)}. If that is wrong, name its code page with --encoding."
    ]


def _wide_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    # With no mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = data[0:512:2], data[1:512:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 3 > low.count(0):
            return name
    return None


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), limits.MIB):
            decoder.decode(data[start : start + limits.MIB])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _recoded(data: bytes, source: str, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        line, text = _line_at(data, getattr(error, "start", 0), encoding)
        raise InputError(
            Message(
                "wrong_encoding",
                f"{source}, line {line}: {shown(text)} is not in the encoding {encoding}. Save the "
                "file as UTF-8, or name its code page with --encoding, such as cp1252, cp1251 or "
                "gbk.",
                line=line,
            )
        ) from None


def _line_at(data: bytes, position: int, encoding: str) -> tuple[int, str]:
    text = data[: position + 80].decode(encoding, "replace")
    before = data[:position].decode(encoding, "replace")
    start = max(before.rfind("\n"), before.rfind("\r")) + 1
    line = before.count("\n") + before.count("\r") - before.count("\r\n") + 1
    return line, re.split("[\r\n]", text[start:])[0]


# JSON, within the limits, and losing nothing to a repeated key

_PLAIN = bytes(set(range(256)) - set(b'"[]{}'))


def _parse_json(text: bytes, path: Path) -> Any:
    """The value in some UTF-8 text."""
    check_size(path, len(text), limits.JSON_BYTES)
    if _too_deep(text):
        raise limits.exceeded(
            limits.JSON_DEPTH,
            f"{path} is nested past the limit of {limits.JSON_DEPTH} levels. Check that it is "
            "the right file.",
        )

    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            twice = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{path} has the key {shown(twice)} twice. Give it once.")
        return found

    content = text.decode().replace("\r\n", "\n").replace("\r", "\n")
    try:
        return json.loads(content, object_pairs_hook=once_each)
    except json.JSONDecodeError as error:
        near = content[max(error.pos - 20, 0) : error.pos + 20]
        raise InputError(
            f"{path}, line {error.lineno}: not valid JSON near {shown(near)} ({error.msg}). Use "
            "straight double quotes, with no comments and no comma before a closing bracket."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{path} holds a number with too many digits. Shorten it.") from None


def _too_deep(text: bytes) -> bool:
    marks = text.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _PLAIN)
    depth = quotes = 0
    for start in range(0, len(marks), limits.MIB):
        part = np.frombuffer(marks[start : start + limits.MIB], dtype=np.uint8)
        seen = quotes + np.cumsum(part == ord('"'))
        steps = np.isin(part, list(b"[{")).astype(np.int64) - np.isin(part, list(b"]}"))
        depths = depth + np.cumsum(steps * (seen % 2 == 0))
        if depths.max() > limits.JSON_DEPTH:
            return True
        depth, quotes = depths[-1], seen[-1]
    return False


# Matrices in NumPy's .npy format

_NPY = b"\x93NUMPY"


def _parse_matrix(data: bytes, source: str) -> NDArray[Any]:
    """The two-dimensional array of numbers in a file's content."""
    # np.load would reserve whatever memory the header asks for. Nothing is unpickled.
    file, npy = io.BytesIO(data), np.lib.format
    try:
        old = npy.read_magic(file) == (1, 0)  # type: ignore[no-untyped-call, unused-ignore]
        read_header: Any = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
        shape, by_column, dtype = read_header(file)
        if len(shape) != 2 or dtype.kind not in "biuf" or min(shape) < 1:
            raise ValueError(f"it has shape {shape} and type {dtype}")
        if math.prod(shape) > limits.ROWS or max(shape) > limits.IDS:
            raise ValueError(f"the limits are {limits.ROWS:,} cells and {limits.IDS:,} a side")
        cells = np.frombuffer(data, dtype, math.prod(shape), file.tell())
    except (ValueError, SyntaxError, TokenError) as error:
        raise InputError(
            Message(
                "bad_matrix",
                f"{source} cannot be read as a matrix: {error}. Save a two-dimensional array of "
                "numbers with numpy.save.",
            )
        ) from None
    return cells.reshape(shape, order="F" if by_column else "C")
