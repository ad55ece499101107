"""CoBRAPlus on small venues, against brute force: the least α, the fewest changes, true advice."""

import json
import math
import random
import shlex
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from cobra_matcher import NoSolutionError, make_venue, match
from cobra_matcher.cli import main
from cobra_matcher.model.validity import known_pairs
from cobra_matcher.optim.clock import Clock
from cobra_matcher.solvers import stable
from cobra_matcher.solvers.job import Job
from cobra_matcher.solvers.local_search.schedule import Repair
from cobra_matcher.study.generating import generate
from tests.oracle import Case
from tests.solvers.local_search.test_against_brute_force import removals, tight_case, total
from tests.solvers.test_real_venues import friends
from tests.strategies import with_rules

FIVE = {
    "P1": (None, 1.13, 0.54, 0.73, 0.43),
    "P2": (0.78, None, 0.54, 0.22, 0.94),
    "P3": (None, 1.02, 0.61, 0.79, 0.65),
    "P4": (0.70, None, 0.54, 0.18, 0.46),
    "P5": (0.95, 0.03, None, 0.03, 0.51),
}


SCORES = {(p, r): s for p, row in FIVE.items() for r, s in zip("ABCDE", row, strict=True) if s}
AUTHORS = {paper: ["ABCDE"[row.index(None)]] for paper, row in FIVE.items()}


def five_papers(**options):
    return make_venue(SCORES, authors=AUTHORS, num_reviewers=1, max_papers_default=1, **options)


@cache
def blocked_case(seed):
    """A case whose best total is blocked, and its valid assignments with their α."""
    chance = random.Random(seed)
    while True:
        case = tight_case(chance)
        if seed % 2:  # two friends with two papers each, which often leaves nothing stable
            case.authors.update(P2=["R0"], P3=["R1"])
            case.maximums.update(R0=1, R1=1)
            for paper, friend in zip(["P0", "P1", "P2", "P3"], ["R1", "R0"] * 2, strict=True):
                case.scores[paper, friend] += 12
        shift = chance.choice([0, 0, 6, 12, 25])
        case.scores = {
            pair: chance.choice([s - shift] * 9 + [0]) for pair, s in case.scores.items()
        }
        case.zeros = chance.random() < 0.7
        case.forced = {("P0", "R3")} if chance.random() < 0.15 else set()
        case = with_rules(case, chance) if chance.random() < 0.3 else case
        valid = list(case.valid_assignments())
        if 2 <= len(valid) <= 60 and case.alpha(max(valid, key=lambda one: total(case, one))) > 1:
            return case, [(case.alpha(one), one) for one in valid]


def check_against_brute_force(seed):
    """Match one case under terms of its own. Returns what kind of result it was."""
    (case, valid), chance = blocked_case(seed), random.Random(seed)
    terms, allowed, earlier = {}, valid, None
    if seed % 3 == 1:
        earlier, budget = chance.choice(valid)[1], chance.choice([0, 1, 2, 3, 9])
        terms = {"keep": earlier, "max_changes": budget}
        allowed = [(a, one) for a, one in valid if removals(earlier, one) <= budget]
    elif seed % 3 == 2 and chance.random() < 0.7:
        percent, best = chance.choice([0, 3, 10]), max(total(case, one) for _, one in valid)
        terms = {"max_loss": percent}
        allowed = [(a, x) for a, x in valid if 100 * (best - total(case, x)) <= percent * abs(best)]
    found = match(case.venue(), time_limit=600, **terms)
    alpha, least = case.alpha(found.assignment), min(a for a, _ in allowed)
    assert {p: set(panel) for p, panel in found.assignment.items()} in [x for _, x in allowed]
    assert found.least_alpha_proven
    assert alpha == least or alpha - least < Fraction(1, 10_000)
    if earlier and alpha < math.inf:
        fewest = min(removals(earlier, one) for a, one in allowed if a <= alpha)
        assert removals(earlier, found.assignment) == fewest
        assert not any("possible with fewer" in note for note in found.notes)
    if least == 1:
        assert found.diagnosis is None
        return "stable"
    said = found.diagnosis
    assert said.impossible
    assert said.terms or min(a for a, _ in valid) > 1
    if said.more_papers:
        case = replace(case, maximums={r: most + 1 for r, most in case.maximums.items()})
    else:
        terms.update(said.stable_with)
    if said.more_papers or said.stable_with:
        assert case.alpha(match(case.venue(), time_limit=600, **terms).assignment) == 1
    return "within the terms" if said.terms else "none"


def test_the_cuts_alone_agree_with_brute_force(monkeypatch):
    monkeypatch.setattr(Repair, "descend", lambda *_: iter(()))
    seen = Counter(check_against_brute_force(seed) for seed in range(24))
    assert min(seen[kind] for kind in ("stable", "within the terms", "none")) >= 2


def test_five_papers_on_which_repair_gives_up():
    found = match(five_papers())
    assert (found.audit.verdict, found.notes) == ("stable", ())
    assert found.to_dict()["least_alpha_proven"] is True


def test_a_baseline_has_the_least_alpha_only_when_stable():
    assert not match(five_papers(), "TPMS").least_alpha_proven
    assert match(friends(1, 1).venue(), "TPMS").least_alpha_proven


@pytest.mark.parametrize("solver", ["CoBRA", "CoBRAPlus"])
def test_a_budget_that_cannot_bind_is_not_blamed(solver):
    case = friends(1, 2)
    earlier = next(case.valid_assignments())
    found = match(case.venue(), solver, keep=earlier, max_changes=1000)
    assert (found.notes[0].code, found.notes[0].fields["terms"]) == ("not_stable", [])


def test_a_lottery_has_the_least_alpha_of_its_open_pairs(monkeypatch):
    jobs, seen = [], Counter()
    monkeypatch.setattr(stable, "_within_floors", jobs.append)
    for seed in range(24):
        case, valid = blocked_case(seed)
        if (venue := case.venue()).rules:
            continue
        venue = replace(venue, limits=replace(venue.limits, default=0.8))
        try:
            found = match(venue, seed=seed)
        except NoSolutionError:
            continue
        every = np.arange(len(venue.papers) * len(venue.reviewers))
        opened = zip(*venue.split(every[jobs[-1].choices.allows(every)]), strict=True)
        opened = {(venue.papers[p], venue.reviewers[r]) for p, r in opened} | case.forced
        least = min(
            alpha
            for alpha, one in valid
            if all((paper, reviewer) in opened for paper in one for reviewer in one[paper])
        )
        assert found.least_alpha_proven
        assert case.alpha(found.assignment) == least
        if least > 1:
            assert (found.diagnosis.terms, found.diagnosis.more_papers) == (("lottery",), "")
        seen[least > 1] += 1
    assert len(seen) == 2


def test_pins_that_the_verdict_frees_are_free_in_the_cuts():
    whole = {pair: round(100 * score) for pair, score in SCORES.items()}
    case = Case(whole, AUTHORS, dict.fromkeys(FIVE, 1), dict.fromkeys("ABCDE", 1))
    pins = [("P1", "B"), ("P3", "C"), ("P5", "E")]
    found = match(five_papers(pin=pins))
    around = [one for one in case.valid_assignments() if all(r in one[p] for p, r in pins)]
    assert case.alpha(found.assignment) == min(map(case.alpha, around)) > 1
    assert found.least_alpha_proven
    assert found.diagnosis.terms == ("pins",)


def test_the_advice_to_allow_one_more_paper_leads_to_stability(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "500")
    case = friends(1, 2)
    rows = [f"{p},{r},{case.score(p, r)}" for p in case.demands for r in case.maximums]
    (tmp_path / "scores.csv").write_text("\n".join(rows))
    rows = [f"{paper},{author}" for paper, own in case.authors.items() for author in own]
    (tmp_path / "authors.csv").write_text("\n".join(rows))
    flags = "--scores scores.csv --authors authors.csv --num_reviewers 1 --max_papers_default 1"
    main(["match", *flags.split(), "--output", "first"])
    summary = json.loads((tmp_path / "first" / "summary.json").read_text())
    assert summary["least_alpha_proven"] is True
    assert "no stable assignment exists." in summary["notes"][0]
    assert "one more paper for each reviewer" in summary["notes"][0]
    lines = capsys.readouterr().out.splitlines()
    command = next(line for line in lines if "--max_papers_default 2" in line)
    assert main(shlex.split(command)[1:]) == 0
    assert json.loads((tmp_path / "first-2" / "summary.json").read_text())["verdict"] == "stable"


def exchanges(case, assignment):
    """The valid assignments in which two papers have exchanged reviewers, and both gained."""
    for p, q in combinations(assignment, 2):
        mine, yours = set(assignment[p]), set(assignment[q])
        for r in mine - yours:
            for s in yours - mine:
                if case.score(p, s) > case.score(p, r) and case.score(q, r) > case.score(q, s):
                    other = {**assignment, p: mine ^ {r, s}, q: yours ^ {r, s}}
                    if case.is_valid(other):
                        yield other


def test_no_exchange_is_left_by_which_both_papers_gain():
    """It starts from the worst total. With negative scores, an exchange may raise α."""
    seen = Counter()
    for seed in range(24):
        case, valid = blocked_case(seed)
        venue = case.venue()
        alpha, start = min(valid, key=lambda one: total(case, one[1]))
        job = Job(venue, 0, Clock(600))
        pairs = np.setdiff1d(known_pairs(venue, start)[0], venue.forced)
        before = stable._Proven.of(job, pairs)
        before.bounds.narrow(job.clock)
        pairs = np.union1d(stable._exchanged(job, before).pairs, venue.forced)
        panels = zip(venue.papers, venue.by_paper(pairs).lists(), strict=True)
        result = {paper: {venue.reviewers[r] for r in panel} for paper, panel in panels}
        assert case.is_valid(result)
        assert case.alpha(result) <= alpha
        assert all(case.alpha(other) > case.alpha(result) for other in exchanges(case, result))
        seen[total(case, result) > total(case, start)] += 1
    assert seen[True] >= 5


def test_a_repaired_venue_has_no_such_exchange():
    venue = generate(60, 45, seed=1)
    venue = replace(venue, maximums=np.full(45, 4))
    found = match(venue, time_limit=600)
    every = np.arange(60 * 45)
    scores = np.where(venue.usable(every), venue.scores.of(every), -1).reshape(60, 45)
    papers, reviewers = venue.split(known_pairs(venue, found.assignment)[0])
    own = scores[papers, reviewers]
    scores[papers, reviewers] = -1
    prefers = scores[papers[:, None], reviewers] > own[:, None]
    assert found.audit.share_of_best < 1
    assert not (prefers & prefers.T).any()
