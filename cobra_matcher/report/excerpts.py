"""The papers, people, changes and breaches that need a look.

Only the rows that are shown are worked out, so a page stays small however large the venue is.
"""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any, TypeAlias, TypeVar

import numpy as np

from cobra_matcher.model.arrays import Ints, contains, ints, union
from cobra_matcher.model.errors import how_many
from cobra_matcher.model.limits import Limits
from cobra_matcher.model.panels import best_panels
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.results import Audit, Breach, BreachKind, Change, Coalition, Gain, Matching
from cobra_matcher.model.scores import SCALE, SparseScores
from cobra_matcher.model.validity import known_pairs
from cobra_matcher.model.venue import Venue, in_order

Assignment: TypeAlias = Mapping[str, Collection[str]]
Item = TypeVar("Item")

_SMALL_VENUE = 100  # papers
_FEW_PAPERS = 20  # for more, ranking the whole venue is quicker than cutting them out


@dataclass(frozen=True)
class Subject:
    """One audited assignment of a venue. `matching` is there when a match just made it."""

    venue: Venue
    assignment: Assignment
    audit: Audit
    matching: Matching | None = None
    advised_minimum: int = 0  # a default minimum load that would give idle reviewers work

    @cached_property
    def paper_at(self) -> dict[str, int]:
        """Each paper's position in the venue."""
        return {paper: at for at, paper in enumerate(self.venue.papers)}

    @cached_property
    def reviewer_at(self) -> dict[str, int]:
        """Each reviewer's position in the venue."""
        return {reviewer: at for at, reviewer in enumerate(self.venue.reviewers)}

    @cached_property
    def judged(self) -> Venue:
        """The venue that the verdict is about, in which decided papers need what they have."""
        venue = self.venue
        if len(venue.decided):
            venue = venue.given(union(known_pairs(venue, self.assignment)[0]))
        return venue.judged

    @cached_property
    def paper_scores(self) -> dict[str, float]:
        """The scores of the papers that need reviews."""
        demands = dict(zip(self.venue.papers, self.judged.demands.tolist(), strict=True))
        return {paper: score for paper, score in self.audit.paper_scores.items() if demands[paper]}

    @cached_property
    def idle(self) -> list[str]:
        """The reviewers who could take a paper and have none."""
        idle = (who for who, load, maximum in self._loads() if load == 0 < maximum)
        return sorted(idle, key=in_order)

    @cached_property
    def full(self) -> list[str]:
        """The reviewers at or above their maximum, the busiest first."""
        full = {who: load for who, load, maximum in self._loads() if load >= max(maximum, 1)}
        return sorted(full, key=lambda who: (-full[who], in_order(who)))

    def _loads(self) -> Iterator[tuple[str, int, int]]:
        maximums = zip(self.venue.reviewers, self.venue.maximums.tolist(), strict=True)
        return ((who, self.audit.loads[who], maximum) for who, maximum in maximums)

    def panel(self, paper: str) -> dict[str, float]:
        """A paper's reviewers now."""
        return self.scored(paper, self.assignment.get(paper, ()))

    def scored(self, paper: str, reviewers: Collection[str]) -> dict[str, float]:
        """Those of these reviewers whom the venue knows, with their scores, best first."""
        known = sorted({who for who in reviewers if who in self.reviewer_at})
        positions = ints([self.reviewer_at[who] for who in known])
        scores = self.venue.scores.of(self.venue.keys(ints(self.paper_at[paper]), positions))
        scored = zip(known, (scores / SCALE).tolist(), strict=True)
        return dict(sorted(scored, key=lambda seat: -seat[1]))

    def reviewed_by(self, reviewer: str, author: str) -> list[str]:
        """The papers of one person that another reviews."""
        written = (self.venue.papers[p] for p in self.venue.papers_of[self.reviewer_at[author]])
        return sorted(paper for paper in written if reviewer in self.assignment.get(paper, ()))


def whole_assignment(subject: Subject) -> list[str]:
    """All papers in natural order, if they are few enough to show."""
    papers = subject.venue.papers
    is_small = len(papers) <= _SMALL_VENUE and sum(subject.audit.loads.values()) <= 5 * _SMALL_VENUE
    return sorted(papers, key=in_order) if is_small else []


def stablest_first(audit: Audit) -> tuple[float, float]:
    """A key that sorts by the proven reason to leave, and then by the total."""
    return audit.alpha_upper or math.inf, -audit.total_score


def largest_found(audit: Audit) -> Coalition | None:
    """The group with the most members that is known to gain."""
    groups = filter(None, (audit.largest_coalition, audit.coalition))
    return max(groups, key=lambda group: len(group.members), default=None)


def worst_served(subject: Subject, most: int) -> list[str]:
    """The papers with the lowest scores, lowest first."""
    scores = subject.paper_scores
    return heapq.nsmallest(most, scores, key=scores.__getitem__)


def best_possible(subject: Subject, papers: Sequence[str]) -> dict[str, float | None]:
    """The most that each paper could score with first pick. None where it has no full panel."""
    if not papers:
        return {}
    venue, at = subject.judged, ints([subject.paper_at[paper] for paper in papers])
    if len(papers) <= _FEW_PAPERS:
        venue, at = _alone(venue, at), ints(np.arange(len(papers)))
    best, complete = best_panels(Rankings(venue, 0), at, subject.judged.open_maximums > 0)
    totals = (best.scores.sum(axis=1) + venue.forced_scores[at]) / SCALE
    rows = zip(papers, totals.tolist(), complete.tolist(), strict=True)
    return {paper: total if has_panel else None for paper, total, has_panel in rows}


def _alone(venue: Venue, papers: Ints) -> Venue:
    """A venue of these papers only, so that no other paper's reviewers need ranking."""
    width = len(venue.reviewers)
    pairs = np.ravel(venue.keys(papers[:, None], ints(np.arange(width))))
    renumbered = ints(np.arange(len(pairs)))
    forced = contains(venue.forced, pairs)
    return replace(
        venue,
        papers=tuple(venue.papers[paper] for paper in papers),
        scores=SparseScores(renumbered, venue.scores.of(pairs), (len(papers), width)),
        demands=venue.demands[papers],
        conflicts=renumbered[contains(venue.closed, pairs) & ~forced],
        forced=renumbered[forced],
        pinned=ints(),
        decided=ints(),
        authored=ints(),
        limits=Limits(),
    )


BREACH_NAMES: dict[BreachKind, str] = {
    "self_review": "Author reviews own paper",
    "conflict": "Conflict of interest",
    "panel_rule": "Panel breaks a rule",
    "mutual_pair": "Two people review each other",
    "short_paper": "Too few reviewers",
    "surplus_paper": "Too many reviewers",
    "overload": "Load above the maximum",
    "underload": "Load below the minimum",
    "missing_forced_pair": "Forced pair left out",
    "zero_score": "Pair with no score",
    "repeated_pair": "Pair listed twice",
    "unknown_paper": "Unknown paper",
    "unknown_reviewer": "Unknown reviewer",
}


def top_gains(coalition: Coalition, most: int) -> dict[Gain, list[str]]:
    """The greatest gains, with their members. Co-authors of the same papers share one."""
    members = defaultdict(list)
    for who, gain in coalition.gains.items():
        members[gain].append(who)
    top = heapq.nlargest(how_many(members, most), members, key=lambda gain: gain.factor or math.inf)
    return {gain: members[gain] for gain in top}


def least_factor(coalition: Coalition) -> float | None:
    """The factor of the member who gains least. None where all gain from 0."""
    return min((gain.factor for gain in coalition.gains.values() if gain.factor), default=None)


def some_changes(changes: Sequence[Change], most: int) -> list[Change]:
    """Both sides of each paper's change, for the papers that lose a reviewer first."""
    losing = {change.paper for change in changes if change.change == "removed"}

    def order(change: Change) -> tuple[bool, object, bool]:
        return change.paper not in losing, in_order(change.paper), change.change == "added"

    return heapq.nsmallest(how_many(changes, most), changes, key=order)


def breach_counts(audit: Audit) -> list[tuple[str, int]]:
    """How often each kind of breach occurs, gravest first."""
    counts = Counter(breach.kind for breach in audit.breaches)
    return [(name, counts[kind]) for kind, name in BREACH_NAMES.items() if counts[kind]]


def some_breaches(audit: Audit, most: int) -> list[Breach]:
    """Some breaches of each kind, gravest first."""
    gravity = {kind: at for at, kind in enumerate(BREACH_NAMES)}
    breaches = sorted(audit.breaches, key=lambda breach: gravity[breach.kind])
    return of_each_kind(breaches, lambda breach: breach.kind, most)


def of_each_kind(items: Sequence[Item], kind: Callable[[Item], str], most: int) -> list[Item]:
    """Some items, in their order. Kinds take turns, so that a common one crowds out no other."""
    counters: defaultdict[str, Iterator[int]] = defaultdict(count)
    turns = [next(counters[kind(item)]) for item in items]
    chosen = heapq.nsmallest(how_many(items, most), range(len(items)), key=turns.__getitem__)
    return [items[at] for at in sorted(chosen)]


def settings(audit: Audit) -> list[tuple[str, str]]:
    """The venue's settings, as (label, value). The seed is left out: it would undo a lottery."""
    given: dict[str, Any] = audit.settings

    def span(key: str) -> str:
        least, most = given[key]
        return f"{least:,}" if least == most else f"{least:,} to {most:,}"

    authorship = {
        "given": "Given",
        "conflicts": "Inferred from conflicts",
        "scores": "Inferred from scores",
        "none": "Not known",
    }
    return [
        ("Papers", f"{given['papers']:,}"),
        ("Reviewers", f"{given['reviewers']:,}"),
        ("Reviews for each paper", span("demand")),
        ("Minimum load", span("minimum_load")),
        ("Maximum load", span("maximum_load")),
        ("Conflicts", f"{given['conflicts']:,}"),
        ("Forced pairs", f"{given['forced_pairs']:,}"),
        ("Pairs that score 0", "Allowed" if given["zero_scores_allowed"] else "Not allowed"),
        ("Authorship", authorship[audit.authorship]),
        ("Time limit of the search", f"{given['time_limit']:,g} s"),
    ]
