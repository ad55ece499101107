"""Probabilities as exact integers, and each pair's limit in them."""

import math
from dataclasses import dataclass

import numpy as np

from cobra_matcher.model.arrays import Floats, Ints, contains, ints, union
from cobra_matcher.model.limits import Limits

# Probability 1. Six decimals are exact on this scale, and so are thirds, sevenths and the like.
CERTAIN = math.lcm(1_000_000, *range(1, 17))
_FLOAT_ERROR = 1e-5  # in units; without it 0.7, which is stored as 0.69999…, would lose one


def units(probabilities: Floats | float) -> Ints:
    """Probabilities on the scale of CERTAIN, rounded down."""
    return ints(np.floor(np.multiply(probabilities, CERTAIN) + _FLOAT_ERROR))


@dataclass(frozen=True)
class Caps:
    """Each pair's limit in units, but no less than `least`. A kept pair has no limit."""

    limits: Limits
    kept: Ints
    least: int = 0

    def of(self, keys: Ints) -> Ints:
        """The caps of these pairs."""
        caps = np.maximum(units(self.limits.of(keys)), self.least)
        return np.where(contains(self.kept, keys), CERTAIN, caps)

    def only_pairs(self) -> Ints | None:
        """The pairs that may have a cap above 0, or None if any pair may."""
        return (
            None if self.least or units(self.limits.default) else union(self.limits.keys, self.kept)
        )
