"""Which assumptions of the article's theorem a venue fails."""

from cobra_matcher.model.venue import Venue


def failed_assumptions(venue: Venue) -> dict[str, int]:
    """Each that fails, with how often where that counts. Empty inside the article's model."""
    papers, reviewers = venue.shape
    authors = venue.authors_of.sizes
    demand, maximum = int(venue.demands.max()), int(venue.maximums.min())
    quota = maximum // demand if demand else papers
    failures = {
        "coauthors": (authors > 1).sum(),
        "no_author": (authors == 0).sum(),
        "unequal_demands": venue.demands.min() != demand,
        "unequal_maximums": venue.maximums.max() != maximum,
        "prolific_authors": (venue.papers_of.sizes > quota).sum(),
        "few_reviewers": reviewers <= demand,
        "unusable_pairs": papers * reviewers - len(venue.authored) - venue.usable_counts.sum(),
        "minimum_loads": venue.binding_minimums.any(),
        "forced_pairs": len(venue.forced),
        "rules": bool(venue.rules),
        "limits": bool(venue.limits),
    }
    return {code: int(number) for code, number in failures.items() if number}
