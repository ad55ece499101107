"""A venue from files or from Python data, and a venue or its results back on disk.

Start at `from_files` or `from_python`. `inputs` lays the checked `options` over a `folder`,
`parsing` turns each file into checked tables, and `joining` turns those into the venue.
Both draw on the `vocabulary`. `columns` finds headers and gives each column a role, and `unread`
decides whether input with no role could matter.
"""

from cobra_matcher.venues.assignments import (
    read_assignment,
    read_scored_assignment,
    resolve_assignment,
)
from cobra_matcher.venues.folder import SETTINGS_FILE, read_settings, venue_files
from cobra_matcher.venues.from_files import read_inputs, read_venue
from cobra_matcher.venues.from_python import make_venue
from cobra_matcher.venues.identity import Directory
from cobra_matcher.venues.inputs import find_inputs
from cobra_matcher.venues.joining.conflicts import (
    infer_authors,
    link_authors,
    one_to_one,
    self_pairs,
)
from cobra_matcher.venues.joining.rules import bent_rule_warnings, listed_bounds, make_rules
from cobra_matcher.venues.results import matching_files
from cobra_matcher.venues.to_folder import write_venue
from cobra_matcher.venues.vocabulary import (
    BID_SCORES,
    is_blank,
    is_mark,
    is_set,
    says_conflict,
    says_no,
    topic,
)

__all__ = [
    "BID_SCORES",
    "SETTINGS_FILE",
    "Directory",
    "bent_rule_warnings",
    "find_inputs",
    "infer_authors",
    "is_blank",
    "is_mark",
    "is_set",
    "link_authors",
    "listed_bounds",
    "make_rules",
    "make_venue",
    "matching_files",
    "one_to_one",
    "read_assignment",
    "read_inputs",
    "read_scored_assignment",
    "read_settings",
    "read_venue",
    "resolve_assignment",
    "says_conflict",
    "says_no",
    "self_pairs",
    "topic",
    "venue_files",
    "write_venue",
]
