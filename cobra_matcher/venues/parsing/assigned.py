"""Read an assignment from a table: pairs, lists of reviewers, a grid, or HotCRP's actions."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import (
    CellError,
    Content,
    Sheet,
    clean_id,
    decimal_mark,
    parse_number,
    shown,
    unescaped,
)
from cobra_matcher.venues.columns.further import further_roles
from cobra_matcher.venues.columns.header import (
    Header,
    Positions,
    assume_header,
    check_width,
    find_header,
    misfit,
)
from cobra_matcher.venues.columns.headings import column_name
from cobra_matcher.venues.columns.parts import column_part, own_parts
from cobra_matcher.venues.hotcrp_actions import Action, action_of
from cobra_matcher.venues.parsing.files import choice_error
from cobra_matcher.venues.parsing.grid_columns import Grid, find_grid
from cobra_matcher.venues.parsing.grids import read_grid, unknown_way
from cobra_matcher.venues.results import (
    BY_PAPER_COLUMNS,
    BY_REVIEWER_COLUMNS,
    NOTICE_COLUMNS,
    is_of_proof,
)
from cobra_matcher.venues.unread import sheet_part, unread_entries
from cobra_matcher.venues.vocabulary import (
    ASSIGNMENT,
    Context,
    is_handle,
    is_set,
    split_list,
    squeezed,
    topic,
)

Panels = dict[str, list[tuple[str, float | None]]]  # paper → its reviewers, each with any score

_ADDS = ("review", "external")
_ASIDE = ("meta", "hidden", "aside")
_EVERYONE = ("", "#pc", "pc", "all", "any")


def read_assigned(content: Content, context: Context, warnings: list[str]) -> Panels:
    """The panels on the sheet that is named for them, or on the only one that can hold them."""
    sheets = content.sheets()
    chosen = [s for s in sheets if squeezed(s.title).removesuffix("s") == ASSIGNMENT.name]
    if len(sheets) > 1 and not chosen:
        for sheet in sheets:
            with suppress(InputError):
                chosen += [sheet] * bool(not topic(sheet.title) and _panels(sheet, context, []))
    if len(sheets) > 1 and len(chosen) != 1:
        raise choice_error(sheets, content.path, ASSIGNMENT, chosen)
    chosen = chosen or sheets
    warnings += unread_entries([sheet_part(s, context) for s in sheets if s not in chosen])
    return _panels(chosen[0], context, warnings) if chosen else {}


def _panels(sheet: Sheet, context: Context, warnings: list[str]) -> Panels:
    header = find_header(sheet, ASSIGNMENT, context)
    if header is None and (grid := find_grid(sheet, ASSIGNMENT, context)):
        return _from_grid(sheet, grid, context, warnings)
    check_width(sheet, ASSIGNMENT)
    header = header or _unstated_header(sheet, context)
    rows = _Actions(sheet, header, context)
    for line, cells in islice(sheet.rows(), header.skipped, None):
        try:
            rows.add(cells)
        except CellError as problem:
            raise sheet.error(line, problem) from None
    warnings += rows.warnings()
    return {paper: panel for paper, panel in rows.panels.items() if panel}


def _from_grid(sheet: Sheet, grid: Grid, context: Context, warnings: list[str]) -> Panels:
    table, *others = read_grid(sheet, grid, ASSIGNMENT, context)
    parts = [part for one in (table, *others) for part in one.parts]
    warnings += [*table.to_check, *unread_entries(parts)]
    if table.order == "unknown":
        raise unknown_way(table)
    panels: Panels = {}
    for paper, reviewer in table.rows():
        panels.setdefault(paper, []).append((reviewer, None))
    return panels


def _unstated_header(sheet: Sheet, context: Context) -> Header:
    body = sheet.body(0)
    if all(
        len(cells) > 1 and action_of(cells[1]) in (*_ADDS, *_ASIDE, "clear") for cells in body
    ) and any(len(cells) > 2 for cells in body):
        names = ["paper", "action", "reviewer", "round"]
        return Header(0, names, Positions(ASSIGNMENT, ((0,), (2,))), "assumed")
    header = assume_header(sheet, ASSIGNMENT, context)
    body = body[header.skipped :]
    if all(len(cells) > 1 and is_handle(cells[0]) and not is_handle(cells[1]) for cells in body):
        return replace(header, positions=header.positions._replace(texts=((1,), (0,))))
    _refuse_unclear_scores(sheet, body)
    return header


def _refuse_unclear_scores(sheet: Sheet, body: list[list[str]]) -> None:
    """`P1,2,7` may give P1 two reviewers. Our own scores always have a decimal point."""
    triples = [[cell.strip() for cell in cells] for cells in body if len(cells) == 3]
    are_ids = all(third.isdecimal() and third != second for _, second, third in triples)
    has_numbered = any(cells[1].strip().isdecimal() for cells in body if len(cells) > 1)
    if triples and are_ids and has_numbered:
        text = (
            f"{sheet.source} has no header, and in {shown(','.join(triples[0]))} the last number "
            "could be a second reviewer or a score. Add a first line that says which: "
            "paper,reviewer 1,reviewer 2 or paper,reviewer,score."
        )
        raise InputError(Message("reviewer_or_score", text, source=sheet.source))


def list_columns(header: Header) -> dict[str, int]:
    """If a table is by_paper.csv or by_reviewer.csv, the places of the columns that we wrote."""
    places = {column_name(name): at for at, name in enumerate(header.names)}
    for columns in (BY_PAPER_COLUMNS, BY_REVIEWER_COLUMNS):
        if places.keys() >= {*columns}:
            return {name: places[name] for name in (*columns, *NOTICE_COLUMNS) if name in places}
    return {}


class _Actions:
    """Applies rows in their order, since an action may undo an earlier one."""

    def __init__(self, sheet: Sheet, header: Header, context: Context) -> None:
        self._sheet, self._header, names = sheet, header, header.names
        self.panels: Panels = {}
        self._hidden: list[str] = []
        self._is_of_proof = is_of_proof(Path(sheet.source))
        if "change" in map(column_name, names):
            raise InputError(f"{sheet.source} lists changes. Give the assignments.csv beside it.")
        self._ours = list_columns(header)
        roles = further_roles(sheet, header, context)
        roles = {at: role for at, role in roles.items() if at not in self._ours.values()}
        self._parts = own_parts(sheet, header, context)
        for at, role in roles.items():
            if role not in ("action", "assigned", "conflicts") and header.order != "assumed":
                part = column_part(sheet, names[at], at, role, context)
                cells = sheet.sample(header.skipped, at)
                self._parts.append(replace(part, left=cells) if role == "unread" else part)
        self._action = next((at for at in roles if roles[at] == "action"), None)
        self._ticks = [at for at in roles if roles[at] == "assigned"]
        self._conflicts = [at for at in roles if roles[at] == "conflicts"]
        numbers = sheet.sample(header.skipped, header.positions.value)
        self._decimal = decimal_mark(numbers, sheet.delimiter)

    def add(self, cells: list[str]) -> None:
        """Apply one row. Raises CellError."""
        _, texts, value, lists = self._header.positions
        is_unsplit = len(cells) == 1 and " " in cells[0].strip() and not any(self._header.names)
        if len(cells) > len(self._header.names) or is_unsplit:
            raise CellError(misfit(cells, self._header))
        cells = cells + [""] * (len(self._header.names) - len(cells))
        typed = "review" if self._action is None else cells[self._action]
        action = action_of(typed)
        if "conflict" in squeezed(typed) or any(is_set(cells[at]) for at in self._conflicts):
            raise CellError(
                "the row marks a conflict, which an assignment cannot hold. Move it to a file of "
                "paper,reviewer rows, and give that with --conflicts."
            )
        if action == "hidden":
            self._hidden.append(cells[texts[0][0]])
        if action in _ASIDE or any(not is_set(cells[at]) for at in self._ticks):
            return
        if action is None:
            raise CellError(
                f"the action {shown(typed)} is unknown. Write review where the "
                "row assigns a review, and remove the row where it does not."
            )
        score = None if value is None else self._score(cells[value])
        if "titles" in self._ours:
            papers = _listed_papers(cells[self._ours["papers"]], cells[self._ours["titles"]])
        else:
            papers = _ids([cells[at] for at in texts[0]], "paper", lists == 0, lists == 0)
        # Our own files have scores or are a proof's, and their ids may hold any separator.
        may_list = score is None and lists != 0 and not self._is_of_proof
        may_be_blank = self._action is None or action == "clear"  # a blank is an open seat
        reviewers = _ids([cells[at] for at in texts[1]], "reviewer", may_list, may_be_blank)
        for paper in papers:
            self._apply(action, self.panels.setdefault(paper, []), reviewers, score)

    def _apply(
        self,
        action: Action,
        panel: list[tuple[str, float | None]],
        reviewers: list[str],
        score: float | None,
    ) -> None:
        if self._action is not None:
            meant = {name.casefold() for name in reviewers or [""]}
            everyone = action == "clear" and not meant.isdisjoint(_EVERYONE)
            panel[:] = [pair for pair in panel if not everyone and pair[0].casefold() not in meant]
        if action in _ADDS:
            panel += [(reviewer, score) for reviewer in reviewers]

    def _score(self, text: str) -> float | None:
        number = parse_number(text, "score", self._decimal)
        if number is None and text.strip():
            raise CellError(
                f"the score {shown(text)} is not a number. If it is another reviewer, add the "
                "header paper,reviewer 1,reviewer 2. If the pair is not assigned, remove the row."
            )
        return number if number is not None and math.isfinite(number) else None

    def warnings(self) -> list[str]:
        """What the rows left out."""
        source = self._sheet.source
        warnings: list[str] = [*self._sheet.warnings, *unread_entries(self._parts)]
        if self._hidden:
            warnings.append(
                f"{source} hides the reviewers of {count(len(self._hidden), 'paper')}: "
                f"{some(self._hidden)}. Ask a chair with no conflict to download it."
            )
        return warnings


def _listed_papers(cell: str, titles: str) -> list[str]:
    """The papers of a row of by_reviewer.csv. An id that starts a line of its titles is whole."""
    starts = set()
    for line in map(unescaped, titles.splitlines()):
        starts |= {line, *(line[: colon.start()] for colon in re.finditer(": ", line))}
    pieces, papers = cell.split(";"), []
    longest = 1 + max((start.count(";") for start in starts), default=0)
    while pieces:
        runs = (pieces[:size] for size in range(longest, 0, -1))
        whole = next((run for run in runs if unescaped(";".join(run)) in starts), None)
        taken = whole or pieces[:1]
        papers += _ids([";".join(taken)], "paper", may_list=not whole, may_be_blank=True)
        del pieces[: len(taken)]
    return papers


def _ids(cells: list[str], noun: str, may_list: bool, may_be_blank: bool) -> list[str]:
    texts = []
    for cell in cells:
        if not (may_be_blank and cell.strip() in ("", "-")):
            parts = split_list(cell.strip().replace("\n", ";"), lambda _: False) if may_list else []
            texts += parts if len(parts) > 1 or (parts and cell.endswith(";")) else [cell]
    return [clean_id(text, noun, escapes=True) for text in texts]
