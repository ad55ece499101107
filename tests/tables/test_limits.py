"""Inputs past a limit are refused before they fill the memory."""

import gzip
import io
import tracemalloc
import zipfile

import numpy as np
import pytest

from cobra_matcher.model.errors import InputError
from cobra_matcher.tables import limits
from cobra_matcher.venues import read_assignment, read_settings, read_venue
from tests.venues.helpers import SCORE_TEXT, book_of, fill, parse, refused


def test_gzip_that_unpacks_to_gigabytes_is_dropped_early(tmp_path):
    path = tmp_path / "scores.csv.gz"
    path.write_bytes(gzip.compress(b"P1,A,1\n" * 1_000_000) * 500)
    tracemalloc.start()
    try:
        with refused("past_limit", limit=limits.PACKING_RATIO):
            read_venue(tmp_path)
        assert tracemalloc.get_traced_memory()[1] < 64 * limits.MIB
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (b"<sheetData>", b"<sheetData>" + b" " * 9 * limits.MIB, "past_limit"),
        (b"<worksheet", b'<!DOCTYPE x [<!ENTITY a "b">]><worksheet', "damaged"),
        (b'<row r="1"', b'<row r="999999999"', "sheet_too_large"),
        (b'r="C1"', b'r="XFD1"', "sheet_too_large"),
    ],
    ids=["packing", "entities", "rows", "columns"],
)
def test_a_small_workbook_cannot_grow_hugely(old, new, code):
    original, changed = io.BytesIO(), io.BytesIO()
    book_of(any=[["P1", "A", 1]]).save(original)
    with zipfile.ZipFile(original) as source, zipfile.ZipFile(changed, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new), zipfile.ZIP_DEFLATED)
    with refused(code):
        parse(changed.getvalue())


def test_nesting_is_limited_outside_strings_only(tmp_path):
    path = tmp_path / "venue.json"
    path.write_text('{"a":' + "[" * 500_000)
    for read, target in ((read_settings, tmp_path), (read_assignment, path)):
        with refused("past_limit", limit=limits.JSON_DEPTH):
            read(target)
    path.write_text('{"P\\\\": ["\\"' + "[" * 99 + '"]}')
    assert read_assignment(path) == {"P\\": ['"' + "[" * 99]}


def test_a_matrix_header_cannot_reserve_memory(tmp_path):
    with (tmp_path / "m.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(InputError, match="the limits are"):
        read_venue(scores=tmp_path / "m.npy")


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("x" * 2 * limits.MIB, limits.LINE_BYTES),
        ("x," * 2000, limits.COLUMNS),
        ("x" * 1001 + ",A,1", limits.ID_LENGTH),
    ],
    ids=["line", "columns", "id"],
)
def test_long_lines(text, limit):
    with refused("past_limit", limit=limit):
        parse(text)


@pytest.mark.parametrize(
    ("limit", "size"), [("ROWS", 4), ("IDS", 3), ("FILE_BYTES", len(SCORE_TEXT))]
)
def test_a_limit_admits_its_own_size_and_no_more(tmp_path, monkeypatch, limit, size):
    monkeypatch.setattr(limits, limit, size)
    assert read_venue(fill(tmp_path), max_papers_default=1).shape == (2, 3)
    monkeypatch.setattr(limits, limit, size - 1)
    with refused("past_limit", limit=size - 1):
        read_venue(tmp_path, max_papers_default=1)
