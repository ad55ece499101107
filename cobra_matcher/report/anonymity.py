"""Replace every id in results, and drop the titles, names and free text that could tell one."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from cobra_matcher.model.messages import Message
from cobra_matcher.model.results import (
    Audit,
    Breach,
    Coalition,
    Matching,
    Recruit,
    Relaxed,
    ShortPaper,
)
from cobra_matcher.model.rules import NO_MUTUAL
from cobra_matcher.model.venue import Venue
from cobra_matcher.report.excerpts import Subject

WITHHELD = "A message is hidden, because it may name papers, people or files. See the terminal."
# All that is told of a thing to check, by its code. Its own text quotes the input.
_TO_CHECK = {
    "unread": "Some input was not read.",
    "lookalike": "Two names, or two values of an attribute, may mean the same.",
    "set_aside": "Because of a flag, some conflicts or a forced pair were ignored.",
    "poor_fit": "Some papers have reviewers who fit them badly.",
    "returned": "Someone who was dropped gets papers again.",
    "platform": "The platform may refuse the upload, or knows more than the venue does.",
    "relaxed": "Some reviews are missing, or some rules are not met.",
}


def anonymized(subjects: Sequence[Subject]) -> list[Subject]:
    """Assignments of one venue, with one alias for each paper and person throughout."""
    if not subjects:
        return []
    aliases = _Aliases(subjects[0].venue, [subject.audit for subject in subjects])
    return [aliases.subject(subject) for subject in subjects]


class _Aliases:
    """Renames results. Every list is sorted anew, so that its order says nothing of the ids."""

    def __init__(self, venue: Venue, audits: Sequence[Audit]) -> None:
        # Ids are often public, so anyone could redo a plain hash of them. The key is made
        # from all scores and loads, which only the holder of the full result knows.
        secret = ascii([(sorted(a.paper_scores.items()), sorted(a.loads.items())) for a in audits])
        key = hashlib.sha256(secret.encode()).digest()
        breaches = [breach for audit in audits for breach in audit.breaches]
        papers = {*venue.papers, *(breach.paper for breach in breaches if breach.paper)}
        people = {*venue.reviewers, *(breach.reviewer for breach in breaches if breach.reviewer)}
        self._papers = _shuffled("Paper", papers, key)
        self._people = _shuffled("Person", people, key)
        self._numbers: dict[str, int] = {}  # of the things to check
        self._rules = {
            rule.name: f"rule {n} on panels" for n, rule in enumerate(venue.rules.panel, 1)
        }
        self._venue = replace(
            venue,
            papers=tuple(self._papers[paper] for paper in venue.papers),
            reviewers=tuple(self._people[who] for who in venue.reviewers),
            titles={},
            names={},
            emails={},
            dropped_titles={},
            dropped_names={},
            paper_tracks=self._communities("Track", venue.paper_tracks, key),
            paper_topics=self._communities("Topic", venue.paper_topics, key),
        )

    def subject(self, subject: Subject) -> Subject:
        assignment = {
            self._papers[paper]: self._group(who for who in panel if who in self._people)
            for paper, panel in subject.assignment.items()
            if paper in self._papers
        }
        audit = self._audit(subject.audit)
        matching = subject.matching and self._matching(subject.matching, audit)
        return Subject(self._venue, assignment, audit, matching, subject.advised_minimum)

    def _communities(
        self, noun: str, labels: Mapping[str, Sequence[str]], key: bytes
    ) -> dict[str, tuple[str, ...]]:
        aliases = _shuffled(noun, {label for own in labels.values() for label in own}, key)
        return {self._papers[p]: tuple(map(aliases.__getitem__, own)) for p, own in labels.items()}

    def _matching(self, matching: Matching, audit: Audit) -> Matching:
        # A withdrawn paper or a drop-out has no alias, and a reason may quote an attribute.
        changes = [
            replace(
                change,
                paper=self._papers.get(change.paper, "A paper that left"),
                reviewer=self._people.get(change.reviewer, "Someone who left"),
                reason="",
            )
            for change in matching.changes or ()
        ]
        changes.sort(key=lambda change: (change.paper, change.reviewer))
        return replace(
            matching,
            assignment={},
            alternates={},
            audit=audit,
            notes=self._without_rule_names(matching.notes),
            changes=None if matching.changes is None else tuple(changes),
        )

    def _audit(self, audit: Audit) -> Audit:
        breaches = map(self._breach, audit.breaches)
        pairs = (self._group(pair) for pair in audit.mutual_pairs)
        return replace(
            audit,
            coalition=self._coalition(audit.coalition),
            small_coalition=self._coalition(audit.small_coalition),
            largest_coalition=self._coalition(audit.largest_coalition),
            paper_scores=dict(sorted((self._papers[p], s) for p, s in audit.paper_scores.items())),
            loads=dict(sorted((self._people[who], n) for who, n in audit.loads.items())),
            mutual_pairs=tuple(sorted((one, other) for one, other in pairs)),
            breaches=tuple(sorted(breaches, key=lambda b: (b.paper or "", b.reviewer or ""))),
            warnings=(WITHHELD,) if {*audit.warnings} - {*audit.to_check} else (),
            to_check=tuple(map(self._thing_to_check, audit.to_check)),
            relaxed_venue=None,
            relaxed=audit.relaxed and self._relaxed(audit.relaxed),
            caveats=self._without_rule_names(audit.caveats),
            rules=tuple(
                name if name == NO_MUTUAL else self._rules.get(name, "a rule on panels")
                for name in audit.rules
            ),
        )

    def _relaxed(self, relaxed: Relaxed) -> Relaxed:
        papers = (ShortPaper(self._papers[row.paper], row.missing, "") for row in relaxed.papers)
        recruits = (
            Recruit(self._papers[one.paper], (), one.reviewer and self._people[one.reviewer])
            for one in relaxed.recruits
        )
        return replace(
            relaxed,
            papers=tuple(sorted(papers, key=lambda row: row.paper)),
            below_minimum=self._group(relaxed.below_minimum),
            recruits=tuple(sorted(recruits, key=lambda one: (one.paper, one.reviewer or ""))),
            minimums_to_lower=self._group(relaxed.minimums_to_lower),
        )

    def _thing_to_check(self, entry: Message) -> Message:
        """Its number keeps it apart from others of its code, and is the same in every row."""
        number = self._numbers.setdefault(entry, len(self._numbers) + 1)
        gist = _TO_CHECK.get(entry.code, "The input may have been read wrongly.")
        return Message(entry.code, f"({number}) {gist} The details are hidden.")

    def _breach(self, breach: Breach) -> Breach:
        return replace(
            breach,
            paper=breach.paper and self._papers[breach.paper],
            reviewer=breach.reviewer and self._people[breach.reviewer],
            detail="" if breach.kind == "panel_rule" else breach.detail,
        )

    def _coalition(self, coalition: Coalition | None) -> Coalition | None:
        if coalition is None:
            return None
        panels = {self._papers[p]: self._group(panel) for p, panel in coalition.assignment.items()}
        gains = {
            self._people[who]: replace(
                gain, papers=tuple(sorted(map(self._papers.__getitem__, gain.papers)))
            )
            for who, gain in coalition.gains.items()
        }
        members = self._group(coalition.members)
        return Coalition(members, dict(sorted(panels.items())), dict(sorted(gains.items())))

    def _group(self, people: Iterable[str]) -> tuple[str, ...]:
        return tuple(sorted(self._people[who] for who in people))

    def _without_rule_names(self, sentences: Sequence[str]) -> tuple[str, ...]:
        for name in sorted(self._rules, key=len, reverse=True):
            sentences = [sentence.replace(name, self._rules[name]) for sentence in sentences]
        return tuple(sentences)


def _shuffled(noun: str, ids: set[str], key: bytes) -> dict[str, str]:
    def rank(name: str) -> bytes:
        return hashlib.blake2b(ascii((noun, name)).encode(), key=key).digest()

    width = len(str(len(ids)))
    return {name: f"{noun} {n:0{width}}" for n, name in enumerate(sorted(ids, key=rank), 1)}
