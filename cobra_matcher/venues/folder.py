"""A venue folder: its venue.json, and which files it holds."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from cobra_matcher.model.errors import InputError, some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.options import SCHEMA, options_by
from cobra_matcher.model.results import FORMAT
from cobra_matcher.tables import open_file, shown
from cobra_matcher.venues.options import checked
from cobra_matcher.venues.vocabulary import ASSIGNMENT, BARRING, PINS, kind_named, topic

SETTINGS_FILE = "venue.json"
UNFINISHED_FILE = "INCOMPLETE"  # marks a folder that a pull has not finished

_SETTINGS_NAMES = (SETTINGS_FILE, f"{SETTINGS_FILE}.gz")
_FILE_NAME = re.compile(r"(.+?)\.(csv|tsv|txt|xlsx|npy|json)(\.gz)?")


@dataclass(frozen=True)
class Settings:
    """A folder and the defaults in its venue.json, under the flags' names."""

    folder: Path
    path: Path | None  # of venue.json
    options: dict[str, Any]
    warnings: tuple[str, ...]

    @property
    def platform(self) -> dict[str, Any] | None:
        """What `import` recorded about the platform that the venue came from."""
        return self.options.get("platform")

    @property
    def assignment(self) -> Path | None:
        """The assignment that the folder holds, if any."""
        return _only(table_files(self.folder, ASSIGNMENT.name))

    def files(self, table: str, *, strict: bool) -> list[Path]:
        """The folder's files for a table. Conflicts, authors and pins add up; the rest may not."""
        paths = table_files(self.folder, table)
        if strict and kind_named(table) not in (*BARRING, PINS):
            _only(paths)
        return paths


def read_settings(folder: str | PathLike[str]) -> Settings:
    """Open a venue folder. Raises InputError if it is unfinished or from a later release."""
    folder = Path(folder)
    if _files(folder, [UNFINISHED_FILE.lower()]):
        text = (
            f"{folder} is an unfinished pull: it holds the file INCOMPLETE. Run the same pull "
            "again to finish it."
        )
        raise InputError(Message("unfinished_pull", text))
    path = _only(_files(folder, _SETTINGS_NAMES))
    if path is None:
        return Settings(folder, None, {}, ())
    opened = open_file(path)
    content, warnings = opened.json(), list(opened.warnings)
    if not isinstance(content, dict):
        text = f'{path} holds no settings. Write them as {{"format": 1, ...}}.'
        raise InputError(Message("no_settings", text))
    check_format(content.pop("format", FORMAT), path)
    content.pop("source", None)  # a record for people
    content.pop("claim", None)  # for the checker of a proof
    given: dict[str, Any] = {}
    for key, value in content.items():
        name = key.replace("-", "_")
        if name in given:
            text = f"{path} sets {name} twice. Give it once."
            raise InputError(Message("repeated_option", text, option=name))
        if name in options_by("key"):
            given[name] = value
        else:
            warnings.append(_unknown_key(key, path))
    options = checked(given, f"{path}: ")
    inside = {name: _inside(folder, value, path) for name, value in options.items()}
    return Settings(folder, path, inside, tuple(warnings))


def _unknown_key(key: str, path: Path) -> Message:
    """The warning of a key that is ignored. One that seems meant to count stops the run."""
    name, known = key.replace("-", "_"), [*options_by("key"), "format"]
    cause = f"{path} has the unknown setting {shown(key)}."
    if close := difflib.get_close_matches(name.strip().lower(), known, 1, 0.8):
        text = f"{cause} Write {close[0]!r}."
        raise InputError(Message("misspelt_option", text, key=key, option=close[0]))
    if topic(name):
        remedy = 'Name files of conflicts under "conflicts", and files of authors under "authors".'
        raise InputError(Message("unknown_option", f"{cause} {remedy}", key=key))
    text = f"Ignored the unknown setting {shown(key)} in {path}."
    return Message("ignored_option", text, key=key)


def venue_files(folder: Path) -> list[Path]:
    """Every file that reading this folder as a venue would use by its name."""
    if not folder.is_dir():
        return []
    names = [ASSIGNMENT.name, *(name for name, option in SCHEMA.items() if option.file)]
    tables = [path for name in names for path in table_files(folder, name)]
    return sorted([*_files(folder, _SETTINGS_NAMES), *tables])


def table_files(folder: Path, table: str) -> list[Path]:
    """Every file of the folder whose name says that it is this table."""
    return [path for path in entries(folder) if _table_named(path.name.lower()) == table]


def _table_named(name: str) -> str | None:
    if not (found := _FILE_NAME.fullmatch(name)):
        return None
    stem, is_json = found[1], found[2] == "json"
    takes_json = stem in SCHEMA and SCHEMA[stem].file == "json"
    if stem == ASSIGNMENT.name or (is_json and takes_json):  # assignments.csv is a result
        return stem
    kind = None if is_json else kind_named(stem)
    return kind.name if kind else None


def _files(folder: Path, names: Sequence[str]) -> list[Path]:
    return [path for path in entries(folder) if path.name.lower() in names]


def entries(folder: Path) -> list[Path]:
    """What the folder holds, but for hidden files and a spreadsheet's locks."""
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    except NotADirectoryError:
        raise InputError(
            f"{folder} is not a folder. Name the venue's folder, or give a score file as --scores."
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot read the venue folder {folder}: {error.strerror}. Check the path."
        ) from error


def _only(paths: list[Path]) -> Path | None:
    if len(paths) > 1:
        names = [path.name for path in paths]
        text = (
            f"{paths[0].parent} holds {some(names)}, and only one can count. Put all the rows that "
            "count in one, and move the other away."
        )
        raise InputError(Message("rival_files", text, files=names))
    return paths[0] if paths else None


def check_format(stated: Any, path: Path) -> None:
    """Raise InputError unless this release reads a stored file of that format."""
    if type(stated) not in (int, float) or not stated >= 1 or stated % 1:
        text = f'{path}: format cannot be {shown(stated)}. Write "format": {FORMAT}.'
        raise InputError(Message("bad_format", text, format=stated))
    if stated > FORMAT:
        text = (
            f"{path} has format {stated}, from a newer release; this one reads format {FORMAT}. "
            "Upgrade cobra-matcher."
        )
        raise InputError(Message("newer_format", text, format=stated))


def _inside(folder: Path, value: Any, path: Path) -> Any:
    """Place the paths in a setting. A folder from someone else must not name your own files."""
    if type(value) is tuple:
        return tuple(_inside(folder, item, path) for item in value)
    if not isinstance(value, Path):
        return value
    name = Path(str(value).replace("\\", "/"))
    if name.anchor or ".." in name.parts:
        text = (
            f"{path} names {shown(str(value))}, which is not a path inside its folder. Move the "
            "file there, or give it with a flag."
        )
        raise InputError(Message("path_outside", text, path=value))
    return folder / name
