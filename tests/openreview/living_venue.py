"""A made-up venue that goes through its life on the fake server.

openreview-py's own code sets up each matching and deploys it. The other steps do what its process
scripts do. Reviewer N wrote paper N, and the area chairs wrote nothing.
"""

import json
import random
import shlex
from collections import Counter
from copy import deepcopy
from pathlib import Path
from unittest.mock import patch

import openreview

from tests.openreview import fake_venue as made
from tests.openreview.fake_venue import COMMITTEE, VENUE, link, wrapped

CHAIRS = f"{VENUE}/Area_Chairs"
PAPERS = [f"paper{n}" for n in range(8)]
MEMBERS = {
    COMMITTEE: [f"~Reviewer_{letter}1" for letter in "ABCDEFGH"],
    CHAIRS: [f"~Chair_{letter}1" for letter in "XYZ"],
}
SETTINGS = {
    "area_chairs_id": CHAIRS,
    "automatic_reviewer_assignment": True,
    "request_form_invitation": "Support/Venue_Request/-/Conference_Review_Workflow",
}
_PARTS = ("groups", "invitations", "notes", "profiles", "edges")
_REACHED = {}


class LivingVenue:
    def __init__(self, server, online, offline):
        self.server, self.online, self.offline = server, online, offline
        self._steps = 0
        self._reach("start", lambda: self._fill(server))

    def _reach(self, state, steps):
        """The steps take many requests, so they run once, and later tests get a copy."""
        if state not in _REACHED:
            steps()
            _REACHED[state] = {part: getattr(self.server, part) for part in _PARTS}
        vars(self.server).update(deepcopy(_REACHED[state]))

    def after_first_round(self, **settings):
        """The server as `first_round` leaves it, with these settings in its configurations."""
        self._reach("first round", lambda: self.first_round(min_papers="1"))
        for note in self.server.notes.values():
            if "match_group" in note["content"]:
                note["content"] |= wrapped(settings)

    def _fill(self, server):
        server.groups[VENUE] = {"id": VENUE, "domain": VENUE, "content": wrapped(SETTINGS)}
        form = {"id": f"{VENUE}/-/Submission", "edit": {"note": {"content": {"authorids": {}}}}}
        server.invitations[form["id"]] = form
        for number, (paper, author) in enumerate(zip(PAPERS, MEMBERS[COMMITTEE], strict=True)):
            made.submit(server, paper, [author], track="AB"[number % 2], title=f"On {paper}")
        for committee, members in MEMBERS.items():
            server.groups[committee] = {"id": committee, "domain": VENUE, "members": []}
            for member in members:
                self.join(member, committee)
            self.set_up_matching(committee)

    def run(self, lines):
        """Run lines of Python in which `client_v2` is the chair's client."""
        url = self.server.url
        # The client would take a server that it does not know to have API v1 on port 3000.
        with patch("openreview.tools.get_base_urls", return_value=[f"{url}/v1", url]):
            client = openreview.api.OpenReviewClient(baseurl=url, token=self.server.chair_token)
            exec(lines, {"openreview": openreview, "client_v2": client})

    def _call(self, call):
        self.run(f"venue = openreview.venue.helpers.get_venue(client_v2, {VENUE!r})\n{call}")

    def join(self, person, committee=COMMITTEE):
        if all(profile["id"] != person for profile in self.server.profiles):
            content = {"names": [{"username": person}], "emailsConfirmed": []}
            self.server.profiles.append({"id": person, "content": content})
        if committee and person not in self.server.groups[committee]["members"]:
            self.server.groups[committee]["members"].append(person)

    def set_up_matching(self, committee=COMMITTEE):
        """Post the invitations, and the affinities and conflicts of the present members."""
        scores, conflicts = f"{committee}/-/Affinity_Score", f"{committee}/-/Conflict"
        self.server.invitations[scores] = {"id": scores}
        template = "venue.is_template_related_workflow = lambda: False"
        self._call(f"{template}\nvenue.setup_committee_matching({committee!r})")
        self._delete(lambda edge: edge["invitation"] in (scores, conflicts))
        for paper, author in zip(PAPERS, MEMBERS[COMMITTEE], strict=True):
            for member in self.server.groups[committee]["members"]:
                score = random.Random(paper + member).randint(1, 99) / 100
                link(self.server, scores, paper, member, score)
                if member == author or (paper, member) == (PAPERS[0], MEMBERS[CHAIRS][0]):
                    link(self.server, conflicts, paper, member, -1, "Conflict")

    def draft(self, title="draft", committee=COMMITTEE, track=None, **changes):
        active = f"{VENUE}/-/Submission&content.venueid={VENUE}/Submission"
        counts = {"user_demand": "2", "max_papers": "3", "solver": "MinMax", **changes}
        if track:
            counts["paper_invitation"] = f"{active}&content.track={track}"
        note = self.server.notes[made.configure(self.server, title, **counts)]
        note.update(json.loads(json.dumps(note).replace(COMMITTEE, committee)))

    def pull(self, *flags):
        self._steps += 1
        self.folder = Path(f"venue{self._steps}")
        result = self.online("pull", "--output", self.folder, *flags)
        assert result.status == 0, result.err
        return result

    def _task(self, command, summary, *flags):
        self._steps += 1
        self.result = Path(f"result{self._steps}")
        words = "--venue", self.folder, "--output", self.result, "--time_limit", 1
        self.told = self.offline(command, *words, *flags)
        assert self.told.status == 0, self.told.err
        return json.loads((self.result / summary).read_text())

    def audit(self):
        return self._task("audit", "audit.json")

    def match(self, *flags):
        """Match the last pull, keeping any assignment that it has. Returns the summary."""
        deployed = self.folder / "assignment.csv"
        keep = ["--keep", deployed] if deployed.exists() else []
        return self._task("match", "summary.json", *keep, *flags)

    def match_after(self, *flags):
        """Go on from the last result, with the last pull."""
        return self._task("match", "summary.json", "--after", self.result, *flags)

    @property
    def matched(self):
        panels = json.loads((self.result / "assignments.json").read_text())
        return {(paper, entry["user"]) for paper, panel in panels.items() for entry in panel}

    def push_and_deploy(self, committee=COMMITTEE):
        """Run the push that the match printed, and deploy as that push says."""
        _, *words = shlex.split(self.told.out.splitlines()[-1])
        assert words[words.index("--baseurl") + 1] == self.server.url
        pushed, title = self.offline(*words), words[words.index("--title") + 1]
        assert pushed.status == 0, pushed.err
        if lines := [line.strip() for line in pushed.out.splitlines() if line[:7] == "  venue"]:
            self.run("\n".join(lines))
        else:  # the button
            self._call(f"venue.set_assignments({title!r}, {committee!r}, overwrite=True)")
            self.set_status(title, "Deployed")
        return pushed

    def first_round(self, committee=COMMITTEE, **settings):
        self.draft("draft", committee, **settings)
        self.pull("--title", "draft", "--committee", committee)
        self.match()
        self.push_and_deploy(committee)

    def set_status(self, title, status):
        for note in self.server.notes.values():
            if note["content"]["title"]["value"] == title:
                note["content"]["status"] = {"value": status}

    def deployed(self, committee=COMMITTEE):
        name = f"{committee}/-/Assignment"
        pairs = [(e["head"], e["tail"]) for e in self.server.edges if e["invitation"] == name]
        assert len(pairs) == len(set(pairs))
        return set(pairs)

    def loads(self):
        return Counter(reviewer for _, reviewer in self.deployed())

    def quota(self):
        loads = self.server.invitations[made.LOADS]
        return (loads.get("edit") or loads["edge"])["weight"]["param"].get("default")

    def reply(self, paper, form, signature, **content):
        prefix = f"{VENUE}/Submission{self.server.notes[paper]['number']}"
        note = {
            "id": f"reply-{paper}-{len(self.server.replies[paper])}",
            "content": wrapped(content),
        }
        signatures = [f"{prefix}/{signature}"]
        note |= {"invitations": [f"{prefix}/-/{form}"], "signatures": signatures}
        self.server.replies[paper].append(note)
        return signatures[0]

    def review(self, paper, person, form="Official_Review", role="Reviewer"):
        alias = self.reply(paper, form, f"{role}_x{len(self.server.replies[paper])}Kq")
        self.server.groups[alias] = {"id": alias, "members": [person]}
        return alias

    def invite(self, paper, person, answer):
        self.join(person, COMMITTEE if answer == "Accepted" else None)
        link(self.server, f"{COMMITTEE}/-/Invite_Assignment", paper, person, 1, answer)
        if answer == "Accepted":
            link(self.server, made.DEPLOYED, paper, person, 1)

    def remove(self, pairs):
        self._delete(lambda e: e["invitation"] == made.DEPLOYED and (e["head"], e["tail"]) in pairs)

    def decide(self, papers, state="/Rejected_Submission"):
        for paper in papers:
            self.server.notes[paper]["content"]["venueid"] = {"value": VENUE + state}

    def _delete(self, doomed):
        self.server.edges = [edge for edge in self.server.edges if not doomed(edge)]
