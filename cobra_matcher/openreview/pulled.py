"""What a pulled folder remembers of OpenReview, so that a result can name its `push`.

An offline match reads this, so it imports nothing else of `openreview/`.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cobra_matcher.venues import read_settings

_NAME = "OpenReview"


@dataclass(frozen=True)
class Source:
    """A pull's arguments, as far as `push` needs them again. None means the default."""

    venue_id: str
    committee: str | None = None
    baseurl: str | None = None
    as_venue: bool = False
    like: str | None = None  # the title of the configuration
    conflicts_checked: tuple[str, ...] = ()
    deployed: bool = False  # whether the folder's assignment is the deployed one

    def to_setting(self) -> dict[str, Any]:
        """The value of `platform` in venue.json."""
        return {"name": _NAME, **{key: value for key, value in vars(self).items() if value}}

    @property
    def words(self) -> tuple[str, ...]:
        """Those arguments on a command line."""
        flags = {"--committee": self.committee, "--baseurl": self.baseurl, "--like": self.like}
        given = [word for flag, value in flags.items() if value for word in (flag, value)]
        checked = ["--conflicts_checked", *self.conflicts_checked] if self.conflicts_checked else []
        return (self.venue_id, *given, *checked, *["--as_venue"] * self.as_venue)


def read_source(folder: Path | None) -> Source | None:
    """Where a folder was pulled from. It is None for any other, and for an anonymized one."""
    stored = (read_settings(folder).platform if folder else None) or {}
    texts = {key: value for key, value in stored.items() if isinstance(value, str)}
    if texts.get("name") != _NAME or "venue_id" not in texts:
        return None
    checked = stored.get("conflicts_checked")
    return Source(
        texts["venue_id"],
        texts.get("committee"),
        texts.get("baseurl"),
        as_venue=bool(stored.get("as_venue")),
        like=texts.get("like"),
        conflicts_checked=tuple(map(str, checked)) if isinstance(checked, list) else (),
        deployed=bool(stored.get("deployed")),
    )
