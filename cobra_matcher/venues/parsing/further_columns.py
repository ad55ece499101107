"""The columns beside a table's own. Any that could mean a conflict or an author is honoured."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from cobra_matcher.model.arrays import Bools
from cobra_matcher.model.errors import count, some
from cobra_matcher.tables import Column, Sheet, as_number, clean_text, shown
from cobra_matcher.venues.parsing.header import Header
from cobra_matcher.venues.parsing.table import Standing, Table
from cobra_matcher.venues.vocabulary import (
    AUTHORS,
    BARRING,
    CONFLICTS,
    PAPER,
    PAPERS,
    REVIEWER,
    REVIEWERS,
    Kind,
    Topic,
    is_blank,
    is_harmless,
    is_mark,
    is_set,
    may_hint_at_conflict,
    named,
    says_author,
    says_conflict,
    says_no,
    says_yes,
    spaced,
    split_list,
    squeezed,
    topic,
)

_CONTACT = re.compile(r"\bcontacts?\b|corresponding")
_YES_IS_FREE = ("available", "ok")
_BARS = re.compile(r"\bown (paper|submission)|\b(not|never) (paper|submission) #?\d", re.IGNORECASE)
_SPEAKS_OF_CONFLICT = re.compile(r"\b(conflict|coi\b)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Further:
    """A further column, and the sheet's `own` table, whose ids are not yet checked."""

    own: Table
    at: int
    name: str
    cells: Column

    @property
    def topic(self) -> Topic | None:
        return _topic(self.name, self.own.kind)

    @property
    def is_harmless(self) -> bool:
        """Whether the name shows that the column has no bearing on who may review."""
        return is_harmless(self.name) and not _is_telling(self.name, self.own.kind)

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

    def refuse(self, test: Callable[[str], object], problem: str) -> None:
        """Stop at the first cell that passes the test."""
        if (rows := self.cells.where(test)).any():
            row = int(rows.argmax())
            raise self.own.error(
                row,
                f"{shown(self.cells[row])} in the column {shown(self.name)} {problem}. Give each "
                "conflict that the column holds as a paper,reviewer row with --conflicts, and "
                "then remove the column.",
            )


def worth_reading(sheet: Sheet, header: Header) -> list[int]:
    """The further columns to read. Large tables skip those that plainly hold other things."""
    kind, body = header.positions.kind, [cells for _, cells in sheet.top[header.skipped :]]

    def matters(at: int, name: str) -> bool:
        if _is_telling(name, kind) or kind in (PAPERS, REVIEWERS, *BARRING):
            return True
        numbers = (at < len(cells) and as_number(cells[at]) is not None for cells in body)
        return not (is_harmless(name) or all(numbers))

    taken = header.positions.taken
    return [at for at, name in enumerate(header.names) if at not in taken and matters(at, name)]


def further_tables(columns: list[Further], header: Header) -> tuple[list[Table], list[Further]]:
    """The conflicts and authors in these columns, and the columns that were of no use."""
    kind, _, _, lists = header.positions
    sides = [side for side in kind.sides if side is not None and side != lists]
    tables, idle = [], []
    for column in columns:
        found: list[Table] = []
        if not column.is_harmless:
            found = _beside_pair(column) if len(sides) == 2 else _beside_one(column, sides[0])
        tables += found
        if not column.topic and all(table.standing != "firm" for table in found):
            idle.append(column)
    return tables, idle


def ignored_columns(source: str, names: list[str]) -> list[str]:
    """Warn of the unused columns whose meaning is not known."""
    unknown = [shown(name) for name in names if name.strip() and not is_harmless(name)]
    ignored = f"Ignored {count(len(unknown), 'column')} of {source}: {some(unknown)}."
    return [ignored] if unknown else []


def _topic(name: str, kind: Kind) -> Topic | None:
    if kind in (PAPERS, AUTHORS) and _CONTACT.search(spaced(name)):
        return topic(name) or "author"
    is_her_own_id = PAPER not in kind.sides and squeezed(name) in ("authorid", "authorname")
    return None if is_her_own_id else topic(name)


def _is_telling(name: str, kind: Kind) -> bool:
    """Whether a column must be looked into: bids may say conflict, and an email is a person."""
    is_contact = kind is PAPERS and re.fullmatch("(e?mail(address)?|user|person)s?", squeezed(name))
    hints = kind.sides == (PAPER, REVIEWER) and kind not in BARRING and may_hint_at_conflict(name)
    return bool(_topic(name, kind) or named([name], "score") or is_contact or hints)


def _beside_pair(column: Further) -> list[Table]:
    """A column beside a paper and a reviewer marks that pair, or lists people."""
    where = column.cells.where
    if column.topic is None:
        column.refuse(lambda c: _is_remark(c) and not is_mark(c), "speaks of a conflict")
        if may_hint_at_conflict(column.name) and column.own.kind not in BARRING:
            is_idle = says_yes if spaced(column.name) in _YES_IS_FREE else says_no
            column.refuse(lambda c: not (is_idle(c) or is_blank(c)), "may mean a conflict")
        barring = where(says_conflict) | where(says_author)
        naming = ~where(lambda cell: is_mark(cell) or as_number(cell) is not None)
        return column.marked(CONFLICTS, barring) + column.listed(
            CONFLICTS, PAPER, naming, "suspect"
        )
    if column.topic == "allowed":
        column.refuse(lambda cell: not is_mark(cell), "is neither yes nor no")
        unticked = ~where(says_yes)
        # Among ticks and blanks alone, a blank is the no.
        barring = unticked & ~where(is_blank) if where(says_no).any() else unticked
        return column.marked(CONFLICTS, barring)
    filled, only_marks = where(is_set), all(map(is_mark, column.cells.texts))
    if column.topic == "author":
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
    if column.topic == "allowed":
        problem = "may limit who reviews, but names no conflict"
        column.refuse(lambda cell: not (says_yes(cell) or is_blank(cell)), problem)
        return []
    filled = ~column.cells.where(is_blank)
    if column.topic is None:
        column.refuse(_is_remark, "speaks of a conflict")
        # A lone number proves nothing, unless the header says that it is of the other side.
        if not named([column.name], ("reviewer", "paper")[side]):
            filled &= column.cells.where(lambda cell: as_number(cell) is None)
        return column.listed(CONFLICTS, side, filled, "suspect")
    is_question = column.topic == "author" and re.search("student|first time", column.name.lower())
    if is_question and all(map(is_mark, column.cells.texts)):
        return []
    return column.listed(AUTHORS if column.topic == "author" else CONFLICTS, side, filled)


def _is_remark(cell: str) -> bool:
    speaks = _SPEAKS_OF_CONFLICT.search(cell) and topic(cell) == "conflict"
    return bool(speaks or _BARS.search(cell))
