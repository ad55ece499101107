from pathlib import Path

import pytest

from tests.platforms.desk import (
    ANN,
    BO,
    CONFLICTS,
    CY,
    DI,
    ED,
    FLO,
    SAM,
    authors,
    barred,
    pairs,
    score,
)

PEOPLE = "First Name\tLast Name\tE-mail\tOrganization"


def test_bids_and_scores_combine_by_weights(cmt):
    assert score(cmt.imports(), "1", BO) == 1.8
    venue = cmt.imports("--weights 0.5 2")
    assert [score(venue, *pair) for pair in (("1", BO), ("3", BO), ("3", ED))] == [2.1, -0.5, 1.7]
    cmt.refuses("Give 2, for the bids and then the TPMS scores", "--weights 1")


def test_quotas_are_maximums(cmt):
    cmt.write("quotas.txt", "# Email Quota", f"{ANN.upper()}\t0", f"{CY}\t2", f"{DI}\t-")
    venue = cmt.imports("--max_papers_default 4")
    assert venue.maximums.tolist() == [0, 4, 1, 4, 4, 4]


@pytest.mark.parametrize(
    ("part", "line", "code", "place"),
    [
        ("Reviewers.", "Gil\t\tGum\tgil@north.example\tNorth\t2.5", "bad_quota", "line 8"),
        ("Tpms", f"2\t{FLO}\tinf", "bad_number", "line 12"),
        ("Papers", "Total\t\t\t\t\t7", "not_a_paper", None),
        ("Tpms", f"1\t{BO}\t0.1", "two_values", None),
        ("Conflicts", f"2;3\t{FLO}", "not_a_paper", None),
        ("Conflicts", f"2\t{FLO}; {DI}", "not_one_email", None),
        ("Conflicts", "2\tFlo Fir", "not_one_email", None),
    ],
)
def test_a_faulty_row_stops_the_import(cmt, part, line, code, place):
    cmt.append(part, line)
    cmt.refuses_as(code, place)


def test_a_row_with_a_cell_too_many_stops_the_import(cmt):
    cmt.append("Conflicts", f"2\t{FLO}\t{DI}")
    cmt.refuses("3 cells, not 2")


def test_meta_reviewers_are_another_role(cmt):
    cmt.write("MetaReviewers.txt", PEOPLE, f"Sam\tSpruce\t{SAM}\tNorth University")
    assert SAM not in cmt.imports().reviewers
    assert cmt.imports("--role meta-reviewer").reviewers == (SAM,)
    assert pairs("venue/assignment.csv") == {("2", SAM)}
    assert "conflicts are unknown" in cmt.err


def test_all_users_are_not_reviewers_but_their_domains_count(cmt):
    cmt.write(
        "Users.txt",
        f"{PEOPLE}\tDomain Conflicts",
        "Hal\tHazel\thal@west.example\tWest Labs\twest.example; coast.example",
        f"Flo\tFir\t{FLO}\tCoast University\tCoast.example",
    )
    venue = cmt.imports()
    assert len(venue.reviewers) == 6
    assert barred(venue) == CONFLICTS | {("4", FLO)}


def test_the_export_of_assignments_wins_over_the_papers_column(cmt):
    user = f'<user email="{FLO}"/>'
    cmt.write(
        "a.xml", f'<assignments><submission submissionId="4">{user}</submission></assignments>'
    )
    cmt.imports()
    assert pairs("venue/assignment.csv") == {("4", FLO)}


def test_conflicts_named_as_an_assignment_are_not_kept(cmt):
    cmt.file("Conflicts").replace(Path("in/Assignments.txt"))
    cmt.refuses_as("conflicts_named_assignment")


def test_names_that_do_not_line_up_with_emails_still_count(cmt):
    cmt.edit("Papers", "Hal Hazel (West Labs)*", "Hal Hazel (West; East)*; Flo Fir (Elsewhere)")
    assert ("4", FLO) in authors(cmt.imports())


def test_a_question_about_conflicts_is_listed_only_where_an_answer_names_someone(cmt):
    cmt.edit("Papers", "MetaReviewer Emails", "Q1 (Conflicts of interest)")
    (entry,) = cmt.imports().to_check
    assert SAM in entry
    cmt.edit("Papers", SAM, "Agreement accepted")
    venue = cmt.imports()
    assert (barred(venue), venue.to_check) == (CONFLICTS, ())


def test_each_papers_track_is_kept_where_there_are_several(cmt):
    cmt.edit("Papers", "hal@west.example*\tMain", "hal@west.example*\tDemos")
    venue = cmt.imports()
    assert venue.paper_tracks == {**dict.fromkeys("123", ("Main",)), "4": ("Demos",)}
    assert not any("track" in entry for entry in venue.to_check)


def test_one_track(cmt):
    cmt.edit("Papers", "hal@west.example*\tMain", "hal@west.example*\tDemos")
    cmt.refuses("Choose from Demos, Main", "--track Posters")
    assert cmt.imports("--track main").papers == ("1", "2", "3")
