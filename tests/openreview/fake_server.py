"""A fake OpenReview on loopback. It serves API v2, and API v1 under /v1."""

import base64
import json
import re
import threading
from collections import defaultdict
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

TOKEN, USERNAME, PASSWORD = "opaque-token", "chair@example.org", "a secret phrase"


def token_of(profile):
    """A token that names its user, as OpenReview's do."""
    claims = base64.urlsafe_b64encode(json.dumps({"user": {"profile": {"id": profile}}}).encode())
    return f"e30.{claims.decode().rstrip('=')}.unsigned"


class Failure(Exception):
    """An error reply."""

    def __init__(self, status, message="No", headers=(), **more):
        self.status, self.headers = status, dict(headers)
        name = {403: "ForbiddenError", 404: "NotFoundError"}.get(status, "Error")
        self.body = {"name": name, "message": message, "status": status, **more}


class Dropped(Exception):
    """Close the connection, before the reply or in the middle of it."""

    def __init__(self, *, midway=False):
        self.midway = midway


@dataclass
class Request:
    version: int
    method: str
    path: str
    query: dict
    body: object


class FakeOpenReview:
    """Tests fill the dicts and lists.

    `before` sees each request, and may raise or answer. `after` sees it once it has taken effect.
    """

    def __init__(self):
        self.reset()
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.fake = self
        self.url = f"http://127.0.0.1:{self._http.server_port}"
        threading.Thread(target=self._http.serve_forever, args=[0.01], daemon=True).start()

    def reset(self):
        self.version = 2  # of the API that has the venue
        self.groups, self.invitations, self.notes = {}, {}, {}
        self.profiles, self.edges, self.archive, self.requests = [], [], [], []
        self.replies = defaultdict(list)  # by paper
        self.page_size = 1000
        self.limits_count = "groups"  # or "edges": the client's source does not say
        self.chair_token = TOKEN  # impersonating the venue always gives TOKEN
        self.hidden_heads = set()  # whose edges only TOKEN sees, unless that is the chair's own
        self.counts_hidden = False
        self.before = self.after = lambda request: None

    def stop(self):
        self._http.shutdown()
        self._http.server_close()

    def answer(self, request, authorization):
        self.requests.append(request)
        if (reply := self.before(request)) is not None:
            return reply
        known = (f"Bearer {TOKEN}", f"Bearer {self.chair_token}")
        if request.path != "/login" and authorization not in known:
            raise Failure(403, f"Not allowed with {authorization}")
        if request.version != self.version:
            raise Failure(404, "Not on this API")
        if request.path.startswith("/groups/members/cache/"):
            return {}
        name = f"_{request.method.lower()}{request.path.replace('/', '_')}"
        if not hasattr(self, name):
            raise Failure(404, f"No route {request.path}")
        given = request.body
        if request.method == "GET":
            as_chair = authorization == f"Bearer {self.chair_token}"
            given = {**request.query, "hidden": self.hidden_heads if as_chair else ()}
        reply = getattr(self, name)(given)
        self.after(request)
        return reply

    def _post_login(self, body):
        if (body["id"], body["password"]) != (USERNAME, PASSWORD):
            raise Failure(400, f"Invalid login {body['password']}")
        return self._post_impersonate(body)

    def _post_impersonate(self, body):
        return {"token": TOKEN, "user": {"profile": {"id": "~Chair_A1"}}}

    def _get_groups(self, query):
        if "prefix" in query:
            groups = list(self.groups.values())  # deployment edits them from several threads
            return {"groups": [g for g in groups if g["id"].startswith(query["prefix"])]}
        return {"groups": [_one(self.groups, query["id"])]}

    def _post_groups_edits(self, body):
        if body["invitation"].endswith("/-/Submission_Group"):
            venue, _, committee = body["invitation"].split("/-/")[0].rpartition("/")
            name = f"{venue}/Submission{body['content']['noteNumber']['value']}/{committee}"
            self.groups[name] = {"id": name, "domain": venue, "signatures": [venue], "members": []}
            return {**body, "domain": venue, "signatures": [venue]}
        group = self.groups[body["group"]["id"]]
        if isinstance(members := body["group"].get("members"), dict):
            staying = [m for m in group["members"] if m not in members.get("remove", ())]
            group["members"] = list(dict.fromkeys([*staying, *members.get("add", ())]))
        elif members is not None:
            group["members"] = members
        return {**body, "domain": group["domain"]}

    def _get_invitations(self, query):
        return {"invitations": [_one(self.invitations, query["id"])]}

    def _post_invitations(self, body):
        self.invitations[body["id"]] = body
        return body

    def _post_invitations_edits(self, body):
        name = body["invitation"]["id"]
        if body.get("replacement") or name not in self.invitations:
            self.invitations[name] = {}
        _merge(self.invitations[name], body["invitation"])
        return body

    def _get_notes(self, query):
        if "id" in query:
            return {"notes": [_one(self.notes, query["id"])]}
        notes = [note for _, note in sorted(self.notes.items())]
        for name, value in query.items():
            if name == "invitation":
                notes = [note for note in notes if note["invitation"] == value]
            elif name == "content.venueid":
                states = [{"value": state} for state in value.split(",")]
                notes = [note for note in notes if note["content"].get("venueid") in states]
            elif name.startswith("content."):
                notes = [note for note in notes if note["content"].get(name[8:]) == value]
        page = [note for note in notes if note["id"] > query.get("after", "")]
        if "stream" not in query:
            page = page[: min(int(query.get("limit", 1000)), self.page_size)]
        if query.get("details") == "directReplies":
            page = [{**n, "details": {"directReplies": self.replies[n["id"]]}} for n in page]
        elif "original" not in query.get("details", ""):
            page = [{**note, "details": None} for note in page]
        return {"notes": page, "count": len(notes)}

    def _post_notes_edits(self, body):
        note, number = body["note"], len(self.notes) + 1
        if form := self.invitations.get(body["invitation"]):
            _validate(note, form["edit"]["note"]["content"])
        if "id" not in note:
            note = {**note, "id": f"note{number}"}
            self.notes[note["id"]] = {
                "id": note["id"],
                "number": number,
                "invitation": body["invitation"],
                "domain": body["signatures"][0],
                "signatures": body["signatures"],
                "content": {},
            }
        _merge(self.notes[note["id"]]["content"], note["content"])
        return {**body, "note": note}

    def _post_profiles_search(self, body):
        emails = body.get("confirmedEmails", body.get("emails", []))
        found = []
        for profile in self.profiles:
            content = profile["content"]
            found += [{**profile, "email": e} for e in content["emailsConfirmed"] if e in emails]
            if any(name["username"] in body.get("ids", []) for name in content["names"]):
                found.append(profile)
        return {"profiles": found}

    def _get_edges(self, query):
        by, groups = query["groupBy"], defaultdict(list)
        offset, limit = int(query.get("offset", 0)), int(query.get("limit", 1000))
        page, whole = slice(offset, offset + min(limit, self.page_size)), slice(None)
        of_edges, of_groups = (page, whole) if self.limits_count == "edges" else (whole, page)
        for edge in _fitting(self.edges, query)[of_edges]:
            wanted = query["select"].split(",") if "select" in query else edge
            groups[edge[by]].append({part: edge[part] for part in wanted if part in edge})
        listed = [{"id": {by: key}, "values": values} for key, values in groups.items()]
        return {"groupedEdges": listed[of_groups]}

    def _get_edges_count(self, query):
        query = {**query, "hidden": ()} if self.counts_hidden else query
        return {"count": len(_fitting(self.edges, query))}

    def _get_edges_archive(self, query):
        return {"edges": _fitting(self.archive, query)}

    def _post_edges_bulk(self, body):
        self.edges += body
        return body

    def _delete_edges(self, body):
        doomed = {id(edge) for edge in _fitting(self.edges, body)}
        self.edges = [edge for edge in self.edges if id(edge) not in doomed]
        return {"status": "ok"}


def _one(things, name):
    if name not in things:
        raise Failure(404, f"{name} was not found")
    return things[name]


def _fitting(edges, query):
    for name in ("invitation", "head", "tail", "label"):
        if name in query:
            edges = [edge for edge in edges if edge.get(name) == query[name]]
    return [edge for edge in edges if edge["head"] not in query.get("hidden", ())]


def _validate(note, fields):
    """Refuse a note that does not fit its form."""
    rules = {name: field.get("value", {}).get("param", {}) for name, field in fields.items()}
    required = {name for name, rule in rules.items() if not rule.get("optional")}
    if "id" not in note and (absent := required - note["content"].keys()):
        raise Failure(400, f"The note lacks {sorted(absent)}")
    for name, field in note["content"].items():
        value, rule = field["value"], rules.get(name)
        kinds = {"string": str, "json": dict, "float": (int, float), "float[]": list}
        if (
            rule is None
            or not isinstance(value, kinds.get(rule.get("type"), object))
            or value not in rule.get("enum", [rule.get("const", value)])
            or ("regex" in rule and not re.fullmatch(rule["regex"], value))
        ):
            raise Failure(400, f"The form does not take {value!r} as {name}")


def _merge(old, new):
    for key, value in new.items():
        if isinstance(value, dict) and isinstance(old.get(key), dict):
            _merge(old[key], value)
        else:
            old[key] = value


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = Request(
            1 if url.path.startswith("/v1/") else 2,
            self.command,
            url.path.removeprefix("/v1"),
            dict(parse_qsl(url.query)),
            json.loads(sent or "null"),
        )
        try:
            self._reply(200, self.server.fake.answer(request, self.headers["Authorization"]))
        except Failure as failure:
            self._reply(failure.status, failure.body, failure.headers)
        except Dropped as dropped:
            if dropped.midway:
                self._reply(200, b'{"notes": [', {"Content-Length": "1000"})

    do_POST = do_DELETE = do_GET

    def _reply(self, status, body, headers=()):
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        usual = {"Content-Type": "application/json", "Content-Length": str(len(data))}
        for name, value in (usual | dict(headers)).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *args):
        """Keep the tests' output clean."""
