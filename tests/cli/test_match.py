import importlib.util
import re
from pathlib import Path

import pytest

from tests.cli.plain import Rules, contents, panels, read_json, rows

DATA = Path(__file__).resolve().parents[4] / "shared" / "data"
BIDS = {"maximum": 10, "zeros": True}
REAL = {
    "iclr2018": {"maximum": 6},
    "iclr2020": {"maximum": 6},
    "midl2018": {"minimum": 2, "maximum": 4, "zeros": True},
    **dict.fromkeys(["aamas2015", "aamas2021", "csconf1", "csconf3"], BIDS),
}


def test_match_writes_its_files(run, friends):
    ran = run(f"match {friends} --output out --num_alternates 1")
    names = {"assignments.json", "alternates.json", "assignments.csv", "summary.json"}
    names |= {"by_paper.csv", "by_reviewer.csv"}
    assert set(contents("out")) == {*names, "report.html", "after.json"}
    assignment = Rules("v", demand=1, maximum=1).check_match("out")
    listed = {(row[0], row[1]) for row in rows(Path("out/assignments.csv")) if row[0] in assignment}
    assert listed == {(paper, panel[0]) for paper, panel in assignment.items()}
    summary = read_json("out/summary.json")
    expected = {"format": 1, "solver": "CoBRAPlus", "verdict": "stable", "authorship": "given"}
    assert expected.items() <= summary.items()
    assert "Stable: no group" in ran.out
    assert "Can I use this assignment? Yes." in ran.out


def test_a_blocked_result_is_still_a_success(run, friends):
    assert "Blocked: a group of 2" in run(f"match {friends} --solver TPMS --num_alternates 1").out
    assignment = Rules("v", demand=1, maximum=1).check_match(".")
    assert assignment == {"P1": ["C"], "P2": ["D"], "P3": ["A"], "P4": ["B"]}
    assert read_json("alternates.json")["P1"] == [{"aggregate_score": 0.5, "user": "B"}]


def test_score_files_are_weighted(run, write):
    write(affinity="P1,A,0.9 P1,B,0.5", bids="P1,B,1")
    line = "match --scores v/affinity.csv v/bids.csv --num_reviewers 1 --max_papers_default 1"
    run(line)
    assert read_json("assignments.json") == {"P1": [{"aggregate_score": 1.5, "user": "B"}]}
    run(f"{line} --weights 2 0.5")
    assert read_json("assignments.json") == {"P1": [{"aggregate_score": 1.8, "user": "A"}]}


def test_a_flag_wins_over_the_folder(run, friends):
    settings = '{"format": 1, "num_reviewers": 1, "max_papers_default": 2, "num_alternates": 0}'
    Path("v/venue.json").write_text(settings)
    run("match --venue v")
    Rules("v", demand=1, maximum=2).check_match(".")
    assert not any(panels("alternates.json").values())
    run("match --venue v --num_reviewers 2 --num_alternates 1")
    Rules("v", demand=2, maximum=2).check_match(".")
    assert all(panels("alternates.json").values())


@pytest.mark.parametrize(
    ("flags", "authorship", "said"),
    [
        ("", "none", "No verdict"),
        ("--constraints conflicts.csv", "conflicts", "Authorship was inferred from conflicts"),
        ("--infer_authors scores", "scores", "Authorship was inferred from scores"),
    ],
)
def test_missing_or_inferred_authorship_is_said(run, friends, flags, authorship, said):
    Path("v/authors.csv").unlink()
    Path("conflicts.csv").write_text("P1,A,-1\nP2,B,-1\n")
    ran = run(f"match {friends} {flags} --max_loss 100")
    assert said in ran.out
    assert ran.err.count("Warning:") == 1
    summary = read_json("summary.json")
    assert summary["authorship"] == authorship
    assert (summary["verdict"] == "undecided") == (authorship == "none")


@pytest.mark.parametrize("solver", ["CoBRA", "CoBRAPlus"])
def test_the_same_seed_gives_the_same_bytes_in_another_process(run, spawn, solver):
    run("generate --papers 30 --output v")
    line = f"match --venue v --solver {solver} --seed 7 --output"
    run(f"{line} one")
    assert spawn(f"{line} two").wait(60) == 0
    one, two = (
        {name: re.sub(rb'"seconds": *[\d.e-]+', b"", data) for name, data in contents(out).items()}
        for out in ("one", "two")
    )
    assert one == two


def test_the_seed_breaks_ties(run, write):
    write(
        scores=" ".join(f"P{p},R{r},0.5" for p in range(8) for r in range(8)),
        authors=" ".join(f"P{p},R{p}" for p in range(8)),
    )
    for seed in (1, 2):
        run(f"match --venue v --max_papers_default 3 --solver CoBRA --seed {seed} --output {seed}")
    assert panels("1/assignments.json") != panels("2/assignments.json")


@pytest.mark.parametrize("solver", ["CoBRA", "CoBRAPlus"])
@pytest.mark.parametrize("name", REAL)
def test_real_venues_get_valid_assignments(run, name, solver):
    if not (DATA / name).is_dir():
        pytest.skip("needs ../shared/data")
    limits = REAL[name]
    run(
        f"match --venue '{DATA / name}' --solver {solver} --time_limit 0 "
        f"--max_papers_default {limits['maximum']} --min_papers_default {limits.get('minimum', 0)} "
        + "--allow_zero_score_assignments"
        * limits.get("zeros", False)
    )
    assert len(Rules(DATA / name, demand=3, **limits).check_match(".")) > 50


@pytest.mark.upstream
@pytest.mark.skipif(not importlib.util.find_spec("matcher"), reason="needs openreview-matcher")
def test_the_matchers_own_solver_can_be_named(run, friends):
    run(f"match {friends} --solver MinMax --output out")
    assert Rules("v", demand=1, maximum=1).check_match("out")["P3"] == ["A"]
    assert sorted(path.name for path in Path().iterdir()) == ["best.csv", "out", "v"]
