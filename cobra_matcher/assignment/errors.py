"""The words that the messages about an impossible venue share."""

import re

from cobra_matcher.model.arrays import Ints
from cobra_matcher.model.errors import count, some
from cobra_matcher.model.venue import Venue

# The settings that mend a venue, as the command line names them.
DEMAND = "--num_reviewers or --demands"
MAXIMUM = "--max_papers_default or --max_papers"
MINIMUM = "--min_papers_default or --min_papers"
ZEROS = "--allow_zero_score_assignments"
_FORM_FIELDS = {
    DEMAND: "user_demand",
    MAXIMUM: "max_papers",
    MINIMUM: "min_papers",
    ZEROS: "allow_zero_score_assignments",
    "--num_reviewers": "user_demand",
    "--demands": "Custom_User_Demands edges",
    "--max_papers_default": "max_papers",
    "--max_papers": "Custom_Max_Papers edges",
    "--min_papers_default": "min_papers",
    "--probability_limits": "randomized_probability_limits",
    "probability_limits": "randomized_probability_limits",
    "--no_mutual": "cobra_no_mutual",
    "--distinct": "cobra_distinct",
    "--at_least": "constraints_specification",
    "--at_most": "constraints_specification",
    "--attribute_constraints": "constraints_specification",
}


def in_form_words(message: str) -> str:
    """The message with the fields of OpenReview's form in place of our flags."""
    flags = "|".join(map(re.escape, _FORM_FIELDS))
    return re.sub(rf"(?<![\w-])(?:{flags})(?![\w.]\w)", lambda flag: _FORM_FIELDS[flag[0]], message)


def these_papers(venue: Venue, papers: Ints) -> str:
    """Write "2 papers (P1, P2)"."""
    return f"{count(len(papers), 'paper')} ({some([venue.papers[i] for i in papers])})"


def these_reviewers(venue: Venue, reviewers: Ints, noun: str = "reviewer") -> str:
    """Write "2 reviewers (A, B)"."""
    return f"{count(len(reviewers), noun)} ({some([venue.reviewers[i] for i in reviewers])})"
