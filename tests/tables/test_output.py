"""Output lands whole or not at all, and holds no formula."""

import csv
import errno
import os
import stat

import pytest

from cobra_matcher.model.errors import InputError
from cobra_matcher.model.venue import in_order
from cobra_matcher.tables import to_csv, write_files
from cobra_matcher.tables.output import to_spreadsheet


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("when", [1, 2, 3])
@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space"), KeyboardInterrupt()])
def test_a_failure_at_any_step_changes_nothing(tmp_path, monkeypatch, step, when, failure):
    write_files(tmp_path, {"a": "old a", "c": "old c"})
    real, calls = getattr(os, step), []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == when:
            raise failure
        return real(*arguments)

    monkeypatch.setattr(os, step, failing)
    with pytest.raises(InputError if isinstance(failure, OSError) else KeyboardInterrupt):
        write_files(tmp_path, {"a": "new", "b": "new", "c": "new"})
    assert contents(tmp_path) == {"a": "old a", "c": "old c"}


def test_stale_files_go_only_if_all_else_lands(tmp_path):
    write_files(tmp_path, {"a": "old a", "b": "old b"})
    with pytest.raises(ZeroDivisionError):
        write_files(tmp_path, {"a": (bytes(1 // n) for n in (1, 0))}, remove=["b"])
    assert contents(tmp_path) == {"a": "old a", "b": "old b"}
    write_files(tmp_path, {"a": "new"}, remove=["a", "b", "c"])
    assert contents(tmp_path) == {"a": "new"}


def test_a_failure_leaves_no_new_folder(tmp_path):
    with pytest.raises(ZeroDivisionError):
        write_files(tmp_path / "a" / "b", {"c": (bytes(1 // n) for n in (1, 0))})
    assert not contents(tmp_path)


def test_only_plain_files_are_written(tmp_path):
    (tmp_path / "sub").mkdir()
    for name, code in (("sub", "folder_in_the_way"), ("../x", "not_a_file_name")):
        with pytest.raises(InputError) as raised:
            write_files(tmp_path, {"a": "", name: ""})
        assert raised.value.code == code
    assert os.listdir(tmp_path) == ["sub"]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_private_files_stay_private_when_replaced(tmp_path):
    folder = tmp_path / "out"
    write_files(folder, {"a": "1"}, private=True)
    write_files(folder, {"a": "2"})
    assert contents(folder) == {"a": "2"}
    assert [stat.S_IMODE(p.stat().st_mode) for p in (folder, folder / "a")] == [0o700, 0o600]


def test_formulas_stay_text_and_numbers_stay_numbers():
    text = to_csv([["=1+1", "@x", "+1", "-a", "\t=x", "'=x", "x;=1", "O'Neil", "-1", -0.5]])
    assert '"x;=1"' in text
    cells = ["'=1+1", "'@x", "'+1", "'-a", "'\t=x", "''=x", "x;=1", "O'Neil", "-1", "-0.5"]
    assert list(csv.reader([text])) == [cells]


@pytest.mark.parametrize(
    "text",
    ["007", "1-2", "3/4", "1.10", "1e5", "2E-3", "MAR1", "1 Sept", "9:30", "5%", "True", "9" * 16],
)
def test_text_that_a_spreadsheet_would_rewrite_ends_in_a_tab(text):
    assert to_spreadsheet([[text]]) == f'\ufeff"{text}\t"\n'


@pytest.mark.parametrize("text", ["", "0", "12", "P007", "May", "1a", "e5", "3D printing"])
def test_other_text_goes_to_a_spreadsheet_as_it_is(text):
    assert to_spreadsheet([[text]]) == f"\ufeff{text}\n"


def test_natural_order():
    ordered = ["2", "007", "10", "9" * 5000, "ann", "Bo", "P2", "p2b", "P10", "P10.2", "P10.11"]
    assert sorted({*ordered}, key=in_order) == ordered
