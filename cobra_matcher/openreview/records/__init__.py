"""Read what a venue holds: configurations, papers, people, edges and reviews. Nothing here writes.

A *note* is a document, such as a submission or a configuration. An *edge* links a *head*, usually
a paper, to a *tail*, usually a reviewer. An *invitation* is the form that either must fit.
Start at `configuration`. The names below serve the plugin.
"""

from cobra_matcher.openreview.client import Api
from cobra_matcher.openreview.records.people import matched_authors
from cobra_matcher.openreview.records.rules import read_rules
from cobra_matcher.openreview.records.service import read_unseen

__all__ = ["Api", "matched_authors", "read_rules", "read_unseen"]
