"""What stands among a platform's downloads, but is not the platform's own.

Such a column, line or file is read if `--columns` gives it a role. Otherwise it is an `unread`
entry, as in a venue's own files.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from cobra_matcher.model.messages import Message
from cobra_matcher.platforms.committee import Member, Person
from cobra_matcher.platforms.conference import Conference, Platform
from cobra_matcher.platforms.downloads import DECLARED, Download, Downloads, Record
from cobra_matcher.platforms.papers import plain_number
from cobra_matcher.tables import Column, Sheet, as_number, clean_text
from cobra_matcher.venues.columns.parts import Part, column_part, title_parts
from cobra_matcher.venues.columns.roles import declared_roles, is_consent
from cobra_matcher.venues.identity import Directory
from cobra_matcher.venues.mentions import Mentions
from cobra_matcher.venues.parsing.files import read_sheet
from cobra_matcher.venues.unread import idle_roles, unread_entries
from cobra_matcher.venues.vocabulary import (
    AUTHORS,
    BARRING,
    PAPER,
    REVIEWER,
    Context,
    Kind,
    file_names,
    is_blank,
    is_mark,
    is_set,
    sheet_names,
    topic,
)

_PAPER_COLUMNS = ("paper", "paperid", "submission#")


class Additions:
    """Reads the declared additions into a conference, and lists the others."""

    def __init__(self, platform: Platform, conference: Conference, context: Context) -> None:
        self._platform, self._conference, self._context = platform, conference, context
        members, titles = conference.committee.members, conference.papers.titles
        aliases = [
            (member.id, text)
            for member in members
            for text in (member.person.name, member.person.email, *member.other_emails)
            if text
        ]
        self._directories = (
            Directory(titles, titles.items()),
            Directory((member.id for member in members), aliases),
        )
        self._mentions = Mentions(
            chain(
                ((PAPER, paper, text) for paper in titles for text in (paper, titles[paper])),
                ((REVIEWER, member, text) for member, text in aliases),
            )
        )

    def settle(self, downloads: Downloads) -> list[Message]:
        """Read what is declared, and give an entry for whatever is left."""
        parts = list(downloads.unread)
        for sheet, kind in downloads.declared:
            parts += self._read_table(sheet, kind)
        for download in downloads.found:
            parts += self._titles(download)
            if download.headed and download.kind not in self._platform.own_kinds:
                parts += (self._column(download, at) for at in range(len(download.columns)))
        names = [
            *(part.names for part in parts),
            *(
                file_names(download.path) + sheet_names(download.sheet)
                for download in downloads.found
            ),
        ]
        self._conference.remarks.warnings += idle_roles(self._context.columns, chain(*names))
        entries = unread_entries(parts, self._mentions, self._may_get)
        again = " To give that flag, import the downloads again with it."
        return [
            Message(entry.code, entry, again * ("--columns" in entry), **entry.fields)
            for entry in entries
        ]

    def _may_get(self, paper: str, reviewer: str) -> bool:
        conference, pair = self._conference, (paper, reviewer)
        is_barred = pair in conference.conflicts or pair in conference.authors
        return (
            paper in conference.papers.titles
            and reviewer in conference.committee.pool
            and not is_barred
        )

    def _titles(self, download: Download) -> list[Part]:
        parts = title_parts(download.sheet, download.skipped - download.headed, self._context)
        if self._platform.name == "CMT" and parts and parts[0].role == "unread":
            parts[0] = replace(parts[0], role="ignore", is_guess=True)  # the conference's name
        return parts

    def _column(self, download: Download, at: int) -> Part:
        name, heading, platform = download.columns[at], download.headings[at], self._platform
        part = column_part(download.sheet, heading, at, "ignore", self._context)
        role = declared_roles(download.sheet, download.headings, self._context).get(at)
        is_own = re.fullmatch(platform.own_columns, name) or heading.startswith("topic:")
        if role == "ignore" or (is_own and not name.startswith(DECLARED)):
            return replace(part, is_guess=False)
        paper_column = _paper_column(download)
        is_pairs = bool(paper_column) and download.kind not in ("papers", "authors")
        if not role and is_pairs and topic(heading) in ("conflict", "allowed"):
            return replace(part, role="conflicts", is_guess=False)  # see `marked_conflicts`
        side = PAPER if paper_column else REVIEWER
        rows = [
            (record, own, record.cells[at].strip())
            for record in download
            if at < len(record.cells) and not is_blank(record.cells[at])
            if (own := self._owner(record, paper_column))
        ]
        cells = Column.of(cell for _, _, cell in rows)
        part = replace(part, side=side)
        if role in ("conflicts", "authors"):
            left = [cell for row in rows if (cell := self._bar(*row, side, role, is_pairs))]
            return replace(part, role=role, left=left)
        if role in ("attribute", "topics", "max_papers") and side == REVIEWER:
            left = [cell for _, own, cell in rows if not self._describe(own, heading, role, cell)]
            return replace(part, role=role, left=left)
        may_be_free = download.kind in platform.free_kinds or re.fullmatch(
            platform.free_columns, name
        )
        is_free = may_be_free and (
            topic(heading) != "conflict"
            or all(is_mark(c) or as_number(c) is not None or is_consent(c) for c in cells.texts)
        )
        if not role and (is_free or (is_pairs and topic(heading))):
            return replace(part, rows={side: (Column.of(own for _, own, _ in rows), cells)})
        left = [cell for cell in cells.texts if is_set(cell) or topic(heading) != "conflict"]
        return replace(part, role="unread", left=left)

    def _owner(self, record: Record, paper_column: str) -> str | None:
        """The paper of a row or, in a list of people, its member. None if left out of the venue."""
        if paper_column:
            paper = plain_number(record[paper_column])
            return paper if paper in self._conference.papers.titles else None
        member = self._member(record)
        return member.id if member and member.id in self._conference.committee.pool else None

    def _member(self, record: Record) -> Member | None:
        emails = (record[name] for name in record.download.columns if name.endswith("email"))
        number = plain_number(record["member#"] or record["#"])
        return self._conference.committee.find(Person(next(emails, ""), member_number=number))

    def _bar(self, record: Record, own: str, cell: str, side: int, role: str, is_pair: bool) -> str:
        """Bar the pairs that a cell names, or else marks. Returns the cell if it names nobody."""
        known = self._directories[1 - side]
        listed = known.split(clean_text(cell.replace("\n", ";")))
        named = {name for name in listed if name in known.ids}
        named |= {m.id for m in self._mentions.within(cell) if m.is_sure and m.side != side}
        if (
            is_pair
            and is_set(cell)
            and (member := self._member(record))
            and (not named or is_mark(cell))
        ):
            named, listed = {member.id}, []
        for other in named:
            self._add(*((own, other) if side == PAPER else (other, own)), role == "authors")
        # An author need not be on the committee, but she must not merely resemble a member.
        strangers = [n for n in listed if n not in known.ids]
        is_clear = (
            role == "authors" and side == PAPER and not any(map(known.lookalikes.of, strangers))
        )
        return "" if is_clear or len(named) >= len(listed) else cell

    def _describe(self, reviewer: str, heading: str, role: str, cell: str) -> bool:
        member = self._conference.committee.pool[reviewer]
        if role != "max_papers":
            member.attributes += ((clean_text(heading), clean_text(cell)),)
        elif cell.isdecimal() and len(cell) < 10:
            member.quota = int(cell)
        return role != "max_papers" or member.quota is not None

    def _add(self, paper: str, reviewer: str, wrote: bool) -> None:
        for pair in self._conference.in_pool(paper, [reviewer]):
            if wrote:
                self._conference.authors.add(pair)
            else:
                self._conference.conflicts.setdefault(pair, "declared")

    def _read_table(self, sheet: Sheet, kind: Kind) -> Iterator[Part]:
        """Bar the pairs of a file of the chair's own."""
        known = [{name.casefold() for name in directory.ids} for directory in self._directories]
        left = []
        for table in read_sheet(sheet, kind, replace(self._context, known=known)):
            yield from table.parts
            for row in table.rows() if table.kind in BARRING else ():
                if row[0].casefold() in known[REVIEWER]:
                    row = row[::-1]
                papers, people = (
                    d.split(cell) for d, cell in zip(self._directories, row, strict=True)
                )
                for paper in self._directories[PAPER].ids.intersection(papers):
                    for reviewer in people:
                        self._add(paper, reviewer, table.kind is AUTHORS)
                strangers = self._directories[REVIEWER].lacks(people)
                if table.kind is AUTHORS:
                    strangers = list(filter(self._directories[REVIEWER].lookalikes.of, strangers))
                if table.standing == "firm" and (
                    strangers or self._directories[PAPER].lacks(papers)
                ):
                    left.append(",".join(row))
        yield Part("sheet", sheet.source, sheet_names(sheet), "conflicts", left=left)


def _paper_column(download: Download) -> str:
    own = ("id", "#") if download.kind == "papers" else ()
    return next((name for name in (*_PAPER_COLUMNS, *own) if name in download.columns), "")
