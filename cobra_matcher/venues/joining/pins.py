"""Pins and decided papers: what has happened already, and no match may undo.

Only a conflict or a dropped paper undoes a pin. Neither stops the run, as a review that is written
cannot be taken back, and the chair must still be able to go on.
"""

from dataclasses import replace

from cobra_matcher.model.arrays import Ints, contains, ints, mask_of, union
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import shown
from cobra_matcher.venues.joining.keys import pair_keys
from cobra_matcher.venues.joining.roster import Roster
from cobra_matcher.venues.joining.unknown_ids import check_pins
from cobra_matcher.venues.vocabulary import CONSTRAINTS, PAPER, PINS, REVIEWER


def with_pins(venue: Venue, roster: Roster, decided: tuple[str, ...], barred: Ints) -> Venue:
    """The venue with its pins and decided papers. `barred` has conflicts that are yet to join."""
    warnings, to_check, pins = [*venue.warnings], [*venue.to_check], ints()
    for table in roster.of(PINS):
        pairs = union(pair_keys(table, roster.positions))
        clashes = contains(union(venue.conflicts, venue.authored, barred), pairs)
        pins = union(pins, pairs[~clashes])
        if table.standing != "firm":
            continue
        check_pins(table, roster.directories, roster.dropped, roster.positions[REVIEWER])
        if clashes.any():
            to_check.append(_barred_pins(venue.pair_names(pairs[clashes]), table.source))
        if gone := sorted({*table.ids(PAPER)} & roster.dropped[PAPER]):
            text = f"The pins of {count(len(gone), 'dropped paper')} went too: {some(gone)}."
            warnings.append(Message("pins_of_dropped_papers", text, papers=gone))
    if forced := _dropped_forced(roster, {*venue.pair_names(pins)}):
        to_check.append(_dropped_forced_entry(forced))
    # A dropped reviewer is still here only for her pins, for which her maximum rises from 0.
    dropped = roster.dropped[REVIEWER]
    active = ~mask_of(venue.positions_of(dropped), len(venue.reviewers))
    return replace(
        venue,
        minimums=venue.minimums * active,
        maximums=venue.maximums * active,
        forced=venue.forced[active[venue.split(venue.forced)[1]]],
        decided=_decided(roster, decided),
        dropped=frozenset(dropped),
        warnings=tuple(warnings),
        to_check=tuple(to_check),
    ).pinning(pins)


def _barred_pins(pairs: list[str], source: str) -> Message:
    text = (
        f"Set aside {count(len(pairs), 'pin')} of {source}, as the reviewer has a conflict or "
        f"wrote the paper: {some(pairs)}. Discard any such review, and remove its row from the "
        "pins. If the conflict is a mistake, remove that instead."
    )
    return Message("set_aside", text, pairs=pairs)


def _dropped_forced(roster: Roster, pinned: set[str]) -> list[str]:
    rows = (row for table in roster.of(CONSTRAINTS) for row in table.only(table.values > 0).rows())
    papers, reviewers = roster.dropped
    return sorted({f"{p}–{r}" for p, r in rows if p in papers or r in reviewers} - pinned)


def _dropped_forced_entry(pairs: list[str]) -> Message:
    return Message(
        "set_aside",
        Setting("drop"),
        f" removed {count(len(pairs), 'forced pair')}: {some(pairs)}. If that is right, remove "
        "the rows with a 1 from the constraints. To keep a dropped reviewer's pair, give it with ",
        Setting("pin"),
        ".",
        pairs=pairs,
    )


def _decided(roster: Roster, typed: tuple[str, ...]) -> Ints:
    directory, positions = roster.directories[PAPER], roster.positions[PAPER]
    papers = [directory.spelling(text.removeprefix("paper:")) for text in typed]
    for paper in papers:
        if paper not in positions and paper not in roster.dropped[PAPER]:
            cause = f" names {shown(paper)}, which is no paper of the venue. Check the spelling."
            raise InputError(Message("unknown_decided", Setting("decided"), cause, id=paper))
    return union(ints([positions[paper] for paper in papers if paper in positions]))
