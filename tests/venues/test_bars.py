"""Conflicts by person, domain, shared value and track, and what they leave to check.

A scores highest on every paper. Dee wrote P1 and does not review; B wrote P2.
"""

import json
import random
import shlex
from pathlib import Path

import pytest

from cobra_matcher import make_venue, read_venue
from cobra_matcher.tables import limits
from cobra_matcher.venues import write_venue
from cobra_matcher.venues.identity import alike_values, value_key
from tests.refusals import run_main
from tests.venues.helpers import plain, refused, save
from tests.venues.test_identity import IMPORTS, PLACE, Who

ROWS = [(p, r, s) for p in ("P1", "P2", "P3") for r, s in zip("ABC", (3, 2, 1), strict=True)]
SCORES = " / ".join(f"{p},{r},{s}" for p, r, s in ROWS)
DEE, EVE = "Dee Fox <dee@cs.north.example>", "Eve Gray <eve@truenorth.example>"
AUTHORS = {"P1": [DEE], "P2": ["B"], "P3": [EVE]}
LISTED = f"P1,{DEE} / P2,B / P3,{EVE}"
COLUMNS = "P1,Dee Fox,dee@cs.north.example / P2,Bob Ray,bob@south.example / P3,Eve Gray,e@t.example"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def signed_up(cell=""):
    return (
        f'reviewer,name,email,Conflicts / A,Ann Lee,ann@east.example,"{cell}" / '
        "B,Bob Ray,bob@south.example, / C,Cy Young,cy@west.example,"
    )


def read(files, **options):
    Path("v").mkdir(exist_ok=True)
    folder = save(Path("v"), {"scores.csv": SCORES, "reviewers.csv": signed_up(), **files})
    return read_venue(folder, num_reviewers=1, max_papers_default=3, **options)


def made(**data):
    return make_venue(ROWS, num_reviewers=1, max_papers_default=3, **{"authors": AUTHORS, **data})


def barred(venue):
    return sorted(f"{p}-{r}" for p, r in {*plain(venue)["conflicts"]} - {*plain(venue)["authored"]})


def codes(venue):
    return [entry.code for entry in venue.to_check]


def offered(entry):
    """The words after the flag that the entry offers, as a shell splits them."""
    return shlex.split(entry.partition("--different")[2])


WAYS_TO_LIST_AUTHORS = [
    {"authors.csv": LISTED},
    {"authors.csv": f"paper,author,email / {COLUMNS}"},
    {"papers.csv": f"paper,Author names,Author emails / {COLUMNS}"},
]


@pytest.mark.parametrize("authors", WAYS_TO_LIST_AUTHORS, ids=str)
@pytest.mark.parametrize(
    ("cell", "papers"),
    [
        *((cell, "1") for cell in ("Dee Fox", "FOX, Dee", "Prof. Dée Fox (my advisor)", DEE)),
        *((cell, "1") for cell in ("Dee@CS.north.example", "@north.example", "*@North.example")),
        ("cs.north.example", "1"),
        *((cell, "2") for cell in ("B", "Bob Ray", "bob@south.example", "@south.example")),
        *((cell, "13") for cell in ("P3; Dee Fox", "Dee Fox and Eve Gray", "P3 (and Dee Fox's)")),
        ("Cy Young", ""),
    ],
)
def test_a_conflict_names_an_author_or_a_domain(authors, cell, papers):
    venue = read({**authors, "reviewers.csv": signed_up(cell)})
    assert (barred(venue), venue.to_check) == ([f"P{n}-A" for n in papers], ())
    assert (venue.papers, plain(venue)["authored"]) == (("P1", "P2", "P3"), [("P2", "B")])


@pytest.mark.parametrize("named", ["Dee Fox", "dee@cs.north.example", "@north.example"])
@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("conflicts.csv", "{},A"),
        ("conflicts.csv", "A,{}"),
        ("conflicts.csv", "P2,B / A,{}"),
        ("conflicts.csv", "reviewer,conflicts / A,{}"),
        ("constraints.csv", "{},A,-1"),
    ],
)
def test_any_table_of_conflicts_may_name_her(name, rows, named):
    authors = LISTED.replace(DEE, f"Gil Gum <gil@far.example>; {DEE}")
    venue = read({"authors.csv": authors, name: rows.format(named)})
    assert (barred(venue), venue.to_check, len(venue.papers)) == (["P1-A"], (), 3)


@pytest.mark.parametrize("conflicts", [{"Dee Fox": ["A"]}, {"A": ["@north.example"]}])
def test_python_may_name_her(conflicts):
    assert barred(made(conflicts=conflicts)) == ["P1-A"]


def test_the_old_remedy_of_dropping_her_loses_nothing():
    venue = read({"authors.csv": LISTED, "reviewers.csv": signed_up("Dee Fox")}, drop=["Dee Fox"])
    assert barred(venue) == ["P1-A"]


def test_a_name_and_an_email_that_stand_together_anywhere_are_one_author():
    authors = {"P1": [DEE], "P2": ["B", "Dee Fox"], "P3": ["dee@cs.north.example"]}
    for named in ("Dee Fox", "dee@cs.north.example"):
        assert barred(made(authors=authors, conflicts={named: ["A"]})) == ["P1-A", "P2-A", "P3-A"]


def test_a_paper_may_name_reviewers_by_domain_or_with_a_title():
    papers = "paper,conflicts / P1,@west.example / P2,Prof. Ann Lee / P3,Gerne"
    venue = read({"papers.csv": papers, "authors.csv": LISTED})
    assert (barred(venue), codes(venue)) == (["P1-C", "P2-A"], ["unread"])


@pytest.mark.parametrize(
    ("cell", "papers"),
    [
        ("Gerne", ""),
        ("Zed Out", ""),
        ("zed@out.example", ""),
        ("not P1 please", "1"),
        ("anything by Dee Fox or from @south.example", "12"),
    ],
)
def test_what_a_conflict_leaves_open_is_to_check(cell, papers):
    venue = read({"authors.csv": LISTED, "reviewers.csv": signed_up(cell)})
    (entry,) = venue.to_check
    assert (entry.code, entry.fields["cell"]) == ("unread", cell)
    assert barred(venue) == [f"P{n}-A" for n in papers]
    assert "--drop" not in entry


@pytest.mark.parametrize("cell", ["D. Fox", "Fox", "Dee Foxx", "Dee Fox <dee@home.example>"])
def test_a_conflict_that_may_name_an_author_bars_until_it_is_settled(cell):
    files = {"authors.csv": LISTED, "reviewers.csv": signed_up(cell)}
    venue = read(files)
    assert (barred(venue), codes(venue)) == (["P1-A"], ["lookalike"])
    two = read(files, different=offered(venue.to_check[0]))
    assert (barred(two), two.to_check) == ([], ())
    one = read({**files, "reviewers.csv": signed_up(f"{cell}; P1")})
    assert (barred(one), one.to_check) == (["P1-A"], ())


def test_a_domain_cannot_be_applied_to_an_author_with_no_email():
    files = {"authors.csv": f"P1,{DEE} / P2,B / P3,Eve Gray"}
    venue = read({**files, "reviewers.csv": signed_up("@north.example")})
    (entry,) = venue.to_check
    assert (barred(venue), entry.fields) == (["P1-A"], {"papers": ["P3"], "authors": ["Eve Gray"]})


def test_a_domain_that_no_author_has():
    files = {"authors.csv": LISTED, "reviewers.csv": signed_up("@far.example")}
    assert [warning.code for warning in read(files).warnings] == ["idle_domains"]
    (entry,) = read({**files, "reviewers.csv": signed_up("@suoth.example")}).to_check
    assert offered(entry) == ["@suoth.example", "@south.example"]


def test_a_conflict_between_two_people():
    files = {"authors.csv": "P1,A / P2,B"}
    assert barred(read({**files, "conflicts.csv": "paper,reviewer / B,A"})) == ["P2-A"]
    assert barred(read({**files, "conflicts.csv": "B,A"})) == ["P1-B", "P2-A"]


def test_a_person_cannot_be_resolved_without_authors():
    assert codes(read({"reviewers.csv": signed_up("Bob Ray")})) == ["unread"]


def test_applicants_need_not_review():
    venue = read({"authors.csv": f"P1,{DEE} / P3,{EVE}"})
    assert (venue.authorship, len(venue.authored), venue.to_check) == ("given", 0, ())
    venue = made(authors={"P1": [DEE]}, attributes=places(**{DEE: "South"}))
    assert venue.to_check == ()
    # With reviewers who have neither names nor emails, Dee could be any of them.
    venue = made(authors={"P1": [DEE]}, conflicts={"Dee Fox": ["A"]})
    assert (barred(venue), codes(venue)) == (["P1-A"], ["unread"])
    with refused("no_author_reviews"):
        made(authors={"P1": [DEE]})


# By a shared value

PLACES = {"A": "North College", "B": "South", "C": "West; South"}


def places(**more):
    return {who: {"institution": place} for who, place in {**PLACES, **more}.items()}


@pytest.mark.parametrize("who", [DEE, "Dee Fox", "DEE@cs.north.example", "P1"])
@pytest.mark.parametrize("place", ["north college.", "Dept. of Physics, North College"])
def test_a_shared_value_bars(who, place):
    venue = made(attributes=places(**{who: place, EVE: "none"}), conflict_on=["Institution"])
    assert (barred(venue), venue.to_check) == (["P1-A", "P2-C"], ())


@pytest.mark.parametrize(
    "files",
    [
        {"papers.csv": "paper,PI,Institution / P1,Dee Fox,North College / P2,B,South / P3,Eve G,X"},
        {"authors.csv": "paper,author,institution / P1,Dee Fox,North College / P2,B, / P3,Eve G,X"},
    ],
)
def test_a_sheet_may_give_the_authors_values(files):
    rows = " / ".join(f"{who},institution,{place}" for who, place in PLACES.items())
    venue = read(
        {**files, "attributes.csv": rows, "venue.json": '{"conflict_on": ["institution"]}'}
    )
    assert (barred(venue), venue.to_check) == (["P1-A", "P2-C"], ())


def test_an_unknown_value_is_to_check():
    attributes = places(**{DEE: "East"})
    del attributes["A"]
    papers, reviewers = made(attributes=attributes, conflict_on=["institution"]).to_check
    assert papers.fields == {"papers": ["P3"], "authors": [EVE]}
    assert reviewers.fields == {"reviewers": ["A"]}


@pytest.mark.parametrize("way", IMPORTS)
def test_an_import_keeps_the_authors_who_do_not_review(way):
    way(Who("Ann Lee", "r1@north.example"), Who("Dee Fox", "dee@lab.example"), None)
    options = {"max_papers_default": 2}
    assert read_venue("venue", **options).to_check == ()
    shared = read_venue("venue", conflict_on=["affiliation"], **options)
    assert (len(shared.conflicts), shared.to_check) == (6, ())
    assert PLACE in shared.bars[0].cause
    for named in ("Dee Fox", "@lab.example"):
        save(Path(), {"late.csv": f"{named},r1@north.example"})
        venue = read_venue("venue", conflicts="late.csv", **options)
        assert (barred(venue), venue.to_check) == (["1-r1@north.example"], ())


# By track


def test_tracks_bar_exactly_the_pairs_that_share_none():
    rng = random.Random(1)
    for _ in range(30):
        tracks = {n: rng.sample("wxyz", rng.randint(0, 2)) for n in ("P2", "P3", "B", "C")}
        tracks |= {"P1": ["x"], "A": ["x", "y"]}
        venue = made(
            authors=None, attributes={n: {"track": own} for n, own in tracks.items()}, same="track"
        )
        assert barred(venue) == [
            f"{p}-{r}" for p, r, _ in ROWS if tracks[p] and not {*tracks[p]} & {*tracks[r]}
        ]
        assert (venue.authorship, len(venue.authored)) == ("none", 0)


TRACKS = {
    "papers.csv": 'paper,Track / P1,Theory / P2,"Vision, Speech" / P3,',
    "reviewers.csv": 'reviewer,track / A,"Vision, Speech" / B,"Vision, Speech, theory" / C,Theory',
}


def test_tracks_in_one_run_and_their_cause(capsys):
    assert barred(read(TRACKS, same=["track"])) == ["P1-A", "P2-C"]
    flags = "--venue v --same track --num_reviewers 1 --max_papers_default 1"
    assert run_main(f"match {flags} --output out".split())[0] == 0
    assert json.loads(Path("out/summary.json").read_text())["to_check"] == []
    for name in ("P1", "A"):
        capsys.readouterr()
        run_main(f"explain {name} {flags} --assignment out/assignments.csv".split())
        told = capsys.readouterr().out
        assert "Conflicts, as the reviewer does not have the paper's track, 'Theory': " in told
    run_main(f"explain P1 {flags} --assignment out/assignments.csv".split())
    assert "A: A conflict, as the reviewer does not have" in capsys.readouterr().out


def test_tracks_that_cannot_be_kept(monkeypatch):
    with refused("no_tracks"):
        read({**TRACKS, "papers.csv": "paper / P1"}, same=["track"])
    with refused("forced_and_barred", pairs=["P1–A"]) as caught:
        read({**TRACKS, "constraints.csv": "P1,A,1"}, same=["track"])
    assert "'Theory'" in str(caught.value)
    monkeypatch.setattr(limits, "BARRED_PAIRS", 1)
    with refused("too_many_barred", limit=1):
        read({**TRACKS, "constraints.csv": ""}, same=["track"])


# Lookalikes


@pytest.mark.parametrize(
    ("author", "is_barred"),
    [("Annabel Lee", False), ("Annabel Lee <al@x.example>", False), ("A. Lee", True)],
)
def test_a_lookalike_is_settled_either_way(author, is_barred):
    files = {"authors.csv": f"P1,{author} / P2,B"}
    venue = read(files)
    assert (barred(venue), codes(venue)) == (["P1-A"] * is_barred, ["lookalike"])
    two = read(files, different=offered(venue.to_check[0]))
    assert (barred(two), two.to_check) == ([], ())
    assert "add A to its authors" in venue.to_check[0]
    assert read({"authors.csv": f"P1,{author} / P2,B / P1,A"}).to_check == ()


@pytest.mark.parametrize("author", ["Bob Roy <r7@x.example>", "Cy Youngs <cy.youngs@x.example>"])
def test_neighbouring_names_with_their_own_addresses_are_two_people(author):
    assert read({"authors.csv": f"P1,{author} / P2,A"}).to_check == ()


@pytest.mark.parametrize("row", ["Ann Lee,ann.lee@x.example", "A. Lee,ann.lee@x.example"])
def test_a_name_beside_her_exact_email_is_no_likeness(row):
    files = {"scores.csv": "P1,ann.lee@x.example,1 / P1,B,1", "reviewers.csv": None}
    venue = read({**files, "authors.csv": f"paper,author,email / P1,{row}"})
    assert (plain(venue)["authored"], venue.warnings) == ([("P1", "ann.lee@x.example")], ())


def test_someone_who_signed_up_twice():
    files = {"authors.csv": LISTED, "reviewers.csv": signed_up().replace("Cy Young", "Bob Ray")}
    (entry,) = read(files).to_check
    assert (offered(entry), read(files, different=offered(entry)).to_check) == (["B", "C"], ())


@pytest.mark.parametrize(
    "values",
    [
        ("Université Nord", "Universite Nord"),
        ("North College.", "North College"),
        ("senior", "senior.", "\uff53\uff45\uff4e\uff49\uff4f\uff52"),
    ],
)
def test_spellings_of_one_value(values):
    attributes = {who: {"x": value} for who, value in zip("ABC", values, strict=False)}
    venue = made(attributes=attributes, distinct=["x"], at_most=[(1, f"x={values[-1]}")])
    for rule in venue.rules.panel:
        assert list(rule.groups.values()) == [list(range(len(values)))]
    assert venue.to_check == ()


def test_values_that_are_neither_one_nor_alike():
    values = [
        "C",
        "C++",
        "C#",
        "A",
        "A-",
        "1.1",
        "11",
        "-11",
        "कला",
        "कल",
        "かき",
        "がき",
        "?",
        "!",
    ]
    values += ["junior", "senior", "Lab A", "Lab B", "inst12", "inst13", "Niger", "Nigeria"]
    assert len(set(map(value_key, values))) == len(values)
    assert alike_values(values) == []


@pytest.mark.parametrize(
    "values",
    [
        ("North College", "North Colege"),
        ("University of Oslo", "Oslo Univ."),
        ("Massachusetts Institute of Technology", "MIT"),
        ("Stanford", "Stanford University"),
        ("Physics, North College", "North College"),
        ("cs.north.example", "north.example"),
    ],
)
def test_values_that_may_be_one(values):
    attributes = {who: {"x": value} for who, value in zip("AB", values, strict=True)}
    assert made(attributes=attributes).to_check == ()
    (entry,) = made(attributes=attributes, distinct=["x"]).to_check
    assert (entry.code, sorted(offered(entry))) == ("lookalike", sorted(values))
    assert made(attributes=attributes, distinct=["x"], different=offered(entry)).to_check == ()


def test_a_value_that_may_be_an_authors():
    venue = made(attributes=places(**{DEE: "North Colege", EVE: "X"}), conflict_on=["institution"])
    assert codes(venue) == ["lookalike"]


@pytest.mark.parametrize("conflicts", [[], [("P1", "B")]])
def test_no_author_is_inferred_from_a_bar_that_was_written(tmp_path, conflicts):
    venue = make_venue(
        {paper: dict.fromkeys("ABC", 1) for paper in ("P1", "P2")},
        conflicts=conflicts,
        attributes={
            who: {"track": track} for who, track in zip(["P2", *"ABC"], "xxxy", strict=True)
        },
        same=["track"],
        max_papers_default=2,
    )
    write_venue(tmp_path, venue)
    again = read_venue(tmp_path)
    assert again.pair_names(again.conflicts) == [*["P1–B"] * len(conflicts), "P2–C"]
    assert again.pair_names(again.authored) == ["P1–B"] * len(conflicts)
    assert (again.authorship == "none", len(again.caveats)) == (not conflicts, len(conflicts))


def sharing_ids(first, second, **options):
    scores = {paper: {first: 1, second: 1} for paper in (first, second)}
    return make_venue(scores, num_reviewers=1, max_papers_default=1, **options)


@pytest.mark.parametrize("ids", [("~Ann_Lee1", "~Bo1"), ("Al Ng", "Bo Ray"), ("AC1", "AC2")])
def test_a_paper_that_may_be_a_person_never_gets_her(ids):
    venue = sharing_ids(*ids)
    assert (plain(venue)["conflicts"], venue.to_check) == ([(who, who) for who in ids], ())


def test_a_titled_paper_with_a_reviewers_id_is_a_thing_to_check_even_once_stored(tmp_path):
    labels = {"titles": {"A1": "Parsing"}, "names": {"A1": "Ann Ash"}}
    write_venue(tmp_path, made := sharing_ids("A1", "A2", **labels))
    for venue in (made, read_venue(tmp_path)):
        assert plain(venue)["conflicts"] == [("A1", "A1"), ("A2", "A2")]
        assert {bar.cause for bar in venue.bars} == {"the paper and the reviewer have the same id"}
        assert [entry.code for entry in venue.to_check] == ["lookalike"]
    assert not sharing_ids("A1", "A2", conflicts=[("A1", "A1")], **labels).to_check
