"""Seeded properties of the reader and the writer."""

import csv
import io
import math
import tempfile
import unicodedata
from unittest import mock

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from cobra_matcher.model.errors import InputError
from cobra_matcher.tables import delimited, to_csv
from cobra_matcher.venues import make_venue, read_venue, vocabulary, write_venue
from cobra_matcher.venues.joining.keys import sorted_with_order
from tests.venues.helpers import parse, plain, rows_of

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=80)

IDS = st.one_of(
    st.sampled_from(["007", "7", "NA", "1e5", "null", "-1", "=A1", "'=A1", "# x", "sep=;", "{}"]),
    st.text("aB1 ,;|\"'=+-@[]é构", min_size=1, max_size=6).map(str.strip).filter(bool),
)
SCORES = st.one_of(st.integers(-2000, 2000).map(lambda n: n * 1000), st.integers(-(10**12), 10**12))
ROWS = st.lists(st.tuples(IDS, IDS, SCORES.map(lambda n: n / 1e6)), min_size=1, max_size=8)


def outcome(text, layout, **sizes):
    with mock.patch.multiple(delimited, **sizes):
        try:
            table = parse(text, layout)
        except InputError as error:
            return str(error)
    return rows_of(table), [table.place(row) for row in range(len(table))]


@seeded
@given(ROWS, st.booleans())
def test_our_csv_holds_no_formula_and_reads_back(rows, scored):
    rows = rows if scored else [row[:2] for row in rows]
    text = to_csv(rows)
    assert rows_of(parse(text, vocabulary.SCORES if scored else vocabulary.AUTHORS)) == rows
    for row in csv.reader(io.StringIO(text)):
        assert all(cell[1:].isdigit() for cell in row[:2] if cell[0] == "-")
        assert not any(cell[0] in "=+@" for cell in row)


@seeded
@given(
    ROWS.filter(lambda rows: not any(name[0] == "'" for row in rows for name in row[:2])),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["NFC", "NFD"]),
    st.permutations(range(3)),
    st.sampled_from([".", ","]),
)
def test_any_dialect_gives_the_rows_that_were_saved(rows, mark, end, code, form, order, decimal):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=mark, lineterminator=end, quoting=csv.QUOTE_ALL)
    cells = [(p, r, f"{score:.6f}".replace(".", decimal)) for p, r, score in rows]
    writer.writerows([row[i] for i in order] for row in [("Paper", "Reviewer", "Score"), *cells])
    assert rows_of(parse(unicodedata.normalize(form, text.getvalue()).encode(code))) == rows


ODD_CELLS = st.sampled_from(
    [
        *[
            "",
            "",
            " ",
            "1",
            "nan",
            "1_0",
            "0x1",
            "+2",
            "1e",
            ".5",
            "1.234",
            '"1,234"',
            '"0,5"',
            "é",
            '"a,b"',
            ' "a"',
            '"a" ',
            'a"b',
            '"',
            '"a\nb"',
        ]
    ]
)
ODD_ROWS = st.lists(ODD_CELLS, max_size=5).map(",".join)


@settings(seeded, max_examples=400)
@given(st.data(), st.sampled_from([vocabulary.SCORES, vocabulary.AUTHORS, vocabulary.CONFLICTS]))
def test_the_fast_path_agrees_with_the_plain_one(data, layout):
    header, row = data.draw(
        st.sampled_from(
            [
                (str(layout), "P,A,2" if layout is vocabulary.SCORES else "P,A"),
                ("paper,reviewer,score,comment", "P,A,0.5,x"),
                ("paper,reviewer,score", '"P","A","0,5",'),
            ]
        )
    )
    lines = data.draw(st.lists(st.sampled_from([row, row, ""]), max_size=5))
    odd = row.split(",")
    odd[data.draw(st.integers(0, len(odd) - 1))] = data.draw(ODD_CELLS)
    lines.insert(data.draw(st.integers(0, 5)), data.draw(st.just(",".join(odd)) | ODD_ROWS))
    start = f"{header}\n{row}\n"
    text = start + data.draw(st.sampled_from(["\n", "\r\n"])).join(lines)
    sizes = {"FIRST_BLOCK": len(start) - 1, "BLOCK": data.draw(st.sampled_from([9, 999]))}
    fast = outcome(text, layout, **sizes, FAST_FROM=0)
    assert fast == outcome(text, layout, **sizes, FAST_FROM=math.inf)


def test_a_quote_inside_a_cell_hides_no_open_quote_from_the_fast_path():
    start = "paper,author,comment,more\nP,A,x,y\n"
    result = outcome(
        f'{start}1,a"b,",', vocabulary.AUTHORS, FIRST_BLOCK=len(start) - 1, FAST_FROM=0
    )
    assert "line 3: the row cannot be split" in result


def test_clean_blocks_never_reach_the_plain_path():
    text = "P0,A,0\r\n" + "".join(f'"P{i}",A,{i}\r\n\r\n' for i in range(1, 500))
    with mock.patch.object(delimited, "block_of", wraps=delimited.block_of) as slow:
        rows, places = outcome(text, vocabulary.SCORES, FIRST_BLOCK=1, BLOCK=1000, FAST_FROM=0)
    assert slow.call_count <= 2  # the first block, and perhaps a blank last one
    assert rows == [(f"P{i}", "A", i) for i in range(500)]
    assert places[1:] == [f"line {2 * i}" for i in range(1, 500)]


@settings(seeded, max_examples=200)
@given(st.binary(max_size=40) | st.text('P1,;"\n\r\t .-e\0', max_size=40).map(str.encode))
def test_any_bytes_give_rows_or_an_error_that_names_the_file(content):
    result = outcome(content, vocabulary.SCORES, FAST_FROM=0)
    if isinstance(result, str):
        assert result.startswith("t.csv")
    else:
        assert all(paper and reviewer and math.isfinite(x) for paper, reviewer, x in result[0])


@settings(seeded, max_examples=40)
@given(st.dictionaries(st.tuples(IDS, IDS), SCORES, min_size=1, max_size=9), st.data())
def test_a_venue_ignores_the_order_of_rows_and_survives_writing(units, data):
    pairs = st.sampled_from(list(units))
    authors = data.draw(st.none() | st.lists(pairs, min_size=1))
    marks = data.draw(st.dictionaries(pairs, st.sampled_from([-1, 0, 1])))
    tables = {
        "scores": [(*pair, n / 1e6) for pair, n in units.items()],
        "constraints": [
            (*pair, n)
            for pair, n in marks.items()
            if pair not in (authors or ()) and pair[0] != pair[1]
        ],
        "demands": [(data.draw(pairs)[0], 1)],
        "max_papers": [(data.draw(pairs)[1], 0)],
        **({"authors": authors} if authors else {}),
    }
    rules = {"min_papers_default": 1, "max_papers_default": 2}
    venue = make_venue(**tables, **rules)
    assert plain(venue)["scores"] == {pair: n / 1e6 for pair, n in units.items() if n}
    shuffled = {name: data.draw(st.permutations(rows)) for name, rows in tables.items()}
    again = make_venue(**shuffled, **rules)
    assert (plain(again), again.warnings) == (plain(venue), venue.warnings)
    assert (again.papers, again.reviewers) == (venue.papers, venue.reviewers)
    with tempfile.TemporaryDirectory() as folder:
        write_venue(folder, venue)
        assert plain(read_venue(folder)) == plain(venue)


@seeded
@given(st.lists(st.integers(0, 5) | st.integers(0, 2**62)))
def test_sorting_keys_is_stable_at_any_size(keys):
    ordered, order = sorted_with_order(np.array(keys, dtype=np.int64))
    assert ordered.tolist() == sorted(keys)
    assert order.tolist() == sorted(range(len(keys)), key=keys.__getitem__)
