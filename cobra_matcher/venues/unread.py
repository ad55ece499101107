"""Could input that nothing reads matter?

A column, sheet or file that could hold a conflict or an author stops the run, with the code
`unread_may_bar`. Any other is named in a warning with the code `unread`, as is a line of title.
"""

import re
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from itertools import dropwhile, islice
from pathlib import Path

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import Column, Sheet, as_number, open_file, shown
from cobra_matcher.venues.columns import SEARCHED, Header, Role, is_lone_title, usual_names
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import (
    BARRING,
    CONFLICT_WORD,
    PAPER,
    REVIEWER,
    Context,
    is_blank,
    is_harmless,
    is_mark,
    kind_named,
    says_conflict,
    says_no,
    says_yes,
    topic,
)


def _unread(source: object, text: str, **fields: object) -> Message:
    return Message("unread", text, source=str(source), **fields)


def _refusal(source: object, text: str) -> InputError:
    return InputError(Message("unread_may_bar", text, source=str(source)))


# The lines and columns of a table that is read

UNKNOWN_ROLES = ("unknown", "maybe conflicts", "maybe allowed", "maybe ids")
_BARS = re.compile(r"\bown (paper|submission)|\b(not|never) (paper|submission) #?\d", re.IGNORECASE)
_SPEAKS_OF_CONFLICT = re.compile(r"\b(conflict|coi\b)", re.IGNORECASE)


def unread_titles(sheet: Sheet, titles: int) -> tuple[str, ...]:
    """The sheet's own warnings, and its skipped titles: one could be a row that lost cells."""
    lines = [",".join(cells) for _, cells in sheet.top[:titles]]
    quoted = some(list(map(shown, lines)), 3)
    text = f"Skipped {count(titles, 'line')} of title in {sheet.source}: {quoted}."
    return (*sheet.warnings, _unread(sheet.source, text, titles=lines)) if lines else sheet.warnings


def unread_parts(sheet: Sheet, header: Header, used: Collection[int | None]) -> list[str]:
    """The same, and the further columns that are neither `used` nor plainly harmless."""
    warnings = list(unread_titles(sheet, header.skipped - (header.order != "assumed")))
    read = header.positions.taken.union(used)
    left = [name for at, name in enumerate(header.names) if at not in read]
    if names := [name for name in left if name.strip() and not is_harmless(name)]:
        quoted = some(list(map(shown, names)))
        text = f"Ignored {count(len(names), 'column')} of {sheet.source}: {quoted}."
        warnings.append(_unread(sheet.source, text, columns=names))
    return warnings


def check_column(own: Table, name: str, role: Role, cells: Column, beside_pair: bool) -> None:
    """Stop at a cell of a further column that may bar someone in a way that cannot be read."""

    def refuse(test: Callable[[str], object], problem: str) -> None:
        if (rows := cells.where(test)).any():
            row = int(rows.argmax())
            text = (
                f"{shown(cells[row])} in the column {shown(name)} {problem}. Give each conflict "
                "that the column holds as a paper,reviewer row with --conflicts, and then remove "
                "the column."
            )
            raise own.error(row, Message("unread_may_bar", text, column=name))

    if role in UNKNOWN_ROLES:  # a mere mark beside a pair is read
        refuse(lambda c: _is_remark(c) and not (beside_pair and is_mark(c)), "speaks of a conflict")
    if role in ("maybe conflicts", "maybe allowed"):
        is_idle = says_yes if role == "maybe allowed" else says_no
        refuse(lambda cell: not (is_idle(cell) or is_blank(cell)), "may mean a conflict")
    elif role == "allowed" and beside_pair:
        refuse(lambda cell: not is_mark(cell), "is neither yes nor no")
    elif role == "allowed":
        problem = "may limit who reviews, but names no conflict"
        refuse(lambda cell: not (says_yes(cell) or is_blank(cell)), problem)


def _is_remark(cell: str) -> bool:
    speaks = _SPEAKS_OF_CONFLICT.search(cell) and topic(cell) == "conflict"
    return bool(speaks or _BARS.search(cell))


# A workbook's other sheets, and a venue folder's other files

_SCANNED = 200_000  # rows of an unread table
_TABLES = {"csv", "tsv", "tab", "xlsx", "xlsm", "xls", "ods", "numbers", "npy", "parquet"}
_TEXTS = {"", "txt", "dat", "json", "jsonl", "xml", "yaml", "yml", "md"}
_DATA = _TABLES | _TEXTS | {"zip", "pdf", "doc", "docx", "odt", "rtf"}
_RESULTS = re.compile(
    r"(assignments(-.*)?|changes|(upload|removals)(-full)?)\.csv|publications\..*"
)
_PROSE = re.compile(r"readme|licen[cs]e|notes|policy|instructions|guide|faq", re.IGNORECASE)
_BACKUP = re.compile(r"(.+?)[ ._-]+(old|bak|backup|orig|original)", re.IGNORECASE)


def unread_sheet(sheet: Sheet) -> Message:
    """The warning of a sheet that is left out."""
    return _unread(sheet.source, f"Did not read {sheet.source}.")


def check_sheet(sheet: Sheet, context: Context) -> None:
    """Stop at a sheet that could bar someone, or that names an id which the context knows."""
    reason = may_bar(sheet.title, [sheet])
    cells = (cell for row in sheet.body(0) if len(row) > 1 for cell in row)
    if any(context.knows(PAPER, cell) or context.knows(REVIEWER, cell) for cell in cells):
        reason = reason or "names the venue's papers or reviewers"
    if reason:
        raise _refusal(
            sheet.source,
            f"{sheet.source} {reason}, but would not be read. Save it as a file of its own, and "
            "take it out of the workbook. Then give any conflicts in it with --conflicts, and any "
            "authors with --authors.",
        )


def unread_files(paths: Iterable[Path], read: list[Path], encoding: str | None) -> list[str]:
    """Name the tables among a folder's other files. One that could bar someone stops the run."""
    unread = []
    for path in paths:
        if _RESULTS.fullmatch(path.name):
            continue
        name = re.sub(r"\.gz$", "", path.name, flags=re.IGNORECASE)
        stem, _, ending = name.rpartition(".") if "." in name else (name, "", "")
        is_data = path.is_file() and ending.lower() in _DATA
        if not (is_data or (path.is_dir() and kind_named(name) in BARRING)):
            continue
        sheets = _sheets(path, ending.lower(), encoding)
        if ending.lower() not in _TABLES and _PROSE.search(stem) and not _has_rows(sheets):
            continue
        if not _is_backup(stem, read) and (reason := _reason(stem, sheets)):
            raise _refusal(
                path,
                f"{path} {reason}, but would not be read. If it has conflicts, give it with "
                "--conflicts; if authors, with --authors; if scores or constraints, with their "
                "flag, beside the folder's own file. Only if it has no conflict and no author, "
                "move it out of the folder.",
            )
        if sheets or ending.lower() in _TABLES:
            unread.append(path)
    if not unread:
        return []
    folder, names = unread[0].parent, [path.name for path in unread]
    text = (
        f"Did not read {count(len(names), 'table')} in {folder}: {some(names, 20)}. To use one, "
        "give it with its flag, or name it in venue.json."
    )
    return [_unread(folder, text, files=names)]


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


# The files among a platform's downloads that `import` does not know. No venue is at hand yet, and
# the downloads hold abstracts and reviews, so the signs are others than in a venue folder.

EMAIL = re.compile(r"\S@\S")
_PAPER_COLUMN = re.compile(r"(paper|submission)s?(id|#|number|no)?")
_PERSON_COLUMN = re.compile(r"(reviewer|member|person|user|pc|email|name)s?(id|#|email|name)?")


def check_download(path: Path, sheet: Sheet | None) -> None:
    """Stop at a table of no known kind, or a file that is no table, if it could bar someone."""
    if topic(path.name) or (sheet and topic(sheet.title)):
        sign: str | None = "its name"
    elif sheet:
        sign = _sign_in_table(sheet)
    else:
        has_key = path.suffix.lower() == ".json" and re.search(
            rb'conflicts?"\s*:', path.read_bytes()
        )
        sign = "one of its keys" if has_key else None
    if sign:
        source = sheet.source if sheet else path
        raise _refusal(
            source,
            f"{source} is not a download that import knows, and {sign} suggests conflicts or "
            "authors. If it is an edited download, download it again. Otherwise move it out of the "
            "downloads, and if it bars any pairs, give those to match as --conflicts FILE, in "
            "paper,email rows.",
        )


def _sign_in_table(sheet: Sheet) -> str | None:
    for line, cells in sheet.rows():
        for cell in filter(CONFLICT_WORD.search, cells):
            # Prose, such as an abstract, counts only where it names somebody.
            is_mark = len(cells) > 1 and len(cell) < 40 and len(cell.split()) <= 4
            if is_mark or EMAIL.search(cell):
                return f"{shown(cell)} in row {line}"
    top = [cells for _, cells in islice(sheet.rows(), SEARCHED)]
    has_emails = any(EMAIL.search(cell) for cells in top for cell in cells)
    first = next(dropwhile(is_lone_title, top), [])
    for heading in first:
        if len(heading.split()) <= 4 and topic(heading) in ("conflict", "allowed"):
            return f"its column {shown(heading)}"
    for cells in top:
        if _heads_pairs(usual_names(cells), has_emails):
            return f"its header {shown(','.join(cells))}"
    numbers = sum(cell.strip().isdecimal() for cell in first)
    emails = sum(bool(EMAIL.search(cell)) for cell in first)
    if (numbers and numbers + emails > 1) or emails > 1:
        return f"the row {shown(','.join(first))}, under no known header,"
    return None


def _heads_pairs(columns: tuple[str, ...], has_emails: bool) -> bool:
    """Whether a header links papers to authors, or to people with little else to say."""
    if not any(map(_PAPER_COLUMN.fullmatch, columns)):
        return False
    people = list(filter(_PERSON_COLUMN.fullmatch, columns))
    if any(name.startswith(("author", "coauthor")) for name in columns):
        return has_emails or bool(people) or len(columns) <= 3
    return bool(people) and len(columns) - len(people) <= 2
