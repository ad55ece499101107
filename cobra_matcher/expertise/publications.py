"""Read reviewers' publications: a table, or the archives of openreview-expertise."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

from cobra_matcher.expertise.documents import Document
from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import Sheet, open_file, shown, unescaped
from cobra_matcher.venues.columns.header import find_header_row, is_lone_title
from cobra_matcher.venues.columns.headings import named
from cobra_matcher.venues.columns.parts import Part, column_part
from cobra_matcher.venues.columns.roles import Role, asked_role, columns_flag, declared_roles
from cobra_matcher.venues.folder import entries
from cobra_matcher.venues.vocabulary import PAPER, Context, is_blank

Publication = tuple[str, Document]  # with its reviewer, as she is typed

_COLUMNS: tuple[Role, ...] = ("reviewer", "title", "abstract")
_TEXTS: tuple[Role, ...] = ("title", "abstract", "topics")
_OF_A_WRITER = ("reviewer", "email", "name", "authors")
_ARCHIVES = "archives"


def publications_in(folder: Path) -> list[Path]:
    """What a venue folder holds under the names publications and archives."""
    names = ("publications", _ARCHIVES)
    return [path for path in entries(folder) if path.name.lower().partition(".")[0] in names]


def read_publications(
    paths: Iterable[Path], encoding: str | None, context: Context, parts: list[Part]
) -> Iterator[Publication]:
    """The rows of tables, and the lines of archives, which are named after their reviewers.

    What became of each column is added to `parts`.
    """
    for path in paths:
        if path.is_dir():
            yield from read_publications(_archives(path), encoding, context, parts)
        elif path.suffix.lower() == ".jsonl":
            yield from _archived(path, encoding)
        else:
            for sheet in open_file(path, encoding).sheets():
                yield from _listed(sheet, context, parts)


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


def _listed(sheet: Sheet, context: Context, parts: list[Part]) -> Iterator[Publication]:
    def recognise(row: int) -> tuple[int, dict[int, Role]] | None:
        roles = _roles(sheet, row, context)
        return (row + 1, roles) if len(sheet.top[row][1]) > 1 and roles else None

    header = find_header_row(sheet, recognise, lambda row, _: not is_lone_title(sheet.top[row][1]))
    skipped, roles = header or (0, dict(enumerate(_COLUMNS)))
    headings = sheet.top[skipped - 1][1] if header else []
    for at, heading in enumerate(headings):
        part = column_part(sheet, heading, at, roles.get(at, "unread"), context)
        if part.role not in ("reviewer", *_TEXTS, "ignore"):
            part = replace(part, role="unread", left=sheet.sample(skipped, at), takes=_TEXTS)
        parts.append(part)
    if header and not set(roles.values()) & set(_TEXTS):
        other = next((name for at, name in enumerate(headings) if at not in roles), "HEADER")
        flag = columns_flag((other, "title"))
        text = f"No column holds titles. Name each that does, as in {flag}."
        raise sheet.error(sheet.top[skipped - 1][0], Message("no_publication_text", text))

    columns = [[at for at in roles if roles[at] == role] for role in ("reviewer", *_TEXTS)]
    for line, cells in islice(sheet.rows(), skipped, None):
        writers, titles, abstracts, topics = ([_cell(cells, at) for at in own] for own in columns)
        who = next(filter(None, writers), "")
        if len(cells) > len(headings or _COLUMNS) or not who:
            text = (
                f"{shown(','.join(cells))} is no row of reviewer,title,abstract. Name a reviewer "
                "in each row, and put text that holds a comma in quotes. Other columns need a "
                "header, whose words --columns can explain."
            )
            raise sheet.error(line, Message("bad_publication", text))
        # A form may ask for several publications in one row.
        for title, abstract in zip_longest(titles or [""], abstracts, fillvalue=""):
            yield who, Document(title, abstract, tuple(filter(None, topics)))


def _roles(sheet: Sheet, row: int, context: Context) -> dict[int, Role]:
    """The roles that a row gives its columns. It is no header unless one holds the reviewer."""
    cells = sheet.top[row][1]
    declared = declared_roles(sheet, cells, context)
    headings = ["" if at in declared else cell for at, cell in enumerate(cells)]
    asked = {at: role for at, h in enumerate(headings) if (role := asked_role(h, [], PAPER))}
    writers = [at for at in declared if declared[at] in _OF_A_WRITER]
    writers += named(headings, "reviewer") or named(headings, "author")
    writers += [at for at in asked if asked[at] in _OF_A_WRITER]
    # In a row of data, the title "What's in a name?" could pass for a question.
    is_header = declared or 0 in writers or {"title", "abstract"} & set(asked.values())
    if not (writers and is_header):
        return {}
    roles: dict[int, Role] = dict.fromkeys(writers, "reviewer")
    for at, role in sorted((asked | declared).items()):
        if role in _TEXTS or at in declared:
            roles.setdefault(at, role)
    return roles


def _cell(cells: list[str], at: int) -> str:
    return "" if at >= len(cells) or is_blank(cells[at]) else unescaped(cells[at])
