"""Gather what a matching configuration used: papers, people, scores and conflicts."""

from cobra_matcher.model.errors import OpenReviewError, count
from cobra_matcher.openreview.client.login import Site
from cobra_matcher.openreview.pulling.coverage import Coverage
from cobra_matcher.openreview.pulling.scoring import Scoring
from cobra_matcher.openreview.records.authorship import own_papers, reviewing_authors
from cobra_matcher.openreview.records.configuration import Configuration
from cobra_matcher.openreview.records.counts import Counts, custom_counts
from cobra_matcher.openreview.records.edges import Edges
from cobra_matcher.openreview.records.pairs import MARK, Pair, Pairs
from cobra_matcher.openreview.records.papers import Papers
from cobra_matcher.openreview.records.people import Roster


class Download:
    """One configuration's venue. Each person has one id. `warnings` and `caveats` grow."""

    def __init__(self, site: Site, configuration: Configuration, edges: Edges) -> None:
        self.api, self.configuration, self._edges = site.api, configuration, edges
        group = configuration.text("match_group")
        found = Papers(site.api, configuration.text("paper_invitation"))
        self.papers = found.reviewed(site)
        self.roster = Roster(site.api, site.api.group(group).members or [])
        self.reviewers = sorted(self.roster.members)
        if not self.papers or not self.reviewers:
            what = f"member of {group}" if self.papers else "paper"
            raise OpenReviewError(
                f"This login sees no {what}. Log in as a program chair, and check --committee "
                "and the configuration's paper_invitation and match_group."
            )
        self.titles = {paper: found.by_id[paper].title for paper in self.papers}
        authors = reviewing_authors(found, self.papers, self.roster)
        self.authors, self.warnings = authors.by_paper, authors.warnings
        self.caveats: list[str] = []
        self.coverage = Coverage(self.papers, own_papers(site, found, self.papers, self.roster))
        self._paper_of = {head: key for head, key in found.id_of.items() if key in self.titles}
        self.pairs = Pairs(edges, self.roster, self._paper_of)

    def scores(self) -> Scoring:
        """Scores and bids."""
        types = self.configuration.score_types()
        scoring = Scoring(types, len(self.reviewers))
        at = {reviewer: i for i, reviewer in enumerate(self.reviewers)}
        scored: set[str] = set()
        for position, kind in enumerate(types):
            seen: set[str] = set()
            for page in self._edges.pages(kind.invitation, self._paper_of):
                members = self.roster.find({e["tail"] for edges in page.values() for e in edges})
                for head, edges in page.items():
                    known = [(members[e["tail"]], e) for e in edges if e["tail"] in members]
                    # An edge under the group's own id for a person comes last, and so counts.
                    known.sort(key=lambda item: item[0] == item[1]["tail"])
                    paper = self._paper_of[head]
                    scoring.add(position, paper, {at[m]: kind.score(e) for m, e in known})
                    seen.add(paper)
            if not seen and self.configuration.id:
                self.warnings.append(f"{kind.invitation} has no edges, so its default applies.")
            self.coverage.check(kind.invitation, seen, optional=bool(kind.labels))
            scored |= seen
        self.coverage.check_scored(scored)
        return scoring

    def constraints(self, deployed: set[Pair]) -> tuple[dict[Pair, int], set[Pair]]:
        """Conflicts as -1 and forced pairs as 1; and the pairs marked for a second matching."""
        invitation = self.configuration.text("conflicts_invitation")
        conflicts = self.pairs.conflicts(invitation)
        barred = conflicts.real(deployed)
        constraints = dict.fromkeys(conflicts.forced, 1) | dict.fromkeys(barred, -1)
        self.coverage.check(invitation, {paper for paper, _ in constraints}, optional=True)
        if lifted := conflicts.marked - barred:
            self.warnings.append(
                f"Left out {count(len(lifted), 'conflict')} labelled {MARK!r}, which only mark "
                "deployed pairs for a second matching."
            )
        elif not constraints:
            self.warnings.append(f"{invitation} has no edges, so the venue has no conflicts.")
        return constraints, conflicts.marked

    def counts(self) -> Counts:
        """Custom loads and demands, as their edges stand."""
        return custom_counts(self.configuration, self._edges, self.roster, self._paper_of)
