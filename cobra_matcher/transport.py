"""Careful HTTP: address checks, timeouts, retries with backoff, and secrets kept out of messages.

openreview-py sets no timeout, and its own retries take minutes. Nothing here imports it, and the
caller names the service.
"""

import time
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta, timezone
from ipaddress import ip_address
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests
from requests.adapters import HTTPAdapter
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from cobra_matcher.model.messages import one_line

CONNECT_SECONDS = 4.0
FIRST_READ_SECONDS = 10.0  # a server that has never answered is not waited for long
READ_SECONDS = 180.0
PAUSES = (0.25, 1.0, 2.0, 4.0, 8.0)
FIRST_RETRY_SECONDS = 5.0
RATE_LIMIT_WAITS = 10
LONGEST_WAIT_SECONDS = 2 * 3600.0  # OpenReview's hourly limits ask for just over an hour

_TRANSIENT = (
    requests.ConnectionError,
    requests.Timeout,
    requests.exceptions.ChunkedEncodingError,
)

T = TypeVar("T")


class PatientAdapter(HTTPAdapter):
    """Waits out rate limits, and repeats those failed requests that are safe to repeat.

    `repeatable` are the ends of the paths to which a POST is. urllib3's `Retry` cannot do this job:
    it does not cover a reply that breaks off midway.
    """

    def __init__(
        self,
        service: str,
        repeatable: tuple[str, ...],
        report: Callable[[str], None],
        announce: Callable[[str], None],
        *,
        reached: bool,
    ) -> None:
        super().__init__()
        self._service, self._repeatable = service, repeatable
        self._report, self._announce = report, announce
        self._reached = reached
        self.status = 0  # of the last reply; the client's exceptions do not always carry it
        self.limited_until = ""  # when the last rate limit ends

    def send(
        self, request: requests.PreparedRequest, *args: Any, **kwargs: Any
    ) -> requests.Response:
        waits = 0
        while (response := self._send_through_faults(request, args, kwargs)).status_code == 429:
            wait = _time_to_wait(response)
            self.limited_until = _time_after(wait)
            if wait > LONGEST_WAIT_SECONDS or waits == RATE_LIMIT_WAITS:
                break
            tell = self._announce if wait >= 60 else self._report
            limit = f"{self._service}'s rate limit, until {self.limited_until}"
            tell(f"Waiting {wait:,.0f} s for {limit}.")
            time.sleep(wait)
            waits += 1
        self.status = response.status_code
        return response

    def _send_through_faults(
        self, request: requests.PreparedRequest, args: tuple[Any, ...], kwargs: dict[str, Any]
    ) -> requests.Response:
        started = time.monotonic()
        path = urlsplit(request.url or "").path
        repeatable = request.method == "GET" or path.endswith(self._repeatable)
        pauses = list(PAUSES) if repeatable else []
        while True:
            read = READ_SECONDS if self._reached else FIRST_READ_SECONDS
            kwargs["timeout"] = (CONNECT_SECONDS, read)
            try:
                response = super().send(request, *args, **kwargs)
                _ = response.content  # read it here, where a broken reply can be asked for again
            except _TRANSIENT:
                if self._spent(pauses, started):
                    raise
            else:
                self._reached |= response.status_code < 500
                if response.status_code < 500 or self._spent(pauses, started):
                    return response
            self._report(f"{self._service} did not answer; trying again")
            time.sleep(pauses.pop(0))

    def _spent(self, pauses: list[float], started: float) -> bool:
        # One read may time out and be tried again, but only from a server known to be there.
        allowed = 1.5 * READ_SECONDS if self._reached else FIRST_RETRY_SECONDS
        return not pauses or time.monotonic() - started + pauses[0] > allowed


def awaited(read: Callable[[], T], is_ready: Callable[[T], bool]) -> T:
    """The first answer that is ready, or the last of a few. A write can take a while to show."""
    for pause in PAUSES:
        if is_ready(answer := read()):
            return answer
        time.sleep(pause)
    return read()


def is_plain_address(url: str) -> bool:
    """Whether this is an HTTP or HTTPS address with a host, and with no login or query in it."""
    try:
        parts = urlsplit(url)
        sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        return False
    return bool(sound) and not set(url) & set("@?# ")


def keeps_secrets(url: str) -> bool:
    """Whether a token may go to this plain address: over HTTPS, or without leaving this machine."""
    parts = urlsplit(url)
    if "\\" in url:  # libraries disagree on where such an address's host ends
        return False
    try:
        is_loopback = parts.hostname == "localhost" or ip_address(parts.hostname or "").is_loopback
    except ValueError:
        is_loopback = False
    return parts.scheme == "https" or is_loopback


class TokenSession(requests.Session):
    """Sends a bearer token to an address that `keeps_secrets`, and follows no redirect."""

    def __init__(self, url: str, token: str, adapter: PatientAdapter) -> None:
        super().__init__()
        self.trust_env = urlsplit(url).scheme == "https"  # a proxy could read plain HTTP
        self.mount("http://", adapter)
        self.mount("https://", adapter)

        def sign(request: requests.PreparedRequest) -> requests.PreparedRequest:
            request.headers["Authorization"] = f"Bearer {token}"
            return request

        self.auth = sign  # as a header, it would give way to a login in ~/.netrc

    def get_redirect_target(self, resp: requests.Response) -> None:
        return None


def quotable(said: str, secrets: Iterable[str | None]) -> str:
    """What a server said, as one short line without the secrets."""
    for secret in filter(None, secrets):
        said = said.replace(secret, "***")
    return one_line(said)[:300].rstrip(".")


def fault(error: requests.RequestException) -> str:
    """What a server did, to follow its address. The error's own text may quote a credential."""
    if isinstance(error, requests.Timeout):
        return "did not answer in time"
    if isinstance(error, requests.exceptions.SSLError):
        return "offered no secure connection that could be trusted"
    return "could not be reached, or dropped the connection"


def _time_to_wait(response: requests.Response) -> float:
    """Seconds until a rate limit ends, by the reply's header or else by OpenReview's body."""
    try:
        return Retry().parse_retry_after(response.headers["Retry-After"])
    except (KeyError, InvalidHeader):
        pass
    try:
        end = datetime.fromisoformat(response.json()["details"]["resetTime"].replace("Z", "+00:00"))
        return max((end - datetime.now(timezone.utc)).total_seconds(), PAUSES[0])
    except (ValueError, KeyError, TypeError, AttributeError):
        return PAUSES[-1]


def _time_after(seconds: float) -> str:
    """In local time, and never too early."""
    end = datetime.now().astimezone() + timedelta(seconds=min(seconds, 1e9) + 1)
    return end.strftime("%H:%M:%S %Z on %Y-%m-%d")
