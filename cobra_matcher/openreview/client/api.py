"""One face for both of OpenReview's APIs, whose failures are sentences."""

import copy
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import openreview
import requests

from cobra_matcher.model.errors import OpenReviewError
from cobra_matcher.openreview.client.transport import PatientAdapter

NOTES_PER_PAGE = 1000
LOG_IN = "Set OPENREVIEW_TOKEN, or OPENREVIEW_USERNAME and OPENREVIEW_PASSWORD"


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
        self._adapter = PatientAdapter(self.report, self.announce, reached=reached)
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
                f"Could not {task}: the reply from {url} is not what OpenReview's API sends. "
                "Check that this is the address of the API, not of the website."
            ) from None
        except requests.RequestException as error:
            raise UnansweredError(
                f"Could not {task}: {url} {_fault(error)}. Check the address and the network, "
                "and try again."
            ) from None

    def _refusal(self, task: str, error: Any) -> OpenReviewError:
        said = str(error.get("message", error) if isinstance(error, dict) else error)
        for secret in filter(None, [self.client.token, *self.secrets]):
            said = said.replace(secret, "***")
        said = "".join(filter(str.isprintable, " ".join(said.split())))[:300].rstrip(".")
        status = self._adapter.status
        cause = f"Could not {task}: OpenReview answered {status} ({said})."
        if status == 429:
            until = self._adapter.limited_until
            return OpenReviewError(f"{cause} Try again later: the rate limit ends at {until}.")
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

    def notes(self, invitation: str, **query: Any) -> list[Any]:
        """Every note of an invitation. The client's own pager draws on the terminal."""
        found: dict[str, Any] = {}
        query |= {"invitation": invitation, "sort": "id", "limit": NOTES_PER_PAGE, **self.scope}
        while True:
            self.report(f"Reading {invitation}: {len(found):,} notes")
            with self.asking(f"read the notes of {invitation}") as client:
                page = client.get_notes(**query)
            if not page:
                return list(found.values())
            if page[-1].id in found:
                raise OpenReviewError(
                    f"OpenReview sent the same page of {invitation} twice, so some notes may be "
                    "missing. Try again later."
                )
            found.update((note.id, note) for note in page)
            query["after"] = page[-1].id


def plain(content: Mapping[str, Any] | None) -> dict[str, Any]:
    """The content of a note or group, without the `{"value": …}` wrapping of API v2."""
    values = {}
    for name, field in (content or {}).items():
        # A field that the reader may not see can arrive with its `readers` alone.
        wrapped = isinstance(field, dict) and ("value" in field or "readers" in field)
        values[name] = field.get("value") if wrapped else field
    return {name: value for name, value in values.items() if value is not None}


def _fault(error: requests.RequestException) -> str:
    if isinstance(error, requests.Timeout):
        return "did not answer in time"
    if isinstance(error, requests.exceptions.SSLError):
        return "offered no secure connection that could be trusted"
    return "could not be reached, or dropped the connection"
