"""The role that each column gets."""

from pathlib import Path

import pytest

from cobra_matcher.tables import Content
from cobra_matcher.venues.columns.further import further_roles
from cobra_matcher.venues.columns.header import find_header
from cobra_matcher.venues.columns.headings import usual_names
from cobra_matcher.venues.vocabulary import (
    ASSIGNMENT,
    AUTHORS,
    CONFLICTS,
    PAPERS,
    REVIEWERS,
    SCORES,
    Context,
)
from tests.venues.helpers import parse, refused


@pytest.mark.parametrize(
    ("kind", "own", "roles"),
    [
        (
            SCORES,
            "Paper #,Reviewer,Affinity",
            {"COI": "conflicts", "Can review": "allowed", "Flag": "unread"},
        ),
        (SCORES, "paper,reviewer,score", {"OK": "unread", "Track": "ignore"}),
        (
            CONFLICTS,
            "paper,reviewer",
            {"Type": "reason or yes/no", "Note": "reason", "E-mail": "email"},
        ),
        (AUTHORS, "paper,author id", {"Is author": "is author", "Full name": "name"}),
        (PAPERS, "# Paper ID", {"Title": "title", "Contact": "authors", "Colour": "unread"}),
        (ASSIGNMENT, "paper,email", {"Action": "action", "Assigned": "assigned"}),
        (PAPERS, "#", {"Student author": "authors", "Referee": "unread"}),
        (
            REVIEWERS,
            "reviewer",
            {"Surname": "last name", "Given name": "first name", "Mail": "email"},
        ),
    ],
)
def test_every_further_column_has_a_role(kind, own, roles):
    headings = [*own.split(","), *roles]
    text = f"{','.join(headings)}\n{','.join('a' * len(headings))}\n"
    (sheet,) = Content.of(text.encode(), Path("t.csv")).sheets()
    found = further_roles(sheet, find_header(sheet, kind, Context()), Context())
    assert {headings[at]: role for at, role in found.items()} == roles


def test_headings_are_compared_without_case_punctuation_or_synonyms():
    headings = ["# Paper ID", "member #", "#", " Given_Name "]
    assert usual_names(headings) == ("paperid", "member#", "#", "first")


@pytest.mark.parametrize("header", ["member #,submission #,bid", "#,title,authors,deleted?"])
def test_a_download_that_would_mislead_is_left_to_import(header):
    with refused("needs_import", platform="EasyChair"):
        parse(f"{header}\n1,2,yes\n")
