"""Log in, and find the API on which a venue lives."""

import base64
import json
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlsplit

import openreview

from cobra_matcher.model.errors import InputError
from cobra_matcher.openreview.client.api import LOG_IN, Api, NotFoundError, plain

LOGIN_SECONDS = 24 * 3600  # the default hour is too short for a rate-limited download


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
                f"{self.id} is on OpenReview's API v1, for which the web pages no longer run "
                f"matchings, so {command} would be of no use. You can still pull the venue, to "
                "match or audit it offline."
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
    try:
        parts = urlsplit(url)
        sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        sound = False
    if not sound or set(url) & set("@?# "):
        # The address is not repeated, since it may hold a password.
        raise InputError(
            f"The base URL must look like {openreview.tools.PROD_API_V2}, with no login or query "
            "in it. Mend --baseurl or OPENREVIEW_API_BASEURL_V2."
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
