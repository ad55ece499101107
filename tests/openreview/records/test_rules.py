"""A configuration's rules, as pull saves them and as the plugin reads them."""

import json
from datetime import date

import openreview
import pytest

from cobra_matcher import read_venue
from cobra_matcher.openreview.records import Api, read_rules, read_unseen
from tests.openreview import fake_venue as made
from tests.openreview.fake_server import TOKEN
from tests.openreview.fake_venue import COMMITTEE, REVIEWERS, VENUE, A, B, C, D, link

LABELS = f"{COMMITTEE}/-/Seniority"
RULES = {
    "constraints_specification": {LABELS: [{"label": "Senior", "min_users": 1}]},
    "cobra_distinct": "Institution, Seniority",
    "cobra_no_mutual": "Yes",
    "randomized_probability_limits": ".9",
}


@pytest.fixture
def api(server):
    made.fill(server)
    year = date.today().year
    positions = [
        [("cs.north.edu", None), ("old.edu", year - 1)],
        [("North.edu", year), ("south.ac.uk", "")],
        [("", None)],
    ]
    for profile, own in zip(server.profiles, positions, strict=False):
        profile["content"]["history"] = [{"institution": {"domain": d}, "end": e} for d, e in own]
    for reviewer, label in ((A, "Senior"), ("~Reviewer_C2", "Senior"), (D, "Junior")):
        link(server, LABELS, COMMITTEE, reviewer, label=label)
    return Api(openreview.api.OpenReviewClient(baseurl=server.url, token=TOKEN), VENUE)


def test_our_own_fields(server, api):
    assert not read_rules(api, {}, REVIEWERS).no_mutual
    assert not server.requests
    rules = read_rules(api, made.wrapped({"match_group": COMMITTEE, **RULES}), REVIEWERS)
    assert rules.no_mutual
    assert rules.distinct == {
        "institution": {A: ["north.edu"], B: ["north.edu", "south.ac.uk"]},
        "Seniority": {A: ["Senior"], C: ["Senior"], D: ["Junior"]},
    }


def test_deployed_and_marked_pairs(server, api):
    note = server.notes[made.configure(server, "second")]["content"]
    for paper in ("paperA", "paperB"):
        link(server, made.DEPLOYED, paper, "~Reviewer_B2")
        link(server, made.CONFLICT, paper, B, -1, label="Current Assignment")
    unseen = read_unseen(api, note, list(made.AUTHORS), REVIEWERS, REVIEWERS)
    assert (unseen.deployed, unseen.marked) == ({("paperA", B), ("paperB", B)}, {("paperA", B)})


@pytest.mark.parametrize("flags", [[], ["--anonymize"]])
def test_pull_saves_the_rules(server, api, online, tmp_path, flags):
    made.deploy(server, **RULES)
    assert online("pull", *flags).status == 0
    venue = read_venue(tmp_path)
    sizes = {rule.name: sorted(map(len, rule.groups.values())) for rule in venue.rules.panel}
    assert sizes == {
        "distinct institution": [1, 2],
        "distinct Seniority": [1, 2],
        "at least 1 Seniority/Senior": [2],
    }
    assert (venue.rules.no_mutual, venue.limits.default) == (True, 0.9)
    texts = "".join(path.read_text() for path in tmp_path.iterdir())
    assert [secret in texts for secret in ("north", "~")] == [not flags] * 2


def test_institutions_are_saved_unasked(server, api, online, tmp_path):
    made.deploy(server, randomized_probability_limits="1")
    online("pull")
    assert not read_venue(tmp_path).rules
    assert not read_venue(tmp_path).limits
    assert read_venue(tmp_path, distinct=["institution"]).rules


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [({"max_users": 2}, ("<=", 2)), ({"min_users": 1, "max_users": 2}, ("==", 1))],
)
def test_bounds_mean_what_they_do_in_the_matcher(server, api, online, tmp_path, bounds, expected):
    made.deploy(server, constraints_specification={LABELS: [{"label": "Senior", **bounds}]})
    assert ("exactly 1" in online("pull").err) == (len(bounds) == 2)
    (saved,) = json.loads((tmp_path / "attribute_constraints.json").read_text()).values()
    assert (saved["comparator"], saved["bound"], saved["members"]) == (*expected, [A, C])


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        (
            {"constraints_specification": {LABELS: [{"label": "senior", "min_users": 1}]}},
            "unknown_label",
        ),
        ({"constraints_specification": {LABELS: [{"label": "Senior"}]}}, "bad_constraints"),
        ({"cobra_distinct": "institutoin"}, "no_values"),
        ({"cobra_relax": "conflicts"}, "bad_relax"),
        ({"cobra_no_mutual": "Perhaps"}, "not_yes_or_no"),
        ({"randomized_probability_limits": "90"}, "bad_limit"),
    ],
)
def test_a_rule_that_cannot_be_read_is_never_dropped(server, api, online, fields, code):
    made.deploy(server, **fields)
    result = online("pull")
    assert (result.status, result.error.code) == (2, code)
    if code == "unknown_label":
        assert result.error.fields["nearest"][0] == "Senior"
