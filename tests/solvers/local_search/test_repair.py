from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from cobra_matcher import audit, make_venue, match
from cobra_matcher.solvers.local_search import schedule
from cobra_matcher.solvers.local_search.ejection_chains import EjectionChains
from cobra_matcher.study.generating import generate
from tests.oracle import Case


def constrained(venue):
    """The venue with minimums, uneven demands and maximums, and forced pairs."""
    papers, reviewers = (np.arange(size) for size in venue.shape)
    usable = venue.scores.keys[venue.usable(venue.scores.keys)]
    return replace(
        venue,
        demands=2 + papers % 3,
        minimums=np.ones_like(reviewers),
        maximums=5 + reviewers % 3,
        forced=usable[::2000],
    )


@pytest.mark.parametrize("solver", ["CoBRA", "CoBRAPlus"])
def test_repair_keeps_every_constraint(solver):
    venue = constrained(generate(500, 500))
    assert match(venue, "TPMS", time_limit=600).audit.verdict == "blocked"
    found = audit(venue, match(venue, solver, time_limit=600).assignment, time_limit=600)
    assert (found.verdict, found.breaches) == ("stable", ())


@pytest.mark.parametrize(("others", "lifted"), [(1000, True), (100, False)])
def test_lifting_raises_the_worst_paper_only_within_its_budget(others, lifted):
    """P2 can have A for one unit of the total. That is within 0.2% only of the larger total."""
    scores = {"P1": {"A": 9, "B": 5}, "P2": {"A": 4, "B": 1}, "P3": {"C": others}}
    case = Case(
        scores={(p, r): score for p, row in scores.items() for r, score in row.items()},
        authors={"P1": ["C"]},
        demands=dict.fromkeys(scores, 1),
        maximums=dict.fromkeys("ABC", 1),
        zeros=False,
    )
    assert match(case.venue()).assignment["P2"] == ({"A": 4} if lifted else {"B": 1})


def test_a_time_limit_of_0_repairs_nothing_and_claims_nothing():
    found = match(generate(300, 300), time_limit=0).audit
    assert (found.verdict, found.share_of_best) == ("undecided", 1)
    assert found.alpha_upper > 1.05


@pytest.mark.parametrize("seed", range(3))
def test_with_no_room_anywhere_every_chain_is_a_cycle(seed, monkeypatch):
    chains, make = [], EjectionChains.make

    def recording(self, *arguments):
        mark = len(self.incumbent.journal)
        if made := make(self, *arguments):
            chains.append(self.incumbent.journal[mark:])
        return made

    monkeypatch.setattr(EjectionChains, "make", recording)
    venue = generate(30, 30, seed=seed)
    found = match(replace(venue, maximums=np.full(30, 3)), time_limit=600)
    assert chains
    for chain in chains:
        leaving = [swap.leaving for swap in chain]
        assert [swap.joining for swap in chain] == leaving[1:] + leaving[:1]
    assert set(found.audit.loads.values()) == {3}
    assert found.audit.share_of_best < 1


@pytest.mark.parametrize("solver", ["CoBRA", "CoBRAPlus"])
def test_a_start_that_cannot_be_bettered_needs_no_search(solver, monkeypatch):
    monkeypatch.setattr(schedule, "Incumbent", lambda *_: pytest.fail("an incumbent was built"))
    venue = replace(generate(30, 30), maximums=np.full(30, 30))
    assert match(venue, solver, keep={}).audit.verdict == "stable"


def test_a_tight_venue_under_rules_goes_down_in_steps_and_repeats(monkeypatch):
    monkeypatch.setattr(schedule, "SCHEDULE", replace(schedule.SCHEDULE, few_under_rules=0))
    random = np.random.default_rng(0)
    scores = random.random((40, 32)) * random.random(32)
    venue = make_venue(
        {f"P{p}": {f"R{r}": s for r, s in enumerate(row)} for p, row in enumerate(scores)},
        authors={f"P{p}": [f"R{p % 32}"] for p in range(40)},
        max_papers_default=4,
        no_mutual=True,
    )
    said = []
    found = match(venue, time_limit=600, progress=said.append)
    targets = [float(line.split()[-1]) for line in said if "trying for" in line]
    assert len(targets) > 5
    assert targets == sorted(targets, reverse=True)
    checked = audit(venue, found.assignment, time_limit=600)
    assert (checked.verdict, checked.breaches) == ("stable", ())
    assert match(venue, time_limit=600).assignment == found.assignment


def test_steps_grow_smaller_after_a_leap_from_a_high_alpha_has_failed():
    targets = [schedule._step_below(Fraction(3), failed) for failed in range(3)]
    assert targets == sorted(set(targets))
    assert targets[-1] < 3
