"""Each paper's best panel among some people, under the rules on panels.

A panel here is a row of chosen reviewers, without the forced ones, padded with NOBODY.
"""

import numpy as np

from cobra_matcher.model.arrays import Bools, Ints, contains, where
from cobra_matcher.model.panel_search import Candidates, search_panels
from cobra_matcher.model.rankings import NOBODY, Deepening, Ranked, Rankings, growing
from cobra_matcher.model.rules import NO_GROUP
from cobra_matcher.model.venue import Venue

# How far beyond its demand each try reads a paper's ranking.
_DEPTHS = (9, 40, 200, 1000)
_CELLS_AT_ONCE = 1 << 19


def best_panels(
    rankings: Rankings,
    papers: Ints,
    among: Bools,
    without: Ints | None = None,
    above: Ints | None = None,
) -> tuple[Ranked, Bools]:
    """Each paper's best panel `among` some people that keeps the rules, and whether it has one.

    The sorted pairs `without` are left out. Where the exact answer would cost too much, a row
    holds the best panel that ignores the rules, which is a safe upper bound. `keep_rules` is
    false for those rows, and for no other row that has a panel.

    To save time, a paper whose panels score no more than its entry in `above` may count as having
    none.
    """
    venue = rankings.venue
    panels, complete = rule_free_panels(rankings, papers, among, without)
    if not venue.rules.panel:
        return panels, complete
    able = among & (venue.open_maximums > 0)
    unsettled = where(complete & ~keep_rules(venue, papers, panels.reviewers))
    depths = [venue.widest_panel + depth for depth in _DEPTHS]
    groups_each = max(1, venue.panel_bounds.table.shape[1])
    reading = Deepening(unsettled, depths, _CELLS_AT_ONCE / groups_each)
    for rows, depth in reading:
        candidates = _candidates(rankings, papers[rows], depth, able, without)
        found = search_panels(
            venue, papers[rows], candidates, None if above is None else above[rows]
        )
        panels.reviewers[rows[found.exact]] = found.panels.reviewers[found.exact]
        panels.scores[rows[found.exact]] = found.panels.scores[found.exact]
        complete[rows[found.impossible]] = False
        reading.again(rows[found.needs_unlisted])
    return panels, complete


def rule_free_panels(
    rankings: Rankings, papers: Ints, among: Bools, without: Ints | None = None
) -> tuple[Ranked, Bools]:
    """`best_panels` as if there were no rules. It is much quicker, and an upper bound."""
    venue = rankings.venue
    panels = _best(rankings, papers, venue.widest_panel, among & (venue.open_maximums > 0), without)
    extra = np.arange(venue.widest_panel) >= venue.open_demands[papers, None]
    panels.reviewers[extra], panels.scores[extra] = NOBODY, 0
    return panels, (panels.reviewers != NOBODY).sum(axis=1) == venue.open_demands[papers]


def keep_rules(venue: Venue, papers: Ints, reviewers: Ints) -> Bools:
    """Which panels keep the rules on panels. `reviewers` has a row for each entry of `papers`."""
    if not venue.rules.panel:
        return np.ones(len(papers), dtype=bool)
    bounds = venue.panel_bounds
    groups = bounds.table[reviewers].reshape(len(papers), bounds.table[0].size * reviewers.shape[1])
    groups.sort(axis=1)
    # In a sorted row, a group's members stand together, so each cell can count those before it.
    columns = np.arange(groups.shape[1])
    first_of_group = np.diff(groups, axis=1, prepend=NO_GROUP - 1) != 0
    members = 1 + columns - np.maximum.accumulate(columns * first_of_group, axis=1)
    most = bounds.open_most(papers[:, None] * bounds.size + groups)
    kept: Bools = ((members <= most) | (groups == NO_GROUP)).all(axis=1)
    for group in bounds.required.tolist():
        kept &= (groups == group).sum(axis=1) >= bounds.open_least(papers * bounds.size + group)
    return kept


def _candidates(
    rankings: Rankings, papers: Ints, count: int, among: Bools, without: Ints | None
) -> Candidates:
    """The head of each ranking, and its head within each group that a panel must draw on."""
    bounds = rankings.venue.panel_bounds
    pools = [among & bounds.members(group) for group in bounds.required]
    within = max(rankings.venue.widest_panel, count // 3)
    return Candidates(
        _best(rankings, papers, count, among, without),
        [_best(rankings, papers, within, pool, without) for pool in pools],
    )


def _best(
    rankings: Rankings, papers: Ints, count: int, among: Bools, without: Ints | None
) -> Ranked:
    """`Rankings.best`, less the pairs `without`."""
    found = rankings.best(papers, count, among)
    if without is None:
        return found
    keys = rankings.venue.keys(papers[:, None], found.reviewers)
    rows = where((contains(without, keys) & (found.reviewers != NOBODY)).any(axis=1))
    if len(rows):
        depths = (
            depth - 2 for depth in growing(2 * count + 4, 2)
        )  # each is twice the last, plus 2
        found.reviewers[rows], found.scores[rows] = rankings.best_fitting(
            papers[rows], count, among, lambda pairs: ~contains(without, pairs), depths
        )
    return found
