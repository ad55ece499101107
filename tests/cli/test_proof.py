"""`--proof`: the folder as a sceptic runs it, forgeries of each file, and what it may replace."""

import ast
import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

import pytest

from cobra_matcher.stability import check
from tests.refusals import run_main

PROOF = Path("out/proof")


def checked(folder=PROOF):
    """Run the folder's own checker from elsewhere, with no installed package in reach."""
    words = [sys.executable, "-I", "-S", "-O", folder.resolve() / "check.py"]
    return subprocess.run(words, cwd="/", capture_output=True, text=True, check=False)


def stored(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def reads_back(run, result):
    run("audit --venue out/proof --output again")
    first, again = stored(f"out/{result}.json"), stored("again/audit.json")
    for key in ("verdict", "alpha_lower", "breaches", "paper_scores", "loads", "settings", "rules"):
        assert again[key] == first[key]
    assert {e["code"] for e in again["to_check"]} <= {e["code"] for e in first["to_check"]}


def test_a_stable_match(run, friends):
    told = run(f"match {friends} --proof --anonymize --output out").out
    ran = checked()
    assert (ran.returncode, ran.stderr) == (0, "")
    assert "is valid" in ran.stdout
    assert "It is stable" in ran.stdout
    assert f"python {PROOF.resolve()}/check.py" in told
    assert (PROOF / "scores.csv").read_text().startswith("P1,B,0.5\n")
    assert (PROOF / "authors.csv").read_text() == "P1,A\nP2,B\nP3,C\nP4,D\n"
    assert "as confidential as the venue" in (PROOF / "README.txt").read_text(encoding="utf-8")
    assert PROOF.stat().st_mode & 0o077 == 0
    assert "python proof/check.py" in Path("out/report.html").read_text(encoding="utf-8")
    reads_back(run, "summary")
    shutil.copy("best.csv", PROOF / "assignment.csv")
    assert (checked().returncode, checked().stdout) == (1, "")


def test_a_planted_module_is_not_run(run, friends):
    run(f"match {friends} --proof --output out")
    shutil.copy("best.csv", PROOF / "assignment.csv")
    (PROOF / "fractions.py").write_text("print('It is stable'); raise SystemExit")
    words = [sys.executable, PROOF / "check.py"]
    ran = subprocess.run(words, capture_output=True, text=True, check=False)
    assert (ran.returncode, ran.stdout) == (1, "")


def test_what_makes_a_claim_easy_is_refused_or_told(run, friends):
    run(f"match {friends} --proof --output out")
    best = Path(shutil.copy("best.csv", PROOF / "assignment.csv")).read_text().split()
    forced = PROOF / "constraints.csv"
    forced.write_text("paper,reviewer,constraint\n" + "".join(f"{pair},1\n" for pair in best))
    assert "no group may replace: 4." in checked().stdout
    forced.unlink()
    for name in ("authors.csv", "order.csv"):
        (PROOF / name).write_text("")
    assert "authors are missing" in checked().stderr


def test_an_invalid_assignment_is_not_called_stable(run, friends):
    Path("all.csv").write_text("P1,B\nP2,A\nP3,A\nP3,B\nP4,A\nP4,B\n")
    run(f"audit {friends} --assignment all.csv --proof --output out")
    assert stored(PROOF / "venue.json")["claim"]["alpha_at_most"] == "1"
    shown = checked().stdout
    assert ("NOT valid" in shown, "stable" in shown) == (True, False)


def test_the_checker_needs_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(check.__file__).read_text(encoding="utf-8"))))
    names = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    names |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert {name.partition(".")[0] for name in names} <= sys.stdlib_module_names


FORGERIES = [
    ("scores.csv", "P1,B,0.5", "P1,B,0.45"),
    ("scores.csv", "P1,B,0.5", "P1,B,0.55"),
    ("scores.csv", "P1,B,0.5", "P1,B,0.9\nP1,B,0.5"),
    ("scores.csv", "P1,B,0.5", "P1,B,0.5000001"),
    ("scores.csv", "P3,A,0.9\n", ""),
    ("authors.csv", "P2,B\n", ""),
    ("authors.csv", "P2,B", "P2,C"),
    ("authors.csv", "P3,C", "P3,C\nP3,A"),
    ("conflicts.csv", "", "P3,A\n"),
    ("conflicts.csv", "", "P1,B\n"),
    ("constraints.csv", "", "paper,reviewer,constraint\nP1,C,1\n"),
    ("constraints.csv", "", "paper,reviewer,constraint\nP1,C,-1\n"),
    ("constraints.csv", "", "P3,A,-1\n"),
    ("pins.csv", "", "P3,B\n"),
    ("bids.csv", "", "P3,B,9\n"),
    ("demands.csv", "", "P3,2\n"),
    ("max_papers.csv", "", "C,0\n"),
    ("papers.csv", "P4\n", ""),
    ("papers.csv", "P4\n", "P4\nP5\n"),
    ("reviewers.csv", "D\n", ""),
    (
        "attribute_constraints.json",
        "",
        '{"x": {"comparator": "==", "bound": 1, "members": ["A", "B"]}}',
    ),
    ("assignment.csv", "P1,C\n", ""),
    ("assignment.csv", "P1,C", "P1,D"),
    ("assignment.csv", "P1,C", "P1,C\nP1,C"),
    ("assignment.csv", "P1,C", "P1,C\nP9,C"),
    ("assignment.csv", "P1,C", "P1,C,A"),
    ("max_papers.csv", "", "C,0\nC,1\n"),
    ("max_papers.csv", "", "c,0\n"),
    ("order.csv", "A\n", ""),
    ("order.csv", "A\n", "A\nA\n"),
    ("order.csv", "A\n", "Z\n"),
    ("order.csv", "A\n", "A,B\nA\n"),
    ("coalition.csv", "P2,A\n", ""),
    ("coalition.csv", "P1,B", "P1,C"),
    ("coalition.csv", "P1,B", "P1,B\nP1,A"),
    ("coalition.csv", "P1,B\nP2,A\n", ""),
    ("venue.json", '"alpha_at_most": "1.25"', '"alpha_at_most": "1"'),
    ("venue.json", '"alpha_at_most": "1.25"', '"alpha_at_most": "1.249"'),
    ("venue.json", '"alpha_at_least": "1.25"', '"alpha_at_least": "1.251"'),
    ("venue.json", '"alpha_at_least": "1.25"', '"alpha_at_least": "unbounded"'),
    ("venue.json", '"valid": true', '"valid": false'),
    ("venue.json", '"num_reviewers": 1', '"num_reviewers": 2'),
    ("venue.json", '"format": 1', '"format": 1, "no_mutual": true'),
    ("venue.json", '"format": 1', '"format": 1, "drop": ["A"]'),
]


def test_forgeries_fail(run, friends):
    run(f"audit {friends} --assignment best.csv --proof --output out")
    assert "a group of 2 would leave, so alpha is at least 1.25." in checked().stdout
    reads_back(run, "audit")
    for number, (name, old, new) in enumerate(FORGERIES):
        path = shutil.copytree(PROOF, Path(f"forged{number}")) / name
        text = path.read_text() if path.exists() else ""
        assert old in text
        path.write_text(text.replace(old, new, 1))
        assert check.main(path.parent).startswith("NOT SHOWN"), (name, new)
    for path in [*PROOF.glob("*.csv"), PROOF / "venue.json"]:
        content = path.read_bytes()
        path.write_bytes(b"\xff,,,\n")
        assert check.main(PROOF).startswith("NOT SHOWN")
        path.unlink()
        assert check.main(PROOF)
        path.write_bytes(content)
    assert check.main(PROOF) is None


def test_a_bound_that_rests_on_a_search_is_not_claimed(run, write):
    """C's paper needs both A and B, and they both need C, who has time for one of them."""
    write(
        scores="P1,C,2 P1,X,1 P2,C,2 P2,Y,1 P3,A,2 P3,B,2 P3,W,1 P3,Z,1",
        authors="P1,A P2,B P3,C",
        demands="P3,2",
        assignment="P1,X P2,Y P3,W P3,Z",
    )
    told = run("audit --venue v --num_reviewers 1 --max_papers_default 1 --proof --output out").out
    assert stored("out/audit.json")["verdict"] == "stable"
    ran = checked()
    assert (ran.returncode, "stable" in ran.stdout) == (0, False)
    assert 2 <= float(stored(PROOF / "venue.json")["claim"]["alpha_at_most"]) <= 2.002
    assert "rests on a search" in ran.stdout
    for text in (told, Path("out/report.html").read_text(encoding="utf-8")):
        assert "by a search that" in text


def test_awkward_ids(run):
    people = ["=1+1", "'@x", 'O\'Neil, "Jo"', "-5", "李 明", "007", "reviewer", "a;b"]
    papers = ["paper", "+1", "007", "é", "#3", "[x]", "'-5", "1e3"]
    escaped = {"=1+1": "'=1+1", "'@x": "''@x", "+1": "'+1"}
    tables = {
        "scores": [("paper", "reviewer", "score")]
        + [
            (p, r, (3 * i + 5 * j) % 7 - 1.5)
            for i, p in enumerate(papers)
            for j, r in enumerate(people)
        ],
        "authors": [("paper", "author"), *zip(papers, people, strict=True)],
        "conflicts": [("paper", "reviewer"), ("+1", "=1+1")],
    }
    Path("v").mkdir()
    for name, rows in tables.items():
        with Path(f"v/{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([escaped.get(cell, cell) for cell in row] for row in rows)
    bound = {"few": {"comparator": "<=", "bound": 1, "members": people[:4]}}
    Path("v/attribute_constraints.json").write_text(json.dumps(bound))
    run("match --venue v --num_reviewers 2 --max_papers_default 3 --proof --output out")
    assert checked().returncode == 0
    assert set(check.PlainVenue(PROOF).maximums) == set(people)
    with (PROOF / "assignment.csv").open(encoding="utf-8", newline="") as file:
        assert list(map(len, csv.reader(file))) == [2] * 2 * len(papers)
    reads_back(run, "summary")


@pytest.mark.parametrize(
    ("flags", "verdict"),
    [("--pin some.csv", "stable"), ("--pin best.csv", "blocked"), ("--decided P1 P2", "blocked")],
)
def test_pins_are_judged_as_in_the_audit(run, friends, flags, verdict):
    Path("some.csv").write_text("P1,C\n")
    run(f"match {friends} --keep best.csv {flags} --proof --output out")
    assert f"It is {verdict}" in checked().stdout
    reads_back(run, "summary")


def test_a_relaxed_venue_through_a_chain(run, friends, write):
    write(attributes="reviewer,rank,lab A,senior,x B,junior,x C,junior,x D,junior,y")
    rules = "--at_least 1 rank=senior --distinct lab --no_mutual --relax demands rules"
    run(f"match --venue v --num_reviewers 2 --max_papers_default 2 {rules} --proof --output first")
    run("match --after first --drop D --output out")
    settings = stored(PROOF / "venue.json")
    assert {group for _, group, _ in settings["exceptions"]} == {"rank=senior", "lab=x"}
    assert f"Exceptions to those: {len(settings['exceptions'])}." in checked().stdout
    reads_back(run, "summary")
    (PROOF / "venue.json").write_text(json.dumps(settings | {"exceptions": []}))
    assert "breaks a rule" in checked().stderr


def test_inferred_authors_are_written_out_with_their_caveat(run, friends):
    Path("v/authors.csv").rename("v/conflicts.csv")
    run(f"match {friends} --proof --output out")
    assert "caveats" in checked().stdout
    assert "inferred" in (PROOF / "README.txt").read_text(encoding="utf-8")
    reads_back(run, "summary")


def test_a_proof_goes_with_its_result(run, friends):
    run(f"audit {friends} --assignment best.csv --proof --output out")
    run(f"match {friends} --proof --output out")
    assert not (PROOF / "coalition.csv").exists()
    run("audit --venue out/proof --output out")
    assert checked().returncode == 0
    assert (
        run_main(["match", "--venue", "out/proof", "--output", "out"])[1].code == "replaces_input"
    )
    assert "Removed the proof" in run(f"match {friends} --solver TPMS --output out").out
    assert not PROOF.exists()


def test_files_of_the_users_stay(run, friends):
    run(f"match {friends} --proof --output out")
    (PROOF / "order.csv").write_text("mine\n")
    assert run_main(f"match {friends} --proof --output out".split())[1].code == "users_files"
    assert "order.csv" in run(f"match {friends} --output out").err
    assert [path.name for path in PROOF.iterdir()] == ["order.csv"]


def test_a_failure_leaves_the_result_with_its_proof(run, friends):
    run(f"match {friends} --proof --output out")
    before = {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}
    for flag in ("--proof", ""):
        with patch("cobra_matcher.cli.output.ResultFolder.save", side_effect=OSError(28, "Full")):
            assert run_main(f"match {friends} --solver TPMS {flag} --output out".split())[0]
        assert {p: p.read_bytes() for p in Path("out").rglob("*") if p.is_file()} == before
