"""What an imported folder remembers of its platform, for uploads and for the next import."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cobra_matcher.model.errors import InputError
from cobra_matcher.model.results import FORMAT
from cobra_matcher.model.venue import ON_BIDS
from cobra_matcher.platforms.conference import Choice, Conference, Pair, Platform, Terms
from cobra_matcher.tables import to_json
from cobra_matcher.venues import read_settings

ORIGIN_FILE = "platform.json"

_NO_CONFLICTS = "The downloads held no list of conflicts, so declared ones may be broken."


@dataclass
class Origin:
    """The content of platform.json. It is kept apart from the tables, which a chair may edit."""

    name: str
    roles: list[str] = field(default_factory=list)
    track: str | None = None
    raw_preferences: bool = False
    bid_codes: dict[str, float | str] = field(default_factory=dict)  # of --bid_scores, the numbers
    columns: dict[str, str] = field(default_factory=dict)  # of --columns
    knows: list[str] = field(default_factory=list)  # what the downloads covered
    derived_load: int | None = None  # the maximum load, if the import chose it
    review_type: str = "primary"  # this and the next three are HotCRP's, as in `Choice`
    round: str = ""
    load_tag: str | None = None
    no_tracks: bool = False
    address: str | None = None  # of the site, if the folder was pulled
    caveats: list[str] = field(default_factory=list)  # those that the import wrote
    sha256: dict[str, str] = field(default_factory=dict)  # of each table, as it was written
    titles: dict[str, str] = field(default_factory=dict)
    present: dict[str, list[str]] = field(default_factory=dict)  # each paper's reviewers
    decided: list[str] = field(default_factory=list)  # the papers that the import closed
    begun: dict[str, list[str]] = field(default_factory=dict)
    declined: dict[str, list[str]] = field(default_factory=dict)
    # The type and the round of each paper's reviews on HotCRP, those of other roles included.
    reviews: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, str] = field(default_factory=dict)  # EasyChair's member numbers
    # For a member of several tracks: the papers for which she has another number.
    other_numbers: dict[str, dict[str, str]] = field(default_factory=dict)

    @property
    def terms(self) -> dict[Pair, Terms]:
        """The same `reviews`, by pair."""
        panels = self.reviews.items()
        return {(paper, who): Terms(*own[who]) for paper, own in panels for who in own}

    @property
    def optional(self) -> set[Pair]:
        """Those of the `reviews` that are optional."""
        return {pair for pair, terms in self.terms.items() if terms.review_type == "optional"}

    def to_json(self) -> str:
        """The text of the file."""
        return to_json({"format": FORMAT, **vars(self)})


def read_origin(folder: Path) -> Origin | None:
    """The origin of an imported folder, or None for any other. Raises InputError."""
    if not folder.is_dir() or not (read_settings(folder).platform or {}).get("imported"):
        return None
    path = folder / ORIGIN_FILE
    try:
        stored: dict[str, Any] = json.loads(path.read_bytes())
        blank = vars(Origin(""))
        known = {key: value for key, value in stored.items() if key in blank}
        if all(blank[key] is None or type(known[key]) is type(blank[key]) for key in known):
            return Origin(**known)
    except (OSError, ValueError, TypeError, AttributeError, RecursionError):
        pass
    raise InputError(
        f"{path} is missing or damaged, and the upload needs it. Put it back, or import the "
        "downloads into a new folder."
    )


def pairs_of(panels: Mapping[str, Collection[str]]) -> set[Pair]:
    """The pairs of these panels."""
    return {(paper, reviewer) for paper, panel in panels.items() for reviewer in panel}


def panels_of(pairs: Collection[Pair]) -> dict[str, list[str]]:
    """The panels of these pairs."""
    panels: dict[str, list[str]] = {}
    for paper, reviewer in sorted(pairs):
        panels.setdefault(paper, []).append(reviewer)
    return panels


def is_same_venue(was: Mapping[str, str], now: Mapping[str, str]) -> bool:
    """Whether two lists of papers share some, and most of those have the same titles."""
    both = [paper for paper in now if was.get(paper) and now[paper]]
    retitled = sum(was[paper] != now[paper] for paper in both)
    return 2 * retitled <= len(both) and bool(was.keys() & now.keys())


def origin_of(platform: Platform, conference: Conference, choice: Choice) -> Origin:
    """What the downloads show of the platform. The import adds its own choices later."""
    committee = conference.committee
    origin = Origin(platform.name, list(committee.roles), choice.track)
    origin.knows, origin.titles = sorted(conference.knows), conference.papers.titles
    if conference.bids or any(conference.preferences.values()):
        origin.caveats.append(ON_BIDS)
    if "conflicts" not in conference.knows:
        origin.caveats.append(_NO_CONFLICTS)
    origin.review_type, origin.load_tag = choice.review_type, choice.load_tag
    origin.no_tracks = choice.no_tracks
    origin.present, origin.begun = panels_of(conference.present), panels_of(conference.begun)
    origin.decided = [paper for paper in origin.titles if paper in conference.papers.closed]
    origin.declined = panels_of(conference.declined)
    for (paper, reviewer), terms in sorted(conference.reviews.items()):
        origin.reviews.setdefault(paper, {})[reviewer] = list(terms)
    for reviewer, person in conference.former.items():
        origin.names[reviewer], origin.numbers[reviewer] = person.name, person.member_number
    in_role = {reviewer: committee.numbers(member) for reviewer, member in committee.pool.items()}
    for reviewer, member in committee.pool.items():
        origin.names[reviewer] = member.person.name
        if in_role[reviewer]:
            origin.numbers[reviewer] = in_role[reviewer][0]
    for (paper, reviewer), number in conference.member_numbers.items():
        if number in in_role[reviewer][1:]:
            origin.other_numbers.setdefault(reviewer, {})[paper] = number
    return origin
