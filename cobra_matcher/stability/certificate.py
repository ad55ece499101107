"""The certificate that an assignment is blocked: a coalition, with panels that it prefers.

Whatever a search finds is rechecked against the definition, in plain integers and with no solver.
"""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from cobra_matcher.model.arrays import Ints, contains, ints, mask_of, union
from cobra_matcher.model.validity import rule_breaches
from cobra_matcher.model.venue import Venue
from cobra_matcher.stability.parameters import SIZE
from cobra_matcher.stability.thresholds import UNBOUNDED


class NotBlockingError(AssertionError):
    """What a search found is no blocking deviation."""


@dataclass(frozen=True)
class Deviation:
    """A blocking deviation. `pairs` leaves out the forced ones."""

    papers: Ints
    pairs: Ints
    totals: dict[int, tuple[int, int]]  # member → her old and new score
    alpha: Fraction


class Answer(NamedTuple):
    """`proven` says that there is no coalition or, in a search for the largest, no larger one."""

    coalition: Deviation | None
    proven: bool

    @property
    def settled(self) -> bool:
        """Whether there is a witness or a proof."""
        return self.coalition is not None or self.proven


UNKNOWN = Answer(None, False)


def factor(old: int, new: int) -> Fraction:
    """How much a member gains, given that she does."""
    return 1 + Fraction(new - old, abs(old)) if old else UNBOUNDED


def recheck(venue: Venue, old: Ints, papers: Ints, pairs: Ints) -> Deviation:
    """The deviation in which `papers` leave with `pairs`. It is our bug if it does not block."""
    _require(len(papers) > 0 and len(set(papers.tolist())) == len(papers), "no set of papers")
    _require(len(set(pairs.tolist())) == len(pairs), "a repeated pair")
    _require((venue.usable(pairs) & ~contains(venue.closed, pairs)).all(), "an unusable pair")
    if venue.rules:
        broken = rule_breaches(venue, with_forced(venue, papers, pairs), papers)
        _require(not broken, "a broken rule")
    new = {paper: int(venue.forced_scores[paper]) for paper in papers.tolist()}
    sizes: Counter[int] = Counter()
    loads: Counter[int] = Counter()
    for key, score in zip(pairs.tolist(), venue.scores.of(pairs).tolist(), strict=True):
        paper, reviewer = divmod(key, len(venue.reviewers))
        _require(paper in new, "a review of a paper that stays")
        new[paper] += score
        sizes[paper] += 1
        loads[reviewer] += 1
    totals: dict[int, tuple[int, int]] = {}
    for paper, score in new.items():
        _require(sizes[paper] == venue.open_demands[paper], "a panel of the wrong size")
        _require(len(venue.authors_of[paper]) > 0, "a paper with no reviewing author")
        for author in venue.authors_of[paper].tolist():
            before, after = totals.get(author, (0, 0))
            totals[author] = before + int(old[paper]), after + score
    for reviewer, load in loads.items():
        _require(reviewer in totals, "a reviewer who is no member")
        _require(load <= venue.open_maximums[reviewer], "an overload")
    _require(all(after > before for before, after in totals.values()), "a member who loses")
    alpha = min(factor(before, after) for before, after in totals.values())
    return Deviation(papers, pairs, dict(sorted(totals.items())), alpha)


def closed_part(venue: Venue, old: Ints, found: Deviation) -> Deviation:
    """A small part of a coalition that can leave by itself with the same panels, and gains as much.

    Starting from one paper, it takes in a paper of each reviewer until nobody is missing.
    """
    panels = venue.by_paper(found.pairs)
    rows, authors = venue.authors_of.of(found.papers)
    paper_of = dict(zip(authors.tolist(), found.papers[rows].tolist(), strict=True))
    best = found.papers.tolist()
    for _ in range(SIZE.closure_starts):
        # The paper that a walk reaches last tends to need the fewest others.
        queue, members = [best[-1]], set(venue.authors_of[best[-1]].tolist())
        for paper in queue:
            for reviewer in panels[paper].tolist():
                if reviewer not in members:
                    queue.append(paper_of[reviewer])
                    members.update(venue.authors_of[paper_of[reviewer]].tolist())
        best = queue if len(queue) < len(best) else [best[-1], *best[:-1]]
    papers = union(ints(best))
    pairs = found.pairs[mask_of(papers, len(venue.papers))[venue.split(found.pairs)[0]]]
    try:
        part = recheck(venue, old, papers, pairs)
    except NotBlockingError:  # a member gained only on the sum of her papers
        return found
    return part if part.alpha >= found.alpha else found


def with_forced(venue: Venue, papers: Ints, pairs: Ints) -> Ints:
    """These pairs, and the forced pairs of these papers."""
    theirs = mask_of(papers, len(venue.papers))[venue.split(venue.forced)[0]]
    return union(pairs, venue.forced[theirs])


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise NotBlockingError(
            f"The search found a coalition with {fault}. Please report this bug."
        )
