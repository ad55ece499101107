import random
from collections import Counter
from itertools import islice

from cobra_matcher.model.arrays import ints, union
from cobra_matcher.model.swaps import RuleCounts, SwapFilter
from tests.strategies import ruled_case


def keys(venue, assignment):
    pairs = [(p, r) for p, panel in assignment.items() for r in panel]
    size = len(venue.reviewers)
    return union(ints([venue.papers.index(p) * size + venue.reviewers.index(r) for p, r in pairs]))


def swaps_of(case, venue, assignment):
    """Every swap of a chosen reviewer for a usable one, with the assignment that it makes."""
    for paper, p in enumerate(venue.papers):
        for leaving, old in enumerate(venue.reviewers):
            for joining, new in enumerate(venue.reviewers):
                panel = set(assignment[p])
                if old in panel - case.fixed(p) and new not in panel and case.usable(p, new):
                    yield (paper, leaving, joining), assignment | {p: panel - {old} | {new}}


def test_both_forms_agree_with_the_definition_along_a_random_walk():
    seen = Counter()
    for seed in range(80):
        case, chance = ruled_case(seed), random.Random(seed)
        venue = case.venue()
        for assignment in islice(case.valid_assignments(), 1):
            counts = RuleCounts(venue, keys(venue, assignment))
            for _ in range(4):
                at_once, allowed = SwapFilter(venue, keys(venue, assignment)), []
                for (paper, leaving, joining), after in swaps_of(case, venue, assignment):
                    name, offered = venue.papers[paper], venue.keys(ints([paper]), ints([joining]))
                    on_panel = case.keeps_panel_rules(name, after[name])
                    mutual = bool(case.no_mutual and case.mutual(after))
                    expected = on_panel and not mutual
                    assert counts.allows(paper, leaving, joining) == expected
                    assert at_once.allows(offered, ints([leaving])).tolist() == [expected]
                    seen[on_panel, mutual] += 1
                    allowed += [((paper, leaving, joining), after)] * expected
                if allowed:
                    swap, assignment = chance.choice(allowed)
                    counts.swap(*swap)
    assert min(seen[True, False], seen[False, False], seen[True, True]) > 20
