"""Give the fake server the invitations that openreview-py's own matching setup would post."""

import json
from copy import deepcopy
from functools import cache
from types import SimpleNamespace
from unittest.mock import DEFAULT, patch

import openreview
from openreview.venue.matching import Matching

from tests.openreview.fake_venue import AFFINITY, AGGREGATE, COMMITTEE, PROPOSED, VENUE


def set_up_matching(server, papers_group=None):
    """With a `papers_group`, its members stand in for the papers."""
    server.invitations |= deepcopy(_invitations(papers_group))


@cache
def _invitations(papers_group):
    saved = {}

    def save(invitation, replacement=None):
        saved[invitation.id] = json.loads(json.dumps(invitation.to_json()))
        return invitation

    builders = dict.fromkeys(("InvitationBuilder", "GroupBuilder", "Recruitment"), DEFAULT)
    with patch.multiple("openreview.venue.venue", **builders):  # they would make clients
        venue = openreview.venue.Venue(None, VENUE, "Support")
    venue.use_area_chairs = True
    venue.submission_stage = openreview.stages.SubmissionStage()
    venue.invitation_builder = SimpleNamespace(save_invitation=save)
    venue.is_template_related_workflow = lambda: False
    venue.get_edges_archive_date = lambda: None
    matching = Matching(venue, openreview.api.Group(id=COMMITTEE), papers_group)
    for invitation in (PROPOSED, AGGREGATE):
        matching._create_edge_invitation(invitation)
    matching._build_config_invitation({AFFINITY: {"weight": 1, "default": 0}})
    return saved
