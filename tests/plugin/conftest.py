from types import SimpleNamespace

import numpy as np
import pytest

from tests.openreview.conftest import offline, online, own_environment, server
from tests.openreview.fake_venue import REVIEWERS, SCORES

__all__ = ["offline", "online", "own_environment", "server"]


@pytest.fixture
def core(monkeypatch):
    """The matcher's core, which is stock again after the test."""
    module = pytest.importorskip("matcher.core")
    monkeypatch.setattr(module, "SOLVER_MAP", dict(module.SOLVER_MAP))
    monkeypatch.setattr(module.Matcher, "run", module.Matcher.run)
    return module


@pytest.fixture
def encoder():
    """What the matcher's encoder holds for the made-up venue."""
    return SimpleNamespace(
        papers=tuple(SCORES),
        reviewers=tuple(REVIEWERS),
        aggregate_score_matrix=np.array([list(row.values()) for row in SCORES.values()]),
        constraint_matrix=np.zeros((4, 4), dtype=int),
        prob_limit_matrix=np.ones((4, 4)),
        attribute_constraints=None,
    )
