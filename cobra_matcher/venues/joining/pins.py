"""Pins, decided papers and earlier conflicts: what has happened, and no match may undo.

Only a conflict or a dropped paper undoes a pin. Neither stops the run, as a review that is written
cannot be taken back, and the chair must still be able to go on.
"""

from collections.abc import Iterable
from dataclasses import replace

from cobra_matcher.model.arrays import Ints, contains, ints, mask_of, union
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.model.options import Options
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import shown
from cobra_matcher.venues.joining.keys import pair_keys
from cobra_matcher.venues.joining.roster import Roster
from cobra_matcher.venues.joining.unknown_ids import check_pins
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import CONSTRAINTS, EARLIER_CONFLICTS, PAPER, PINS, REVIEWER


def with_pins(venue: Venue, roster: Roster, decided: tuple[str, ...], barred: Ints) -> Venue:
    """The venue with its pins and decided papers. `barred` has conflicts that are yet to join."""
    warnings, to_check, pins = [*venue.warnings], [*venue.to_check], ints()
    for table in roster.of(PINS):
        pairs = union(pair_keys(table, roster.positions))
        clashes = contains(union(venue.conflicts, venue.authored, barred), pairs)
        fresh = pairs[~clashes & ~contains(pins, pairs)]
        pins = union(pins, fresh)
        if table.standing != "firm":  # an earlier result's, which come last
            warnings += _only_earlier(table, "pin", venue.pair_names(fresh), roster)
            stated = union(ints(), *(pair_keys(t, roster.positions) for t in roster.of(PINS)[:-1]))
            clashes &= ~contains(stated, pairs)
        else:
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
        dropped=frozenset(dropped - roster.departed[REVIEWER]),
        dropped_papers=frozenset(roster.dropped[PAPER] - roster.departed[PAPER]),
        warnings=tuple(dict.fromkeys(warnings)),
        to_check=tuple(to_check),
    ).pinning(pins)


def earlier_conflicts(roster: Roster, barred: Iterable[Ints], warnings: list[str]) -> Ints:
    """The conflicts of an earlier result that are not `barred` by anything else."""
    kept = ints()
    for table in roster.of(EARLIER_CONFLICTS):
        pairs = union(pair_keys(table, roster.positions))
        kept = pairs[~contains(union(*barred), pairs)]
        warnings += _only_earlier(table, "conflict", roster.pair_names(kept), roster)
    return kept


def _only_earlier(table: Table, noun: str, pairs: list[str], roster: Roster) -> list[Message]:
    """Warnings of an earlier result's `pairs` that no file has now, and of those that are idle."""
    warnings = []
    if pairs:
        text = (
            f"Kept {count(len(pairs), f'earlier {noun}')} that no file gives any more: "
            f"{some(pairs)}. To lift one, delete it from {table.source}."
        )
        warnings.append(Message(f"earlier_{noun}s", text, pairs=pairs))
    if gone := sorted(i for side in (0, 1) for i in roster.departed[side] & {*table.ids(side)}):
        text = (
            f"No longer in the venue, so that their earlier {noun}s bind nobody: {some(gone)}. If "
            f"one is there under another id, give those {noun}s again with that id."
        )
        warnings.append(Message("departed", text, ids=gone))
    return warnings


def usual_demands(roster: Roster, options: Options) -> list[int]:
    """Each paper's default demand. A panel that grew keeps its places while their holders stay."""
    pins = {row[:2] for table in roster.of(PINS) for row in table.rows()}
    active = roster.positions[REVIEWER].keys() - roster.dropped[REVIEWER]
    staying = {
        paper: sum(reviewer in active or (paper, reviewer) in pins for reviewer in panel)
        for paper, panel in options.grown_panels.items()
    }
    return [max(options.num_reviewers, staying.get(paper, 0)) for paper in roster.ids[PAPER]]


def _barred_pins(pairs: list[str], source: str) -> Message:
    text = (
        f"Did not use {count(len(pairs), 'pin')} of {source}, as the reviewer has a conflict or "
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
