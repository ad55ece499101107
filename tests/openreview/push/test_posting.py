"""A push that meets a fault at any request ends with each edge there once."""

from itertools import count

import pytest

from cobra_matcher.openreview.push import posting
from cobra_matcher.transport import PatientAdapter
from tests.openreview import fake_venue as made
from tests.openreview.fake_server import Dropped, Failure
from tests.openreview.push.conftest import (
    WHOLE,
    is_write,
    posted,
    prepare,
    statuses,
    writes,
)


@pytest.fixture
def requests(server, push, monkeypatch):
    """The requests of an undisturbed push, which takes two for each kind of edge."""
    monkeypatch.setattr(posting, "EDGES_PER_POST", 3)
    assert push().status == 0
    made_requests = server.requests
    prepare(server)
    return made_requests


def failing(position, fault):
    numbers = count()

    def hook(request):
        if next(numbers) == position:
            raise fault

    return hook


def is_done(server):
    return (posted(server), statuses(server)) == (WHOLE, ["Complete"])


def test_a_long_rate_limit_at_every_request(server, push, requests):
    for position in range(len(requests)):
        prepare(server)
        server.before = failing(position, Failure(429, headers={"Retry-After": "86400"}))
        assert push().status == 3
        assert statuses(server) != ["Complete"] or is_done(server)
        if writes(server):  # or else the next push is a fresh one
            assert push().status == 0
            assert is_done(server)


def test_killed_just_after_every_write(server, push, requests, monkeypatch):
    def kill_after(position):
        numbers = count()

        def send(adapter, *args, **kwargs):
            response = stock_send(adapter, *args, **kwargs)
            if next(numbers) == position:
                raise KeyboardInterrupt
            return response

        return send

    stock_send = PatientAdapter.send
    for position in (i for i, request in enumerate(requests) if is_write(request)):
        prepare(server)
        monkeypatch.setattr(PatientAdapter, "send", kill_after(position))
        assert push().status == 130
        assert push().status == 0
        assert is_done(server)


@pytest.mark.parametrize("moment", ["before", "after"])
@pytest.mark.parametrize(
    "fault", [Dropped(), Dropped(midway=True), Failure(504)], ids=["dropped", "cut", "504"]
)
def test_every_write_fails_once(server, push, requests, fault, moment):
    failed = []

    def hook(request):
        if is_write(request) and request.body not in failed:
            failed.append(request.body)
            raise fault

    setattr(server, moment, hook)
    assert push().status == 0
    assert is_done(server)
    assert len(failed) == sum(map(is_write, requests))
    assert all(request.method == "POST" for request in writes(server))


def test_a_short_rate_limit_at_every_request(server, push, requests):
    def hook(request):
        if len(server.requests) % 2:
            raise Failure(429, headers={"Retry-After": "0"})

    server.before = hook
    assert push().status == 0
    assert is_done(server)


def test_half_of_a_batch_arrives(server, push, requests):
    def hook(request):
        if request.path == "/edges/bulk" and len(request.body) > 1:
            server.edges.append(request.body[1])
            raise Failure(500)

    server.before = hook
    assert push().status == 0
    assert is_done(server)


def test_a_batch_that_seemed_lost_arrives_late(server, push, requests):
    late = []

    def hook(request):
        if request.path == "/edges/bulk" and not late:
            late.append(request.body)
            raise Dropped
        if request.path == "/edges/bulk" and len(late) == 1:
            late.append(server.edges.extend(late[0]))

    made.link(server, made.PROPOSED, "paperA", made.B, label="theirs")
    server.before = hook
    assert push().status == 0
    assert is_done(server)
    assert posted(server, "theirs")[0] == [("paperA", made.B)]


def test_edges_that_vanish_keep_it_unfinished(server, push, online):
    def lose(request):
        if request.path == "/edges/bulk" and request.body[0]["invitation"] == made.PROPOSED:
            server.edges.pop()

    server.after = lose
    result = push()
    assert (result.status, statuses(server)) == (3, ["Running"])
    assert "shows 3" in result.err
    assert "still Running" in online("pull", "--title", "ours", "--output", "venue").err
    server.after = lambda request: None
    assert push().status == 0
    assert is_done(server)


def test_a_server_that_takes_no_edges_is_given_up_on(server, push):
    def hook(request):
        if request.path == "/edges/bulk":
            raise Failure(503)

    server.before = hook
    result = push()
    assert (result.status, statuses(server)) == (3, ["Running"])
    assert result.error.code == "push_unfinished"
    assert "same command to resume" in result.err


def test_75000_edges_with_a_lost_reply(server, push, tmp_path):
    def lose(request):
        if request.path == "/edges/bulk" and len(writes(server)) == 2:
            raise Dropped

    members = server.groups[made.COMMITTEE]["members"] = [f"~Member_{i}1" for i in range(1000)]
    papers = [f"paper{i}" for i in range(5000)]
    for paper in papers:
        made.submit(server, paper, ["~Author_X1"])
    pairs = [(paper, members[(i + j) % 1000]) for i, paper in enumerate(papers) for j in range(15)]
    (tmp_path / "alternates.json").unlink()
    del server.invitations[made.AGGREGATE]  # the scores would be as many again
    server.after = lose
    result = push(pairs=pairs)
    assert (result.status, statuses(server)) == (0, ["Complete"])
    assert posted(server) == (sorted(pairs), [])
    assert "70,000 of 75,000" in result.err
    assert len(server.requests) < 100  # a rate limit can be as low as that


@pytest.mark.parametrize(("status", "blames_login"), [(400, False), (403, True)])
def test_a_refused_edge(server, push, status, blames_login):
    def hook(request):
        if request.path == "/edges/bulk":
            raise Failure(status, "The head is wrong")

    server.before = hook
    result = push()
    assert "The head is wrong" in result.err
    assert ("fresh login" in result.err) == blames_login
