"""openreview-matcher's own solvers, run on one of our venues."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np

from cobra_matcher.assignment.lottery.drawing import Draw, open_around
from cobra_matcher.assignment.lottery.fractional import Caps, units
from cobra_matcher.model.arrays import Ints, ints
from cobra_matcher.model.errors import InputError, NoSolutionError
from cobra_matcher.model.scores import SCALE
from cobra_matcher.model.venue import Venue
from cobra_matcher.solvers.job import Job, Solution

_MOST_CELLS = 50_000_000
_LOGGER = logging.getLogger(__name__)


def encoder_of(venue: Venue) -> Any:
    """The matcher's dense form. Forced pairs are closed, as its solvers do not all keep them."""
    from matcher.encoder import Encoder

    if len(venue.papers) * len(venue.reviewers) > _MOST_CELLS:
        raise InputError(
            f"openreview-matcher's solvers need every pair in memory, and this venue has over "
            f"{_MOST_CELLS:,}. Use TPMS, which finds the same best total as MinMax."
        )
    edges = []
    everyone = ints(np.arange(len(venue.papers)))
    for rows, reviewers, scores in venue.scores.blocks(everyone, venue.by_paper(ints())):
        for row, column in zip(*np.nonzero(scores), strict=True):
            paper, reviewer = venue.papers[rows[row]], venue.reviewers[reviewers[row, column]]
            edges.append((paper, reviewer, scores[row, column] / SCALE))
    closed = zip(*venue.split(venue.closed), strict=True)
    encoder = Encoder(
        list(venue.reviewers),
        list(venue.papers),
        [(venue.papers[paper], venue.reviewers[reviewer], -1) for paper, reviewer in closed],
        {"score": {"edges": edges}},
        {"score": 1},
        logger=_LOGGER,
    )
    encoder.prob_limit_matrix[:] = venue.limits.default
    encoder.prob_limit_matrix[venue.split(venue.limits.keys)] = venue.limits.values
    return encoder


def solve(name: str, job: Job) -> Solution:
    """Run a stock solver. Its result is checked like any other."""
    from matcher.core import SOLVER_MAP
    from matcher.solvers import SolverException

    venue = job.venue
    job.clock.say(f"Running {name}")
    encoder = encoder_of(venue)
    quotas = (venue.open_minimums, venue.open_maximums, venue.open_demands)
    # Some of them draw from numpy's global generator.
    state = np.random.get_state()
    np.random.seed(job.rankings.seed % (1 << 32))
    try:
        solver = SOLVER_MAP[name](
            *(counts.tolist() for counts in quotas),
            encoder,
            allow_zero_score_assignments=venue.allow_zeros,
            logger=_LOGGER,
        )
        matrix = solver.solve()
        if not solver.solved:
            raise SolverException("it gave no reason")
    except SolverException as error:
        raise NoSolutionError(f"{name} found no assignment ({error}). Try TPMS.") from error
    finally:
        np.random.set_state(state)
    pairs = ints(np.flatnonzero(matrix))
    if not venue.limits:
        return Solution(pairs)
    job.draw = _draw_of(job, solver, pairs)
    return Solution(pairs, notes=(f"{name} draws for itself, so the seed does not repeat it.",))


def _draw_of(job: Job, solver: Any, drawn: Ints) -> Draw:
    """Open pairs around Randomized's draw, so that its alternates keep the limits too."""
    fractions = np.ravel(solver.fractional_assignment_matrix)
    pairs = ints(np.flatnonzero(fractions))
    caps = Caps(job.venue.limits, kept=ints())
    draw = open_around(job.rankings, caps, drawn, pairs, units(fractions[pairs]))
    return replace(draw, expected_total=None)  # it cuts scores short, so its own is not the best
