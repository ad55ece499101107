"""What a venue records outside a configuration's edges, mostly once reviewing has begun.

The matcher reads none of it: answers to invitations, bids of Conflict, posted reviews, and who
joined the committee after its conflicts were computed.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from cobra_matcher.openreview.client import Site, plain
from cobra_matcher.openreview.records.configuration import CONFLICT_BID, Configuration
from cobra_matcher.openreview.records.edges import Conflicts, Edges, Pair, Pairs
from cobra_matcher.openreview.records.people import GroupRoster

_DECLINED, _DETECTED, _BID = "declined", "Conflict Detected", "bid Conflict"


class Responses:
    """What people said about single papers, in bids and in answer to invitations.

    An answer changes an edge's label and leaves the count of edges as it was, so these edges are
    never taken from the pages that an unfinished pull saved.
    """

    def __init__(
        self,
        site: Site,
        configuration: Configuration,
        roster: GroupRoster,
        paper_of: Mapping[str, str],
    ) -> None:
        self._site, self._configuration, self._roster = site, configuration, roster
        self._group = configuration.text("match_group")
        pairs = Pairs(Edges(site.api, archive=True), roster, paper_of)
        self.accepted: set[Pair] = set()
        self.unanswered: set[Pair] = set()
        self._declined: set[Pair] = set()
        self._conflicts: dict[Pair, str] = {}
        self._read_invitations(pairs)
        bids = [kind.invitation for kind in configuration.score_types() if kind.labels]
        for invitation in dict.fromkeys([site.bids(self._group), *bids]):
            self._conflicts |= dict.fromkeys(pairs.assigned(invitation, CONFLICT_BID), _BID)

    def reasons(self, reviews: Collection[Pair] = ()) -> dict[Pair, str]:
        """The pairs that are barred, and why. Whoever went on to review has changed her mind."""
        return dict.fromkeys(self._declined - {*reviews}, _DECLINED) | self._conflicts

    def unchecked(self, conflicts: Conflicts, authors: Collection[str]) -> set[str]:
        """The members whose conflicts were never computed, as far as edges can show it.

        OpenReview records a conflict, and never its absence. But the setup that computes conflicts
        also computes affinities, and gives each author a conflict with her own paper. A member
        with no conflict is taken as unchecked if she lacks either, or, in a venue without
        affinities, if she accepted an invitation.
        """
        if self._configuration.matches_people:
            return set()
        edges, affinities = Edges(self._site.api), f"{self._group}/-/Affinity_Score"
        # Beside a setup's conflicts, one posted by hand shows nothing. Some venues upload them all.
        by_setup = len(conflicts.computed) > len(conflicts.others)
        checked = conflicts.vouched | conflicts.computed | (set() if by_setup else conflicts.others)
        doubtful = {*self._roster.members} - checked
        late = doubtful & {reviewer for _, reviewer in self.accepted}
        if doubtful and edges.count(affinities):
            aliases = {member: self._roster.aliases(member) for member in doubtful}
            scored = edges.tails(affinities, set().union(*aliases.values()))
            if scored or checked:  # or else those edges are not about this committee
                late = {member for member, own in aliases.items() if own.isdisjoint(scored)}
        return late | (doubtful.intersection(authors) if by_setup else set())

    def _read_invitations(self, pairs: Pairs) -> None:
        named = self._configuration.content.get("invite_assignment_invitation")
        invitation = str(named or f"{self._group}/-/Invite_Assignment")
        answers = pairs.labels(invitation)
        words = _content(self._site, invitation) if answers else {}
        for pair, label in answers:
            if label == _DETECTED:
                self._conflicts[pair] = _DETECTED
            elif label.startswith(words.get("declined_label", "Declined")):  # a comment may follow
                self._declined.add(pair)
            elif label == words.get("accepted_label", "Accepted"):
                self.accepted.add(pair)
            elif label != "Already Assigned":
                self.unanswered.add(pair)
        # Someone who was invited under two ids has two answers.
        self._declined -= self.accepted
        self.unanswered -= self.accepted | self._declined | self._conflicts.keys()


@dataclass(frozen=True)
class Replies:
    """What was posted under the papers. For area chairs, a review is a meta-review."""

    reviews: set[Pair] = field(default_factory=set)
    unsigned: set[str] = field(default_factory=set)  # papers with a review by nobody whom we see
    rejected: set[str] = field(default_factory=set)  # by a decision, released or not


def read_replies(
    site: Site, configuration: Configuration, roster: GroupRoster, deployed: set[Pair]
) -> Replies:
    """The committee's reviews of all submissions. Only deployed pairs can have led to any."""
    found, source = Replies(), configuration.text("paper_invitation").split("&")[0]
    if not deployed or site.api.version == 1 or configuration.matches_people:
        return found
    assignments = _content(site, configuration.deployed_invitation)
    forms = {
        *site.settings.get("review_names", ()),
        site.settings.get("review_name", "Official_Review"),
        site.settings.get("meta_review_name", "Meta_Review"),
        assignments.get("review_name"),
    }
    signed = []
    for paper, names, reply in _replies(site, source):
        if names & forms:
            signed += [(paper, signature) for signature in reply.get("signatures") or ()]
        elif site.settings.get("decision_name", "Decision") in names:
            decision = plain(reply.get("content")).get(
                site.settings.get("decision_field_name", "decision")
            )
            if "reject" in str(decision).casefold():
                found.rejected.add(paper)

    # A review is signed by an anonymous group, such as …/Submission7/Reviewer_x9Kq.
    committee = configuration.text("match_group").rpartition("/")[2]
    prefix = assignments.get("reviewers_anon_name") or f"{committee.removesuffix('s')}_"
    holder = _holders(site) if any("/" in signature for _, signature in signed) else {}
    people = {s: holder.get(s) if "/" in s else s for _, s in signed}
    ids, members = roster.ids(filter(None, people.values())), {*roster.members}
    for paper, signature in signed:
        is_ours = signature.rpartition("/")[2].startswith(prefix)
        if (person := people[signature]) is None:
            found.unsigned.update([paper] if is_ours else [])
        elif (paper, ids[person]) in deployed or (is_ours and ids[person] in members):
            found.reviews.add((paper, ids[person]))
    return found


def _replies(site: Site, submissions: str) -> Iterator[tuple[str, set[str], dict[str, Any]]]:
    """Each reply to a submission, after that paper's id and the names of the reply's forms."""
    for note in site.api.notes(submissions, details="directReplies"):
        for reply in (note.details or {}).get("directReplies") or ():
            if not reply.get("ddate"):
                names = {form.rpartition("/-/")[2] for form in reply.get("invitations") or ()}
                yield note.id, names, reply


def _holders(site: Site) -> dict[str, str]:
    """The person behind each of the papers' groups that holds just one."""
    prefix = f"{site.id}/{site.submission_name}"
    site.api.report("Reading who signed the reviews")
    with site.api.asking(f"read the groups under {prefix}") as client:
        groups = client.get_all_groups(prefix=prefix, **site.api.scope)
    alone = {group.id: group.members[0] for group in groups if len(group.members or ()) == 1}
    return {group: member for group, member in alone.items() if "/" not in member}


def _content(site: Site, invitation: str) -> dict[str, Any]:
    return plain(getattr(site.api.invitation_if_any(invitation), "content", None))
