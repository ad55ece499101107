"""`push`: post an assignment as a new configuration, for the chair to inspect and deploy.

The configuration's note holds a fingerprint of the files, by which the same command resumes.
`advice` tells the chair what was done, and how to deploy it without harm.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import multimode
from typing import Any, Literal

import openreview

from cobra_matcher.model.errors import InputError, OpenReviewError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.openreview.client import Site, UnansweredError
from cobra_matcher.openreview.push.plan import LiveVenue, Plan, Proposal
from cobra_matcher.openreview.push.posting import TRIES
from cobra_matcher.openreview.records.configuration import (
    ADDS_ONLY,
    Configuration,
    configurations,
    form_fields,
    in_force,
    quota,
    read_form,
    solver_names,
    standard_configuration,
    titled,
)
from cobra_matcher.openreview.records.edges import shown, sizes
from cobra_matcher.openreview.records.rules import CONSTRAINTS, DISTINCT, NO_MUTUAL, RELAX
from cobra_matcher.transport import awaited

Outcome = Literal["posted", "dry run", "already there", "nothing to add"]

# While a configuration is Running, the matcher refuses to run it, and so adds no edges of its own.
UNFINISHED, FINISHED = "Running", "Complete"

_TITLE = re.compile(r"[^,;:]{1,250}")
# These belong to a run of the matcher, and not to the venue.
_NOT_COPIED = ("randomized_fraction_of_opt", "perturbedmaximization_", "cobra_verdict")


@dataclass(frozen=True)
class Request:
    """How to push. `like` is the title of the configuration whose settings the new one copies."""

    title: str
    only_added: bool = False
    like: str | None = None
    maximum: int | None = None
    dry_run: bool = False
    conflicts_checked: tuple[str, ...] = ()


@dataclass(frozen=True)
class Pushed:
    """What a push has to tell."""

    outcome: Outcome
    plan: Plan
    content: dict[str, Any]  # of the configuration
    copied_from: str | None
    warnings: list[str]


class ConfigurationNote:
    """One push's configuration. Its `error_message`, the only free text, holds the fingerprint."""

    def __init__(
        self, site: Site, committee: str, form: Any, title: str, fingerprint: str, *, adds: bool
    ) -> None:
        self._site, self._committee, self._form, self.title = site, committee, form, title
        self.warnings: list[str] = []
        self._message = (
            f"Posted by cobra-matcher push, not by the solver above. Fingerprint {fingerprint}."
            + (f" {ADDS_ONLY}" if adds else "")
        )

    def find(self, history: Sequence[Configuration]) -> Configuration | None:
        """The note, if this same push has made it. Raises InputError if another has its title."""
        named = [c for c in history if c.title.strip() == self.title]
        for found in named:
            ours = found.content.get("error_message") == self._message
            if not ours or found.status not in (UNFINISHED, FINISHED):
                raise InputError(
                    Message(
                        "title_in_use",
                        f"The title {self.title!r} is in use, by a configuration that is "
                        f"{found.status}. Choose another --title. Only a push of the same files, "
                        "with the same flags, can resume.",
                    )
                )
        return min(named, key=lambda found: found.status != FINISHED, default=None)

    def content(self, settings: Configuration, counts: dict[str, int]) -> dict[str, Any]:
        """The fields of a new note: these settings, as far as the form takes them."""
        content = self._for_the_form({"min_papers": "0", **settings.content})
        rules = (CONSTRAINTS, DISTINCT, NO_MUTUAL, RELAX)
        if lost := [name for name in rules if name in settings.content.keys() - content.keys()]:
            self.warnings.append(
                f"The form no longer has {some(lost)}, so a pull of this configuration will lack "
                "those rules. Running enable before a push keeps them."
            )
        content |= {name: str(number) for name, number in counts.items()}
        return content | {"title": self.title, "status": UNFINISHED, "error_message": self._message}

    def create(self, content: dict[str, Any]) -> Configuration:
        """Post a new note."""
        return self._save(None, content)

    def finish(self, note: Configuration) -> None:
        """Make the note Complete, which offers it for deployment."""
        # A whole note fits the form whether or not an edit may leave required fields out.
        self._save(note.id, self._for_the_form(note.content) | {"status": FINISHED})

    def _for_the_form(self, content: dict[str, Any]) -> dict[str, Any]:
        """What the form takes today. A matching setup can remove fields and solvers."""
        fields = form_fields(self._form)
        lists_its_fields = "match_group" in fields
        taken = {
            name: value
            for name, value in content.items()
            if (name in fields or not lists_its_fields) and not name.startswith(_NOT_COPIED)
        }
        # The form demands one of its own solvers, though none of them will run.
        solvers = solver_names(self._form) or ["MinMax"]
        if taken.get("solver") not in solvers:
            limits = Configuration("", content)  # a pull reads the limit only beside such a solver
            drawn = limits.heeds_limit and limits.probability_limit() < 1
            taken["solver"] = "Randomized" if drawn and "Randomized" in solvers else solvers[0]
        return taken

    def _save(self, note_id: str | None, content: dict[str, Any]) -> Configuration:
        """Post an edit, and read it back. Only if it does not show is a lost request repeated."""
        wrapped = {name: {"value": value} for name, value in content.items()}
        note = openreview.api.Note(id=note_id, content=wrapped)
        for _ in range(TRIES):
            lost = None
            try:
                with self._site.api.asking(f"save the configuration {self.title!r}") as client:
                    client.post_note_edit(self._form.id, signatures=[self._site.id], note=note)
            except UnansweredError as error:
                lost = error
            if saved := awaited(lambda: self._with_status(content["status"]), bool):
                return saved
            if not lost:
                break
        raise lost or OpenReviewError(
            f"OpenReview accepted the configuration {self.title!r}, but does not show it as "
            f"{content['status']}."
        )

    def _with_status(self, status: str) -> Configuration | None:
        found = self.find(configurations(self._site.api, self._committee))
        return found if found and found.status == status else None


def checked_title(title: str) -> str:
    """A title that OpenReview's form accepts."""
    title = title.strip()
    if not (_TITLE.fullmatch(title) and title.isprintable()):
        raise InputError(
            "OpenReview takes a title of 1 to 250 characters on one line, with no comma, colon or "
            "semicolon. Fix --title."
        )
    return title


def _stated_demand(plan: Plan, venue: LiveVenue, model: Configuration) -> int:
    """The demand that fits an assignment. A later pull asks it of every paper under review."""
    panels, _ = sizes(plan.whole)
    papers = [p for p in venue.proposed_papers if p not in venue.closed] or venue.proposed_papers
    ordinary = [panels[p] for p in papers if p not in venue.custom.demands]
    if plan.kept:  # a further reviewer on some papers is no reason to give one to all
        return max(min(ordinary, default=1), model.count_if_any("user_demand") or 1)
    return max(multimode(ordinary or [panels[p] for p in papers]))


def _stated_load(
    plan: Plan, venue: LiveVenue, model: Configuration, limit: int | None, wanted: int | None
) -> int:
    """The load that fits an assignment. Deploying makes it the venue's quota, now `limit`."""
    _, loads = sizes(plan.whole)
    # Someone who gains no paper may be above the quota already, by an invitation or by hand.
    gaining = {reviewer for _, reviewer in plan.whole - plan.deployed}
    ordinary = {r: loads[r] for r in gaining if r not in venue.custom.maximums}
    usual = limit or model.count_if_any("max_papers")
    maximum = wanted or max([*filter(None, [usual]), *ordinary.values()] or loads.values())
    if above := sorted(r for r, load in ordinary.items() if load > maximum):
        raise InputError(
            f"With any deployed pairs, the assignment gives more than {maximum} papers to "
            f"{some(above)}. Raise --max_papers_default, or leave it out."
        )
    if plan.deployed and usual and maximum > usual and not wanted:
        above = sorted(r for r, load in ordinary.items() if load > usual)
        plan.warnings.append(
            f"With the deployed pairs, more than {count(usual, 'paper')} go to {some(above)}. "
            f"Deploying this raises everyone's quota to {maximum}."
        )
    return maximum


def push(site: Site, committee: str, proposal: Proposal, request: Request) -> Pushed:
    """Check everything, and only then write. The same call resumes a push that was cut off."""
    site.require_api_2("push")
    form, history = read_form(site.api, committee), configurations(site.api, committee)
    note = ConfigurationNote(
        site, committee, form, request.title, proposal.fingerprint, adds=request.only_added
    )
    begun = note.find(history)
    standard = standard_configuration(site, committee, form)
    model = begun or _model(site, history, request.like, committee) or standard
    settings = Configuration("", standard.content | model.content)
    venue = LiveVenue(site, settings, proposal, request.conflicts_checked)
    plan = Plan(site, settings, venue, request.title, only_added=request.only_added)

    if begun:
        content = begun.content
    else:
        limit = quota(site.api, settings) if plan.deployed else None
        counts = {
            "user_demand": _stated_demand(plan, venue, model),
            "max_papers": _stated_load(plan, venue, model, limit, request.maximum),
            "alternates": max(plan.alternates.values(), default=0),
        }
        content = note.content(settings, counts)
        if not venue.reviewed.issuperset(venue.proposed_papers):  # the model is of one track
            content["paper_invitation"] = standard.text("paper_invitation")
    outcome = _carry_out(plan, note, begun, content, dry_run=request.dry_run)
    copied_from = None if begun or model is standard else model.title
    return Pushed(
        outcome, plan, content, copied_from, venue.warnings + plan.warnings + note.warnings
    )


def _model(
    site: Site, history: Sequence[Configuration], title: str | None, committee: str
) -> Configuration | None:
    """The configuration with this title, or else the committee's one in force, or its newest."""
    if title is not None:
        return titled(history, title, "like")
    whole = [c for c in history if c.content.get("match_group", committee) == committee]
    return in_force(site.api, whole) or next(reversed(whole), None)


def _carry_out(
    plan: Plan,
    note: ConfigurationNote,
    begun: Configuration | None,
    content: dict[str, Any],
    *,
    dry_run: bool,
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
            Message(
                "push_unfinished",
                f"{error} The push of {note.title!r} is unfinished. Run the same command to resume "
                "it.",
            )
        ) from None
    return "posted"


def advice(site: Site, committee: str, request: Request, pushed: Pushed) -> list[str]:
    """The paragraphs to print."""
    if pushed.outcome == "nothing to add":
        return ["Every pair is deployed already, so nothing was posted.", *_to_remove(pushed)]
    return [*_done(request, pushed), *_how_to_deploy(site, committee, request, pushed)]


def _done(request: Request, pushed: Pushed) -> list[str]:
    pairs, alternates = len(pushed.plan.pairs), pushed.plan.alternates.total()
    what = f"{count(pairs, 'proposed pair')} and {count(alternates, 'alternate')}"
    where = f"the configuration {request.title!r}"
    done = {
        "posted": f"Posted {what} as {where}, and read the count back. It is Complete.",
        "dry run": f"Would post {what} as {where}. Every check passed, and nothing was changed.",
        "already there": f"Nothing to do: {where} is Complete, and has these {what}.",
    }
    content = pushed.content
    settings = (
        f"Its user_demand is {content.get('user_demand')}, and its max_papers "
        f"{content.get('max_papers')}, which limits later changes by hand."
    )
    if pushed.copied_from is not None:
        settings += f" Its other settings are those of {pushed.copied_from!r}."
    return [done[pushed.outcome], settings]


def _how_to_deploy(site: Site, committee: str, request: Request, pushed: Pushed) -> list[str]:
    plan = pushed.plan
    where = f"on the Assignments page of {committee}"
    if site.settings.get("request_form_invitation"):
        where = "in the workflow's step for it, such as Create Reviewer Assignment Deployment"
    if not plan.deployed:
        inspect = f"Nothing is deployed. Inspect it, and deploy it {where}."
        return [] if pushed.outcome == "dry run" else [inspect]
    present = f"{committee} has {count(len(plan.deployed), 'deployed pair')}."
    replacing = (
        "Reviews are in, so they can no longer be replaced."
        if plan.has_reviews
        else f"To replace them all, use Undeploy Assignment, and then deploy this {where}."
    )
    if plan.kept and not request.only_added:
        return [
            f"{present} {replacing} Deploying from Python with overwrite=False would double the "
            f"{len(plan.kept):,} that this shares with them. To leave them in place, push with "
            "--only_added under another title."
        ]
    # A chair cannot read the proposals for a paper that she wrote, so deployment would skip it.
    return [
        f"{present} OpenReview's pages cannot add to them, so deploy from Python:",
        f"  venue = {_venue_in_python(site)}\n"
        f"  venue.client.impersonate({site.id!r})\n"
        f"  venue.set_assignments({request.title!r}, {committee!r}, overwrite=False)",
        *(_to_remove(pushed) if plan.kept else []),
    ]


def _venue_in_python(site: Site) -> str:
    """Venues of the newer workflow have their request on API v2, and the others on API v1."""
    request = site.settings.get("request_form_id")
    if request and not site.settings.get("request_form_invitation"):
        return f"openreview.get_conference(client_v1, {request!r})"
    return f"openreview.venue.helpers.get_venue(client_v2, {site.id!r})"


def _to_remove(pushed: Pushed) -> list[str]:
    remedies = (
        (pushed.plan.dropped, "Such pairs stay until you remove them under Edit Assignments."),
        (pushed.plan.reviewed, "Each has a posted review, so it stays on OpenReview."),
    )
    return [
        f"The file lacks {count(len(pairs), 'deployed pair')}: {some(shown(sorted(pairs)), 50)}. "
        f"{remedy}"
        for pairs, remedy in remedies
        if pairs
    ]
