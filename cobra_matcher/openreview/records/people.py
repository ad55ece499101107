"""People, each of whom may go by several usernames and emails."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import openreview

from cobra_matcher.model.errors import count
from cobra_matcher.openreview.client.api import Api


class Roster:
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

    def _content(self, member: str) -> dict[str, Any]:
        return self._contents.get(self._profile_of[member], {})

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
            self._contents[profile.id] = {part: content.get(part) for part in ("names", "history")}


def _tidy(name: str) -> str:
    return name if name.startswith("~") else name.lower()
