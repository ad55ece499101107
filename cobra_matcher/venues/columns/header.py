"""Find a table's header, and the places of its kind's own columns.

`find_header_row` searches for the row, in a venue's files and a platform's downloads alike. A row
that is neither a known header nor clearly data stops the run, with the flag that would settle it.
"""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Literal, NamedTuple, TypeVar, cast

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import (
    DELIMITERS,
    Row,
    Sheet,
    as_number,
    limits,
    shown,
)
from cobra_matcher.venues.columns.headings import (
    candidates,
    column_name,
    is_coded,
    is_ruling,
    named,
    numbered_columns,
)
from cobra_matcher.venues.columns.roles import (
    OWN_ROLES,
    Role,
    asked_roles,
    columns_flag,
    declared_roles,
    filled_cells,
    has_ids,
    is_timestamp,
)
from cobra_matcher.venues.vocabulary import (
    ASSIGNMENT,
    AUTHORS,
    BARRING,
    CONFLICTS,
    CONSTRAINTS,
    COUNTS,
    IMPORT,
    PAPER,
    PAPERS,
    PINS,
    REVIEWER,
    REVIEWERS,
    SCORES,
    Context,
    Kind,
    column_names,
    is_handle,
    lower_is_better,
    name_key,
    spaced,
    topic,
)

SEARCHED = 30  # a header stands among so many rows
_LISTS = (PAPERS, REVIEWERS, *COUNTS)  # the tables with a row for each paper or each reviewer
Found = TypeVar("Found")

# How we know which column has the papers: a header says so, having them first or not; rows with
# no header should have them first; and a grid may not show it at all.
Order = Literal["stated", "reversed", "assumed", "unknown"]

# Headers that a download has together, and why it cannot be taken at face value.
_NUMBERS = "knows a person by two different numbers"
_TELLTALES = [
    ("EasyChair", _NUMBERS, {"member#"}),
    ("EasyChair", _NUMBERS, {"person#"}),
    ("EasyChair", "also lists withdrawn papers", {"#", "title", "authors", "deleted"}),
    ("EasyChair", "also lists withdrawn papers", {"number", "title", "authors", "deleted"}),
    ("HotCRP", "leaves out pairs with no preference", {"paper", "title", "email", "preference"}),
    ("HotCRP", "mixes authors with contacts", {"paper", "email", "iscontact"}),
    ("CMT", "also lists withdrawn papers", {"paperid", "papertitle", "authoremails", "status"}),
    ("CMT", "counts conflicts and bids", {"paperid", "authoremails", "conflicts", "bids"}),
]


class Positions(NamedTuple):
    """Where a kind's columns stand. A text has several where each cell lists ids."""

    kind: Kind
    texts: tuple[tuple[int, ...], ...]
    value: int | None = None
    lists: int | None = None  # the text whose cells list ids, and may so be blank

    @property
    def taken(self) -> set[int]:
        """Every position that has a part."""
        return {at for group in (*self.texts, (self.value,)) for at in group if at is not None}

    @property
    def single_sides(self) -> list[int]:
        """The sides of which each row has just one id."""
        return [side for side in self.kind.sides if side is not None and side != self.lists]


@dataclass(frozen=True)
class Header:
    """What the first rows say about the rest."""

    skipped: int  # rows of title and header
    names: list[str]  # one for each cell that a row may have; blank where there is no header
    positions: Positions
    order: Order
    elsewhere: Collection[int] = ()  # the columns that another reader takes, as a grid's


def find_header_row(
    sheet: Sheet, recognise: Callable[[int], Found | None], is_data: Callable[[int, int], bool]
) -> Found | None:
    """What `recognise` makes of the first row that it takes for a header.

    Sorting a sheet can move its header down among the data, so `is_data` is asked about each row
    above it. It gets that row's position and the header's.
    """
    for row, (line, _) in enumerate(sheet.top[:SEARCHED]):
        if (found := recognise(row)) is None:
            continue
        for above, (place, cells) in enumerate(sheet.top[:row]):
            if is_data(above, row):
                problem = (
                    f"{shown(','.join(cells))} looks like data, but is above the header in "
                    f"line {line}. Move the header to the top."
                )
                raise sheet.error(place, Message("data_above_header", problem))
        return found
    return None


def first_wide_row(sheet: Sheet) -> int | None:
    """The first row of several cells, which heads a table whose headings could be anything."""
    return next((i for i, (_, cells) in enumerate(sheet.top[:SEARCHED]) if len(cells) > 1), None)


def is_lone_title(cells: list[str]) -> bool:
    """Whether a row above a table of unknown kind is a title, rather than data."""
    return len(cells) == 1 and not cells[0].strip().isdecimal()


def find_header(sheet: Sheet, kind: Kind, context: Context) -> Header | None:
    """The header of a venue's table, if it has one. It may show that the kind is another."""
    rows = sheet.top

    def recognise(row: int) -> Header | None:
        cells = rows[row][1]
        if not declared_roles(sheet, cells, context):
            _refuse_download(sheet, cells)
        is_title = len(cells) == 1 and any(len(later) > 1 for _, later in rows[row + 1 : row + 3])
        if is_title or (positions := _positions(sheet, row, kind, context)) is None:
            return None
        is_reversed = kind.sides == (PAPER, REVIEWER) and positions.texts[0] > positions.texts[1]
        return Header(row + 1, cells, positions, "reversed" if is_reversed else "stated")

    def is_data(row: int, header: int) -> bool:
        cells = rows[row][1]
        is_wide = len(cells) >= min(len(rows[header][1]), 2) and not is_ruling(cells[0])
        return is_wide and _is_data(cells, kind, context) and not _blank_after(rows, header - 1)

    return find_header_row(sheet, recognise, is_data)


def assume_header(sheet: Sheet, kind: Kind, context: Context) -> Header:
    """The columns of rows with no header: the kind's own, in their order."""
    rows, titles = sheet.top, 0
    while titles < min(len(rows), SEARCHED) and _is_title(rows, titles, kind, context):
        titles += 1
    if titles == min(len(rows), SEARCHED):
        titles = 0  # no table follows, so these rows are faulty data
    elif rows:
        _refuse_unknown_header(sheet, titles, kind, context)
    body = [cells for cells in sheet.body(titles) if len(cells) > 1 or not is_ruling(cells[0])]
    if kind is SCORES:
        _refuse_unknown_order(sheet, body, context)
    width = len(kind.columns)
    if kind is CONFLICTS:
        width = max(3, *map(len, body), 0)
    elif kind is PINS and body and all(len(cells) == 3 and _is_score(cells[2]) for cells in body):
        width = 3
    elif kind in (PAPERS, REVIEWERS) and all(len(cells) == 2 for cells in body):
        width = 2
    texts = tuple((at,) for at in range(len(kind.texts)))
    positions = Positions(kind, texts, len(texts) if kind.value else None)
    return Header(titles, [""] * width, positions, "assumed")


def _is_score(cell: str) -> bool:
    """Whether a number is written as in a result. A bare -1 may be a conflict, and a 7 a person."""
    return "." in cell and as_number(cell) is not None


def check_width(sheet: Sheet, kind: Kind) -> None:
    """Refuse rows that are too wide for anything but a grid."""
    for line, cells in sheet.top[:SEARCHED]:
        if len(cells) > limits.COLUMNS:
            text = f"the limit is {limits.COLUMNS:,} columns. Give one row for each {kind}."
            raise sheet.error(line, limits.exceeded(limits.COLUMNS, text))


def misfit(cells: list[str], header: Header) -> Message:
    """What is wrong with a row that has too few or too many cells."""
    row, width = shown(",".join(cells[:20])), len(header.names)
    kind, texts, value, _ = header.positions
    if len(cells) > width:
        return Message(
            "extra_cells",
            f"{row} has {count(len(cells), 'cell')}, not {width}. Give one {kind} in each row, "
            "and put a value that holds a separator or a decimal comma in quotes. Extra columns "
            "need a header.",
        )
    needed = zip(kind.columns, [*(at[0] for at in texts), value or 0], strict=False)
    missing = next(column for column, at in needed if at >= len(cells))
    if missing == "constraint":
        remedy = "If the pair is a conflict, add -1 to the row, or give the file with --conflicts."
    else:
        remedy = f"Write it as {kind}, separated by commas, semicolons or tabs like the other rows."
    return Message("missing_cell", f"{row} has no {missing}. {remedy}", column=missing)


def _refuse_download(sheet: Sheet, cells: Sequence[str]) -> None:
    """Stop at the header of a download that only `import` can read rightly."""
    names = set(map(column_name, cells))
    for platform, why, telltale in _TELLTALES:
        if telltale <= names:
            text = f"{sheet.source} is a download from {platform}, which {why}. {IMPORT}"
            raise InputError(Message("needs_import", text, platform=platform))


def _refuse_unknown_header(sheet: Sheet, row: int, kind: Kind, context: Context) -> None:
    line, cells = sheet.top[row]
    if kind is SCORES and len(cells) == 3 and named(cells, "paper") and any(map(topic, cells)):
        raise sheet.error(
            line,
            f"the header {shown(','.join(cells))} has no score column. Give a table of conflicts "
            "with --conflicts, and one of authors with --authors.",
        )
    if _is_data(cells, kind, context):
        has_number = kind.value and len(cells) == len(kind.columns)
        pairs = zip(cells, kind.texts, strict=False)
        is_named = [bool(named([cell], column)) for cell, column in pairs]
        is_turned = kind is CONFLICTS and bool(named(cells[:1], "reviewer"))
        is_turned &= not context.knows(REVIEWER, cells[0])
        doubtful = (not has_number and (is_turned or any(is_named))) or (
            len(is_named) > 1 and all(is_named) and as_number(cells[-1]) is None
        )
    else:
        wide = len(cells) > 2 if kind.value is None else len(cells) >= len(kind.columns)
        names = any(named(cells, column) for column in kind.columns)
        doubtful = (wide or names) and all(as_number(cell) is None for cell in cells)
        if kind.value is None and not names:  # then no cell at all need be a number
            doubtful &= kind is not CONFLICTS or _heads_ids(sheet, row, context)
            doubtful &= not any(context.knows(side, cell) for cell in cells for side in (0, 1))
    if not doubtful and not (kind is CONFLICTS and _heads_ids(sheet, row, context)):
        return
    if kind is SCORES and (ranks := [cell for cell in cells if lower_is_better(cell)]):
        raise sheet.error(
            line,
            f"in the column {shown(ranks[0])}, lower is better, but a score must be higher for a "
            "better reviewer. Compute 1 / (1 + the value) in a new column, and head that score. "
            f"Give {columns_flag((ranks[0], 'score'))} only if higher is better there.",
        )
    likely = _likely_roles(sheet, row, kind, context)
    as_header = f"If it is a header, name the columns {kind}"
    if likely:
        meant = " and ".join(f"{shown(name)} holds the {role}" for name, role in likely)
        as_header = f"Give {columns_flag(*likely)} if it is a header in which {meant}"
    as_data = "give it a plain number" if kind.value in kind.needed else f"add the header {kind}"
    if kind is CONSTRAINTS:
        as_header = "If its rows are conflicts, give the file with --conflicts"
        as_data = "and the pair is a conflict, write -1 as its third cell"
        if likely and "score" not in dict(likely).values():  # a 1 under it would force the pair
            as_header += f". Give {columns_flag(*likely)} if those columns hold the ids"
    elif kind is SCORES:
        as_data += ", or the word conflict if it is one"
    raise sheet.error(
        line,
        Message(
            "unknown_header",
            f"{shown(','.join(cells))} is neither a known header nor clearly a row of {kind}. "
            f"{as_header}. If it is data, {as_data}. {IMPORT}",
            roles=dict(likely),
        ),
    )


def _heads_ids(sheet: Sheet, row: int, context: Context) -> bool:
    """Whether a row of plain words stands above a column of known numbers, codes or addresses."""
    cells = sheet.top[row][1]
    if any(is_coded(c) or context.knows(PAPER, c) or context.knows(REVIEWER, c) for c in cells):
        return False
    columns = (sheet.sample(row + 1, at) for at in range(len(cells)))
    return any(
        below and all(is_coded(cell) and context.knows(side, cell) for cell in below[:20])
        for below in columns
        for side in (PAPER, REVIEWER)
    )


def _likely_roles(sheet: Sheet, row: int, kind: Kind, context: Context) -> list[tuple[str, Role]]:
    """For a message: each of the kind's columns that no heading names, and the likeliest one."""
    cells = sheet.top[row][1]
    headings = _plain_headings(sheet, row, kind, context)
    lacking = [column for column in kind.needed if not named(headings, column)]
    taken = {at for column in kind.needed for at in named(headings, column)[:1]}
    free = {
        at: below
        for at, heading in enumerate(headings)
        if at not in taken and heading.strip() and topic(heading) != "conflict"
        if (below := filled_cells(sheet, row + 1, at)) and not is_timestamp(heading, below)
    }

    def fit(at: int, column: str) -> tuple[float, ...]:
        def share(test: Callable[[str], object]) -> float:
            return sum(bool(test(cell)) for cell in free[at]) / len(free[at])

        if column == kind.value:
            return (share(lambda cell: context.is_value(cell, kind)),)
        side = PAPER if column == "paper" else REVIEWER
        known = share(lambda cell: context.knows(side, cell))
        if side == REVIEWER:
            return known, share(is_handle)
        is_code = share(lambda cell: is_coded(cell) and not re.search("[@ ]", cell.strip()))
        is_title = bool(re.search("t[ií]t|tyt", cells[at].lower()))  # in most of Europe
        is_inner_code = is_code == 1 and at < max(free)  # the last column may have the scores
        return (
            known,
            is_code == 1 and at == min(free),
            is_title,
            -share(is_handle),
            is_inner_code and kind is SCORES,
        )

    likely: list[tuple[str, Role]] = []
    for column in lacking:
        if not free:
            return []
        at = max(free, key=lambda at: fit(at, column))
        has_prose = kind is PAPERS and not all(map(is_coded, free[at]))
        del free[at]
        name = column_names(sheet, cells[at], at)[0]
        likely.append((name, "title" if has_prose else OWN_ROLES[column]))
    return likely


def _refuse_unknown_order(sheet: Sheet, body: list[list[str]], context: Context) -> None:
    """EasyChair lists bids with the reviewer first, and numbers both kinds of id."""
    rows = [cells for cells in body if len(cells) == 3]
    numbered = all(cell.strip().isdecimal() for cells in rows for cell in cells[:2])
    if numbered and any(spaced(cells[2]) in context.bids for cells in rows):
        problem = "both kinds of id are numbers, so nothing shows which column has the papers"
    elif rows and all(is_handle(cells[0]) and not is_handle(cells[1]) for cells in rows):
        problem = "its first column seems to have the reviewers"
    else:
        return
    raise InputError(
        Message(
            "unknown_order",
            f"{sheet.source} has no header, and {problem}. Add a first line that states the order: "
            f"reviewer,paper,score or paper,reviewer,score. {IMPORT}",
        )
    )


def _is_data(cells: list[str], kind: Kind, context: Context) -> bool:
    if len(cells) == len(kind.columns) and kind.value:
        return context.is_value(cells[-1], kind)
    return len(cells) == len(kind.needed) or (kind is CONFLICTS and len(cells) == 3)


def _is_title(rows: list[Row], i: int, kind: Kind, context: Context) -> bool:
    """Whether a row with no header below is a title, and not a data row that lost cells."""
    cells = rows[i][1]
    if is_ruling(cells[0]):
        return True
    wide = next((later for _, later in rows[i : i + 3] if len(later) > 1), [])
    if len(cells) == 1 and kind in (PAPERS, REVIEWERS) and len(wide) > 2:
        return True
    if _is_data(cells, kind, context):
        return False
    words = re.split(rf"[\s{DELIMITERS}]+", cells[0].strip())
    later = (other for _, other in rows[i + 1 :] if words[0] == other[0].strip())
    if context.knows(0, words[0]) or any(_is_data(other, kind, context) for other in later):
        return False
    if cells[0].startswith("# "):
        return True
    if len(cells) > 1:
        return False
    if kind in BARRING and topic(cells[0]) and not any(context.knows(1, word) for word in words):
        return True
    if re.search(r"\d", cells[0]) and len(words) == 1:
        return False
    # In a table of two columns, any lone cell could be an id whose partner is missing.
    if len(kind.needed) > 2 and not (len(words) == 3 and as_number(words[2]) is not None):
        return True
    lone = takewhile(lambda j: len(rows[j][1]) == 1, range(i, len(rows)))
    return any(_blank_after(rows, j) for j in lone)


def _blank_after(rows: list[Row], i: int) -> bool:
    return i + 1 < len(rows) and rows[i + 1][0] > rows[i][0] + 1


# Where a kind's own columns stand


def _plain_headings(sheet: Sheet, row: int, kind: Kind, context: Context) -> list[str]:
    """The row, with its role in place of each heading that is declared or is a form's question."""
    cells = sheet.top[row][1]
    roles = asked_roles(sheet, row, kind, context) if kind in _LISTS else {}
    for at, role in list(roles.items()):
        if role in ("email", "name", "title") and named([cells[at]], kind.texts[0]):
            del roles[at]  # it has a rank of its own among the names of an id
    roles |= declared_roles(sheet, cells, context)
    idle = ("ignore", "attribute", "abstract", "topics", *("email", "name") * (kind is PAPERS))
    return [
        "" if roles.get(at) in idle else str(roles.get(at, cell)) for at, cell in enumerate(cells)
    ]


def _positions(sheet: Sheet, row: int, kind: Kind, context: Context) -> Positions | None:
    """The positions of the columns, if this row names them."""
    line, typed = sheet.top[row]
    if any(as_number(cell) is not None for cell in typed) or len(typed) > limits.COLUMNS:
        return None
    if context.columns and any(context.knows(side, typed[0]) for side in (PAPER, REVIEWER)):
        context = replace(context, columns={})  # a role that is given by place makes no header
    cells = _plain_headings(sheet, row, kind, context)
    declared = declared_roles(sheet, typed, context)
    found = {}
    for column, side in zip(kind.columns, (*kind.sides, None), strict=False):
        # Beside a column of authors, another that is declared as such only adds to them.
        role = "reviewer" if column == "author" else OWN_ROLES[column]
        guessable = ["" if declared.get(at) == "authors" else c for at, c in enumerate(cells)]
        found[column] = [at for at in declared if declared[at] == role] or _best(
            sheet, row, guessable, column, side, context
        )
    if kind.sides == (PAPER, REVIEWER) and (
        lists := _lists(sheet, row, cells, kind, found, context)
    ):
        return lists
    if kind is CONSTRAINTS and not found["constraint"]:
        if not any(topic(cell) in ("conflict", "allowed") for cell in cells):
            return None
        kind = CONFLICTS
        del found["constraint"]
    elif kind.optional and len(found[kind.columns[-1]]) != 1:
        del found[kind.columns[-1]]
    elif kind is SCORES and not found["score"]:
        found["score"] = _last_column(cells, {*declared, *found["paper"], *found["reviewer"]})
    elif kind in (PAPERS, REVIEWERS):
        (column,) = kind.texts
        ids = found[column]
        if not ids or (kind is PAPERS and ids == named(cells, "title")):
            ids = _ids_by_content(sheet, row, cells, kind, context) or ids
        are_alike = {column_name(cells[at]) for at in ids} <= {"email", "emailaddress", "name"}
        found[column] = ids[:1] if are_alike else ids  # a form may ask for an email twice
    if not all(found.values()) or len({group[0] for group in found.values()}) < len(found):
        return None
    for column, group in found.items():
        if len(group) > 1:
            names = [column_names(sheet, typed[at], at) for at in group]
            is_apart = name_key(names[0][0]) != name_key(names[1][0])
            flag = columns_flag((names[0][0 if is_apart else -1], OWN_ROLES[column]))
            if group[0] in declared:
                flag += " alone"
            raise sheet.error(
                line,
                Message(
                    "rival_columns",
                    f"{some([shown(typed[at]) for at in group])} could each be the {column} "
                    f"column. Give {flag} if it is the first.",
                    column=column,
                ),
            )
    texts = tuple(tuple(found[column]) for column in kind.texts)
    return Positions(kind, texts, found.get(str(kind.value), [None])[0])


def _best(
    sheet: Sheet, row: int, cells: list[str], column: str, side: int | None, context: Context
) -> list[int]:
    """The best named column, unless only another holds scored ids: a list may have several."""
    groups = candidates(cells, column)
    if side is not None and column != "author" and sum(map(len, groups)) > 1:
        for group in groups:
            if fitting := [at for at in group if has_ids(sheet, row, at, side, context)]:
                return fitting
    return groups[0] if groups else []


def holds_titles(sheet: Sheet, header: Header, context: Context) -> bool:
    """Whether a list of papers has no ids, so that its titles stand for them."""
    if header.positions.kind is not PAPERS or header.order == "assumed" or header.elsewhere:
        return False
    heading = _plain_headings(sheet, header.skipped - 1, PAPERS, context)
    return bool(named([heading[header.positions.texts[0][0]]], "title"))


def _ids_by_content(
    sheet: Sheet, row: int, cells: list[str], kind: Kind, context: Context
) -> list[int]:
    """Under a header in any language, a list's first column of known ids, or of addresses."""
    side, typed = cast(int, kind.sides[0]), sheet.top[row][1]
    if len(typed) < 2 or any(is_handle(cell) or context.knows(side, cell) for cell in typed):
        return []
    for at, heading in enumerate(cells):
        below = filled_cells(sheet, row + 1, at) if heading.strip() and not topic(heading) else []
        are_known = _heads_ids(sheet, row, context) and has_ids(sheet, row, at, side, context)
        if below and (are_known or (side == REVIEWER and all(map(is_handle, below)))):
            return [at]
    return []


def _last_column(cells: list[str], taken: set[int]) -> list[int]:
    """Score columns go by many names. One will do if the ids are named and it alone is left."""
    left = [at for at, cell in enumerate(cells) if at not in taken and cell.strip()]
    left = [at for at in left if not topic(cells[at])]
    return left if len(left) == 1 and not lower_is_better(cells[left[0]]) else []


def _lists(
    sheet: Sheet,
    row: int,
    cells: list[str],
    kind: Kind,
    found: dict[str, list[int]],
    context: Context,
) -> Positions | None:
    """The positions where a row has one id, and lists of the other side's beside it."""
    if kind not in (CONFLICTS, CONSTRAINTS, AUTHORS, ASSIGNMENT, PINS) or found.get("constraint"):
        return None
    ids = [found[column] for column in kind.texts]
    if ids[PAPER] and ids[PAPER] == ids[REVIEWER]:  # a mere "id"
        ids[not has_ids(sheet, row, ids[PAPER][0], REVIEWER, context)] = []
    for side in (REVIEWER, PAPER):
        anchor, own = ids[1 - side], ids[side]
        plural = len(own) > 1 or any(spaced(cells[at]).endswith("s") for at in own)
        listing = (
            [] if kind is CONSTRAINTS else numbered_columns(cells, ("paper", "reviewer")[side])
        )
        if kind is AUTHORS and side == REVIEWER:
            listing += numbered_columns(cells, "author")
        if not own:
            subject = {AUTHORS: "author", ASSIGNMENT: "none", PINS: "none"}.get(kind, "conflict")
            listing += [at for at, name in enumerate(cells) if _lists_ids(name, subject)]
        if len(anchor) == 1 and (listing or (plural and kind is not CONSTRAINTS)):
            listed = tuple(sorted({*own, *listing} - {*anchor}))
            texts = (tuple(anchor), listed) if side == REVIEWER else (listed, tuple(anchor))
            value = named(cells, "score") if kind is ASSIGNMENT and len(listed) == 1 else []
            if listed:
                actual = CONFLICTS if kind is CONSTRAINTS else kind
                return Positions(actual, texts, value[0] if value else None, side)
    return None


def _lists_ids(name: str, subject: str) -> bool:
    is_detail = re.search("type|reason|kind|source|note|comment", spaced(name))
    return topic(name) == subject and not is_detail


def attributes_header(sheet: Sheet, context: Context) -> tuple[int, int | None]:
    """Where a table of attributes starts, and the reviewers' column if that row is a header."""
    row = first_wide_row(sheet) or 0
    head, body = sheet.top[row][1], sheet.body(row + 1)
    if context.knows(REVIEWER, head[0]):
        return row, None
    declared = declared_roles(sheet, head, context)
    if not declared:
        _refuse_download(sheet, head)
    headings = [str(declared.get(at, cell)) for at, cell in enumerate(head)]
    options = [at for group in candidates(headings, "reviewer") for at in group]
    options = [at for at in declared if declared[at] == "reviewer"] or options
    for at in (*options, 0):
        if has_ids(sheet, row, at, REVIEWER, context):
            recurs = len(head) == 3 and any(cells[1:2] == head[1:2] for cells in body)
            return row, None if at not in options and recurs else at
    return row, options[0] if options else None
