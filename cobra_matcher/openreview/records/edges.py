"""Paged reading of an invitation's edges, checked against the server's own count.

`Edges` reads any of them. `Pairs` reads assignments and conflicts as (paper, member).
"""

import io
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from cobra_matcher.model.errors import InputError, OpenReviewError
from cobra_matcher.model.messages import Message
from cobra_matcher.openreview.client import Api, NotFoundError, RefusedError
from cobra_matcher.openreview.records.people import OTHER_EYES, GroupRoster

EDGES_PER_PAGE = 100_000
HEADS_PER_PAGE = 1000
EDGES_IN_ONE_REPLY = 500_000
TAILS_ONE_BY_ONE = 40  # more requests than that could meet a rate limit

Edge = dict[str, Any]
Page = dict[str, list[Edge]]  # by head
Memory = Callable[[Any, Callable[[], Page]], Page]  # fetches a page, or recalls it by its key

# Before a second matching, chairs post the deployed pairs as conflicts with this label.
MARK = "Current Assignment"
COMPUTED = "Conflict"  # the label of the conflicts that a matching setup finds

Pair = tuple[str, str]


class Edges:
    """The edges of one venue. `warnings` grows as they are read."""

    def __init__(
        self, api: Api, memory: Memory = lambda key, fetch: fetch(), *, archive: bool = False
    ) -> None:
        self._api, self._memory = api, memory
        self._with_archive = archive and api.version == 2
        self.warnings: list[str] = []

    def count(self, invitation: str, label: str | None = None, **ends: str) -> int:
        """How many current edges the server has. `ends` may be a `head` or a `tail`."""
        query = {"invitation": invitation, "label": label, **ends, **self._api.scope}
        try:
            with self._api.asking(f"count the edges of {invitation}") as client:
                return int(client.get_edges_count(**query))
        except NotFoundError:  # a configuration may name invitations that were never set up
            return 0

    def tails(self, invitation: str, wanted: Collection[str]) -> set[str]:
        """Those of the `wanted` tails that have any current edge. No edge is read."""
        if len(wanted) <= TAILS_ONE_BY_ONE:
            return {tail for tail in wanted if self.count(invitation, tail=tail)}
        found: set[str] = set()
        while True:
            with self._api.asking(f"count the edges of {invitation}") as client:
                query = {"limit": HEADS_PER_PAGE, "offset": len(found), **self._api.scope}
                groups = client.get_grouped_edges(
                    invitation, groupby="tail", select="count", **query
                )
                page = {group["id"]["tail"] for group in groups}
            if page <= found:
                return found.intersection(wanted)
            found |= page

    def by_head(self, invitation: str, heads: Collection[str], label: str | None = None) -> Page:
        """All edges of these heads."""
        pages = self.pages(invitation, heads, label)
        return {head: edges for page in pages for head, edges in page.items()}

    def pages(
        self, invitation: str, heads: Collection[str], label: str | None = None
    ) -> Iterator[Page]:
        """The edges of these heads. A head that was cut short comes again, with all its edges."""
        wanted = set(heads)
        for page in self._pages(invitation, label, wanted):
            yield {head: edges for head, edges in page.items() if head in wanted}

    def all_heads(self, invitation: str, known: Collection[str], label: str | None = None) -> Page:
        """The edges of every head. Those of the `known` ones are checked against the count."""
        pages = self._pages(invitation, label, set(known))
        return {head: edges for page in pages for head, edges in page.items()}

    def _pages(self, invitation: str, label: str | None, heads: set[str]) -> Iterator[Page]:
        found = False
        for page in self._current(invitation, label, heads):
            found = found or bool(page)
            yield page
        if self._with_archive and not found:
            yield self._archived(invitation, label)

    def _current(self, invitation: str, label: str | None, heads: set[str]) -> Iterator[Page]:
        total = self.count(invitation, label)
        if not total:
            return
        query = {"invitation": invitation, "label": label}
        sizes: dict[str, int] = {}
        read = 0

        def fetch(**more: Any) -> Page:
            self._api.report(f"Reading {invitation}: {read:,} of {total:,} edges")
            # With the total in the key, pages saved before edges came or went are not used.
            key = [self._api.client.baseurl, total, query, more]
            return self._memory(key, partial(self._page, query | more))

        def news(page: Page) -> Page:
            nonlocal read
            longer = {h: edges for h, edges in page.items() if len(edges) > sizes.get(h, 0)}
            for head, edges in longer.items():
                read += len(edges) - sizes.get(head, 0)
                sizes[head] = len(edges)
            return longer

        limit = min(max(EDGES_PER_PAGE * (len(heads) or total) // total, 1), HEADS_PER_PAGE)
        offset = 0
        while True:
            page = fetch(limit=limit, offset=offset)
            if page.keys() <= sizes.keys():
                break
            offset += len(page)
            yield news(page)
        # The API promises no order of groups, nor that `limit` counts groups and not edges. So
        # pages can skip a head or cut it short, and only the count shows it.
        if read < total <= EDGES_IN_ONE_REPLY:
            yield news(fetch())
        for head in sorted(heads, key=lambda head: (head in sizes, head)):
            if read >= total:
                return
            expected = self.count(invitation, label, head=head)
            if expected > sizes.get(head, 0):
                yield news({head: _whole_head(fetch, invitation, head, expected)})

    def _page(self, query: dict[str, Any]) -> Page:
        with self._api.asking(f"read the edges of {query['invitation']}") as client:
            groups = client.get_grouped_edges(
                groupby="head", select="tail,weight,label", **query, **self._api.scope
            )
            return {g["id"]["head"]: [_brief(edge) for edge in g["values"]] for g in groups}

    def _archived(self, invitation: str, label: str | None) -> Page:
        self._api.report(f"Looking for {invitation} in the archive")
        key = [self._api.client.baseurl, "archive", invitation, label]
        try:
            return self._memory(key, partial(self._archived_page, invitation, label))
        except NotFoundError:
            return {}
        except RefusedError as refusal:
            self.warnings.append(f"{invitation} has no current edges, and is left out. {refusal}")
            return {}

    def _archived_page(self, invitation: str, label: str | None) -> Page:
        task = f"read the archived edges of {invitation}"
        with self._api.asking(task) as client, redirect_stdout(io.StringIO()):  # it prints
            archived = client.get_archived_edges(invitation)
        page = defaultdict(list)
        for edge in archived:
            if not edge.ddate and label in (None, edge.label):
                page[edge.head].append(_brief(vars(edge)))
        return page


def _whole_head(fetch: Callable[..., Page], invitation: str, head: str, size: int) -> list[Edge]:
    """One head's edges. If a reply holds too few, the server's offsets must count edges."""
    edges = fetch(head=head).get(head, [])
    while 0 < len(edges) < size:
        more = fetch(head=head, offset=len(edges)).get(head, [])
        known = {(edge["tail"], edge["label"]) for edge in edges}
        if not more or any((edge["tail"], edge["label"]) in known for edge in more):
            break
        edges = edges + more
    if len(edges) < size:
        raise OpenReviewError(
            Message(
                "edges_withheld",
                f"OpenReview counts {size:,} edges of {invitation} for {head}, but sent "
                f"{len(edges):,}. ",
                "Try again once nobody is changing them." if edges else OTHER_EYES,
                head=head,
                counted=size,
                sent=len(edges),
            )
        )
    return edges


def _brief(edge: Edge) -> Edge:
    return {"tail": edge["tail"], "weight": edge.get("weight"), "label": edge.get("label")}


def number(value: Any, where: str) -> float:
    """A finite number from OpenReview, where it may be written as text."""
    try:
        if math.isfinite(result := float(value)):
            return result
    except (TypeError, ValueError):
        pass
    raise InputError(f"Found {value!r} in {where}, where a number belongs. Fix it on OpenReview.")


@dataclass(frozen=True)
class Conflicts:
    """The edges of a conflicts invitation."""

    barred: set[Pair] = field(default_factory=set)
    # Barred only so that a second matching does not assign them again.
    marked: set[Pair] = field(default_factory=set)
    forced: set[Pair] = field(default_factory=set)
    # Members, by the edges that they have on any paper at all.
    computed: set[str] = field(default_factory=set)  # a conflict from a matching setup
    others: set[str] = field(default_factory=set)  # a conflict from elsewhere
    vouched: set[str] = field(default_factory=set)  # weight 0: the chair has checked her

    def real(self, deployed: set[Pair]) -> set[Pair]:
        """The pairs that may not be assigned. A mark still bars a pair that was taken away."""
        return self.barred | (self.marked - deployed)


class Pairs:
    """Reads edges as (paper, member). Someone outside the committee goes by her profile's id."""

    def __init__(self, edges: Edges, roster: GroupRoster, paper_of: Mapping[str, str]) -> None:
        self._edges, self._roster = edges, roster
        self._paper_of = paper_of  # by head
        self._papers = {*paper_of.values()}

    def assigned(self, invitation: str, label: str | None = None) -> set[Pair]:
        """The pairs of an assignment. A proposal's label is the title of its configuration."""
        return {pair for pair, _ in self._read(invitation, label) if pair[0] in self._papers}

    def deployed(self, invitation: str) -> tuple[set[Pair], set[Pair]]:
        """The pairs of these papers, and those of all others, which count in a load as well."""
        pairs = {pair for pair, _ in self._read(invitation)}
        elsewhere = {pair for pair in pairs if pair[0] not in self._papers}
        return pairs - elsewhere, elsewhere

    def labels(self, invitation: str) -> list[tuple[Pair, str]]:
        """The pair and the label of each edge."""
        edges = self._read(invitation)
        return [(pair, str(edge["label"] or "")) for pair, edge in edges if pair[0] in self._papers]

    def conflicts(self, *invitations: str) -> Conflicts:
        """The conflicts and forced pairs of members, under any of their ids."""
        found, members = Conflicts(), {*self._roster.members}
        for invitation in dict.fromkeys(invitations):
            for (paper, member), edge in self._read(invitation):
                if member not in members:
                    continue
                weight, label = number(edge["weight"], invitation), str(edge["label"]).strip()
                if not weight:
                    found.vouched.add(member)
                    continue
                if weight == 1:
                    pairs = found.forced
                elif label.casefold() == MARK.casefold():
                    pairs = found.marked
                else:
                    pairs = found.barred
                    (found.computed if label == COMPUTED else found.others).add(member)
                if paper in self._papers:
                    pairs.add((paper, member))
        return found

    def _read(self, invitation: str, label: str | None = None) -> Iterator[tuple[Pair, Edge]]:
        page = self._edges.all_heads(invitation, self._paper_of, label)
        people = self._roster.ids({edge["tail"] for edges in page.values() for edge in edges})
        for head, edges in page.items():
            for edge in edges:
                yield (self._paper_of.get(head, head), people[edge["tail"]]), edge


def shown(pairs: Iterable[Pair]) -> list[str]:
    """Pairs as a message names them."""
    return [f"{reviewer} on {paper}" for paper, reviewer in pairs]


def sizes(pairs: Collection[Pair]) -> tuple[Counter[str], Counter[str]]:
    """The size of each paper's panel, and each reviewer's load."""
    return Counter(paper for paper, _ in pairs), Counter(reviewer for _, reviewer in pairs)
