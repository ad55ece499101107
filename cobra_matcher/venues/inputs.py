"""Which files and settings make up a venue, once the arguments are laid over the folder."""

from collections.abc import Collection, Mapping, Set
from dataclasses import dataclass, replace
from functools import reduce
from os import PathLike
from pathlib import Path
from typing import Any

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.model.options import CONFLICT, EVEN_LOADS, SCHEMA, Bound, Options
from cobra_matcher.tables import as_number
from cobra_matcher.venues.folder import Settings, entries, read_settings
from cobra_matcher.venues.history import History
from cobra_matcher.venues.options import checked
from cobra_matcher.venues.vocabulary import (
    AUTHORS,
    CONFLICTS,
    CONSTRAINTS,
    COUNTS,
    FOLDER_KINDS,
    GROUPS,
    IMPORT,
    KIND_OF_ROLE,
    PINS,
    SCORES,
    Context,
    Kind,
    file_names,
)

# A row means something else in each of these, so no file can be two of them.
_RIVALS = (CONFLICTS.name, CONSTRAINTS.name, PINS.name)
# In a pulled or imported folder, these hold what only the platform knows, such as loads that are
# lowered by reviews elsewhere. A flag's rows are laid over them.
_OF_THE_PLATFORM = [kind.name for kind in COUNTS]


@dataclass(frozen=True)
class Inputs:
    """What to read. No table has been opened yet."""

    folder: Path | None
    settings_file: Path | None
    options: Options
    tables: dict[Kind, list[Path]]  # the scores come first
    set_aside: dict[Kind, list[Path]]  # the folder's files that bar pairs, but that flags replace
    known: list[Path]  # every file that the folder or an argument gives a role, read or not
    warnings: list[str]
    history: History


def find_inputs(
    folder: str | PathLike[str] | None,
    arguments: Mapping[str, Any],
    earlier: History | None = None,
    *,
    for_scoring: bool = False,
) -> Inputs:
    """The inputs that a folder and `read_venue`'s arguments name. Raises InputError.

    After an `earlier` result, the arguments add to what it had. A venue that is read
    `for_scoring` needs no scores, and takes the folder's bids.csv for some.
    """
    history = earlier or History()
    history.add_run(arguments)
    first, *later = map(checked, history.flags)
    given = reduce(_extended, later, first)
    stored = None if folder is None else read_settings(folder)
    own = _folder_settings(stored, given) if stored else {}
    warnings = [*(stored.warnings if stored else ())]
    declared = _declared_files(stored, own, given) if stored else {}
    if for_scoring and stored and not {"scores", "weights"} & {*stored.options, *given}:
        own["scores"] = (*own.get("scores", ()), *_bids_in(stored.folder, own, given))
    own = {name: _without(value, declared) for name, value in own.items()}
    options = _merged(own, given, given.keys() - first.keys(), warnings)
    for file, kind in declared.items():
        added: dict[str, Any] = {kind.name: (*getattr(options, kind.name), file)} if kind else {}
        options = replace(options, **added)
    if not for_scoring:
        _check_has_scores(options, folder)
    _check_needs(options)
    tables = {kind: _paths(getattr(options, kind.name)) for kind in FOLDER_KINDS}
    if options.user_group:
        tables[GROUPS] = list(options.user_group_file)
    elif options.user_group_file:
        warnings.append(f"Ignored {options.user_group_file[0]}, since no --user_group was chosen.")
    set_aside = {
        kind: [path for path in _paths(own.get(kind.name)) if not _among(path, tables[kind])]
        for kind in FOLDER_KINDS
    }
    path = stored.path if stored else None
    known = [
        *filter(None, [path]),
        *(path for path, kind in declared.items() if kind),
        *(p for v in (*own.values(), *given.values()) for p in _paths(v)),
    ]
    return Inputs(
        stored.folder if stored else None,
        path,
        options,
        tables,
        set_aside,
        known,
        warnings,
        history,
    )


def _extended(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """Later options add to the earlier ones, or replace a number."""
    options = {
        name: value
        for name, value in earlier.items()
        if SCHEMA[name].shape != "one" or SCHEMA[name].goes_with not in later
    }
    for name, value in later.items():
        option, before = SCHEMA[name], options.get(name, ())
        if option.shape == "mapping":
            value = dict(before) | value
        elif isinstance(value, tuple) and option.takes != "number":
            again = set(map(_subject, value))
            # A file that is named again keeps its place, as weights go by that.
            added = [
                item
                for item in value
                if not isinstance(item, Path) or not _among(item, _paths(before))
            ]
            value = (
                *(i for i in before if isinstance(i, Path) or _subject(i) not in again),
                *added,
            )
        options[name] = value
    return options


def _subject(item: object) -> object:
    """What an entry of a list is about, apart from its number."""
    return item[1:] if isinstance(item, Bound) else float if isinstance(item, float) else item


def _merged(
    own: Mapping[str, Any], given: Mapping[str, Any], later: Set[str], warnings: list[str]
) -> Options:
    """The arguments over the folder's own options, each as its row of the schema says.

    Those that were first given in a `later` run only extend the folder's.
    """
    first = given.keys() - later
    merged = {name: value for name, value in own.items() if SCHEMA[name].goes_with not in first}
    merged = _extended(merged, {name: given[name] for name in later})
    for name, option in SCHEMA.items():
        if name not in first:
            continue
        before, value = own.get(name, ()), given[name]
        if option.shape == "mapping":
            value = dict(before) | value
        elif option.merge == "adds" or ("platform" in own and name in _OF_THE_PLATFORM):
            value = (*before, *value)
        elif option.merge == "replaces and warns":
            # A number is replaced without a word, here as anywhere.
            lost = [str(item) for item in before if item not in value and type(item) is not float]
            if lost:
                text = (
                    f" replaces the folder's own, which had {some(lost)}. To keep that, give it "
                    "with the flag too."
                )
                warnings.append(Message("replaced_option", Setting(name), text, option=name))
        if lifted := _lifted_bars(name, before, value):
            text = (
                f" overrules {some(lifted)} in the folder, so that pairs which it excludes may be "
                "assigned. If that is right, change venue.json. Otherwise give the flag that too."
            )
            entry = Message("set_aside", Setting(name), text, option=name)
            merged["to_check"] = (*merged.get("to_check", ()), entry)
        merged[name] = value
    if isinstance(chosen := (merged.get("platform") or {}).get(EVEN_LOADS), dict):
        still = {name: load for name, load in chosen.items() if name not in given}
        merged["platform"] = {**merged["platform"], EVEN_LOADS: still}
    return Options(**merged)


def _lifted_bars(name: str, before: Any, now: Any) -> list[str]:
    """The folder's settings that bar pairs, and that a flag has replaced."""
    if SCHEMA[name].shape == "mapping":
        barring = (CONFLICT, CONFLICTS.name, AUTHORS.name)
        return [f"{k}={v}" for k, v in dict(before).items() if v in barring and now[k] != v]
    return [attribute for attribute in before if attribute not in now] if name == "same" else []


def _folder_settings(stored: Settings, given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of venue.json, and the files that count by their names."""
    own = dict(stored.options)
    if "platform" in own:  # an import has applied its numbered bids, and used to list them here
        codes = own.get("bid_scores", {}).items()
        own["bid_scores"] = {c: s for c, s in codes if as_number(c) is None or s == CONFLICT}
    for name, option in SCHEMA.items():
        if not option.file or (_paths(own.get(name)) and option.merge != "adds"):
            continue
        taken = _paths(own.get(name))
        for rival in {*_RIVALS} - {name} if name in _RIVALS else ():
            taken += [*_paths(stored.options.get(rival)), *_paths(given.get(rival))]
        files = stored.files(name, strict=name not in given)
        if found := [path for path in files if not _among(path, taken)]:
            own[name] = (*own.get(name, ()), *found)
    return own


def _declared_files(
    stored: Settings, own: Mapping[str, Any], given: Mapping[str, Any]
) -> dict[Path, Kind | None]:
    """The folder's files that `columns` names, each with its table, or None if it is ignored."""
    context = Context(columns={**own.get("columns", {}), **given.get("columns", {})})
    counting = [path for value in own.values() for path in _paths(value)]
    flagged = [path for value in given.values() for path in _paths(value)]
    declared = {}
    for path in entries(stored.folder) if context.columns else ():
        # A column headed Conflicts must not take conflicts.csv with it.
        role = context.role_of([path.name] if _among(path, counting) else file_names(path))
        kind = KIND_OF_ROLE.get(role or "")
        is_so = kind and _among(path, _paths(own.get(kind.name)))
        if (kind or role == "ignore") and not is_so and not _among(path, flagged):
            declared[path] = kind
    return declared


def _without(value: Any, paths: Collection[Path]) -> Any:
    return tuple(item for item in value if item not in paths) if _paths(value) else value


def _bids_in(folder: Path, *options: Mapping[str, Any]) -> list[Path]:
    """The files named bids that have no other role. Scores from text are added to them."""
    taken = [path for given in options for value in given.values() for path in _paths(value)]
    bids = (path for path in entries(folder) if path.name.lower().startswith("bids."))
    return [path for path in bids if not _among(path, taken)]


def _check_has_scores(options: Options, folder: object) -> None:
    scores = options.scores
    has_lists = options.papers and options.reviewers
    if not scores and has_lists and not options.allow_zero_score_assignments:
        text = (
            "There are papers and reviewers, but no scores. Give bids or scores with --scores, or "
            "compute them from titles and topics with cobra-matcher score. To hand the papers out "
            "evenly, whatever their subjects, give --allow_zero_score_assignments."
        )
        raise InputError(Message("no_scores", text))
    if not scores and not has_lists:
        text = (
            "No scores were given. Name a venue folder or a score file, or give both --papers and "
            "--reviewers."
            if folder is None
            else f"{folder} holds no scores.csv. Add one with {SCORES} rows, or give --scores. "
            + IMPORT
        )
        raise InputError(Message("no_scores", text))


def _check_needs(options: Options) -> None:
    scores, weights = options.scores, options.weights
    if weights is not None and len(weights) != len(scores):
        text = (
            f"There are {count(len(weights), 'weight')} for {count(len(scores), 'score file')}. "
            "Give --weights one for each, or none."
        )
        raise InputError(Message("weight_count", text, weights=len(weights), files=len(scores)))
    if options.user_group and not options.user_group_file:
        text = f"--user_group needs --user_group_file, with {GROUPS} rows. Add it."
        raise InputError(Message("no_group_file", text))


def _paths(value: object) -> list[Path]:
    return [item for item in value if isinstance(item, Path)] if isinstance(value, tuple) else []


def _among(path: Path, others: list[Path]) -> bool:
    return path.resolve() in {other.resolve() for other in others}
