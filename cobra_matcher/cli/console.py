"""Everything that reaches the terminal. Users' text is shown as text, in any encoding."""

import codecs
import io
import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from cobra_matcher.model.messages import UNPRINTABLE

_SPELLED = "cobra_matcher.spelled"
_SPELLINGS = {
    "α": "alpha",
    "≤": "<=",
    "≥": ">=",
    "±": "+/-",
    "×": "x",
    "–": "-",
    "−": "-",
    "’": "'",
    "“": '"',
    "”": '"',
}


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    return _SPELLINGS.get(letter, ascii(letter)[1:-1]), error.start + 1


codecs.register_error(_SPELLED, _spell)


def _printable(text: str, stream: TextIO) -> str:
    encoding = stream.encoding or "utf-8"
    escaped = UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)
    return escaped.encode(encoding, _SPELLED).decode(encoding)


def _write(text: str, stream: TextIO) -> None:
    try:
        stream.write(text)
        stream.flush()
    except BrokenPipeError:
        # The reader has left, as `head` does. The command's files still count.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _paragraph(text: str, stream: TextIO) -> None:
    lines = _printable(text, stream).split("\n")
    if stream.isatty():
        width = min(shutil.get_terminal_size().columns, 100)
        wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
        for i, line in enumerate(lines):
            if line.startswith(("    cobra-matcher ", "    python ")):
                continue  # a command stays on one line, so that it can be copied
            wrapper.subsequent_indent = " " * (len(line) - len(line.lstrip(" -")))
            lines[i] = wrapper.fill(line)
    _write("\n".join(lines) + "\n", stream)


@contextmanager
def forgiving_streams() -> Iterator[None]:
    """Let what argparse prints survive a narrow encoding or a closed pipe, too."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELLED)
    try:
        yield
    finally:
        for stream in (sys.stdout, sys.stderr):
            _write("", stream)


def say(text: str = "") -> None:
    """Print a result on standard output."""
    _paragraph(text, sys.stdout)


def say_saved(folder: Path, names: Iterable[str]) -> None:
    """Tell the user where the results are."""
    say(f"\nWrote {', '.join(names)} to {folder.resolve()}")


def warn(text: str) -> None:
    """Print a warning on standard error."""
    _paragraph(f"Warning: {text}", sys.stderr)


def complain(text: str) -> None:
    """Print a failure on standard error."""
    _paragraph(text, sys.stderr)


def table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Print a table. In a pipe, each row stays on one line."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    def cell(text: str) -> Text:
        return Text(_printable(text, sys.stdout))

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for i, header in enumerate(headers):
        grid.add_column(cell(header), justify="right" if i else "left", overflow="fold")
    for row in rows:
        grid.add_row(*map(cell, row))
    terminal = sys.stdout.isatty()
    console = Console(force_terminal=terminal, width=None if terminal else 10_000)
    with console.capture() as captured:
        console.print(grid)
    _write(captured.get(), sys.stdout)


@contextmanager
def status() -> Iterator[Callable[[str], None]]:
    """Yield a callback that shows one line of progress, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda line: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    with Progress(
        SpinnerColumn("line"),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=4,
        redirect_stdout=sys.stdout.isatty(),
    ) as progress:
        task = progress.add_task("Starting", total=None)
        yield lambda line: progress.update(task, description=_printable(line, sys.stderr))
