"""Tell the chair what a push did, and how to deploy it without harm."""

from cobra_matcher.model.errors import count, some
from cobra_matcher.openreview.client.login import Site
from cobra_matcher.openreview.pushing.push import Pushed, Request

_BUTTON = "The Deploy button would replace all deployed pairs with this proposal"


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
    deployed = len(pushed.plan.kept) + len(pushed.plan.dropped)
    if not deployed:
        if pushed.outcome == "dry run":
            return []
        return [
            f"Nothing is deployed. Inspect and deploy it on the Assignments page of {committee}."
        ]
    present = f"{committee} has {count(deployed, 'deployed pair')}."
    if pushed.plan.kept and not request.only_added:
        return [
            f"{present} {_BUTTON}, and fails once reviews are in. Deploying from Python with "
            f"overwrite=False would double the {len(pushed.plan.kept):,} that it shares with them. "
            "To leave them in place, push with --only_added under another title."
        ]
    return [
        f"{present} {_BUTTON}. To keep them, deploy it from Python with overwrite=False:",
        f"  venue = {_venue_in_python(site)}\n"
        f"  venue.set_assignments({request.title!r}, {committee!r}, overwrite=False)",
        *(_to_remove(pushed) if pushed.plan.kept else []),
    ]


def _venue_in_python(site: Site) -> str:
    """Venues of the newer workflow have their request on API v2, and the others on API v1."""
    request = site.settings.get("request_form_id")
    if request and not site.settings.get("request_form_invitation"):
        return f"openreview.get_conference(client_v1, {request!r})"
    return f"openreview.venue.helpers.get_venue(client_v2, {site.id!r})"


def _to_remove(pushed: Pushed) -> list[str]:
    pairs = [f"{reviewer} on {paper}" for paper, reviewer in sorted(pushed.plan.dropped)]
    if not pairs:
        return []
    return [
        f"The file lacks {count(len(pairs), 'deployed pair')}: {some(pairs, 50)}. Such pairs stay "
        "until you remove them under Edit Assignments."
    ]
