"""Combine a configuration's score types as the matcher's encoder does, a paper at a time."""

from collections.abc import Sequence

import numpy as np

from cobra_matcher.model.arrays import Floats, Ints, ints
from cobra_matcher.openreview.records.configuration import ScoreType


class Scoring:
    """Unweighted scores by type and paper. Reviewers are positions."""

    def __init__(self, types: Sequence[ScoreType], reviewers: int) -> None:
        self._reviewers = reviewers
        self._given: list[tuple[ScoreType, dict[str, tuple[Ints, Floats]]]] = [
            (kind, {}) for kind in types
        ]

    def add(self, position: int, paper: str, scores: dict[int, float]) -> None:
        """Keep one paper's scores of the type at `position`, over any that it has."""
        by_paper = self._given[position][1]
        if paper in by_paper:
            scores = dict(zip(*(part.tolist() for part in by_paper[paper]), strict=True)) | scores
        by_paper[paper] = ints(list(scores)), np.array(list(scores.values()))

    def row(self, paper: str) -> Floats:
        """The paper's aggregate score with every reviewer."""
        total, averaged, weights = np.zeros((3, self._reviewers))
        for kind, by_paper in self._given:
            scores = np.full(self._reviewers, kind.default)
            if paper in by_paper:
                reviewers, values = by_paper[paper]
                scores[reviewers] = values
            if kind.normalize:  # a weighted mean of the types that are not 0 for the pair
                averaged += kind.weight * scores
                weights += kind.weight * (scores != 0)
            else:
                total += kind.weight * scores
        counted = weights != 0
        total[counted] += 1 / weights[counted] * averaged[counted]
        return np.asarray(total)
