"""A made-up venue for the fake server, and a plain judge of its assignments.

Each of four reviewers wrote one paper, and reviews one. The best total gives A's and B's papers
to C and D, though A and B would both do better with each other.
"""

from itertools import combinations, permutations

VENUE = "Example.org/2026/Conference"
COMMITTEE = f"{VENUE}/Reviewers"
FORM = f"{COMMITTEE}/-/Assignment_Configuration"
AFFINITY, BID, CONFLICT, PROPOSED, DEPLOYED, AGGREGATE, LOADS, DEMANDS = (
    f"{COMMITTEE}/-/{name}"
    for name in (
        *("Affinity_Score", "Bid", "Conflict", "Proposed_Assignment", "Assignment"),
        *("Aggregate_Score", "Custom_Max_Papers", "Custom_User_Demands"),
    )
)
STOCK = ["MinMax", "FairFlow", "Randomized"]
A, B, C, D = REVIEWERS = [f"~Reviewer_{letter}1" for letter in "ABCD"]
AUTHORS = {"paperA": [A], "paperB": [B], "paperC": [C], "paperD": [D]}
SCORES = {
    "paperA": {A: 1.0, B: 0.6, C: 0.5, D: 0.05},
    "paperB": {A: 0.6, B: 1.0, C: 0.05, D: 0.5},
    "paperC": {A: 0.05, B: 0.9, C: 1.0, D: 0.1},
    "paperD": {A: 0.9, B: 0.05, C: 0.1, D: 1.0},
}
BEST_TOTAL = {"paperA": C, "paperB": D, "paperC": B, "paperD": A}
STABLE = {"paperA": B, "paperB": A, "paperC": D, "paperD": C}
# What the submissions say: a profile id, a second username, an email, and people who do not review.
NAMED = {
    "paperA": [A, "~Author_X1"],
    "paperB": ["~Reviewer_B2"],
    "paperC": ["Reviewer.C@Example.org"],
    "paperD": ["author.x@example.org", D],
}


def is_valid(assignment):
    return (
        sorted(assignment) == sorted(AUTHORS)
        and sorted(assignment.values()) == REVIEWERS
        and all(reviewer not in AUTHORS[paper] for paper, reviewer in assignment.items())
    )


def is_blocked(assignment):
    """Try every group of papers, with every way for their authors to swap reviews."""
    return any(
        all(
            reviewer not in AUTHORS[paper]
            and SCORES[paper][reviewer] > SCORES[paper][assignment[paper]]
            for paper, reviewer in zip(papers, reviewers, strict=True)
        )
        for size in (2, 3, 4)
        for papers in combinations(AUTHORS, size)
        for reviewers in permutations(AUTHORS[paper][0] for paper in papers)
    )


def fill(server, schema="classic"):
    """Set the venue up with "classic", "unified" or (on API v1) "blind" submissions."""
    server.version = 1 if schema == "blind" else 2
    domain = {} if schema == "blind" else {"domain": VENUE}
    server.groups[VENUE] = {"id": VENUE, **domain}
    server.groups[COMMITTEE] = {"id": COMMITTEE, "members": list(REVIEWERS), **domain}
    for person in [*REVIEWERS, "~Author_X1"]:
        names = [{"username": person}, {"username": person.replace("1", "2")}]
        email = f"{person[1:-1].replace('_', '.').lower()}@example.org"
        content = {"names": names, "emailsConfirmed": [email]}
        server.profiles.append({"id": person, "content": content})
    rules = {"readers": [VENUE, "${2/tail}"], "nonreaders": [], "writers": [VENUE]}
    for name in (AFFINITY, BID, PROPOSED, AGGREGATE):
        edge = {**rules, "signatures": {"param": {"default": [VENUE]}}}
        server.invitations[name] = {"id": name, "edge": edge}
    if schema == "blind":
        form = {"reply": {"content": {"title": {}, "solver": {"value-radio": list(STOCK)}}}}
    else:
        solver = {"order": 17, "value": {"param": {"enum": list(STOCK), "input": "radio"}}}
        form = {"edit": {"note": {"content": {"title": {"order": 1}, "solver": solver}}}}
    server.invitations[FORM] = {"id": FORM, **form}
    for paper, names in NAMED.items():
        submit(server, paper, names, schema)
        for reviewer, score in SCORES[paper].items():
            link(server, AFFINITY, paper, reviewer, score)
        link(server, CONFLICT, paper, AUTHORS[paper][0], -1)


def submit(server, paper, names, schema="classic", **content):
    note = {"id": paper, "number": len(server.notes) + 1, "invitation": f"{VENUE}/-/Submission"}
    if schema == "blind":
        note["content"] = {"authorids": [f"{VENUE}/Paper{note['number']}/Authors"], **content}
        note["details"] = {"original": {"content": {"authorids": names}}}
    else:
        classic = {"authors": ["A Name"] * len(names), "authorids": names}
        unified = {"authors": [{"username": name, "fullname": "A Name"} for name in names]}
        content = {"venueid": f"{VENUE}/Submission", **content}
        note["content"] = wrapped(content | (unified if schema == "unified" else classic))
    server.notes[paper] = note


def configure(server, title, **changes):
    """Add a configuration note, and return its id."""
    active = f"&content.venueid={VENUE}/Submission" if server.version == 2 else ""
    content = {
        "title": title,
        "status": "Initialized",
        "match_group": COMMITTEE,
        "paper_invitation": f"{VENUE}/-/Submission{active}",
        "user_demand": "1",
        "min_papers": "0",
        "max_papers": "1",
        "alternates": "2",
        "scores_specification": {AFFINITY: {"weight": 1, "default": 0}},
        "conflicts_invitation": CONFLICT,
        "assignment_invitation": PROPOSED,
        "aggregate_score_invitation": AGGREGATE,
        "custom_max_papers_invitation": LOADS,
        "custom_user_demand_invitation": DEMANDS,
        "allow_zero_score_assignments": "Yes",
        **changes,
    }
    number = len(server.notes) + 1
    note = {"id": f"config{number}", "number": number, "invitation": FORM, "domain": VENUE}
    note |= {"signatures": [VENUE], "content": wrapped(content) if server.version == 2 else content}
    server.notes[note["id"]] = note
    return note["id"]


def deploy(server, assignment=BEST_TOTAL, **changes):
    configure(server, "final", status="Deployed", **changes)
    for paper, reviewer in assignment.items():
        link(server, DEPLOYED, paper, reviewer)


def link(server, invitation, head, tail, weight=None, label=None):
    edge = {"invitation": invitation, "head": head, "tail": tail, "weight": weight, "label": label}
    server.edges.append({key: value for key, value in edge.items() if value is not None})


def wrapped(content):
    return {name: {"value": value} for name, value in content.items()}
