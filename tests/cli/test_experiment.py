import numpy as np
import pytest

from tests.cli.plain import read_json


@pytest.fixture
def matrix():
    scores = np.random.default_rng(0).uniform(-1, 3, size=(16, 12)).round(3)
    np.save("scores.npy", scores)
    return scores


def test_the_whole_pool_gives_the_known_figures(run, friends):
    ran = run(f"experiment {friends} --solvers TPMS CoBRA")
    data = read_json("experiment.json")
    assert (data["format"], data["runs"], data["sample"], data["pool"]) == (1, 1, None, 4)
    best, ours = data["solvers"]["TPMS"], data["solvers"]["CoBRA"]
    means = [best[key]["mean"] for key in ("usw", "esw", "alpha", "largest_group")]
    assert means == pytest.approx([0.65, 0.4, 1.25, 2])
    assert (best["violation_probability"], best["unbounded"], best["undecided"]) == (1, 0, 0)
    assert (ours["violation_probability"], ours["alpha"]) == (0, {"mean": 1, "error": None})
    assert "1.250" in ran.out


def test_jobs_change_nothing_but_the_time(run, spawn, matrix):
    line = "experiment --scores scores.npy --infer_authors scores --sample 8 --runs 3"
    ran = run(f"{line} --output one")
    parallel = spawn(f"{line} --output two --jobs 2")
    assert parallel.communicate(timeout=100)[1].decode() == ran.err
    one, two = (read_json(f"{out}/experiment.json") | {"seconds": 0} for out in ("one", "two"))
    assert one == two
    assert list(one["solvers"]) == ["CoBRA", "CoBRAPlus", "TPMS", "PR4A"]
    for name in ("CoBRA", "CoBRAPlus"):
        assert one["solvers"][name]["violation_probability"] == 0
        assert one["solvers"][name]["undecided"] == 0
    assert one["solvers"]["TPMS"]["usw"]["error"] > 0
    assert "inferred from scores" in ran.out
    assert "into [0, 1]" in ran.out


def test_a_matrix_is_reviewers_by_papers(run, matrix):
    # Reviewers 10 to 13 wrote papers 0 to 3, so each paper must get the other three.
    conflicts = np.zeros(matrix.shape)
    conflicts[np.arange(10, 14), np.arange(4)] = 1
    np.save("conflicts.npy", conflicts)
    run("experiment --scores scores.npy --constraints conflicts.npy --solvers TPMS")
    moved = ((matrix - matrix.min()) / np.ptp(matrix))[10:14, :4]
    scores = moved.sum(axis=0) - moved.diagonal()
    data = read_json("experiment.json")
    assert (data["pool"], data["authorship"]) == (4, "conflicts")
    assert data["solvers"]["TPMS"]["usw"]["mean"] == pytest.approx(scores.mean(), abs=1e-5)
    assert data["solvers"]["TPMS"]["esw"]["mean"] == pytest.approx(scores.min(), abs=1e-5)


def test_runs_without_a_proof_or_a_group_are_counted_apart(run, friends):
    run(f"experiment {friends} --solvers TPMS --sample 4 --runs 2 --time_limit 0")
    best = read_json("experiment.json")["solvers"]["TPMS"]
    assert (best["undecided"], best["violation_probability"]) == (1, 0)
    assert best["alpha"] == best["largest_group"] == {"mean": None, "error": None}


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("", "--infer_authors scores"),
        ("--constraints other.npy", "other.npy"),
    ],
)
def test_what_does_not_fit_a_matrix_is_refused(run, matrix, flags, named):
    np.save("other.npy", np.eye(12, 16))
    assert named in run(f"experiment --scores scores.npy {flags}", 2).err
