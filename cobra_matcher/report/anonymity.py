"""Replace every id in results, and drop the free text that could hold one."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

from cobra_matcher.model.results import Audit, Coalition, Entry


def anonymized(entries: Sequence[Entry]) -> list[Entry]:
    """The same results, with one alias for each paper and person throughout."""
    aliases = _Aliases([entry.audit for entry in entries if entry.audit])
    return [
        Entry(
            # Only a solver has a running time. Any other name may be a file's.
            name=f"Assignment {position}" if entry.seconds is None else entry.name,
            audit=entry.audit and aliases.audit(entry.audit),
            seconds=entry.seconds,
            error=entry.error and "The reason is withheld, since it may name papers or people.",
        )
        for position, entry in enumerate(entries, 1)
    ]


class _Aliases:
    """Renames audits. Every list is sorted anew, so that its order says nothing of the ids."""

    def __init__(self, audits: Sequence[Audit]) -> None:
        # Ids are often public, so anyone could redo a plain hash of them. The key is made
        # from all scores and loads, which only the holder of the full result knows.
        secret = ascii([(sorted(a.paper_scores.items()), sorted(a.loads.items())) for a in audits])
        key = hashlib.sha256(secret.encode()).digest()
        papers: set[str] = set()
        people: set[str] = set()
        for audit in audits:
            papers.update(audit.paper_scores, (b.paper for b in audit.breaches if b.paper))
            people.update(audit.loads, (b.reviewer for b in audit.breaches if b.reviewer))
        self._papers = _shuffled("Paper", papers, key)
        self._people = _shuffled("Person", people, key)

    def audit(self, audit: Audit) -> Audit:
        breaches = [
            replace(
                breach,
                paper=breach.paper and self._papers[breach.paper],
                reviewer=breach.reviewer and self._people[breach.reviewer],
            )
            for breach in audit.breaches
        ]
        pairs = (self._group(pair) for pair in audit.mutual_pairs)
        withheld = "Withheld, since warnings may name papers, people or files."
        return replace(
            audit,
            coalition=audit.coalition and self._coalition(audit.coalition),
            largest_coalition=audit.largest_coalition and self._coalition(audit.largest_coalition),
            paper_scores=dict(sorted((self._papers[p], s) for p, s in audit.paper_scores.items())),
            loads=dict(sorted((self._people[who], n) for who, n in audit.loads.items())),
            mutual_pairs=tuple(sorted((one, other) for one, other in pairs)),
            breaches=tuple(sorted(breaches, key=lambda b: (b.paper or "", b.reviewer or ""))),
            warnings=(withheld,) if audit.warnings else (),
        )

    def _coalition(self, coalition: Coalition) -> Coalition:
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


def _shuffled(noun: str, ids: set[str], key: bytes) -> dict[str, str]:
    def rank(name: str) -> bytes:
        return hashlib.blake2b(ascii((noun, name)).encode(), key=key).digest()

    width = len(str(len(ids)))
    return {name: f"{noun} {n:0{width}}" for n, name in enumerate(sorted(ids, key=rank), 1)}
