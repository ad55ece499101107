"""Affinity scores from vectors: the mean of a reviewer's best three cosines with a paper.

One close publication could be luck, and a mean of all would punish broad interests. Papers go
through in blocks, and only the pairs that are kept outlive their block.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from joblib import Parallel, cpu_count, delayed
from numpy.typing import NDArray

from cobra_matcher.model.arrays import Groups, Ints, ints, places_in_runs, tally, where

Scores = NDArray[np.float32]
# A row for each document, of numpy or of scipy.sparse.
Matrix = Any

_POOLED = 3
LEAST_SCORE = 0.001  # a pair with score 0 could not be assigned
_COMMON = 0.06  # of the documents have a common word
_BLOCK = 128  # papers
_MOST_THREADS = 4  # each holds a block
_NO_EVIDENCE = np.float32(-2)  # below every cosine
_TIE = 1e-6


@dataclass(frozen=True)
class Evidence:
    """Which documents describe whom. Documents are rows of the vectors."""

    reviewers: int
    papers: Ints  # each paper's document, or -1 if it has no text
    profiles: tuple[Ints, Ints]  # (reviewer, document), sorted by reviewer
    own: tuple[Ints, Ints]  # (paper, position in `profiles`) where that entry is the paper itself
    barred: tuple[Ints, Ints]  # (paper, reviewer) pairs that are not worth a place among the best


class _Layer:
    """Some documents, ready to be compared with many papers.

    Common words are multiplied as a dense matrix, which is many times quicker for them, and rare
    ones through an index from each word to its documents.
    """

    def __init__(self, dense: Scores, rare: Matrix | None, documents: Ints) -> None:
        self._dense = dense[documents]
        self._by_word = None if rare is None else rare[documents].T.tocsr()

    def cosines(self, dense: Scores, rare: Matrix | None) -> Scores:
        """A documents × papers block."""
        cosines: Scores = self._dense @ dense.T
        if rare is not None:
            cosines += (rare @ self._by_word).toarray().T
        return cosines


def _dense_and_rare(vectors: Matrix) -> tuple[Scores, Matrix | None]:
    if isinstance(vectors, np.ndarray):
        return vectors, None
    documents, words = vectors.shape
    is_common = np.bincount(vectors.indices, minlength=words) > _COMMON * documents
    return vectors[:, where(is_common)].toarray(), vectors[:, where(~is_common)]


class _Scorer:
    """Scores blocks of papers. Layer k has the k-th document of everyone who has that many."""

    def __init__(self, vectors: Matrix, evidence: Evidence) -> None:
        self._dense, self._rare = _dense_and_rare(vectors)
        self._papers = evidence.papers
        owners, documents = evidence.profiles
        self._sizes = tally(owners, evidence.reviewers)
        # With the longest profiles first, each layer covers the first few reviewers.
        by_size = np.argsort(-self._sizes, kind="stable")
        self._rank = ints(np.argsort(by_size))
        self._layer_of, self._rank_of = places_in_runs(owners), self._rank[owners]
        entries = np.argsort(self._rank_of, kind="stable")
        layers = Groups(self._layer_of[entries], documents[entries], int(self._sizes.max()))
        self._layers = [
            _Layer(self._dense, self._rare, layers[k]) for k in range(len(layers.sizes))
        ]
        self._own = Groups(*evidence.own, len(evidence.papers))
        with_text = where(self._papers >= 0)
        sample = with_text[:: -(-len(with_text) // _BLOCK)]
        self._typical = np.median(self._pooled(sample)[self._sizes > 0])

    def of(self, papers: Ints) -> Scores:
        """A reviewers × papers block of scores."""
        scores = self._pooled(papers)
        # Where nothing is known, a typical score neither attracts nor repels.
        scores[self._sizes == 0] = scores[:, self._papers[papers] < 0] = self._typical
        return np.maximum(scores, LEAST_SCORE, out=scores)

    def _pooled(self, papers: Ints) -> Scores:
        best = self._best_cosines(papers)
        counts = (best > _NO_EVIDENCE).sum(axis=0, dtype=np.float32)
        totals = np.maximum(best, 0, out=best).sum(axis=0)
        means: Scores = totals / np.maximum(counts, 1)
        return means[self._rank]

    def _best_cosines(self, papers: Ints) -> Scores:
        rows = self._papers[papers]
        dense, rare = self._dense[rows], None if self._rare is None else self._rare[rows]
        own_columns, own_entries = self._own.of(papers)
        best = np.full((_POOLED, len(self._sizes), len(papers)), _NO_EVIDENCE)
        for layer, documents in enumerate(self._layers):
            cosines = documents.cosines(dense, rare)
            here = self._layer_of[own_entries] == layer
            cosines[self._rank_of[own_entries[here]], own_columns[here]] = _NO_EVIDENCE
            for place in best[:, : len(cosines)]:  # insertion into a sorted list, for all at once
                lower = np.minimum(place, cosines)
                np.maximum(place, cosines, out=place)
                cosines = lower
        return best


@dataclass(frozen=True)
class _Best:
    """The best few columns of each row. `keys` are the scores with their ties broken."""

    columns: Ints
    scores: Scores
    keys: Scores

    def cut(self, most: int) -> "_Best":
        if self.keys.shape[1] <= most:
            return self
        places = np.argpartition(self.keys, -most, axis=1)[:, -most:]
        return _Best(*(np.take_along_axis(part, places, axis=1) for part in self._parts))

    def beside(self, other: "_Best") -> "_Best":
        return _Best(*map(np.hstack, zip(self._parts, other._parts, strict=True)))

    def listed(self, rows: Ints) -> tuple[Ints, Ints, Scores]:
        """(row, column, score) for all but the barred."""
        allowed = self.keys > -np.inf
        return rows[np.nonzero(allowed)[0]], self.columns[allowed], self.scores[allowed]

    @property
    def _parts(self) -> Sequence[NDArray[Any]]:
        return self.columns, self.scores, self.keys


def best_pairs(
    vectors: Matrix,
    evidence: Evidence,
    per_paper: int,
    per_reviewer: int,
    progress: Callable[[str], None],
) -> tuple[Ints, Ints, Scores]:
    """(paper, reviewer, score), in that order, for the best pairs of each paper and reviewer."""
    scorer, count = _Scorer(vectors, evidence), len(evidence.papers)
    reviewers, barred = ints(np.arange(evidence.reviewers)), Groups(*evidence.barred, count)

    def select(papers: Ints) -> tuple[tuple[Ints, Ints, Scores], _Best]:
        scores = scorer.of(papers)
        # Ties fall at random, or every paper without text would keep the same few reviewers.
        keys = scores + _TIE * np.random.default_rng(papers[0]).random(scores.shape, np.float32)
        keys[barred.of(papers)[::-1]] = -np.inf
        by_paper = _Best(np.broadcast_to(reviewers, scores.T.shape), scores.T, keys.T)
        by_reviewer = _Best(np.broadcast_to(papers, scores.shape), scores, keys)
        return by_paper.cut(per_paper).listed(papers), by_reviewer.cut(per_reviewer)

    blocks = [ints(np.arange(at, min(at + _BLOCK, count))) for at in range(0, count, _BLOCK)]
    threads = min(_MOST_THREADS, cpu_count())
    run = Parallel(threads, prefer="threads", return_as="generator", batch_size=1)
    kept, for_reviewers = [], None
    for done, (pairs, best) in enumerate(run(map(delayed(select), blocks))):
        progress(f"Scoring: {done * _BLOCK:,} of {count:,} papers")
        kept.append(pairs)
        for_reviewers = best if for_reviewers is None else for_reviewers.beside(best)
        for_reviewers = for_reviewers.cut(per_reviewer)
    if for_reviewers is not None:
        theirs, papers, scores = for_reviewers.listed(reviewers)
        kept.append((papers, theirs, scores))

    papers, theirs, scores = map(np.concatenate, zip(*kept, strict=True))
    _, first = np.unique(papers * evidence.reviewers + theirs, return_index=True)
    return papers[first], theirs[first], scores[first]
