"""Account for the files of a venue folder that nothing reads."""

import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.tables import Sheet, as_number, open_file, shown
from cobra_matcher.venues.parsing.header import SEARCHED
from cobra_matcher.venues.vocabulary import BARRING, kind_named, says_conflict, topic

_TABLES = {"csv", "tsv", "tab", "xlsx", "xlsm", "xls", "ods", "numbers", "npy", "parquet"}
_OTHER_DATA = {
    "",
    "txt",
    "dat",
    "json",
    "jsonl",
    "xml",
    "yaml",
    "yml",
    "zip",
    "pdf",
    "doc",
    "docx",
    "odt",
    "rtf",
    "md",
}
_RESULTS = re.compile(r"(assignments(-.*)?|changes|(upload|removals)(-full)?)\.csv")
_PROSE = re.compile(r"readme|licen[cs]e|notes|policy|instructions|guide|faq", re.IGNORECASE)
_BACKUP = re.compile(r"(.+?)[ ._-]+(old|bak|backup|orig|original)", re.IGNORECASE)


def unread_warnings(paths: Iterable[Path], read: list[Path], encoding: str | None) -> list[str]:
    """Name the tables that are left unread. One that could hold a conflict stops the run."""
    unread = []
    for path in paths:
        if _RESULTS.fullmatch(path.name):
            continue
        name = re.sub(r"\.gz$", "", path.name, flags=re.IGNORECASE)
        stem, _, ending = name.rpartition(".") if "." in name else (name, "", "")
        is_data = path.is_file() and ending.lower() in _TABLES | _OTHER_DATA
        if not (is_data or (path.is_dir() and kind_named(name) in BARRING)):
            continue
        sheets = _sheets(path, ending.lower(), encoding)
        if ending.lower() not in _TABLES and _PROSE.search(stem) and not _has_rows(sheets):
            continue
        if not _is_backup(stem, read) and (reason := _reason(stem, sheets)):
            raise InputError(
                f"{path} {reason}, but would not be read. If it has conflicts, give it with "
                "--conflicts; if authors, with --authors; if scores or constraints, with their "
                "flag, beside the folder's own file. Only if it has no conflict and no author, "
                "move it out of the folder."
            )
        if sheets or ending.lower() in _TABLES:
            unread.append(path.name)
    if not unread:
        return []
    return [
        f"Did not read {count(len(unread), 'table')} in {path.parent}: {some(unread, 20)}. To "
        "use one, give it with its flag, or name it in venue.json."
    ]


def _sheets(path: Path, ending: str, encoding: str | None) -> list[Sheet]:
    """The file's tables. Prose in a .txt file is none."""
    sheets: list[Sheet] = []
    if ending in _TABLES or ending in ("txt", "dat"):
        with suppress(InputError):
            sheets = open_file(path, encoding).sheets()
    if ending in _TABLES:
        return sheets
    widths = [len(cells) for sheet in sheets for _, cells in sheet.top]
    return sheets if widths and min(widths) == max(widths) > 1 else []


def _has_rows(sheets: list[Sheet]) -> bool:
    """Whether some cell is a number, an email or a word for a conflict, as in no sentence."""
    cells = (cell.strip() for sheet in sheets for _, row in sheet.top for cell in row)
    return any(re.fullmatch(r"\S*[\d@]\S*", cell) or says_conflict(cell) for cell in cells)


def _is_backup(stem: str, read: list[Path]) -> bool:
    """Whether the name marks an earlier version of a file that is read."""
    found = _BACKUP.fullmatch(stem)
    return found is not None and any(path.stem == found[1] for path in read)


def _reason(stem: str, sheets: list[Sheet]) -> str | None:
    try:
        return may_bar(stem, sheets)
    except InputError:  # a fault further down a file that nobody asked for
        return None


_SCANNED = 200_000  # rows of an unread table


def may_bar(name: str, sheets: Iterable[Sheet]) -> str | None:
    """Why a table that is not read could hold conflicts or authors, if it could."""
    if topic(name) in ("conflict", "author") or "constraint" in name.casefold():
        return "is named as if it held conflicts or authors"
    for sheet in sheets:
        wide = [cells for _, cells in sheet.top[:SEARCHED] if len(cells) > 1]
        for cell in wide[0] if wide else ():
            if topic(cell) and len(cell.split()) <= 5:
                return f"has a column {shown(cell)}"
        if topic(sheet.title) in ("conflict", "author"):
            return f"has a sheet {shown(sheet.title)}"
        if wide and all(len(cells) == 3 for cells in wide):
            numbers = {
                as_number(cells[2]) for _, cells in sheet.top[1:] or sheet.top if len(cells) == 3
            }
            if -1 in numbers and numbers <= {-1, 0}:
                return "marks pairs with -1"
        cells = {cell for _, row in islice(sheet.rows(), _SCANNED) for cell in row[1:]}
        if marks := sorted(c for c in cells if c[:1].isalpha() and says_conflict(c)):
            return f"has a cell {shown(marks[0])}"
    return None
