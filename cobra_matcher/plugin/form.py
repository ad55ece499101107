"""Errors and results for a chair who sees only OpenReview's form: its fields, and no flags."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from cobra_matcher.model.errors import CobraError
from cobra_matcher.model.messages import Message, Setting, worded
from cobra_matcher.model.results import Matching
from cobra_matcher.report.wording import (
    named_warnings,
    status_line,
    to_check_heading,
    to_check_lines,
)

_FIELDS = {
    "num_reviewers": "user_demand",
    "demands": "Custom_User_Demands edges",
    "max_papers_default": "max_papers",
    "max_papers": "Custom_Max_Papers edges",
    "min_papers_default": "min_papers",
    "allow_zero_score_assignments": "allow_zero_score_assignments",
    "probability_limits": "randomized_probability_limits",
    "no_mutual": "cobra_no_mutual",
    "distinct": "cobra_distinct",
    "relax": "cobra_relax",
    "at_least": "constraints_specification",
    "at_most": "constraints_specification",
    "attribute_constraints": "constraints_specification",
}


def for_the_form(message: str) -> str:
    """The message with the form's fields, and without advice on a setting that it lacks."""
    return worded(message, _field)


def _field(setting: Setting) -> str | None:
    return next((_FIELDS[name] for name in setting.names if name in _FIELDS), None)


@contextmanager
def errors_for_the_form(addition: str = "") -> Iterator[None]:
    """Reword any error that passes, as the matcher shows its text. Its code and fields stay."""
    try:
        yield
    except CobraError as error:
        error.args = (Message(error.code, for_the_form(error.message), addition, **error.fields),)
        raise


def note_text(matching: Matching) -> str:
    """The result, its things to check and its warnings, as the configuration note shows them."""
    audit = matching.audit
    warnings = [f" {for_the_form(text)}" for text in named_warnings([("", audit)])]
    return "".join([status_line(matching), to_check_text(audit.to_check), *warnings])


def to_check_text(entries: Sequence[Message]) -> str:
    """The things to check in the form's words, to follow a sentence. Empty where there are none."""
    if not entries:
        return ""
    lines = to_check_lines([Message(entry.code, for_the_form(entry)) for entry in entries])
    return " ".join(["", to_check_heading(entries), *lines])
