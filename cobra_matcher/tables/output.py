"""The text of the files that we write, and a way to land all of them or none."""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path

from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message
from cobra_matcher.tables.values import DELIMITERS, escaped

Files = Mapping[str, str | Iterable[bytes]]  # by name: a text, or a run of bytes

# Any separator is quoted, as a spreadsheet that splits on another could find a formula behind it.
_NEEDS_QUOTES = re.compile(f'[{DELIMITERS}"\r\n]|^[{{[<]|^sep=', re.IGNORECASE)
# What a spreadsheet would read as a number, a date, a time or a truth value, and then rewrite.
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_REWRITTEN = re.compile(
    rf"true|false|(?=.*\d)(?:[-\d .,:/%$€£()]|(?<=\d)e\+?(?=[-\d])|{_MONTH}\b|{_MONTH}(?=\d))+"
    r"(?:[ap]m| [ap])?",
    re.IGNORECASE,
)
_SHOWN_AS_TYPED = re.compile("0|-?[1-9][0-9]{0,10}")
_LONGEST_CELL = 32_000  # Excel spills a longer one into the next row


def to_json(data: object) -> str:
    """Strict JSON, indented."""
    return json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def to_csv(rows: Iterable[Iterable[object]]) -> str:
    """CSV in which no text is a formula. The table reader gets the original text back."""
    text = cache(csv_cell)
    lines = (",".join([text(c) if isinstance(c, str) else str(c) for c in row]) for row in rows)
    return "".join(f"{line}\n" for line in lines)


def csv_cell(text: str) -> str:
    """Text as one cell."""
    text = escaped(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def to_spreadsheet(rows: Iterable[Iterable[str]]) -> str:
    """CSV for people to open. Excel needs the byte-order mark to read it as UTF-8."""
    return "\ufeff" + to_csv(map(_kept_as_text, row) for row in rows)


def _kept_as_text(cell: str) -> str:
    """A tab at the end keeps 007 from becoming 7. Unlike an apostrophe, it shows in no letter."""
    if "\n" in cell:  # a spreadsheet that expects another separator starts a row at each line
        first, *others = cell.split("\n")
        cell = "\n".join([first, *map(escaped, others)])
    if len(cell) > _LONGEST_CELL:
        return f"{cell[:_LONGEST_CELL]}…"
    is_at_risk = _REWRITTEN.fullmatch(cell) and not _SHOWN_AS_TYPED.fullmatch(cell)
    return f"{cell}\t" if is_at_risk else cell


def write_files(
    folder: str | os.PathLike[str],
    files: Files,
    *,
    private: bool = False,
    remove: Iterable[str] = (),
    then: Callable[[], None] | None = None,
) -> None:
    """Write each text, or run of bytes, under its name. A failure leaves the folder as it was.

    `private` keeps the files, and the folder if it is new, from other users. Otherwise a file
    keeps the permissions of the one that it replaces. The files in `remove` go in the same step.
    So does `then`, which may write another folder: if it fails, this one is put back too.
    """
    folder = Path(folder)
    remove = [name for name in remove if name not in files]
    for name in (*files, *remove):
        if name != Path(name).name or name in ("", ".."):
            raise InputError(
                Message(
                    "not_a_file_name",
                    f"{name!r} is not a plain file name. Leave out the folders.",
                    name=name,
                )
            )
    created: list[Path] = []
    try:
        try:
            created = [path for path in (folder, *folder.parents) if not path.exists()]
            folder.mkdir(mode=0o700 if private else 0o777, parents=True, exist_ok=True)
            _write(folder, files, private, remove, then)
        except BaseException:
            for path in created:
                with suppress(OSError):
                    path.rmdir()
            raise
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Nothing there was changed. Make room, "
            "or choose another --output."
        ) from error


def refuse_folders(folder: Path, names: Iterable[str]) -> None:
    """Raise InputError if a folder stands where one of these files belongs."""
    for name in names:
        if (folder / name).is_dir():
            text = f"{folder / name} is a folder. Move it, or choose another --output."
            raise InputError(Message("folder_in_the_way", text, name=name))


def as_bytes(content: str | Iterable[bytes]) -> Iterable[bytes]:
    """A file's content as it is stored. A text may quote a file name that is not valid Unicode."""
    return [content.encode(errors="backslashreplace")] if isinstance(content, str) else content


def _write(
    folder: Path, files: Files, private: bool, remove: list[str], then: Callable[[], None] | None
) -> None:
    refuse_folders(folder, files)
    stage = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
    new, old = stage / "new", stage / "old"
    started: list[str] = []
    try:
        new.mkdir()
        old.mkdir()
        for name, content in files.items():
            _fill(new / name, content)
            if private:
                (new / name).chmod(0o600)
            elif (folder / name).exists():
                shutil.copymode(folder / name, new / name)
            if os.path.lexists(folder / name):
                _keep(folder / name, old / name)
        for name in files:
            started.append(name)
            os.replace(new / name, folder / name)
        for name in remove:
            if (folder / name).is_file() or (folder / name).is_symlink():
                _keep(folder / name, old / name)
                started.append(name)
                (folder / name).unlink()
        if then:
            then()
    except BaseException:
        _restore(folder, old, [name for name in started if not (new / name).exists()])
        shutil.rmtree(stage, ignore_errors=True)
        raise
    shutil.rmtree(stage, ignore_errors=True)


def _fill(path: Path, content: str | Iterable[bytes]) -> None:
    with path.open("wb") as file:
        file.writelines(as_bytes(content))
        file.flush()
        os.fsync(file.fileno())


def _keep(path: Path, copy: Path) -> None:
    try:
        os.link(path, copy, follow_symlinks=False)
    except (OSError, NotImplementedError):  # not every file system has hard links
        shutil.copy2(path, copy, follow_symlinks=False)


def _restore(folder: Path, old: Path, names: list[str]) -> None:
    try:
        for name in names:
            if os.path.lexists(old / name):
                os.replace(old / name, folder / name)
            else:
                (folder / name).unlink()
    except OSError as error:
        raise InputError(
            f"Writing to {folder} failed, and so did undoing it: {error.strerror}. Move the "
            f"earlier files back from {old}."
        ) from error
