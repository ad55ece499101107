"""A conference as the tables of an ordinary venue folder."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from cobra_matcher.platforms.committee import Committee
from cobra_matcher.platforms.conference import Conference, Pair
from cobra_matcher.tables import as_number, to_csv

BIDS, AFFINITY = "bids.csv", "affinity.csv"

_NO_AFFILIATION = ("", "none", "n/a", "-", "unaffiliated", "independent")


def venue_tables(
    conference: Conference, bid_scores: Mapping[str, float], *, raw_preferences: bool
) -> dict[str, list[bytes]]:
    """The content of each table that has rows. There is always a table of scores."""
    pool, barred = conference.committee.pool, conference.authors | conference.conflicts.keys()
    preferences = {
        pair: p for pair, p in conference.preferences.items() if p and pair not in barred
    }
    bids: dict[Pair, object] = dict(preferences if raw_preferences else on_one_scale(preferences))
    for pair, bid in conference.bids.items():
        if pair not in barred:
            # A word stays, so that venue.json can give it another score later.
            bids[pair] = bid if as_number(bid) is None else bid_scores[bid]
    tables: dict[str, tuple[str, Iterable[tuple[object, ...]]]] = {
        "papers.csv": ("paper,title", conference.papers.titles.items()),
        "reviewers.csv": ("reviewer,name", ((i, member.person.name) for i, member in pool.items())),
        "authors.csv": ("paper,author", conference.authors),
        "conflicts.csv": ("paper,reviewer,reason", _with_values(conference.conflicts)),
        BIDS: ("paper,reviewer,bid", _with_values(bids)),
        "max_papers.csv": (
            "reviewer,load",
            ((i, member.quota) for i, member in pool.items() if member.quota is not None),
        ),
        "attributes.csv": ("reviewer,attribute,value", _attributes(conference.committee)),
        "assignment.csv": ("paper,reviewer", conference.present),
    }
    files = {}
    for name, (header, rows) in tables.items():
        ordered = sorted(rows, key=lambda row: (in_order(str(row[0])), str(row[1:])))
        if ordered or (name == BIDS and not len(conference.affinity)):
            files[name] = [f"{header}\n{to_csv(ordered)}".encode()]
    if len(conference.affinity):
        files[AFFINITY] = list(conference.affinity.to_csv())
    return files


def in_order(name: str) -> tuple[int, str]:
    """A key that sorts paper 9 before paper 10."""
    return len(name) if name.isdecimal() else 0, name


def on_one_scale(preferences: Mapping[Pair, float]) -> dict[Pair, float]:
    """Scale each reviewer's likes so that the strongest is 1, and her dislikes to -1."""
    strongest: defaultdict[tuple[str, bool], float] = defaultdict(float)
    for (_, reviewer), preference in preferences.items():
        side = reviewer, preference > 0
        strongest[side] = max(strongest[side], abs(preference))
    return {
        (paper, reviewer): round(preference / strongest[reviewer, preference > 0], 6)
        for (paper, reviewer), preference in preferences.items()
    }


def _with_values(values: Mapping[Pair, object]) -> Iterator[tuple[object, ...]]:
    return ((*pair, value) for pair, value in values.items())


def _attributes(committee: Committee) -> Iterator[tuple[str, str, str]]:
    spellings: dict[str, str] = {}  # so that `--distinct` takes MIT and mit for one place
    for reviewer, member in sorted(committee.pool.items()):
        place = member.person.affiliation
        if place.casefold() not in _NO_AFFILIATION:
            yield reviewer, "affiliation", spellings.setdefault(place.casefold(), place)
        if member.country:
            yield reviewer, "country", member.country
        if len(committee.roles) > 1:
            yield from ((reviewer, "role", role) for role in member.roles)
        yield from ((reviewer, "tag", tag) for tag in dict.fromkeys(member.tags) if tag)
