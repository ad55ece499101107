"""The parser of all commands. Flags are declared with `_`, and accepted with `-` too."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from cobra_matcher import __version__
from cobra_matcher.cli import (
    audit,
    compare,
    demo,
    experiment,
    explain,
    generate,
    hotcrp,
    import_,
    match,
    openreview,
    score,
)
from cobra_matcher.cli.console import complain


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(**{**options, "allow_abbrev": False})
        # No flag looks like -1=conflict or --=-1, which give a bid its score.
        self._negative_number_matcher = re.compile(r"-(\.?\d|-*=)")

    def error(self, message: str) -> NoReturn:
        complain(f"Error: {message}\nFor usage, run: {self.prog} --help")
        self.exit(2)


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Parse a command line. In the result, `run` carries it out and `words` are its words."""
    parser = _Parser(
        prog="cobra-matcher",
        description="Assign reviewers to papers, and check whether any group of authors would do "
        "better on its own. To see it work, run: cobra-matcher demo --output cobra-demo",
        epilog="Each command has its own --help. Flags take _ or -. Exit status: 0 done, "
        "whatever the verdict; 1 no valid assignment exists; 2 bad input or usage; "
        "3 the platform refused or could not be reached; 4 the search gave up.",
    )
    parser.add_argument(
        "--version",
        action="version",
        version=f"%(prog)s {__version__}",
        help="show the version and exit",
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    modules = import_, score, match, audit, compare, explain, experiment, demo, generate, openreview
    for module in modules:
        module.add_parsers(commands)
    hotcrp.extend_parsers(commands.choices)
    flags_end = argv.index("--") if "--" in argv else len(argv)
    words = [*map(_underscored, argv[:flags_end]), *argv[flags_end:]]
    args, unknown = parser.parse_known_args(words)
    if unknown:
        commands.choices.get(args.command, parser).error(f"not understood: {' '.join(unknown)}")
    if args.command is None:
        parser.error(f"name a command: {', '.join(commands.choices)}")
    args.words = words
    return args


def _underscored(word: str) -> str:
    return re.sub(r"(?<=^--)\w[\w-]*(?==|$)", lambda flag: flag[0].replace("-", "_"), word)
