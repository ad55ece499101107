"""Logins, addresses, and servers that misbehave."""

import re
import threading
from datetime import datetime, timedelta, timezone
from types import SimpleNamespace

import pytest

from cobra_matcher import transport
from tests.openreview.fake_server import PASSWORD, TOKEN, USERNAME, Dropped, Failure
from tests.openreview.fake_venue import VENUE, fill


def fail_first(server, *faults):
    left = list(faults)

    def before(request):
        if left:
            raise left.pop(0)

    server.before = before


@pytest.fixture
def with_password(online, monkeypatch):
    monkeypatch.delenv("OPENREVIEW_TOKEN")
    monkeypatch.setenv("OPENREVIEW_USERNAME", USERNAME)
    monkeypatch.setenv("OPENREVIEW_PASSWORD", PASSWORD)
    return online


def test_username_and_password(server, with_password):
    fill(server)
    assert with_password("enable").status == 0
    assert [request.path for request in server.requests].count("/login") == 1


def test_a_wrong_password_is_not_shown(server, with_password, monkeypatch):
    monkeypatch.setenv("OPENREVIEW_PASSWORD", "mistyped phrase")
    result = with_password("enable")
    assert result.status == 3
    assert "Could not log in" in result.err
    assert "mistyped" not in result.err + result.out


def test_half_a_login(server, with_password, monkeypatch):
    monkeypatch.delenv("OPENREVIEW_PASSWORD")
    assert with_password("enable").status == 2
    assert not server.requests


def test_a_wrong_token_is_not_shown(server, online, monkeypatch):
    fill(server)
    monkeypatch.setenv("OPENREVIEW_TOKEN", "Bearer stale-token")
    result = online("enable")
    assert result.status == 3
    assert "403" in result.err
    assert "stale-token" not in result.err + result.out


def test_no_login_names_the_variables(server, online, monkeypatch):
    fill(server)
    monkeypatch.delenv("OPENREVIEW_TOKEN")
    result = online("enable")
    assert result.status == 3
    assert "Set OPENREVIEW_TOKEN" in result.err


@pytest.mark.parametrize("reply", [None, {"groups": []}], ids=["404", "empty"])
def test_an_unknown_venue(server, online, reply):
    server.before = lambda request: reply
    result = online("pull", venue="Example.org/Nothing")
    assert result.status == 3
    assert "Example.org/Nothing" in result.err
    assert "Check the id" in result.err


def test_a_web_page_in_place_of_the_api(server, online):
    server.before = lambda request: b"<html></html>"
    result = online("enable")
    assert result.status == 3
    assert result.error.code == "not_the_api"


@pytest.mark.parametrize("form", ["{host}", "ftp://{host}", "http://me:hidden@{host}", ""])
def test_a_bad_address_is_refused_before_any_request(server, offline, monkeypatch, form):
    monkeypatch.setenv("OPENREVIEW_TOKEN", TOKEN)
    monkeypatch.setenv("OPENREVIEW_API_BASEURL_V2", server.url)
    url = form.format(host=server.url.removeprefix("http://"))
    result = offline("enable", VENUE, "--baseurl", url)
    assert result.status == 2
    assert "hidden" not in result.err
    assert not server.requests


@pytest.mark.parametrize("told_by", ["header", "body"])
def test_an_hourly_rate_limit_is_waited_out(server, online, monkeypatch, told_by):
    waits, end = [], datetime.now(timezone.utc) + timedelta(seconds=3613)
    monkeypatch.setattr(transport, "time", SimpleNamespace(sleep=waits.append, monotonic=float))
    fill(server)
    headers = {"Retry-After": "3613"} if told_by == "header" else {}
    details = {"resetTime": f"{end:%Y-%m-%dT%H:%M:%S}.212Z"}
    fail_first(server, Failure(429, headers=headers, details=details))
    result = online("enable")
    assert (result.status, waits) == (0, [pytest.approx(3613, abs=60)])
    said = datetime.strptime(
        re.sub(r".*until (\S+) .* on (\S+)\.\n", r"\2 \1", result.err), "%Y-%m-%d %X"
    )
    assert abs(said.astimezone() - end) < timedelta(seconds=60)


def test_a_rate_limit_of_a_day_is_reported(server, online):
    fail_first(server, Failure(429, "Too many requests", {"Retry-After": "86400"}))
    result = online("enable")
    assert result.status == 3
    assert result.error.code == "rate_limited"
    assert "Try again later: the rate limit ends at" in result.err


@pytest.mark.parametrize("fault", [Dropped(), Dropped(midway=True), Failure(502)])
def test_a_fault_is_retried_but_not_for_ever(server, online, fault):
    fill(server)
    fail_first(server, fault, fault)
    assert online("enable").status == 0
    fail_first(server, *[fault] * 100)
    server.requests.clear()
    assert online("enable").status == 3
    assert len(server.requests) == len(transport.PAUSES) + 1


@pytest.mark.parametrize("command", ["enable", "pull"])
def test_a_stopped_server(server, online, command, tmp_path):
    server.stop()
    result = online(command)
    assert result.status == 3
    assert f"{server.url} could not be reached" in result.err
    assert not list(tmp_path.iterdir())


def test_a_server_that_never_answers(server, online, monkeypatch):
    def hang(request):
        over.wait()
        raise Dropped

    over = threading.Event()
    server.before = hang
    monkeypatch.setattr(transport, "FIRST_READ_SECONDS", 0.05)
    result = online("enable")
    over.set()
    assert result.status == 3
    assert "did not answer in time" in result.err
