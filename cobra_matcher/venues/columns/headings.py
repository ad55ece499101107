"""What a heading names: each column's usual names, ranked from the plainest to the vaguest."""

import re
from collections.abc import Sequence

from cobra_matcher.venues.vocabulary import (
    squeezed,
)

_PERSON = "user profile member person tail"
_CONTACT = "id username,email mail emailaddress,name fullname"
_NUMBER = "value number # count n"

# For each column: its own names, and then ever vaguer ones, which count where those are absent.
_NAMES = {
    "paper": (
        "paper submission forum manuscript article",
        "note head entityb pid proposalid proposalno proposalnumber applicationid applicationno"
        " applicationnumber,id number #,proposal application,title papertitle",
    ),
    "reviewer": (
        f"reviewer referee pcmember assignedreviewer {_PERSON}",
        f"entitya pc panelist panellist panelmember assessor evaluator,{_CONTACT}",
    ),
    "author": (
        "author coauthor",
        f"reviewer {_PERSON},{_CONTACT},pi applicant principalinvestigator",
    ),
    "group": ("group usergroup committee", "role track"),
    "score": (
        "score affinity affinityscore similarity aggregatescore",
        "value weight bid tpms similarityscore,tpmsscore preference pref",
    ),
    "constraint": ("constraint", "value weight,forced force"),
    "demand": ("demand review numreviewer numreview", f"reviewer {_NUMBER}"),
    "load": (
        "load maxpaper maxload max maximum maximumload quota capacity limit maxreview",
        f"paper {_NUMBER}",
    ),
    "minimum": ("minimum min minpaper minload minimumload", f"load paper {_NUMBER}"),
    "limit": ("limit probability probabilitylimit maxprobability", "value q"),
    "attribute": ("attribute", "key field property"),
    "value": ("value attributevalue", "label"),
    "title": ("title papertitle submissiontitle", "name"),
    "abstract": ("abstract", "summary"),
    "action": ("action", "assignmenttype reviewtype"),
}


def _tier(names: str, endings: Sequence[str]) -> set[str]:
    tails = ("", "s", "#", "s#")
    return {f"{name}{end}{tail}" for name in names.split() for end in endings for tail in tails}


_RULING = re.compile(r"\s*((```|~~~)\w*|:?[-=_*]{3,}:?)\s*")
_CODED = re.compile(r"[\d@~]")

# In order of preference: "Paper ID" beats "Paper", which beats "Paper number" and then "ID".
_TIERS = {
    column: [
        *(_tier(own, ends) for ends in (["id"], [""], ["number", "no"], ["email"], ["name"])),
        *(_tier(names, ["", "id"]) for names in vague.split(",")),
    ]
    for column, (own, vague) in _NAMES.items()
}


_SYNONYMS = {
    **dict.fromkeys(("givenname", "firstname"), "first"),
    **dict.fromkeys(("familyname", "lastname"), "last"),
    "emailaddress": "email",
    "organisation": "organization",
}


def column_name(heading: str) -> str:
    """A heading as it is compared. EasyChair ends some with `#`, and CMT may start one with it."""
    return re.sub(r"^#(?=\w)", "", squeezed(heading))


def usual_names(headings: Sequence[str]) -> tuple[str, ...]:
    """The names of these columns, with one name for synonyms, such as `first` for `Given name`."""
    return tuple(_SYNONYMS.get(name, name) for name in map(column_name, headings))


def candidates(cells: Sequence[str], column: str) -> list[list[int]]:
    """The positions of the cells that could name this column, in groups, best first."""
    words = list(map(column_name, cells))
    groups = ([i for i, word in enumerate(words) if word in names] for names in _TIERS[column])
    return [group for group in groups if group]


def named(cells: Sequence[str], column: str) -> list[int]:
    """The positions of the cells that best name this column."""
    return next(iter(candidates(cells, column)), [])


def numbered_columns(cells: Sequence[str], column: str) -> list[int]:
    """The positions of columns such as `reviewer 1` and `reviewer 2`."""
    stems = [re.sub(r"\d+", "", cell) if re.search(r"\d", cell) else "" for cell in cells]
    return named(stems, column)


def is_ruling(cell: str) -> bool:
    """Whether a row that starts with this cell only frames a table, as Markdown's fence does."""
    return bool(_RULING.fullmatch(cell))


def is_coded(cell: str) -> bool:
    """Whether a text is a number, a code or an address, rather than plain words."""
    return bool(_CODED.search(cell))
