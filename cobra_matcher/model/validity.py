"""The one check of an assignment against the venue's rules."""

from collections.abc import Iterable, Mapping

import numpy as np

from cobra_matcher.model.arrays import Ints, contains, ints, union, where
from cobra_matcher.model.errors import count
from cobra_matcher.model.results import Breach, BreachKind
from cobra_matcher.model.venue import Venue


def breaches(venue: Venue, pairs: Ints) -> list[Breach]:
    """Every rule that these sorted pairs break. A valid assignment breaks none."""
    found: list[Breach] = []
    repeated, pairs = pairs[1:][pairs[1:] == pairs[:-1]], union(pairs)
    own = contains(venue.authored, pairs)
    conflicted = contains(venue.conflicts, pairs) & ~own
    unscored = ~venue.usable(pairs) & ~own & ~conflicted & ~contains(venue.forced, pairs)
    missing = venue.forced[~contains(pairs, venue.forced)]
    pinned = contains(venue.pinned, missing)
    by_pair: list[tuple[BreachKind, Ints, str]] = [
        ("repeated_pair", repeated, "The pair is listed again."),
        ("self_review", pairs[own], "The reviewer wrote the paper."),
        ("conflict", pairs[conflicted], "The pair is a conflict."),
        ("zero_score", pairs[unscored], "The score is 0, and zero scores are not allowed."),
        ("missing_forced_pair", missing[~pinned], "The pair is forced but not assigned."),
        ("missing_forced_pair", missing[pinned], "The pair is pinned but not assigned."),
    ]
    for kind, keys, detail in by_pair:
        for paper, reviewer in zip(*venue.split(keys), strict=True):
            found.append(Breach(kind, venue.papers[paper], venue.reviewers[reviewer], detail))
    sizes, loads = venue.panel_sizes(pairs), venue.loads(pairs)
    for paper in np.flatnonzero(sizes != venue.demands):
        has, needs = sizes[paper], venue.demands[paper]
        kind = "short_paper" if has < needs else "surplus_paper"
        detail = f"The paper has {count(int(has), 'reviewer')} and needs {needs}."
        found.append(Breach(kind, venue.papers[paper], None, detail))
    for reviewer in np.flatnonzero((loads > venue.maximums) | (loads < venue.binding_minimums)):
        least, most = venue.binding_minimums[reviewer], venue.maximums[reviewer]
        kind = "overload" if loads[reviewer] > most else "underload"
        detail = f"The load is {loads[reviewer]} and must be {least} to {most}."
        found.append(Breach(kind, None, venue.reviewers[reviewer], detail))
    return found + rule_breaches(venue, pairs, where(venue.demands > 0))


def rule_breaches(venue: Venue, pairs: Ints, papers: Ints) -> list[Breach]:
    """The venue's own rules that these sorted pairs break. `papers` must have their panels."""
    found = []
    if venue.rules.panel:
        bounds = venue.panel_bounds
        for cell, members in zip(*bounds.broken(pairs, papers), strict=True):
            paper, group = divmod(int(cell), bounds.size)
            detail = bounds.describe(group, int(members))
            found.append(Breach("panel_rule", venue.papers[paper], None, detail))
    if venue.rules.no_mutual:
        positions, reviewers, authors = venue.mutual_links(pairs)
        chosen = ~contains(venue.forced, pairs[positions])  # the rule bends for forced pairs
        couples = venue.keys(np.minimum(reviewers, authors), np.maximum(reviewers, authors))
        once_each = np.unique(couples[chosen], return_index=True)[1]
        detail = "The reviewer and an author of the paper review each other."
        for paper, reviewer in zip(*venue.split(pairs[positions[chosen][once_each]]), strict=True):
            ids = venue.papers[paper], venue.reviewers[reviewer]
            found.append(Breach("mutual_pair", *ids, detail))
    return found


def known_pairs(venue: Venue, assignment: Mapping[str, Iterable[str]]) -> tuple[Ints, list[Breach]]:
    """The sorted keys of an assignment, repeats included, and its rows with unknown ids."""
    paper_at = {paper: i for i, paper in enumerate(venue.papers)}
    reviewer_at = {reviewer: i for i, reviewer in enumerate(venue.reviewers)}
    keys, unknown = [], []
    for paper, panel in assignment.items():
        for reviewer in panel:
            if paper not in paper_at:
                unknown.append(Breach("unknown_paper", paper, reviewer, "No such paper."))
            elif reviewer not in reviewer_at:
                unknown.append(Breach("unknown_reviewer", paper, reviewer, "No such reviewer."))
            else:
                keys.append(paper_at[paper] * len(reviewer_at) + reviewer_at[reviewer])
    return np.sort(ints(keys)), unknown
