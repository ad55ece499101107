"""A later match goes back to the first draw."""

from dataclasses import replace

import numpy as np
import pytest

from cobra_matcher import make_venue
from cobra_matcher.assignment.lottery.drawing import draw_as_before
from cobra_matcher.model.limits import Limits, Lots
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.optim.clock import Clock


def test_another_limit_is_no_second_draw():
    people = [f"R{n}" for n in range(2000)]
    venue = make_venue({"P": dict.fromkeys(people, 1)}, num_reviewers=1, max_papers_default=1)
    listed = [(key, 0.5) for key in range(len(people))]
    lots = Lots(7, venue.papers, venue.reviewers, listed[:1000], listed[1000:])

    def open_at(limit):
        rankings = Rankings(replace(venue, limits=Limits(limit)), 0)
        return draw_as_before(rankings, None, lots, Clock(5)).is_open(np.arange(len(people)))

    lowered, same, raised = map(open_at, (0.3, 0.5, 0.6))
    assert same.tolist() == [True] * 1000 + [False] * 1000
    assert ((lowered <= same) & (same <= raised)).all()
    assert [lowered.mean(), raised.mean()] == pytest.approx([0.3, 0.6], abs=0.03)
