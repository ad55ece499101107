"""Give a role to each column that stands beside a table's own."""

import re

from cobra_matcher.tables import (
    Sheet,
)
from cobra_matcher.venues.columns.header import (
    Header,
)
from cobra_matcher.venues.columns.headings import (
    column_name,
    is_coded,
    named,
)
from cobra_matcher.venues.columns.roles import (
    Role,
    asked_roles,
    declared_roles,
    filled_cells,
    gist,
)
from cobra_matcher.venues.hotcrp_actions import action_of
from cobra_matcher.venues.vocabulary import (
    ASSIGNMENT,
    AUTHORS,
    BARRING,
    CONFLICTS,
    PAPER,
    PAPERS,
    PINS,
    REVIEWER,
    REVIEWERS,
    Context,
    Kind,
    is_detail,
    is_handle,
    spaced,
    topic,
)

_TOPIC_ROLES: dict[str, Role] = {"conflict": "conflicts", "allowed": "allowed", "author": "authors"}
_APPLICANT = re.compile("(pi|applicant)(name|email)?")
_OF_A_PERSON = ("name", "first name", "last name", "email")


def further_roles(sheet: Sheet, header: Header, context: Context) -> dict[int, Role]:
    """The role of every column beside the kind's own, by position."""
    kind, sides = header.positions.kind, header.positions.single_sides
    taken = header.positions.taken.union(header.elsewhere)
    names = {at: name.strip() for at, name in enumerate(header.names) if at not in taken}
    if not names:
        return {}
    asked: dict[int, Role] = {}
    if header.order != "assumed":
        about = REVIEWERS if REVIEWER in sides else PAPERS
        asked = asked_roles(sheet, header.skipped - 1, about, context)
    roles: dict[int, Role] = {}
    for at, name in names.items():
        if len(sides) == 2:
            roles[at] = _beside_pair(name, asked.get(at), header, sheet, at)
        else:
            roles[at] = _beside_one(
                name, asked.get(at), header, filled_cells(sheet, header.skipped, at)
            )
        if at == 0 and not name and _is_index(sheet.sample(header.skipped, at)):
            roles[at] = "ignore"
    if kind is ASSIGNMENT:
        roles |= _assignment_roles(header.names, sheet.body(header.skipped))
    declared = declared_roles(sheet, header.names, context)
    if sides == [PAPER] and kind is not ASSIGNMENT:  # a person beside a paper has submitted it
        declared |= {
            at: "authors" for at in declared if declared[at] in (*_OF_A_PERSON, "reviewer")
        }
    elif kind is REVIEWERS:
        declared |= {at: "email" for at in declared if declared[at] == "reviewer"}
    return {at: declared.get(at, role) for at, role in roles.items()}


def _beside_one(name: str, asked: Role | None, header: Header, below: list[str]) -> Role:
    kind, (side,) = header.positions.kind, header.positions.single_sides
    if header.order == "assumed" and kind in (PAPERS, REVIEWERS):
        return "title" if side == PAPER else "name"
    if side == PAPER:
        if asked in ("first name", "last name"):
            return "unread"
        if asked == "name" and column_name(name) == "name":  # the paper's, or its submitter's
            gists = set(map(gist, header.names))
            return "title" if "title" not in gists else "authors" if "email" in gists else "unread"
        if asked in ("name", "email") or (not asked and _is_contact(name, kind)):
            return "authors" if kind in (PAPERS, AUTHORS) else "unread"
    elif column_name(name) == "authorname":
        return "name"
    elif _APPLICANT.fullmatch(column_name(name)) and not any(
        is_coded(cell) and not is_handle(cell) for cell in below
    ):
        return "unread"  # it may name the reviewer herself, or the head of her group
    elif not asked and (named([name], "reviewer") or column_name(name) == "authorid"):
        return "email" if kind is REVIEWERS else "unread"
    role = asked or _TOPIC_ROLES.get(topic(name) or "", "unread")
    is_of_a_grid = sum(other.endswith("]") for other in header.names) > 1 and name.endswith("]")
    return "unread" if role == "allowed" or (is_of_a_grid and side == REVIEWER) else role


def _beside_pair(name: str, asked: Role | None, header: Header, sheet: Sheet, at: int) -> Role:
    kind = header.positions.kind
    if kind is AUTHORS and column_name(name) in ("isauthor", "author", "authored", "wrote"):
        return "is author"
    if subject := topic(name) or ("author" if _is_contact(name, kind) else ""):
        return _TOPIC_ROLES[subject]
    if kind in BARRING and (asked in _OF_A_PERSON or "mail" in column_name(name)):
        return asked or "email"
    if kind is PINS and (header.order == "assumed" or named([name], "score")):
        return "ignore"  # rows copied from a result have their scores
    if kind is CONFLICTS and (name or header.order == "assumed"):
        return "reason" if is_detail(name) else "reason or yes/no"
    if asked in _OF_A_PERSON:  # it is the reviewer's if each reviewer has just one
        rows = _with_ids(sheet, header, at, REVIEWER)
        is_own = len(rows) == len(dict(rows)) == len({cell for _, cell in rows})
        return asked if is_own and asked in ("name", "email") else "unread"
    if asked == "attribute" and kind is AUTHORS:
        return asked
    is_label = asked == "ignore" or gist(name) in ("title", "abstract")
    if asked == "attribute" or gist(name) == "round":
        # What differs from pair to pair, as "role: advisor" does, describes neither of the two.
        by_side = (_with_ids(sheet, header, at, side) for side in (PAPER, REVIEWER))
        is_label = kind in (ASSIGNMENT, PINS) or any(len(r) == len(dict(r)) for r in by_side)
    return "ignore" if is_label else "unread"


def _with_ids(sheet: Sheet, header: Header, at: int, side: int) -> set[tuple[str, str]]:
    """The first rows' ids of one side, each with its cell in a column."""
    ids = header.positions.texts[side][0]
    rows = (row + [""] * len(header.names) for row in sheet.body(header.skipped))
    return {(row[ids], row[at]) for row in rows}


def _is_contact(name: str, kind: Kind) -> bool:
    return kind in (PAPERS, AUTHORS) and bool(
        re.search(r"\bcontacts?\b|corresponding", spaced(name))
    )


def _is_index(cells: list[str]) -> bool:
    """Whether a column only counts the rows, as one that pandas writes."""
    return any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))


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
