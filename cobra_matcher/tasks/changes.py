"""An earlier assignment to start from, and the reason for each change that a match makes to it.

Each bound that the earlier pairs break accounts for as many removals as it needs. Of the others,
those that validity needed made room, and the rest were for stability.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from cobra_matcher.model.arrays import Ints, contains, ints, union, where
from cobra_matcher.model.results import Breach, Change
from cobra_matcher.model.rules import occurrences
from cobra_matcher.model.venue import Venue, in_order
from cobra_matcher.report.reasons import change_reason
from cobra_matcher.tasks.given import given_assignment


class EarlierAssignment:
    """The assignment that a match starts from. Raises InputError if it is another venue's."""

    def __init__(self, venue: Venue, assignment: Mapping[str, Iterable[str]]) -> None:
        given = given_assignment(venue, assignment, to_keep=True)
        self.pairs = union(given.pairs)
        self.venue = venue = given.venue
        self.unknown = tuple(dict.fromkeys(given.unknown))
        self.repeats = len(given.pairs) - len(self.pairs)  # no change, as their pairs may stay
        allowed = venue.usable(self.pairs) & ~contains(venue.closed, self.pairs)
        allowed &= ~venue.are_dropped(self.pairs)
        self.kept = self.pairs[allowed]  # what the venue still allows, without the forced pairs

    def changes(self, pairs: Ints, first: Ints) -> tuple[Change, ...]:
        """What turns this assignment into `pairs`, by paper, with removals first.

        `first` is a valid assignment with the fewest removals. Any further one was for stability.
        """
        venue, kept = self.venue, self.kept
        gone = self.pairs[~contains(pairs, self.pairs)]
        removed = _barred_reasons(venue, gone[~contains(kept, gone)])
        removed |= _removal_reasons(venue, kept, pairs, first)
        changes = [
            Change(str(breach.paper), str(breach.reviewer), "removed", _absence(venue, breach))
            for breach in self.unknown
        ]
        changes += [Change(*self._ids(key), "removed", why) for key, why in removed.items()]
        left: defaultdict[str, list[str]] = defaultdict(list)
        for change in changes:
            left[change.paper].append(change.reviewer)
        had = Counter(breach.paper for breach in self.unknown)
        sizes = venue.panel_sizes(self.pairs) + ints([had[paper] for paper in venue.papers])
        added = _addition_reasons(venue, pairs[~contains(self.pairs, pairs)], left, sizes)
        changes += [Change(*self._ids(key), "added", why) for key, why in added.items()]
        changes.sort(key=lambda c: (in_order(c.paper), c.change == "added", in_order(c.reviewer)))
        return tuple(changes)

    def _ids(self, key: int) -> tuple[str, str]:
        paper, reviewer = divmod(key, len(self.venue.reviewers))
        return self.venue.papers[paper], self.venue.reviewers[reviewer]


def _absence(venue: Venue, breach: Breach) -> str:
    """Why the venue lacks an id of this pair."""
    if breach.paper in venue.dropped_papers:
        return change_reason("dropped_paper")
    if breach.kind == "unknown_reviewer" and breach.reviewer in venue.dropped:
        return change_reason("dropped_reviewer")
    return change_reason(breach.kind)


def _barred_reasons(venue: Venue, pairs: Ints) -> dict[int, str]:
    """Why the venue no longer allows these pairs at all."""
    causes = {
        "self_review": contains(venue.authored, pairs),
        "conflict": contains(venue.conflicts, pairs),
        "dropped": venue.are_dropped(pairs),
        "zero_score": ~venue.usable(pairs),
        "mutual_with_forced": contains(venue.closed, pairs),
    }
    reasons: dict[int, str] = {}
    for code, applies in reversed(causes.items()):  # so the first that applies is the one to stay
        reasons |= dict.fromkeys(pairs[applies].tolist(), change_reason(code))
    return reasons


class _Fault(NamedTuple):
    """A bound that the kept pairs break. It accounts for the removal of `excess` of the `pairs`."""

    pairs: Ints
    excess: int
    reason: str


def _removal_reasons(venue: Venue, kept: Ints, pairs: Ints, first: Ints) -> dict[int, str]:
    """Why the `kept` pairs that are not in `pairs` went. `first` has the fewest removals."""
    removed = kept[~contains(pairs, kept)]
    # What `first` also removes is the likeliest to have been needed, so it is explained first.
    order = removed[np.argsort(contains(first, removed), kind="stable")].tolist()
    rank = {key: place for place, key in enumerate(order)}
    needed = len(kept) - int(contains(first, kept).sum())
    reasons: dict[int, str] = {}
    for fault in _faults(venue, union(kept, venue.forced), removed):
        suspects = sorted(
            (key for key in fault.pairs.tolist() if key in rank), key=rank.__getitem__
        )
        unexplained = [key for key in suspects if key not in reasons]
        left = fault.excess - (len(suspects) - len(unexplained))
        reasons |= dict.fromkeys(unexplained[: max(left, 0)], fault.reason)
    rest = [key for key in order if key not in reasons]
    for_room = max(needed - len(reasons), 0)
    reasons |= _room_reasons(venue, ints(rest[:for_room]), kept, pairs)
    return reasons | dict.fromkeys(rest[for_room:], change_reason("for_stability"))


def _addition_reasons(
    venue: Venue, added: Ints, left: Mapping[str, Sequence[str]], earlier_sizes: Ints
) -> dict[int, str]:
    """Why these pairs joined, given who `left` each paper and how many reviewers it had."""
    forced = contains(venue.forced, added)
    reasons: dict[int, str] = dict.fromkeys(added[forced].tolist(), change_reason("forced"))
    reasons |= dict.fromkeys(added[contains(venue.pinned, added)].tolist(), change_reason("pinned"))
    chosen = added[~forced]
    for key, paper in zip(chosen.tolist(), venue.split(chosen)[0].tolist(), strict=True):
        had, needs = int(earlier_sizes[paper]), int(venue.demands[paper])
        lost = sorted(left.get(venue.papers[paper], ()))
        reasons[key] = change_reason("empty_seat", had=had, needs=needs, lost=lost)
    return reasons


def _faults(venue: Venue, held: Ints, removed: Ints) -> Iterator[_Fault]:
    """The bounds that the `held` pairs, forced ones included, break where some were `removed`."""
    papers, reviewers = (union(ids) for ids in venue.split(removed))
    panels, loads = venue.by_paper(held), venue.loads(held)
    for paper in papers[panels.sizes[papers] > venue.demands[papers]].tolist():
        has, needs = int(panels.sizes[paper]), int(venue.demands[paper])
        reason = change_reason("surplus_paper", has=has, needs=needs)
        yield _Fault(venue.keys(ints(paper), panels[paper]), has - needs, reason)
    holders = venue.split(removed)[1]
    for reviewer in reviewers[loads[reviewers] > venue.maximums[reviewers]].tolist():
        has, most = int(loads[reviewer]), int(venue.maximums[reviewer])
        reason = change_reason("overload", has=has, most=most)
        yield _Fault(removed[holders == reviewer], has - most, reason)
    if venue.rules.panel:
        for paper in papers.tolist():
            yield from _panel_faults(venue, paper, venue.keys(ints(paper), panels[paper]))
    if venue.rules.no_mutual:
        mutual = union(held[venue.mutual_links(held)[0]])
        yield _Fault(mutual, len(mutual), change_reason("mutual_pair"))


def _panel_faults(venue: Venue, paper: int, panel: Ints) -> Iterator[_Fault]:
    """The rules that a panel breaks, and that filling its free places could not fix."""
    bounds, chosen = venue.panel_bounds, panel[~contains(venue.forced, panel)]
    positions, filled = bounds.cells(chosen)
    cells = union(filled, bounds.required_cells(ints([paper])))
    members = occurrences(np.sort(filled), cells)
    too_many = members - bounds.open_most(cells)
    free_places = int(venue.open_demands[paper]) - len(chosen)
    missing = np.maximum(bounds.open_least(cells) - members, 0)
    # Two rules that each want one more member may want two different people.
    too_few = np.minimum(missing, missing.sum() - free_places)
    for at in where((too_many > 0) | (too_few > 0)).tolist():
        group, inside = int(cells[at]) % bounds.size, chosen[positions[filled == cells[at]]]
        rule = venue.rules.panel[bounds.rule_of[group]].name
        if too_many[at] > 0:
            reason = change_reason("above_rule", rule=rule, group=bounds.labels[group])
            yield _Fault(inside, int(too_many[at]), reason)
        else:
            reason = change_reason("below_rule", rule=rule)
            yield _Fault(chosen[~contains(inside, chosen)], int(too_few[at]), reason)


def _room_reasons(venue: Venue, removed: Ints, kept: Ints, pairs: Ints) -> dict[int, str]:
    """Where each of these pairs, which broke nothing, made room."""
    held = union(kept, venue.forced)
    new_papers, new_reviewers = venue.split(pairs[~contains(held, pairs)])
    idle = venue.loads(held) < venue.binding_minimums
    made_room = partial(change_reason, lottery=bool(venue.limits))
    in_force = {"minimums": bool(venue.open_minimums.any()), "rules": bool(venue.rules)}
    full = venue.loads(pairs) >= venue.maximums
    together = union(pairs, removed) if venue.rules.no_mutual else ints()
    mutual = set(together[venue.mutual_links(together)[0]].tolist())
    reasons: dict[int, str] = {}
    for key, paper, reviewer in zip(removed.tolist(), *venue.split(removed), strict=True):
        served = new_reviewers[(new_papers == paper) & idle[new_reviewers]]
        moved_to = new_papers[new_reviewers == reviewer]
        if len(served):
            people = [venue.reviewers[r] for r in served]
            reasons[key] = made_room("room_for_minimum", people=people)
        elif len(moved_to) and full[reviewer]:
            reasons[key] = made_room("room_for_paper", papers=[venue.papers[p] for p in moved_to])
        elif key in mutual:
            reasons[key] = made_room("room_for_pair")
        else:
            reasons[key] = made_room("room_for_bounds", **in_force)
    return reasons
