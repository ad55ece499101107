import json

import pytest

from cobra_matcher import transport
from tests.openreview.fake_venue import (
    AGGREGATE,
    FORM,
    PROPOSED,
    SCORES,
    STABLE,
    A,
    C,
    fill,
)
from tests.openreview.matching_setup import set_up_matching

ALTERNATES = {"paperA": C, "paperD": A}
WHOLE = sorted(STABLE.items()), sorted([*STABLE.items(), *ALTERNATES.items()])


def write(path, pairs):
    """Write (paper, reviewer) pairs as the matcher does."""
    panels = {}
    for paper, user in pairs:
        score = SCORES.get(paper, {}).get(user, 0.5)
        panels.setdefault(paper, []).append({"aggregate_score": score, "user": user})
    path.write_text(json.dumps(panels))


def posted(server, title="ours"):
    """The pairs of the proposed assignments and of the scores, with any repeats."""
    labelled = [edge for edge in server.edges if edge.get("label") == title]
    return tuple(
        sorted((edge["head"], edge["tail"]) for edge in labelled if edge["invitation"] == kind)
        for kind in (PROPOSED, AGGREGATE)
    )


def notes(server, title="ours"):
    contents = [note["content"] for note in server.notes.values() if note["invitation"] == FORM]
    plain = [{name: field["value"] for name, field in content.items()} for content in contents]
    return [content for content in plain if content["title"] == title]


def statuses(server):
    return [note["status"] for note in notes(server)]


def is_write(request):
    return request.method != "GET" and request.path not in ("/profiles/search", "/impersonate")


def writes(server):
    return [request for request in server.requests if is_write(request)]


def prepare(server):
    server.reset()
    fill(server)
    set_up_matching(server)


@pytest.fixture
def push(server, online, tmp_path, monkeypatch):
    """Push the stable assignment, or these pairs, to a venue that is set up for matching."""
    prepare(server)
    monkeypatch.setattr(transport, "PAUSES", (0.001,))
    write(tmp_path / "alternates.json", ALTERNATES.items())

    def run(*flags, pairs=None, title="ours"):
        write(tmp_path / "assignments.json", STABLE.items() if pairs is None else pairs)
        return online("push", "--assignment", "assignments.json", "--title", title, *flags)

    return run
