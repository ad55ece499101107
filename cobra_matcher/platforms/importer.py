"""`import`: turn a platform's downloads into a venue folder, and say what was made and lacking.

It may run again into the same folder. It then replaces only its own, unedited tables, and in
venue.json a flag wins over the earlier file, and that over the defaults.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from cobra_matcher.model.arrays import contains, ints, union
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message, as_entries
from cobra_matcher.model.options import NEGATIVE, Options
from cobra_matcher.platforms import PLATFORMS
from cobra_matcher.platforms.additions import Additions
from cobra_matcher.platforms.conference import Choice, Conference, Pair, Platform
from cobra_matcher.platforms.downloads import Downloads, Remarks, sort_downloads
from cobra_matcher.platforms.origin import ORIGIN_FILE, Origin, origin_of, read_origin
from cobra_matcher.tables import as_number, open_file, read_sheets, shown
from cobra_matcher.tables.guard import Guard, digests
from cobra_matcher.tables.output import in_order
from cobra_matcher.venues import BID_SCORES, SETTINGS_FILE, venue_files
from cobra_matcher.venues.identity import value_key
from cobra_matcher.venues.parsing.bids import bid_meanings, declaring_advice
from cobra_matcher.venues.to_folder import COLUMNS, FolderWriter, table_file
from cobra_matcher.venues.vocabulary import CONFLICT_SCORE, Context, bid_key, squeezed

BIDS, AFFINITY = table_file("bids"), table_file("affinity")

_NO_AFFILIATION = ("", "none", "n/a", "-", "unaffiliated", "independent")

# With no spare capacity, reviewers get papers that they did not want and groups gain by leaving.
_SPARE = 1.25
_PAIRS = 500_000  # how many pairs the search for the least load looks at, in a large venue

# What the lack of each download means. All but the last call for a warning.
_WITHOUT = {
    "conflicts": "Declared conflicts are unknown, so a reviewer may get a paper that she must not",
    "authors": "The authors are unknown, so only a conflict keeps one from her own paper",
    "papers": "Withdrawn papers cannot be told from the others, and a paper may be missing",
    "committee": "The reviewers are only those whom the other files name",
    "scores": "There are no bids or scores, so every pair is as good as any other",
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
    context = Context(columns=wishes.columns)
    downloads, skipped = sort_downloads(
        paths, list(PLATFORMS.values()), folder, wishes.encoding, remarks, context
    )
    _check_apart([download.path.parent for download in downloads.found], folder)
    platform = PLATFORMS[downloads.platform]
    was = earlier.origin if earlier.origin and earlier.origin.name == platform.name else Origin("")
    choice = Choice(wishes.roles or tuple(was.roles), wishes.track or was.track)
    progress(f"Reading the downloads of {platform.name}")
    conference = platform.read(downloads, choice, remarks)
    conference.finish()
    remarks.to_check += Additions(platform, conference, context).settle(downloads)
    _report_missing(platform, conference)

    progress("Writing the venue")
    origin = origin_of(platform, conference, choice)
    origin.raw_preferences = (
        wishes.preferences == "raw" if wishes.preferences else was.raw_preferences
    )
    declared = _declared_bids(conference, wishes, earlier, was)
    words = _apply_bids(conference, declared)
    writer = _venue_tables(conference, words, raw_preferences=origin.raw_preferences)
    earlier.check_same_venue(platform.name, conference)
    earlier.check_unedited(writer.files)
    origin.sha256 = digests(writer.files)
    settings = _venue_settings(conference, wishes, earlier, origin, writer.files, declared)
    writer.settings(settings)
    files = writer.files | {ORIGIN_FILE: origin.to_json()}
    earlier.guard.write(files, outdated=earlier.record, private=True)

    return Imported(
        platform.name,
        _read(downloads),
        tuple(skipped),
        (*_summary(conference, origin, settings, words), *remarks.notes),
        tuple(remarks.warnings),
        tuple(files),
        bool(conference.present),
        tuple(remarks.to_check),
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
        was, now = self.origin.titles, conference.papers.titles
        both = [paper for paper in now if was.get(paper) and now[paper]]
        retitled = sum(was[paper] != now[paper] for paper in both)
        if platform != self.origin.name or 2 * retitled > len(both) or not was.keys() & now.keys():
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
            f"{reviewer} on {paper}"
            for paper, reviewer in self._barred()
            if paper in now
            and reviewer in conference.committee.pool
            and (paper, reviewer) not in conference.conflicts
            and (paper, reviewer) not in conference.authors
        ]
        if lifted:
            conference.remarks.warnings.append(
                f"The earlier import barred {count(len(lifted), 'pair')} that these downloads do "
                f"not: {some(lifted, 5)}. If that is not meant, a download is missing or partial."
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
    conference: Conference, bid_scores: Mapping[str, float], *, raw_preferences: bool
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
    has_authors = "authors" in conference.knows
    tables: dict[str, Iterable[tuple[object, ...]]] = {
        "papers": conference.papers.titles.items(),
        "reviewers": ((i, member.person.name) for i, member in pool.items()),
        "authors": conference.authors | (conference.bylines if has_authors else set()),
        "conflicts": ((*pair, reason) for pair, reason in conference.conflicts.items()),
        "bids": ((*pair, bid) for pair, bid in bids.items()),
        "max_papers": ((i, member.quota) for i, member in pool.items() if member.quota is not None),
        "attributes": _attributes(conference),
        "assignment": conference.present,
    }
    writer = FolderWriter(headed=COLUMNS)
    for table, rows in tables.items():
        ordered = sorted(rows, key=lambda row: (in_order(str(row[0])), str(row[1:])))
        writer.table(table, ordered, always=table == "bids" and not len(conference.affinity))
    if len(conference.affinity):
        writer.scores("affinity", list(conference.affinity.to_csv()))
    return writer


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
) -> dict[str, Any]:
    """The content of venue.json. It notes in `origin` whether the load was derived."""
    counts = ("num_reviewers", "min_papers_default")
    settings = {name: getattr(Options, name) for name in counts} | earlier.settings
    settings.setdefault("allow_zero_score_assignments", True)
    for name in counts:
        if (value := getattr(wishes, name)) is not None:
            settings[name] = value
    settings["max_papers_default"] = _maximum_load(conference, wishes, earlier, origin, settings)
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
    settings.pop("to_check", None)
    if conference.remarks.to_check:
        settings["to_check"] = as_entries(conference.remarks.to_check)
    settings["platform"] = {"name": origin.name, "imported": True}
    return settings


def _listed(value: Any) -> list[Any]:
    return [] if value is None else value if isinstance(value, list) else [value]


def _maximum_load(
    conference: Conference,
    wishes: Wishes,
    earlier: EarlierImport,
    origin: Origin,
    settings: Mapping[str, Any],
) -> int:
    if wishes.max_papers_default is not None:
        return wishes.max_papers_default
    before, was = earlier.settings.get("max_papers_default"), earlier.origin
    if was and before is not None and before != was.derived_load:
        return int(before)
    demand = int(settings["num_reviewers"])
    load = max(default_load(conference, demand), int(settings["min_papers_default"]))
    same_job = was and was.roles == origin.roles and earlier.settings.get("num_reviewers") == demand
    if same_job and before is not None:
        load = max(load, int(before))  # a lower one would take papers from people who were told
    origin.derived_load = load
    return load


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


def default_load(conference: Conference, demand: int) -> int:
    """A quarter more than the least load that fits, and no less than anyone has now."""
    pool = conference.committee.pool
    held = Counter(reviewer for _, reviewer in conference.present if reviewer in pool)
    most_held = max((n for reviewer, n in held.items() if pool[reviewer].quota is None), default=0)
    return max(int(np.ceil(_SPARE * least_load(conference, demand))), most_held)


def least_load(conference: Conference, demand: int) -> int:
    """The least load at which quotas and conflicts leave room, or else the even share."""
    from cobra_matcher.optim.flows import max_b_matching  # OR-Tools is slow to import

    papers = {paper: i for i, paper in enumerate(conference.papers.titles)}
    members = [member for member in conference.committee.pool.values() if member.quota != 0]
    reviewers = {member.id: i for i, member in enumerate(members)}
    if not reviewers:
        return 1
    quotas = ints([-1 if member.quota is None else member.quota for member in members])
    barred = [
        papers[paper] * len(reviewers) + reviewers[reviewer]
        for paper, reviewer in (*conference.authors, *conference.conflicts)
        if reviewer in reviewers
    ]
    # Each paper looks at the next stretch of reviewers. What fits there fits the whole venue.
    width = min(len(reviewers), max(_PAIRS // len(papers), 20 * demand))
    positions = np.arange(len(papers) * width)
    paper, reviewer = positions // width, positions % len(reviewers)
    allowed = ~contains(union(ints(barred)), paper * len(reviewers) + reviewer)
    demands = ints(np.full(len(papers), demand))

    def fits(load: int) -> bool:
        offers = np.where(quotas < 0, load, quotas)
        if offers.sum() < demands.sum():
            return False
        return not max_b_matching(demands, offers, paper[allowed], reviewer[allowed]).short.any()

    if not fits(len(papers)):
        return max(1, min(len(papers), -(-len(papers) * demand // len(reviewers))))
    too_few, enough = 0, 1
    while not fits(enough):
        too_few, enough = enough, 2 * enough
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if fits(middle) else (middle, enough)
    return enough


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
    load = (
        f"Each paper gets {count(int(settings['num_reviewers']), 'review')}, and each reviewer at "
        f"most {count(settings['max_papers_default'], 'paper')}"
        + (f", but for {count(quotas, 'quota')}." if quotas else ".")
    )
    if origin.derived_load is not None:
        load += (
            " That load was chosen to leave some room; set your own with --max_papers_default and "
            "--num_reviewers."
        )
    lines.append(load)
    if full := [p for p, panel in origin.present.items() if len(panel) > settings["num_reviewers"]]:
        lines.append(
            f"More reviews than that are assigned for {count(len(full), 'paper')}: {some(full)}. "
            "Even --keep removes the surplus, unless you raise --num_reviewers or give --demands."
        )
    return lines
