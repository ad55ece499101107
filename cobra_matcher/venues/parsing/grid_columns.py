"""Find a grid, and tell its columns apart: the ids down the side, its own cells, and the rest.

A plain grid has its ids in the first column. A form's has a row for each answer: the time, who
answered, a column for each paper, and any other questions. Google heads a paper's column
`Your bids [1. Title]`, and Microsoft `1. Title` or `Your bids.1. Title`. The cells tell more than
the headings do, since in any language the columns of bids share a few words.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import chain
from typing import cast

from cobra_matcher.model.messages import Message
from cobra_matcher.tables import Sheet, as_number, clean_text, shown
from cobra_matcher.venues.columns.header import first_wide_row
from cobra_matcher.venues.columns.headings import is_coded, named
from cobra_matcher.venues.columns.parts import Part, column_part
from cobra_matcher.venues.columns.roles import DATE, Role, asked_role, declared_roles
from cobra_matcher.venues.parsing.totals import says_total
from cobra_matcher.venues.vocabulary import (
    CONFLICTS,
    CONSTRAINTS,
    LIMITS,
    NOUNS,
    PAPER,
    REVIEWER,
    SCORES,
    Context,
    Kind,
    is_handle,
    is_mark,
    is_total,
    lower_is_better,
    says_conflict,
    says_yes,
    sheet_names,
    spaced,
    topic,
)

NUMBERED = (SCORES, CONSTRAINTS, LIMITS)  # the cells of other grids are ticks
_SAMPLED = 200  # rows
_OF_PAIRS = ("score", "constraint", "limit", "action")  # such a column makes rows, and no grid
_SIDE_OF_ROLE = {
    **dict.fromkeys(("title", "abstract", "authors", "demand"), PAPER),
    **dict.fromkeys(("name", "first name", "last name", "email"), REVIEWER),
    **dict.fromkeys(("min_papers", "max_papers"), REVIEWER),
}


@dataclass(frozen=True)
class Grid:
    """Where a grid's parts stand. Every other column is read as one beside a list of ids."""

    row: int  # of the headings
    across: Mapping[int, str]  # the id at the top of each of its own columns
    side: int | None  # of the ids down the side, where the headings show it
    down: int = 0
    is_form: bool = False
    titles: Mapping[str, str] = field(default_factory=dict)  # by paper
    ticked: Collection[int] = ()  # those of its own columns in which a tick is a conflict
    questions: Mapping[int, Part] = field(default_factory=dict)  # by column, where that is settled


class _Headings:
    """The headings of a sheet's columns, and what its first rows have under them."""

    def __init__(self, sheet: Sheet, row: int, kind: Kind, context: Context) -> None:
        self.sheet, self.row, self.kind, self.context = sheet, row, kind, context
        self.headings = [clean_text(heading) for heading in sheet.top[row][1]]
        self.body = sheet.body(row + 1)[:_SAMPLED]
        self.declared = declared_roles(sheet, sheet.top[row][1], context) if context.columns else {}
        self.is_value: Callable[[str], bool] = cache(self._is_value)

    def _is_value(self, cell: str) -> bool:
        return (self.kind in NUMBERED and self.context.is_value(cell, self.kind)) or is_mark(cell)

    def filled(self, at: int) -> list[str]:
        return [cell for cells in self.body if at < len(cells) and (cell := cells[at].strip())]

    def mostly(self, at: int, test: Callable[[str], object]) -> bool:
        """Whether a column has cells, and at least half of them pass the test."""
        cells = self.filled(at)
        return bool(cells) and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)

    def shared_words(self, among: Collection[int]) -> set[str]:
        """The texts that recur in other rows and other columns, as bids do and remarks do not."""
        in_columns = Counter(cell for at in among for cell in set(self.filled(at)))
        rows = ({cells[at].strip() for at in among if at < len(cells)} for cells in self.body)
        in_rows = Counter(cell for row in rows for cell in row)
        return {cell for cell, times in in_columns.items() if min(times, in_rows[cell]) > 1}

    def role(self, at: int, side: int | None) -> str | None:
        """A role that the heading plainly gives, so that the column is none of the grid's own."""
        heading = self.headings[at]
        if at in self.declared:
            return None if self.declared[at] == "score" else self.declared[at]
        if says_conflict(heading) or spaced(heading) in ("authors", "comments", "notes"):
            return {"conflict": "conflicts", "author": "authors"}.get(
                topic(heading) or "", "unread"
            )
        asked = (asked_role(heading, self.filled(at), s) for s in (0, 1) if side in (s, None))
        return next((role for role in asked if role and role != "topics"), None)


def find_grid(sheet: Sheet, kind: Kind, context: Context) -> Grid | None:
    """The plain grid that the sheet is, if it is one."""
    row = first_wide_row(sheet)
    if kind.sides != (PAPER, REVIEWER) or row is None:
        return None
    columns = _Headings(sheet, row, kind, context)
    top, declared = columns.headings, columns.declared
    down = next((at for at in declared if declared[at] in NOUNS), 0)
    side = NOUNS.index(declared[down]) if declared.get(down) in NOUNS else _corner_side(top[0])
    has_corner = side is not None or not top[0]
    others = _other_columns(columns, down, side)
    if side is None:
        side = next(
            (_SIDE_OF_ROLE[role] for role in others.values() if role in _SIDE_OF_ROLE), None
        )
    across = {at: top[at] for at in range(len(top)) if at != down and at not in others}
    ids = list(across.values())
    guessed = [top[at] for at in across if at not in declared and not says_total(top[at])]
    if kind is SCORES and side == REVIEWER and len(ids) > 1:  # a title may speak of anything
        guessed = [name for name in guessed if len(spaced(name).split()) < 3]
    if not ids or _has_header_words(guessed) or _makes_rows(columns, others, side):
        return None
    if not has_corner and not all(top):
        return None
    if len(ids) <= 2 and len({*columns.filled(down)}) < len(columns.filled(down)):
        return None  # an id repeats down the side, as in rows of pairs
    filled = [cell for at in list(across)[:_SAMPLED] for cell in columns.filled(at)]
    mostly_fit = sum(map(columns.is_value, filled)) > 0.6 * len(filled)
    if has_corner:
        are_known = any(all(context.knows(s, name) for name in ids) for s in (PAPER, REVIEWER))
        has_bids = kind is SCORES and len(ids) > 1 and len(set(filled)) <= 6  # in unknown words
        is_grid = mostly_fit or are_known or has_bids or not filled
    else:
        could_be_data = len(ids) < 2 or columns.is_value(ids[-1]) or context.knows(PAPER, top[0])
        # An assignment is read with no venue at hand, so only its corner can tell.
        is_grid = mostly_fit and not could_be_data and not kind.optional
    if not is_grid:
        return None
    grid = Grid(row, {at: sheet.top[row][1][at] for at in across}, side, down)
    is_titled = side == REVIEWER and all(_LABEL.fullmatch(i) or is_total(i) for i in ids)
    return _with_titles(replace(grid, across=across)) if is_titled else grid


def _other_columns(columns: _Headings, down: int, side: int | None) -> dict[int, str]:
    """The columns of a plain grid that are none of its own, each with any role that is plain."""
    others, texts = {}, []
    for at, heading in enumerate(columns.headings):
        is_known = any(columns.context.knows(s, heading) for s in (PAPER, REVIEWER))
        if at == down or columns.declared.get(at) == "score":
            continue
        if at not in columns.declared and (is_coded(heading) or is_known or is_total(heading)):
            continue
        if role := columns.role(at, side) if heading or at in columns.declared else "unread":
            others[at] = role
        elif columns.filled(at) and not columns.mostly(at, columns.is_value):
            texts.append(at)
    own = {*range(len(columns.headings))} - {down, *others}
    if texts and len(texts) < len(own):
        shared = columns.shared_words(own)
        others |= {at: "unread" for at in texts if not columns.mostly(at, shared.__contains__)}
    return others


def _has_header_words(names: list[str]) -> bool:
    """Whether some name is that of a column. Among many, one may well be a Ms Block."""
    few = [n for n in names if len(names) < 5 and not is_handle(n) and not _LABEL.fullmatch(n)]
    if any(topic(name) or lower_is_better(name) for name in few):
        return True
    return any(named(names, column) for column in (*NOUNS, "author", *_OF_PAIRS))


def _makes_rows(columns: _Headings, others: Collection[int], side: int | None) -> bool:
    """Whether some column shows that each row is about one pair, or lists those of one id."""
    headings = [columns.headings[at] for at in others if at not in columns.declared]
    headings = [name for name in headings if spaced(name) not in ("title", "paper title", "name")]
    if side == REVIEWER:
        headings = [name for name in headings if not named([name], "reviewer")]
    if columns.kind is not SCORES:
        return _has_header_words(headings) or any(
            r in NOUNS for r in map(columns.declared.get, others)
        )
    return any(named(headings, column) for column in (*NOUNS, "score"))


def _corner_side(corner: str) -> int | None:
    """The side that a corner such as `paper` or `reviewer \\ paper` says runs down the grid."""
    first = re.split(r"[\\/|×]| x | by ", corner)[:1]
    sides = [side for side, column in enumerate(NOUNS) if named(first, column)]
    return sides[0] if len(sides) == 1 else None


# A form's grid

_NUMBER = r"(?i:(?:paper|submission|proposal) )?#?([A-Za-z]{0,4}[-_]?\d+[a-z]?)"
_LABEL = re.compile(rf"{_NUMBER}(?:[.:)] ?(?!\d+\b)|[.:)] | [-–—] )(.+)")
_LOOSE_LABEL = re.compile(rf"{_NUMBER}[.:)]? (?:[-–—] )?(.+)")
_BRACKETED = re.compile(r"(.*?) ?\[(.+)\]")
_JOINED = re.compile(r"(\D.*?)(?:\.(?=\S)| - )(.+)")
_ASKS_FOR_BIDS = re.compile(r"\b(bid|prefer|review)")
_QUESTION = re.compile(r"[?:\uff1f]$|\b(I|[Yy]our?)\b|^(Other|Further|Any|Additional)\b")


def find_form(sheet: Sheet, kind: Kind, context: Context) -> Grid | None:
    """The grid of bids, or of conflicts, among a form's answers, if the sheet has one."""
    row = first_wide_row(sheet)
    if kind not in (SCORES, CONFLICTS) or row is None:
        return None
    columns = _Headings(sheet, row, kind, context)
    top = columns.headings
    stamps = [at for at in range(min(4, len(top))) if columns.mostly(at, DATE.fullmatch)]
    is_data = any(map(DATE.fullmatch, top[:4])) or (len(top) == 3 and columns.is_value(top[2]))
    if is_data or not (stamps or any(h[-1:] == "]" for h in top)):
        return None
    questions = _questions(columns)
    if questions and not columns.body:
        raise sheet.error(sheet.top[row][0], "the form has no answers. Save it once it has some.")
    asked = {at for labels in questions.values() for at in labels}
    # Microsoft numbers each answer, before the times at which it was begun and sent.
    is_counted = stamps[:2] == [1, 2] and 0 not in columns.declared
    serial = {0: column_part(sheet, top[0], 0, "ignore", context)} if is_counted else {}
    is_blank = is_counted and len(top) > 5 and not columns.filled(5) and not is_coded(top[5])
    if is_blank and 5 not in {*asked, *columns.declared}:  # the time of an answer's last change
        serial[5] = column_part(sheet, top[5], 5, "ignore", context)
    free = sorted({*range(len(top))} - {*asked, *stamps, *serial})
    down = _person_column(columns, free)
    if down is None or (len(asked) < 2 and _holds_pairs(columns, [*stamps, *free], down)):
        return None
    grid = Grid(row, {}, REVIEWER, down, is_form=True, questions=serial)
    if questions:
        grid = _with_questions(grid, columns, questions)
    elif kind is SCORES and stamps and stamps[0] < down:
        own = _unmarked_bids(columns, [at for at in free if at > down])
        is_grid = len(own) > 1 or any(_LABEL.fullmatch(top[at]) for at in own)
        grid = replace(grid, across={at: top[at] for at in own if is_grid})
    labels = Counter(label for at, label in grid.across.items() if at not in grid.ticked)
    for label in (label for label, times in labels.items() if times > 1):
        text = f"two columns hold bids on {shown(label)}. Put each paper's number before its title."
        raise sheet.error(sheet.top[row][0], Message("rival_columns", text, column="score"))
    if not grid.across:
        return None
    grid = _with_titles(grid)
    totals = {at: top[at] for at in free if is_total(top[at]) and at not in columns.declared}
    return replace(grid, across={**grid.across, **totals})


def _questions(columns: _Headings) -> dict[str, dict[int, str]]:
    """The questions that have a column for each of several items, and each column's item."""
    for pattern in (_BRACKETED, _JOINED):
        questions: dict[str, dict[int, str]] = {}
        for at, heading in enumerate(columns.headings):
            found = pattern.fullmatch(heading)
            if not found or columns.declared.get(at, "score") != "score":
                continue
            question, item = found.groups()
            if pattern is _BRACKETED or _LABEL.fullmatch(item) or _asks_for_bids(question):
                questions.setdefault(question, {})[at] = item.strip()
        # Brackets on one heading alone may hold a hint, as in "Load [1 to 5]".
        questions = {
            question: items
            for question, items in questions.items()
            if len(items) > 1 or _are_numbered(items) or spaced(question).endswith("bids")
        }
        if questions:
            break
    return questions


def _asks_for_bids(question: str) -> bool:
    return bool(_ASKS_FOR_BIDS.search(spaced(question)))


def _are_numbered(items: Mapping[int, str]) -> bool:
    return 2 * sum(bool(_LABEL.fullmatch(item)) for item in items.values()) > len(items)


def _person_column(columns: _Headings, free: Sequence[int]) -> int | None:
    """The column that says who answered: an address, or else a name."""

    def tells_apart(at: int) -> bool:
        is_text = not columns.mostly(at, columns.is_value)
        return is_text and 2 * len(set(columns.filled(at))) >= len(columns.body)

    declared, top = columns.declared, columns.headings
    possible = [at for at in free if declared.get(at, "email") in ("email", "name")]
    possible = [at for at in possible if columns.filled(at)[:1] not in ([], ["anonymous"])]
    found = chain(
        (at for at in free if declared.get(at) == "reviewer"),
        (at for at in possible if columns.mostly(at, is_handle) and not topic(top[at])),
        (
            at
            for at in possible
            if named([top[at]], "reviewer") or columns.role(at, REVIEWER) == "name"
        ),
        filter(tells_apart, possible[:3]),
    )
    return next(found, None)


def _holds_pairs(columns: _Headings, free: Sequence[int], down: int) -> bool:
    """Whether each answer is about one paper, so that a column names it or people recur."""
    headings = [str(columns.declared.get(at, columns.headings[at])) for at in free]
    people = columns.filled(down)
    return bool(named(headings, "paper")) or 2 * len(set(people)) < len(people)


def _with_questions(grid: Grid, columns: _Headings, asked: Mapping[str, Mapping[int, str]]) -> Grid:
    """Take the question that asks for bids, its further pages, and any that ticks conflicts."""
    file, context = sheet_names(columns.sheet)[-1], columns.context
    names = {q: (q or "grid", f"{file}:{q or 'grid'}") for q in asked}
    declared = {q: context.role_of(names[q]) for q in asked}
    cells = {q: {cell for at in asked[q] for cell in columns.filled(at)} for q in asked}

    def ticks_conflicts(question: str) -> bool:
        """A question on bids may speak of conflicts too, but then has both kinds of answer."""
        answers = cells[question]
        has_both = any(map(says_yes, answers)) and any(map(says_conflict, answers))
        is_named = topic(question) == "conflict" and not re.search(r"\bbid", spaced(question))
        return is_named and all(map(is_mark, answers)) and not has_both

    def merit(question: str) -> tuple[bool, bool, bool, int]:
        items = asked[question]
        return (
            declared[question] == "score",
            _asks_for_bids(question),
            _are_numbered(items),
            len(items),
        )

    roles = {q: declared[q] or ("conflicts" if ticks_conflicts(q) else "") for q in asked}
    if columns.kind is CONFLICTS and "conflicts" not in roles.values():
        return grid
    rivals = [q for q in asked if roles[q] in ("", "score") and columns.kind is SCORES]
    rivals.sort(key=merit, reverse=True)
    across: dict[int, str] = {}
    for question in rivals:
        items, first = asked[question], rivals[0]
        is_alike = _are_numbered(items) == _are_numbered(asked[first]) and (
            _are_numbered(items) or spaced(question).split()[:2] == spaced(first).split()[:2]
        )
        if not across or (is_alike and {*items.values()}.isdisjoint(across.values())):
            roles[question] = "score"
        if roles[question] == "score":
            across |= items
    ticked = {at: item for q in asked if roles[q] == "conflicts" for at, item in asked[q].items()}
    parts = dict(grid.questions)
    for question, role in roles.items():
        part = Part("column", columns.sheet.source, names[question], is_beside_grid=True)
        if role in ("score", "conflicts", "ignore"):
            part = replace(part, role=cast(Role, role), is_guess=not declared[question])
        else:
            part = replace(part, left=sorted(cells[question]))
        parts |= dict.fromkeys(asked[question], part)
    return replace(grid, across=across | ticked, ticked=ticked.keys(), questions=parts)


def _unmarked_bids(columns: _Headings, free: Sequence[int]) -> list[int]:
    """The papers' columns, where only the titles head them. They stand side by side."""
    top = columns.headings
    declared = [at for at in free if columns.declared.get(at) == "score"]
    free = [at for at in free if top[at] and columns.role(at, REVIEWER) is None]
    if len(numbered := [at for at in free if _LABEL.fullmatch(top[at])]) > 1:
        free = [at for at in free if numbered[0] <= at <= numbered[-1]]
        return sorted({*free, *declared})
    shared = columns.shared_words(free)
    fitting = [
        at for at in free if columns.mostly(at, lambda c: columns.is_value(c) or c in shared)
    ]

    def is_question(at: int) -> bool:
        """A title may ask a question too, but few of those get only yes, no or numbers."""
        is_plain = all(is_mark(c) or as_number(c) is not None for c in columns.filled(at))
        return is_plain and bool(_QUESTION.search(top[at]))

    sure = [at for at in fitting if not is_question(at)]
    worded = [at for at in sure if not columns.mostly(at, lambda c: as_number(c) is not None)]
    sure = worded if 2 * len(worded) >= len(sure) else sure
    own = {at for at in free if sure and sure[0] <= at <= sure[-1]}
    # Nobody may have bid on the first paper, or on the last.
    unbid = {at for at in free if not columns.filled(at) and not is_question(at)}
    unbid = {at for at in unbid if len(spaced(top[at]).split()) > 2 or is_coded(top[at])}
    while beside := {at for at in unbid - own if own & {at - 1, at + 1}}:
        own |= beside
    return sorted(own.union(declared))


def _with_titles(grid: Grid) -> Grid:
    """A label such as `7. Title` gives the paper 7 and its title. Any other is the id itself."""
    labels = set(grid.across.values())
    pattern = _LOOSE_LABEL if all(map(_LOOSE_LABEL.fullmatch, labels)) else _LABEL
    found = {label: (match[1], match[2]) for label in labels if (match := pattern.fullmatch(label))}
    titles = dict(found.values())
    if len(titles) < len(found) or 2 * len(found) <= len(labels):
        return grid
    across = {at: found[label][0] if label in found else label for at, label in grid.across.items()}
    return replace(grid, across=across, titles=titles)
