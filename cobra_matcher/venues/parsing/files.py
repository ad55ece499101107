"""Turn files into tables: choose the sheets of a workbook, and the reader for each sheet."""

from contextlib import suppress
from pathlib import Path

from cobra_matcher.model.errors import InputError, some
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import Column, Content, Sheet, open_file, shown
from cobra_matcher.venues.columns.header import assume_header, check_width, find_header
from cobra_matcher.venues.columns.headings import named
from cobra_matcher.venues.columns.parts import Part
from cobra_matcher.venues.columns.roles import columns_flag
from cobra_matcher.venues.parsing.grid_columns import find_form, find_grid
from cobra_matcher.venues.parsing.grids import matrix_table, read_grid
from cobra_matcher.venues.parsing.rows import read_attributes, read_rows
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.parsing.timestamps import in_order_of_time
from cobra_matcher.venues.unread import sheet_part
from cobra_matcher.venues.vocabulary import (
    ATTRIBUTES,
    BARRING,
    CONFLICTS,
    CONSTRAINTS,
    IMPORT,
    KIND_OF_ROLE,
    SCORES,
    Context,
    Kind,
    kind_named,
    sheet_names,
    squeezed,
)


def read_sheet(sheet: Sheet, kind: Kind, context: Context) -> list[Table]:
    """A sheet's own table, and then any other that it holds."""
    if kind is ATTRIBUTES:
        return read_attributes(sheet, context)
    if form := find_form(sheet, kind, context):
        return read_grid(in_order_of_time(sheet, form.row), form, kind, context)
    header = find_header(sheet, kind, context)
    if header is None or header.positions.lists is not None:
        grid = find_grid(sheet, kind, context)
        if grid and (header is None or not _lists_scored_ids(sheet, grid.row, context)):
            return read_grid(sheet, grid, kind, context)
    check_width(sheet, kind)
    if header and len(kind.texts) == 1:
        sheet = in_order_of_time(sheet, header.skipped - 1)
    return read_rows(sheet, header or assume_header(sheet, kind, context), kind, context)


def _lists_scored_ids(sheet: Sheet, row: int, context: Context) -> bool:
    """Under `reviewer 1`, a 1 is an id, unless the scores have a reviewer of that name."""
    return not any(context.knows(side, name) for name in sheet.top[row][1][1:] for side in (0, 1))


class FileReader:
    """Reads one venue's files, and remembers which sheets of its workbooks it has read."""

    def __init__(self, encoding: str | None, context: Context) -> None:
        self.encoding, self.context = encoding, context
        self._books: dict[Path, list[Sheet]] = {}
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
        is_declared = self.context.role_of([path.name]) == "score"
        if (
            kind is SCORES
            and not is_declared
            and kind_named(path.name.partition(".")[0]) is CONFLICTS
        ):
            raise InputError(f"{path} is named as conflicts, but given as scores. Use --conflicts.")
        sheets = self._books.get(path.resolve()) or content.sheets(len(kind.needed))
        if len(sheets) > 1:
            self._books[path.resolve()] = sheets
            return self._from_book(sheets, path, kind)
        if not sheets:
            return [Table(kind, str(path), tuple(Column.of([]) for _ in kind.texts))]
        if kind is SCORES and kind_named(sheets[0].title) is CONFLICTS:
            raise InputError(
                f"{path} has only a sheet of conflicts, and no scores. Use --conflicts."
            )
        return read_sheet(sheets[0], kind, self.context)

    @property
    def sheets(self) -> list[tuple[str, ...]]:
        """The names of the workbooks' sheets."""
        return [sheet_names(sheet) for sheets in self._books.values() for sheet in sheets]

    def further_sheets(self) -> tuple[list[Table], list[Part]]:
        """The tables on sheets that nobody asked for, and the sheets that stay unread.

        Such a sheet is read if it is declared, or if its name says that it bars pairs.
        """
        tables, parts = [], []
        for sheet in (s for sheets in self._books.values() for s in sheets if s not in self._done):
            role = self.context.role_of(sheet_names(sheet))
            kind = KIND_OF_ROLE.get(role) if role else kind_named(sheet.title)
            if kind and kind is not SCORES and (role or kind in (*BARRING, CONSTRAINTS)):
                tables += read_sheet(sheet, kind, self.context)
            else:
                parts.append(sheet_part(sheet, self.context))
        return tables, parts

    def _from_book(self, sheets: list[Sheet], path: Path, kind: Kind) -> list[Table]:
        """The sheets that are declared or named for the kind, or the only one that reads as it."""
        roles = {sheet: self.context.role_of(sheet_names(sheet)) for sheet in sheets}
        free = [sheet for sheet in sheets if not roles[sheet]]
        chosen = [sheet for sheet, role in roles.items() if KIND_OF_ROLE.get(role or "") is kind]
        chosen = chosen or [sheet for sheet in free if _is_named(sheet, kind)]
        found = {sheet: read_sheet(sheet, kind, self.context) for sheet in chosen}
        for sheet in free if not chosen else ():
            if kind_named(sheet.title) not in (*BARRING, CONSTRAINTS):
                with suppress(InputError):
                    found[sheet] = read_sheet(sheet, kind, self.context)
        if len(found) > 1 and not chosen:  # as Submissions does for papers, or Bids for scores
            alike = [sheet for sheet in found if named([sheet.title], kind.columns[-1])]
            found = {alike[0]: found[alike[0]]} if len(alike) == 1 else found
        if not found or (len(found) > 1 and not (chosen and kind in BARRING)):
            raise choice_error(sheets, path, kind, list(found))
        self._done |= found.keys()
        return [table for tables in found.values() for table in tables]


def choice_error(sheets: list[Sheet], path: Path, kind: Kind, fitting: list[Sheet]) -> InputError:
    """The error for a workbook in which no one sheet is plainly the table."""
    what = kind.name.replace("_", " ")
    remedy = f"Name the right one {kind.name!r}, with all the {what} on it."
    if role := next((role for role, own in KIND_OF_ROLE.items() if own is kind), None):
        title = (fitting or sheets)[0].title
        remedy = (
            f"Give {columns_flag((title, role))} if the {what} are on {shown(title)}, or name "
            "another sheet there."
        )
    text = (
        f"{path} has the sheets {some([shown(sheet.title) for sheet in sheets])}, and "
        f"{'several' if fitting else 'none'} of them read as {kind} rows. {remedy}"
    )
    return InputError(Message("unknown_sheet", text, several=bool(fitting)))


def _is_named(sheet: Sheet, kind: Kind) -> bool:
    return kind_named(sheet.title) is kind or squeezed(sheet.title) == kind.name
