"""A chair's desk: a copy of one platform's made-up downloads, and the commands to run on it."""

import csv
import json
import shlex
import shutil
from pathlib import Path

import numpy as np

from cobra_matcher import read_venue
from tests.refusals import run_main

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures"
PLATFORMS = ("hotcrp", "easychair", "cmt")
ANN, BO, CY = "ann@north.example", "bo@south.example", "cy@north.example"
DI, ED, FLO = "di@east.example", "ed@west.example", "flo@coast.example"
SAM = "sam@north.example"
# The same on every platform.
AUTHORS = {("1", ANN), ("2", BO), ("3", DI)}
CONFLICTS = {("1", CY), ("2", ED), ("4", ED)}
PRESENT = {("1", ED), ("3", BO)}


def rows(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def pairs(path, start=1):
    return {(row[0], row[1]) for row in rows(path)[start:]} if Path(path).exists() else set()


def snapshot(folder="venue"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


class Desk:
    """Works in the current folder. Downloads are in `in`, and the venue in `venue`."""

    def __init__(self, platform, capture):
        shutil.copytree(FIXTURES / platform, "in")
        self._capture = capture
        self.out = self.err = ""

    def status(self, line):
        ended, self.error = run_main(shlex.split(line))
        self.out, self.err = self._capture.readouterr()
        return ended

    def run(self, line, status=0):
        assert self.status(line) == status, self.err

    def imports(self, flags=""):
        self.run(f"import in --output venue {flags}")
        return read_venue("venue")

    def refuses(self, message, flags=""):
        before = Path("venue").exists() and snapshot()
        self.run(f"import in --output venue {flags}", 2)
        assert message in self.err
        assert before == (Path("venue").exists() and snapshot())

    def refuses_as(self, code, place=None):
        self.refuses("")
        assert self.error.code == code
        assert place is None or self.error.fields["place"] == place

    def file(self, part):
        (path,) = Path("in").glob(f"*{part}*")
        return path

    def edit(self, part, old, new):
        text = self.file(part).read_text(encoding="utf-8")
        assert old in text
        self.file(part).write_text(text.replace(old, new), encoding="utf-8")

    def append(self, part, *lines):
        with self.file(part).open("a", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for line in lines)

    def write(self, name, *lines):
        Path("in", name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")

    def settings(self, **changes):
        path = Path("venue/venue.json")
        settings = json.loads(path.read_text()) | changes
        path.write_text(json.dumps(settings))
        return settings


def named(venue, keys):
    return {(venue.papers[p], venue.reviewers[r]) for p, r in zip(*venue.split(keys), strict=True)}


def authors(venue):
    return named(venue, venue.authored)


def barred(venue):
    """The conflicts that are not authorships."""
    return named(venue, venue.conflicts) - authors(venue)


def score(venue, paper, reviewer):
    at = np.array([venue.papers.index(paper)]), np.array([venue.reviewers.index(reviewer)])
    return venue.scores.of(venue.keys(*at))[0] / 1e6
