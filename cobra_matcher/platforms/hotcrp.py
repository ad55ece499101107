"""HotCRP: recognise its downloads, read them as a conference, and write its bulk assignment.

People are known by email.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from cobra_matcher.model.errors import count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.platforms.committee import Committee, Member, Person, email_in
from cobra_matcher.platforms.conference import (
    TOPIC_WEIGHT,
    Choice,
    Conference,
    Platform,
    Review,
    number_in,
)
from cobra_matcher.platforms.downloads import (
    UNUSED,
    Downloads,
    Record,
    Remarks,
    marked_conflicts,
)
from cobra_matcher.platforms.papers import Papers
from cobra_matcher.tables import shown, to_csv
from cobra_matcher.venues import is_set, says_conflict, says_no
from cobra_matcher.venues.hotcrp_actions import Action, action_of
from cobra_matcher.venues.identity import folded
from cobra_matcher.venues.vocabulary import squeezed

_CONFLICTING_PREFERENCE = -100  # or less, by HotCRP's convention
_WHERE = {
    "committee": "pcinfo.csv, from the list of users",
    "conflicts": "pcconflicts.csv, from the list of submissions",
    "authors": "authors.csv, from the list of submissions",
    "scores": "allprefs.csv, from the list of submissions",
    "assignment": "pcassignments.csv, from the list of submissions",
}


def _kind_of(columns: set[str], label: str) -> str | None:
    """The kind of a table with these columns, if it is one of this platform's."""
    if {"paper", "email"} <= columns:
        for column, kind in (
            ("preference", "preferences"),
            ("conflicttype", "conflicts"),
            ("action", "assignment"),
            ("affiliation", "authors"),
            ("iscontact", "authors"),
        ):
            if column in columns:
                return kind
    if {"first", "last", "email"} <= columns and ("roles" in columns or "pcinfo" in label):
        return "committee"
    if {"id", "title", "status"} <= columns and not columns & {"#", "paperid"}:
        return "papers"
    return UNUSED if columns == {"paper", "title", "topic"} else None


def _read(downloads: Downloads, choice: Choice, remarks: Remarks) -> Conference:
    """All that the downloads say of the chosen role and track."""
    papers = _papers(downloads, choice, remarks)
    committee = Committee(_members(downloads))
    committee.choose(choice.roles, ("pc",), remarks)
    conference = Conference(papers, committee, remarks)
    _read_authors(downloads, conference)
    _read_preferences(downloads, conference)
    _read_assignment(downloads, conference)
    for covered, kinds in (
        ("committee", ["committee"]),
        ("conflicts", ["conflicts", "preferences"]),
        ("authors", ["conflicts", "authors"]),
        ("scores", ["preferences"]),
        ("assignment", ["assignment"]),
    ):
        if downloads.of(*kinds):
            conference.knows.add(covered)
    if downloads.of("conflicts"):  # it marks every author who is on the committee
        conference.with_authors.update(papers.titles)
        if not downloads.of("authors"):
            remarks.notes.append(
                f"Missing: {_WHERE['authors']}. The conflicts mark the authors, but not one who "
                "submitted under another email."
            )
    elif downloads.of("preferences"):
        remarks.notes.append(
            f"Missing: {_WHERE['conflicts']}. The preferences mark the same pairs."
        )
    return conference


def _person(record: Record, *, needed: bool = True) -> Person:
    email = email_in(record, record["email"], needed=needed)
    return Person(
        email, record.text("first", "last") or record.text("name"), record.text("affiliation")
    )


def _papers(downloads: Downloads, choice: Choice, remarks: Remarks) -> Papers:
    """A download covers the papers that the chair had selected, so each adds its own."""
    papers = Papers(choice.track)
    for record in downloads.records("papers"):
        papers.add(record, record["id"], record.text("title"), record["status"])
    with_conflicts = {
        papers.add(record, record["paper"], record.text("title"))
        for record in downloads.records("preferences", "conflicts")
    }
    for record in downloads.records("authors"):
        papers.add(record, record["paper"], record.text("title"))
    hidden = []
    for record in downloads.records("assignment"):
        is_hidden = _action(record) == "hidden"  # and its title is a message
        paper = papers.add(record, record["paper"], "" if is_hidden else record.text("title"))
        if is_hidden:
            hidden.append(paper)
            if paper not in with_conflicts:
                papers.leave_out(paper, "hidden from you, with its conflicts")
    if hidden:
        remarks.warnings.append(
            f"HotCRP hid the present reviews of {count(len(hidden), 'paper')} with which you have "
            f"a conflict: {some(hidden)}. Have a chair with no such conflict download the files, "
            "or assign those reviews."
        )
    return papers


def _members(downloads: Downloads) -> Iterator[Member]:
    if not downloads.of("committee"):
        named = dict.fromkeys(
            _person(record)
            for record in downloads.records("preferences", "conflicts", "assignment")
            if "@" in record["email"] and _action(record) == "review"
        )
        yield from (Member(person, {"pc": []}) for person in named)
    for record in downloads.records("committee"):
        roles = re.findall(r"\w+", record["roles"].lower()) or ["none"]
        if "chair" in roles or "roles" not in record.download.columns:
            roles = ["pc", *(role for role in roles if role != "none")]
        yield Member(
            _person(record),
            {role: [] for role in roles},
            tags=tuple(tag.lstrip("#").partition("#")[0] for tag in record["tags"].split()),
            country=record.text("country"),
            other_emails=(email_in(record, record["preferredemail"], needed=False),),
            disabled=is_set(record["disabled"]),
        )


def _read_authors(downloads: Downloads, conference: Conference) -> None:
    """Read the authors, and the conflicts, which mark a paper's own people too."""
    contacts = set()
    collaborators = _collaborators(downloads, conference)
    for record in downloads.records("authors"):
        author, wrote = _person(record, needed=False), squeezed(record["iscontact"]) != "nonauthor"
        conference.add_author(record, record["paper"], author, wrote=wrote)
        paper = conference.paper(record, record["paper"])
        if not wrote:
            contacts.add((paper, conference.committee.find(author)))
        elif paper is not None:
            naming = (
                collaborators[folded(author.name)]
                + collaborators[f"all {folded(author.affiliation)}"]
            )
            conference.guess(paper, naming, "lists an author among her collaborators")
    for record in downloads.records("conflicts"):
        text, person, kind = record["paper"], _person(record), record.text("conflicttype")
        if says_no(kind):
            continue
        conference.add_conflict(record, text, person, kind.lower() or "declared")
        # An author who is also a contact has the type Contact.
        is_contact = (conference.paper(record, text), conference.committee.find(person)) in contacts
        if squeezed(kind) == "author" or (squeezed(kind).startswith("contact") and not is_contact):
            conference.add_author(record, text, person)


def _collaborators(downloads: Downloads, conference: Conference) -> defaultdict[str, list[str]]:
    """Members' ids by whom they list, in lines such as `Name (Place)` and `All (Place)`."""
    listing: defaultdict[str, list[str]] = defaultdict(list)
    for record in downloads.records("committee"):
        member = conference.committee.find(_person(record))
        for line in record["collaborators"].splitlines():
            name, _, place = map(folded, line.partition("("))
            if member and name not in ("", "none") and (name != "all" or place):
                listing[f"all {place}" if name == "all" else name].append(member.id)
    return listing


def _read_preferences(downloads: Downloads, conference: Conference) -> None:
    conference.affinity.basis, conference.affinity.weight = "topic scores", TOPIC_WEIGHT
    for download in downloads.of("preferences", "assignment"):
        for record in marked_conflicts(download):
            conference.add_conflict(record, record["paper"], _person(record))
    for record in downloads.records("preferences"):
        text, person, typed = record["paper"], _person(record), record["preference"]
        if says_conflict(typed) or says_conflict(record["notes"]):
            conference.add_conflict(record, text, person)
            continue
        # One reviewer's own download appends her expertise, as in 20X.
        preference = number_in(
            record, re.sub(r"(?<=\d)\s*[XYZ]$", "", typed), "preference", whole=True
        )
        if preference <= _CONFLICTING_PREFERENCE:
            conference.add_conflict(record, text, person, f"preference of {preference:g}")
        elif (pair := conference.pair(record, text, person)) and pair not in conference.conflicts:
            if conference.preferences.setdefault(pair, preference) != preference:
                raise record.error(f"{person} has two preferences for paper {text}. Keep one row.")
            conference.affinity.add(*pair, number_in(record, record["topicscore"], "topic score"))
    conference.affinity.shrink_to_one()


def _action(record: Record) -> Action | None:
    return action_of(record["action"] or "review")


def _read_assignment(downloads: Downloads, conference: Conference) -> None:
    for record in downloads.records("assignment"):
        action, text = _action(record), record["paper"]
        if action == "clear" and "@" in record["email"]:
            if "title" not in record.download.columns:
                raise record.error(
                    Message(
                        "upload_as_download",
                        "this removes one review, so the file is an upload, not the present "
                        "assignment. Move it away, and download the review assignments.",
                    )
                )
            conference.present -= {conference.pair(record, text, _person(record))}
        # A review by token has an account named anonymous, and no member.
        is_token = re.fullmatch(r"anonymous\d*", record["email"])
        if action in ("clear", "hidden", "aside") or is_token:
            continue
        if action == "review":
            conference.add_review(record, text, _person(record))
        elif action in ("meta", "external"):
            # Nobody has two reviews of a paper, so an upload would overwrite this one.
            if pair := conference.pair(record, text, _person(record)):
                conference.conflicts.setdefault(pair, f"has its {action}review")
        elif action == "conflict":
            conference.add_conflict(record, text, _person(record))
        else:
            raise record.error(
                f"the action {shown(record['action'])} is not one that HotCRP's review "
                "assignments have. Download them again."
            )


def _upload_text(added: Sequence[Review], removed: Sequence[Review]) -> str:
    """A bulk assignment, with its removals first."""
    rows = [(review.paper, "clearreview", review.reviewer) for review in removed]
    rows += [(review.paper, "primaryreview", review.reviewer) for review in added]
    return to_csv([("paper", "action", "email"), *rows])


HOTCRP = Platform(
    name="HotCRP",
    kind_of=_kind_of,
    subjects={
        "papers": ["id"],
        "committee": ["email"],
        "preferences": ["paper", "email"],
        "assignment": ["paper"],
    },
    own_columns=(
        "paper|id|title|first|last|name|email|preferredemail|affiliation|orcid|country|iscontact"
        "|preference|expertise|topicscore|topic.*|conflicttype|roles|tags|disabled|collaborators"
        "|follow|action|round|reviewtoken|status|#?reviews?|reviewername|abstract|phone|address.*"
        "|city|state|zip|theme"
    ),
    free_columns="notes|authors|decision|lead|shepherd",
    columns_by_role={
        **dict.fromkeys(("reviewer", "email"), "email"),
        **{role: role for role in ("paper", "title", "abstract", "name")},
        "score": "preference",
    },
    read=_read,
    where=_WHERE,
    upload_name="upload.csv",
    upload_page="Assignments, Bulk update",
    upload=_upload_text,
    upload_removes=True,
)
