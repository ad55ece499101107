"""The assignment that a pull saves, with the loads and demands that go with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cobra_matcher.model.errors import count, some
from cobra_matcher.openreview.pulling.assumed import assumed_settings
from cobra_matcher.openreview.pulling.download import Download
from cobra_matcher.openreview.pulling.rounds import Rounds
from cobra_matcher.openreview.records.configuration import Configuration
from cobra_matcher.openreview.records.counts import Counts
from cobra_matcher.openreview.records.forms import edge_rule
from cobra_matcher.openreview.records.pairs import Pair


@dataclass(frozen=True)
class Assigned:
    """An assignment, the constraints and counts that it must keep, and venue.json's defaults."""

    pairs: set[Pair]
    constraints: dict[Pair, int]
    counts: Counts
    settings: dict[str, Any]


def read_assigned(venue: Download, history: Sequence[Configuration], *, proposed: bool) -> Assigned:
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
    venue: Download, rounds: Rounds, history: Sequence[Configuration], deployed: set[Pair]
) -> set[Pair]:
    """The deployed pairs that the last of several matchings added, if they can be told."""
    for configuration in reversed(history[1:] if rounds.several else []):
        proposal = _proposal(venue, configuration)
        if 2 * len(proposal & deployed) > len(proposal) and rounds.is_later(proposal):
            return proposal & deployed
    return set()


def _checked(venue: Download, invitation: str, assigned: Assigned) -> Assigned:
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


def _stated_maximum(venue: Download) -> int | None:
    """The default that the invitation of custom loads gives, if any."""
    loads = venue.api.invitation_if_any(venue.configuration.text("custom_max_papers_invitation"))
    stated = edge_rule(loads, "weight").get("default")
    return stated if isinstance(stated, int) else None


def _proposal(venue: Download, configuration: Configuration) -> set[Pair]:
    invitation = venue.configuration.text("assignment_invitation")
    return venue.pairs.assigned(invitation, configuration.title)


def _of_members(venue: Download, pairs: set[Pair]) -> set[Pair]:
    members = {*venue.reviewers}
    return {pair for pair in pairs if pair[1] in members}
