"""The command line as it was typed, from which a result's suggested commands are built."""

import argparse
import os
import re
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import Path

from cobra_matcher.model.options import DEFAULT_TIME_LIMIT, SCHEMA
from cobra_matcher.report.commands import Invocation, Word, command_line

_OF_A_VENUE = ("--venue", "--after", *(f"--{name}" for name in SCHEMA))
_OF_A_MATCH = (
    "--solver",
    "--keep",
    "--max_changes",
    "--max_loss",
    "--time_limit",
    "--anonymize",
    "--proof",
    "--review_type",
    "--round",
)
_OF_ONE_RUN = ("--output", "--keep", "--max_changes")  # --after carries every other flag


def typed_invocation(
    args: argparse.Namespace, assignment: Path, inputs: Iterable[Path]
) -> Invocation:
    """How to go on from a command that made or read this assignment."""
    flags = _typed_flags(args)
    if args.time_limit < DEFAULT_TIME_LIMIT:
        flags.pop("--time_limit", None)  # a quick look's limit would starve the next search
    return Invocation(
        venue=venue_words(args),
        matching={flag: flags[flag] for flag in _OF_A_MATCH if flag in flags},
        max_changes=getattr(args, "max_changes", 0),
        assignment=assignment,
        spare_folder=_spare_folder(args.output),
        paths=(*inputs, *filter(None, [args.venue, args.after])),
    )


def venue_words(args: argparse.Namespace, without: Iterable[str] = ()) -> tuple[Word, ...]:
    """The venue's flags as they were typed."""
    flags, wanted = _typed_flags(args), {*_OF_A_VENUE}.difference(without)
    return tuple(word for flag in flags if flag in wanted for word in flags[flag])


def carry_flags(args: argparse.Namespace, earlier: Sequence[str]) -> list[str]:
    """Lay a match's own flags over an earlier one's, and return the words for the next."""
    typed = {f: w for f, w in _typed_flags(args).items() if f not in (*_OF_A_VENUE, *_OF_ONE_RUN)}
    carried = _typed_flags(args, earlier)
    for flag, words in typed.items():
        adds = isinstance(getattr(args, flag[2:]), list) and carried.get(flag) != words
        carried[flag] = (*carried.get(flag, ()), *words) if adds else words
    laid = [str(word) for words in carried.values() for word in words]
    parsed = args.parser.parse_args(laid)
    for flag in carried:
        setattr(args, flag[2:], getattr(parsed, flag[2:]))
    return laid


def into_another_folder(args: argparse.Namespace) -> str:
    """The same command, with an output folder that is not in use."""
    flags = {**_typed_flags(args), "--output": ("--output", _spare_folder(args.output))}
    return command_line(args.command, *(word for words in flags.values() for word in words))


def _typed_flags(
    args: argparse.Namespace, words: Sequence[str] | None = None
) -> dict[str, tuple[Word, ...]]:
    """Each flag of this command, or of other `words` for it, with all of its words."""
    flags: dict[str, tuple[Word, ...]] = {}
    flag = ""
    for word in args.words[args.words.index(args.command) + 1 :] if words is None else words:
        name, joined, value = word.partition("=")
        typed: tuple[Word, ...]
        if not (name.startswith("--") and name[2:] in vars(args)):
            typed = (_value(args, flag, word),)
        elif joined and (not value.startswith("-") or isinstance(_value(args, name, value), Path)):
            flag, typed = name, (name, _value(args, name, value))
        else:
            flag, typed = name, (word,)
        flags[flag] = (*flags.get(flag, ()), *typed)
    return flags


def _value(args: argparse.Namespace, flag: str, word: str) -> Word:
    parsed = getattr(args, flag[2:], None)
    first = parsed[0] if isinstance(parsed, list) and parsed else parsed
    takes_limits = flag[2:] in SCHEMA and SCHEMA[flag[2:]].takes == "limit"  # or files of them
    names_a_file = isinstance(first, Path) or (takes_limits and os.path.isfile(word))
    return Path(word) if names_a_file else word


def _spare_folder(output: Path) -> Path:
    """A folder that does not exist yet: result-2 after result, and result-3 after that."""
    if output.name in ("", ".."):
        output = output / "result"
    stem = re.sub(r"(?<=.)-\d$", "", output.name)
    candidates = (output.with_name(f"{stem}-{number}") for number in count(2))
    return next(path for path in candidates if path != output and not os.path.lexists(path))
