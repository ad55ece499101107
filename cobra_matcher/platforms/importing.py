"""Turn a platform's downloads into a venue folder."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from cobra_matcher.model.errors import InputError
from cobra_matcher.platforms import PLATFORMS
from cobra_matcher.platforms.conference import Choice
from cobra_matcher.platforms.downloads import Downloads, Remarks, sort_downloads
from cobra_matcher.platforms.folder import (
    ORIGIN_FILE,
    Earlier,
    Origin,
    Wishes,
    bid_scores,
    digest,
    origin_of,
    venue_settings,
    venue_tables,
)
from cobra_matcher.platforms.summary import report_missing, summary
from cobra_matcher.tables import to_json, write_files
from cobra_matcher.venues import SETTINGS_FILE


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


def import_venue(
    paths: Sequence[Path],
    folder: Path,
    wishes: Wishes,
    progress: Callable[[str], None] = lambda line: None,
) -> Imported:
    """Write the venue that these files and folders describe, whole or not at all."""
    remarks = Remarks()
    _check_apart([path if path.is_dir() else path.parent for path in paths], folder)
    earlier = Earlier.of(folder)
    progress("Looking at the files")
    downloads, skipped = sort_downloads(
        paths, list(PLATFORMS.values()), folder, wishes.encoding, remarks
    )
    _check_apart([download.path.parent for download in downloads.found], folder)
    platform = PLATFORMS[downloads.platform]
    was = earlier.origin if earlier.origin and earlier.origin.name == platform.name else Origin("")
    choice = Choice(wishes.roles or tuple(was.roles), wishes.track or was.track)
    progress(f"Reading the downloads of {platform.name}")
    conference = platform.read(downloads, choice, remarks)
    conference.finish()
    report_missing(platform, conference)

    progress("Writing the venue")
    origin = origin_of(platform, conference, choice)
    origin.raw_preferences = (
        wishes.preferences == "raw" if wishes.preferences else was.raw_preferences
    )
    words = bid_scores(conference, wishes, earlier)
    tables = venue_tables(conference, words, raw_preferences=origin.raw_preferences)
    earlier.check_same_venue(platform.name, conference)
    earlier.check_unedited(tables)
    origin.sha256 = {name: digest(pieces) for name, pieces in tables.items()}
    settings = venue_settings(conference, wishes, earlier, origin, tables, words)
    files: dict[str, str | list[bytes]] = dict(tables)
    files |= {SETTINGS_FILE: to_json(settings), ORIGIN_FILE: origin.to_json()}
    write_files(folder, files, private=True)
    earlier.remove_all_but(files)

    return Imported(
        platform.name,
        _read(downloads),
        tuple(skipped),
        (*summary(conference, origin, settings, words), *remarks.notes),
        tuple(remarks.warnings),
        tuple(files),
        bool(conference.present),
    )


def _check_apart(sources: Sequence[Path], folder: Path) -> None:
    for source in sources:
        if source.resolve() == folder.resolve():
            raise InputError(
                f"The output folder {folder} holds the downloads, which the venue's files could "
                f"replace or mix with. Choose a new folder, as in --output {folder / 'venue'}."
            )


def _read(downloads: Downloads) -> tuple[str, ...]:
    return tuple(
        f"{each.source}: {each.kind}{'' if next(iter(each), None) else ', with no rows'}"
        for each in downloads.found
    )
