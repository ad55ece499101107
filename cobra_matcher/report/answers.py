"""A result as three plain answers: can I use it, how large is any problem, and what next.

The terminal and the page's first screen both show these. Each next step comes with its command.
"""

import hashlib
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from cobra_matcher.model.errors import count
from cobra_matcher.model.options import DEFAULT_SOLVER
from cobra_matcher.model.results import Audit, Diagnosis, Matching
from cobra_matcher.model.venue import ON_BIDS
from cobra_matcher.report import relaxing, wording
from cobra_matcher.report.charts import round_step
from cobra_matcher.report.commands import Invocation
from cobra_matcher.report.excerpts import Subject, stablest_first, worst_served
from cobra_matcher.report.figures import score_text

QUESTIONS = ("Can I use this assignment?", "How large is any problem?", "What do I do next?")
KEEP_THE_DRAW = (
    "Keep this draw. If you draw again because you dislike the result, the limits no longer hold."
)

Tone = Literal["good", "slight", "open", "moderate", "bad"]


@dataclass(frozen=True)
class Step:
    """One piece of advice. Where it has a command, the text leads up to it."""

    text: str
    command: str = ""


@dataclass(frozen=True)
class Answers:
    """Each of the first two is a headline and the sentences under it."""

    tone: Tone
    usable: tuple[str, str]
    size: str
    verdict: str
    details: list[str]
    caveats: list[str]
    steps: list[Step]


def answers(subject: Subject, invocation: Invocation) -> Answers:
    """The answers for one assignment."""
    audit = subject.audit
    details = [
        wording.extent(audit),
        _for_scale(audit, list(subject.paper_scores.values())),
        wording.tested_alpha(audit),
    ]
    return Answers(
        tone=tone(audit),
        usable=_usable(audit),
        size=_size(audit),
        verdict=f"{wording.verdict_word(audit)}: {wording.finding(audit)}",
        details=[text for text in details if text],
        caveats=[text for text in wording.caveats(audit) if text != wording.breach_caveat(audit)],
        steps=next_steps(subject, invocation),
    )


def tone(audit: Audit) -> Tone:
    """How alarming a result should look."""
    found, possible = wording.gain_sizes(audit)
    if audit.breaches or found == "large":
        return "bad"
    if found == "moderate":
        return "moderate"
    if audit.to_check:
        return "open"
    if possible == "none":
        return "good"
    return "slight" if possible == "slight" else "open"


def _usable(audit: Audit) -> tuple[str, str]:
    if audit.breaches:
        return "Not as it is.", "It is not a valid assignment for this venue."
    kept = "conflict, load limit and rule" if audit.rules else "conflict and load limit"
    valid = f"It respects every known {kept}, and each paper has its reviewers."
    if audit.relaxed:
        valid = (
            "It respects every known conflict and maximum load. Other requirements were relaxed."
        )
    if audit.authorship == "none":
        return "It is valid, but no authors are known.", (
            f"{valid} But a reviewer can get her own paper, unless it is listed as a conflict."
        )
    found, possible = wording.gain_sizes(audit)
    if possible in ("none", "slight") and audit.to_check:
        return f"Only after you check {count(len(audit.to_check), 'thing')}.", valid
    if possible in ("none", "slight"):
        caveats = len({*wording.caveats(audit)} - {ON_BIDS})  # bids are no reason to hesitate
        return f"Yes, but read the note{'s' * (caveats > 1)} below." if caveats else "Yes.", valid
    if found in ("none", "slight"):
        return "It is valid, but some authors may gain by leaving.", valid
    return "It is valid, but some authors would gain by leaving.", valid


def _size(audit: Audit) -> str:
    found, possible = wording.gain_sizes(audit)
    if audit.breaches:
        return f"It has {count(len(audit.breaches), 'problem')} to fix."
    if audit.relaxed and audit.relaxed.missing_reviews:
        return f"{relaxing.missing(audit.relaxed)}."
    if audit.relaxed and audit.relaxed.papers_breaking_rules:
        return f"A rule is broken on {count(audit.relaxed.papers_breaking_rules, 'paper')}."
    if audit.authorship == "none":
        return "Not known."
    if possible == "none":
        return "No group has a reason to leave."
    if found == "none":
        return "Not known. None was found." if possible == "large" else f"At most {possible}."
    return wording.gain_label(audit)


def _for_scale(audit: Audit, scores: Sequence[float]) -> str:
    """The gain in the venue's own units, beside how much its papers differ anyway."""
    factor = audit.alpha_lower if audit.verdict == "blocked" else audit.alpha_upper
    if audit.verdict == "stable" or factor is None or len(scores) < 2:
        return ""
    low, middle, high = statistics.quantiles(scores, method="inclusive")
    step = (factor - 1) * abs(middle)
    if not step:
        return ""
    spread = f" Half of the papers score between {score_text(low)} and {score_text(high)}."
    return (
        f"For a typical paper, with a score of {score_text(middle)}, such a percentage would be "
        f"{score_text(step)} points.{spread * (low < high)}"
    )


def next_steps(subject: Subject, invocation: Invocation) -> list[Step]:
    """The advice for one assignment, the most pressing first."""
    steps = _on_the_verdict(subject, invocation)
    if subject.audit.to_check:
        steps.insert(
            0, Step("Go through the things to check. If you change anything, run this again.")
        )
    if subject.matching is not None and subject.audit.relaxed:
        text = "When you have more reviewers or higher loads in your files, fill the gaps with:"
        steps.append(Step(text, invocation.continued()))
    if subject.matching is not None and invocation.lists:
        steps.append(_hand_out(subject, invocation.to_tell, *invocation.lists))
    if subject.matching is not None and invocation.destination:
        steps.append(_push(subject.matching, invocation))
    return steps


def _on_the_verdict(subject: Subject, invocation: Invocation) -> list[Step]:
    audit = subject.audit
    if audit.breaches:
        return [_fix(subject, invocation)]
    if audit.authorship == "none":
        text = "For a verdict, list paper,author rows in authors.csv, and run:"
        given = invocation.without("--infer_authors")  # its guess would win over the authors
        return [Step(text, given.audit("--authors", "authors.csv"))]
    if audit.verdict == "stable":
        return [_use(subject, invocation)]
    if (
        audit.verdict == "blocked"
        and len(subject.venue.pinned)
        and not subject.venue.open_demands.any()
    ):
        return [Step("Every pair must stay, so no match could reduce the reason to leave.")]
    if subject.matching is None:
        return [_after_audit(subject, invocation)]
    if subject.venue.limits:
        return _after_draw(subject, invocation)
    return [_after_match(subject, invocation)]


def after_comparison(rows: Sequence[tuple[str, Subject]], invocation: Invocation) -> Step:
    """Which of several named assignments to take further."""
    valid = [(name, subject) for name, subject in rows if not subject.audit.breaches]
    if not valid:
        return Step("None of these is valid. To make one that is:", invocation.match())

    def merit(row: tuple[str, Subject]) -> tuple[float, float, bool]:
        name, audit = row[0], row[1].audit
        return *stablest_first(audit), name != DEFAULT_SOLVER

    name, best = min(valid, key=merit)
    among = "here" if best.audit.alpha_upper is None else "with the lowest proven α"
    text = f"Of the valid assignments {among}, {name} has the highest total score."
    if best.venue.limits:
        repeat = " To get its lists and any upload, give match the seed in compare.json."
        return Step(f"{text} {KEEP_THE_DRAW}{repeat}" if best.matching else text)
    if best.matching is not None:
        command = invocation.match(solver=best.matching.solver)
        return Step(f"{text} To get its lists and any upload:", command)
    if best.audit.verdict == "stable":
        return Step(text)
    return Step(f"{text} To see whether a new match does better:", invocation.match())


def _use(subject: Subject, invocation: Invocation) -> Step:
    if subject.matching is None:
        text = f"Nothing {'else ' * bool(subject.audit.to_check)}needs to change."
    elif invocation.uploads:
        text = f"Check the papers with the lowest scores, then upload {invocation.uploads[0]}."
    elif subject.matching.changes:
        text = "Check changes.csv."
    else:
        text = "Check the papers with the lowest scores."
    worst = worst_served(subject, 1)
    if not worst:
        return Step(text)
    return Step(f"{text} To see why a paper has its reviewers:", invocation.explain(worst[0]))


def _hand_out(subject: Subject, to_tell: int | None, by_paper: str, by_reviewer: str) -> Step:
    sentences = [f"To announce this assignment, use {by_reviewer}."]
    if to_tell:
        sentences = [
            f"To announce this change, write to {count(to_tell, 'reviewer')}. In {by_reviewer}, "
            "they have “yes” under “tell”. If you did not announce the earlier assignment, write "
            "to everyone."
        ]
    elif to_tell is not None:
        sentences = [f"Everyone has the same papers as before. {by_reviewer} lists them."]
    emails = subject.venue.emails
    unreached = sum(load > 0 and who not in emails for who, load in subject.audit.loads.items())
    if emails and unreached:
        sentences.append(f"No email is known for {count(unreached, 'reviewer')} with papers.")
    sentences.append(f"For your own use, {by_paper} lists each paper’s reviewers.")
    return Step(" ".join(sentences))


def _push(matching: Matching, invocation: Invocation) -> Step:
    """OpenReview wants a new title for each proposal, so the title comes from the pairs."""
    pairs = sorted((paper, sorted(panel)) for paper, panel in matching.assignment.items())
    title = f"cobra-{hashlib.sha256(ascii(pairs).encode()).hexdigest()[:6]}"
    if matching.changes is None or not invocation.deployed:
        text = "To post this assignment on OpenReview, as a proposal for you to deploy:"
        return Step(text, invocation.push(title))
    if not any(change.change == "added" for change in matching.changes):
        return Step("There is no pair to push. Make any removals in changes.csv on OpenReview.")
    text = "To post the added pairs on OpenReview, as a proposal for you to deploy:"
    return Step(text, invocation.push(title, "--only_added"))


def _fix(subject: Subject, invocation: Invocation) -> Step:
    audit = subject.audit
    is_impossible = audit.best_total_score is None and audit.best_total_exact
    if is_impossible and "demands" not in subject.venue.relax:
        text = (
            "No valid assignment exists with these reviewers and settings. To see what is missing, "
            "and keep every pair that can stay:"
        )
        return Step(text, invocation.match(keep=invocation.assignment, relax="demands"))
    text = "Fix the problems, and keep every pair that can stay:"
    if audit.verdict != "blocked":
        return Step(text, invocation.match(keep=invocation.assignment))
    budget = _change_budget(subject)
    text = (
        f"Fix the problems, and change up to {budget:,} more pairs to reduce the reason to leave:"
    )
    return Step(text, _more_stable(invocation, budget))


def _after_audit(subject: Subject, invocation: Invocation) -> Step:
    if subject.audit.verdict == "undecided":
        longer = invocation.audit("--time_limit", _longer_limit(subject))
        return Step(_optional(subject, "search for longer, which may give an answer:"), longer)
    budget = _change_budget(subject)
    text = _optional(
        subject, f"look for a stable assignment that changes at most {budget:,} of these pairs:"
    )
    if subject.venue.limits:
        text = (
            f"If it came from a lottery, keep it: a change would break the limits. If not: {text}"
        )
    return Step(text, _more_stable(invocation, budget))


def _more_stable(invocation: Invocation, budget: int) -> str:
    """A match that keeps the audited assignment. The earlier solver may ignore stability."""
    solver = DEFAULT_SOLVER if invocation.goes_on else None
    return invocation.match(keep=invocation.assignment, solver=solver, max_changes=str(budget))


def _after_draw(subject: Subject, invocation: Invocation) -> list[Step]:
    """An audit can tell more of a draw, but no further match may replace it."""
    audit = subject.audit
    if audit.stopped == "done" or wording.gain_sizes(audit)[1] == "slight":
        return [Step(KEEP_THE_DRAW), _use(subject, invocation)]
    longer = invocation.audit("--time_limit", _longer_limit(subject))
    return [Step(f"{KEEP_THE_DRAW} A longer audit may give a more exact α:", longer)]


def _after_match(subject: Subject, invocation: Invocation) -> Step:
    """Loosen whatever most likely kept the match from a proof of stability."""
    matching, audit = subject.matching, subject.audit
    assert matching is not None
    if matching.solver != DEFAULT_SOLVER:
        text = f"match with {DEFAULT_SOLVER}, which puts stability first:"
        return Step(_optional(subject, text), invocation.match(solver=DEFAULT_SOLVER))
    found = matching.diagnosis
    if found and (found.stable_with or found.more_papers):
        return _to_stability(subject, invocation, found)
    if (
        found
        and matching.least_alpha_proven
        and found.impossible
        and not {"keep", "max_loss"} & {*found.terms}
    ):
        use = _use(subject, invocation)
        return Step(
            f"No other match with these settings would be more stable. {use.text}", use.command
        )
    if matching.changes is not None and (found is None or "keep" in found.terms):
        budget = max(_change_budget(subject), 2 * invocation.max_changes)
        text = f"let up to {count(budget, 'more pair')} change, to reduce the reason to leave:"
        return Step(_optional(subject, text), invocation.match(max_changes=str(budget)))
    if "--max_loss" in invocation.matching:
        text = "see what stability costs without --max_loss:"
        return Step(_optional(subject, text), invocation.match(max_loss=None))
    if audit.stopped != "done":
        longer = invocation.match(time_limit=_longer_limit(subject))
        return Step(_optional(subject, "search for longer, which may do better:"), longer)
    use = _use(subject, invocation)
    text = "The search found nothing more stable. Higher maximum loads often help."
    return Step(f"{text} {use.text}", use.command)


def _to_stability(subject: Subject, invocation: Invocation, found: Diagnosis) -> Step:
    """The match with the settings under which a stable assignment was found."""
    change = {
        "": "raise the limits",
        "by_default": "allow each reviewer one more paper",
        "in_files": "add one to each maximum load above 0 in your files",
    }[found.more_papers]
    if "max_papers_default" in found.stable_with:
        invocation = invocation.without("--max_papers_default")
    command = invocation.match(**{name: str(value) for name, value in found.stable_with.items()})
    text = f"{change}. It is proven that a stable assignment then exists. Run:"
    return Step(_optional(subject, text), command)


def _optional(subject: Subject, advice: str) -> str:
    """Where any gain is proven slight, doing nothing is a sound choice too."""
    if wording.gain_sizes(subject.audit)[1] == "slight":
        return f"Use it as it is, or {advice}"
    return advice[0].upper() + advice[1:]


def _change_budget(subject: Subject) -> int:
    """A round number, at least 20 and 2% of the pairs. The search spends only what it needs."""
    return round(round_step(max(20, int(subject.venue.demands.sum()) / 50)))


def _longer_limit(subject: Subject) -> str:
    limit = math.ceil(subject.audit.settings["time_limit"])
    return str(limit if subject.audit.stopped == "interrupted" else max(60, 5 * limit))
