"""What a push leaves on OpenReview."""

import json
from copy import deepcopy

import pytest

from tests.openreview import fake_venue as made
from tests.openreview.conftest import rows
from tests.openreview.fake_venue import COMMITTEE, STABLE, VENUE, A, B, C, D, link
from tests.openreview.matching_setup import set_up_matching
from tests.openreview.push.conftest import WHOLE, notes, posted, statuses, writes


def test_pull_match_push_and_pull_again(server, online, offline, push, tmp_path):
    made.configure(server, "draft")
    assert online("pull", "--title", "draft", "--output", "venue").err == ""
    assert offline("match", "--venue", "venue", "--output", "result").status == 0
    result = online("push", "--assignment", "result/assignments.json", "--title", "ours")
    assert (result.status, result.err) == (0, "")
    assigned, scored = posted(server)
    assert made.is_valid(dict(assigned))
    assert not made.is_blocked(dict(assigned))
    alternates = json.loads((tmp_path / "result" / "alternates.json").read_text())
    spare = [(paper, entry["user"]) for paper, entries in alternates.items() for entry in entries]
    assert spare
    assert scored == sorted(assigned + spare)
    assert online("pull", "--title", "ours", "--output", "again").status == 0
    assert rows(tmp_path / "again" / "assignment.csv") == assigned
    for name in ("venue.json", "scores.csv", "constraints.csv"):
        assert (tmp_path / "again" / name).read_text() == (tmp_path / "venue" / name).read_text()


def test_edges_are_as_their_invitation_prescribes(server, push):
    assert push().status == 0
    assert (posted(server), statuses(server)) == (WHOLE, ["Complete"])
    for edge in (edge for edge in server.edges if edge.get("label") == "ours"):
        paper = f"{VENUE}/Submission{server.notes[edge['head']]['number']}"
        assert edge["readers"] == [VENUE, f"{paper}/Area_Chairs", edge["tail"]]
        assert edge["nonreaders"] == [f"{paper}/Authors"]
        assert edge["writers"] == [VENUE, f"{paper}/Area_Chairs"]
        assert edge["signatures"] == [f"{VENUE}/Program_Chairs"]
        assert edge["weight"] == made.SCORES[edge["head"]][edge["tail"]]


def test_other_configurations_are_left_alone(server, push):
    made.deploy(server, max_papers="5", randomized_probability_limits="0.9")
    link(server, made.PROPOSED, "paperA", C, label="final")
    edges, others = deepcopy((server.edges, server.notes))
    assert push().status == 0
    assert server.edges[: len(edges)] == edges
    assert {edge["label"] for edge in server.edges[len(edges) :]} == {"ours"}
    assert {key: server.notes[key] for key in others} == others
    (note,) = notes(server)
    assert (note["max_papers"], note["randomized_probability_limits"]) == ("5", "0.9")


@pytest.mark.parametrize(("flags", "maximum"), [([], "2"), (["--max_papers_default", 4], "4")])
def test_the_stated_load_covers_the_assignment(server, push, flags, maximum):
    made.configure(server, "draft", max_papers="1")
    pairs = [*STABLE.items(), ("paperA", D), ("paperB", C), ("paperC", A)]
    assert push("--max_papers_default", 1, pairs=pairs).status == 2
    assert push(*flags, pairs=pairs).status == 0
    assert (notes(server)[0]["user_demand"], notes(server)[0]["max_papers"]) == ("2", maximum)


def test_rules_are_copied_once_the_form_has_their_fields(server, online, push):
    made.configure(server, "draft", cobra_no_mutual="Yes")
    made.configure(server, "newer")
    assert "no longer has cobra_no_mutual" in push("--like", "draft", "--dry_run").err
    online("enable")
    assert push("--like", "draft").err == ""
    assert notes(server)[0]["cobra_no_mutual"] == "Yes"


def test_tails_are_profile_ids(server, push):
    server.groups[COMMITTEE]["members"] = ["~Reviewer_A2", "reviewer.b@example.org", C, D]
    other_ids = {"paperA": "Reviewer.B@example.org", "paperB": "~Reviewer_A2"}
    assert push(pairs=(STABLE | other_ids).items()).status == 0
    assert posted(server) == WHOLE


def test_a_table_with_no_scores(server, push, online, tmp_path):
    (tmp_path / "alternates.json").unlink()
    lines = ["Reviewer;Paper", *(f"{reviewer};{paper}" for paper, reviewer in STABLE.items())]
    (tmp_path / "mine.csv").write_text("\r\n".join(lines), encoding="utf-16")
    result = online("push", "--assignment", "mine.csv", "--title", "ours")
    assert "no score for 4 pairs" in result.err
    assert posted(server) == (WHOLE[0], [])
    assert {edge["weight"] for edge in server.edges if edge.get("label") == "ours"} == {1}


def test_a_score_below_the_least_weight(server, push, online, tmp_path):
    (tmp_path / "mine.csv").write_text(f"paperA,{B},-3\npaperB,{A},0\n")
    assert "below -1" in online("push", "--assignment", "mine.csv", "--title", "ours").err
    assert [e["weight"] for e in server.edges if e["invitation"] == made.PROPOSED] == [-1, 0]


def test_a_venue_with_no_invitation_for_scores(server, push):
    del server.invitations[made.AGGREGATE]
    assert "alternates are left out" in push().err
    assert (posted(server), statuses(server)) == ((WHOLE[0], []), ["Complete"])


def test_a_dry_run_writes_nothing(server, push):
    assert "Would post 4 proposed pairs and 2 alternates" in push("--dry_run").out
    assert not writes(server)


def test_the_same_push_again_writes_nothing_even_after_edits(server, push):
    push()
    server.requests.clear()
    assert "Nothing to do" in push().out
    server.edges.remove(next(e for e in server.edges if e["invitation"] == made.PROPOSED))
    assert push().status == 2
    assert not writes(server)


def test_only_the_added_pairs(server, push, online, tmp_path):
    made.deploy(server, {"paperA": B, "paperB": A, "paperC": B}, max_papers="2")
    link(server, made.CONFLICT, "paperA", B, -1, label="Current Assignment")
    assert "push with --only_added" in push("--dry_run").out
    result = push("--only_added")
    assert posted(server)[0] == [("paperC", D), ("paperD", C)]
    assert f"set_assignments('ours', '{COMMITTEE}', overwrite=False)" in result.out
    assert f"{B} on paperC" in result.out
    assert online("pull", "--title", "ours", "--output", "venue").status == 0
    assert rows(tmp_path / "venue" / "assignment.csv") == sorted([*WHOLE[0], ("paperC", B)])


def test_nothing_to_add(server, push):
    made.deploy(server, STABLE)
    assert "nothing was posted" in push("--only_added").out
    assert not writes(server)


def test_papers_that_are_people(server, push, tmp_path):
    chairs = f"{VENUE}/Area_Chairs"
    server.groups[chairs] = {"id": chairs, "members": ["~Reviewer_A2", "~Author_X1"]}
    set_up_matching(server, chairs)
    (tmp_path / "alternates.json").unlink()
    assert "own papers" in push(pairs=[(A, A)]).err
    assert push(pairs=[(A, B), ("~Author_X1", A)]).status == 0
    assert posted(server)[0] == [("~Author_X1", A), (A, B)]
    assert all(e["head"] in e["readers"] for e in server.edges if e.get("label") == "ours")


def test_a_deployed_outsider_may_stay(server, push):
    made.deploy(server, {"paperA": "~Author_X1"})
    pairs = [*STABLE.items(), ("paperA", "~Author_X1")]
    assert "outside the committee" in push(pairs=pairs).err
    result = push("--only_added", pairs=pairs)
    assert (result.status, posted(server)) == (0, WHOLE)
    assert "lacks" not in result.out


def test_each_edit_holds_the_whole_note(server, push):
    push()
    first, last = (w.body["note"]["content"] for w in writes(server) if w.path == "/notes/edits")
    assert last == first | {"status": {"value": "Complete"}}
