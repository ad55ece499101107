"""What a review that is under way means for the next match.

A posted review is a pin, and a refusal a conflict. Someone who may not take a new paper is barred
from each one, and not just given a low load, which would still let a match move her. What no table
can say becomes a thing to check.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from cobra_matcher.model.errors import count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.openreview.pull.download import DownloadedVenue
from cobra_matcher.openreview.records.configuration import RUN_SETUP
from cobra_matcher.openreview.records.edges import MARK, Pair, shown
from cobra_matcher.openreview.records.reviewing import Responses, read_replies

_UNCHECKED, _OUTSIDER = "conflicts never computed", "outside the committee"
_OR_ACCEPT = "To go on as things are, delete this entry from to_check in venue.json."


class Finding(NamedTuple):
    """A thing to check. Its ids are apart, as an anonymized folder must not hold them."""

    cause: str
    ids: Collection[str]
    remedy: str

    def message(self, *, anonymize: bool = False) -> Message:
        listed = f": {some(sorted(self.ids))}" if self.ids and not anonymize else ""
        return Message("platform", f"{self.cause}{listed}. {self.remedy} {_OR_ACCEPT}")


class UnderWay:
    """A venue's deployed pairs, conflicts and reviews. `checked` has the chair's word.

    Outsiders who posted a review or accepted an invitation join the venue, for those papers only.
    """

    def __init__(self, venue: DownloadedVenue, checked: Sequence[str]) -> None:
        self._venue, configuration, papers = venue, venue.configuration, {*venue.papers}
        self.deployed, self.elsewhere = venue.pairs.deployed(configuration.deployed_invitation)
        self._responses = Responses(venue.site, configuration, venue.roster, venue.paper_of)
        self._replies = read_replies(venue.site, configuration, venue.roster, self.deployed)
        self.accepted = self._responses.accepted & self.deployed
        self._reviews = {pair for pair in self._replies.reviews if pair[0] in papers}
        self._open = papers - venue.decided

        self._outsiders = {r for _, r in self._reviews | self.accepted} - {*venue.reviewers}
        venue.admit(self._outsiders)
        self._invitation = configuration.text("conflicts_invitation")
        self._edges = edges = venue.pairs.conflicts(self._invitation)
        self.marked, members = edges.marked, {*venue.reviewers}
        barred = edges.real(self.deployed | self._reviews)
        self._reasons = {
            pair: reason
            for pair, reason in self._responses.reasons(self._reviews).items()
            if pair[1] in members and pair not in barred
        }
        forced = edges.forced - self._reasons.keys()
        self.constraints = dict.fromkeys(forced, 1) | dict.fromkeys(barred, -1)
        authored = {(paper, author) for paper, own in venue.authors.items() for author in own}
        self._barred = barred | self._reasons.keys() | authored
        self._note_conflicts(barred)

        authors = {author for _, author in authored}
        self._unchecked = self._responses.unchecked(edges, authors) if self._open else set()
        self._unchecked -= self._outsiders | venue.roster.named(checked, "conflicts_checked")

    @property
    def held(self) -> set[str]:
        """Those who get no new paper."""
        return self._unchecked | self._outsiders

    @property
    def present(self) -> set[Pair]:
        """The assignment as it stands. A review counts even if its edge was deleted."""
        return self.deployed | self._reviews

    @property
    def by_hand(self) -> set[Pair]:
        """The deployed pairs that no matching chose, as a newcomer's. They may have no score."""
        return self.accepted | {pair for pair in self.deployed if pair[1] in self._unchecked}

    def pins(self, assigned: set[Pair]) -> set[Pair]:
        """The pairs that must stay. `assigned` is the assignment that the folder will hold."""
        members, decided = {*self._venue.reviewers}, self._venue.decided
        past = {(p, r) for p, r in assigned or self.present if p in decided and r in members}
        return past.union(self._under_review(self._reviews)) - self._barred

    def conflicts(self) -> Iterator[tuple[str, str, str]]:
        """The conflicts that are no edges of the configuration's, each with its reason."""
        yield from ((*pair, reason) for pair, reason in self._reasons.items())
        settled = self._reviews | self.accepted | self.constraints.keys() | self._reasons.keys()
        for people, reason, own in (
            (self._outsiders, _OUTSIDER, settled),
            (self._unchecked, _UNCHECKED, settled | self.deployed),
        ):
            yield from ((p, r, reason) for r in people for p in self._open if (p, r) not in own)

    def findings(self, assigned: set[Pair]) -> Iterator[Finding]:
        """What OpenReview knows about the papers under review, and the folder cannot hold."""
        again = "and pull again."
        if self._unchecked:
            yield Finding(
                f"OpenReview shows no sign of having computed the conflicts of "
                f"{count(len(self._unchecked), 'member')}, who will get no new paper",
                self._unchecked,
                f"{RUN_SETUP}, {again} Or check them yourself, and pull again with "
                "--conflicts_checked and their ids.",
            )
        edges = self._edges
        has_conflicts = edges.computed or edges.others or edges.vouched
        if self._open and not (has_conflicts or self._venue.configuration.matches_people):
            yield Finding(
                "No conflicts were computed for this committee", (), f"{RUN_SETUP}, {again}"
            )
        if clashes := self._under_review(self._reviews & self._barred):
            yield Finding(
                f"{count(len(clashes), 'review')} came from someone with a conflict. A match "
                "replaces her, but OpenReview cannot remove her while the review is there",
                shown(clashes),
                f"Delete the review or the conflict, {again}",
            )
        if unsigned := self._replies.unsigned & self._open:
            yield Finding(
                f"This login cannot see who reviewed {count(len(unsigned), 'paper')}, so those "
                "reviews are not pinned",
                unsigned,
                "Pull again with --as_venue.",
            )
        if waiting := self._under_review(self._responses.unanswered - self.deployed):
            yield Finding(
                f"A match may fill the place of {count(len(waiting), 'open invitation')}",
                shown(waiting),
                f"Wait for the answer or cancel the invitation, {again}",
            )
        if rejected := self._replies.rejected & self._open:
            yield Finding(
                f"OpenReview has a decision to reject {count(len(rejected), 'paper')} that it "
                "still lists as under review, and a match may add reviewers there",
                rejected,
                f"Release the decisions, {again}",
            )
        if missing := self._under_review(self.deployed - assigned):
            yield Finding(
                f"The configuration did not propose {count(len(missing), 'deployed pair')}",
                shown(missing),
                "To continue from what is deployed, pull again with --like in place of --title.",
            )

    def _under_review(self, pairs: Collection[Pair]) -> list[Pair]:
        return [pair for pair in pairs if pair[0] in self._open]

    def _note_conflicts(self, barred: set[Pair]) -> None:
        venue, papers = self._venue, {paper for paper, _ in self.constraints}
        venue.coverage.check(self._invitation, papers, optional=True)
        if lifted := self.marked - barred:
            venue.warnings.append(
                f"Left out {count(len(lifted), 'conflict')} labelled {MARK!r}, which only mark "
                "deployed pairs for a second matching."
            )
        elif not self.constraints:
            venue.warnings.append(
                f"{self._invitation} has no edges, so the venue has no conflicts."
            )
