"""Read reviewers' publications: a table, or the archives of openreview-expertise."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from cobra_matcher.expertise.documents import Document
from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import Sheet, open_file, shown, unescaped
from cobra_matcher.venues.columns.header import find_header_row, is_lone_title
from cobra_matcher.venues.columns.headings import named
from cobra_matcher.venues.folder import entries
from cobra_matcher.venues.vocabulary import is_blank

Publication = tuple[str, Document]  # with its reviewer, as she is typed

_COLUMNS = ("reviewer", "title", "abstract")
_ARCHIVES = "archives"


def publications_in(folder: Path) -> list[Path]:
    """What a venue folder holds under the names publications and archives."""
    names = ("publications", _ARCHIVES)
    return [path for path in entries(folder) if path.name.lower().partition(".")[0] in names]


def read_publications(paths: Iterable[Path], encoding: str | None) -> Iterator[Publication]:
    """The rows of tables, and the lines of archives, which are named after their reviewers."""
    for path in paths:
        if path.is_dir():
            yield from read_publications(_archives(path), encoding)
        elif path.suffix.lower() == ".jsonl":
            yield from _archived(path, encoding)
        else:
            for sheet in open_file(path, encoding).sheets():
                yield from _listed(sheet)


def _archives(folder: Path) -> list[Path]:
    folder = folder / _ARCHIVES if (folder / _ARCHIVES).is_dir() else folder
    if found := [path for path in entries(folder) if path.suffix.lower() == ".jsonl"]:
        return found
    text = f"{folder} holds no archives. Give a folder with REVIEWER.jsonl for each reviewer."
    raise InputError(Message("no_archives", text))


def _archived(path: Path, encoding: str | None) -> Iterator[Publication]:
    for number, line in enumerate(open_file(path, encoding).data.splitlines(), 1):
        if not line.strip():
            continue
        try:
            note = json.loads(line)
            content = note.get("content", note)
            document = Document(_value(content.get("title")), _value(content.get("abstract")))
        except (ValueError, AttributeError, RecursionError):
            text = (
                f"{path}, line {number}: this is no publication. Write each on one line, as "
                '{"content": {"title": "…", "abstract": "…"}}.'
            )
            raise InputError(Message("bad_archive", text, line=number)) from None
        yield path.stem, document


def _value(field: Any) -> str:
    """OpenReview's newer API wraps each field."""
    value = field.get("value") if isinstance(field, dict) else field
    return value if isinstance(value, str) else ""


def _listed(sheet: Sheet) -> Iterator[Publication]:
    def recognise(row: int) -> tuple[int, list[list[int]]] | None:
        cells = sheet.top[row][1]
        who, title, abstract = (named(cells, column) for column in _COLUMNS)
        who = who or named(cells, "author")
        title = [at for at in title if at not in who]
        return (row + 1, [who, title, abstract]) if who and (title or abstract) else None

    header = find_header_row(sheet, recognise, lambda row, _: not is_lone_title(sheet.top[row][1]))
    skipped, columns = header or (0, [[0], [1], [2]])
    width = len(sheet.top[skipped - 1][1]) if header else len(_COLUMNS)
    for index, (line, cells) in enumerate(sheet.rows()):
        if index < skipped:
            continue
        who, title, abstract = (_cell(cells, at) for at in columns)
        if len(cells) > width or not who:
            text = (
                f"{shown(','.join(cells))} is no row of reviewer,title,abstract. Name a reviewer "
                "in each row, put text that holds a comma in quotes, and head any other column."
            )
            raise sheet.error(line, Message("bad_publication", text))
        yield who, Document(title, abstract)


def _cell(cells: list[str], at: list[int]) -> str:
    cell = unescaped(cells[at[0]]) if at and at[0] < len(cells) else ""
    return "" if is_blank(cell) else cell
