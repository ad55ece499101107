"""The kinds of table, and what a header may call their columns."""

import re
from dataclasses import dataclass
from typing import Literal

_PERSON = "user profile member person tail"
_CONTACT = "email mail emailaddress username name id"
_NUMBER = "value number count n"

# For each column: its own names, and then vaguer ones that count only where those are absent.
_NAMES = {
    "paper": ("paper submission forum note manuscript article head", "id number"),
    "reviewer": (f"reviewer referee pcmember assignedreviewer {_PERSON}", _CONTACT),
    "author": ("author coauthor", f"reviewer {_PERSON} {_CONTACT}"),
    "group": ("group usergroup committee", "role track"),
    "score": (
        "score affinity affinityscore similarity aggregatescore",
        "value weight bid tpms similarityscore",
    ),
    "constraint": ("constraint", "value weight"),
    "demand": ("demand review numreviewer numreview", f"reviewer {_NUMBER}"),
    "load": ("load maxpaper maxload max maximum maximumload quota capacity limit", _NUMBER),
}
_TIERS = {column: [set(tier.split()) for tier in tiers] for column, tiers in _NAMES.items()}


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of table: ids, and then perhaps a number."""

    name: str
    ids: tuple[str, ...]
    value: Literal["score", "constraint", "demand", "load"] | None = None
    optional: bool = False  # whether rows may lack the number

    @property
    def columns(self) -> tuple[str, ...]:
        return self.ids if self.value is None else (*self.ids, self.value)

    @property
    def needed(self) -> tuple[str, ...]:
        return self.ids if self.optional else self.columns

    def __str__(self) -> str:
        return ",".join(self.needed)


SCORES = Layout("scores", ("paper", "reviewer"), "score")
CONSTRAINTS = Layout("constraints", ("paper", "reviewer"), "constraint")
AUTHORS = Layout("authors", ("paper", "author"))
DEMANDS = Layout("demands", ("paper",), "demand")
MAX_PAPERS = Layout("max_papers", ("reviewer",), "load")
PAPERS = Layout("papers", ("paper",))
REVIEWERS = Layout("reviewers", ("reviewer",))
GROUPS = Layout("groups", ("group", "reviewer"))
ASSIGNMENT = Layout("assignment", ("paper", "reviewer"), "score", optional=True)

# What a venue has at most one of, each under its name.
SINGLE_TABLES = (CONSTRAINTS, AUTHORS, DEMANDS, MAX_PAPERS, PAPERS, REVIEWERS)


def named(cells: list[str], column: str) -> list[int]:
    """The positions of the cells that best name this column."""
    words = [re.sub(r"[\W_]+", "", cell.casefold()) for cell in cells]
    own, vague = _TIERS[column]
    for names, ending in (
        (own, "(id)s?"),
        (own, "s?"),
        (own, "(number|no|email|name)s?"),
        (vague, "(id)?s?"),
    ):
        pattern = re.compile(f"({'|'.join(sorted(names))}){ending}")
        found = [i for i, word in enumerate(words) if pattern.fullmatch(word)]
        if found:
            return found
    return []
