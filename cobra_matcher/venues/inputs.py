"""Which files and settings make up a venue, once the arguments are laid over the folder."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.venues.folder import BOUNDS, Settings, read_settings
from cobra_matcher.venues.options import checked
from cobra_matcher.venues.vocabulary import (
    AUTHORS,
    CONFLICTS,
    CONSTRAINTS,
    FOLDER_KINDS,
    GROUPS,
    IMPORT,
    LIMITS,
    SCORES,
    Kind,
)

_ADDING = ("conflicts", "drop", "caveats")
_RIVALS = {CONFLICTS.name: CONSTRAINTS.name, CONSTRAINTS.name: CONFLICTS.name}
_RULES = ("distinct", "at_least", "at_most", BOUNDS, LIMITS.name)
# Weights belong to the folder's score files, and inference to its lack of authors.
_GOES_WITH = {"weights": "scores", "infer_authors": "authors", "no_reviewing_authors": "authors"}


@dataclass(frozen=True)
class Inputs:
    """What to read. No table has been opened yet."""

    folder: Path | None
    settings_file: Path | None
    settings: dict[str, Any]
    tables: dict[Kind, list[Path]]  # the scores come first
    set_aside: dict[Kind, list[Path]]  # the folder's files that bar pairs, but that flags replace
    known: list[Path]  # every file that the folder or an argument gives a role, read or not
    warnings: list[str]


def find_inputs(folder: str | PathLike[str] | None, arguments: Mapping[str, Any]) -> Inputs:
    """The inputs that a folder and `read_venue`'s arguments name. Raises InputError."""
    given = checked(arguments)
    stored = None if folder is None else read_settings(folder)
    own = _folder_settings(stored, given) if stored else {}
    settings = {k: v for k, v in own.items() if _GOES_WITH.get(k) not in given} | given
    for name in _ADDING:
        settings[name] = (*own.get(name, ()), *given.get(name, ()))
    settings["bid_scores"] = own.get("bid_scores", {}) | given.get("bid_scores", {})
    warnings = [*(stored.warnings if stored else ())]
    for name in _RULES:
        if name in given and (
            lost := [
                v for v in own.get(name, ()) if v not in given[name] and not isinstance(v, float)
            ]
        ):
            warnings.append(
                f"--{name} replaces the folder's own, which had {some(list(map(str, lost)))}. To "
                "keep that, give it with the flag too."
            )
    _check_scores(settings, folder)
    if "user_group" in settings and "user_group_file" not in settings:
        raise InputError(f"--user_group needs --user_group_file, with {GROUPS} rows. Add it.")
    tables = {kind: _paths(settings.get(kind.name)) for kind in FOLDER_KINDS}
    if groups := _paths(settings.get("user_group_file")):
        if "user_group" in settings:
            tables[GROUPS] = groups
        else:
            warnings.append(f"Ignored {groups[0]}, since no --user_group was chosen.")
    set_aside = {
        kind: [path for path in _paths(own.get(kind.name)) if not _among(path, tables[kind])]
        for kind in (SCORES, CONSTRAINTS, AUTHORS)
    }
    path = stored.path if stored else None
    known = [
        *filter(None, [path]),
        *(p for v in (*own.values(), *given.values()) for p in _paths(v)),
    ]
    return Inputs(
        stored.folder if stored else None, path, settings, tables, set_aside, known, warnings
    )


def _folder_settings(stored: Settings, given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of venue.json, and the files that count by their names."""
    own = dict(stored.options)
    for name in (*(kind.name for kind in FOLDER_KINDS), BOUNDS):
        if _paths(own.get(name)) and name != CONFLICTS.name:
            continue
        # A 1 is a conflict in one of the two and forced in the other, so no file can be both.
        rival = _RIVALS.get(name, "")
        taken = [
            *_paths(own.get(name)),
            *_paths(stored.options.get(rival)),
            *_paths(given.get(rival)),
        ]
        files = stored.files(name, strict=name not in given)
        if found := [path for path in files if not _among(path, taken)]:
            own[name] = (*own.get(name, ()), *found)
    return own


def _check_scores(settings: Mapping[str, Any], folder: object) -> None:
    scores, weights = settings.get("scores"), settings.get("weights")
    if not scores:
        raise InputError(
            "No scores were given. Name a venue folder or a score file."
            if folder is None
            else f"{folder} holds no scores.csv. Add one with {SCORES} rows, or give --scores. "
            + IMPORT
        )
    if weights is not None and len(weights) != len(scores):
        raise InputError(
            f"There are {count(len(weights), 'weight')} for {count(len(scores), 'score file')}. "
            "Give --weights one for each, or none."
        )


def _paths(value: object) -> list[Path]:
    return [item for item in value if isinstance(item, Path)] if isinstance(value, tuple) else []


def _among(path: Path, others: list[Path]) -> bool:
    return path.resolve() in {other.resolve() for other in others}
