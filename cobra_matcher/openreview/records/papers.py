"""What a configuration matches reviewers to: submissions, or the members of another group."""

from dataclasses import dataclass, field
from typing import Any

from cobra_matcher.openreview.client.api import Api, plain
from cobra_matcher.openreview.client.login import Site
from cobra_matcher.openreview.records.people import Roster


@dataclass(frozen=True)
class Paper:
    """A submission, or a person who stands in for one and is her own author."""

    number: int
    title: str
    authors: list[str]  # as the submission names them; none if the login may not read them
    content: dict[str, Any] = field(default_factory=dict)


class Papers:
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
        name = site.settings.get("submission_name", "Submission")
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
        people = Roster(api, listed)
        self._filters, self.id_of = {}, people.profile_ids(listed)
        for member, profile in people.profile_ids(people.members).items():
            # People have no number. The matcher gives each of them 1.
            self.by_id[profile] = Paper(1, people.full_name(member), [profile])
            self.id_of |= dict.fromkeys(people.aliases(member), profile)


def active_submissions(site: Site) -> str:
    """The `paper_invitation` of all papers under review."""
    name = site.settings.get("submission_name", "Submission")
    invitation = site.settings.get("submission_id", f"{site.id}/-/{name}")
    return f"{invitation}&content.venueid={_active(site)}"


def _active(site: Site) -> str:
    name = site.settings.get("submission_name", "Submission")
    return str(site.settings.get("submission_venue_id", f"{site.id}/{name}"))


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
