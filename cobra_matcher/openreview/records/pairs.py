"""The edges from papers to a committee, as pairs: assignments and conflicts."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cobra_matcher.openreview.client.api import Api, plain
from cobra_matcher.openreview.records.configuration import Configuration, number
from cobra_matcher.openreview.records.edges import Edge, Edges
from cobra_matcher.openreview.records.people import Roster

# Before a second matching, chairs post the deployed pairs as conflicts with this label.
MARK = "Current Assignment"

Pair = tuple[str, str]


@dataclass(frozen=True)
class Conflicts:
    """The edges of a conflicts invitation."""

    barred: set[Pair]
    marked: set[Pair]  # barred only so that a second matching does not assign them again
    forced: set[Pair]

    def real(self, deployed: set[Pair]) -> set[Pair]:
        """The pairs that may not be assigned. A mark still bars a pair that was taken away."""
        return self.barred | (self.marked - deployed)


class Pairs:
    """Reads edges as (paper, member). Someone outside the committee keeps the id on the edge."""

    def __init__(self, edges: Edges, roster: Roster, paper_of: Mapping[str, str]) -> None:
        self._edges, self._roster = edges, roster
        self._paper_of = paper_of  # by head

    def assigned(self, invitation: str, label: str | None = None) -> set[Pair]:
        """The pairs of an assignment. A proposal's label is the title of its configuration."""
        return {pair for pair, _ in self._read(invitation, label)}

    def conflicts(self, *invitations: str) -> Conflicts:
        """The conflicts and forced pairs of members, under any of their ids."""
        found, members = Conflicts(set(), set(), set()), {*self._roster.members}
        for invitation in dict.fromkeys(invitations):
            for pair, edge in self._read(invitation):
                weight = number(edge["weight"], invitation) if pair[1] in members else 0
                if weight == 1:
                    found.forced.add(pair)
                elif weight:
                    is_mark = str(edge["label"]).strip().casefold() == MARK.casefold()
                    (found.marked if is_mark else found.barred).add(pair)
        return found

    def _read(self, invitation: str, label: str | None = None) -> Iterator[tuple[Pair, Edge]]:
        page = self._edges.by_head(invitation, self._paper_of, label)
        members = self._roster.find({edge["tail"] for edges in page.values() for edge in edges})
        for head, edges in page.items():
            for edge in edges:
                tail: str = edge["tail"]
                yield (self._paper_of[head], members.get(tail, tail)), edge


def sizes(pairs: Collection[Pair]) -> tuple[Counter[str], Counter[str]]:
    """The size of each paper's panel, and each reviewer's load."""
    return Counter(paper for paper, _ in pairs), Counter(reviewer for _, reviewer in pairs)


def deployed_pairs(
    api: Api, content: Mapping[str, Any], papers: Sequence[str], reviewers: Sequence[str]
) -> list[Pair]:
    """What is already assigned, for the configuration note with this content."""
    invitation = Configuration("", plain(content)).deployed_invitation
    if not Edges(api).count(invitation):
        return []
    return sorted(_pairs(api, papers, reviewers).assigned(invitation))


def marked_pairs(
    api: Api, content: Mapping[str, Any], papers: Sequence[str], reviewers: Sequence[str]
) -> list[Pair]:
    """The pairs whose only conflict is the mark of a second matching."""
    invitation = Configuration("", plain(content)).text("conflicts_invitation")
    if not Edges(api).count(invitation, MARK):
        return []
    conflicts = _pairs(api, papers, reviewers).conflicts(invitation)
    return sorted(conflicts.marked - conflicts.barred)


def _pairs(api: Api, papers: Sequence[str], reviewers: Sequence[str]) -> Pairs:
    return Pairs(Edges(api), Roster(api, reviewers), {paper: paper for paper in papers})
