"""The conflicts in a folder's files that flags replace. None is lost in silence.

Those among replaced scores or authors stay. For the others the flag wins, and each pair that is no
longer barred is a thing to check. A conflict may follow from a name, a domain or an attribute, so
those pairs are found by joining the venue once more, with the replaced tables.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from cobra_matcher.model.arrays import contains, union
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.model.options import Options
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import Sheet, open_file
from cobra_matcher.venues.columns.header import SEARCHED
from cobra_matcher.venues.identity import Directory
from cobra_matcher.venues.joining.assembly import build_venue
from cobra_matcher.venues.parsing.bids import may_code_conflicts, with_codes
from cobra_matcher.venues.parsing.files import FileReader
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import (
    ATTRIBUTES,
    AUTHORS,
    BARRING,
    CONFLICTS,
    CONSTRAINTS,
    CONTACTS,
    LIMITS,
    NAMES,
    PAPER_ATTRIBUTES,
    SCORES,
    Bids,
    Kind,
    says_conflict,
    topic,
)

_SCANNED = 200_000  # rows of replaced scores


class SetAside:
    """Reads the replaced files, by the kind that each had."""

    def __init__(self, paths: Mapping[Kind, Sequence[Path]], reader: FileReader) -> None:
        self._tables = {kind: _read(listed, kind, reader) for kind, listed in paths.items()}
        self._bids = [path for path in paths[SCORES] if _has_bids(path, reader)]
        self.kept = [
            replace(table, kind=CONFLICTS)
            for kind in (AUTHORS, SCORES)
            for table in self._tables[kind]
            if table.kind in BARRING
        ]

    def noted(self, venue: Venue, tables: Sequence[Table], options: Options) -> Venue:
        """The venue that `tables` gave, with a word on whatever was set aside."""
        warnings, to_check = [*venue.warnings], [*venue.to_check]
        for path in self._bids:
            flag = Setting("scores")
            text = f" replaces {path}, so those bids do not count. To keep them, give that file to "
            warnings.append(Message("bids_set_aside", flag, text, flag, " too.", path=path))
        unforced = [
            replace(t, values=np.minimum(t.values, 0)) if t.kind is CONSTRAINTS else t
            for t in tables
        ]
        described = options.conflict_on or any(t.kind is CONFLICTS and len(t) for t in tables)
        for kind, aside in self._tables.items():
            if kind is SCORES or not any(described or table.kind in BARRING for table in aside):
                continue
            source = some(sorted({table.source.partition(", column ")[0] for table in aside}))
            if kind is AUTHORS and (pairs := _former_authors(venue, aside)):
                text = (
                    f" sets aside {count(len(pairs), 'authorship')} of {source}, which stay as "
                    f"conflicts: {some(pairs)}. If they are authors, give both files."
                )
                warnings.append(Message("authors_set_aside", Setting(kind.name), text))
            with suppress(InputError):  # a fault in a file may be why it was replaced
                whole = build_venue([*unforced, *aside], replace(options, infer_authors=None))
                barred = union(whole.conflicts, whole.authored)
                lost = barred[~contains(union(venue.conflicts, venue.authored), barred)]
                if pairs := venue.pair_names(lost[venue.limits.of(lost) > 0]):
                    to_check.append(_entry(kind, source, pairs))
        return replace(venue, warnings=tuple(warnings), to_check=tuple(to_check))


def _former_authors(venue: Venue, tables: Sequence[Table]) -> list[str]:
    papers, reviewers = Directory(venue.papers), Directory(venue.reviewers)
    pairs = {
        f"{paper}–{who}"
        for table in tables
        if table.kind is AUTHORS
        for papers_cell, authors_cell in table.rows()
        for paper in papers.ids.intersection(papers.split(papers_cell))
        for who in reviewers.ids.intersection(reviewers.split(authors_cell))
    }
    return sorted(pairs.difference(venue.pair_names(venue.authored)))


def _entry(kind: Kind, source: str, pairs: list[str]) -> Message:
    flag = Setting(kind.name)
    adding = Message(
        "add_instead",
        " To add to the folder instead, give pairs that must stay with ",
        Setting("pin"),
        ", and conflicts with ",
        Setting("conflicts"),
        ".",
    )
    return Message(
        "set_aside",
        flag,
        f" sets aside {count(len(pairs), 'conflict')} of {source}, so that these pairs may be "
        f"assigned: {some(pairs)}. If that is right, remove them there. To keep them, give both "
        "files to ",
        flag,
        ".",
        adding if kind is CONSTRAINTS else "",
        pairs=pairs,
        option=kind.name,
    )


def _read(paths: Sequence[Path], kind: Kind, reader: FileReader) -> list[Table]:
    """The tables that may bar a pair. They count only where their ids are the venue's."""
    found, scratch = [], FileReader(reader.encoding, reader.context)
    bids = reader.context.bids
    for path in paths:
        with suppress(InputError):  # a fault in it may be why it was replaced
            if kind is not SCORES or _may_bar(open_file(path, reader.encoding).sheets(), bids):
                found += scratch.read(path, kind)
    barring = []
    for table in with_codes(found, bids):
        if table.kind in (CONSTRAINTS, LIMITS):
            rows = table.only(table.values < 0 if table.kind is CONSTRAINTS else table.values == 0)
            barring.append(replace(rows, kind=CONFLICTS, values=np.zeros(0)))
        elif table.kind in (*BARRING, ATTRIBUTES, PAPER_ATTRIBUTES, NAMES, CONTACTS):
            barring.append(table)
    oriented = (table for table in barring if len(table) and table.order != "unknown")
    return [replace(table, standing="tentative", warnings=(), to_check=()) for table in oriented]


def _has_bids(path: Path, reader: FileReader) -> bool:
    """Whether a file is named for bids, and has any."""
    with suppress(InputError):
        if "bid" in path.name.lower():
            return any(map(len, FileReader(reader.encoding, reader.context).read(path, SCORES)))
    return False


def _may_bar(sheets: Sequence[Sheet], bids: Bids) -> bool:
    """Whether scores may hold conflicts. Most hold none, and are too large to read for nothing."""
    for sheet in sheets:
        headings = (cell for cells in sheet.body(0)[:SEARCHED] for cell in cells)
        cells = {cell for _, row in islice(sheet.rows(), _SCANNED) for cell in row[1:]}
        words = (cell for cell in cells if cell[:1].isalpha())
        if any(map(topic, (sheet.title, *headings))) or any(map(says_conflict, words)):
            return True
    return may_code_conflicts(sheets, bids)
