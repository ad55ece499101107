"""What only an earlier result shows: whom to tell, and some things to check.

Each check notes in the history what the next run needs.
"""

import argparse
from pathlib import Path

from cobra_matcher.cli.console import warn
from cobra_matcher.cli.venues import GivenVenue
from cobra_matcher.model.arrays import contains, union
from cobra_matcher.model.messages import Message
from cobra_matcher.model.results import Matching
from cobra_matcher.model.validity import known_pairs
from cobra_matcher.model.venue import Venue
from cobra_matcher.report import notes
from cobra_matcher.tables.guard import file_digest
from cobra_matcher.venues import read_assignment, resolve_assignment
from cobra_matcher.venues.folder import table_files
from cobra_matcher.venues.history import History, dropped_from
from cobra_matcher.venues.results import HISTORY, Notice, Panels, notices
from cobra_matcher.venues.vocabulary import ASSIGNMENT


def whom_to_tell(
    args: argparse.Namespace, given: GivenVenue, venue: Venue, kept: Panels, matching: Matching
) -> dict[str, Notice]:
    """The changes from the kept assignment, and from the lists that were handed out before it."""
    history, kept = given.history, resolve_assignment(venue, kept)
    path = args.keep or history.assignment
    if not args.after or path == history.as_written or not history.as_written.is_file():
        return notices(matching.assignment, kept)
    listed = resolve_assignment(venue, read_assignment(history.as_written))
    if path.parent.samefile(args.after) and notices(kept, listed):
        warn(notes.edited_warning(str(path)))
    return notices(matching.assignment, kept, listed)


def returned(
    history: History, venue: Venue, matching: Matching, kept: Path | None = None
) -> list[Message]:
    """Whether a drop was forgotten."""
    if kept is None:
        return []
    added = [change for change in matching.changes or () if change.change == "added"]
    assigned = {f"paper:{change.paper}" for change in added}
    assigned |= {f"reviewer:{c.reviewer}" for c in added if c.reviewer not in venue.dropped}
    dropped = {*history.dropped_earlier, *dropped_from(kept)}
    history.dropped_earlier = sorted(dropped - assigned)
    ids = sorted(name.partition(":")[2] for name in dropped & assigned)
    return (
        [notes.returned_entry(ids, str(kept.parent), str(kept.with_name(HISTORY)))] if ids else []
    )


def moved_on(
    args: argparse.Namespace, given: GivenVenue, venue: Venue, kept: Panels | None
) -> list[Message]:
    """Whether the venue folder has a newer assignment than the one that `--after` keeps."""
    history, paths = given.history, table_files(args.venue, ASSIGNMENT.name) if args.venue else []
    before, history.folder_digest = history.folder_digest, "".join(map(file_digest, paths))
    if args.keep or kept is None or not paths or before == history.folder_digest:
        return []
    theirs, ours = (
        union(known_pairs(venue, resolve_assignment(venue, panels))[0])
        for panels in (given.read_assignment(paths[0]), kept)
    )
    # The match itself adds a pinned pair, and removes a conflict.
    more = venue.pair_names(theirs[~contains(union(ours, venue.pinned), theirs)])
    fewer = venue.pair_names(ours[~contains(union(theirs, venue.conflicts), ours)])
    if not more and not fewer:
        return []
    return [notes.moved_on_entry(str(paths[0]), str(history.assignment), more, fewer)]
