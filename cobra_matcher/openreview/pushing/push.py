"""Post an assignment as a new configuration, for the chair to inspect and deploy."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from cobra_matcher.model.errors import OpenReviewError
from cobra_matcher.openreview.client.login import Site
from cobra_matcher.openreview.pushing.checks import LiveVenue
from cobra_matcher.openreview.pushing.note import FINISHED, Note, stated_counts
from cobra_matcher.openreview.pushing.plan import Plan
from cobra_matcher.openreview.pushing.proposal import Proposal
from cobra_matcher.openreview.records.configuration import (
    Configuration,
    choose,
    configurations,
)
from cobra_matcher.openreview.records.forms import read_form
from cobra_matcher.openreview.records.standard import standard_configuration

Outcome = Literal["posted", "dry run", "already there", "nothing to add"]


@dataclass(frozen=True)
class Request:
    """How to push. `like` is the title of the configuration whose settings the new one copies."""

    title: str
    only_added: bool = False
    like: str | None = None
    maximum: int | None = None
    dry_run: bool = False


@dataclass(frozen=True)
class Pushed:
    """What a push has to tell."""

    outcome: Outcome
    plan: Plan
    content: dict[str, Any]  # of the configuration
    copied_from: str | None
    warnings: list[str]


def push(site: Site, committee: str, proposal: Proposal, request: Request) -> Pushed:
    """Check everything, and only then write. The same call resumes a push that was cut off."""
    site.require_api_2("push")
    form, history = read_form(site.api, committee), configurations(site.api, committee)
    note = Note(site, committee, form, request.title, proposal.fingerprint, adds=request.only_added)
    begun = note.find(history)
    standard = standard_configuration(site, committee, form)
    model = begun or _model(history, request.like, committee) or standard
    settings = Configuration("", standard.content | model.content)
    venue = LiveVenue(site, settings, proposal)
    plan = Plan(site, settings, venue, request.title, only_added=request.only_added)

    if begun:
        content = begun.content
    else:
        counts = stated_counts(plan, venue.custom, model, request.maximum)
        content = note.content(settings, counts)
        if not venue.reviewed.issuperset(venue.proposed_papers):  # the model is of one track
            content["paper_invitation"] = standard.text("paper_invitation")
    outcome = _carry_out(plan, note, begun, content, dry_run=request.dry_run)
    copied_from = None if begun or model is standard else model.title
    return Pushed(
        outcome, plan, content, copied_from, venue.warnings + plan.warnings + note.warnings
    )


def _model(
    history: Sequence[Configuration], title: str | None, committee: str
) -> Configuration | None:
    """The configuration with this title, or else the committee's deployed or newest one."""
    if title is not None:
        return choose(history, title, flag="--like")[0]
    whole = [c for c in history if c.content.get("match_group", committee) == committee]
    return next(reversed([c for c in whole if c.status == "Deployed"] or whole), None)


def _carry_out(
    plan: Plan, note: Note, begun: Configuration | None, content: dict[str, Any], *, dry_run: bool
) -> Outcome:
    if not plan.pairs:
        return "nothing to add"
    if begun is None:
        plan.check_label_unused()
    elif begun.status == FINISHED:
        plan.check_unchanged()
        return "already there"
    else:
        plan.check_resumable()
    if dry_run:
        return "dry run"
    try:
        configuration = begun or note.create(content)
        for upload in plan.uploads:
            upload.post()
        for upload in plan.uploads:
            upload.confirm()
        note.finish(configuration)
    except OpenReviewError as error:
        raise OpenReviewError(
            f"{error} The push of {note.title!r} is unfinished. Run the same command to resume it."
        ) from None
    return "posted"
