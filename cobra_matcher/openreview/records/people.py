"""A venue's people and papers, and who wrote what, in the ids that a committee's group uses.

A person may go by several usernames and emails, which only her profile ties together. The "papers"
of a matching are submissions, or the members of another group.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import openreview

from cobra_matcher.model.errors import InputError, OpenReviewError, count, some
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.openreview.client import Api, Site, plain

OTHER_EYES = Message(
    "other_eyes",
    "OpenReview hides a paper's edges from its authors, chairs included. Log in as a chair who "
    "wrote no submission",
    Message(
        "as_venue", ", or add ", Setting("as_venue"), ", which shows you your own papers' edges too"
    ),
    ".",
)

# A venue names its own fields: keywords, subject_areas, primary_area, research_topic and so on.
_TOPIC_FIELD = re.compile(r"(.*[_ ])?(keyword|topic|area)s?", re.IGNORECASE)
_PROFILE_PARTS = ("names", "history", "expertise")


class GroupRoster:
    """A group's members, under the ids that the group lists."""

    def __init__(self, api: Api, members: Sequence[str]) -> None:
        self._api = api
        self._profile_of: dict[str, str] = {}
        self._contents: dict[str, dict[str, Any]] = {}  # by profile id
        self._look_up(members)
        self._member_of: dict[str, str] = {}
        for member in members:
            profile = self._profile_of[member]
            if profile not in self._member_of or member == profile:
                self._member_of[profile] = member
        self.members = list(self._member_of.values())  # each person once

    def find(self, names: Iterable[str]) -> dict[str, str]:
        """The member's id for each of these names that belongs to a member."""
        profiles = self.profile_ids(names)
        return {name: self._member_of[p] for name, p in profiles.items() if p in self._member_of}

    def ids(self, names: Iterable[str]) -> dict[str, str]:
        """One id for each name: a member's in the group, and anyone else's in her profile."""
        return {name: self._member_of.get(p, p) for name, p in self.profile_ids(names).items()}

    def named(self, names: Sequence[str], setting: str) -> set[str]:
        """The members whom the chair named in a setting. Raises InputError for any other name."""
        found = self.find(filter(names_a_person, names))
        if unknown := [name for name in names if name not in found]:
            raise InputError(
                Message(
                    "not_members",
                    f"The committee has no member {some(unknown)}. Give ",
                    Setting(setting),
                    " their profile ids or emails.",
                    ids=unknown,
                )
            )
        return {*found.values()}

    def admit(self, outsiders: Iterable[str]) -> None:
        """Count these people as members from now on."""
        for name, profile in self.profile_ids(outsiders).items():
            self._member_of.setdefault(profile, name)
        self.members = list(self._member_of.values())

    def profile_ids(self, names: Iterable[str]) -> dict[str, str]:
        """The profile id of each name, member or not. A name with no profile stands for itself."""
        names = list(names)
        self._look_up(names)
        return {name: self._profile_of[name] for name in names}

    def without_profile(self, names: Iterable[str]) -> list[str]:
        """Those emails, among these names, that lead to no profile or member."""
        profiles = {*self.profile_ids(names).values()}
        return sorted(p for p in profiles - self._member_of.keys() if "@" in p)

    def aliases(self, member: str) -> set[str]:
        """The ids under which an edge may name this member."""
        usernames = {name.get("username") for name in self._content(member).get("names") or ()}
        return {member, self._profile_of[member], *filter(None, usernames)}

    def full_name(self, member: str) -> str:
        """The name that a member prefers, or nothing."""
        names = self._content(member).get("names") or [{}]
        name = next((name for name in names if name.get("preferred")), names[0])
        parts = filter(None, (name.get(part) for part in ("first", "middle", "last")))
        return str(name.get("fullname") or " ".join(parts))

    def institutions(self, member: str) -> list[str]:
        """The domains of a member's present positions. A department counts as its institution."""
        found = set()
        for position in self._content(member).get("history") or ():
            end = str(position.get("end") or "")
            domain = str((position.get("institution") or {}).get("domain") or "").strip().lower()
            if domain and not (end.isdecimal() and int(end) < date.today().year):
                found.add(min(openreview.tools.subdomains(domain), key=len, default=domain))
        return sorted(found)

    def topics(self, member: str) -> list[str]:
        """The keywords under a member's expertise."""
        entries = self._content(member).get("expertise") or ()
        return _texts(entry.get("keywords") for entry in entries)

    def _content(self, member: str) -> dict[str, Any]:
        return self._contents.get(self._profile_of.get(member, member), {})

    def _look_up(self, names: Iterable[str]) -> None:
        queries = {name: _tidy(name) for name in names if name not in self._profile_of}
        if not queries:
            return
        self._api.report(f"Looking up {count(len(queries), 'profile')}")
        with self._api.asking("look up profiles") as client:
            found = openreview.tools.get_profiles(client, sorted({*queries.values()}), as_dict=True)
        for name, query in queries.items():
            self._profile_of[name] = found[query].id if found.get(query) else query
        for profile in filter(None, found.values()):
            content = profile.content or {}
            self._contents[profile.id] = {part: content.get(part) for part in _PROFILE_PARTS}


def names_a_person(name: str) -> bool:
    """Whether a profile could go by this name. OpenReview refuses to look up any other."""
    return name.startswith("~") or "@" in name


def _texts(values: Iterable[Any]) -> list[str]:
    """The distinct texts in these fields, each of which may be a list."""
    items = (item for value in values for item in (value if isinstance(value, list) else [value]))
    return list(dict.fromkeys(x.strip() for x in items if isinstance(x, str) and x.strip()))


def _tidy(name: str) -> str:
    return name if name.startswith("~") else name.lower()


@dataclass(frozen=True)
class Paper:
    """A submission, or a person who stands in for one and is her own author."""

    number: int
    title: str
    authors: list[str]  # as the submission names them; none if the login may not read them
    content: dict[str, Any] = field(default_factory=dict)

    @property
    def abstract(self) -> str:
        return str(self.content.get("abstract", ""))

    @property
    def topics(self) -> list[str]:
        """Its keywords and subject areas."""
        return _texts(value for name, value in self.content.items() if _TOPIC_FIELD.fullmatch(name))


class Submissions:
    """Everything that a `paper_invitation` names, in any state, before its filters."""

    def __init__(self, api: Api, paper_invitation: str) -> None:
        source, *terms = paper_invitation.split("&content.")
        self._filters = dict(term.split("=", 1) for term in terms if "=" in term)
        self.are_people = "/-/" not in source
        self.by_id: dict[str, Paper] = {}
        self.id_of: dict[str, str] = {}  # by each id that the head of an edge may be
        if self.are_people:
            self._read_group(api, source)
        else:
            self._read_notes(api, source)

    def left(self, site: Site) -> set[str]:
        """The papers that were withdrawn or desk-rejected."""
        name = site.submission_name
        states = [
            site.settings.get("withdrawn_venue_id", f"{site.id}/Withdrawn_{name}"),
            site.settings.get("desk_rejected_venue_id", f"{site.id}/Desk_Rejected_{name}"),
        ]
        return {key for key, paper in self.by_id.items() if paper.content.get("venueid") in states}

    def reviewed(self, site: Site) -> list[str]:
        """The papers under review or decided, which pass the other filters."""
        # A decision changes a paper's venueid, so the filter for active papers would lose it.
        wanted = [term for term in self._filters.items() if term != ("venueid", _active(site))]
        return sorted(
            key
            for key in self.by_id.keys() - self.left(site)
            if all(_as_text(self.by_id[key].content.get(name)) == value for name, value in wanted)
        )

    def closed(self, site: Site) -> set[str]:
        """The papers that take no new reviewer: those that were decided, and those that left."""
        # A matching may be meant for another state, as when shepherds get the accepted papers.
        states = (None, _active(site), self._filters.get("venueid"))
        return {
            key for key, paper in self.by_id.items() if paper.content.get("venueid") not in states
        }

    def _read_notes(self, api: Api, invitation: str) -> None:
        if api.version == 1:  # as in the matcher, only API v1 filters on the server
            notes = api.notes(invitation.split("&")[0], content=self._filters, details="original")
            self._filters = {}
        else:
            notes = api.notes(invitation)
        for note in notes:
            content = plain(note.content)
            title = str(content.get("title", ""))
            self.by_id[note.id] = Paper(note.number, title, _author_ids(note), content)
            self.id_of[note.id] = note.id

    def _read_group(self, api: Api, group: str) -> None:
        listed = api.group(group).members or []
        people = GroupRoster(api, listed)
        self._filters, self.id_of = {}, people.profile_ids(listed)
        for member, profile in people.profile_ids(people.members).items():
            # People have no number. The matcher gives each of them 1.
            self.by_id[profile] = Paper(1, people.full_name(member), [profile])
            self.id_of |= dict.fromkeys(people.aliases(member), profile)


def active_submissions(site: Site) -> str:
    """The `paper_invitation` of all papers under review."""
    invitation = site.settings.get("submission_id", f"{site.id}/-/{site.submission_name}")
    return f"{invitation}&content.venueid={_active(site)}"


def _active(site: Site) -> str:
    return str(site.settings.get("submission_venue_id", f"{site.id}/{site.submission_name}"))


def _author_ids(note: Any) -> list[str]:
    original = (note.details or {}).get("original") or {}  # of a blind copy in API v1
    content = plain(original.get("content") or note.content)
    unified = [a.get("username") for a in content.get("authors", ()) if isinstance(a, dict)]
    names = unified or content.get("authorids", [])
    if isinstance(names, str):  # the oldest venues have one text field
        names = names.split(",")
    names = [name.strip() for name in names if isinstance(name, str)]
    # A blinded paper names its author group in place of people.
    return [name for name in names if name and ("@" in name or "/" not in name)]


def _as_text(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool) else value


@dataclass(frozen=True)
class Authors:
    """Each paper's authors on the committee, and what the chair should know about them."""

    by_paper: dict[str, list[str]]
    warnings: list[str]


def reviewing_authors(papers: Submissions, wanted: Sequence[str], roster: GroupRoster) -> Authors:
    """Resolve the authors of these papers. Every paper must show at least one."""
    named = {
        key: papers.by_id[papers.id_of[key]].authors if key in papers.id_of else []
        for key in wanted
    }
    hidden = [paper for paper, names in named.items() if not names]
    if hidden:
        raise OpenReviewError(
            Message(
                "hidden_authors",
                f"This login cannot read the authors of {count(len(hidden), 'paper')}: "
                f"{some(hidden)}. CoBRA needs them and does not guess. Log in as a program chair, "
                "and check that each of these submissions lists an author's profile or email.",
                papers=hidden,
            )
        )
    everyone = {name for names in named.values() for name in names}
    members = roster.find(everyone)
    by_paper = {
        paper: sorted({members[name] for name in names if name in members})
        for paper, names in named.items()
    }
    warnings = []
    if strangers := roster.without_profile(everyone):
        warnings.append(
            f"No profile has confirmed {count(len(strangers), 'author email')}: {some(strangers)}. "
            "They count as authors who do not review. If one is a reviewer's, add a conflict."
        )
    if not members:
        warnings.append("No member of the committee wrote a paper, so no group could leave.")
    return Authors(by_paper, warnings)


def matched_authors(
    api: Api, paper_invitation: str, papers: Sequence[str], reviewers: Sequence[str]
) -> Authors:
    """The authors of a matching whose papers and reviewers are already fixed."""
    found = Submissions(api, paper_invitation)
    roster = GroupRoster(api, reviewers)
    if twice := sorted({*reviewers} - {*roster.members}):
        raise InputError(
            Message(
                "listed_twice",
                f"The committee lists {some(twice)} under another id too, so an author could get "
                "her own paper. Run the matching again, which merges such ids.",
                reviewers=twice,
            )
        )
    return reviewing_authors(found, papers, roster)


def own_papers(
    site: Site, papers: Submissions, wanted: Sequence[str], roster: GroupRoster
) -> set[str]:
    """Those of these papers that the person who logged in is known to have written."""
    if site.user is None or papers.are_people:
        return set()
    authors = {key: papers.by_id[key].authors for key in wanted}
    profile = roster.profile_ids({site.user}.union(*authors.values()))
    return {key for key, names in authors.items() if profile[site.user] in map(profile.get, names)}
