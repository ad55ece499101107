"""A sheet of submissions and a sign-up sheet, as forms and spreadsheets save them."""

import csv
import datetime
from collections import Counter
from pathlib import Path

import pytest

from cobra_matcher import InputError, make_venue, match, read_venue
from cobra_matcher.venues import write_venue
from tests.refusals import run_main
from tests.venues.helpers import book_of, plain, refusal, refused, save
from tests.venues.test_never_lost import ANN, BOB, CY, PEOPLE, barred, read

FORMS = Path(__file__).parents[2] / "fixtures" / "forms"
SHEETS = {"papers": "submissions", "reviewers": "sign-up", "scores": "bids"}
STAMP = "11/3/2026 9:00:01"


def by_name(venue, what):
    return {(paper, reviewer.partition("@")[0].lower()) for paper, reviewer in plain(venue)[what]}


def check_workshop(venue):
    assert venue.papers == ("1", "2", "3", "4")
    assert by_name(venue, "authored") == {("1", "ann"), ("2", "bo"), ("3", "cy"), ("3", "di")}
    assert by_name(venue, "conflicts") == {("1", "flo"), ("2", "ed")}
    assert venue.maximums.tolist() == [2, 2, 1, 3, 1, 2]
    assert (venue.titles["3"], venue.abstracts["1"]) == ("Trees of Trees", "We sort again.")
    assert venue.reviewer_topics["bo@example.org"] == ("Hashing", "Queues")
    assert not venue.to_check


def test_three_forms_are_a_venue():
    files = {flag: FORMS / f"{name}.csv" for flag, name in SHEETS.items()}
    (entry,) = read_venue(**files).to_check
    assert "'Prof. Flo Fir'" in entry
    check_workshop(read_venue(**files, columns={"Supervisor": "conflicts"}))


def test_so_are_the_sheets_of_one_workbook(tmp_path):
    def typed(cell):
        is_time = cell.count("/") == 2
        return datetime.datetime.strptime(cell, "%m/%d/%Y %H:%M:%S") if is_time else cell

    def rows(name):
        lines = (FORMS / f"{name}.csv").read_text(encoding="utf-8").splitlines()
        return [list(map(typed, row)) for row in csv.reader(lines)]

    path = tmp_path / "all.xlsx"
    book_of(Submissions=rows("submissions"), Reviewers=rows("sign-up"), Bids=rows("bids")).save(
        path
    )
    files = dict.fromkeys(SHEETS, path)
    check_workshop(read_venue(**files, columns={"Supervisor": "conflicts"}))


def test_a_run_shows_the_roles_only_where_one_was_guessed(tmp_path, capsys):
    save(tmp_path, {"scores.csv": "paper,reviewer,score / 1,A,1", "papers.csv": "Proposal / 1"})
    flags = ["--num_reviewers", "1", "--max_papers_default", "1", "--output", f"{tmp_path}/out"]
    assert run_main(["match", "--venue", str(tmp_path), *flags])[0] == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.strip() for line in lines if line.startswith("    '")] == ["'Proposal': paper"]


@pytest.mark.parametrize(
    "text",
    [
        f"Timestamp,Email Address / {STAMP},{ANN} / {STAMP},{BOB} / {STAMP},{CY}",
        f"Zeitstempel,Elektropost / 03.11.2026 09:00:01,{ANN} / 04.11.2026 10:00:00,{BOB}",
        f"ID,Start time,Email,Name,Your email / 1,{STAMP},anonymous,,{ANN}",
        f"email,I agree to the conflict of interest policy / {ANN},Yes / {BOB},Yes",
        f'email,Conflicts / {ANN},None that I know of / {BOB},"No, none that I know of" / {CY},no',
        f"email,name / {ANN},Ann / {BOB},Bob / Total,2",
        f"email,MAX REVIEWS / {ANN},2 / {BOB},2 / Total,4",
        f"```csv / Timestamp,email / {STAMP},{ANN} / {STAMP},{BOB} / ```",
        f"``` / {ANN} / {BOB} / ```",
    ],
)
def test_an_ordinary_sign_up_sheet_bars_nobody_and_adds_nobody(tmp_path, text):
    venue = read(tmp_path, {"reviewers.csv": text})
    assert (venue.reviewers, barred(venue), venue.to_check) == ((ANN, BOB, CY), set(), ())


@pytest.mark.parametrize("paper", ["proposal", "Application ID"])
@pytest.mark.parametrize("author", ["PI", "applicant"])
@pytest.mark.parametrize("load", ["Quota for Review", "MAX REVIEWS"])
def test_a_grant_panels_words(tmp_path, paper, author, load):
    files = {
        "authors.csv": f"{paper},{author} / 11,{ANN}",
        "papers.csv": f"{paper},{author} / 11, / 12,{BOB}",
        "max_papers.csv": f"Username,{load} / {ANN},1 / {BOB},",
        "reviewers.csv": f"Panelist,{load} / {ANN},5 / {BOB}, / {CY},up to 3",
    }
    venue = read(tmp_path, files)
    assert plain(venue)["authored"] == [("11", ANN), ("12", BOB)]
    assert (venue.maximums.tolist(), venue.warnings, venue.to_check) == ([1, 2, 3], (), ())


@pytest.mark.parametrize("cell", ["a few", "#DIV/0!", "none", "2.5", "-1"])
def test_a_load_that_is_no_count_is_to_be_checked(tmp_path, cell):
    venue = read(tmp_path, {"reviewers.csv": f"email,max papers / {ANN},1 / {BOB},{cell}"})
    assert [entry.fields["cell"] for entry in venue.to_check] == [cell]


def test_with_no_scores_papers_are_handed_out_evenly_if_zeros_are_allowed(tmp_path):
    papers = " / ".join(["Title", *(f"Talk {n}" for n in range(6))])
    save(tmp_path, {"papers.csv": papers, "reviewers.csv": f"{ANN} / {BOB} / {CY}"})
    options = {"num_reviewers": 1, "max_papers_default": 6}
    assert "cobra-matcher score" in refusal(read_venue, tmp_path, **options)
    result = match(read_venue(tmp_path, allow_zero_score_assignments=True, **options))
    loads = Counter(reviewer for panel in result.assignment.values() for reviewer in panel)
    assert loads == {ANN: 2, BOB: 2, CY: 2}


def test_a_title_that_fits_no_scored_paper_cannot_lose_its_authors(tmp_path):
    message = refusal(read, tmp_path, {"papers.csv": f"title,authors / Sorting,{ANN}"})
    assert (message.code, message.fields["papers"]) == ("untitled_papers", ["11", "12"])


def test_one_title_by_other_people_is_not_a_second_answer(tmp_path):
    files = {"scores.csv": f"Sorting,{CY},1 / Sorting,{ANN},1 / Sorting,{BOB},1"}
    again = f"title,email,co-author / Sorting,{ANN},{BOB} / Sorting,{ANN},"
    assert len(read(tmp_path, {**files, "papers.csv": again}).authored) == 2
    other = f"title,email / Sorting,{ANN} / Sorting,{BOB}"
    assert refusal(read, tmp_path, {**files, "papers.csv": other}).code == "same_title"


def test_rows_in_python_are_read_as_a_sheet():
    papers = [{"Title": "Sorting", "Authors": ["A", "B"], "Mentor": "C"}, {"Title": "Trees"}]
    options = {"papers": papers, "reviewers": ["A", "B", "C", "D"], "max_papers_default": 2}
    assert [entry.fields["cell"] for entry in make_venue({}, **options).to_check] == ["C"]
    venue = make_venue({}, columns={"Mentor": "conflicts"}, **options)
    assert barred(venue) == {("Sorting", name) for name in "ABC"}


@pytest.mark.parametrize(
    ("papers", "reviewers", "columns"),
    [
        ("Título,Código,Autores / Mar,11,Dee Fox y Ann Lee", PEOPLE, {"Título": "title"}),
        ("paper,Autoren / 11,Ann Lee und Dee Fox", PEOPLE, {}),
        (
            "paper,Porteur / 11,Ann Lee",
            f"Nom,Prénom,Courriel / Lee,Ann,{ANN} / Ray,Ann,{BOB} / Lee,Cy,{CY}",
            {"Nom": "name", "Prénom": "name", "Porteur": "authors"},
        ),
    ],
)
def test_authors_in_other_languages(tmp_path, papers, reviewers, columns):
    venue = read(tmp_path, {"papers.csv": papers, "reviewers.csv": reviewers}, columns=columns)
    assert (plain(venue)["authored"], venue.to_check) == ([("11", ANN)], ())


def test_tick_boxes_name_papers_by_number_and_title(tmp_path):
    files = {
        "papers.csv": 'paper,title / 11,"Sorting, Revisited" / 12,Trees',
        "reviewers.csv": f'email,conflicts / {ANN},"11. Sorting, Revisited, 12. Trees" / {CY},nil',
    }
    venue = read(tmp_path, files)
    assert (barred(venue), venue.to_check) == ({("11", ANN), ("12", ANN)}, ())


def test_an_error_brings_the_unread_columns_that_may_be_its_cause(tmp_path):
    save(tmp_path, {"scores.csv": f"P1,{ANN},1", "reviewers.csv": f"email,Anzahl / {ANN},2"})
    with pytest.raises(InputError) as raised:
        read_venue(tmp_path)
    assert "--columns Anzahl=max_papers " in raised.value.to_check[0]


@pytest.mark.parametrize("cell", ["Dr. Ann Lee - North University", "Dee Fox Rome Ann Lee Oslo"])
def test_an_authors_name_among_other_words_bars_her(tmp_path, cell):
    files = {"papers.csv": f"paper,authors / 11,{cell} / 12,Bob Ray", "reviewers.csv": PEOPLE}
    venue = read(tmp_path, files)
    assert barred(venue) == {("11", ANN), ("12", BOB)}
    assert [entry.code for entry in venue.to_check] == ["lookalike"]


def test_someone_who_bid_under_another_address_is_to_be_checked(tmp_path):
    files = {
        "scores.csv": f"11,{BOB},1 / 11,zz77@home.example,1",
        "reviewers.csv": f"email,conflicts / {ANN},11 / {BOB},",
    }
    (entry,) = read(tmp_path, files).to_check
    assert (entry.code, entry.fields["alike"]) == ("lookalike", ["zz77@home.example", ANN])
    assert not read(tmp_path, files, different=entry.fields["alike"]).to_check


@pytest.mark.parametrize("header", ["Name,Email", "Your full name,Email", "Reviewer name,Email"])
def test_a_title_or_a_name_that_is_the_id_is_known_as_one(tmp_path, header):
    files = {
        "scores.csv": "On Sorting,Ann Lee,1 / On Sorting,Bo Ray,0.5",
        "papers.csv": "Title / On Sorting / Late Work",
        "reviewers.csv": f"{header} / Ann Lee,ann@x.org / Bo Ray,",
    }
    venue = read_venue(save(tmp_path, files), max_papers_default=1)
    write_venue(tmp_path / "stored", venue)
    for found in (venue, read_venue(tmp_path / "stored")):
        assert found.titles == {"On Sorting": "On Sorting", "Late Work": "Late Work"}
        assert found.names == {"Ann Lee": "Ann Lee", "Bo Ray": "Bo Ray"}
        assert not found.to_check


@pytest.mark.parametrize(
    "rows", ['"On Trees, A, conflict / On Maps", B, yes', '"On Trees / On Maps",A,conflict']
)
def test_rows_that_stray_quotes_run_together_are_no_title(tmp_path, rows):
    with refused("control_character"):
        read_venue(save(tmp_path, {"scores.csv": f"P0,A,yes / {rows}"}), max_papers_default=1)
