"""The schema of a venue's options: each is one field of `Options`, and is defined nowhere else.

From a field come its flag (`cli/flags`), its check (`venues/options`), its key in venue.json and
its file in a folder (`venues/folder`), how a flag combines with the folder (`venues/inputs`), and
its words in a suggested command (`cli/invocation`). A test holds the keywords of `read_venue` and
`make_venue` to it. `--help` loads this module, so it imports nothing heavy.
"""

# ruff: noqa: RUF009 (the helpers below return fields)

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

from cobra_matcher.model.messages import Message

Takes: TypeAlias = Literal[
    "path",
    "count",
    "number",
    "bid",
    "switch",
    "text",
    "id",
    "ids",
    "group",
    "encoding",
    "bounds",
    "limit",
    "record",
    "entry",
    "exception",
]
Way: TypeAlias = Literal["flag", "key", "read_venue", "make_venue"]
Paths: TypeAlias = tuple[Path, ...]

# A run's defaults. They are no options of a venue, but every front end needs them as early.
DEFAULT_SOLVER = "CoBRAPlus"
DEFAULT_TIME_LIMIT = 60.0  # seconds
DEFAULT_TOP = 100  # reviewers that `score` keeps for each paper

# In `bid_scores`: the score that bars a pair, and the code for every bid that scores below 0.
CONFLICT, NEGATIVE = "conflict", "negative"
# What `columns` may say of a column, a sheet or a file.
ROLES = (
    *("paper", "reviewer", "score", "title", "abstract", "name", "email", "topics", "authors"),
    *("conflicts", "min_papers", "max_papers", "demand", "attribute", "ignore"),
)

EVEN_LOADS = "even_loads"  # in `platform`: the default loads that an import chose, by name

_WITH_FILES: tuple[Way, ...] = ("flag", "key", "read_venue")  # means nothing for data in Python


class Option(NamedTuple):
    """What there is to know about one option. `Options` has the rows."""

    name: str
    default: Any
    takes: Takes  # the type of one value, which picks the check and the flag's type
    help: str = ""  # the flag's; {default} stands for the default
    shape: Literal["one", "list", "mapping"] = "one"  # a mapping goes from words to values
    metavar: str | None = None  # where the type's own would say too little
    choices: tuple[str, ...] = ()
    example: str = ""  # of one entry of a mapping, as it is typed after the flag
    advice: str = ""  # what to say of a bad value, in place of its type's advice
    ways: tuple[Way, ...] = (*_WITH_FILES, "make_venue")  # how it can be given
    file: Literal["table", "json"] | None = None  # a folder's file of this name counts
    # What an argument does to the folder's value. A mapping always combines word by word.
    merge: Literal["replaces", "replaces and warns", "adds"] = "replaces"
    goes_with: str | None = None  # an argument for that option discards the folder's value of this


class Bound(NamedTuple):
    """A number of a panel's reviewers who have this value of an attribute."""

    number: int
    attribute: str
    value: str

    def __str__(self) -> str:
        return f"{self.number} {self.attribute}={self.value}"


def _one(takes: Takes, text: str = "", default: Any = None, **rest: Any) -> Any:
    return field(default=default, metadata={"takes": takes, "help": text, **rest})


def _list(takes: Takes, text: str = "", **rest: Any) -> Any:
    return _one(takes, text, (), shape="list", **rest)


def _table(text: str = "", **rest: Any) -> Any:
    return _list("path", text, file="table", **rest)


def _mapping(takes: Takes, text: str, **rest: Any) -> Any:
    row = {"takes": takes, "help": text, "shape": "mapping", **rest}
    return field(default_factory=dict, metadata=row)


@dataclass(frozen=True, eq=False, repr=False)
class Options:
    """A venue's options, in the order of `--help`. `Options.NAME` is a default."""

    scores: Paths = _table("paper,reviewer,score rows; a missing score is 0")
    papers: Paths = _table("a sheet of submissions: id or title, authors and more")
    reviewers: Paths = _table("a sign-up sheet: id, email or name, conflicts, load and more")
    columns: Mapping[str, str] = _mapping(
        "text",
        f"what a column with this header means, or a file or sheet: {', '.join(ROLES)}",
        metavar="HEADER=ROLE",
        choices=ROLES,
        example="Supervisor=conflicts",
        advice=f"Give each header one of these roles: {', '.join(ROLES)}.",
    )
    weights: tuple[float, ...] | None = _one(
        "number",
        "one for each score file (default: 1 each)",
        shape="list",
        metavar="W",
        advice="Give a finite number for each score file, with no quotes.",
        ways=_WITH_FILES,
        goes_with="scores",
    )
    bid_scores: Mapping[str, float | str] = _mapping(
        "bid",
        "what the words or numbers of bids mean, as in maybe=0.3 or 1=1 4=conflict",
        metavar="CODE=SCORE",
        example="maybe=0.3",
        advice='Give each code a number or "conflict", as in {"maybe": 0.5, "4": "conflict"}.',
    )
    constraints: Paths = _table("paper,reviewer,value rows: -1 conflict, 1 forced, 0 neither")
    conflicts: Paths = _table(
        "paper,reviewer rows; they add to the venue's other conflicts", merge="adds"
    )
    pin: Paths = _table("paper,reviewer rows that must stay, as a begun review must", merge="adds")
    authors: Paths = _table("paper,author rows, with the reviewers' ids")
    infer_authors: str | None = _one(
        "text",
        "guess one author for each paper (default without authors: conflicts)",
        choices=("conflicts", "scores"),
        goes_with="authors",
    )
    # An empty file of authors does not say this, as it could be a failed export.
    no_reviewing_authors: bool = _one("switch", default=False, ways=("key",), goes_with="authors")
    # None are to be inferred: a venue was written whose conflicts all rest on a cause or a doubt.
    authors_unknown: bool = _one("switch", default=False, ways=("key",))
    num_reviewers: int = _one("count", "reviews for each paper (default: {default})", 3)
    demands: Paths = _table(
        "paper,count rows for papers that need another number", merge="replaces and warns"
    )
    # The reviewers of each paper that got more than its demand on the platform.
    grown_panels: Mapping[str, tuple[str, ...]] = _mapping("ids", "", ways=("key",))
    min_papers_default: int = _one("count", "the least load of a reviewer (default: {default})", 0)
    min_papers: Paths = _table(
        "reviewer,count rows for reviewers with another least load", merge="replaces and warns"
    )
    max_papers_default: int | None = _one("count", "the greatest load of a reviewer")
    max_papers: Paths = _table(
        "reviewer,count rows for reviewers with another greatest load", merge="replaces and warns"
    )
    # Unless it is given, it holds where someone bid against a paper, so that a blank beats a no.
    allow_zero_score_assignments: bool | None = _one(
        "switch", "let pairs with score 0, or with no score, be assigned"
    )
    user_group: str | None = _one(
        "group", "keep only the reviewers of this group", ways=_WITH_FILES
    )
    user_group_file: Paths = _list("path", "group,reviewer rows for --user_group", ways=_WITH_FILES)
    drop: tuple[str, ...] = _list("id", "papers or reviewers that leave the venue", merge="adds")
    decided: tuple[str, ...] = _list(
        "id", "papers, such as rejected ones, that keep their reviews and get no more", merge="adds"
    )
    # Reviewers whom a pull bars from new papers only until their conflicts are known.
    held: tuple[str, ...] = _list("id", ways=("key",))
    attributes: Paths = _table("reviewer,attribute,value rows, or a column for each attribute")
    conflict_on: tuple[str, ...] = _list(
        "text",
        "exclude a reviewer from the papers of authors who share her value of these attributes",
        metavar="ATTRIBUTE",
        merge="adds",
    )
    same: tuple[str, ...] = _list(
        "text",
        "tracks: a paper's reviewers share one of its values of these attributes",
        metavar="ATTRIBUTE",
        merge="replaces and warns",
    )
    different: tuple[str, ...] = _list(
        "text", "people or values that look alike, but are not one", metavar="NAME", merge="adds"
    )
    distinct: tuple[str, ...] = _list(
        "text",
        "no two reviewers of a paper share a value of these attributes",
        metavar="ATTRIBUTE",
        merge="replaces and warns",
    )
    at_least: tuple[Bound, ...] = _one(
        "bounds",
        "each paper gets at least N such reviewers; may be repeated",
        (),
        merge="replaces and warns",
    )
    at_most: tuple[Bound, ...] = _one(
        "bounds",
        "each paper gets at most N such reviewers; may be repeated",
        (),
        merge="replaces and warns",
    )
    attribute_constraints: Paths = _list(
        "path", "such bounds in openreview-matcher's JSON", file="json", merge="replaces and warns"
    )
    # A paper, a group, and the members that it may have. The proof of a relaxed venue has these.
    exceptions: tuple[tuple[str, str, int], ...] = _list("exception", ways=("key",))
    no_mutual: bool = _one("switch", "no two people review each other's papers", False)
    probability_limits: tuple[float | Path, ...] = _list(
        "limit",
        "draw by lottery, no pair likelier than Q; or paper,reviewer,limit rows",
        file="table",
        merge="replaces and warns",
    )
    relax: tuple[str, ...] = _list(
        "text",
        "what to relax, as little as possible, if no valid assignment exists",
        choices=("demands", "rules"),
        merge="adds",
    )
    encoding: str | None = _one(
        "encoding", "of the text files, such as cp1250 (default: detected)", ways=_WITH_FILES
    )
    num_alternates: int = _one(
        "count",
        "reserve reviewers that match lists for each paper (default: {default})",
        3,
        ways=("flag", "key"),
    )
    caveats: tuple[str, ...] = _list("text", ways=("key", "read_venue", "make_venue"), merge="adds")
    to_check: tuple[Message, ...] = _list("entry", ways=("key",))  # left by `import` or `pull`
    platform: Mapping[str, Any] | None = _one("record", ways=("key",))  # written by `import`

    @property
    def ruled_attributes(self) -> tuple[str, ...]:
        """The attributes that a rule names."""
        bounded = (bound.attribute for bound in (*self.at_least, *self.at_most))
        return (*self.conflict_on, *self.same, *self.distinct, *bounded)

    @property
    def probability_limit(self) -> float:
        """The limit of the pairs that no table lists."""
        return min((q for q in self.probability_limits if isinstance(q, float)), default=1.0)


SCHEMA = {row.name: Option(row.name, row.default, **row.metadata) for row in fields(Options)}


def options_by(way: Way) -> list[str]:
    """The names of the options that can be given in this way."""
    return [name for name, option in SCHEMA.items() if way in option.ways]
