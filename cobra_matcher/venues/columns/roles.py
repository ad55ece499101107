"""A column's role, as the user declares it or as its heading and cells suggest.

What the user says with `columns` beats every guess. A guess that fails loses nothing, as `unread`
lists each column that has no role. So a further word list is seldom the cure for a strange header.
"""

import re
import shlex
from collections.abc import Sequence
from typing import Literal, cast

from cobra_matcher.tables import (
    Sheet,
)
from cobra_matcher.venues.columns.headings import (
    column_name,
    is_ruling,
    named,
)
from cobra_matcher.venues.vocabulary import (
    PAPER,
    REVIEWER,
    Context,
    Kind,
    is_blank,
    is_handle,
    is_total,
    says_yes,
    spaced,
    topic,
)

Role = Literal[
    # Those that a user may give, as `model.options.ROLES` lists them.
    "paper",
    "reviewer",
    "score",  # or whatever number the table gives to a pair
    "title",
    "abstract",
    "name",
    "email",  # or another id of the row's reviewer
    "topics",  # or keywords, or a reviewer's own description
    "authors",
    "conflicts",  # it marks the row's pair, or lists ids
    "min_papers",
    "max_papers",
    "demand",
    "attribute",
    "ignore",
    # Those that are only guessed.
    "first name",
    "last name",
    "allowed",  # the reverse of "conflicts": a no bars the pair
    "is author",  # in a table of authors, it says which rows count
    "reason or yes/no",  # in a table of conflicts, a no in it may say that the row is none
    "reason",  # there, a no in it answers another question
    "action",  # in an assignment, one of HotCRP's
    "assigned",  # there, it says which rows count
    "unread",
]

# The role that puts a column in each of a kind's own places.
OWN_ROLES: dict[str, Role] = {
    "paper": "paper",
    "reviewer": "reviewer",
    "author": "authors",
    "score": "score",
    "constraint": "score",
    "limit": "score",
    "demand": "demand",
    "load": "max_papers",
    "minimum": "min_papers",
    "group": "attribute",
}


def columns_flag(*roles: tuple[str, str]) -> str:
    """The flag that gives each of these names its role, ready for a shell."""
    words = (f"{name.lstrip('- ') or name}={role}" for name, role in roles)  # a dash starts a flag
    return shlex.join(["--columns", *words])


def declared_roles(sheet: Sheet, headings: Sequence[str], context: Context) -> dict[int, Role]:
    """The roles that the user gave to these columns, by position."""
    roles = {at: context.declared(sheet, heading, at) for at, heading in enumerate(headings)}
    return {at: cast(Role, role) for at, role in roles.items() if role}


def has_ids(sheet: Sheet, row: int, at: int, side: int, context: Context) -> bool:
    return any(context.knows(side, cell) for cell in sheet.sample(row + 1, at))


def filled_cells(sheet: Sheet, skip: int, at: int) -> list[str]:
    """What the first rows have in a column, but for blanks and a last row of totals."""
    rows = (
        cells for cells in sheet.body(skip)[:200] if not (is_total(cells[0]) or is_ruling(cells[0]))
    )
    return [cells[at].strip() for cells in rows if at < len(cells) and not is_blank(cells[at])]


# What a form's questions ask

_FILLER = re.compile(
    r"\b(whats?|which|is|are|the|an?|of|for|in|y?ours?|you|my|please|enter|give|list|provide|full"
    r"|main|primary|preferred|work|current|home|short|brief|research|address|ad+res+e"
    r"|(paper|submission|proposal|application|talk|project|poster|manuscript|reviewer)s?)\b"
)
# A question's whole gist must fit, as "Supervisor's name" is not the name of whoever answers.
_GISTS: dict[Role, re.Pattern[str]] = {
    "title": re.compile("(abstract |presentation |contribution )?title"),
    "abstract": re.compile(r"(\w+ )?(abstract|summary|synopsis)( text)?|description"),
    "name": re.compile("name|fullname|first and last name|(member|panel+ist) ?name"),
    "first name": re.compile("(first|given) ?name|first"),
    "last name": re.compile("(last|family) ?name|last|surname"),
    "email": re.compile("(publication )?e? ?mail(ad+res+e?|s)?|courriel"),
    "attribute": re.compile(
        "((pi|applicant|author|host)s? )?(institution|affiliation|organi[sz]ation)s?|department"
        "|country|university|tracks?|seniority|career stage|position|roles?"
        "|orcid|web ?(page|site)|homepage"
    ),
}
_TOPICS = re.compile(
    r"\b(topics?|key ?words?|expertise|interests|subject areas?|^(areas?|description|bio)$)\b"
)
_WITHOUT = re.compile(r"\b(no|not|dont|without|omit|remove|anonym\w+)\b")  # the authors' names
_HOW_MANY = re.compile(
    r"\b(how many|number of|m(ax|in)(imum)?|at (most|least)|up to|quota|capacity|load)\b"
)
_REVIEWING = re.compile(
    r"\b(review(s|ing)?|take|handle|assess|like|want)\b|^(quota|capacity|load)$"
    r"|^m(ax|in)(imum)? ?(number of )?(papers|proposals|submissions|assignments|load)?$"
)
_NOT_A_LOAD = re.compile(r"\b(have you|did|last|past|previous\w*|years?|days?|hours?|reviewers)\b")
_DEMAND = re.compile(
    r"demand|(num(ber)? )?reviews|num(ber)? reviewers|review(er)?s (needed|required)"
)
_CONSENT = re.compile(
    r"\b(agree(ment)?|consent|i (confirm|accept|acknowledge|understand|have read))\b"
)
DATE = re.compile(
    r"(?=.*(\d:\d\d|\d{4}))\d{1,4}[-/.] ?\d{1,2}[-/.] ?\d{1,4}\.?"
    r"([ T,]\D{0,5}\d{1,2}[:.]\d\d.{0,20})?"
)


def gist(heading: str) -> str:
    """What a question asks for: `title` for "What is the title of your talk? (100 letters)"."""
    words = spaced(re.split(r"(?<=\w)\s*[(?\[\n\uff08\uff1f]|: ", heading.strip())[0])
    return " ".join(_FILLER.sub("", words).split())


def asked_roles(sheet: Sheet, row: int, kind: Kind, context: Context) -> dict[int, Role]:
    """The roles of the columns that describe the one paper or person of each row."""
    headings, side = sheet.top[row][1], PAPER if PAPER in kind.sides else REVIEWER
    below = [filled_cells(sheet, row + 1, at) for at in range(len(headings))]
    stamps = [at for at, heading in enumerate(headings) if is_timestamp(heading, below[at])]
    roles: dict[int, Role] = dict.fromkeys(stamps, "ignore")
    for at, heading in enumerate(headings):
        if at not in roles and (role := asked_role(heading, below[at], side)):
            roles[at] = role
    if stamps and not is_handle("".join(headings)):
        # In every language, a form starts with its time and then the address of whoever answered.
        if stamps[0] == 0 and len(headings) > 1 and below[1] and not topic(headings[1]):
            roles |= {1: "email"} if all(map(is_handle, below[1])) else {}
        if side == PAPER and "title" not in roles.values() and not named(headings, "paper"):
            titled = (at for at, cells in enumerate(below) if _are_titles(cells, context))
            roles |= dict.fromkeys([at for at in titled if not topic(headings[at])][:1], "title")
        # Microsoft's also numbers its answers.
        if column_name(headings[0]) == "id" and (side == REVIEWER or context.known[PAPER]):
            roles |= {} if has_ids(sheet, row, 0, side, context) else {0: "ignore"}
    return roles


def _are_titles(cells: list[str], context: Context) -> bool:
    """Whether most cells are titles that the bids have too."""
    return 2 * sum(" " in cell and context.knows(PAPER, cell) for cell in cells) > len(cells)


def asked_role(heading: str, below: list[str], side: int) -> Role | None:
    """The role that a heading and its cells show, beside a paper or beside a reviewer."""
    words, asked, subject = spaced(heading), gist(heading), topic(heading)
    if below and len(set(below)) == 1:
        is_agreed = _CONSENT.search(words) and says_yes(below[0])
        if is_agreed or is_consent(below[0]) or below[0] == "anonymous":
            return "ignore"
    if heading.rstrip().endswith("]"):  # one row of a form's grid
        return None
    role = next((role for role, pattern in _GISTS.items() if pattern.fullmatch(asked)), None)
    is_text = role in ("title", "abstract")
    if subject in ("conflict", "author") and not (is_text and _WITHOUT.search(words)):
        return None
    if below and all(cell.startswith(("http://", "https://")) for cell in below):
        return None if "/forum?id=" in below[0] else "ignore"  # OpenReview's link is an id
    has_words = not below or any(map(str.isalpha, "".join(below)))
    if role and (has_words or role == "attribute") and (side == PAPER or not is_text):
        return role
    has_numbers = 2 * sum(bool(re.search(r"\d", cell)) for cell in below) >= len(below)
    if has_numbers and side == PAPER and _DEMAND.fullmatch(asked):
        return "demand"
    is_load = _HOW_MANY.search(words) and _REVIEWING.search(words) and not _NOT_A_LOAD.search(words)
    if has_numbers and side == REVIEWER and is_load:
        return "min_papers" if re.search(r"\b(min|minimum|at least)\b", words) else "max_papers"
    is_plain = asked in ("topics", "keywords")  # which may be given by number
    return "topics" if is_plain or (has_words and _TOPICS.search(words)) else None


def is_consent(cell: str) -> bool:
    """Whether a cell is a form's tick box that agrees to something."""
    return bool(_CONSENT.search(spaced(cell)))


def is_timestamp(heading: str, below: list[str]) -> bool:
    """A spreadsheet turns a list such as 1/2 into a date too, but gives that no time of day."""
    if not below or topic(heading) == "conflict" or not all(map(DATE.fullmatch, below)):
        return False
    has_times = any(re.search(r"[1-9]0?:|:0?[1-9]", cell) for cell in below)
    return has_times or bool(re.search("time|date", heading.lower()))
