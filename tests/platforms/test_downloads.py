import csv
import gzip
import io
import json
import shutil
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import openpyxl
import pytest

from cobra_matcher.platforms import PLATFORMS
from cobra_matcher.platforms.downloads import Remarks, sort_downloads
from cobra_matcher.tables import limits
from cobra_matcher.venues.vocabulary import Context
from tests.platforms.desk import CONFLICTS, FIXTURES, FLO, barred, snapshot
from tests.venues.helpers import refused


def tables():
    """Each text download's rows. The file is removed, to be written again in another form."""
    for path in sorted(Path("in").iterdir()):
        if path.suffix != ".xml":
            with path.open(encoding="utf-8", newline="") as file:
                rows = list(csv.reader(file, delimiter="\t" if path.suffix == ".txt" else ","))
            path.unlink()
            yield path, rows


def as_text(delimiter, encoding, title=(), pack=bytes):
    for path, rows in tables():
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows([*title, *rows])
        path.write_bytes(pack(text.getvalue().encode(encoding)))


def as_one_workbook():
    book = openpyxl.Workbook()
    for path, rows in tables():
        sheet = book.create_sheet(path.stem)
        for row in (["Demo 2026"], [], *rows):
            sheet.append([int(cell) if cell.isdecimal() else cell for cell in row])
    book.save("in/all.xlsx")


def as_xml_spreadsheets():
    for path, rows in tables():
        body = "".join(
            "<Row>"
            + "".join(
                f'<Cell ss:Index="{i}"><Data ss:Type="String">{escape(cell)}</Data></Cell>'
                for i, cell in enumerate(row, 1)
                if cell
            )
            + "</Row>"
            for row in (["Demo\x0c2026"], [], *rows)
        )
        space = "urn:schemas-microsoft-com:office:spreadsheet"
        path.with_suffix(".xls").write_text(
            f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
            f'<Worksheet ss:Name="Main"><Table>{body}</Table></Worksheet></Workbook>',
            encoding="utf-8",
        )


def refuses(code, folder="in"):
    with refused(code):
        sort_downloads(
            [Path(folder)], list(PLATFORMS.values()), Path("venue"), None, Remarks(), Context()
        )


def twice():
    shutil.copytree("in", "copy")
    shutil.move("copy", "in/again")


FORMS = {
    "semicolons": lambda: as_text(";", "utf-8-sig"),
    "tabs": lambda: as_text("\t", "utf-16"),
    "titles": lambda: as_text(",", "utf-8", [["Demo 2026"], []]),
    "gzip": lambda: as_text(",", "utf-8", pack=gzip.compress),
    "workbook": as_one_workbook,
    "xml": as_xml_spreadsheets,
    "copies": twice,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_venue(desk, form):
    desk.run("import in --output plain")
    FORMS[form]()
    desk.imports("--columns 'Demo 2026=ignore'" * (form in ("titles", "workbook", "xml")))
    ours, plain = snapshot(), snapshot("plain")
    origins = [json.loads(files.pop("platform.json")) | {"columns": {}} for files in (ours, plain)]
    assert (ours, origins[0]) == (plain, origins[1])
    assert desk.err == ""


def test_headers_count_and_names_do_not(desk):
    desk.run("import in --output plain")
    for number, path in enumerate(sorted(Path("in").iterdir(), reverse=True)):
        path.replace(f"in/download{number}")
    desk.imports()
    assert snapshot() == snapshot("plain")


def test_harmless_files_are_named_and_skipped(cmt):
    cmt.write("notes.txt", "Conflicts", "Ask the reviewers to enter their conflicts by Friday.")
    cmt.write("budget.csv", "item,cost", "coffee,12")
    Path("in/call.pdf").write_bytes(b"%PDF-1.7")
    cmt.imports()
    skipped = cmt.out.partition("Skipped:")[2]
    assert all(name in skipped for name in ("notes.txt", "budget.csv", "call.pdf"))
    assert cmt.err == ""


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("coi.csv", ["who,what", "Flo,two"]),
        ("extra.csv", ["paper,reviewer", f"2,{FLO}"]),
        ("extra.csv", [f"2,{FLO}"]),
        ("extra.csv", ["title,who,note", "Hashing,Flo,conflict"]),
        ("extra.csv", ["paper,title,venue,author email", f"2,Hashing,Demo,{FLO}"]),
        ("notes.txt", [f"It seems that {FLO} has a conflict with paper 2."]),
        ("export.json", ['[{"pid": 2, "pc_conflicts": {}}]']),
        ("conflicts.pdf", ["%PDF-1.7"]),
    ],
)
def test_an_unknown_file_is_to_be_checked(hotcrp, name, lines):
    hotcrp.write(name, *lines)
    (entry,) = hotcrp.imports().to_check
    assert (entry.code, name in entry) == ("unread", True)
    assert not hotcrp.imports(f"--columns {name}=ignore").to_check


def test_an_archive_must_be_unpacked(easychair):
    with zipfile.ZipFile("in/more.zip", "w") as archive:
        archive.writestr("conflicts2.csv", "6,2\n")
    refuses("packed_downloads")
    shutil.unpack_archive("in/more.zip", "in/more")
    assert ("2", FLO) in barred(easychair.imports())


def test_platforms_do_not_mix(cmt):
    shutil.copy(FIXTURES / "hotcrp/demo-pcconflicts.csv", "in")
    refuses("several_platforms")


def test_two_versions_are_refused_but_conflicts_add_up(cmt):
    cmt.write("ReviewerConflicts (1).txt", "Paper ID\tReviewer Email", f"2\t{FLO}")
    assert barred(cmt.imports()) == CONFLICTS | {("2", FLO)}
    newer = cmt.file("Papers").read_text().replace("Withdrawn", "Awaiting Decision")
    cmt.write("Papers (1).txt", newer)
    refuses("two_versions")


def test_data_above_the_header_is_not_a_title(cmt):
    cmt.write("ReviewerConflicts.txt", f"2\t{FLO}", "Paper ID\tReviewer Email")
    refuses("data_above_header")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><bids>&b;</bids>', "document type"),
        ("<bids><submission>", "damaged XML"),
        ("<bids>" + "<a>" * 100, "nests past the limit"),
        ('<Workbook><Worksheet><Row><Cell ss:Index="999999999"/>', "limits of a sheet"),
    ],
)
def test_faulty_xml_is_refused(cmt, text, message):
    cmt.write("ReviewerBids.xml", text)
    cmt.refuses(message)


@pytest.mark.parametrize("limit", ["ROWS", "IDS", "SHEET_CELLS", "WORKBOOK_BYTES", "FILE_BYTES"])
def test_the_limits_on_size_hold(cmt, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    cmt.refuses("limit")


def test_nothing_to_import(hotcrp):
    refuses("unreadable", "nowhere")
    Path("empty").mkdir()
    refuses("no_downloads", "empty")
