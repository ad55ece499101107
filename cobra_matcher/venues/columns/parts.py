"""The record of what became of each column, line, sheet and file, from which `unread` works."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, cast

from cobra_matcher.tables import (
    Column,
    Sheet,
    clean_text,
)
from cobra_matcher.venues.columns.header import Header, holds_titles
from cobra_matcher.venues.columns.headings import is_ruling
from cobra_matcher.venues.columns.roles import OWN_ROLES, Role
from cobra_matcher.venues.vocabulary import (
    BARRING,
    Context,
    column_names,
    is_blank,
    name_key,
)


@dataclass(frozen=True, eq=False)
class Part:
    """A piece of the input, and what became of it. Every piece with content has one."""

    what: Literal["column", "line", "sheet", "file", "grid"]
    source: str
    names: tuple[str, ...] = ()  # by which `columns` can name it, the plainest first
    role: Role = "unread"
    is_guess: bool = False
    left: Sequence[str] = ()  # the cells that nothing read
    side: int | None = None  # of the one id in each of a column's rows
    # Where a guess says that a column bars nobody: by side, each row's id and its cell.
    rows: Mapping[int, tuple[Column, Column]] = field(default_factory=dict)
    is_free_text: bool = False  # then even a bare number in `rows` may be a paper
    at: int = 0  # a column's position
    is_beside_grid: bool = False
    is_table: bool = False  # of a file, which could then be read in a role
    takes: tuple[Role, ...] = ()  # the only roles that its reader has for it, if those are few

    @property
    def has_content(self) -> bool:
        """Whether anything is left unread."""
        return not all(map(is_blank, self.left))


def title_parts(sheet: Sheet, titles: int, context: Context) -> list[Part]:
    """The lines above a header. One could be a remark, or a row that lost cells."""
    parts = []
    for _, cells in sheet.top[:titles]:
        if not is_ruling(cells[0]):
            names = (clean_text(",".join(cells)),)
            role: Role = "ignore" if context.role_of(names) == "ignore" else "unread"
            parts.append(Part("line", sheet.source, names, role, left=names))
    return parts


def column_part(sheet: Sheet, heading: str, at: int, role: Role, context: Context) -> Part:
    """A column's role. It is a guess unless the user gave it, or the heading is its very name."""
    key = name_key(heading)
    is_plain = key == name_key(role) or OWN_ROLES.get(key) == role
    is_guess = not is_plain and not context.declared(sheet, heading, at)
    return Part("column", sheet.source, column_names(sheet, heading, at), role, is_guess, at=at)


def own_parts(sheet: Sheet, header: Header, context: Context) -> list[Part]:
    """The lines above the header, and the kind's own columns."""
    kind, texts, value, lists = header.positions
    if header.order == "assumed":
        return title_parts(sheet, header.skipped, context)
    places = zip(kind.columns, (*texts, () if value is None else (value,)), strict=False)
    roles = {at: OWN_ROLES[column] for column, group in places for at in group}
    if lists is not None and kind in BARRING:
        roles |= dict.fromkeys(texts[lists], cast(Role, kind.name))
    if holds_titles(sheet, header, context):
        roles = dict.fromkeys(roles, "title")
    own = [column_part(sheet, header.names[at], at, roles[at], context) for at in sorted(roles)]
    return [*title_parts(sheet, header.skipped - 1, context), *own]
