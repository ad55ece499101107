"""The folder that a pull fills: private, resumable, and marked until it is whole."""

import hashlib
import json
import shutil
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

from cobra_matcher.model.errors import InputError, some
from cobra_matcher.tables import write_files
from cobra_matcher.venues import venue_files

_MARKER = "INCOMPLETE"
_PAGES = ".pull-pages"
_OPTIONAL_FILES = [
    *(f"{name}.csv" for name in ("authors", "constraints", "max_papers", "demands", "assignment")),
    *("attributes.csv", "attribute_constraints.json"),
]

T = TypeVar("T")


class Folder:
    """A place for a venue. It may hold other files, but no other venue."""

    def __init__(self, path: Path) -> None:
        self._path = path
        names = [file.name for file in venue_files(path)]
        if names and not (path / _MARKER).exists():
            raise InputError(
                f"{path.resolve()} already holds a venue's files: {some(names)}. Choose another "
                "--output, or move them."
            )

    def begin(self) -> None:
        """Mark the folder, so that no reader takes it for a whole venue."""
        advice = "This download is unfinished. Run the same cobra-matcher pull again to resume.\n"
        write_files(self._path, {_MARKER: advice}, private=True)
        (self._path / _PAGES).mkdir(0o700, exist_ok=True)

    def remember(self, key: Any, fetch: Callable[[], T]) -> T:
        """What `fetch` returns, or returned for this key before an interruption."""
        pages, name = self._path / _PAGES, hashlib.sha256(json.dumps(key).encode()).hexdigest()
        try:
            return cast(T, json.loads((pages / name).read_bytes()))
        except (FileNotFoundError, ValueError):
            pass
        if page := fetch():
            write_files(pages, {name: json.dumps(page, separators=(",", ":"))}, private=True)
        return page

    def finish(self, files: Mapping[str, str | Iterable[bytes]]) -> None:
        """Write these files, and only then take the mark away."""
        for name in _OPTIONAL_FILES:  # left by a pull that was cut off at its very end
            (self._path / name).unlink(missing_ok=True)
        write_files(self._path, files, private=True)
        shutil.rmtree(self._path / _PAGES)
        (self._path / _MARKER).unlink()
