"""A small HotCRP on loopback: the routes that we use, behaving as version 3.4 was seen to."""

import csv
import io
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from urllib.parse import parse_qs, urlsplit

TOKEN = "hct_madeup"
TYPES = {"pcreview": 2, "secondaryreview": 3, "primaryreview": 4, "metareview": 5}
ACTIONS = {number: action for action, number in TYPES.items()}
MEMBERS = [
    f"{name}@{name}.example" for name in ("ann", "bo", "cy", "di", "ed", "flo", "gil", "hal")
]
ANN, BO, CY, DI, ED, FLO, GIL, HAL = MEMBERS


def table(*rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def refusal(status, *texts, **more):
    messages = [{"status": 2, "message": f"<0>{text}"} for text in texts]
    return status, {"ok": False, "message_list": messages, **more}


class FakeHotCRP:
    """Ten papers, of which the last is on a track for the first five members."""

    def __init__(self):
        self.tags = {who: {"industry": 0} if who in MEMBERS[:5] else {} for who in MEMBERS}
        for who in (ANN, BO, CY, DI, ED, FLO):
            self.tags[who]["senior"] = 0
        self.status = dict.fromkeys(range(1, 11), "submitted") | {11: "draft"}
        self.authors = {paper: MEMBERS[paper % 8] for paper in self.status}
        self.reviews, self.declined, self.disabled, self.hidden = {}, set(), set(), set()
        self.title, self.requests, self.replies, self.jobs = "Study", [], {}, {}
        self._ids = count(1)
        site = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                url = urlsplit(self.path)
                body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
                query = {name: own[-1] for name, own in parse_qs(url.query).items()}
                route = url.path.removeprefix("/api/")
                site.requests.append((self.command, route, query, body))
                if self.headers["Authorization"] != f"Bearer {TOKEN}":
                    status, reply = refusal(401, f"Unauthorized {self.headers['Authorization']}")
                else:
                    status, reply = site.replies.get(route) or getattr(site, f"_{route}")(
                        query, body
                    )
                data = reply if isinstance(reply, str) else json.dumps({"ok": True} | reply)
                self.send_response(status)
                self.send_header("Location", f"{site.url}/elsewhere")
                self.send_header("Content-Length", str(len(data.encode())))
                self.end_headers()
                self.wfile.write(data.encode())

            def do_POST(self):
                self.do_GET()

            def log_message(self, *_):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()

    @property
    def writes(self):
        return [r for r in self.requests if r[0] == "POST" and "dry_run" not in r[2]]

    def _may_get(self, paper, who):
        return who != self.authors[paper] and (paper != 10 or "industry" in self.tags[who])

    def _pc(self, query, _):
        people = [
            {"name": who.split("@")[0], "email": who, "uid": i} for i, who in enumerate(MEMBERS)
        ]
        reply = {"pc": people, "tags": ["pc", *{tag for own in self.tags.values() for tag in own}]}
        if paper := int(query.get("p", 0)):
            able = [p["uid"] for p in people if self._may_get(paper, p["email"])]
            reply["p"] = {paper: {"assignable": able}}
        return 200, reply

    def _account(self, query, _):
        return 200, {"disabled": query["email"] in self.disabled}

    def _settings(self, *_):
        return 200, {"settings": {"track": [{"tag": "industry", "perm": {"assrev": "+industry"}}]}}

    def _papers(self, *_):
        subject = {"abstract": "Two\nlines.", "topics": ["Nets", "Théorie"]}
        papers = [
            {"pid": n, "title": f"{self.title} {n}", "status": status, **subject}
            | ({"tags": ["industry#0"]} if n == 10 else {})
            for n, status in self.status.items()
        ]
        return 200, {"papers": papers}

    def _reviews(self, *_):
        reviews = self.reviews.items()
        return 200, {"reviews": [{"pid": p, "reviewer_email": w, **r} for (p, w), r in reviews]}

    def _searchaction(self, query, _):
        start = ("paper", "title", "given_name", "family_name", "email")
        own = [(p, f"{self.title} {p}", "", "", who) for p, who in self.authors.items()]
        if query["action"] == "get/pcconf":
            return 200, table((*start, "conflicttype"), *((*row, "Author") for row in own))
        if query["action"] == "get/authors":
            return 200, table((*start, "affiliation"), *own)
        if query["action"] == "get/allrevpref":
            rows = [
                (p, "", "", "", who, "", 1 + (3 * p + 5 * i) % 7)
                for p in self.status
                for i, who in enumerate(MEMBERS[:-1])
            ]
            return 200, table((*start, "conflict", "preference"), *rows)
        rows = [(paper, "none", "", "", "You cannot override") for paper in self.hidden]
        for (paper, who), review in sorted(self.reviews.items()):
            if paper not in self.hidden:
                rows.append((paper, ACTIONS[review["rtype"]], who, review["round"]))
        return 200, table(("paper", "action", "email", "round", "title"), *rows)

    def _assign(self, query, body):
        """One bad row refuses all. A draft that is cleared stays, as an optional review."""
        after = {pair: dict(review) for pair, review in self.reviews.items()}
        errors, rows, is_dry = [], [], {"dry_run": True} if "dry_run" in query else {}
        status = dict(self.status)
        for row in csv.DictReader(io.StringIO(body)):
            pair = paper, who = int(row["paper"]), row.get("email")
            if row["action"] == "pref":
                rows += [{"email": m} for m in MEMBERS if who[1:] in self.tags[m]]
            elif row["action"] == "decision":
                status[paper] = "reject"
            elif paper in self.hidden:
                errors.append(f"You can't administer #{paper}")
            elif row["action"] == "clearreview":
                state = after.get(pair, {}).get("status", "empty")
                if state == "complete":
                    errors.append(f"{who} has already modified their review for #{paper}")
                elif state == "draft":
                    after[pair]["rtype"] = 2
                else:
                    after.pop(pair, None)
            elif row.get("round") not in (None, "", "R1", "R2"):
                errors.append(f"Review round {row['round']} not found")
            elif pair in after or self._may_get(paper, who):
                new = {"rid": next(self._ids), "status": "empty", "round": "R1"}
                review = after.setdefault(pair, new)
                review.update(rtype=TYPES[row["action"]], round=row.get("round") or review["round"])
            else:
                errors.append(f"{who} cannot be assigned to review #{paper}")
        if errors:
            return refusal(403, *errors, valid=False, **is_dry)
        if not is_dry:
            self.reviews, self.status = after, status
        return 200, {"valid": True, "assignments": rows, **is_dry}

    def _autoassign(self, query, _):
        """As under php-fpm, it runs as a job. Only dry runs for one member are served."""
        assert query["dry_run"] == query["minimal_dry_run"] == query["count"] == "1"
        who, tag = query["u"], query["param[]"].removeprefix("max_load_tag=")
        papers = [paper for paper, status in self.status.items() if status != "draft"]
        taken = self.reviews.keys() | self.declined
        free = [p for p in papers if self._may_get(p, who) and (p, who) not in taken]
        given = free[: self.tags[who].get(tag)]
        self.jobs[who] = [{"status": "done", "valid": True, "exit_status": 0}]
        self.jobs[who][0]["incomplete_pids"] = [paper for paper in papers if paper not in given]
        return 202, {"job": who}

    def _job(self, query, _):
        return 200, self.jobs[query["job"]].pop()

    def _by_id(self, query):
        return next(pair for pair, r in self.reviews.items() if r["rid"] == int(query["r"]))

    def _review(self, query, body):
        self.reviews[self._by_id(query)]["status"] = json.loads(body)["status"]
        return 200, {}

    def _declinereview(self, query, _):
        self.declined.add(pair := self._by_id(query))
        del self.reviews[pair]
        return 200, {}
