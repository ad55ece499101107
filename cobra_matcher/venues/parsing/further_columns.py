"""Read the columns beside a table's own, each as its role says.

Any that could mean a conflict or an author is honoured. The readers of labels and of marked rows
take the columns that they use out of the list, and `further_tables` gets the rest.
"""

from dataclasses import dataclass, replace

import numpy as np

from cobra_matcher.model.arrays import Bools
from cobra_matcher.model.errors import count
from cobra_matcher.tables import Column, as_number, clean_text, shown
from cobra_matcher.venues.columns import Role
from cobra_matcher.venues.parsing.table import Standing, Table
from cobra_matcher.venues.unread import UNKNOWN_ROLES, check_column
from cobra_matcher.venues.vocabulary import (
    ABSTRACTS,
    AUTHORS,
    CONFLICTS,
    CONTACTS,
    NAMES,
    PAPER,
    PAPER_TOPICS,
    PAPERS,
    REVIEWER,
    REVIEWER_TOPICS,
    TITLES,
    Kind,
    is_blank,
    is_mark,
    is_set,
    says_author,
    says_conflict,
    says_no,
    says_yes,
    split_list,
)


@dataclass(frozen=True, eq=False)
class Further:
    """A further column, and the sheet's `own` table, whose ids are not yet checked."""

    own: Table
    at: int
    name: str
    role: Role
    cells: Column

    def marked(self, kind: Kind, rows: Bools) -> list[Table]:
        """The own pairs of these rows, as conflicts or authors."""
        return [replace(self.own.only(rows), kind=kind).checked()] if rows.any() else []

    def listed(
        self, kind: Kind, side: int, rows: Bools, standing: Standing = "firm"
    ) -> list[Table]:
        """The pairs of each row's own id of this side with the ids that its cell lists."""
        cells = self.cells
        if standing != "firm":  # such a cell may hold anything
            cells = cells.renamed(clean_text(t.replace("\n", ";"))[:1000] for t in cells.texts)
        if not (rows := rows & cells.where(bool)).any():
            return []
        anchor = self.own.texts[self.own.kind.sides.index(side)]
        source = f"{self.own.source}, column {shown(self.name) if self.name else self.at + 1}"
        texts = (anchor, cells) if side == PAPER else (cells, anchor)
        table = replace(self.own, kind=kind, source=source, texts=texts, standing=standing)
        return [
            replace(table, order="stated" if side == PAPER else "reversed").only(rows).checked()
        ]


def further_tables(columns: list[Further], sides: list[int]) -> tuple[list[Table], list[int]]:
    """The conflicts and authors in columns beside ids of these sides, and the columns of use."""
    tables, used = [], []
    for column in columns:
        check_column(column.own, column.name, column.role, column.cells, len(sides) == 2)
        found = _beside_pair(column) if len(sides) == 2 else _beside_one(column, sides[0])
        tables += found
        if column.role not in UNKNOWN_ROLES or any(table.standing == "firm" for table in found):
            used.append(column.at)
    return tables, used


def _beside_pair(column: Further) -> list[Table]:
    """A column beside a paper and a reviewer marks that pair, or lists people."""
    where = column.cells.where
    if column.role in UNKNOWN_ROLES:
        barring = where(says_conflict) | where(says_author)
        naming = ~where(lambda cell: is_mark(cell) or as_number(cell) is not None)
        suspects = column.listed(CONFLICTS, PAPER, naming, "suspect")
        return column.marked(CONFLICTS, barring) + suspects
    if column.role == "allowed":
        unticked = ~where(says_yes)
        # Among ticks and blanks alone, a blank is the no.
        barring = unticked & ~where(is_blank) if where(says_no).any() else unticked
        return column.marked(CONFLICTS, barring)
    filled, only_marks = where(is_set), all(map(is_mark, column.cells.texts))
    if column.role != "conflicts":
        ticked = where(lambda cell: only_marks or (is_mark(cell) and as_number(cell) is None))
        listing = ~ticked & ~where(is_blank)
        return column.marked(AUTHORS, filled & ticked) + column.listed(AUTHORS, PAPER, listing)
    authors = column.marked(AUTHORS, where(says_author))
    if only_marks:
        return column.marked(CONFLICTS, filled) + authors
    # Free text is the reason for this pair's conflict, unless all of it names reviewers.
    people = {text.strip() for text in column.own.ids(REVIEWER) if not text.strip().isdecimal()}
    is_list = where(lambda cell: {*split_list(cell.strip(), people.__contains__)} <= people)
    listed = column.listed(CONFLICTS, PAPER, filled, "tentative")
    return column.marked(CONFLICTS, filled & ~is_list) + listed + authors


def _beside_one(column: Further, side: int) -> list[Table]:
    """A column beside one paper lists reviewers, and beside one reviewer, papers."""
    is_answer = column.role == "about authors" and all(map(is_mark, column.cells.texts))
    if is_answer or column.role == "allowed":
        return []
    filled = ~column.cells.where(is_blank)
    if column.role == "unknown":  # a lone number proves nothing
        filled &= column.cells.where(lambda cell: as_number(cell) is None)
    if column.role in UNKNOWN_ROLES:
        return column.listed(CONFLICTS, side, filled, "suspect")
    return column.listed(CONFLICTS if column.role == "conflicts" else AUTHORS, side, filled)


def label_tables(own: Table, columns: list[Further]) -> list[Table]:
    """The titles in a list of papers, or the names and other ids in a list of reviewers."""
    found: list[tuple[Kind, Column | None]]
    if own.order == "assumed":  # with no header, the column stays, as it may list people
        found = [(TITLES if own.kind is PAPERS else NAMES, column.cells) for column in columns]
    else:
        found = [(TITLES, column.cells) for column in _take(columns, "title")]
        found.append((NAMES, _take_names(columns)))
        found += [(CONTACTS, column.cells) for column in _take(columns, "email")]
        found += [(ABSTRACTS, column.cells) for column in _take(columns, "abstract")]
        topics = PAPER_TOPICS if own.kind is PAPERS else REVIEWER_TOPICS
        found += [(topics, column.cells) for column in _take(columns, "topics")]
    tables = [
        replace(own, kind=kind, texts=(own.texts[0], cells)) for kind, cells in found if cells
    ]
    return [table.only(table.texts[1].where(str.strip)).checked() for table in tables]


def author_rows(own: Table, columns: list[Further]) -> list[Table]:
    """All rows of a table of authors, or those ticked in a column such as `is author`."""
    ticks = [column for column in columns if column.role == "is author"]
    counted = _marks(own, ticks)[0] if ticks else np.ones(len(own), dtype=bool)
    return _under_each_spelling(own, counted, columns)


def conflict_rows(own: Table, columns: list[Further], *, unless_denied: bool) -> list[Table]:
    """The marked rows, and with `unless_denied` all that do not plainly say no."""
    topical, details = _take(columns, "conflicts", "allowed"), _take(columns, "verdict", "reason")
    verdicts = [column for column in details if column.role == "verdict"]
    third = verdicts[:1] if len(verdicts) == 1 or own.order == "assumed" else []
    marked, denied = _marks(own, topical or third)
    counted = marked | (~denied & unless_denied)
    has_ticks = any(column.cells.where(says_yes).any() for column in topical)
    if has_ticks and (blank := int((counted & ~marked).sum())):
        warning = (
            f"Counted as conflicts: {count(blank, 'row')} of {own.source} with a blank mark. "
            "Write no in those that are none."
        )
        own = replace(own, warnings=(warning,))
    tables = []
    for column in (*topical, *details):
        where = column.cells.where
        tables += column.marked(AUTHORS, where(says_author))
        tables += column.marked(CONFLICTS, where(says_conflict) & ~counted)
        tables += column.listed(CONFLICTS, PAPER, ~where(is_mark), "tentative")
    return [*_under_each_spelling(own, counted, columns), *tables]


def _marks(own: Table, columns: list[Further]) -> tuple[Bools, Bools]:
    """The rows that some column marks, and those that some column plainly denies."""
    marked, denied = np.zeros(len(own), dtype=bool), np.zeros(len(own), dtype=bool)
    for column in columns:
        is_reverse = column.role == "allowed"
        no = column.cells.where(says_yes if is_reverse else says_no)
        marked |= ~no if is_reverse else column.cells.where(is_set)
        denied |= no
    return marked, denied


def _under_each_spelling(own: Table, rows: Bools, columns: list[Further]) -> list[Table]:
    """These rows, also under the email or name that stands beside an id, or in its place."""
    tables = []
    blank = ~own.texts[REVIEWER].where(str.strip)
    emails = [column.cells for column in _take(columns, "email")]
    for cells in filter(None, [*emails, _take_names(columns)]):
        filled = rows & ~cells.where(is_blank)
        table = replace(own.with_column(REVIEWER, cells), warnings=())
        # A mere name may be a namesake's, so it bars her but does not make her an author.
        is_firm = blank | (own.kind is AUTHORS and any("@" in text for text in cells.texts))
        doubtful = replace(table, kind=CONFLICTS, standing="tentative")
        tables += [table.only(filled & is_firm), doubtful.only(filled & ~is_firm)]
        rows, blank = rows & ~(blank & filled), blank & ~filled
    return [own.only(rows).checked(), *(table.checked() for table in tables if len(table))]


def _take(columns: list[Further], *roles: Role) -> list[Further]:
    """Take the columns with these roles out of the list."""
    taken = [column for column in columns if column.role in roles]
    columns[:] = [column for column in columns if column.role not in roles]
    return taken


def _take_names(columns: list[Further]) -> Column | None:
    """People's names, from one column or from a first and a last name."""
    parts = [column.cells for column in _take(columns, "name", "first") + _take(columns, "last")]
    return Column.of(map(" ".join, zip(*parts, strict=True))) if parts else None
