"""What describes each reviewer: her publications and topics, or else her own submissions."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from cobra_matcher.expertise.affinity import Evidence
from cobra_matcher.expertise.documents import Document, letters
from cobra_matcher.expertise.publications import Publication
from cobra_matcher.model.arrays import Ints, ints, union
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.venue import Venue
from cobra_matcher.venues.identity import Directory

_TELLING_TITLE = 20  # letters; two works may well share a shorter title
NO_PROFILES = Message(
    "no_profiles",
    "Nothing describes any reviewer. Give publications.csv with reviewer,title rows, a column "
    "topics in reviewers.csv, or authors.csv.",
)


class Profiles:
    """The documents of papers and reviewers. One that several share is listed once."""

    def __init__(self, venue: Venue, publications: Iterable[Publication]) -> None:
        self._venue, self.warnings = venue, list[Message]()
        self._papers = [
            Document(
                venue.titles.get(p, ""), venue.abstracts.get(p, ""), venue.paper_topics.get(p, ())
            )
            for p in venue.papers
        ]
        self._profiles = self._stated(publications)
        for reviewer, profile in enumerate(self._profiles):
            if not profile and venue.authorship == "given":
                profile += filter(None, (self._papers[p] for p in venue.papers_of[reviewer]))
        self.blank_papers = [at for at, document in enumerate(self._papers) if not document]
        self.blank_reviewers = [at for at, profile in enumerate(self._profiles) if not profile]
        if len(self.blank_papers) == len(self._papers):
            text = "No paper has any text. Give papers.csv a column title, abstract or topics."
            raise InputError(Message("no_paper_text", text))
        if len(self.blank_reviewers) == len(self._profiles):
            raise InputError(NO_PROFILES)
        described = (document for profile in self._profiles for document in profile)
        self.documents = list(dict.fromkeys([*filter(None, self._papers), *described]))
        self.published: list[tuple[str, str]] = []  # by reviewers who are not listed as authors
        self._own = self._own_entries()

    def _stated(self, publications: Iterable[Publication]) -> list[list[Document]]:
        """Each reviewer's publications, each work once, and what she says of herself."""
        venue = self._venue
        directory = Directory(venue.reviewers, [*venue.names.items(), *venue.emails.items()])
        works: defaultdict[str, list[Document]] = defaultdict(list)
        for who, document in publications:
            works[who].append(document)
        by_title: dict[str, dict[str, Document]] = {reviewer: {} for reviewer in venue.reviewers}
        unknown = []
        for who, documents in works.items():
            # A bibliography lists all of a work's authors, and most of them do not review.
            reviewers = directory.ids.intersection(directory.split(who))
            if not reviewers:
                unknown.append(who)
            # Of a preprint and its final version, the one with more to say stays.
            for document in sorted(filter(None, documents), key=lambda d: len(d.abstract)):
                mark = letters(document.title) or document.prose()
                for reviewer in reviewers:
                    by_title[reviewer][mark] = document
        if unknown:
            text = (
                f"Ignored the publications of {count(len(unknown), 'id')} that no reviewer has: "
                f"{some(sorted(unknown))}. If they review, use the ids of the list of reviewers."
            )
            self.warnings.append(Message("unknown_writers", text, ids=sorted(unknown)))
        interests = (Document(topics=venue.reviewer_topics.get(r, ())) for r in venue.reviewers)
        return [
            [*by_title[reviewer].values(), *filter(None, [topics])]
            for reviewer, topics in zip(venue.reviewers, interests, strict=True)
        ]

    def _own_entries(self) -> list[tuple[int, int]]:
        """(paper, entry) where an entry of the profiles is that very paper, or its preprint."""
        venue = self._venue
        papers_with: defaultdict[str, list[int]] = defaultdict(list)
        for paper, document in enumerate(self._papers):
            for mark in filter(None, (letters(document.title), document.abstract)):
                papers_with[mark].append(paper)
        own = []
        entries = (
            (r, document) for r, profile in enumerate(self._profiles) for document in profile
        )
        for entry, (reviewer, document) in enumerate(entries):
            title, written = letters(document.title), venue.papers_of[reviewer].tolist()
            same = {*papers_with.get(title, ()), *papers_with.get(document.abstract, ())}
            same.update(paper for paper in written if self._papers[paper] is document)
            for paper in same:
                if paper in written or len(title) >= _TELLING_TITLE:
                    own.append((paper, entry))
                    if paper not in written:
                        self.published.append((venue.papers[paper], venue.reviewers[reviewer]))
        return own

    def evidence(self, top: int) -> Evidence:
        """All of this by position. With a `top`, pairs that cannot be assigned take no place."""
        venue, row = self._venue, {document: at for at, document in enumerate(self.documents)}
        entries = [(r, row[d]) for r, profile in enumerate(self._profiles) for d in profile]
        return Evidence(
            reviewers=len(venue.reviewers),
            papers=ints([row.get(document, -1) for document in self._papers]),
            profiles=_columns(entries),
            own=_columns(self._own),
            barred=venue.split(union(venue.conflicts, venue.authored) if top else ints()),
        )


def _columns(pairs: Sequence[tuple[int, int]]) -> tuple[Ints, Ints]:
    first, second = ints(pairs).reshape(-1, 2).T
    return first, second
