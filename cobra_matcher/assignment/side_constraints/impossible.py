"""Why no assignment keeps the rules: which rules, on which papers, and what would help."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cobra_matcher.assignment.infeasibility import (
    DEMAND,
    MAXIMUM,
    MINIMUM,
    ZEROS,
    these_papers,
    these_reviewers,
)
from cobra_matcher.assignment.side_constraints.pricing import Prices
from cobra_matcher.assignment.side_constraints.puzzle import Puzzle
from cobra_matcher.assignment.side_constraints.rows import NO_CELL, Rows
from cobra_matcher.model.arrays import Ints, contains, ints, mask_of, tally, union, where
from cobra_matcher.model.errors import GaveUpError, NoSolutionError, count
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.model.rules import NO_MUTUAL, Rules
from cobra_matcher.model.venue import Venue

_TRIAL_EFFORT = 0.2
_MOST_TRIALS = 40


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
                rule_text, needy, needed = _the_rules([rule]), papers[needs > 0], int(needs.sum())
                raise NoSolutionError(
                    Message(
                        "group_shortage",
                        f"No valid assignment exists: under {rule_text}, "
                        f"{these_papers(venue, needy)} would need {count(needed, 'review')} from "
                        f"{whom}, with {offered:,} on offer. "
                        "To mend it, relax the rule, raise their maximum load (",
                        MAXIMUM,
                        "), or add such reviewers.",
                        rules=[rule],
                        papers=[venue.papers[i] for i in needy],
                        needed=needed,
                        offered=offered,
                    )
                )


def priced_out(rows: Rows, prices: Prices) -> NoSolutionError:
    """The rows with a price are those that a proof by prices rests on."""
    venue, bounds = rows.venue, rows.bounds
    priced = where(prices.of_rows != 0)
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
        names, papers = venue.rules.names, where(prices.of_papers < 0)
    full, idle = where(prices.of_loads > 0), where(prices.of_loads < 0)
    return impossible(venue, names, papers, full, idle)


def searched_out(venue: Venue, pairs: Ints, papers: Ints) -> NoSolutionError:
    """These papers have no panels among their `pairs`. Leave out what that does not rest on."""

    def still_none(rules: Rules, some: Ints) -> bool:
        theirs = pairs[mask_of(some, len(venue.papers))[venue.split(pairs)[0]]]
        answer = Puzzle(replace(venue, rules=rules), theirs, papers=some).solve(_TRIAL_EFFORT)
        return answer.pairs is None and answer.proven

    rules = venue.rules
    if not still_none(rules, papers):
        return impossible(venue, rules.names, papers, ints(), where(venue.open_minimums > 0))
    for _ in range(1 + (len(papers) > _MOST_TRIALS)):  # many go in batches first
        for part in np.array_split(papers, min(len(papers), _MOST_TRIALS)):
            if still_none(rules, fewer := papers[~contains(part, papers)]):
                papers = fewer
    for rule in rules.panel[:_MOST_TRIALS]:
        others = replace(rules, panel=tuple(other for other in rules.panel if other is not rule))
        rules = others if still_none(others, papers) else rules
    if not len(venue.forced) and still_none(others := replace(rules, no_mutual=False), papers):
        rules = others
    return impossible(venue, rules.names, papers, ints(), ints())


def impossible(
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
    return NoSolutionError(
        Message(
            "rules_infeasible",
            f"No valid assignment exists: {_the_rules(names)} cannot be kept for "
            f"{these_papers(venue, papers)}{' at once' * (len(papers) > 1)}. To mend it, ",
            *remedies,
            rules=list(names),
            papers=[venue.papers[i] for i in papers],
            at_maximum=[venue.reviewers[i] for i in full],
            at_minimum=[venue.reviewers[i] for i in idle],
        )
    )


def gave_up(venue: Venue, troubled: Ints) -> GaveUpError:
    """The error of a search that found nothing and proved nothing."""
    hardest = f" It had most trouble with {these_papers(venue, troubled)}." * bool(len(troubled))
    return GaveUpError(
        Message(
            "rules_undecided",
            f"The search for an assignment that keeps {_the_rules(venue.rules.names)} gave up. "
            f"One may still exist.{hardest} Raise the maximum load (",
            MAXIMUM,
            "), add reviewers, relax a rule, or try another seed.",
            rules=list(venue.rules.names),
            papers=[venue.papers[i] for i in troubled],
        )
    )


def _the_rules(names: Sequence[str]) -> str:
    *others, last = (f"“{name}”" for name in names)
    return f"the rules {', '.join(others)} and {last}" if others else f"the rule {last}"
