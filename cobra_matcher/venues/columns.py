"""Find a table's header, and give each of its columns a role.

`column_name` normalises a heading, and `find_header_row` searches for the row, for a venue's files
and a platform's downloads alike. In a venue's file, `find_header` or `assume_header` places the
kind's own columns, and `further_roles` gives a role to every other. `parsing` then goes by roles.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Literal, NamedTuple, TypeVar

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import DELIMITERS, Row, Sheet, as_number, limits, shown
from cobra_matcher.venues.hotcrp_actions import action_of
from cobra_matcher.venues.vocabulary import (
    ASSIGNMENT,
    AUTHORS,
    BARRING,
    CONFLICTS,
    CONSTRAINTS,
    IMPORT,
    PAPER,
    PAPERS,
    PINS,
    REVIEWER,
    REVIEWERS,
    SCORES,
    Context,
    Kind,
    is_handle,
    is_harmless,
    lower_is_better,
    spaced,
    squeezed,
    topic,
)

# What a heading names

_PERSON = "user profile member person tail"
_CONTACT = "id username,email mail emailaddress,name fullname"
_NUMBER = "value number # count n"

# For each column: its own names, and then ever vaguer ones, which count where those are absent.
_NAMES = {
    "paper": (
        "paper submission forum manuscript article",
        "note head entityb pid,id number #,title papertitle",
    ),
    "reviewer": (f"reviewer referee pcmember assignedreviewer {_PERSON}", f"entitya pc,{_CONTACT}"),
    "author": ("author coauthor", f"reviewer {_PERSON},{_CONTACT}"),
    "group": ("group usergroup committee", "role track"),
    "score": (
        "score affinity affinityscore similarity aggregatescore",
        "value weight bid tpms similarityscore,tpmsscore preference pref",
    ),
    "constraint": ("constraint", "value weight,forced force"),
    "demand": ("demand review numreviewer numreview", f"reviewer {_NUMBER}"),
    "load": (
        "load maxpaper maxload max maximum maximumload quota capacity limit",
        f"paper {_NUMBER}",
    ),
    "minimum": ("minimum min minpaper minload minimumload", f"load paper {_NUMBER}"),
    "limit": ("limit probability probabilitylimit maxprobability", "value q"),
    "attribute": ("attribute", "key field property"),
    "value": ("value attributevalue", "label"),
    "title": ("title papertitle submissiontitle", "name"),
    "abstract": ("abstract", "summary"),
    "action": ("action", "assignmenttype reviewtype"),
}


def _tier(names: str, endings: Sequence[str]) -> set[str]:
    tails = ("", "s", "#", "s#")
    return {f"{name}{end}{tail}" for name in names.split() for end in endings for tail in tails}


# In order of preference: "Paper ID" beats "Paper", which beats "Paper number" and then "ID".
_TIERS = {
    column: [
        *(_tier(own, ends) for ends in (["id"], [""], ["number", "no"], ["email"], ["name"])),
        *(_tier(names, ["", "id"]) for names in vague.split(",")),
    ]
    for column, (own, vague) in _NAMES.items()
}


_SYNONYMS = {
    **dict.fromkeys(("givenname", "firstname"), "first"),
    **dict.fromkeys(("familyname", "lastname"), "last"),
    "emailaddress": "email",
    "organisation": "organization",
}


def column_name(heading: str) -> str:
    """A heading as it is compared. EasyChair ends some with `#`, and CMT may start one with it."""
    return re.sub(r"^#(?=\w)", "", squeezed(heading))


def usual_names(headings: Sequence[str]) -> tuple[str, ...]:
    """The names of these columns, with one name for synonyms, such as `first` for `Given name`."""
    return tuple(_SYNONYMS.get(name, name) for name in map(column_name, headings))


def _candidates(cells: Sequence[str], column: str) -> list[list[int]]:
    """The positions of the cells that could name this column, in groups, best first."""
    words = list(map(column_name, cells))
    groups = ([i for i, word in enumerate(words) if word in names] for names in _TIERS[column])
    return [group for group in groups if group]


def named(cells: Sequence[str], column: str) -> list[int]:
    """The positions of the cells that best name this column."""
    return next(iter(_candidates(cells, column)), [])


def _numbered(cells: Sequence[str], column: str) -> list[int]:
    """The positions of columns such as `reviewer 1` and `reviewer 2`."""
    stems = [re.sub(r"\d+", "", cell) if re.search(r"\d", cell) else "" for cell in cells]
    return named(stems, column)


# The header row

SEARCHED = 30  # a header stands among so many rows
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
                    f"{shown(','.join(cells))} looks like data, but stands above the header in "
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
        _refuse_download(sheet, cells)
        is_title = len(cells) == 1 and any(len(later) > 1 for _, later in rows[row + 1 : row + 3])
        if is_title or (positions := _positions(sheet, row, kind, context)) is None:
            return None
        is_reversed = kind.sides == (PAPER, REVIEWER) and positions.texts[0] > positions.texts[1]
        return Header(row + 1, cells, positions, "reversed" if is_reversed else "stated")

    def is_data(row: int, header: int) -> bool:
        cells = rows[row][1]
        is_wide = len(cells) >= min(len(rows[header][1]), 2)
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
        _refuse_unknown_header(sheet, rows[titles], kind, context)
    body = sheet.body(titles)
    if kind is SCORES:
        _refuse_unknown_order(sheet, body, context)
    width = len(kind.columns)
    if kind is CONFLICTS:
        width = max(3, *map(len, body), 0)
    elif kind in (PAPERS, REVIEWERS) and all(len(cells) == 2 for cells in body):
        width = 2
    texts = tuple((at,) for at in range(len(kind.texts)))
    positions = Positions(kind, texts, len(texts) if kind.value else None)
    return Header(titles, [""] * width, positions, "assumed")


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


def _refuse_unknown_header(sheet: Sheet, row: Row, kind: Kind, context: Context) -> None:
    line, cells = row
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
        doubtful = (not has_number and any(is_named)) or (
            len(is_named) > 1 and all(is_named) and as_number(cells[-1]) is None
        )
    else:
        wide = kind.value is not None and len(cells) >= len(kind.columns)
        names = any(named(cells, column) for column in kind.columns)
        doubtful = (wide or names) and all(as_number(cell) is None for cell in cells)
    if not doubtful:
        return
    if kind is SCORES and (ranks := [cell for cell in cells if lower_is_better(cell)]):
        raise sheet.error(
            line,
            f"in the column {shown(ranks[0])}, lower is better, but a score must be higher for a "
            "better reviewer. Compute 1 / (1 + the value) in a new column, and head that score.",
        )
    as_header = f"name the columns {kind}"
    as_data = "give it a plain number" if kind.value in kind.needed else "add that header"
    if kind is CONSTRAINTS:
        as_header = "and its rows are conflicts, give the file with --conflicts"
        as_data = "and the pair is a conflict, write -1 as its third cell"
    elif kind is SCORES:
        as_header += ", and a column that marks conflicts conflict"
        as_data += ", or the word conflict if it is one"
    raise sheet.error(
        line,
        Message(
            "unknown_header",
            f"{shown(','.join(cells))} is neither a known header nor clearly a row of {kind}. If "
            f"it is a header, {as_header}. If it is data, {as_data}. {IMPORT}",
        ),
    )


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


def _positions(sheet: Sheet, row: int, kind: Kind, context: Context) -> Positions | None:
    """The positions of the columns, if this row names them."""
    line, cells = sheet.top[row]
    if any(as_number(cell) is not None for cell in cells):
        return None
    found = {
        column: _best(sheet, row, column, side, context)
        for column, side in zip(kind.columns, (*kind.sides, None), strict=False)
    }
    if kind.sides == (PAPER, REVIEWER) and (lists := _lists(sheet, row, kind, found, context)):
        return lists
    if kind is CONSTRAINTS and not found["constraint"]:
        if not any(topic(cell) in ("conflict", "allowed") for cell in cells):
            return None
        kind = CONFLICTS
        del found["constraint"]
    elif kind.optional and len(found[kind.columns[-1]]) != 1:
        del found[kind.columns[-1]]
    elif kind is SCORES and not found["score"]:
        found["score"] = _last_column(cells, {at for group in found.values() for at in group})
    if not all(found.values()) or len({group[0] for group in found.values()}) < len(found):
        return None
    for column, group in found.items():
        if len(group) > 1:
            raise sheet.error(
                line,
                Message(
                    "rival_columns",
                    f"{some([shown(cells[at]) for at in group])} could each be the {column} "
                    "column. Rename all but one.",
                    column=column,
                ),
            )
    texts = tuple(tuple(found[column]) for column in kind.texts)
    return Positions(kind, texts, found.get(str(kind.value), [None])[0])


def _best(sheet: Sheet, row: int, column: str, side: int | None, context: Context) -> list[int]:
    """The best named column, unless only another holds scored ids: a list may have several."""
    groups = _candidates(sheet.top[row][1], column)
    if side is not None and column != "author" and sum(map(len, groups)) > 1:
        for group in groups:
            if fitting := [at for at in group if _has_ids(sheet, row, at, side, context)]:
                return fitting
    return groups[0] if groups else []


def _last_column(cells: list[str], taken: set[int]) -> list[int]:
    """Score columns go by many names. One will do if the ids are named and it alone is left."""
    left = [at for at, cell in enumerate(cells) if at not in taken and cell.strip()]
    left = [at for at in left if not topic(cells[at])]
    return left if len(left) == 1 and not lower_is_better(cells[left[0]]) else []


def _lists(
    sheet: Sheet, row: int, kind: Kind, found: dict[str, list[int]], context: Context
) -> Positions | None:
    """The positions where a row has one id, and lists of the other side's beside it."""
    cells = sheet.top[row][1]
    if kind not in (CONFLICTS, CONSTRAINTS, AUTHORS, ASSIGNMENT, PINS) or found.get("constraint"):
        return None
    ids = [found[column] for column in kind.texts]
    if ids[PAPER] and ids[PAPER] == ids[REVIEWER]:  # a mere "id"
        ids[not _has_ids(sheet, row, ids[PAPER][0], REVIEWER, context)] = []
    for side in (REVIEWER, PAPER):
        anchor, own = ids[1 - side], ids[side]
        plural = len(own) > 1 or any(spaced(cells[at]).endswith("s") for at in own)
        listing = [] if kind is CONSTRAINTS else _numbered(cells, ("paper", "reviewer")[side])
        if kind is AUTHORS and side == REVIEWER:
            listing += _numbered(cells, "author")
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


def _has_ids(sheet: Sheet, row: int, at: int, side: int, context: Context) -> bool:
    return any(context.knows(side, cell) for cell in sheet.sample(row + 1, at))


def attributes_header(sheet: Sheet, context: Context) -> tuple[int, int | None]:
    """Where a table of attributes starts, and the reviewers' column if that row is a header."""
    row = first_wide_row(sheet) or 0
    head, body = sheet.top[row][1], sheet.body(row + 1)
    _refuse_download(sheet, head)
    if context.knows(REVIEWER, head[0]):
        return row, None
    options = [at for group in _candidates(head, "reviewer") for at in group]
    for at in (*options, 0):
        if _has_ids(sheet, row, at, REVIEWER, context):
            recurs = len(head) == 3 and any(cells[1:2] == head[1:2] for cells in body)
            return row, None if at not in options and recurs else at
    return row, options[0] if options else None


# The roles of the other columns

Role = Literal[
    "title",
    "abstract",
    "topics",  # or keywords, or a reviewer's own description
    "name",
    "first",  # with "last", in place of "name"
    "last",
    "email",  # or another id of the row's reviewer
    "conflicts",  # it marks the row's pair, or lists ids
    "allowed",  # the reverse: a no bars the pair
    "authors",
    "is author",  # in a table of authors, it says which rows count
    "about authors",  # such as "student author": it lists them, unless it only says yes or no
    "verdict",  # in a table of conflicts, a no in it may say that the row is none
    "reason",  # there, a no in it answers another question
    "action",  # in an assignment, one of HotCRP's
    "assigned",  # there, it says which rows count
    "maybe conflicts",  # a yes could bar the pair, or could as well not
    "maybe allowed",  # a no could
    "maybe ids",  # named for the other side, so that even a number could be an id
    "unknown",
    "numbers",  # of unknown meaning, and left unread so as not to slow a large table down
    "ignore",  # its name shows that it has no bearing on who may review
]

_TOPIC_ROLES: dict[str, Role] = {"conflict": "conflicts", "allowed": "allowed", "author": "authors"}
_NAME_PARTS: tuple[dict[Role, tuple[str, ...]], ...] = (
    {"name": ("name", "fullname", "reviewername", "membername", "authorname")},
    {"first": ("first",), "last": ("last", "surname")},
)
_HINT = re.compile(
    r"\b(constraints?|flag(ged)?|skip|(un)?available|advis(or|er|ee)|collaborat\w+|relation(ship)?"
    r"|^self$|^ok$"
    r"|same (institution|affiliation|organi[sz]ation|lab|domain|employer))\b"
)
_OTHER_QUESTION = re.compile(
    r"note|comment|remark|same|shared|assign|review|willing|\bok\b|score|affinity|\bbid|pref"
    r"|year|month|since|confirm"
)


def further_roles(sheet: Sheet, header: Header) -> dict[int, Role]:
    """The role of every column beside the kind's own, by position."""
    kind, taken, body = header.positions.kind, header.positions.taken, sheet.body(header.skipped)
    roles: dict[int, Role] = {}
    for at, name in enumerate(header.names):
        if at not in taken:
            numbers = all(at < len(cells) and as_number(cells[at]) is not None for cells in body)
            roles[at] = _role(name.strip(), header, numbers)
    if header.positions.lists is None and kind in (PAPERS, REVIEWERS, *BARRING):
        roles |= _label_roles(header, roles)
    for at, role in roles.items():
        if kind in (PAPERS, REVIEWERS) and role in ("ignore", "unknown"):
            words = spaced(header.names[at])
            if kind is PAPERS and re.search(r"\b(abstract|summary)\b", words):
                roles[at] = "abstract"
            elif re.search(r"\b(topics?|keywords?|expertise|interests|description)\b", words):
                roles[at] = "topics"
    if kind is ASSIGNMENT:
        roles |= _assignment_roles(header.names, body)
    return roles


def _role(name: str, header: Header, holds_numbers: bool) -> Role:
    """What a column could say about who may review."""
    kind, sides = header.positions.kind, header.positions.single_sides
    is_pair = len(sides) == 2
    if role := _topic_role(name, kind, is_pair):
        return role
    if is_pair and kind not in BARRING and _HINT.search(spaced(name)):
        return "maybe allowed" if spaced(name) in ("available", "ok") else "maybe conflicts"
    # Bids may say conflict, and an email beside a paper is a person.
    is_person = re.fullmatch("(e?mail(address)?|user|person)s?#?", column_name(name))
    if not (named([name], "score") or (kind is PAPERS and is_person)):
        if is_harmless(name):
            return "ignore"
        if holds_numbers and kind not in (PAPERS, REVIEWERS, *BARRING):
            return "numbers"
    if is_pair and kind is CONFLICTS and (name or header.order == "assumed"):
        return "reason" if _OTHER_QUESTION.search(name.lower()) else "verdict"
    names_ids = not is_pair and named([name], ("reviewer", "paper")[sides[0]])
    return "maybe ids" if names_ids else "unknown"


def _topic_role(name: str, kind: Kind, is_pair: bool) -> Role | None:
    """The role of a column whose name speaks of conflicts or of authors."""
    if PAPER not in kind.sides and column_name(name) in ("authorid", "authorname"):
        return None  # the reviewer's own
    is_contact = kind in (PAPERS, AUTHORS) and re.search(
        r"\bcontacts?\b|corresponding", spaced(name)
    )
    subject = topic(name) or ("author" if is_contact else "")
    if subject == "author" and not is_pair and re.search("student|first time", name.lower()):
        return "about authors"
    is_tick = column_name(name) in ("isauthor", "author", "authored", "wrote")
    return "is author" if kind is AUTHORS and is_pair and is_tick else _TOPIC_ROLES.get(subject)


def _label_roles(header: Header, roles: dict[int, Role]) -> dict[int, Role]:
    """The columns that hold a paper's title, or a person's name and other ids."""
    kind = header.positions.kind
    free = [at for at, role in roles.items() if role not in ("verdict", "reason")]
    if kind is PAPERS:
        return {free[i]: "title" for i in named([header.names[at] for at in free], "title")[:1]}
    usual = usual_names(header.names)
    if kind is REVIEWERS:
        emails = [at for at in free if named([header.names[at]], "reviewer")]
        emails += [at for at in free if usual[at] in ("publicationemails", "preferredemail")]
    else:
        emails = [at for at in free if "mail" in usual[at] and roles[at] in ("ignore", "unknown")]
    labels: dict[int, Role] = dict.fromkeys(emails, "email")
    for parts in _NAME_PARTS:
        found = {
            at: role
            for role, names in parts.items()
            for at in [at for at in free if usual[at] in names][:1]
        }
        if len(found) == len(parts):
            return labels | found
    return labels


def _assignment_roles(names: list[str], body: list[list[str]]) -> dict[int, Role]:
    """The columns that say what each row of an assignment does."""
    roles: dict[int, Role] = {}
    actions = named(names, "action")
    for at, name in enumerate(map(column_name, names)):
        if name == "assigned":
            roles[at] = "assigned"
        elif name in ("role", "type"):
            found = {action_of("".join(cells[at : at + 1])) for cells in body}
            if found.isdisjoint((None, "clear", "conflict")):
                actions.append(at)
    return roles | dict.fromkeys(actions[:1], "action")
