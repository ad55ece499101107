"""Peeling, the presolve: delete whoever cannot be in a coalition that gains more than α.

It runs to a fixed point, as the peeling of a graph's k-core does. A paper is a *candidate* while
its best panel among the people still in beats its threshold, and a person stays while she has a
candidate paper. Panels keep the rules on panels. Maximum loads are relaxed.

Against mutual pairs it probes. An author *depends* on a reviewer if none of her papers is a
candidate without him. In any coalition he then reviews her, so she cannot review him.

What remains gives the exact searches their variables: the *scope*.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from cobra_matcher.model.arrays import Bools, Ints, contains, ints, mask_of, tally, union, where
from cobra_matcher.model.panels import best_panels, keep_rules, rule_free_panels
from cobra_matcher.model.rankings import NOBODY, Ranked, Rankings
from cobra_matcher.model.rules import occurrences
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock
from cobra_matcher.stability.thresholds import Thresholds

STILL_IN = 1 << 40
_ANY_SCORE = -(1 << 62)


@dataclass(frozen=True)
class Remains:
    """Who is left, their candidate papers, and each such paper's best panel among them."""

    people: Bools
    papers: Bools
    panels: Ranked
    left_at: Ints  # the round in which each person went, or STILL_IN
    barred: Ints = field(default_factory=ints)  # pairs that would be mutual in any coalition
    rounds: int = 0
    dependences: tuple[Ints, ...] = ()  # rows of (round, author, on whom), which bar those pairs

    def __bool__(self) -> bool:
        return bool(self.papers.any())

    @property
    def steps(self) -> Ints:
        """What peeling concluded, as the steps of an `Order`."""
        gone = where((self.left_at > 0) & ~self.people)
        removals = np.column_stack([self.left_at[gone], gone, np.full_like(gone, NOBODY)])
        rows = np.concatenate([removals, *self.dependences])
        return ints(rows[np.argsort(rows[:, 0], kind="stable"), 1:])


def peel(rankings: Rankings, thresholds: Thresholds, within: Bools | None = None) -> Remains:
    """Peel until nobody goes. If nothing remains, no coalition gains more than `thresholds.alpha`.

    `within` limits the candidate papers, for example to those left at a lower α.
    """
    state = _Peeling(rankings, thresholds, within)
    state.cascade(where(state.candidates))
    if rankings.venue.rules.no_mutual:
        probing = _Probing(state)
        while state.candidates.any() and len(newly_barred := probing.pairs_to_bar()):
            state.barred = union(state.barred, newly_barred)
            state.cascade(state.outdated(where(state.candidates), state.panels.reviewers))
    return Remains(
        state.people,
        state.candidates,
        state.panels,
        state.left_at,
        state.barred,
        state.rounds,
        tuple(state.dependences),
    )


def written_by(venue: Venue, people: Bools) -> Bools:
    """The papers that have a reviewing author, and none but these people."""
    papers, authors = venue.split(venue.authored)
    has_author = venue.authors_of.sizes > 0
    return has_author & ~mask_of(papers[~people[authors]], len(venue.papers))


class _Peeling:
    """What remains so far."""

    def __init__(self, rankings: Rankings, thresholds: Thresholds, within: Bools | None) -> None:
        self.rankings, self.thresholds, self.venue = rankings, thresholds, rankings.venue
        venue = rankings.venue
        self.candidates = venue.authors_of.sizes > 0
        if within is not None:
            self.candidates &= within
        self.candidate_counts = tally(
            venue.authors_of.of(where(self.candidates))[1], len(venue.reviewers)
        )
        self.people = self.candidate_counts > 0
        self.left_at = np.where(self.people, STILL_IN, 0)
        shape = (len(venue.papers), venue.widest_panel)
        self.panels = Ranked(np.full(shape, NOBODY, dtype=np.int64), np.zeros(shape, np.int64))
        self.barred, self.rounds = ints(), 0
        self.dependences: list[Ints] = []

    def cascade(self, papers: Ints) -> None:
        """Look at these papers again, and then at all that lose a reviewer in turn."""
        # Most papers of a good assignment fail whoever stays, and need no closer look.
        doomed = self.rankings.ceilings[papers] <= self.thresholds.to_beat[papers]
        papers, failed = papers[~doomed], papers[doomed]
        unchecked = np.zeros_like(self.candidates)
        while len(papers) or len(failed):
            unchecked[papers] = True
            self._round(papers, failed, under_rules=False)
            papers, failed = self.outdated(where(self.candidates), self.panels.reviewers), ints()
            # The rules cost far more, so they wait until ignoring them removes nobody else.
            if self.venue.rules.panel and not len(papers):
                self._check_rules(where(unchecked & self.candidates))
                unchecked[:] = False
                papers = self.outdated(where(self.candidates), self.panels.reviewers)

    def best(self, papers: Ints, without: Ints, *, under_rules: bool) -> tuple[Ranked, Bools]:
        """The best panels among the people still in, and which of them beat their thresholds."""
        to_beat, left_out = self.thresholds.to_beat[papers], without if len(without) else None
        if under_rules:
            best, complete = best_panels(self.rankings, papers, self.people, left_out, to_beat)
        else:
            best, complete = rule_free_panels(self.rankings, papers, self.people, left_out)
        return best, complete & (best.scores.sum(axis=1) > to_beat)

    def outdated(self, papers: Ints, table: Ints) -> Ints:
        """The papers whose row in a table of panels has someone who is gone or barred."""
        reviewers = table[papers]
        lost = np.append(~self.people, False)[reviewers]  # the extra cell stands for NOBODY
        if len(self.barred):
            keys = self.venue.keys(papers[:, None], reviewers)
            lost |= contains(self.barred, keys) & (reviewers != NOBODY)
        return ints(papers[lost.any(axis=1)])

    def _check_rules(self, papers: Ints) -> None:
        breaking = papers[~keep_rules(self.venue, papers, self.panels.reviewers[papers])]
        if len(breaking):
            self._round(breaking, ints(), under_rules=True)

    def _round(self, papers: Ints, failed: Ints, *, under_rules: bool) -> None:
        self.rounds += 1
        best, gains = self.best(papers, self.barred, under_rules=under_rules)
        self.panels.reviewers[papers], self.panels.scores[papers] = best
        self._drop(np.concatenate([failed, papers[~gains]]))

    def _drop(self, failed: Ints) -> None:
        self.candidates[failed] = False
        authors = self.venue.authors_of.of(failed)[1]
        np.subtract.at(self.candidate_counts, authors, 1)
        gone = authors[self.candidate_counts[authors] == 0]
        self.people[gone], self.left_at[gone] = False, self.rounds


class _Probing:
    """Who depends on whom. It keeps each paper's best panel without each of its reviewers."""

    def __init__(self, state: _Peeling) -> None:
        self._state = state
        papers, width = state.panels.reviewers.shape
        self._left_out = np.full((width, papers), NOBODY)
        self._fallbacks = np.full((width, papers, width), NOBODY)
        self._essential = ints()  # the pairs without which a paper fails

    def pairs_to_bar(self) -> Ints:
        """New pairs in which someone would review a person on whom she depends."""
        state, venue = self._state, self._state.venue
        suspects = self._suspects()
        for slot in range(venue.widest_panel):
            self._try_without(slot, where(suspects[:, slot]))
        essential = self._essential[state.candidates[venue.split(self._essential)[0]]]
        _, reviewers, authors = venue.links(essential)
        depends = self._in_all_papers(reviewers, authors)
        authors, reviewers = venue.split(union(venue.keys(authors[depends], reviewers[depends])))
        rows, their_papers = venue.papers_of.of(reviewers)
        pairs = venue.keys(their_papers, authors[rows])
        new = state.candidates[their_papers] & ~contains(state.barred, pairs)
        found = np.column_stack([np.full_like(authors, state.rounds), authors, reviewers])
        state.dependences.append(found[union(rows[new])])
        return ints(pairs[new])

    def _suspects(self) -> Bools:
        """The places in best panels whose reviewer is in every best panel of one of the authors."""
        state, venue = self._state, self._state.venue
        suspects = np.zeros(state.panels.reviewers.shape, dtype=bool)
        papers, slots = np.nonzero(state.candidates[:, None] & (state.panels.reviewers != NOBODY))
        at, reviewers, authors = venue.links(
            venue.keys(papers, state.panels.reviewers[papers, slots])
        )
        at = at[self._in_all_papers(reviewers, authors)]
        suspects[papers[at], slots[at]] = True
        return suspects

    def _in_all_papers(self, reviewers: Ints, authors: Ints) -> Bools:
        """Which of these links occur once for each candidate paper of their author."""
        links = self._state.venue.keys(reviewers, authors)
        everywhere: Bools = (
            occurrences(np.sort(links), links) == self._state.candidate_counts[authors]
        )
        return everywhere

    def _try_without(self, slot: int, papers: Ints) -> None:
        """Find the papers that fail without the reviewer in this place of their panel."""
        state, venue = self._state, self._state.venue
        reviewers = state.panels.reviewers[:, slot]
        papers = papers[~contains(self._essential, venue.keys(papers, reviewers[papers]))]
        stale = mask_of(state.outdated(papers, self._fallbacks[slot]), len(reviewers))
        papers = papers[(stale | (self._left_out[slot] != reviewers))[papers]]
        if not len(papers):
            return
        pairs = venue.keys(papers, reviewers[papers])
        fallbacks, gains = state.best(papers, union(state.barred, pairs), under_rules=True)
        self._left_out[slot, papers] = reviewers[papers]
        self._fallbacks[slot, papers] = fallbacks.reviewers
        self._essential = union(self._essential, pairs[~gains])


@dataclass(frozen=True)
class Scope:
    """What a deviation may use. `padded` marks the papers that may also take unlisted zeros."""

    people: Bools
    papers: Ints
    pairs: Ints
    padded: Bools

    def listing_zeros(self, rankings: Rankings, papers: Ints, most: float) -> "Scope | None":
        """The scope with the allowed zeros of these papers listed, or None past `most` pairs."""
        if len(self.pairs) + len(papers) * self.people.sum() > most:
            return None
        able = self.people & (rankings.venue.open_maximums > 0)
        pairs = union(self.pairs, zero_pairs(rankings, papers, able, len(able)))
        return replace(self, pairs=pairs, padded=self.padded & ~mask_of(papers, len(self.padded)))


def scope_of(
    rankings: Rankings, thresholds: Thresholds, remains: Remains, clock: Clock, most: float
) -> Scope | None:
    """Everything that could be part of a gaining panel, or None past `most` pairs."""
    venue = rankings.venue
    papers, least = weakest_scores(rankings, thresholds, remains)
    blocks = [ints()]
    for block in rankings.above(papers, least, remains.people & (venue.open_maximums > 0)):
        clock.check()
        blocks.append(block[~contains(remains.barred, block)])
        if sum(map(len, blocks)) > most:
            return None
    padded = mask_of(papers[least <= 0], len(venue.papers)) & venue.allow_zeros
    return Scope(remains.people, papers, union(*blocks), padded)


def weakest_scores(
    rankings: Rankings, thresholds: Thresholds, remains: Remains
) -> tuple[Ints, Ints]:
    """The papers that may leave, and the least score that each could gain with."""
    venue = rankings.venue
    papers = where(remains.papers | (thresholds.tied & written_by(venue, remains.people)))
    # A weak reviewer does best beside the strongest others, whom the rules may keep off a panel.
    able = remains.people & (venue.open_maximums > 0)
    strongest = rankings.best(papers, venue.widest_panel, able).scores
    beside_her = np.arange(venue.widest_panel) < venue.open_demands[papers, None] - 1
    others = (strongest * beside_her).sum(axis=1)
    return papers, np.where(
        thresholds.tied[papers], _ANY_SCORE, thresholds.to_beat[papers] + 1 - others
    )


def zero_pairs(rankings: Rankings, papers: Ints, among: Bools, each: int) -> Ints:
    """The usable pairs with score 0, out of up to `each` reviewers for each paper."""
    keys = rankings.spread(papers, each, among)
    return ints(keys[rankings.venue.scores.of(keys) == 0])
