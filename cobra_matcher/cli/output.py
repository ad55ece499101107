"""A folder of results: it loses no input or file of the user's, and keeps nothing outdated."""

import os
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING

from cobra_matcher.cli.console import say, say_saved, warn
from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message
from cobra_matcher.model.results import Claim
from cobra_matcher.platforms.uploads import UPLOAD_FILES
from cobra_matcher.report import wording
from cobra_matcher.tables.guard import Guard, check_writable, digests, stored_object
from cobra_matcher.tables.output import to_json
from cobra_matcher.venues.folder import venue_files
from cobra_matcher.venues.results import (
    BY_REVIEWER,
    CHANGE_COLUMNS,
    CHANGES,
    CHECKER,
    HISTORY,
    LISTS,
    PROOF,
    PROOF_FILES,
    SHORTFALL,
    SHORTFALL_COLUMNS,
    has_notices,
)

if TYPE_CHECKING:
    from cobra_matcher.tasks.proof import Proof

REPORT, SPARE_REPORT = "report.html", "cobra-report.html"
# Beside a new assignment, these would be taken to be about it.
ABOUT_AN_ASSIGNMENT = ("audit.json", "compare.json", CHANGES, SHORTFALL, *UPLOAD_FILES)

_RECORD = ".written.json"  # in the folder of a proof: the digests of its files
_COMPARED = "assignments-compared-"
_HEADERS = {CHANGES: CHANGE_COLUMNS, SHORTFALL: SHORTFALL_COLUMNS}
_KEYS = {
    "audit.json": {"format", "verdict"},
    "compare.json": {"format", "entries"},
    HISTORY: {"format", "runs"},
}


def compared_file(solver: str) -> str:
    """Where `compare` saves a solver's assignment."""
    return f"{_COMPARED}{solver}.csv"


class ResultFolder:
    """The output folder of one run. `elsewhere` is that run's command with another folder."""

    def __init__(self, folder: Path, inputs: Iterable[Path], elsewhere: str) -> None:
        # Uploads bear no mark, and a list that the chair has edited is hers, so both are recorded.
        self._earlier_lists = _recorded(folder / HISTORY, "lists")
        record = {**_recorded(folder / "summary.json", "uploads"), **self._earlier_lists}
        self._guard = Guard(folder, record, bears_mark=_bears_mark, inputs=inputs)
        self.folder, self.remedy = folder, f" Choose another --output, as in:\n    {elsewhere}"
        self._written: Sequence[str] = ()
        self._removed: Sequence[str] = ()
        self._left: Sequence[str] = ()
        self._copy = ""

    def check(self, names: Sequence[str], only_over_ours: Sequence[str] = ()) -> None:
        """Fail now, before the long work, if these files or the report could not be written."""
        only_over_ours = [*only_over_ours, self.report]
        check_writable(self.folder, [*names, *only_over_ours])
        for name in (*names, *only_over_ours):
            if source := self._guard.input_at(name):
                cause = f"The result's {name} would replace {source}, which this run reads."
                raise InputError(Message("replaces_input", cause, self.remedy, name=name))
        for name in filter(self._guard.is_users, only_over_ours):
            cause = f"The result would replace {self.folder / name}, which is not as cobra-matcher"
            raise InputError(Message("users_files", cause, " wrote it.", self.remedy, names=[name]))

    @property
    def report(self) -> str:
        """The report's name, which gives way to a page of the user's own."""
        return SPARE_REPORT if self._guard.is_users(REPORT) else REPORT

    @property
    def lists(self) -> tuple[str, ...]:
        """The names of the `LISTS`. Each gives way to a file of the user's own."""
        return tuple(next(filter(self._is_free, _names_for(name))) for name in LISTS)

    @property
    def earlier_lists(self) -> list[str]:
        """The lists that an earlier match wrote here, and that nobody has edited since."""
        return list(filter(self._is_free, self._earlier_lists))

    def earlier_marks(self, after: Path | None) -> dict[str, str]:
        """A copy of the list that marks a change, if a further change is about to replace it."""
        if not (after and after.resolve() == self.folder.resolve()):
            return {}
        paths = (self.folder / name for name in self.earlier_lists if BY_REVIEWER in name)
        earlier = next((path.read_bytes().decode() for path in paths if path.is_file()), "")
        if not has_notices(earlier):
            return {}
        numbered = (f"{BY_REVIEWER}-{number}.csv" for number in count(1))
        self._copy = next(name for name in numbered if not os.path.lexists(self.folder / name))
        return {self._copy: earlier}

    def _is_free(self, name: str) -> bool:
        guard = self._guard
        return not (guard.is_users(name) or guard.input_at(name) or (self.folder / name).is_dir())

    def save(self, files: Mapping[str, str], outdated: Iterable[str] = ()) -> None:
        """Write the files and remove the outdated ones that are ours: all of that, or nothing."""
        self._removed, self._left = self._guard.write(files, outdated=(*outdated, SPARE_REPORT))
        self._written = list(files)

    def holds_another_match(self) -> bool:
        """Whether a match's files are here, and this run did not read its assignment."""
        read = map(self._guard.input_at, ("assignments.csv", "assignments.json"))
        return (self.folder / "summary.json").is_file() and not any(read)

    def say_saved(self) -> None:
        """Tell the user what changed in the folder."""
        say_saved(self.folder, self._written)
        if self._removed:
            say(f"Removed what an earlier result left there: {', '.join(self._removed)}")
        if self._copy:
            say(f"{self._copy} has the change before this one. Announce that too, if you have not.")
        for name in (REPORT, *LISTS):
            spare = f"cobra-{Path(name).stem}"
            for used in (written for written in self._written if written.startswith(spare)):
                warn(f"The {name} there is your own, and was not replaced. The new one is {used}.")
        if self._left:
            warn(f"Left as it was, and no part of this result: {', '.join(self._left)}.")


class ProofFolder:
    """The folder of a proof, inside a result's. It never outlasts the result that it is about.

    Making one fails now, before the long work, if it could not be written or removed.
    """

    def __init__(
        self,
        results: ResultFolder,
        inputs: Iterable[Path],
        *,
        wanted: bool,
        audited: Path | None = None,
    ) -> None:
        self._folder = results.folder / PROOF
        self._record = stored_object(self._folder / _RECORD)
        if audited and audited.resolve().parent == self._folder.resolve() and not wanted:
            self._record = {}  # an audit of the proof's own assignment does not outdate it
        self._guard = Guard(
            self._folder, self._record, bears_mark=lambda path: path.name == _RECORD, inputs=inputs
        )
        self._left: Sequence[str] = ()
        if wanted:
            check_writable(self._folder, PROOF_FILES)
        names = [*PROOF_FILES, *(path.name for path in venue_files(self._folder))] * wanted
        for name in (*names, *self._record):
            if source := self._guard.input_at(name):
                cause = f"The result would replace the proof that this run reads {source} from."
                raise InputError(Message("replaces_input", cause, results.remedy, name=name))
        cause = f"{self._folder} holds files that are not as cobra-matcher wrote them: "
        self._guard.refuse_users(names, cause, f".{results.remedy}")

    def save(self, proof: "Proof | None", save_result: Callable[[], None]) -> None:
        """Write the proof or remove an earlier one, and save the result: all or nothing."""
        if proof is None and not self._record:
            save_result()
            return
        files = {**proof.files, _RECORD: to_json(digests(proof.files))} if proof else {}
        outdated = [*self._record, _RECORD]
        _, self._left = self._guard.write(files, outdated=outdated, private=True, then=save_result)
        with suppress(OSError):  # it goes only if it is empty
            self._folder.rmdir()

    def say_saved(self, claim: Claim | None) -> None:
        """Tell the user what became of the proof."""
        if claim:
            say(wording.about_proof(claim))
            say(f"    {shlex.join(['python', str(self._folder.resolve() / CHECKER)])}")
        elif self._record:
            say(f"Removed the proof of an earlier result, {PROOF}/.")
        if self._left:
            warn(f"Left in {PROOF}/, and no part of this result: {', '.join(self._left)}.")


def _recorded(path: Path, key: str) -> dict[str, str]:
    record = stored_object(path).get(key)
    return record if isinstance(record, dict) else {}


def _names_for(name: str) -> Iterable[str]:
    numbered = (f"cobra-{Path(name).stem}-{number}.csv" for number in count(2))
    return chain([name, f"cobra-{name}"], numbered)


def _bears_mark(path: Path) -> bool:
    """Whether a file is recognisably a result of ours, or has nothing to lose."""
    content = path.read_bytes() if path.is_file() else b""
    if not content or path.name.startswith(_COMPARED):
        return True
    if path.name in (REPORT, SPARE_REPORT):
        return b"<p>Made by cobra-matcher" in content
    if path.name in _KEYS:
        return _KEYS[path.name] <= stored_object(path).keys()
    return (
        path.name in _HEADERS and content.splitlines()[0] == ",".join(_HEADERS[path.name]).encode()
    )
