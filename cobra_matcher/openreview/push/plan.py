"""What a push is to post: the files' pairs, checked against the venue as it is now, as edges.

OpenReview checks nothing that is posted in bulk, so every check is made here, before any write.
"""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from cobra_matcher.model.errors import InputError, OpenReviewError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.openreview.client import Site
from cobra_matcher.openreview.push.posting import EdgeUpload, Link, Template
from cobra_matcher.openreview.records.configuration import RUN_SETUP, Configuration, custom_counts
from cobra_matcher.openreview.records.edges import Edges, Pair, Pairs, shown, sizes
from cobra_matcher.openreview.records.people import (
    OTHER_EYES,
    GroupRoster,
    Submissions,
    names_a_person,
    own_papers,
    reviewing_authors,
)
from cobra_matcher.openreview.records.reviewing import Responses, read_replies
from cobra_matcher.venues import read_scored_assignment

ALTERNATES_FILE = "alternates.json"

Row = tuple[str, str, float | None]  # a paper, a reviewer, and their score if the file has it

Scores = dict[Pair, float | None]

_PULLED_ANONYMIZED = re.compile(r"(Paper|Reviewer|Outsider)-\d+")
_ALIAS_GROUP = re.compile(r".+/\w+_\w+")  # such as …/Submission7/Reviewer_x9Kq

UNSCORED_WEIGHT = 1  # as in the upload that OpenReview's manual describes


@dataclass(frozen=True)
class Proposal:
    """The pairs to propose, in the ids of the files."""

    source: Path
    assigned: list[Row]
    alternates: list[Row]

    @property
    def fingerprint(self) -> str:
        """The same for the same pairs and scores, whatever the files' names, order and format."""
        rows = [sorted(map(json.dumps, rows)) for rows in (self.assigned, self.alternates)]
        return hashlib.sha256(json.dumps(rows).encode()).hexdigest()[:16]


def read_proposal(assignment: Path, alternates: Path | None, encoding: str | None) -> Proposal:
    """Read both files. Unless they are named, the alternates are those that `match` left."""
    assigned = _rows(assignment, encoding)
    if not assigned:
        raise InputError(f"{assignment} assigns nobody. Give the assignments.json of a match.")
    if assignment.name == ALTERNATES_FILE:
        raise InputError(f"{assignment} holds the alternates. Give the assignments.json beside it.")
    if alternates is None and (beside := assignment.with_name(ALTERNATES_FILE)).is_file():
        alternates = beside
    return Proposal(assignment, assigned, _rows(alternates, encoding) if alternates else [])


def _rows(path: Path, encoding: str | None) -> list[Row]:
    panels = read_scored_assignment(path, encoding=encoding)
    return [(paper, *entry) for paper, panel in panels.items() for entry in panel]


class LiveVenue:
    """The papers, people, conflicts and deployed pairs of today. `warnings` grows as it checks."""

    def __init__(
        self, site: Site, configuration: Configuration, proposal: Proposal, checked: Sequence[str]
    ) -> None:
        self._proposal, self._group = proposal, configuration.text("match_group")
        self.papers = Submissions(site.api, configuration.text("paper_invitation"))
        self._left, self.reviewed = self.papers.left(site), {*self.papers.reviewed(site)}
        self.closed = self.papers.closed(site)
        self.roster = GroupRoster(site.api, site.api.group(self._group).members or [])
        names = {name for _, name, _ in proposal.assigned + proposal.alternates}
        self._id_of = self.roster.ids(filter(names_a_person, names))
        self._member_of = {m: m for m in self.roster.members} | self.roster.find(self._id_of)
        self.profile_of = self.roster.profile_ids(self.roster.members)

        paper_of = {head: key for head, key in self.papers.id_of.items() if key not in self._left}
        self.proposed_papers = sorted({paper_of[p] for p, *_ in proposal.assigned if p in paper_of})
        authors = reviewing_authors(self.papers, self.proposed_papers, self.roster).by_paper
        self._authored = {(paper, author) for paper, own in authors.items() for author in own}
        edges = Edges(site.api)
        pairs = Pairs(edges, self.roster, paper_of)
        self.deployed, self.elsewhere = pairs.deployed(configuration.deployed_invitation)
        self.reviews = read_replies(site, configuration, self.roster, self.deployed).reviews
        usual = f"{self._group}/-/Conflict"
        conflicts = pairs.conflicts(configuration.text("conflicts_invitation"), usual)
        responses = Responses(site, configuration, self.roster, paper_of)
        self._barred = conflicts.real(self.deployed | self.reviews)
        self._barred |= responses.reasons(self.reviews).keys()
        writers = {author for _, author in self._authored}
        self._unchecked = responses.unchecked(conflicts, writers)
        self._unchecked -= self.roster.named(checked, "conflicts_checked")
        # An invitation checks the conflicts of its own pair.
        self._settled = self.deployed | self.reviews | responses.accepted | conflicts.forced
        self._forced = conflicts.forced - self._barred - self._authored
        self.custom = custom_counts(configuration, edges, self.roster, paper_of)
        self.warnings: list[str] = []

    def assigned(self, staying: Collection[Pair]) -> Scores:
        """The assignment as (paper, member). Raises InputError with every fault that it has.

        `staying` pairs will not be posted, so their reviewers may have left the committee.
        """
        rows = self._proposal.assigned
        outside = {
            (paper, name): (paper, self._id_of.get(name, name))
            for paper, name, _ in rows
            if name not in self._member_of
        }
        guests = {*outside.values()} & {*staying}
        rows = [row for row in rows if outside.get(row[:2]) not in guests]
        faults = self._faults_of_papers({paper for paper, *_ in rows})
        faults += self._faults_of_people({name for _, name, _ in rows})
        known = list(self._resolved(rows))
        times = Counter(pair for pair, _ in known)
        faults += _listed("Assigned twice", shown(p for p, n in times.items() if n > 1))
        # What stays on a decided paper is past fixing.
        live = times.keys() - {pair for pair in staying if pair[0] in self.closed}
        faults += _listed("Authors on their own papers", shown(live & self._authored))
        faults += _listed("Conflicts", shown(live & self._barred - self._authored))
        decided = self.closed - self._left
        late = {pair for pair in live - self.deployed if pair[0] in decided}
        faults += _listed("New reviewers on decided papers", shown(late - self.reviews))
        unchecked = {reviewer for _, reviewer in live - self._settled} & self._unchecked
        faults += [
            f"{fault}. {RUN_SETUP}. Or check them yourself, and give --conflicts_checked their ids"
            for fault in _listed("Members whose conflicts were never computed", unchecked)
        ]
        if faults:
            raise InputError(
                f"{self._proposal.source} does not fit the venue as it is now, so nothing was "
                "posted.\n" + "".join(f"- {fault}.\n" for fault in faults) + "If the venue has "
                "changed, pull it again, and give match that folder as --venue and this result as "
                "--after."
            )
        return dict(known) | dict.fromkeys(guests)

    def alternates(self, assigned: set[Pair]) -> Scores:
        """The alternates who could step in."""
        rows = [row for row in self._proposal.alternates if row[0] not in self.closed]
        papers, taken = {*self.proposed_papers}, self._barred | self._authored | assigned
        able = {*filter(self._has_profile, self.roster.members)} - self._unchecked
        found = {
            (paper, member): score
            for (paper, member), score in self._resolved(rows)
            if paper in papers and member in able and (paper, member) not in taken
        }
        if len(found) < len(rows):
            self.warnings.append(
                f"Left out {count(len(rows) - len(found), 'alternate')} who cannot step in, for "
                "a conflict, or for being assigned already or outside the committee."
            )
        return found

    def note_gaps(self, pairs: Collection[Pair]) -> None:
        """Warn of what is allowed but seldom meant, in the assignment as it would be deployed."""
        panels, loads = sizes(pairs)
        demands, maximums = self.custom.demands, self.custom.maximums
        under_review = self.reviewed - self.closed
        gaps = {
            "Papers with no reviewer": [p for p in under_review - {*panels} if demands.get(p, 1)],
            "Papers below their custom demand": [
                p for p in under_review if 0 < panels[p] < demands.get(p, 0)
            ],
            "Reviewers above their custom load": [r for r in maximums if loads[r] > maximums[r]],
            "Forced pairs that are missing": shown(self._forced - {*pairs}),
        }
        self.warnings += [f"{gap}." for kind, ids in gaps.items() for gap in _listed(kind, ids)]

    def _faults_of_papers(self, papers: set[str]) -> list[str]:
        unknown = papers - self.papers.id_of.keys()
        anonymized = {*filter(_PULLED_ANONYMIZED.fullmatch, unknown)}
        numbers = {*filter(str.isdecimal, unknown)}
        return [
            *_listed("Anonymized papers, from a pull with --anonymize", anonymized),
            *_listed("Papers given by number, where the id in papers.csv belongs", numbers),
            *_listed("Unknown papers", unknown - anonymized - numbers),
            *_listed("Withdrawn or desk-rejected papers", papers & self._left),
        ]

    def _faults_of_people(self, names: set[str]) -> list[str]:
        outside = names - self._member_of.keys()
        anonymized = {*filter(_PULLED_ANONYMIZED.fullmatch, outside)}
        aliases = {*filter(_ALIAS_GROUP.fullmatch, outside)}
        profileless = [n for n in names - outside if not self._has_profile(self._member_of[n])]
        return [
            *_listed("Anonymized reviewers, from a pull with --anonymize", anonymized),
            *_listed("Anonymous ids, where profile ids belong", aliases),
            *_listed(f"People outside the committee {self._group}", outside - anonymized - aliases),
            *_listed("Members with no profile, whom match can leave out with --drop", profileless),
        ]

    def _has_profile(self, member: str) -> bool:
        return "@" not in self.profile_of[member]

    def _resolved(self, rows: list[Row]) -> Iterable[tuple[Pair, float | None]]:
        for paper, name, score in rows:
            if paper in self.papers.id_of and name in self._member_of:
                yield (self.papers.id_of[paper], self._member_of[name]), score


def _listed(kind: str, ids: Collection[str]) -> list[str]:
    return [f"{kind} ({len(ids):,}): {some(sorted(ids))}"] if ids else []


class Plan:
    """`uploads` are the proposed pairs, and then the scores of those and of the alternates."""

    def __init__(
        self, site: Site, settings: Configuration, venue: LiveVenue, title: str, *, only_added: bool
    ) -> None:
        self._site, self._venue, self._title = site, venue, title
        self.warnings: list[str] = []
        staying = venue.deployed if only_added else set()
        pairs = venue.assigned(staying)
        self.deployed = venue.deployed | venue.elsewhere
        self.kept = venue.deployed & pairs.keys()
        # A file says nothing of other papers, such as another track's, nor does one that only adds.
        papers = {*venue.proposed_papers} - venue.closed if self.kept or not only_added else set()
        lacking = {pair for pair in venue.deployed - pairs.keys() if pair[0] in papers}
        self.dropped, self.reviewed = lacking - venue.reviews, lacking & venue.reviews
        self.has_reviews = bool(venue.reviews)
        self.whole = pairs.keys() | (self.deployed - self.dropped)  # once the chair is done
        self.pairs = {pair: score for pair, score in pairs.items() if pair not in staying}
        venue.note_gaps(self.whole)

        proposals = site.api.invitation(settings.text("assignment_invitation"))
        self.uploads = [self._upload(Template(proposals, site.id), self.pairs)]
        scores = self._scored(self.pairs | venue.alternates(self.whole | staying))
        scores_id = settings.text("aggregate_score_invitation")
        if invitation := site.api.invitation_if_any(scores_id):
            self.uploads.append(self._upload(Template(invitation, site.id), scores))
        elif scores:
            self.warnings.append(f"There is no {scores_id}, so the alternates are left out.")
            scores = {}
        self.alternates = Counter(paper for paper, _ in scores.keys() - self.pairs.keys())
        self._check_weights()
        self._check_visible()

    def check_label_unused(self) -> None:
        """Before a new push: deleting a configuration leaves its edges behind."""
        if any(upload.count() for upload in self.uploads):
            raise InputError(
                Message(
                    "title_in_use",
                    f"The title {self._title!r} is in use: it labels edges whose configuration is "
                    "gone. Choose another --title.",
                )
            )

    def check_resumable(self) -> None:
        """Before resuming: edges that are hidden from an unknown login would be posted again."""
        proposed, *others = self.uploads
        scored = {head for upload in others for head, _ in upload.present()}
        if not scored:
            return
        # Scores are posted last. So a paper with no edge at all by then must have hidden ones.
        seen = scored | {head for head, _ in proposed.present()}
        if unseen := sorted({link.head for link in proposed.links} - seen):
            raise OpenReviewError(
                f"This login sees none of the edges that were posted for "
                f"{count(len(unseen), 'paper')}: {some(unseen)}. Posting them again could double "
                f"them. {OTHER_EYES} If you wrote none of them, choose another --title."
            )

    def check_unchanged(self) -> None:
        """After a finished push, whose pairs the chair may have edited since."""
        if not all(upload.is_whole() for upload in self.uploads):
            raise InputError(
                Message(
                    "title_in_use",
                    f"The title {self._title!r} is in use, by an earlier push of these files whose "
                    "edges no longer match them. It is left as it is. Choose another --title.",
                )
            )

    def _scored(self, pairs: Scores) -> Scores:
        scored: Scores = {pair: score for pair, score in pairs.items() if score is not None}
        if len(scored) < len(pairs):
            self.warnings.append(
                f"The files give no score for {count(len(pairs) - len(scored), 'pair')}. Assigned "
                f"ones get the weight {UNSCORED_WEIGHT}, and alternates are left out."
            )
        return scored

    def _upload(self, template: Template, pairs: Scores) -> EdgeUpload:
        venue = self._venue
        links = [
            Link(
                paper,
                venue.papers.by_id[paper].number,
                venue.profile_of[member],
                UNSCORED_WEIGHT if score is None else score,
            )
            for (paper, member), score in sorted(pairs.items())
        ]
        return EdgeUpload(self._site.api, template, self._title, links, venue.proposed_papers)

    def _check_weights(self) -> None:
        least = self.uploads[-1].template.least_weight
        if low := sum(link.weight < least for link in self.uploads[-1].links):
            self.warnings.append(
                f"OpenReview takes no weight below {least:g}, so {count(low, 'score')} had to be "
                "raised to that."
            )

    def _check_visible(self) -> None:
        venue = self._venue
        own = own_papers(self._site, venue.papers, venue.proposed_papers, venue.roster)
        if own and any(upload.template.hides_from_authors for upload in self.uploads):
            raise OpenReviewError(
                Message(
                    "own_papers",
                    f"This login wrote {some(sorted(own))}, so push could not check its edges, and "
                    f"nothing was posted. {OTHER_EYES}",
                    papers=sorted(own),
                )
            )
