"""The record that `score` leaves beside its scores, so that a verdict can name their source."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from cobra_matcher.model.arrays import contains, ints, union
from cobra_matcher.model.errors import some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.venue import ON_BIDS, Venue
from cobra_matcher.tables.guard import Guard, stored_object

SCORED_FILE = ".scored.json"
_PARTLY_ON_BIDS = "Bids count too, so the verdict is partly about willingness to review."


def scored_record(path: Path) -> dict[str, Any]:
    """The record of a score file. It is empty unless `score` wrote these very bytes."""
    record = stored_object(path.parent / SCORED_FILE)
    is_ours = record and not Guard(path.parent, record.get("sha256")).is_users(path.name)
    return record if is_ours else {}


def with_sources(venue: Venue, score_files: Iterable[Path]) -> Venue:
    """The venue with what the records of its score files have to say."""
    records = list(map(scored_record, score_files))
    if not any(records):
        return venue
    caveats, to_check = [caveat for caveat in venue.caveats if caveat != ON_BIDS], venue.to_check
    for record in filter(None, records):
        caveats.append(str(record.get("caveat")))
        to_check += tuple(unlisted_authors(venue, record.get("published", ())))
    if ON_BIDS in venue.caveats and not all(records):
        caveats.append(_PARTLY_ON_BIDS)
    return replace(venue, caveats=tuple(dict.fromkeys(caveats)), to_check=to_check)


def unlisted_authors(venue: Venue, published: Iterable[Iterable[str]]) -> list[Message]:
    """An entry for the (paper, reviewer) pairs where she has published it, and is not barred."""
    papers, reviewers = (
        {name: i for i, name in enumerate(ids)} for ids in (venue.papers, venue.reviewers)
    )
    known = [(papers[p], reviewers[r]) for p, r in published if p in papers and r in reviewers]
    pairs = union(venue.keys(*ints(known).reshape(-1, 2).T))
    names = venue.pair_names(pairs[~contains(union(venue.authored, venue.conflicts), pairs)])
    text = (
        f"In these pairs, the reviewer has a publication with the paper’s title or abstract: "
        f"{some(names)}. If she wrote the paper, add her to its authors. If not, take out that "
        "publication, and score again."
    )
    return [Message("lookalike", text, pairs=names)] if names else []
