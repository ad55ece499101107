"""Scores as integer millionths, stored sparsely or read in place from a matrix."""

from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from cobra_matcher.model.arrays import Groups, Ints, ints, lookup
from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message

SCALE = 1_000_000
# A million papers' worth of such scores still adds up inside 64 bits.
MAX_SCORE = 1_000_000
BLOCK_CELLS = 1 << 17


def to_units(scores: Any) -> Ints:
    """Round scores to millionths."""
    values = np.asarray(scores, dtype=np.float64)
    if values.size and not (values.min() >= -MAX_SCORE and values.max() <= MAX_SCORE):
        bad = values[~(np.abs(values) <= MAX_SCORE)].flat[0]
        text = (
            f"A score of {bad} cannot be added exactly. Every weighted score must be a finite "
            f"number between -{MAX_SCORE:,} and {MAX_SCORE:,}: fix it, or lower the weights."
        )
        raise InputError(Message("bad_score", text, score=float(bad)))
    scaled = values * SCALE
    return np.rint(scaled, out=scaled).astype(np.int64)


class Scores(Protocol):
    """The score of every pair. A missing one is 0."""

    def of(self, keys: Ints) -> Ints:
        """The scores of these pairs."""

    def blocks(self, papers: Ints, without: Groups) -> Iterator[tuple[Ints, Ints, Ints]]:
        """Every nonzero score of these papers but for the pairs `without`, in blocks.

        A block is (positions in `papers`, reviewers, scores). The last two have a row per
        paper. A cell with score 0 is padding, and names any valid reviewer.
        """


class SparseScores:
    """Scores of the listed pairs. `keys` is sorted and has no repeats."""

    def __init__(self, keys: Ints, units: Ints, shape: tuple[int, int]) -> None:
        if not units.all():
            keys, units = keys[units != 0], units[units != 0]
        self.keys, self.units = keys, units
        self._width = shape[1]
        self._starts = np.searchsorted(keys, np.arange(shape[0] + 1) * shape[1])

    def of(self, keys: Ints) -> Ints:
        return lookup(self.keys, self.units, keys, 0)

    def blocks(self, papers: Ints, without: Groups) -> Iterator[tuple[Ints, Ints, Ints]]:
        starts = self._starts[papers]
        lengths = self._starts[papers + 1] - starts
        # Longest first, so that a block's first row sets its width and padding stays small.
        order = ints(np.argsort(-lengths, kind="stable"))
        done = 0
        while done < len(order):
            width = int(lengths[order[done]])
            rows = order[done : done + max(1, BLOCK_CELLS // max(width, 64))]
            done += len(rows)
            at = starts[rows, None] + np.arange(width)
            real = np.arange(width) < lengths[rows, None]
            reviewers = self.keys.take(at, mode="clip") - papers[rows, None] * self._width
            units = self.units.take(at, mode="clip") * real
            if width:
                row, skipped = without.of(papers[rows])
                keys = papers[rows[row]] * self._width + skipped
                found = np.searchsorted(self.keys, keys)
                hit = self.keys.take(found, mode="clip") == keys
                units[row[hit], (found - starts[rows[row]])[hit]] = 0
            yield rows, reviewers * real, units


class DenseScores:
    """A papers × reviewers matrix of floats that someone else owns. It is never copied."""

    def __init__(self, matrix: NDArray[Any]) -> None:
        self._matrix = matrix
        if matrix.size:
            to_units([matrix.min(), matrix.max()])

    def of(self, keys: Ints) -> Ints:
        return to_units(self._matrix[np.divmod(keys, self._matrix.shape[1])])

    def blocks(self, papers: Ints, without: Groups) -> Iterator[tuple[Ints, Ints, Ints]]:
        width = self._matrix.shape[1]
        step = max(1, BLOCK_CELLS // width)
        for start in range(0, len(papers), step):
            rows = ints(np.arange(start, min(start + step, len(papers))))
            units = to_units(self._matrix[papers[rows]])
            units[without.of(papers[rows])] = 0
            yield rows, np.broadcast_to(np.arange(width), units.shape), units


def matrix_scores(matrix: NDArray[Any]) -> Scores:
    """The scores of a papers × reviewers matrix: listed if few are nonzero, else in place."""
    papers, width = matrix.shape
    step = max(1, BLOCK_CELLS // max(width, 1))
    keys, units, found = [ints()], [ints()], 0
    for start in range(0, papers, step):
        block = np.ravel(matrix[start : start + step])
        at = np.flatnonzero(block != 0)
        found += len(at)
        if found > matrix.size // 8:
            return DenseScores(matrix)
        keys.append(at + start * width)
        units.append(to_units(block[at]))
    return SparseScores(np.concatenate(keys), np.concatenate(units), (papers, width))
