"""Notice papers whose edges this login may not be seeing."""

from collections.abc import Collection, Sequence

from cobra_matcher.model.errors import OpenReviewError, count, some
from cobra_matcher.openreview.records.authorship import OTHER_EYES


class Coverage:
    """Hidden edges look like missing ones. `own` are the papers that the login is known to own."""

    def __init__(self, papers: Sequence[str], own: set[str]) -> None:
        self._papers, self._own = papers, own
        self._doubtful: set[str] = set()
        self.warnings: list[str] = []

    def check(self, invitation: str, seen: Collection[str], *, optional: bool = False) -> None:
        """Note which papers have an invitation's edges. Many lack `optional` ones, like bids."""
        missing = [paper for paper in self._papers if paper not in seen]
        own = [paper for paper in missing if paper in self._own]
        usual = not optional and len(seen) >= len(missing)
        if own and usual:
            raise OpenReviewError(
                f"This login sees no edge of {invitation} for {count(len(own), 'paper')} that it "
                f"wrote: {some(own)}. {OTHER_EYES}"
            )
        if seen and (doubtful := missing if usual else own):
            self._doubt(f"no edge of {invitation}", doubtful)

    def check_scored(self, scored: Collection[str]) -> None:
        """Note the papers that have any score at all."""
        unscored = [p for p in self._papers if p not in scored and p not in self._doubtful]
        if unscored:
            self._doubt("no score", unscored)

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
