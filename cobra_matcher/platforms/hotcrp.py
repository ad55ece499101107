"""HotCRP: recognise its downloads, read them as a conference, and write its bulk assignment.

People are known by email. `hotcrp_site` adds what only the API shows, as further downloads.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.platforms.committee import Committee, Member, Person, email_in
from cobra_matcher.platforms.conference import (
    TOPIC_WEIGHT,
    Choice,
    Conference,
    Pair,
    Platform,
    Review,
    Terms,
    number_in,
    some_pairs,
)
from cobra_matcher.platforms.downloads import (
    UNUSED,
    Download,
    Downloads,
    Record,
    Remarks,
    listed,
    marked_conflicts,
)
from cobra_matcher.platforms.papers import Papers
from cobra_matcher.tables import as_number, open_file, shown, to_csv
from cobra_matcher.venues import is_set, says_conflict, says_no
from cobra_matcher.venues.hotcrp_actions import ASSIGNING, Action, action_of, review_type_of
from cobra_matcher.venues.identity import caseless_key, folded
from cobra_matcher.venues.vocabulary import squeezed

_CONFLICTING_PREFERENCE = -100  # or less, by HotCRP's convention
LOAD_TAG = "maxload"  # unless the chair names another
# The usual tags for a member's load or rank, which are no sign of a track.
_STANDINGS = ("heavy", "light", "senior", "junior")
META_RTYPE = 5  # a metareview's `rtype` in the JSON
_COUNTING = ("primary", "secondary")  # the types that fill a paper's demand first
_DECLINED = re.compile(r"Review \d+ declined|Declined review")
_UNSUBMITTED = ("draft", "nosubmission")
_WHERE = {
    "committee": "pcinfo.csv, which is PC info under Users, Download",
    "conflicts": "pcconflicts.csv, which is PC conflicts under Search, Download",
    "authors": "authors.csv, which is Authors under Search, Download",
    "scores": "allprefs.csv, which is PC review preferences under Search, Download",
    "assignment": "pcassignments.csv, which is PC assignments under Search, Download",
}
_JSON = "data.json, which is JSON under Search, Download"
_REVIEWS = "reviews.txt, which is Reviews (text, include drafts) under Search, Download"
_BY_PULL = "or run pull with the site's address"
Rows = list[tuple[object, ...]]
BEGUN_COLUMNS, PAIR_COLUMNS = ("paper", "email", "action"), ("paper", "email")


def only_for_hotcrp(setting: str) -> InputError:
    """The error of a flag that means nothing for any other venue."""
    text = " is only for a venue that was imported or pulled from HotCRP. Leave it out."
    return InputError(Message("only_for_hotcrp", Setting(setting), text, option=setting))


def is_whole_committee(roles: Sequence[str]) -> bool:
    """Whether these roles are the ordinary reviewers, and not just those with a tag."""
    return not roles or "pc" in map(squeezed, roles)


def _kind_of(columns: set[str], label: str) -> str | None:
    """The kind of a table with these columns, if it is one of this platform's."""
    if {"paper", "email"} <= columns:
        for column, kind in (
            ("ipaddr", "log"),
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
    if not {"paper", "title"} <= columns:
        return None
    if "aureviews" in label or columns & {"leademail", "shepherdemail"} or "formatcheck" in label:
        return UNUSED
    # With no review submitted, that download has just these two columns.
    if {"review", "reviewername", "email"} <= columns or (len(columns) == 2 and "review" in label):
        return "begun reviews"
    is_own = "preference" in columns and not columns & {"name", "last", "reviewer"}
    return "subjects" if is_own or columns == {"paper", "title", "topic"} else None


# The downloads that are no table

# The reviews may start with a line on each paper that has none to show.
_TEXT = re.compile(
    r"==\+== .*Review Form|Submission #\d+:"
    r"|Some reviews are missing|#\d+ has no|.* Paper #\d+ Reviews and Comments"
)
_TEXT_PAPER = re.compile(r"^(?:Submission|\* Paper) #(\d+)\b", re.MULTILINE)
_TEXT_ABSTRACT = re.compile(r"^Abstract\n-+\n(.*?)(?:\n\n[^\n]+\n-+\n|\Z)", re.M | re.S)
# A review that nobody has begun has neither a number nor a date.
_TEXT_REVIEW = re.compile(r"^[^#\n]*(#)?.*\n=+\n\* Reviewer: .*<(\S+)>\n(\* Updated)?", re.M)


def _documents(path: Path, encoding: str | None) -> list[Download]:
    """What a download in JSON or in plain text says. Any other file gives nothing."""
    if path.suffix.lower() not in (".json", ".txt"):
        return []
    try:
        content = open_file(path, encoding)
        if content.form == "JSON":
            held = content.json()
            papers = held.get("papers", [held]) if isinstance(held, dict) else held
            return papers_in_json(papers, path) if papers else []
    except (InputError, LookupError, TypeError, AttributeError):
        return []
    if not _TEXT.match(content.data[:400].decode(errors="ignore").lstrip()):
        return []
    parts = _TEXT_PAPER.split(content.data.decode(errors="replace").replace("\r\n", "\n"))
    papers = list(zip(parts[1::2], parts[2::2], strict=True))
    abstracts = [(paper, text) for paper, own in papers for text in _TEXT_ABSTRACT.findall(own)[:1]]
    reviews = [(paper, *found) for paper, own in papers for found in _TEXT_REVIEW.findall(own)]
    begun = [(paper, email, "") for paper, number, email, date in reviews if number or date]
    found = [listed("subjects", path, ("paper", "abstract"), abstracts)] if abstracts else []
    found += [listed("begun reviews", path, BEGUN_COLUMNS, begun)] if reviews else []
    return found or [listed(UNUSED, path, (), ())]


def papers_in_json(papers: Sequence[Mapping[str, Any]], source: Path | str) -> list[Download]:
    """HotCRP's paper objects as tables. Raises LookupError or TypeError at anything else."""
    details: Rows = []
    authors: Rows = []
    conflicts: Rows = []
    reviews: list[Mapping[str, Any]] = []
    for paper in papers:
        number = paper["pid"]
        if "error" in paper:  # hidden from this chair
            continue
        subject = paper.get("abstract") or "", ";".join(paper.get("topics") or ())
        tags = " ".join(paper.get("tags", ()))
        details.append((number, paper.get("title", ""), paper["status"], *subject, tags))
        wrote = {caseless_key(author.get("email", "")) for author in paper.get("authors", ())}
        contacts = [c for c in paper.get("contacts", ()) if caseless_key(c["email"]) not in wrote]
        for people, role in ((paper.get("authors", ()), ""), (contacts, "nonauthor")):
            for who in people:
                first = who.get("given_name", who.get("first", ""))
                name = f"{first} {who.get('family_name', who.get('last', ''))}"
                authors.append(
                    (number, name, who.get("email", ""), who.get("affiliation", ""), role)
                )
        for email, kind in dict(paper.get("pc_conflicts") or {}).items():
            conflicts.append((number, email, "" if kind is True else kind or "no"))
        reviews += paper.get("reviews") or ()
    tables = [
        ("details", ("id", "title", "status", "abstract", "topics", "tags"), details),
        ("authors", ("paper", "name", "email", "affiliation", "iscontact"), authors),
        ("conflicts", ("paper", "email", "conflicttype"), conflicts),
        ("begun reviews", BEGUN_COLUMNS, begun_in_json(reviews)),
    ]
    return [listed(kind, source, columns, rows) for kind, columns, rows in tables if rows]


def begun_in_json(reviews: Iterable[Mapping[str, Any]]) -> Rows:
    """The rows of those among HotCRP's review objects that have any text or score."""
    return [
        (review["pid"], review["reviewer_email"], "meta" * (review.get("rtype") == META_RTYPE))
        for review in reviews
        if "reviewer_email" in review and review.get("status") not in ("empty", "acknowledged")
    ]


# From downloads to a conference


def _read(downloads: Downloads, choice: Choice, remarks: Remarks) -> Conference:
    """All that the downloads say of the chosen role and track."""
    papers = _papers(downloads, choice, remarks)
    committee = Committee(_members(downloads, choice))
    for record in downloads.records("begun reviews"):
        member = committee.find(_person(record, needed=False))
        if member and member.disabled:  # her review stays, so she must be in the venue
            member.disabled, member.quota = False, 0
    committee.choose(choice.roles, ("pc",), remarks)
    conference = Conference(papers, committee, remarks)
    _read_authors(downloads, conference)
    _read_preferences(downloads, conference)
    for covered, kinds in (
        ("committee", ["committee"]),
        ("conflicts", ["conflicts", "preferences"]),
        ("authors", ["conflicts", "authors"]),
        ("scores", ["preferences"]),
        ("assignment", ["assignment"]),
        ("begun", ["begun reviews"]),
    ):
        if downloads.of(*kinds):
            conference.knows.add(covered)
    if any("reviewername" not in each.columns for each in downloads.of("begun reviews")):
        conference.knows.add("drafts")  # reviews.csv has only the submitted ones
    _read_reviews(downloads, conference, choice)
    _hold_above_limits(conference)
    _read_tracks(downloads, conference, choice)
    _read_refusals(downloads, conference, choice)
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
    statuses = {}
    for record in downloads.records("papers", "details"):  # the JSON's word is the last
        paper = papers.add(record, record["id"], record.text("title"), record["status"])
        papers.describe(paper, record["abstract"], record["topics"])
        statuses[paper] = record["status"], record.download.kind == "details"
    for record in downloads.records("preferences", "conflicts", "authors"):
        papers.add(record, record["paper"], record.text("title"))
    hidden = []
    for record in downloads.records("assignment"):
        is_hidden = _action(record) == "hidden"  # and its title is a message
        paper = papers.add(record, record["paper"], "" if is_hidden else record.text("title"))
        if is_hidden:
            hidden.append(paper)
            papers.leave_out(paper, "hidden from you")
    if hidden:
        remarks.warnings.append(
            f"You have a conflict with {count(len(hidden), 'paper')} that someone else "
            f"administers: {some(hidden)}. HotCRP would refuse an upload with those. Have their "
            "administrator assign them, or a chair with no such conflict download the files."
        )
    for record in downloads.records("subjects"):
        topics = record["topics"] or record["topic"].replace("<none>", "")
        papers.describe(papers.find(record, record["paper"]), record["abstract"], topics)
    _apply_statuses(papers, statuses, remarks)
    return papers


def _apply_statuses(
    papers: Papers, statuses: Mapping[str, tuple[str, bool]], remarks: Remarks
) -> None:
    """The CSV gives a decision the chair's own name, and only the JSON is sure of its kind."""
    unclear = set()
    for paper, (status, is_sure) in statuses.items():
        word = squeezed(status)
        if word in _UNSUBMITTED:
            papers.leave_out(paper, "not submitted")
        elif "reject" in word:
            papers.closed.add(paper)
        elif paper in papers.titles and not (is_sure or word in ("", "submitted", "accepted")):
            unclear.add(shown(status))
    if unclear:
        text = (
            f"Papers with the decision {some(sorted(unclear))} get reviewers, though it may be a "
            f"rejection. Import again with {_JSON}, {_BY_PULL}."
        )
        remarks.to_check.append(Message("platform", text))
    elif not statuses:
        remarks.notes.append(
            f"Missing: {_JSON}. It has the abstracts, and shows drafts and rejected papers."
        )


def _members(downloads: Downloads, choice: Choice) -> Iterator[Member]:
    if not downloads.of("committee"):
        named = dict.fromkeys(
            _person(record)
            for record in downloads.records("preferences", "conflicts", "assignment")
            if "@" in record["email"] and _action(record) in ("review", "meta")
        )
        yield from (Member(person, {"pc": []}) for person in named)
    load_tag, has_load_tag = (choice.load_tag or LOAD_TAG).lstrip("#").casefold(), False
    for record in downloads.records("committee"):
        roles = re.findall(r"\w+", record["roles"].lower()) or ["none"]
        if {"chair", "unlistedpc"} & {*roles} or "roles" not in record.download.columns:
            roles = ["pc", *(role for role in roles if role != "none")]
        tags = dict(tag.lstrip("#").partition("#")[::2] for tag in record["tags"].split())
        limit = next((value for tag, value in tags.items() if tag.casefold() == load_tag), None)
        has_load_tag |= limit is not None
        quota = round(number_in(record, limit, "maximum load")) if limit else -1
        columns = zip(record.download.columns, record.download.headings, strict=True)
        interests = zip(columns, record.cells, strict=False)
        yield Member(
            _person(record),
            {role: [] for role in roles},
            tags=tuple(tags),
            values={tag: value for tag, value in tags.items() if value},
            topics=[
                heading.removeprefix("topic:").strip()
                for (_, heading), interest in interests
                if heading.startswith("topic:") and (as_number(interest.strip()) or 0) > 0
            ],
            country=record.text("country"),
            other_emails=(email_in(record, record["preferredemail"], needed=False),),
            quota=quota if quota >= 0 and choice.review_type != "meta" else None,
            disabled=is_set(record["disabled"]),
        )
    if choice.load_tag and not has_load_tag:
        text = f" names {shown(choice.load_tag)}, a tag that no member has. Check the spelling."
        raise InputError(Message("unknown_load_tag", Setting("max_load_tag"), text))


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


def _assigned(downloads: Downloads, conference: Conference) -> Iterator[tuple[Record, Terms]]:
    """The rows of the present assignment that are reviews."""
    cleared = {}
    for record in reversed(list(downloads.records("assignment"))):
        action, person = _action(record), caseless_key(record["email"])
        if action == "clear" and "@" in person:
            if "title" not in record.download.columns:
                raise record.error(
                    Message(
                        "upload_as_download",
                        "this removes one review, so the file is an upload, not the present "
                        "assignment. Move it away, and download the review assignments.",
                    )
                )
            cleared[record["paper"], person] = True
        # A review by token has an account named anonymous, and no member.
        if action in ("clear", "hidden", "aside") or re.fullmatch(r"anonymous\d*", person):
            continue
        if action == "conflict":
            conference.add_conflict(record, record["paper"], _person(record))
        elif action is None:
            raise record.error(
                f"the action {shown(record['action'])} is not one that HotCRP's review "
                "assignments have. Download them again."
            )
        elif (record["paper"], person) not in cleared:
            yield record, Terms(review_type_of(record["action"]), record["round"])


def _read_reviews(downloads: Downloads, conference: Conference, choice: Choice) -> None:
    """Sort the site's reviews into the venue's own, and those that no upload may touch."""
    papers, committee = conference.papers, conference.committee
    found: dict[Pair, tuple[Record, Terms]] = {}
    for record, terms in _assigned(downloads, conference):
        member = committee.find(_person(record))
        paper = papers.find(record, record["paper"]) or record["paper"]
        found.setdefault((paper, member.id if member else _person(record).email), (record, terms))
    for record in downloads.records("begun reviews"):
        conference.paper(record, record["paper"])  # a spoilt number must not lose a pin unsaid
        if member := committee.find(_person(record, needed=False)):
            pair = papers.find(record, record["paper"]) or record["paper"], member.id
            conference.begun.add(pair)
            found.setdefault(pair, (record, Terms(review_type_of(record["action"]))))
    firm = Counter(
        paper for (paper, _), (_, terms) in found.items() if terms.review_type in _COUNTING
    )
    unsorted = 0
    for pair, (record, terms) in found.items():
        paper, reviewer = pair
        kind = terms.review_type
        is_ours = bool(choice.review_type) and (kind == "meta") == (choice.review_type == "meta")
        # Clearing a draft leaves it as an optional review, beside the one that replaced it.
        is_extra = kind == "optional" != choice.review_type and firm[paper] >= choice.demand
        if paper in papers.titles:
            conference.reviews[pair] = terms
        if is_ours and paper in papers.titles and not is_extra and _action(record) != "external":
            conference.add_review(record, record["paper"], _person(record))
        elif reviewer in committee.pool:
            conference.outside[reviewer] += is_ours
            unsorted += not choice.review_type and paper in papers.titles
            if paper in papers.titles:  # nobody has two, so an upload would overwrite this one
                which = "metareview" if kind == "meta" else f"{kind} review"
                conference.conflicts.setdefault(pair, f"has its {which}")
    if unsorted:
        text = (
            f"The members of {some(committee.roles)} have {count(unsorted, 'review')} already, "
            "which the venue leaves as they are, and does not count. Say which reviews it is to "
            "match: import again with --review_type meta, or --review_type primary."
        )
        conference.remarks.to_check.append(Message("platform", text))
    if conference.present and "begun" not in conference.knows:
        _report_unknown_progress(downloads, conference.remarks)


def _hold_above_limits(conference: Conference) -> None:
    """As for HotCRP's autoassigner, a tag's limit stops new reviews, and takes none away."""
    held, above = Counter(reviewer for _, reviewer in conference.present), []
    for reviewer, member in conference.committee.pool.items():
        load = held[reviewer] + conference.outside[reviewer]
        if member.quota and held[reviewer] and load > member.quota:
            above.append(f"{reviewer} ({load}, not {member.quota})")
            member.quota = load
    if above:
        conference.remarks.warnings.append(
            f"These members have more reviews than their tag allows, and may keep as many: "
            f"{some(above)}. To move some, lower their rows in max_papers.csv."
        )


def _report_unknown_progress(downloads: Downloads, remarks: Remarks) -> None:
    # The list of papers counts the submitted reviews, as in 1 or 1/3.
    if any(re.match("[1-9]", record["reviews"]) for record in downloads.records("papers")):
        text = (
            "Some reviews are submitted, and HotCRP refuses an upload that removes one. Import "
            f"again with {_REVIEWS}, {_BY_PULL}."
        )
        remarks.to_check.append(Message("platform", text))
    else:
        remarks.notes.append(f"Missing: {_REVIEWS}. You need it once reviewers have begun.")


def _read_tracks(downloads: Downloads, conference: Conference, choice: Choice) -> None:
    """Only the API shows tracks. But a track goes by tags, of members and as a rule of papers."""
    for record in downloads.records("tracks"):
        conference.add_conflict(record, record["paper"], _person(record), "excluded by its track")
    has_tags = [bool(record["tags"]) for record in downloads.records("details")]
    has_no_tag = has_tags and not any(has_tags)
    if downloads.of("tracks") or choice.no_tracks or has_no_tag:
        return
    pool = conference.committee.pool.values()
    tags = {
        tag
        for member in conference.committee.members
        for tag in member.tags
        if tag not in member.values and tag.casefold() not in _STANDINGS
    }
    if signs := sorted(tag for tag in tags if not all(tag in member.tags for member in pool)):
        text = (
            f"Members are tagged {some(signs)}, so the site may have tracks, which no download "
            "shows. HotCRP refuses an upload that breaks one. Run pull with the site's address. "
            "Or, if no track under Settings, Tags & tracks limits who can be assigned a review, "
            "import again with --no_tracks."
        )
        conference.remarks.to_check.append(Message("platform", text))


def _read_refusals(downloads: Downloads, conference: Conference, choice: Choice) -> None:
    """Bar those who declined a review. HotCRP deletes it, so the assignment shows no trace."""
    committee, declined = conference.committee, set()
    for record in downloads.records("refusals", "log"):
        if record.download.kind == "log" and not _DECLINED.match(record["action"]):
            continue
        member = committee.find(Person(record["affectedemail"] or record["email"]))
        if member and (paper := conference.papers.find(record, record["paper"])):
            declined.add((paper, member.id))
    is_known, why = bool(downloads.of("refusals", "log")), "declined it"
    if not is_known and "assignment" in conference.knows:
        declined, why = (
            set(choice.declinable),
            "had it as an optional review, and may have declined",
        )
    for pair in declined - conference.reviews.keys() - conference.conflicts.keys():
        if pair[0] in conference.papers.titles and pair[1] in committee.pool:
            conference.conflicts[pair] = why
            conference.declined.add(pair)
    if conference.declined:
        pairs = conference.declined
        which = "declined review" if is_known else "optional review"
        fate = "" if is_known else " that disappeared, and may have been declined"
        conference.remarks.notes.append(
            f"Excluded {count(len(pairs), which)}{fate}: {some_pairs(pairs)}."
        )
    kinds = {conference.reviews[pair].review_type for pair in conference.present}
    if not is_known and "optional" in kinds:
        text = (
            "The site has optional reviews, and someone who declined one may get it again. Import "
            f"again with log.csv, which is Download under Action log, {_BY_PULL}."
        )
        conference.remarks.to_check.append(Message("platform", text))


def _upload_text(added: Sequence[Review], removed: Sequence[Review]) -> str:
    """A bulk assignment, with its removals first. A blank round is the site's present one."""
    rows = [(review.paper, "clearreview", review.reviewer, "") for review in removed]
    for review in added:
        action = ASSIGNING[review.terms.review_type or "primary"]
        rows.append((review.paper, action, review.reviewer, review.terms.round))
    width = 4 if any(row[3] for row in rows) else 3
    return to_csv(row[:width] for row in [("paper", "action", "email", "round"), *rows])


HOTCRP = Platform(
    name="HotCRP",
    kind_of=_kind_of,
    documents=_documents,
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
    own_kinds=("begun reviews", "log", "subjects"),
    free_kinds=("papers",),  # it has the columns that the chair's list showed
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
    has_terms=True,
)
