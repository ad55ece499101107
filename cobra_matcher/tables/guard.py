"""The guard against overwriting a user's file. Every command writes its folder through it.

A file is the user's unless it is provably ours: its SHA-256 is in the record that an earlier run
left, or it bears a mark that the caller knows. So a file that was edited since is hers too.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from cobra_matcher.model.errors import InputError, some
from cobra_matcher.model.messages import Message
from cobra_matcher.tables.output import Files, as_bytes, refuse_folders, write_files


class Guard:
    """One output folder. `record` holds digests by name, and `inputs` are what the run reads."""

    def __init__(
        self,
        folder: Path,
        record: Mapping[str, str] | None = None,
        *,
        bears_mark: Callable[[Path], bool] = lambda path: False,
        inputs: Iterable[Path] = (),
    ) -> None:
        self.folder, self._bears_mark, self._inputs = folder, bears_mark, list(inputs)
        self._record = record if isinstance(record, Mapping) else {}  # it may have been edited

    def is_users(self, name: str) -> bool:
        """Whether something has this name, and is not provably a file that we wrote."""
        path = self.folder / name
        try:
            if not os.path.lexists(path) or self._bears_mark(path):
                return False
            return not (name in self._record and self._record[name] == file_digest(path))
        except OSError:
            return True

    def input_at(self, name: str) -> Path | None:
        """The input that is this very file, under any name or link."""
        path = self.folder / name
        if not path.exists():
            return None
        return next((read for read in self._inputs if read.exists() and path.samefile(read)), None)

    def refuse_users(self, names: Iterable[str], cause: str, remedy: str) -> None:
        """Raise InputError if any of these is the user's. The message lists them after `cause`."""
        if own := [name for name in names if self.is_users(name)]:
            raise InputError(Message("users_files", cause, some(own), remedy, names=own))

    def write(
        self,
        files: Files,
        *,
        outdated: Iterable[str] = (),
        private: bool = False,
        then: Callable[[], None] | None = None,
    ) -> tuple[list[str], list[str]]:
        """Write the files and remove the outdated ones that are ours: all of that, or nothing.

        Returns the outdated files that were removed, and those that were left.
        """
        # A record from someone else must not reach outside its folder.
        others = [n for n in dict.fromkeys(outdated) if n not in files and n == Path(n).name]
        present = [name for name in others if (self.folder / name).is_file()]
        left = [name for name in present if self.input_at(name) or self.is_users(name)]
        removed = [name for name in present if name not in left]
        write_files(self.folder, files, private=private, remove=removed, then=then)
        return removed, left


def check_writable(folder: Path, names: Iterable[str] = ()) -> None:
    """Fail now, before long work, if these files could not be written. Nothing is left behind."""
    try:
        nearest = next(p for p in (folder, *folder.parents) if p.exists() or p.is_symlink())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        text = f"Cannot write to the folder {folder}: {error.strerror}. Choose another --output."
        raise InputError(Message("unwritable", text, folder=folder)) from error
    refuse_folders(folder, names)


def digests(files: Files) -> dict[str, str]:
    """The record of files that are about to be written. Their content must be readable twice."""
    return {name: _sha256(as_bytes(content)) for name, content in files.items()}


def file_digest(path: Path) -> str:
    """A file's entry in a record."""
    if not path.is_file():  # opening a pipe would wait for ever
        raise FileNotFoundError(path)
    with path.open("rb") as file:
        return _sha256(iter(partial(file.read, 1 << 20), b""))


def stored_object(path: Path) -> dict[str, Any]:
    """The JSON object that an earlier run left. If it is missing or damaged, it is empty."""
    try:
        content = json.loads(path.read_bytes()) if path.is_file() else None
    except (OSError, ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def _sha256(pieces: Iterable[bytes]) -> str:
    total = hashlib.sha256()
    for piece in pieces:
        total.update(piece)
    return total.hexdigest()
