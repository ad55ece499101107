"""Everything that talks to OpenReview, through openreview-py.

`pulling`, `pushing` and `enable` carry out the three commands. They read the venue through
`records`, which sends its requests through `client`. The names below serve the plugin.
"""

from cobra_matcher.openreview.client.api import Api
from cobra_matcher.openreview.records.authorship import matched_authors
from cobra_matcher.openreview.records.pairs import deployed_pairs, marked_pairs
from cobra_matcher.openreview.records.rules import FormRules, read_rules

__all__ = ["Api", "FormRules", "deployed_pairs", "marked_pairs", "matched_authors", "read_rules"]
