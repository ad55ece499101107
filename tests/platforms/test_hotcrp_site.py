"""`pull` and `push` against a fake HotCRP, and a conference's life against a real one too.

That needs HOTCRP_TEST_SITE, a loopback address, and a chair's HOTCRP_TOKEN. The test changes the
site, which must have the stock review form, submitted papers, no reviews, a round R2, and members
tagged `senior` who can take every paper.
"""

import io
import json
import os
from collections import Counter
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import requests

from cobra_matcher import read_venue, transport
from cobra_matcher.platforms import hotcrp_site
from tests.platforms.desk import barred, named, pairs
from tests.platforms.fake_hotcrp import ANN, FLO, GIL, HAL, TOKEN, FakeHotCRP, refusal

KEEP = "--keep venue/assignment.csv"


@pytest.fixture
def fake(monkeypatch):
    monkeypatch.setenv("HOTCRP_TOKEN", TOKEN)
    monkeypatch.setattr(transport, "PAUSES", (0.001,))
    monkeypatch.setattr(hotcrp_site, "FIRST_POLL_SECONDS", 0)
    site = FakeHotCRP()
    yield site
    site.server.shutdown()
    site.server.server_close()


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Chair:
    """Acts on a site through its API, and runs our commands on it."""

    def __init__(self, url, desk):
        self.url, self.desk = url, desk

    def api(self, route, body=None, kind="text/csv", **query):
        with requests.Session() as session:
            session.trust_env = False
            token = os.environ["HOTCRP_TOKEN"]
            headers = {"Authorization": f"Bearer {token}", "Content-Type": kind}
            method, url = "GET" if body is None else "POST", f"{self.url}/api/{route}"
            reply = session.request(method, url, query, body, headers).json()
        assert reply["ok"], reply
        return reply

    def reviews(self):
        found = self.api("reviews", q="", t="s", forceShow=1)["reviews"]
        keys = ("rtype", "round", "rid")
        return {(str(r["pid"]), r["reviewer_email"]): tuple(map(r.get, keys)) for r in found}

    def assign(self, *rows):
        self.api("assign", "\n".join(["paper,action,email", *map(",".join, rows), ""]))

    def write(self, pair, status):
        review = {"object": "review", "OveMer": 3, "RevExp": 2, "PapSum": "x", "ComAut": "y"}
        text = json.dumps(review | {"status": status})
        self.api("review", text, "application/json", p=pair[0], r=self.reviews()[pair][2])

    def decline(self, pair):
        self.assign((pair[0], "pcreview", pair[1]))
        self.api("declinereview", "", p=pair[0], r=self.reviews()[pair][2])

    def pull(self, flags="", folder="venue"):
        self.desk.run(f"pull {self.url} --output {folder} {flags}")
        return read_venue(folder)

    def match(self, flags="", folder="venue"):
        self.desk.run(f"match --venue {folder} --output result --time_limit 0 {flags}")
        return pairs("result/assignments.csv", start=0)

    def push(self, flags="--yes", status=0, file="result/assignments.csv"):
        self.desk.run(f"push {self.url} --assignment {file} {flags}", status)

    def step(self, flags="", pull="", folder="venue"):
        """Pull, match and push. Returns the reviews that are new, and those that went."""
        before = self.reviews()
        self.pull(pull, folder)
        result = self.match(flags, folder)
        self.push()
        after = self.reviews()
        assert result <= after.keys()
        assert after.keys() - before.keys() == result - before.keys()
        assert all(after[pair] == before[pair] for pair in before.keys() & after.keys())
        return {pair: after[pair][:2] for pair in after.keys() - before.keys()}, {*before} - {
            *after
        }


@pytest.fixture
def chair(fake, hotcrp):
    return Chair(fake.url, hotcrp)


@pytest.fixture(params=["fake", "real"])
def any_chair(request, hotcrp):
    if request.param == "fake":
        return request.getfixturevalue("chair")
    if not (url := os.environ.get("HOTCRP_TEST_SITE")):
        pytest.skip("HOTCRP_TEST_SITE names no running HotCRP")
    assert urlsplit(url).hostname in ("127.0.0.1", "::1", "localhost")
    return Chair(url, hotcrp)


def test_a_conference_from_its_first_round_to_its_metareviews(any_chair):
    chair = any_chair
    assert not chair.reviews()
    first, _ = chair.step(pull="--num_reviewers 2")
    assert set(Counter(paper for paper, _ in first).values()) == {2}
    leaver = max(reviewer for _, reviewer in first)
    done, *rest = sorted(pair for pair in first if pair[1] == leaver)
    chair.write(done, "complete")
    chair.assign(*((paper, "secondaryreview", who) for paper, who in rest))
    later = f"{KEEP} --drop {leaver}"

    new, gone = chair.step(later)
    assert gone == set(rest)
    assert [rtype for rtype, _ in new.values()] == [3] * len(rest)

    chair.decline(declined := min(new))
    new, gone = chair.step(later)
    assert ([paper for paper, _ in new], gone) == ([declined[0]], set())
    assert declined in barred(read_venue("venue"))

    rejected = declined[0]
    chair.api("assign", f"paper,action,decision\n{rejected},decision,Rejected\n")
    new, gone = chair.step(f"{later} --round R2 --review_type secondary", "--num_reviewers 3")
    assert (set(new.values()), gone) == ({(3, "R2")}, set())
    assert {paper for paper, _ in new} == {paper for paper, _ in first} - {rejected}

    new, gone = chair.step("", "--role senior --review_type meta --num_reviewers 1", "seniors")
    assert ({rtype for rtype, _ in new.values()}, gone) == ({5}, set())
    assert chair.step(later) == ({}, set())
    assert "Nothing to change" in chair.desk.out


def test_a_pull_knows_what_no_download_shows_and_changes_nothing(chair, fake):
    fake.disabled, fake.hidden, fake.tags[FLO]["maxload"] = {GIL}, {3}, 2
    venue = chair.pull()
    assert {*venue.papers} == {"1", "2", "4", "5", "6", "7", "8", "9", "10"}
    assert barred(venue) == {("10", FLO), ("10", HAL)}
    assert GIL not in venue.reviewers
    assert venue.maximums[venue.reviewers.index(FLO)] == 2
    assert venue.attributes["tag"][ANN] == ("industry", "senior")
    assert (venue.abstracts["1"], venue.paper_topics["1"]) == ("Two lines.", ("Nets", "Théorie"))
    assert not venue.to_check
    assert not fake.writes
    assert not any(TOKEN in path.read_text() for path in Path("venue").iterdir())


def test_a_token_that_cannot_make_dry_runs_still_pulls(chair, fake):
    fake.replies = dict.fromkeys(("assign", "settings"), refusal(403, "Scope"))
    assert ("10", HAL) in barred(chair.pull())
    assert "declined reviews may be missing" in chair.desk.err


def test_a_draft_stays_and_so_does_the_replacement_of_a_cleared_one(chair, fake):
    first, _ = chair.step(pull="--num_reviewers 2")
    chair.write(draft := min(first), "draft")
    fake.disabled = {draft[1]}
    venue = chair.pull()
    assert named(venue, venue.pinned) == {draft}
    assert venue.maximums[venue.reviewers.index(draft[1])] == 1
    fake.disabled = set()
    other = next(w for w in (GIL, HAL, FLO) if (draft[0], w) not in first)
    chair.assign((draft[0], "clearreview", draft[1]), (draft[0], "primaryreview", other))
    assert chair.step(KEEP) == ({}, set())
    assert draft[1] in Path("venue/max_papers.csv").read_text()


@pytest.mark.parametrize(
    ("flags", "answer", "status", "changes"),
    [
        ("", Terminal("y\n"), 0, 1),
        ("", Terminal("\n"), 0, 0),
        ("", Terminal(""), 0, 0),
        ("", io.StringIO("y\n"), 2, 0),
        ("", None, 2, 0),
        ("--dry_run --yes", Terminal("y\n"), 0, 0),
    ],
)
def test_a_push_shows_the_change_and_asks(chair, fake, monkeypatch, flags, answer, status, changes):
    chair.pull()
    _, reviewer = min(chair.match())
    monkeypatch.setattr("sys.stdin", answer)
    chair.push(flags, status)
    assert f"1: add {reviewer}" in chair.desk.out
    assert len(fake.writes) == changes
    if changes:
        assert fake.requests[-2][2:] == ({"dry_run": "1"}, fake.writes[0][3])


def test_an_upload_can_be_pushed_twice(chair):
    chair.pull()
    result = chair.match("--review_type optional --round R2")
    for _ in range(2):
        chair.push(file="result/upload.csv")
        assert {pair: r[:2] for pair, r in chair.reviews().items()} == dict.fromkeys(
            result, (2, "R2")
        )


@pytest.mark.parametrize(
    ("event", "status", "code"),
    [
        ("submitted", 3, "refused_rows"),
        ("drafted", 2, "site_has_changed"),
        ("declined", 2, "site_has_changed"),
        ("rejected", 2, "site_has_changed"),
        ("another site", 2, "other_venue"),
        ("a search", 2, "not_on_site"),
    ],
)
def test_a_push_that_the_site_has_outrun_changes_nothing(chair, fake, event, status, code):
    first, _ = chair.step(pull="--num_reviewers 2")
    chair.pull()
    result = chair.match(f"{KEEP} --drop {ANN}")
    gone, new = min(first.keys() - result), min(result - first.keys())
    if event in ("submitted", "drafted"):
        chair.write(gone, "complete" if event == "submitted" else "draft")
    elif event == "declined":
        fake.declined.add((int(new[0]), new[1]))
    elif event == "rejected":
        fake.status[int(new[0])] = "reject"
    elif event == "another site":
        fake.title = "Essay"
    else:
        Path("result/assignments.csv").write_text("1,all\n")
    fake.requests.clear()
    chair.push(status=status)
    assert (chair.desk.error.code, fake.writes) == (code, [])


def test_the_remedy_of_a_refused_push_forgets_no_drop_out(chair, fake):
    first, _ = chair.step(pull="--num_reviewers 2")
    chair.desk.run(f"match --after result --drop {ANN} --output result --time_limit 0")
    chair.write(done := min(pair for pair in first if pair[1] == ANN), "complete")
    chair.push(status=3)
    assert "--after this result and --keep" in " ".join(chair.desk.err.split())
    chair.pull()
    chair.desk.run(f"match --after result {KEEP} --output result --time_limit 0")
    chair.push()
    assert {pair for pair in chair.reviews() if pair[1] == ANN} == {done}


def test_a_push_says_if_it_could_not_look_for_declined_reviews(chair, fake):
    chair.pull()
    chair.match()
    fake.replies["autoassign"] = refusal(403, "Scope")
    chair.push("--dry_run")
    assert "declined reviews may be missing" in chair.desk.err


def test_a_site_that_ignores_dry_runs_gets_only_an_empty_one(chair, fake):
    chair.pull()
    chair.match()
    fake.replies["assign"], fake.requests = (200, {}), []
    chair.push(status=3)
    assert chair.desk.error.code == "no_dry_run"
    assert {r[3].strip() for r in fake.requests if r[0] == "POST"} == {"paper,action,email"}


@pytest.mark.parametrize(
    ("reply", "code"),
    [((302, ""), "redirected"), ((200, "<html>"), "not_the_api"), ((503, ""), "unanswered")],
)
def test_a_reply_that_is_not_the_apis(chair, fake, reply, code):
    fake.replies["pc"] = reply
    chair.desk.run(f"pull {fake.url} --output venue", 3)
    assert chair.desk.error.code == code
    assert {route for _, route, _, _ in fake.requests} == {"pc"}
    assert not Path("venue/venue.json").exists()


def test_the_token_is_never_shown(chair, fake, monkeypatch):
    monkeypatch.setenv("HOTCRP_TOKEN", "hct_wrong")
    chair.desk.run(f"pull {fake.url} --output venue", 3)
    assert "HOTCRP_TOKEN" in chair.desk.err
    assert "hct_wrong" not in chair.desk.err
    monkeypatch.delenv("HOTCRP_TOKEN")
    chair.desk.run(f"pull {fake.url} --output venue", 2)
    assert chair.desk.error.code == "no_token"


def test_plain_http_is_only_for_loopback():
    assert all(
        map(transport.keeps_secrets, ("https://a.example", "http://[::1]:8", "http://localhost"))
    )
    assert not any(map(transport.keeps_secrets, ("http://a.example", "http://127.0.0.1.a.example")))


def test_an_unsafe_address_gets_no_request(chair, fake, monkeypatch):
    chair.desk.run(f"pull {fake.url.replace('//', '//me:secret@')} --output venue", 2)
    assert "secret" not in chair.desk.err
    monkeypatch.setattr(transport, "keeps_secrets", lambda url: False)
    chair.desk.run(f"pull {fake.url} --output venue", 2)
    assert (chair.desk.error.code, fake.requests) == ("plain_http", [])


def test_a_flag_of_the_other_platform_is_refused(chair, fake):
    chair.desk.run(f"pull {fake.url} --anonymize", 2)
    assert "--anonymize goes only with an OpenReview" in chair.desk.err
    assert not fake.requests
