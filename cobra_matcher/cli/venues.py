"""The venue and the assignment that a command is given: their flags, and reading them."""

import argparse
from collections.abc import Callable, Iterator, Sequence, Sized
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cobra_matcher.cli.console import complain, say, status, warn
from cobra_matcher.cli.flags import Once, add_option, given_options
from cobra_matcher.model.errors import CobraError, InputError, count, some
from cobra_matcher.model.messages import Message, code_of
from cobra_matcher.model.options import SCHEMA, options_by

if TYPE_CHECKING:
    from cobra_matcher.model.venue import Venue
    from cobra_matcher.venues.history import History

ASSIGNMENT_HELP = "the matcher's JSON, or paper,reviewer rows"


def add_venue_flags(parser: argparse.ArgumentParser, *, after: bool = True) -> None:
    """Add the flags that `GivenVenue` reads, with or without `--after`."""
    names = options_by("flag")
    adding = " and ".join(f"--{name}" for name in names if SCHEMA[name].merge == "adds")
    group = parser.add_argument_group(
        "venue",
        f"Give --venue, --scores, or --papers and --reviewers. A flag wins over the folder, but "
        f"{adding} add to it. Files are CSV, TSV or .xlsx, and may be gzipped.",
    )
    group.add_argument(
        "--venue",
        action=Once,
        type=Path,
        metavar="DIR",
        help="a folder with scores.csv and any of conflicts.csv, authors.csv, venue.json, "
        "assignment.csv and the other tables below, named after their flags",
    )
    parser.set_defaults(after=None)
    if after:
        group.add_argument(
            "--after",
            action=Once,
            type=Path,
            metavar="DIR",
            help="continue from the match that wrote to DIR: its venue, flags, drops, pins, "
            "conflicts and assignment. Further flags add to those, or replace a number",
        )
    for name in names:
        add_option(group, name)


def add_assignment(parser: argparse.ArgumentParser) -> None:
    """Add `--assignment`, for `GivenVenue.assignment_file`."""
    text = f"{ASSIGNMENT_HELP} (required, unless the venue folder has assignment.csv)"
    parser.add_argument("--assignment", type=Path, metavar="FILE", help=text)


class GivenVenue:
    """The venue that a command's flags describe. No table is opened until it is read."""

    def __init__(self, args: argparse.Namespace, *, for_scoring: bool = False) -> None:
        from cobra_matcher.venues import find_inputs, venue_files
        from cobra_matcher.venues.history import read_history

        earlier = read_history(args.after) if args.after else None
        if earlier:
            args.venue = args.venue or _folder_of(earlier)
        elif not (args.venue or args.scores or args.papers or args.reviewers):
            raise InputError(
                "No venue was given. Use --venue DIR, --scores FILE, or --papers and --reviewers."
            )
        self._args = args
        self.inputs = find_inputs(args.venue, given_options(args), earlier, for_scoring=for_scoring)
        self.options, self.history = self.inputs.options, self.inputs.history
        self.history.venue = args.venue
        files = self.options.scores or self.options.papers or self.options.reviewers
        self.name: str = (args.venue.resolve() if args.venue else files[0]).name
        # No result may replace one of these.
        self.files = [*self.inputs.known, *(venue_files(args.venue) if args.venue else ())]
        self._to_check: list[Message] = []
        self._assignments: dict[Path, dict[str, list[str]]] = {}

    @contextmanager
    def status(self) -> Iterator[Callable[[str], None]]:
        """Show progress. If the work fails, no answer will list the things to check, so do that."""
        from cobra_matcher.cli.summaries import print_to_check

        try:
            with status() as progress:
                yield progress
        except BaseException as error:
            self._to_check += error.to_check if isinstance(error, CobraError) else ()
            print_to_check(list(dict.fromkeys(self._to_check)), show=complain)
            raise

    def read(
        self, progress: Callable[[str], None], also: Sequence[Path] = (), role: str = "assignment"
    ) -> "Venue":
        """Read the venue, and say at once what was read: it may explain a failure to come.

        `also` has the files that `read_assignment` has read, in that `role`.
        """
        from cobra_matcher.venues import read_inputs
        from cobra_matcher.venues.edited_lists import lost_edits

        reading = read_inputs(self.inputs, progress, besides=also)
        reading = replace(reading, venue=self._holding(reading.venue, also))
        say(f"Read {_counted(reading.venue)}, from:")
        for source, roles in (*reading.roles.items(), *((path, [role]) for path in also)):
            say(f"  {source}: {', '.join(roles)}")
            for heading, meaning in reading.columns.get(str(source), ()):
                say(f"    {heading}: {meaning}")
        if dropped := sorted(reading.venue.dropped | reading.venue.dropped_papers):
            say(f"Dropped: {some(dropped, 20)}.")
        if reading.venue.rules:
            say(f"Rules: {'; '.join(reading.venue.rules.names)}.")
        self._to_check[:0] = reading.venue.to_check
        read = [path.resolve() for path in also]
        for path in (*also, *(p for p in self.history.edited_lists if p.resolve() not in read)):
            self._to_check += lost_edits(path, reading.venue, self.options, is_read=path in also)
        for warning in reading.venue.warnings:
            # The venue cannot know whether --columns names a column of an assignment.
            is_unsure = also and code_of(warning) == "idle_role"
            if warning not in self._to_check and not is_unsure:
                warn(warning)
        say()
        return replace(reading.venue, to_check=tuple(self._to_check))

    def _holding(self, venue: "Venue", assignments: Sequence[Path]) -> "Venue":
        """Let even loads give way now, so that the terminal and the report show those that hold."""
        from cobra_matcher.model.arrays import union
        from cobra_matcher.model.validity import known_pairs
        from cobra_matcher.venues import resolve_assignment
        from cobra_matcher.venues.even_loads import has_even_loads, holding

        for path in assignments if has_even_loads(venue) else ():
            panels = self._assignments[path]
            venue = holding(venue, union(known_pairs(venue, resolve_assignment(venue, panels))[0]))
        return venue

    def folder_assignment(self) -> Path | None:
        """The assignment of the earlier result, or else the one that the venue folder holds."""
        from cobra_matcher.venues import read_settings

        if self._args.after:
            return self.history.assignment
        return read_settings(self._args.venue).assignment if self._args.venue else None

    def assignment_file(self) -> Path:
        """The file of `--assignment`, or else the venue folder's."""
        path: Path | None = self._args.assignment or self.folder_assignment()
        if path is None:
            raise InputError(
                f"There is no assignment to {self._args.command}. Give --assignment FILE, such as "
                "the assignments.json of a match, or put assignment.csv in the venue folder."
            )
        return path

    def read_assignment(self, path: Path) -> dict[str, list[str]]:
        """Read an assignment, before the venue: what it leaves unread joins the things to check."""
        from cobra_matcher.platforms.uploads import read_given

        warnings: list[str] = []
        panels = read_given(path, self._args.venue, self.options, warnings)
        for warning in warnings:
            if isinstance(warning, Message) and warning.code == "unread":
                self._to_check.append(warning)
            else:
                warn(warning)
        self._assignments[path] = panels
        return panels


def _folder_of(earlier: "History") -> Path | None:
    if earlier.venue and not earlier.venue.exists():
        text = f"{earlier.folder} was made from {earlier.venue}, which is gone. Give --venue too."
        raise InputError(Message("earlier_venue_missing", text))
    return earlier.venue


def _counted(venue: "Venue") -> str:
    authors = count(int((venue.papers_of.sizes > 0).sum()), "reviewing author")
    if venue.authorship in ("conflicts", "scores"):
        authors += f" (inferred from {venue.authorship})"
    past = {"pin": venue.pinned, "decided paper": venue.decided}
    sizes: dict[str, Sized] = {
        "paper": venue.papers,
        "reviewer": venue.reviewers,
        "conflict": venue.conflicts,
        "forced pair": range(len(venue.forced) - len(venue.pinned)),
    }
    sizes |= {noun: items for noun, items in past.items() if len(items)}
    return f"{', '.join(count(len(items), noun) for noun, items in sizes.items())} and {authors}"
