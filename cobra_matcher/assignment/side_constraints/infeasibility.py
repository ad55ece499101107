"""Proofs that no assignment keeps the rules, narrowed down to the rules and papers to blame.

There are three, from the cheapest up: counting, the support of a Farkas certificate from the linear
program, and CP-SAT with a deletion filter. Without a proof, the search only says that it gave up.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cobra_matcher.assignment.cpsat_model import AssignmentModel
from cobra_matcher.assignment.infeasibility import (
    DEMAND,
    MAXIMUM,
    MINIMUM,
    ZEROS,
    no_solution,
    paper_ids,
    reviewer_ids,
    these_papers,
    these_reviewers,
)
from cobra_matcher.assignment.side_constraints.linear_program import NO_CELL, Duals, Rows
from cobra_matcher.assignment.side_constraints.parameters import CP_SAT
from cobra_matcher.model.arrays import Ints, contains, ints, mask_of, tally, union, where
from cobra_matcher.model.errors import GaveUpError, NoSolutionError, count
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.rules import NO_MUTUAL, Rules
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock

_CELLS_AT_ONCE = 600_000  # of the rankings, to bound the memory


def check_groups(venue: Venue) -> None:
    """Refuse the bounds on panels that plain counting rules out."""
    bounds, papers = venue.panel_bounds, where(venue.open_demands > 0)
    members, groups = bounds.groups_of.of(ints(np.arange(len(venue.reviewers))))
    inside = tally(groups, bounds.size, venue.open_maximums[members])
    outside = int(venue.open_maximums.sum()) - inside
    # Only a group that is required, or that the others cannot do without, can be the cause.
    for group in where((bounds.least > 0) | (outside < venue.open_demands.sum())):
        cells, label = papers * bounds.size + group, bounds.labels[group]
        from_others = np.maximum(venue.open_demands[papers] - bounds.open_most(cells), 0)
        for needs, offered, whom in (
            (bounds.open_least(cells), int(inside[group]), f"reviewers of {label}"),
            (from_others, int(outside[group]), f"reviewers outside {label}"),
        ):
            if needs.sum() > offered:
                rule = venue.rules.panel[bounds.rule_of[group]].name
                needy, needed = papers[needs > 0], int(needs.sum())
                raise no_solution(
                    "group_shortage",
                    f"under {_the_rules([rule])}, {these_papers(venue, needy)} would need "
                    f"{count(needed, 'review')} from {whom}, who can do {offered:,}. "
                    "To fix it, relax the rule, raise their maximum load (",
                    MAXIMUM,
                    "), or add such reviewers.",
                    rules=[rule],
                    papers=paper_ids(venue, needy),
                    needed=needed,
                    offered=offered,
                )


def farkas_error(rows: Rows, duals: Duals) -> NoSolutionError:
    """The error for duals that prove infeasibility. The rows with a nonzero dual are to blame."""
    venue, bounds = rows.venue, rows.bounds
    priced = where(duals.of_rows != 0)
    priced = priced[priced >= rows.loads.stop]
    cells = rows.cells[priced]
    papers, groups = np.divmod(cells[cells != NO_CELL], max(bounds.size, 1))
    in_cliques = contains(priced[cells == NO_CELL], rows.entries.rows)
    mutual, clique = rows.pairs[rows.entries.columns[in_cliques]], rows.entries.rows[in_cliques]
    # A clique of more than two rests on a panel rule too.
    homes = rows.homes[venue.split(mutual[tally(clique, len(rows))[clique] > 2])[1]]
    groups = union(groups, homes[homes < bounds.size])
    names = [venue.rules.panel[rule].name for rule in union(bounds.rule_of[groups])]
    names += [NO_MUTUAL] * bool(len(mutual))
    papers = union(papers, venue.split(mutual)[0])
    if not names:  # the rule acts through the pairs that are mutual with forced ones
        names, papers = venue.rules.names, where(duals.of_papers < 0)
    full, idle = where(duals.of_loads > 0), where(duals.of_loads < 0)
    return _error(venue, names, papers, full, idle)


def find_any(rankings: Rankings, listed: Ints, blamed_papers: Ints, clock: Clock | None) -> Ints:
    """A valid assignment, after a dive has failed on the `blamed_papers`, or why not.

    With a `clock`, the search ends in time, and a proof is not narrowed down to its cause.
    """
    venue, most = rankings.venue, CP_SAT.finding_pairs

    def error(pairs: Ints, papers: Ints) -> NoSolutionError:
        if clock is None:
            return _filtered_error(venue, pairs, papers)
        return _error(venue, venue.rules.names, papers, ints(), ints())

    if len(blamed_papers) and (theirs := every_pair(rankings, blamed_papers, most)) is not None:
        model = AssignmentModel(venue, theirs, papers=blamed_papers)
        result = model.solve(CP_SAT.proving_effort, clock)
        if result.pairs is None and result.proven:
            raise error(theirs, blamed_papers)
    papers = where(venue.open_demands > 0)
    every = every_pair(rankings, papers, most)
    pairs = listed if every is None else every
    if len(pairs) <= most:
        result = AssignmentModel(venue, pairs).solve(CP_SAT.finding_effort, clock)
        if result.pairs is not None:
            return result.pairs
        if result.proven and every is not None:
            raise error(every, papers)
    raise _gave_up(venue, blamed_papers)


def every_pair(rankings: Rankings, papers: Ints, most: int) -> Ints | None:
    """All the pairs of these papers, unless they are more than `most`."""
    able, pairs = rankings.venue.open_maximums > 0, ints()
    for some in np.array_split(papers, 1 + len(papers) * len(able) // _CELLS_AT_ONCE):
        pairs = union(pairs, rankings.keys(some, rankings.best(some, len(able), able).reviewers))
        if len(pairs) > most:
            return None
    return pairs


def _filtered_error(venue: Venue, pairs: Ints, papers: Ints) -> NoSolutionError:
    """These papers have no panels among their `pairs`. Leave out what that does not rest on."""

    def still_none(rules: Rules, some: Ints) -> bool:
        theirs = pairs[mask_of(some, len(venue.papers))[venue.split(pairs)[0]]]
        model = AssignmentModel(replace(venue, rules=rules), theirs, papers=some)
        result = model.solve(CP_SAT.deletion_effort)
        return result.pairs is None and result.proven

    rules = venue.rules
    if not still_none(rules, papers):
        return _error(venue, rules.names, papers, ints(), where(venue.open_minimums > 0))
    for _ in range(1 + (len(papers) > CP_SAT.most_deletions)):  # many go in batches first
        for part in np.array_split(papers, min(len(papers), CP_SAT.most_deletions)):
            if still_none(rules, fewer := papers[~contains(part, papers)]):
                papers = fewer
    for rule in rules.panel[: CP_SAT.most_deletions]:
        others = replace(rules, panel=tuple(other for other in rules.panel if other is not rule))
        rules = others if still_none(others, papers) else rules
    if not len(venue.forced) and still_none(others := replace(rules, no_mutual=False), papers):
        rules = others
    return _error(venue, rules.names, papers, ints(), ints())


def _error(
    venue: Venue, names: Sequence[str], papers: Ints, full: Ints, idle: Ints
) -> NoSolutionError:
    """The error, given the reviewers whose maximum or minimum load is part of the cause."""
    remedies: list[str | Setting] = ["relax a rule" if len(names) > 1 else "relax the rule"]
    if len(full):
        remedies += [", raise the maximum load (", MAXIMUM, f") of {these_reviewers(venue, full)}"]
    if len(idle):
        remedies += [", lower the minimum load (", MINIMUM, f") of {these_reviewers(venue, idle)}"]
    if not venue.allow_zeros:
        remedies += [", allow zero scores (", ZEROS, ")"]
    remedies += [", change the reviews per paper (", DEMAND, "), or add reviewers."]
    return no_solution(
        "rules_infeasible",
        f"{_the_rules(names)} cannot be kept for {these_papers(venue, papers)}"
        f"{' at once' * (len(papers) > 1)}. To fix it, ",
        *remedies,
        rules=list(names),
        papers=paper_ids(venue, papers),
        at_maximum=reviewer_ids(venue, full),
        at_minimum=reviewer_ids(venue, idle),
    )


def _gave_up(venue: Venue, blamed_papers: Ints) -> GaveUpError:
    """The error of a search that found nothing and proved nothing."""
    hardest = f" It had most trouble with {these_papers(venue, blamed_papers)}." * bool(
        len(blamed_papers)
    )
    return GaveUpError(
        Message(
            "rules_undecided",
            f"The search for an assignment that keeps {_the_rules(venue.rules.names)} gave up. "
            f"One may still exist.{hardest} Raise the maximum load (",
            MAXIMUM,
            "), add reviewers, relax a rule, or try another seed.",
            rules=list(venue.rules.names),
            papers=paper_ids(venue, blamed_papers),
        )
    )


def _the_rules(names: Sequence[str]) -> str:
    *others, last = (f"“{name}”" for name in names)
    return f"the rules {', '.join(others)} and {last}" if others else f"the rule {last}"
