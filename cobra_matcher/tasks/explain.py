"""Explain an assignment for one paper or reviewer: what it has, and why nothing better."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cobra_matcher.model.arrays import Ints, contains, ints, union
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.scores import SCALE
from cobra_matcher.model.validity import known_pairs
from cobra_matcher.model.venue import Venue
from cobra_matcher.tasks.obstacles import Obstacle, Swaps
from cobra_matcher.venues import Directory

Side = Literal["paper", "reviewer"]


@dataclass(frozen=True)
class Pair:
    """A pair, assigned or not. A pair that is assigned has an obstacle only if it is barred."""

    paper: str
    reviewer: str
    score: float
    forced: bool
    load: int  # the reviewer's, and her maximum
    maximum: int
    obstacles: tuple[Obstacle, ...]
    seat: str | None = None  # whose seat the reviewer could take, unless there is an empty one


@dataclass(frozen=True)
class Explanation:
    """One paper's or reviewer's pairs, best first.

    A pair is `better` when it outscores the weakest that is assigned. While there is room for
    more, so is every other pair that has a score or may be assigned.
    """

    side: Side
    name: str
    room: int  # the paper's demand, or the reviewer's maximum load
    assigned: tuple[Pair, ...]
    better: tuple[Pair, ...]
    better_left_out: int
    own: tuple[str, ...]  # the paper's authors who review, or the reviewer's own papers
    conflicts: tuple[str, ...]


class Explainer:
    """Explains one assignment (paper → reviewers), which may break any rule of the venue."""

    def __init__(self, venue: Venue, assignment: Mapping[str, Iterable[str]]) -> None:
        pairs, unknown = known_pairs(venue, assignment)
        strangers = [f"{breach.paper}–{breach.reviewer}" for breach in unknown]
        if not len(pairs):
            raise InputError(
                f"No pair of the assignment is in the venue: it has {some(strangers, 3) or 'none'}"
                f", and the venue has papers like {some(venue.papers, 3)} and reviewers like "
                f"{some(venue.reviewers, 3)}. Use the venue's ids, with the paper first."
            )
        self.venue, self._pairs = venue, union(pairs)
        self._swaps = Swaps(venue, self._pairs)
        self.warnings = [
            f"Left out {count(len(unknown), 'pair')} of the assignment with an id that the venue "
            f"lacks: {some(strangers, 5)}."
        ] * bool(unknown)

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
        return Explanation(
            side,
            name,
            int(room),
            assigned=self._described(keys[best_first[assigned[best_first]]], assigned=True),
            better=self._described(shown, assigned=False),
            better_left_out=int(better.sum()) - len(shown),
            own=tuple(others[i] for i in np.flatnonzero(own)),
            conflicts=tuple(
                others[i] for i in np.flatnonzero(contains(venue.conflicts, keys) & ~own)
            ),
        )

    def _described(self, keys: Ints, *, assigned: bool) -> tuple[Pair, ...]:
        venue, swaps = self.venue, self._swaps
        columns = (*venue.split(keys), venue.scores.of(keys) / SCALE, contains(venue.forced, keys))
        pairs = []
        for paper, reviewer, score, forced in zip(*(c.tolist() for c in columns), strict=True):
            if assigned:
                obstacles, seat = swaps.bars(paper, reviewer), None
            else:
                obstacles, seat = swaps.judge(paper, reviewer)
            ids = venue.papers[paper], venue.reviewers[reviewer]
            load = int(swaps.workloads.sizes[reviewer]), int(venue.maximums[reviewer])
            pairs.append(Pair(*ids, score, forced, *load, tuple(obstacles), seat))
        return tuple(pairs)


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
    if near := _near_misses(venue, wanted):
        raise InputError(f"The venue has no paper or reviewer {name!r}. Did you mean {near}?")
    raise InputError(
        f"The venue has no paper or reviewer {name!r}. Give an id: its papers are like "
        f"{some(venue.papers, 3)}, and its reviewers like {some(venue.reviewers, 3)}."
    )


def _near_misses(venue: Venue, name: str) -> str:
    """The ids whose own text, title or name equals this one but for case, holds it, or is near."""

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
    return " or ".join(
        f"{at} ({label})" if label else at for at, label in [*dict(near).items()][:4]
    )
