"""The command line. `parser` gathers the commands, each from the module of its name.

A command declares its flags in `add_parsers`, and imports what does the work only when it runs,
so that `--help` is quick.
"""

import sys
import traceback
from collections.abc import Sequence
from pathlib import Path

from cobra_matcher.cli.console import complain, forgiving_streams
from cobra_matcher.model.errors import (
    CobraError,
    GaveUpError,
    NoSolutionError,
    PlatformError,
    is_interruption,
)

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    with forgiving_streams():
        try:
            from cobra_matcher.cli.parser import parse

            args = parse(sys.argv[1:] if argv is None else argv)
            args.run(args)
        except SystemExit as leaving:
            return int(leaving.code or 0)
        except (Exception, KeyboardInterrupt) as error:
            status, message = _explain(error)
            complain(message)
            return status
    return 0


def _explain(error: BaseException) -> tuple[int, str]:
    if is_interruption(error):
        return 130, "Interrupted."
    if isinstance(error, GaveUpError):
        return 4, str(error)
    if isinstance(error, NoSolutionError):
        return 1, str(error)
    if isinstance(error, CobraError):
        return 3 if isinstance(error, PlatformError) else 2, f"Error: {error}"
    if isinstance(error, OSError):
        return 2, f"Error: {error}. Check the path, its permissions and the free disk space."
    if isinstance(error, MemoryError):
        return 70, "Error: out of memory. Keep fewer scores for each paper, or add memory."
    # Python's own status would be 1, which here claims that no valid assignment exists.
    if sys.flags.dev_mode:
        traceback.print_exception(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return 70, (
        f"Internal error: {error!r} in {Path(frame.filename).name}, line {frame.lineno}. "
        "Please report it, with the details that PYTHONDEVMODE=1 in the environment adds."
    )
