"""Conflicts and authors: who is kept off which paper. Where an id may mean several, all are.

Where no authors are given, `infer_authors` guesses them in the article's two ways.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cobra_matcher.model.arrays import Groups, Ints, contains, ints, mask_of, union
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import Column, shown
from cobra_matcher.venues.identity import Directory, same_key, varying
from cobra_matcher.venues.joining.bars import Bars
from cobra_matcher.venues.joining.keys import pair_keys, spread
from cobra_matcher.venues.joining.named_conflicts import NamedConflicts
from cobra_matcher.venues.joining.people import (
    Cast,
    Doubts,
    listed_papers,
    papers_by_author,
    resembled,
)
from cobra_matcher.venues.joining.roster import Roster
from cobra_matcher.venues.joining.unknown_ids import check_authored_papers, check_conflicts
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import (
    AUTHORS,
    BARRING,
    CONFLICTS,
    CONSTRAINTS,
    PAPER,
    REVIEWER,
    REVIEWERS,
    SCORES,
    is_handle,
)


def constrained_pairs(roster: Roster, named: NamedConflicts, doubts: Doubts) -> tuple[Ints, Ints]:
    """The conflicts that name a paper and a reviewer, and the forced pairs."""
    conflicts, forced = [ints()], [ints()]
    for table in roster.of(CONSTRAINTS):
        forced.append(pair_keys(table, roster.positions, table.values > 0))
        doubled = _with_twins(table, roster)
        conflicts.append(pair_keys(doubled, roster.positions, doubled.values < 0))
    for table in roster.of(CONFLICTS):
        plain = named.take(table)
        if table.standing == "firm":
            doubts.entries += check_conflicts(plain, roster.directories, roster.dropped)
        conflicts.append(pair_keys(_with_twins(plain, roster), roster.positions))
    for table in roster.as_typed:
        if table.kind is CONFLICTS and table.standing == "firm":
            named.take_remarks(table)
    return union(*conflicts), union(*forced)


def authored_pairs(roster: Roster, warnings: list[str]) -> tuple[Ints, Ints]:
    """The reviewing authors' pairs, and those that their twins or a doubtful table bar."""
    tables = roster.of(AUTHORS)
    firm = [table for table in tables if table.standing == "firm"]
    for table in firm:
        check_authored_papers(table, roster.directories, roster.dropped, warnings)
    authored = union(ints(), *(pair_keys(table, roster.positions) for table in firm))
    doubtful = [
        pair_keys(doubled, roster.positions)
        for table in tables
        if (doubled := _with_twins(table, roster)) is not table or table.standing != "firm"
    ]
    barred = union(ints(), *doubtful)
    return authored, barred[~contains(authored, barred)]


def check_outside_authors(
    roster: Roster, cast: Cast, bars: Bars, doubts: Doubts, warnings: list[str]
) -> None:
    """No author is a reviewer. That may be so, or the two may go by different ids."""
    if cast.are_comparable():
        warnings.append(f"No author in {cast.authors[0].sheet} is among the reviewers.")
        return
    try:
        _require_a_reviewer(cast.authors, roster.directories)
    except InputError as error:
        if not bars.found:  # else the conflicts show that they are meant
            raise
        doubts.unread(error.message)


def bar_alike_authors(roster: Roster, cast: Cast, bars: Bars, doubts: Doubts) -> None:
    """An author may be a reviewer. If she has her very name, that reviewer is barred too."""
    papers, reviewers = roster.directories
    unknown = {text for table in cast.authors for text in reviewers.lacks(table.ids(REVIEWER))}
    for author, reviewer, is_hers in sorted(cast.alike_reviewers(unknown)):
        own = cast.papers_of[author] - cast.papers_of.get(reviewer, set())
        own = {same for paper in own for same in (paper, *papers.twins(paper))}
        own &= roster.positions[PAPER].keys()
        is_moot = reviewer not in roster.positions[REVIEWER] or reviewer in reviewers.twins(author)
        if not own or is_moot or doubts.are_different(author, reviewer):
            continue
        if is_hers:
            bars.add(f"the reviewer may be the author {shown(author)}", own, [reviewer], sure=False)
        text = _likeness(author, cast.label(reviewer), reviewer, own, is_hers)
        doubts.lookalike(text, author, reviewer)


def _likeness(author: str, label: str, reviewer: str, papers: set[str], is_barred: bool) -> str:
    it, its = ("it", "its") if len(papers) == 1 else ("them", "their")
    likeness = (
        f"may be the reviewer {label}, who is kept off {it} to be safe"
        if is_barred
        else f"resembles the reviewer {label}, who may get {it}"
    )
    return (
        f"The author {shown(author)} of {listed_papers(papers)} {likeness}. If they are one "
        f"person, add {reviewer} to {its} authors."
    )


def doubt_namesakes(
    roster: Roster, cast: Cast, barred: Sequence[Ints], bars: Bars, doubts: Doubts
) -> None:
    """Someone who signed up twice could get a paper that is barred only to her other id."""
    if not (groups := cast.namesake_reviewers()):
        return
    papers, reviewers = np.divmod(bars.pairs(*barred), len(roster.ids[REVIEWER]))
    barred_to = Groups(reviewers, papers, len(roster.ids[REVIEWER]))
    for group in groups:
        if len({tuple(barred_to[roster.positions[REVIEWER][who]]) for who in group}) > 1:
            text = (
                f"The reviewers {some([cast.label(who) for who in group])} have one name, but not "
                "the same conflicts or papers. If they are one person, use one id throughout."
            )
            doubts.lookalike(text, *group)


def doubt_unlisted(roster: Roster, barred: Sequence[Ints], bars: Bars, doubts: Doubts) -> None:
    """Someone who bid under another address than she signed up with has none of her conflicts."""
    listed = {who for table in roster.of(REVIEWERS) for who in table.ids(REVIEWER)}
    present = roster.positions[REVIEWER]
    for table in roster.of(SCORES) if listed else ():
        scored = {*table.ids(REVIEWER)}
        strangers = sorted((scored - listed) & present.keys())
        if not strangers or listed.isdisjoint(scored):
            continue
        has_bars = mask_of(bars.pairs(*barred) % len(present), len(present))
        if silent := sorted(w for w in (listed - scored) & present.keys() if has_bars[present[w]]):
            text = (
                f"{table.source} has {some(strangers)}, whom the list of reviewers lacks, and "
                f"nothing from {some(silent)}, who must not get some papers. If that is one person "
                "under two ids, use one throughout."
            )
            doubts.lookalike(text, *strangers, *silent)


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
    same: dict[str, list[str]] = {}
    unknown, written = directories[REVIEWER].lacks(table.ids(REVIEWER)), papers_by_author([table])
    for author, reviewer, is_hers in sorted(resembled(directories[REVIEWER], unknown)):
        warnings.append(_likeness(author, shown(reviewer), reviewer, written[author], is_hers))
        if is_hers:
            same.setdefault(author, []).append(reviewer)
    table = spread(table, REVIEWER, same)
    positions = [{name: i for i, name in enumerate(ids)} for ids in (papers, reviewers)]
    return union(pair_keys(table, positions)), warnings


def self_pairs(papers: Sequence[str], reviewers: Sequence[str]) -> Ints:
    """Where the papers are people, each one's pair with herself. A shared number is no person."""
    if not varying(papers) and set(papers).isdisjoint(reviewers):
        return ints()
    keys = [{same_key(name): i for i, name in enumerate(ids)} for ids in (papers, reviewers)]
    people = [key for key in keys[PAPER].keys() & keys[REVIEWER] if any(map(str.isalpha, key))]
    return union(ints([keys[PAPER][key] * len(reviewers) + keys[REVIEWER][key] for key in people]))


def bar_self_pairs(
    roster: Roster, labels: Sequence[Mapping[str, str]], stated: Ints, bars: Bars, doubts: Doubts
) -> None:
    """Bar the `self_pairs` that are not `stated`. `labels` are the titles and the names.

    A paper with a title of its own is no person, so its id may be the reviewer's by chance.
    """
    pairs, doubted = self_pairs(*roster.ids), []
    for key in pairs[~contains(stated, pairs)].tolist():
        at = divmod(key, len(roster.ids[REVIEWER]))
        paper, who = roster.ids[PAPER][at[PAPER]], roster.ids[REVIEWER][at[REVIEWER]]
        bars.add("the paper and the reviewer have the same id", [paper], [who], sure=False)
        has_title = labels[PAPER].get(paper, paper) not in (paper, labels[REVIEWER].get(who))
        if has_title and not is_handle(who):
            doubted.append(who)
    if doubted:
        text = (
            f"A paper and a reviewer have the same id: {some(doubted)}. To be safe, that reviewer "
            "cannot get that paper. If that is right, list the pair as a conflict. If not, give "
            "one of them another id."
        )
        doubts.entries.append(Message("lookalike", text, alike=doubted))


def doubt_twins(roster: Roster, doubts: Doubts, warnings: list[str]) -> None:
    """Name the ids that stay apart, but share their conflicts."""
    for side, directory in enumerate(roster.directories):
        tables = [t for t in roster.of(CONSTRAINTS, *BARRING) if t.standing == "firm"]
        names = directory.ids.union(*(table.ids(side) for table in tables)) - roster.dropped[side]
        groups = [{*group} - roster.dropped[side] for group in directory.with_twins(names).values()]
        twins = sorted({tuple(sorted(group)) for group in groups if len(group) > 1})
        for group in twins if side == REVIEWER else ():
            text = (
                f"The reviewer ids {' and '.join(map(shown, group))} count as different, though a "
                "conflict or an authorship of either applies to both. If they are one person, use "
                "one spelling throughout."
            )
            doubts.lookalike(text, *group)
        if twins and side == PAPER:
            warnings.append(
                "Some paper ids differ only in spelling or letter case, and count as different: "
                f"{some([' and '.join(group) for group in twins])}. A conflict or an authorship of "
                "either applies to both. Where they mean the same, use one spelling throughout."
            )


def _with_twins(table: Table, roster: Roster) -> Table:
    for side, directory in enumerate(roster.directories):
        table = spread(table, side, directory.with_twins(table.ids(side)))
    return table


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
