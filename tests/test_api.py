"""What is released stays: add to these lists, and never take from them."""

import inspect

import pytest

import cobra_matcher

SOLVER = (
    "minimums maximums demands encoder allow_zero_score_assignments logger * authors seed "
    "time_limit"
)
TERMS = (
    "conflicts drop min_papers attributes distinct at_least at_most attribute_constraints "
    "no_mutual probability_limits relax caveats"
)
ARGUMENTS = {
    "match": "venue solver * seed time_limit num_alternates keep max_changes max_loss progress",
    "audit": "venue assignment * seed time_limit alpha progress",
    "read_assignment": "path * encoding",
    "read_venue": (
        "folder * scores weights constraints authors infer_authors num_reviewers demands "
        "min_papers_default max_papers_default max_papers allow_zero_score_assignments user_group "
        f"user_group_file encoding progress bid_scores {TERMS}"
    ),
    "make_venue": (
        "scores * authors constraints num_reviewers demands min_papers_default max_papers_default "
        f"max_papers allow_zero_score_assignments infer_authors titles names {TERMS}"
    ),
    "CoBRASolver": SOLVER,
    "CoBRAPlusSolver": SOLVER,
    "register": "*",
    "score": "folder * output publications top model progress",
}
TYPES = [
    "Audit",
    "Breach",
    "Change",
    "Coalition",
    "Expertise",
    "Gain",
    "Lottery",
    "Matching",
    "Venue",
]
ERRORS = ["CobraError", "GaveUpError", "InputError", "NoSolutionError"]


def test_the_public_names():
    assert sorted(cobra_matcher.__all__) == sorted([*ARGUMENTS, *TYPES, *ERRORS])
    assert all(getattr(cobra_matcher, name).__name__ == name for name in cobra_matcher.__all__)
    assert not hasattr(cobra_matcher, "solve")


@pytest.mark.parametrize("name", ARGUMENTS)
def test_released_arguments_still_bind(name):
    positional, keywords = (part.split() for part in ARGUMENTS[name].split("*"))
    signature = inspect.signature(getattr(cobra_matcher, name))
    bound = signature.bind(*positional, **{keyword: keyword for keyword in keywords})
    assert bound.arguments == {argument: argument for argument in (*positional, *keywords)}
