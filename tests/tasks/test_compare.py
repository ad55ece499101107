import pytest

from cobra_matcher import InputError, make_venue, match
from cobra_matcher.report.notes import COMPARISON_INTERRUPTED
from cobra_matcher.tasks.compare import compare


@pytest.fixture
def venue():
    scores = [("P1", "B", 0.5), ("P2", "A", 0.5)]
    authors = [("P1", "A"), ("P2", "B")]
    return make_venue(scores, authors=authors, num_reviewers=1, max_papers_default=1)


@pytest.fixture
def break_pr4a(monkeypatch):
    def install(error):
        def failing(venue, solver, **options):
            if solver == "PR4A":
                raise error
            return match(venue, solver, **options)

        monkeypatch.setattr("cobra_matcher.tasks.compare.match", failing)

    return install


def test_a_solver_named_twice_runs_once(venue):
    assert [entry.name for entry in compare(venue, ["TPMS", "tpms", "CoBRA"])] == ["TPMS", "CoBRA"]


def test_one_failing_solver_costs_only_its_row(venue, break_pr4a):
    break_pr4a(RuntimeError("gave up"))
    failed, done = compare(venue, ["PR4A", "TPMS"])
    assert (failed.audit, done.audit.verdict) == (None, "stable")
    assert "gave up" in failed.error
    with pytest.raises(InputError, match=r"Every solver failed.*gave up"):
        compare(venue, ["PR4A"])


def test_ctrl_c_keeps_the_rows_that_are_done(venue, break_pr4a):
    break_pr4a(KeyboardInterrupt())
    entries = compare(venue, ["TPMS", "PR4A", "CoBRA"])
    assert [entry.error for entry in entries] == [None, *[COMPARISON_INTERRUPTED] * 2]
    with pytest.raises(KeyboardInterrupt):
        compare(venue, ["PR4A", "TPMS"])
