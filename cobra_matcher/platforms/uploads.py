"""The files that take a result back to the platform that its venue was imported from.

An upload is a step from what the platform holds to the result. The folder knows what it held at
the import, and `--keep` names what it should hold now. The notes always say which one is assumed.
`read_given` reads an assignment back, which may be in its platform's own terms.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.options import Options
from cobra_matcher.model.results import Matching
from cobra_matcher.platforms import PLATFORMS
from cobra_matcher.platforms.conference import Pair, Platform, Review
from cobra_matcher.platforms.downloads import Download, recognised
from cobra_matcher.platforms.easychair import EASYCHAIR, UNNAMED
from cobra_matcher.platforms.origin import ORIGIN_FILE, Origin, read_origin
from cobra_matcher.platforms.papers import plain_number
from cobra_matcher.tables import shown, to_csv
from cobra_matcher.tables.output import in_order
from cobra_matcher.venues import Directory
from cobra_matcher.venues.assignments import (
    may_hold_only_changes,
    read_scored_assignment,
    without_scores,
)

_ADDRESS = re.compile(r"[^\s@#*]+@[^\s@*]+")
_FULL = "-full"  # marks the step from the import, where the step from `--keep` differs
UPLOAD_FILES = tuple(
    f"{stem}{mark}{ending}"
    for stem, ending in (("upload", ".csv"), ("upload", ".xml"), ("removals", ".csv"))
    for mark in ("", _FULL)
)


@dataclass(frozen=True)
class Upload:
    """Files by name, and sentences that tell the chair what to do with them."""

    files: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def upload_names(folder: str | PathLike[str] | None) -> tuple[str, ...]:
    """Every name that `upload_files` may use. Raises InputError if it could not work."""
    return UPLOAD_FILES if _imported(folder) else ()


def upload_files(folder: str | PathLike[str] | None, matching: Matching) -> Upload:
    """What goes back to the platform. It is empty for a venue that was not imported."""
    if (imported := _imported(folder)) is None:
        return Upload()
    platform, origin = imported
    result, present = _pairs(matching.assignment), _pairs(origin.present)
    site = platform.name
    at_import = (
        f"the {count(len(present), 'review')} that it had at the import"
        if present
        else "no review for this role"
    )
    if matching.changes is None:
        files, notes = _step(platform, origin, result, present - result)
        notes.append(
            f"This assumes that {site} has {at_import}. If you have uploaded or assigned any "
            "since, those would stay: download and import again first."
        )
        if present:
            imported_file = Path(str(folder), "assignment.csv")
            notes.append(
                f"This match started afresh, and keeps {len(present & result):,} of those reviews. "
                f"To move as few as possible, match with --keep {imported_file}."
            )
        return Upload(files, tuple(notes))

    added, removed = (
        {(change.paper, change.reviewer) for change in matching.changes if change.change == kind}
        for kind in ("added", "removed")
    )
    removed, unheard_of = _on_the_platform(origin, removed)
    files, notes = _step(platform, origin, added, removed)
    if unheard_of:
        listed = some([f"{reviewer} on {paper}" for paper, reviewer in sorted(unheard_of)], 5)
        notes.append(
            f"The kept file has {count(len(unheard_of), 'pair')} with an id that {site} cannot "
            f"have, which the upload leaves alone: {listed}."
        )
    if (result - added) | removed == present:
        notes.append(
            f"This assumes that {site} has {at_import}. If you have uploaded a result since, its "
            "reviews would stay: match with --keep on that result's assignments.csv instead."
        )
        return Upload(files, tuple(notes))
    full, _ = _step(platform, origin, result - present, present - result, _FULL)
    notes.append(
        f"This assumes that {site} has exactly the assignment given as --keep, which is not the "
        f"imported one. If it still has {at_import}, use {' and '.join(full)} instead. If you are "
        "not sure, download and import again, and keep the folder's assignment.csv."
    )
    if unnamed := _reviews(origin, present - result - removed):
        notes.append(
            f"Neither that assignment nor this one has {len(unnamed):,} of the imported reviews, "
            f"so check that they are gone from {site}: {_listed(unnamed)}."
        )
    return Upload(files | full, tuple(notes))


def _imported(folder: str | PathLike[str] | None) -> tuple[Platform, Origin] | None:
    origin = None if folder is None else read_origin(Path(folder))
    if origin is None:
        return None
    if origin.name not in PLATFORMS:
        raise InputError(
            f"{Path(str(folder), ORIGIN_FILE)} names the platform {shown(origin.name)}, which "
            "this release does not know. Upgrade cobra-matcher, or import again into a new folder."
        )
    return PLATFORMS[origin.name], origin


def _pairs(panels: Mapping[str, Collection[str]]) -> set[Pair]:
    return {(paper, reviewer) for paper, panel in panels.items() for reviewer in panel}


def _on_the_platform(origin: Origin, removed: set[Pair]) -> tuple[set[Pair], set[Pair]]:
    """These pairs as the platform spells them, and apart from them those that it cannot hold.

    Whoever left the venue is still spelt as in the kept file. That may also hold a word such as
    `TBD` or `all`, which HotCRP would take for a search, and so remove other people's reviews.
    """
    people = Directory(origin.names, origin.names.items())
    papers = Directory(origin.titles, origin.titles.items())
    possible, impossible = set(), set()
    for typed in removed:
        paper, reviewer = papers.spelling(typed[0]), people.spelling(typed[1])
        is_person = reviewer in people.ids or _ADDRESS.fullmatch(reviewer)
        if is_person and (paper in papers.ids or paper.isdecimal()):
            possible.add((paper, reviewer))
        else:
            impossible.add(typed)
    return possible, impossible


def _reviews(origin: Origin, pairs: Collection[Pair]) -> list[Review]:
    reviews = []
    for paper, reviewer in sorted(pairs, key=lambda pair: (in_order(pair[0]), pair[1])):
        number = origin.other_numbers.get(reviewer, {}).get(paper, origin.numbers.get(reviewer, ""))
        reviews.append(Review(paper, reviewer, origin.names.get(reviewer, ""), number))
    return reviews


def _listed(reviews: list[Review]) -> str:
    return some([f"{review.name or review.reviewer} on {review.paper}" for review in reviews], 5)


def _step(
    platform: Platform, origin: Origin, to_add: set[Pair], to_remove: set[Pair], mark: str = ""
) -> tuple[dict[str, str], list[str]]:
    """The files and the instructions that add and remove these reviews."""
    added, removed = _reviews(origin, to_add), _reviews(origin, to_remove)
    unnumbered = [review for review in added if platform.numbers_members and not review.number]
    added = [review for review in added if review.number or not platform.numbers_members]
    name = platform.upload_name.replace(".", f"{mark}.")
    files = {name: platform.upload(added, removed)}
    does = f"assigns {count(len(added), 'review')}"
    if removed and platform.upload_removes:
        does += f" and removes {len(removed):,}"
    notes = [f"{name} {does}. Upload it to {platform.name} under {platform.upload_page}."]
    if not added and not (removed and platform.upload_removes):
        notes = [f"{name} is empty, as there is no review to add."]
    if removed and not platform.upload_removes:
        rows = ((review.paper, review.reviewer, review.name, review.number) for review in removed)
        width = 4 if platform.numbers_members else 3
        table = [("paper", "reviewer", "name", "member #"), *rows]
        files[f"removals{mark}.csv"] = to_csv(row[:width] for row in table)
        notes.append(
            f"An upload to {platform.name} cannot remove a review. Remove the "
            f"{count(len(removed), 'review')} in removals{mark}.csv by hand: {_listed(removed)}."
        )
    if unnumbered:
        listed = some([f"{review.reviewer} to {review.paper}" for review in unnumbered], 50)
        notes.append(
            f"{name} lacks {count(len(unnumbered), 'review')} by people who were not imported, "
            f"and have no member number. Assign by hand: {listed}."
        )
    return files, notes


def read_given(
    path: Path, folder: Path | None, options: Options, warnings: list[str]
) -> dict[str, list[str]]:
    """Each paper's reviewers. Member numbers are read if the folder came from EasyChair."""
    origin = folder and read_origin(folder)
    if origin and origin.name == EASYCHAIR.name and not may_hold_only_changes(path):
        found = recognised(path, EASYCHAIR, options.encoding)
        lists = [each for each in found if each.kind in ("assignment", UNNAMED)]
        if len(lists) == 1:
            return _by_member_number(lists[0], origin, warnings)
    panels = read_scored_assignment(
        path, encoding=options.encoding, columns=options.columns, warn=warnings.append
    )
    return without_scores(panels)


def _by_member_number(
    download: Download, origin: Origin, warnings: list[str]
) -> dict[str, list[str]]:
    if not download.headed:
        raise InputError(
            f"{download.source} has no header, so nothing shows which numbers are the members'. "
            "If EasyChair wrote it, import it with the other downloads, as assignment.csv. "
            "Otherwise head its columns `submission #` and `member #`."
        )
    members = {number: reviewer for reviewer, number in origin.numbers.items()}
    for reviewer, by_paper in origin.other_numbers.items():
        members |= dict.fromkeys(by_paper.values(), reviewer)
    names = set(filter(None, origin.names.values()))
    panels: dict[str, list[str]] = {}
    others = []
    for record in download:
        number, name = plain_number(record["member#"]), record.text("membername")
        if not number:
            continue
        if number not in members:
            others.append(name or f"member {number}")
            continue
        known = origin.names.get(members[number], "")
        if name != known and name in names:
            raise record.error(
                f"member {number} is {name} here, but {known} in the venue. Mend the row, or "
                "download everything and import again."
            )
        paper = record.id(plain_number(record["submission#"]), "paper")
        panels.setdefault(paper, []).append(members[number])
    if not panels:
        raise InputError(
            f"{download.source} has no review by a member that the venue was imported with. "
            "Download everything and import again, with the --role of these members."
        )
    if others:
        warnings.append(
            f"Left out {count(len(others), 'review')} of {download.source} by members of another "
            f"role, or who joined after the import: {some(sorted(set(others)))}."
        )
    return panels
