"""POST /match on the matcher's own service, whose workers load the plugin by one setting."""

import json
import re
import shutil

import pytest

from cobra_matcher import __version__
from tests.openreview import fake_venue as made
from tests.openreview.conftest import rows
from tests.openreview.fake_server import TOKEN, Failure, FakeOpenReview
from tests.plugin.stack import Stack

pytest.importorskip("matcher.core")
pytestmark = [
    pytest.mark.upstream,
    pytest.mark.skipif(not shutil.which("redis-server"), reason="needs redis-server"),
]
PLUGIN = {
    "CELERY_CONFIG_MODULE": "cobra_matcher.plugin.celery_config",
    "COBRA_BASE_CELERY_CONFIG": "site_settings",
}


def start(stack, server, **settings):
    stack.start_redis()
    stack.start_web(server.url)
    stack.start_worker("ours", **PLUGIN, **settings)
    stack.wait_until_logged("web", "Running on")
    stack.wait_until_logged("ours", "ready.")


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    stack, fake = Stack(tmp_path_factory.mktemp("service")), FakeOpenReview()
    try:
        start(stack, fake, COBRA_SEED="5", COBRA_TIME_LIMIT="20")
        yield stack, fake
    finally:
        stack.stop()
        fake.stop()


@pytest.fixture
def stack(service):
    return service[0]


@pytest.fixture
def server(service):
    service[1].reset()
    return service[1]


def fields(server):
    """The content of the newest configuration note."""
    *_, note = server.notes.values()
    return {name: field["value"] for name, field in note["content"].items()}


def posted(server, invitation):
    return [edge for edge in server.edges if edge["invitation"] == invitation]


def run(stack, server, solver, **changes):
    """The note's final status and message, and the proposed assignment."""
    stack.match(made.configure(server, solver, solver=solver, **changes))
    edges = [edge for edge in posted(server, made.PROPOSED) if edge["label"] == solver]
    assignment = {edge["head"]: edge["tail"] for edge in edges}
    assert len(assignment) == len(edges)
    return fields(server)["status"], fields(server)["error_message"], assignment


def test_cobra_is_stable_where_minmax_is_blocked(stack, server, online, offline, tmp_path):
    made.fill(server)
    for solver in ("MinMax", "CoBRA"):
        status, message, assignment = run(stack, server, solver)
        assert status == "Complete", message
        assert made.is_valid(assignment)
        assert made.is_blocked(assignment) == (solver == "MinMax")
        assert message.startswith("CoBRA. Stable: ") if solver == "CoBRA" else message == ""
        assert online("pull", "--title", solver, "--output", solver).status == 0
    assert "Alpha: 1.000. Share of the best total: 50." in message
    assert message in stack.log("default")
    assert TOKEN not in stack.log("default") + stack.log("ours")
    server.reset()
    for solver, verdict in (("MinMax", "blocked"), ("CoBRA", "stable")):
        assert offline("audit", "--venue", solver).status == 0
        assert json.loads((tmp_path / "audit.json").read_text())["verdict"] == verdict
    assert not server.requests


def test_authors_come_from_submissions_and_not_from_conflicts(stack, server):
    made.fill(server, "unified")
    server.edges = [edge for edge in server.edges if edge["invitation"] != made.CONFLICT]
    status, message, assignment = run(stack, server, "CoBRAPlus")
    assert status == "Complete", message
    assert made.is_valid(assignment)
    assert not made.is_blocked(assignment)
    scored = posted(server, made.AGGREGATE)
    assert len(scored) == 4 * 3
    assert not any(edge["tail"] in made.AUTHORS[edge["head"]] for edge in scored)


def test_pulled_scores_are_the_matchers_own(stack, server, online, tmp_path):
    made.fill(server)
    bids = {"weight": 1.5, "default": 0.1, "normalize": True, "translate_map": {"Low": -0.5}}
    types = {made.AFFINITY: {"weight": 2, "normalize": True}, made.BID: bids}
    made.link(server, made.BID, "paperA", made.C, label="Low")
    assert run(stack, server, "CoBRA", scores_specification=types)[0] == "Complete"
    assert online("pull", "--title", "CoBRA").status == 0
    pulled = {(paper, reviewer): float(x) for paper, reviewer, x in rows(tmp_path / "scores.csv")}
    scored = posted(server, made.AGGREGATE)
    assert len(scored) == 12
    assert [pulled[e["head"], e["tail"]] for e in scored] == [e["weight"] for e in scored]


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({"user_demand": "2"}, "No Solution", "8 reviews"),
        ({"user_demand": "2"}, "No Solution", "(user_demand)"),
        ({"randomized_probability_limits": "0.2"}, "No Solution", "randomized_probability_limits"),
        ({"randomized_probability_limits": "2"}, "Error", "from 0 to 1"),
        ({"paper_invitation": f"{made.VENUE}/-/Submission"}, "Error", "cannot read the authors"),
    ],
)
def test_failures_reach_the_chair(stack, server, changes, status, words):
    made.fill(server)
    made.submit(server, "hidden", [], venueid="elsewhere")
    found, message, assignment = run(stack, server, "CoBRA", **changes)
    assert (found, assignment) == (status, {})
    assert words in message


def test_the_verdict_outlasts_a_deployment(stack, server):
    made.fill(server)
    _, message, _ = run(stack, server, "CoBRA")
    # Deploying sets the status and empties error_message, and nothing else.
    assert fields(server)["cobra_verdict"] == message
    assert float(fields(server)["randomized_fraction_of_opt"]) == pytest.approx(0.5)


def test_a_refused_verdict_field_does_not_fail_the_run(stack, server):
    def refuse(request):
        if request.path == "/notes/edits" and "cobra_verdict" in request.body["note"]["content"]:
            raise Failure(400, "Unknown field")

    made.fill(server)
    server.before = refuse
    status, message, assignment = run(stack, server, "CoBRA")
    assert (status, assignment) == ("Complete", made.STABLE)
    assert message.startswith("CoBRA. Stable")


def test_a_second_matching_is_judged_with_the_deployed_pairs(stack, server):
    made.fill(server)
    for paper in ("paperA", "paperB"):
        reviewer = made.BEST_TOTAL[paper]
        made.link(server, made.DEPLOYED, paper, reviewer)
        made.link(server, made.CONFLICT, paper, reviewer, -1, "Current Assignment")
        made.link(server, made.LOADS, made.COMMITTEE, reviewer, 0)
        made.link(server, made.DEMANDS, paper, made.COMMITTEE, 0)
    status, message, added = run(stack, server, "CoBRAPlus")
    assert (status, added) == ("Complete", {"paperC": made.B, "paperD": made.A}), message
    assert made.is_blocked(made.BEST_TOTAL)
    assert message.startswith("CoBRAPlus. Blocked")
    assert "the whole assignment: 2 deployed pairs" in message


def test_a_fresh_start_says_that_it_left_out_the_deployed_pairs(stack, server):
    made.fill(server)
    made.deploy(server)
    status, message, assignment = run(stack, server, "CoBRA")
    assert (status, assignment) == ("Complete", made.STABLE)
    assert "only the added pairs" in message


def test_people_as_papers(stack, server):
    made.fill(server)
    for person in made.REVIEWERS:
        made.link(server, made.AFFINITY, person, person, 1)
    status, message, assignment = run(stack, server, "CoBRAPlus", paper_invitation=made.COMMITTEE)
    assert status == "Complete", message
    assert sorted(assignment) == sorted(assignment.values()) == made.REVIEWERS
    assert not any(edge["head"] == edge["tail"] for edge in posted(server, made.AGGREGATE))


def test_the_forms_rules(stack, server):
    rank, place = (f"{made.COMMITTEE}/-/{name}" for name in ("Rank", "Place"))
    made.fill(server)
    made.submit(server, "paperE", ["~Author_X1"])
    server.invitations |= {name: {"id": name} for name in (rank, place)}
    for person, label in zip(made.REVIEWERS, "UVVW", strict=True):
        made.link(server, place, made.COMMITTEE, person, label=label)
    for person in (made.C, made.D):
        made.link(server, rank, made.COMMITTEE, person, label="Senior")
    form = {"constraints_specification": {rank: [{"label": "Senior", "min_users": 1}]}}
    form |= {"user_demand": "2", "max_papers": "4", "cobra_distinct": "Place"}
    stack.match(made.configure(server, "ruled", solver="CoBRAPlus", **form))
    assert fields(server)["status"] == "Complete", fields(server)["error_message"]
    for paper in [*made.AUTHORS, "paperE"]:
        panel = {edge["tail"] for edge in posted(server, made.PROPOSED) if edge["head"] == paper}
        assert len(panel) == 2
        assert panel & {made.C, made.D}
        assert panel != {made.B, made.C}


def test_no_mutual_pairs(stack, server):
    made.fill(server)
    status, message, assignment = run(stack, server, "CoBRA", cobra_no_mutual="Yes")
    assert status == "Complete", message
    reviews = {(reviewer, *made.AUTHORS[paper]) for paper, reviewer in assignment.items()}
    assert made.is_valid(assignment)
    assert not any(pair[::-1] in reviews for pair in reviews)
    assert "no mutual pairs" in message


def test_demands_give_way_only_on_request(stack, server):
    made.fill(server)
    made.submit(server, "paperE", ["~Author_X1"])
    status, message, _ = run(stack, server, "CoBRAPlus")
    assert status == "No Solution"
    assert "cobra_relax demands" in message
    status, message, assignment = run(stack, server, "CoBRAPlus", cobra_relax="demands")
    assert status == "Complete", message
    assert sorted(assignment.values()) == made.REVIEWERS
    assert "1 review is missing" in message


def test_a_worker_with_no_seed_draws_anew_and_tells_only_its_log(tmp_path):
    stack, server = Stack(tmp_path), FakeOpenReview()
    try:
        start(stack, server)
        assert "no fixed seed" in stack.check().stdout
        made.fill(server)
        for solver in ("CoBRA", "CoBRAPlus"):
            status, message, drawn = run(stack, server, solver, randomized_probability_limits="0.5")
            assert (status, made.is_valid(drawn)) == ("Complete", True), message
            assert "Drawn by lottery" in message
    finally:
        stack.stop()
        server.stop()
    seeds = set(re.findall(r"seed was (\d+)", stack.log("default")))
    assert len(seeds) == 2
    assert not any(seed in str(server.notes) for seed in seeds)


def test_the_smoke_test_needs_no_openreview(stack, server):
    done = stack.check("--smoke")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Smoke test: passed. CoBRAPlus. Stable: " in done.stdout
    assert not server.requests


def test_a_bad_setting_stops_the_worker(stack):
    stack.start_worker("misset", **PLUGIN, COBRA_TIME_LIMIT="soon")
    assert stack.exit_status("misset") != 0
    assert "COBRA_TIME_LIMIT is 'soon'" in stack.log("misset")


def test_the_check_tells_workers_apart(stack):
    ours = f"ours@test: cobra-matcher {__version__}, time limit 20 s, seed 5\n"
    done = stack.check()
    assert (done.returncode, done.stdout) == (0, ours)
    stack.start_worker("stock")
    try:
        stack.wait_until_logged("stock", "ready.")
        done = stack.check()
    finally:
        stack.stop("stock")
    assert done.returncode == 1
    assert done.stdout.startswith(f"{ours}stock@test: NO PLUGIN")


def test_the_check_fails_with_no_broker_or_no_worker(tmp_path):
    empty = Stack(tmp_path)
    done = empty.check()
    assert done.returncode == 3
    assert "Cannot use the broker" in done.stderr
    try:
        empty.start_redis()
        done = empty.check("--timeout", "0.1")
    finally:
        empty.stop()
    assert done.returncode == 1
    assert "0 of 1" in done.stdout
