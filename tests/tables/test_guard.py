import hashlib
import os

import pytest

from cobra_matcher.model.errors import InputError
from cobra_matcher.tables import write_files
from cobra_matcher.tables.guard import Guard, digests, stored_object

FILES = {"ours": "é\n", "edited": "1", "read": [b"2", b"3"]}


@pytest.fixture
def folder(tmp_path):
    write_files(tmp_path / "out", FILES | {"edited": "changed", "hers": "", "marked": ""})
    return tmp_path / "out"


def test_a_record_holds_the_sha256_of_each_files_bytes(folder):
    for name in ("ours", "read"):
        assert digests(FILES)[name] == hashlib.sha256((folder / name).read_bytes()).hexdigest()


def test_only_what_is_recorded_or_marked_is_ours(folder):
    guard = Guard(folder, digests(FILES), bears_mark=lambda path: path.name == "marked")
    with pytest.raises(InputError) as raised:
        guard.refuse_users(["ours", "edited", "hers", "marked", "absent"], "Mind ", ".")
    assert str(raised.value) == "Mind edited, hers."
    assert raised.value.fields == {"names": ["edited", "hers"]}


def test_only_our_outdated_files_go_and_never_an_input_or_one_outside(folder):
    outside = folder.parent / "outside"
    outside.write_text("1")
    record = digests(FILES | {"../outside": "1"})
    guard = Guard(folder, record, inputs=[folder / "read"])
    removed, left = guard.write({"new": ""}, outdated=[*record, "hers", "absent", "new"])
    assert (removed, left) == (["ours"], ["edited", "read", "hers"])
    assert sorted(os.listdir(folder)) == ["edited", "hers", "marked", "new", "read"]
    assert outside.exists()


@pytest.mark.parametrize("text", ["", "[]", "{", '{"sha256": ["ours"]}', '{"sha256": "ours"}'])
def test_a_damaged_record_vouches_for_nothing(folder, text):
    (folder / "record").write_text(text)
    assert Guard(folder, stored_object(folder / "record").get("sha256")).is_users("ours")
