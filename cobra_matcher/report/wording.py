"""Results in plain words, for the terminal, the page and the plugin.

Rounding only weakens a claim.
"""

import math
import textwrap
from collections import Counter
from collections.abc import Sequence
from typing import Literal

from cobra_matcher.model.errors import count, some
from cobra_matcher.model.messages import Message, code_of
from cobra_matcher.model.results import Audit, Change, Claim, Entry, Lottery, Matching
from cobra_matcher.model.venue import Venue, in_order
from cobra_matcher.report.excerpts import Subject, largest_found, of_each_kind
from cobra_matcher.report.figures import (
    exact,
    least_gain,
    rounded,
    rounded_down_above,
    score_text,
    share_text,
)

COULD_GAIN = "could all get better reviewers by leaving and reviewing each other’s papers"
BLOCKED_OR_STABLE = (
    "An assignment is blocked when a group of authors could all get better reviewers on their own. "
    "It is stable when it is proven that no group could. α measures the gain: 1.05 means 5%."
)
SOLVERS = {
    "TPMS": "assigns reviewers for the highest total score, and nothing else.",
    "PR4A": "helps the paper with the lowest score first.",
    "CoBRA": "lets authors trade reviews, to remove their reasons to leave.",
    "CoBRAPlus": "removes reasons to leave. Then it raises the lowest score, if that is cheap.",
}

Size = Literal["none", "slight", "moderate", "large"]
# A gain is slight up to the first factor, and large above the second.
SLIGHT, LARGE = 1.02, 1.10
_MOST_TO_CHECK = 10  # that are shown at once
_LONGEST_TO_CHECK = 1000  # characters


def verdict_sentence(audit: Audit) -> str:
    """The verdict for a reader with no game theory, followed by whatever qualifies it."""
    return " ".join([f"{verdict_word(audit)}: {finding(audit)}", *caveats(audit)])


def alpha_text(audit: Audit) -> str:
    """What is proven about α, such as "1.000", "1.023 to 1.025" or "at most 1.020"."""
    if audit.authorship == "none":
        return "unknown"
    if audit.verdict == "stable":
        return "1.000"
    if audit.alpha_unbounded:
        return "unbounded"
    upper = None if audit.alpha_upper is None else rounded(exact(audit.alpha_upper), 3, up=True)
    if audit.verdict == "undecided":
        return f"at most {upper}" if upper else "unknown"
    # Three decimals would show a slight gain as 1.000, which means stable.
    lower = rounded_down_above(exact(audit.alpha_lower or 1), 1, range(3, 7))
    if lower is None:
        return f"above 1, at most {upper}" if upper else "above 1"
    if upper is None:
        return f"at least {lower}"
    return lower if lower == upper else f"{lower} to {upper}"


def verdict_word(audit: Audit) -> str:
    """The verdict as a label."""
    if audit.breaches and audit.verdict == "stable":
        return "Not valid"
    return "No verdict" if audit.authorship == "none" else audit.verdict.capitalize()


def finding(audit: Audit) -> str:
    """What the verdict means, to follow `verdict_word` and a colon."""
    if audit.authorship == "none":
        return "nobody is known to have written any paper, so stability could not be checked."
    if audit.verdict == "stable" and audit.breaches:
        return "fix its problems, and audit it again. As it is, no group would gain by leaving."
    if audit.verdict == "stable":
        return f"no group of authors {COULD_GAIN}."
    if audit.verdict == "blocked":
        size = count(len(audit.coalition.members), "author") if audit.coalition else "authors"
        return f"a group of {size} {COULD_GAIN}."
    ended = {"time_limit": "ran out of time", "interrupted": "was interrupted", "done": "ended"}
    return (
        f"the search {ended[audit.stopped]} without an answer. There may be a group of authors "
        f"who {COULD_GAIN}."
    )


def comparison_sentence(entries: Sequence[Entry]) -> str:
    """The verdicts of several assignments at once."""

    def named(verdict: str) -> str:
        names = [e.name[:100] for e in entries if e.audit and verdict_word(e.audit) == verdict]
        return f"{some(names[:-1])} and {names[-1]}" if 1 < len(names) <= 4 else some(names, 4)

    blocked, stable = named("Blocked"), named("Stable")
    if blocked:
        rest = f" With {stable}, no group could." if stable else ""
        return f"With {blocked}, a group of authors {COULD_GAIN}.{rest}"
    if stable:
        return f"With {stable}, no group of authors {COULD_GAIN}."
    audits = [entry.audit for entry in entries if entry.audit]
    if audits and all(audit.breaches for audit in audits):
        return "No assignment here is valid."
    if audits:
        return f"It is not known whether a group of authors {COULD_GAIN}."
    return "There is no assignment to compare."


def brief_finding(audit: Audit) -> str:
    """The finding and its size in one line, for a list of assignments."""
    if audit.authorship == "none":
        return "Not checked, since no authors are known."
    if audit.verdict == "stable" and audit.breaches:
        return "No group would gain, but that may change once its problems are fixed."
    if audit.verdict == "stable":
        return "It is proven that no group would gain."
    if audit.coalition is None:
        return f"No group was found, but one may exist. {extent(audit)}"
    size = count(len(audit.coalition.members), "author")
    if audit.alpha_unbounded:
        return f"{size} would each gain, up from a score of 0."
    least = least_gain(audit.alpha_lower or 1)
    gain = f"at least {least}%" if least else "very slightly"
    return f"{size} would each gain {gain}. {gain_label(audit)}"


def caveats(audit: Audit) -> list[str]:
    """What a reader must know before she relies on the verdict."""
    texts = (authorship_caveat(audit), *audit.caveats, breach_caveat(audit))
    return [text for text in texts if text]


def shared_caveats(audits: Sequence[Audit]) -> list[str]:
    """The caveats that hold for every one of several assignments, to be said once."""
    first, *others = [caveats(audit) for audit in audits] or [[]]
    about_the_venue = (text for text in first if text != breach_caveat(audits[0]))
    return [text for text in about_the_venue if all(text in other for other in others)]


def comparison_notes(entries: Sequence[Entry]) -> list[str]:
    """Whatever qualifies all rows of a comparison, and then each row."""
    shared = shared_caveats([entry.audit for entry in entries if entry.audit])
    notes = [*shared]
    for entry in entries:
        if entry.audit is None:
            notes.append(f"{entry.name}: {entry.error}")
            continue
        if entry.audit.stopped != "done":
            notes.append(f"{entry.name}: the search stopped early, so the range of α may be wide.")
        notes += [f"{entry.name}: {text}" for text in caveats(entry.audit) if text not in shared]
    return notes


def named_warnings(rows: Sequence[tuple[str, Audit]]) -> list[str]:
    """The warnings of several assignments, but for those that are things to check as well."""
    return _named([(name, [w for w in a.warnings if w not in a.to_check]) for name, a in rows])


def named_to_check(rows: Sequence[tuple[str, Audit]]) -> list[str]:
    """The things to check of several assignments."""
    return _named([(name, audit.to_check) for name, audit in rows])


def _named(rows: Sequence[tuple[str, Sequence[str]]]) -> list[str]:
    """Each text once. One that is not about all assignments says which it is about."""
    shared = set.intersection(*({*texts} for _, texts in rows)) if rows else set()
    named = (
        text if text in shared else Message(code_of(text), f"{name}: ", text)
        for name, texts in rows
        for text in texts
    )
    return list(dict.fromkeys(named))


def to_check_heading(entries: Sequence[str]) -> str:
    """What stands above a list of things to check."""
    return f"{count(len(entries), 'thing')} to check first:"


def to_check_lines(entries: Sequence[str], rest: str = "") -> list[str]:
    """A short list, with a line for each entry. `rest` says where a longer one is whole."""
    lines = [_one_short_line(entry) for entry in of_each_kind(entries, code_of, _MOST_TO_CHECK)]
    if hidden := len(entries) - len(lines):
        lines.append(f"And {hidden:,} more{f': see to_check in {rest}' * bool(rest)}.")
    return lines


def _one_short_line(text: str) -> str:
    """The middle gives way, since the remedy comes last."""
    line, half = " ".join(text.splitlines()), _LONGEST_TO_CHECK // 2
    return line if len(line) <= _LONGEST_TO_CHECK else f"{line[:half]} … {line[-half:]}"


def authorship_caveat(audit: Audit) -> str:
    """Empty unless authorship was inferred."""
    if audit.authorship in ("given", "none"):
        return ""
    return (
        f"Authorship was inferred from {audit.authorship}. That is a guess, "
        "so the verdict may be wrong for the real authors."
    )


def breach_caveat(audit: Audit) -> str:
    """Empty unless the assignment breaks a rule."""
    if not audit.breaches:
        return ""
    return f"The assignment is not valid: it has {count(len(audit.breaches), 'problem')}."


def extent(audit: Audit) -> str:
    """The bounds on α as gains in score. Empty where the verdict says it all."""
    if audit.authorship == "none" or audit.verdict == "stable":
        return ""
    if audit.alpha_unbounded:
        return "The papers that they would take score 0 now, so their gain has no percentage."
    limit = "It is not known how much a group could gain at most."
    if audit.alpha_upper is not None:
        most = rounded((exact(audit.alpha_upper) - 1) * 100, 1, up=True)
        limit = f"It is proven that no group could all gain more than {most}%."
    if audit.verdict == "undecided":
        return limit
    least = least_gain(audit.alpha_lower or 1)
    gain = f"by at least {least}%" if least else "very slightly"
    return f"For each of them, the match score of the papers that leave would rise {gain}. {limit}"


def gain_sizes(audit: Audit) -> tuple[Size, Size]:
    """How large a group's gain is known to be, and how large it may be."""

    def size(factor: float | None) -> Size:
        if factor is None or factor > LARGE:
            return "large"
        return "slight" if factor <= SLIGHT else "moderate"

    if audit.verdict == "stable":
        return "none", "none"
    found = size(audit.alpha_lower) if audit.verdict == "blocked" else "none"
    return found, size(audit.alpha_upper)


def gain_label(audit: Audit) -> str:
    """The size of a blocked assignment's problem, such as "Slight to moderate."."""
    found, possible = gain_sizes(audit)
    return f"{found.capitalize()}." if found == possible else f"{found.capitalize()} to {possible}."


def share_of_best(audit: Audit) -> str:
    """The share of the best total. Against an upper bound on that, it is a lower bound."""
    bounded = not audit.best_total_exact and audit.share_of_best not in (None, 1)
    return f"{'at least ' * bounded}{share_text(audit.share_of_best)}"


def best_total(audit: Audit) -> str:
    """Which best total `share_of_best` is a share of."""
    if audit.relaxed:
        return "best total after relaxing"
    return "best total with the rules" if audit.rules else "best total"


def about_best_total(subject: Subject) -> str:
    """What that best total is. Empty where none is known."""
    audit, matching = subject.audit, subject.matching
    if audit.best_total_score is None:
        return ""
    ignored = ["stability", *["the lottery"] * bool(subject.venue.limits)]
    ignored += ["the earlier assignment"] * bool(matching and matching.changes is not None)
    beyond = " An assignment that is not valid can have more." * bool(audit.breaches)
    best = f"{'at most ' * (not audit.best_total_exact)}{score_text(audit.best_total_score, 2)}"
    return (
        f"The {best_total(audit)}, {best}, is the highest sum of match scores that a valid "
        f"assignment can have. It ignores {' and '.join(ignored)}.{beyond}"
    )


def minimum_advice(subject: Subject) -> str:
    """Empty unless some reviewers are idle, others are full, and a minimum load would work."""
    if not (subject.advised_minimum and subject.idle and subject.full):
        return ""
    return (
        "Some reviewers have no paper, while others are full. To share the work, set a minimum "
        f"load: match again with --min_papers_default {subject.advised_minimum}. The total score "
        "may then be lower."
    )


def largest_group(audit: Audit) -> str:
    """The size of the largest group that would leave, as far as it is proven."""
    if audit.verdict != "blocked":
        return "none" if audit.verdict == "stable" else "unknown"
    size = len(group.members) if (group := largest_found(audit)) else 0
    return f"{size:,}" if audit.largest_proven else f"at least {size:,}"


def tested_alpha(audit: Audit) -> str:
    """The outcome of testing one given α. Empty where none was tested."""
    if audit.alpha_tested is None:
        return ""
    outcome = {
        True: "α is above it",
        False: "it is proven that α is not above it",
        None: "undecided",
    }
    return f"Tested against {audit.alpha_tested}: {outcome[audit.alpha_exceeded]}."


def early_stop(audit: Audit) -> str:
    """Empty unless the search was cut short."""
    causes = {
        "time_limit": "The time limit was reached",
        "interrupted": "The search was interrupted",
    }
    cause = causes.get(audit.stopped)
    return f"{cause}. This is what was proven until then." if cause else ""


def running_time(entry: Entry) -> str:
    """How long a row of a comparison took to make."""
    return "given" if entry.seconds is None else f"{entry.seconds:,.1f} s"


def mutual_pairs(audit: Audit) -> str:
    """How many pairs review each other."""
    return "unknown" if audit.authorship == "none" else f"{len(audit.mutual_pairs):,}"


def rule_cost(audit: Audit) -> float | None:
    """What the rules cost, in percent of the best total without them, where that is known."""
    free, best = audit.rule_free_total_score, audit.best_total_score
    return None if not free or best is None else 100 * (free - best) / abs(free)


def cost_of_rules(audit: Audit) -> str:
    """The best total with the rules, beside the best without them."""
    free, best = audit.rule_free_total_score, audit.best_total_score
    if best is None:
        return "The cost of the rules is not known, because no valid assignment was found."
    if free is None:
        return ""
    if audit.best_total_exact and best >= free:
        return "The rules cost nothing: the best total is the same without them."
    totals = (
        f"The best total is {score_text(free, 2)} without the rules, and "
        f"{'at most ' * (not audit.best_total_exact)}{score_text(best, 2)} with them."
    )
    percent = rule_cost(audit)
    if percent is None:
        return totals
    cost = f"{percent:.2f}%"
    if not audit.best_total_exact:
        cost = f"at least {math.floor(100 * percent) / 100:.2f}%"
    return f"{totals} So the rules cost {cost} of the best total without them."


def lottery_sentence(lottery: Lottery, *, kept: bool) -> str:
    """What a draw promises, and what its limits cost."""
    least, most = lottery.limits
    limit = f"{least:g}" if least == most else f"its limit, which is from {least:g} to {most:g}"
    pair = "no added pair" if kept else "no pair"
    text = f"Drawn by lottery: {pair} had a probability above {limit}, unless it was forced."
    if lottery.expected_share_of_best is None:
        return text
    share = share_text(lottery.expected_share_of_best)
    return (
        f"{text} With these limits, the best expected total is {share} of the best total without "
        "a lottery."
    )


def changes_sentence(changes: Sequence[Change]) -> str:
    """How far an assignment is from the one that was kept."""
    if not changes:
        return "Nothing changed from the earlier assignment."
    made = Counter(change.change for change in changes)
    papers = count(len({change.paper for change in changes}), "paper")
    return (
        f"Compared with the earlier assignment: {count(made['removed'], 'pair')} removed and "
        f"{made['added']:,} added, on {papers}."
    )


def matching_sentences(venue: Venue, matching: Matching) -> list[str]:
    """What a match did."""
    papers, reviewers = venue.shape
    sentences = [
        f"{matching.solver} matched {count(papers, 'paper')} and {count(reviewers, 'reviewer')} "
        f"in {matching.seconds:,.1f} s."
    ]
    if matching.changes is not None:
        sentences += [changes_sentence(matching.changes), *_unknown_ids(venue, matching.changes)]
    if matching.lottery is not None:
        sentences.append(lottery_sentence(matching.lottery, kept=matching.changes is not None))
    return [*sentences, *matching.notes]


def _unknown_ids(venue: Venue, changes: Sequence[Change]) -> list[str]:
    """A misspelt id loses its pairs just as a drop-out does, so the chair should see them all."""
    gone = {
        "paper": {change.paper for change in changes} - {*venue.papers, *venue.dropped_papers},
        "reviewer": {change.reviewer for change in changes} - {*venue.reviewers, *venue.dropped},
    }
    return [
        f"Not found in this venue, so removed from the earlier assignment: "
        f"{noun}{'s' * (len(ids) > 1)} {some(sorted(ids, key=in_order))}. Check the spelling."
        for noun, ids in gone.items()
        if ids
    ]


def status_line(matching: Matching) -> str:
    """The verdict, α, the share of the best total, the rules and the lottery."""
    audit = matching.audit
    sentences = [
        f"{matching.solver}. {verdict_sentence(audit)} Alpha: {alpha_text(audit)}.",
        f"Share of the {best_total(audit)}: {share_of_best(audit)}.",
    ]
    if audit.rules:
        sentences += [
            f"Rules: {', '.join(audit.rules)}.",
            f"Share of the best total without the rules: {share_text(audit.share_of_rule_free)}.",
        ]
    if matching.lottery:  # its seed stays out, since whoever has it can repeat the draw
        sentences.append(lottery_sentence(matching.lottery, kept=matching.changes is not None))
    return " ".join(sentences)


def claimed(claim: Claim) -> str:
    """What the folder of a proof shows, as a clause."""
    valid = "valid" if claim.valid else "not valid"
    least, most = claim.alpha_at_least, claim.alpha_at_most
    if most == "1":
        rest = "and stable" if claim.valid else "though no group would gain by leaving it"
        return f"the assignment is {valid}, {rest}"
    bounds = [least if least == "unbounded" else f"at least {least}"] * (least != "1")
    bounds += [f"at most {most}"] * (most is not None)
    shown = f"the assignment is {valid}{', and blocked' * (least != '1')}"
    shown += f", with α {' and '.join(bounds)}" if bounds else ""
    searched = " (the audit proved more, by a search that this folder does not include)"
    return shown + searched * claim.search_shows_more


def about_proof(claim: Claim | None) -> str:
    """What the proof is, and the words that lead up to the command that checks it."""
    holds = "the venue, a short independent checker, and the evidence"
    what = f"Add --proof to the command to get a folder with {holds} for the verdict."
    if claim:
        what = f"The folder proof/ has {holds} that {claimed(claim)}."
    return f"{what} Keep it as confidential as the venue. Anyone who has it can check it with:"


def proof_readme(claim: Claim, caveats: Sequence[str]) -> str:
    """The note in the folder of a proof."""
    paragraphs = (
        "CONFIDENTIAL. This folder is as confidential as the venue. It has the real ids of papers "
        "and people, with their scores, authorship, conflicts and reviews, even if the report is "
        "anonymised.",
        f"This proof claims that {claimed(claim)}.",
        *caveats,
        "To check it, run: python check.py",
        "That needs only Python, and its first lines say how the proof works. It takes the venue "
        "as written here, so compare scores.csv, authors.csv, conflicts.csv and assignment.csv "
        "with your own.",
    )
    return "\n\n".join(map(textwrap.fill, paragraphs)) + "\n"
