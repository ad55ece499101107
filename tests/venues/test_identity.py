"""One table of people who may be one, through every way in.

Reviewer A scores highest on paper 1, which needs one review. Someone is named as its author, or
as having a conflict with it. A must not get it unless that is another person.
"""

import csv
from pathlib import Path
from typing import NamedTuple

import pytest

from cobra_matcher import InputError, make_venue, match, read_venue
from cobra_matcher.cli import main
from tests.venues.helpers import plain


class Who(NamedTuple):
    name: str = ""
    email: str = ""
    second_email: str = ""

    @property
    def cell(self):
        return (
            f"{self.name} <{self.email}>" if self.name and self.email else self.name or self.email
        )

    @property
    def first_last(self):
        return self.name.rpartition(" ")[::2]


ANN = Who("Ann Lee", "r1@north.example")
SOREN = Who("Søren Møller", "r1@north.example")
NAMELESS = Who("", "ann.lee@north.example")
B, C = Who("Bob Ray", "bob@south.example"), Who("Cy Young", "cy@west.example")
PLACE = "North University"

SAME = [
    (ANN, Who("", "r1@north.example")),
    (ANN, Who("", "R1@North.Example")),
    (ANN, Who("Someone Else", "r1@north.example")),
    (ANN, Who("Ann Lee")),
    (ANN, Who("ANN LEE")),
    (ANN, Who("Ann Lee", "x@home.example")),
    (ANN, Who("Lee Ann")),
    (ANN, Who("Ann B. Lee")),
    (ANN, Who("Dr. Ann Lee")),
    (ANN, Who("Ann Lee et al.")),
    (ANN, Who("A. Lee")),
    (ANN, Who("", "ann.lee@home.example")),
    (SOREN, Who("Soren Moller", "x@home.example")),
    (SOREN, Who("Soren Moller")),
    (Who("Lukasz Saether", ANN.email), Who("Łukasz Sæther", "x@home.example")),
    (Who("Zoë Roy", ANN.email), Who("Zoe Roy")),
    (Who("Ann B. Lee", ANN.email), Who("Ann Lee")),
    (Who("Ann Mcdonald", ANN.email), Who("Ann B. McDonald")),
    (Who("Xiaoming Li", ANN.email), Who("Xiao-Ming Li")),
    (Who("王伟", ANN.email), Who("王伟", "x@home.example")),
    (Who("Ann Smith", "alee@north.example"), Who("Ann Lee")),
    (Who("A. Lee", "alee@north.example"), Who("Ann Lee")),
    (NAMELESS, Who("Ann Lee")),
    (NAMELESS, Who("", "ann.lee@cs.north.example")),
    (NAMELESS, Who("", "annlee+papers@north.example")),
    (NAMELESS, Who("", "ann_lee@north.example")),
    (NAMELESS, Who("", "ann.lee@nroth.example")),
    (Who("", "office@north.example"), Who("", "office@cs.north.example")),
]
SIMILAR = [
    (Who("Annika Lindgren", ANN.email), Who("Annika Lindgern")),
    (NAMELESS, Who("", "ann.lee@home.example")),
    (NAMELESS, Who("", "ann.lea@north.example")),
]
OTHERS = [
    (ANN, Who("Ann Fox", "fox@north.example")),
    (ANN, Who("Dee Lee")),
    (Who("", "user12@north.example"), Who("", "user13@north.example")),
    (Who("", "office@north.example"), Who("", "office@home.example")),
]
MISSPELT = [
    (NAMELESS, Who("", "ann.lee@cs.north.example")),
    (NAMELESS, Who("", "ann.lee@home.example")),
    (NAMELESS, Who("", "ann.lea@north.example")),
    (NAMELESS, Who("", "ann.lea@nort.example")),
    (ANN, Who("", "ann.lee@home.example")),
    (Who("", "office@north.example"), Who("", "office@home.example")),
]


def write(name, *rows):
    Path(name).parent.mkdir(exist_ok=True)
    with open(name, "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)


def scores(ids):
    return [(p, r, score) for p in "12" for r, score in zip(ids, (3, 2, 1), strict=True)]


def authors(author):
    return [("1", author), ("2", C)] if author else [("2", C)]


def by_flags(a, author, conflict):
    write("s.csv", *scores([who.cell for who in (a, B, C)]))
    write("a.csv", *((paper, who.cell) for paper, who in authors(author)))
    write("c.csv", ("2", B.email, -1), *([("1", conflict.cell, -1)] if conflict else []))
    flags = "--scores s.csv --authors a.csv --constraints c.csv --num_reviewers 1"
    if main(f"match {flags} --max_papers_default 2 --output out".split()):
        raise InputError
    with open("out/assignments.csv", encoding="utf-8") as file:
        return next(row[1] for row in csv.reader(file) if row[0] == "1"), ()


def by_folder(a, author, conflict):
    write("venue/scores.csv", *scores([who.email for who in (a, B, C)]))
    write(
        "venue/reviewers.csv",
        ("reviewer", "name", "Publication Emails"),
        *((w.email, w.name, w.second_email) for w in (a, B, C)),
    )
    write("venue/authors.csv", *((paper, who.cell) for paper, who in authors(author)))
    write("venue/conflicts.csv", ("2", B.email), *([("1", conflict.cell)] if conflict else []))
    return matched(read_venue("venue", num_reviewers=1, max_papers_default=2))


def by_python(a, author, conflict):
    venue = make_venue(
        scores([who.email for who in (a, B, C)]),
        names={who.email: who.name for who in (a, B, C) if who.name},
        authors={paper: [who.cell] for paper, who in authors(author)},
        conflicts=[("2", B.email), *([("1", conflict.cell)] if conflict else [])],
        num_reviewers=1,
        max_papers_default=2,
    )
    return matched(venue)


def by_hotcrp(a, author, conflict):
    person = ("first", "last", "email", "affiliation")
    write(
        "in/pcinfo.csv",
        (*person, "roles", "preferred_email"),
        *((*w.first_last, w.email, PLACE, "pc", w.second_email) for w in (a, B, C)),
    )
    write(
        "in/authors.csv",
        ("paper", *person),
        *((p, *w.first_last, w.email, PLACE) for p, w in authors(author)),
    )
    write("in/allprefs.csv", ("paper", "email", "preference"), *scores([a.email, B.email, C.email]))
    write(
        "in/pcconflicts.csv",
        ("paper", "email", "conflicttype"),
        *([("1", conflict.email, "Personal")] if conflict else []),
    )
    return imported("--preferences raw")


def by_easychair(a, author, conflict):
    person = ("first name", "last name", "email", "affiliation", "person #")
    write(
        "in/committee.csv",
        ("#", *person, "role"),
        *(
            (11 + i, *w.first_last, w.email, PLACE, 21 + i, "PC member")
            for i, w in enumerate((a, B, C))
        ),
    )
    # A person's number is all that ties her two addresses.
    number = 21 if a.second_email else ""
    write(
        "in/author.csv",
        ("submission #", *person),
        *((p, *w.first_last, w.email, PLACE, 23 if w is C else number) for p, w in authors(author)),
    )
    write("in/submission.csv", ("#", "title"), (1, "One"), (2, "Two"))
    write("in/bidding.csv", ("member #", "submission #", "bid"), (11, 1, "yes"), (12, 1, "maybe"))
    return imported()


def by_cmt(a, author, conflict):
    write(
        "in/Reviewers.csv",
        ("First Name", "Last Name", "Email", "Organization", "Publication Emails"),
        *((*w.first_last, w.email, PLACE, w.second_email) for w in (a, B, C)),
    )
    write(
        "in/Papers.csv",
        ("Paper ID", "Paper Title", "Author Names", "Author Emails"),
        *(
            (p, f"Paper {p}", w.name and f"{w.name} ({PLACE})", w.email)
            for p, w in authors(author or Who("Gil Gum"))
        ),
    )
    write("in/Tpms.csv", ("Paper ID", "Email", "TPMS Score"), *scores([a.email, B.email, C.email]))
    write(
        "in/Conflicts.csv",
        ("Paper ID", "Reviewer Email"),
        *([("1", conflict.email)] if conflict else []),
    )
    return imported()


def imported(flags=""):
    assert main(f"import in --output venue --num_reviewers 1 {flags}".split()) == 0
    return matched(read_venue("venue", max_papers_default=2))


def matched(venue):
    """Paper 1's reviewer, and the warnings that are not printed."""
    return next(iter(match(venue).assignment["1"])), venue.warnings


IMPORTS = [by_hotcrp, by_easychair, by_cmt]
WAYS = [by_flags, by_folder, by_python, *IMPORTS]


def cases(table):
    return pytest.mark.parametrize(("a", "named"), table, ids=lambda who: who.cell)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("way", WAYS)
@cases(SAME)
def test_an_author_never_gets_her_own_paper(way, a, named):
    assert B.email in way(a, named, None)[0]


@pytest.mark.parametrize("way", WAYS)
@cases(SIMILAR + OTHERS)
def test_another_person_bars_nobody_and_a_resemblance_warns(way, a, named, capsys):
    reviewer, warnings = way(a, named, None)
    assert a.email in reviewer
    said = " ".join([*warnings, *capsys.readouterr()])
    assert ("resembles" in said) == ((a, named) in SIMILAR)


# EasyChair's conflicts go by member number.
@pytest.mark.parametrize("way", [way for way in WAYS if way is not by_easychair])
@cases(MISSPELT)
def test_a_conflict_under_another_address_bars_her_or_stops_the_run(way, a, named, capsys):
    if way in IMPORTS:
        assert way(a, None, named)[0] == B.email
    else:
        with pytest.raises(InputError) as error:
            way(a, None, named)
        assert (
            f"looks like '{a.cell if way is by_flags else a.email}'"
            in f"{error.value}{capsys.readouterr().err}"
        )


@pytest.mark.parametrize("way", [by_folder, *IMPORTS])
def test_whoever_writes_under_her_second_address_is_the_author(way):
    may_list = way in (by_folder, by_cmt)
    a = ANN._replace(second_email="y@old.example; " * may_list + "x@home.example")
    way(a, Who("", "X@home.example"), None)
    assert ("1", ANN.email) in plain(read_venue("venue", max_papers_default=2))["authored"]


@pytest.mark.parametrize("way", IMPORTS)
def test_a_namesake_at_the_same_place_is_the_author(way):
    way(SOREN, Who("Soren Moller", "x@home.example"), None)
    assert ("1", SOREN.email) in plain(read_venue("venue"))["authored"]


@pytest.mark.parametrize("way", IMPORTS)
def test_an_address_that_spells_her_own_name_stands_for_no_other(way):
    a = Who("Andrew Lee", "alee@north.example")
    assert way(a, Who("Ann Lee", "x@home.example"), None)[0] == a.email


@pytest.mark.parametrize("way", [by_python, by_hotcrp])
def test_a_nickname_in_brackets_hides_no_name(way):
    a = Who("Ann Lee", "r1@north.example")
    assert way(a, Who("Lee (Annie) Ann"), None)[0] == B.email
