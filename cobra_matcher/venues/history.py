"""after.json: what a result remembers, so that a later match can go on from it.

It holds each run's flags, by the schema of options. The files that they name are read again, as
they now are. What an edit or a new import could lose is held here too: every drop, conflict, pin,
load and demand so far, and a lottery's first draw.
"""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from cobra_matcher.model.arrays import Ints, contains
from cobra_matcher.model.errors import InputError, some
from cobra_matcher.model.limits import Lots
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.model.options import SCHEMA, Options, options_by
from cobra_matcher.model.results import FORMAT, Matching
from cobra_matcher.model.validity import known_pairs
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import Column
from cobra_matcher.tables.guard import digests, file_digest, stored_object
from cobra_matcher.venues.assignments import resolve_assignment
from cobra_matcher.venues.folder import check_format
from cobra_matcher.venues.options import checked
from cobra_matcher.venues.parsing.table import FIRST_FLAGS, Table
from cobra_matcher.venues.results import HISTORY
from cobra_matcher.venues.vocabulary import (
    CONFLICTS,
    COUNTS,
    EARLIER_CONFLICTS,
    EARLIER_IDS,
    PINS,
    Kind,
)

Pairs = Mapping[str, Sequence[str]]  # paper → reviewers

_ASSIGNMENT = "assignments.csv"
_REMEMBERED = [kind.name for kind in (CONFLICTS, PINS, *COUNTS)]  # so their files may go


@dataclass
class RecordedRun:
    """One command's venue flags, and the loads and demands that their files have ever given."""

    flags: dict[str, Any]
    counts: dict[str, dict[str, float]] = field(default_factory=dict)  # by kind, then by id


@dataclass
class History:
    """The runs that led to the result in `folder`. A first run has none before it."""

    folder: Path | None = None
    venue: Path | None = None
    runs: list[RecordedRun] = field(default_factory=list)
    match_flags: Sequence[str] = ()  # as they were typed
    drop: Sequence[str] = ()
    dropped_earlier: Sequence[str] = ()  # let in again by a plain --keep, and given nothing since
    papers: Sequence[str] = ()  # all that the venue has ever had
    reviewers: Sequence[str] = ()
    conflicts: Pairs = field(default_factory=dict)
    pins: Pairs = field(default_factory=dict)
    lots: Lots | None = None
    digest: str = ""  # of the assignment, as it was written
    folder_digest: str = ""  # of the venue folder's own assignment at that time
    lists: Mapping[str, str] = field(default_factory=dict)  # digests, by which they are ours
    warnings: list[str] = field(default_factory=list)
    _flagged: list[tuple[str, ...]] = field(default_factory=list)  # conflicts in flags' files
    _counted: set[tuple[int, str, str]] = field(default_factory=set)  # by the files as they are

    @property
    def path(self) -> Path:
        """The file that this was read from."""
        return (self.folder or Path()) / HISTORY

    @property
    def as_written(self) -> Path:
        """The result's assignment as its lists have it. Its JSON leaves no doubt."""
        table = self.path.with_name(_ASSIGNMENT)
        return exact if (exact := table.with_suffix(".json")).is_file() else table

    @property
    def assignment(self) -> Path:
        """The result's assignment, with any edits that the chair made to its CSV."""
        table = self.path.with_name(_ASSIGNMENT)
        is_edited = table.is_file() and file_digest(table) != self.digest
        return table if is_edited else self.as_written

    @property
    def edited_lists(self) -> list[Path]:
        """The result's lists that are no longer as they were written."""
        paths = {
            self.path.with_name(Path(name).name): digest for name, digest in self.lists.items()
        }
        return [p for p, digest in paths.items() if p.is_file() and file_digest(p) != digest]

    def add_run(self, flags: Mapping[str, Any]) -> None:
        """Go on with these flags. Raises InputError if an earlier file is gone, and is needed."""
        now = {name: value for name, value in flags.items() if value is not None}
        now |= checked({name: now[name] for name in filter(_names_files, now)})
        for run in self.runs:
            for name in filter(_names_files, run.flags):
                gone = [path for path in _files(run.flags[name]) if not path.exists()]
                if gone and name not in (*_REMEMBERED, *now):
                    raise _missing_file(gone[0], name)
                for path in gone if name in _REMEMBERED else ():
                    text = f"{path} is gone. What it gave earlier still holds."
                    self.warnings.append(Message("earlier_file_gone", text, path=path))
                run.flags[name] = [item for item in run.flags[name] if item not in gone]
        self.runs.append(RecordedRun(now))

    @property
    def flags(self) -> list[Mapping[str, Any]]:
        """Each run's flags, in order."""
        first, *later = (run.flags for run in self.runs)
        return [first, *([{"drop": self.drop}] if self.drop else []), *later]

    def ranked(self, path: Path, tables: Sequence[Table]) -> list[Table]:
        """A file's tables, ranked so that a flag wins, and a later run's. Notes what they give."""
        givers = [
            turn
            for turn, run in enumerate(self.runs)
            for name in filter(_names_files, run.flags)
            if path.resolve() in map(Path.resolve, _files(run.flags[name]))
        ]
        if not givers:
            return list(tables)
        turn = givers[-1]
        self._flagged += [row for t in tables if t.kind is CONFLICTS for row in t.rows()]
        for table in (table for table in tables if table.kind in COUNTS):
            counts = dict(zip(table.texts[0], table.values.tolist(), strict=True))
            self.runs[turn].counts.setdefault(table.kind.name, {}).update(counts)
            self._counted |= {(t, table.kind.name, name) for t in givers for name in counts}
        return [replace(table, rank=FIRST_FLAGS + 2 * turn) for table in tables]

    def tables(self) -> list[Table]:
        """What is remembered, once the files have been read."""
        if self.folder is None:
            return []
        found = [
            self._table(EARLIER_IDS[0], zip(self.papers)),
            self._table(EARLIER_IDS[1], zip(self.reviewers)),
            self._table(EARLIER_CONFLICTS, _rows(self.conflicts)),
            self._table(PINS, _rows(self.pins)),
        ]
        for turn, run in enumerate(self.runs):
            for kind in COUNTS:
                counts = run.counts.get(kind.name, {})
                if lost := [
                    name for name in counts if (turn, kind.name, name) not in self._counted
                ]:
                    values = np.array([counts[name] for name in lost], dtype=np.float64)
                    table = self._table(kind, zip(lost))
                    found.append(
                        replace(table, values=values, rank=FIRST_FLAGS + 2 * turn - 1).checked()
                    )
                    text = (
                        f"No file gives the earlier {kind.name} of {some(lost)} any more. They "
                        "hold until you give another number."
                    )
                    self.warnings.append(Message("earlier_counts", text, ids=lost))
        return found

    def _table(self, kind: Kind, rows: Iterable[tuple[str, ...]]) -> Table:
        listed = list(rows)
        texts = tuple(Column.of([row[at] for row in listed]) for at in range(len(kind.texts)))
        return Table(kind, str(self.path), texts, standing="tentative")

    def after(
        self, venue: Venue, options: Options, matching: Matching, files: Mapping[str, str]
    ) -> "History":
        """The history that ends with this match, which writes these files."""
        drop = [f"paper:{paper}" for paper in sorted(venue.dropped_papers)]
        drop += [f"reviewer:{who}" for who in sorted(venue.dropped)]
        runs = [replace(run, flags={**run.flags, "drop": None}) for run in self.runs]
        lots = self.lots or matching.lots
        if self.lots and matching.lots:
            lots = replace(self.lots, drawn_again=True)
        return replace(
            self,
            runs=runs,
            drop=drop,
            dropped_earlier=sorted({*self.dropped_earlier} - {*drop}),
            papers=sorted({*self.papers, *venue.papers, *venue.dropped_papers}),
            reviewers=sorted({*self.reviewers, *venue.reviewers, *venue.dropped}),
            conflicts=_joined(venue, self._lasting_conflicts(venue, options), self.conflicts),
            pins=_joined(venue, venue.pinned, self.pins),
            lots=lots,
            digest=digests({_ASSIGNMENT: files[_ASSIGNMENT]})[_ASSIGNMENT],
        )

    def _lasting_conflicts(self, venue: Venue, options: Options) -> Ints:
        """The venue's conflicts, less those of tracks and precautions, which may rightly end."""
        reviewers, width = venue.split(venue.conflicts)[1], len(venue.reviewers)
        passing = contains(venue.positions_of({*options.held}), reviewers)
        for bar in sorted(venue.bars, key=lambda bar: bar.is_conflict):
            passing[np.searchsorted(venue.conflicts, bar.keys(width))] = not bar.is_conflict
        if not passing.any():
            return venue.conflicts
        stated = {paper: list(people) for paper, people in self.conflicts.items()}
        for paper, who in self._flagged:
            stated.setdefault(paper, []).append(who)
        sure = known_pairs(venue, resolve_assignment(venue, stated))[0]
        return venue.conflicts[~passing | contains(sure, venue.conflicts)]

    def to_json(self, folder: Path) -> str:
        """The content of the file, with paths as seen from the `folder` that it will lie in."""
        here = folder.resolve()

        def relative(path: Path) -> str:
            real = path.resolve() if path.is_dir() else path.parent.resolve() / path.name
            on_one_drive = real.anchor == here.anchor
            return Path(os.path.relpath(real, here) if on_one_drive else real).as_posix()

        runs = [
            {"flags": flags, "counts": run.counts}
            for turn, run in enumerate(self.runs)
            if (flags := {name: v for name, v in run.flags.items() if v is not None}) or not turn
        ]
        content = {
            "format": FORMAT,
            "written_under": str(here.parent),
            "venue": self.venue,
            "runs": runs,
            **{name: getattr(self, name) for name in (*_LISTS, *_PAIRS, "digest", "folder_digest")},
            "lists": self.lists,
            "lots": self.lots and asdict(self.lots),
        }
        encode = json.JSONEncoder(ensure_ascii=False, default=relative).encode

        def laid_out(name: str, value: Any) -> str:
            """Pairs get a line for each paper, so that one can be found and deleted by hand."""
            if name not in _PAIRS or not value:
                return encode(value)
            lines = (f"    {encode(paper)}: {encode(people)}" for paper, people in value.items())
            return "{\n" + ",\n".join(lines) + "\n  }"

        entries = (f'  "{name}": {laid_out(name, value)}' for name, value in content.items())
        return "{\n" + ",\n".join(entries) + "\n}\n"


_LISTS = ("match_flags", "drop", "dropped_earlier", "papers", "reviewers")
_PAIRS = ("conflicts", "pins")


def read_history(folder: Path) -> History:
    """The history of the result in this folder. Raises InputError if it has none."""
    path = folder / HISTORY
    if not path.is_file():
        raise _no_history(folder)
    content = stored_object(path)
    check_format(content.get("format", FORMAT), path)

    def located(name: str) -> Path:
        """Beside the result, if both were moved. Else where it was."""
        places = [Path(os.path.normpath(Path(b, name))) for b in (folder.resolve(), written_in)]
        place = next(filter(Path.exists, places), places[0])
        return place.relative_to(Path.cwd()) if place.is_relative_to(Path.cwd()) else place

    def run(flags: dict[str, Any], counts: dict[str, dict[str, float]]) -> RecordedRun:
        if unknown := sorted(flags.keys() - options_by("flag")):
            text = f"{path} has the unknown flag {some(unknown)}. Upgrade cobra-matcher."
            raise InputError(Message("newer_format", text))
        for name in filter(_names_files, flags):
            flags[name] = [located(v) if isinstance(v, str) else v for v in flags[name]]
        checked(flags, f"{path}: ")
        return RecordedRun(
            flags, {k: {n: float(v) for n, v in c.items()} for k, c in counts.items()}
        )

    try:
        written_in = Path(content["written_under"], folder.resolve().name)
        fields: dict[str, Any] = {name: _texts(content[name]) for name in _LISTS}
        for name in _PAIRS:
            fields[name] = {paper: _texts(people) for paper, people in content[name].items()}
        return History(
            folder,
            content["venue"] and located(content["venue"]),
            [run(**entry) for entry in content["runs"]],
            lots=content["lots"] and Lots(**content["lots"]),
            digest=content["digest"],
            folder_digest=content["folder_digest"],
            lists=dict(content["lists"]),
            **fields,
        )
    except (KeyError, TypeError, ValueError, AttributeError):
        text = (
            f"{path} is damaged. Undo any edit to it, or give the venue's flags and every drop "
            f"again, with --keep {folder / _ASSIGNMENT} in place of --after."
        )
        raise InputError(Message("damaged_history", text)) from None


def dropped_from(assignment: Path) -> list[str]:
    """What was dropped from the result that this file is the assignment of, if it is one."""
    if assignment.stem != Path(_ASSIGNMENT).stem:
        return []
    try:
        history = read_history(assignment.parent)
    except InputError:
        return []
    return [*history.drop, *history.dropped_earlier]


def _no_history(folder: Path) -> InputError:
    if (folder / _ASSIGNMENT).is_file():
        text = (
            f"{folder} has no {HISTORY}, as demo and version 0.1.0 write none. This once, give the "
            f"venue's flags and every earlier drop, with --keep {folder / _ASSIGNMENT} in place "
            "of --after. You can continue from that result with --after."
        )
        return InputError(Message("no_history", text))
    text = f"{folder} holds no result of a match. Give --after the --output folder of that match."
    return InputError(Message("no_result", text))


def _missing_file(path: Path, name: str) -> InputError:
    cause, remedy = f"{path} is gone, and was given earlier as ", ". Put it back, or give "
    parts = cause, Setting(name), remedy, Setting(name), " with the file that takes its place."
    return InputError(Message("earlier_file_missing", *parts, option=name))


def _names_files(name: str) -> bool:
    return SCHEMA[name].takes in ("path", "limit")


def _files(items: Iterable[object]) -> list[Path]:
    return [item for item in items if isinstance(item, Path)]


def _texts(items: object) -> list[str]:
    if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
        raise TypeError(items)
    return items


def _rows(pairs: Pairs) -> Iterable[tuple[str, str]]:
    return ((paper, who) for paper, people in pairs.items() for who in people)


def _joined(venue: Venue, keys: Ints, earlier: Pairs) -> Pairs:
    """The venue's pairs, and the earlier ones of papers and people who may yet come back."""
    papers, reviewers = {*venue.papers}, {*venue.reviewers}
    panels = zip(venue.papers, venue.by_paper(keys).lists(), strict=True)
    pairs = {paper: [venue.reviewers[r] for r in panel] for paper, panel in panels if panel}
    for paper, who in _rows(earlier):
        if paper not in papers or who not in reviewers:
            pairs.setdefault(paper, []).append(who)
    return pairs
