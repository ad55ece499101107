"""Check a proposal against the venue as it is now. OpenReview checks nothing posted in bulk."""

import re
from collections import Counter
from collections.abc import Collection, Iterable

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.openreview.client.login import Site
from cobra_matcher.openreview.pushing.proposal import Proposal, Row
from cobra_matcher.openreview.records.authorship import reviewing_authors
from cobra_matcher.openreview.records.configuration import Configuration
from cobra_matcher.openreview.records.counts import custom_counts
from cobra_matcher.openreview.records.edges import Edges
from cobra_matcher.openreview.records.pairs import Pair, Pairs, sizes
from cobra_matcher.openreview.records.papers import Papers
from cobra_matcher.openreview.records.people import Roster

Scores = dict[Pair, float | None]

_PULLED_ANONYMIZED = re.compile(r"(Paper|Reviewer|Outsider)-\d+")
_ALIAS_GROUP = re.compile(r".+/\w+_\w+")  # such as …/Submission7/Reviewer_x9Kq


class LiveVenue:
    """The papers, people, conflicts and deployed pairs of today. `warnings` grows as it checks."""

    def __init__(self, site: Site, configuration: Configuration, proposal: Proposal) -> None:
        self._proposal, self._group = proposal, configuration.text("match_group")
        self.papers = Papers(site.api, configuration.text("paper_invitation"))
        self._left, self.reviewed = self.papers.left(site), {*self.papers.reviewed(site)}
        self.roster = Roster(site.api, site.api.group(self._group).members or [])
        names = {name for _, name, _ in proposal.assigned + proposal.alternates}
        possible = (name for name in names if name.startswith("~") or "@" in name)
        self._member_of = {m: m for m in self.roster.members} | self.roster.find(possible)
        self.profile_of = self.roster.profile_ids(self.roster.members)

        paper_of = {head: key for head, key in self.papers.id_of.items() if key not in self._left}
        self.proposed_papers = sorted({paper_of[p] for p, *_ in proposal.assigned if p in paper_of})
        authors = reviewing_authors(self.papers, self.proposed_papers, self.roster).by_paper
        self._authored = {(paper, author) for paper, own in authors.items() for author in own}
        edges = Edges(site.api)
        pairs = Pairs(edges, self.roster, paper_of)
        self.deployed = pairs.assigned(configuration.deployed_invitation)
        usual = f"{self._group}/-/Conflict"
        conflicts = pairs.conflicts(configuration.text("conflicts_invitation"), usual)
        self._barred = conflicts.real(self.deployed)
        self._forced = conflicts.forced - self._barred - self._authored
        self.custom = custom_counts(configuration, edges, self.roster, paper_of)
        self.warnings: list[str] = []

    def assigned(self, staying: Collection[Pair]) -> Scores:
        """The assignment as (paper, member). Raises InputError with every fault that it has.

        `staying` pairs will not be posted, so they may be with an outside or emergency reviewer.
        """
        rows = self._proposal.assigned
        guests = {(p, name) for p, name, _ in rows if name not in self._member_of} & {*staying}
        rows = [row for row in rows if row[:2] not in guests]
        faults = self._faults_of_papers({paper for paper, *_ in rows})
        faults += self._faults_of_people({name for _, name, _ in rows})
        known = list(self._resolved(rows))
        times = Counter(pair for pair, _ in known)
        faults += _listed("Assigned twice", _shown(p for p, n in times.items() if n > 1))
        faults += _listed("Authors on their own papers", _shown(times.keys() & self._authored))
        faults += _listed("Conflicts", _shown(times.keys() & self._barred - self._authored))
        if faults:
            raise InputError(
                f"{self._proposal.source} does not fit the venue as it is now, so nothing was "
                "posted.\n" + "".join(f"- {fault}.\n" for fault in faults) + "If the venue has "
                "changed, pull it again and run match with --keep on this file."
            )
        return dict(known) | dict.fromkeys(guests)

    def alternates(self, assigned: set[Pair]) -> Scores:
        """The alternates who could step in."""
        rows, papers = self._proposal.alternates, {*self.proposed_papers}
        closed = self._barred | self._authored | assigned
        found = {
            (paper, member): score
            for (paper, member), score in self._resolved(rows)
            if paper in papers and (paper, member) not in closed and self._has_profile(member)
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
        gaps = {
            "Papers with no reviewer": [p for p in self.reviewed - {*panels} if demands.get(p, 1)],
            "Papers below their custom demand": [
                p for p in panels if panels[p] < demands.get(p, 0)
            ],
            "Reviewers above their custom load": [r for r in maximums if loads[r] > maximums[r]],
            "Forced pairs that are missing": _shown(self._forced - {*pairs}),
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


def _shown(pairs: Iterable[Pair]) -> list[str]:
    return [f"{reviewer} on {paper}" for paper, reviewer in pairs]


def _listed(kind: str, ids: Collection[str]) -> list[str]:
    return [f"{kind} ({len(ids):,}): {some(sorted(ids))}"] if ids else []
