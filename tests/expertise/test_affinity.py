import numpy as np
import pytest
from scipy.sparse import csr_array

from cobra_matcher.expertise.affinity import LEAST_SCORE, Evidence, best_pairs
from cobra_matcher.model.arrays import ints


def columns(pairs):
    return tuple(ints(pairs).reshape(-1, 2).T)


@pytest.mark.parametrize("form", [np.array, csr_array])
@pytest.mark.parametrize("seed", range(4))
def test_the_kept_pairs_are_those_of_a_plain_computation(seed, form):
    rng = np.random.default_rng(seed)
    papers, reviewers, per_paper, per_reviewer = 300, 17, 4, 3
    vectors = rng.random((papers + 40, 40)).astype(np.float32)
    vectors[:, 6:] *= rng.random((papers + 40, 34)) < 0.03  # rare words
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    profiles = [
        (reviewer, document)
        for reviewer in range(reviewers)
        for document in rng.choice(len(vectors), rng.integers(1, 7), replace=False).tolist()
    ]
    own = [(document, at) for at, (_, document) in enumerate(profiles) if document < papers]
    barred = {(int(rng.integers(papers)), int(rng.integers(reviewers))) for _ in range(200)}
    evidence = Evidence(
        reviewers, ints(range(papers)), columns(profiles), columns(own), columns(sorted(barred))
    )

    def plain(paper, reviewer):
        others = [d for who, d in profiles if who == reviewer and d != paper]
        best = sorted(float(vectors[paper] @ vectors[d]) for d in others)[-3:]
        return sum(best) / len(best) if best else LEAST_SCORE

    truth = np.array([[plain(p, r) for r in range(reviewers)] for p in range(papers)])
    truth[columns(sorted(barred))] = -1
    found = best_pairs(form(vectors), evidence, per_paper, per_reviewer, lambda _: None)
    assert found[2] == pytest.approx(truth[found[:2]], abs=1e-5)
    kept = np.zeros(truth.shape, dtype=bool)
    kept[found[:2]] = True
    cutoff = np.minimum(
        np.sort(truth, axis=1)[:, [-per_paper]], np.sort(truth, axis=0)[[-per_reviewer]]
    )
    assert kept[truth > cutoff + 1e-5].all()
    assert not kept[truth < cutoff - 1e-5].any()
    assert kept.sum(axis=1).min() >= per_paper
    assert kept.sum(axis=0).min() >= per_reviewer
