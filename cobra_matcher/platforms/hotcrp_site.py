"""A HotCRP site's API: `pull` imports what it holds, and a push steps from that to an assignment.

The API gives the same files as the downloads, so both go through the importer. It has no route
for members' tags or for declined reviews. Those are read from dry runs, which change nothing.
"""

import os
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import requests

from cobra_matcher import transport
from cobra_matcher.model.errors import InputError, PlatformError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.venue import in_order
from cobra_matcher.platforms.committee import Person
from cobra_matcher.platforms.conference import Choice, Conference, Pair, Review, Terms, some_pairs
from cobra_matcher.platforms.downloads import (
    Download,
    Downloads,
    Remarks,
    listed,
    recognised,
    recognised_sheets,
    sort_downloads,
)
from cobra_matcher.platforms.hotcrp import (
    BEGUN_COLUMNS,
    HOTCRP,
    LOAD_TAG,
    META_RTYPE,
    PAIR_COLUMNS,
    begun_in_json,
    papers_in_json,
)
from cobra_matcher.platforms.importer import EarlierImport, Imported, Wishes, write_import
from cobra_matcher.platforms.origin import is_same_venue, origin_of, pairs_of
from cobra_matcher.platforms.papers import plain_number
from cobra_matcher.platforms.uploads import reviews_to_change
from cobra_matcher.tables import Content, shown
from cobra_matcher.tables.guard import stored_object
from cobra_matcher.venues import read_assignment
from cobra_matcher.venues.hotcrp_actions import action_of, review_type_of
from cobra_matcher.venues.identity import caseless_key
from cobra_matcher.venues.vocabulary import Context

_FILES = {
    "pcconf": "conflicts",
    "authors": "authors",
    "allrevpref": "preferences",
    "pcassignments": "assignment",
}
_ALL = {"q": "", "t": "all", "forceShow": 1}  # the chair's own papers too
_BUILT_IN_TAGS = ("pc", "listedpc", "unlistedpc")
FIRST_POLL_SECONDS, _JOB_SECONDS = 0.05, 600.0
_NO_EXTRAS = 1 << 30  # as a push's demand: `_unwanted` tells which optional reviews are extra
_NEW_TOKEN = "Set HOTCRP_TOKEN to a chair's API token, made under Account settings, Developer."
# --keep alone would forget the drop-outs so far.
_MATCH_AGAIN = (
    "Pull again, and match with --after this result and --keep the folder's assignment.csv."
)

Reply = dict[str, Any]


class ForbiddenError(PlatformError):
    """The site has no such route, or the token may not use it."""


class HotCRPSite:
    """One site, with the token from the environment. Raises InputError before any request."""

    def __init__(
        self, address: str, progress: Callable[[str], None], announce: Callable[[str], None]
    ) -> None:
        self.address, self.progress = address.strip().rstrip("/").removesuffix("/api"), progress
        if not transport.is_plain_address(self.address):
            # The address is not repeated, since it may hold a password.
            text = "Give the site's address as in https://conf26.hotcrp.com, and no more."
            raise InputError(Message("bad_address", text))
        if not transport.keeps_secrets(self.address):
            text = f"Others could read the token on its way to {self.address}. Use https://."
            raise InputError(Message("plain_http", text))
        self._token = os.environ.get("HOTCRP_TOKEN", "").strip().removeprefix("Bearer ")
        if not (self._token and self._token.isascii() and self._token.isprintable()):
            raise InputError(Message("no_token", f"There is no usable token. {_NEW_TOKEN}"))
        adapter = transport.PatientAdapter(
            "HotCRP", ("/autoassign",), lambda line: self.progress(line), announce, reached=False
        )
        self._session = transport.TokenSession(self.address, self._token, adapter)
        self._has_dry_runs = False

    def _request(
        self, route: str, query: Mapping[str, Any], body: str | None = None
    ) -> requests.Response:
        try:
            response = self._session.request(
                "GET" if body is None else "POST",
                f"{self.address}/api/{route}",
                params=query,
                data=body and body.encode(),
                headers={"Content-Type": "text/csv"} if body else None,
            )
        except requests.RequestException as error:
            text = f"{self.address} {transport.fault(error)}. Check the address and the network."
            raise PlatformError(Message("unanswered", text)) from None
        if response.is_redirect:
            elsewhere = self._quoted(response.headers["Location"])
            text = (
                f"{self.address} redirects to {elsewhere}, and the token goes only where you send "
                "it. Give the site's own address."
            )
            raise PlatformError(Message("redirected", text))
        return response

    def _quoted(self, said: object) -> str:
        return transport.quotable(str(said), [self._token])

    def _said(self, reply: Reply) -> list[str]:
        """A reply's errors. Each starts with the number of its format, as in `<0>`."""
        errors = (each for each in reply.get("message_list", ()) if each.get("status", 2) > 0)
        texts = (str(each.get("message", "")) for each in errors)
        return [self._quoted(text[3:] if text.startswith("<") else text) for text in texts]

    def _reply(self, response: requests.Response, task: str) -> Reply:
        """The JSON of a success, or of an assignment's verdict. `task` completes "could not …"."""
        status = response.status_code
        if status == 429 or status >= 500:
            text = f"Could not {task}: {self.address} answered {status}. Try again later."
            raise PlatformError(Message("unanswered", text))
        with self.understanding():
            reply: Reply = response.json()
            if reply["ok"] or "valid" in reply:
                return reply
            text = f"Could not {task}: HotCRP answered {status} ({some(self._said(reply), 3)}). "
        refusal = PlatformError if status == 401 else ForbiddenError
        raise refusal(Message("refused", text, _NEW_TOKEN, status=status))

    @contextmanager
    def understanding(self) -> Iterator[None]:
        """Turn a reply of an unknown shape into a clear error."""
        try:
            yield
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError):
            text = (
                f"The reply from {self.address} is not what the API of HotCRP 3.4 sends. Give the "
                "address of the site's home page, or else import its downloads."
            )
            raise PlatformError(Message("not_the_api", text)) from None

    def get(self, route: str, **query: Any) -> Reply:
        """The reply of a route that reads."""
        return self._reply(self._request(route, query), f"read /api/{route}")

    def download(self, name: str) -> Download:
        """One of the files under Search, Download."""
        self.progress(f"Reading the {_FILES[name]}")
        response = self._request("searchaction", {"action": f"get/{name}", **_ALL})
        if not response.ok:
            self._reply(response, f"download the {_FILES[name]}")
        path = Path(f"get/{name}")
        with self.understanding():
            content = Content.of(response.content, path)
            sheets = content.sheets() if content.form == "text" else []
            (download,) = recognised_sheets(path, sheets, HOTCRP)
        return download

    def dry_run(self, upload: str) -> Reply:
        """What an upload would do. An empty one goes first: an old site might carry it out."""
        for text in [upload] if self._has_dry_runs else [HOTCRP.upload([], []), upload]:
            reply = self._reply(self._request("assign", {"dry_run": 1}, text), "make a dry run")
            if not reply.get("dry_run"):
                text = f"{self.address} has no dry runs. Upload under {HOTCRP.upload_page} instead."
                raise ForbiddenError(Message("no_dry_run", text))
            self._has_dry_runs = True
        return reply

    def check(self, reply: Reply) -> None:
        """Raise PlatformError if this is the refusal of an upload."""
        if not (reply.get("ok") and reply.get("valid", True)):
            reasons = self._said(reply)
            text = (
                f"HotCRP refuses the assignment, so nothing was changed:\n  {some(reasons, 20)}.\n"
                f"{_MATCH_AGAIN}"
            )
            raise PlatformError(Message("refused_rows", text, reasons=reasons))

    def assign(self, upload: str) -> None:
        """Carry out an upload. HotCRP takes all of it or none."""
        self.progress("Assigning")
        try:
            reply = self._reply(self._request("assign", {}, upload), "assign the reviews")
        except PlatformError as error:
            if error.code == "refused":
                raise
            remedy = " The site may have changed all the same. Push again, to send what it lacks."
            raise PlatformError(Message(error.code, error.message, remedy)) from None
        self.check(reply)

    def tagged(self, tag: str, paper: int) -> set[str]:
        """The members with a tag: those whose preference a row for the tag would change."""
        members = set()
        for preference in (0, 1):  # one of the two is a change for everyone
            row = f'{paper},pref,"#{tag}",{preference}'  # a tag has no quote or comma
            reply = self.dry_run(f"paper,action,email,preference\n{row}\n")
            if not reply["ok"]:
                raise ForbiddenError(f"HotCRP said: {some(self._said(reply), 3)}. {_NEW_TOKEN}")
            members |= {caseless_key(row["email"]) for row in reply["assignments"]}
        return members

    def withheld(self, email: str, load_tag: str = "none") -> set[int]:
        """The submitted papers that the autoassigner would not give a member, were she alone."""
        # Her load then counts only her metareviews, so that a limit shows whole.
        options = ["method=random", "rtype=meta", "load=rtype", f"max_load_tag={load_tag}"]
        query = {"autoassigner": "review", "q": "", "t": "s", "u": email, "count": 1}
        query |= {"param[]": options, "dry_run": 1, "minimal_dry_run": 1}
        reply = self._reply(self._request("autoassign", query, ""), "make a dry run")
        job, pause, end = reply.get("job"), FIRST_POLL_SECONDS, time.monotonic() + _JOB_SECONDS
        while job and reply.get("status") not in ("done", "failed") and time.monotonic() < end:
            time.sleep(pause := min(2 * pause, 2.0))
            reply = self.get("job", job=job)
        if reply.get("status") != "done" or reply.get("exit_status") or not reply.get("valid"):
            raise ForbiddenError(
                f"The autoassigner's dry run failed ({some(self._said(reply), 3)})."
            )
        return set(reply.get("incomplete_pids", ()))


# Pulling


def pull(site: HotCRPSite, folder: Path, wishes: Wishes, files: Sequence[Path]) -> Imported:
    """Write the venue that the site holds. These `files` add what its API lacks."""
    earlier, remarks = EarlierImport(folder), Remarks()
    extra = Downloads(HOTCRP.name, ())
    if files:
        extra = sort_downloads(files, [HOTCRP], folder, None, remarks, Context())[0]
    given = extra.found
    if stale := [each.source for each in given if each.kind not in ("committee", "log")]:
        text = f"pull reads what {some(stale)} holds from the site. Leave it out."
        raise InputError(Message("needless_download", text))
    load_tag = wishes.max_load_tag or (earlier.origin.load_tag if earlier.origin else None)
    with site.understanding():
        found = _fetch(site, load_tag, remarks)
    if not any(each.kind == "committee" for each in given):
        remarks.notes.append(
            "The API does not show members' collaborators, countries and topics. To use them, "
            "pull with --downloads pcinfo.csv, which is PC info under Users, Download."
        )
    downloads = replace(extra, found=(*given, *found))
    return write_import(downloads, earlier, wishes, remarks, site.progress, site.address)


def _fetch(site: HotCRPSite, load_tag: str | None, remarks: Remarks) -> list[Download]:
    """All that the API shows, as downloads."""
    site.progress("Reading the committee")
    committee = site.get("pc")
    members = {caseless_key(member["email"]): member for member in committee["pc"]}
    files = {name: site.download(name) for name in _FILES}
    found = list(files.values())
    site.progress("Reading the papers and reviews")
    papers, reviews = site.get("papers", **_ALL)["papers"], site.get("reviews", **_ALL)["reviews"]
    found += [each for each in papers_in_json(papers, "/api/papers") if each.kind == "details"]
    found.append(listed("begun reviews", "/api/reviews", BEGUN_COLUMNS, begun_in_json(reviews)))
    hidden = {
        record["paper"]
        for record in files["pcassignments"]
        if action_of(record["action"]) == "hidden"
    }
    submitted = [paper for paper in papers if paper["status"] not in ("draft", "withdrawn")]
    own = [paper for paper in submitted if str(paper["pid"]) not in hidden]
    try:
        settings = site.get("settings")["settings"]
    except ForbiddenError:
        settings = {}
    found.append(listed("tracks", "/api/pc", PAIR_COLUMNS, _off_track(site, own, settings)))

    tags: dict[str, list[str]] = {member: [] for member in members}
    load_tag = (load_tag or settings.get("autoassign_review_max_load_tag") or LOAD_TAG).lstrip("#")
    try:
        for tag in committee.get("tags", ()) if own else ():
            for member in () if tag in _BUILT_IN_TAGS else site.tagged(tag, own[0]["pid"]):
                tags[member].append(tag)
        site.dry_run(HOTCRP.upload([], []))
        metareviews = Counter(
            caseless_key(review.get("reviewer_email", ""))
            for review in reviews
            if review.get("rtype") == META_RTYPE
        )
        refusals = []
        for number, (key, member) in enumerate(members.items() if own else ()):
            site.progress(f"Looking for declined reviews: member {number + 1} of {len(members)}")
            withheld = site.withheld(member["email"])
            refusals += [(paper, member["email"]) for paper in sorted(withheld)]
            for at, tag in enumerate(tags[key]):
                if tag.casefold() == load_tag.casefold():
                    limited = site.withheld(member["email"], tag)
                    if limited != withheld:
                        limit = metareviews[key] + len(submitted) - len(limited)
                        tags[key][at : at + 1] = dict.fromkeys(
                            [f"{tag}#{limit}", f"{LOAD_TAG}#{limit}"]
                        )
                    break
        found.append(listed("refusals", "/api/autoassign", PAIR_COLUMNS, refusals))
    except ForbiddenError as error:
        remarks.warnings.append(
            "Members' tags and declined reviews may be missing, as they come from dry runs. "
            f"{error} Or pull with pcinfo.csv and log.csv as --downloads."
        )
    rows = []
    for number, (key, member) in enumerate(members.items()):
        site.progress(f"Reading accounts: {number + 1} of {len(members)}")
        disabled = site.get("account", email=member["email"])["disabled"]
        name, place = member["name"].removesuffix(member["email"]), member.get("affiliation", "")
        roles = f"pc {member.get('roles', '')}"
        rows.append((name, member["email"], place, roles, " ".join(tags[key]), "yes" * disabled))
    columns = "name", "email", "affiliation", "roles", "tags", "disabled"
    return [listed("committee", "/api/pc", columns, rows), *found]


def _off_track(
    site: HotCRPSite, papers: Sequence[Reply], settings: Reply
) -> Iterator[tuple[int, str]]:
    """The pairs that the site would refuse. It is asked about each paper that a track may limit."""
    limiting = {
        track["tag"].casefold()
        for track in settings.get("track", [{"tag": "any", "perm": {"assrev": "unknown"}}])
        if any(track["perm"].get(right, "all") != "all" for right in ("view", "assrev"))
    }
    for paper in papers:
        tags = {tag.partition("#")[0].casefold() for tag in paper.get("tags", ())}
        if limiting & {*tags, "any"}:
            number = paper["pid"]
            site.progress(f"Reading the track of paper {number}")
            reply = site.get("pc", p=number, ui=1)
            allowed = set(reply["p"][str(number)]["assignable"])
            yield from ((number, who["email"]) for who in reply["pc"] if who["uid"] not in allowed)


# Pushing


@dataclass(frozen=True)
class CheckedPush:
    """The step from what the site holds now to an assignment. Its dry run has passed."""

    added: list[Review]
    removed: list[Review]
    upload: str
    warnings: list[str]

    def by_paper(self) -> list[tuple[str, list[str], list[str]]]:
        """Each paper that changes, with the reviewers who are added and those who are removed."""
        papers: dict[str, tuple[list[str], list[str]]] = {}
        for side, reviews in enumerate((self.added, self.removed)):
            for review in reviews:
                papers.setdefault(review.paper, ([], []))[side].append(review.reviewer)
        return [(paper, *papers[paper]) for paper in sorted(papers, key=in_order)]


def checked_push(site: HotCRPSite, path: Path, terms: Terms, encoding: str | None) -> CheckedPush:
    """Plan the push of an assignment or an upload. Raises an error unless all of it can be done.

    The site is read afresh, so a push may be repeated, and sees what happened since the pull.
    """
    record = stored_object(path.with_name("summary.json")).get("upload")
    record = record if isinstance(record, dict) else {}
    rows = _upload_rows(path, encoding)
    panels = {} if rows is not None else read_assignment(path, encoding=encoding)
    remarks = Remarks()
    with site.understanding():
        downloads = Downloads(HOTCRP.name, tuple(_fetch(site, None, remarks)))
    terms = terms.over(Terms(record.get("review_type", ""), record.get("round", "")))
    matched = record.get("matched", terms.review_type or "primary")
    if matched and (matched == "meta") != (terms.review_type == "meta"):
        text = f"{path} is a match of {matched} reviews. Match again, with that --review_type."
        raise InputError(Message("other_review_type", text))
    choice = Choice(tuple(record.get("roles", ())), review_type=matched, demand=_NO_EXTRAS)
    conference = HOTCRP.read(downloads, choice, Remarks())
    if record and not is_same_venue(record.get("titles", {}), conference.papers.titles):
        text = f"{site.address} has other papers than the venue of {path}. Check the address."
        raise InputError(Message("other_venue", text))

    origin = origin_of(HOTCRP, conference, choice)
    warnings = remarks.warnings
    if rows is None:
        wanted = {_on_site(conference, *pair) for pair in pairs_of(panels)}
        to_remove = _unwanted(conference, wanted, pairs_of(record.get("extra", {})), warnings)
        own = {}
    else:
        changes = {_on_site(conference, *pair): new for pair, new in rows.items()}
        own = {pair: new for pair, new in changes.items() if new is not None}
        wanted, to_remove = set(own), (changes.keys() - own.keys()) & conference.reviews.keys()
    added, removed = reviews_to_change(origin, terms, wanted - conference.reviews.keys(), to_remove)
    added = [
        replace(new, terms=own.get((new.paper, new.reviewer), Terms()).over(new.terms))
        for new in added
    ]
    upload = HOTCRP.upload(added, removed)
    site.progress("Asking for a dry run")
    site.check(site.dry_run(upload))
    kinds = {pair: own.get(pair, terms).review_type for pair in wanted}
    _check_as_pulled(conference, kinds, to_remove)
    return CheckedPush(added, removed, upload, warnings)


def _upload_rows(path: Path, encoding: str | None) -> dict[Pair, Terms | None] | None:
    """If the file is an upload: the terms of each review that it adds, and None for a removal."""
    uploads = [each for each in recognised(path, HOTCRP, encoding) if each.kind == "assignment"]
    if not uploads or "title" in uploads[0].columns:
        return None
    rows: dict[Pair, Terms | None] = {}
    for record in uploads[0]:
        action = action_of(record["action"])
        if action not in ("review", "meta", "clear"):
            raise record.error("push only assigns and removes reviews. Upload this file by hand.")
        new = Terms(review_type_of(record["action"]), record["round"])
        rows[record["paper"], record["email"]] = None if action == "clear" else new
    return rows


def _on_site(conference: Conference, paper: str, reviewer: str) -> Pair:
    """A pair as the site spells it. HotCRP would take any other text for a search."""
    member = conference.committee.find(Person(reviewer))
    if member is None or not plain_number(paper).isdecimal():
        text = (
            f"The assignment has {shown(reviewer)} on {shown(paper)}, which is not a member's "
            "email and a paper's number on this site. Nothing was changed. Pull and match again."
        )
        raise InputError(Message("not_on_site", text, paper=paper, reviewer=reviewer))
    return plain_number(paper), member.id


def _unwanted(
    conference: Conference, wanted: set[Pair], extra: set[Pair], warnings: list[str]
) -> set[Pair]:
    """The site's reviews of this role that an assignment of these papers replaces."""
    papers = {paper for paper, _ in wanted}
    if others := sorted({paper for paper, _ in conference.present} - papers, key=in_order):
        warnings.append(
            f"The assignment lacks {count(len(others), 'paper')}, whose reviews stay: "
            f"{some(others)}."
        )
    unwanted = {pair for pair in conference.present - wanted if pair[0] in papers}
    gaining = Counter(paper for paper, _ in wanted - conference.reviews.keys())
    gaining.subtract(
        p for p, who in unwanted if conference.reviews[p, who].review_type != "optional"
    )
    staying = set()
    for pair in unwanted:
        # An optional review is extra if it was at the import, or if nobody new replaces it.
        is_optional = conference.reviews[pair].review_type == "optional"
        is_extra = is_optional and (pair in extra or gaining[pair[0]] <= 0)
        is_barred = pair in conference.conflicts or pair in conference.authors
        if is_extra or (pair in conference.begun and is_barred):
            staying.add(pair)
    if surprising := staying - extra:
        warnings.append(
            f"The assignment lacks {count(len(surprising), 'review')} that will stay, as each is "
            f"optional, or begun despite a conflict: {some_pairs(surprising)}."
        )
    return unwanted - staying


def _check_as_pulled(
    conference: Conference, wanted: Mapping[Pair, str], to_remove: set[Pair]
) -> None:
    """Refuse what HotCRP would take, and what a match of the site as it is now would not do."""
    held, papers = conference.reviews, conference.papers
    new = wanted.keys() - held.keys()
    faults = {
        "removes a review that is begun": to_remove & conference.begun,
        "has a reviewer who declined or has a conflict": new & conference.conflicts.keys(),
        "has a reviewer whose account is disabled, or of another role": {
            pair for pair in new if pair[1] not in conference.committee.pool
        },
        "adds to a paper that is rejected or not submitted": {
            pair for pair in new if pair[0] in papers.closed or pair[0] in papers.left_out
        },
        "has someone as both reviewer and metareviewer": {
            pair
            for pair in wanted.keys() & held.keys()
            if (wanted[pair] == "meta") != (held[pair].review_type == "meta")
        },
    }
    if found := [f"{fault} ({some_pairs(pairs)})" for fault, pairs in faults.items() if pairs]:
        text = f"The assignment {', and '.join(found)}. Nothing was changed. {_MATCH_AGAIN}"
        raise InputError(Message("site_has_changed", text))
