"""Results in plain words, and as one self-contained HTML page."""

from cobra_matcher.report.pages import audit_report, compare_report
from cobra_matcher.report.wording import alpha_text, verdict_sentence

__all__ = ["alpha_text", "audit_report", "compare_report", "verdict_sentence"]
