import errno
import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from cobra_matcher.model.errors import GaveUpError
from tests.cli.plain import contents, read_json

COMMANDS = [
    *("import", "match", "audit", "compare", "explain"),
    *("experiment", "demo", "generate", "enable", "pull", "push"),
]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_lists_each_command_and_gives_an_example(run, command):
    assert command in run("--help").out
    assert f"Example: cobra-matcher {command}" in run(f"{command} --help").out


@pytest.mark.parametrize(
    ("command", "required"),
    [
        ("match", "(--venue DIR | --scores FILE) [flags]"),
        ("audit", "(--venue DIR | --scores FILE) --assignment FILE [flags]"),
        ("explain", "ID (--venue DIR | --scores FILE) --assignment FILE [flags]"),
    ],
)
def test_help_marks_what_is_required(run, command, required):
    assert f"cobra-matcher {command} {required}" in " ".join(run(f"{command} --help").out.split())


def test_version(run):
    assert run("--version").out == f"cobra-matcher {version('cobra-matcher')}\n"


def test_help_loads_no_heavy_library():
    code = (
        "import sys; from cobra_matcher.cli import main; main(['match', '--help']); "
        "heavy = {'jinja2', 'joblib', 'numpy', 'openreview', 'ortools', 'pyarrow', 'rich'}; "
        "print(sorted(heavy & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).splitlines()[-1] == b"[]"


def test_flags_take_either_spelling_and_values_keep_theirs(run, friends):
    run("match --venue v --num-reviewers 2 --max_papers-default=2 --time-limit 5 --output=a-b_c")
    settings = read_json("a-b_c/summary.json")["settings"]
    assert (settings["demand"], settings["maximum_load"]) == ([2, 2], [2, 2])
    assert settings["time_limit"] == 5


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("", "name a command"),
        ("mtach", "mtach"),
        ("match", "--venue"),
        ("match --venue nowhere", "nowhere"),
        ("match --scores nowhere.csv --max_papers_default 1", "nowhere.csv"),
        ("match --venue v", "max_papers_default"),
        ("match {} --max 3", "--max"),
        ("match {} --solver Cobalt", "CoBRAPlus"),
        ("match {} --seed -1", "--seed"),
        ("match {} --time_limit nan", "--time_limit"),
        ("match {} --num_reviewers 1.5", "whole number"),
        ("match {} --weights 1 2", "weight"),
        ("match {} --weights nan", "weight"),
        ("match {} --encoding klingon", "klingon"),
        ("match {} --output best.csv", "--output"),
        ("match {} --output best.csv/below", "--output"),
        ("match {} --max_changes 3", "--keep"),
        ("match {} --keep best.csv --keep other.csv", "once"),
        ("match {} --keep nowhere.csv", "nowhere.csv"),
        ("match {} --max_loss 101", "percentage"),
        ("explain P1 {}", "--assignment"),
        ("explain {} --assignment best.csv", "ID"),
        ("audit {}", "--assignment"),
        ("audit {} --assignment nowhere.json", "nowhere.json"),
        ("audit {} --assignment v", "folder"),
        ("audit {} --assignment best.csv --alpha 0.9", "--alpha"),
        ("compare {} --solvers", "nothing to compare"),
        ("compare {} --solvers TPMS Cobalt", "Cobalt"),
        ("experiment {} --sample 5", "--sample"),
        ("experiment {} --sample 1", "--num_reviewers"),
        ("experiment {} --num_reviewers 2", "--max_papers_default"),
        ("generate --papers 0", "--papers"),
    ],
)
def test_bad_usage_is_status_2_with_the_cause(run, friends, line, named):
    ran = run(line.format(friends), 2)
    assert ran.err.startswith("Error: ")
    assert named in ran.err
    assert "Wrote" not in ran.out
    assert sorted(os.listdir()) == ["best.csv", "v"]


@pytest.mark.parametrize("command", ["match", "compare"])
@pytest.mark.parametrize(("flags", "status"), [("--num_reviewers 2", 1), ("--scores best.csv", 2)])
def test_a_failure_leaves_earlier_files_as_they_were(run, friends, command, flags, status):
    run(f"{command} {friends} --output out")
    before = contents("out")
    run(f"{command} {friends} --output out {flags}", status)
    assert contents("out") == before


def test_a_failure_between_two_files_leaves_earlier_files_as_they_were(run, friends, monkeypatch):
    run(f"match {friends} --output out")
    before, replace, failed = contents("out"), os.replace, []

    def full_disk(source, target):
        if Path(target).name == "summary.json" and not failed:
            failed.append(target)
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(source, target)

    monkeypatch.setattr(os, "replace", full_disk)
    assert "No space left" in run(f"match {friends} --output out --solver TPMS", 2).err
    assert contents("out") == before


def test_a_bug_is_not_reported_as_no_solution(run, friends, monkeypatch):
    monkeypatch.setattr("cobra_matcher.tasks.match.match", lambda *_, **__: 1 / 0)
    assert "Internal error: ZeroDivisionError" in run(f"match {friends}", 70).err


def test_a_search_that_gave_up_is_not_reported_as_no_solution(run, friends, monkeypatch):
    def give_up(*_, **__):
        raise GaveUpError("The search gave up.")

    monkeypatch.setattr("cobra_matcher.tasks.match.match", give_up)
    assert "gave up" in run(f"match {friends}", 4).err


def test_ctrl_c_while_a_library_loads_is_no_bug(run, friends, monkeypatch):
    def load(*_, **__):
        raise ImportError("initialization failed") from KeyboardInterrupt()

    monkeypatch.setattr("cobra_matcher.tasks.match.match", load)
    assert run(f"match {friends}", 130).err == "Interrupted.\n"


def test_names_cannot_steer_the_terminal(run, friends):
    Path("best.csv").rename("\x1b[2J[red].csv")
    out = run(f"compare {friends} --solvers --assignment \x1b[2J[red].csv").out
    assert "\x1b" not in out
    assert "\\x1b[2J[red]" in out
