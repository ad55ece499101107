"""The constraints that tie papers and people together.

They speak of two things: how far each pair is used, and *switches*. A switch says how far a paper
leaves, or how far a person is a member. A person with one paper shares that paper's switch.
"""

from typing import NamedTuple

import numpy as np

from cobra_matcher.model.arrays import Floats, Groups, Ints, ints, tally, where
from cobra_matcher.model.venue import Venue
from cobra_matcher.stability.scope import Scope

_VIOLATED = 1e-3


class Terms(NamedTuple):
    """Entries of a sparse matrix."""

    rows: Ints
    items: Ints  # pairs or switches
    weights: Ints

    @staticmethod
    def of(rows: Ints, items: Ints, weight: int = 1) -> "Terms":
        """Entries that share one weight."""
        return Terms(rows, items, np.full(len(rows), weight))

    def joined(self, other: "Terms", first_row: int = 0) -> "Terms":
        """These and others, whose rows are numbered from `first_row`."""
        moved = other._replace(rows=other.rows + first_row)
        return Terms(*map(np.concatenate, zip(self, moved, strict=True)))


NO_TERMS = Terms(ints(), ints(), ints())


class Rows(NamedTuple):
    """Rows whose terms sum to at most 0."""

    size: int
    pairs: Terms
    switches: Terms


class Structure:
    """The switches of a scope, and its rows. Papers and pairs are positions in the scope."""

    def __init__(self, venue: Venue, scope: Scope) -> None:
        self._venue, self._scope = venue, scope
        self._papers, self._authors = venue.authors_of.of(scope.papers)
        self._papers_written = tally(self._authors, len(venue.reviewers))
        self._prolific = where(self._papers_written > 1)
        self.switches = len(scope.papers) + len(self._prolific)
        self._switch_of = np.zeros(len(venue.reviewers), dtype=np.int64)
        self._switch_of[self._authors] = self._papers
        self._switch_of[self._prolific] = len(scope.papers) + np.arange(len(self._prolific))
        self.members = tally(self._switch_of[self._papers_written > 0], self.switches)
        self._reviewers = venue.split(scope.pairs)[1]

    def loads(self) -> Rows:
        """A person reviews at most her maximum times her membership."""
        people, rows = np.unique(self._reviewers, return_inverse=True)
        maximums = np.minimum(self._venue.open_maximums[people], tally(rows, len(people)))
        return Rows(
            len(people),
            Terms.of(rows, _numbered(rows)),
            Terms(_numbered(people), self._switch_of[people], -maximums),
        )

    def authorship(self) -> Rows:
        """A paper leaves only with its authors, and a member only with one of her papers."""
        shared = self._papers_written[self._authors] > 1
        papers, members = self._papers[shared], self._switch_of[self._authors[shared]]
        each = _numbered(papers)
        with_authors = Terms.of(each, papers).joined(Terms.of(each, members, -1))
        own = self._switch_of[self._prolific]
        with_a_paper = Terms.of(_numbered(own), own).joined(
            Terms.of(members - len(self._scope.papers), papers, -1)
        )
        return Rows(len(each) + len(own), NO_TERMS, with_authors.joined(with_a_paper, len(each)))

    def violated(self, used: Floats, switches: Floats) -> Rows:
        """Rows that this solution breaks. They are too many to add before they are needed.

        A pair is used at most as far as its reviewer is a member. Where mutual pairs are barred,
        that holds for the pair together with any pair that returns it.
        """
        spare = switches[self._switch_of[self._reviewers]] - used
        pairs = where(spare < -_VIOLATED)
        terms = Terms.of(_numbered(pairs), pairs)
        if self._venue.rules.no_mutual:
            first, returned = self._mutual(where(used > _VIOLATED))
            broken = spare[first] - used[returned] < -_VIOLATED
            for side in (first[broken], returned[broken]):
                terms = terms.joined(Terms.of(_numbered(side), side), len(pairs))
            pairs = np.concatenate([pairs, first[broken]])
        members = self._switch_of[self._reviewers[pairs]]
        return Rows(len(pairs), terms, Terms.of(_numbered(pairs), members, -1))

    def _mutual(self, pairs: Ints) -> tuple[Ints, Ints]:
        """Every two of these pairs that are mutual, in both orders."""
        venue = self._venue
        positions, reviewers, authors = venue.mutual_links(self._scope.pairs[pairs])
        links, numbers = np.unique(venue.keys(reviewers, authors), return_inverse=True)
        back = ints(np.searchsorted(links, venue.keys(authors, reviewers)))
        first, returned = Groups(numbers, positions, len(links)).of(back)
        return pairs[positions[first]], pairs[returned]


def _numbered(things: Ints) -> Ints:
    return ints(np.arange(len(things)))
