"""Plain views of venues and tables, for comparing with what a test wrote."""

import csv
from contextlib import contextmanager
from pathlib import Path

import openpyxl
import pytest

from cobra_matcher.model.errors import InputError
from cobra_matcher.tables import Content
from cobra_matcher.venues.parsing.files import FileReader
from cobra_matcher.venues.vocabulary import SCORES, Context

SCORE_TEXT = "P1,A,0.9\nP1,B,0.25\nP2,A,1\nP2,C,-0.5\n"


def plain(venue):
    """Everything that a venue holds but its warnings, by id."""
    pairs = [(paper, reviewer) for paper in venue.papers for reviewer in venue.reviewers]
    scores = zip(venue.scores.keys.tolist(), venue.scores.units.tolist(), strict=True)
    return {
        "scores": {pairs[key]: units / 1e6 for key, units in scores},
        "demands": dict(zip(venue.papers, venue.demands.tolist(), strict=True)),
        "minimums": dict(zip(venue.reviewers, venue.minimums.tolist(), strict=True)),
        "maximums": dict(zip(venue.reviewers, venue.maximums.tolist(), strict=True)),
        "conflicts": [pairs[key] for key in venue.conflicts],
        "forced": [pairs[key] for key in venue.forced],
        "authored": [pairs[key] for key in venue.authored],
        "allow_zeros": venue.allow_zeros,
        "authorship": venue.authorship,
    }


def parse(content, kind=SCORES, encoding=None):
    """The table in some text or bytes."""
    data = content.encode() if isinstance(content, str) else content
    return FileReader(encoding, Context()).parse(Content.of(data, Path("t.csv"), encoding), kind)[0]


def rows_of(table):
    """A table's rows as tuples."""
    columns = [list(column) for column in table.texts]
    if len(table.values):
        columns.append(table.values.tolist())
    return list(zip(*columns, strict=True))


def refusal(call, *arguments, **keywords):
    """The message, with its code and fields, of the InputError that a call must raise."""
    with pytest.raises(InputError) as raised:
        call(*arguments, **keywords)
    return raised.value.message


def fill(folder, **texts):
    """Write a venue folder. `venue` is venue.json, and the rest are CSV files."""
    for name, text in {"scores": SCORE_TEXT, **texts}.items():
        (folder / f"{name}.{'json' if name == 'venue' else 'csv'}").write_bytes(text.encode())
    return folder


def save(folder, files):
    """Write files by name: text with `/` between rows, or a mapping of such texts as sheets."""
    for name, text in files.items():
        if isinstance(text, dict):
            sheets = {title: csv.reader(rows.split(" / ")) for title, rows in text.items()}
            book_of(**sheets).save(folder / name)
        elif text is not None:
            (folder / name).write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
    return folder


def book_of(**sheets):
    """A workbook with these rows on each sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


@contextmanager
def refused(code, **fields):
    """Expect an InputError with this code, and these among its fields."""
    with pytest.raises(InputError) as caught:
        yield caught
    found = {name: caught.value.fields.get(name) for name in fields}
    assert (caught.value.code, found) == (code, fields), caught.value
