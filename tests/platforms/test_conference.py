"""Whoever a row may mean is barred, and nobody else."""

import pytest

from tests.platforms.desk import AUTHORS, CONFLICTS, FLO, authors, barred


@pytest.mark.parametrize(
    ("author", "is_author"),
    [
        ("Flo,Fir,,Elsewhere", True),
        ("FLÓ,fir,f@home.example,coast university", True),
        ("F.,Fir,Flo@Coast.Example,", True),
        ("Flo,Fir,f@home.example,Elsewhere", False),
        ("Flo,,,", False),
        ("Fir,Flo,f@home.example,Elsewhere", False),
        ("Flo M.,Fir,f@home.example,Elsewhere", False),
        ("F.,Fir,flo@cs.coast.example,Elsewhere", False),
        ("F.,Fir,flo+papers@coast.example,Elsewhere", False),
    ],
)
def test_an_author_who_may_be_a_member(hotcrp, author, is_author):
    hotcrp.append("authors", f"2,Hashing in Practice,{author},")
    venue = hotcrp.imports()
    assert ("2", FLO) in (authors(venue) if is_author else barred(venue))
    assert (f"{FLO} from 2" in hotcrp.err) == ("Flo@" not in author)


@pytest.mark.parametrize(
    "author", ["Flo,Gum,flo@home.example,Coast University", "Gil,Fir,,Coast University"]
)
def test_an_author_who_is_someone_else(hotcrp, author):
    hotcrp.append("authors", f"2,Hashing in Practice,{author},")
    venue = hotcrp.imports()
    assert ("2", FLO) not in authors(venue) | barred(venue)
    assert hotcrp.err == ""


@pytest.mark.parametrize("email", ["flo@caost.example", "floo@coast.example", "flo@home.example"])
def test_a_conflict_whose_email_nearly_matches(cmt, email):
    cmt.append("Conflicts", f"2\t{email}")
    assert barred(cmt.imports()) == CONFLICTS | {("2", FLO)}
    assert email in cmt.err


def test_rows_of_strangers_are_counted_and_left_out(cmt):
    cmt.append("Conflicts", "2\tsam@north.example", f"99\t{FLO}")
    venue = cmt.imports()
    assert (authors(venue), barred(venue)) == (AUTHORS, CONFLICTS)
    assert "1 reviewer that the committee lacks" in cmt.out
    assert "1 paper that the list of papers lacks" in cmt.out


def test_a_column_added_to_a_table_of_pairs_marks_conflicts(cmt):
    cmt.edit("Tpms", "TPMS Score", "TPMS Score\tCOI")
    cmt.append("Tpms", f"2\t{FLO}\t0.9\t✓", f"3\t{FLO}\t0.9\tno", f"4\t{FLO}\tconflict")
    assert barred(cmt.imports()) == CONFLICTS | {("2", FLO), ("4", FLO)}


def test_a_column_of_who_may_review_bars_at_a_no(easychair):
    easychair.edit("bidding", ",bid", ",bid,eligible")
    easychair.append("bidding", "6,Flo Fir,2,yes,no", "6,Flo Fir,4,yes,yes")
    assert barred(easychair.imports()) == CONFLICTS | {("2", FLO)}


def test_a_venue_in_which_no_author_reviews(cmt):
    cmt.file("Conflicts").write_text(f"Paper ID\tReviewer Email\n1\t{FLO}\n")
    cmt.write("Papers.txt", "Paper ID\tPaper Title\tAuthor Emails", "1\tOne\tgil@north.example*")
    venue = cmt.imports()
    assert (venue.authorship, authors(venue), venue.warnings) == ("given", set(), ())
