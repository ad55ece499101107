"""Turn files into tables: choose the sheets of a workbook, and the reader for each sheet."""

from contextlib import suppress
from pathlib import Path

from cobra_matcher.model.errors import InputError, some
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import Column, Content, Sheet, open_file, shown
from cobra_matcher.venues.columns import assume_header, check_width, find_header
from cobra_matcher.venues.parsing.grids import find_grid, matrix_table, read_grid
from cobra_matcher.venues.parsing.rows import read_attributes, read_rows
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.unread import check_sheet, unread_sheet
from cobra_matcher.venues.vocabulary import (
    ATTRIBUTES,
    BARRING,
    CONFLICTS,
    CONSTRAINTS,
    IMPORT,
    SCORES,
    Context,
    Kind,
    kind_named,
    squeezed,
)


def read_sheet(sheet: Sheet, kind: Kind, context: Context) -> list[Table]:
    """A sheet's own table, and then any other that it holds."""
    if kind is ATTRIBUTES:
        return read_attributes(sheet, context)
    header = find_header(sheet, kind, context)
    if header is None or header.positions.lists is not None:
        row = find_grid(sheet, kind, context)
        if row is not None and (header is None or not _lists_scored_ids(sheet, row, context)):
            return read_grid(sheet, row, kind, context)
    check_width(sheet, kind)
    return read_rows(sheet, header or assume_header(sheet, kind, context), kind, context)


def _lists_scored_ids(sheet: Sheet, row: int, context: Context) -> bool:
    """Under `reviewer 1`, a 1 is an id, unless the scores have a reviewer of that name."""
    return not any(context.knows(side, name) for name in sheet.top[row][1][1:] for side in (0, 1))


class FileReader:
    """Reads one venue's files, and remembers which sheets of its workbooks it has read."""

    def __init__(self, encoding: str | None, context: Context) -> None:
        self.encoding, self.context = encoding, context
        self._books: dict[Path, list[Sheet]] = {}
        self._kinds: dict[Path, set[Kind]] = {}  # what each workbook was given for
        self._done: set[Sheet] = set()

    def read(self, path: Path, kind: Kind) -> list[Table]:
        """The tables in a file of this kind. The first is its own, and carries the warnings."""
        try:
            return self.parse(open_file(path, self.encoding), kind)
        except MemoryError:
            raise InputError(
                f"{path} does not fit in memory. Keep only each paper's best scores, or use a "
                "larger machine."
            ) from None

    def parse(self, content: Content, kind: Kind) -> list[Table]:
        """The tables in a file that is open."""
        path = content.path
        if content.form == "matrix":
            return [matrix_table(content.matrix(), str(path), kind)]
        if content.form in ("JSON", "XML"):
            raise InputError(
                Message(
                    "wrong_format",
                    f"{path} holds {content.form}. Give a table of {kind} rows, as CSV or .xlsx. "
                    + IMPORT,
                    form=content.form,
                )
            )
        if kind is SCORES and kind_named(path.name.partition(".")[0]) is CONFLICTS:
            raise InputError(f"{path} is named as conflicts, but given as scores. Use --conflicts.")
        sheets = self._books.get(path.resolve()) or content.sheets(len(kind.needed))
        if len(sheets) > 1:
            self._books[path.resolve()] = sheets
            self._kinds.setdefault(path.resolve(), set()).add(kind)
            return self._from_book(sheets, path, kind)
        if not sheets:
            return [Table(kind, str(path), tuple(Column.of([]) for _ in kind.texts))]
        if kind is SCORES and kind_named(sheets[0].title) is CONFLICTS:
            raise InputError(
                f"{path} has only a sheet of conflicts, and no scores. Use --conflicts."
            )
        return read_sheet(sheets[0], kind, self.context)

    def further_sheets(self, warnings: list[str]) -> list[Table]:
        """The conflicts and authors on sheets that nobody asked for. The rest draw a warning."""
        tables = []
        for path, sheets in self._books.items():
            bars_only = self._kinds[path] <= {*BARRING, CONSTRAINTS}
            for sheet in (sheet for sheet in sheets if sheet not in self._done):
                if (kind := kind_named(sheet.title)) in (*BARRING, CONSTRAINTS) and kind:
                    tables += read_sheet(sheet, kind, self.context)
                else:
                    check_sheet(sheet, self.context if bars_only else Context())
                    warnings.append(unread_sheet(sheet))
        return tables

    def _from_book(self, sheets: list[Sheet], path: Path, kind: Kind) -> list[Table]:
        """The sheets that are named for the kind, or the only one that can be read as it."""
        chosen = [sheet for sheet in sheets if _is_named(sheet, kind)]
        found = {sheet: read_sheet(sheet, kind, self.context) for sheet in chosen}
        for sheet in sheets if not chosen else ():
            if kind_named(sheet.title) not in (*BARRING, CONSTRAINTS):
                with suppress(InputError):
                    found[sheet] = read_sheet(sheet, kind, self.context)
        if not found or (len(found) > 1 and not (chosen and kind in BARRING)):
            raise choice_error(sheets, path, kind, several=bool(found))
        self._done |= found.keys()
        return [table for tables in found.values() for table in tables]


def choice_error(sheets: list[Sheet], path: Path, kind: Kind, *, several: bool) -> InputError:
    """The error for a workbook in which no one sheet is plainly the table."""
    return InputError(
        Message(
            "unknown_sheet",
            f"{path} has the sheets {some([shown(sheet.title) for sheet in sheets])}, and "
            f"{'several' if several else 'none'} of them read as {kind} rows. Name the right one "
            f"{kind.name!r}, with all the {kind.name.replace('_', ' ')} on it.",
            several=several,
        )
    )


def _is_named(sheet: Sheet, kind: Kind) -> bool:
    return kind_named(sheet.title) is kind or squeezed(sheet.title) == kind.name
