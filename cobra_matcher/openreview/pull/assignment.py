"""The assignment that a pull saves, with the loads and demands that go with it.

Where a venue has no configuration, they are read off the assignment. After a second matching they
are restored. For that, OpenReview's manual has chairs overwrite each custom load with what the
reviewer has left, and each custom demand with what the paper lacks. Those edges stay. Read as the
whole venue's, they leave a coalition nothing to offer, and any assignment looks stable.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import multimode
from typing import Any

from cobra_matcher.model.errors import count, some
from cobra_matcher.model.options import Options
from cobra_matcher.openreview.pull.download import DownloadedVenue
from cobra_matcher.openreview.pull.under_way import UnderWay
from cobra_matcher.openreview.records.configuration import Configuration, Counts, quota
from cobra_matcher.openreview.records.edges import Pair, sizes

RESTORED = (
    "The venue shows signs of a second matching, which overwrites custom loads and demands with "
    "what is left. They were rebuilt from the deployed pairs, and a verdict holds only for the "
    "rebuilt max_papers.csv and demands.csv."
)
SUSPECTED = (
    "Some custom loads or demands do not fit the deployed pairs, and may be left over from a "
    "second matching. A verdict holds only for the loads and demands that are now in "
    "max_papers.csv and demands.csv."
)


@dataclass(frozen=True)
class Assigned:
    """An assignment, the counts that it must keep, and venue.json's defaults."""

    pairs: set[Pair]
    counts: Counts
    grown: set[Pair]  # the panels that are larger than their demands
    minimums: dict[str, int]
    settings: dict[str, Any]


class Rounds:
    """The custom counts beside the members' deployed pairs, of which some may be `marked`.

    OpenReview keeps no record of a second matching, so it is known only by its traces.
    `elsewhere` has each member's load on papers outside the venue, such as another track's.
    """

    def __init__(
        self,
        custom: Counts,
        papers: Sequence[str],
        deployed: set[Pair],
        marked: set[Pair],
        elsewhere: Counter[str],
        settings: Mapping[str, Any],
    ) -> None:
        demand: int = settings["num_reviewers"]
        maximum: int = settings["max_papers_default"]
        self._custom, self._papers, self._elsewhere = custom, papers, elsewhere
        self._deployed, self._marked = deployed, marked & deployed
        self._demand, self._maximum = demand, maximum
        panels, loads = sizes(deployed)
        loads += elsewhere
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

        self._several = (
            bool(self._marked) or outgrown or _most(overfull) or (everyone and _most(overloaded))
        )
        self._loads_overwritten = everyone and (
            bool(self._marked) or demands_overwritten or _most(overloaded) or _most(remainders)
        )
        odd_loads = any(overloaded) or _most(remainders) if everyone else _most(overloaded)
        # With no custom edge and no mark, nothing was overwritten: the panels have just grown.
        self.overwritten = self._several and bool(
            demands or self._loads_overwritten or self._marked
        )
        suspected = odd_loads or any(overfull)
        self.caveats = [RESTORED] if self.overwritten else [SUSPECTED] * suspected

    def is_later(self, proposal: set[Pair]) -> bool:
        """Whether a proposal adds to the pairs of an earlier matching, by the present demands."""
        if not (self._several and proposal and self._deployed - proposal):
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
        left = _less(self._custom.maximums, self._maximum, self._elsewhere)
        if not (self.overwritten or later):
            return Counts(left, self._custom.demands)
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
        for reviewer in left.keys() | loads.keys():
            maximum = left.get(reviewer, self._maximum)
            if self._loads_overwritten and reviewer in self._custom.maximums:
                rest = self._custom.maximums[reviewer]  # the pairs elsewhere are taken off already
                usual = self._maximum - self._elsewhere[reviewer]
                maximum = _restored(rest, earlier_loads[reviewer], usual, certain)
            maximums[reviewer] = max(maximum, loads[reviewer])
        return Counts(maximums, demands)


def read_assigned(
    venue: DownloadedVenue, state: UnderWay, history: Sequence[Configuration], *, proposed: bool
) -> Assigned:
    """The proposed or the deployed assignment. `history` is all configurations, oldest first."""
    # An invitation adds a reviewer beyond any demand or load, so it is no trace of either.
    matched = _of_members(venue, state.present - state.accepted)
    _, elsewhere = sizes(_of_members(venue, state.elsewhere))
    configuration, custom = venue.configuration, venue.counts()
    pairs, source = state.present, configuration.deployed_invitation
    if proposed:
        pairs, source = _proposal(venue, configuration), configuration.text("assignment_invitation")
    if history:
        settings = _configured_settings(venue, custom, proposed=proposed)
        rounds = Rounds(custom, venue.papers, matched, state.marked, elsewhere, settings)
        # The oldest configuration can only be a first matching.
        is_later = proposed and configuration is not history[0] and rounds.is_later(pairs)
        later = _of_members(venue, pairs) if is_later else set()
        venue.caveats += [RESTORED] if later else rounds.caveats
        counts = rounds.whole(later or _last_deployed(venue, rounds, history, matched))
        if is_later or (proposed and configuration.adds_only):
            pairs |= state.present
            venue.warnings.append(
                f"{configuration.title!r} adds to the deployed pairs, so assignment.csv has both."
            )
    else:
        settings = _assumed_settings(venue, custom, matched, elsewhere)
        left = _less(custom.maximums, settings.get("max_papers_default", 0), elsewhere)
        counts = Counts(left, custom.demands)

    grown: set[Pair] = set()
    if state.present and pairs >= state.present:
        counts, grown = _with_additions(venue, state, pairs, counts, settings)
    if elsewhere:
        venue.warnings.append(
            f"Lowered the loads of {count(len(elsewhere), 'member')} by "
            f"{count(elsewhere.total(), 'deployed pair')} on papers that are withdrawn or not the "
            "configuration's, since OpenReview counts those too. --like chooses another track."
        )
    least = settings.get("min_papers_default", 0)
    minimums = _less({}, least, elsewhere) | dict.fromkeys(state.held, 0) if least else {}
    return _checked(venue, source, Assigned(pairs, counts, grown, minimums, settings))


def _configured_settings(
    venue: DownloadedVenue, custom: Counts, *, proposed: bool
) -> dict[str, Any]:
    """The defaults of venue.json. Deployed pairs are held to the quota, and others to the form."""
    configuration = venue.configuration
    settings = configuration.settings()
    if configuration.was_run and not proposed and (stated := quota(venue.site.api, configuration)):
        settings["max_papers_default"] = stated
    maximum = settings["max_papers_default"]
    if above := sorted(r for r, load in custom.maximums.items() if load > maximum > 0):
        venue.warnings.append(
            f"Kept {count(len(above), 'custom load')} above the default of {maximum}: "
            f"{some(above)}. OpenReview's matcher would stop at the default."
        )
    return settings


def _less(own: Mapping[str, int], default: int, elsewhere: Counter[str]) -> dict[str, int]:
    """The loads that differ from the default, once the pairs `elsewhere` are taken off."""
    return {r: max(own.get(r, default) - elsewhere[r], 0) for r in own.keys() | elsewhere.keys()}


def _with_additions(
    venue: DownloadedVenue,
    state: UnderWay,
    pairs: set[Pair],
    counts: Counts,
    settings: Mapping[str, Any],
) -> tuple[Counts, set[Pair]]:
    """Counts that hold what chairs added to a deployed assignment, and the panels that grew.

    Any panel may grow, and an accepted invitation may exceed a load.
    """
    inside = _of_members(venue, pairs)
    panels, loads = sizes(inside)
    demands, maximums = dict(counts.demands), dict(counts.maximums)
    usual = settings["num_reviewers"]
    grown = {pair for pair in inside if panels[pair[0]] > demands.get(pair[0], usual)}
    demands |= {paper: panels[paper] for paper, _ in grown if paper in demands}
    for reviewer, invited in sizes(state.accepted)[1].items():
        maximum = maximums.get(reviewer, settings.get("max_papers_default", 0))
        if loads[reviewer] > maximum:
            maximums[reviewer] = min(loads[reviewer], maximum + invited)
    return Counts(maximums, demands), grown


def _last_deployed(
    venue: DownloadedVenue, rounds: Rounds, history: Sequence[Configuration], deployed: set[Pair]
) -> set[Pair]:
    """The deployed pairs that the last of several matchings added, if they can be told."""
    for configuration in reversed(history[1:] if rounds.overwritten else []):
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
    need_none |= venue.decided - venue.coverage.own
    venue.coverage.check(invitation, need_none | {paper for paper, _ in assigned.pairs})
    if outsiders := sorted({name for _, name in assigned.pairs} - {*venue.reviewers}):
        venue.warnings.append(
            f"The assignment has {count(len(outsiders), 'reviewer')} outside the committee: "
            f"{some(outsiders)}. An audit lists their pairs as breaches, and scores them 0."
        )
    return assigned


def _proposal(venue: DownloadedVenue, configuration: Configuration) -> set[Pair]:
    invitation = venue.configuration.text("assignment_invitation")
    return venue.pairs.assigned(invitation, configuration.title)


def _of_members(venue: DownloadedVenue, pairs: set[Pair]) -> set[Pair]:
    members = {*venue.reviewers}
    return {pair for pair in pairs if pair[1] in members}


def _assumed_settings(
    venue: DownloadedVenue, custom: Counts, assigned: set[Pair], elsewhere: Counter[str]
) -> dict[str, Any]:
    """The defaults of venue.json for a venue with no configuration, which gets a caveat."""
    panels, loads = sizes(assigned)
    loads += elsewhere
    ordinary = [size for paper, size in panels.items() if paper not in custom.demands]
    demand = max(multimode(ordinary or panels.values()), default=Options.num_reviewers)
    settings: dict[str, Any] = {"num_reviewers": demand, "allow_zero_score_assignments": True}
    ordinary = [load for reviewer, load in loads.items() if reviewer not in custom.maximums]
    stated = quota(venue.site.api, venue.configuration)
    maximum = stated or max(ordinary or loads.values(), default=None)
    if maximum:
        settings["max_papers_default"] = maximum
    else:
        venue.warnings.append("The venue states no maximum load: give --max_papers_default.")
    venue.caveats.append(
        "The venue has no matching configuration, so pull chose its settings: affinities and bids "
        f"with weight 1, and {count(demand, 'reviewer')} a paper"
        + (f", with at most {count(maximum, 'paper')} each" if maximum else "")
        + ". A verdict holds only for the settings that it ran with."
    )
    return settings


def _restored(left: int, earlier: int, default: int, certain: bool) -> int:
    # Where the last matching is unknown, its pairs count as earlier too, which would add too many.
    return left + earlier if certain else max(left, min(left + earlier, default))


def _most(answers: Iterable[bool]) -> bool:
    tally = Counter(answers)
    return tally[True] > tally[False]
