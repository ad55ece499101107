"""Floors: the least score of each place on a panel, which keep CoBRA's guarantee."""

import numpy as np

from cobra_matcher.assignment.network import NO_FLOOR
from cobra_matcher.model.arrays import Ints, ints, where
from cobra_matcher.model.rankings import NOBODY, Rankings


def trade_floors(rankings: Rankings, finished: list[int]) -> Ints:
    """Each paper's best panel among the authors who finish trading after its own.

    Any assignment that meets these floors is stable inside the article's model: the first member of
    a coalition to finish gains nothing from the others.
    """
    venue = rankings.venue
    turn = np.full(len(venue.reviewers) + 1, -1)  # the extra cell stands for NOBODY
    turn[finished] = np.arange(len(finished))
    turn[:-1][venue.papers_of.sizes == 0] = -1
    own, width = turn[venue.split(venue.authored)[1]], venue.widest_panel
    later = turn[rankings.head.reviewers] > own[:, None]
    slots = np.argsort(~later, axis=1, kind="stable")[:, :width]
    floors = np.full((len(venue.papers), width), NO_FLOOR, dtype=np.int64)
    known = later.sum(axis=1) >= width
    if known.any():
        floors[known] = np.take_along_axis(rankings.head.scores, slots, axis=1)[known]
    for paper in where(~known).tolist():
        best = rankings.best(ints([paper]), width, turn[:-1] > own[paper])
        if best.reviewers[0, -1] != NOBODY:
            floors[paper] = best.scores[0]
    return floors
