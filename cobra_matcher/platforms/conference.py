"""What a platform's downloads say, with each row joined to a paper and a member.

Each `Platform` fills a `Conference`. Where a row may mean a member, she is barred.
"""

import math
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.scores import MAX_SCORE
from cobra_matcher.platforms.committee import Committee, Member, Person
from cobra_matcher.platforms.downloads import Downloads, Recogniser, Record, Remarks
from cobra_matcher.platforms.papers import Papers, plain_number
from cobra_matcher.tables import CellError, csv_cell, parse_number, shown
from cobra_matcher.venues import topic
from cobra_matcher.venues.identity import as_one_person, caseless_key, value_key
from cobra_matcher.venues.vocabulary import squeezed

# Topics say less than a bid does, so by default they cannot outweigh a step between two bids.
TOPIC_WEIGHT = 0.2
_FRACTION = re.compile(r"0\.[0-9]{1,20}")
_ROWS_AT_ONCE = 100_000
Pair = tuple[str, str]  # the ids of a paper and a reviewer

_NO_BID = ("", "notentered", "nobid", "none", "noconflict")


class Terms(NamedTuple):
    """The type and the round of a review on HotCRP. Blank leaves the choice open."""

    review_type: str = ""
    round: str = ""

    def over(self, other: "Terms") -> "Terms":
        """These terms, with the other's where these are blank."""
        return Terms(self.review_type or other.review_type, self.round or other.round)


class Affinity:
    """A score for some pairs. `basis` says in a few words what it measures."""

    def __init__(self) -> None:
        self.basis, self.weight = "", 1.0
        self._ids: dict[str, int] = {}
        self._papers, self._reviewers, self._scores = array("i"), array("i"), array("d")

    def __len__(self) -> int:
        return len(self._scores)

    def add(self, paper: str, reviewer: str, score: float) -> None:
        """Score a pair. A score of 0 is the same as none."""
        if score:
            self._papers.append(self._ids.setdefault(paper, len(self._ids)))
            self._reviewers.append(self._ids.setdefault(reviewer, len(self._ids)))
            self._scores.append(score)

    def add_topics(
        self, papers: Iterable[tuple[str, str]], reviewers: Iterable[tuple[str, str]]
    ) -> None:
        """Score each pair by the share of the paper's topics that the reviewer chose."""
        self.basis, self.weight = "shared topics", TOPIC_WEIGHT
        choosers: defaultdict[str, set[str]] = defaultdict(set)
        for reviewer, subject in reviewers:
            choosers[subject].add(reviewer)
        topics: defaultdict[str, set[str]] = defaultdict(set)
        for paper, subject in papers:
            topics[paper].add(subject)
        for paper, own in topics.items():
            for reviewer in set().union(*(choosers[subject] for subject in own)):
                self.add(paper, reviewer, sum(reviewer in choosers[t] for t in own) / len(own))

    def shrink_to_one(self) -> None:
        """Divide all scores by the one farthest from 0."""
        largest = max(map(abs, self._scores), default=1.0)
        self._scores = array("d", (score / largest for score in self._scores))

    def to_csv(self) -> Iterator[bytes]:
        """The table, sorted, with each pair once. Raises InputError at two scores for one pair."""
        names = sorted(self._ids)
        rank = np.argsort([self._ids[name] for name in names])
        keys = rank[np.asarray(self._papers)] * len(names) + rank[np.asarray(self._reviewers)]
        order = keys.argsort(kind="stable")
        keys, scores = keys[order], np.asarray(self._scores)[order].round(6)
        repeated = np.diff(keys, prepend=-1) == 0
        if len(clashes := keys[repeated & (np.diff(scores, prepend=0) != 0)]):
            paper, reviewer = (names[i] for i in divmod(int(clashes[0]), len(names)))
            raise InputError(
                Message(
                    "two_values",
                    f"The {self.basis} give {paper}–{reviewer} two different scores. Keep one row.",
                )
            )
        keys, scores = keys[~repeated], scores[~repeated]
        cells = np.array([csv_cell(name) for name in names], dtype=object)
        yield b"paper,reviewer,score\n"
        for start in range(0, len(keys), _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            papers, reviewers = (cells[at] for at in np.divmod(keys[part], len(names)))
            rows = zip(papers, reviewers, scores[part].tolist(), strict=True)
            yield "".join([f"{p},{r},{score:.6f}\n" for p, r, score in rows]).encode()


def number_in(record: Record, text: str, kind: str, *, whole: bool = False) -> float:
    """The number in a cell. A blank is 0. Where `whole` ones are usual, -1,000 is refused."""
    if not whole and _FRACTION.fullmatch(text):  # as millions of affinity scores are
        return float(text)
    mark = None if whole else "," if "," in text else "."
    try:
        number = parse_number(text, kind, mark) if text else 0.0
    except CellError as problem:
        raise record.error(problem) from None
    if number is None or not math.isfinite(number) or abs(number) > MAX_SCORE:
        raise record.error(
            Message(
                "bad_number",
                f"the {kind} {shown(text)} is not a number within ±{MAX_SCORE:,}. Correct it, or "
                "download the file again.",
            )
        )
    return number


@cache
def _means_conflict(bid: str) -> bool:
    return topic(bid) in ("conflict", "author")


class Conference:
    """The papers and the pool, and all that links them. A platform's module fills it."""

    def __init__(self, papers: Papers, committee: Committee, remarks: Remarks) -> None:
        papers.report(remarks)
        self.papers, self.committee, self.remarks = papers, committee, remarks
        self.authors: set[Pair] = set()
        self.bylines: set[Pair] = set()  # (paper, author) where the author is no reviewer's id
        self.affiliations: set[tuple[str, str]] = set()  # of authors, as their papers give them
        self.conflicts: dict[Pair, str] = {}  # each with its reason
        self.bids: dict[Pair, str] = {}  # in words
        self.preferences: dict[Pair, float] = {}  # on each reviewer's own scale
        self.affinity = Affinity()
        self.present: set[Pair] = set()  # the reviews that the platform has assigned
        self.begun: set[Pair] = set()
        self.outside: Counter[str] = Counter()  # each member's reviews that the venue lacks
        self.reviews: dict[Pair, Terms] = {}  # all that HotCRP holds for these papers, of any role
        self.grown: dict[str, list[str]] = {}  # the panels that stay larger than the others
        self.declined: set[Pair] = set()
        self.member_numbers: dict[Pair, str] = {}  # under which she bid, or was assigned
        self.former: dict[str, Person] = {}  # by id: still assigned, but not on the committee
        self.knows: set[str] = set()  # what the downloads cover: "conflicts", "authors", ...
        self.with_authors: set[str] = set()  # the papers whose authors are named
        self._guesses: dict[Pair, tuple[str, bool]] = {}  # why, and whether as an author
        self._resembling: dict[Pair, str] = {}  # with the author whom she merely resembles
        self._bids_by_number: dict[tuple[str, ...], str] = {}
        self._meant: dict[Person, list[str]] = {}
        self._strays: defaultdict[tuple[str, str], dict[str, None]] = defaultdict(dict)

    def paper(self, record: Record, text: str) -> str | None:
        """The paper of a row, unless it is left out."""
        paper = self.papers.find(record, text)
        if paper is None:
            if not plain_number(text).isdecimal():
                raise record.error(
                    Message(
                        "not_a_paper",
                        f"{shown(text)} is not the id of a listed paper. Give one paper's number "
                        "in each row.",
                    )
                )
            self._strays[record.download.source, "paper"][text] = None
        return paper if paper in self.papers.titles else None

    def member(self, record: Record, person: Person) -> Member | None:
        """The member of a row, of whichever role."""
        member = self.committee.find(person)
        if member is None:
            self._strays[record.download.source, "reviewer"][str(person)] = None
        return member

    def pair(self, record: Record, text: str, person: Person) -> Pair | None:
        """The pair of a row, if both are in the venue."""
        paper, member = self.paper(record, text), self.member(record, person)
        if paper is None or member is None or member.id not in self.committee.pool:
            return None
        if person.member_number:
            self.member_numbers[paper, member.id] = person.member_number
        return paper, member.id

    def add_conflict(
        self, record: Record, text: str, person: Person, why: str = "declared"
    ) -> None:
        """Bar a member from a paper."""
        if pair := self.pair(record, text, person):
            self.conflicts.setdefault(pair, why)
        elif self.committee.find(person) is None and (paper := self.paper(record, text)):
            if person not in self._meant:
                self._meant[person] = self.committee.people.near(person.name, person.email)
            self.guess(paper, self._meant[person], f"may be {person}, who has a conflict")

    def add_author(self, record: Record, text: str, author: Person, *, wrote: bool = True) -> None:
        """Note an author, or a contact who did not write the paper, and bar whoever may be her."""
        if (paper := self.paper(record, text)) is None:
            return
        self.with_authors.add(paper)
        role = "an author" if wrote else "a contact"
        sure = [member.id for member in self.committee.same_person(author)]
        for pair in self.in_pool(paper, sure):
            if wrote:
                self.authors.add(pair)
            else:
                self.conflicts.setdefault(pair, "contact for the paper")
        if wrote:
            self._keep_byline(paper, author, sure)
        like = self.committee.people.like(author.name, author.email)
        for _, reviewer in self.in_pool(paper, like.namesakes):
            place = value_key(self.committee.pool[reviewer].person.affiliation)
            likely = not author.email or (place != "" and place == value_key(author.affiliation))
            self.guess(paper, [reviewer], f"has the name of {role}", wrote and likely and not sure)
        self.guess(paper, like.by_email, f"has an email like that of {role}")
        if not sure:
            self.guess(paper, like.by_name, f"has a name like that of {role}")
            for pair in self.in_pool(paper, like.similar):
                self._resembling.setdefault(pair, author.name.strip() or author.email)

    def _keep_byline(self, paper: str, author: Person, sure: Sequence[str]) -> None:
        """Conflicts by person, domain and affiliation need every author, reviewer or not."""
        reviewers = [reviewer for _, reviewer in self.in_pool(paper, sure)]
        email, owner = author.email, self.committee.find(Person(author.email))
        if owner and (
            owner.id not in sure or (reviewers and caseless_key(owner.id) == caseless_key(email))
        ):
            email = ""  # her id says it already, or it is an address that she shares with a member
        if reviewers and not email:
            self.affiliations.add((reviewers[0], author.affiliation))
        elif byline := as_one_person(author.name, email):
            self.bylines.add((paper, byline))
            self.affiliations.add((byline, author.affiliation))

    def add_bid(self, record: Record, text: str, person: Person, bid: str) -> None:
        """Note a bid in words. CMT numbers its words, as in `5 - Eager`."""
        bid = " ".join(re.sub(r"^\d+\s*-\s*(?=\D)", "", bid).casefold().split())
        if _means_conflict(bid):
            self.add_conflict(record, text, person)
        elif squeezed(bid) not in _NO_BID and (pair := self.pair(record, text, person)):
            before = self._bids_by_number.setdefault((*pair, person.member_number), bid)
            if before != bid:
                raise record.error(
                    f"{person} bids {shown(bid)} on paper {text} here, and {shown(before)} in "
                    "another row or download. Keep the newer bid."
                )
            # Someone with two member numbers may bid twice. A refusal counts, or else the first.
            if pair not in self.bids or bid == "no":
                self.bids[pair] = bid

    def add_review(self, record: Record, text: str, person: Person) -> None:
        """Note a review that the platform has assigned. Those of other roles are not ours."""
        if (paper := self.paper(record, text)) is None:
            return
        member = self.committee.find(person)
        if member is None or member.disabled:
            reviewer = member.id if member else person.email or f"member-{person.member_number}"
            self.former[reviewer] = person
            self.present.add((paper, reviewer))
        elif pair := self.pair(record, text, person):
            if person.member_number in ("", *self.committee.numbers(member)):
                self.present.add(pair)
            else:
                self.conflicts.setdefault(pair, "has it in another role")

    def in_pool(self, paper: str, ids: Iterable[str]) -> list[Pair]:
        """The pairs of a paper with those of these members who are to be matched."""
        return [(paper, member) for member in ids if member in self.committee.pool]

    def guess(self, paper: str, ids: Iterable[str], why: str, wrote: bool = False) -> None:
        """Bar members on a likeness. With `wrote`, they also count as the authors."""
        for pair in self.in_pool(paper, ids):
            if wrote or pair not in self._guesses:
                self._guesses[pair] = why, wrote

    def finish(self) -> None:
        """Bar the pairs that were only guessed, and say what matched nothing."""
        guessed = []
        for pair, (why, wrote) in self._guesses.items():
            if pair not in self.authors and pair not in self.conflicts:
                guessed.append(f"{pair[1]} from {pair[0]} ({why})")
                self.conflicts[pair] = why
            if wrote:
                self.authors.add(pair)
        if guessed:
            self.remarks.warnings.append(
                f"To be safe, excluded {count(len(guessed), 'pair')} that may be in conflict: "
                f"{some(guessed, 4)}. conflicts.csv lists all. Where they are two people, you may "
                "delete the row there, and the reviewer's in authors.csv if it has one."
            )
        if similar := [
            f"{pair[1]} like {author} of {pair[0]}"
            for pair, author in self._resembling.items()
            if pair not in self.authors and pair not in self.conflicts
        ]:
            self.remarks.warnings.append(
                f"In {count(len(similar), 'pair')}, a reviewer resembles an author: "
                f"{some(similar, 20)}. They count as different people. Where it is one person, add "
                "her to authors.csv, or she may get her own paper."
            )
        for (source, kind), names in self._strays.items():
            lacking = "list of papers" if kind == "paper" else "committee"
            self.remarks.notes.append(
                f"{source} names {count(len(names), kind)} that the {lacking} lacks, and the "
                f"venue leaves out: {some(list(names), 5)}. If any belongs in it, download the "
                f"{lacking} again."
            )
        if self.former:
            self.remarks.warnings.append(
                f"The present assignment has reviews by {count(len(self.former), 'account')} not "
                f"on the committee, or disabled: {some(list(self.former), 5)}. A match replaces "
                "those reviews. If any should stay, download the whole committee again."
            )


@dataclass(frozen=True)
class Choice:
    """The part of a conference that the chair wants to match."""

    roles: tuple[str, ...] = ()  # none means the ordinary reviewers
    track: str | None = None
    demand: int = 0  # the reviews that a paper needs
    review_type: str = "primary"  # HotCRP's. Blank: it is open which reviews are this role's.
    load_tag: str | None = None
    no_tracks: bool = False
    declinable: frozenset[Pair] = frozenset()  # optional or declined at the earlier import


@dataclass(frozen=True)
class Review:
    """An assigned pair, with what its platform calls the reviewer."""

    paper: str
    reviewer: str
    name: str
    number: str  # EasyChair's member number
    terms: Terms


@dataclass(frozen=True, kw_only=True)
class Platform(Recogniser):
    """One platform's files, in and out."""

    read: Callable[[Downloads, Choice, Remarks], Conference]
    where: Mapping[str, str]  # where to download the committee, conflicts, authors and so on
    upload_name: str
    upload_page: str
    upload: Callable[[Sequence[Review], Sequence[Review]], str]  # what to add, and to remove
    upload_removes: bool = False
    has_terms: bool = False  # then to assign a review again would change its type and round
    numbers_members: bool = False


def some_pairs(pairs: Iterable[Pair]) -> str:
    """The first few of these pairs, for a sentence."""
    return some([f"{reviewer} on {paper}" for paper, reviewer in sorted(pairs)], 5)
