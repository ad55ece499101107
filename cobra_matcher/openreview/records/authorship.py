"""Who wrote each paper, in the ids that a committee's group uses."""

from collections.abc import Sequence
from dataclasses import dataclass

from cobra_matcher.model.errors import InputError, OpenReviewError, count, some
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.openreview.client.api import Api
from cobra_matcher.openreview.client.login import Site
from cobra_matcher.openreview.records.papers import Papers
from cobra_matcher.openreview.records.people import Roster

OTHER_EYES = Message(
    "other_eyes",
    "OpenReview hides a paper's edges from its authors, chairs included. Log in as a chair who "
    "wrote no submission, or add ",
    Setting("as_venue"),
    ", which shows you your own papers' edges too.",
)


@dataclass(frozen=True)
class Authors:
    """Each paper's authors on the committee, and what the chair should know about them."""

    by_paper: dict[str, list[str]]
    warnings: list[str]


def reviewing_authors(papers: Papers, wanted: Sequence[str], roster: Roster) -> Authors:
    """Resolve the authors of these papers. Every paper must show at least one."""
    named = {
        key: papers.by_id[papers.id_of[key]].authors if key in papers.id_of else []
        for key in wanted
    }
    hidden = [paper for paper, names in named.items() if not names]
    if hidden:
        raise OpenReviewError(
            f"This login cannot read the authors of {count(len(hidden), 'paper')}: "
            f"{some(hidden)}. CoBRA needs them and does not guess. Log in as a program chair, "
            "and check that each of these submissions lists an author's profile or email."
        )
    everyone = {name for names in named.values() for name in names}
    members = roster.find(everyone)
    by_paper = {
        paper: sorted({members[name] for name in names if name in members})
        for paper, names in named.items()
    }
    warnings = []
    if strangers := roster.without_profile(everyone):
        warnings.append(
            f"No profile has confirmed {count(len(strangers), 'author email')}: {some(strangers)}. "
            "They count as authors who do not review. If one is a reviewer's, add a conflict."
        )
    if not members:
        warnings.append("No member of the committee wrote a paper, so no group could leave.")
    return Authors(by_paper, warnings)


def matched_authors(
    api: Api, paper_invitation: str, papers: Sequence[str], reviewers: Sequence[str]
) -> Authors:
    """The authors of a matching whose papers and reviewers are already fixed."""
    found = Papers(api, paper_invitation)
    roster = Roster(api, reviewers)
    if twice := sorted({*reviewers} - {*roster.members}):
        raise InputError(
            f"The committee lists {some(twice)} under another id too, so an author could get her "
            "own paper. Run the matching again, which merges such ids."
        )
    return reviewing_authors(found, papers, roster)


def own_papers(site: Site, papers: Papers, wanted: Sequence[str], roster: Roster) -> set[str]:
    """Those of these papers that the person who logged in is known to have written."""
    if site.user is None or papers.are_people:
        return set()
    authors = {key: papers.by_id[key].authors for key in wanted}
    profile = roster.profile_ids({site.user}.union(*authors.values()))
    return {key for key, names in authors.items() if profile[site.user] in map(profile.get, names)}
