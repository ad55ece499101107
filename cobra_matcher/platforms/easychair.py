"""EasyChair: recognise its downloads, read them as a conference, and write its upload.

A member has two numbers. Bids, conflicts and assignments use her member number, and authors have
a person number. Only the committee links the two, so the venue knows her by email instead.
"""

import re
from collections.abc import Iterator, Sequence

from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message
from cobra_matcher.platforms.committee import Committee, Member, Person, email_in
from cobra_matcher.platforms.conference import Choice, Conference, Platform, Review
from cobra_matcher.platforms.downloads import (
    UNUSED,
    Download,
    Downloads,
    Record,
    Remarks,
    marked_conflicts,
)
from cobra_matcher.platforms.papers import Papers, plain_number, topics_in
from cobra_matcher.tables import shown, to_csv
from cobra_matcher.venues import is_set, says_no
from cobra_matcher.venues.vocabulary import CONFLICT_WORD, squeezed

_PAIR = ("member#", "submission#")
UNNAMED = "pairs"  # conflicts and assignments look alike, and only a name tells them apart
_BIDS = ("yes", "maybe", "no", "conflict")
_OF_PAIRS = ("bids", "conflicts", "assignment", UNNAMED)
_ORDINARY = "PC member"
_ROLES = {"": _ORDINARY, "pc": _ORDINARY, "senior": "senior PC member"}
_WHERE = {
    "committee": "committee.csv, or reviewer.csv from the assignment page",
    "papers": "submission.csv",
    "conflicts": "conflict.csv, from the assignment page",
    "authors": "author.csv",
    "scores": "bidding.csv, or bid.csv from the assignment page",
    "assignment": "assignment.csv",
}


def _kind_of(columns: set[str], label: str) -> str | None:
    """The kind of a table with these columns, if it is one of this platform's."""
    if {"submission#", "first", "last"} <= columns and "member#" not in columns:
        return "authors"
    if {"#", "first", "last", "role"} <= columns:
        return "committee"
    if {"#", "title"} <= columns:
        return "papers"
    if {"member#", "topic"} <= columns:
        return "members' topics"
    if {"submission#", "topic"} <= columns:
        return "papers' topics"
    if columns == {"topic", "header"}:
        return UNUSED
    if set(_PAIR) <= columns:
        if "bid" in columns:
            return "bids"
        if CONFLICT_WORD.search(" ".join(columns)) and "assign" not in label:
            return "conflicts"
        is_prose = columns & {"text", "comment", "score", "totalscore", "recommendation"}
        return UNUSED if is_prose and not CONFLICT_WORD.search(label) else _kind_of_pairs(label)
    return None


def _kind_of_pairs(label: str) -> str:
    if CONFLICT_WORD.search(label):
        return "conflicts"
    if re.search("assign|upload", label):
        return "assignment"
    return UNUSED if "watch" in label else UNNAMED


def _headerless(rows: list[list[str]], label: str) -> tuple[str, tuple[str, ...]] | None:
    """The files of the assignment page, in which the member comes first."""
    if not rows:
        return ("conflicts", _PAIR) if label.strip() == "conflict.csv" else None
    first = [plain_number(cell).isdecimal() for cell in rows[0]]
    if first == [True, True]:
        return _kind_of_pairs(label), _PAIR
    if first == [True, True, False] and any(row[-1].lower() in _BIDS for row in rows):
        # In a file named for conflicts, a yes marks one.
        if CONFLICT_WORD.search(label) and "bid" not in label:
            return "conflicts", (*_PAIR, "conflict")
        return "bids", (*_PAIR, "bid")
    if first == [True, False, False, False] and "@" in rows[0][2]:
        return "reviewers", ("#", "last", "email", "role")
    if first == [True, False] and "topic" in label:
        if "submission" in label:
            return "papers' topics", ("submission#", "topic")
        return "members' topics", ("member#", "topic")
    return None


def _read(downloads: Downloads, choice: Choice, remarks: Remarks) -> Conference:
    """All that the downloads say of the chosen role and track."""
    has_committee = bool(downloads.of("committee", "reviewers"))
    if downloads.of("authors") and not has_committee:
        raise InputError(
            Message(
                "no_committee",
                "The committee is missing, and only it links authors to the member numbers of "
                "bids. Add committee.csv, or reviewer.csv from the assignment page.",
            )
        )
    committee = Committee(_members(downloads, choice))
    committee.choose(choice.roles, ("pcmember", "ordinarypcmember"), remarks)
    conference = Conference(_papers(downloads, choice), committee, remarks)
    for download in downloads.of(*_OF_PAIRS):
        _check_numbers(download, conference)
    _read_authors(downloads, conference)
    _read_pairs(downloads, conference)
    _read_topics(downloads, conference)
    if has_committee:
        conference.knows.add("committee")
    if downloads.of("papers"):
        conference.knows.add("papers")
    if downloads.of("bids") or len(conference.affinity):
        conference.knows.add("scores")
    if downloads.of("bids") and not (conference.bids or len(conference.affinity)):
        remarks.warnings.append("Nobody of this role has bid, so every pair is as good as another.")
    _report_stand_ins(downloads, conference)
    return conference


def _report_stand_ins(downloads: Downloads, conference: Conference) -> None:
    """Name each missing download for which another could only partly make up."""
    remarks, knows = conference.remarks, conference.knows
    if "authors" in knows and not downloads.of("authors"):
        remarks.warnings.append(
            f"Missing: {_WHERE['authors']}. Authors are known by their names alone, so one whose "
            "name is spelt in another way may get her own paper."
        )
    if "conflicts" in knows and not downloads.of("conflicts", UNNAMED):
        remarks.notes.append(f"Missing: {_WHERE['conflicts']}. Conflicts come from the bids alone.")
    if "scores" in knows and not downloads.of("bids"):
        remarks.warnings.append(f"Missing: {_WHERE['scores']}. The scores rest on topics alone.")


def _number(record: Record, column: str, *, needed: bool = True) -> str:
    number = plain_number(record[column])
    if not number.isdecimal() and (needed or number):
        kind = "person" if column == "person#" else "member"
        raise record.error(f"{shown(number)} is not a {kind} number. Download the file again.")
    return number


def _named_member(record: Record) -> Person:
    return Person(name=record.text("membername"), member_number=_number(record, "member#"))


def _person(record: Record, member_number: str = "") -> Person:
    email = email_in(record, record["email"], needed=False)
    name, place = record.text("first", "last"), record.text("affiliation")
    return Person(email, name, place, member_number, _number(record, "person#", needed=False))


def _track(record: Record) -> str:
    return record.text("trackname") or record.text("track") or record["track#"]


def _members(downloads: Downloads, choice: Choice) -> Iterator[Member]:
    # The full list has all that the assignment page's has, and more.
    lists = downloads.of("committee") or downloads.of("reviewers")
    for record in (record for download in lists for record in download):
        number, role = _number(record, "#"), record.text("role")
        role = _ROLES.get(role.lower(), role)
        if choice.track is not None and squeezed(_track(record)) not in (
            "",
            squeezed(choice.track),
        ):
            role = f"{role} of another track"
        yield Member(_person(record, number), {role: [number]}, country=record.text("country"))
    if not lists:
        named = dict.fromkeys(map(_named_member, downloads.records(*_OF_PAIRS)))
        yield from (Member(person, {_ORDINARY: [person.member_number]}) for person in named)


def _papers(downloads: Downloads, choice: Choice) -> Papers:
    papers = Papers(choice.track)
    for record in downloads.records("papers"):
        status = "deleted" if is_set(record["deleted"]) else record.text("decision")
        paper = papers.add(record, record["#"], record.text("title"), status, _track(record))
        papers.describe(paper, record["abstract"], f"{record['topics']};{record['keywords']}")
    if not downloads.of("papers"):
        for record in downloads.records("authors", "papers' topics", *_OF_PAIRS):
            papers.add(record, record["submission#"], "")
    return papers


def _check_numbers(download: Download, conference: Conference) -> None:
    """Refuse numbers that fit better as something else. A mix-up would otherwise look right."""
    committee, papers = conference.committee, conference.papers
    members, persons = committee.by_member_number, committee.by_person_number
    straight = swapped = as_persons = 0
    for record in download:
        named, paper = _named_member(record), plain_number(record["submission#"])
        number = named.member_number
        namesakes = committee.people.like(named.name).namesakes
        if namesakes and number in members and members[number].id not in namesakes:
            raise record.error(
                Message(
                    "wrong_member",
                    f"member {number} is {named.name} here, but {members[number].person.name} in "
                    "the committee. The number may be a person number, or of another conference. "
                    "Download both files again.",
                )
            )
        straight += number in members and papers.knows(paper)
        swapped += paper in members and papers.knows(number)
        as_persons += number in persons and papers.knows(paper)
    if max(swapped, as_persons) > straight:
        code, seems = (
            ("papers_first", "has its papers first")
            if swapped >= as_persons
            else ("person_numbers", "holds person numbers")
        )
        raise InputError(
            Message(
                code,
                f"{download.source} fits the committee better if it {seems}. EasyChair writes the "
                "member number first, which is # in the committee, and then the paper. Download it "
                "again, with the committee and the submissions.",
            )
        )


def _read_authors(downloads: Downloads, conference: Conference) -> None:
    for record in downloads.records("authors"):
        conference.add_author(record, record["submission#"], _person(record))
    for record in downloads.records("papers"):
        if conference.paper(record, record["#"]) not in conference.with_authors:
            for name in filter(None, re.split(r", and |,|;| and ", record.text("authors"))):
                conference.add_author(record, record["#"], Person(name=name))
    if conference.with_authors and any(m.person.name for m in conference.committee.members):
        conference.knows.add("authors")


def _read_pairs(downloads: Downloads, conference: Conference) -> None:
    for download in downloads.of("bids", "assignment", UNNAMED):
        for record in marked_conflicts(download):
            conference.add_conflict(record, record["submission#"], _named_member(record))
            conference.knows.add("conflicts")
    for record in downloads.records("bids"):
        conference.add_bid(record, record["submission#"], _named_member(record), record["bid"])
        if record["bid"].lower().startswith("conflict"):
            conference.knows.add("conflicts")
    for download in downloads.of("conflicts", "assignment", UNNAMED):
        kind = (
            _unnamed_kind(download, downloads, conference)
            if download.kind == UNNAMED
            else download.kind
        )
        conference.knows.add(kind)
        add = conference.add_conflict if kind == "conflicts" else conference.add_review
        for record in download:
            if kind == "assignment" or not says_no(record["conflict"]):
                add(record, record["submission#"], _named_member(record))


def _unnamed_kind(download: Download, downloads: Downloads, conference: Conference) -> str:
    """Tell an assignment by the bids, those of other roles included.

    A list of conflicts has no pair that a member bid for, and has those that she marked as one.
    """
    if not download.headed:
        conference.remarks.warnings.append(
            f"Took {download.source} for conflicts. The present assignment looks the same: if it "
            "is that, name it assignment.csv and import again."
        )
        return "conflicts"
    bids = {_numbers(record): squeezed(record["bid"]) for record in downloads.records("bids")}
    own_bids = {bids.get(_numbers(record)) for record in download}
    wanted = own_bids & {"yes", "maybe"}
    # With the conflicts elsewhere, this is the one download left.
    has_conflicts = (
        downloads.of("conflicts")
        or not all(other.headed for other in downloads.of(UNNAMED))
        or ("conflict" in {*bids.values()} - own_bids and len(downloads.of(UNNAMED)) == 1)
    )
    if wanted or (has_conflicts and not downloads.of("assignment")):
        conference.remarks.notes.append(
            f"Took {download.source} for the present assignment. If it holds conflicts, name it "
            "conflict.csv and import again."
        )
        return "assignment"
    raise InputError(
        Message(
            "unnamed_pairs",
            f"{download.source} could hold conflicts or the present assignment, which EasyChair "
            "writes alike. Name it conflict.csv or assignment.csv, after what it holds.",
        )
    )


def _numbers(record: Record) -> tuple[str, str]:
    return plain_number(record["member#"]), plain_number(record["submission#"])


def _read_topics(downloads: Downloads, conference: Conference) -> None:
    papers = [
        (paper, record.text("topic"))
        for record in downloads.records("papers' topics")
        if (paper := conference.paper(record, record["submission#"]))
    ]
    reviewers = [
        (member.id, record.text("topic"))
        for record in downloads.records("members' topics")
        if (member := conference.member(record, _named_member(record)))
        and member.id in conference.committee.pool
    ]
    conference.affinity.add_topics(papers, reviewers)
    for paper, topic in papers:
        conference.papers.describe(paper, topics=topic)
    for reviewer, topic in reviewers:
        conference.committee.pool[reviewer].topics += topics_in(topic)


def _upload_text(added: Sequence[Review], removed: Sequence[Review]) -> str:
    """The reviews to add, by member number. The format has no way to remove one."""
    rows = ((review.number, review.name, review.paper) for review in added)
    return to_csv([("member #", "member name", "submission #"), *rows])


EASYCHAIR = Platform(
    name="EasyChair",
    kind_of=_kind_of,
    headerless=_headerless,
    subjects={
        **dict.fromkeys(("papers", "committee", "reviewers"), ("#",)),
        **dict.fromkeys(("bids", "assignment"), _PAIR),
    },
    own_columns=(
        "#|(member|submission|person|track)#|membername|first|last|email|country|affiliation|webpage"
        "|role|corresponding|title|authors|submitted|lastupdated|keywords|decision|notified"
        "|reviewssent|abstract|deleted|bid|topics?|track(name)?|time|category"
    ),
    free_columns="formfields",
    columns_by_role={
        **{role: role for role in ("email", "title", "abstract")},
        "paper": "submission#",
        "reviewer": "member#",
        "score": "bid",
        "name": "membername",
    },
    read=_read,
    where=_WHERE,
    upload_name="upload.csv",
    upload_page="Assignment, Upload in CSV",
    upload=_upload_text,
    numbers_members=True,
)
