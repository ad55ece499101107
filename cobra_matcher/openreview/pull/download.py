"""Download what a matching configuration used: papers, people, scores and conflicts.

Scores are combined as the matcher's encoder does, a paper at a time. OpenReview hides a paper's
edges from its authors, so `Coverage` notices those that this login may not be seeing.
"""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from cobra_matcher.model.arrays import Floats, Ints, ints
from cobra_matcher.model.errors import OpenReviewError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.scores import SCALE
from cobra_matcher.openreview.client import Site
from cobra_matcher.openreview.records.configuration import (
    Configuration,
    Counts,
    ScoreType,
    custom_counts,
)
from cobra_matcher.openreview.records.edges import Edges, Pairs
from cobra_matcher.openreview.records.people import (
    OTHER_EYES,
    GroupRoster,
    Submissions,
    own_papers,
    reviewing_authors,
)


class Coverage:
    """Hidden edges look like missing ones. `own` are the papers that the login is known to own."""

    def __init__(self, papers: Sequence[str], own: set[str]) -> None:
        self._papers, self.own = papers, own
        self._doubtful: set[str] = set()
        self.warnings: list[str] = []

    def check(self, invitation: str, seen: Collection[str], *, optional: bool = False) -> None:
        """Note which papers have an invitation's edges. Many lack `optional` ones, like bids."""
        missing = [paper for paper in self._papers if paper not in seen]
        own = [paper for paper in missing if paper in self.own]
        usual = not optional and len(seen) >= len(missing)
        if own and usual:
            raise OpenReviewError(
                Message(
                    "own_papers",
                    f"This login sees no edge of {invitation} for {count(len(own), 'paper')} that "
                    f"it wrote: {some(own)}. {OTHER_EYES}",
                    papers=own,
                )
            )
        if seen and (doubtful := missing if usual else own):
            self._doubt(f"no edge of {invitation}", doubtful)

    def check_scored(self, scored: Collection[str]) -> None:
        """Note the papers that have any score at all."""
        unscored = [p for p in self._papers if p not in scored and p not in self._doubtful]
        if unscored and scored:
            self._doubt("no score", unscored)
        elif unscored:
            self.warnings.append(
                f"This login sees no score for {count(len(unscored), 'paper')}, the whole venue. "
                "Have OpenReview compute affinities, or run cobra-matcher score on this folder."
            )

    @property
    def caveats(self) -> list[str]:
        """What a verdict does not cover."""
        if not self._doubtful:
            return []
        return [
            f"The pull saw no edges of some kind for {count(len(self._doubtful), 'paper')}, and "
            "OpenReview hides a paper's edges from its authors. A verdict covers only the scores, "
            "conflicts and assigned pairs that were visible."
        ]

    def _doubt(self, lack: str, papers: list[str]) -> None:
        self.warnings.append(
            f"This login sees {lack} for {count(len(papers), 'paper')}: {some(papers)}. Either "
            f"there is none, or it is hidden, and conflicts may be too. {OTHER_EYES}"
        )
        self._doubtful.update(papers)


class Scoring:
    """Unweighted scores by type and paper. Reviewers are positions."""

    def __init__(self, types: Sequence[ScoreType], reviewers: int) -> None:
        self._reviewers = reviewers
        self._allowed: dict[str, list[int]] = {}
        self._given: list[tuple[ScoreType, dict[str, tuple[Ints, Floats]]]] = [
            (kind, {}) for kind in types
        ]

    def add(self, position: int, paper: str, scores: dict[int, float]) -> None:
        """Keep one paper's scores of the type at `position`, over any that it has."""
        by_paper = self._given[position][1]
        if paper in by_paper:
            scores = dict(zip(*(part.tolist() for part in by_paper[paper]), strict=True)) | scores
        by_paper[paper] = ints(list(scores)), np.array(list(scores.values()))

    def bids_against(self) -> Iterator[tuple[str, int, float]]:
        """Each bid that scores below 0, after its paper and its reviewer."""
        for by_paper in (by_paper for kind, by_paper in self._given if kind.labels):
            for paper, (reviewers, values) in by_paper.items():
                against = zip(reviewers[values < 0].tolist(), values[values < 0], strict=True)
                yield from ((paper, reviewer, float(value)) for reviewer, value in against)

    def allow(self, paper: str, reviewer: int) -> None:
        """Give this pair the least score above 0, if it has none."""
        self._allowed.setdefault(paper, []).append(reviewer)

    def row(self, paper: str) -> Floats:
        """The paper's aggregate score with every reviewer."""
        total, averaged, weights = np.zeros((3, self._reviewers))
        for kind, by_paper in self._given:
            scores = np.full(self._reviewers, kind.default)
            if paper in by_paper:
                reviewers, values = by_paper[paper]
                scores[reviewers] = values
            if kind.normalize:  # a weighted mean of the types that are not 0 for the pair
                averaged += kind.weight * scores
                weights += kind.weight * (scores != 0)
            else:
                total += kind.weight * scores
        counted = weights != 0
        total[counted] += 1 / weights[counted] * averaged[counted]
        total[[at for at in self._allowed.get(paper, ()) if not total[at]]] = 1 / SCALE
        return np.asarray(total)


class DownloadedVenue:
    """One configuration's venue. Each person has one id. `warnings` and `caveats` grow."""

    def __init__(self, site: Site, configuration: Configuration, edges: Edges) -> None:
        self.site, self.configuration, self._edges = site, configuration, edges
        group = configuration.text("match_group")
        self._found = found = Submissions(site.api, configuration.text("paper_invitation"))
        self.papers = found.reviewed(site)
        self.decided = found.closed(site).intersection(self.papers)
        self.roster = GroupRoster(site.api, site.api.group(group).members or [])
        self.reviewers = sorted(self.roster.members)
        if not self.papers or not self.reviewers:
            what = f"member of {group}" if self.papers else "paper"
            raise OpenReviewError(
                f"This login sees no {what}. Log in as a program chair, and check --committee "
                "and the configuration's paper_invitation and match_group."
            )
        self.submitted = {paper: found.by_id[paper] for paper in self.papers}
        authors = reviewing_authors(found, self.papers, self.roster)
        self.authors, self.warnings = authors.by_paper, authors.warnings
        self.caveats: list[str] = []
        self.coverage = Coverage(self.papers, own_papers(site, found, self.papers, self.roster))
        self.paper_of = {head: key for head, key in found.id_of.items() if key in self.submitted}
        self.pairs = Pairs(edges, self.roster, self.paper_of)

    def admit(self, outsiders: Collection[str]) -> None:
        """Add reviewers who are not on the committee."""
        if outsiders:
            self.roster.admit(outsiders)
            self.reviewers = sorted(self.roster.members)
            self.authors = reviewing_authors(self._found, self.papers, self.roster).by_paper

    def other_authors(self) -> list[tuple[str, str]]:
        """The (paper, author) rows of those who do not review. Their profiles are known by now."""
        ids = self.roster.ids(name for paper in self.submitted.values() for name in paper.authors)
        rows = {(key, ids[name]) for key, paper in self.submitted.items() for name in paper.authors}
        members = set(self.reviewers)
        return [row for row in rows if row[1] not in members]

    def scores(self) -> Scoring:
        """Scores and bids."""
        types = self.configuration.score_types()
        scoring = Scoring(types, len(self.reviewers))
        at = {reviewer: i for i, reviewer in enumerate(self.reviewers)}
        scored: set[str] = set()
        for position, kind in enumerate(types):
            seen: set[str] = set()
            for page in self._edges.pages(kind.invitation, self.paper_of):
                members = self.roster.find({e["tail"] for edges in page.values() for e in edges})
                for head, edges in page.items():
                    known = [(members[e["tail"]], e) for e in edges if e["tail"] in members]
                    # An edge under the group's own id for a person comes last, and so counts.
                    known.sort(key=lambda item: item[0] == item[1]["tail"])
                    paper = self.paper_of[head]
                    scoring.add(position, paper, {at[m]: kind.score(e) for m, e in known})
                    seen.add(paper)
            if not seen and self.configuration.id:
                self.warnings.append(f"{kind.invitation} has no edges, so its default applies.")
            self.coverage.check(kind.invitation, seen, optional=bool(kind.labels))
            scored |= seen
        self.coverage.check_scored(scored)
        return scoring

    def counts(self) -> Counts:
        """Custom loads and demands, as their edges stand."""
        return custom_counts(self.configuration, self._edges, self.roster, self.paper_of)
