"""The further reviews that would make a relaxed assignment valid.

The advice is read off a valid assignment that is built here: each panel loses the members who
stand in a rule's way, and each empty seat goes to a reviewer who fits it, or else to a new one.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from cobra_matcher.assignment.mutual import mutual_pairs
from cobra_matcher.model.arrays import Ints, contains, ints, mask_of, union, where
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.model.results import Recruit
from cobra_matcher.model.shortfall import Shortfall
from cobra_matcher.model.swaps import RuleCounts
from cobra_matcher.model.venue import Venue

_CANDIDATES = 32  # how far down a paper's ranking someone is asked for one more review

Seat = tuple[int, ...]  # the groups that its reviewer must be in


def closing_the_gap(
    rankings: Rankings, short: Shortfall
) -> tuple[tuple[Recruit, ...], tuple[str, ...]]:
    """The reviews to add, and the reviewers who would then still be below their minimum loads."""
    venue, bounds = short.venue, short.venue.panel_bounds
    leaving = [short.mutual[mutual_pairs(venue, short.mutual)[0]]]
    leaving.append(short.mutual[contains(venue.closed, short.mutual)])
    pairs = short.pairs[~contains(union(*leaving), short.pairs)]
    panels, wanting = venue.by_paper(pairs), defaultdict(list)
    for paper in short.papers.tolist():
        gone, seats = _seats(venue, paper, panels[paper])
        leaving.append(venue.keys(ints(paper), ints(gone)))
        for seat in seats:
            wanting[seat].append(paper)
    pairs = union(pairs[~contains(union(*leaving), pairs)], venue.forced)
    counts, held, loads = RuleCounts(venue, pairs), set(pairs.tolist()), venue.loads(pairs)
    willing = (venue.maximums > 0) & ~mask_of(venue.positions_of(venue.dropped), len(loads))
    recruits = []
    for seat, papers in sorted(wanting.items(), key=lambda item: -len(item[0])):
        among = np.logical_and.reduce([willing, *map(bounds.members, seat)])
        kind = tuple(bounds.labels[group] for group in seat)
        for paper, people, scores in zip(
            papers, *rankings.best(ints(papers), _CANDIDATES, among), strict=True
        ):
            fitting = (
                person
                for person in people[
                    (scores > 0) & (loads[people] <= venue.maximums[people])
                ].tolist()
                if paper * len(loads) + person not in held and counts.allows(paper, NOBODY, person)
            )
            if (person := next(fitting, None)) is None:
                recruits.append(Recruit(venue.papers[paper], kind, None))
                continue
            counts.swap(paper, NOBODY, person)
            held.add(paper * len(loads) + person)
            loads[person] += 1
            if loads[person] > venue.maximums[person]:
                recruits.append(Recruit(venue.papers[paper], kind, venue.reviewers[person]))
    idle = tuple(venue.reviewers[r] for r in where(loads < venue.binding_minimums))
    return tuple(sorted(recruits, key=lambda recruit: recruit.paper)), idle


def _seats(venue: Venue, paper: int, panel: Ints) -> tuple[list[int], list[Seat]]:
    """Who must leave a panel so that it can be filled within the rules, and its empty seats."""
    bounds, demand = venue.panel_bounds, int(venue.open_demands[paper])
    first_cell = paper * bounds.size
    least = bounds.open_least(first_cell + bounds.required)
    staying = panel[np.argsort(venue.scores.of(venue.keys(ints(paper), panel)))].tolist()

    def lacking(members: list[int]) -> Ints:
        has = (bounds.table[members][..., None] == bounds.required).sum(axis=(0, 1))
        return ints(np.repeat(bounds.required, np.maximum(least - has, 0)))

    def in_the_way() -> Iterator[int]:
        groups, members = np.unique(bounds.groups_of.of(ints(staying))[1], return_counts=True)
        overfull = groups[members > bounds.open_most(first_cell + groups)]
        if len(overfull):
            yield from (who for who in staying if contains(overfull, bounds.table[who]).any())
        elif len(lacking(staying)) > demand - len(staying):
            yield from staying

    while suspects := list(in_the_way()):
        staying.remove(min(suspects, key=lambda who: len(lacking([*{*staying} - {who}]))))
    groups, empty = lacking(staying).tolist(), demand - len(staying)
    return [*{*panel.tolist()} - {*staying}], [tuple(groups[seat::empty]) for seat in range(empty)]
