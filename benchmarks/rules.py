"""What a venue's rules cost in stability, total, time and memory."""

import time
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from benchmarks.measuring import alone, has_venue, header, row

if TYPE_CHECKING:
    from cobra_matcher import Venue

_VENUE, _MAXIMUM = "iclr2019", 4
_ON_PANELS: dict[str, Any] = {"distinct": ["institution"], "at_least": [(1, "seniority=senior")]}
_RULES = {
    "distinct institutions, one senior": _ON_PANELS,
    "those and no mutual pairs": _ON_PANELS | {"no_mutual": True},
}
_SIZE = 25_000
_PEOPLE_PER_INSTITUTION, _SENIORS = 10, 0.35


def rules(args: Namespace) -> None:
    """CoBRAPlus under rules on a real venue, and with no search on a large made-up one."""
    if has_venue(folder := args.data / _VENUE):
        shares = ("Total, of the rule-free best", "Best under the rules")
        header("Venue, maximum load", "Rules", "Verdict", "α", *shares, "Seconds")
        for name, settings in _RULES.items():
            cells = alone(_matched, folder, settings, args.seed).result
            row(f"`{_VENUE}`, {_MAXIMUM}", name, *cells)
        print()
    shares = ("Total, of the rule-free best", "Of the best under the rules, at least")
    header("Size", "Rules", *shares, "Seconds", "Times a plain match", "GiB")
    size = _SIZE // args.shrink
    plain, ruled = (alone(_at_scale, size, has_rules, args.seed) for has_rules in (False, True))
    for name, run in (("none", plain), ("all three", ruled)):
        seconds, *reached = run.result
        cost = f"{seconds:.1f}", f"{seconds / plain.result[0]:.1f}", f"{run.peak:.2f}"
        row(f"{size:,}", name, *reached, *cost)


def _matched(folder: Path, settings: dict[str, Any], seed: int) -> list[str]:
    from cobra_matcher import match, read_venue
    from cobra_matcher.report.figures import share_text
    from cobra_matcher.report.wording import alpha_text

    found = match(read_venue(folder, max_papers_default=_MAXIMUM, **settings), seed=seed).audit
    assert found.best_total_score
    assert found.rule_free_total_score
    best = share_text(found.best_total_score / found.rule_free_total_score)
    return [
        found.verdict,
        alpha_text(found),
        share_text(found.share_of_rule_free),
        best if found.best_total_exact else f"at most {best}",
        f"{found.seconds:.1f}",
    ]


def with_rules(venue: "Venue", seed: int) -> "Venue":
    """A made-up venue with distinct institutions, one senior and no mutual pairs.

    Institutions have uneven sizes: the n-th largest has about an n-th of the largest one's people.
    """
    from dataclasses import replace

    import numpy as np

    from cobra_matcher.model.rules import PanelRule, Rules

    size, random = len(venue.reviewers), np.random.default_rng(seed)
    weights = 1 / np.arange(1, size // _PEOPLE_PER_INSTITUTION + 1)
    homes = random.choice(len(weights), size, p=weights / weights.sum())
    people = {str(home): np.flatnonzero(homes == home).tolist() for home in np.unique(homes)}
    seniors = np.flatnonzero(random.random(size) < _SENIORS).tolist()
    distinct = PanelRule.distinct("institution", people)
    one_senior = PanelRule.bound("seniority=senior", seniors, least=1)
    return replace(venue, rules=Rules((distinct, one_senior), no_mutual=True))


def _at_scale(size: int, has_rules: bool, seed: int) -> tuple[float, str, str]:
    """The seconds of a match with no search, and its two shares."""
    from cobra_matcher import match
    from cobra_matcher.report.figures import share_text
    from cobra_matcher.study.generating import generate

    venue = generate(size, size, seed=seed)
    venue = with_rules(venue, seed) if has_rules else venue
    started = time.monotonic()
    found = match(venue, seed=seed, time_limit=0).audit
    of_rule_free = found.share_of_rule_free if has_rules else found.share_of_best
    return time.monotonic() - started, share_text(of_rule_free), share_text(found.share_of_best)
