"""Build edges as their invitation prescribes. Wrong readers would show reviewers to authors."""

from dataclasses import dataclass
from typing import Any

import openreview

from cobra_matcher.model.errors import OpenReviewError
from cobra_matcher.openreview.records.forms import edge_rule


@dataclass(frozen=True)
class Link:
    """What one edge says."""

    head: str
    number: int  # of the paper
    tail: str
    weight: float


class Template:
    """An edge invitation's readers, nonreaders, writers and signatures."""

    def __init__(self, invitation: Any, venue_id: str) -> None:
        self.id = str(invitation.id)
        self.least_weight = edge_rule(invitation, "weight").get("minimum", float("-inf"))
        self._groups = {
            "readers": self._prescribed(invitation, "readers"),
            "nonreaders": self._prescribed(invitation, "nonreaders"),
            "writers": self._prescribed(invitation, "writers") or [venue_id],
            "signatures": self._prescribed(invitation, "signatures") or [venue_id],
        }
        if not self._groups["readers"]:
            raise self._unclear("does not say who reads its edges")
        if not self.hides_from_authors and any(map(_has_authors, self._groups["readers"])):
            raise self._unclear("would let authors read who reviews them")

    @property
    def hides_from_authors(self) -> bool:
        """Whether even a chair cannot read these edges for a paper that she wrote."""
        return bool(self._groups["nonreaders"])

    def edge(self, link: Link, label: str) -> Any:
        """One edge, ready to post."""
        groups = {part: [_filled(g, link) for g in ids] for part, ids in self._groups.items()}
        weight = max(link.weight, self.least_weight)
        return openreview.api.Edge(
            link.head, link.tail, self.id, weight=weight, label=label, **groups
        )

    def _prescribed(self, invitation: Any, part: str) -> list[str]:
        given, rule = (invitation.edit or {}).get(part), edge_rule(invitation, part)
        groups = given if isinstance(given, list) else rule.get("const") or rule.get("default")
        if not groups and rule and part == "nonreaders":
            raise self._unclear("leaves open who may not read its edges")
        for group in groups or ():
            if not isinstance(group, str) or "$" in _filled(group, Link("", 0, "", 0)):
                raise self._unclear(f"has {group!r} in its {part}, which push cannot fill in")
        return list(groups or ())

    def _unclear(self, fault: str) -> OpenReviewError:
        return OpenReviewError(
            f"The invitation {self.id} {fault}, so nothing was posted. Run the venue's Paper "
            "Matching Setup again, which rebuilds it."
        )


def _filled(group: str, link: Link) -> str:
    if "$" not in group:
        return group
    group = group.replace("${{2/head}/number}", str(link.number))
    return group.replace("${2/tail}", link.tail).replace("${2/head}", link.head)


def _has_authors(group: str) -> bool:
    return group in ("everyone", "~") or group.endswith("/Authors")
