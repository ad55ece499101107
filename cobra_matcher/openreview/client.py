"""The client of OpenReview's REST API: logging in, and finding the API on which a venue lives.

It wraps openreview-py, with one face for API v1 and v2. Failures become sentences that hold no
credential. Start at `open_venue`.
"""

import base64
import copy
import json
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import openreview
import requests

from cobra_matcher.model.errors import InputError, OpenReviewError
from cobra_matcher.model.messages import Message
from cobra_matcher.transport import PatientAdapter, fault, is_plain_address, quotable

NOTES_PER_PAGE = 1000
LOG_IN = "Set OPENREVIEW_TOKEN, or OPENREVIEW_USERNAME and OPENREVIEW_PASSWORD"
LOGIN_SECONDS = 24 * 3600  # the default hour is too short for a rate-limited download
# Sent twice, these POSTs do no more than once. Edges and notes would be doubled.
_REPEATABLE = ("/profiles/search", "/login", "/impersonate", "/invitations/edits")


class RefusedError(OpenReviewError):
    """OpenReview answered, and said no."""


class NotFoundError(RefusedError):
    """OpenReview has no such thing."""


class UnansweredError(OpenReviewError):
    """No usable reply came. If the request was a write, it may have taken effect all the same."""


class Api:
    """A copy of an openreview-py client, with timeouts. The original is left as it is."""

    def __init__(self, client: Any, domain: str | None = None, *, reached: bool = True) -> None:
        self.client = copy.copy(client)
        self.version = 1 if isinstance(client, openreview.Client) else 2
        self.domain = domain
        self.progress: Callable[[str], None] | None = None
        self.notice: Callable[[str], None] | None = None  # for what must outlast a progress line
        self.secrets: list[str] = []  # kept out of messages, as the token is
        self._adapter = PatientAdapter(
            "OpenReview", _REPEATABLE, self.report, self.announce, reached=reached
        )
        self.client.session = copy.copy(client.session)
        self.client.session.adapters = {"http://": self._adapter, "https://": self._adapter}

    @property
    def scope(self) -> dict[str, str | None]:
        """The argument that confines a query to the venue. API v1 has none."""
        return {"domain": self.domain} if self.version == 2 else {}

    def report(self, line: str) -> None:
        """Say what is going on."""
        if self.progress:
            self.progress(line)

    def announce(self, line: str) -> None:
        """Say something that the user must not miss, such as a long wait."""
        (self.notice or self.report)(line)

    @contextmanager
    def asking(self, task: str) -> Iterator[Any]:
        """Yield the client, and explain its failures. `task` completes "could not …"."""
        url = self.client.baseurl
        # Causes are dropped, since tracebacks go to logs and these may quote a credential.
        try:
            yield self.client
        except openreview.MfaRequiredException:
            raise RefusedError(
                "This account needs a second factor to log in. Run the command in a terminal, "
                "or set OPENREVIEW_TOKEN."
            ) from None
        except openreview.OpenReviewException as error:
            raise self._refusal(task, error.args[0]) from None
        except IndexError:  # the client's way of meeting an empty list
            raise NotFoundError(f"Could not {task}: it does not exist. Check the id.") from None
        except (ValueError, KeyError, TypeError, AttributeError):
            raise UnansweredError(
                Message(
                    "not_the_api",
                    f"Could not {task}: the reply from {url} is not what OpenReview's API sends. "
                    "Check that this is the address of the API, not of the website.",
                    url=url,
                )
            ) from None
        except requests.RequestException as error:
            raise UnansweredError(
                f"Could not {task}: {url} {fault(error)}. Check the address and the network, "
                "and try again."
            ) from None

    def _refusal(self, task: str, error: Any) -> OpenReviewError:
        said = str(error.get("message", error) if isinstance(error, dict) else error)
        said = quotable(said, [self.client.token, *self.secrets])
        status = self._adapter.status
        cause = f"Could not {task}: OpenReview answered {status} ({said})."
        if status == 429:
            until = self._adapter.limited_until
            return OpenReviewError(
                Message(
                    "rate_limited",
                    f"{cause} Try again later: the rate limit ends at {until}.",
                    until=until,
                )
            )
        if status >= 500:
            return UnansweredError(f"{cause} Try again later.")
        if status == 404:
            return NotFoundError(f"{cause} Check the id, which is case-sensitive.")
        if not self.client.token:
            return RefusedError(f"{cause} {LOG_IN}, for a program chair's account.")
        if status == 400 and task != "log in" and "token" not in said.lower():
            return RefusedError(cause)  # the request is at fault, and a new login would not help
        return RefusedError(f"{cause} Use a fresh login of one of the venue's program chairs.")

    def group(self, group_id: str) -> Any:
        """One group."""
        with self.asking(f"read the group {group_id}") as client:
            return client.get_group(group_id)

    def invitation(self, invitation_id: str) -> Any:
        """One invitation."""
        with self.asking(f"read the invitation {invitation_id}") as client:
            return client.get_invitation(invitation_id)

    def invitation_if_any(self, invitation_id: str) -> Any:
        """One invitation, or None if it was never set up."""
        try:
            return self.invitation(invitation_id)
        except NotFoundError:
            return None

    def notes(self, invitation: str, **query: Any) -> Iterator[Any]:
        """Every note of an invitation. The client's own pager draws on the terminal."""
        found: set[str] = set()
        query |= {"invitation": invitation, "sort": "id", "limit": NOTES_PER_PAGE, **self.scope}
        while True:
            self.report(f"Reading {invitation}: {len(found):,} notes")
            with self.asking(f"read the notes of {invitation}") as client:
                page = client.get_notes(**query)
            if not page:
                return
            if page[-1].id in found:
                raise OpenReviewError(
                    Message(
                        "repeated_page",
                        f"OpenReview sent the same page of {invitation} twice, so some notes may "
                        "be missing. Try again later.",
                    )
                )
            yield from (note for note in page if note.id not in found)
            found.update(note.id for note in page)
            query["after"] = page[-1].id


def plain(content: Mapping[str, Any] | None) -> dict[str, Any]:
    """The content of a note or group, without the `{"value": …}` wrapping of API v2."""
    values = {}
    for name, field in (content or {}).items():
        # A field that the reader may not see can arrive with its `readers` alone.
        wrapped = isinstance(field, dict) and ("value" in field or "readers" in field)
        values[name] = field.get("value") if wrapped else field
    return {name: value for name, value in values.items() if value is not None}


@dataclass(frozen=True)
class Site:
    """A venue on OpenReview: its id, the API that serves it, and its group's content."""

    id: str
    api: Api
    settings: dict[str, Any]
    user: str | None = None  # whose eyes the requests have, if that is a person and is known

    @property
    def meta_invitation(self) -> str:
        """The invitation through which the venue edits its own invitations."""
        return str(self.settings.get("meta_invitation_id", f"{self.id}/-/Edit"))

    @property
    def submission_name(self) -> str:
        """The word for a paper in the venue's ids."""
        return str(self.settings.get("submission_name", "Submission"))

    def bids(self, committee: str) -> str:
        """The invitation of a committee's bids."""
        return f"{committee}/-/{self.settings.get('bid_name', 'Bid')}"

    def as_venue(self) -> "Site":
        """Go on with the venue's own permissions, as its matcher does. Chairs may do this."""
        self.api.secrets.append(self.api.client.token or "")
        with self.api.asking(f"act as {self.id}") as client:
            client.impersonate(self.id)
        return replace(self, user=None)

    def require_api_2(self, command: str) -> None:
        """Refuse a command whose result only the web pages of API v2 could use."""
        if self.api.version == 1:
            raise InputError(
                Message(
                    "api_v1",
                    f"{self.id} is on OpenReview's API v1, for which the web pages no longer run "
                    f"matchings, so {command} would be of no use. You can still pull the venue, to "
                    "match or audit it offline.",
                )
            )

    def committee(self, name: str | None) -> str:
        """The group id of a committee, given in full or by name. None is the reviewers."""
        if name is None:
            return str(self.settings.get("reviewers_id", f"{self.id}/Reviewers"))
        return name if name.startswith(f"{self.id}/") else f"{self.id}/{name}"


def base_url(given: str | None) -> str:
    """The address to use: the given one, the client's variable, or the public service."""
    if given is None:
        given = os.environ.get("OPENREVIEW_API_BASEURL_V2") or openreview.tools.PROD_API_V2
    url = given.strip().rstrip("/")
    if not is_plain_address(url):
        # The address is not repeated, since it may hold a password.
        raise InputError(
            f"The base URL must look like {openreview.tools.PROD_API_V2}, with no login or query "
            "in it. Fix --baseurl or OPENREVIEW_API_BASEURL_V2."
        )
    return url


def open_venue(
    venue_id: str,
    baseurl: str | None,
    progress: Callable[[str], None] | None = None,
    notice: Callable[[str], None] | None = None,
) -> Site:
    """Log in with the environment's credentials, and read the venue's group."""
    venue_id = venue_id.strip().rstrip("/")
    if not venue_id or "://" in venue_id:
        raise InputError(
            "Give the venue's id, such as Example.org/2026/Conference. It follows `id=` in the "
            "address of the venue's page."
        )
    old_url, new_url = _both_urls(base_url(baseurl))
    api = _api(openreview.api.OpenReviewClient, new_url, _token(), venue_id)
    api.progress, api.notice = progress, notice
    if not api.client.token:
        _log_in(api)
    user = _user(api)
    try:
        group = api.group(venue_id)
        if group.domain or group.content:  # venues of API v1 have neither
            api.domain = group.domain or venue_id
            return Site(venue_id, api, plain(group.content), user)
    except NotFoundError:
        if old_url == new_url:
            raise
    api = _api(openreview.Client, old_url, api.client.token, venue_id)
    api.progress, api.notice = progress, notice
    api.group(venue_id)
    return Site(venue_id, api, {}, user)


def _both_urls(url: str) -> tuple[str, str]:
    # Unlike the client's own rule, this never sends a token to a port that nobody named.
    for old, new in zip(
        openreview.tools.V1_REMOTE_URLS, openreview.tools.V2_REMOTE_URLS, strict=True
    ):
        if url in (old, new):
            return old, new
        if url.startswith((old, new)):
            raise InputError(f"The base URL has more in it than {new}. Give just that.")
    return url, url


def _token() -> str | None:
    token = os.environ.get("OPENREVIEW_TOKEN", "").strip().removeprefix("Bearer ")
    if not (token.isascii() and token.isprintable()):
        raise InputError("OPENREVIEW_TOKEN holds characters that no token has. Copy it again.")
    return token or None


def _user(api: Api) -> str | None:
    """The profile that logged in. A token of OpenReview's is a JWT, which names it."""
    if profile := getattr(api.client, "profile", None):
        return str(profile.id)
    try:
        claims = json.loads(base64.urlsafe_b64decode(api.client.token.split(".")[1] + "=="))
        user = claims.get("user", claims)
        return str(user.get("profile", {}).get("id") or user["id"])
    except (ValueError, LookupError, AttributeError):
        return None


def _api(client_class: Any, url: str, token: str | None, venue_id: str) -> Api:
    # Given a real token or none, the constructor makes a request of its own, with no timeout.
    client = client_class(baseurl=url, token="unused")
    client.token = token
    del client.headers["Authorization"]
    if token:
        client.headers["Authorization"] = f"Bearer {token}"
    return Api(client, venue_id, reached=False)


def _log_in(api: Api) -> None:
    username = os.environ.get("OPENREVIEW_USERNAME")
    password = os.environ.get("OPENREVIEW_PASSWORD")
    if username and password:
        api.secrets.append(password)
        with api.asking("log in") as client:
            client.login_user(username, password, expiresIn=LOGIN_SECONDS)
    elif username or password:
        raise InputError(f"Only half of a login is set. {LOG_IN}.")
