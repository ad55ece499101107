"""The parameters of local search. They trade time for α and total, and no proof rests on them.

A *typical score* is the mean size of the papers' scores.
"""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Pace:
    """How much care goes into a round."""

    tried: int  # people for each that the round satisfies
    settled: int  # reviewers that a chain's search settles before the best end so far will do
    least_cost: float  # of a swap, in typical scores: even a free one is in the way of later ones


@dataclass(frozen=True)
class ChainParameters:
    """The neighbourhood, and the search for one ejection chain."""

    options: int = 16  # of each paper's best reviewers, beside those that the start's flow listed
    settled: int = 100  # as in `Pace`, for chains outside a round
    most_settled: int = 1000  # with no end in sight
    tries: int = 3  # at a chain whose swaps clash
    swaps_per_place: int = 4  # in raising one paper
    penalty: float = 0.1  # for breaking a need, in typical scores, times the paper's raises squared


@dataclass(frozen=True)
class SelectionParameters:
    """Whom a round satisfies."""

    share: float = 0.01  # of the people who remain
    # A large venue has many coalitions that have nothing to do with each other. So a round takes
    # one more person for this many papers, as long as this many people remain for each.
    papers_per_extra: int = 3000
    people_per_extra: int = 20
    swaps_weighed: int = 12  # of a paper's best reviewers, in estimating its cost
    fading: float = 0.95  # of a measured cost, in each round
    # A perturbation puts a log-normal factor of this spread on each paper's cost. It seldom
    # matters: of 24 small venues that needed restarts, it lowered α on two and raised it on none.
    noise: float = 0.3
    # With no influence (a power of 0), `iclr2018` at a maximum load of 3 takes ten times the
    # rounds or more, and `corl2025` at 4 is not stable after 1,000 rounds, where 35 are enough.
    influence_power: float = 1.5
    influence_steps: int = 8  # of the power iteration
    inertia: float = 0.3  # the share of her weight that a person keeps in a step
    own_weight: float = 0.1  # what she gets in each step, whoever rests on her
    # Haste gives up a little of the total. In a minute, a tight venue of 25,000 papers reached
    # α ≤ 1.005 with it, and 1.02 without.
    careful: Pace = Pace(tried=4, settled=30, least_cost=0.002)
    hasty: Pace = Pace(tried=1, settled=4, least_cost=0.03)
    haste_from: int = 3000  # candidate papers
    haste_until: int = 300


@dataclass(frozen=True)
class SearchParameters:
    """When the search for one α gives up, and when it asks the auditor."""

    # Its patience, in rounds without progress, grows with the venue between these bounds.
    least_patience: int = 6
    most_patience: int = 60
    papers_per_patience: int = 10
    stuck_rounds: int = 6  # a round that satisfies nobody costs one part in this many of it
    # A round is taken back if it leaves more candidate papers than this factor and this many more.
    tolerated_factor: float = 1.03
    tolerated_papers: int = 2
    # The auditor's search costs as much as many rounds. It is asked about few candidate papers in
    # every round, and about more in the first round and periodically while there is no progress.
    always_asked: int = 12
    sometimes_asked: int = 150
    asking_period: int = 20
    asking_phase: int = 5
    effort_divisor: int = 5  # of the auditor's first effort


@dataclass(frozen=True)
class ScheduleParameters:
    """The targets for α, the restarts, and the time for each stage."""

    targets: tuple[Fraction, ...] = tuple(
        Fraction(target, 1000) for target in (4000, 1500, 1200, 1100, 1050, 1020, 1010, 1005, 1000)
    )
    # Targets are skipped down to the lowest that leaves few candidate papers: this many, or this
    # share of all, but no more than a small part of the time limit can deal with.
    few: int = 600
    few_share: float = 0.25
    few_per_second: int = 150
    # Under rules chains cost more, and a target that is too bold can use up the whole time. So
    # where this share of the capacity is in use, and stability leaves more candidate papers than
    # this and `few_share`, α − 1 falls by a step at a time, which halves after a failure.
    nearly_full: float = 0.85
    few_under_rules: int = 50
    step: Fraction = Fraction(1, 8)
    least_step: Fraction = Fraction(4, 1000)  # in α itself
    failed_steps: int = 8  # in a row, before repair ends
    resume_every: int = 4  # one descent in this many starts from the best so far, and not afresh
    idle_descents: int = 4  # without progress, before repair ends
    slight: Fraction = Fraction(1, 16)  # of α − 1: so small a step waits until those have failed
    # With more kept pairs than this and no change allowed, one idle restart ends the repair. After
    # drop-outs from 4,000 to 8,000 papers, that gave the same α and total in about half the time.
    pinned_from: int = 10_000
    extra_changes: int = 10  # beyond twice `max_changes`, until postoptimisation takes them back
    # The shares of the time limit by which each stage ends. The audit has the rest.
    repair_ends: float = 0.86
    comparison_ends: float = 0.89
    lifting_ends: float = 0.96


@dataclass(frozen=True)
class PostoptimisationParameters:
    """The effort after a proof."""

    work: int = 1_000_000  # papers peeled in recovering the total
    mutual_work: int = 50  # times as much for each paper, where peeling looks for mutual pairs
    perturbed: int = 3  # papers that get their kept pairs back at once, proof or none
    # Failures in a row that end the search for fewer changes. They grow with the changes made.
    least_patience: int = 10
    most_patience: int = 60
    patience_per_change: int = 3
    lifting_budget: int = 500  # lifting may cost one part in this many of the best total
    lifting_goals: int = 9  # steps of its bisection
    first_depth: int = 12  # of each ranking, in the search for exchanges
    lifting_rounds: int = 10  # for each goal

    def patience(self, changes: int) -> int:
        """The failures in a row that are allowed after this many changes."""
        return min(self.least_patience + self.patience_per_change * changes, self.most_patience)


CHAINS = ChainParameters()
SELECTION = SelectionParameters()
SEARCH = SearchParameters()
SCHEDULE = ScheduleParameters()
POSTOPTIMISATION = PostoptimisationParameters()
