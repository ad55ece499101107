"""Array types and the few set operations that sparse data needs.

A set of pairs is a sorted array of keys, `paper * number_of_reviewers + reviewer`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]


def ints(values: Any = ()) -> Ints:
    """View or convert as 64-bit integers."""
    return np.asarray(values, dtype=np.int64)


def where(mask: Bools) -> Ints:
    """The positions that are true."""
    return ints(np.flatnonzero(mask))


def mask_of(positions: Ints, size: int) -> Bools:
    """The inverse of `where`."""
    mask = np.zeros(size, dtype=bool)
    mask[positions] = True
    return mask


def union(*sets: Ints) -> Ints:
    """The sorted keys that are in any of the arrays."""
    keys = np.sort(np.concatenate([np.ravel(part) for part in sets]))
    first = np.ones(len(keys), dtype=bool)
    first[1:] = keys[1:] != keys[:-1]
    return ints(keys[first])


def contains(keys: Ints, wanted: Ints) -> Bools:
    """Which of `wanted` are in the sorted `keys`."""
    if not len(keys):
        return np.zeros(np.shape(wanted), dtype=bool)
    found: Bools = keys.take(np.searchsorted(keys, wanted), mode="clip") == wanted
    return found


def lookup(keys: Ints, values: NDArray[Any], wanted: Ints, default: float) -> NDArray[Any]:
    """The value of each of `wanted` among the sorted `keys`, or the default."""
    if not len(keys):
        return np.full(np.shape(wanted), default, dtype=np.result_type(values, default))
    at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[at] == wanted, values[at], default)


def tally(index: Ints, size: int, values: Ints | int = 1) -> Ints:
    """Sum `values` by `index`, exactly."""
    totals = np.zeros(size, dtype=np.int64)
    np.add.at(totals, index, values)
    return totals


def exact_sum(values: Ints) -> int:
    """A sum that may not fit in 64 bits."""
    high, low = np.divmod(values, 1 << 31)
    return (int(high.sum()) << 31) + int(low.sum())


def places_in_runs(index: Ints) -> Ints:
    """For each entry of the sorted `index`, how many equal ones come before it."""
    return ints(np.arange(len(index)) - np.searchsorted(index, index))


def spans(starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Join the ranges `starts[i]:ends[i]`, as (i, position) for every position."""
    lengths = ends - starts
    owner = ints(np.repeat(np.arange(len(starts)), lengths))
    return owner, np.arange(len(owner)) + (ends - np.cumsum(lengths))[owner]


class Groups:
    """Values grouped by an index, such as the papers of each author."""

    def __init__(self, index: Ints, values: Ints, size: int) -> None:
        self.values = values[np.argsort(index, kind="stable")]
        self.sizes = tally(index, size)
        self.starts = ints(np.concatenate([[0], np.cumsum(self.sizes)]))

    def __getitem__(self, index: int) -> Ints:
        return self.values[self.starts[index] : self.starts[index + 1]]

    def of(self, indices: Ints) -> tuple[Ints, Ints]:
        """Every value of these groups, as (position in `indices`, value)."""
        owner, at = spans(self.starts[indices], self.starts[indices + 1])
        return owner, self.values[at]

    def lists(self) -> list[list[int]]:
        """All groups as plain lists, for loops that run in Python."""
        values, starts = self.values.tolist(), self.starts.tolist()
        return [values[starts[i] : starts[i + 1]] for i in range(len(self.sizes))]
