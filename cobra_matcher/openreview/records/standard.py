"""What stands in for a configuration where a committee has none."""

from typing import Any

from cobra_matcher.openreview.client.login import Site
from cobra_matcher.openreview.records.configuration import Configuration
from cobra_matcher.openreview.records.edges import Edges
from cobra_matcher.openreview.records.forms import edge_rule, preset_values
from cobra_matcher.openreview.records.papers import active_submissions

BID_SCORES = {"Very High": 1.0, "High": 0.5, "Neutral": 0.0, "Low": -0.5, "Very Low": -1.0}
_INVITATIONS = {
    "conflicts_invitation": "Conflict",
    "assignment_invitation": "Proposed_Assignment",
    "aggregate_score_invitation": "Aggregate_Score",
    "deployed_assignment_invitation": "Assignment",
    "custom_max_papers_invitation": "Custom_Max_Papers",
    "custom_user_demand_invitation": "Custom_User_Demands",
}


def standard_configuration(site: Site, committee: str, form: Any) -> Configuration:
    """What a new form would offer, or OpenReview's usual names. It has no demand and no loads."""
    content: dict[str, Any] = {
        field: f"{committee}/-/{name}" for field, name in _INVITATIONS.items()
    }
    content |= {"match_group": committee, "allow_zero_score_assignments": "Yes"}
    content |= preset_values(form, "default") | preset_values(form, "const")
    if "paper_invitation" not in content:
        content["paper_invitation"] = _papers(site, content["deployed_assignment_invitation"])
    if not content.get("scores_specification"):
        content["scores_specification"] = _scores(site, committee)
    return Configuration("", content)


def _papers(site: Site, assignments: str) -> str:
    if site.api.version == 1:
        blind = f"{site.id}/-/Blind_Submission"
        return blind if site.api.invitation_if_any(blind) else f"{site.id}/-/Submission"
    head = edge_rule(site.api.invitation_if_any(assignments), "head")
    track = (f"&content.{name}={value}" for name, value in head.get("withContent", {}).items())
    return str(head.get("inGroup") or active_submissions(site) + "".join(track))


def _scores(site: Site, committee: str) -> dict[str, Any]:
    bids = f"{committee}/-/{site.settings.get('bid_name', 'Bid')}"
    usual = {
        f"{committee}/-/Affinity_Score": {"weight": 1, "default": 0},
        bids: {"weight": 1, "default": 0, "translate_map": BID_SCORES},
    }
    return {
        invitation: entry
        for invitation, entry in usual.items()
        if site.api.invitation_if_any(invitation) or Edges(site.api).count(invitation)
    }
