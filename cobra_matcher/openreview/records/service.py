"""What the plugin must know of a run's venue, beyond what the matcher reads for it."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cobra_matcher.model.errors import OpenReviewError
from cobra_matcher.openreview.client import Api, Site, plain
from cobra_matcher.openreview.records.configuration import Configuration, quota
from cobra_matcher.openreview.records.edges import Edges, Pair, Pairs, sizes
from cobra_matcher.openreview.records.people import GroupRoster, Submissions
from cobra_matcher.openreview.records.reviewing import Responses


@dataclass(frozen=True)
class Unseen:
    """What the matcher does not see, in the ids of its run."""

    deployed: set[Pair] | None  # None if they cannot be read
    marked: set[Pair]  # those whose only conflict is the mark of a second matching
    barred: set[Pair]  # by a refusal, a detected conflict or a bid
    unchecked: set[str]
    closed: set[str]  # the papers that take no new reviewer
    room: dict[str, int]  # what deployed pairs on other papers leave of a load


def read_unseen(
    api: Api,
    content: Mapping[str, Any],
    papers: Sequence[str],
    reviewers: Sequence[str],
    authors: Collection[str],
) -> Unseen:
    """Read it for the configuration note with this content."""
    configuration = Configuration("", plain(content))
    site = Site(api.domain or "", api, plain(api.group(api.domain).content) if api.domain else {})
    roster, paper_of = GroupRoster(api, reviewers), {paper: paper for paper in papers}
    pairs = Pairs(Edges(api), roster, paper_of)
    try:
        deployed, elsewhere = pairs.deployed(configuration.deployed_invitation)
    except OpenReviewError:
        deployed, elsewhere = None, set()
    conflicts = pairs.conflicts(configuration.text("conflicts_invitation"))
    responses = Responses(site, configuration, roster, paper_of)
    barred = {*responses.reasons(deployed or ())}
    source = configuration.text("paper_invitation")
    any_state = not configuration.matches_people and "&content.venueid=" not in source
    return Unseen(
        deployed,
        conflicts.marked - conflicts.barred - barred,
        barred,
        responses.unchecked(conflicts, authors),
        Submissions(api, source).closed(site).intersection(papers) if any_state else set(),
        _room(api, configuration, sizes(elsewhere)[1]),
    )


def _room(api: Api, configuration: Configuration, loads: Counter[str]) -> dict[str, int]:
    if not loads:
        return {}
    # A second matching's max_papers may be just what is left, and then the quota is higher.
    whole = max(configuration.count("max_papers"), quota(api, configuration) or 0)
    return {reviewer: max(whole - load, 0) for reviewer, load in loads.items()}
