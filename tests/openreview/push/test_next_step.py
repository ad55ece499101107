"""A match on a pulled venue names the push that takes it back, and that push runs as printed."""

import shlex
from pathlib import Path

from tests.openreview import fake_venue as made
from tests.openreview.conftest import rows
from tests.openreview.push.conftest import posted
from tests.report.rendering import text


def follow(offline, server, matched):
    """Run the suggested push, and return the pairs that it proposed."""
    _, *words = shlex.split(matched.out.splitlines()[-1])
    assert words[0] == "push"
    assert words[words.index("--baseurl") + 1] == server.url
    pushed = offline(*words)
    assert pushed.status == 0, pushed.err
    return posted(server, words[words.index("--title") + 1])[0]


def test_a_first_match_is_pushed_whole(server, online, offline, push):
    made.configure(server, "draft")
    online("pull", "--title", "draft", "--output", "venue")
    matched = offline("match", "--venue", "venue", "--output", "result")
    assert follow(offline, server, matched) == [r[:2] for r in rows(Path("result/assignments.csv"))]
    assert f"push {made.VENUE}" in text(Path("result/report.html").read_text("utf-8"))
    offline("match", "--venue", "venue", "--output", "shared", "--anonymize")
    assert made.VENUE not in Path("shared/report.html").read_text("utf-8")


def test_after_deployment_only_the_added_pairs_are_pushed(server, online, offline, push):
    made.deploy(server)
    online("pull", "--output", "venue")
    keep = "match", "--venue", "venue", "--keep", "venue/assignment.csv", "--output", "result"
    assert "no pair to push" in offline(*keep).out
    matched = offline(*keep, "--max_changes", "20")
    added = [row[:2] for row in rows(Path("result/changes.csv")) if row[2] == "added"]
    assert added
    assert follow(offline, server, matched) == added


def test_an_anonymized_pull_does_not_say_where_it_came_from(server, online, offline, push):
    made.deploy(server)
    online("pull", "--anonymize", "--output", "venue")
    assert made.VENUE not in Path("venue/venue.json").read_text()
    assert "push" not in offline("match", "--venue", "venue").out.splitlines()[-1]
