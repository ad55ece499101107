"""A result in words for a chair who sees only OpenReview's form."""

import re

from cobra_matcher.assignment.errors import in_form_words
from cobra_matcher.model.results import Matching
from cobra_matcher.report.figures import share_text
from cobra_matcher.report.wording import alpha_text, verdict_sentence

_FLAG = re.compile(r" --[a-z]")


def summary(matching: Matching) -> str:
    """The verdict, α, the share of the best total, the rules and the lottery, on one line."""
    audit = matching.audit
    at_least = "" if audit.best_total_exact else "at least "
    sentences = [
        f"{matching.solver}. {verdict_sentence(audit)} Alpha: {alpha_text(audit)}.",
        f"Share of the best total: {at_least}{share_text(audit.share_of_best)}.",
    ]
    if audit.rules:
        sentences += [
            f"Rules: {', '.join(audit.rules)}.",
            f"Share of the best total with no rules: {share_text(audit.share_of_rule_free)}.",
        ]
    if matching.lottery:  # its seed stays out, since whoever has it can repeat the draw
        least, most = matching.lottery.limits
        limits = f"limit of {most:g}" if least == most else f"limits from {least:g} to {most:g}"
        sentences.append(f"Drawn by lottery, with the probability {limits}.")
    return " ".join(sentences)


def note_text(matching: Matching) -> str:
    """The summary and the warnings, as the configuration note shows them."""
    return " ".join([summary(matching), *map(for_the_form, matching.audit.warnings)])


def for_the_form(warning: str) -> str:
    """The warning, up to any advice about a flag that the form has no field for."""
    text = in_form_words(warning)
    if flag := _FLAG.search(text):
        advice_starts = text.rfind(". ", 0, flag.start()) + 1
        return text[:advice_starts] or text
    return text
