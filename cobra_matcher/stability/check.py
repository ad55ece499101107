"""Check the proof in this folder: run `python check.py`. It needs only the standard library.

Authors may leave with some of their papers, and review those among themselves. A member's factor
is 1 + (new - old) / |old|, over the scores of her leaving papers. Alpha is the greatest factor
that all members of some group reach, and an assignment is stable if no group gains: alpha = 1.

venue.json states a claim about assignment.csv. The exit status is 0 only if the evidence shows it:
order.csv for the most that alpha can be (`check_order`), and coalition.csv for the least.

This folder holds scores, authors, conflicts and reviewers. It is as confidential as the venue.
"""

import sys

if __name__ == "__main__":
    del sys.path[0]  # or a file planted in this folder could stand in for a module below

import csv
import json
import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from pathlib import Path

# In the files, an apostrophe stands before an id that a spreadsheet would take for a formula.
ESCAPE = re.compile(r"^'(?=['\s]*(?!-[0-9]+(\.[0-9]+)?\Z)[-=+@\uff0d\uff1d\uff0b\uff20])")
HEADED = {"papers", "reviewers", "constraints", "attributes"}
NEEDED = {"papers", "reviewers", "scores", "conflicts", "assignment", "order"}
OPTIONAL = {"authors", "pins", "demands", "min_papers", "max_papers", "coalition"}
SETTINGS = """format claim caveats to_check num_reviewers min_papers_default max_papers_default
allow_zero_score_assignments no_reviewing_authors no_mutual distinct at_least at_most exceptions
decided"""
Panels = dict[str, set[str]]  # by paper
Offer = tuple[int, set[int]]  # a reviewer's score, and her groups


class NotShownError(Exception):
    """The evidence does not show the claim."""


def require(holds: object, fault: str) -> None:
    if not holds:
        raise NotShownError(fault)


class PlainVenue:
    """The venue in a folder. Scores are whole millionths, and a missing one is 0."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.settings = json.loads((folder / "venue.json").read_bytes())
        tables = {path.stem for path in folder.glob("*.csv")}
        require(tables >= NEEDED, f"tables are missing: {NEEDED - tables}")
        unread = (tables - NEEDED - HEADED - OPTIONAL) | (self.settings.keys() - SETTINGS.split())
        require(not unread, f"the folder has tables or settings that are unknown: {unread}")
        self.zeros_allowed = self.settings["allow_zero_score_assignments"]
        self.no_mutual = self.settings.get("no_mutual")
        self.demands = self.counts("papers", "demands", "num_reviewers")
        self.minimums = self.counts("reviewers", "min_papers", "min_papers_default")
        self.maximums = self.counts("reviewers", "max_papers", "max_papers_default")
        self.authors, self.conflicts = self.pairs("authors"), self.pairs("conflicts")
        self.papers_of = defaultdict(list)
        for paper, authors in self.authors.items():
            for author in authors:
                self.papers_of[author].append(paper)
        self.scores: dict[str, dict[str, int]] = {paper: {} for paper in self.demands}
        for paper, person, score in self.rows("scores"):
            whole, _, decimals = score.partition(".")
            if person in self.scores[paper] or person not in self.maximums or len(decimals) > 6:
                raise NotShownError(f"scores.csv has a faulty row for {paper} and {person}")
            self.scores[paper][sys.intern(person)] = int(whole + decimals.ljust(6, "0"))
        self.read_rules()
        self.force(self.pairs("constraints", "pins"))

    def rows(self, table: str) -> Iterator[list[str]]:
        if (path := self.folder / f"{table}.csv").exists():
            with path.open(encoding="utf-8-sig", newline="") as file:
                rows = filter(None, csv.reader(file))
                if table in HEADED:
                    require(next(rows)[0] in ("paper", "reviewer"), f"{path.name} has no header")
                for row in rows:
                    yield [ESCAPE.sub("", cell) if cell[:1] == "'" else cell for cell in row]

    def counts(self, ids: str, table: str, default: str) -> dict[str, int]:
        counts = {name: self.settings[default] for (name,) in self.rows(ids)}
        without_row = set(counts)
        for name, count in self.rows(table):
            without_row.remove(name)  # which fails if it is unknown or repeated
            counts[name] = int(count)
        return counts

    def pairs(self, *tables: str) -> Panels:
        people: Panels = {paper: set() for paper in self.demands}
        for table in tables:
            for paper, person, *rest in self.rows(table):
                plain = rest == (["1"] if table == "constraints" else [])
                require(plain and person in self.maximums, f"{table}.csv has a faulty row")
                people[paper].add(person)
        return people

    def read_rules(self) -> None:
        """Every rule on panels asks for at least, or at most, so many members of some group."""
        holders: dict[str, set[str]] = defaultdict(set)
        bounds: list[tuple[str, str, int, set[str]]] = []
        for person, attribute, value in self.rows("attributes"):
            name = f"{attribute}={value}"
            if attribute in self.settings.get("distinct", []) and name not in holders:
                bounds.append((name, "<=", 1, holders[name]))
            holders[name].add(person)
        for sign, side in ((">=", "at_least"), ("<=", "at_most")):
            bounds += [(name, sign, n, holders[name]) for n, name in self.settings.get(side, [])]
        if (path := self.folder / "attribute_constraints.json").exists():
            for name, rule in json.loads(path.read_bytes()).items():
                signs = [">=", "<="] if rule["comparator"] == "==" else [rule["comparator"]]
                bounds += [(name, sign, rule["bound"], rule["members"]) for sign in signs]
        self.bounds = bounds
        self.required = {group for group, bound in enumerate(bounds) if bound[1] == ">="}
        self.exceptions = {(p, name): n for p, name, n in self.settings.get("exceptions", [])}
        self.groups: dict[str, set[int]] = {person: set() for person in self.maximums}
        for group, (*_, members) in enumerate(bounds):
            for person in members:
                self.groups[person].add(group)

    def force(self, forced: Panels) -> None:
        """Forced reviewers stay on their papers, whoever leaves. All others are *chosen*."""
        self.forced, self.forced_reviews = forced, self.reviews(forced)
        self.places = {p: max(0, demand - len(forced[p])) for p, demand in self.demands.items()}
        loads = Counter(person for panel in forced.values() for person in panel)
        self.capacity = {person: most - loads[person] for person, most in self.maximums.items()}

    def reviews(self, panels: Panels) -> set[tuple[str, str]]:
        """Who reviews whom."""
        return {(who, author) for p in panels for who in panels[p] for author in self.authors[p]}

    def total(self, paper: str, panel: Iterable[str]) -> int:
        return sum(self.scores[paper].get(person, 0) for person in panel)

    def usable(self, paper: str, person: str) -> bool:
        barred = person in self.authors[paper] or person in self.conflicts[paper]
        return not barred and bool(self.zeros_allowed or self.scores[paper].get(person))

    def bound(self, paper: str, group: int) -> int:
        """What a group's bound, or this paper's exception to it, leaves for the chosen."""
        name, sign, bound, _ = self.bounds[group]
        looser = {">=": min, "<=": max}[sign]
        bound = looser(bound, self.exceptions.get((paper, name), bound))
        forced = sum(group in self.groups[person] for person in self.forced[paper])
        return min(max(0, bound - forced), self.places[paper])

    def needs(self, paper: str) -> dict[int, int]:
        """How many members of each group must be chosen."""
        return {group: self.bound(paper, group) for group in self.required}

    def room(self, paper: str, group: int) -> int:
        """How many members of a group may be chosen."""
        return self.places[paper] if group in self.required else self.bound(paper, group)


def faults(venue: PlainVenue, panels: Panels) -> Iterator[str]:
    """What is wrong with these panels, be they the assignment's or a coalition's."""
    reviews = venue.reviews(panels) | venue.forced_reviews
    loads = Counter(person for paper in panels for person in panels[paper] - venue.forced[paper])
    for paper, panel in panels.items():
        chosen = panel - venue.forced[paper]
        if not venue.forced[paper] <= panel or len(chosen) != venue.places[paper]:
            yield f"{paper} lacks a forced reviewer, or has too many or too few reviewers"
        for person in chosen:
            if not venue.usable(paper, person):
                yield f"{person} may not review {paper}"
            if venue.no_mutual and any((a, person) in reviews for a in venue.authors[paper]):
                yield f"{person} and an author of {paper} review each other"
        members = Counter(group for person in chosen for group in venue.groups[person])
        short = any(members[group] < need for group, need in venue.needs(paper).items())
        if short or any(members[group] > venue.room(paper, group) for group in members):
            yield f"the panel of {paper} breaks a rule"
    yield from (f"{who} has too many papers" for who in loads if loads[who] > venue.capacity[who])


def read_assignment(venue: PlainVenue) -> tuple[Panels, list[str]]:
    """The panels, and all that keeps them from being valid."""
    panels: Panels = {paper: set() for paper in venue.demands}
    found = []
    for paper, person in venue.rows("assignment"):
        if paper in panels and person in venue.maximums and person not in panels[paper]:
            panels[paper].add(person)
        else:
            found.append(f"the pair of {paper} and {person} is unknown or repeated")
    for paper, forced in venue.forced.items():
        barred = venue.authors[paper] | venue.conflicts[paper]
        if forced & barred or len(forced) > venue.demands[paper]:
            found.append(f"{paper} cannot have its forced reviewers")
    loads = Counter(person for panel in panels.values() for person in panel)
    for person, most in venue.maximums.items():
        short = loads[person] < min(venue.minimums[person], most)
        if venue.capacity[person] < 0 or (short and any(venue.usable(p, person) for p in panels)):
            found.append(f"the load of {person} is out of bounds")
    return panels, [*faults(venue, panels), *found]


def free_pins(venue: PlainVenue) -> None:
    """A group may replace the pins of decided papers, and all pins if they are most reviews."""
    pins = venue.pairs("pins")
    most = 2 * sum(map(len, pins.values())) > sum(venue.demands.values())
    freed = {paper: pins[paper] for paper in (pins if most else venue.settings.get("decided", []))}
    venue.force({paper: panel - freed.get(paper, set()) for paper, panel in venue.forced.items()})


def panel_beats(
    goal: int,
    places: int,
    offers: list[Offer],
    zeros: "Iterable[set[int]] | None",
    needs: dict[int, int],
    room: Callable[[int], int],
) -> bool:
    """Whether some panel keeps the rules and scores more than `goal`, by branch and bound.

    `zeros` has the groups of the reviewers who are not scored, if those may review.
    """

    def search(offers: list[Offer], taken: list[set[int]], score: int) -> bool:
        left, members = places - len(taken), Counter(g for groups in taken for g in groups)
        short = [group for group, need in needs.items() if members[group] < need]
        if not left:
            return score > goal and not short
        offers = [offer for offer in offers if all(members[g] < room(g) for g in offer[1])]
        while len(offers) >= left:
            # Try the best offer, or the best from a group that the panel still needs.
            at = next((i for i, (_, of) in enumerate(offers) if not short or short[0] in of), None)
            if at is None:
                break
            (gain, groups), others = offers[at], offers[:at] + offers[at + 1 :]
            if score + gain + sum(other for other, _ in others[: left - 1]) <= goal:
                break
            if search(others, [*taken, groups], score + gain):
                return True
            offers = [offer for offer in others if offer[1] != groups]  # her like do no better
        return False

    def beats_with(unscored: Iterable[set[int]]) -> bool:
        ranked = sorted([*offers, *((0, groups) for groups in unscored)], key=lambda o: -o[0])
        beside = sum(score for score, _ in ranked[: places - 1])
        return search([offer for offer in ranked if offer[0] + beside > goal], [], 0)

    if zeros is None:
        return beats_with([])
    # The unscored are many, so they are listed only if some who suit every rule would help.
    return beats_with([set(needs)] * places) and beats_with(zeros)


def can_beat(venue: PlainVenue, paper: str, goal: int, people: set[str], out: set[str]) -> bool:
    """Whether these people, but for those who are `out`, can give a paper more than `goal`."""
    scores, forced, authors = venue.scores[paper], venue.forced[paper], venue.authors[paper]

    def able(person: str) -> bool:
        returns = venue.no_mutual and any((a, person) in venue.forced_reviews for a in authors)
        free = person not in out and person not in forced and venue.capacity[person] > 0
        return free and not returns and venue.usable(paper, person)

    offers = [(scores[who], venue.groups[who]) for who in scores if who in people and able(who)]
    zeros = (venue.groups[who] for who in people if who not in scores and able(who))
    return panel_beats(
        goal - venue.total(paper, forced),
        venue.places[paper],
        offers,
        zeros if venue.zeros_allowed else None,
        venue.needs(paper),
        lambda group: venue.room(paper, group),
    )


def check_order(
    venue: PlainVenue, old: dict[str, int], order: Iterable[list[str]], alpha: Fraction
) -> None:
    """Show that no group gains more than alpha, by ruling out the authors one at a time.

    A row `Ann` says that those who remain can give no paper of Ann's more than alpha. So she is
    in no such group, and goes. Where mutual pairs are forbidden, a row `Ann,Bo` says the same of
    those who remain without Bo. So in such a group Bo reviews Ann, and she cannot review him.
    """
    people = set(venue.papers_of)
    barred: dict[str, set[str]] = defaultdict(set)  # by author: who cannot review her
    for person, *needed in order:
        require(person in people and len(needed) <= bool(venue.no_mutual), "order.csv is faulty")
        papers = [paper for paper in venue.papers_of[person] if venue.authors[paper] <= people]
        # Scores of both signs could cancel, and then any gain might be a large factor.
        cancel = any(old[p] < 0 for p in papers) and any(old[p] > 0 for p in papers)
        for paper in papers:
            goal = old[paper] + (0 if cancel else math.floor((alpha - 1) * abs(old[paper])))
            out = set(needed).union(*(barred[author] for author in venue.authors[paper]))
            fault = f"those after {person} in order.csv could serve {paper} better than claimed"
            require(not can_beat(venue, paper, goal, people, out), fault)
        if needed:
            barred[needed[0]].add(person)
        else:
            people.remove(person)
    require(not people, "order.csv leaves out an author")


def check_coalition(venue: PlainVenue, old: dict[str, int], alpha: str) -> int:
    """Show that a group can leave, and that each gains alpha, or without bound. Give its size."""
    panels: Panels = {}
    for paper, *reviewer in venue.rows("coalition"):
        panels.setdefault(paper, set()).update(reviewer)
    require(panels and all(venue.authors[p] for p in panels), "coalition.csv holds no group")
    members = {author for paper in panels for author in venue.authors[paper]}
    for fault in faults(venue, panels):
        raise NotShownError(f"in coalition.csv, {fault}")
    for paper, panel in panels.items():
        require(panel - venue.forced[paper] <= members, f"a reviewer of {paper} is no member")
    for member in members:
        papers = [paper for paper in venue.papers_of[member] if paper in panels]
        before = sum(old[paper] for paper in papers)
        gain = sum(venue.total(paper, panels[paper]) for paper in papers) - before
        enough = not before if alpha == "unbounded" else gain >= (Fraction(alpha) - 1) * abs(before)
        require(gain > 0 and enough, f"in coalition.csv, {member} gains less than claimed")
    return len(members)


def check(folder: Path) -> Iterator[str]:
    """What the folder shows, step by step. Raises NotShownError where it claims more."""
    venue = PlainVenue(folder)
    claim, (panels, found) = venue.settings["claim"], read_assignment(venue)
    require(claim["valid"] == (not found), found[0] if found else "the assignment is valid")
    free_pins(venue)
    # Each of these can make a claim easy to show, so the reader must see them.
    yield f"Papers: {len(panels)}. Reviewers: {len(venue.groups)}. Authors: {len(venue.papers_of)}."
    conflicts, forced = (sum(map(len, pairs.values())) for pairs in (venue.conflicts, venue.forced))
    yield f"Conflicts: {conflicts}. Forced pairs, which no group may replace: {forced}."
    yield f"Bounds on panels: {len(venue.bounds)}. Exceptions to those: {len(venue.exceptions)}."
    yield f"Zeros allowed: {bool(venue.zeros_allowed)}. No mutual pairs: {bool(venue.no_mutual)}."
    yield f"The assignment is NOT valid: {found[0]!a}." if found else "The assignment is valid."
    old = {paper: venue.total(paper, panel) for paper, panel in panels.items()}
    least, most = claim["alpha_at_least"], claim["alpha_at_most"]
    if least != "1":
        size = check_coalition(venue, old, least)
        factor = least if least == "unbounded" else f"at least {least}"
        yield f"It is blocked: a group of {size} would leave, so alpha is {factor}."
    if most is None:
        yield "No upper bound on alpha is claimed."
    else:
        require(Fraction(most) >= 1, "alpha is never below 1")
        require(venue.papers_of or "no_reviewing_authors" in venue.settings, "authors are missing")
        check_order(venue, old, venue.rows("order"), Fraction(most))
        stable = "It is stable: no group of authors would gain by leaving."
        yield stable if most == "1" and not found else f"No group gains more than alpha = {most}."
    if claim["search_shows_more"]:
        yield "The audit's own upper bound is lower. It rests on a search, and is NOT shown here."
    if venue.settings.get("caveats"):
        yield "Read the caveats in venue.json."


def main(folder: Path) -> "str | None":
    """Print what is shown, or else return why not."""
    try:
        print(*check(folder), sep="\n")
    except NotShownError as error:
        return f"NOT SHOWN: {error}."
    except Exception as error:  # such as an unknown id, or a row of the wrong length
        return f"NOT SHOWN: a file is missing or damaged ({type(error).__name__}: {error})."
    return None


if __name__ == "__main__":
    sys.exit(main(Path(__file__).resolve().parent))
