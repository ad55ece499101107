"""Ways of saying that Ann may not review paper 11. Each is honoured, listed, or stops the run."""

import pytest

from cobra_matcher import InputError, make_venue, read_venue
from tests.venues.helpers import plain, refused, save

ANN, BOB, CY = "ann@example.org", "bob@example.org", "cy@example.org"
PAIRS = [(paper, reviewer) for paper in ("11", "12") for reviewer in (ANN, BOB, CY)]
SCORES = " / ".join(f"{paper},{reviewer},0.5" for paper, reviewer in PAIRS)
PEOPLE = f"email,name / {ANN},Ann Lee / {BOB},Bob Ray / {CY},Cy Young"


def scores_with(column, ann, others=""):
    """Scores with one more column, which has `ann` in her row for paper 11."""
    rows = (f"{p},{r},0.5,{ann if (p, r) == ('11', ANN) else others}" for p, r in PAIRS)
    return " / ".join([f"paper,reviewer,score,{column}", *rows])


def read(folder, files, **options):
    return read_venue(
        save(folder, {"scores.csv": SCORES, **files}), max_papers_default=2, **options
    )


def barred(venue):
    return {*plain(venue)["conflicts"], *plain(venue)["authored"]}


CONFLICT_ROWS = [
    f"11,{ANN}",
    *(f"11,{ANN},{mark} / 12,{BOB},{no}" for mark, no in [(1, 0), (-1, "none"), ("yes", "No")]),
    *(f"11,{ANN},{mark}" for mark in ("", "x", "advisor", "-", "2", "same lab,2019")),
    f"{ANN},11",
    f"reviewer,paper / {ANN},11",
    f"paper,reviewer,reason / 11,{ANN},former student",
    f"paper,reviewer,comment / 11,{ANN},none",
    f"paper,reviewer,note / 11,{ANN},",
    *(f"paper,reviewer,{name} / 11,{ANN},no" for name in ("assign", "bid", "confirmed")),
    *(f"paper,reviewer,{name} / 11,{ANN},0" for name in ("score", "years since")),
    f"https://openreview.net/forum?id=11,{ANN}",
    f"paper,reviewer,conflict,reason / 11,{ANN},TRUE,x / 12,{BOB},FALSE,checked",
    f"paper,reviewer,can review / 11,{ANN},no / 12,{BOB},yes",
    f"Paper ID\tReviewer Email / 11\t{ANN}",
    f"# Paper ID,Reviewer Email / 11,{ANN}",
    f"paper,title,given_name,family_name,email,conflicttype / 11,T,Ann,Lee,{ANN},Personal",
    f"paper,conflicts / 11,{ANN} / 12,",
    f"paper,conflicted reviewers / 11,{ANN}; / 12,none",
    f"paper,conflict 1,conflict 2 / 11,,{ANN} / 12,,",
    f"paper,reviewer 1,reviewer 2 / 11,,{ANN}",
    f"reviewer,conflicts / {ANN},11 / {BOB},-",
    f"id,conflicts / {ANN},11",
    f"reviewer,papers / {ANN},11",
    f"email,can't review / {ANN},#11",
    f",{ANN},{BOB} / 11,x, / 12,,",
    f"paper,{ANN},{BOB} / 11,1,0 / 12,0,0",
    f"paper,{ANN},{BOB} / 11,advisor, / 12,,",
    f",11,12 / {ANN},COI, / {BOB},,no",
    f"Conflicts,11,12 / {ANN},1,0 / {BOB},0,0",
    "11,Ann@Example.ORG",
    f"11.0,{ANN}",
    f"011,{ANN}",
    f"Paper 11,{ANN}",
    f"11,Ann Lee <{ANN}>",
    f'11,"Lee, Ann <{ANN}>"',
    f"11,{ANN} (Oslo)",
    f"11,mailto:{ANN}",
    f"11,\"['{ANN}']\"",
]
HONOURED = [
    *({"conflicts.csv": rows} for rows in CONFLICT_ROWS),
    *({name: f"11,{ANN}"} for name in ("Conflict.CSV", "COI.tsv", "conflicts of interest.txt")),
    {"conflicts.csv": f"12,{CY}", "conflicts.xlsx": {"any": f"11,{ANN}"}},
    {"conflicts.csv": "11,ann\xa0lee", "reviewers.csv": PEOPLE},
    {"conflicts.csv": f"On Trades,{ANN}", "papers.csv": "paper,title / 11,On trades / 12,"},
    {"conflicts.csv": "paper,reviewer,name / 11,,Ann Lee", "reviewers.csv": PEOPLE},
    {"constraints.csv": f"11,{ANN},conflict / 12,{BOB},0"},
    {"constraints.csv": f"11,{ANN},-1 / 11,{ANN},0"},
    {"constraints.csv": "11.0,ANN@example.org,-1"},
    {"constraints.csv": "11,Ann Lee,-1", "reviewers.csv": PEOPLE},
    {"constraints.csv": f"paper,conflicts / 11,{ANN}"},
    {"constraints.csv": f"paper,reviewer,value,conflict / 11,{ANN},0,yes"},
    *(
        {"constraints.csv": f"paper,reviewer,{name} / 11,{ANN},1 / 12,{BOB},0 / 12,{CY},"}
        for name in ("conflict", "COI", "Conflicted?", "blocked", "exclude", "Can't review")
    ),
    *(
        {"scores.csv": scores_with(name, "yes", "no")}
        for name in ("conflict", "hasConflict", "is_coi", "Do not assign", "banned", "recused")
    ),
    {"scores.csv": scores_with("conflict type", "advisor")},
    {"scores.csv": scores_with("eligible", "FALSE", "TRUE")},
    {"scores.csv": scores_with("no conflict", "", "x")},
    {"scores.csv": scores_with("bid", "Conflict", "yes")},
    {"scores.csv": scores_with("status", "COI")},
    {"scores.csv": scores_with("conflicts", "").replace(f"11,{BOB},0.5,", f"11,{BOB},0.5,{ANN}")},
    *({"scores.csv": SCORES.replace("0.5", word, 1)} for word in ("conflict", "COI", "blocked")),
    {"scores.csv": f"paper,reviewer,preference / {SCORES.replace('0.5', '-100', 1)}"},
    {"scores.csv": f",11,12 / {ANN},conflict,1 / {BOB},,2 / {CY},,"},
    {"scores.csv": None, "scores.xlsx": {"Scores": SCORES, "Conflicts": f"11,{ANN}"}},
    {"scores.csv": None, "scores.xlsx": {"Sheet1": SCORES, "COI": f"11,{ANN},1"}},
    {"papers.csv": f"paper,title,conflicts / 11,T,{ANN} / 12,U,"},
    {"reviewers.csv": f"email,excluded papers / {ANN},11 / {BOB}, / {CY},none"},
    {"max_papers.csv": f"reviewer,max,except / {ANN},2,11"},
    {"max_papers.csv": f"reviewer,max,conflicts / {ANN},2,11"},
    {"attributes.csv": f"reviewer,institution,conflicts / {ANN},Oslo,11 / {BOB},Rome,mit.edu"},
]


@pytest.mark.parametrize("files", HONOURED, ids=str)
def test_a_conflict_is_honoured_quietly_and_bars_nobody_else(tmp_path, files):
    venue = read(tmp_path, {"authors.csv": f"12,{CY} / 12,dee@elsewhere.org", **files})
    assert barred(venue) == {("11", ANN), ("12", CY)}
    assert (venue.papers, len(venue.forced), venue.warnings) == (("11", "12"), 0, ())
    assert set(venue.reviewers) <= {ANN, BOB, CY}
    assert [entry.fields["cell"] for entry in venue.to_check] in ([], ["Conflict"])  # beside bids


LISTS = [f"{BOB}; {ANN}", f"{BOB}*;{ANN}", f'"{BOB}, {ANN}"', f"{BOB}|{ANN}", f"{BOB} {ANN}"]
LISTS += [f"{BOB} and {ANN}", f'"{BOB}\n{ANN}"', f"Bob Ray <{BOB}>; Ann Lee <{ANN}>"]
LISTS += [f"\"['{BOB}', '{ANN}']\"", f'"Bob Ray <{BOB}>, Ann Lee <{ANN}>"']
NAMED = ['"Bob Ray, Dee Fox and Ann Lee"', "Bob Ray (Rome; Oslo) & Ann Lee (Oslo)"]
NAMED += [f'"Bob Ray, Ann Lee <{ANN}>"']


@pytest.mark.parametrize(
    "files",
    [
        *({"authors.csv": f"11,{cell}"} for cell in LISTS),
        *({"authors.csv": f"11,{cell}", "reviewers.csv": PEOPLE} for cell in NAMED),
        *({name: f"11,{ANN} / 11,{BOB}"} for name in ("Authors.csv", "author.csv")),
        {"authors.csv": f"paper,author 1,author 2,author 3 / 11,{BOB},{ANN},"},
        {"authors.csv": f"paper,first author,co-authors / 11,{BOB},{ANN}"},
        {"authors.csv": f"paper,author,email / 11,B. R.,{BOB} / 11,A. L.,{ANN}"},
        {"authors.csv": f"paper,reviewer,is author / 11,{ANN},y / 11,{BOB},y / 11,{CY},n"},
        {"authors.csv": f"author,papers / {ANN},11 / {BOB},11"},
        {"authors.csv": f",{ANN},{BOB},{CY} / 11,x,x,"},
        {"papers.csv": f"id,title,abstract,author emails / 11,T,On conflict,{ANN};{BOB} / 12,U,,"},
        {"papers.csv": f"paper,email,co-authors / 11,{ANN},{BOB} / 12,,"},
        {"authors.csv": f"paper,author,Co-Is / 11,{BOB},{ANN}"},
        {"authors.csv": f"proposal,PI,co-investigators / 11,{BOB},{ANN}"},
        {"attributes.csv": f"reviewer,lab,authored papers / {ANN},Oslo,11 / {BOB},Rome,11"},
        {"papers.csv": f"paper,authors,contact / 11,{ANN},{BOB} / 12,,"},
        {"reviewers.csv": f"email,own papers / {ANN},11 / {BOB},11 / {CY},"},
        {"scores.csv": scores_with("authors", f"{ANN};{BOB}")},
        {"scores.csv": SCORES.replace("0.5", "author", 2)},
        {"conflicts.csv": f"paper,email,conflicttype / 11,{ANN},Author / 11,{BOB},Author"},
        {"scores.csv": None, "scores.xlsx": {"scores": SCORES, "Authors": f"11,{ANN};{BOB}"}},
    ],
    ids=str,
)
def test_authors_are_honoured_quietly(tmp_path, files):
    venue = read(tmp_path, files)
    assert plain(venue)["authored"] == [("11", ANN), ("11", BOB)]
    assert (barred(venue), venue.warnings + venue.to_check) == ({("11", ANN), ("11", BOB)}, ())


@pytest.mark.parametrize(
    ("files", "code", "fields"),
    [
        *(
            (
                {"conflicts.csv": f"12,{BOB} / 11,{name}"},
                "unknown_reviewer",
                {"place": "line 2", "id": name},
            )
            for name in ("Ann Lee", "ann@exmaple.org", "~Ann_Lee1", "alee@oslo.no", "17")
        ),
        *(
            (
                {"constraints.csv": f"12,{BOB},-1 / 11,{name},-1"},
                "unknown_reviewer",
                {"place": "line 2", "id": name},
            )
            for name in ("Ann Lee", "ann@exmaple.org", "~Ann_Lee1", "ann", "17")
        ),
        ({"constraints.csv": f"P11,{ANN},-1"}, "unknown_paper", {"id": "P11"}),
        ({"constraints.csv": f"11,{ANN};{BOB},-1"}, "unknown_reviewer", {}),
        (
            {"conflicts.csv": f"12,{BOB} / 12,{CY} / {ANN},11"},
            "swapped_id",
            {"place": "line 3", "id": ANN},
        ),
        ({"conflicts.csv": f"110,{ANN}"}, "unknown_paper", {"id": "110"}),
        ({"authors.csv": f"12,{BOB} / P11,{ANN}"}, "unknown_paper", {"id": "P11"}),
        ({"papers.csv": "paper,authors / 11,Lee et al."}, "no_author_reviews", {}),
        ({"scores.csv": "11,A,1 / 11,B,1", "constraints.csv": "11,A;B,-1"}, "unknown_reviewer", {}),
        (
            {
                "scores.csv": "11,Bob Ray,1 / 11,Al Wu,1",
                "conflicts.csv": "11,Al Wu / 11,Robert Ray",
            },
            "unknown_reviewer",
            {"id": "Robert Ray"},
        ),
        *(
            (
                {"scores.csv": "11,Ann,1 / 11,Bob,1", "constraints.csv": f"11,{name},-1"},
                "unknown_reviewer",
                {"looks_like": ["Ann"]},
            )
            for name in ("Anne", "An", "Anm")
        ),
        ({"conflicts.csv": f"12,{BOB} / NaN,{ANN}"}, "unknown_paper", {"id": "NaN"}),
        (
            {"reviewers.csv": "A. L. / B. R.", "conflicts.csv": "11,A. L."},
            "foreign_list",
            {"ids": ["A. L."]},
        ),
    ],
    ids=str,
)
def test_an_id_that_cannot_be_placed_stops_the_run(tmp_path, files, code, fields):
    with refused(code, **fields):
        read(tmp_path, files)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"constraints.csv": f"11,{ANN}"}, "--conflicts"),
        ({"constraints.csv": f"11,{ANN},yes"}, "conflict, write -1"),
        ({"constraints.csv": f"paper,reviewer,flag / 11,{ANN},1"}, "--conflicts"),
        ({"constraints.csv": f"paper,{ANN},{BOB} / 11,1,0"}, "would force"),
        ({"constraints.xlsx": {"Conflicts": f"11,{ANN},1"}}, "would force"),
        ({"conflicts.csv": "11,"}, "reviewer is missing"),
        ({"scores.csv": SCORES + f" / 13,{ANN},x"}, "write the word conflict"),
        ({"scores.csv": f"paper,reviewer,conflict / 11,{ANN},1"}, "no score column.*--conflicts"),
        ({"scores.csv": "11,1,1 / 11,2,1", "conflicts.csv": "7,12"}, "cobra-matcher import"),
        ({"venue.json": '{"coi": "x.csv"}'}, "unknown setting"),
    ],
    ids=str,
)
def test_what_cannot_be_honoured_stops_the_run(tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, files)


@pytest.mark.parametrize(
    "files",
    [
        {"papers.csv": f"paper,keep away / 11,{ANN} / 12,"},
        {"reviewers.csv": f"email,submissions / {ANN},11"},
        {"papers.csv": f"paper,allowed reviewers / 11,{BOB}"},
        {"papers.csv": "paper,remarks / 11,Ann has a conflict"},
        {"scores.csv": scores_with("comment", "conflict with an author")},
        *(
            {name: f"11,{ANN}"}
            for name in ("conflicts (1).csv", "late_COI.csv", "blocked.txt", "coauthors.csv")
        ),
        *({name: "{}"} for name in ("conflicts.json", "authors.xls")),
        {"constraints2.csv": f"11,{ANN},-1"},
        {"late.csv": f"11,{ANN},-1"},
        {"bids.csv": f"11,{BOB},yes / 11,{ANN},conflict"},
        {"submissions.csv": f"id,authors / 11,{ANN}"},
        {"more.xlsx": {"a": "1,2", "COI": f"11,{ANN}"}},
        {"conflicts.xlsx": {"conflicts": f"12,{BOB}", "late": f"11,{ANN}"}},
        {"scores.csv": None, "scores.xlsx": {"scores": SCORES, "Blocked pairs": f"11,{ANN}"}},
        *(
            {"scores.csv": scores_with(name, "-1", "0")}
            for name in ("constraint", "flag", "same institution", "relation", "self")
        ),
        {"scores.csv": scores_with("ok", "no", "yes")},
        {"scores.csv": scores_with("comment", "her own paper")},
        {"reviewers.csv": f"email,notes / {ANN},not paper 11"},
        {"notes.txt": f"11,{ANN},-1"},
        {"conflicts_old.csv": f"11,{ANN}"},
        {"conflcits.csv": f"11,{ANN}"},
    ],
    ids=str,
)
def test_unread_input_that_could_bar_her_is_to_be_checked(tmp_path, files):
    (entry,) = read(tmp_path, files).to_check
    assert (entry.code, list(files)[-1] in entry.fields["source"]) == ("unread", True)
    assert not read(tmp_path, files, columns={entry.fields["name"]: "ignore"}).to_check


@pytest.mark.parametrize(
    ("reviewer", "author"),
    [
        ("Ann Lee", "Lee, Ann"),
        ("Ann Lee", "A. Lee"),
        ("Ann Lee", "Dr. Ann B. Lee"),
        ("Ann Lee", "Ann Lee et al."),
        ("Ann Lee", "ann lee"),
        ("~Ann_Lee1", "Ann_Lee1"),
        ("ann@example.org", "ann@exmaple.org"),
        ("Zoë Roy", "Zoe Roy"),
        ("~Ann_Lee1", "ann.lee@example.org"),
        ("~Ann_Lee1", "Ann Lee"),
        ("ann.lee@example.org", "ann.lee@cs.example.org"),
        ("alee@example.org", "Ann Lee"),
    ],
)
def test_an_author_who_looks_like_a_reviewer_bars_her_with_a_warning(reviewer, author):
    scores = {"P1": {reviewer: 1, "B": 1}}
    venue = make_venue(scores, authors={"P1": [author, "B"]}, max_papers_default=1)
    assert barred(venue) == {("P1", reviewer), ("P1", "B")}
    (warning,) = venue.warnings
    assert author in warning
    assert reviewer in warning


@pytest.mark.parametrize(
    ("reviewer", "author"),
    [
        ("r0037", "a0037"),
        ("Reviewer 7", "Author 7"),
        ("user12@example.org", "user13@example.org"),
        ("~Wei_Wang1", "~Wei_Wang2"),
        ("Ann Lee", "Ann Fox"),
        ("Ann Lee", "Bob Lee"),
        ("ann@example.org", "dee@example.org"),
        ("7", "17"),
    ],
)
def test_another_person_draws_no_warning(reviewer, author):
    scores = {"P1": {reviewer: 1, "B": 1}}
    venue = make_venue(scores, authors={"P1": [author, "B"]}, max_papers_default=1)
    assert (barred(venue), venue.warnings) == ({("P1", "B")}, ())


def test_namesakes_are_both_barred_as_authors_and_asked_about_in_conflicts(tmp_path):
    people = PEOPLE.replace("Bob Ray", "Ann Lee")
    venue = read(tmp_path, {"reviewers.csv": people, "authors.csv": f"11,Ann Lee / 12,{CY}"})
    assert barred(venue) == {("11", ANN), ("11", BOB), ("12", CY)}
    with pytest.raises(InputError, match=f"looks like '{ANN}', '{BOB}'"):
        read(tmp_path, {"conflicts.csv": "12,Ann Lee"})


@pytest.mark.parametrize(
    ("files", "other"),
    [
        ({"bids.csv": "11,Ann Lee,yes", "conflicts.csv": "11,Ann Lee"}, ["bids.csv"]),
        ({"reviewers.csv": f"Ann Lee / {BOB} / {CY}", "conflicts.csv": "11,Ann Lee"}, []),
        ({"papers.csv": f"paper,conflicts / P11,{ANN} / 12,"}, []),
    ],
)
def test_a_conflict_reaches_the_scored_id_that_its_own_looks_like(tmp_path, files, other):
    venue = read(tmp_path, files, scores=[tmp_path / name for name in ("scores.csv", *other)])
    assert ("11", ANN) in barred(venue)
    assert any("count as different" in warning for warning in venue.warnings)


def test_a_list_ties_scores_by_name_to_conflicts_by_email(tmp_path):
    files = {"scores.csv": "11,Ann Lee,1 / 11,Bob Ray,1 / 11,Cy Young,1", "reviewers.csv": PEOPLE}
    venue = read(tmp_path, {**files, "conflicts.csv": f"11,{ANN}"})
    assert (len(venue.reviewers), barred(venue)) == (3, {("11", "Ann Lee")})


@pytest.mark.parametrize(
    ("flag", "own"),
    [
        ("authors", {"authors.csv": f"11,{ANN}", "other.csv": f"12,{BOB}"}),
        ("scores", {"scores.csv": scores_with("conflict", "x"), "other.csv": SCORES}),
    ],
)
def test_a_flag_that_replaces_a_file_keeps_whom_it_barred(tmp_path, flag, own):
    assert ("11", ANN) in barred(read(tmp_path, own, **{flag: tmp_path / "other.csv"}))


def test_a_file_of_conflicts_is_never_taken_for_forced_pairs_or_scores(tmp_path):
    save(tmp_path, {"conflicts.csv": f"11,{ANN},1"})
    for flag in ("constraints", "scores"):
        with pytest.raises(InputError, match="--conflicts"):
            read(tmp_path, {}, **{flag: tmp_path / "conflicts.csv"})


def test_the_matchers_constraints_may_be_named_conflicts(tmp_path):
    files = {"conflicts.csv": f"11,{ANN},-1 / 12,{BOB},1"}
    venue = read(tmp_path, files, constraints=tmp_path / "conflicts.csv")
    assert (barred(venue), plain(venue)["forced"]) == ({("11", ANN)}, [("12", BOB)])


def test_numbered_conflicts_with_the_reviewer_first_ask_for_a_header(tmp_path):
    scores = "reviewer,paper,bid / 1,1,yes / 2,1,yes / 1,2,no / 2,2,maybe"
    with pytest.raises(InputError, match="paper,reviewer or reviewer,paper"):
        read(tmp_path, {"scores.csv": scores, "conflicts.csv": "2,1"})
    venue = read(tmp_path, {"scores.csv": scores, "conflicts.csv": "reviewer,paper / 2,1"})
    assert barred(venue) == {("1", "2")}


def test_a_conflict_deep_in_a_large_file_is_found(tmp_path):
    rows = [f"P{i // 300},R{i % 300},0.5," for i in range(60_000)]
    rows[-2:] = ["P199,R298,COI,", "P199,R299,,x"]
    venue = read(tmp_path, {"scores.csv": " / ".join(["paper,reviewer,score,conflict", *rows])})
    assert venue.pair_names(venue.conflicts) == ["P199–R298", "P199–R299"]
