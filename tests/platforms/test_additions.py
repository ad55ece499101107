"""Columns, lines and files that a chair added to her downloads."""

import pytest

from cobra_matcher import read_venue
from tests.platforms.desk import CONFLICTS, FLO, authors, barred


def add_column(desk, part, heading, start, cell):
    """Give a download one more column, which is filled in the row that has `start`."""
    path = desk.file(part)
    mark = "\t" if path.suffix == ".txt" else ","
    head, *rows = path.read_text(encoding="utf-8").splitlines()
    rows = [f"{row}{mark}{cell}" if start in row else row for row in rows]
    desk.write(path.name, f"{head}{mark}{heading}", *rows)


def test_ordinary_downloads_leave_nothing_to_check(desk):
    assert not desk.imports().to_check


@pytest.mark.parametrize("heading", ["conflicts", "Befangen bei"])
def test_a_column_in_the_committee_is_listed_until_it_has_a_role(easychair, heading):
    add_column(easychair, "committee", heading, FLO, "paper 2")
    (entry,) = easychair.imports().to_check
    assert f"{heading}=conflicts" in entry
    venue = easychair.imports(f"--columns '{heading}=conflicts'")
    assert (barred(venue), venue.to_check) == (CONFLICTS | {("2", FLO)}, ())
    again = easychair.imports()  # it remembers the flag
    assert (barred(again), again.to_check) == (barred(venue), ())


def test_a_column_in_the_papers_names_people(cmt):
    add_column(cmt, "Papers", "Supervisor", "Hashing", "Prof. Flo Fir")
    assert "'Prof. Flo Fir'" in cmt.imports().to_check[0]
    venue = cmt.imports("--columns Supervisor=authors")
    assert (("2", FLO) in authors(venue), venue.to_check) == (True, ())


def test_a_cell_that_names_nobody_stays_listed(cmt):
    add_column(cmt, "Papers", "Supervisor", "Hashing", "her old boss")
    assert "her old boss" in cmt.imports("--columns Supervisor=conflicts").to_check[0]


def test_a_column_may_be_an_attribute_or_a_load(easychair):
    add_column(easychair, "committee", "Rang", FLO, "1")
    assert easychair.imports("--columns Rang=attribute").attributes["Rang"] == {FLO: ("1",)}
    assert easychair.imports("--columns Rang=max_papers").maximums.tolist()[-1] == 1


def test_a_renamed_column_of_the_platforms_own(hotcrp):
    before = barred(hotcrp.imports())
    hotcrp.edit("pcconflicts", "paper,", "Beitrag,")
    venue = hotcrp.imports("--columns Beitrag=paper")
    assert (barred(venue), venue.to_check) == (before, ())


def test_a_file_of_the_chairs_own(desk):
    before = barred(desk.imports())
    desk.write("extra.csv", "paper,reviewer", "2,Flo Fir")
    (entry,) = desk.imports().to_check
    assert "--columns extra.csv=conflicts " in entry
    venue = desk.imports("--columns extra.csv=conflicts")
    assert (barred(venue), venue.to_check) == (before | {("2", FLO)}, ())


def test_a_stored_entry_also_goes_where_a_match_gets_its_flag(hotcrp):
    hotcrp.write("budget.csv", "item,cost", "coffee,tea")
    assert hotcrp.imports().to_check
    assert not read_venue("venue", columns={"budget.csv": "ignore"}).to_check


def test_a_remembered_role_that_nothing_has_is_told_once(hotcrp):
    hotcrp.write("budget.csv", "item,cost", "coffee,tea")
    hotcrp.imports("--columns budget.csv=ignore")
    hotcrp.file("budget").unlink()
    hotcrp.imports()
    assert "budget.csv" in hotcrp.err
    hotcrp.imports()
    assert hotcrp.err == ""
