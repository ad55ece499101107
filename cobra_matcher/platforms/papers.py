"""The papers of an import: which are there, which are left out, and which one an id means."""

import re
import unicodedata
from collections import Counter

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.platforms.downloads import Record, Remarks
from cobra_matcher.tables import limits, shown
from cobra_matcher.venues.vocabulary import squeezed

_GONE = re.compile("withdr[ae]w|desk.?rej|deleted|summar(il)?yrej")
_DECIDED = re.compile("accept|reject")
_NUMBER = re.compile(r"#?\s*([0-9]+)(?:[.,]0{1,2})?")


def plain_number(text: str) -> str:
    """A whole number without what a spreadsheet or a person adds: 11 for `11.0`, `011` or `#11`."""
    found = _NUMBER.fullmatch(unicodedata.normalize("NFKC", text))
    return (found[1].lstrip("0") or "0") if found else text


def topics_in(cell: str) -> list[str]:
    """The topics of a cell that has one on each line, or semicolons between them."""
    return [topic for part in re.split(r"[;\n]", cell) if (topic := part.strip(" *\r\t"))]


class Papers:
    """Papers by id, with their titles."""

    def __init__(self, track: str | None = None) -> None:
        self.titles: dict[str, str] = {}  # of those that are to be reviewed
        self.left_out: dict[str, str] = {}  # with the reason
        self.abstracts: dict[str, str] = {}
        self.topics: dict[str, list[str]] = {}
        self.tracks: dict[str, str] = {}
        self.closed: set[str] = set()  # rejected: they are audited, and get nobody new
        self._track = track
        self._ids: set[str] = set()
        self._aliases: dict[str, str] = {}  # ids by their plain numbers
        self._by_title: dict[str, str] = {}
        self._tracks: Counter[str] = Counter()
        self._decided: set[str] = set()

    def add(self, record: Record, text: str, title: str, status: str = "", track: str = "") -> str:
        """List a paper, unless it is known. A status that takes it out counts either way."""
        paper = self.find(record, text)
        # 007 and 7 are one paper, unless their titles tell them apart.
        other_title = title and self.titles.get(paper or "") not in (title, "", None)
        if paper is None or (other_title and text.isdecimal() and text not in self._ids):
            paper = self._list(record, text, title)
            self._tracks[track] += 1
            self.tracks[paper] = track
        if status and _GONE.search(squeezed(status)):
            self.leave_out(paper, status.lower())
        elif self._track is not None and track and squeezed(track) != squeezed(self._track):
            self.leave_out(paper, "of other tracks")
        elif status and _DECIDED.search(squeezed(status)):
            self._decided.add(paper)
        if paper in self.titles:
            self.titles[paper] = self.titles[paper] or title
        return paper

    def _list(self, record: Record, text: str, title: str) -> str:
        """Add a new paper. A spoilt id or a row of totals must not become one."""
        paper = record.id(text, "paper")
        number = _NUMBER.fullmatch(unicodedata.normalize("NFKC", paper))
        paper = number[1] if number else paper
        has_titles = {"title", "papertitle"} & set(record.download.columns)
        if not number and not title and has_titles and record.download.kind != "assignment":
            raise record.error(
                Message(
                    "not_a_paper",
                    f"{shown(text)} has no title, and is no paper's number. Remove the row.",
                )
            )
        namesake = self._by_title.setdefault(title, paper)
        if title and namesake.isdecimal() != paper.isdecimal():
            raise record.error(
                Message(
                    "two_paper_ids",
                    f"{shown(title)} is paper {shown(paper)} here, and {shown(namesake)} in an "
                    "earlier row. Give it its number in both.",
                )
            )
        if len(self._ids) >= limits.IDS:
            raise record.error(f"this is past the limit of {limits.IDS:,} papers.")
        self._ids.add(paper)
        self._aliases.setdefault(plain_number(paper), paper)
        self.titles[paper] = title
        return paper

    def describe(self, paper: str | None, abstract: str = "", topics: str = "") -> None:
        """Keep what a download says of a paper's subject."""
        if paper in self.titles:
            self.abstracts[paper] = self.abstracts.get(paper) or abstract
            self.topics[paper] = list(dict.fromkeys(self.topics.get(paper, []) + topics_in(topics)))

    def leave_out(self, paper: str, reason: str) -> None:
        """Take a listed paper out of the venue."""
        self.titles.pop(paper, None)
        self.left_out.setdefault(paper, reason)

    def find(self, record: Record, text: str) -> str | None:
        """The listed paper that a cell means, if any."""
        if text in self._ids:
            return text
        return self._aliases.get(plain_number(record.id(text, "paper")))

    def knows(self, text: str) -> bool:
        """Whether this is the id of a listed paper."""
        return plain_number(text) in self._aliases

    def report(self, remarks: Remarks) -> None:
        """Say what was left out. Raises InputError if nothing is left."""
        tracks = sorted(filter(None, self._tracks))
        if self._track is not None and squeezed(self._track) not in map(squeezed, tracks):
            known = f"Choose from {some(tracks)}." if tracks else "The downloads name no tracks."
            raise InputError(
                Message("unknown_track", f"No paper is of the track {shown(self._track)}. {known}")
            )
        if not self.titles:
            raise InputError(
                "The downloads list no paper that is still to be reviewed. Add the platform's "
                "list of submissions."
            )
        for reason in dict.fromkeys(self.left_out.values()):
            papers = [paper for paper, why in self.left_out.items() if why == reason]
            remarks.notes.append(
                f"Left out {count(len(papers), 'paper')} ({reason}): {some(papers)}."
            )
        if closed := [paper for paper in self.titles if paper in self.closed]:
            remarks.notes.append(
                f"{count(len(closed), 'rejected paper')} will keep any reviews, and get no more: "
                f"{some(closed)}."
            )
        undone = self._decided - self.closed
        if decided := [paper for paper in self.titles if paper in undone]:
            remarks.notes.append(
                f"Kept {count(len(decided), 'paper')} already accepted or rejected: "
                f"{some(decided)}. To match without a paper, use --drop."
            )
        if self._track is None and len(tracks) > 1:
            remarks.notes.append(
                f"The papers are of the tracks {some(tracks)}, and any reviewer may get any of "
                "them. Where a track has its own committee, import it alone, with --track."
            )
