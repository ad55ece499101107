import numpy as np
import pytest

from cobra_matcher import make_venue
from cobra_matcher.model.arrays import ints
from cobra_matcher.study.experiment import outcome, pool_of
from tests.report.samples import blocked, stable, unbounded, undecided


def test_only_proven_values_are_averaged():
    found = outcome(
        [
            stable(),
            blocked(alpha_lower=1.5, alpha_upper=1.5015),
            blocked(alpha_lower=1.1, alpha_upper=3.0, largest_proven=False),
            unbounded(),
            undecided(),
        ]
    )
    assert (found.violation_probability, found.undecided, found.unbounded) == (0.6, 0.2, 0.2)
    assert (found.alpha.mean, found.alpha.error) == pytest.approx((1.25, 0.25))
    assert found.largest_group.mean == pytest.approx(20 / 3)
    assert found.largest_group_found.mean == 30 / 5
    assert (found.alpha_unproven, found.largest_group_unproven) == (0.2, 0.2)
    assert (found.alpha_known, found.largest_group_proven) == (0.6, 0.6)


def test_undecided_runs_alone_give_no_alpha():
    found = outcome([undecided(), undecided()])
    assert (found.undecided, found.violation_probability, found.alpha.mean) == (1, 0, None)


def test_the_pool_has_as_many_papers_as_can_have_an_author_of_their_own():
    scores = [(paper, who, 0.5) for paper in ("P1", "P2", "P3", "P4") for who in "ABCD"]
    authors = [("P1", "A"), ("P1", "B"), ("P2", "A"), ("P3", "C"), ("P3", "Outsider")]
    pool = pool_of(make_venue(scores, authors=authors, max_papers_default=3))
    assert dict(zip(pool.papers, pool.authors, strict=True)) == {"P1": "B", "P2": "A", "P3": "C"}


@pytest.mark.parametrize("density", [0.1, 1])
@pytest.mark.parametrize(("low", "high"), [(0, 0.8), (0, 11), (-1, 1)])
def test_a_sample_has_the_matrixs_scores_moved_into_the_unit_range(density, low, high):
    rng = np.random.default_rng(0)
    matrix = rng.uniform(low, high, (30, 40)) * (rng.random((30, 40)) < density)
    rows = [(f"p{p}", f"r{r}", float(score)) for (r, p), score in np.ndenumerate(matrix)]
    venue = make_venue(rows, infer_authors="scores", max_papers_default=3)
    sample = pool_of(venue).sample(20, seed=1, demand=3, maximum=3)
    if high >= 1:
        matrix = (matrix - min(matrix.min(), 0)) / (matrix.max() - min(matrix.min(), 0))
    papers, people = ([int(name[1:]) for name in ids] for ids in (sample.papers, sample.reviewers))
    expected = matrix.T[np.ix_(papers, people)] * 1e6
    assert sample.scores.of(ints(range(400))).reshape(20, 20) == pytest.approx(expected, abs=2)
    listed, some = np.zeros((20, 20)), ints([7, 2, 19])
    for at, reviewers, units in sample.scores.blocks(some, sample.authors_of):
        np.add.at(listed, (some[at, None], reviewers), units)
    np.fill_diagonal(expected, 0)
    assert listed[some] == pytest.approx(expected[some], abs=2)
