"""Conflicts and authors: who is kept off which paper. Where an id may mean several, all are.

Where no authors are given, `infer_authors` guesses them in the article's two ways.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cobra_matcher.model.arrays import Ints, contains, ints, union
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import Column
from cobra_matcher.venues.identity import Directory, same_key, varying
from cobra_matcher.venues.joining.keys import pair_keys, spread
from cobra_matcher.venues.joining.roster import Roster
from cobra_matcher.venues.joining.unknown_ids import check_authored_papers, check_conflicts
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import (
    AUTHORS,
    BARRING,
    CONFLICTS,
    CONSTRAINTS,
    NOUNS,
    PAPER,
    REVIEWER,
)


def constrained_pairs(roster: Roster, warnings: list[str]) -> tuple[Ints, Ints]:
    """The conflicts, and the forced pairs."""
    conflicts, forced = [ints()], [ints()]
    for table in roster.of(CONSTRAINTS):
        forced.append(pair_keys(table, roster.positions, table.values > 0))
        doubled = _with_twins(table, roster)
        conflicts.append(pair_keys(doubled, roster.positions, doubled.values < 0))
    for table in roster.of(CONFLICTS):
        if table.standing == "firm":
            check_conflicts(table, roster.directories, roster.dropped, warnings)
        conflicts.append(pair_keys(_with_twins(table, roster), roster.positions))
    return union(*conflicts), union(*forced)


def authored_pairs(roster: Roster, none_review: bool, warnings: list[str]) -> tuple[Ints, Ints]:
    """The reviewing authors' pairs, and those of reviewers who may be such an author."""
    tables = roster.of(AUTHORS)
    firm = [table for table in tables if table.standing == "firm"]
    for table in firm:
        check_authored_papers(table, roster.directories, roster.dropped, warnings)
    authored = union(ints(), *(pair_keys(table, roster.positions) for table in firm))
    if firm and not none_review and not len(authored):
        _require_a_reviewer(firm, roster.directories)
    doubtful = [
        pair_keys(doubled, roster.positions)
        for table in tables
        if (doubled := _with_twins(table, roster)) is not table or table.standing != "firm"
    ]
    for table in firm:
        alike = _lookalikes(table, roster.directories[REVIEWER], roster.dropped[REVIEWER], warnings)
        if alike:
            possible = spread(_with_twins(table, roster), REVIEWER, alike)
            doubtful.append(pair_keys(possible, roster.positions))
    barred = union(ints(), *doubtful)
    return authored, barred[~contains(authored, barred)]


def link_authors(
    papers: Sequence[str], reviewers: Sequence[str], rows: Iterable[tuple[str, str]], source: str
) -> tuple[Ints, list[str]]:
    """The keys of reviewing authors among (paper, author) rows, with warnings."""
    pairs, directories = list(rows), [Directory(papers), Directory(reviewers)]
    texts = tuple(
        Column.of(d.find(row[side]) or row[side] for row in pairs)
        for side, d in enumerate(directories)
    )
    table = Table(AUTHORS, source, texts, unit="entry", lines=[range(1, len(pairs) + 1)])
    _require_a_reviewer([table], directories)
    warnings: list[str] = []
    check_authored_papers(table, directories, (set(), set()), warnings)
    alike = _lookalikes(table, directories[REVIEWER], set(), warnings, twins=True)
    table = spread(table, REVIEWER, alike)
    positions = [{name: i for i, name in enumerate(ids)} for ids in (papers, reviewers)]
    return union(pair_keys(table, positions)), warnings


def self_pairs(papers: Sequence[str], reviewers: Sequence[str]) -> Ints:
    """Where the papers are people, each one's pair with herself. A shared number is no person."""
    if not varying(papers) and set(papers).isdisjoint(reviewers):
        return ints()
    keys = [{same_key(name): i for i, name in enumerate(ids)} for ids in (papers, reviewers)]
    people = [key for key in keys[PAPER].keys() & keys[REVIEWER] if any(map(str.isalpha, key))]
    return union(ints([keys[PAPER][key] * len(reviewers) + keys[REVIEWER][key] for key in people]))


def twin_warnings(roster: Roster) -> list[str]:
    """Name the ids that stay apart, but share their conflicts."""
    warnings = []
    for side, noun in enumerate(NOUNS):
        directory = roster.directories[side]
        tables = [t for t in roster.of(CONSTRAINTS, *BARRING) if t.standing == "firm"]
        names = directory.ids.union(*(table.ids(side) for table in tables)) - roster.dropped[side]
        groups = [{*group} - roster.dropped[side] for group in directory.with_twins(names).values()]
        if twins := sorted({" and ".join(sorted(group)) for group in groups if len(group) > 1}):
            warnings.append(
                f"Some {noun} ids differ only in spelling or letter case, and count as different: "
                f"{some(twins)}. A conflict or an authorship of either bars both. Where they mean "
                "the same, use one spelling throughout."
            )
    return warnings


def _with_twins(table: Table, roster: Roster) -> Table:
    for side, directory in enumerate(roster.directories):
        table = spread(table, side, directory.with_twins(table.ids(side)))
    return table


def _lookalikes(
    table: Table, reviewers: Directory, dropped: set[str], warnings: list[str], twins: bool = False
) -> Mapping[str, list[str]]:
    """The reviewers whose name an unknown author has. One who merely resembles her only warns."""
    index = reviewers.lookalikes
    alike = index.among(
        [name for name in reviewers.lacks(table.ids(REVIEWER)) if name not in dropped]
    )
    alike = {name: found for name, found in alike.items() if twins or not reviewers.twins(name)}
    same = {name: sure for name, found in alike.items() if (sure := index.respelt(name, found))}
    if same:
        warnings.append(
            f"Found {count(len(same), 'author')} in {table.source} who may be a reviewer under "
            f"another spelling: {_likenesses(same)}. To be safe, those reviewers are kept off "
            "these authors' papers. Where it is one person, use her reviewer id, so that the "
            "verdict counts her as the author."
        )
    if similar := {name: found for name, found in alike.items() if name not in same}:
        warnings.append(
            f"Found {count(len(similar), 'author')} in {table.source} whose id resembles a "
            f"reviewer's: {_likenesses(similar)}. They count as different people. Where it is one "
            "person, use her reviewer id, or she may get her own paper."
        )
    return same


def _likenesses(alike: Mapping[str, list[str]]) -> str:
    pairs = [f"{name} like {some(found, 3)}" for name, found in sorted(alike.items())]
    return "; ".join(pairs[:20]) + "; and more" * (len(pairs) > 20)


def _require_a_reviewer(tables: Sequence[Table], directories: Sequence[Directory]) -> None:
    """Authors of whom none reviews are more likely to go by other ids, or a failed export."""
    papers, reviewers = directories
    source = some([table.source for table in tables], 3)
    rows = [t.only(t.texts[PAPER].where(papers.covers)) for t in tables]
    people = sorted({name for table in rows for name in table.ids(REVIEWER)})
    if any(map(reviewers.covers, people)):
        return
    nobody = 'Only if no reviewer wrote any paper, put "no_reviewing_authors": true in venue.json.'
    if people:
        raise InputError(
            Message(
                "no_author_reviews",
                f"No author in {source} matches a reviewer: it has {some(people, 3)}, while "
                f"reviewers look like {some(sorted(reviewers.ids), 3)}. Use one id for a person "
                "everywhere, or give the reviewers' names in reviewers.csv, headed reviewer,name. "
                f"{nobody}",
                authors=people,
            )
        )
    named = sorted({name for table in tables for name in table.ids(PAPER)})
    has = f"it has {some(named, 3)}" if named else "it names nobody"
    raise InputError(
        Message(
            "no_authored_paper",
            f"No paper of the venue has an author in {source}: {has}, while papers look like "
            f"{some(sorted(papers.ids), 3)}. Give a paper's id first and then an author's. "
            f"{nobody}",
            papers=named,
        )
    )


def infer_authors(venue: Venue, method: str) -> Venue:
    """Give each paper at most one author. With no conflict to go by, nothing changes."""
    if method == "conflicts":
        if not len(venue.conflicts):
            return venue
        inferred = replace(
            venue, authored=one_to_one(venue, venue.conflicts), authorship="conflicts"
        )
    elif method == "scores":
        inferred = replace(venue, authored=_best_free_reviewers(venue), authorship="scores")
    else:
        raise InputError(f"Authors cannot be inferred from {method!r}. Use conflicts or scores.")
    warning = (
        f"Authorship was inferred from {method}, for {count(len(inferred.authored), 'paper')} of "
        f"{len(venue.papers):,}. The verdict holds for that guess, not for the real authors."
    )
    return replace(inferred, warnings=(*venue.warnings, warning))


def one_to_one(venue: Venue, pairs: Ints) -> Ints:
    """A maximum matching of papers to reviewers among these sorted pairs."""
    from cobra_matcher.optim.flows import max_b_matching  # OR-Tools is slow to import

    papers, reviewers = (np.ones(size, dtype=np.int64) for size in venue.shape)
    return pairs[max_b_matching(papers, reviewers, *venue.split(pairs)).chosen]


def _best_free_reviewers(venue: Venue) -> Ints:
    free, authored = ints(np.arange(len(venue.reviewers))), []
    for paper in range(len(venue.papers)):
        keys = paper * len(venue.reviewers) + free
        keys = keys[~contains(venue.forced, keys)]
        if len(keys):
            authored.append(keys[venue.scores.of(keys).argmax()])
            free = free[free != authored[-1] % len(venue.reviewers)]
    return union(ints(authored))
