"""What a push refuses, before it writes anything."""

import pytest

from tests.openreview import fake_venue as made
from tests.openreview.fake_server import token_of
from tests.openreview.fake_venue import COMMITTEE, STABLE, VENUE, A, B, C, D, link
from tests.openreview.push.conftest import WHOLE, posted, statuses, writes


@pytest.mark.parametrize(
    ("pair", "words"),
    [
        (("paperZ", A), "Unknown papers (1): paperZ"),
        (("7", A), "given by number"),
        (("gone", B), "Withdrawn or desk-rejected papers (1): gone"),
        (("paperA", "~Author_X1"), f"outside the committee {COMMITTEE} (1): ~Author_X1"),
        (("Paper-1", "Reviewer-2"), "--anonymize"),
        (("paperA", f"{VENUE}/Submission1/Reviewer_x9Kq"), "Anonymous ids"),
        (("paperA", "new@example.org"), "no profile"),
        (("paperA", "~Reviewer_B2"), f"Assigned twice (1): {B} on paperA"),
        (("paperC", C), f"own papers (1): {C} on paperC"),
        (("paperB", D), f"Conflicts (1): {D} on paperB"),
        (("paperB", C), f"Conflicts (1): {C} on paperB"),
    ],
)
def test_a_pair_that_does_not_fit(server, push, pair, words):
    made.submit(server, "gone", [A], venueid=f"{VENUE}/Withdrawn_Submission")
    server.groups[COMMITTEE]["members"].append("new@example.org")
    server.edges = []  # authors are known without their conflicts
    link(server, made.CONFLICT, "paperB", "~Reviewer_D2", -1)
    link(server, made.CONFLICT, "paperB", C, -1, label="Current Assignment")  # but not deployed
    result = push(pairs=[*STABLE.items(), pair])
    assert result.status == 2
    assert words in result.err
    assert not writes(server)


def test_an_alternate_with_a_new_conflict_is_left_out(server, push):
    link(server, made.CONFLICT, "paperA", C, -1)
    assert "Left out 1 alternate" in push().err
    assert posted(server)[1] == [pair for pair in WHOLE[1] if pair != ("paperA", C)]


def test_gaps_are_warned_of(server, push):
    made.submit(server, "late", [A])
    link(server, made.LOADS, COMMITTEE, B, 0)
    link(server, made.CONFLICT, "paperB", C, 1)
    result = push()
    assert result.status == 0
    for words in ("no reviewer (1): late", f"custom load (1): {B}", f"missing (1): {C} on paperB"):
        assert words in result.err


@pytest.mark.parametrize("user", ["configuration", "edges", "other pairs", "other flags"])
def test_a_title_in_use(server, push, user):
    if user == "configuration":
        made.configure(server, "ours", status="Running")
    elif user == "edges":
        link(server, made.PROPOSED, "paperA", C, label="ours")
    else:
        push(pairs=made.BEST_TOTAL.items()) if user == "other pairs" else push("--only_added")
    server.requests.clear()
    result = push()
    assert (result.status, writes(server)) == (2, [])
    assert result.error.code == "title_in_use"


@pytest.mark.parametrize("title", ["", "round 1: final", "a,b", "two\nlines", "x" * 251])
def test_a_title_that_the_form_refuses(server, push, title):
    assert push(title=title).status == 2
    assert not server.requests


@pytest.mark.parametrize(
    "change",
    [
        {"readers": {"param": {"regex": ".*"}}},
        {"nonreaders": {"param": {"regex": ".*"}}},
        {"nonreaders": ["${{2/head}/content/track/value}/Authors"]},
        {"readers": ["everyone"], "nonreaders": []},
    ],
)
def test_readers_are_never_guessed(server, push, change):
    server.invitations[made.AGGREGATE]["edge"] |= change
    assert push().status == 3
    assert not writes(server)


def test_a_venue_with_no_matching_form(server, push):
    del server.invitations[made.FORM]
    assert push().error.code == "no_form"


def test_a_chair_who_wrote_a_paper(server, push, monkeypatch):
    server.chair_token, server.hidden_heads = token_of("~Reviewer_B2"), {"paperB"}
    monkeypatch.setenv("OPENREVIEW_TOKEN", server.chair_token)
    result = push()
    assert (result.status, writes(server)) == (3, [])
    assert (result.error.code, result.error.fields) == ("own_papers", {"papers": ["paperB"]})
    assert push("--as_venue").status == 0
    assert (posted(server), statuses(server)) == (WHOLE, ["Complete"])


def test_hidden_edges_of_an_unknown_login_are_not_doubled(server, push):
    server.hidden_heads = {"paperB"}
    for _ in range(2):
        assert "--as_venue" in push().err
        assert (posted(server), statuses(server)) == (WHOLE, ["Running"])
