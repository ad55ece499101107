"""A venue: who may review what, how well, and who wrote it."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from cobra_matcher.model.arrays import (
    Bools,
    Groups,
    Ints,
    contains,
    ints,
    mask_of,
    tally,
    union,
    where,
)
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.limits import Limits
from cobra_matcher.model.messages import Message
from cobra_matcher.model.rules import Attributes, PanelBounds, Rules
from cobra_matcher.model.scores import Scores

# A caveat. Imported folders have stored these very words.
ON_BIDS = "The scores rest on bids, so the verdict is about willingness to review, not expertise."

Authorship = Literal["given", "conflicts", "scores", "none"]

_NUMBER = re.compile("0*([0-9]+)")


def in_order(name: str) -> tuple[str, str]:
    """A key for natural order: 9 before 10, and P9 before P10. A number's length counts first."""
    return _NUMBER.sub(lambda number: f"\0{len(number[1]):09}{number[1]}", name.casefold()), name


class Bar(NamedTuple):
    """One cause that keeps each of some reviewers off each of some papers."""

    cause: str  # a clause, such as "the reviewer shares the lab 'North' with an author"
    papers: Ints
    reviewers: Ints
    is_conflict: bool = True  # else it rests on a track or a doubt, and ends with that

    def keys(self, width: int) -> Ints:
        """Its pairs, in a venue of so many reviewers."""
        return np.ravel(self.papers[:, None] * width + self.reviewers)

    def holds(self, paper: int, reviewer: int) -> bool:
        """Whether it bars this pair."""
        return paper in self.papers and reviewer in self.reviewers


@dataclass(frozen=True, eq=False, repr=False)
class Venue:
    """A validated venue. Build one with `make_venue` or `read_venue`.

    `papers`, `reviewers`, `authorship` and `warnings` are public; the rest may change.
    Papers and reviewers are positions, and sets of pairs are sorted keys (see `arrays`).
    """

    papers: tuple[str, ...]
    reviewers: tuple[str, ...]
    scores: Scores
    demands: Ints
    minimums: Ints
    maximums: Ints
    conflicts: Ints
    forced: Ints
    authored: Ints  # (paper, reviewing author) pairs
    allow_zeros: bool
    authorship: Authorship
    warnings: tuple[str, ...] = ()
    rules: Rules = field(default_factory=Rules)
    limits: Limits = field(default_factory=Limits)
    bars: tuple[Bar, ...] = ()  # the causes of some of the conflicts
    reasons: Mapping[str, Ints] = field(default_factory=dict)  # those stated, with their pairs
    relax: frozenset[str] = frozenset()  # what may give way: "demands", "rules", or both
    attributes: Attributes = field(default_factory=dict)
    titles: Mapping[str, str] = field(default_factory=dict)  # by id, where they are known
    names: Mapping[str, str] = field(default_factory=dict)
    emails: Mapping[str, str] = field(default_factory=dict)  # also of those who were dropped
    abstracts: Mapping[str, str] = field(default_factory=dict)
    paper_tracks: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    paper_topics: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    reviewer_topics: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # or free text
    caveats: tuple[str, ...] = ()  # what a verdict on this venue does not cover; they name no id
    to_check: tuple[Message, ...] = ()  # signs that the input may be misread, each with its remedy
    unwilling: Ints = field(default_factory=ints)  # pairs whose reviewer bid against the paper
    pinned: Ints = field(default_factory=ints)  # forced pairs that record a review; see `pinning`
    # The reviewers whose limit an import chose, and which may give way; see `venues/even_loads`.
    even_minimums: Ints = field(default_factory=ints)
    even_maximums: Ints = field(default_factory=ints)
    # The reviewers with no such limit of their own.
    default_minimums: Ints = field(default_factory=ints)
    default_maximums: Ints = field(default_factory=ints)
    decided: Ints = field(default_factory=ints)  # papers that get no new reviewer
    dropped: frozenset[str] = frozenset()  # reviewers who left. One who has pins is still listed.
    dropped_papers: frozenset[str] = frozenset()
    dropped_titles: Mapping[str, str] = field(default_factory=dict)  # for telling of the change
    dropped_names: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for kind, ids in (("paper", self.papers), ("reviewer", self.reviewers)):
            if not ids:
                text = f"The venue has no {kind}s. Give at least one scored pair."
                raise InputError(Message("empty_venue", text, side=kind))
            if len(set(ids)) < len(ids):
                twice = [name for name, times in Counter(ids).items() if times > 1]
                text = f"These {kind}s are listed twice: {some(twice)}. List each once."
                raise InputError(Message("repeated_ids", text, side=kind, ids=twice))
        for name, counts, ids in (
            ("demand", self.demands, self.papers),
            ("minimum load", self.minimums, self.reviewers),
            ("maximum load", self.maximums, self.reviewers),
        ):
            if counts.shape != (len(ids),):
                text = f"Give one {name} for each id: {len(ids)}, not {counts.size}."
                raise InputError(Message("wrong_length", text, count=name))
            if whose := [ids[i] for i in np.flatnonzero(counts < 0)]:
                text = f"The {name} of {some(whose)} is negative. Use 0 or more."
                raise InputError(Message("negative_count", text, count=name, ids=whose))
        for code, kind, pairs in (
            ("forced_self_review", "a self-review", self.authored),
            ("forced_conflict", "a conflict", self.conflicts),
        ):
            if clash := self.pair_names(self.forced[contains(pairs, self.forced)]):
                text = f"A forced pair is also {kind}: {some(clash)}. Remove one of the two."
                raise InputError(Message(code, text, pairs=clash))

    def __repr__(self) -> str:
        return f"<Venue of {len(self.papers)} papers and {len(self.reviewers)} reviewers>"

    @property
    def shape(self) -> tuple[int, int]:
        """The number of papers and of reviewers."""
        return len(self.papers), len(self.reviewers)

    @cached_property
    def all_titles(self) -> Mapping[str, str]:
        """The titles, with those of dropped papers."""
        return {**self.dropped_titles, **self.titles}

    @cached_property
    def all_names(self) -> Mapping[str, str]:
        """The names, with those of dropped reviewers."""
        return {**self.dropped_names, **self.names}

    def keys(self, papers: Ints, reviewers: Ints) -> Ints:
        """The keys of these pairs."""
        return papers * len(self.reviewers) + reviewers

    def split(self, keys: Ints) -> tuple[Ints, Ints]:
        """The papers and reviewers of these keys."""
        papers = keys // len(self.reviewers)
        return papers, keys - papers * len(self.reviewers)

    def positions_of(self, reviewers: Collection[str]) -> Ints:
        """Where those of these reviewers are who are in the venue."""
        return ints([at for at, who in enumerate(self.reviewers) if who in reviewers])

    def pair_names(self, keys: Ints) -> list[str]:
        """Pairs as a message shows them."""
        pairs = zip(*self.split(keys), strict=True)
        return [f"{self.papers[paper]}–{self.reviewers[reviewer]}" for paper, reviewer in pairs]

    def panel_sizes(self, keys: Ints) -> Ints:
        """How many of these pairs each paper has."""
        return tally(self.split(keys)[0], len(self.papers))

    def loads(self, keys: Ints) -> Ints:
        """How many of these pairs each reviewer has."""
        return tally(self.split(keys)[1], len(self.reviewers))

    def paper_scores(self, keys: Ints) -> Ints:
        """What these pairs give each paper."""
        return tally(self.split(keys)[0], len(self.papers), self.scores.of(keys))

    def by_paper(self, keys: Ints) -> Groups:
        """The reviewers of these pairs, grouped by paper."""
        return Groups(*self.split(keys), len(self.papers))

    def usable(self, keys: Ints) -> Bools:
        """Which of these pairs may be assigned without being forced."""
        allowed = ~contains(self._banned, keys)
        return allowed if self.allow_zeros else allowed & (self.scores.of(keys) != 0)

    def pinning(self, pins: Ints) -> "Venue":
        """The venue with these pins too, and with room for them. Decided papers need no more."""
        if not len(pins) and not len(self.decided):
            return self
        pinned, forced = union(self.pinned, pins), union(self.forced, pins)
        sizes, loads = self.panel_sizes(forced), self.loads(forced)
        decided = mask_of(self.decided, len(self.papers))
        crowded = (sizes > self.demands) & (self.panel_sizes(pinned) > 0) & ~decided
        overloaded = (loads > self.maximums) & (self.loads(pinned) > 0)
        papers = [self.papers[paper] for paper in where(crowded)]
        people = [self.reviewers[reviewer] for reviewer in where(overloaded)]
        notes = []
        for code, what, noun, ids in (
            ("raised_demand", "demand", "paper", papers),
            ("raised_maximum", "maximum load", "reviewer", sorted({*people} - self.dropped)),
        ):
            if ids:
                text = f"The {what} of {count(len(ids), noun)} rose to hold the pins: {some(ids)}."
                notes.append(Message(code, text, ids=ids))
        if left := sorted({*people} & self.dropped):
            text = f"Dropped, but still on the papers that are pinned to them: {some(left)}."
            notes.append(Message("dropped_with_pins", text, ids=left))
        return replace(
            self,
            demands=np.where(crowded | decided, sizes, self.demands),
            maximums=np.where(overloaded, loads, self.maximums),
            forced=forced,
            pinned=pinned,
            warnings=(*self.warnings, *notes),
        )

    def given(self, pairs: Ints) -> "Venue":
        """The venue in which the decided papers keep what an assignment gives them."""
        theirs = pairs[contains(self.decided, self.split(pairs)[0])]
        theirs = theirs[~contains(union(self._banned, self.forced), theirs)]
        return self.pinning(theirs[~self.are_dropped(theirs)]) if len(theirs) else self

    def are_dropped(self, keys: Ints) -> Bools:
        """Which of these pairs have a reviewer who is here only for her pins."""
        return contains(self.positions_of(self.dropped), self.split(keys)[1])

    @cached_property
    def judged(self) -> "Venue":
        """The venue that a verdict is about.

        No coalition may replace a forced pair, so pins would make any past venue stable. Those
        of decided papers therefore count as chosen, and so do all once they are most reviews.
        """
        freed = self.pinned
        if 2 * len(freed) <= self.demands.sum():
            freed = freed[contains(self.decided, self.split(freed)[0])]
        if not len(freed):
            return self
        forced = self.forced[~contains(freed, self.forced)]
        return replace(self, forced=forced, pinned=ints(), decided=ints())

    @cached_property
    def _banned(self) -> Ints:
        return union(self.conflicts, self.authored)

    @cached_property
    def closed(self) -> Ints:
        """The pairs that no solver chooses: banned, forced, or mutual with a forced pair."""
        returned = self.returning(self.forced) if self.rules.no_mutual else ints()
        return union(self._banned, self.forced, returned)

    def links(self, pairs: Ints) -> tuple[Ints, Ints, Ints]:
        """Who reviews whom through these pairs, as (position in `pairs`, reviewer, author)."""
        papers, reviewers = self.split(pairs)
        positions, authors = self.authors_of.of(papers)
        return positions, reviewers[positions], authors

    def returning(self, pairs: Ints) -> Ints:
        """Every pair that would be mutual with one of these."""
        _, reviewers, authors = self.links(pairs)
        positions, papers = self.papers_of.of(reviewers)
        return union(self.keys(papers, authors[positions]))

    def mutual_links(self, pairs: Ints) -> tuple[Ints, Ints, Ints]:
        """The `links` whose author also reviews their reviewer, through these same pairs."""
        positions, reviewers, authors = self.links(pairs)
        reviewed = union(self.keys(reviewers, authors))
        mutual = contains(reviewed, self.keys(authors, reviewers)) & (reviewers != authors)
        return positions[mutual], reviewers[mutual], authors[mutual]

    @cached_property
    def panel_bounds(self) -> PanelBounds:
        """What the rules ask of each paper's panel."""
        return PanelBounds(self.rules, len(self.reviewers), self.forced, self.open_demands)

    @cached_property
    def authors_of(self) -> Groups:
        """Each paper's reviewing authors."""
        return self.by_paper(self.authored)

    @cached_property
    def papers_of(self) -> Groups:
        """The papers that each reviewer wrote."""
        papers, authors = self.split(self.authored)
        return Groups(authors, papers, len(self.reviewers))

    @cached_property
    def usable_counts(self) -> Ints:
        """How many usable pairs each reviewer has."""
        if self.allow_zeros:
            return len(self.papers) - self.loads(self._banned)
        counts = np.zeros(len(self.reviewers), dtype=np.int64)
        papers = ints(np.arange(len(self.papers)))
        for _, reviewers, scores in self.scores.blocks(papers, self.by_paper(self._banned)):
            counts += tally(reviewers[scores != 0], len(self.reviewers))
        return counts

    @cached_property
    def binding_minimums(self) -> Ints:
        """Minimums, dropped to the maximum, and to 0 for a reviewer with no usable pair."""
        if not self.minimums.any():
            return self.minimums
        return ints(np.minimum(self.minimums, self.maximums) * (self.usable_counts > 0))

    @cached_property
    def forced_scores(self) -> Ints:
        """What forced pairs give each paper."""
        return self.paper_scores(self.forced)

    @cached_property
    def open_demands(self) -> Ints:
        """Demands, less forced pairs."""
        return ints(np.maximum(self.demands - self.panel_sizes(self.forced), 0))

    @cached_property
    def widest_panel(self) -> int:
        """The columns that a table of chosen reviewers needs."""
        return max(1, min(int(self.open_demands.max()), len(self.reviewers)))

    @cached_property
    def open_minimums(self) -> Ints:
        """Binding minimums, less forced pairs."""
        return ints(np.maximum(self.binding_minimums - self.loads(self.forced), 0))

    @cached_property
    def open_maximums(self) -> Ints:
        """Maximums, less forced pairs. Nobody can review more papers than there are."""
        return ints(np.clip(self.maximums - self.loads(self.forced), 0, len(self.papers)))
