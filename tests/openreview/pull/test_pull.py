"""What a pulled folder holds."""

import json

import pytest

from cobra_matcher import read_venue
from tests.openreview import fake_venue as made
from tests.openreview.conftest import rows
from tests.openreview.fake_server import TOKEN, Failure
from tests.openreview.fake_venue import (
    AFFINITY,
    BID,
    COMMITTEE,
    VENUE,
    A,
    B,
    C,
    D,
    deploy,
    fill,
    link,
)
from tests.openreview.pull.conftest import audit, scores, settings


@pytest.mark.parametrize("schema", ["classic", "unified", "blind"])
def test_a_pulled_venue_is_audited_offline(server, online, offline, folder, schema):
    fill(server, schema)
    deploy(server)
    server.page_size = 3
    result = online("pull", "--output", folder)
    assert (result.status, result.err) == (0, "")
    assert {r.path for r in server.requests if r.method == "POST"} == {"/profiles/search"}
    server.stop()
    assert scores(folder) == {(p, r): x for p, row in made.SCORES.items() for r, x in row.items()}
    assert rows(folder / "authors.csv") == [(paper, a) for paper, (a,) in made.AUTHORS.items()]
    found = audit(offline, folder)
    assert (found["verdict"], found["authorship"]) == ("blocked", "given")
    assert (sorted(found["coalition"]["members"]), found["breaches"]) == ([A, B], [])


def test_conflicts_reach_the_authors_who_do_not_review(server, online, folder, tmp_path):
    fill(server)
    deploy(server)
    for profile in server.profiles[1], server.profiles[-1]:
        profile["content"]["history"] = [{"institution": {"domain": "north.example"}}]
    server.profiles[-1]["content"]["names"][0]["fullname"] = "Dee Fox"
    assert online("pull", "--output", folder).status == 0
    assert read_venue(folder).to_check == ()
    (tmp_path / "late.csv").write_text(f"Dee Fox,{B}\n")
    for options in ({"conflict_on": ["institution"]}, {"conflicts": tmp_path / "late.csv"}):
        venue = read_venue(folder, **options)
        assert {f"paperA–{B}", f"paperD–{B}"} <= {*venue.pair_names(venue.conflicts)}
    assert online("pull", "--output", tmp_path / "blind", "--anonymize").status == 0
    assert not (tmp_path / "blind" / "other_authors.csv").exists()


def test_an_anonymized_pull_says_whom_conflict_on_misses(server, online, folder):
    fill(server)
    made.configure(server, "ruled", cobra_distinct="institution")
    for at, profile in enumerate(server.profiles):
        profile["content"]["history"] = [{"institution": {"domain": f"place{at}.example"}}]
    assert online("pull", "--output", folder, "--title", "ruled", "--anonymize").status == 0
    assert read_venue(folder).to_check == ()
    [entry] = read_venue(folder, conflict_on=["institution"]).to_check
    assert (entry.code, entry.fields["authors"]) == ("unread", ["Unnamed"])


def test_match_and_compare_need_no_other_flag(server, online, offline, folder, tmp_path):
    fill(server)
    deploy(server)
    online("pull", "--output", folder)
    server.stop()
    assert offline("compare", "--venue", folder, "--solvers", "TPMS").status == 0
    assert offline("match", "--venue", folder).status == 0
    panels = json.loads((tmp_path / "assignments.json").read_text())
    assignment = {paper: entry["user"] for paper, (entry,) in panels.items()}
    assert made.is_valid(assignment)
    assert not made.is_blocked(assignment)


def test_a_proposal_is_chosen_by_title(server, online, offline, folder):
    fill(server)
    for title, assignment in (("fair", made.STABLE), ("greedy", made.BEST_TOTAL)):
        made.configure(server, title, status="Complete")
        for paper, reviewer in assignment.items():
            link(server, made.PROPOSED, paper, reviewer, label=title)
    for flags in ([], ["--title", "other"]):
        result = online("pull", "--output", folder, *flags)
        assert result.status == 2
        assert "'greedy' (Complete), 'fair' (Complete)" in result.err
    assert online("pull", "--output", folder, "--title", "fair").status == 0
    assert dict(rows(folder / "assignment.csv")) == made.STABLE
    assert audit(offline, folder)["verdict"] == "stable"


@pytest.mark.parametrize(
    ("normalize", "expected"),
    [(False, [2 * 0.6 + 1, 2 * 0.5, 2 * 0.05 + 0.25]), (True, [2.2 / 3, 0.5, 0.35 / 3])],
)
def test_weights_defaults_and_labels(server, online, folder, normalize, expected):
    fill(server)
    bids = {"weight": 1, "default": 0.25, "translate_map": {"High": 1, "Neutral": 0}}
    types = {AFFINITY: {"weight": 2, "normalize": normalize}, BID: bids | {"normalize": normalize}}
    deploy(server, scores_specification=types)
    link(server, BID, "paperA", "~Reviewer_B2", label="High")
    link(server, BID, "paperA", C, label="Neutral")
    link(server, BID, "paperA", "~Author_X1", label="High")
    assert online("pull", "--output", folder).status == 0
    found = scores(folder)
    assert [found["paperA", reviewer] for reviewer in (B, C, D)] == pytest.approx(expected)
    assert len(found) == 16


def test_an_unknown_label_is_named(server, online, folder):
    fill(server)
    deploy(server, scores_specification={BID: {"weight": 1, "translate_map": {"High": 1}}})
    link(server, BID, "paperA", B, label="Eager")
    result = online("pull", "--output", folder)
    assert result.status == 2
    assert (result.error.code, result.error.fields) == ("unknown_label", {"label": "Eager"})


def test_loads_demands_and_constraints(server, online, folder):
    fill(server)
    deploy(server, max_papers="3", min_papers="1", allow_zero_score_assignments="No")
    for reviewer, load in ((A, 2), ("reviewer.b@example.org", 9), (C, -1)):
        link(server, made.LOADS, COMMITTEE, reviewer, load)
    link(server, made.DEMANDS, "paperB", COMMITTEE, 2)
    for reviewer, weight in (("~Reviewer_B2", -1), (B, 1), (C, 1), (D, 0)):
        link(server, made.CONFLICT, "paperA", reviewer, weight)
    assert online("pull", "--output", folder).status == 0
    assert rows(folder / "max_papers.csv") == [(A, "2"), (B, "9"), (C, "0")]
    assert rows(folder / "demands.csv") == [("paperB", "2")]
    constraints = {r: value for p, r, value in rows(folder / "constraints.csv") if p == "paperA"}
    assert constraints == {A: "-1", B: "-1", C: "1"}
    assert settings(folder) == {
        "format": 1,
        "num_reviewers": 1,
        "min_papers_default": 1,
        "max_papers_default": 3,
        "num_alternates": 2,
        "allow_zero_score_assignments": False,
        "platform": {
            "name": "OpenReview",
            "venue_id": made.VENUE,
            "baseurl": server.url,
            "deployed": True,
        },
    }


def test_decided_papers_stay_and_withdrawn_ones_go(server, online, folder):
    fill(server)
    only_main = f"{VENUE}/-/Submission&content.venueid={VENUE}/Submission&content.track=Main"
    deploy(server, paper_invitation=only_main)
    server.groups[VENUE]["content"] = made.wrapped({"withdrawn_venue_id": f"{VENUE}/Gone"})
    states = ("", "/Rejected_Submission", "/Gone", "/Desk_Rejected_Submission")
    for (paper, names), state in zip(made.NAMED.items(), states, strict=True):
        made.submit(server, paper, names, venueid=VENUE + state, track="Main")
    made.submit(server, "paperE", [A], track="Other")
    assert online("pull", "--output", folder).status == 0
    for name in ("papers", "scores", "constraints", "authors", "assignment"):
        assert {row[0] for row in rows(folder / f"{name}.csv")} == {"paperA", "paperB"}


def test_archived_edges(server, online, offline, folder):
    fill(server)
    deploy(server)
    link(server, made.DEPLOYED, "paperA", B)
    server.edges[-1]["ddate"] = 1
    server.archive, server.edges = server.edges, []
    result = online("pull", "--output", folder)
    assert (result.status, result.err, result.out[:6]) == (0, "", "Pulled")
    assert rows(folder / "assignment.csv") == list(made.BEST_TOTAL.items())
    assert audit(offline, folder)["verdict"] == "blocked"


def test_a_venue_with_no_edges_says_so_and_can_be_matched(server, online, offline, folder):
    def refuse_archive(request):
        if request.path == "/edges/archive":
            raise Failure(403)

    fill(server)
    deploy(server)
    server.edges, server.before = [], refuse_archive
    result = online("pull", "--output", folder)
    assert result.status == 0
    for words in ("no conflicts", "no assignment.csv", "no score for 4 papers", "answered 403"):
        assert words in result.err
    assert offline("match", "--venue", folder).status == 0


def test_another_committee_whose_members_wrote_nothing(server, online, offline, folder):
    fill(server)
    chairs, members = f"{VENUE}/Area_Chairs", ["a@example.org", "b@example.org"]
    server.groups[chairs] = {"id": chairs, "members": members}
    note = made.configure(server, "chairs", status="Deployed", match_group=chairs, max_papers="4")
    server.notes[note]["invitation"] = f"{chairs}/-/Assignment_Configuration"
    link(server, made.CONFLICT, "paperA", members[1], -1)
    for paper in made.AUTHORS:
        link(server, f"{chairs}/-/Assignment", paper, members[0])
    assert online("pull", "--output", folder, "--committee", "Area_Chairs").status == 0
    assert rows(folder / "reviewers.csv") == [(member,) for member in members]
    found = audit(offline, folder)
    assert (found["verdict"], found["authorship"]) == ("stable", "given")


def test_anonymize(server, online, offline, folder, tmp_path):
    fill(server)
    deploy(server)
    link(server, made.DEPLOYED, "paperC", "~Author_X1")
    link(server, made.LOADS, COMMITTEE, A, 1)
    link(server, made.DEMANDS, "paperA", COMMITTEE, 1)
    for place in (folder, tmp_path / "again"):
        result = online("pull", "--output", place, "--anonymize")
        assert "1 reviewer outside" in result.err
    texts = {path.name: path.read_text() for path in folder.iterdir()}
    assert texts == {path.name: path.read_text() for path in (tmp_path / "again").iterdir()}
    for secret in ("~", "@", VENUE, TOKEN, *made.AUTHORS):
        assert secret not in "".join(texts.values())
    assert rows(folder / "authors.csv") == [row[:2] for row in rows(folder / "constraints.csv")]
    found = audit(offline, folder)
    assert (found["verdict"], found["alpha_lower"]) == ("blocked", pytest.approx(1.2))
    assert [breach["reviewer"] for breach in found["breaches"]] == ["Outsider-1"]


def test_titles_and_names_unless_anonymized(server, online, folder, tmp_path):
    fill(server)
    deploy(server)
    made.submit(server, "paperA", [A], title='=Trades, "cycles"\nand α')
    server.profiles[0]["content"]["names"][1] |= {"fullname": "Réviewer A", "preferred": True}
    assert online("pull", "--output", folder).status == 0
    venue = read_venue(folder)
    assert (venue.titles["paperA"], venue.names[A]) == ('=Trades, "cycles" and α', "Réviewer A")
    assert online("pull", "--output", tmp_path / "blind", "--anonymize").status == 0
    assert not read_venue(tmp_path / "blind").titles
    assert not read_venue(tmp_path / "blind").names


def test_text_is_kept_for_a_venue_with_no_scores(server, online, folder, tmp_path):
    fill(server)
    made.configure(server, "draft", scores_specification={})
    server.edges = [edge for edge in server.edges if edge["invitation"] != AFFINITY]
    text = {"abstract": "We trade\nin $\\alpha$.", "keywords": ["core", "trades"]}
    made.submit(server, "paperA", [A], primary_area="Games", human_subjects="No", **text)
    server.profiles[0]["content"]["expertise"] = [{"keywords": ["matching", "flows"]}]
    assert "cobra-matcher score" in online("pull", "--output", folder, "--title", "draft").err
    assert rows(folder / "papers.csv")[:3] == [
        ("paper", "title", "abstract", "topics"),
        ("paperA", "", "We trade in $\\alpha$.", "Games; core; trades"),
        ("paperB", "", "", ""),
    ]
    assert rows(folder / "reviewers.csv")[1] == (A, "", "matching; flows")
    assert (read_venue(folder).caveats, read_venue(folder).to_check) == ((), ())
    online("pull", "--output", tmp_path / "blind", "--title", "draft", "--anonymize")
    for name in ("papers.csv", "reviewers.csv"):
        assert {len(row) for row in rows(tmp_path / "blind" / name)} == {1}


def test_a_custom_load_above_the_default_is_no_overload(server, online, offline, folder):
    fill(server)
    deploy(server, made.STABLE | {"paperC": B})
    link(server, made.LOADS, COMMITTEE, B, 2)
    assert "above the default" in online("pull", "--output", folder).err
    assert audit(offline, folder)["breaches"] == []
    assert "caveats" not in settings(folder)


def test_a_venue_with_manual_assignment(server, online, offline, folder):
    fill(server)
    del server.invitations[made.FORM]
    for paper, reviewer in made.BEST_TOTAL.items():
        link(server, made.DEPLOYED, paper, reviewer)
    link(server, BID, "paperA", B, label="High")
    assert "no matching configuration" in online("pull", "--output", folder).err
    assert scores(folder)["paperA", B] == 0.6 + 0.5
    assert (settings(folder)["num_reviewers"], settings(folder)["max_papers_default"]) == (1, 1)
    found = audit(offline, folder)
    assert (found["verdict"], found["breaches"]) == ("blocked", [])
    assert "pull chose its settings" in read_venue(folder).caveats[0]


@pytest.mark.parametrize("flags", [[], ["--anonymize"]])
def test_papers_that_are_people(server, online, offline, folder, tmp_path, flags):
    fill(server)
    chairs = f"{VENUE}/Area_Chairs"
    server.groups[chairs] = {"id": chairs, "members": ["~Reviewer_A2", "~Author_X1"]}
    made.configure(server, "people", paper_invitation=chairs, status="Deployed")
    for head, tail, score in ((A, A, 1), (A, B, 0.75), (A, C, 0.5), ("~Author_X1", D, 0.25)):
        link(server, AFFINITY, head, tail, score)
    link(server, made.CONFLICT, "~Reviewer_A2", B, -1)
    assert online("pull", "--output", folder, *flags).status == 0
    assert offline("match", "--venue", folder).status == 0
    assert sorted(row[2] for row in rows(tmp_path / "assignments.csv")) == ["0.25", "0.5"]


def test_a_venue_with_no_configuration_and_no_assignment(server, online, offline, folder):
    fill(server)
    assert "give --max_papers_default" in online("pull", "--output", folder).err
    flags = ["--num_reviewers", 1, "--max_papers_default", 1, "--output", "result"]
    assert offline("match", "--venue", folder, *flags).status == 0
