import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from cobra_matcher.model import panel_search, panels
from cobra_matcher.model.rankings import NOBODY, Rankings
from tests.oracle import Case
from tests.strategies import SCORES, with_rules


def many_reviewers(seed):
    """Few papers, and more reviewers than the first try reads."""
    chance = random.Random(seed)
    people, papers = [f"R{i}" for i in range(chance.randint(4, 13))], ["P0", "P1", "P2"]
    values = chance.choice(SCORES)
    case = Case(
        scores={(p, r): chance.choice(values) for p in papers for r in people},
        authors=dict.fromkeys(papers, people[:1]),
        demands={p: chance.randint(0, 4) for p in papers},
        maximums={r: chance.choice([3] * 9 + [0]) for r in people},
        forced={(chance.choice(papers), r) for r in chance.sample(people[1:], seed % 3)},
        zeros=chance.random() < 0.7,
    )
    return with_rules(case, chance, mutual=False), chance


def compare(seed):
    """For each paper: its true best total or None, the total found or None, and the flag."""
    case, chance = many_reviewers(seed)
    venue = case.venue()
    among = np.array([chance.random() < 0.9 for _ in venue.reviewers])
    without = np.array(sorted(chance.sample(range(3 * len(among)), seed % 7)), dtype=np.int64)
    found, complete = panels.best_panels(Rankings(venue, seed), np.arange(3), among, without)
    kept = panels.keep_rules(venue, np.arange(3), found.reviewers)
    for row, paper in enumerate(venue.papers):
        people = [
            r
            for i, r in enumerate(venue.reviewers)
            if among[i] and case.maximums[r] and row * len(among) + i not in without
        ]
        options = case.panels(paper, people)
        panel = {venue.reviewers[r] for r in found.reviewers[row] if r != NOBODY}
        assert found.scores[row].sum() == case.total(paper, panel) * 10**6
        if complete[row]:
            assert (panel | case.fixed(paper) in options) == kept[row]
        best = max((case.total(paper, one - case.fixed(paper)) for one in options), default=None)
        yield best, case.total(paper, panel) if complete[row] else None, kept[row]


@pytest.mark.parametrize("depths", [(0, 1, 3, 20), panels._DEPTHS])
def test_best_panels_are_exact(depths, monkeypatch):
    monkeypatch.setattr(panels, "_DEPTHS", depths)
    results = [row for seed in range(150) for row in compare(seed)]
    assert all(best == found and (kept or best is None) for best, found, kept in results)
    assert 30 < sum(best is None for best, _, _ in results) < 300


def test_a_search_that_gives_up_leaves_a_flagged_upper_bound(monkeypatch):
    monkeypatch.setattr(panels, "_DEPTHS", (1,))
    monkeypatch.setattr(panel_search, "_MOST_ROUNDS", 1)
    seen = Counter()
    for best, found, kept in (row for seed in range(100) for row in compare(seed)):
        if found is None or kept:
            assert best == found
        else:
            assert best is None or found >= best
            seen["bound"] += 1
    assert seen["bound"] > 10


def test_keep_rules_agrees_with_the_definition():
    for seed in range(40):
        case, _ = many_reviewers(seed)
        venue = case.venue()
        for row, paper in enumerate(venue.papers):
            free = [i for i, r in enumerate(venue.reviewers[:8]) if r not in case.fixed(paper)]
            options = list(combinations(free, venue.open_demands[row]))
            table = np.array([[*one, NOBODY] for one in options] or np.zeros((0, 1)), dtype=int)
            named = [{venue.reviewers[r] for r in one} | case.fixed(paper) for one in options]
            kept = panels.keep_rules(venue, np.full(len(options), row), table)
            assert kept.tolist() == [case.keeps_panel_rules(paper, one) for one in named]


def test_a_score_to_beat_hides_only_panels_that_do_not_beat_it():
    for seed in range(80):
        venue = many_reviewers(seed)[0].venue()
        asked = Rankings(venue, seed), np.arange(3), np.ones(len(venue.reviewers), dtype=bool)
        best, complete = panels.best_panels(*asked)
        totals = best.scores.sum(axis=1)
        again, still_complete = panels.best_panels(*asked, above=totals - 1)
        assert (still_complete == complete).all()
        assert (again.scores.sum(axis=1) == totals)[complete].all()
