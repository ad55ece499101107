"""Raw rows of text, whatever holds them."""

import gzip

import pytest

from cobra_matcher.tables import read_sheets
from tests.venues.helpers import book_of, refused


def rows_of(path):
    return {sheet.title: list(sheet.rows()) for sheet in read_sheets(path)}


def test_rows_keep_their_lines_and_cells_may_span_them(tmp_path):
    text = 'Title\r\n\r\na;"b\r\nc";;\r\n;;\r\nd;é\r\n' + "x;y\r\n" * 20_000
    (tmp_path / "t").write_bytes(gzip.compress(text.encode("utf-16")))
    (rows,) = rows_of(tmp_path / "t").values()
    assert rows[:3] == [(1, ["Title"]), (3, ["a", "b\nc"]), (6, ["d", "é"])]
    assert (len(rows), rows[-1]) == (20_003, (20_006, ["x", "y"]))


@pytest.mark.parametrize(
    ("text", "cells"),
    [("1,A;B", ["1", "A;B"]), ("1;A,B", ["1", "A,B"]), ("Lee, Ann;3", ["Lee, Ann", "3"])],
)
def test_the_separator_is_told_from_one_inside_a_cell(tmp_path, text, cells):
    (tmp_path / "t").write_text(text)
    assert rows_of(tmp_path / "t") == {"": [(1, cells)]}


def test_a_workbook_gives_each_sheet_that_holds_anything(tmp_path):
    book_of(one=[[], [1.0, None, "a"]], empty=[], two=[["b"]]).save(tmp_path / "t")
    assert rows_of(tmp_path / "t") == {"one": [(2, ["1", "", "a"])], "two": [(1, ["b"])]}


def test_other_content_is_named(tmp_path):
    for text, form in (('{"a": 1}', "JSON"), ("<a><b/></a>", "XML")):
        (tmp_path / "t").write_text(text)
        with refused("wrong_format", form=form):
            read_sheets(tmp_path / "t")
