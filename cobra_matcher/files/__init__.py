"""Read venues and assignments, and write results. docs/files.md has the formats."""

from cobra_matcher.files.assignments import read_assignment
from cobra_matcher.files.atomic import write_files
from cobra_matcher.files.from_python import make_venue
from cobra_matcher.files.reading import read_venue
from cobra_matcher.files.settings import read_settings
from cobra_matcher.files.texts import matching_files, to_csv, to_json
from cobra_matcher.files.writing import write_venue

__all__ = [
    "make_venue",
    "matching_files",
    "read_assignment",
    "read_settings",
    "read_venue",
    "to_csv",
    "to_json",
    "write_files",
    "write_venue",
]
