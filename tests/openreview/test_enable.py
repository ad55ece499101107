from copy import deepcopy

import pytest

from tests.openreview.fake_server import Failure
from tests.openreview.fake_venue import FORM, STOCK, VENUE, fill, wrapped

WITH_OURS = [*STOCK, "CoBRA", "CoBRAPlus"]


def fields(server, form=FORM):
    return server.invitations[form]["edit"]["note"]["content"]


def posts(server):
    return [request for request in server.requests if request.method == "POST"]


def test_adds_our_names_and_keeps_the_rest(server, online):
    fill(server)
    expected = deepcopy(fields(server))
    expected["solver"]["value"]["param"]["enum"] = WITH_OURS
    result = online("enable")
    assert result.status == 0
    added = {name: field for name, field in fields(server).items() if name not in expected}
    assert fields(server) == expected | added
    assert list(added) == [
        "constraints_specification",
        "cobra_no_mutual",
        "cobra_distinct",
        "cobra_relax",
    ]
    assert all(field["value"]["param"]["optional"] for field in added.values())
    assert "resets this list" in result.out
    assert "must have the cobra-matcher plugin" in result.out
    (edit,) = (request.body for request in posts(server))
    assert (edit["invitations"], edit["signatures"]) == (f"{VENUE}/-/Edit", [VENUE])
    assert "replacement" not in edit


def test_a_second_run_writes_nothing(server, online):
    fill(server)
    online("enable")
    assert "Nothing to change" in online("enable").out
    assert len(posts(server)) == 1
    assert fields(server)["solver"]["value"]["param"]["enum"] == WITH_OURS


def test_a_dry_run_writes_nothing(server, online):
    fill(server)
    assert "Would add CoBRA and CoBRAPlus" in online("enable", "--dry-run").out
    assert not posts(server)


def test_api_v1_runs_no_matchings(server, online):
    fill(server, "blind")
    result = online("enable")
    assert result.status == 2
    assert result.error.code == "api_v1"
    assert not posts(server)


def test_a_field_that_the_form_has_is_left_alone(server, online):
    fill(server)
    fields(server)["solver"]["value"]["param"]["enum"] = WITH_OURS
    fields(server)["constraints_specification"] = {"order": 8}
    assert "cobra_no_mutual, cobra_distinct, cobra_relax." in online("enable").out
    assert fields(server)["constraints_specification"] == {"order": 8}
    assert fields(server)["solver"]["value"]["param"]["enum"] == WITH_OURS


@pytest.mark.parametrize("flags", [[], ["--committee", "Jury"], ["--committee", f"{VENUE}/Jury"]])
def test_names_come_from_the_venue_or_the_flag(server, online, flags):
    fill(server)
    named = {} if flags else {"reviewers_id": f"{VENUE}/Jury"}
    server.groups[VENUE]["content"] = wrapped({"meta_invitation_id": f"{VENUE}/-/Meta", **named})
    form = FORM.replace("Reviewers", "Jury")
    server.invitations[form] = {**deepcopy(server.invitations[FORM]), "id": form}
    assert online("enable", *flags).status == 0
    assert fields(server, form)["solver"]["value"]["param"]["enum"] == WITH_OURS
    assert fields(server)["solver"]["value"]["param"]["enum"] == STOCK
    assert posts(server)[0].body["invitations"] == f"{VENUE}/-/Meta"


def test_a_change_that_does_not_stick_is_a_failure(server, online):
    fill(server)
    server.before = lambda request: {"id": "edit"} if request.method == "POST" else None
    result = online("enable")
    assert result.status == 3
    assert (result.error.code, result.error.fields) == (
        "change_lost",
        {"solvers": ["MinMax", "FairFlow", "Randomized"]},
    )


def test_only_a_chair_may_change_the_form(server, online):
    def refuse(request):
        if request.method == "POST":
            raise Failure(403, "You may not sign as the venue")

    fill(server)
    server.before = refuse
    result = online("enable")
    assert result.status == 3
    assert "You may not sign as the venue" in result.err
    assert "program chairs" in result.err


def test_a_venue_with_no_matching_setup(server, online):
    fill(server)
    del server.invitations[FORM]
    result = online("enable")
    assert result.status == 3
    assert result.error.code == "no_form"
