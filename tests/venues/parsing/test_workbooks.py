"""Tables in .xlsx workbooks and .npy matrices."""

import datetime
import io

import numpy as np
import pytest

from cobra_matcher.model.errors import InputError
from cobra_matcher.venues import read_venue, vocabulary
from tests.venues.helpers import book_of, parse, plain, refused, rows_of


def read(book, layout=vocabulary.SCORES):
    content = io.BytesIO()
    book.save(content)
    return parse(content.getvalue(), layout)


def test_cells_read_as_they_show():
    rows = [["Bids"], [], ["Score", "Paper", "Reviewer"], [1.234, 7, "NA"], ["0,5", 12.0, "1e5"]]
    book = book_of(any=rows)
    book["any"]["B4"].number_format = "000"
    assert rows_of(read(book)) == [("007", "NA", 1.234), ("12", "1e5", 0.5)]


@pytest.mark.parametrize(
    ("row", "code", "fields"),
    [
        ([datetime.date(2027, 3, 1), "A", 1], "mangled_id", {"place": "row 2", "column": "paper"}),
        (["P2", "#REF!", 1], "mangled_id", {"place": "row 2", "column": "reviewer"}),
        (["P2", "A", True], "not_a_number", {"place": "row 2"}),
        (["=A1", "=B1", "=C1"], "uncomputed_formula", {"cell": "A2"}),
    ],
)
def test_mangled_cells_are_refused(row, code, fields):
    with refused(code, **fields):
        read(book_of(any=[["P1", "A", 1], row]))


def test_the_sheet_is_chosen_by_name_or_by_fit():
    first, second = [["P1", "A", 1]], [["P1", "B", -1]]
    book = book_of(Scores=first, Constraints=second)
    assert rows_of(read(book, vocabulary.CONSTRAINTS)) == [("P1", "B", -1)]
    table = read(book_of(Notes=[["Read me first"]], Data=first))
    assert rows_of(table) == [("P1", "A", 1)]
    assert table.source == "t.csv, sheet 'Data'"
    with refused("unknown_sheet", several=True):
        read(book_of(One=first, Two=second))


def test_a_broken_workbook_is_refused():
    with refused("damaged"):
        parse(b"PK\x03\x04 and no more")


def test_matrices_are_reviewers_by_papers(tmp_path):
    scores, conflicts = tmp_path / "s.npy", tmp_path / "c.npy"
    np.save(scores, np.asfortranarray([[0.5, 0], [0, 0], [-1, 0.25]]))
    np.save(conflicts, np.array([[0, 1], [0, 0], [0, 0]], dtype=bool))
    venue = read_venue(scores=scores, constraints=conflicts, max_papers_default=1)
    assert venue.reviewers == ("r0001", "r0002", "r0003")
    assert plain(venue)["conflicts"] == [("p0002", "r0001")]
    assert plain(venue)["scores"] == {
        ("p0001", "r0001"): 0.5,
        ("p0001", "r0003"): -1,
        ("p0002", "r0003"): 0.25,
    }
    np.save(conflicts, np.zeros((2, 3)))
    with pytest.raises(InputError, match=r"is 2 × 3, but .* is 3 × 2"):
        read_venue(scores=scores, constraints=conflicts, max_papers_default=1)


@pytest.mark.parametrize(
    ("matrix", "code", "fields"),
    [
        (np.array([[{}]], dtype=object), "bad_matrix", {}),
        (np.ones(3), "bad_matrix", {}),
        (np.array([[1, np.nan]]), "out_of_range", {"cell": (0, 1)}),
    ],
)
def test_bad_matrices_are_refused(tmp_path, matrix, code, fields):
    np.save(tmp_path / "s.npy", matrix)
    with refused(code, **fields):
        read_venue(scores=tmp_path / "s.npy", max_papers_default=1)
