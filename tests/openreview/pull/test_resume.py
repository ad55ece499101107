"""A pull that is cut off, and the folder that it fills."""

import stat
from types import SimpleNamespace

import pytest

from cobra_matcher.openreview.pull import command as folder_module
from tests.openreview.conftest import rows
from tests.openreview.fake_server import Dropped
from tests.openreview.fake_venue import (
    AFFINITY,
    CONFLICT,
    B,
    configure,
    deploy,
    fill,
    link,
    submit,
)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def offsets(server, invitation):
    queries = [request.query for request in server.requests if request.path == "/edges"]
    return [int(query["offset"]) for query in queries if query["invitation"] == invitation]


def is_private(folder):
    return not any(stat.S_IMODE(p.stat().st_mode) & 0o077 for p in [folder, *folder.rglob("*")])


@pytest.fixture
def partial(server, online, tmp_path):
    """A folder whose pull lost the connection at the third page of scores."""

    def drop(request):
        if (request.query.get("invitation"), request.query.get("offset")) == (AFFINITY, "2"):
            raise Dropped

    fill(server)
    deploy(server)
    server.page_size, server.before = 1, drop
    assert online("pull", "--output", tmp_path / "partial").status == 3
    server.before = lambda request: None
    server.requests.clear()
    return tmp_path / "partial"


def test_a_partial_folder_is_private_and_refused(partial, offline):
    assert is_private(partial)
    result = offline("audit", "--venue", partial)
    assert result.status == 2
    assert "pull" in result.err


def test_a_second_run_asks_only_for_what_is_missing(server, online, partial, tmp_path):
    assert online("pull", "--output", partial).status == 0
    assert offsets(server, AFFINITY) == [2, 3, 4]
    assert online("pull", "--output", tmp_path / "whole").status == 0
    assert contents(partial) == contents(tmp_path / "whole")
    assert is_private(partial)


def test_pages_that_were_cut_off_are_fetched_again(online, partial):
    pages = list(partial.glob(".*/*"))
    assert pages
    for page in pages:
        page.write_bytes(page.read_bytes()[:-1])
    assert online("pull", "--output", partial).status == 0
    assert len(rows(partial / "scores.csv")) == 16


def test_edges_added_in_between_are_not_missed(server, online, partial):
    link(server, CONFLICT, "paperA", B, -1)
    assert online("pull", "--output", partial).status == 0
    assert ("paperA", B, "-1") in rows(partial / "constraints.csv")


def test_ctrl_c_at_the_very_end_leaves_the_mark(server, online, offline, partial, monkeypatch):
    def interrupt(path):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(folder_module, "shutil", SimpleNamespace(rmtree=interrupt))
        assert online("pull", "--output", partial).status == 130
    assert (partial / "assignment.csv").exists()
    assert offline("match", "--venue", partial).status == 2
    configure(server, "not run")
    assert online("pull", "--output", partial, "--title", "not run").status == 0
    assert not (partial / "assignment.csv").exists()


def test_groups_that_move_between_pages_are_not_missed(server, online, tmp_path):
    def shuffle(request):
        if "offset" in request.query:
            server.edges.reverse()

    fill(server)
    deploy(server)
    server.page_size, server.before = 2, shuffle
    assert online("pull").status == 0
    assert len(rows(tmp_path / "scores.csv")) == 16
    assert len(rows(tmp_path / "constraints.csv")) == 4


def test_another_venues_files_are_never_replaced(server, online, tmp_path):
    fill(server)
    deploy(server)
    (tmp_path / "constraints.csv.gz").write_text("mine")
    result = online("pull")
    assert result.status == 2
    assert (result.error.code, result.error.fields) == (
        "users_files",
        {"names": ["constraints.csv.gz"]},
    )
    assert contents(tmp_path) == {"constraints.csv.gz": b"mine"}


def test_hidden_authors_leave_no_folder(server, online, tmp_path):
    fill(server)
    deploy(server)
    submit(server, "paperB", [])
    result = online("pull", "--output", tmp_path / "venue")
    assert result.status == 3
    assert result.error.code == "hidden_authors"
    assert not contents(tmp_path)
