"""Peeling: rule out the people who cannot be in a coalition that gains more than α.

A paper is hopeful while its best panel among the people still in beats its bar, and a person
stays while she has a hopeful paper. Panels keep the rules on panels. Peeling ignores maximum loads.

Against mutual pairs it draws one conclusion. An author *depends* on a reviewer if none of her
papers is hopeful without him. In any coalition he then reviews her, so she cannot review him.
"""

from dataclasses import dataclass, field

import numpy as np

from cobra_matcher.model.arrays import Bools, Ints, contains, ints, mask_of, tally, union, where
from cobra_matcher.model.panels import best_panels, keep_rules, rule_free_panels
from cobra_matcher.model.rankings import NOBODY, Ranked, Rankings
from cobra_matcher.model.rules import occurrences
from cobra_matcher.stability.thresholds import Thresholds

STILL_IN = 1 << 40


@dataclass(frozen=True)
class Remains:
    """Who is left, their hopeful papers, and each such paper's best panel among them."""

    people: Bools
    papers: Bools
    panels: Ranked
    left_at: Ints  # the round in which each person went, or STILL_IN
    barred: Ints = field(default_factory=ints)  # pairs that would be mutual in any coalition
    rounds: int = 0

    def __bool__(self) -> bool:
        return bool(self.papers.any())


def peel(rankings: Rankings, bars: Thresholds, within: Bools | None = None) -> Remains:
    """Peel until nobody goes. If nothing remains, no coalition gains more than `bars.alpha`.

    `within` limits the hopeful papers, for example to those left at a lower α.
    """
    state = _Peeling(rankings, bars, within)
    state.cascade(where(state.hopeful))
    if rankings.venue.rules.no_mutual:
        dependence = _Dependence(state)
        while state.hopeful.any() and len(newly_barred := dependence.pairs_to_bar()):
            state.barred = union(state.barred, newly_barred)
            state.cascade(state.outdated(where(state.hopeful), state.panels.reviewers))
    return Remains(
        state.people, state.hopeful, state.panels, state.left_at, state.barred, state.rounds
    )


class _Peeling:
    """What remains so far."""

    def __init__(self, rankings: Rankings, bars: Thresholds, within: Bools | None) -> None:
        self.rankings, self.bars, self.venue = rankings, bars, rankings.venue
        venue = rankings.venue
        self.hopeful = venue.authors_of.sizes > 0
        if within is not None:
            self.hopeful &= within
        self.hopes = tally(venue.authors_of.of(where(self.hopeful))[1], len(venue.reviewers))
        self.people = self.hopes > 0
        self.left_at = np.where(self.people, STILL_IN, 0)
        shape = (len(venue.papers), venue.widest_panel)
        self.panels = Ranked(np.full(shape, NOBODY, dtype=np.int64), np.zeros(shape, np.int64))
        self.barred, self.rounds = ints(), 0

    def cascade(self, papers: Ints) -> None:
        """Look at these papers again, and then at all that lose a reviewer in turn."""
        # Most papers of a good assignment are hopeless whoever stays, and need no closer look.
        doomed = self.rankings.ceilings[papers] <= self.bars.to_beat[papers]
        papers, hopeless = papers[~doomed], papers[doomed]
        unchecked = np.zeros_like(self.hopeful)
        while len(papers) or len(hopeless):
            unchecked[papers] = True
            self._round(papers, hopeless, under_rules=False)
            papers, hopeless = self.outdated(where(self.hopeful), self.panels.reviewers), ints()
            # The rules cost far more, so they wait until ignoring them removes nobody else.
            if self.venue.rules.panel and not len(papers):
                self._check_rules(where(unchecked & self.hopeful))
                unchecked[:] = False
                papers = self.outdated(where(self.hopeful), self.panels.reviewers)

    def best(self, papers: Ints, without: Ints, *, under_rules: bool) -> tuple[Ranked, Bools]:
        """The best panels among the people still in, and which of them beat their bars."""
        bars, left_out = self.bars.to_beat[papers], without if len(without) else None
        if under_rules:
            best, complete = best_panels(self.rankings, papers, self.people, left_out, bars)
        else:
            best, complete = rule_free_panels(self.rankings, papers, self.people, left_out)
        return best, complete & (best.scores.sum(axis=1) > bars)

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

    def _round(self, papers: Ints, hopeless: Ints, *, under_rules: bool) -> None:
        self.rounds += 1
        best, gains = self.best(papers, self.barred, under_rules=under_rules)
        self.panels.reviewers[papers], self.panels.scores[papers] = best
        self._drop(np.concatenate([hopeless, papers[~gains]]))

    def _drop(self, hopeless: Ints) -> None:
        self.hopeful[hopeless] = False
        authors = self.venue.authors_of.of(hopeless)[1]
        np.subtract.at(self.hopes, authors, 1)
        gone = authors[self.hopes[authors] == 0]
        self.people[gone], self.left_at[gone] = False, self.rounds


class _Dependence:
    """Who depends on whom. It keeps each paper's best panel without each of its reviewers."""

    def __init__(self, state: _Peeling) -> None:
        self._state = state
        papers, width = state.panels.reviewers.shape
        self._left_out = np.full((width, papers), NOBODY)
        self._fallbacks = np.full((width, papers, width), NOBODY)
        self._essential = ints()  # the pairs without which a paper is hopeless

    def pairs_to_bar(self) -> Ints:
        """New pairs in which someone would review a person on whom she depends."""
        state, venue = self._state, self._state.venue
        suspects = self._suspects()
        for slot in range(venue.widest_panel):
            self._try_without(slot, where(suspects[:, slot]))
        essential = self._essential[state.hopeful[venue.split(self._essential)[0]]]
        _, reviewers, authors = venue.links(essential)
        depends = self._in_all_papers(reviewers, authors)
        rows, their_papers = venue.papers_of.of(reviewers[depends])
        pairs = venue.keys(their_papers, authors[depends][rows])[state.hopeful[their_papers]]
        return ints(pairs[~contains(state.barred, pairs)])

    def _suspects(self) -> Bools:
        """The places in best panels whose reviewer is in every best panel of one of the authors."""
        state, venue = self._state, self._state.venue
        suspects = np.zeros(state.panels.reviewers.shape, dtype=bool)
        papers, slots = np.nonzero(state.hopeful[:, None] & (state.panels.reviewers != NOBODY))
        at, reviewers, authors = venue.links(
            venue.keys(papers, state.panels.reviewers[papers, slots])
        )
        at = at[self._in_all_papers(reviewers, authors)]
        suspects[papers[at], slots[at]] = True
        return suspects

    def _in_all_papers(self, reviewers: Ints, authors: Ints) -> Bools:
        """Which of these links occur once for each hopeful paper of their author."""
        links = self._state.venue.keys(reviewers, authors)
        everywhere: Bools = occurrences(np.sort(links), links) == self._state.hopes[authors]
        return everywhere

    def _try_without(self, slot: int, papers: Ints) -> None:
        """Find the papers that are hopeless without the reviewer in this place of their panel."""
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
