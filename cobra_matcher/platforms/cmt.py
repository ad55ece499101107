"""Microsoft's CMT: recognise its exports, read them as a conference, and write its XML upload.

People are known by email, and each role has its own set of exports.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from xml.etree import ElementTree

from cobra_matcher.model.messages import Message
from cobra_matcher.platforms.committee import Committee, Member, Person, email_in
from cobra_matcher.platforms.conference import Choice, Conference, Platform, Review, number_in
from cobra_matcher.platforms.downloads import (
    UNUSED,
    Download,
    Downloads,
    Record,
    Remarks,
    marked_conflicts,
)
from cobra_matcher.platforms.papers import Papers, topics_in
from cobra_matcher.tables import limits, shown
from cobra_matcher.venues import is_blank, says_conflict, says_no
from cobra_matcher.venues.identity import caseless_key
from cobra_matcher.venues.vocabulary import CONFLICT_WORD, squeezed

# Each role's files look like the others', so a kind starts with its role, as in "reviewer bids".
_ROLES = ("reviewer", "meta-reviewer", "senior meta-reviewer")
_EMAILS = ("email", *(f"{squeezed(role)}email" for role in _ROLES))
_BESIDE_CONFLICTS = {"paperid", "papertitle", "first", "last", "organization", "reviewername"}
_DOMAINS = ("domains", "conflictdomains", "domainconflicts")


def _kind_of(columns: set[str], label: str) -> str | None:
    """The kind of a table with these columns, if it is one of this platform's."""
    emails = [name for name in _EMAILS if name in columns]
    role = _role(label + " ".join(emails[:1]))
    if "paperid" in columns and emails:
        return _kind_of_pairs(columns - set(emails), label, role)
    if {"paperid", "papertitle"} <= columns and columns & {"authoremails", "status", "authors"}:
        return "papers"
    if {"first", "email", "organization"} <= columns and not columns & {"paper", "submission#"}:
        # The list of all users has authors too, so it must not pass for the reviewers.
        about_reviewing = "review" in label or columns & {"quota", "assigned"}
        is_users = "user" in label or "domainconflicts" in columns
        return "users" if is_users and not about_reviewing else f"{role} list"
    return f"{role} quotas" if emails and "quota" in columns else None


def _kind_of_pairs(others: set[str], label: str, role: str) -> str | None:
    if "tpmsscore" in others:
        return f"{role} scores"
    if others & {"bid", "xmlbids"}:
        return f"{role} bids"
    if CONFLICT_WORD.search(" ".join([label, *others - {"conflicts"}])) and len(others) < 8:
        return f"{role} conflicts"
    if "xmlassignments" in others:
        return f"{role} assignment"
    if others <= _BESIDE_CONFLICTS:
        return f"{role} assignment" if "assign" in label else f"{role} conflicts"
    return UNUSED if re.search(r"rank|rating|relevance|\bq\d", " ".join(others)) else None


def _role(label: str) -> str:
    return _ROLES[0 if not re.search("meta(?!data)", label) else 2 if "senior" in label else 1]


def _of_roles(what: str, roles: Sequence[str] = _ROLES) -> list[str]:
    """The kinds of one download, such as the bids, in each of these roles."""
    return [f"{role} {what}" for role in roles]


def _read(downloads: Downloads, choice: Choice, remarks: Remarks) -> Conference:
    """All that the downloads say of the chosen role and track."""
    papers = _papers(downloads, choice)
    committee = Committee(_members(downloads))
    committee.choose(choice.roles, ("reviewer",), remarks)
    conference, roles = Conference(papers, committee, remarks), committee.roles
    _read_authors(downloads, conference)
    _read_conflicts(downloads, conference)
    _read_domains(downloads, conference)
    _read_assignment(downloads, conference)
    for record in downloads.records(*_of_roles("quotas", roles)):
        if (member := conference.member(record, _person(record))) and record["quota"]:
            quotas = (member.quota, _quota(record))
            member.quota = min((quota for quota in quotas if quota is not None), default=None)
    for record in downloads.records(*_of_roles("bids", roles)):
        bid = record["bid"] or record["xmlbids"]
        conference.add_bid(record, record["paperid"], _person(record), bid)
    for download in downloads.of(*_of_roles("scores", roles)):
        _read_scores(download, conference)
    for covered, kinds in (
        ("committee", _of_roles("list", roles)),
        ("papers", ["papers"]),
        ("conflicts", _of_roles("conflicts", roles)),
        ("scores", _of_roles("scores", roles) + _of_roles("bids", roles)),
    ):
        if downloads.of(*kinds):
            conference.knows.add(covered)
    for what, export in (("scores", "the TPMS scores"), ("bids", "the export Reviewer Bids")):
        if "scores" in conference.knows and not downloads.of(*_of_roles(what, roles)):
            remarks.notes.append(f"Missing: {export}. The match can do without.")
    return conference


def _email_cell(record: Record) -> str:
    return next(filter(None, map(record.__getitem__, _EMAILS)), "")


def _person(record: Record) -> Person:
    name = record.text("first", "last") or record.text("reviewername")
    return Person(email_in(record, _email_cell(record)), name, record.text("organization"))


def _quota(record: Record) -> int | None:
    if is_blank(record["quota"]) or squeezed(record["quota"]) == "none":
        return None
    quota = number_in(record, record["quota"], "quota", whole=True)
    if not quota.is_integer() or not 0 <= quota <= limits.COUNT:
        raise record.error(
            Message(
                "bad_quota",
                f"the quota {shown(record['quota'])} is not a number of papers. Give a whole "
                "number, or leave it blank.",
            )
        )
    return int(quota)


def _subjects(record: Record) -> str:
    columns = ("primarysubjectarea", "secondarysubjectareas", "subjectareas")
    return ";".join(map(record.__getitem__, columns))


def _papers(downloads: Downloads, choice: Choice) -> Papers:
    papers = Papers(choice.track)
    for download in downloads.of("papers"):
        for record in download:
            title, track = record.text("papertitle"), record.text("trackname")
            paper = papers.add(record, record["paperid"], title, record.text("status"), track)
            papers.describe(paper, record["abstract"], _subjects(record))
    if not downloads.of("papers"):
        for record in downloads.records(
            *_of_roles("scores"), *_of_roles("bids"), *_of_roles("conflicts")
        ):
            papers.add(record, record["paperid"], record.text("papertitle"))
    return papers


def _members(downloads: Downloads) -> Iterator[Member]:
    other_emails = _publication_emails(downloads)
    for role in _ROLES:
        for record in downloads.records(f"{role} list"):
            person, country = (
                _person(record),
                record.text("country") or record.text("countryregion"),
            )
            yield Member(
                person,
                {role: []},
                topics=topics_in(_subjects(record)),
                country=country,
                quota=_quota(record),
                other_emails=other_emails[caseless_key(person.email)],
            )
        if not downloads.of(f"{role} list"):
            kinds = (f"{role} {what}" for what in ("scores", "bids", "quotas", "assignment"))
            named = {_email_cell(record): record for record in downloads.records(*kinds)}
            for person in map(_person, named.values()):
                yield Member(
                    person, {role: []}, other_emails=other_emails[caseless_key(person.email)]
                )


def _publication_emails(downloads: Downloads) -> defaultdict[str, tuple[str, ...]]:
    """The other addresses under which each user writes papers."""
    emails: defaultdict[str, tuple[str, ...]] = defaultdict(tuple)
    for record in downloads.records("users", *_of_roles("list")):
        if listed := [email_in(record, text) for text in _addresses(record, "publicationemails")]:
            emails[caseless_key(_person(record).email)] += tuple(listed)
    return emails


def _addresses(record: Record, column: str) -> list[str]:
    """The addresses of a cell. A star marks the primary contact."""
    return [part for part in re.split(r"[\s<>()\"*,;|]", record[column]) if "@" in part]


def _authors(record: Record) -> list[Person]:
    """Names stand as in `Ann Lee (Place)*; Bo Li (Place)`, in the order of the emails."""
    listed = re.findall(
        r"(?:\([^()]*\)|[^;])+", record.text("authornames") or record.text("authors")
    )
    parts = [
        entry.strip(" *").removesuffix(")").partition("(") for entry in listed if entry.strip()
    ]
    emails = [email_in(record, text) for text in _addresses(record, "authoremails")]
    if len(parts) == len(emails):
        return [
            Person(email, name, place)
            for email, (name, _, place) in zip(emails, parts, strict=True)
        ]
    return [*map(Person, emails), *(Person("", name, place) for name, _, place in parts)]


def _read_authors(downloads: Downloads, conference: Conference) -> None:
    for record in downloads.records("papers"):
        contacts = map(Person, _addresses(record, "primarycontactauthoremail"))
        for author in (*_authors(record), *contacts):
            conference.add_author(record, record["paperid"], author)
            conference.knows.add("authors")


def _read_conflicts(downloads: Downloads, conference: Conference) -> None:
    """A conflict holds in whichever role it was declared."""
    members: dict[str, Person] = {}  # by address, as a member has many rows
    for record in downloads.records(*_of_roles("conflicts")):
        if not says_no(record["conflict"]):
            person = members.get(cell := _email_cell(record)) or _person(record)
            if conference.committee.find(person):
                members[cell] = person
            conference.add_conflict(record, record["paperid"], person)
    for download in downloads.of(*_of_roles("scores"), *_of_roles("bids")):
        for record in marked_conflicts(download):
            conference.add_conflict(record, record["paperid"], _person(record))


def _domains(record: Record) -> set[str]:
    return set(re.findall(r"[\w-]+(?:\.[\w-]+)+", record.text(*_DOMAINS).lower()))


def _read_domains(downloads: Downloads, conference: Conference) -> None:
    """Bar those who declared a conflict domain that a paper or one of its authors declared."""
    declared: defaultdict[str, set[str]] = defaultdict(set)
    members: defaultdict[str, list[str]] = defaultdict(list)
    for record in downloads.records("users", *_of_roles("list")):
        person, domains = _person(record), _domains(record)
        for email in (person.email, *_addresses(record, "publicationemails")):
            declared[caseless_key(email)] |= domains
        if member := conference.committee.find(person):
            for domain in domains:
                members[domain].append(member.id)
    for record in downloads.records("papers"):
        if paper := conference.paper(record, record["paperid"]):
            authors = (
                declared[caseless_key(email)] for email in _addresses(record, "authoremails")
            )
            for domain in sorted(_domains(record).union(*authors)):
                for pair in conference.in_pool(paper, members[domain]):
                    conference.conflicts.setdefault(pair, f"shares the domain {domain}")


def _read_assignment(downloads: Downloads, conference: Conference) -> None:
    for role in _ROLES:
        for record, email in _assigned(downloads, role):
            if role in conference.committee.roles:
                conference.add_review(record, record["paperid"], Person(email))
            elif (paper := conference.paper(record, record["paperid"])) and (
                member := conference.committee.find(Person(email))
            ):
                for pair in conference.in_pool(paper, [member.id]):
                    conference.conflicts.setdefault(pair, f"is its {role}")
    for role in conference.committee.roles:
        listed = any(f"{squeezed(role)}emails" in each.columns for each in downloads.of("papers"))
        if listed or downloads.of(f"{role} assignment"):
            conference.knows.add("assignment")


def _assigned(downloads: Downloads, role: str) -> Iterator[tuple[Record, str]]:
    """A role's reviews, from their own export or else from the list of papers."""
    exports = downloads.of(f"{role} assignment")
    for download in exports:
        _check_is_assignment(download)
        yield from ((record, _person(record).email) for record in download)
    for record in () if exports else downloads.records("papers"):
        yield from ((record, email) for email in _addresses(record, f"{squeezed(role)}emails"))


def _check_is_assignment(download: Download) -> None:
    if "xmlassignments" not in download.columns:
        raise download.sheet.error(
            download.skipped,
            Message(
                "conflicts_named_assignment",
                "this is the header of CMT's conflicts, in a file named as an assignment. If it "
                "holds conflicts, name it so. If not, move it away, and export the assignments as "
                "XML.",
            ),
        )


def _read_scores(download: Download, conference: Conference) -> None:
    """There may be millions of rows, so each paper and each address is looked up only once."""
    conference.affinity.basis = "TPMS scores"
    email = next(name for name in _EMAILS if name in download.columns)
    papers: dict[str, str | None] = {}
    reviewers: dict[str, str | None] = {}
    for record in download:
        text, address, score = record["paperid"], record[email], record["tpmsscore"]
        if text not in papers:
            papers[text] = conference.paper(record, text)
        if address not in reviewers:
            member = conference.member(record, _person(record))
            in_pool = member is not None and member.id in conference.committee.pool
            reviewers[address] = member.id if member and in_pool else None
        if not score[:1].isdecimal():
            if says_conflict(score):
                conference.add_conflict(record, text, _person(record))
            if says_conflict(score) or is_blank(score):
                continue
        if (paper := papers[text]) and (reviewer := reviewers[address]):
            conference.affinity.add(paper, reviewer, number_in(record, score, "score"))


def _upload_text(added: Sequence[Review], removed: Sequence[Review]) -> str:
    """The reviews to add. The format has no way to remove one."""
    root = ElementTree.Element("assignments")
    submissions: dict[str, ElementTree.Element] = {}
    for review in added:
        if review.paper not in submissions:
            submissions[review.paper] = ElementTree.SubElement(
                root, "submission", submissionId=review.paper
            )
        ElementTree.SubElement(submissions[review.paper], "user", email=review.reviewer)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode") + "\n"


CMT = Platform(
    name="CMT",
    kind_of=_kind_of,
    subjects={
        "papers": ("paperid",),
        **dict.fromkeys(_of_roles("list") + _of_roles("quotas"), ("email",)),
        **dict.fromkeys(
            _of_roles("scores") + _of_roles("bids") + _of_roles("assignment"), ("paperid",)
        ),
    },
    own_columns=(
        "paperid|papertitle|abstract|created|lastmodified|trackname|(primary|secondary)?subjectareas?"
        "|(primarycontact)?author(s|names?|emails?)|bids?|status|first|middle.*|last|organization"
        "|(seniormeta|meta)?reviewer(s|name|emails?|type)|email|publicationemails|country(region)?"
        "|quota|assigned|completed|tpmsscore|relevance|xml.*|discussion|requestedfor.*|.*submitted"
        "|(numberof)?(supplementary)?files|usertype|selected|externalprofileentered|.*(scholar|dblp).*"
        "|(orcid|openreview).*|domains|(has)?conflictdomains|domainconflicts|(domain)?conflictsentered"
    ),
    free_columns=r"q\d.*|conflicts",
    columns_by_role={
        **dict.fromkeys(("reviewer", "email"), "email"),
        "paper": "paperid",
        "title": "papertitle",
        "abstract": "abstract",
        "score": "tpmsscore",
        "name": "reviewername",
    },
    read=_read,
    where={
        "committee": "the export of the Manage Reviewers page",
        "papers": "the export Submissions",
        "conflicts": "the export Reviewer Conflicts",
        "authors": "the export Submissions, with its column Author Emails",
        "scores": "the TPMS scores, or the export Reviewer Bids",
        "assignment": "the export Reviewer Assignments",
    },
    upload_name="upload.xml",
    upload_page="Actions, Import Assignments",
    upload=_upload_text,
)
