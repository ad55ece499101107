"""The certificate of an upper bound on α: the order in which peeling ruled out the authors.

For each paper, take its author who comes first. No panel from the people after her beats the
paper's threshold, so the first member of a coalition would not gain more than α. Before a verdict,
that is verified here in whole numbers, apart from peeling and its search for panels.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cobra_matcher.model.arrays import Bools, Ints, contains, where
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.model.venue import Venue
from cobra_matcher.stability.check import panel_beats
from cobra_matcher.stability.thresholds import Thresholds

_NO_PANEL = np.iinfo(np.int64).min


class FalseOrderError(AssertionError):
    """An order does not show the bound that rests on it."""


@dataclass(frozen=True)
class Order:
    """Steps that each hold at `alpha`, as rows of two people.

    (Ann, NOBODY) rules Ann out. (Ann, Bo) says that she depends on him, and so cannot review him.
    """

    alpha: Fraction
    steps: Ints
    complete: bool = True  # else a search refuted the people who remain


def verify(rankings: Rankings, old: Ints, order: Order) -> None:
    """Check an order against the papers' scores. It is our bug if a step does not hold."""
    venue = rankings.venue
    replay = _Replay(venue, order.steps)
    _require(not order.complete or replay.goes_at.max() < len(order.steps), "leaves out an author")
    _require(venue.rules.no_mutual or not replay.dependants, "forbids mutual pairs")
    to_beat = Thresholds.at(venue, old, order.alpha).to_beat
    papers, steps = replay.claims()
    doubtful = replay.ceilings(rankings, papers, steps) > to_beat[papers]
    papers, steps = papers[doubtful], steps[doubtful]
    for row, reviewers, scores in _scored(venue, papers):
        paper = int(papers[row])
        beaten = replay.beats(int(to_beat[paper]), paper, int(steps[row]), reviewers, scores)
        _require(not beaten, f"does not hold for {venue.papers[paper]}")


class _Replay:
    """Who may still review which paper at each step of an order."""

    def __init__(self, venue: Venue, steps: Ints) -> None:
        self._venue, self._people, self._needed = venue, steps[:, 0], steps[:, 1]
        self.goes_at = np.where(venue.papers_of.sizes > 0, len(steps), -1)
        removals = where(self._needed == NOBODY)
        np.minimum.at(self.goes_at, self._people[removals], removals)
        self._reviews_until = np.where(venue.open_maximums > 0, self.goes_at, -1)
        self.dependants: dict[int, list[int]] = defaultdict(list)  # the steps that need a person
        for step in where(self._needed != NOBODY).tolist():
            self.dependants[int(self._needed[step])].append(step)
        # A group's lower bound goes by the number ~group, as a bound in `panel_beats` has one side.
        required = set(venue.panel_bounds.required.tolist())
        self._groups = [
            {*own, *(~group for group in required.intersection(own))}
            for own in venue.panel_bounds.groups_of.lists()
        ]

    def claims(self) -> tuple[Ints, Ints]:
        """The papers that must not gain, each with its step: those whose authors all remain."""
        venue = self._venue
        leaves_until = np.full(len(venue.papers), len(self._people))
        written, authors = venue.split(venue.authored)
        np.minimum.at(leaves_until, written, self.goes_at[authors])
        steps, papers = venue.papers_of.of(self._people)
        remains = steps <= leaves_until[papers]
        return papers[remains], steps[remains]

    def ceilings(self, rankings: Rankings, papers: Ints, steps: Ints) -> Ints:
        """A bound on each best panel, from the head of its ranking. It settles most papers."""
        reviewers, scores = rankings.head.rows(papers)
        listed, places = reviewers != NOBODY, self._venue.open_demands[papers]
        able = listed & self._able(reviewers, steps[:, None])
        taken = able & (able.cumsum(axis=1, dtype=np.int32) <= places[:, None])
        missing = places - taken.sum(axis=1)
        best = (scores * taken).sum(axis=1) + missing * scores[:, -1]  # nobody unlisted is better
        return np.where((missing > 0) & ~listed[:, -1], _NO_PANEL, best)

    def beats(self, goal: int, paper: int, step: int, reviewers: Ints, scores: Ints) -> bool:
        """Whether a panel scores more than `goal` at this step, given the paper's scored pairs."""
        venue, bounds = self._venue, self._venue.panel_bounds
        able = self._able(reviewers, step)
        places, first_cell = int(venue.open_demands[paper]), paper * bounds.size
        beside = np.sort(scores[able].clip(0))[::-1][: places - 1].sum()
        able &= scores + beside > goal
        authors = venue.authors_of[paper].tolist()
        earlier = (at for a in authors for at in self.dependants.get(a, ()) if at < step)
        barred = {int(self._people[at]) for at in earlier}
        offers = zip(reviewers[able].tolist(), scores[able].tolist(), strict=True)

        def zeros() -> Iterator[set[int]]:
            people = np.setdiff1d(where(self._able(np.arange(len(self.goes_at)), step)), reviewers)
            people = people[~contains(venue.closed, paper * len(self.goes_at) + people)]
            yield from (self._groups[who] for who in people.tolist() if who not in barred)

        room = bounds.open_most(first_cell + np.arange(bounds.size))
        needs = bounds.open_least(first_cell + bounds.required)
        return panel_beats(
            goal,
            places,
            [(score, self._groups[who]) for who, score in offers if who not in barred],
            zeros() if venue.allow_zeros else None,
            dict(zip((~bounds.required).tolist(), needs.tolist(), strict=True)),
            lambda group: places if group < 0 else room[group],
        )

    def _able(self, reviewers: Ints, steps: Ints | int) -> Bools:
        able: Bools = (self._reviews_until[reviewers] > steps) & (reviewers != self._needed[steps])
        return able


def _scored(venue: Venue, papers: Ints) -> Iterator[tuple[int, Ints, Ints]]:
    """For each position in `papers`, the scored reviewers who may be chosen, and their scores."""
    for rows, reviewers, scores in venue.scores.blocks(papers, venue.by_paper(venue.closed)):
        for row, people, own in zip(rows.tolist(), reviewers, scores, strict=True):
            yield row, people[own != 0], own[own != 0]


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise FalseOrderError(f"The proof of the bound on α {fault}. Please report this bug.")
