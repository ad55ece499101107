"""The assignment that a pull saves, with the loads and demands that go with it.

Where a venue has no configuration, they are read off the assignment. After a second matching they
are restored. For that, OpenReview's manual has chairs overwrite each custom load with what the
reviewer has left, and each custom demand with what the paper lacks. Those edges stay. Read as the
whole venue's, they leave a coalition nothing to offer, and any assignment looks stable.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import multimode
from typing import Any

from cobra_matcher.model.errors import count, some
from cobra_matcher.model.options import Options
from cobra_matcher.openreview.pull.download import DownloadedVenue
from cobra_matcher.openreview.records.configuration import Configuration, Counts, edge_rule
from cobra_matcher.openreview.records.edges import Pair, sizes

RESTORED = (
    "The venue shows signs of a second matching, which overwrites custom loads and demands with "
    "what is left. They were rebuilt from the deployed pairs, and a verdict holds only for the "
    "rebuilt max_papers.csv and demands.csv."
)
SUSPECTED = (
    "Some custom loads or demands do not fit the deployed pairs, and may be left over from a "
    "second matching. A verdict holds only for the loads and demands as they stand in "
    "max_papers.csv and demands.csv."
)


@dataclass(frozen=True)
class Assigned:
    """An assignment, the constraints and counts that it must keep, and venue.json's defaults."""

    pairs: set[Pair]
    constraints: dict[Pair, int]
    counts: Counts
    settings: dict[str, Any]


class Rounds:
    """The custom counts beside the members' deployed pairs, of which some may be `marked`.

    OpenReview keeps no record of a second matching, so `several` is judged by its traces.
    """

    def __init__(
        self,
        custom: Counts,
        papers: Sequence[str],
        deployed: set[Pair],
        marked: set[Pair],
        *,
        demand: int,
        maximum: int,
    ) -> None:
        self._custom, self._papers = custom, papers
        self._deployed, self._marked = deployed, marked & deployed
        self._demand, self._maximum = demand, maximum
        panels, loads = sizes(deployed)
        demands, maximums = custom.demands, custom.maximums
        overfull = [size > demands[paper] for paper, size in panels.items() if paper in demands]
        overloaded = [load > maximums.get(reviewer, load) for reviewer, load in loads.items()]
        remainders = [maximums.get(reviewer) == maximum - load for reviewer, load in loads.items()]
        self._outgrown = outgrown = _most(
            size > demands.get(paper, demand) for paper, size in panels.items()
        )
        demands_overwritten = outgrown and _most(paper in demands for paper in papers)
        # The manual's steps give every reviewer an edge. A few edges are just reduced loads.
        everyone = bool(loads) and loads.keys() <= maximums.keys()

        self.several = (
            bool(self._marked) or outgrown or _most(overfull) or (everyone and _most(overloaded))
        )
        self._loads_overwritten = everyone and (
            bool(self._marked) or demands_overwritten or _most(overloaded) or _most(remainders)
        )
        odd_loads = any(overloaded) or _most(remainders) if everyone else _most(overloaded)
        self.caveats = [RESTORED] if self.several else [SUSPECTED] * (odd_loads or any(overfull))

    def is_later(self, proposal: set[Pair]) -> bool:
        """Whether a proposal adds to the pairs of an earlier matching, by the present demands."""
        if not (self.several and proposal and self._deployed - proposal):
            return False
        if self._marked:
            return not proposal & self._marked
        # A rival to the whole assignment shares some of its pairs, and has the usual demand.
        landed = [pair in self._deployed for pair in proposal]
        usual = self._demand if self._outgrown else None
        panels, _ = sizes(proposal)
        fits = _most(size == self._custom.demands.get(p, usual) for p, size in panels.items())
        return fits and (_most(landed) or not any(landed))

    def whole(self, later: set[Pair]) -> Counts:
        """The counts of the whole assignment. `later` is the last matching's pairs, if known."""
        if not self.several:
            return self._custom
        earlier = self._marked or self._deployed - later
        certain = bool(self._marked or later)
        panels, loads = sizes(self._deployed | later)
        earlier_panels, earlier_loads = sizes(earlier)
        demands = {}
        for paper in self._papers:
            demand = self._demand
            if (lacking := self._custom.demands.get(paper)) is not None:
                demand = _restored(lacking, earlier_panels[paper], self._demand, certain)
            demands[paper] = max(demand, panels[paper])
        maximums = {}
        for reviewer in self._custom.maximums.keys() | loads.keys():
            maximum = self._custom.maximums.get(reviewer, self._maximum)
            if self._loads_overwritten and reviewer in self._custom.maximums:
                maximum = _restored(maximum, earlier_loads[reviewer], self._maximum, certain)
            maximums[reviewer] = max(maximum, loads[reviewer])
        return Counts(maximums, demands)


def read_assigned(
    venue: DownloadedVenue, history: Sequence[Configuration], *, proposed: bool
) -> Assigned:
    """The proposed or the deployed assignment. `history` is all configurations, oldest first."""
    configuration = venue.configuration
    invitation = configuration.deployed_invitation
    deployed = venue.pairs.assigned(invitation)
    constraints, marked = venue.constraints(deployed)
    custom, inside = venue.counts(), _of_members(venue, deployed)
    if not history:
        settings, counts, caveat = assumed_settings(custom, inside, _stated_maximum(venue))
        venue.caveats.append(caveat)
        if "max_papers_default" not in settings:
            venue.warnings.append("The venue states no maximum load: give --max_papers_default.")
        return _checked(venue, invitation, Assigned(deployed, constraints, counts, settings))

    settings = configuration.settings()
    demand, maximum = settings["num_reviewers"], settings["max_papers_default"]
    rounds = Rounds(custom, venue.papers, inside, marked, demand=demand, maximum=maximum)
    venue.caveats += rounds.caveats
    pairs, later = deployed, None
    if proposed:
        invitation = configuration.text("assignment_invitation")
        pairs = _proposal(venue, configuration)
        # The oldest configuration can only be a first matching.
        if configuration is not history[0] and rounds.is_later(pairs):
            later = _of_members(venue, pairs)
        if later or configuration.adds_only:
            pairs |= deployed
            venue.warnings.append(
                f"{configuration.title!r} adds to the deployed pairs, so assignment.csv has both."
            )
    counts = rounds.whole(later or _last_deployed(venue, rounds, history, inside))
    if above := sorted(r for r, load in custom.maximums.items() if load > maximum > 0):
        venue.warnings.append(
            f"Kept {count(len(above), 'custom load')} above the default of {maximum}: "
            f"{some(above)}. OpenReview's matcher would stop at the default."
        )
    return _checked(venue, invitation, Assigned(pairs, constraints, counts, settings))


def _last_deployed(
    venue: DownloadedVenue, rounds: Rounds, history: Sequence[Configuration], deployed: set[Pair]
) -> set[Pair]:
    """The deployed pairs that the last of several matchings added, if they can be told."""
    for configuration in reversed(history[1:] if rounds.several else []):
        proposal = _proposal(venue, configuration)
        if 2 * len(proposal & deployed) > len(proposal) and rounds.is_later(proposal):
            return proposal & deployed
    return set()


def _checked(venue: DownloadedVenue, invitation: str, assigned: Assigned) -> Assigned:
    if not assigned.pairs:
        if venue.configuration.status != "Initialized" or not venue.configuration.id:
            venue.warnings.append(f"{invitation} has no edges, so there is no assignment.csv.")
        return assigned
    if venue.configuration.status == "Running":
        venue.warnings.append("The configuration is still Running, so pairs may be missing.")
    need_none = {paper for paper, demand in assigned.counts.demands.items() if not demand}
    venue.coverage.check(invitation, need_none | {paper for paper, _ in assigned.pairs})
    if outsiders := sorted({name for _, name in assigned.pairs} - {*venue.reviewers}):
        venue.warnings.append(
            f"The assignment has {count(len(outsiders), 'reviewer')} outside the committee: "
            f"{some(outsiders)}. An audit lists their pairs as breaches, and scores them 0."
        )
    return assigned


def _stated_maximum(venue: DownloadedVenue) -> int | None:
    """The default that the invitation of custom loads gives, if any."""
    loads = venue.api.invitation_if_any(venue.configuration.text("custom_max_papers_invitation"))
    stated = edge_rule(loads, "weight").get("default")
    return stated if isinstance(stated, int) else None


def _proposal(venue: DownloadedVenue, configuration: Configuration) -> set[Pair]:
    invitation = venue.configuration.text("assignment_invitation")
    return venue.pairs.assigned(invitation, configuration.title)


def _of_members(venue: DownloadedVenue, pairs: set[Pair]) -> set[Pair]:
    members = {*venue.reviewers}
    return {pair for pair in pairs if pair[1] in members}


def assumed_settings(
    custom: Counts, assigned: set[Pair], stated_maximum: int | None
) -> tuple[dict[str, Any], Counts, str]:
    """The defaults of venue.json, counts under which no panel is too large, and a caveat."""
    panels, loads = sizes(assigned)
    ordinary = [size for paper, size in panels.items() if paper not in custom.demands]
    demand = max(multimode(ordinary or panels.values()), default=Options.num_reviewers)
    larger = {p: size for p, size in panels.items() if size > custom.demands.get(p, demand)}
    settings: dict[str, Any] = {"num_reviewers": demand, "allow_zero_score_assignments": True}
    ordinary = [load for reviewer, load in loads.items() if reviewer not in custom.maximums]
    maximum = stated_maximum or max(ordinary or loads.values(), default=None)
    if maximum:
        settings["max_papers_default"] = maximum
    caveat = (
        "The venue has no matching configuration, so pull chose its settings: affinities and bids "
        f"with weight 1, and {count(demand, 'reviewer')} a paper"
        + (f", with at most {count(maximum, 'paper')} each" if maximum else "")
        + ". A verdict holds only for the settings that it ran with."
    )
    return settings, Counts(custom.maximums, custom.demands | larger), caveat


def _restored(left: int, earlier: int, default: int, certain: bool) -> int:
    # Where the last matching is unknown, its pairs count as earlier too, which would add too many.
    return left + earlier if certain else max(left, min(left + earlier, default))


def _most(answers: Iterable[bool]) -> bool:
    tally = Counter(answers)
    return tally[True] > tally[False]
