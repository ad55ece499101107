"""Post edges so that each ends up there exactly once.

OpenReview does not notice a repeated edge, and a request whose reply was lost may have taken
effect. So the server is the only record of progress: after any doubt, its edges are read, and only
the missing ones are posted.

Each edge is built as its invitation prescribes. Wrong readers would show reviewers to authors.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import openreview

from cobra_matcher.model.errors import OpenReviewError, count
from cobra_matcher.openreview.client import Api, UnansweredError
from cobra_matcher.openreview.records.configuration import RUN_SETUP, edge_rule
from cobra_matcher.openreview.records.edges import Edges
from cobra_matcher.openreview.records.people import OTHER_EYES
from cobra_matcher.transport import awaited

EDGES_PER_POST = 10_000  # few requests for the rate limit, and each well within the timeout
TRIES = 3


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
            f"The invitation {self.id} {fault}, so nothing was posted. {RUN_SETUP}, again. That "
            "rebuilds it."
        )


def _filled(group: str, link: Link) -> str:
    if "$" not in group:
        return group
    group = group.replace("${{2/head}/number}", str(link.number))
    return group.replace("${2/tail}", link.tail).replace("${2/head}", link.head)


def _has_authors(group: str) -> bool:
    return group in ("everyone", "~") or group.endswith("/Authors")


class EdgeUpload:
    """The edges that one label is to have under one invitation. `heads` may have stale ones."""

    def __init__(
        self,
        api: Api,
        template: Template,
        label: str,
        links: Sequence[Link],
        heads: Collection[str],
    ) -> None:
        self._api, self._edges = api, Edges(api)
        self.template, self._label, self.links, self._heads = template, label, links, heads
        self._in_doubt = False  # whether the count alone could hide a fault

    def count(self) -> int:
        """How many edges have the label."""
        return self._edges.count(self.template.id, self._label)

    def present(self) -> Counter[tuple[str, str]]:
        """How often the server has each (head, tail)."""
        page = self._edges.by_head(self.template.id, self._heads, self._label)
        return Counter((head, edge["tail"]) for head, edges in page.items() for edge in edges)

    def is_whole(self) -> bool:
        """Whether the server has each edge once, and no other."""
        wanted = Counter((link.head, link.tail) for link in self.links)
        return self.count() == len(self.links) and self.present() == wanted

    def post(self) -> None:
        """Post what is missing."""
        missing, tries = self._missing(), 0
        while missing:
            batch = missing[:EDGES_PER_POST]
            try:
                self._send(batch, done=len(self.links) - len(missing))
                missing, tries = missing[len(batch) :], 0
            except UnansweredError:
                left = self._missing_after_lost_reply(missing, len(batch))
                missing, tries = left, tries + 1 if len(left) == len(missing) else 0
                if tries == TRIES:
                    raise

    def confirm(self) -> None:
        """Read the count back. Raises OpenReviewError unless every edge is there once."""
        self._api.report(f"Counting the edges of {self.template.id}")
        found = self._count_of_at_least(len(self.links))
        if found > len(self.links):  # a request that seemed lost took effect after all
            self.post()
            found = self._count_of_at_least(len(self.links))
        if found != len(self.links) or (self._in_doubt and not self.is_whole()):
            raise OpenReviewError(
                f"Posted {count(len(self.links), 'edge')} to {self.template.id}, but OpenReview "
                f"shows {f'{found:,}' if found != len(self.links) else 'others'}."
                + (f" {OTHER_EYES}" if found < len(self.links) else "")
            )

    def _count_of_at_least(self, expected: int) -> int:
        return awaited(self.count, lambda found: found >= expected)

    def _send(self, batch: list[Link], done: int) -> None:
        # An upload of several requests leaves its progress in logs too.
        tell = self._api.announce if len(self.links) > EDGES_PER_POST else self._api.report
        tell(f"Posting to {self.template.id}: {done:,} of {len(self.links):,} edges done")
        edges = [self.template.edge(link, self._label) for link in batch]
        with self._api.asking(f"post edges to {self.template.id}") as client:
            client.post_edges(edges)

    def _missing_after_lost_reply(self, unsent: list[Link], sent: int) -> list[Link]:
        self._api.report("OpenReview did not answer; looking for what arrived")
        self._in_doubt = True
        self._count_of_at_least(len(self.links) - len(unsent) + sent)
        # Edges that were acknowledged are not sent again, even if they do not show yet.
        present = self.present()
        return [link for link in unsent if (link.head, link.tail) not in present]

    def _missing(self) -> list[Link]:
        """The edges to post, once the papers with a doubled or stale edge have been cleared."""
        present = self.present()
        self._in_doubt |= bool(present)
        surplus = present - Counter((link.head, link.tail) for link in self.links)
        spoilt = {head for head, _ in surplus}
        for head in sorted(spoilt):
            with self._api.asking(f"remove surplus edges of {self.template.id}") as client:
                client.delete_edges(self.template.id, label=self._label, head=head)
        return [x for x in self.links if x.head in spoilt or (x.head, x.tail) not in present]
