"""Check options against their schema, whether they come from flags, Python or venue.json."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message
from cobra_matcher.model.options import CONFLICT, SCHEMA, Bound, Option, Takes
from cobra_matcher.tables import CellError, as_number, check_encoding, clean_id, limits, shown


def checked(options: Mapping[str, Any], source: str = "") -> dict[str, Any]:
    """The options that are not None, each in its proper type."""
    result = {}
    for name, value in options.items():
        try:
            if value is not None:
                result[name] = _in_shape(SCHEMA[name], value)
        except (CellError, InputError) as problem:
            typed = value[0] if isinstance(value, list) and len(value) == 1 else value
            text = f"{source}{name} cannot be {shown(typed)}. {SCHEMA[name].advice or problem}"
            raise InputError(Message("bad_option", text, option=name, value=typed)) from None
    return result


def _in_shape(option: Option, value: Any) -> Any:
    if option.shape == "mapping":
        if not isinstance(value, Mapping):
            raise CellError("Give each word its value, as a mapping.")
        entries = {_key(word): _one_value(option, item) for word, item in value.items()}
        if len(entries) < len(value):
            raise CellError("Give each word once.")
        return entries
    if option.shape == "list":
        is_single = isinstance(value, str | Mapping) or not isinstance(value, Iterable)
        return tuple(_one_value(option, item) for item in ([value] if is_single else value))
    return _one_value(option, value)


def _key(word: Any) -> str:
    return _text(word) if real(word) is None else str(word)


def _one_value(option: Option, value: Any) -> Any:
    if option.choices and value not in option.choices:
        raise CellError(f"Use {' or '.join(option.choices)}.")
    return _CHECKS[option.takes](value)


def real(value: Any) -> float | None:
    """A Python or NumPy number as a float. Booleans and text are not numbers."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return None
    try:
        return float(value)
    except OverflowError:
        return math.inf


def _count(value: Any) -> int:
    number = real(value)
    if number is None or not (0 <= number <= limits.COUNT and number.is_integer()):
        raise CellError(f"Give a whole number from 0 to {limits.COUNT:,}, with no quotes.")
    return int(number)


def _switch(value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise CellError("Give true or false, with no quotes.")
    return bool(value)


def _number(value: Any) -> float:
    number = real(value)
    if number is None or not math.isfinite(number):
        raise CellError("Give a finite number, with no quotes.")
    return number


def _bid(value: Any) -> float | str:
    is_conflict = isinstance(value, str) and value.strip().casefold() == CONFLICT
    return CONFLICT if is_conflict else _number(value)


def _path(value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or not str(value) or "\0" in str(value):
        raise CellError("Give the path of a file. Data in Python goes to make_venue.")
    return Path(value)


def _group(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise CellError("Give the name of a group, as text.")
    return clean_id(value, "group")


def _text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise CellError("Give text, in quotes.")
    return value.strip()


def _id(value: Any) -> str:
    return clean_id(str(value) if type(value) is int else _text(value), "id")


def _ids(value: Any) -> tuple[str, ...]:
    if not isinstance(value, list | tuple):
        raise CellError("Give each paper a list of ids.")
    return tuple(map(_id, value))


def _bounds(value: Any) -> tuple[Bound, ...]:
    advice = 'Give a whole number and ATTRIBUTE=VALUE for each bound, as in [[1, "role=senior"]].'
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise CellError(advice)
    entries = list(value.items() if isinstance(value, Mapping) else value)
    bounds = []
    for entry in [entries] if entries and real(entries[0]) is not None else entries:
        if not isinstance(entry, list | tuple) or len(entry) != 2:
            raise CellError(advice)
        number, label = entry[::-1] if isinstance(entry[0], str) else entry
        attribute, _, wanted = (part.strip() for part in str(label).partition("="))
        if not attribute or not wanted:
            raise CellError(advice)
        bounds.append(Bound(_count(number), attribute, wanted))
    return tuple(bounds)


def _limit_or_path(value: Any) -> float | Path:
    number = as_number(value.removesuffix("%")) if isinstance(value, str) else real(value)
    if number is not None and isinstance(value, str) and value.endswith("%"):
        number /= 100
    if number is None and isinstance(value, str | os.PathLike):
        return _path(value)
    if number is None or not 0 <= number <= 1:
        raise CellError("Give a number from 0 to 1, or a file of paper,reviewer,limit rows.")
    return number


def _record(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise CellError("Leave it as the import wrote it.")
    return value


def _entry(value: Any) -> Message:
    if not isinstance(value, dict):
        raise CellError("Leave each entry as it was written, or delete it once it is settled.")
    return Message(_text(value.get("code")), _text(value.get("text")))


def _exception(value: Any) -> tuple[str, str, int]:
    if not isinstance(value, list) or len(value) != 3:
        raise CellError('Give a paper, a group and a number, as in [["P1", "role=senior", 0]].')
    return _id(value[0]), _text(value[1]), _count(value[2])


_CHECKS: dict[Takes, Callable[[Any], Any]] = {
    "path": _path,
    "count": _count,
    "number": _number,
    "bid": _bid,
    "switch": _switch,
    "text": _text,
    "id": _id,
    "ids": _ids,
    "group": _group,
    "encoding": check_encoding,
    "bounds": _bounds,
    "limit": _limit_or_path,
    "record": _record,
    "entry": _entry,
    "exception": _exception,
}
