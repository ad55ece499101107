"""A venue after its first deployment, judged by the edges that end up on the server."""

import json
import shlex
from collections import Counter
from pathlib import Path

import pytest

from cobra_matcher import read_venue
from cobra_matcher.openreview.records import edges
from tests.openreview import fake_venue as made
from tests.openreview.conftest import rows
from tests.openreview.fake_venue import COMMITTEE, VENUE, link
from tests.openreview.living_venue import CHAIRS, MEMBERS, PAPERS, LivingVenue
from tests.openreview.push.conftest import write, writes

REVIEWERS, HELPER = MEMBERS[COMMITTEE], "~Emergency_E1"


@pytest.fixture
def venue(server, online, offline):
    return LivingVenue(server, online, offline)


def panels(pairs):
    return Counter(paper for paper, _ in pairs)


def papers_of(person, pairs):
    return sorted(paper for paper, reviewer in pairs if reviewer == person)


def free_pair(venue, paper=PAPERS[0]):
    """A pair that is neither deployed nor a conflict."""
    others = [r for r in REVIEWERS if r != REVIEWERS[PAPERS.index(paper)]]
    return next((paper, r) for r in others if (paper, r) not in venue.deployed())


def is_conflict(venue, pair):
    read = read_venue(venue.folder, max_papers_default=3)
    return "–".join(pair) in read.pair_names(read.conflicts)


def to_check(venue):
    """The texts of the entries that the platform gave."""
    return [entry for entry in read_venue(venue.folder).to_check if entry.code == "platform"]


def push_added(venue, tmp_path, pairs, *flags):
    write(tmp_path / "more.json", pairs)
    venue.server.requests.clear()
    return venue.online(
        "push", "--assignment", "more.json", "--title", "more", "--only_added", *flags
    )


def test_a_whole_life(venue):
    venue.first_round()
    first = venue.deployed()
    assert (first, panels(first)) == (venue.matched, dict.fromkeys(PAPERS, 2))
    assert venue.pull().err == ""
    assert (venue.audit()["verdict"], to_check(venue)) == ("stable", [])

    # Someone drops out after one review, which stays.
    leaver, _ = venue.loads().most_common(1)[0]
    reviewed, *others = papers_of(leaver, first)
    venue.review(reviewed, leaver)
    venue.pull()
    venue.match("--drop", leaver)
    pushed = venue.push_and_deploy()
    assert others
    assert all(f"{leaver} on {paper}" in pushed.out for paper in others)
    assert f"{leaver} on {reviewed}" not in pushed.out
    venue.remove({(paper, leaver) for paper in others})
    venue.server.groups[COMMITTEE]["members"].remove(leaver)
    assert panels(venue.deployed()) == dict.fromkeys(PAPERS, 2)

    # An emergency reviewer takes one paper, refuses another, and has a conflict with a third.
    for paper, answer in zip(
        PAPERS, ("Accepted", "Declined: busy", "Conflict Detected"), strict=False
    ):
        venue.invite(paper, HELPER, answer)
    venue.pull()
    assert (venue.audit()["breaches"], len(to_check(venue))) == ([], 1)
    venue.match()
    assert venue.matched == venue.deployed()
    assert is_conflict(venue, (others[0], leaver))

    # Some papers are rejected, and the others get two more reviewers.
    rejected, before = PAPERS[4:], venue.deployed()
    venue.decide(rejected)
    venue.pull("--conflicts_checked", HELPER)
    assert venue.match("--num_reviewers", 4, "--max_papers_default", 4)["to_check"] == []
    venue.push_and_deploy()
    second = venue.deployed()
    assert before <= second
    assert panels(second) == dict.fromkeys(PAPERS[:4], 4) | dict.fromkeys(rejected, 2)
    assert not {(PAPERS[1], HELPER), (PAPERS[2], HELPER)} & second
    assert papers_of(leaver, second) == [reviewed]
    assert max(venue.loads().values()) <= venue.quota() <= 4

    # A new setup clears the quota, and settles the newcomer's conflicts.
    venue.set_up_matching()
    assert (venue.quota(), venue.pull().err) == (None, "")
    assert (venue.audit()["breaches"], to_check(venue)) == ([], [])
    assert set(rows(venue.folder / "assignment.csv")) == second

    # Area chairs get the papers that are left, and one who drops out keeps her meta-review.
    venue.first_round(CHAIRS, user_demand="1")
    assert panels(venue.deployed(CHAIRS)) == dict.fromkeys(PAPERS[:4], 1)
    paper, chair = min(venue.deployed(CHAIRS))
    venue.review(paper, chair, "Meta_Review", "Area_Chair")
    venue.pull("--committee", "Area_Chairs")
    venue.match("--drop", chair)
    assert papers_of(chair, venue.matched) == [paper]
    assert venue.deployed() == second


def test_a_past_venue_is_judged_though_every_review_is_in(venue, server):
    venue.draft(status="Deployed", user_demand="1", max_papers="1")
    for paper, reviewer in zip(PAPERS, REVIEWERS[1:] + REVIEWERS[:1], strict=True):
        link(server, made.DEPLOYED, paper, reviewer)
    venue.pull()
    before = venue.audit()
    for pair in venue.deployed():
        venue.review(*pair)
    venue.decide(PAPERS[:3], "")
    venue.decide(PAPERS[3:])
    venue.pull()
    after = venue.audit()
    assert (after["verdict"], after["breaches"], after["to_check"]) == ("blocked", [], [])
    assert after["alpha_lower"] == before["alpha_lower"]
    venue.offline("compare", "--venue", venue.folder, "--solvers", "TPMS", "--output", "compared")
    assert {
        row[:2] for row in rows(Path("compared/assignments-compared-TPMS.csv"))
    } != venue.deployed()


@pytest.mark.parametrize("zeros", ["Yes", "No"])
def test_a_newcomer_keeps_her_paper_and_gets_no_other(venue, tmp_path, zeros):
    venue.after_first_round(allow_zero_score_assignments=zeros)
    venue.invite(PAPERS[0], HELPER, "Accepted")
    assert HELPER in venue.pull().err
    assert venue.audit()["breaches"] == []
    # Only she has room for another paper.
    (tmp_path / "loads.csv").write_text(f"{HELPER},8\n")
    more = "--num_reviewers", 3, "--max_papers_default", 2, "--max_papers", "loads.csv"
    words = "--venue", venue.folder, "--allow_zero_score_assignments", *more
    assert "No valid assignment" in venue.offline("match", *words).err
    refused = push_added(venue, tmp_path, [(PAPERS[1], HELPER)])
    assert (refused.status, writes(venue.server)) == (2, [])
    assert f"never computed (1): {HELPER}" in refused.err

    venue.pull("--conflicts_checked", HELPER)
    assert to_check(venue) == []
    venue.match("--allow_zero_score_assignments", *more)
    venue.push_and_deploy()
    assert len(papers_of(HELPER, venue.deployed())) == 8


@pytest.mark.parametrize(
    ("edge", "held"),
    [
        (None, True),
        ((made.BID, PAPERS[1], HELPER, None, "High"), True),
        ((made.CONFLICT, PAPERS[1], HELPER, -1, "Custom Conflict"), True),
        ((made.CONFLICT, PAPERS[1], HELPER, -1, "Conflict"), False),
        ((made.CONFLICT, PAPERS[1], HELPER, 0), False),
        ((made.AFFINITY, PAPERS[1], HELPER, 0.5), False),
    ],
)
def test_what_shows_that_conflicts_were_computed(venue, server, monkeypatch, edge, held):
    monkeypatch.setattr(edges, "TAILS_ONE_BY_ONE", int(edge is None))
    server.page_size = 3
    venue.draft()
    venue.join(HELPER)
    if edge:
        link(server, *edge)
    venue.pull("--title", "draft")
    assert len(to_check(venue)) == held


def test_an_author_with_scores_and_no_conflict_is_unchecked(venue, server):
    venue.draft()
    venue.join(HELPER)
    made.submit(server, PAPERS[0], [REVIEWERS[0], HELPER])
    link(server, made.AFFINITY, PAPERS[1], HELPER, 0.5)
    venue.pull("--title", "draft")
    assert HELPER in to_check(venue)[0]


def test_the_chairs_word_must_name_a_member(venue):
    venue.draft()
    result = venue.online("pull", "--title", "draft", "--conflicts_checked", "~Nobody_N1", "Ann")
    assert (result.error.code, result.error.fields) == (
        "not_members",
        {"ids": ["~Nobody_N1", "Ann"]},
    )


@pytest.mark.parametrize("label", ["Declined", "Declined: away", "Conflict Detected", "Conflict"])
def test_a_refusal_is_a_conflict(venue, server, tmp_path, label):
    venue.after_first_round()
    pair = free_pair(venue)
    invitation = made.BID if label == "Conflict" else f"{COMMITTEE}/-/Invite_Assignment"
    link(server, invitation, *pair, 1, label)
    venue.pull()
    assert is_conflict(venue, pair)
    assert to_check(venue) == []
    told = venue.offline("explain", pair[0], "--venue", venue.folder).out
    reason = {"Conflict": "bid Conflict", "Conflict Detected": label}.get(label, "declined")
    assert f"the list of conflicts says {reason!r}: {pair[1]}" in told
    assert "Conflicts (1)" in push_added(venue, tmp_path, [pair]).err


def test_a_bid_of_conflict_with_no_configuration(venue, server):
    link(server, made.BID, PAPERS[0], REVIEWERS[1], label="Conflict")
    del server.invitations[made.FORM]
    venue.pull()
    assert is_conflict(venue, (PAPERS[0], REVIEWERS[1]))


def test_a_review_outweighs_a_refusal_but_not_a_conflict(venue, server):
    venue.after_first_round()
    refused, conflicted, *_ = sorted(venue.deployed())
    link(server, f"{COMMITTEE}/-/Invite_Assignment", *refused, 1, "Declined")
    link(server, made.CONFLICT, *conflicted, -1, "Conflict")
    for pair in (refused, conflicted):
        venue.review(*pair)
    venue.pull()
    assert f"{conflicted[1]} on {conflicted[0]}" in to_check(venue)[0]
    venue.match()
    assert venue.deployed() - venue.matched == {conflicted}
    out = venue.push_and_deploy().out
    assert "posted review" in out
    assert "Edit Assignments" not in out


def test_what_no_table_can_hold_is_to_check(venue, server):
    venue.after_first_round()
    venue.invite(PAPERS[0], HELPER, "Invitation Sent")
    del server.groups[venue.review(*max(venue.deployed()))]
    venue.reply(PAPERS[1], "Decision", "Program_Chairs", decision="Reject")
    venue.reply(PAPERS[2], "Decision", "Program_Chairs", decision="Proceed to Phase 2")
    venue.pull()
    assert [[p for p in PAPERS if p in text] for text in to_check(venue)] == [
        [PAPERS[-1]],
        [PAPERS[0]],
        [PAPERS[1]],
    ]
    venue.decide(PAPERS[1:2])
    venue.pull("--anonymize")
    assert len(to_check(venue)) == 2
    texts = "".join(path.read_text() for path in venue.folder.iterdir())
    assert not [secret for secret in ("~", VENUE, *PAPERS) if secret in texts]


def test_a_drop_out_who_is_still_deployed_is_replaced_once(venue):
    venue.after_first_round()
    leaver, _ = venue.loads().most_common(1)[0]
    venue.pull()
    venue.match("--drop", leaver)
    venue.push_and_deploy()
    replaced = venue.matched
    venue.pull()
    venue.match("--drop", leaver)
    assert venue.matched == replaced


def test_further_reviewers_on_most_papers_are_asked_of_no_other(venue, tmp_path):
    venue.after_first_round()
    (tmp_path / "more.csv").write_text("".join(f"{paper},3\n" for paper in PAPERS[:5]))
    venue.pull()
    venue.match("--demands", "more.csv")
    venue.push_and_deploy()
    assert venue.pull().err == ""
    venue.match()
    assert (venue.matched, len(venue.matched)) == (venue.deployed(), 21)


def test_a_decided_paper_takes_nobody(venue, tmp_path):
    venue.after_first_round()
    venue.decide(PAPERS[:1])
    venue.remove({min(venue.deployed())})
    venue.pull()
    venue.match()
    assert venue.matched == venue.deployed()
    assert "decided papers (1)" in push_added(venue, tmp_path, [free_pair(venue)]).err


def test_the_printed_lines_deploy_the_chairs_own_paper(venue, server, monkeypatch):
    venue.after_first_round()
    server.chair_token, server.hidden_heads = "an-author", {PAPERS[0]}
    monkeypatch.setenv("OPENREVIEW_TOKEN", server.chair_token)
    venue.pull("--as_venue")
    venue.match("--num_reviewers", 3)
    venue.push_and_deploy()
    assert panels(venue.deployed()) == dict.fromkeys(PAPERS, 3)


def test_tracks_share_the_loads_of_their_committee(venue, tmp_path):
    venue.first_round(track="A", max_papers="2")
    first = venue.deployed()
    venue.draft("other", track="B", max_papers="2")
    venue.pull("--title", "other")
    venue.match()
    assert "lacks" not in venue.push_and_deploy().out
    assert first < venue.deployed()
    assert (venue.loads(), venue.quota()) == (dict.fromkeys(REVIEWERS, 2), 2)

    paper, reviewer = extra = free_pair(venue, PAPERS[1])
    assert "quota to 3" in push_added(venue, tmp_path, [extra], "--dry_run").err
    link(venue.server, made.DEPLOYED, paper, reviewer)
    venue.pull("--like", "other")
    assert [(b["kind"], b["reviewer"]) for b in venue.audit()["breaches"]] == [
        ("overload", reviewer)
    ]


def test_an_accepted_invitation_may_exceed_the_quota(venue):
    venue.first_round(max_papers="2")
    venue.invite(*free_pair(venue), "Accepted")
    assert venue.pull().err == ""
    assert venue.audit()["breaches"] == []


@pytest.mark.parametrize("status", ["Undeployment Error", "Complete"])
def test_a_later_trial_is_not_taken_for_the_deployed_configuration(venue, server, status):
    venue.after_first_round()
    (title,) = {e["label"] for e in server.edges if e["invitation"] == made.PROPOSED}
    venue.set_status(title, status)
    venue.draft("trial", status="Complete")
    link(server, made.PROPOSED, *free_pair(venue), label="trial")
    assert repr(title) in venue.pull().out
    venue.pull("--title", "trial")
    assert "--like" in to_check(venue)[0]


@pytest.mark.parametrize(("solver", "lottery"), [("MinMax", False), ("Randomized", True)])
def test_only_a_solver_that_draws_has_a_limit(venue, solver, lottery):
    venue.first_round(solver=solver, randomized_probability_limits="0.9")
    venue.pull()
    assert (
        "probability_limits" in json.loads((venue.folder / "venue.json").read_text())
    ) == lottery


def test_after_goes_on_across_pulls(venue, tmp_path):
    venue.after_first_round()
    leaver, _ = venue.loads().most_common(1)[0]
    reviewed, *others = papers_of(leaver, venue.deployed())
    venue.review(reviewed, leaver)
    venue.pull()
    venue.match("--drop", leaver)
    venue.push_and_deploy()
    venue.remove({(paper, leaver) for paper in others})  # she stays in the committee

    paper, second = min(pair for pair in venue.deployed() if pair[1] != leaver)
    venue.review(paper, second)
    venue.pull()
    assert venue.match_after("--drop", second, "--max_papers_default", 4)["to_check"] == []
    venue.push_and_deploy()
    venue.remove(venue.deployed() - venue.matched)
    assert (venue.deployed(), panels(venue.matched)) == (venue.matched, dict.fromkeys(PAPERS, 2))
    assert [papers_of(who, venue.matched) for who in (leaver, second)] == [[reviewed], [paper]]


def test_an_emergency_reviewer_who_drops_out_is_replaced(venue):
    venue.draft(status="Deployed", user_demand="1", allow_zero_score_assignments="No")
    venue.invite(PAPERS[0], HELPER, "Accepted")
    venue.pull()
    venue.match()
    assert papers_of(HELPER, venue.matched) == [PAPERS[0]]
    venue.match_after("--drop", HELPER)
    assert (papers_of(HELPER, venue.matched), len(venue.matched)) == ([], len(PAPERS))


def test_a_file_of_loads_leaves_the_others_as_pulled(venue, server, tmp_path):
    venue.draft()
    for who in REVIEWERS[:2]:
        link(server, made.LOADS, COMMITTEE, who, 1)
    venue.pull("--title", "draft")
    (tmp_path / "loads.csv").write_text(f"{REVIEWERS[1]},5\n")
    read = read_venue(venue.folder, max_papers="loads.csv")
    assert (read.maximums.tolist()[:3], read.warnings) == ([1, 5, 3], ())


def test_a_bid_against_is_kept_and_counts_once(venue, server):
    bids = {"weight": 1, "default": 0, "translate_map": {"High": 0.5, "Low": -0.001}}
    venue.draft(scores_specification={made.AFFINITY: {"weight": 1}, made.BID: bids})
    for who in REVIEWERS[1:]:
        link(server, made.BID, PAPERS[0], who, label="Low")
    link(server, made.BID, PAPERS[1], REVIEWERS[0], label="High")
    venue.pull("--title", "draft")
    assert [entry["code"] for entry in venue.match()["to_check"]] == ["poor_fit"]
    assert venue.told.err == ""
    scores = {row[:2]: float(row[2]) for row in rows(venue.folder / "scores.csv")}
    for *pair, score in rows(venue.result / "assignments.csv"):
        assert float(score) == pytest.approx(scores[tuple(pair)])


def test_a_pull_with_no_scores_can_be_scored_and_matched(venue, server, offline):
    server.edges = [edge for edge in server.edges if edge["invitation"] != made.AFFINITY]
    for at, paper in enumerate(PAPERS):
        subject = ("sorting networks", "protein folding")[at % 2]
        server.notes[paper]["content"]["abstract"] = {"value": f"We study {subject}."}
    venue.draft()
    assert "cobra-matcher score" in venue.pull("--title", "draft").err
    scored = offline("score", "--venue", venue.folder, "--output", "scored")
    _, *words = shlex.split(scored.out.splitlines()[-1].partition("run: ")[2])
    assert offline(*words).status == 0
    pairs = rows(Path("scored/result/assignments.csv"))
    assert len(pairs) == 16
    assert all(PAPERS.index(p) % 2 == REVIEWERS.index(who) % 2 for p, who, _ in pairs)
