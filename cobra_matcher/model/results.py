"""What users get back: ids and plain numbers, with no reference to the venue's arrays."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from cobra_matcher.model.limits import Lots
from cobra_matcher.model.messages import Message, as_entries
from cobra_matcher.model.venue import Authorship, Venue

FORMAT = 1

Verdict = Literal["stable", "blocked", "undecided"]
BreachKind = Literal[
    "unknown_paper",
    "unknown_reviewer",
    "repeated_pair",
    "self_review",
    "conflict",
    "zero_score",
    "missing_forced_pair",
    "short_paper",
    "surplus_paper",
    "overload",
    "underload",
    "panel_rule",
    "mutual_pair",
]


@dataclass(frozen=True)
class Breach:
    """One way in which an assignment breaks the venue's rules. `detail` names no id."""

    kind: BreachKind
    paper: str | None
    reviewer: str | None
    detail: str


@dataclass(frozen=True)
class Gain:
    """One member's leaving papers and their total score. `factor` is None when unbounded."""

    papers: tuple[str, ...]
    old: float
    new: float
    factor: float | None


@dataclass(frozen=True)
class Coalition:
    """A rechecked group that would leave. Its panels include forced reviewers."""

    members: tuple[str, ...]
    assignment: dict[str, tuple[str, ...]]
    gains: dict[str, Gain]


@dataclass(frozen=True)
class ShortPaper:
    """A paper that lacks reviews or breaks a rule."""

    paper: str
    missing: int
    why: str


@dataclass(frozen=True)
class Recruit:
    """One more review that a paper needs, from someone who has all the values in `kind`."""

    paper: str
    kind: tuple[str, ...]
    reviewer: str | None  # who could give it beyond her maximum load; None if it takes a newcomer


@dataclass(frozen=True)
class Relaxed:
    """What gave way, and what would close the gap: the `recruits` and the `minimums_to_lower`."""

    missing_reviews: int
    papers_breaking_rules: int
    fewest_missing_proven: bool
    fewest_breaking_proven: bool
    papers: tuple[ShortPaper, ...] = field(repr=False)
    below_minimum: tuple[str, ...] = field(repr=False)
    recruits: tuple[Recruit, ...] = field(repr=False)
    minimums_to_lower: tuple[str, ...] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Its keys in `summary.json` and `audit.json`."""
        counts = "missing_reviews", "papers_breaking_rules"
        proven = self.fewest_missing_proven, self.fewest_breaking_proven
        return {
            "relaxed": {name: getattr(self, name) for name in counts},
            "fewest_proven": dict(zip(counts, proven, strict=True)),
            "below_minimum": self.below_minimum,
            "recruits": [asdict(recruit) for recruit in self.recruits],
            "minimums_to_lower": self.minimums_to_lower,
        }


@dataclass(frozen=True)
class Audit:
    """What was proven about an assignment, and how well it serves the venue."""

    verdict: Verdict
    alpha_lower: float | None
    alpha_upper: float | None
    alpha_unbounded: bool
    coalition: Coalition | None = field(repr=False)
    largest_coalition: Coalition | None = field(repr=False)
    largest_proven: bool
    alpha_tested: float | None
    alpha_exceeded: bool | None  # None when no α was tested, or the test was undecided
    stopped: Literal["done", "time_limit", "interrupted"]
    mean_paper_score: float
    min_paper_score: float
    total_score: float
    best_total_score: float | None  # None when no valid assignment exists
    share_of_best: float | None
    paper_scores: dict[str, float] = field(repr=False)
    loads: dict[str, int] = field(repr=False)
    mutual_pairs: tuple[tuple[str, str], ...] = field(repr=False)
    breaches: tuple[Breach, ...] = field(repr=False)
    authorship: Authorship
    failed_assumptions: tuple[str, ...] = field(repr=False)  # sentences that name no id
    settings: dict[str, Any] = field(repr=False)  # numbers and flags, no ids
    warnings: tuple[str, ...] = field(repr=False)  # may name ids and files
    seconds: float
    small_coalition: Coalition | None = field(default=None, repr=False)  # the smallest found
    caveats: tuple[str, ...] = field(default=(), repr=False)  # what the verdict covers; no ids
    rules: tuple[str, ...] = field(default=(), repr=False)  # may name attributes and their values
    best_total_exact: bool = field(default=True, repr=False)  # else it is a proven upper bound
    rule_free_total_score: float | None = field(default=None, repr=False)  # None without rules
    share_of_rule_free: float | None = field(default=None, repr=False)
    to_check: tuple[Message, ...] = field(default=(), repr=False)  # may name ids and files
    relaxed: Relaxed | None = field(default=None, repr=False)  # None unless something gave way
    relaxed_venue: Venue | None = field(default=None, repr=False, compare=False)  # the one judged

    def to_dict(self) -> dict[str, Any]:
        """The content of `audit.json`."""
        data = {"format": FORMAT, **vars(self)}
        for name in ("coalition", "largest_coalition", "small_coalition"):
            data[name] = data[name] and asdict(data[name])
        data["breaches"] = [asdict(breach) for breach in self.breaches]
        data["to_check"] = as_entries(self.to_check)
        del data["relaxed_venue"]
        if relaxed := data.pop("relaxed"):
            data |= relaxed.to_dict()
        data["inside_paper_model"] = not self.failed_assumptions
        data["mutual_pair_count"] = len(self.mutual_pairs)
        spread = sorted(Counter(self.loads.values()).items())
        data["load_spread"] = {str(load): reviewers for load, reviewers in spread}
        return data


@dataclass(frozen=True)
class Claim:
    """What the folder of a proof claims. Its bounds on α are exact, as decimals or fractions."""

    valid: bool
    alpha_at_least: str = "1"  # or "unbounded"
    alpha_at_most: str | None = None
    search_shows_more: bool = False  # the audit has a lower upper bound, which no order shows


@dataclass(frozen=True)
class Change:
    """One pair that a match added to an earlier assignment, or removed from it."""

    paper: str
    reviewer: str
    change: Literal["added", "removed"]
    reason: str


@dataclass(frozen=True)
class Lottery:
    """How an assignment was drawn. Its seed is in the audit's settings."""

    limits: tuple[float, float]  # the least and the greatest
    best_expected_total: float | None
    expected_share_of_best: float | None


@dataclass(frozen=True)
class Diagnosis:
    """What is proven of why a match is not stable, and of what would change that. Not public."""

    terms: tuple[str, ...]  # those that could be in the way, such as "keep" and "max_loss"
    impossible: bool = False  # no stable assignment exists within them
    # A stable assignment was found with these settings, and with `more_papers` if that is set.
    stable_with: Mapping[str, int] = field(default_factory=dict)
    more_papers: Literal["", "by_default", "in_files"] = ""  # where maximum loads must rise by one


@dataclass(frozen=True)
class Matching:
    """A valid assignment with its alternates and audit. Reviewers are listed best first."""

    solver: str
    assignment: dict[str, dict[str, float]] = field(repr=False)  # paper → reviewer → score
    alternates: dict[str, dict[str, float]] = field(repr=False)
    audit: Audit
    notes: tuple[str, ...]  # what the solver reached and why it stopped; no ids
    seconds: float
    changes: tuple[Change, ...] | None = field(default=None, repr=False)  # None unless some kept
    lottery: Lottery | None = field(default=None, repr=False)
    lots: Lots | None = field(default=None, repr=False)  # not public
    least_alpha_proven: bool = False  # it is stable, or no α within the terms is lower by 0.1%
    diagnosis: Diagnosis | None = field(default=None, repr=False)  # not public

    def to_dict(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        own: dict[str, Any] = {"solver": self.solver, "notes": self.notes, "seconds": self.seconds}
        own["least_alpha_proven"] = self.least_alpha_proven
        if self.changes is not None:
            made = Counter(change.change for change in self.changes)
            own["changes"] = {"added": made["added"], "removed": made["removed"]}
        if self.lottery is not None:
            own["lottery"] = asdict(self.lottery)
        return {**self.audit.to_dict(), **own}


@dataclass(frozen=True)
class Entry:
    """One row of a comparison: a solver or a given file. A failed one has only `error`."""

    name: str
    audit: Audit | None
    seconds: float | None  # None for a given file
    error: str | None = None
    matching: Matching | None = field(default=None, repr=False)  # a solver's whole result


ObstacleKind = Literal[
    # The pair cannot be assigned at all.
    "author",
    "conflict",
    "zero_score",
    "zero_limit",
    "decided",
    "dropped",
    "no_capacity",
    "no_demand",
    # The reviewer cannot take the paper as things stand.
    "full",
    "mutual",
    # The paper has no seat for her.
    "outscored",
    "forced_seat",
    "pinned_seat",
    "minimum_load",
    "panel_rule",
]


@dataclass(frozen=True)
class Obstacle:
    """One reason against a pair, with the papers, people and rule that show it."""

    kind: ObstacleKind
    papers: tuple[str, ...] = ()
    people: tuple[str, ...] = ()
    rule: str = ""  # or the cause of a conflict
    seat: str | None = None  # whose seat it is about, where that matters and it is not empty


Side = Literal["paper", "reviewer"]


@dataclass(frozen=True)
class ExplainedPair:
    """A pair, assigned or not. A pair that is assigned has an obstacle only if it is barred."""

    paper: str
    reviewer: str
    score: float
    forced: bool
    load: int  # the reviewer's, and her maximum
    maximum: int
    obstacles: tuple[Obstacle, ...]
    seat: str | None = None  # whose seat the reviewer could take, unless there is an empty one
    pinned: bool = False  # then it is forced too


@dataclass(frozen=True)
class Explanation:
    """One paper's or reviewer's pairs, best first.

    A pair is `better` when it outscores the weakest that is assigned. While there is room for
    more, so is every other pair that has a score or may be assigned.
    """

    side: Side
    name: str
    room: int  # the paper's demand, or the reviewer's maximum load
    assigned: tuple[ExplainedPair, ...]
    better: tuple[ExplainedPair, ...]
    better_left_out: int
    own: tuple[str, ...]  # the paper's authors who review, or the reviewer's own papers
    conflicts: tuple[str, ...]  # those that were given pair by pair
    barred: Mapping[str, tuple[str, ...]]  # the other conflicts, by their cause
