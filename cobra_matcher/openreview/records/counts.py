"""Custom loads and demands."""

from collections.abc import Mapping
from dataclasses import dataclass

from cobra_matcher.openreview.records.configuration import Configuration, number
from cobra_matcher.openreview.records.edges import Edges
from cobra_matcher.openreview.records.people import Roster


@dataclass(frozen=True)
class Counts:
    """The maximum loads and the demands of those who have their own."""

    maximums: dict[str, int]
    demands: dict[str, int]


def custom_counts(
    configuration: Configuration, edges: Edges, roster: Roster, paper_of: Mapping[str, str]
) -> Counts:
    """As the edges give them. A load may lie above the default: chairs assign up to it by hand."""
    group, found = configuration.text("match_group"), Counts({}, {})
    if invitation := configuration.content.get("custom_max_papers_invitation"):
        loads = edges.by_head(invitation, [group]).get(group, [])
        members = roster.find({edge["tail"] for edge in loads})
        for edge in loads:
            if member := members.get(edge["tail"]):
                load = max(int(number(edge["weight"], invitation)), 0)
                found.maximums[member] = min(load, found.maximums.get(member, load))
    if invitation := configuration.content.get("custom_user_demand_invitation"):
        for head, demands in edges.by_head(invitation, paper_of).items():
            for edge in demands:
                if edge["tail"] == group:
                    found.demands[paper_of[head]] = max(int(number(edge["weight"], invitation)), 0)
    return found
