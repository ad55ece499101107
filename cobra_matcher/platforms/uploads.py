"""The files that take a result back to the platform that its venue was imported from.

An upload is a step from what the platform holds to the result. The folder knows what it held at
the import, and `--keep` names what it should hold now. The notes always say which one is assumed.
`read_given` reads an assignment back, which may be in its platform's own terms.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.options import Options
from cobra_matcher.model.results import Matching
from cobra_matcher.model.venue import in_order
from cobra_matcher.platforms import PLATFORMS
from cobra_matcher.platforms.conference import Pair, Platform, Review, Terms, some_pairs
from cobra_matcher.platforms.downloads import Download, recognised
from cobra_matcher.platforms.easychair import EASYCHAIR, UNNAMED
from cobra_matcher.platforms.hotcrp import only_for_hotcrp
from cobra_matcher.platforms.origin import ORIGIN_FILE, Origin, pairs_of, panels_of, read_origin
from cobra_matcher.platforms.papers import plain_number
from cobra_matcher.tables import shown, to_csv
from cobra_matcher.venues import Directory
from cobra_matcher.venues.assignments import (
    may_hold_only_changes,
    read_scored_assignment,
    without_scores,
)

_ADDRESS = re.compile(r"[^\s@#*]+@[^\s@*]+")
_FULL = "-full"  # marks the step from the import, where the step from `--keep` differs
_TITLES_RECORDED = 9  # enough for push to tell another conference's site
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
    record: dict[str, Any] = field(default_factory=dict)  # for summary.json, where push reads it


def upload_names(folder: str | PathLike[str] | None, terms: Terms) -> tuple[str, ...]:
    """Every name that `upload_files` may use. Raises InputError if it could not work."""
    imported = _imported(folder)
    if any(terms) and not (imported and imported[0].has_terms):
        raise only_for_hotcrp("review_type" if terms.review_type else "round")
    if imported is None:
        return ()
    origin = imported[1]
    is_meta = {kind == "meta" for kind in (terms.review_type, origin.review_type) if kind}
    if len(is_meta) > 1 and (origin.present or origin.reviews):
        text = (
            f"{folder} was imported for {origin.review_type} reviews, and an upload would replace "
            f"those. Import into another folder, with --review_type {terms.review_type}."
        )
        raise InputError(Message("other_review_type", text))
    return UPLOAD_FILES


def upload_files(folder: str | PathLike[str] | None, matching: Matching, terms: Terms) -> Upload:
    """What goes back to the platform. It is empty for a venue that was not imported."""
    if (imported := _imported(folder)) is None:
        return Upload()
    platform, origin = imported
    upload = _upload(platform, origin, Path(str(folder)), matching, terms)
    if not platform.has_terms:
        return upload
    review_type = terms.review_type if origin.review_type else ""
    record = {
        "roles": origin.roles,
        "matched": review_type or origin.review_type,
        **terms.over(_own_terms(origin))._asdict(),
        "extra": panels_of(origin.optional - pairs_of(origin.present)),
        "titles": dict(islice(origin.titles.items(), _TITLES_RECORDED)),
        "partial": bool(pairs_of(matching.assignment) & pairs_of(origin.present)),
    }
    notes = upload.notes
    if origin.address:
        notes += (f"Or push this result's assignments.csv to {origin.address}.",)
    return Upload(upload.files, notes, record)


def _upload(
    platform: Platform, origin: Origin, folder: Path, matching: Matching, terms: Terms
) -> Upload:
    result, present = pairs_of(matching.assignment), pairs_of(origin.present)
    site, step = platform.name, partial(_step, platform, origin, terms)
    at_import = (
        f"the {count(len(present), 'review')} that it had at the import"
        if present
        else "no review for this role"
    )
    if matching.changes is None:
        files, notes = step(result - present if platform.has_terms else result, present - result)
        notes.append(
            f"This assumes that {site} has {at_import}. If you have added reviews since, they "
            "will stay. In that case, match with --after the uploaded result, or import again."
        )
        if present:
            imported_file = folder / "assignment.csv"
            notes.append(
                f"This match is a new one, and keeps {len(present & result):,} of those reviews. "
                f"To move as few as possible, match with --keep {imported_file}."
            )
        return Upload(files, tuple(notes))

    added, removed = (
        {(change.paper, change.reviewer) for change in matching.changes if change.change == kind}
        for kind in ("added", "removed")
    )
    removed, unheard_of = _on_the_platform(origin, removed)
    files, notes = step(added, removed)
    if unheard_of:
        notes.append(
            f"The kept file has {count(len(unheard_of), 'pair')} with an id that {site} cannot "
            f"have, which the upload leaves alone: {some_pairs(unheard_of)}."
        )
    if (result - added) | removed == present:
        notes.append(
            f"This assumes that {site} has {at_import}. If you have uploaded a result since, its "
            "reviews will stay. In that case, match with --after that result instead."
        )
        return Upload(files, tuple(notes))
    full, _ = step(result - present, present - result, _FULL)
    notes.append(
        f"This assumes that {site} has exactly the kept assignment, which is not the "
        f"imported one. If it still has {at_import}, use {' and '.join(full)} instead. If you are "
        "not sure, import again, and match with --after this result and --keep the folder's "
        "assignment.csv."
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


def _own_terms(origin: Origin) -> Terms:
    """The terms that the chair gave the import. Primary is only the default, and gives way."""
    return Terms("" if origin.review_type == "primary" else origin.review_type, origin.round)


def _reviews(origin: Origin, pairs: Collection[Pair]) -> list[Review]:
    reviews, terms = [], origin.terms
    for pair in sorted(pairs, key=lambda pair: (in_order(pair[0]), pair[1])):
        paper, reviewer = pair
        number = origin.other_numbers.get(reviewer, {}).get(paper, origin.numbers.get(reviewer, ""))
        name = origin.names.get(reviewer, "")
        reviews.append(Review(paper, reviewer, name, number, terms.get(pair, Terms())))
    return reviews


def reviews_to_change(
    origin: Origin, terms: Terms, to_add: Collection[Pair], to_remove: Collection[Pair]
) -> tuple[list[Review], list[Review]]:
    """The reviews to add and to remove. A new one has these terms, or those of one it replaces."""
    removed, added = _reviews(origin, to_remove), []
    replaced: defaultdict[str, list[Terms]] = defaultdict(list)
    for review in reversed(removed):
        replaced[review.paper].append(review.terms)
    for review in _reviews(origin, to_add):
        vacant = replaced[review.paper].pop() if replaced[review.paper] else Terms()
        added.append(replace(review, terms=terms.over(vacant)))
    return added, removed


def described(added: Collection[Review]) -> str:
    """How many of these reviews are of each type and round."""
    kinds = Counter(review.terms.over(Terms("primary")) for review in added)
    return ", ".join(
        f"{number:,} {kind} in " + (f"round {name}" if name else "the site's present round")
        for (kind, name), number in kinds.items()
    )


def _listed(reviews: list[Review]) -> str:
    return some([f"{review.name or review.reviewer} on {review.paper}" for review in reviews], 5)


def _step(
    platform: Platform,
    origin: Origin,
    terms: Terms,
    to_add: set[Pair],
    to_remove: set[Pair],
    mark: str = "",
) -> tuple[dict[str, str], list[str]]:
    """The files and the instructions that add and remove these reviews."""
    others = origin.terms.keys() - pairs_of(origin.present)
    begun = _reviews(origin, to_remove & pairs_of(origin.begun) - others)
    to_remove = to_remove - pairs_of(origin.begun) - others
    added, removed = reviews_to_change(origin, terms.over(_own_terms(origin)), to_add, to_remove)
    unnumbered = [review for review in added if platform.numbers_members and not review.number]
    added = [review for review in added if review.number or not platform.numbers_members]
    name = platform.upload_name.replace(".", f"{mark}.")
    files = {name: platform.upload(added, removed)}
    does = f"assigns {count(len(added), 'review')}"
    if added and platform.has_terms:
        does += f" ({described(added)})"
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
    if begun:
        notes.append(
            f"{name} leaves {count(len(begun), 'begun review')} that this result lacks, as no "
            f"upload can remove one. Delete any that must go by hand: {_listed(begun)}."
        )
    elif removed and platform.has_terms and "drafts" not in origin.knows:
        unseen = "are drafts" if "begun" in origin.knows else "have begun"
        notes.append(
            f"{platform.name} refuses the whole upload if a review that it removes is submitted, "
            f"and keeps a draft as an optional review. The import did not show which {unseen}."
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
                f"member {number} is {name} here, but {known} in the venue. Fix the row, or "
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
