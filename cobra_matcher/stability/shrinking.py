"""Make a witness small enough to read."""

from collections.abc import Iterator

import numpy as np

from cobra_matcher.model.arrays import Bools, Ints, ints, mask_of, where
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock
from cobra_matcher.stability.certificate import Deviation, closed_part
from cobra_matcher.stability.decision import decide
from cobra_matcher.stability.peeling import peel
from cobra_matcher.stability.thresholds import STABLE, Thresholds

_EFFORT = 1.5
_EFFORT_OF_A_QUESTION = 0.02
# What a unit of effort pays for.
_PEELING_ROUNDS, _PAPERS_PEELED, _HARD_QUESTIONS = 4000, 300_000, 15


def shrunk(
    rankings: Rankings, old: Ints, found: Deviation, clock: Clock, *, keep_factor: bool
) -> Iterator[Deviation]:
    """Ever smaller coalitions among these members, until none can be spared or effort runs out.

    It sends a batch of members home, and asks whether the rest can still leave, with any of their
    papers and any panels. The batch halves when they cannot. One member who cannot be spared is
    not tried again, as no smaller coalition could spare her either.
    """
    venue, random = rankings.venue, np.random.default_rng(rankings.seed)
    bars = Thresholds.at(venue, old, found.alpha if keep_factor else STABLE, or_equal=True)
    members = mask_of(ints(list(found.totals)), len(venue.reviewers))
    needed, batch, effort = np.zeros_like(members), len(found.totals), _EFFORT
    while effort > 0 and len(untried := where(members & ~needed)):
        clock.check()
        batch = max(1, min(batch, len(untried) // 2))
        sent_home = random.choice(untried, batch, replace=False)
        papers = _written_by(venue, members & ~mask_of(sent_home, len(members)))
        remains = peel(rankings, bars, papers)
        answer = decide(rankings, bars, remains, clock, _EFFORT_OF_A_QUESTION)
        effort -= (1 + remains.rounds) / _PEELING_ROUNDS + int(papers.sum()) / _PAPERS_PEELED
        effort -= bool(remains) / _HARD_QUESTIONS
        if answer.coalition:
            found = closed_part(venue, old, answer.coalition)
            members, batch = mask_of(ints(list(found.totals)), len(members)), 2 * batch
            if keep_factor:
                bars = Thresholds.at(venue, old, found.alpha, or_equal=True)
            yield found
        else:
            needed[sent_home] |= batch == 1
            batch //= 2


def _written_by(venue: Venue, people: Bools) -> Bools:
    """The papers that have no reviewing author but these."""
    papers, authors = venue.split(venue.authored)
    has_author = venue.authors_of.sizes > 0
    return has_author & ~mask_of(papers[~people[authors]], len(venue.papers))
