from pathlib import Path

import pytest

from tests.cli.plain import Rules, contents, read_json

BEST = {"P1": ["C"], "P2": ["D"], "P3": ["A"], "P4": ["B"]}


def test_audit_finds_the_group_and_bounds_alpha(run, friends):
    ran = run(f"audit {friends} --assignment best.csv --output out")
    assert set(contents("out")) == {"audit.json", "report.html"}
    found = read_json("out/audit.json")
    Rules("v", demand=1, maximum=1).check_audit(found, BEST)
    assert (found["format"], found["verdict"], found["alpha_lower"]) == (1, "blocked", 1.25)
    assert found["alpha_upper"] <= 1.25 * 1.001 + 1e-6
    assert found["coalition"]["assignment"] == {"P1": ["B"], "P2": ["A"]}
    assert found["coalition"]["gains"]["B"] == {
        "papers": ["P2"],
        "old": 0.4,
        "new": 0.6,
        "factor": 1.5,
    }
    assert (found["share_of_best"], found["load_spread"]) == (1, {"1": 4})
    assert (found["mutual_pair_count"], found["largest_proven"]) == (2, True)
    assert "Blocked: a group of 2 authors" in ran.out
    assert "2 authors could leave with 2 papers" in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["assignments.json", "assignments.csv"])
def test_audit_reads_what_match_writes(run, friends, name):
    run(f"match {friends}")
    run(f"audit {friends} --assignment {name}")
    found, summary = read_json("audit.json"), read_json("summary.json")
    assert (found["verdict"], found["breaches"]) == ("stable", [])
    assert found["paper_scores"] == summary["paper_scores"]


@pytest.mark.parametrize(
    ("alpha", "exceeded", "said"), [(1.2, True, "is above"), (1.25, False, "α is not above it")]
)
def test_one_alpha_can_be_tested(run, friends, alpha, exceeded, said):
    assert said in run(f"audit {friends} --assignment best.csv --alpha {alpha}").out
    found = read_json("audit.json")
    assert found["alpha_exceeded"] is exceeded
    assert found["verdict"] != "stable"


def test_a_messy_assignment_is_audited_with_its_breaches(run, friends, write):
    write(assignment="P3,A P4,A P3,C P9,B P4,Z")
    ran = run(f"audit {friends}")
    found = read_json("audit.json")
    kinds = {breach["kind"] for breach in found["breaches"]}
    assert {"short_paper", "overload", "self_review", "unknown_paper", "unknown_reviewer"} <= kinds
    # P1 and P2 have no reviewer, so their authors gain from a score of 0.
    assert (found["verdict"], found["alpha_unbounded"]) == ("blocked", True)
    assert found["alpha_upper"] is None
    assert all(part in ran.out for part in ("unbounded", "not a valid assignment", "P9"))


def test_audit_refuses_without_authorship(run, friends):
    Path("v/authors.csv").unlink()
    error = run(f"audit {friends} --assignment best.csv", 2).err
    assert "--authors" in error
    assert "--infer_authors" in error


@pytest.mark.parametrize("command", ["audit", "compare"])
def test_anonymize_hides_ids_and_file_names_in_the_report(run, write, command):
    write(
        scores="secret1,secretB,0.5 secret1,secretC,0.4 secret2,secretA,0.6 secret2,secretC,0.1",
        authors="secret1,secretA secret2,secretB secret2,secretX",
        secret="secret1,secretC secret2,secretC secret9,secretZ",
    )
    Path("v").rename("secret")
    line = (
        f"{command} --venue secret --assignment secret/secret.csv "
        "--num_reviewers 1 --max_papers_default 1"
    )
    run(line)
    assert "secretA" in Path("report.html").read_text("utf-8")
    run(f"{line} --anonymize")
    report = Path("report.html").read_text("utf-8")
    assert "Who would leave" in report
    assert "secret" not in report


def test_compare_prints_a_row_for_each_file_and_solver(run, friends):
    ran = run(f"compare {friends} --assignment best.csv --output out")
    saved = {f"assignments-compared-{name}.csv" for name in ("CoBRA", "CoBRAPlus", "TPMS", "PR4A")}
    assert set(contents("out")) == {"compare.json", "report.html", *saved}
    data = read_json("out/compare.json")
    verdicts = {entry["name"]: entry["audit"]["verdict"] for entry in data["entries"]}
    assert data["format"] == 1
    assert verdicts == {
        "best.csv": "blocked",
        "CoBRA": "stable",
        "CoBRAPlus": "stable",
        "TPMS": "blocked",
        "PR4A": "blocked",
    }
    table = {line.split()[0]: line.split() for line in ran.out.splitlines() if line.strip()}
    assert all(table[name][1].lower() == verdict for name, verdict in verdicts.items())
    assert table["best.csv"][-6:] == ["2", "0.650", "0.400", "100.00%", "2", "given"]


def test_compare_saves_the_assignments_that_it_judged(run, friends):
    run(f"compare {friends} --solvers CoBRAPlus TPMS --output out")
    for entry in read_json("out/compare.json")["entries"]:
        run(f"audit {friends} --assignment out/assignments-compared-{entry['name']}.csv")
        assert read_json("audit.json")["paper_scores"] == entry["audit"]["paper_scores"]


def test_compare_tells_files_of_one_name_apart(run, friends, write):
    write(best="P1,B P2,A P3,D P4,C")
    run(f"compare {friends} --solvers --assignment best.csv v/best.csv")
    entries = read_json("compare.json")["entries"]
    verdicts = {Path(entry["name"]): entry["audit"]["verdict"] for entry in entries}
    assert verdicts == {Path("best.csv"): "blocked", Path("v/best.csv"): "stable"}


def test_compare_says_when_authorship_is_inferred_or_missing(run, friends):
    Path("v/authors.csv").unlink()
    assert "No verdict" in run(f"compare {friends} --solvers TPMS").out
    assert "inferred from scores" in run(f"compare {friends} --infer_authors scores").out
