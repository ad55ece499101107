"""Matching from an earlier assignment, against brute force, and the reasons that it gives."""

import csv
import random
from collections import Counter
from dataclasses import replace

import pytest

from cobra_matcher import InputError, make_venue, match
from cobra_matcher.venues import matching_files
from tests.oracle import Case
from tests.strategies import ruled_case


def pairs_of(assignment):
    return {(paper, reviewer) for paper, panel in assignment.items() for reviewer in panel}


def untidy_cases(seeds):
    """Venues with all their valid assignments, and an earlier one that may break anything."""
    for seed in seeds:
        chance, case = random.Random(seed), ruled_case(seed)
        case = case.without_rules() if seed % 2 else case
        if valid := list(case.valid_assignments()):
            people = sorted(case.maximums)
            keep = {
                paper: chance.choices([*people, "gone"], k=chance.choice([demand, demand, 0, 3]))
                for paper, demand in case.demands.items()
            }
            keep["P0"].append(people[-1])
            yield case, valid, keep | {"withdrawn": people[:1]}


def check_changes(case, keep, matching):
    """The list is the difference, and each reason that names a cause names a true one."""
    old, new = pairs_of(keep), pairs_of(matching.assignment)
    listed = Counter((c.paper, c.reviewer, c.change) for c in matching.changes)
    assert listed == Counter(
        [(*pair, "removed") for pair in old - new] + [(*pair, "added") for pair in new - old]
    )
    known = {(p, r) for p, r in old if p in case.demands and r in case.maximums}
    held = {pair for pair in known if case.usable(*pair)} | case.forced
    for change in matching.changes:
        p, r = pair = change.paper, change.reviewer
        panel, load = sum(q == p for q, _ in held), sum(s == r for _, s in held)
        code, facts = change.reason.code, change.reason.fields
        needs, most = case.demands.get(p, 0), case.maximums.get(r, 0)
        taken = {q for q, s in new - old if s == r}
        lost = sorted(s for q, s in old - new if q == p)
        had = len(set(keep.get(p, ())))
        truths = {
            "unknown_paper": p not in case.demands,
            "unknown_reviewer": r not in case.maximums,
            "self_review": r in case.authors.get(p, ()),
            "conflict": pair in case.conflicts,
            "zero_score": not case.zeros and not case.score(*pair),
            "forced": pair in case.forced,
            "overload": load > most and facts.get("most") == most,
            "surplus_paper": panel > needs and facts.get("needs") == needs,
            **dict.fromkeys(("mutual_with_forced", "mutual_pair", "room_for_pair"), case.no_mutual),
            "above_rule": case.distinct or case.at_most,
            "below_rule": case.at_least,
            "room_for_paper": taken and taken == set(facts.get("papers", ())),
            "room_for_minimum": case.minimums,
            "room_for_bounds": (case.minimums or not facts.get("minimums"))
            and facts.get("rules") == (case != case.without_rules()),
            "empty_seat": (lost or had < needs)
            and facts == {"had": had, "needs": needs, "lost": lost},
            "for_stability": pair in held,
        }
        assert truths[code], change


@pytest.mark.parametrize("solver", ["TPMS", "CoBRA", "CoBRAPlus"])
def test_the_fewest_pairs_go(solver):
    tried = 0
    for case, valid, keep in untidy_cases(range(70 if solver == "TPMS" else 30)):
        matching = match(case.venue(), solver, keep=keep)
        assert case.is_valid(matching.assignment)

        def merit(assignment, case=case, keep=keep):
            total = sum(case.total(*item) for item in assignment.items())
            return len(pairs_of(keep) & pairs_of(assignment)), total * (solver == "TPMS")

        assert merit(matching.assignment) == max(map(merit, valid))
        assert all(change.reason.code != "for_stability" for change in matching.changes)
        check_changes(case, keep, matching)
        tried += 1
    assert tried >= 10


def blocked_cases(seeds):
    """Venues in which everyone has a paper, with a valid assignment that some would leave."""
    for seed in seeds:
        chance, people = random.Random(seed), "ABCDE"
        case = Case(
            scores={(f"P{a}", r): chance.randint(1, 20) for a in people for r in people},
            authors={f"P{a}": [a] for a in people},
            demands={f"P{a}": 1 for a in people},
            maximums={r: chance.choice([1, 1, 2]) for r in people},
        )
        valid = list(case.valid_assignments())
        if case.alpha(keep := chance.choice(valid)) > 1:
            yield case, valid, keep


def test_further_pairs_go_only_within_the_budget_and_for_a_lower_alpha():
    spent = 0
    for case, _, keep in blocked_cases(range(8)):
        matching = match(case.venue(), keep=keep, max_changes=2, time_limit=0.3)
        check_changes(case, keep, matching)
        removals = [change.reason.code for change in matching.changes if change.change == "removed"]
        assert removals in ([], ["for_stability"], ["for_stability"] * 2)
        assert not removals or case.alpha(matching.assignment) < case.alpha(keep)
        spent += len(removals)
    assert spent


def venue_of(**settings):
    scores = {(p, r): 1 for p in ("P1", "P2") for r in "ABC"} | {("P3", "A"): 1}
    return make_venue(scores, **{"num_reviewers": 1, "max_papers_default": 1, **settings})


def reasons(venue, keep):
    changes = match(venue, "TPMS", keep=keep).changes
    return {f"{c.change} {c.paper} {c.reviewer}": c.reason for c in changes}


def test_a_late_paper_moves_only_the_reviewer_whom_it_needs():
    assert reasons(venue_of(), {"P1": ["A"], "P2": ["B"]}) == {
        "removed P1 A": "It made room for the reviewer to take P3.",
        "added P1 C": "The paper lost reviewer A.",
        "added P3 A": "The paper had no reviewer and needs 1.",
    }


def test_a_reviewer_who_has_room_is_not_said_to_make_it():
    scores = {"P1": {"B": 1, "C": 1}, "P2": {"A": 1}, "P3": {"B": 1}}
    authors = {"P1": ["A"], "P2": ["B"]}
    venue = make_venue(
        scores, authors=authors, no_mutual=True, num_reviewers=1, max_papers_default=2
    )
    assert reasons(venue, {"P1": ["B"]})["removed P1 B"].code == "room_for_pair"


def test_an_overload_explains_only_as_many_removals_as_it_needs():
    found = reasons(venue_of(), {"P1": ["A"], "P2": ["A"]})
    assert sorted(found[f"removed {paper} A"] for paper in ("P1", "P2")) == [
        "It made room for the reviewer to take P3.",
        "The reviewer's maximum load is 1, and she would have had 2.",
    ]


def test_a_forced_pair_displaces_a_kept_one():
    venue = venue_of(constraints={("P1", "C"): 1}, max_papers_default=2)
    assert reasons(venue, {"P1": ["B"], "P2": ["B"], "P3": ["A"]}) == {
        "removed P1 B": "The paper needs 1 reviewer, and would have had 2.",
        "added P1 C": "The pair is forced.",
    }


def test_a_repeated_row_is_no_change():
    matching = match(venue_of(), keep={"P1": ["B", "B"], "P2": ["C"], "P3": ["A"]})
    assert matching.changes == ()
    assert (matching.notes[-1].code, matching.notes[-1].fields) == ("repeated_rows", {"rows": 1})


def test_the_files_list_and_count_the_changes():
    matching = match(venue_of(), keep={"P1": ["=gone"], "P2": ["C"]})
    rows = list(csv.reader(matching_files(matching)["changes.csv"].splitlines()))
    assert rows[0] == ["paper", "reviewer", "change", "reason"]
    assert [row[:3] for row in rows[1:]] == [
        ["P1", "'=gone", "removed"],
        ["P1", "B", "added"],
        ["P3", "A", "added"],
    ]
    assert matching.to_dict()["changes"] == {"added": 2, "removed": 1}
    assert "changes.csv" not in matching_files(replace(matching, changes=None))


@pytest.mark.parametrize(
    ("keep", "code"),
    [
        ("assignments.csv", "not_a_mapping"),
        ({"P1": "A"}, "not_a_panel"),
        ({"P1": None}, "not_a_panel"),
        ({"A": ["P1"]}, "no_known_pair"),
    ],
)
def test_an_unusable_assignment_is_refused(keep, code):
    with pytest.raises(InputError) as refusal:
        match(venue_of(), keep=keep)
    assert refusal.value.code == code
