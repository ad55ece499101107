"""The tuning of the search under rules. It decides how good a result is, never what is proven.

Efforts are in CP-SAT's deterministic seconds.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class RelaxationParameters:
    """Row and column generation."""

    spare_columns: int = 5  # pairs that a paper is offered beyond the largest demand
    spare_members: int = 2  # first pairs from a required group, beyond those that it needs
    deepening: int = 4  # the factor by which pricing reads further down a ranking
    pricing_every: int = 3  # rounds, while rows are still being added
    # Reviewers are priced class by class, by their membership in up to this many groups. A group
    # counts if it is required, or holds this share of all reviewers.
    class_groups: int = 3
    broad_group: float = 0.1
    big_m: int = 64  # rewards and penalties start at this many top scores, and grow by this factor
    penalty_raises: int = 4
    # With this many fractional pairs no result will be proven best, so generation ends early: at
    # this relative gap, once few rows are broken for each fractional pair.
    many_fractional: int = 500
    gap: float = 5e-5
    fractional_per_broken_row: int = 10
    # Such a program is *expensive* once it has taken more pivots than both of these allow.
    cheap_pivots: int = 30_000
    cheap_pivots_per_row: int = 2
    expensive_gap: float = 5e-3


@dataclass(frozen=True)
class DiveParameters:
    """The diving heuristic."""

    batch: float = 0.25  # the share of the fractional pairs that one step tries to fix
    halved_after: int = 4  # backtracks, after which a batch is half as large
    most_backtracks: int = 60
    blamed_within: int = 4  # a backtrack frees the pairs within this factor of the costliest


@dataclass(frozen=True)
class CpSatParameters:
    """The most free pairs that each use of CP-SAT takes on, and its effort."""

    polishing_pairs: int = 5000  # for a better assignment
    polishing_effort: float = 1.0
    proving_pairs: int = 10_000  # for the best one
    proving_effort: float = 3.0
    finding_pairs: int = 60_000  # for any, after a failed dive
    finding_effort: float = 30.0
    # The deletion filter that narrows down a proof of infeasibility.
    deletion_effort: float = 0.2
    most_deletions: int = 40


@dataclass(frozen=True)
class GivingWayParameters:
    """The search for the least that must give way."""

    step: int = 32  # the factor between a score, a kept pair and a breach
    late_waiver: int = 4  # the factor on a breach that only the dive calls for
    levels: int = 8  # of missing reviews, whose costs rise
    # The linear program ends after this many pivots, and this many more for each row.
    pivots: int = 100_000
    pivots_per_row: int = 10
    tiny_pairs: int = 400  # up to this size, CP-SAT goes first
    exact_pairs: int = 4000  # the most that CP-SAT takes on
    effort: float = 0.5  # for each aim


RELAXATION = RelaxationParameters()
DIVE = DiveParameters()
CP_SAT = CpSatParameters()
GIVING_WAY = GivingWayParameters()
