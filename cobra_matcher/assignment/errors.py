"""The words that the messages about an impossible venue share."""

import re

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
