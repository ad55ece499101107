"""The files of a pulled venue, under real ids or made-up ones."""

import hashlib
import hmac
import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from cobra_matcher.openreview.pulling.assignment import Assigned
from cobra_matcher.openreview.pulling.download import Download
from cobra_matcher.openreview.pulling.scoring import Scoring
from cobra_matcher.openreview.records.rules import Values
from cobra_matcher.tables import to_csv, to_json

Files = dict[str, str | Iterable[bytes]]


class VenueFiles:
    """Rows are sorted by the ids that they show, so that their order gives nobody away."""

    def __init__(self, venue: Download, assigned: Assigned, *, anonymize: bool) -> None:
        self._venue, self._assigned, self._anonymize = venue, assigned, anonymize
        confidential = [venue.reviewers, venue.authors, sorted(assigned.constraints)]
        self._key = hashlib.sha256(json.dumps(confidential).encode()).digest()
        outsiders = {reviewer for _, reviewer in assigned.pairs} - {*venue.reviewers}
        # Two maps, since a person can be a "paper" and a reviewer at once.
        self._paper = self._names("Paper", venue.papers)
        self._person = self._names("Reviewer", venue.reviewers) | self._names("Outsider", outsiders)

    def tables(self, scoring: Scoring) -> Files:
        """Papers, people, scores, constraints, counts and the assignment."""
        venue, assigned, paper, person = self._venue, self._assigned, self._paper, self._person
        rows: dict[str, list[tuple[str | int, ...]]] = {
            "authors": [(paper[p], person[a]) for p, own in venue.authors.items() for a in own],
            "constraints": [(paper[p], person[r], x) for (p, r), x in assigned.constraints.items()],
            "max_papers": [(person[r], load) for r, load in assigned.counts.maximums.items()],
            "demands": [(paper[p], demand) for p, demand in assigned.counts.demands.items()],
            "assignment": [(paper[p], person[r]) for p, r in assigned.pairs],
        }
        files: Files = {f"{name}.csv": to_csv(sorted(own)) for name, own in rows.items() if own}
        if {*assigned.constraints.values()} == {1}:  # bare rows of 1 could be meant as conflicts
            header = ("paper", "reviewer", "constraint")
            files["constraints.csv"] = to_csv([header, *sorted(rows["constraints"])])
        names = {reviewer: venue.roster.full_name(reviewer) for reviewer in venue.reviewers}
        files["papers.csv"] = self._listing(("paper", "title"), venue.titles, paper)
        files["reviewers.csv"] = self._listing(("reviewer", "name"), names, person)
        files["scores.csv"] = self._score_rows(scoring)
        return files

    def rules(self, attributes: Mapping[str, Values], bounds: Mapping[str, Any]) -> Files:
        """The reviewers' attributes, and the configuration's attribute constraints."""
        files: Files = {}
        rows = []
        for attribute, held in attributes.items():
            value = self._names("Value", {value for own in held.values() for value in own})
            rows += [(self._person[r], attribute, value[x]) for r, own in held.items() for x in own]
        if rows:
            files["attributes.csv"] = to_csv([("reviewer", "attribute", "value"), *sorted(rows)])
        if bounds:
            renamed = {
                name: bound | {"members": sorted(self._person[r] for r in bound["members"])}
                for name, bound in bounds.items()
            }
            files["attribute_constraints.json"] = to_json(renamed)
        return files

    def _listing(
        self, header: tuple[str, str], texts: Mapping[str, str], name: Mapping[str, str]
    ) -> str:
        if self._anonymize or not any(texts.values()):
            return to_csv(sorted((name[real],) for real in texts))
        return to_csv([header, *sorted((real, _one_line(text)) for real, text in texts.items())])

    def _score_rows(self, scoring: Scoring) -> Iterator[bytes]:
        reviewers = [self._person[reviewer] for reviewer in self._venue.reviewers]
        for name, paper in sorted((name, real) for real, name in self._paper.items()):
            row = scoring.row(paper)
            at = np.flatnonzero(row)
            pairs = zip(at.tolist(), row[at].tolist(), strict=True)
            yield to_csv(sorted((name, reviewers[i], score) for i, score in pairs)).encode()

    def _names(self, kind: str, ids: Iterable[str]) -> dict[str, str]:
        """Made-up names can be made again, but only by those who hold the confidential data."""
        if not self._anonymize:
            return {real: real for real in ids}
        shuffled = sorted(ids, key=lambda real: hmac.digest(self._key, real.encode(), "sha256"))
        digits = len(str(len(shuffled)))
        return {real: f"{kind}-{i:0{digits}}" for i, real in enumerate(shuffled, 1)}


def _one_line(text: str) -> str:
    """Authors paste titles from anywhere, line breaks and control characters included."""
    return "".join(filter(str.isprintable, " ".join(text.split())))
