"""Whatever has no role is listed, and the flag in its entry settles it."""

import re
import shlex
from typing import get_args

import pytest

from cobra_matcher.model.options import ROLES
from cobra_matcher.venues.columns.roles import Role
from tests.venues.helpers import plain, refusal
from tests.venues.test_never_lost import ANN, BOB, CY, PEOPLE, SCORES, barred, read, scores_with


def pasted(text):
    """The first --columns of a message, as a shell would pass it on."""
    words = shlex.split(re.search(r"--columns (.*?) (if|once|only|to) ", text)[1])
    return dict(word.rsplit("=", 1) for word in words)


def test_every_role_of_the_flag_is_known():
    assert get_args(Role)[: len(ROLES)] == ROLES


@pytest.mark.parametrize(
    "header", ["Supervisor", "Supervisor's name", "Betreuer/-in", "指导教师", "- who?", "a=b", ""]
)
def test_a_column_is_listed_whatever_its_words_and_its_flag_bars_her(tmp_path, header):
    papers = f"paper,{header},title / 12,to be named,U / 11,Ann Lee,T"
    files = {"papers.csv": papers, "reviewers.csv": PEOPLE}
    (entry,) = read(tmp_path, files).to_check
    assert (entry.code, entry.fields["cell"]) == ("unread", "Ann Lee")
    assert "=ignore" not in entry
    files["papers.csv"] = papers.replace("to be named", "")
    venue = read(tmp_path, files, columns=pasted(entry))
    assert (barred(venue), venue.to_check, venue.warnings[1:]) == ({("11", ANN)}, (), ())


@pytest.mark.parametrize(
    ("files", "cell"),
    [
        ({"papers.csv": "paper,Supervisor / 12,TBD / 11,Prof. Ann Lee"}, "Prof. Ann Lee"),
        (
            {"max_papers.csv": f"email,max,Anything else? / {BOB},2,Hi / {ANN},2,not 11 please"},
            "not 11 please",
        ),
        ({"notes.txt": "Book the room. / Frau Lee kennt den Autor."}, "Frau Lee kennt den Autor."),
        (
            {"scores.csv": f"Ask Ann Lee first / paper,reviewer,score / {SCORES}"},
            "Ask Ann Lee first",
        ),
        (
            {"scores.csv": None, "scores.xlsx": {"scores": SCORES, "Misc": f"hi / {ANN},11"}},
            f"{ANN},11",
        ),
        # The heading suggests a role that bars nobody, and the cell says otherwise.
        (
            {"papers.csv": "paper,keywords / 11,sorting; not for Ann Lee"},
            "sorting; not for Ann Lee",
        ),
        ({"attributes.csv": f"reviewer,notes / {ANN},avoid paper 11"}, "avoid paper 11"),
        ({"README.md": f"Paper 11 is by a student of {ANN}"}, f"Paper 11 is by a student of {ANN}"),
        # A role that makes nothing of one cell.
        ({"demands.csv": f"paper,demand,conflicts / 11,2,Yes / 12,2,{BOB}"}, "Yes"),
    ],
    ids=str,
)
def test_an_entry_quotes_the_cell_that_matters(tmp_path, files, cell):
    (entry,) = read(tmp_path, {"reviewers.csv": PEOPLE, **files}).to_check
    assert (entry.code, entry.fields["cell"], cell in entry) == ("unread", cell, True)


def test_a_harmless_column_is_listed_until_it_is_ignored(tmp_path):
    files = {"scores.csv": scores_with("Farbe", "rot", "blau")}
    (entry,) = read(tmp_path, files).to_check
    assert pasted(entry) == {"Farbe": "ignore"}
    assert not read(tmp_path, files, columns=pasted(entry)).to_check


@pytest.mark.parametrize(
    "files",
    [
        {"papers.csv": "paper,title,Notes / 11,T, / 12,U,-"},
        {"README.md": "Scores for paper 11 and paper 12", "paper12.pdf": "%PDF", "empty.txt": ""},
        {"summary.json": "{}", "assignments.csv": f"11,{ANN}", "publications.csv": f"{ANN},T"},
    ],
    ids=str,
)
def test_what_is_empty_or_our_own_is_not_listed(tmp_path, files):
    (tmp_path / "result").mkdir()
    (tmp_path / "result" / "summary.json").write_text("{}")
    assert not read(tmp_path, files).to_check


@pytest.mark.parametrize(
    "files",
    [
        {"papers.csv": f"paper,Notes / 11,{ANN}", "reviewers.csv": f"email,Notes / {BOB},hello"},
        {"papers.csv": f"paper,Notes,Notes / 11,{ANN},hello"},
        {"notes.txt": f"11,{ANN}", "reviewers.csv": f"email,Notes / {BOB},hello"},
    ],
    ids=str,
)
def test_the_flag_for_one_part_reaches_no_other_of_its_name(tmp_path, files):
    naming, harmless = read(tmp_path, files).to_check
    (left,) = read(tmp_path, files, columns=pasted(harmless)).to_check
    assert left.fields["cell"] == naming.fields["cell"]
    venue = read(tmp_path, files, columns=pasted(harmless) | pasted(naming))
    assert (barred(venue), venue.to_check) == ({("11", ANN)}, ())


@pytest.mark.parametrize(
    ("files", "columns"),
    [
        ({"late.csv": f"11,{ANN}"}, {"late.csv": "conflicts"}),
        ({"late.csv": f"11,{ANN}"}, {"LATE": "authors"}),
        (
            {"scores.csv": None, "scores.xlsx": {"A": SCORES, "B": f"11,{ANN},1"}},
            {"A": "score", "B": "conflicts"},
        ),
        ({"scores.csv": scores_with("Befangen?", "ja", "nein")}, {"befangen": "conflicts"}),
        ({"conflicts.csv": f"Wer,Wobei / {ANN},11"}, {"Wer": "reviewer", "Wobei": "conflicts"}),
        ({"authors.csv": f"Nr,Von / 11,{ANN}"}, {"Nr": "paper", "Von": "authors"}),
        ({"attributes.csv": f"reviewer,lab,tabu / {ANN},Oslo,11"}, {"tabu": "conflicts"}),
        ({"reviewers.csv": f"{ANN},11 / {BOB},-"}, {"column 2": "conflicts"}),
        (
            {"conflicts.csv": f"11,{ANN}", "papers.csv": f"paper,Conflicts / 12,{BOB}"},
            {"Conflicts": "ignore"},
        ),
        ({"conflicts.csv": f"12,{BOB}", "coi.csv": f"11,{ANN}"}, {"conflicts.csv": "ignore"}),
    ],
    ids=str,
)
def test_a_declared_role_beats_every_guess(tmp_path, files, columns):
    venue = read(tmp_path, files, columns=columns)
    assert (barred(venue), venue.to_check) == ({("11", ANN)}, ())


@pytest.mark.parametrize(
    "files",
    [
        {"scores.csv": f"Beitrag,Gutachter,Punkte / {SCORES}"},
        {"scores.csv": f"paper,reviewer,score,affinity / {SCORES.replace('0.5', '0.5,')}"},
        {"conflicts.csv": f"Gutachter,Beitrag / {ANN},11"},
        {"max_papers.csv": f"Gutachter,Höchstzahl / {ANN},1"},
        {"papers.csv": f"Zeitpunkt,Wer,Nummer / gestern,{CY},x11"},
        {"scores.csv": None, "scores.xlsx": {"Eins": SCORES, "Zwei": SCORES}},
    ],
    ids=str,
)
def test_an_error_about_a_header_gives_the_flag_that_mends_it(tmp_path, files):
    columns = pasted(refusal(read, tmp_path, files))
    venue = read(tmp_path, files, columns=columns)
    assert plain(venue)["scores"][("11", ANN)] == 0.5
    assert barred(venue) == ({("11", ANN)} if "conflicts.csv" in files else set())


def test_a_name_that_nothing_has_is_told(tmp_path):
    (warning,) = read(tmp_path, {}, columns={"Supervsor": "conflicts"}).warnings
    assert (warning.code, warning.fields["names"]) == ("idle_role", ["Supervsor"])


def test_an_empty_file_of_conflicts_draws_a_warning(tmp_path):
    for text in ("", "paper,reviewer", "reviewer,conflicts"):
        (warning,) = read(tmp_path, {"conflicts.csv": text}).warnings
        assert warning.code == "empty_table"


DEE = {"authors.csv": f"paper,author / 11,Dee Fox / 12,{CY}"}


@pytest.mark.parametrize(
    ("name", "header", "cell"),
    [
        ("reviewers.csv", "email,name,bio", "not 11"),
        ("reviewers.csv", "email,name,Your expertise", "graphs; 11; 12"),
        ("reviewers.csv", "id,name,email", "al@example.org (not 11)"),
        ("reviewers.csv", "email,name,topics", "graphs; 11"),
        ("reviewers.csv", "email,name,interests", "a student of Dee Fox"),
        ("reviewers.csv", "email,name,role", "conflict with 11"),
        ("reviewers.csv", "email,name,max papers", "2 but not Dee Fox"),
        ("attributes.csv", "email,name,betreut", "11"),
        ("attributes.csv", "email,name,advisor of", "Dee Fox"),
    ],
)
def test_free_text_beside_a_reviewer_is_listed_if_it_names_a_paper_or_its_author(
    tmp_path, name, header, cell
):
    files = {name: f"{header} / {ANN},Ann Lee,{cell}", **DEE}
    (entry,) = read(tmp_path, files).to_check
    assert (entry.code, entry.fields["cell"]) == ("unread", cell)
    assert not read(tmp_path, files | {"conflicts.csv": f"11,{ANN} / 12,{ANN}"}).to_check


@pytest.mark.parametrize(
    "files",
    [
        {"reviewers.csv": f"email,expertise / {ANN},COVID-11; Web 12.0; 11D"},
        {"reviewers.csv": f"email,institution,max papers / {ANN},Paris 11,11 or 12"},
        {"attributes.csv": f"reviewer,level / {ANN},11 / {BOB},12 / {CY},11"},
    ],
    ids=str,
)
def test_a_number_that_is_plainly_no_paper_is_not_listed(tmp_path, files):
    assert not read(tmp_path, files).to_check


@pytest.mark.parametrize(
    "files",
    [
        {"README.md": f"{ANN} must not review 11."},
        {"SOURCE.md": f"Paper 11: / not {ANN}"},
        {"papers.csv": "paper,keywords / 11,graphs; not Lee", "reviewers.csv": PEOPLE},
        {"removals.csv": f"11,{ANN}"},
        {"conflicts.csv": f"paper,reviewer,note / 12,{ANN},also 11"},
        {"scores.csv": scores_with("position", "advisor")},
    ],
    ids=str,
)
def test_a_familiar_name_hides_no_conflict(tmp_path, files):
    assert [entry.code for entry in read(tmp_path, files).to_check] == ["unread"]


def test_a_no_under_a_strange_heading_drops_no_conflict_unseen(tmp_path):
    files = {"conflicts.csv": f"paper,reviewer,resolved / 11,{ANN},no"}
    (entry,) = read(tmp_path, files).to_check
    venue = read(tmp_path, files, columns=pasted(entry))
    assert (barred(venue), venue.to_check) == ({("11", ANN)}, ())
    venue = read(tmp_path, files, columns={"resolved": "conflicts"})
    assert (barred(venue), venue.to_check) == (set(), ())


def test_conflicts_headed_by_the_reviewer_get_their_flag(tmp_path):
    files = {"conflicts.csv": f"reviewer,person / {ANN},Dee Fox", **DEE}
    venue = read(tmp_path, files, columns=pasted(refusal(read, tmp_path, files)))
    assert ("11", ANN) in barred(venue)


def test_the_flag_for_a_foreign_header_takes_codes_for_papers(tmp_path):
    files = {"scores.csv": "Gutachter,Beitrag,Punkte / Ann,x1,4 / Bob,x1,1"}
    assert pasted(refusal(read, tmp_path, files))["Beitrag"] == "paper"


def test_a_spreadsheet_error_is_no_load(tmp_path):
    venue = read(tmp_path, {"reviewers.csv": f"email,max papers / {ANN},#DIV/0! / {BOB},1"})
    assert venue.maximums.tolist() == [2, 1, 2]
    assert [entry.fields["cell"] for entry in venue.to_check] == ["#DIV/0!"]
