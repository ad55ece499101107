"""Tables as people save them."""

import gzip
import re

import pytest

from cobra_matcher.model.errors import InputError
from cobra_matcher.venues import vocabulary
from cobra_matcher.venues.parsing.files import FileReader
from cobra_matcher.venues.vocabulary import Context
from tests.venues.helpers import parse, refused, rows_of

read_table = FileReader(None, Context()).read

TEXT = "007,NA,0.125\n1e5,Zoë,-2\n"
ROWS = [("007", "NA", 0.125), ("1e5", "Zoë", -2.0)]

SAME = {
    "clean": TEXT,
    **{code: TEXT.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "doubled cr": TEXT.replace("\n", "\r\r\n"),
    "no last line end": TEXT.strip(),
    "tabs": TEXT.replace(",", "\t"),
    "comma and tab": TEXT.replace(",", ",\t"),
    "decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "quoted decimal comma": '007,NA,"0,125"\n1e5,Zoë,-2\n',
    "quotes and spaces": ' "007" , "NA","0.125" \n1e5\xa0, Zoë ,\t-2\n',
    "blank rows": "\n \n007,NA,0.125\n,,\n\n1e5,Zoë,-2\n , ,\n",
    "trailing separators": TEXT.replace("\n", ",,\n"),
    "sep line": "sep=;\n" + TEXT.replace(",", ";"),
    "header": "Paper ID,reviewer_id,Affinity\n" + TEXT,
    "reordered": "score,user,submission\n0.125,NA,007\n-2,Zoë,1e5\n",
    "index column": ",paper,reviewer,score\n0,007,NA,0.125\n1,1e5,Zoë,-2\n",
    "decomposed accent": TEXT.replace("ë", "e\u0308"),
    "joined files": TEXT.replace("1e5", "\ufeff1e5"),
    "other numerals": "007,NA,1.25E-1\n1e5,Zoë,−2.0\n",
}


@pytest.mark.parametrize("name", SAME)
def test_forms_of_one_table_read_alike_and_quietly(name):
    table = parse(SAME[name])
    assert (rows_of(table), table.warnings) == (ROWS, ())


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("paper,reviewer,specter\n" + TEXT, "'specter'.*for scores"),
        (TEXT.encode("cp1252"), "cp1252.*line 2.*Zoë.*--encoding"),
    ],
)
def test_whatever_is_guessed_is_told(content, warning):
    table = parse(content)
    assert rows_of(table) == ROWS
    assert len(table.warnings) == 1
    assert re.search(warning, table.warnings[0])


@pytest.mark.parametrize(
    ("content", "left"),
    [
        ("Scores of the main track\n" + TEXT, ["Scores of the main track"]),
        ("Scores for 2027\n\n" + TEXT, ["Scores for 2027"]),
        ("Export, final\nby,chair\npaper,reviewer,score\n" + TEXT, ["Export,final", "by,chair"]),
        ('paper,colour,reviewer,score\n007,"a,\nb",NA,0.125\n1e5,,Zoë,-2\n', ["a,\nb", ""]),
    ],
)
def test_whatever_is_skipped_is_kept_for_the_list(content, left):
    table = parse(content)
    assert rows_of(table) == ROWS
    assert [cell for part in table.parts for cell in part.left] == left


@pytest.mark.parametrize(
    ("layout", "content", "line", "code", "fields"),
    [
        ("SCORES", "P1,A\n", 1, "missing_cell", {"column": "score"}),
        ("SCORES", "P1,A\nP2,B,1\n", 1, "missing_cell", {"column": "score"}),
        ("SCORES", "P1\nP2,B,1\n", 1, "missing_cell", {"column": "reviewer"}),
        ("SCORES", "P1 A 0.5\nP2,B,1\n", 1, "missing_cell", {"column": "reviewer"}),
        ("SCORES", "P1,A,good\nP2,B,1\n", 1, "unknown_header", {}),
        ("SCORES", "P1,A,1\n\nP2,B,good\n", 3, "not_a_number", {}),
        ("SCORES", "P1,A,1\nP2,B,1_0\n", 2, "not_a_number", {}),
        ("SCORES", "P1,A,1\nP2,B,NaN\n", 2, "out_of_range", {"whose": "P2–B"}),
        ("SCORES", "P1,A,-inf\n", 1, "out_of_range", {"whose": "P1–A"}),
        ("SCORES", "P1,A,1000001\n", 1, "out_of_range", {}),
        ("SCORES", "P1,A,0,9\n", 1, "extra_cells", {}),
        ("SCORES", "P1;A;0,5\nP1;B;1.234\n", 2, "ambiguous_number", {}),
        ("SCORES", "P1\tA\t1,234\n", 1, "ambiguous_number", {}),
        ("SCORES", "P1,A,1\nP2,,1\n", 2, "missing_cell", {"column": "reviewer"}),
        ("SCORES", "P1,A,1\npaper,reviewer,score\nP2,B,1\n", 1, "data_above_header", {}),
        ("SCORES", "paper,reviewer,score,score\n", 1, "rival_columns", {"column": "score"}),
        ("SCORES", "paper,score\nP1,1\n", 1, "unknown_header", {}),
        ("SCORES", 'paper,user,score,x\nP1,A,1,"open\nP2,B,1,\n', 2, "open_quote", {}),
        ("SCORES", 'P1,"A\nB",1\n', 1, "control_character", {}),
        ("CONSTRAINTS", "P1,A,2\n", 1, "out_of_range", {}),
        ("CONSTRAINTS", "paper,reviewer,flag\nP1,A,1\n", 1, "unknown_header", {}),
        ("MAX_PAPERS", "A,2.5\n", 1, "out_of_range", {"whose": "A"}),
        ("MAX_PAPERS", "A,-1\n", 1, "out_of_range", {"whose": "A"}),
        ("MAX_PAPERS", "A,1.000\n", 1, "ambiguous_number", {}),
        ("MAX_PAPERS", "A,\nB,2\n", 1, "missing_cell", {"column": "load"}),
        ("AUTHORS", "paper,Urheber\nP1,A\n", 1, "unknown_header", {}),
        ("AUTHORS", "P1,A\nP2,B,C\n", 2, "extra_cells", {}),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(layout, content, line, code, fields):
    with refused(code, source="t.csv", place=f"line {line}", **fields):
        parse(content, getattr(vocabulary, layout))


@pytest.mark.parametrize(
    ("layout", "content", "wording"),
    [
        ("SCORES", "P1,A\n", "'P1,A' has no score. Write it as paper,reviewer,score"),
        ("SCORES", "P1,A,1000001\n", "the score of P1–A is 1000001. .* add up exactly"),
        ("SCORES", "P1,A,0,9\n", "'P1,A,0,9' has 4 cells, not 3.*decimal comma"),
        ("SCORES", "paper,score\nP1,1\n", ".* name the columns paper,reviewer,score"),
        ("SCORES", 'P1,"A\nB",1\n', r"the reviewer 'A\\nB' holds a line break"),
        ("CONSTRAINTS", "P1,A,2\n", ".* is 2. Use -1 for a conflict"),
        ("MAX_PAPERS", "A,2.5\n", "the load of A is 2.5. Give a whole number"),
    ],
)
def test_a_message_quotes_the_fault_and_gives_the_remedy(layout, content, wording):
    with pytest.raises(InputError, match=f"^t.csv, line 1: {wording}"):
        parse(content, getattr(vocabulary, layout))


@pytest.mark.parametrize(
    ("name", "code"), [("Димо", "cp1251"), ("构裂", "gbk"), ("Łukasz", "cp1250"), ("난낭", "cp949")]
)
def test_a_code_page_is_asked_for_and_then_used(name, code):
    text = f"P1,A,1\nP1,{name},2\n"
    with refused("wrong_encoding", line=2):
        parse(text.encode(code))
    assert rows_of(parse(text.encode(code), encoding=code))[1] == ("P1", name, 2)
    assert rows_of(parse(text, encoding=code))[1] == ("P1", name, 2)


def test_a_stray_byte_does_not_garble_the_rest():
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        parse("P1,Zoë,1\n".encode() + "P2,Zoë,1\n".encode("cp1252"))


def test_a_group_called_reviewers_is_no_header():
    assert rows_of(parse("Reviewers,A\n", vocabulary.GROUPS)) == [("Reviewers", "A")]


def test_gzip_is_told_by_content_and_must_be_whole(tmp_path):
    path, packed = tmp_path / "scores.csv", gzip.compress(TEXT.encode("utf-16"))
    path.write_bytes(packed)
    assert rows_of(read_table(path, vocabulary.SCORES)[0]) == ROWS
    path.write_bytes(packed[:-5])
    with refused("damaged"):
        read_table(path, vocabulary.SCORES)


def test_what_is_no_table_is_named(tmp_path):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    (tmp_path / "json").write_text('{"P1": {"A": 1}}')
    codes = {"old.xls": "wrong_format", "json": "wrong_format", "gone": "unreadable"}
    for name, code in (*codes.items(), ("", "is_folder")):
        with refused(code):
            read_table(tmp_path / name, vocabulary.SCORES)
