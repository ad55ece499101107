"""The venue's rules in plain Python, read from its files. Nothing here uses the package."""

import csv
import gzip
import json
import math
from collections import Counter, defaultdict
from decimal import Decimal
from pathlib import Path


def rows(path):
    path = next((p for p in (path, Path(f"{path}.gz")) if p.exists()), None)
    if path is None:
        return []
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


def read_json(path):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(Path(path).read_text(encoding="utf-8"), parse_constant=refuse)


def panels(path):
    """Paper → reviewers, from a file in openreview-matcher's shape."""
    return {paper: [seat["user"] for seat in seats] for paper, seats in read_json(path).items()}


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


class Rules:
    def __init__(self, folder, *, demand, maximum, minimum=0, zeros=False):
        folder = Path(folder)
        self.scores = {(p, r): Decimal(score) for p, r, score in rows(folder / "scores.csv")}
        constraints = rows(folder / "constraints.csv")
        self.conflicts = {(p, r) for p, r, value in constraints if value == "-1"}
        self.forced = {(p, r) for p, r, value in constraints if value == "1"}
        pairs = [*self.scores, *self.conflicts, *self.forced]
        self.demands = {p: demand for p, _ in pairs}
        self.demands |= {p: int(n) for p, n in rows(folder / "demands.csv")}
        self.maximums = {r: maximum for _, r in pairs}
        self.maximums |= {r: int(n) for r, n in rows(folder / "max_papers.csv")}
        self.authors = defaultdict(set)
        for paper, author in rows(folder / "authors.csv"):
            if author in self.maximums:
                self.authors[paper].add(author)
        self.minimum, self.zeros = minimum, zeros

    def usable(self, paper, reviewer):
        banned = (paper, reviewer) in self.conflicts or reviewer in self.authors[paper]
        return not banned and (self.zeros or self.scores.get((paper, reviewer), 0) != 0)

    def score(self, paper, panel):
        return sum(self.scores.get((paper, reviewer), 0) for reviewer in panel)

    def check_panels(self, assignment):
        for paper, panel in assignment.items():
            assert len(panel) == len(set(panel)) == self.demands[paper], paper
            assert all(self.usable(paper, r) or (paper, r) in self.forced for r in panel), paper
        loads = Counter(reviewer for panel in assignment.values() for reviewer in panel)
        assert all(load <= self.maximums[reviewer] for reviewer, load in loads.items())
        return loads

    def check_match(self, folder):
        """Check the files of `match`, and return the assignment."""
        folder = Path(folder)
        assignment = {paper: [] for paper in self.demands} | panels(folder / "assignments.json")
        loads = self.check_panels(assignment)
        assert all(loads[r] >= min(self.minimum, most) for r, most in self.maximums.items())
        assert all(reviewer in assignment[paper] for paper, reviewer in self.forced)
        for paper, reserves in panels(folder / "alternates.json").items():
            assert all(self.usable(paper, r) and r not in assignment[paper] for r in reserves)
        self.check_audit(read_json(folder / "summary.json"), assignment)
        return {paper: sorted(panel) for paper, panel in assignment.items()}

    def check_audit(self, found, assignment):
        """Check the figures, and that a blocked verdict comes with a group that really gains."""
        scores = [self.score(p, assignment[p]) for p, demand in self.demands.items() if demand]
        if all(self.demands.values()):
            assert math.isclose(found["mean_paper_score"], sum(scores) / len(scores), abs_tol=1e-6)
            assert math.isclose(found["min_paper_score"], min(scores), abs_tol=1e-6)
        assert (found["verdict"] == "blocked") == (found["coalition"] is not None)
        assert (found["verdict"] == "stable") == (found["alpha_upper"] == 1)
        if found["coalition"] and found["authorship"] == "given":
            factor = self.factor(found["coalition"], assignment)
            assert math.isclose(found["alpha_lower"] or math.inf, factor, abs_tol=1e-5)
            assert factor <= (found["alpha_upper"] or math.inf) + 1e-9

    def factor(self, coalition, assignment):
        members, leaving = set(coalition["members"]), coalition["assignment"]
        self.check_panels(leaving)
        assert members == set().union(*(self.authors[paper] for paper in leaving))
        for paper, panel in leaving.items():
            assert self.authors[paper]
            assert all(r in members or (paper, r) in self.forced for r in panel)
        factors = []
        for member in members:
            own = [paper for paper in leaving if member in self.authors[paper]]
            old, new = (sum(self.score(p, side[p]) for p in own) for side in (assignment, leaving))
            assert new > old
            factors.append(float(1 + (new - old) / abs(old)) if old else math.inf)
        return min(factors)
