"""Relaxed matches and audits, against brute force."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations

import pytest

from cobra_matcher import GaveUpError, NoSolutionError, audit, make_venue, match
from cobra_matcher.assignment.relaxation import elastic, search
from cobra_matcher.assignment.side_constraints.parameters import GIVING_WAY
from cobra_matcher.tasks.compare import compare
from tests.assignment.helpers import pairs_of, some_pairs, total_of
from tests.oracle import Case
from tests.strategies import with_rules

SEEDS = 40
BOTH = ("demands", "rules")
MODES = [("demands",), ("rules",), BOTH]


def scarce_case(seed, rules=True):
    """A tiny venue with too little of something, with forced pairs and minimum loads."""
    chance = random.Random(seed)
    people, papers = [f"R{i}" for i in range(4)], [f"P{i}" for i in range(chance.randint(3, 4))]
    authors = {p: chance.sample(people, chance.choice([0, 1, 1, 1])) for p in papers}
    authors["P0"] = people[:1]
    others = [(p, r) for p in papers for r in people if r not in authors[p]]
    marked = chance.sample(others, chance.choice([0, 1, 2, 3]))
    forced = set(marked[: chance.choice([0, 1, 1])])
    load = chance.choice([1, 2, 2, 3])
    case = Case(
        scores={(p, r): chance.choice([0, 1, 2, 3, 5, 8, 9]) for p in papers for r in people},
        authors=authors,
        demands={p: chance.choice([1, 2, 2, 2, 3]) for p in papers},
        maximums={r: chance.choice([load, load, 1, 3]) for r in people},
        minimums={r: chance.choice([1, 2, 3]) for r in people if chance.random() < 0.25},
        conflicts=set(marked) - forced,
        forced=forced,
        zeros=chance.random() < 0.6,
    )
    return with_rules(case, chance) if rules else case


def excess(case, paper, panel):
    """By how many members a panel misses its bounds, which bend for forced ones and its size."""
    fixed, total = case.fixed(paper), 0
    ones = [(1, name, value) for name in case.distinct for value in case.values(name)]
    for number, *group in ones + case.at_most:
        holders = case.holders(*group)
        total += max(0, len(holders & panel) - max(number, len(holders & fixed)))
    for number, *group in case.at_least:
        holders = case.holders(*group)
        total += max(
            0, min(number, len(holders & fixed) + len(panel - fixed)) - len(holders & panel)
        )
    return total


def cost(case, assignment):
    """Missing reviews and their spread, the same for minimum loads, and the breaches of rules."""
    pairs = pairs_of(assignment)
    loads = Counter(r for _, r in pairs)
    missing = [case.demands[p] - len(panel) for p, panel in assignment.items()]
    idle = [
        max(0, min(least, case.maximums[r]) - loads[r])
        for r, least in case.minimums.items()
        if any(case.usable(p, r) for p in case.demands)
    ]
    off = Counter({p: excess(case, p, set(panel)) for p, panel in assignment.items()})
    reviews = {(r, a) for p, r in pairs for a in case.authors[p]}
    for p, r in pairs - case.forced if case.no_mutual else ():
        off[p] += any((a, r) in reviews for a in case.authors[p])
    spread = [sum(n**power for n in counts) for counts in (missing, idle) for power in (1, 2)]
    return (*spread, len(+off), off.total())


def allowed(case, relax):
    """Every assignment in which only what is named gives way, with its cost."""

    def extended(papers, room):
        if not papers:
            yield {}
            return
        paper, fixed = papers[0], case.fixed(papers[0])
        free = [r for r in room if room[r] > 0 and case.usable(paper, r) and r not in fixed]
        needed = case.demands[paper] - len(fixed)
        for size in range(0 if "demands" in relax else needed, needed + 1):
            for more in combinations(free, size):
                for rest in extended(papers[1:], {r: n - (r in more) for r, n in room.items()}):
                    yield {paper: fixed | set(more), **rest}

    forced = Counter(r for _, r in case.forced)
    for one in extended(list(case.demands), {r: n - forced[r] for r, n in case.maximums.items()}):
        costs = cost(case, one)
        if ("demands" in relax or not costs[2]) and ("rules" in relax or not costs[4]):
            yield costs, one


def is_allowed(case, relax, assignment):
    pairs, costs = pairs_of(assignment), cost(case, assignment)
    loads = Counter(r for _, r in pairs)
    return (
        case.forced <= pairs
        and all(case.usable(*pair) for pair in pairs - case.forced)
        and all(loads[r] <= most for r, most in case.maximums.items())
        and all(len(panel) <= case.demands[p] for p, panel in assignment.items())
        and ("demands" in relax or not any(costs[:4]))
        and ("rules" in relax or not any(costs[4:]))
    )


def relaxed(case, relax):
    return replace(case.venue(), relax=frozenset(relax))


def panels(matching):
    return {paper: set(panel) for paper, panel in matching.assignment.items()}


def check_advice(case, found):
    """Add the reviews that the advice asks for. Each newcomer may review just her one paper."""
    case = replace(
        case,
        scores=dict(case.scores),
        maximums=dict(case.maximums),
        conflicts=set(case.conflicts),
        minimums={r: n for r, n in case.minimums.items() if r not in found.minimums_to_lower},
        attributes={name: dict(of) for name, of in case.attributes.items()},
    )
    for number, recruit in enumerate(found.recruits):
        who = recruit.reviewer or f"New{number}"
        case.maximums[who] = case.maximums.get(who, 0) + 1
        if not recruit.reviewer:
            case.scores[recruit.paper, who] = 1
            case.conflicts |= {(p, who) for p in case.demands if p != recruit.paper}
            for name, value in (label.split("=") for label in recruit.kind):
                case.attributes[name][who] = [*case.attributes[name].get(who, ()), value]
    assert case.is_valid(panels(match(case.venue(), "TPMS", time_limit=0)))


def contradicts_itself(case):
    """Whether the rules ask for more of a group than they allow, so that no recruit can help."""
    most = [(1, name, value) for name in case.distinct for value in case.values(name)]
    return any(a[1:] == b[1:] and a[0] > b[0] for a in case.at_least for b in most + case.at_most)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_least_gives_way_and_then_most_is_kept_and_then_the_total_is_best(seed):
    case, relax = scarce_case(seed, rules=seed % 4 > 0), MODES[seed % 3]
    kept = some_pairs(case, seed) if seed % 5 < 2 else set()
    keep = {p: [r for q, r in kept if q == p] for p in case.demands} if kept else None
    options = list(allowed(case, relax))
    if not options:
        with pytest.raises(NoSolutionError) as refusal:
            match(relaxed(case, relax), "TPMS", time_limit=0, keep=keep)
        assert refusal.value.fields["relax"] == ["demands", "rules"]
        return
    matching = match(relaxed(case, relax), "TPMS", time_limit=0, keep=keep)
    got, found = panels(matching), matching.audit.relaxed
    reached = cost(case, got)
    assert (reached, got) in options
    if case.no_mutual:  # a pair that is mutual with a forced one never counts as kept
        kept = {(p, r) for p, r in kept if not case.mutual({p: {r}})}

    def rank(costs, one):
        return costs, -len(kept & pairs_of(one)), -total_of(case, one)

    assert rank(reached, got) == min(rank(*option) for option in options)
    if not any(reached):
        assert found is None
        return
    assert (found.missing_reviews, found.papers_breaking_rules) == (reached[0], reached[4])
    assert (found.fewest_missing_proven, found.fewest_breaking_proven) == (True, True)
    assert sum(row.missing for row in found.papers) == reached[0]
    if not contradicts_itself(case):
        check_advice(case, found)


@pytest.mark.parametrize("seed", range(SEEDS // 2))
def test_without_the_exact_model_fewest_is_said_only_where_it_is_true(seed, monkeypatch):
    monkeypatch.setattr(search._UnderRules, "_neighbourhood", lambda *_: None)
    every_pair = search._UnderRules._every_pair

    def only_for_a_bound(self, papers, most):
        return every_pair(self, papers, most) if len(papers) < len(case.demands) else None

    monkeypatch.setattr(search._UnderRules, "_every_pair", only_for_a_bound)
    case, relax = scarce_case(1000 + seed), MODES[seed % 3]
    if options := list(allowed(case, relax)):
        matching = match(relaxed(case, relax), "TPMS", time_limit=0)
        reached, least = cost(case, panels(matching)), min(costs for costs, _ in options)
        assert (reached, panels(matching)) in options
        if found := matching.audit.relaxed:
            assert reached[0] == least[0] or not found.fewest_missing_proven
            assert reached[4] == least[4] or not found.fewest_breaking_proven


@pytest.mark.parametrize("seed", range(SEEDS // 4))
def test_an_audit_accepts_every_least_assignment_and_no_other(seed):
    case, relax = scarce_case(2000 + seed, rules=seed % 4 > 0), MODES[seed % 3]
    options = [option for option in allowed(case, relax) if pairs_of(option[1])]
    least, chance = (
        min((costs for costs, _ in allowed(case, relax)), default=None),
        random.Random(seed),
    )
    for is_least in (True, False):
        some = [one for costs, one in options if (costs == least) == is_least]
        for one in chance.sample(some, min(len(some), 2)):
            found = audit(relaxed(case, relax), one, time_limit=0)
            assert bool(found.breaches) != is_least
            assert bool(found.relaxed) == (is_least and any(least))
            assert bool(audit(case.venue(), one, time_limit=0).breaches) == any(cost(case, one))


@pytest.mark.parametrize("seed", range(SEEDS // 4))
def test_the_verdict_is_true_of_the_relaxed_venue(seed):
    case, solver = scarce_case(3000 + seed), ["CoBRA", "CoBRAPlus"][seed % 2]
    matching = match(relaxed(case, ["demands"]), solver, time_limit=5)
    got = panels(matching)
    lowered = replace(case, demands={paper: len(panel) for paper, panel in got.items()})
    assert (matching.audit.verdict == "stable") == (lowered.alpha(got) == 1)
    bent = match(relaxed(case, BOTH), solver, time_limit=5)
    assert cost(case, panels(bent)) == min(costs for costs, _ in allowed(case, BOTH))
    if pairs_of(bent.assignment):
        again = audit(relaxed(case, BOTH), bent.assignment)
        assert (again.breaches, again.verdict) == ((), bent.audit.verdict)


@pytest.mark.parametrize("seed", range(SEEDS // 2))
def test_a_refusal_names_what_would_help_with_or_without_a_lottery(seed):
    case = scarce_case(4000 + seed, rules=seed % 3 > 0)
    venue = case.venue()
    if seed % 2:
        venue = replace(venue, limits=replace(venue.limits, default=[0.5, 0.8][seed % 4 > 1]))
    try:
        plain = match(venue, seed=seed, time_limit=0)
    except (NoSolutionError, GaveUpError) as error:
        refusal = error
    else:
        same = match(replace(venue, relax=frozenset(BOTH)), seed=seed, time_limit=0)
        assert same.to_dict() | {"seconds": 0} == plain.to_dict() | {"seconds": 0}
        assert (same.assignment, same.alternates) == (plain.assignment, plain.alternates)
        return
    assert f"--relax {refusal.fields['relax'][0]} for" in str(refusal)
    for relax in (refusal.fields["relax"], BOTH):
        venue = replace(venue, relax=frozenset(relax))
        found = match(venue, seed=seed, time_limit=0)
        assert is_allowed(case, relax, panels(found))
        if pairs_of(found.assignment):
            assert not audit(venue, found.assignment, time_limit=0).breaches


def test_a_lottery_keeps_its_limits_whatever_gives_way():
    people = {"A": "senior", "B": "junior", "C": "junior", "D": "junior"}
    scores = {(p, r): 9 - i - j for i, p in enumerate("PQR") for j, r in enumerate(people)}
    del scores["R", "D"]
    venue = make_venue(
        scores,
        num_reviewers=2,
        max_papers_default=2,
        attributes={who: {"rank": rank} for who, rank in people.items()},
        at_least=[(1, "rank=senior")],
        probability_limits=0.5,
        relax=BOTH,
    )
    draws = [match(venue, "TPMS", seed=seed, time_limit=0) for seed in range(64)]
    times = Counter(
        pair for one in draws for pair in pairs_of(one.assignment) | pairs_of(one.alternates)
    )
    assert max(times.values()) < 32 + 3 * 4  # three standard deviations
    assert {one.audit.relaxed.missing_reviews for one in draws if one.audit.relaxed} == {0, 1}


def test_a_comparison_relaxes_for_each_solver_and_each_given_assignment():
    scores = {(p, r): 1 + i * j for i, p in enumerate("PQR") for j, r in enumerate("ABCD")}
    venue = make_venue(
        scores, authors={"P": ["A"]}, num_reviewers=2, max_papers_default=1, relax="demands"
    )
    given = {"other": {"P": "BC", "Q": "A", "R": "D"}, "uneven": {"P": "BC", "Q": "AD"}}
    given = {name: {p: list(panel) for p, panel in one.items()} for name, one in given.items()}
    entries = compare(venue, assignments=given, time_limit=1)
    assert [bool(entry.audit.breaches) for entry in entries] == [False, True, *[False] * 4]
    assert {e.audit.relaxed.missing_reviews for e in entries if e.name != "uneven"} == {2}


def senior_venue(papers, seniors, load, relax, **more):
    chance, people = random.Random(papers), [f"R{i}" for i in range(papers)]
    return make_venue(
        {(f"P{i}", r): chance.randint(1, 99) for i in range(papers) for r in people},
        authors={f"P{i}": [r] for i, r in enumerate(people)},
        max_papers_default=load,
        attributes={
            r: {"rank": "senior" if i < seniors else "junior", "home": f"U{i % 5}"}
            for i, r in enumerate(people)
        },
        at_least=[(1, "rank=senior")],
        relax=relax,
        **more,
    )


@pytest.mark.parametrize("relax", [["demands"], BOTH])
def test_a_large_venue_whose_rules_cost_no_review_needs_one_linear_program(relax, monkeypatch):
    programs, solve = [], elastic.elastic_pairs
    monkeypatch.setattr(elastic, "elastic_pairs", lambda *a: programs.append(a) or solve(*a))
    venue = senior_venue(70, 40, 2, relax, distinct=["home"])
    found = match(venue, "TPMS", time_limit=0).audit.relaxed
    assert (found.missing_reviews, len(found.papers), found.papers_breaking_rules) == (70, 70, 0)
    assert found.fewest_missing_proven
    assert len(programs) == 1


@pytest.mark.parametrize("relax", MODES)
def test_a_search_that_runs_out_of_pivots_gives_a_result_and_claims_no_more(relax, monkeypatch):
    venue = senior_venue(70, 15, 4, relax)
    least = match(venue, "TPMS", time_limit=0).audit.relaxed
    monkeypatch.setattr(elastic, "GIVING_WAY", replace(GIVING_WAY, pivots=0, pivots_per_row=0))
    monkeypatch.setattr(search._UnderRules, "_neighbourhood", lambda *_: None)
    rough = match(venue, "TPMS", time_limit=0)
    found = rough.audit.relaxed
    assert least.missing_reviews + 3 * least.papers_breaking_rules == 3 * 10
    assert found.fewest_missing_proven == (found.missing_reviews == least.missing_reviews)
    assert found.fewest_breaking_proven == (found.papers_breaking_rules in (0, 10))
    assert not audit(venue, rough.assignment, time_limit=0).breaches


def test_the_best_total_is_the_same_from_the_basis_of_the_search_and_afresh():
    matching = match(senior_venue(70, 15, 4, BOTH, distinct=["home"]), "TPMS", time_limit=0)
    afresh = match(matching.audit.relaxed_venue, "TPMS", time_limit=0)
    totals = [
        sum(sum(panel.values()) for panel in one.assignment.values()) for one in (matching, afresh)
    ]
    assert totals[0] == totals[1]


def test_an_audit_under_a_lottery_says_when_it_cannot_tell_what_had_to_give_way():
    venue = senior_venue(8, 4, 4, BOTH, probability_limits=0.9, no_mutual=True)
    given = {f"P{i}": [f"R{(i + step) % 8}" for step in (1, 2, 3)] for i in range(8)}
    found = audit(venue, given, time_limit=0)
    assert (found.breaches, found.relaxed.papers_breaking_rules) == ((), 2)
    assert not found.relaxed.fewest_breaking_proven
    assert "cannot tell" in found.to_check[-1]


def test_fewest_breaches_are_not_claimed_where_a_lottery_leaves_other_papers_short():
    # P lacks a senior whenever it has its junior, and with an empty panel it breaks no rule.
    venue = make_venue(
        {("P", "J"): 1, ("Q", "K"): 1, ("Q", "S"): 1},
        num_reviewers=1,
        max_papers_default=1,
        attributes={"S": {"rank": "senior"}, "J": {"rank": "junior"}, "K": {"rank": "junior"}},
        at_least=[(1, "rank=senior")],
        probability_limits=0.5,
        relax=BOTH,
    )
    results = [match(venue, "TPMS", seed=seed, time_limit=0).audit.relaxed for seed in range(16)]
    short = [found for found in results if found.missing_reviews and found.papers_breaking_rules]
    assert short
    assert not any(found.fewest_breaking_proven for found in short)
