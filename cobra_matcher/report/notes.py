"""What a match or an audit records with its result: notes, warnings and caveats.

Each is a `Message`, so a front end knows it by its code. Only a warning or a thing to
check may name a paper or person.
"""

from collections.abc import Mapping, Sequence

from cobra_matcher.model.errors import count, some
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.model.results import Audit, Diagnosis
from cobra_matcher.report.wording import best_total, cost_of_rules, rule_cost

NO_AUTHORSHIP = Message(
    "no_authorship",
    "No authors are known, so it is not possible to say who would leave.",
    Message(
        "give_authors",
        " Give the authors (",
        Setting("authors"),
        "), or have them inferred (",
        Setting("infer_authors"),
        " conflicts, or scores).",
    ),
)
NO_BEST_TOTAL = Message(
    "no_best_total",
    "The search for the best total under the rules gave up, so the total is not compared with it. "
    "It may still be possible to meet the rules.",
)
REMOVALS_UNPROVEN = Message(
    "removals_unproven",
    "It may be possible to meet the rules and remove fewer of the earlier pairs.",
)
COMPARISON_INTERRUPTED = Message(
    "comparison_interrupted", "The comparison was interrupted before this row had a result."
)
HOW_TO_DEPLOY = Message(
    "how_to_deploy",
    "Only the added pairs are proposed. Deploy them from Python with overwrite=False, after "
    "impersonating the venue. OpenReview's pages cannot add to the deployed pairs.",
)

_PIN_TO_ACCEPT = Message(
    "accept", " To accept them, list the pairs in a file for ", Setting("pin"), "."
)
_ASSUMPTIONS = {
    "coauthors": "There are several reviewing authors on {papers}.",
    "no_author": "There is no reviewing author on {papers}.",
    "unequal_demands": "Papers need different numbers of reviews.",
    "unequal_maximums": "Reviewers differ in their maximum load.",
    "prolific_authors": "Some authors ({number:,}) need more reviews than they can give.",
    "few_reviewers": "There are no more reviewers than one paper needs.",
    "unusable_pairs": "A conflict or a score of 0 forbids {pairs}.",
    "minimum_loads": "Reviewers have minimum loads.",
    "forced_pairs": "The venue forces {pairs}.",
    "rules": "The venue has rules of its own.",
    "limits": "Pairs have probability limits.",
}
_WITHIN_TERMS = {
    "keep": "within the changes allowed (max_changes)",
    "max_loss": "within the loss allowed (max_loss)",
    "lottery": "among the pairs that the lottery allowed",
    "pins": "with the pinned pairs",
    "relax": "in the relaxed venue",
}
DRAWN_AGAIN = Message(
    "drawn_again",
    "No valid assignment was found among the pairs that the first draw allowed, so some pairs "
    "come from a new one. It kept the limits, but gave each pair a second chance.",
)
_WHY_FIXED = {
    "outsiders": "some are with people outside the committee",
    "stale_marks": "some marked as current are no longer deployed",
    "conflict": "some have a conflict",
    "zero_score": "some have a score of 0",
    "rule": "some break a rule",
    "relaxed": "demands or rules had to be relaxed for them",
}
_WHY_UNJUDGED = {
    "deployed": "These papers already have deployed pairs.",
    "marked": "These papers already have conflicts labelled Current Assignment.",
    "unreadable": "The deployed pairs, if there are any, could not be read.",
}


def assumption_notes(failed: Mapping[str, int]) -> tuple[Message, ...]:
    """One sentence for each way in which the venue is outside the article's model."""
    notes = []
    for code, number in failed.items():
        counted = {"papers": count(number, "paper"), "pairs": count(number, "pair")}
        notes.append(Message(code, _ASSUMPTIONS[code].format(number=number, **counted)))
    return tuple(notes)


def forced_caveat(forced: int, pairs: int) -> Message:
    """That a verdict says little, as this many of the assignment's pairs are forced."""
    if forced == pairs:
        return Message(
            "all_forced",
            "Every pair of the assignment is forced, so nothing was free to change. To judge "
            "these pairs, audit them on the venue without its forced pairs.",
        )
    return Message(
        "most_forced",
        f"Of the assignment's {pairs:,} pairs, {forced:,} are forced. The verdict covers only the "
        "others, as a group that leaves cannot replace a forced pair.",
        forced=forced,
    )


def freed_pins_caveat(pins: int) -> Message:
    """That the verdict takes pins as chosen pairs, which a match still cannot change."""
    text = (
        f"The verdict covers {count(pins, 'pinned pair')} too, as if a group could replace them. "
        "But a match never moves them, so a reason to leave may remain."
    )
    return Message("covers_pins", text, pins=pins)


def unwilling_entry(pairs: Sequence[str]) -> Message:
    """That in these pairs, the reviewer bid against the paper."""
    return Message(
        "poor_fit",
        f"In {count(len(pairs), 'pair')}, the reviewer bid against the paper: {some(pairs)}. Make "
        "such pairs conflicts, and add reviewers or raise ",
        Setting("max_papers_default"),
        " if too few are left.",
        _PIN_TO_ACCEPT,
        Message(
            "bar", " To forbid them all, match with ", Setting("bid_scores"), " negative=conflict"
        ),
        pairs=pairs,
    )


def unsuited_entry(papers: Sequence[str]) -> Message:
    """That these papers' panels score 0 or less."""
    return Message(
        "poor_fit",
        f"The whole panel of {count(len(papers), 'paper')} scores 0 or less: {some(papers)}. Ask "
        "for more bids or scores on such a paper, or raise ",
        Setting("max_papers_default"),
        " if the reviewers who fit it are full.",
        _PIN_TO_ACCEPT,
        papers=papers,
    )


def unstable_note(alpha: str | None, stopped: str, found: Diagnosis, *, least: bool) -> Message:
    """The bound on α that a solver reached, why it ends there, and what would change that."""
    terms = found.terms
    within = " and".join(f" {_WITHIN_TERMS[term]}" for term in terms)
    reached = "The search found no upper limit for the reason to leave, α"
    if alpha:
        reached = f"The search lowered the reason to leave, α, to at most {alpha}"
    if least and found.impossible:
        why = "That is the lowest possible, within 0.1%" if alpha else "No assignment has one"
    elif stopped == "interrupted":
        why = "It was interrupted"
    elif stopped == "time_limit":
        # Running a lottery again is a new draw, which must not be advised.
        why = "It ran out of time" + ". A longer time limit may lower α" * ("lottery" not in terms)
    elif terms or found.impossible:
        why = "It found nothing better" + within * (not found.impossible)
    else:
        why = "It found nothing better. A stable assignment may not exist"
    text = f"{reached}. {why}."
    if found.impossible:
        text = f"It is proven that no stable assignment exists{within}. {text}"
    fields = {"stopped": stopped, "terms": list(terms), "impossible": found.impossible}
    return Message("not_stable", text, *_what_would_help(found), **fields)


def _what_would_help(found: Diagnosis) -> list[str | Setting]:
    if found.more_papers:
        return [" With one more paper for each reviewer, a stable assignment is proven to exist."]
    parts: list[str | Setting] = []
    for name, value in found.stable_with.items():
        parts += [
            " and " if parts else " A stable assignment exists with ",
            Setting(name),
            f" {value}",
        ]
    if parts:
        return [*parts, "."]
    if found.impossible and not found.terms:
        return [" Only a change to the venue, such as its loads or reviewers, could give one."]
    return []


def further_changes_note(changes: int, *, fewest: bool) -> Message:
    """How many changes made the assignment stable, and whether that is proven the fewest."""
    return Message(
        "further_changes",
        f"Stability took {count(changes, 'change')} more than a valid assignment needed. ",
        "It is proven that this is the fewest." if fewest else "It may be possible with fewer.",
        changes=changes,
        fewest=fewest,
    )


def price_warning(percent: float, suggested: int, audit: Audit, *, lottery: bool) -> Message:
    """What stability cost, and a limit that would have made it cheaper."""
    advice = Message(
        "limit_the_loss",
        " To lose less, and perhaps accept a higher α, set a limit such as ",
        Setting("max_loss"),
        f" {suggested}.",
        " Give the same seed, so that it is the same draw." if lottery else "",
    )
    cost = f"The search for stability cost {percent:.2f}% of the {best_total(audit)}."
    return Message("price_of_stability", cost, advice, percent=percent)


def rule_notes(audit: Audit) -> list[Message]:
    """A note on what the venue's rules cost, where that is known."""
    percent = rule_cost(audit)
    if percent is None:
        return []
    return [Message("cost_of_rules", cost_of_rules(audit), percent=percent)]


def returned_entry(ids: Sequence[str], result: str, history: str) -> Message:
    """That these were dropped from the kept result, and are assigned again."""
    text = (
        f"Dropped from the kept result, but assigned again: {some(ids)}. To keep every earlier "
        f"drop, match with --after {result} in place of --keep, or --drop them again. If one is "
        f"back, delete it from the drops in {history}."
    )
    return Message("returned", text, ids=ids)


def moved_on_entry(path: str, kept: str, more: Sequence[str], fewer: Sequence[str]) -> Message:
    """That a new import or pull shows another assignment than the one that was gone on from."""
    sides = [
        f"{verb} {some(pairs)}" for verb, pairs in (("adds", more), ("leaves out", fewer)) if pairs
    ]
    text = (
        f"{path} has changed since the earlier result, and differs from it: it "
        f"{', and '.join(sides)}. To continue from what the platform has, add --keep {path}. "
        f"Otherwise add --keep {kept}."
    )
    return Message("platform", text, more=more, fewer=fewer)


def edited_warning(path: str) -> Message:
    """That the chair changed a result by hand, which only the list of reviewers takes for news."""
    text = (
        f"{path} was edited by hand, and the match started from it. The new list of reviewers "
        "marks your edits too. But changes.csv and any upload do not have them, so make them on "
        "your platform yourself."
    )
    return Message("edited_result", text)


def repeats_note(rows: int) -> Message:
    """That the earlier assignment listed some pairs again."""
    text = f"The earlier assignment has {count(rows, 'repeated row')}, counted once."
    return Message("repeated_rows", text, rows=rows)


def unused_changes_note(solver: str) -> Message:
    """That a baseline has no use for the changes that were allowed."""
    text = (
        f"{solver} does not look for stability, so it did not use the extra changes (max_changes)."
    )
    return Message("unused_changes", text)


def unknown_pairs_warning(pairs: Sequence[str]) -> Message:
    """That an explanation leaves out these pairs."""
    return Message(
        "unknown_pairs",
        f"Left out {count(len(pairs), 'pair')} of the assignment with an unknown id: "
        f"{some(pairs, 5)}.",
        pairs=pairs,
    )


def improper_pairs_warning(pairs: Sequence[str]) -> Message:
    """That a second matching found deployed pairs which should never have been."""
    return Message(
        "improper_deployed_pairs",
        "The reviewer is an author or has a real conflict in "
        f"{count(len(pairs), 'deployed pair')}: {some(pairs)}.",
        pairs=pairs,
    )


def loads_elsewhere_warning(reviewers: Sequence[str]) -> Message:
    """That a run on the service counted the deployed pairs of papers that it does not match."""
    return Message(
        "loads_elsewhere",
        f"Deployed pairs on other papers lowered the maximum of {some(reviewers)}.",
        reviewers=reviewers,
    )


def closed_papers_warning(papers: Sequence[str]) -> Message:
    """That a run on the service left these papers alone."""
    text = f"No reviewer was added to papers that are decided or withdrawn: {some(papers)}."
    return Message("closed_papers", text, papers=papers)


def unchecked_members(members: Sequence[str]) -> Message:
    """The thing to check where a run on the service gave these members nothing."""
    return Message(
        "platform",
        f"No new paper went to {some(members)}, as OpenReview shows no sign of having computed "
        "their conflicts. Compute the conflicts again. Or check them yourself, and give each a "
        "Conflict edge of weight 0 on a paper that she may review. Then run a copy of this "
        "configuration.",
        members=members,
    )


def whole_caveat(deployed: int) -> Message:
    """That the verdict of a second matching covers the deployed pairs too."""
    return Message(
        "covers_whole",
        f"The verdict covers the whole assignment: {count(deployed, 'deployed pair')} and the "
        "added ones. A reviewer’s maximum counts as her deployed papers plus the load that this "
        "configuration gives her.",
    )


def fixed_caveat(causes: Sequence[str]) -> Message:
    """That a second matching had to take the deployed pairs as forced."""
    return Message(
        "covers_added",
        "The verdict covers only the added pairs. The deployed pairs were taken as fixed, since "
        f"{' and '.join(_WHY_FIXED[cause] for cause in causes)}.",
        causes=causes,
    )


def unjudged_caveat(cause: str) -> Message:
    """That a run may be a second matching, whose deployed pairs it left out."""
    return Message(
        "may_cover_added",
        f"{_WHY_UNJUDGED[cause]} If this run adds to an earlier assignment, then its verdict and "
        "its rules cover only the added pairs. If it replaces that assignment, they cover the "
        "whole.",
        causes=[cause],
    )
