"""Second matchings, made by the steps in OpenReview's manual."""

from collections import Counter

import pytest

from cobra_matcher import read_venue
from tests.openreview import fake_venue as made
from tests.openreview.conftest import rows
from tests.openreview.fake_venue import BEST_TOTAL, COMMITTEE, A, B, C, D, link
from tests.openreview.pull.conftest import audit, settings

FIRST = {paper: BEST_TOTAL[paper] for paper in ("paperA", "paperB", "paperC")}
SECOND = {"paperD": A}


def propose(server, title, pairs, **changes):
    made.configure(server, title, **changes)
    for paper, reviewer in pairs.items():
        link(server, made.PROPOSED, paper, reviewer, label=title)


def match_twice(server, *, marks, deployed, quotas=None, maximum=1):
    made.fill(server)
    propose(server, "first", FIRST, status="Deployed", max_papers=str(maximum))
    loads = Counter(FIRST.values())
    for reviewer in made.REVIEWERS:
        left = (quotas or {}).get(reviewer, maximum) - loads[reviewer]
        link(server, made.LOADS, COMMITTEE, reviewer, left)
    for paper in made.AUTHORS:
        link(server, made.DEMANDS, paper, COMMITTEE, int(paper not in FIRST))
    for paper, reviewer in FIRST.items() if marks else ():
        link(server, made.CONFLICT, paper, reviewer, -1, label="Current Assignment")
    propose(server, "second", SECOND, status="Complete", max_papers=str(maximum))
    for paper, reviewer in (FIRST | SECOND if deployed else FIRST).items():
        link(server, made.DEPLOYED, paper, reviewer)


@pytest.mark.parametrize("marks", [True, False])
@pytest.mark.parametrize(
    ("deployed", "flags"),
    [(True, []), (True, ["--title", "second"]), (False, ["--title", "second"])],
)
def test_the_whole_assignment_is_judged(server, online, offline, folder, marks, deployed, flags):
    match_twice(server, marks=marks, deployed=deployed)
    assert "second matching" in online("pull", "--output", folder, *flags).err
    assert dict(rows(folder / "assignment.csv")) == BEST_TOTAL
    found = audit(offline, folder)
    assert (found["verdict"], found["breaches"]) == ("blocked", [])
    assert "second matching" in read_venue(folder).caveats[0]


@pytest.mark.parametrize("marks", [True, False])
@pytest.mark.parametrize("deployed", [True, False])
def test_each_quota_is_restored(server, online, folder, marks, deployed):
    match_twice(server, marks=marks, deployed=deployed, quotas={A: 1, B: 2}, maximum=3)
    assert online("pull", "--output", folder).status == 0
    assert dict(rows(folder / "max_papers.csv")) == {A: "1", B: "2", C: "3", D: "3"}
    assert dict(rows(folder / "demands.csv")) == dict.fromkeys(made.AUTHORS, "1")


def test_a_rival_proposal_is_not_added_to_the_deployed_pairs(server, online, folder):
    made.fill(server)
    made.deploy(server, max_papers="2")
    link(server, made.DEMANDS, "paperA", COMMITTEE, 1)
    link(server, made.DEPLOYED, "paperA", D)
    propose(server, "rival", made.STABLE)
    assert online("pull", "--output", folder, "--title", "rival").status == 0
    assert rows(folder / "assignment.csv") == sorted(made.STABLE.items())


def test_a_real_conflict_under_a_mark_stays(server, online, folder):
    match_twice(server, marks=True, deployed=True)
    link(server, made.CONFLICT, "paperA", C, -1)
    link(server, made.CONFLICT, "paperA", D, -1, label="Current Assignment")
    assert "Left out 2 conflicts" in online("pull", "--output", folder).err
    assert [r for p, r, _ in rows(folder / "constraints.csv") if p == "paperA"] == [A, C, D]


def test_loads_that_everyone_chose_are_kept(server, online, folder):
    made.fill(server)
    made.deploy(server, max_papers="4")
    for reviewer in made.REVIEWERS:
        link(server, made.LOADS, COMMITTEE, reviewer, 1)
    assert online("pull", "--output", folder).err == ""
    assert dict(rows(folder / "max_papers.csv")) == dict.fromkeys(made.REVIEWERS, "1")
    assert "caveats" not in settings(folder)


def test_one_overload_is_a_breach(server, online, offline, folder):
    made.fill(server)
    made.deploy(server)
    link(server, made.LOADS, COMMITTEE, A, 0)
    online("pull", "--output", folder)
    assert [breach["reviewer"] for breach in audit(offline, folder)["breaches"]] == [A]
    assert "caveats" not in settings(folder)


def test_loads_that_could_be_either_are_kept_with_a_caveat(server, online, folder):
    made.fill(server)
    made.deploy(server, max_papers="2")
    for reviewer in made.REVIEWERS:
        link(server, made.LOADS, COMMITTEE, reviewer, 1)
    online("pull", "--output", folder)
    assert dict(rows(folder / "max_papers.csv")) == dict.fromkeys(made.REVIEWERS, "1")
    assert "second matching" in settings(folder)["caveats"][0]


def test_pairs_deployed_from_python(server, online, folder):
    made.fill(server)
    propose(server, "uploaded", made.STABLE, status="Complete", max_papers="2")
    made.configure(server, "draft")
    for paper, reviewer in BEST_TOTAL.items():
        link(server, made.DEPLOYED, paper, reviewer)
    assert online("pull", "--output", folder).status == 0
    assert dict(rows(folder / "assignment.csv")) == BEST_TOTAL
    assert settings(folder)["max_papers_default"] == 2
    assert "'uploaded'" in settings(folder)["caveats"][0]
