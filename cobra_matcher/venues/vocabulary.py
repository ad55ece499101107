"""The kinds of table that describe a venue, and what the words in their names and cells mean.

What a header calls each column is in `columns`.
"""

import difflib
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import PurePath
from typing import Literal

from cobra_matcher.tables import Sheet, as_number, clean_text

PAPER, REVIEWER = 0, 1  # the two sides of a venue
NOUNS = ("paper", "reviewer")  # by side
_SIDES = {"paper": PAPER, "reviewer": REVIEWER, "author": REVIEWER}


@dataclass(frozen=True)
class Kind:
    """The columns of one kind of table: texts, most of which are ids, and perhaps a number."""

    name: str  # also that of its setting, and of its file in a folder
    texts: tuple[str, ...]
    value: str | None = None
    optional: bool = False  # whether rows may lack the number

    @property
    def columns(self) -> tuple[str, ...]:
        return self.texts if self.value is None else (*self.texts, self.value)

    @property
    def needed(self) -> tuple[str, ...]:
        return self.texts if self.optional else self.columns

    @property
    def sides(self) -> tuple[int | None, ...]:
        """For each text, the side whose ids it holds, if any."""
        return tuple(map(_SIDES.get, self.texts))

    def __str__(self) -> str:
        return ",".join(self.needed)


SCORES = Kind("scores", ("paper", "reviewer"), "score")
CONSTRAINTS = Kind("constraints", ("paper", "reviewer"), "constraint")
CONFLICTS = Kind("conflicts", ("paper", "reviewer"))
PINS = Kind("pin", ("paper", "reviewer"))  # a name may have a plural s, as in pins.csv
AUTHORS = Kind("authors", ("paper", "author"))
DEMANDS = Kind("demands", ("paper",), "demand")
MIN_PAPERS = Kind("min_papers", ("reviewer",), "minimum")
MAX_PAPERS = Kind("max_papers", ("reviewer",), "load")
LIMITS = Kind("probability_limits", ("paper", "reviewer"), "limit")
ATTRIBUTES = Kind("attributes", ("reviewer", "attribute", "value"))
PAPERS = Kind("papers", ("paper",))
REVIEWERS = Kind("reviewers", ("reviewer",))
GROUPS = Kind("groups", ("group", "reviewer"))
ASSIGNMENT = Kind("assignment", ("paper", "reviewer"), "score", optional=True)

# These come from further columns of the tables above.
TITLES = Kind("titles", ("paper", "title"))
NAMES = Kind("names", ("reviewer", "name"))
CONTACTS = Kind("contacts", ("reviewer", "contact"))  # emails and other ids of the same person
ABSTRACTS = Kind("abstracts", ("paper", "abstract"))
PAPER_TOPICS = Kind("paper_topics", ("paper", "topics"))
REVIEWER_TOPICS = Kind("reviewer_topics", ("reviewer", "topics"))
PAPER_ATTRIBUTES = Kind("paper_attributes", ("paper", "attribute", "value"))
REASONS = Kind("reasons", ("paper", "reviewer", "reason"))  # for conflicts
TITLED = Kind("papers by title", ("paper",))  # a list of papers that has no ids

# These come from the history of the result that a match goes on from.
EARLIER_IDS = (Kind("earlier papers", ("paper",)), Kind("earlier reviewers", ("reviewer",)))
EARLIER_CONFLICTS = Kind("earlier conflicts", ("paper", "reviewer"))

FOLDER_KINDS = (
    *(SCORES, PAPERS, REVIEWERS, CONSTRAINTS, CONFLICTS, PINS, AUTHORS),
    *(DEMANDS, MIN_PAPERS, MAX_PAPERS, LIMITS, ATTRIBUTES),
)
# A row of these keeps a reviewer off a paper, so none may be lost. A cell may hold a list.
BARRING = (CONFLICTS, AUTHORS)
COUNTS = (DEMANDS, MIN_PAPERS, MAX_PAPERS)

# The table that a file or a sheet is, if `columns` gives it one of these roles.
KIND_OF_ROLE = {
    "paper": PAPERS,
    "reviewer": REVIEWERS,
    "score": SCORES,
    "authors": AUTHORS,
    "conflicts": CONFLICTS,
    "min_papers": MIN_PAPERS,
    "max_papers": MAX_PAPERS,
    "demand": DEMANDS,
    "attribute": ATTRIBUTES,
}

IMPORT = (
    "For the downloads of HotCRP, EasyChair or CMT, run: cobra-matcher import DOWNLOADS --output "
    "VENUE, and then use --venue VENUE."
)


def kind_named(name: str) -> Kind | None:
    """The kind of table that a file's stem or a sheet's title plainly names."""
    kinds = {squeezed(kind.name).removesuffix("s"): kind for kind in FOLDER_KINDS}
    kinds |= dict.fromkeys(("coi", "conflictofinterest", "conflictsofinterest"), CONFLICTS)
    kinds |= dict.fromkeys(("authorship", "otherauthor"), AUTHORS)
    return kinds.get(squeezed(name).strip("#").removesuffix("s"))


# What the words in a name or a cell mean


# "allowed" is the reverse of "conflict": under it, a no keeps the reviewer off the paper.
Topic = Literal["conflict", "allowed", "author"]

Bids = Mapping[str | float, float]  # the score of each `bid_key`

BID_SCORES: Bids = {
    **dict.fromkeys(("very high", "yes", "eager"), 1.0),
    **dict.fromkeys(("high", "willing"), 0.75),
    "maybe": 0.5,
    **dict.fromkeys(("neutral", "in a pinch"), 0.25),
    **dict.fromkeys(("none", "no bid", "not entered"), 0.0),
    "low": -0.5,
    **dict.fromkeys(("very low", "no", "not willing"), -1.0),
    # Yes, maybe and no in other languages. Any other word stops the run until it is declared.
    **dict.fromkeys(("ja", "oui", "sí", "si", "sì", "sim", "да", "はい", "是"), 1.0),
    **dict.fromkeys(("vielleicht", "misschien", "peut être", "quizás", "quizá", "tal vez"), 0.5),
    **dict.fromkeys(("forse", "talvez", "возможно"), 0.5),
    **dict.fromkeys(("nein", "nee", "non", "não", "нет", "いいえ", "否"), -1.0),
}

# The word itself. `topic` also knows the other ways to say it.
CONFLICT_WORD = re.compile(r"conflict|(?<![a-z])cois?(?![a-z])", re.IGNORECASE)
_CONFLICT = re.compile(
    r"conflic?t|konflikt|conflitt|befangen|冲突|\b(cois?|c o i|competing interests?|blocked"
    r"|^blocks?$|(block|black|deny|ban) ?list\w*|exclu(de|ded|des|sions?)|bans?|banned"
    r"|barred|forbid\w*|prohibit\w*|disallow\w*|ineligible|disqualif\w*|recus\w+|veto\w*"
    r"|avoid\w*|^except( papers?)?$|opposed|unassignable|no ?go|no assign"
    r"|(can ?not|cant|dont|not|never|unable) ?(to |be )?"
    r"(review|assign|allow|eligible|permit|match)\w*)\b"
)
_ALLOWED = re.compile(
    r"\b(no|not|non|without) conflict|conflict free"
    r"|\b(can|may|ok to|able to) ?(be )?(review|assign)"
    r"|(?<!not )\b(allowed|eligible|permitted|assignable)\b"
)
_AUTHOR = re.compile(
    r"\b(co)?(author(s|ed|ship|ids?|names?|emails?|list)?|auteurs?|autor(en|es|e|i)?|verfasser"
    r"|submitters?|(submitted|written) by|writers?|wrote|owners?|presenters?|creators?"
    r"|(co ?)?(pis?|applicants?|investigators?|proposers?)|co is?|my (paper|submission|proposal)s?"
    r"|own (paper|submission|proposal)s?|self review)\b|作者"
)
_COUNT = re.compile(r"\b(num|number of|no of|count|total)\b|^(n|of) ")
_ABOUT_AUTHORS = re.compile(
    r"affiliation|institution|organi[sz]ation|country|domain|response|feedback|keyword|order"
    r"|position|score|similarity|affinity"
)
_LOWER_IS_BETTER = re.compile(
    r"\b(rank(s|ing)?|costs?|dist(ances?)?|penalt(y|ies)|loss|dissimilarity|divergence|order"
    r"|position|choice|priority)\b"
)
_DETAIL = re.compile(
    r"\b(title|abstract|keywords?|topics?|subjects?|areas?|track|name|first|last|e ?mail|id|number"
    r"|affiliations?|institutions?|organi[sz]ations?|country|orcid|url|link|pdf|web|homepage"
    r"|date|time|year|pages?|roles?|seniority|expertise|round|token"
    r"|index|unnamed|chair|editor|suggested|confidence|^source$|^rank$|^years$)\b"
    r"|note|comment|remark|same|shared|assign|review|willing|\bok\b|score|affinity|\bbid|pref"
    r"|year|month|since|confirm"
)
_DECLARES_NONE = re.compile(
    r"(i have )?(none|no|nope|nil|nothing)( known)?( conflicts?( of interests?)?)?"
    r"( that| as far as)?"
    r"( i know( of)?| (i am|im) aware( of)?| known| to (declare|report|my knowledge)| so far"
    r"| of (the above|these|them))?"
    r"|keine?|aucune?|ningun[oa]|nessun[oa]|nenhuma?|geen|нет|なし|无"
)
_SAYS_CONFLICT = re.compile(
    r"(has |is |hard |i have a )?(conflict(ed|s)?( of interests?)?|coi|blocked|excluded?"
    r"|(interessens?)?konflikt|befangen|confli(t|c?to|tto)( d[ei]? ?int[eé]r\w+)?|конфликт"
    r"|banned|barred|forbidden|recused?|(cannot|cant|do not|dont) (review|assign))"
)
_TOTAL = re.compile(
    r"((grand|sub) ?)?(total[es]?|sum|summe|gesamt|somme|suma|合计|合計):?", re.IGNORECASE
)
_NO = {"no", "n", "false", "f", "none", "no conflict", "not conflicted", "nein", "non", "falsch"}
_YES = {"yes", "y", "true", "t", "x", "✓", "✔", "ja", "oui", "wahr"}
_BLANK = {"", "-", "–", "—", "n/a", "na", "nan", "null", "[]"}


def squeezed(text: str) -> str:
    """Text without case, spaces and punctuation. A `#` stays, as it stands for a word."""
    return re.sub(r"[^\w#]|_", "", text.casefold())


@lru_cache(maxsize=1024)  # several tests in a row ask about one cell
def spaced(text: str) -> str:
    """Lower-case words with single spaces, so that `isAuthor_2` is `is author 2`."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", re.sub("['’]", "", text))
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


@lru_cache(maxsize=1024)
def topic(name: str) -> Topic | None:
    """Whether the name of a column, sheet or file speaks of conflicts or of authors."""
    words = spaced(name)
    if _COUNT.search(words):
        return None
    if _ALLOWED.search(words):
        return "allowed"
    if _CONFLICT.search(words) or _has_misspelt(words, "conflict"):
        return "conflict"
    of_authors = _AUTHOR.search(words) or _has_misspelt(words, "author")
    return "author" if of_authors and not _ABOUT_AUTHORS.search(words) else None


def _has_misspelt(words: str, word: str) -> bool:
    stems = [w.removesuffix("s") for w in words.split() if len(w) >= len(word) - 2]
    return bool(stems and difflib.get_close_matches(word, stems, 1, 0.83))


def lower_is_better(name: str) -> bool:
    """Whether a column holds ranks, costs or the like."""
    return bool(_LOWER_IS_BETTER.search(spaced(name)))


def is_detail(name: str) -> bool:
    """Whether a column beside a conflict asks something else, so that a no in it denies nothing."""
    words = spaced(name)
    return bool(_DETAIL.search(words) or _COUNT.search(words) or _ABOUT_AUTHORS.search(words))


def says_conflict(cell: str) -> bool:
    """Whether a cell is a word for a conflict, and no more."""
    return bool(_SAYS_CONFLICT.fullmatch(spaced(cell)))


def says_author(cell: str) -> bool:
    """Whether a cell says that the row's reviewer wrote its paper."""
    return spaced(cell) in ("author", "is author", "own", "own paper", "self")


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or stands for that."""
    return cell.strip().casefold() in _BLANK


def says_no(cell: str) -> bool:
    """Whether a cell plainly says no."""
    return cell.strip().casefold() in _NO or as_number(cell) == 0


def declares_none(cell: str) -> bool:
    """Whether an answer such as "None that I know of" lists nothing."""
    return cell[:1].isalpha() and "@" not in cell and bool(_DECLARES_NONE.fullmatch(spaced(cell)))


def says_yes(cell: str) -> bool:
    """Whether a cell is a plain tick."""
    return cell.strip().casefold() in _YES or as_number(cell) in (1, -1)


def is_set(cell: str) -> bool:
    """Whether a cell holds anything but a no. In doubt, a reviewer is kept off a paper."""
    return not (is_blank(cell) or says_no(cell) or declares_none(cell))


def is_mark(cell: str) -> bool:
    """Whether a cell answers a question about its row, and so names nobody."""
    return not is_set(cell) or says_yes(cell) or says_conflict(cell) or says_author(cell)


def bid_key(code: str) -> str | float:
    """A bid as it is looked up. A sign at either end counts, as in A+, and other marks do not."""
    number, text = as_number(code), clean_text(code).rstrip(".!") or code.strip()
    if number is not None:
        return number
    return spaced(text) if text[:1].isalnum() and text[-1].isalnum() else text.casefold()


def is_total(cell: str) -> bool:
    """Whether a row or a column with this label sums up the others."""
    return bool(_TOTAL.fullmatch(cell.strip()))


def is_handle(cell: str) -> bool:
    """Whether an id is an email address or an OpenReview profile, and so surely a person's."""
    return bool(re.search(r"\w@\w[\w-]*\.\w|^\s*~\w", cell))


# How `columns` names a column, a sheet or a file


def name_key(name: str) -> str:
    """A name as `columns` compares it: without case and punctuation, unless that is all it has."""
    return squeezed(unicodedata.normalize("NFC", name)).lstrip("#") or name.strip()


def file_names(path: PurePath) -> tuple[str, ...]:
    """The names of a file: with its ending, and without."""
    return path.name, path.name.partition(".")[0]


def sheet_names(sheet: Sheet) -> tuple[str, ...]:
    """The names of a sheet among several, or else of its file. The plainest comes first."""
    path, is_one_of_several, _ = sheet.source.partition(", sheet ")
    file = PurePath(path).name
    return (sheet.title, f"{file}:{sheet.title}") if is_one_of_several else (file,)


def column_names(sheet: Sheet, heading: str, at: int) -> tuple[str, ...]:
    """The names of a column: its heading, and then ever narrower ones."""
    place, table = f"column {at + 1}", sheet_names(sheet)[-1]
    name = clean_text(heading) or place
    return tuple(dict.fromkeys((name, f"{table}:{name}", f"{table}:{place}")))


# What a score cell that says "conflict" or "author" is parsed to. No score comes near them.
CONFLICT_SCORE, AUTHOR_SCORE = -(2.0**1000), -(2.0**1001)


@dataclass(frozen=True)
class Context:
    """One venue's own words: its bids, its ids in lower case, and what its columns mean."""

    bids: Bids = field(default_factory=lambda: BID_SCORES)
    known: Sequence[Collection[str]] = ((), ())  # of papers, then of reviewers
    columns: Mapping[str, str] = field(default_factory=dict)  # the option of that name
    ruled: Collection[str] = ()  # the attributes that rules name

    @cached_property
    def _roles(self) -> dict[str, str]:
        return {name_key(name): role for name, role in self.columns.items()}

    def role_of(self, names: Sequence[str]) -> str | None:
        """The role that the user gave to something with these names. The narrowest counts."""
        keys = map(name_key, reversed(names)) if self.columns else ()
        return next((self._roles[key] for key in keys if key in self._roles), None)

    def declared(self, sheet: Sheet, heading: str, at: int) -> str | None:
        """The role that the user gave to a column."""
        return self.role_of(column_names(sheet, heading, at)) if self.columns else None

    def knows(self, side: int, cell: str) -> bool:
        """Whether the scores or the lists that were read so far have this id on this side."""
        return cell.strip().casefold() in self.known[side]

    def word_value(self, cell: str, kind: Kind) -> float | None:
        """The number that a word or a blank stands for in this kind of table, if any."""
        if kind is CONSTRAINTS:
            return -1 if says_conflict(cell) else {"forced": 1, "none": 0}.get(spaced(cell))
        if kind is not SCORES:
            return None
        if says_conflict(cell) or says_author(cell):
            return AUTHOR_SCORE if says_author(cell) else CONFLICT_SCORE
        bare = re.sub(r"^\s*\d+\s*[-–=:.)]\s*(?=\w\D)", "", cell)  # as in "5 - Eager"
        keys = (bid_key(cell), spaced(cell), spaced(bare))
        known = (self.bids[key] for key in keys if key in self.bids)
        return next(known, CONFLICT_SCORE if says_conflict(bare) else None) if cell.strip() else 0

    def is_value(self, cell: str, kind: Kind) -> bool:
        """Whether a cell could stand in the column of numbers."""
        number = as_number(cell.strip().removesuffix("%"))
        return number is not None or self.word_value(cell, kind) is not None


# Several ids in one cell

_BRACKETED = r"(?![^(<]*[)>])"  # an affiliation in brackets may hold any separator
_STRONG = re.compile(rf"[;|\uff1b]{_BRACKETED}")
_WEAK = re.compile(rf"(?:[,/\uff0c\u3001]\s*|\s(?:and|&|\+)\s){_BRACKETED}")
_LAST_FIRST = re.compile(r"[^\W\d_][^\d,@\s]+, [^\W\d_](?:[^\d,@\s]+(?: \w\.?)?|\.)")
_CONJOINED = re.compile(
    r"([^\s\d]+(?: [^\s\d]+)+?) ([a-z\u0430-\u044f]{1,3}) ([^\s\d]+(?: [^\s\d]+)+)"
)
_WRAPPING = " \t[]{}'\"*†‡"


def split_list(cell: str, is_id: Callable[[str], object]) -> list[str]:
    """The ids in a cell. What `is_id` accepts stays whole, and so does "Lee, Ann"."""
    if is_id(cell):
        return [cell]
    cell = cell.strip(_WRAPPING)
    if not cell or is_id(cell):
        return [cell] if cell else []
    parts = _STRONG.split(cell)
    if len(parts) == 1:
        parts = _WEAK.split(cell)
        if _LAST_FIRST.fullmatch(cell) and not any(is_id(part) for part in parts):
            return [cell]
        if len(parts) > 2 and "@" not in cell:
            parts = _rejoined(parts, is_id)
    if len(parts) == 1:
        parts = _around_conjunction(cell, is_id)
    if len(parts) == 1:
        parts = [word for word in re.split(r"[\s+:&]+", cell) if word]
        if len(parts) <= 1 or not _are_ids(parts, is_id):
            return [cell.removeprefix("and ")]
    return [name for part in parts for name in split_list(part.strip(), is_id)]


def _rejoined(parts: list[str], is_id: Callable[[str], object]) -> list[str]:
    """The parts, with those together again that make one title, such as "Sorting, Revisited"."""
    joined, start = [], 0
    while start < len(parts):
        runs = (parts[start : start + size] for size in (1, 2, 3))
        texts = ((sign.join(run), len(run)) for run in runs for sign in (", ", " and ")[: len(run)])
        text, size = next((pair for pair in texts if is_id(pair[0].strip())), (parts[start], 1))
        joined.append(text)
        start += size
    return joined


def _around_conjunction(cell: str, is_id: Callable[[str], object]) -> list[str]:
    """The two full names in "Ana Boj y Beto Cid", in whichever language they are joined."""
    found = _CONJOINED.fullmatch(cell)
    is_list = found and (
        found[2] in ("und", "et", "och", "og") or is_id(found[1]) or is_id(found[3])
    )
    return [found[1], found[3]] if found and is_list else [cell]


def _are_ids(words: list[str], is_id: Callable[[str], object]) -> bool:
    """Whether mere spaces or signs separate ids here, and not the parts of one name."""
    known = [is_id(word) for word in words]
    if all(known) or sum("@" in word or word[0] == "~" for word in words) > 1:
        return True
    has_word = any(word.isalpha() and len(word) > 1 for word in words)  # as in "Author 7"
    return any(known) and not has_word
