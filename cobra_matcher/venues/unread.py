"""What nothing read: each such column, line, sheet or file is an `unread` entry of `to_check`.

Readers say what became of each `Part` of the input, so no word decides whether one is listed. An
entry quotes the cell that most plainly names a paper or a person, and gives the flag that settles
it. A column that is only guessed to bar nobody is listed too, if it ties a reviewer to a paper, or
to an author of one, that she may still get.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import chain, islice, pairwise
from pathlib import Path

from cobra_matcher.model.arrays import contains, ints
from cobra_matcher.model.errors import InputError, some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import Sheet, as_number, clean_text, open_file, shown
from cobra_matcher.venues.columns.headings import is_coded
from cobra_matcher.venues.columns.parts import Part
from cobra_matcher.venues.columns.roles import columns_flag
from cobra_matcher.venues.identity import Directory
from cobra_matcher.venues.mentions import Mention, Mentions, phrase
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.results import is_of_proof
from cobra_matcher.venues.scored import SCORED_FILE
from cobra_matcher.venues.vocabulary import (
    AUTHORS,
    CONTACTS,
    NAMES,
    PAPER,
    PAPERS,
    REVIEWER,
    REVIEWERS,
    SCORES,
    TITLES,
    Context,
    file_names,
    is_blank,
    is_handle,
    name_key,
    sheet_names,
    topic,
)

_SCANNED = 20_000  # cells of a part that are searched for names

_BARE_NUMBER = re.compile(r"(?<![\w.:/-])\d+(?![\w:/-]|\.\d)")  # not that of COVID-19 or Web 2.0
_LAST_NAME = re.compile(r"\b[a-z]+ (?:\w\. )?(\w+) *(?:[;,.)]|$)")  # as in "graphs, not Lee"
_COUNTS = ("min_papers", "max_papers", "demand")

MayGet = Callable[[str, str], bool]  # of a paper, or its author, and a reviewer


def _spellings(tables: Sequence[Table]) -> Iterator[tuple[int, str, str]]:
    """For `Mentions`: the papers and the people, the authors who do not review included."""
    for table in tables:
        for side in (PAPER, REVIEWER) if table.kind in (SCORES, PAPERS, REVIEWERS) else ():
            yield from ((side, name, name) for name in table.ids(side))
        if table.kind in (TITLES, NAMES, CONTACTS):
            side = PAPER if table.kind is TITLES else REVIEWER
            yield from ((side, key, text) for key, text in table.rows())
        elif table.kind is AUTHORS:
            names = (name for cell in table.ids(REVIEWER) for name in _authors_in(cell))
            yield from ((REVIEWER, name, name) for name in names)


def _authors_in(cell: str) -> list[str]:
    return [name.strip() for name in re.split("[;,<(]", cell)]


def _open_pairs(venue: Venue, tables: Sequence[Table]) -> MayGet:
    """Tells whether a venue has a paper and a reviewer, and nothing keeps them apart."""

    @cache
    def known() -> list[tuple[Directory, dict[str | None, int]]]:
        sides = (venue.papers, venue.titles), (venue.reviewers, venue.names)
        return [
            (Directory(ids, labels.items()), {name: at for at, name in enumerate(ids)})
            for ids, labels in sides
        ]

    @cache
    def papers_by_author() -> dict[str, list[str]]:
        papers: dict[str, list[str]] = {}
        for paper, cell in (row for t in tables if t.kind is AUTHORS for row in t.rows()):
            for name in _authors_in(cell):
                papers.setdefault(name, []).append(paper)
        return papers

    def may_get(paper: str, reviewer: str) -> bool:
        return any(is_open(own, reviewer) for own in (paper, *papers_by_author().get(paper, ())))

    def is_open(*pair: str) -> bool:
        sides = zip(known(), pair, strict=True)
        found = [positions.get(ids.find(text.strip())) for (ids, positions), text in sides]
        if None in found:
            return False
        key = venue.keys(ints(found[:1]), ints(found[1:]))
        return not (contains(venue.conflicts, key) | contains(venue.authored, key))[0]

    return may_get


# The entries


def distinct_parts(parts: Iterable[Part]) -> list[Part]:
    """Each part once. A sheet may be read as several tables, and any of them may read a column."""
    parts = list(parts)
    grids = {part.source for part in parts if part.what == "grid"}
    # A grid's reader has a part for each of its columns that holds no cells of the grid.
    beside = {part.names for part in parts if part.is_beside_grid}
    found: dict[object, Part] = {}
    for part in sorted(parts, key=lambda part: part.role == "unread"):
        is_cell = part.what == "column" and part.source in grids and part.names not in beside
        if part.what != "grid" and not (is_cell and part.role == "unread"):
            found.setdefault((part.source, part.names), part)
    kept = set(found.values())
    return [part for part in dict.fromkeys(parts) if part in kept]


def unread_entries(
    parts: Iterable[Part],
    mentions: Mentions | None = None,
    may_get: MayGet | None = None,
    reviewers: int = 0,
) -> list[Message]:
    """An entry for each part that has something unread. Those that name somebody come first."""
    parts, mentions = distinct_parts(parts), mentions or Mentions()
    # A flag for one column must not reach another of the same name.
    answering = Counter(key for part in parts for key in set(map(name_key, part.names)))
    taken = {(part.source, part.role) for part in parts}
    entries = []
    for part in parts:
        cells, is_doubted = part.left, part.role == "ignore" or not part.has_content
        if is_doubted and may_get:
            cells = _tying_lines(part.left, mentions, may_get) if part.is_guess else []
            for side in part.rows:
                cells += _tying_cells(part, side, mentions, may_get, reviewers)
        elif is_doubted:
            continue
        if cells := [cell for cell in cells[:_SCANNED] if not is_blank(cell)]:
            name = next((n for n in part.names if answering[name_key(n)] == 1), part.names[-1])
            name = part.names[0] if part.what == "file" else name
            likely = [role for role in _likely_roles(part) if (part.source, role) not in taken]
            entries.append(_entry(part, name, cells, mentions, is_doubted, likely))
    return sorted(entries, key=lambda entry: not entry.fields["names_somebody"])


def _tying_cells(
    part: Part, side: int, mentions: Mentions, may_get: MayGet, reviewers: int
) -> list[str]:
    """The cells that tie their row's id of this side to someone or something that it may get."""
    ids, cells = part.rows[side]
    # Where most reviewers have a number, as in "Track 2", it is no paper's.
    is_numbered = 2 * int(cells.where(_BARE_NUMBER.search).sum()) > max(len(cells.codes), reviewers)

    def counts(mention: Mention, cell: str) -> bool:
        if mention.side == PAPER and (side == PAPER or part.role in _COUNTS):
            return False
        if mention.is_sure:  # but a short title may well be somebody's topic
            is_short_title = len(mention.words) < 3 and all(map(str.isalpha, mention.words))
            return mention.side == REVIEWER or not is_short_title
        if mention.side == REVIEWER:
            names = map(phrase, _LAST_NAME.findall(cell)) if part.is_free_text else ()
            is_name = mention.words in names or part.role in _COUNTS or topic(cell) == "conflict"
            return is_name and mention.words[0].isalpha()
        if mention.words[0] not in _BARE_NUMBER.findall(cell):
            return False
        is_item = part.role == "topics" and mention.words[0] in re.split(
            r"\s*[;,]\s*", cell.strip()
        )
        signs = (part.is_free_text, is_item, not is_numbered)  # each alone is too common
        return sum(signs) > 1 or topic(cell) == "conflict"

    texts = cells.texts[:_SCANNED]
    if part.role == "name":  # it names the row's own reviewer
        texts = list(filter(is_coded, texts))
    elif part.role == "email":
        texts = [cell for cell in texts if " " in cell and not cell.endswith(">")]
    elif part.role in _COUNTS:
        texts = [cell for cell in texts if as_number(cell) is None]
    found = {cell: {m.id for m in mentions.within(cell) if counts(m, cell)} for cell in texts}
    if not any(found.values()):
        return []
    return [
        cell
        for own, cell in zip(ids, cells, strict=True)
        for other in found.get(cell, ())
        if (may_get(other, own) if side == REVIEWER else may_get(own, other))
    ]


def _tying_lines(lines: Sequence[str], mentions: Mentions, may_get: MayGet) -> list[str]:
    """The lines that name a reviewer, and a paper that she may get, there or just above."""
    tying: list[str] = []
    above: list[str] = []
    for line in lines[:_SCANNED]:
        found = mentions.within(line)
        papers = [m.id for m in found if m.side == PAPER] + above
        people = [m.id for m in found if m.side == REVIEWER and m.is_sure]
        if any(may_get(paper, who) for paper in papers for who in people):
            tying.append(line)
        above = [m.id for m in found if m.side == PAPER and m.is_sure]
    return tying


def _entry(
    part: Part,
    name: str,
    cells: Sequence[str],
    mentions: Mentions,
    is_doubted: bool,
    likely: list[str],
) -> Message:
    def weight(cell: str) -> int:
        """3 if the cell surely names a paper or a person, 2 if it may, and 1 for a stranger."""
        found = (2 + mention.is_sure for mention in mentions.within(cell))
        return max(found, default=part.what == "column" and _looks_like_person(cell))

    cell = max(cells, key=weight)
    # Beside a pair, a number that happens to be an id says nothing.
    is_number = part.side is None and part.what == "column" and as_number(cell) is not None
    names_somebody = weight(cell) > 0 and not is_number
    what = {
        "column": f"The column {shown(part.names[0])} of {part.source}",
        "line": f"A line above the header of {part.source}",
    }.get(part.what, part.source)
    quoted = _quoted(cell, mentions)
    if is_doubted:
        fate = f"was taken as {'a note' if part.what == 'file' else part.role}, but holds {quoted}."
    else:
        fate = f"was not read. It holds {quoted}."
    if part.role in _COUNTS and is_doubted:
        remedy = f"{_KEEP_CONFLICTS} Then leave only the number there."
    elif is_doubted and part.what == "column" and part.side is None:
        # As conflicts, the column would only mark its own rows.
        remedy = f"{_KEEP_CONFLICTS} Then give {columns_flag((name, 'ignore'))} once that is done."
    elif part.role != "unread" and not is_doubted:
        fate, remedy = (
            f"has the role {part.role}, but {quoted} there was not read.",
            _cell_remedy(part),
        )
        if part.role in _COUNTS and names_somebody:
            remedy = f"{_KEEP_CONFLICTS} {remedy}"
    else:
        remedy = _remedy(part, name, names_somebody or topic(part.names[0]) is not None, likely)
        if is_doubted and part.role in ("title", "abstract", "topics", "attribute", "email"):
            remedy += f" To keep it as it is, write {part.role}."
    fields = {"source": part.source, "name": name, "cell": cell, "names_somebody": names_somebody}
    return Message("unread", f"{what} {fate} {remedy}", **fields)


def _looks_like_person(cell: str) -> bool:
    words = cell.split()
    return is_handle(cell) or any(a.istitle() and b.istitle() for a, b in pairwise(words[:40]))


def _quoted(cell: str, mentions: Mentions) -> str:
    """The cell, or the first sentence of a long one that names somebody."""
    cell = clean_text(cell)
    if len(cell) > _QUOTED:
        starts = range(0, len(cell), _QUOTED // 2)
        pieces = [cell[start : start + _QUOTED] for start in starts]
        at = max(range(len(pieces)), key=lambda i: max(mentions.within(pieces[i]), default=())[:1])
        cell = "…" * (at > 0) + pieces[at] + "…" * (starts[at] + _QUOTED < len(cell))
    return repr(cell)


def _cell_remedy(part: Part) -> str:
    """The remedy for single cells of a column that has a role."""
    if part.role in _COUNTS:
        return "The default holds in its row. Write a number there, or leave the cell blank."
    if part.role == "allowed":
        return "Its pair counts as a conflict, to be safe. Write yes or no there."
    if part.what != "column":
        return "Write the ids of its paper and its reviewer, or remove it if it means neither."
    whom = "reviewers" if part.side == PAPER else "papers"
    return f"Write the {whom} that it means in its place, or leave it blank if there are none."


def _remedy(part: Part, name: str, may_bar: bool, likely: list[str]) -> str:
    """No flag that could lose a conflict is offered ready to paste."""

    def flag(role: str) -> str:
        return columns_flag((name, role))

    if part.takes:
        return f"Give {flag('ignore')}, or one of the roles {', '.join(part.takes)}."
    if part.what == "line" or (part.what == "file" and not part.is_table):
        removal = "remove the line" if part.what == "line" else "move it out of the folder"
        if may_bar:
            return f"{_KEEP_CONFLICTS} Then {removal}, or give {flag('ignore')} once that is done."
        return f"Give {flag('ignore')} if it states no conflict, or {removal}."
    others = _OTHER_ROLES[part.side] if part.what == "column" else "score, paper and reviewer"
    barring = ["conflicts", "authors"][:: -1 if topic(part.names[0]) == "author" else 1]
    is_own = "name" in likely and part.at <= 2  # a form starts by asking who answers
    roles = likely + barring if is_own else barring * may_bar + likely
    offers = [f"{flag(role)} if {_MEANINGS[role]}" for role in roles]
    if may_bar:
        rest = f"Write ignore as the role only if it states no conflict. Other roles: {others}."
    else:
        offers.append(f"{flag('ignore')} if it does not affect who reviews what")
        rest = f"Other roles include conflicts, authors, {others}."
    return f"Give {', or '.join(offers)}. {rest}"


def _likely_roles(part: Part) -> list[str]:
    """The role that the cells beside reviewers suggest, if any."""
    cells = [cell.strip() for cell in part.left]
    if part.side != REVIEWER or part.role != "unread" or not cells:
        return []
    if all(len(re.findall(r"\d+", cell)) == 1 and len(cell) < 16 for cell in filter(None, cells)):
        return ["max_papers"] * any(map(str.isdecimal, cells))
    is_name = [1 < len(phrase(cell)) <= 5 and not re.search(r"[\d@;!?]", cell) for cell in cells]
    return ["name"] * all(is_name)


_MEANINGS = {
    "conflicts": "it holds conflicts",
    "authors": "it says who wrote what",
    "name": "it holds each reviewer's own name",
    "max_papers": "it holds the most papers that each takes",
}
_KEEP_CONFLICTS = (
    "Put any conflict that it states in a file of paper,reviewer rows, and give that with "
    "--conflicts."
)
_QUOTED = 120  # characters of a cell
_OTHER_ROLES = {
    PAPER: "title, abstract, topics, demand and attribute",
    REVIEWER: "name, email, topics, max_papers and attribute",
    None: "name and email",
}


def with_unread(
    build: Callable[[], Venue], tables: Sequence[Table], parts: Sequence[Part], context: Context
) -> Venue:
    """The venue that is built, with its entries. An error gets them too, as one may be its cause.

    An entry that the folder has stored goes once its flag is given.
    """
    # Until a column of names has its role, nothing else shows that a text names a reviewer.
    names = (cell for part in parts if "name" in _likely_roles(part) for cell in part.left)
    mentions = Mentions(chain(_spellings(tables), ((REVIEWER, name, name) for name in names)))
    try:
        venue = build()
    except InputError as error:
        found = (entry for table in tables for entry in table.to_check)
        error.to_check = (*unread_entries(parts, mentions), *found)
        raise
    entries = unread_entries(parts, mentions, _open_pairs(venue, tables), len(venue.reviewers))
    ignored = [name for name, role in context.columns.items() if role == "ignore"]
    flags = [f"{columns_flag((name, 'ignore'))} ".casefold() for name in ignored]
    entries += [e for e in venue.to_check if not any(flag in e.casefold() for flag in flags)]
    return replace(venue, to_check=tuple(entries))


def idle_roles(columns: Collection[str], names: Iterable[str]) -> list[str]:
    """A warning of what `columns` names, but is none of these names of the input's parts."""
    present = set(map(name_key, names)) if columns else set()
    idle = [name for name in columns if name_key(name) not in present]
    text = (
        f"--columns names {some(list(map(shown, idle)))}, but no column, sheet or file of the "
        "venue has that name. Write the whole header."
    )
    return [Message("idle_role", text, names=idle)] if idle else []


# The parts that no reader has opened

# What cobra-matcher itself leaves in a folder, or reads for another job than matching.
_OURS = re.compile(
    r"(assignments(-.*)?|changes|shortfall|(upload|removals)(-full)?)\.(csv|xml)"
    r"|(cobra-)?by_(paper|reviewer)(-\d+)?\.csv"
    r"|(assignments|alternates|summary|audit|compare|experiment|after|platform)\.json"
    r"|(cobra-)?report\.html|publications\..*|archives|proof|thumbs\.db|desktop\.ini|__macosx"
)
_OUR_FOLDERS = ("summary.json", "audit.json", "compare.json", "experiment.json", "venue.json")
_CREDITS = re.compile(r"licen[cs]e(\.(md|txt|rst))?")
_README = re.compile(r"source\.md|readme(\.(md|txt|rst))?")
_SUBMISSION = re.compile(r"(.*(paper|submission|proposal)[-_ ]?|p)?\d+\.pdf")


def sheet_part(sheet: Sheet, context: Context) -> Part:
    """A sheet of a workbook, or a whole file, that no reader took."""
    names = sheet_names(sheet)
    if context.role_of(names) == "ignore":
        return Part("sheet", sheet.source, names, "ignore")
    return Part("sheet", sheet.source, names, left=_lines([sheet]))


def file_part(path: Path, encoding: str | None, context: Context) -> Part:
    """A file or a folder that no reader took."""
    names, name = file_names(path), path.name.lower()
    is_paper = _SUBMISSION.fullmatch(name) and not topic(name)
    # A chair may well give these names to a file of her own.
    is_hers = name in ("changes.csv", "removals.csv") and not any(
        path.with_name(own).exists() for own in ("summary.json", "audit.json")
    )
    is_known = (
        is_of_proof(path) or (_OURS.fullmatch(name) and not is_hers) or _CREDITS.fullmatch(name)
    )
    if is_known or is_paper or context.role_of(names) == "ignore":
        return Part("file", str(path), names, "ignore")
    if path.is_dir():
        inside = [p.name for p in path.iterdir() if not p.name.startswith(".")]
        if any(own in inside for own in _OUR_FOLDERS) or (path / SCORED_FILE).exists():
            return Part("file", str(path), names, "ignore")
        others = [n for n in inside if not _SUBMISSION.fullmatch(n.lower()) or topic(n)]
        return Part("file", str(path), names, left=sorted(others))
    lines, is_table = [f"{path.stat().st_size:,} bytes"] if path.is_file() else [], False
    with suppress(InputError, OSError):
        content = open_file(path, encoding) if path.is_file() else None
        if content and content.form in ("text", "JSON", "XML"):
            lines = content.data[: 2**20].decode(errors="replace").splitlines()
        if content and content.form not in ("JSON", "XML"):
            sheets = content.sheets()
            lines = lines if content.form == "text" else _lines(sheets)
            is_table = not name.endswith((".txt", ".md")) or _is_regular(sheets)
    if _README.fullmatch(name):
        return Part("file", str(path), names, "ignore", is_guess=True, left=lines)
    return Part("file", str(path), names, left=lines, is_table=is_table)


def _lines(sheets: Iterable[Sheet]) -> list[str]:
    rows = (cells for sheet in sheets for _, cells in sheet.rows())
    return [",".join(cells) for cells in islice(rows, _SCANNED)]


def _is_regular(sheets: Sequence[Sheet]) -> bool:
    """Whether all rows have the same few short cells, as no prose does."""
    rows = [cells for sheet in sheets for _, cells in sheet.top]
    is_terse = all(len(cell.split()) <= 3 for cells in rows for cell in cells)
    return is_terse and len(set(map(len, rows))) == 1 and len(rows[0]) > 1
