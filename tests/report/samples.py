"""Results built by hand, so that each test can set exactly the case that it is about."""

import random
from collections.abc import Callable
from dataclasses import replace

from cobra_matcher.model.results import Audit, Breach, Coalition, Entry, Gain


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


def renamed(audit: Audit, name: Callable[[str], str]) -> Audit:
    """The same audit with every id passed through `name`."""

    def group(old):
        return old and Coalition(
            tuple(map(name, old.members)),
            {name(paper): tuple(map(name, panel)) for paper, panel in old.assignment.items()},
            {
                name(who): replace(gain, papers=tuple(map(name, gain.papers)))
                for who, gain in old.gains.items()
            },
        )

    return replace(
        audit,
        coalition=group(audit.coalition),
        largest_coalition=group(audit.largest_coalition),
        paper_scores={name(paper): score for paper, score in audit.paper_scores.items()},
        loads={name(who): load for who, load in audit.loads.items()},
        mutual_pairs=tuple((name(one), name(other)) for one, other in audit.mutual_pairs),
        breaches=tuple(
            replace(b, paper=b.paper and name(b.paper), reviewer=b.reviewer and name(b.reviewer))
            for b in audit.breaches
        ),
    )


def messy() -> Audit:
    """A past venue: guessed authors, negative scores, breaches and a search cut short."""
    audit = blocked(
        alpha_upper=None,
        coalition=ring(5, old=-1234.5),
        largest_proven=False,
        stopped="time_limit",
        authorship="conflicts",
        breaches=(
            Breach("unknown_reviewer", "P7", "R999", "No such reviewer."),
            Breach("unknown_paper", "P999", "R8", "No such paper."),
            Breach("short_paper", "P7", None, "The paper has 2 reviewers and needs 3."),
            Breach("overload", None, "R9", "The load is 140 and must be 0 to 6."),
        ),
        warnings=("No reviewer matches 1 author in authors.csv: R777.",),
    )
    scores = {paper: -1000 * score for paper, score in audit.paper_scores.items()}
    return replace(
        audit,
        paper_scores=scores,
        mean_paper_score=sum(scores.values()) / len(scores),
        min_paper_score=min(scores.values()),
        loads=audit.loads | {"R9": 140},
    )


def crowded() -> list[Entry]:
    """Points that coincide, every kind of bound, a given file and a failure."""
    return [
        *(entry(name, stable(), 1.0) for name in ("TPMS", "CoBRA", "CoBRAPlus")),
        entry("MinMax", blocked(alpha_lower=1.01, alpha_upper=1.011), 1.0),
        entry("FairFlow", unbounded(), 0.97),
        entry("FairSequence", undecided(alpha_upper=None), 0.97),
        replace(entry("last-year/" * 9 + "final.csv", messy(), 0.97), seconds=None),
        Entry("PR4A", None, None, "P3 has 1 usable reviewer and needs 3."),
    ]
