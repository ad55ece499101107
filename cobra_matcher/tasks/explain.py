"""Explain an assignment for one paper or reviewer: what it has, and why nothing better.

Each obstacle is a fact of the venue and the assignment, never a guess at a solver's reasons. It
is about one *swap*: the reviewer takes an empty seat, or the seat of someone who scores lower.
"""

import difflib
from collections.abc import Iterable, Mapping

import numpy as np

from cobra_matcher.model.arrays import Groups, Ints, contains, ints, union
from cobra_matcher.model.errors import InputError, some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.rankings import NOBODY
from cobra_matcher.model.results import ExplainedPair, Explanation, Obstacle, ObstacleKind, Side
from cobra_matcher.model.scores import SCALE
from cobra_matcher.model.swaps import RuleCounts
from cobra_matcher.model.venue import Venue
from cobra_matcher.report.notes import unknown_pairs_warning
from cobra_matcher.tasks.given import given_assignment
from cobra_matcher.venues import Directory


class Explainer:
    """Explains one assignment (paper → reviewers), which may break any rule of the venue."""

    def __init__(self, venue: Venue, assignment: Mapping[str, Iterable[str]]) -> None:
        given = given_assignment(venue, assignment)
        self._pairs = union(given.pairs)
        self.venue = given.venue
        self._obstacles = _Obstacles(self.venue, self._pairs)
        self.warnings = [unknown_pairs_warning(given.unknown_names)] if given.unknown else []

    def explain(self, name: str, most: int) -> list[Explanation]:
        """For each paper or reviewer with this id, up to `most` better pairs."""
        return [self._explained(side, at, most) for side, at in _find(self.venue, name)]

    def _explained(self, side: Side, at: int, most: int) -> Explanation:
        venue = self.venue
        if side == "paper":
            name, room, others = venue.papers[at], venue.demands[at], venue.reviewers
            keys = venue.keys(ints(at), ints(np.arange(len(others))))
        else:
            name, room, others = venue.reviewers[at], venue.maximums[at], venue.papers
            keys = venue.keys(ints(np.arange(len(others))), ints(at))
        scores, assigned = venue.scores.of(keys), contains(self._pairs, keys)
        better = np.zeros_like(assigned)
        if assigned.any():
            better |= scores > scores[assigned].min()
        if assigned.sum() < room:
            better |= (scores != 0) | venue.usable(keys)
        better &= ~assigned
        best_first = np.argsort(-scores, kind="stable")
        shown = keys[best_first[better[best_first]]][:most]
        own = contains(venue.authored, keys)
        unexplained = contains(venue.conflicts, keys) & ~own
        barred: dict[str, tuple[str, ...]] = {}
        for bar in venue.bars:
            ours, theirs = (bar.papers, bar.reviewers)[:: 1 if side == "paper" else -1]
            if at in ours and (named := [others[i] for i in theirs if not own[i]]):
                barred[bar.cause] = tuple(sorted({*barred.get(bar.cause, ()), *named}))
                unexplained[theirs] = False
        for cause, pairs in venue.reasons.items():
            if (stated := unexplained & contains(pairs, keys)).any():
                barred[cause] = tuple(others[i] for i in np.flatnonzero(stated))
                unexplained &= ~stated
        return Explanation(
            side,
            name,
            int(room),
            assigned=self._described(keys[best_first[assigned[best_first]]], assigned=True),
            better=self._described(shown, assigned=False),
            better_left_out=int(better.sum()) - len(shown),
            own=tuple(others[i] for i in np.flatnonzero(own)),
            conflicts=tuple(others[i] for i in np.flatnonzero(unexplained)),
            barred=barred,
        )

    def _described(self, keys: Ints, *, assigned: bool) -> tuple[ExplainedPair, ...]:
        venue, finder = self.venue, self._obstacles
        columns = (*venue.split(keys), venue.scores.of(keys) / SCALE, contains(venue.forced, keys))
        pairs = []
        for paper, reviewer, score, forced in zip(*(c.tolist() for c in columns), strict=True):
            if assigned:
                obstacles, seat = finder.prohibition(paper, reviewer), None
            else:
                obstacles, seat = finder.judge(paper, reviewer)
            ids = venue.papers[paper], venue.reviewers[reviewer]
            load = int(finder.workloads.sizes[reviewer]), int(venue.maximums[reviewer])
            pinned = finder.is_pinned(paper, reviewer)
            pairs.append(ExplainedPair(*ids, score, forced, *load, tuple(obstacles), seat, pinned))
        return tuple(pairs)


class _Obstacles:
    """Tries single swaps on one assignment, given as sorted pairs."""

    def __init__(self, venue: Venue, pairs: Ints) -> None:
        self.venue, self._rules = venue, RuleCounts(venue, pairs)
        papers, reviewers = venue.split(pairs)
        self.panels = Groups(papers, reviewers, len(venue.papers))
        self.workloads = Groups(reviewers, papers, len(venue.reviewers))

    def judge(self, paper: int, reviewer: int) -> tuple[list[Obstacle], str | None]:
        """The obstacles to a pair, and whose seat she could take, where it is someone's."""
        if prohibition := self.prohibition(paper, reviewer):
            return prohibition, None
        obstacles = [*self._full(reviewer), *self._mutual(paper, reviewer)]
        seats = self._seats(paper, reviewer)
        if not seats:
            return [
                *obstacles,
                Obstacle("outscored", people=self._people(self.panels[paper])),
            ], None
        against_each = []
        for holder in seats:
            against = self._against_seat(paper, reviewer, holder)
            if not against:
                return obstacles, self._holder(holder)
            against_each += against
        return obstacles + against_each, None

    def prohibition(self, paper: int, reviewer: int) -> list[Obstacle]:
        """The first reason, if any, why no assignment may have this pair."""
        venue, pair = self.venue, self._keys(paper, [reviewer])
        chosen = not contains(venue.forced, pair)[0]
        causes: dict[ObstacleKind, object] = {
            "author": contains(venue.authored, pair)[0],
            "conflict": contains(venue.conflicts, pair)[0],
            "zero_score": chosen and not venue.usable(pair)[0],
            "zero_limit": chosen and venue.limits.of(pair)[0] == 0,
            "decided": chosen and paper in venue.decided,
            "dropped": chosen and venue.reviewers[reviewer] in venue.dropped,
            "no_capacity": venue.maximums[reviewer] == 0,
            "no_demand": venue.demands[paper] == 0,
        }
        kinds = [kind for kind, holds in causes.items() if holds][:1]
        if kinds == ["conflict"]:
            bars = (bar.cause for bar in venue.bars if bar.holds(paper, reviewer))
            stated = (cause for cause, pairs in venue.reasons.items() if contains(pairs, pair)[0])
            return [Obstacle("conflict", rule=next(bars, "") or next(stated, ""))]
        return [Obstacle(kind) for kind in kinds]

    def is_pinned(self, paper: int, reviewer: int) -> bool:
        """Whether the pair is a pin."""
        return bool(contains(self.venue.pinned, self._keys(paper, [reviewer]))[0])

    def _full(self, reviewer: int) -> list[Obstacle]:
        papers = self.workloads[reviewer]
        is_full = len(papers) >= self.venue.maximums[reviewer]
        return [Obstacle("full", papers=self._papers(papers))] if is_full else []

    def _mutual(self, paper: int, reviewer: int) -> list[Obstacle]:
        """The paper's authors who review a paper of hers."""
        venue, found = self.venue, []
        for author in self._rules.mutual_authors(paper, reviewer):
            hers = ints(np.intersect1d(venue.papers_of[reviewer], self.workloads[author]))
            found.append(Obstacle("mutual", self._papers(hers), (venue.reviewers[author],)))
        return found

    def _seats(self, paper: int, reviewer: int) -> list[int | None]:
        """The holders of the seats that she would better, weakest first. None is an empty seat."""
        panel, scores = self.panels[paper], self.venue.scores
        held, hers = scores.of(self._keys(paper, panel)), scores.of(self._keys(paper, [reviewer]))
        weaker = [int(panel[at]) for at in np.argsort(held, kind="stable") if held[at] < hers[0]]
        has_empty_seat = len(panel) < self.venue.demands[paper]
        return [None, *weaker] if has_empty_seat else [*weaker]

    def _against_seat(self, paper: int, reviewer: int, holder: int | None) -> list[Obstacle]:
        venue, seat = self.venue, self._holder(holder)
        if holder is not None and contains(venue.forced, self._keys(paper, [holder]))[0]:
            is_pinned = self.is_pinned(paper, holder)
            return [Obstacle("pinned_seat" if is_pinned else "forced_seat", seat=seat)]
        rules = self._rules_against(paper, reviewer, holder)
        against = [Obstacle("panel_rule", rule=rule, seat=seat) for rule in rules]
        if holder is not None and self.workloads.sizes[holder] <= venue.binding_minimums[holder]:
            against.append(Obstacle("minimum_load", seat=seat))
        return against

    def _rules_against(self, paper: int, reviewer: int, holder: int | None) -> list[str]:
        """The rules that the swap would break, or break further, or leave no seat to keep."""
        venue = self.venue
        groups = self._rules.groups_against(paper, NOBODY if holder is None else holder, reviewer)
        if holder is None and len(self.panels[paper]) + 1 == venue.demands[paper]:
            groups += self._rules.groups_left_short(paper, reviewer)
        if not groups:
            return []
        # An overfull panel can lose a member at a bound, and still keep the bound as it bends.
        bounds, staying = venue.panel_bounds, [r for r in self.panels[paper] if r != holder]
        broken, _ = bounds.broken(union(self._keys(paper, [reviewer, *staying])), ints([paper]))
        rules = union(bounds.rule_of[np.intersect1d(groups, broken % bounds.size)]).tolist()
        return list(dict.fromkeys(venue.rules.panel[rule].name for rule in rules))

    def _keys(self, paper: int, reviewers: Ints | list[int]) -> Ints:
        return self.venue.keys(ints(paper), ints(reviewers))

    def _holder(self, holder: int | None) -> str | None:
        return None if holder is None else self.venue.reviewers[holder]

    def _papers(self, papers: Ints) -> tuple[str, ...]:
        return tuple(self.venue.papers[paper] for paper in papers)

    def _people(self, reviewers: Ints) -> tuple[str, ...]:
        return tuple(self.venue.reviewers[reviewer] for reviewer in reviewers)


def _find(venue: Venue, name: str) -> list[tuple[Side, int]]:
    """Where an id is, in any spelling that a table may use for it.

    A near miss is only suggested: the wrong paper's answer would mislead.
    """
    sides: dict[Side, tuple[str, ...]] = {"paper": venue.papers, "reviewer": venue.reviewers}
    if found := [(side, ids.index(name)) for side, ids in sides.items() if name in ids]:
        return found
    prefix, _, rest = name.partition(":")
    wanted = rest if prefix in sides else name
    for side, ids in sides.items():
        labels = venue.titles if side == "paper" else venue.names
        meant = Directory(ids, labels.items()).find(wanted)
        if meant is not None and (prefix == side or prefix not in sides):
            found.append((side, ids.index(meant)))
    if found:
        return found
    near = _near_misses(venue, wanted)
    if near:
        named = (at if label in ("", at) else f"{at} ({label})" for at, label in near.items())
        remedy = f"Did you mean {' or '.join(named)}?"
    else:
        remedy = (
            f"Give an id: its papers are like {some(venue.papers, 3)}, and its reviewers like "
            f"{some(venue.reviewers, 3)}."
        )
    text = f"The venue has no paper or reviewer {name!r}. {remedy}"
    raise InputError(Message("unknown_id", text, near=list(near)))


def _near_misses(venue: Venue, name: str) -> dict[str, str]:
    """A few ids, with their titles or names, that equal this but for case, hold it or are near."""

    def folded(text: str) -> str:
        return " ".join(text.casefold().split())

    wanted = folded(name)
    labelled = [(paper, venue.titles.get(paper, "")) for paper in venue.papers]
    labelled += [(reviewer, venue.names.get(reviewer, "")) for reviewer in venue.reviewers]
    near = [row for row in labelled if wanted and wanted in map(folded, row)]
    if not near and len(wanted) > 2:
        near = [row for row in labelled if wanted in folded(" ".join(row))]
    if not near:
        spellings = {folded(text): row for row in labelled for text in row if text}
        near = [spellings[text] for text in difflib.get_close_matches(wanted, spellings)]
    return dict([*dict(near).items()][:4])
