"""Find a platform's downloads among files and folders, and tell each one's kind by its header."""

import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import dropwhile, islice
from pathlib import Path

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import (
    CellError,
    ListedSheet,
    Mangled,
    Sheet,
    clean_id,
    clean_text,
    limits,
    open_file,
    shown,
)
from cobra_matcher.tables.markup import XML_START, read_xml
from cobra_matcher.venues import SETTINGS_FILE
from cobra_matcher.venues.columns.header import SEARCHED, find_header_row, is_lone_title
from cobra_matcher.venues.columns.headings import usual_names
from cobra_matcher.venues.columns.parts import Part
from cobra_matcher.venues.columns.roles import declared_roles
from cobra_matcher.venues.unread import file_part, sheet_part
from cobra_matcher.venues.vocabulary import (
    BARRING,
    KIND_OF_ROLE,
    Context,
    Kind,
    file_names,
    is_mark,
    is_set,
    says_no,
    sheet_names,
    topic,
)

_EMAIL = re.compile(r"\S@\S")
DECLARED = "declared "  # starts the name of a column that only `--columns` gives a meaning
UNUSED = "unused"  # the kind of a known download that says nothing about who may review what
_TABLE_ENDINGS = {".csv", ".tsv", ".tab", ".txt", ".xls", ".xlsx", ".xlsm", ".ods", ".xml", ".gz"}
# What `match` writes. An upload has the header of a download, but is none.
_RESULTS = ("assignments", "alternates", "summary", "changes", "upload", "removals")
_REPORTS = ("audit.json", "compare.json", "report.html")


@dataclass
class Remarks:
    """What the chair is told: notes of what was done, and warnings that call for a look."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    to_check: list[Message] = field(default_factory=list)  # kept in venue.json, for every match


@dataclass(frozen=True, eq=False)
class Download:
    """A recognised table. `skipped` counts the rows above its data, the header included."""

    kind: str
    path: Path
    sheet: Sheet
    columns: tuple[str, ...]
    skipped: int
    headings: Sequence[str]  # the columns as the file spells them
    headed: bool = True

    @property
    def source(self) -> str:
        return self.sheet.source

    @cached_property
    def positions(self) -> dict[str, int]:
        """Where each column stands, or -1 for a name that is there twice."""
        return {n: i if self.columns.count(n) == 1 else -1 for i, n in enumerate(self.columns)}

    def __iter__(self) -> Iterator["Record"]:
        rows = iter(self.sheet.rows())
        above = [cells for _, cells in islice(rows, self.skipped)]
        header = above[-1] if self.headed else None
        for number, (line, cells) in enumerate(rows):
            if number >= limits.ROWS:
                raise self.sheet.error(line, f"this is past the limit of {limits.ROWS:,} rows.")
            if len(cells) > len(self.columns):
                raise self.sheet.error(
                    line,
                    f"the row has {count(len(cells), 'cell')}, not {len(self.columns)}, so its "
                    "cells may have shifted. Download the file again, or put each cell that "
                    "holds a separator in quotes.",
                )
            if cells != header and not _is_comment(cells):
                yield Record(self, line, cells)


def listed(
    kind: str, source: Path | str, columns: Sequence[str], rows: Iterable[Sequence[object]]
) -> Download:
    """A download with these rows, which came in another form than a table."""
    sheet = ListedSheet(str(source), unit="entry")
    sheet.top = [(number, list(map(str, row))) for number, row in enumerate(rows, 1)]
    return Download(kind, Path(source), sheet, tuple(columns), 0, columns, headed=False)


class Record:
    """One row of a download."""

    __slots__ = ("cells", "download", "line")

    def __init__(self, download: Download, line: int, cells: list[str]) -> None:
        self.download, self.line, self.cells = download, line, cells

    def __getitem__(self, column: str) -> str:
        """A cell, trimmed. It is blank where the download lacks the column."""
        at = self.download.positions.get(column, limits.COLUMNS)
        if at < 0:
            raise InputError(
                f"{self.download.source} has two columns named {shown(column)}. Merge them into "
                "one, or download the file again."
            )
        cell = self.cells[at] if at < len(self.cells) else ""
        return cell if isinstance(cell, Mangled) else cell.strip()

    def text(self, *columns: str) -> str:
        """These cells on one line, as a title or a name is shown."""
        return clean_text(" ".join(map(self.__getitem__, columns)))

    def id(self, text: str, kind: str) -> str:
        """Text of this row as an id."""
        try:
            return clean_id(text, kind)
        except CellError as problem:
            raise self.error(problem) from None

    def error(self, problem: object) -> InputError:
        """An error that names the file and the line."""
        return self.download.sheet.error(self.line, problem)


@dataclass(frozen=True)
class Downloads:
    """All the downloads of one platform."""

    platform: str
    found: tuple[Download, ...]
    unread: tuple[Part, ...] = ()  # the files and sheets that are none of them
    declared: tuple[
        tuple[Sheet, Kind], ...
    ] = ()  # or that the chair says hold conflicts or authors

    def of(self, *kinds: str) -> list[Download]:
        """The downloads of these kinds, kind by kind."""
        return [download for kind in kinds for download in self.found if download.kind == kind]

    def records(self, *kinds: str) -> Iterator[Record]:
        """Their rows."""
        return (record for download in self.of(*kinds) for record in download)


# Telling each table's platform and kind


@dataclass(frozen=True)
class Recogniser:
    """How a platform knows its files. A label is a file's name and a sheet's, in lower case."""

    name: str
    kind_of: Callable[[set[str], str], str | None]  # from a table's columns and its label
    subjects: Mapping[str, Sequence[str]]  # see `_without_repeats`
    # The kind and the columns of a table that has no header, from its first rows and its label.
    headerless: Callable[[list[list[str]], str], tuple[str, tuple[str, ...]] | None] = (
        lambda rows, label: None
    )
    own_columns: str = ""  # a pattern for the columns that the platform writes, read or not
    free_columns: str = ""  # and for those that it fills with whatever its forms ask
    own_kinds: tuple[str, ...] = ()  # downloads of which every column is of the first sort
    free_kinds: tuple[str, ...] = ()  # and of the second
    columns_by_role: Mapping[str, str] = field(default_factory=dict)  # for `--columns`
    # What a file holds, if it is one of this platform's that are no table.
    documents: Callable[[Path, str | None], list[Download]] = lambda path, encoding: []


def sort_downloads(
    paths: Sequence[Path],
    platforms: Sequence[Recogniser],
    output: Path,
    encoding: str | None,
    remarks: Remarks,
    context: Context,
) -> tuple[Downloads, list[str]]:
    """The downloads among these files and folders, and what was skipped and why."""
    skipped: list[str] = []
    found: dict[str, list[Download]] = {}
    files = _find_files(paths, output, skipped)
    unread, declared = [], []
    for path in files:
        is_ignored = context.role_of([path.name]) == "ignore"
        held = {} if is_ignored else {p.name: p.documents(path, encoding) for p in platforms}
        if name := next(filter(held.get, held), None):
            if held[name][0].kind == UNUSED:
                skipped.append(f"{path}: not needed for matching")
            else:
                found.setdefault(name, []).extend(held[name])
            continue
        sheets = () if is_ignored else _sheets(path, files, encoding, skipped)
        if is_ignored or (not sheets and path.suffix.lower() != ".zip"):
            unread.append(file_part(path, encoding, context))
        for sheet in sheets:
            platform, download = _recognise(path, sheet, platforms, context)
            is_whole = len(sheets) == 1
            # A column headed Conflicts must not take conflicts.csv with it.
            names = file_names(path) if is_whole and not download else sheet_names(sheet)
            role = context.role_of(names)
            if (kind := KIND_OF_ROLE.get(role or "")) in BARRING and kind and not download:
                declared.append((sheet, kind))
            elif download is None and next(iter(sheet.rows()), None) is None:
                skipped.append(f"{path}: empty")
            elif download is None or role == "ignore":
                part = (
                    file_part(path, encoding, context) if is_whole else sheet_part(sheet, context)
                )
                unread.append(part)
                skipped.append(f"{sheet.source}: not a download that import knows")
            elif download.kind == UNUSED:
                skipped.append(f"{sheet.source}: not needed for matching")
            else:
                found.setdefault(platform, []).append(download)
                remarks.warnings += sheet.warnings
    if not found:
        raise InputError(
            Message(
                "no_downloads",
                f"Found no download of {', '.join(platform.name for platform in platforms)} in "
                f"{some([str(path) for path in paths], 4)}. Give the files as the platform wrote "
                "them, with their headers. Tables of your own go straight to match, as --scores "
                "and so on.",
            )
        )
    if len(found) > 1:
        each = [f"{name} ({some([d.source for d in own], 3)})" for name, own in found.items()]
        raise InputError(
            Message(
                "several_platforms",
                f"The downloads are of several platforms: {'; '.join(each)}. Import one venue's "
                "downloads at a time. Conflicts from elsewhere go to match, as --conflicts.",
            )
        )
    ((name, downloads),) = found.items()
    subjects = next(platform.subjects for platform in platforms if platform.name == name)
    kept = _without_repeats(downloads, subjects, skipped)
    return Downloads(name, kept, tuple(unread), tuple(declared)), skipped


def recognised(path: Path, platform: Recogniser, encoding: str | None) -> list[Download]:
    """The tables of one file that are this platform's. A file that holds no table has none."""
    try:
        sheets = _read_sheets(path, encoding)
    except InputError:
        return []
    return recognised_sheets(path, sheets, platform)


def recognised_sheets(path: Path, sheets: Sequence[Sheet], platform: Recogniser) -> list[Download]:
    """Those of a file's tables that are this platform's."""
    return list(
        filter(None, (_recognise(path, sheet, [platform], Context())[1] for sheet in sheets))
    )


def _sheets(
    path: Path, files: Sequence[Path], encoding: str | None, skipped: list[str]
) -> Sequence[Sheet]:
    if path.suffix.lower() == ".zip":
        _check_unpacked(path, files)
        skipped.append(f"{path}: an archive")
        return []
    try:
        sheets = _read_sheets(path, encoding)
    except InputError:
        if _is_named_as_table(path):
            raise
        skipped.append(f"{path}: not a table")
        return []
    # An empty list of conflicts still shows that there are none.
    return sheets or [ListedSheet(str(path))]


def _label(path: Path, sheet: Sheet) -> str:
    """A sheet whose title says what it holds is not judged by its workbook's name."""
    telling = re.search("reviewers|conflict|assignment|bid|topic|users", sheet.title.lower())
    is_list = sheet.title in ("assignments", "bids") and path.suffix.lower() == ".xml"
    return (sheet.title if telling and not is_list else f"{path.name} {sheet.title}").lower()


def _recognise(
    path: Path, sheet: Sheet, platforms: Sequence[Recogniser], context: Context
) -> tuple[str, Download | None]:
    label, top = _label(path, sheet), sheet.body(0)[:SEARCHED]

    def recognise(row: int) -> tuple[str, Download] | None:
        headings = _headings(top[row])
        usual, roles = usual_names(headings), declared_roles(sheet, headings, context)
        for platform in platforms:
            # A declared column that the platform has no name for is left to `additions`.
            columns = tuple(
                platform.columns_by_role.get(roles[at], f"{DECLARED}{at}")
                if at in roles and roles[at] != name
                else name
                for at, name in enumerate(usual)
            )
            if kind := platform.kind_of(set(columns), label):
                return platform.name, Download(kind, path, sheet, columns, row + 1, headings)
        return None

    def is_data(row: int, header: int) -> bool:
        cells = top[row]
        has_email = any(_EMAIL.search(cell) and " " not in cell.strip() for cell in cells)
        is_wide = len(cells) > len(_headings(top[header])) / 2
        return len(cells) > 1 and (cells[0].strip().isdecimal() or (has_email and is_wide))

    if found := find_header_row(sheet, recognise, is_data):
        return found
    rows = [[cell.strip() for cell in cells] for cells in dropwhile(is_lone_title, top)]
    for platform in platforms:
        if (rows or not top) and (known := platform.headerless(rows, label)):
            (kind, columns), titles = known, len(top) - len(rows)
            download = Download(kind, path, sheet, columns, titles, columns, headed=False)
            return platform.name, download
    return "", None


def _headings(cells: list[str]) -> list[str]:
    """CMT's template for quotas has its whole header in one comment."""
    return cells[0].split()[1:] if _is_comment(cells) else cells


def _is_comment(cells: list[str]) -> bool:
    return len(cells) == 1 and cells[0].startswith("# ")


# Which files to look at


def _find_files(paths: Sequence[Path], output: Path, skipped: list[str]) -> list[Path]:
    """The named files, and those in and below the named folders, each once."""
    found: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise InputError(
                Message("unreadable", f"There is no file or folder {path}. Check the path.")
            )
        for file in _below(path, output, skipped) if path.is_dir() else [path]:
            found.setdefault(file.resolve(), file)
    return list(found.values())


def _below(folder: Path, output: Path, skipped: list[str]) -> Iterator[Path]:
    holds_results = (folder / "summary.json").exists() and (folder / "alternates.json").exists()
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$", "__MACOSX")):
            continue
        if not path.is_dir():
            is_result = holds_results and path.stem.removesuffix("-full") in _RESULTS
            if is_result or path.name in _REPORTS:
                skipped.append(f"{path}: a result of cobra-matcher")
            else:
                yield path
        elif (path / SETTINGS_FILE).exists():
            if path.resolve() != output.resolve():
                skipped.append(f"{path}: a venue folder")
        elif not (path.is_symlink() and _holds(path.resolve(), folder.resolve())):
            yield from _below(path, output, skipped)


def _holds(outer: Path, inner: Path) -> bool:
    return outer == inner or outer in inner.parents


def _is_named_as_table(path: Path) -> bool:
    """Whether a file that cannot be read is a fault, rather than a paper or a picture."""
    return path.suffix.lower() in _TABLE_ENDINGS


def _read_sheets(path: Path, encoding: str | None) -> Sequence[Sheet]:
    """The tables of a file. Raises InputError if it holds none that can be read."""
    content = open_file(path, encoding)
    is_xml = content.form == "XML" or (content.form == "text" and XML_START.match(content.data))
    return read_xml(content.data, path) if is_xml else content.sheets()


def _check_unpacked(path: Path, files: Sequence[Path]) -> None:
    """Refuse an archive with tables that are not among the files."""
    try:
        with zipfile.ZipFile(path) as archive:
            inside = [Path(name) for name in archive.namelist()]
    except (OSError, zipfile.BadZipFile):
        raise InputError(f"{path} is a damaged archive. Download it again.") from None
    names = {file.name for file in files}
    tables = [p.name for p in inside if _is_named_as_table(p) and not p.name.startswith(".")]
    if packed := [name for name in tables if name not in names]:
        raise InputError(
            Message(
                "packed_downloads",
                f"{path} is an archive that holds {some(packed, 4)}. Unpack it among the "
                "downloads, and import the folder.",
            )
        )


# Several downloads of one kind: copies, parts of one whole, or an older and a newer one


def _without_repeats(
    downloads: Sequence[Download], subjects: Mapping[str, Sequence[str]], skipped: list[str]
) -> tuple[Download, ...]:
    """Leave out copies, and refuse two versions of the same thing.

    `subjects` gives, for a kind, the columns that say whom or what a row is about. Downloads that
    share nothing in one of those are parts, such as tracks. Other kinds, such as conflicts, add up.
    """
    kept: list[Download] = []
    for download in sorted(downloads, key=lambda each: -len(each.columns)):
        same_kind = [other for other in kept if other.kind == download.kind]
        if original := next((other for other in same_kind if _is_copy(download, other)), None):
            skipped.append(f"{download.source}: the same as {original.source}")
            continue
        for other in same_kind:
            _check_parts(other, download, subjects.get(download.kind, ()))
        kept.append(download)
    return tuple(download for download in downloads if download in kept)


def _is_copy(copy: Download, original: Download) -> bool:
    """Whether it has the same rows in any order, with all of the columns or some."""
    columns = [name for name, at in copy.positions.items() if at >= 0]

    def rows(download: Download) -> set[int]:
        return {hash(tuple(map(record.__getitem__, columns))) for record in download}

    return set(copy.columns) <= set(original.columns) and rows(copy) == rows(original)


def _check_parts(first: Download, second: Download, columns: Sequence[str]) -> None:
    # A workbook's sheets are of one moment. EasyChair's two lists of bids each hold their own.
    two_lists = first.kind == "bids" and first.headed != second.headed
    if not columns or first.path == second.path or two_lists:
        return
    shared = [_values(first, column) & _values(second, column) for column in columns]
    if all(shared):
        raise InputError(
            Message(
                "two_versions",
                f"{first.source} and {second.source} both hold the {first.kind}, both cover "
                f"{shown(min(shared[0]))}, and they differ. Keep the newer one, and move the other "
                "away. If they are of different tracks, import one track at a time.",
            )
        )


def _values(download: Download, column: str) -> set[str]:
    return {record[column].casefold() for record in download} - {""}


def marked_conflicts(download: Download) -> Iterator[Record]:
    """The rows of a table of pairs that a column about conflicts or authors marks."""
    for name, heading in zip(download.columns, download.headings, strict=True):
        if name.startswith(DECLARED) or not (subject := topic(heading)):
            continue
        cells = {record[name] for record in download}
        if subject == "author":  # such a column may also just name the paper's authors
            cells = set(filter(is_mark, cells))
        marks = set(filter(says_no if subject == "allowed" else is_set, cells))
        yield from (record for record in download if record[name] in marks)
