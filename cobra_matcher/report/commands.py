"""The commands that a result suggests, built from the one that was typed.

The terminal shows them whole. A page may be passed on, so it shows no local path.
"""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, count
from pathlib import Path
from typing import TypeAlias

Word: TypeAlias = str | Path
Flags: TypeAlias = Mapping[str, tuple[Word, ...]]  # a flag → all of its words, itself included

PAGE_FOLDER = Path("THIS_FOLDER")
_ABSOLUTE_FOLDER = re.compile(r"(?<![\w.:/~-])(?:/[^\s/,;]+)+/(?=\S)")


@dataclass(frozen=True)
class Invocation:
    """How a result was asked for, and where it lies. The defaults are placeholders."""

    venue: tuple[Word, ...] = ("VENUE_FLAGS",)
    matching: Flags = field(default_factory=dict)  # a match's own flags, but never its seed
    max_changes: int = 0
    assignment: Path = Path("FILE")
    result: Path | None = None  # the folder of a match, which --after goes on from
    spare_folder: Path = Path("DIR")  # an output folder that is not in use
    paths: tuple[Path, ...] = ()  # every file and folder that was read
    lists: tuple[str, ...] = ()  # the files by paper and by reviewer that a match wrote
    to_tell: int | None = None  # after a change, the reviewers that the second of those marks
    uploads: tuple[str, ...] = ()  # the files that the venue's platform takes back
    upload_notes: tuple[str, ...] = ()  # they may name ids
    destination: tuple[str, ...] = ()  # for a pulled venue, the words that lead `push` to it
    deployed: bool = False  # whether that pull saved a deployed assignment
    shortened: bool = False  # whether a path that was typed is cut
    anonymous: bool = False

    @property
    def goes_on(self) -> bool:
        """Whether an earlier result's flags count too, so that leaving one out undoes nothing."""
        return "--after" in self.venue

    @property
    def _subject(self) -> tuple[Word, ...]:
        """The words that name this assignment and its venue."""
        if self.result is not None:
            return "--after", self.result
        return *self.venue, "--assignment", self.assignment

    def match(self, **changed: Word | None) -> str:
        """The match with some flags changed, or with None left out."""
        flags = {f"--{name}": value for name, value in changed.items()}
        words = [w for flag, typed in self.matching.items() if flag not in flags for w in typed]
        words += [w for flag, value in flags.items() if value is not None for w in (flag, value)]
        return command_line("match", *self.venue, *words, "--output", self.spare_folder)

    def continued(self) -> str:
        """A match that continues from this result."""
        return command_line("match", *self._subject, "--output", self.spare_folder)

    def audit(self, *flags: Word) -> str:
        """An audit of this assignment."""
        return command_line("audit", *self._subject, *flags, "--output", self.spare_folder)

    def explain(self, name: str) -> str:
        """The explanation of one paper or reviewer."""
        words = self._subject
        name = "ID" if self.anonymous else name
        if name.startswith("-"):
            return command_line("explain", *words, "--", name)
        return command_line("explain", name, *words)

    def push(self, title: str, *flags: Word) -> str:
        """The push of this assignment to the venue that was pulled."""
        words = (*self.destination, "--assignment", self.assignment, "--title", title, *flags)
        return command_line("push", *words)

    def without(self, flag: str) -> "Invocation":
        """Without a venue's flag that takes one value."""
        words = list(self.venue)
        while flag in words:
            at = words.index(flag)
            del words[at : at + 2]
        return replace(self, venue=tuple(words))

    def for_page(self, *, made_here: bool) -> "Invocation":
        """With each path that leads outside the current folder cut to its last name.

        The page is the same whichever folder it is written to, so it names none of those. An
        assignment that was `made_here` lies beside it.
        """
        in_use = {path.resolve().parent.name for path in self.paths}
        spare_names = chain(["revised"], (f"revised-{number}" for number in count(2)))
        assignment = _portable_path(self.assignment)
        typed = [*self.venue, *chain(*self.matching.values()), *[self.assignment] * (not made_here)]
        return replace(
            self,
            shortened=list(_portable(typed)) != typed,
            venue=_portable(self.venue),
            matching={flag: _portable(words) for flag, words in self.matching.items()},
            assignment=PAGE_FOLDER / assignment.name if made_here else assignment,
            result=self.result and PAGE_FOLDER,
            spare_folder=Path(next(name for name in spare_names if name not in in_use)),
        )

    def withheld(self) -> "Invocation":
        """With placeholders for whatever could hold an id, an attribute or a file's name."""
        matching = {
            flag: tuple("EARLIER_FILE" if isinstance(word, Path) else word for word in words)
            for flag, words in self.matching.items()
        }
        return Invocation(
            venue=(*["--after", "EARLIER_DIR"] * self.goes_on, "VENUE_FLAGS"),
            matching=matching,
            max_changes=self.max_changes,
            result=self.result and PAGE_FOLDER,
            lists=self.lists,
            to_tell=self.to_tell,
            uploads=self.uploads,
            destination=("VENUE_ID",) if self.destination else (),
            deployed=self.deployed,
            anonymous=True,
        )

    def without_folders(self, text: str) -> str:
        """A message, with the files in it called by their last names."""
        spellings = {spelt for path in self.paths for spelt in (path, path.resolve())}
        for path in sorted(spellings, key=lambda path: -len(str(path))):
            if len(path.parts) > 1:
                text = text.replace(str(path), path.name)
        return _ABSOLUTE_FOLDER.sub("", text)


def command_line(*words: Word) -> str:
    """A command that a shell reads back as exactly these words."""
    return shlex.join(["cobra-matcher", *map(_spelt, words)])


def _spelt(word: Word) -> str:
    looks_like_a_flag = isinstance(word, Path) and str(word).startswith("-")
    return f"./{word}" if looks_like_a_flag else str(word)


def _portable(words: Iterable[Word]) -> tuple[Word, ...]:
    return tuple(_portable_path(word) if isinstance(word, Path) else word for word in words)


def _portable_path(path: Path) -> Path:
    return Path(path.name) if path.anchor or ".." in path.parts else path
