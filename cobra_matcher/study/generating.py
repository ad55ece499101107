"""Made-up venues with the traits that make the best total unfair.

Reviewers sit on a ring of topics, in communities of uneven size. A paper sits beside its first
author. It scores its neighbours and sought-after reviewers highly, on its community's own scale,
so a niche with low scores loses its experts to the papers next door.
"""

from dataclasses import replace

import numpy as np

from cobra_matcher.assignment.column_generation import make_feasible
from cobra_matcher.model.arrays import Floats, Ints, contains, ints, union
from cobra_matcher.model.errors import InputError, NoSolutionError, whole_number
from cobra_matcher.model.options import Options
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.scores import BLOCK_CELLS, SparseScores, to_units
from cobra_matcher.model.venue import Venue

_DEMAND = Options.num_reviewers
_MAXIMUM = 6
_NICHE_SIZE = 14
_MOST_SCORES = 200_000_000


def generate(
    papers: int,
    reviewers: int,
    *,
    scores_per_paper: int = 100,
    seed: int = 0,
    single_authors: bool = False,
    allow_zeros: bool = False,
) -> Venue:
    """A venue with 3 reviews a paper, and a maximum load of 6 or as much as it needs.

    With single authors and allowed zeros, it is inside the article's model.
    """
    whole_number("number of papers", papers, 1)
    whole_number("number of reviewers", reviewers, _DEMAND + 1)
    whole_number("number of scores a paper", scores_per_paper, 1 if allow_zeros else _DEMAND)
    if papers * min(scores_per_paper, reviewers) > _MOST_SCORES or reviewers > _MOST_SCORES // 100:
        raise InputError(f"That is over {_MOST_SCORES:,} scores. Ask for a smaller venue.")
    random = np.random.default_rng(whole_number("seed", seed, 0))
    maximum = max(_MAXIMUM, 2 * _DEMAND * -(-papers // reviewers) * (papers > reviewers))
    level, activity, fame = _people(random, reviewers)
    if single_authors:
        tickets = np.tile(np.arange(reviewers), maximum // _DEMAND)
        first = ints(np.sort(random.choice(tickets, papers, False, _shares(activity[tickets]))))
    else:
        first = ints(np.sort(random.choice(reviewers, papers, p=_shares(activity))))
    rows = ints(np.arange(papers)) * reviewers
    # Co-authors and conflicts are neighbours on the ring.
    spare = 0 if single_authors else min(3, reviewers - _DEMAND - 1)
    near = rows[:, None] + (first[:, None] + random.integers(-4, 5, (papers, spare))) % reviewers
    drawn = random.random(near.shape) < 0.45
    authored = union(rows + first, near[:, :2][drawn[:, :2]])
    conflicts = union(authored, near[drawn]) if spare else ints()
    keys, units = _scores(random, first, level, fame, scores_per_paper, union(authored, conflicts))
    venue = Venue(
        papers=_names("P", papers),
        reviewers=_names("R", reviewers),
        scores=SparseScores(keys, units, (papers, reviewers)),
        demands=np.full(papers, _DEMAND),
        minimums=np.zeros(reviewers, dtype=np.int64),
        maximums=np.full(reviewers, maximum),
        conflicts=conflicts,
        forced=ints(),
        authored=authored,
        allow_zeros=allow_zeros,
        authorship="given",
    )
    while not _feasible(venue):
        venue = replace(venue, maximums=venue.maximums + 1)
    return venue


def _people(random: np.random.Generator, reviewers: int) -> tuple[Floats, Floats, Floats]:
    """Each person's scale of scores, rate of writing, and appeal as a reviewer."""
    level, activity, fame = np.ones(reviewers), np.ones(reviewers), random.beta(1.2, 5, reviewers)
    start, niche = 0, False
    while start < reviewers:
        size = int(random.integers(7, _NICHE_SIZE) if niche else 20 + 20 * random.pareto(2))
        size = min(size, max(_DEMAND + 2, reviewers // 2))
        members = slice(start, start + size)
        level[members] = random.uniform(0.15, 0.35) if niche else random.uniform(0.8, 1)
        activity[members] = random.uniform(0.7, 1.5)
        fame[members] += 0.2 * niche
        start, niche = start + size, not niche
    return level, activity * random.lognormal(0, 0.7, reviewers), np.minimum(fame, 1)


def _scores(
    random: np.random.Generator, first: Ints, level: Floats, fame: Floats, each: int, barred: Ints
) -> tuple[Ints, Ints]:
    """`each` scores a paper: half for its nearest neighbours, and the rest around the ring."""
    reviewers = len(level)
    drawn = min(each + 4, reviewers)  # up to four are the paper's own people
    close = min(drawn, max(drawn // 2, 9))
    edges = np.linspace(close, reviewers, drawn - close + 1).astype(np.int64)
    keys, units = [], []
    for papers in np.array_split(np.arange(len(first)), 1 + len(first) * drawn // BLOCK_CELLS):
        far = random.integers(edges[:-1], edges[1:], (len(papers), drawn - close))
        steps = np.hstack([np.tile(np.arange(close), (len(papers), 1)), far]) - close // 2
        people = (first[papers, None] + steps) % reviewers
        distance = np.minimum(np.abs(steps), reviewers - np.abs(steps))
        fit = 0.5 * np.exp(-distance / 25) + 0.35 * fame[people] + 0.15 * random.random(steps.shape)
        block = papers[:, None] * reviewers + people
        usable = ~contains(barred, block)
        usable &= np.cumsum(usable, axis=1) <= each
        order = np.argsort(block[usable])
        scores = np.maximum(np.round(level[first[papers], None] * fit, 4), 0.0001)
        keys.append(block[usable][order])
        units.append(to_units(scores[usable][order]))
    return np.concatenate(keys), np.concatenate(units)


def _feasible(venue: Venue) -> bool:
    try:
        make_feasible(Rankings(venue, 0), ints(), 2 * _DEMAND)
    except NoSolutionError:
        return False
    return True


def _shares(weights: Floats) -> Floats:
    return weights / float(weights.sum())


def _names(letter: str, count: int) -> tuple[str, ...]:
    return tuple(f"{letter}{number:0{len(str(count))}}" for number in range(1, count + 1))
