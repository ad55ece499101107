import openreview
import pytest

from cobra_matcher.model.errors import InputError, OpenReviewError
from cobra_matcher.openreview.client import Api
from cobra_matcher.openreview.records.people import matched_authors
from tests.openreview.fake_server import TOKEN
from tests.openreview.fake_venue import (
    AUTHORS,
    REVIEWERS,
    VENUE,
    A,
    B,
    C,
    D,
    fill,
    submit,
)

SCHEMAS = ["classic", "unified", "blind"]


def authors(server, reviewers=REVIEWERS, invitation=f"{VENUE}/-/Submission"):
    if server.version == 1:
        client = openreview.Client(baseurl=f"{server.url}/v1", token=TOKEN)
    else:
        client = openreview.api.OpenReviewClient(baseurl=server.url, token=TOKEN)
    return matched_authors(Api(client, VENUE), invitation, list(AUTHORS), reviewers)


@pytest.mark.parametrize("schema", SCHEMAS)
def test_emails_and_other_usernames_resolve_across_pages(server, schema):
    fill(server, schema)
    server.page_size = 3
    found = authors(server)
    assert (found.by_paper, found.warnings) == (AUTHORS, [])


def test_the_ids_are_those_of_the_group(server):
    fill(server)
    found = authors(server, ["~Reviewer_A2", "reviewer.b@example.org", C])
    assert list(found.by_paper.values()) == [["~Reviewer_A2"], ["reviewer.b@example.org"], [C], []]


@pytest.mark.parametrize("schema", SCHEMAS)
def test_hidden_authors_are_an_error(server, schema):
    fill(server, schema)
    note = server.notes["paperB"]
    note["details"] = {}
    if schema != "blind":
        note["content"] = {"authors": {"readers": [VENUE]}}
    with pytest.raises(OpenReviewError) as raised:
        authors(server)
    assert (raised.value.code, raised.value.fields) == ("hidden_authors", {"papers": ["paperB"]})


def test_an_email_with_no_profile_gets_a_warning(server):
    fill(server)
    submit(server, "paperA", [A, "unknown@example.org"])
    found = authors(server)
    assert found.by_paper == AUTHORS
    assert "unknown@example.org" in found.warnings[0]


def test_a_member_with_no_profile_is_known_by_email(server):
    fill(server)
    submit(server, "paperA", ["New@example.org"])
    found = authors(server, ["new@example.org", B, C, D])
    assert (found.by_paper["paperA"], found.warnings) == (["new@example.org"], [])


def test_a_person_in_the_committee_twice_is_an_error(server):
    fill(server)
    with pytest.raises(InputError) as raised:
        authors(server, [*REVIEWERS, "~Reviewer_A2"])
    assert (raised.value.code, raised.value.fields) == (
        "listed_twice",
        {"reviewers": ["~Reviewer_A2"]},
    )


def test_a_person_who_is_a_paper_is_her_own_author(server):
    fill(server)
    people = ["~Reviewer_A2", "~Author_X1"]
    server.groups["Chairs"] = {"id": "Chairs", "members": people}
    api = Api(openreview.api.OpenReviewClient(baseurl=server.url, token=TOKEN), VENUE)
    found = matched_authors(api, "Chairs", people, REVIEWERS)
    assert found.by_paper == {"~Reviewer_A2": [A], "~Author_X1": []}


def test_a_server_that_ignores_paging_is_an_error(server):
    fill(server)
    server.before = lambda request: {"notes": [server.notes["paperA"]]}
    with pytest.raises(OpenReviewError) as raised:
        authors(server)
    assert raised.value.code == "repeated_page"
