"""`import`: turn a platform's downloads into a venue folder, and say what was made and lacking.

It may run again into the same folder. It then replaces only its own, unedited tables, and in
venue.json a flag wins over the earlier file, and that over the defaults.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cobra_matcher.model.arrays import Ints, ints, union
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message, as_entries
from cobra_matcher.model.options import EVEN_LOADS, NEGATIVE, Options
from cobra_matcher.model.scores import SparseScores
from cobra_matcher.model.venue import Venue, in_order
from cobra_matcher.platforms import PLATFORMS
from cobra_matcher.platforms.additions import Additions
from cobra_matcher.platforms.conference import Choice, Conference, Pair, Platform, some_pairs
from cobra_matcher.platforms.downloads import Downloads, Remarks, sort_downloads
from cobra_matcher.platforms.hotcrp import is_whole_committee, only_for_hotcrp
from cobra_matcher.platforms.origin import (
    ORIGIN_FILE,
    Origin,
    is_same_venue,
    origin_of,
    pairs_of,
    panels_of,
    read_origin,
)
from cobra_matcher.tables import as_number, open_file, read_sheets, shown
from cobra_matcher.tables.guard import Guard, digests
from cobra_matcher.venues import BID_SCORES, SETTINGS_FILE, venue_files
from cobra_matcher.venues.even_loads import even_loads
from cobra_matcher.venues.identity import value_key
from cobra_matcher.venues.parsing.bids import bid_meanings, declaring_advice
from cobra_matcher.venues.to_folder import COLUMNS, FolderWriter, table_file
from cobra_matcher.venues.vocabulary import CONFLICT_SCORE, Context, bid_key, squeezed

BIDS, AFFINITY = table_file("bids"), table_file("affinity")

_NO_AFFILIATION = ("", "none", "n/a", "-", "unaffiliated", "independent")

# A folder from before even loads keeps its rule: this many times the least load that fits.
_SPARE = 1.25
_MINIMUM, _MAXIMUM = "min_papers_default", "max_papers_default"

# What the lack of each download means. All but the last call for a warning.
_WITHOUT = {
    "conflicts": "Declared conflicts are unknown, so a reviewer may get a paper that she must not",
    "authors": "The authors are unknown, so only a conflict keeps one from her own paper",
    "papers": "Withdrawn papers cannot be told from the others, and a paper may be missing",
    "committee": "The reviewers are only those whom the other files name",
    "scores": "There are no bids or scores, so every pair is as good as any other until you run "
    "cobra-matcher score",
    "assignment": "The upload will assume that no review is assigned yet",
}


@dataclass(frozen=True)
class Wishes:
    """The flags of an import. None leaves the choice to the folder or to the default."""

    roles: tuple[str, ...] = ()
    track: str | None = None
    bid_scores: Mapping[str, float | str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    preferences: str | None = None  # "scaled" or "raw"
    weights: tuple[float, ...] | None = None
    num_reviewers: int | None = None
    min_papers_default: int | None = None
    max_papers_default: int | None = None
    encoding: str | None = None
    review_type: str | None = None
    round: str | None = None
    max_load_tag: str | None = None
    no_tracks: bool = False


@dataclass(frozen=True)
class Imported:
    """What an import read and wrote, in sentences for the chair."""

    platform: str
    read: tuple[str, ...]
    skipped: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    files: tuple[str, ...]
    has_assignment: bool
    to_check: tuple[Message, ...]


def import_venue(
    paths: Sequence[Path],
    folder: Path,
    wishes: Wishes,
    progress: Callable[[str], None] = lambda line: None,
) -> Imported:
    """Write the venue that these files and folders describe, whole or not at all."""
    remarks = Remarks()
    _check_apart([path if path.is_dir() else path.parent for path in paths], folder)
    earlier = EarlierImport(folder)
    progress("Looking at the files")
    if earlier.origin:  # else a column of conflicts would be unread again
        wishes = replace(wishes, columns={**earlier.origin.columns, **wishes.columns})
    context = Context(columns=wishes.columns)
    downloads, skipped = sort_downloads(
        paths, list(PLATFORMS.values()), folder, wishes.encoding, remarks, context
    )
    _check_apart([download.path.parent for download in downloads.found], folder)
    return replace(write_import(downloads, earlier, wishes, remarks, progress), skipped=(*skipped,))


def write_import(
    downloads: Downloads,
    earlier: "EarlierImport",
    wishes: Wishes,
    remarks: Remarks,
    progress: Callable[[str], None],
    address: str | None = None,
) -> Imported:
    """Write the venue of these downloads, which may have come from the site at `address`."""
    platform = PLATFORMS[downloads.platform]
    if not platform.has_terms:
        for name in ("review_type", "round", "max_load_tag", "no_tracks"):
            if getattr(wishes, name):
                raise only_for_hotcrp(name)
    was = earlier.origin if earlier.origin and earlier.origin.name == platform.name else Origin("")
    choice = _choice(wishes, was, earlier)
    progress(f"Reading the downloads of {platform.name}")
    conference = platform.read(downloads, choice, remarks)
    conference.finish()
    remarks.to_check += Additions(platform, conference, Context(columns=wishes.columns)).settle(
        downloads
    )
    _report_missing(platform, conference)

    progress("Writing the venue")
    origin = origin_of(platform, conference, choice)
    origin.round, origin.address = wishes.round or was.round, address or was.address
    # What these downloads lack is told once, and then forgotten.
    idle = [w for w in remarks.warnings if isinstance(w, Message) and w.code == "idle_role"]
    gone = {name for warning in idle for name in warning.fields["names"]}
    roles = {**was.columns, **wishes.columns}
    origin.columns = {name: role for name, role in roles.items() if name not in gone}
    origin.raw_preferences = (
        wishes.preferences == "raw" if wishes.preferences else was.raw_preferences
    )
    declared = _declared_bids(conference, wishes, earlier, was)
    words = _apply_bids(conference, declared)
    if platform.has_terms and wishes.num_reviewers is None:
        conference.grown = _grown(conference, choice.demand)
    loads = _loads(conference, wishes, earlier, origin, choice.demand)
    writer = _venue_tables(conference, words, loads, raw_preferences=origin.raw_preferences)
    earlier.check_same_venue(platform.name, conference)
    earlier.check_unedited(writer.files)
    origin.sha256 = digests(writer.files)
    counts = {"num_reviewers": choice.demand, _MINIMUM: loads.minimum, _MAXIMUM: loads.maximum}
    settings = _venue_settings(conference, wishes, earlier, origin, writer.files, declared, counts)
    if loads.even is not None:
        settings["platform"][EVEN_LOADS] = {name: settings[name] for name in loads.even}
    writer.settings(settings)
    files = writer.files | {ORIGIN_FILE: origin.to_json()}
    earlier.guard.write(files, outdated=earlier.record, private=True)

    return Imported(
        platform.name,
        _read(downloads),
        (),
        (*_summary(conference, origin, settings, words), *remarks.notes),
        tuple(remarks.warnings),
        tuple(files),
        bool(conference.present),
        tuple(remarks.to_check),
    )


def _choice(wishes: Wishes, was: Origin, earlier: "EarlierImport") -> Choice:
    roles = wishes.roles or tuple(was.roles)
    demand = earlier.settings.get("num_reviewers", Options.num_reviewers)
    # Nothing shows whether the members of a tag are to write reviews or metareviews.
    is_same_role = was.name and {*map(squeezed, roles)} == {*map(squeezed, was.roles)}
    usual = was.review_type if is_same_role else "primary" if is_whole_committee(roles) else ""
    return Choice(
        roles,
        wishes.track or was.track,
        int(demand if wishes.num_reviewers is None else wishes.num_reviewers),
        wishes.review_type or usual,
        wishes.max_load_tag or was.load_tag,
        wishes.no_tracks or was.no_tracks,
        frozenset(was.optional | pairs_of(was.declined)),
    )


def _check_apart(sources: Sequence[Path], folder: Path) -> None:
    for source in sources:
        if source.resolve() == folder.resolve():
            raise InputError(
                Message(
                    "holds_downloads",
                    f"The output folder {folder} holds the downloads, which the venue's files "
                    "could replace or mix with. Choose a new folder, as in --output "
                    f"{folder / 'venue'}.",
                )
            )


def _read(downloads: Downloads) -> tuple[str, ...]:
    return tuple(
        f"{each.source}: {each.kind}{'' if next(iter(each), None) else ', with no rows'}"
        for each in downloads.found
    )


class EarlierImport:
    """What an earlier import left in a folder, if anything. Raises InputError at another venue."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.origin = folder, read_origin(folder)
        self.record = self.origin.sha256 if self.origin else {}
        self.guard = Guard(folder, self.record)
        if self.origin is None:
            self.guard.refuse_users(
                (path.name for path in (*venue_files(folder), *folder.glob(ORIGIN_FILE))),
                f"{folder} already holds a venue's files, or files named like them: ",
                ". Choose a new folder as --output.",
            )
        stored = open_file(folder / SETTINGS_FILE).json() if self.origin else {}
        self.settings: dict[str, Any] = {key.replace("-", "_"): stored[key] for key in stored}

    def check_same_venue(self, platform: str, conference: Conference) -> None:
        """Refuse downloads of another conference, or too few of this one's."""
        if self.origin is None:
            return
        now = conference.papers.titles
        if platform != self.origin.name or not is_same_venue(self.origin.titles, now):
            raise InputError(
                Message(
                    "another_venue",
                    f"{self.folder} holds another venue, imported from {self.origin.name} with "
                    "other papers. Choose a new folder as --output.",
                )
            )
        lost = [
            k for k in ("conflicts", "authors") if k in set(self.origin.knows) - conference.knows
        ]
        if lost and list(conference.committee.roles) == self.origin.roles:
            raise InputError(
                Message(
                    "downloads_lacking",
                    f"{self.folder} has {' and '.join(lost)}, and these downloads have none. An "
                    "import replaces the whole venue, so give it all the downloads, not only the "
                    "new ones.",
                    lacking=lost,
                )
            )
        lifted = [
            (paper, reviewer)
            for paper, reviewer in self._barred()
            if paper in now
            and reviewer in conference.committee.pool
            and (paper, reviewer) not in conference.conflicts
            and (paper, reviewer) not in conference.authors
        ]
        if lifted:
            conference.remarks.warnings.append(
                f"The earlier import excluded {count(len(lifted), 'pair')} that these downloads "
                f"do not: {some_pairs(lifted)}. If that is not meant, a download is missing or "
                "partial."
            )

    def _barred(self) -> list[tuple[str, str]]:
        paths = [self.folder / table_file(table) for table in ("conflicts", "authors")]
        sheets = [sheet for path in paths if path.is_file() for sheet in read_sheets(path)]
        rows = [cells for sheet in sheets for _, cells in sheet.rows() if len(cells) > 1]
        return sorted({(cells[0], cells[1]) for cells in rows})

    def check_unedited(self, names: Collection[str]) -> None:
        """Refuse to replace or remove a table that the import did not write as it stands."""
        stems = {Path(name).stem for name in (*names, *self.record)}
        present = self.folder.iterdir() if self.folder.is_dir() else ()
        files = sorted(path.name for path in present if path.is_file())
        self.guard.refuse_users(
            (name for name in files if name.lower().partition(".")[0] in stems),
            f"{self.folder} holds your own work in ",
            ", which this import would replace. Move that out of the folder, import again, and "
            "then repeat your changes. Conflicts of your own are safest in a file that match gets "
            "as --conflicts.",
        )


def _venue_tables(
    conference: Conference,
    bid_scores: Mapping[str, float],
    loads: "Loads",
    *,
    raw_preferences: bool,
) -> FolderWriter:
    """The conference as an ordinary venue's tables. There is always one of scores."""
    pool, barred = conference.committee.pool, conference.authors | conference.conflicts.keys()
    preferences = {
        pair: p for pair, p in conference.preferences.items() if p and pair not in barred
    }
    bids: dict[Pair, object] = dict(preferences if raw_preferences else _on_one_scale(preferences))
    for pair, bid in conference.bids.items():
        if pair not in barred:
            # A word stays, so that venue.json can give it another score later.
            bids[pair] = bid if as_number(bid) is None else bid_scores[bid]
    tables: dict[str, Iterable[tuple[object, ...]]] = {
        "authors": conference.authors,
        "other_authors": conference.bylines if "authors" in conference.knows else (),
        "conflicts": ((*pair, reason) for pair, reason in conference.conflicts.items()),
        "bids": ((*pair, bid) for pair, bid in bids.items()),
        "max_papers": _own_maximums(conference, loads.maximum).items(),
        "pins": _pins(conference),
        "attributes": _attributes(conference),
        "assignment": conference.present,
    }
    writer, papers = FolderWriter(headed=COLUMNS), conference.papers
    ids = sorted(papers.titles, key=in_order)
    tracks = {paper: papers.tracks.get(paper, "") for paper in ids}
    writer.listing(
        "papers",
        ids,
        papers.titles,
        abstracts=papers.abstracts,
        topics=papers.topics,
        tracks=tracks if len({*tracks.values()}) > 1 else None,
    )
    names = {reviewer: member.person.name for reviewer, member in pool.items()}
    topics = {reviewer: member.topics for reviewer, member in pool.items()}
    writer.listing("reviewers", sorted(pool, key=in_order), names, topics=topics)
    for table, rows in tables.items():
        ordered = sorted(rows, key=lambda row: (in_order(str(row[0])), str(row[1:])))
        writer.table(table, ordered, always=table == "bids" and not len(conference.affinity))
    if len(conference.affinity):
        writer.scores("affinity", list(conference.affinity.to_csv()))
    return writer


def _pins(conference: Conference) -> set[Pair]:
    return {
        (paper, reviewer)
        for paper, reviewer in conference.present
        if reviewer in conference.committee.pool
        and ((paper, reviewer) in conference.begun or paper in conference.papers.closed)
    }


def _own_maximums(conference: Conference, usual: int) -> dict[str, int]:
    """The maximum of each reviewer who has a quota, or reviews outside the venue."""
    return {
        reviewer: max(0, (usual if member.quota is None else member.quota) - outside)
        for reviewer, member in conference.committee.pool.items()
        if (outside := conference.outside[reviewer]) or member.quota is not None
    }


def _on_one_scale(preferences: Mapping[Pair, float]) -> dict[Pair, float]:
    """Scale each reviewer's likes so that the strongest is 1, and her dislikes to -1."""
    strongest: defaultdict[tuple[str, bool], float] = defaultdict(float)
    for (_, reviewer), preference in preferences.items():
        side = reviewer, preference > 0
        strongest[side] = max(strongest[side], abs(preference))
    return {
        (paper, reviewer): round(preference / strongest[reviewer, preference > 0], 6)
        for (paper, reviewer), preference in preferences.items()
    }


def _attributes(conference: Conference) -> Iterator[tuple[str, str, str]]:
    committee, seen = conference.committee, set()
    places = [(who, member.person.affiliation) for who, member in sorted(committee.pool.items())]
    for who, place in (*places, *sorted(conference.affiliations)):
        if place.casefold() not in _NO_AFFILIATION and (who, value_key(place)) not in seen:
            seen.add((who, value_key(place)))
            yield who, "affiliation", place
    for reviewer, member in sorted(committee.pool.items()):
        if member.country:
            yield reviewer, "country", member.country
        yield from ((reviewer, *attribute) for attribute in member.attributes)
        if len(committee.roles) > 1:
            yield from ((reviewer, "role", role) for role in member.roles)
        yield from ((reviewer, "tag", tag) for tag in dict.fromkeys(member.tags) if tag)
        yield from ((reviewer, tag, value) for tag, value in member.values.items())


def _declared_bids(
    conference: Conference, wishes: Wishes, earlier: EarlierImport, was: Origin
) -> dict[str, float | str]:
    """The score of each code that is declared, now or in an earlier import, or that a bid uses."""
    used = {bid_key(bid): bid for bid in conference.bids.values()}
    known = used.keys() | BID_SCORES.keys() | {NEGATIVE, *conference.preferences.values()}
    declared = {**earlier.settings.get("bid_scores", {}), **was.bid_codes}
    if idle := [
        c for c in wishes.bid_scores if bid_key(c) not in known | {*map(bid_key, declared)}
    ]:
        theirs = f"The bids here are {some(sorted(used.values()))}." if used else "None has words."
        raise InputError(f"--bid_scores names {shown(idle[0])}, which no bid uses. {theirs}")
    stated = {
        bid_key(c): (c, score) for c, score in (*declared.items(), *wishes.bid_scores.items())
    }
    usual = {squeezed(str(word)): score for word, score in BID_SCORES.items()}
    for key, bid in sorted(used.items(), key=lambda item: item[1]):
        stated[key] = bid, stated[key][1] if key in stated else usual.get(squeezed(bid))
    if unknown := [bid for bid, score in stated.values() if score is None]:
        listed = some(list(map(shown, unknown)))
        text = f"No score is set for the bids {listed}. {declaring_advice(unknown)}"
        raise InputError(Message("unknown_bids", text, words=unknown))
    return dict(stated.values())


def _apply_bids(conference: Conference, declared: Mapping[str, float | str]) -> dict[str, float]:
    """Make conflicts of the bids that mean one. Gives the score of each other bid, best first."""
    meanings = bid_meanings(declared)
    scores = {bid: meanings[bid_key(bid)] for bid in sorted({*conference.bids.values()})}
    conference.preferences = {
        pair: meanings.get(p, p) for pair, p in conference.preferences.items()
    }
    bids = ((pair, scores[bid]) for pair, bid in conference.bids.items())
    for pair, score in (*bids, *conference.preferences.items()):
        if score == CONFLICT_SCORE:
            conference.conflicts.setdefault(pair, "declared")
    best_first = sorted(scores.items(), key=lambda item: -item[1])
    return {bid: score for bid, score in best_first if score != CONFLICT_SCORE}


def _venue_settings(
    conference: Conference,
    wishes: Wishes,
    earlier: EarlierImport,
    origin: Origin,
    tables: Collection[str],
    declared: Mapping[str, float | str],
    counts: Mapping[str, int],
) -> dict[str, Any]:
    """The content of venue.json."""
    settings = {**earlier.settings, **counts}
    settings.setdefault("allow_zero_score_assignments", True)
    weights = _weights(conference, wishes, earlier, tables)
    settings["scores"], settings["weights"] = list(weights), list(weights.values())
    # bids.csv has the numbered bids' scores, which reading must not take for codes again.
    origin.bid_codes = {code: s for code, s in declared.items() if as_number(code) is not None}
    settings["bid_scores"] = {c: s for c, s in declared.items() if c not in origin.bid_codes}
    if not settings["bid_scores"]:
        del settings["bid_scores"]
    settings.pop("no_reviewing_authors", None)
    if "authors" in conference.knows and not conference.authors:
        settings["no_reviewing_authors"] = True
    ours = earlier.origin.caveats if earlier.origin else []
    theirs = [caveat for caveat in _listed(settings.get("caveats")) if caveat not in ours]
    settings["caveats"] = origin.caveats + theirs
    settings["to_check"] = as_entries(conference.remarks.to_check)
    was_closed = earlier.origin.decided if earlier.origin else []
    own = [str(paper) for paper in _listed(settings.get("decided")) if str(paper) not in was_closed]
    settings["decided"] = list(dict.fromkeys(origin.decided + own))
    if PLATFORMS[origin.name].has_terms:
        settings["grown_panels"] = conference.grown
    for key in ("to_check", "decided", "grown_panels"):
        if not settings.get(key):
            settings.pop(key, None)
    settings["platform"] = {"name": origin.name, "imported": True}
    return settings


def _grown(conference: Conference, demand: int) -> dict[str, list[str]]:
    """The panels that grew on the site, as in a second round."""
    panels = panels_of(conference.present - conference.conflicts.keys() - conference.authors)
    closed = conference.papers.closed
    return {p: panel for p, panel in panels.items() if len(panel) > demand and p not in closed}


def _listed(value: Any) -> list[Any]:
    return [] if value is None else value if isinstance(value, list) else [value]


@dataclass(frozen=True)
class Loads:
    """The default loads. `even` names those that the import chose, in a folder of even loads."""

    minimum: int
    maximum: int
    even: list[str] | None


def _loads(
    conference: Conference, wishes: Wishes, earlier: EarlierImport, origin: Origin, demand: int
) -> Loads:
    """The chair's own loads, or else even ones. It notes a derived maximum in `origin`."""
    was, stored = earlier.origin, earlier.settings
    chosen = stored["platform"].get(EVEN_LOADS) if was else {}
    is_even = isinstance(chosen, dict)
    if was and not is_even:
        chosen = {_MAXIMUM: was.derived_load}
        stored = {_MINIMUM: Options.min_papers_default} | stored
    flags = {_MINIMUM: wishes.min_papers_default, _MAXIMUM: wishes.max_papers_default}
    own = {name: stored[name] for name in flags if stored.get(name) not in (None, chosen.get(name))}
    own |= {name: load for name, load in flags.items() if load is not None}
    if len(own) == len(flags):
        return Loads(int(own[_MINIMUM]), int(own[_MAXIMUM]), [] if is_even else None)
    minimum, maximum = least_and_most(conference, demand, own.get(_MINIMUM), own.get(_MAXIMUM))
    if is_even:
        return Loads(minimum, maximum, [name for name in flags if name not in own])
    held = Counter(reviewer for _, reviewer in conference.present)
    free = [i for i, member in conference.committee.pool.items() if member.quota is None]
    maximum = max(math.ceil(_SPARE * least_and_most(conference, demand, 0)[1]), minimum)
    maximum = max([maximum, *(held[reviewer] + conference.outside[reviewer] for reviewer in free)])
    if was and was.roles == origin.roles and stored.get("num_reviewers") == demand:
        # A lower one would take papers from people who were told.
        maximum = max(maximum, int(stored.get(_MAXIMUM) or 0))
    origin.derived_load = maximum
    return Loads(minimum, maximum, None)


def least_and_most(
    conference: Conference, demand: int, minimum: int | None = None, maximum: int | None = None
) -> tuple[int, int]:
    """The default minimum and maximum: as given, or else as even as the venue allows."""
    papers = {paper: at for at, paper in enumerate(conference.papers.titles)}
    pool = conference.committee.pool
    reviewers = {reviewer: at for at, reviewer in enumerate(pool)}

    def keys(pairs: Iterable[Pair]) -> Ints:
        inside = (pair for pair in pairs if pair[0] in papers and pair[1] in reviewers)
        return union(ints([papers[paper] * len(pool) + reviewers[who] for paper, who in inside]))

    barred, start = conference.authors | conference.conflicts.keys(), maximum or minimum or 0
    own, everyone = _own_maximums(conference, start), ints(range(len(pool)))
    free = [at for at, member in enumerate(pool.values()) if member.quota is None]
    venue = Venue(
        papers=tuple(papers),
        reviewers=tuple(pool),
        scores=SparseScores(ints(), ints(), (len(papers), len(pool))),
        demands=ints([max(demand, len(conference.grown.get(paper, ()))) for paper in papers]),
        minimums=ints([minimum or 0] * len(pool)),
        maximums=ints([own.get(reviewer, start) for reviewer in pool]),
        conflicts=keys(barred),
        forced=ints(),
        authored=ints(),
        allow_zeros=True,
        authorship="none",
        decided=union(ints([papers[paper] for paper in conference.papers.closed & papers.keys()])),
        even_minimums=everyone if minimum is None else ints(),
        even_maximums=ints(free) if maximum is None else ints(),
    ).pinning(keys(_pins(conference) - barred))
    outside = ints([conference.outside[reviewer] for reviewer in pool])
    least, most = even_loads(venue, outside, max(1, start))
    return least if minimum is None else minimum, most if maximum is None else maximum


def _weights(
    conference: Conference, wishes: Wishes, earlier: EarlierImport, tables: Collection[str]
) -> dict[str, float]:
    """Each score file's weight. Files that the chair added to the folder stay."""
    names = _listed(earlier.settings.get("scores"))
    before = dict(zip(names, _listed(earlier.settings.get("weights")), strict=False))
    defaults = {BIDS: 1.0, AFFINITY: conference.affinity.weight if BIDS in tables else 1.0}
    weights = {name: before.get(name, defaults[name]) for name in defaults if name in tables}
    if wishes.weights is not None:
        if len(wishes.weights) != len(weights):
            held = " and then the ".join(
                "bids" if n == BIDS else conference.affinity.basis for n in weights
            )
            raise InputError(
                f"--weights has {count(len(wishes.weights), 'number')}. Give {len(weights)}, for "
                f"the {held}."
            )
        weights = dict(zip(weights, wishes.weights, strict=True))
    return weights | {name: before.get(name, 1.0) for name in names if name not in defaults}


def _report_missing(platform: Platform, conference: Conference) -> None:
    """Name each download that is lacking, and what follows from that."""
    remarks = conference.remarks
    for what, consequence in _WITHOUT.items():
        if what in platform.where and what not in conference.knows:
            sentences = remarks.notes if what == "assignment" else remarks.warnings
            sentences.append(f"Missing: {platform.where[what]}. {consequence}.")
    unsigned = [paper for paper in conference.papers.titles if paper not in conference.with_authors]
    if unsigned and "authors" in conference.knows:
        remarks.warnings.append(
            f"The downloads name no author of {count(len(unsigned), 'paper')}: {some(unsigned)}. "
            f"Only a conflict keeps an author from such a paper. Download again: "
            f"{platform.where['authors']}."
        )


def _summary(
    conference: Conference, origin: Origin, settings: Mapping[str, Any], words: Mapping[str, float]
) -> list[str]:
    """The venue's size, how its scores came about, and its loads."""
    pool, authors = conference.committee.pool, {author for _, author in conference.authors}
    conflicts = len(conference.conflicts.keys() - conference.authors)
    lines = [
        f"The venue has {count(len(conference.papers.titles), 'paper')}, "
        f"{count(len(pool), 'reviewer')}, {count(len(authors), 'reviewing author')}, "
        f"{count(conflicts, 'other conflict')} and {count(len(conference.present), 'review')} "
        "already assigned."
    ]
    if words:
        rule = ", ".join(f"{bid} {score:g}" for bid, score in words.items())
        lines.append(f"Bids score: {rule}, and no bid 0. --bid_scores changes that.")
    elif any(conference.preferences.values()):
        lines.append(
            "Preferences count as typed."
            if origin.raw_preferences
            else "Each reviewer's preferences are scaled to run from -1 to 1, and none is 0. "
            "--preferences raw keeps them as typed."
        )
    weights = dict(zip(settings["scores"], settings["weights"], strict=True))
    if AFFINITY in weights:
        basis = conference.affinity.basis
        lines.append(
            f"A pair's score is {weights[BIDS]:g} × bids + {weights[AFFINITY]:g} × {basis}. "
            "--weights changes that."
            if BIDS in weights
            else f"The scores are the {basis}."
        )
    quotas = sum(member.quota is not None for member in pool.values())
    least, most = settings[_MINIMUM], count(settings[_MAXIMUM], "paper")
    load = f"Each paper gets {count(int(settings['num_reviewers']), 'review')}, and each reviewer "
    load += f"{least} to {most}" if least else f"at most {most}"
    load += f", except for {count(quotas, 'reviewer')} with a personal limit." if quotas else "."
    if settings["platform"].get(EVEN_LOADS):
        load += (
            " These loads are as even as they can be. For better scores, loosen them, as in "
            f"--min_papers_default 0 --max_papers_default {math.ceil(_SPARE * settings[_MAXIMUM])}."
        )
    elif origin.derived_load is not None:
        load += " That load was chosen to leave some room; set your own with --max_papers_default."
    lines.append(load)
    if busy := [reviewer for reviewer in pool if conference.outside[reviewer]]:
        lines.append(
            f"Reviews outside the venue lower the maximum of {count(len(busy), 'reviewer')}, in "
            f"max_papers.csv: {some(busy, 5)}."
        )
    if pins := _pins(conference):
        lines.append(f"pins.csv has {count(len(pins), 'review')} that no match may move.")
    if grown := list(settings.get("grown_panels", ())):
        lines.append(
            f"{count(len(grown), 'paper')} with more reviews will keep as many: {some(grown)}. "
            "To end that, give the import --num_reviewers."
        )
    sizes = {p: len(panel) for p, panel in origin.present.items() if p not in origin.decided}
    if not grown and (full := [p for p in sizes if sizes[p] > settings["num_reviewers"]]):
        lines.append(
            f"More reviews than that are assigned for {count(len(full), 'paper')}: {some(full)}. "
            "Even --keep removes the surplus, unless you raise --num_reviewers or give --demands."
        )
    return lines
