"""A lottery's limits: the greatest probability with which each pair may be assigned."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cobra_matcher.model.arrays import Floats, Ints, ints, lookup
from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message, Setting

LIMITS = Setting("probability_limits")


@dataclass(frozen=True)
class Lots:
    """Which pairs a draw opened, by their ids, so that it still holds when the venue changes."""

    salt: int
    papers: Sequence[str]  # as they were at the draw
    reviewers: Sequence[str]
    # The pairs that do not follow from the salt, as (key, limit).
    opened: Sequence[tuple[int, float]]
    shut: Sequence[tuple[int, float]]
    drawn_again: bool = False  # whether some later match had to make a draw of its own


@dataclass(frozen=True, eq=False)
class Limits:
    """One limit for all pairs, but for the sorted `keys`, which have their own `values`."""

    default: float = 1.0
    keys: Ints = field(default_factory=ints)
    values: Floats = field(default_factory=lambda: np.zeros(0))
    lots: Lots | None = None  # an earlier draw, which must not be made again

    def __post_init__(self) -> None:
        limits = np.append(self.values, self.default)
        outside = limits[~((limits >= 0) & (limits <= 1))]
        if len(outside):
            text = f"A probability limit is {outside[0]:g}. Give a number from 0 to 1."
            raise InputError(Message("bad_limit", text, limit=float(outside[0])))

    def __bool__(self) -> bool:
        """Whether any pair is limited, so that the assignment is drawn by lottery."""
        return bool(self.default < 1 or (self.values < 1).any())

    def of(self, keys: Ints) -> Floats:
        """The limits of these pairs."""
        return lookup(self.keys, self.values, keys, self.default)
