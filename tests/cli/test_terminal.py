"""Real processes: pipes, a terminal, the time limit and Ctrl-C."""

import os
import random
import re
import select
import signal
from contextlib import nullcontext
from pathlib import Path

import pytest

from tests.cli.plain import Rules, contents, panels, read_json

pty = pytest.importorskip("pty")
SIZE = 150
PATIENCE = 60


@pytest.fixture
def hard(write):
    """A dense venue with no spare load, and an assignment whose α is hard to pin down."""
    rng, everyone = random.Random(0), range(SIZE)
    scores = {(p, r): rng.uniform(0.1, 1) for p in everyone for r in everyone}
    scores |= {(p, r % SIZE): 0.9 for p in everyone for r in range(p + 1, p + 4)}
    write(
        scores=" ".join(f"P{p},R{r},{score:.4f}" for (p, r), score in scores.items()),
        authors=" ".join(f"P{p},R{p}" for p in everyone),
        assignment=" ".join(f"P{p},R{r % SIZE}" for p in everyone for r in range(p + 1, p + 4)),
    )
    return {f"P{p}": [f"R{r % SIZE}" for r in range(p + 1, p + 4)] for p in everyone}


@pytest.fixture
def interrupt(spawn):
    """Run on a terminal, and press Ctrl-C once it shows `cue`. Gives the status and the screen."""

    def command(line, cue):
        ours, theirs = pty.openpty()
        env = os.environ | {"TERM": "xterm", "COLUMNS": "120", "PYTHONUTF8": "1"}
        process = spawn(line, stdout=theirs, stderr=theirs, env=env)
        os.close(theirs)
        screen, pressed = b"", False
        with open(ours, "rb", buffering=0) as terminal:
            while select.select([terminal], [], [], PATIENCE)[0]:
                try:
                    chunk = terminal.read(4096)
                except OSError:  # how Linux says that the other end has closed
                    break
                if not chunk:
                    break
                screen += chunk
                if not pressed and re.search(cue.encode(), screen):
                    os.killpg(process.pid, signal.SIGINT)
                    pressed = True
        assert pressed, screen.decode()
        assert b"Traceback" not in screen, screen.decode()
        return process.wait(PATIENCE), " ".join(screen.decode().split())

    return command


def test_a_hard_audit_ends_with_honest_bounds(run, spawn, hard):
    assert spawn("audit --venue v --max_papers_default 3 --time_limit 1").wait(PATIENCE) == 0
    found, rules = read_json("audit.json"), Rules("v", demand=3, maximum=3)
    rules.check_audit(found, hard)
    assert found["stopped"] == "time_limit"
    # Everyone can leave with any valid assignment, so this one gives a floor for α.
    run("match --venue v --max_papers_default 3 --solver TPMS --time_limit 0")
    everyone = {"members": list(rules.maximums), "assignment": panels("assignments.json")}
    assert found["alpha_upper"] >= rules.factor(everyone, hard) > 1


def test_ctrl_c_in_an_audit_writes_the_bounds_so_far(interrupt, hard):
    line = "audit --venue v --max_papers_default 3 --time_limit 600"
    status, screen = interrupt(line, "Auditing: ")
    assert status == 0, screen
    found = read_json("audit.json")
    assert found["stopped"] == "interrupted"
    Rules("v", demand=3, maximum=3).check_audit(found, hard)
    assert "what was proven until then" in screen


@pytest.mark.parametrize("solver", ["CoBRA", "CoBRAPlus", "TPMS"])
def test_ctrl_c_in_a_match_writes_a_valid_assignment(run, monkeypatch, solver):
    def press_in_the_search(line):
        if "α" in line:
            signal.raise_signal(signal.SIGINT)

    run("generate --papers 100 --reviewers 60 --output v")
    monkeypatch.setattr("cobra_matcher.cli.venues.status", lambda: nullcontext(press_in_the_search))
    run(f"match --venue v --max_papers_default 5 --solver {solver}")
    Rules("v", demand=3, maximum=5).check_match(".")
    assert read_json("summary.json")["stopped"] == "interrupted"


@pytest.mark.parametrize(("jobs", "cue"), [(1, r"[1-9]\d* of"), (2, " 0 of")])
def test_ctrl_c_in_an_experiment_leaves_earlier_results(interrupt, hard, jobs, cue):
    Path("experiment.json").write_text("earlier")
    line = f"experiment --venue v --solvers CoBRA TPMS --runs 500 --jobs {jobs}"
    status, screen = interrupt(line, cue)
    assert (status, contents(".")) == (130, {"experiment.json": b"earlier"})
    assert screen.endswith("Interrupted.")


def test_a_pipe_gets_no_progress_and_any_encoding_works(spawn, friends):
    env = os.environ | {"PYTHONIOENCODING": "ascii", "FORCE_COLOR": "1"}
    process = spawn(f"compare {friends} --solvers TPMS", env=env)
    out, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, err) == (0, b"")
    assert b"\x1b" not in out
    assert b"alpha" in out


def test_a_reader_that_leaves_early_costs_nothing(spawn, friends):
    process = spawn(f"match {friends} --max_loss 100")
    process.stdout.close()
    assert (process.wait(PATIENCE), process.stderr.read()) == (0, b"")
    assert read_json("summary.json")["verdict"] == "stable"
