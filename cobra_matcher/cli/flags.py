"""The flags that several commands share, and the flag of each option in the schema."""

import argparse
import math
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

from cobra_matcher.model.options import CONFLICT, DEFAULT_TIME_LIMIT, SCHEMA, Option, Takes
from cobra_matcher.solvers.table import BUILT_IN, SOLVERS, STOCK

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
Run: TypeAlias = Callable[[argparse.Namespace], None]

VENUE_USAGE = "(--venue DIR | --scores FILE)"

SOLVERS_HELP = (
    ", ".join(f"{name} ({SOLVERS[name].aim})" for name in BUILT_IN)
    + f" and, where openreview-matcher is installed, {', '.join(STOCK)}"
)


class Once(argparse.Action):
    """Refuses a second value, which would replace the first without a word."""

    def __call__(self, _: Any, args: argparse.Namespace, value: Any, flag: Any = None) -> None:
        if getattr(args, self.dest) not in (None, value):
            raise argparse.ArgumentError(self, "it is given twice; give it once")
        setattr(args, self.dest, value)


class _AddBound(argparse.Action):
    """Collects each N ATTRIBUTE=VALUE."""

    def __call__(self, _: Any, args: argparse.Namespace, words: Any, flag: Any = None) -> None:
        number, label = words
        if not (number.isdecimal() and len(number) < 10 and "=" in label.strip("=")):
            raise argparse.ArgumentError(
                self, f"give a whole number and ATTRIBUTE=VALUE, as in {flag} 1 seniority=senior"
            )
        setattr(args, self.dest, [*(getattr(args, self.dest) or ()), (int(number), label)])


def whole(least: int, most: int = 2**31 - 1) -> Callable[[str], int]:
    """The type of a flag that counts something."""

    def convert(text: str) -> int:
        if text.isdecimal() and len(text) < 30 and least <= int(text) <= most:
            return int(text)
        raise argparse.ArgumentTypeError(
            f"{text!r} does not fit; give a whole number from {least} to {most}"
        )

    return convert


def real(least: float) -> Callable[[str], float]:
    """The type of a flag that measures something."""

    def convert(text: str) -> float:
        with suppress(ValueError):
            if least <= float(text) < math.inf:
                return float(text)
        raise argparse.ArgumentTypeError(
            f"{text!r} does not fit; give a finite number of {least:g} or more"
        )

    return convert


def percentage(text: str) -> float:
    """The type of a flag from 0 to 100. A percent sign may follow the number."""
    with suppress(ValueError):
        if 0 <= (number := float(text.removesuffix("%"))) <= 100:
            return number
    raise argparse.ArgumentTypeError(f"{text!r} does not fit; give a percentage from 0 to 100")


def _entry(option: Option, of_value: Callable[[str], Any]) -> Callable[[str], tuple[str, Any]]:
    """The type of a flag that gives a word its value."""

    def convert(text: str) -> tuple[str, Any]:
        word, _, typed = text.rpartition("=")
        with suppress(ValueError):
            value = of_value(typed)
            if word.strip() and (not isinstance(value, float) or math.isfinite(value)):
                return word.strip().casefold(), value
        raise argparse.ArgumentTypeError(
            f"{text!r} does not fit; give {option.metavar}, as in {option.example}"
        )

    return convert


_TAKING: dict[Takes, dict[str, Any]] = {
    "path": {"type": Path, "metavar": "FILE"},
    "count": {"type": whole(0), "metavar": "N"},
    "number": {"type": float},
    "bid": {"type": lambda text: CONFLICT if text.strip().casefold() == CONFLICT else float(text)},
    "switch": {"action": "store_true", "default": None},
    "text": {},
    "id": {"metavar": "ID"},
    "group": {"action": Once, "metavar": "NAME"},
    "encoding": {"metavar": "NAME"},
    "bounds": {"nargs": 2, "action": _AddBound, "metavar": ("N", "ATTRIBUTE=VALUE")},
    "limit": {"metavar": "Q|FILE"},
}


def add_option(parser: argparse._ActionsContainer, name: str, **changed: Any) -> None:
    """Add the flag of a venue's option, with what this command has `changed`, such as its help.

    A flag that is not given is None, so that a folder's value can count.
    """
    option = SCHEMA[name]
    flag = {"help": option.help.format(default=option.default), **_TAKING[option.takes]}
    if option.shape != "one":
        flag |= {"nargs": "+", "action": "extend"}  # a repeated flag adds, so that nothing is lost
    if option.metavar:
        flag["metavar"] = option.metavar
    if option.shape == "mapping":
        flag["type"] = _entry(option, flag.get("type", str))
    elif option.choices:
        flag["choices"] = option.choices
    parser.add_argument(f"--{name}", **flag | changed)


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    """The options whose flags were given, not yet checked."""
    return {
        name: dict(value) if SCHEMA[name].shape == "mapping" else value
        for name, value in vars(args).items()
        if name in SCHEMA and value is not None
    }


def add_bare_command(
    commands: Commands, name: str, run: Run, *, example: str, usage: str = ""
) -> argparse.ArgumentParser:
    """Add a command. The docstring of `run` is its help, and `usage` is what it requires."""
    description = run.__doc__ or ""
    summary = description.partition("\n")[0].rstrip(".")
    parser = commands.add_parser(
        name,
        usage=" ".join(filter(None, ["%(prog)s", usage, "[flags]"])),
        help=summary[:1].lower() + summary[1:],
        description=description,
        epilog=f"Example: cobra-matcher {name} {example}",
    )
    parser.set_defaults(run=run)
    return parser


def add_command(
    commands: Commands, name: str, run: Run, *, example: str, usage: str = "", lottery: bool = False
) -> argparse.ArgumentParser:
    """Add a command that writes files. One that may hold a `lottery` has no fixed seed."""
    parser = add_bare_command(commands, name, run, example=example, usage=usage)
    add_output(parser)
    drawn = ", but a lottery draws its own" if lottery else ""
    parser.add_argument(
        "--seed",
        type=whole(0, 2**64 - 1),
        default=None if lottery else 0,
        metavar="N",
        help=f"fixes every random choice (default: 0{drawn})",
    )
    return parser


def add_output(parser: argparse.ArgumentParser) -> None:
    """Add `--output`."""
    text = "the folder to write to (default: the current one)"
    parser.add_argument("--output", type=Path, default=Path(), metavar="DIR", help=text)


def add_time_limit(parser: argparse.ArgumentParser, spent_on: str) -> None:
    """Add `--time_limit`."""
    parser.add_argument(
        "--time_limit",
        type=real(0),
        default=DEFAULT_TIME_LIMIT,
        metavar="SECONDS",
        help=f"for {spent_on}; 0 leaves only the quick proofs (default: %(default)g)",
    )


def add_solvers(parser: argparse.ArgumentParser, *, nargs: str) -> None:
    """Add `--solvers`."""
    parser.add_argument(
        "--solvers",
        nargs=nargs,
        action="extend",
        metavar="NAME",
        help=f"{SOLVERS_HELP} (default: the first four)",
    )


def add_proof(parser: argparse.ArgumentParser) -> None:
    """Add `--proof`."""
    parser.add_argument(
        "--proof",
        action="store_true",
        help="also write proof/, which anyone can check; it is as confidential as the venue",
    )


def add_anonymize(parser: argparse.ArgumentParser) -> None:
    """Add `--anonymize`."""
    parser.add_argument(
        "--anonymize",
        action="store_true",
        help="hide ids, titles, names and attributes in report.html; the other files keep them",
    )
