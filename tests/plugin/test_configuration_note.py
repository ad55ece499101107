"""A run against the fake OpenReview with the real client. A namespace stands in for `Matcher`."""

import logging
from types import SimpleNamespace

import openreview
import pytest

from cobra_matcher import CoBRAPlusSolver, InputError
from cobra_matcher.plugin.registration import Run
from tests.openreview import fake_venue as made
from tests.openreview.fake_server import TOKEN, Failure
from tests.plugin.test_solver import LOADS


@pytest.fixture
def complete(server, encoder):
    """Run a configuration, and return the pairs and the fields that its note would get."""

    def run(loads=LOADS, **changes):
        def set_status(status, message, additional_status_info):
            fields.update(additional_status_info, error_message=message)

        client, fields = openreview.api.OpenReviewClient(server.url, token=TOKEN), {}
        note = client.get_note(made.configure(server, "run", **changes))
        note.content = {name: field["value"] for name, field in note.content.items()}
        source = SimpleNamespace(client=client, config_note=note, **vars(encoder))
        matcher = SimpleNamespace(datasource=source, logger=logging.getLogger(__name__))
        matcher.solver_class, matcher.set_status = CoBRAPlusSolver, set_status
        ours = Run(matcher)
        solver = ours.build_solver(*loads, encoder, allow_zero_score_assignments=True)
        pairs = zip(*solver.solve().nonzero(), strict=True)
        share = {"randomized_fraction_of_opt": str(solver.get_fraction_of_opt())}
        ours.set_status(SimpleNamespace(value="Complete"), "", additional_status_info=share)
        return {encoder.papers[p]: encoder.reviewers[r] for p, r in pairs}, fields

    made.fill(server)
    return run


def test_the_verdict_is_saved_twice_and_has_no_caveat(complete):
    assignment, fields = complete()
    assert not made.is_blocked(assignment)
    assert fields["cobra_verdict"] == fields["error_message"]
    assert "each other’s papers. Alpha: 1.000." in fields["error_message"]


def test_the_forms_field_forbids_mutual_pairs(complete):
    assignment, _ = complete(cobra_no_mutual="Yes")
    reviews = {(reviewer, *made.AUTHORS[paper]) for paper, reviewer in assignment.items()}
    assert made.is_valid(assignment)
    assert not any(pair[::-1] in reviews for pair in reviews)


def test_marked_deployed_pairs_are_judged_too(complete, server, encoder):
    for paper, reviewer in (("paperA", made.C), ("paperB", made.D)):
        made.link(server, made.DEPLOYED, paper, reviewer)
        made.link(server, made.CONFLICT, paper, reviewer, -1, "Current Assignment")
    encoder.constraint_matrix[[0, 1], [2, 3]] = -1
    added, fields = complete(([0] * 4, [1, 1, 0, 0], [0, 0, 1, 1]))
    assert added == {"paperC": made.B, "paperD": made.A}
    assert fields["error_message"].startswith("CoBRAPlus. Blocked")


@pytest.mark.parametrize("label", ["Declined: busy", "Conflict Detected", "Conflict"])
def test_a_refusal_is_a_conflict(complete, server, label):
    invitation = made.BID if label == "Conflict" else f"{made.COMMITTEE}/-/Invite_Assignment"
    made.link(server, invitation, "paperA", made.STABLE["paperA"], 1, label)
    assignment, _ = complete()
    assert made.is_valid(assignment)
    assert assignment["paperA"] != made.STABLE["paperA"]


@pytest.mark.parametrize("vouched", [False, True])
def test_an_unchecked_member_needs_the_chairs_word(complete, server, vouched):
    server.edges = [edge for edge in server.edges if edge["tail"] != made.B]
    if vouched:
        made.link(server, made.CONFLICT, "paperA", made.B, 0)
    assignment, fields = complete(([1] * 4, [2] * 4, [1] * 4))
    assert (made.B in assignment.values(), made.B in fields["error_message"]) == (
        vouched,
        not vouched,
    )


def test_pairs_on_other_papers_count_in_a_load(complete, server):
    for paper in ("elsewhere", "withdrawn"):
        made.link(server, made.DEPLOYED, paper, made.B)
    assignment, fields = complete(([0] * 4, [2] * 4, [1] * 4), max_papers="2")
    assert made.B not in assignment.values()
    assert made.B in fields["error_message"]


def test_a_rejected_paper_that_the_form_lets_through_gets_nobody(complete, server):
    made.submit(server, "paperA", [made.A], venueid=f"{made.VENUE}/Rejected_Submission")
    assignment, _ = complete(paper_invitation=f"{made.VENUE}/-/Submission")
    assert sorted(assignment) == ["paperB", "paperC", "paperD"]


def test_unreadable_deployed_pairs_limit_the_verdict(complete, server):
    def refuse(request):
        if request.query.get("invitation") == made.DEPLOYED:
            raise Failure(403)

    server.before = refuse
    assert "could not be read" in complete()[1]["error_message"]


def test_a_share_that_is_no_number_stays_out_of_the_note(complete, encoder):
    scores = encoder.aggregate_score_matrix
    scores[:] = (100 * scores).round() - 70  # the best total becomes 0
    assert "randomized_fraction_of_opt" not in complete()[1]


def test_an_error_before_the_match_gives_no_advice_on_flags(complete):
    with pytest.raises(InputError, match=r"Fill it in on OpenReview\.$") as refusal:
        complete(conflicts_invitation="")
    assert refusal.value.fields == {"field": "conflicts_invitation"}
