"""Grids as spreadsheets and forms save them: with totals, further columns and repeated answers."""

import datetime
import re
import shlex

import pytest

from cobra_matcher import read_assignment, read_venue
from tests.venues.helpers import book_of, plain, refusal, save

ANN, BO, CY = "ann@x.org", "bo@y.org", "cy@z.org"
TITLES = ["Learning to Rank", "Low-Cost Sensors", "Is Conflict [Really] Total?"]
BIDS = {ANN: ["Yes", "No", "Maybe"], BO: ["", "Yes", "Conflict"], CY: ["Maybe", "", "Yes"]}
SCORES = {(0, ANN): 1, (1, ANN): -1, (2, ANN): 0.5, (1, BO): 1, (0, CY): 0.5, (2, CY): 1}


def read(folder, text, **options):
    save(folder, {"s.csv": text})
    return read_venue(scores=folder / "s.csv", **{"max_papers_default": 3, **options})


def google(labels, extra=("", "", "", "")):
    head = ",".join(["Timestamp", "Email Address", *(f"Your bids [{label}]" for label in labels)])
    rows = [f"11/3/2026 9:00:0{n},{who},{','.join(BIDS[who])}" for n, who in enumerate(BIDS)]
    return " / ".join(row + more for row, more in zip([head, *rows], extra, strict=True))


def microsoft(labels, extra=("", "", "", "")):
    head = ",".join(["ID,Start time,Completion time,Email,Name", *labels])
    rows = [
        f"{n},11/3/26 9:00:01,11/3/26 9:04:01,{who},{who[:2].title()} Lee,{','.join(BIDS[who])}"
        for n, who in enumerate(BIDS, 1)
    ]
    return " / ".join(row + more for row, more in zip([head, *rows], extra, strict=True))


def prefixed(labels, extra=("", "", "", "")):
    return microsoft([f"Your bids.{label}" for label in labels], extra)


def has_the_bids(venue, papers):
    assert (set(venue.papers), venue.reviewers) == (set(papers), (ANN, BO, CY))
    assert plain(venue)["scores"] == {(papers[p], who): s for (p, who), s in SCORES.items()}
    return (papers[2], BO) in plain(venue)["conflicts"]


def pasted(text):
    """The first --columns in a message."""
    name, role = shlex.split(re.search(r"--columns ('[^']+'|\S+)", text)[1])[0].rsplit("=", 1)
    return {name: role}


every_form = pytest.mark.parametrize("form", [google, microsoft, prefixed])
NUMBERED = [f"{n}. {title}" for n, title in enumerate(TITLES, 1)]


@every_form
@pytest.mark.parametrize(
    "style", ["{n}. {title}", "Paper {n}: {title}", "#{n} - {title}", "{title}"]
)
def test_a_forms_grid_gives_bids_and_titles(tmp_path, form, style):
    labels = [style.format(n=n, title=title) for n, title in enumerate(TITLES, 1)]
    venue = read(tmp_path, form(labels))
    assert has_the_bids(venue, TITLES if style == "{title}" else "123")
    assert venue.to_check == ()
    assert style == "{title}" or venue.titles == dict(zip("123", TITLES, strict=True))


@every_form
@pytest.mark.parametrize("labels", [NUMBERED, TITLES])
def test_the_questions_beside_a_forms_grid_have_a_role_or_are_unread(tmp_path, form, labels):
    extra = [
        ",How many papers can you review?,I agree to the policy,Are you a student?,Anything else?",
        ",1,Yes,Yes,",
        ",2,Yes,No,Not the sensors please",
        ",,Yes,No,",
    ]
    venue = read(tmp_path, form(labels, extra))
    assert has_the_bids(venue, TITLES if labels is TITLES else "123")
    assert plain(venue)["maximums"] == {ANN: 1, BO: 2, CY: 3}
    names = {entry.fields["name"] for entry in venue.to_check}
    assert names == {"Are you a student?", "Anything else?"}
    assert not read(tmp_path, form(labels, extra), columns=dict.fromkeys(names, "ignore")).to_check


def test_a_second_grid_is_another_page_or_ticks_conflicts_or_is_unread(tmp_path):
    head = ",More bids [4. Owls],Conflict? [1. Learning to Rank],Expertise [1. Learning to Rank]"
    text = google(NUMBERED, [head, ",Yes,,High", ",No,No,Low", ",,Yes,High"])
    venue = read(tmp_path, text)
    assert plain(venue)["conflicts"] == [("1", CY), ("3", BO)]
    assert [plain(venue)["scores"][paper, ANN] for paper in "14"] == [1, 1]
    (entry,) = venue.to_check
    assert pasted(entry) == {"Expertise": "ignore"}
    assert not read(tmp_path, text, columns=pasted(entry)).to_check


def test_a_question_on_conflicts_may_list_the_grids_labels(tmp_path):
    ticked = f',"{NUMBERED[0]}, {NUMBERED[1]}"'
    venue = read(tmp_path, google(NUMBERED, [",Papers you have a conflict with", ticked, ",", ","]))
    assert plain(venue)["conflicts"] == [("1", ANN), ("2", ANN), ("3", BO)]


def test_a_form_may_end_in_the_total_of_its_loads(tmp_path):
    venue = read(tmp_path, google(NUMBERED, [",Max papers", ",1", ",2", ",3"]) + " / Total,,,,,6")
    assert has_the_bids(venue, "123")
    assert (venue.maximums.tolist(), venue.to_check) == ([1, 2, 3], ())


def test_one_form_may_be_the_sign_up_sheet_too(tmp_path):
    text = google(NUMBERED, [",Max papers", ",1", ",2", ",3"]).replace("bids", "bids or conflicts")
    venue = read(tmp_path, text, reviewers=tmp_path / "s.csv")
    assert has_the_bids(venue, "123")
    assert (len(venue.conflicts), venue.maximums.tolist(), venue.to_check) == (1, [1, 2, 3], ())


def test_the_later_answer_counts_but_no_conflict_is_lost(tmp_path):
    text = google(NUMBERED, [",Max papers", ",1", ",1", ",1"])
    venue = read(tmp_path, f"{text} / 11/4/2026 8:00:00,Bo@Y.org,Maybe,,Yes,2")
    bo = next(who for who in venue.reviewers if who.lower() == BO)
    assert [plain(venue)["scores"][paper, bo] for paper in "12"] == [0.5, 1]
    assert (plain(venue)["conflicts"], plain(venue)["maximums"][bo]) == ([("3", bo)], 2)
    assert "answered_twice" in [getattr(warning, "code", "") for warning in venue.warnings]


def test_a_form_in_a_workbook_and_in_another_language(tmp_path):
    words = {"Yes": "Kyllä", "Maybe": "Ehkä", "No": "Ei", "Conflict": "Jäävi", "": None}
    when = datetime.datetime(2026, 11, 3, 9, 0, 1)
    rows = [[n, when, when, who, *map(words.get, BIDS[who])] for n, who in enumerate(BIDS, 1)]
    head = ["Tunnus", "Aloitusaika", "Valmistumisaika", "Sähköposti", *TITLES]
    book_of(Taul1=[head, *rows]).save(tmp_path / "s.xlsx")
    options = {"scores": tmp_path / "s.xlsx", "max_papers_default": 3}
    assert set(refusal(read_venue, **options).fields["words"]) == {"Kyllä", "Ehkä", "Ei", "Jäävi"}
    declared = {"kyllä": 1, "ehkä": 0.5, "ei": -1, "jäävi": "conflict"}
    venue = read_venue(**options, bid_scores=declared)
    assert has_the_bids(venue, TITLES)
    assert venue.to_check == ()


def test_a_form_with_one_bid_in_each_answer_is_no_grid(tmp_path):
    rows = f"11/3/2026 9:00:01,{ANN},1,2 / 11/3/2026 9:00:02,{ANN},2,1"
    venue = read(tmp_path, f"Timestamp,Email,Paper,Bid / {rows}")
    assert plain(venue)["scores"] == {("1", ANN): 2, ("2", ANN): 1}


@pytest.mark.parametrize("word", ["Total", "Yhteensä", "合計", "Σ"])
@pytest.mark.parametrize(
    "text",
    [
        "paper,A,B,{0} / P1,0.9,0.5,1.4 / P2,0.2,0.3,0.5",
        "paper,{0},A,B / {0},1.9,1.1,0.8 / P1,1.4,0.9,0.5 / P2,0.5,0.2,0.3",
        "reviewer,P1,P2,{0} / A,3,1,4 / {0},5,3, / B,2,2,4",
        "paper,A,B,{0} / P1,Yes,No,2 / P2,,Yes,1 / {0},1,2,3",
        "paper,reviewer,score / P1,A,1 / P1,B,2 / P1,{0},3 / P2,A,2 / P2,B,2 / P2,{0},4",
        "P1,A,1 / P1,B,2 / P2,A,2 / Total,,5",
    ],
)
def test_a_total_is_neither_a_paper_nor_a_reviewer(tmp_path, word, text):
    venue = read(tmp_path, text.format(word))
    assert (venue.papers, venue.reviewers, venue.to_check) == (("P1", "P2"), ("A", "B"), ())


def test_among_names_only_the_numbers_tell_a_total(tmp_path):
    venue = read(tmp_path, "paper,Ann,Bo,Summa / P1,0.9,0.5,1.4 / P2,0.2,0.3,0.5")
    assert (venue.reviewers, venue.to_check) == (("Ann", "Bo"), ())
    venue = read(tmp_path, "paper,Ann,Bo,Sum / P1,Yes,No,Maybe / P2,No,Yes,Yes")
    assert (venue.reviewers, venue.to_check) == (("Ann", "Bo", "Sum"), ())


@pytest.mark.parametrize(
    ("text", "name", "is_read"),
    [
        ("paper,Ann,Bo,Cy / P1,1,2,3 / P2,1,1,2", "Cy", True),
        ("paper,Ann,Bo,Total / P1,1,2,9 / P2,1,1,2", "Total", False),
        ("reviewer,P1,P2,Alter / A,1,2,44 / B,2,1,31", "Alter", False),
        ("reviewer,P1,P2,Anzahl / A,1,3,2 / B,2,1,1", "Anzahl", True),
    ],
)
def test_a_doubt_about_a_total_is_to_check_and_can_be_settled(tmp_path, text, name, is_read):
    venue = read(tmp_path, text)
    (entry,) = venue.to_check
    assert (name in venue.papers + venue.reviewers, pasted(entry)) == (is_read, {name: "score"})
    for role in ("score", "ignore"):
        venue = read(tmp_path, text, columns={name: role})
        assert (name in venue.papers + venue.reviewers) == (role == "score")
        assert (venue.to_check, [w for w in venue.warnings if name in w]) == ((), [])


def test_the_other_columns_of_a_plain_grid(tmp_path):
    text = (
        "reviewer,max papers,P1,P2,P3,Conflicts,Notiz / A,1,3,1,2,P2, / B,2,1,2,3,,nicht P1"
        " / Total,3,4,3,5"
    )
    venue = read(tmp_path, text)
    assert (venue.papers, plain(venue)["maximums"]) == (("P1", "P2", "P3"), {"A": 1, "B": 2})
    assert plain(venue)["conflicts"] == [("P2", "A")]
    assert [entry.fields["cell"] for entry in venue.to_check] == ["nicht P1"]
    assert plain(read(tmp_path, text, columns={"Notiz": "ignore"})) == plain(venue)


def test_the_flag_that_says_which_way_round_a_grid_is(tmp_path):
    text = "Arbeit,Ann,Bo / Eulen,1,0.5 / Falken,0.2,1"
    error = refusal(read, tmp_path, text)
    assert error.code == "unknown_way"
    assert read(tmp_path, text, columns=pasted(error)).papers == ("Eulen", "Falken")


def test_totals_are_left_out_of_ticks_too(tmp_path):
    save(tmp_path, {"a.csv": "paper,A,B,Total / P1,x,x,2 / P2,,x,1 / Yhteensä,1,2,3"})
    assert read_assignment(tmp_path / "a.csv") == {"P1": ["A", "B"], "P2": ["B"]}


def test_a_second_numbered_reviewer_is_never_a_score(tmp_path):
    save(tmp_path, {"a.csv": "P1,2,7 / P2,3,8", "b.csv": "P1,2,7.0", "c.csv": "P1,2,7 / P1,3,7"})
    assert refusal(read_assignment, tmp_path / "a.csv").code == "reviewer_or_score"
    assert read_assignment(tmp_path / "b.csv") == {"P1": ["2"]}
    assert refusal(read_assignment, tmp_path / "c.csv").code == "reviewer_or_score"
    save(tmp_path, {"a.csv": "paper,reviewer 1,reviewer 2 / P1,2,7"})
    assert read_assignment(tmp_path / "a.csv") == {"P1": ["2", "7"]}
