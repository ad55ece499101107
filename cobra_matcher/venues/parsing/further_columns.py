"""Read the columns beside a table's own, each as its role says.

Each reader gives the tables in the columns that it knows, and notes there which rows it has read.
Whatever is left goes to `unread`.
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from cobra_matcher.model.arrays import Bools, ints
from cobra_matcher.model.errors import count
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import Column, as_number, clean_text, limits, shown
from cobra_matcher.venues.columns.headings import named
from cobra_matcher.venues.columns.parts import Part
from cobra_matcher.venues.columns.roles import Role, columns_flag, gist
from cobra_matcher.venues.identity import same_key
from cobra_matcher.venues.parsing.table import Standing, Table
from cobra_matcher.venues.vocabulary import (
    ABSTRACTS,
    ATTRIBUTES,
    AUTHORS,
    CONFLICTS,
    CONTACTS,
    COUNTS,
    DEMANDS,
    MAX_PAPERS,
    MIN_PAPERS,
    NAMES,
    PAPER,
    PAPER_ATTRIBUTES,
    PAPER_TOPICS,
    REASONS,
    REVIEWER,
    REVIEWER_TOPICS,
    TITLES,
    Context,
    Kind,
    is_blank,
    is_mark,
    is_set,
    name_key,
    says_author,
    says_conflict,
    says_no,
    says_yes,
    split_list,
)

# The table that a column gives, by its role and by whom it describes.
_FACTS: dict[Role, dict[int, Kind]] = {
    "title": {PAPER: TITLES},
    "abstract": {PAPER: ABSTRACTS},
    "demand": {PAPER: DEMANDS},
    "name": {REVIEWER: NAMES},
    "email": {REVIEWER: CONTACTS},
    "min_papers": {REVIEWER: MIN_PAPERS},
    "max_papers": {REVIEWER: MAX_PAPERS},
    "topics": {PAPER: PAPER_TOPICS, REVIEWER: REVIEWER_TOPICS},
    "attribute": {PAPER: PAPER_ATTRIBUTES, REVIEWER: ATTRIBUTES},
}
_ALIASES = (TITLES, NAMES, CONTACTS)
# A wrong guess at one of these roles could hide a conflict.
_PASSIVE = ("title", "abstract", "name", "attribute", "ignore")
# People type into these freely, however plain the heading.
_TYPED = ("topics", "email", "reason", "reason or yes/no", "min_papers", "max_papers", "demand")
_COUNT = re.compile(
    r"[^\d#/]*?(\d{1,4})(?:\s*(?:[-–/]|[^\W\d]+)\s*(\d{1,4}))?\D*"
)  # as in "2 or 3"


@dataclass(eq=False)
class Further:
    """A further column, and the sheet's `own` table, whose ids are not yet checked."""

    own: Table
    at: int
    name: str
    role: Role
    cells: Column
    full_name: str  # by which `columns` names this column and no other
    is_read: bool = False
    missed: list[str] = field(default_factory=list)  # the cells that its role makes nothing of

    @property
    def source(self) -> str:
        return f"{self.own.source}, column {shown(self.name) if self.name else self.at + 1}"

    def ids(self, side: int) -> Column:
        """Each row's own paper or reviewer."""
        return self.own.texts[self.own.kind.sides.index(side)]

    def marked(self, kind: Kind, rows: Bools) -> list[Table]:
        """The own pairs of these rows, as conflicts or authors."""
        return [replace(self.own.only(rows), kind=kind).checked()] if rows.any() else []

    def listed(
        self, kind: Kind, side: int, rows: Bools, standing: Standing = "firm"
    ) -> list[Table]:
        """The pairs of each row's own id of this side with the ids that its cell lists."""
        cells = self.cells
        if any("\t" in text for text in cells.texts):  # as in a list that was pasted in
            cells = cells.renamed(text.replace("\t", "\n") for text in cells.texts)
        if standing != "firm":  # such a cell may hold anything
            cells = cells.renamed(clean_text(t.replace("\n", ";"))[:1000] for t in cells.texts)
        if not (rows := rows & cells.where(bool)).any():
            return []
        texts = (self.ids(side), cells) if side == PAPER else (cells, self.ids(side))
        table = replace(self.own, kind=kind, source=self.source, texts=texts, standing=standing)
        return [
            replace(table, order="stated" if side == PAPER else "reversed").only(rows).checked()
        ]

    def reasons(self, rows: Bools) -> Table:
        """The own pairs of these rows, each with its cell. They only explain, and bar nothing."""
        table = replace(self.own, kind=REASONS, texts=(*self.own.texts, self.cells), warnings=())
        named = rows & self.ids(PAPER).where(_is_one_id) & self.ids(REVIEWER).where(_is_one_id)
        return replace(table.only(named), standing="tentative").checked()

    def part(self, part: Part, sides: list[int], *, is_declared: bool) -> Part:
        """The column's part, once every reader has had its turn."""
        part = replace(part, role=self.role, side=sides[0] if len(sides) == 1 else None)
        if not self.is_read and self.role != "ignore":
            return replace(part, role="unread", left=self.cells.texts)
        if not is_declared and self.role in (_PASSIVE + _TYPED if part.is_guess else _TYPED):
            is_free = self.role in ("reason", "email") or (part.is_guess and self.role == "topics")
            # A remark on one conflict may tell of the reviewer's next.
            tied = sides if self.role in ("reason", "reason or yes/no") else sides[:1]
            rows = {side: (self.ids(side), self.cells) for side in tied}
            part = replace(part, rows=rows, is_free_text=is_free)
        return replace(part, left=self.missed)


def _is_one_id(cell: str) -> bool:
    return 0 < len(cell.strip()) <= limits.ID_LENGTH and cell.strip().isprintable()


def barring_tables(columns: list[Further], sides: list[int], context: Context) -> list[Table]:
    """The conflicts and authors in the columns beside ids of these sides."""
    tables = []
    for column in columns:
        if len(sides) == 2 and not column.is_read:
            tables += _beside_pair(column)
        elif column.role in ("conflicts", "authors") and not column.is_read:
            tables += _beside_one(column, sides[0], context)
    return tables


def _beside_pair(column: Further) -> list[Table]:
    """A column beside a paper and a reviewer marks that pair, or lists people."""
    where, only_marks = column.cells.where, all(map(is_mark, column.cells.texts))
    if column.role == "unread":  # the word itself bars the pair under any heading
        barring = where(says_conflict) | where(says_author)
        if barring.any() and (barring | where(is_blank)).all():
            column.role, column.is_read = "conflicts", True
        return column.marked(CONFLICTS, barring)
    if column.role not in ("allowed", "authors", "is author", "conflicts"):
        return []
    column.is_read = True
    if column.role == "allowed":
        column.missed = [cell for cell in column.cells.texts if not is_mark(cell)]
        unticked = ~where(says_yes)
        # Among ticks and blanks alone, a blank is the no.
        barring = (
            unticked if only_marks and not where(says_no).any() else unticked & ~where(is_blank)
        )
        return column.marked(CONFLICTS, barring)
    filled = where(is_set)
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


def _beside_one(column: Further, side: int, context: Context) -> list[Table]:
    """A column beside one paper lists reviewers, and beside one reviewer, papers."""

    def is_answer(cell: str) -> bool:
        could_be_id = as_number(cell) is not None or context.knows(1 - side, cell)
        return is_mark(cell) and not could_be_id

    answers = column.cells.where(is_answer)
    if side == PAPER and answers.all() and re.search("student|first time", column.name.lower()):
        column.role = "ignore"  # a question about the authors, and no list of them
        return []
    column.missed = list(filter(is_set, dict.fromkeys(column.cells.take(np.flatnonzero(answers)))))
    column.is_read = not (column.missed and answers.all())
    return column.listed(CONFLICTS if column.role == "conflicts" else AUTHORS, side, ~answers)


def fact_tables(columns: list[Further], sides: list[int], context: Context) -> list[Table]:
    """What the columns say of a paper or a person alone, such as a title or a load."""
    tables = _split_names(columns) if sides == [REVIEWER] else []
    ruled = {name_key(name): name for name in context.ruled}
    for column in columns:
        is_about_one = len(sides) == 1 or column.own.kind is AUTHORS
        attribute = is_about_one and _ruled_name(column.name, ruled)
        if attribute and column.role in ("unread", "ignore"):
            column.role = "attribute"
        elif attribute and column.role != "attribute":
            tables.append(_facts(column, _FACTS["attribute"][max(sides)], attribute))
        kinds = _FACTS.get(column.role, {})
        if not column.is_read and (fitting := kinds.keys() & sides):
            column.is_read = True
            tables.append(_facts(column, kinds[max(fitting)], attribute or column.name))
    return [table for table in tables if len(table)]


def _split_names(columns: list[Further]) -> list[Table]:
    """Names in two columns. Where both have the role `name`, either could be the first."""
    pair = [column for column in columns if column.role == "name"]
    words = [len(cell.split()) for column in pair for cell in column.cells]
    if len(pair) == 2 and sum(words) < 1.5 * len(words):
        orders = [_take(pair, "name"), pair[::-1]]
    else:
        halves = [
            [c for c in columns if c.role == role][:1] for role in ("first name", "last name")
        ]
        orders = [_take(halves[0] + halves[1], "first name", "last name")] if all(halves) else []
    return [_facts(replace(order[0], cells=_joined(order)), NAMES, "") for order in orders]


def _joined(parts: list[Further]) -> Column:
    return Column.of(map(" ".join, zip(*(part.cells for part in parts), strict=True)))


def _ruled_name(heading: str, ruled: dict[str, str]) -> str | None:
    """The attribute of a rule that the heading names, as "Your institution" names institution."""
    asked = gist(heading) if ruled else ""
    whose = re.sub(r"^(pi|applicant|author|host)s? ", "", asked)
    return next(
        (ruled[key] for key in map(name_key, (heading, asked, whose)) if key in ruled), None
    )


def _facts(column: Further, kind: Kind, attribute: str) -> Table:
    ids, cells = column.ids(PAPER if PAPER in kind.sides else REVIEWER), column.cells
    texts: tuple[Column, ...] = (ids, cells)
    if "attribute" in kind.texts:
        name = attribute or f"column {column.at + 1}"
        texts = (ids, Column([name], np.zeros(len(column.own), dtype=np.int32)), cells)
    table = replace(column.own, kind=kind, source=column.source, texts=texts)
    table = table.only(cells.where(str.strip) & ids.where(str.strip))
    if kind in COUNTS:
        numbers = {cell: _count_in(cell, kind) for cell in table.texts[1].texts}
        column.missed = [c for c, number in numbers.items() if number is None and not is_blank(c)]
        table = table.only(table.texts[1].where(lambda cell: numbers[cell] is not None))
        values = np.array([numbers[cell] for cell in table.texts[1]], dtype=np.float64)
        table = replace(table, texts=table.texts[:1], values=values)
    # A later answer replaces an earlier one, but an earlier name or place still ties conflicts.
    is_pair = column.own.kind.sides == (PAPER, REVIEWER)
    if "attribute" not in kind.texts and (kind not in _ALIASES or is_pair):
        table = _last_of_each(table)
    return table.checked()


def _count_in(cell: str, kind: Kind) -> float | None:
    """The number in an answer such as 3, "3 papers" or "2 or 3"."""
    if (number := as_number(cell)) is not None:
        return number if number.is_integer() and 0 <= number <= limits.COUNT else None
    if not (found := _COUNT.fullmatch(cell)):
        return None
    ends = [int(end) for end in found.groups() if end]
    return max(ends) if kind is MAX_PAPERS else min(ends)


def _last_of_each(table: Table) -> Table:
    ids = table.texts[0].renamed(same_key(text.strip()) for text in table.texts[0].texts)
    _, from_the_end = np.unique(ids.codes[::-1], return_index=True)
    return table.take(ints(np.sort(len(table) - 1 - from_the_end)))


def author_rows(own: Table, columns: list[Further]) -> list[Table]:
    """All rows of a table of authors, or those ticked in a column such as `is author`."""
    ticks = [column for column in columns if column.role == "is author"]
    counted = _marks(own, ticks)[0] if ticks else np.ones(len(own), dtype=bool)
    return _under_each_spelling(own, counted, columns)


def conflict_rows(own: Table, columns: list[Further], *, unless_denied: bool) -> list[Table]:
    """The marked rows, and with `unless_denied` all that do not plainly say no."""
    topical, details = (
        _take(columns, "conflicts", "allowed"),
        _take(columns, "reason or yes/no", "reason"),
    )
    answers = [column for column in details if column.role == "reason or yes/no"]
    third = answers[:1] if len(answers) == 1 or own.order == "assumed" else []
    marked, denied = _marks(own, topical or third)
    counted = marked | (~denied & unless_denied)
    has_ticks = any(column.cells.where(says_yes).any() for column in topical)
    if has_ticks and (blank := int((counted & ~marked).sum())):
        warning = (
            f"Counted as conflicts: {count(blank, 'row')} of {own.source} with a blank mark. "
            "Write no in those that are none."
        )
        own = replace(own, warnings=(warning,))
    if third and not topical and own.order != "assumed" and not counted.all():
        own = replace(own, to_check=_doubted_denial(third[0], int(counted.argmin())))
    tables = []
    for column in (*topical, *details):
        where = column.cells.where
        tables += column.marked(AUTHORS, where(says_author))
        tables += column.marked(CONFLICTS, where(says_conflict) & ~counted)
        tables += column.listed(CONFLICTS, PAPER, ~where(is_mark), "tentative")
        if column.name.casefold() == "reason" and (given := counted & ~where(is_mark)).any():
            tables.append(column.reasons(given))
    return [*_under_each_spelling(own, counted, columns), *tables]


def _doubted_denial(column: Further, row: int) -> tuple[Message, ...]:
    """A no beside a conflict may answer another question, such as whether it is resolved."""
    if named([column.name], "constraint"):
        return ()
    own, cell = column.own, column.cells[row]
    name = column.full_name
    text = (
        f"{column.source}, {own.place(row)}: {shown(cell)} was taken to mean that the row is no "
        f"conflict. Give {columns_flag((name, 'ignore'))} if every row is a conflict. Only if the "
        "column says which rows are, write conflicts as the role."
    )
    return (Message("unread", text, source=own.source, name=name, cell=cell),)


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
    """The columns with these roles that are not read yet, which the caller now reads."""
    taken = [column for column in columns if column.role in roles and not column.is_read]
    for column in taken:
        column.is_read = True
    return taken


def _take_names(columns: list[Further]) -> Column | None:
    """People's names, from one column or from a first and a last name."""
    for roles in (("name",), ("first name", "last name")):
        found = [next((c for c in columns if c.role == r and not c.is_read), None) for r in roles]
        if all(found):
            return _joined(_take(list(filter(None, found)), *roles))
    return None
