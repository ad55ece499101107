"""The real `Matcher`, as a library."""

import json
import logging
import runpy
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import openreview
import pytest

from cobra_matcher import CoBRAPlusSolver, CoBRASolver, register
from tests.openreview import fake_venue as made
from tests.openreview.conftest import rows
from tests.openreview.fake_server import TOKEN

pytestmark = pytest.mark.upstream
ICLR = Path(__file__).parents[3] / "shared" / "data" / "iclr2018"


def matcher_of(core, solver, authors=made.AUTHORS, **changes):
    edges = [(p, r, score) for p, row in made.SCORES.items() for r, score in row.items()]
    venue = {
        "papers": list(made.SCORES),
        "reviewers": made.REVIEWERS,
        "scores_by_type": {"affinity": {"edges": edges}},
        "weight_by_type": {"affinity": 1},
        "minimums": [0] * 4,
        "maximums": [1] * 4,
        "demands": [1] * 4,
    }
    source = core.KeywordDatasource(**venue | changes)
    source.authors = authors
    return core.Matcher(source, solver)


def result(matcher):
    return {paper: entry["user"] for paper, (entry,) in matcher.assignments.items()}


def test_register_is_idempotent(core):
    stock = dict(core.SOLVER_MAP)
    register()
    run = core.Matcher.run
    register()
    assert core.Matcher.run is run
    assert stock | {"CoBRA": CoBRASolver, "CoBRAPlus": CoBRAPlusSolver} == core.SOLVER_MAP


@pytest.mark.parametrize("base", ["", "cobra_matcher.plugin.celery_config"])
def test_celery_settings_default_to_the_matchers_own(core, monkeypatch, base):
    monkeypatch.setenv("COBRA_BASE_CELERY_CONFIG", base)
    settings = runpy.run_module("cobra_matcher.plugin.celery_config")
    assert settings["task_serializer"] == "pickle"
    assert settings["imports"] == ("cobra_matcher.plugin.worker",)


def test_stock_solvers_get_no_authors(core):
    register()
    matcher = matcher_of(core, "MinMax")
    matcher.run()
    assert result(matcher) == {paper: author for paper, (author,) in made.AUTHORS.items()}


def test_authors_of_blind_submissions_on_api_v1(core, server):
    # The matcher's own datasource for API v1 cannot read edges, so this one stands in for it.
    made.fill(server, "blind")
    register()
    matcher = matcher_of(core, "CoBRA", authors=None)
    client = matcher.datasource.client = openreview.Client(f"{server.url}/v1", token=TOKEN)
    matcher.datasource.config_note = client.get_note(made.configure(server, "old"))
    matcher.run()
    assert result(matcher) == made.STABLE


def test_concurrent_runs_keep_their_own_authors(core, monkeypatch):
    def solve_together(solver):
        both_built.wait(timeout=30)
        return solve(solver)

    both_built, solve = Barrier(2), CoBRASolver.solve
    monkeypatch.setattr(CoBRASolver, "solve", solve_together)
    register()
    others = {paper: [reviewer] for paper, reviewer in made.STABLE.items()}
    matchers = [matcher_of(core, "CoBRA"), matcher_of(core, "CoBRA", others)]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(core.Matcher.run, matchers))
    assert result(matchers[0]) == made.STABLE
    assert result(matchers[1]) == {paper: author for paper, (author,) in made.AUTHORS.items()}
    assert [matcher.solver_class for matcher in matchers] == [CoBRASolver] * 2


def test_the_environment_sets_seed_and_time_limit(core, monkeypatch):
    def keep(solver):
        solution = solve(solver)
        settings.update(solver.matching.audit.settings)
        return solution

    settings, solve = {}, CoBRASolver.solve
    monkeypatch.setattr(CoBRASolver, "solve", keep)
    monkeypatch.setenv("COBRA_SEED", "7")
    monkeypatch.setenv("COBRA_TIME_LIMIT", "2.5")
    register()
    matcher_of(core, "CoBRAPlus").run()
    assert (settings["seed"], settings["time_limit"]) == (7, 2.5)


@pytest.mark.parametrize(
    ("name", "value"),
    [("COBRA_SEED", "-1"), ("COBRA_TIME_LIMIT", "soon"), ("COBRA_TIME_LIMIT", "nan")],
)
def test_a_bad_setting_is_an_error_status(core, monkeypatch, caplog, name, value):
    caplog.set_level(logging.INFO)
    monkeypatch.setenv(name, value)
    register()
    matcher_of(core, "CoBRA").run()
    assert f"status=Error, message={name} is {value!r}" in caplog.text


def test_short_supply_is_no_solution(core, caplog):
    caplog.set_level(logging.INFO)
    register()
    matcher = matcher_of(core, "CoBRA", demands=[2] * 4)
    matcher.run()
    assert (matcher.status, matcher.assignments) == ("No Solution", None)
    assert "8 reviews" in caplog.text


@pytest.mark.skipif(not ICLR.is_dir(), reason="needs ../shared/data")
@pytest.mark.parametrize(("load", "status"), [(6, "Complete"), (1, "No Solution")])
def test_iclr2018(core, monkeypatch, load, status):
    edges = [(p, r, float(score)) for p, r, score in rows(ICLR / "scores.csv.gz")]
    conflicts = [(p, r, int(value)) for p, r, value in rows(ICLR / "constraints.csv")]
    papers, reviewers = (sorted({row[i] for row in edges + conflicts}) for i in (0, 1))
    authors = {}
    for paper, author in rows(ICLR / "authors.csv"):
        authors.setdefault(paper, []).append(author)
    monkeypatch.setenv("COBRA_TIME_LIMIT", "0")
    register()
    venue = {"papers": papers, "reviewers": reviewers, "constraints": conflicts}
    venue |= {"minimums": [0] * len(reviewers), "maximums": [load] * len(reviewers)}
    venue |= {"demands": [3] * len(papers), "scores_by_type": {"affinity": {"edges": edges}}}
    matcher = matcher_of(core, "CoBRA", authors, **venue)
    matcher.run()
    assert matcher.status == status
    if status == "Complete":
        panels = json.loads(Path("assignments.json").read_text())
        pairs = {(paper, entry["user"]) for paper in panels for entry in panels[paper]}
        assert Counter(paper for paper, _ in pairs) == dict.fromkeys(papers, 3)
        assert max(Counter(reviewer for _, reviewer in pairs).values()) <= load
        assert pairs <= {edge[:2] for edge in edges} - {row[:2] for row in conflicts}
        assert not any(reviewer in authors.get(paper, ()) for paper, reviewer in pairs)
