"""Sentences about demands and rules that gave way, and about what would close the gap."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from cobra_matcher.model.arrays import Bools, contains, where
from cobra_matcher.model.errors import count, some
from cobra_matcher.model.limits import LIMITS
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.results import Relaxed
from cobra_matcher.model.rules import NO_MUTUAL
from cobra_matcher.model.shortfall import Cost, Shortfall
from cobra_matcher.model.venue import in_order

RELAX = Setting("relax")
_MAXIMUM = Setting("max_papers")
_MINIMUM = Setting("min_papers", "min_papers_default")


def remedy(relax: Sequence[str], *, has_rules: bool, seed: int | None) -> list[str | Setting]:
    """What to add to an error. `seed` is that of a draw which has been made."""
    result = "in which the fewest papers break a rule"
    if "demands" in relax:
        result = "that comes closest to the demands and minimum loads"
    parts: list[str | Setting] = [" Or give ", RELAX, f" {' '.join(relax)}"]
    parts += [f" for the assignment {result}, with advice on whom to recruit."]
    if has_rules and "rules" not in relax:
        parts += [" If reviews matter more than the rules, relax both."]
    if seed is not None:
        parts += [Message("same_draw", " Keep this draw with ", Setting("seed"), f" {seed}.")]
    return parts


def missing(relaxed: Relaxed) -> str:
    """How many reviews are missing, as a clause."""
    reviews = relaxed.missing_reviews
    return f"{count(reviews, 'review')} {'is' if reviews == 1 else 'are'} missing"


def what_gave_way(relaxed: Relaxed) -> str:
    """The counts, each with "fewest" where that is proven. It names nobody."""

    def fewest(proven: bool) -> str:
        return "That is the fewest possible." if proven else "It may be possible with fewer."

    sentences = []
    if relaxed.missing_reviews:
        short = sum(paper.missing > 0 for paper in relaxed.papers)
        sentences += [f"{missing(relaxed)}, on {count(short, 'paper')}."]
        sentences += [fewest(relaxed.fewest_missing_proven)]
    if breaking := relaxed.papers_breaking_rules:
        sentences += [f"{count(breaking, 'paper')} break{'s' * (breaking == 1)} a rule."]
        sentences += [fewest(relaxed.fewest_breaking_proven)]
    if idle := len(relaxed.below_minimum):
        sentences += [f"{count(idle, 'reviewer')} stay{'s' * (idle == 1)} below the minimum load."]
    return " ".join(sentences)


def caveat(relaxed: Relaxed, fixed: int) -> Message:
    """That the verdict is about the relaxed venue, in which `fixed` mutual pairs are forced."""
    broken = ", and may break the rules that it breaks" * bool(relaxed.papers_breaking_rules)
    text = (
        "The verdict is about the relaxed venue, where a paper needs only the reviews that it "
        f"has{broken}."
    )
    if relaxed.below_minimum:
        text += " Minimum loads that are not met are lowered there."
    if fixed:
        text += f" No group may replace the {count(fixed, 'mutual review')}."
    return Message("relaxed_venue", text)


def needless_caveat(least: Cost) -> Message:
    """That an audited assignment gives way more than a match would."""
    return Message(
        "gives_way_needlessly",
        "The assignment misses more reviews or breaks more rules than necessary. It is checked "
        f"against the closest one that does not. That one has "
        f"{count(least.missing, 'missing review')}, spread evenly, and "
        f"{count(least.breaking, 'paper')} with a broken rule.",
    )


def unknown_draw(least: Cost) -> Message:
    """That an audit cannot tell whether a lottery was the cause of all that gave way."""
    return Message(
        "relaxed",
        "This audit cannot tell whether so much had to be relaxed, as it does not know which pairs "
        f"the lottery opened. Without the lottery, {count(least.missing, 'missing review')} and "
        f"{count(least.breaking, 'paper')} against a rule would be enough. To be sure, repeat the "
        "match with its ",
        Setting("seed"),
        ", and compare the counts.",
    )


def thing_to_check(relaxed: Relaxed, *, lottery: bool) -> Message:
    """What gave way, and how to settle it."""
    parts: list[str | Setting] = [what_gave_way(relaxed)]
    if relaxed.papers:
        parts += [f" The papers: {some([paper.paper for paper in relaxed.papers], 5)}."]
    for sentence in advice(relaxed, lottery=lottery):
        parts += [" ", *sentence.parts]
    return Message("relaxed", *parts)


def advice(relaxed: Relaxed, *, lottery: bool, named: bool = True) -> list[Message]:
    """What would close the gap. Unless it is `named`, it has no id and no attribute."""

    def listed(names: Sequence[str]) -> str:
        return f" ({some(names, 5)})" * named

    sentences: list[list[str | Setting]] = []
    if recruits := relaxed.recruits:
        kinds = Counter(recruit.kind for recruit in recruits).most_common()
        each = [f"{n:,} from {_kind(kind)}" for kind, n in kinds]
        of = f": {some(each, 5)}" * (named and any(kind for kind, _ in kinds))
        sentences.append([f"To close the gap, find {count(len(recruits), 'more review')}{of}."])
        if len(recruits) < relaxed.missing_reviews:
            sentences.append(["Reviewers who have room can then give the others."])
    if asked := sorted((one.reviewer for one in recruits if one.reviewer), key=in_order):
        who = f"{count(len(asked), 'reviewer')}{listed(asked)}"
        sentences.append(
            [f"Ask {who} to take one paper more than the maximum load (", _MAXIMUM, ")."]
        )
    if unserved := Counter(recruit.paper for recruit in recruits if not recruit.reviewer):
        new = f"at least {count(max(unserved.values()), 'new reviewer')}"
        papers = f"{count(len(unserved), 'paper')}{listed(sorted(unserved, key=in_order))}"
        sentences.append([f"Find {new} for {papers}."])
    if idle := relaxed.minimums_to_lower:
        who = f"{count(len(idle), 'reviewer')}{listed(idle)}"
        sentences.append(["Lower the minimum load (", _MINIMUM, f") of {who}."])
    if lottery:
        sentences.append(["The lottery's limits (", LIMITS, ") may have to rise."])
    elif not sentences:
        sentences.append(["The reviewers have room to fix this: try another seed."])
    return [Message("closing_the_gap", *parts) for parts in sentences]


def _kind(labels: Sequence[str]) -> str:
    return f"reviewers of {' and '.join(labels)}" if labels else "anyone whom the rules allow"


def reasons(rankings: Rankings, short: Shortfall) -> dict[int, str]:
    """Why each paper that falls short does, by its position."""
    venue, bounds = short.venue, short.venue.panel_bounds
    why: defaultdict[int, list[str]] = defaultdict(list)
    papers, width = where(short.missing > 0), venue.widest_panel + 1

    def could_join(among: Bools) -> list[bool]:
        best = rankings.keys(papers, rankings.best(papers, width, among).reviewers)
        return list(venue.panel_sizes(best[~contains(short.pairs, best)])[papers] > 0)

    bars = ["the rules"] * bool(venue.rules) + ["the lottery's draw"] * bool(venue.limits)
    with_room = could_join(venue.loads(short.pairs) < venue.open_maximums)
    with_any = could_join(np.ones(len(venue.reviewers), dtype=bool))
    for paper, has_room, exists in zip(papers.tolist(), with_room, with_any, strict=True):
        cause = "Everyone else has a conflict with it, or no score for it."
        if has_room and bars:
            cause = f"The reviewers who have room are excluded by {' or '.join(bars)}."
        elif exists:
            cause = "Everyone else who may review it is at the maximum load."
        has, needs = int(venue.demands[paper] - short.missing[paper]), int(venue.demands[paper])
        why[paper].append(f"It has {has} of {count(needs, 'reviewer')}. {cause}")
    for cell, members in zip(short.cells.tolist(), short.members.tolist(), strict=True):
        paper, group = divmod(cell, bounds.size)
        why[paper].append(bounds.describe(group, members))
    for paper in set(venue.split(short.mutual)[0].tolist()):
        why[paper].append(f"A reviewer and an author review each other, against “{NO_MUTUAL}”.")
    return {paper: " ".join(sentences) for paper, sentences in why.items()}
