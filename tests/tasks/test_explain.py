"""Every claim of an explanation, checked against the plain model."""

import random
from collections import Counter
from dataclasses import replace
from itertools import islice

import pytest

from cobra_matcher import InputError, make_venue
from cobra_matcher.tasks.explain import Explainer
from tests.strategies import ruled_case

EVERYTHING = 100


def explained(case, assignment):
    explainer = Explainer(case.venue(), assignment)
    names = (*case.demands, *case.maximums)
    return [told for name in names for told in explainer.explain(name, EVERYTHING)]


def some_cases(count):
    """Venues with and without rules, each with a valid assignment where it has one."""
    for seed in range(count):
        case = ruled_case(seed)
        case = case.without_rules() if seed % 3 == 0 else case
        valid = list(islice(case.valid_assignments(), 10))
        yield case, random.Random(seed), [found for found in valid if any(found.values())]


def swapped(assignment, paper, reviewer, seat):
    return assignment | {paper: set(assignment[paper]) - {seat} | {reviewer}}


def workload(assignment, reviewer):
    return {paper for paper, panel in assignment.items() if reviewer in panel}


def excess(case, paper, panel):
    """For each rule by name, how far the panel is beyond each of its bounds."""
    fixed, far = case.fixed(paper), {}
    places = max(0, case.demands[paper] - len(fixed))
    for name in case.distinct:
        groups = [case.holders(name, value) for value in case.values(name)]
        far[f"distinct {name}"] = [len(g & panel) - max(1, len(g & fixed)) for g in groups]
    for number, name, value in case.at_most:
        group = case.holders(name, value)
        rule = f"{'at most' if number else 'exactly'} {number} {name}={value}"
        far[rule] = [len(group & panel) - max(number, len(group & fixed))]
    for number, name, value in case.at_least:
        group = case.holders(name, value)
        least = min(number, len(group & fixed) + places)
        far[f"at least {number} {name}={value}"] = [least - len(group & panel)]
    return far


def holds(case, assignment, pair, obstacle):
    paper, reviewer, seat = pair.paper, pair.reviewer, obstacle.seat
    panel, papers, people = set(assignment[paper]), set(obstacle.papers), set(obstacle.people)
    if seat is not None and not (seat in panel and case.score(paper, seat) < pair.score):
        return False
    match obstacle.kind:
        case "author":
            return reviewer in case.authors[paper]
        case "conflict":
            return (paper, reviewer) in case.conflicts
        case "zero_score":
            return pair.score == 0 and not case.zeros
        case "no_capacity":
            return case.maximums[reviewer] == 0
        case "no_demand":
            return case.demands[paper] == 0
        case "full":
            return papers == workload(assignment, reviewer) and len(papers) >= pair.maximum
        case "mutual":
            [author] = people
            hers = {p for p in workload(assignment, author) if reviewer in case.authors[p]}
            return case.no_mutual and author in case.authors[paper] and papers == hers != set()
        case "outscored":
            full = people == panel and len(panel) >= case.demands[paper]
            return full and all(case.score(paper, who) >= pair.score for who in panel)
        case "forced_seat":
            return (paper, seat) in case.forced
        case "minimum_load":
            return len(workload(assignment, seat)) <= case.minimums.get(seat, case.minimum)
        case "panel_rule":
            return max(excess(case, paper, panel - {seat} | {reviewer})[obstacle.rule]) > 0


def test_every_obstacle_is_a_fact_even_of_a_messy_assignment():
    seen = Counter()
    for case, chance, valid in some_cases(150):
        people = sorted(case.maximums)
        messy = {
            paper: case.fixed(paper) | set(chance.sample(people, chance.randint(paper == "P0", 2)))
            for paper in case.demands
        }
        for assignment in [messy, *valid[-1:]]:
            for told in explained(case, assignment):
                for pair in (*told.assigned, *told.better):
                    assert pair.score == case.score(pair.paper, pair.reviewer)
                    assert pair.forced == ((pair.paper, pair.reviewer) in case.forced)
                    assert pair.load == len(workload(assignment, pair.reviewer))
                    assert pair.maximum == case.maximums[pair.reviewer]
                    for obstacle in pair.obstacles:
                        assert holds(case, assignment, pair, obstacle), (case, assignment, pair)
                        seen[obstacle.kind] += 1
    assert len(seen) == 11
    assert min(seen.values()) >= 5


def test_nothing_stands_in_the_way_exactly_when_one_valid_swap_gains():
    outcomes = Counter()
    for case, chance, valid in some_cases(200):
        for assignment in chance.sample(valid, min(2, len(valid))):
            for told in explained(case, assignment):
                assert not any(pair.obstacles for pair in told.assigned)
                for pair in told.better:
                    paper, reviewer = pair.paper, pair.reviewer
                    seats = [
                        seat
                        for seat in assignment[paper]
                        if case.score(paper, seat) < pair.score
                        and case.is_valid(swapped(assignment, paper, reviewer, seat))
                    ]
                    assert pair.seat in seats if not pair.obstacles else not seats
                    outcomes[bool(seats)] += 1
    assert min(outcomes[True], outcomes[False]) > 100


def test_every_better_pair_is_listed_best_first():
    for case, _, valid in some_cases(60):
        for assignment in valid[:1]:
            pairs = {(paper, who) for paper, panel in assignment.items() for who in panel}
            for told in explained(case, assignment):
                own = [pair for pair in case.scores if told.name in pair]
                held = [case.score(*pair) for pair in own if pair in pairs]
                listed = [(pair.paper, pair.reviewer) for pair in told.better]
                expected = {
                    pair
                    for pair in set(own) - pairs
                    if (held and case.score(*pair) > min(held))
                    or (len(held) < told.room and (case.score(*pair) or case.usable(*pair)))
                }
                assert set(listed) == expected
                assert listed == sorted(listed, key=lambda pair: -case.score(*pair))
                assert {(p.paper, p.reviewer) for p in told.assigned} == pairs & set(own)


@pytest.fixture
def explainer():
    scores = {"7": {"7": 0.1, "Ann@x.org": 0.9, "8": 0.5, "9": 0.4}, "owl": {"7": 1}}
    limits = {("7", "Ann@x.org"): 0}
    venue = make_venue(scores, num_reviewers=1, max_papers_default=2, probability_limits=limits)
    venue = replace(venue, titles={"owl": "On Barn Owls"}, names={"Ann@x.org": "Ann Lee"})
    return Explainer(venue, {"7": ["9"], "owl": ["7"], "gone": ["7"]})


def test_an_id_of_both_sides_gives_both_unless_one_is_picked(explainer):
    def sides(name):
        return [told.side for told in explainer.explain(name, 1)]

    assert sides("7") == ["paper", "reviewer"]
    assert (sides("paper:7"), sides("reviewer:7")) == (["paper"], ["reviewer"])


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("ann@X.org ", "Ann@x.org"), ("reviewer:ann lee", "Ann@x.org"), ("paper:#7", "7")],
)
def test_an_id_may_be_spelt_as_in_any_table(explainer, typed, meant):
    assert [told.name for told in explainer.explain(typed, 1)] == [meant]


def test_a_limit_of_0_bars_a_pair_and_the_rest_are_counted(explainer):
    [told] = explainer.explain("paper:7", 1)
    assert [obstacle.kind for obstacle in told.better[0].obstacles] == ["zero_limit"]
    assert told.better_left_out == 1
    assert explainer.warnings[0].fields == {"pairs": ["gone–7"]}


@pytest.mark.parametrize(
    ("typed", "suggested"),
    [
        ("ann le", ["Ann@x.org"]),
        ("barn", ["owl"]),
        ("owk", ["owl"]),
        ("reviewer:owl", ["owl"]),
        ("", []),
        ("zzzzzz", []),
    ],
)
def test_a_near_miss_is_suggested_and_never_taken(explainer, typed, suggested):
    with pytest.raises(InputError) as refusal:
        explainer.explain(typed, 1)
    assert (refusal.value.code, refusal.value.fields) == ("unknown_id", {"near": suggested})


@pytest.mark.parametrize(
    ("typed", "said"), [("barn", r"Did you mean owl \(On Barn Owls\)"), ("", "are like 7, owl")]
)
def test_an_unknown_id_gets_a_remedy(explainer, typed, said):
    with pytest.raises(InputError, match=said):
        explainer.explain(typed, 1)
