"""Results built by hand, so that each test can set exactly the case that it is about."""

import random
from dataclasses import replace

from cobra_matcher.model.results import Audit, Coalition, Entry, Gain


def ring(size: int, factor: float = 1.25, old: float = 1.6) -> Coalition:
    """Members R1, R2… wrote P1, P2…, and each is reviewed by the next two. R1 gains least."""
    members = tuple(f"R{i + 1}" for i in range(size))
    assignment, gains = {}, {}
    for i, member in enumerate(members):
        paper, own = f"P{i + 1}", factor + i / size / 2
        assignment[paper] = (members[(i + 1) % size], members[(i + 2) % size])
        gains[member] = Gain((paper,), old, round(old + abs(old) * (own - 1), 6), own)
    return Coalition(members, assignment, gains)


def stable(papers: int = 40, **changes) -> Audit:
    rng = random.Random(papers)
    scores = {f"P{i + 1}": round(rng.triangular(0.9, 2.9, 2.4), 6) for i in range(papers)}
    total = sum(scores.values())
    audit = Audit(
        verdict="stable",
        alpha_lower=1.0,
        alpha_upper=1.0,
        alpha_unbounded=False,
        coalition=None,
        largest_coalition=None,
        largest_proven=True,
        alpha_tested=None,
        alpha_exceeded=None,
        stopped="done",
        mean_paper_score=total / papers,
        min_paper_score=min(scores.values()),
        total_score=total,
        best_total_score=total / 0.998,
        share_of_best=0.998,
        paper_scores=scores,
        loads={f"R{i + 1}": rng.randint(0, 6) for i in range(papers)},
        mutual_pairs=(("R1", "R2"), ("R3", "R4")),
        breaches=(),
        authorship="given",
        failed_assumptions=("Several reviewing authors: 12 papers.",),
        settings={
            "papers": papers,
            "reviewers": papers,
            "demand": [3, 3],
            "minimum_load": [0, 0],
            "maximum_load": [4, 6],
            "conflicts": 17,
            "forced_pairs": 0,
            "zero_scores_allowed": False,
            "seed": 0,
            "time_limit": 60.0,
        },
        warnings=(),
        seconds=0.5,
    )
    return replace(audit, **changes)


def blocked(papers: int = 40, size: int = 5, **changes) -> Audit:
    found = {
        "verdict": "blocked",
        "alpha_lower": 1.25,
        "alpha_upper": 1.2512,
        "coalition": ring(size),
        "largest_coalition": ring(2 * size, 1.01),
    }
    return stable(papers, **found | changes)


def undecided(**changes) -> Audit:
    found = {
        "verdict": "undecided",
        "alpha_upper": 1.02,
        "stopped": "time_limit",
        "largest_proven": False,
    }
    return stable(**found | changes)


def unbounded(**changes) -> Audit:
    group = ring(3)
    gains = {who: replace(gain, old=0.0, factor=None) for who, gain in group.gains.items()}
    found = {
        "alpha_lower": None,
        "alpha_upper": None,
        "alpha_unbounded": True,
        "coalition": replace(group, gains=gains),
    }
    return blocked(**found | changes)


def authorless() -> Audit:
    return undecided(authorship="none", alpha_upper=None, stopped="done", mutual_pairs=())


def entry(name: str, audit: Audit, share: float = 0.998) -> Entry:
    total = audit.best_total_score * share
    return Entry(name, replace(audit, total_score=total, share_of_best=share), 1.5)


def comparison() -> list[Entry]:
    return [
        entry("TPMS", blocked(), 1.0),
        entry("PR4A", blocked(alpha_lower=1.1, alpha_upper=1.18, coalition=ring(4, 1.1)), 0.98),
        entry("CoBRA", undecided(), 0.91),
        entry("CoBRAPlus", stable()),
    ]
