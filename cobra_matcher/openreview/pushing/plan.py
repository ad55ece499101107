"""The edges that a push is to post."""

from collections import Counter

from cobra_matcher.model.errors import InputError, OpenReviewError, count, some
from cobra_matcher.openreview.client.login import Site
from cobra_matcher.openreview.pushing.checks import LiveVenue, Scores
from cobra_matcher.openreview.pushing.posting import Upload
from cobra_matcher.openreview.pushing.template import Link, Template
from cobra_matcher.openreview.records.authorship import OTHER_EYES, own_papers
from cobra_matcher.openreview.records.configuration import Configuration

UNSCORED_WEIGHT = 1  # as in the upload that OpenReview's manual describes


class Plan:
    """`uploads` are the proposed pairs, and then the scores of those and of the alternates."""

    def __init__(
        self, site: Site, settings: Configuration, venue: LiveVenue, title: str, *, only_added: bool
    ) -> None:
        self._site, self._venue, self._title = site, venue, title
        self.warnings: list[str] = []
        staying = venue.deployed if only_added else set()
        pairs = venue.assigned(staying)
        self.kept, self.dropped = venue.deployed & pairs.keys(), venue.deployed - pairs.keys()
        self.whole = pairs.keys() | staying  # the assignment once this is deployed
        self.pairs = {pair: score for pair, score in pairs.items() if pair not in staying}
        venue.note_gaps(self.whole)

        proposals = site.api.invitation(settings.text("assignment_invitation"))
        self.uploads = [self._upload(Template(proposals, site.id), self.pairs)]
        scores = self._scored(self.pairs | venue.alternates(self.whole))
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
                f"The title {self._title!r} is in use: it labels edges whose configuration is "
                "gone. Choose another --title."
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
                f"The title {self._title!r} is in use, by an earlier push of these files whose "
                "edges no longer match them. It is left as it is. Choose another --title."
            )

    def _scored(self, pairs: Scores) -> Scores:
        scored: Scores = {pair: score for pair, score in pairs.items() if score is not None}
        if len(scored) < len(pairs):
            self.warnings.append(
                f"The files give no score for {count(len(pairs) - len(scored), 'pair')}. Assigned "
                f"ones get the weight {UNSCORED_WEIGHT}, and alternates are left out."
            )
        return scored

    def _upload(self, template: Template, pairs: Scores) -> Upload:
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
        return Upload(self._site.api, template, self._title, links, venue.proposed_papers)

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
                f"This login wrote {some(sorted(own))}, so push could not check its edges, and "
                f"nothing was posted. {OTHER_EYES}"
            )
