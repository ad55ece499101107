"""Rankings store only a head, so these venues have more reviewers than one holds."""

import numpy as np
import pytest

from cobra_matcher.model.rankings import NOBODY, Deepening, Rankings, growing
from tests.strategies import wide_venue


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("allow_zeros", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_the_best_reviewers_are_those_of_a_plain_sort(dense, allow_zeros, seed):
    venue, scores, usable = wide_venue(seed, 70, 150, allow_zeros=allow_zeros, dense=dense)
    rankings, random = Rankings(venue, seed), np.random.default_rng(seed)
    for count in (1, 5, 100):
        for among in (None, random.random(150) < 0.5, random.random(150) < 0.03):
            for prices in (None, random.integers(-3, 9, 150) * 10**6):
                found = rankings.best(rankings.papers, count, among, prices)
                merit = scores if prices is None else scores - prices
                for paper, row in enumerate(found.reviewers):
                    row = row[row != NOBODY]
                    fit = usable[paper] if among is None else usable[paper] & among
                    assert len(set(row)) == len(row)
                    assert fit[row].all()
                    assert list(found.scores[paper, : len(row)]) == list(scores[paper, row])
                    assert list(merit[paper, row]) == sorted(merit[paper, fit])[::-1][:count]


def test_tied_papers_do_not_all_want_the_same_reviewer():
    venue, _, _ = wide_venue(0, 100, 100, allow_zeros=True, scored=0)
    one, other = (Rankings(venue, seed).head.reviewers[:, 0] for seed in (0, 1))
    assert len(set(one)) > 20
    assert list(one) != list(other)


@pytest.mark.parametrize("allow_zeros", [False, True])
def test_the_best_fitting_reviewers_are_found_however_deep_they_are(allow_zeros):
    venue, scores, usable = wide_venue(0, 70, 150, allow_zeros=allow_zeros)
    rankings, random = Rankings(venue, 0), np.random.default_rng(0)
    among, fitting = random.random(150) < 0.8, random.random(venue.shape) < 0.04
    found = rankings.best_fitting(rankings.papers, 3, among, fitting.take, growing(3, 2))
    for paper, row in enumerate(found.reviewers):
        row, fit = row[row != NOBODY], usable[paper] & among & fitting[paper]
        assert fit[row].all()
        assert list(scores[paper, row]) == sorted(scores[paper, fit])[::-1][:3]


def test_only_unsettled_rows_are_read_deeper_and_in_small_blocks():
    reading, seen = Deepening(np.arange(4), growing(2, 3, last=10), cells=10), []
    for rows, depth in reading:
        seen.append((rows.tolist(), depth))
        reading.again(rows[rows % 2 == 1])
    assert seen == [([0, 1, 2, 3], 2), ([1], 6), ([3], 6), ([1], 10), ([3], 10)]
