"""Edges that are hidden from the login, or that the server's pages leave out."""

import pytest

from tests.openreview import fake_venue as made
from tests.openreview.conftest import rows
from tests.openreview.fake_server import token_of
from tests.openreview.fake_venue import AFFINITY, BID, A, B, deploy, fill, link
from tests.openreview.pull.conftest import scores, settings

ALL_SCORES = {(paper, r): x for paper, row in made.SCORES.items() for r, x in row.items()}


@pytest.fixture(autouse=True)
def with_bids(server):
    fill(server)
    bids = {"weight": 1, "translate_map": {"Neutral": 0}}
    deploy(server, scores_specification={AFFINITY: {"weight": 1}, BID: bids})
    for paper in ("paperA", "paperB", "paperC"):
        link(server, BID, paper, B, label="Neutral")


def test_a_paper_with_no_bids_is_ordinary(online, folder):
    assert online("pull", "--output", folder).err == ""
    assert "caveats" not in settings(folder)


def test_one_missing_score_type_limits_the_verdict(server, online, offline, folder):
    server.edges = [e for e in server.edges if (e["invitation"], e["head"]) != (AFFINITY, "paperA")]
    assert f"no edge of {AFFINITY} for 1 paper: paperA" in online("pull", "--output", folder).err
    (caveat,) = settings(folder)["caveats"]
    assert "paperA" not in caveat
    result = offline("audit", "--venue", folder)
    assert caveat in result.out + result.err


def test_a_chair_who_wrote_a_paper(server, online, folder, monkeypatch):
    server.chair_token, server.hidden_heads = token_of(A), {"paperA"}
    monkeypatch.setenv("OPENREVIEW_TOKEN", server.chair_token)
    result = online("pull", "--output", folder)
    assert result.status == 3
    assert (result.error.code, result.error.fields) == ("own_papers", {"papers": ["paperA"]})
    assert online("pull", "--output", folder, "--as_venue").err == ""
    assert scores(folder) == ALL_SCORES


def test_edges_that_are_counted_but_not_sent(server, online, folder):
    server.hidden_heads, server.counts_hidden = {"paperA"}, True
    result = online("pull", "--output", folder)
    assert result.status == 3
    assert result.error.code == "edges_withheld"
    assert (result.error.fields["head"], result.error.fields["sent"]) == ("paperA", 0)


@pytest.mark.parametrize("page_size", [1, 3, 5, 15])
@pytest.mark.parametrize("interleaved", [False, True])
def test_a_limit_that_counts_edges_loses_none(server, online, folder, page_size, interleaved):
    if interleaved:
        server.edges.sort(key=lambda edge: edge["tail"])
    server.limits_count, server.page_size = "edges", page_size
    assert online("pull", "--output", folder).status == 0
    assert scores(folder) == ALL_SCORES
    assert len(rows(folder / "constraints.csv")) == len(rows(folder / "assignment.csv")) == 4
