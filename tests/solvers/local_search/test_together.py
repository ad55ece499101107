"""Rules, a lottery, kept pairs and budgets at once, on venues too large for brute force."""

import random
from collections import Counter
from dataclasses import replace

from cobra_matcher import GaveUpError, NoSolutionError, audit, match
from cobra_matcher.model.limits import Limits
from tests.oracle import Case


def crowded_case(chance):
    """A third of the papers score low with all, and everyone wants their authors as reviewers."""
    people = [f"R{i}" for i in range(chance.randint(10, 18))]
    papers = [f"P{i}" for i in range(chance.randint(10, 18))]
    level = {paper: chance.choice([1, 4, 4]) for paper in papers}
    shift = chance.choice([0, 0, 30])
    authors = {p: chance.sample(people, chance.choice([0, 1, 1, 1, 1, 2])) for p in papers}
    niche = {author for paper in papers if level[paper] == 1 for author in authors[paper]}
    fame = {person: chance.randint(0, 10) + 20 * (person in niche) for person in people}
    pairs = [(p, r) for p in papers for r in people if r not in authors[p]]
    special = chance.sample(pairs, 8)
    demands = {paper: chance.choice([0, 2, 2, 2, 3]) for paper in papers}
    return Case(
        scores={(p, r): level[p] * (fame[r] + chance.randint(0, 20)) - shift for p, r in pairs},
        authors=authors,
        demands=demands,
        maximums={r: sum(demands.values()) // len(people) + chance.choice([1, 2]) for r in people},
        minimum=chance.choice([0, 0, 1]),
        conflicts=set(special[:6]),
        forced={pair for pair in special[6:] if demands[pair[0]]},
        zeros=chance.random() < 0.5,
        attributes={
            "home": {r: [f"H{chance.randrange(7)}"] for r in people},
            "rank": {r: ["senior" if i % 2 else "junior"] for i, r in enumerate(people)},
        },
        distinct=["home"] * chance.randint(0, 1),
        at_least=[(1, "rank", "senior")] * chance.randint(0, 1),
        no_mutual=chance.random() < 0.4,
    )


def check_terms(seed):
    """Match one venue on random terms. Returns the terms under which repair changed something."""
    chance = random.Random(seed)
    case = crowded_case(chance)
    venue = case.venue()
    terms = {"seed": seed, "max_loss": chance.choice([None, None, 0.5])}
    if chance.random() < 0.4:
        venue = replace(venue, limits=Limits(0.9))
    try:
        if chance.random() < 0.5:
            earlier = match(case.venue(), "TPMS", time_limit=0).assignment
            terms["keep"] = {
                p: list(panel) for p, panel in earlier.items() if chance.random() < 0.7
            }
            terms["max_changes"] = chance.choice([0, 3])
        start = match(venue, "TPMS", time_limit=0, **terms)
    except (NoSolutionError, GaveUpError):
        return []
    found = match(venue, chance.choice(["CoBRA", "CoBRAPlus"]), time_limit=600, **terms)
    assert case.is_valid(found.assignment)
    again = audit(venue, found.assignment, time_limit=600)
    assert again.verdict == found.audit.verdict
    if terms["max_loss"]:
        assert found.audit.share_of_best >= min(0.995, start.audit.share_of_best) - 1e-12
    if "keep" in terms:
        lost = [
            sum(r not in one.assignment[p] for p, panel in terms["keep"].items() for r in panel)
            for one in (start, found)
        ]
        assert lost[1] <= lost[0] + terms["max_changes"]
    if found.assignment == start.assignment:
        return []
    used = {"rules": venue.rules, "lottery": venue.limits, "keep": "keep" in terms}
    return [name for name, present in used.items() if present]


def test_every_term_holds_at_once():
    seen = Counter(term for seed in range(30) for term in check_terms(seed))
    assert min(seen[term] for term in ("rules", "lottery", "keep")) >= 2
