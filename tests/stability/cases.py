"""Small venues whose assignments leave much to gain, so that rules and loads decide the verdict."""

import random

from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.validity import known_pairs
from cobra_matcher.stability.peeling import peel
from cobra_matcher.stability.thresholds import Thresholds
from tests.oracle import Case
from tests.strategies import SCORES, with_rules


def tempting(seed, *, rules=True):
    """Nearly everyone is an author, loads are tight, and most papers have weak panels."""
    chance = random.Random(seed)
    demand = chance.choice([1, 1, 2])
    people = [f"R{i}" for i in range(chance.randint(4, 6) if demand == 1 else 5)]
    authors = {
        f"P{i}": sorted({people[i % len(people)], *chance.sample(people, chance.random() < 0.25)})
        for i in range(chance.choice([4, 5, 5] if len(people) > 4 else [4, 5]))
    }
    others = [(p, r) for p in authors for r in people if r not in authors[p]]
    marked, values = chance.sample(others, chance.choice([0, 0, 1, 2])), chance.choice(SCORES)
    # Where all want the same reviewer, her maximum decides, and peeling cannot see that.
    fame = {r: chance.choice([0, 20, 40]) * (seed % 3 > 0) for r in people}
    case = Case(
        scores={(p, r): chance.choice(values) + fame[r] for p, r in others},
        authors=authors,
        demands={p: chance.choice([demand] * 12 + [0, 1, 2]) for p in authors},
        maximums={r: demand + chance.choice([0, 0, 0, 1]) for r in people},
        forced=set(marked[:1]),
        conflicts=set(marked[1:]),
        zeros=chance.random() < 0.8,
    )
    assignment = {}
    for paper, needed in case.demands.items():
        ranked = sorted(people, key=lambda r, paper=paper: case.score(paper, r))
        assignment[paper] = chance.sample(ranked[: needed + chance.choice([0, 1, 1, 2])], needed)
    assignment["P0"] = assignment["P0"] or people[-1:]
    return with_rules(case, chance) if rules else case, assignment


def dense(seed):
    """Eleven authors with no review to spare, and an assignment that serves them fairly well."""
    chance = random.Random(seed)
    people = [f"R{i}" for i in range(11)]
    authors = {f"P{i}": [person] for i, person in enumerate(people)}
    fame = {r: chance.randrange(40) for r in people}
    scores = {(p, r): fame[r] + chance.randrange(1, 30) for p in authors for r in people}
    case = Case(scores, authors, dict.fromkeys(authors, 2), dict.fromkeys(people, 2))
    assignment = {p: [people[i - 1], people[i - 2]] for i, p in enumerate(authors)}
    for _ in range(60 if seed % 4 < 2 else 1000):  # swaps that raise the total
        p, q = chance.sample(sorted(authors), 2)
        one, other = assignment[p], assignment[q]
        chance.shuffle(one)
        swapped = {p: [one[0], other[1]], q: [other[0], one[1]]}
        distinct = all(len({*panel, *authors[x]}) == 3 for x, panel in swapped.items())
        if (
            distinct
            and sum(case.total(x, swapped[x]) - case.total(x, assignment[x]) for x in swapped) > 0
        ):
            assignment |= swapped
    return with_rules(case, chance) if seed % 2 else case, assignment


def posed(case, assignment, alpha, **options):
    """The rankings, the thresholds and what peeling leaves."""
    venue = case.venue()
    rankings = Rankings(venue, 0)
    thresholds = Thresholds.at(
        venue, venue.paper_scores(known_pairs(venue, assignment)[0]), alpha, **options
    )
    return rankings, thresholds, peel(rankings, thresholds)
