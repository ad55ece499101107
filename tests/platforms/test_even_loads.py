"""An import's default loads are the tightest that fit, and give way to whatever comes later."""

import json
import shutil
from collections import Counter
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cobra_matcher import audit, match, read_venue
from cobra_matcher.model.limits import Limits, Lots
from cobra_matcher.platforms.committee import Committee, Member, Person
from cobra_matcher.platforms.conference import Conference
from cobra_matcher.platforms.downloads import Remarks
from cobra_matcher.platforms.importer import least_and_most
from cobra_matcher.platforms.papers import Papers
from cobra_matcher.venues.even_loads import with_fitting_loads
from tests.platforms.desk import ANN, BO, CY, DI, ED, FIXTURES, FLO, pairs

PAPERS, PEOPLE = "1234", "abcd"


@settings(max_examples=60)
@given(
    st.sets(st.sampled_from(list(product(PAPERS, PEOPLE))), max_size=6),
    st.lists(st.none() | st.integers(0, 4), min_size=3, max_size=3),
    st.integers(1, 2),
    st.integers(0, 2),
)
def test_the_loads_are_those_of_brute_force(conflicts, quotas, demand, outside):
    limit = dict(zip(PEOPLE, [None, *quotas], strict=True))
    papers = Papers()
    papers.titles = dict.fromkeys(PAPERS, "")
    committee = Committee(Member(Person(who), {"pc": []}, quota=limit[who]) for who in PEOPLE)
    committee.choose((), (), Remarks())
    conference = Conference(papers, committee, Remarks())
    conference.conflicts, conference.outside["a"] = dict.fromkeys(conflicts, "declared"), outside
    panels = [combinations([r for r in PEOPLE if (p, r) not in conflicts], demand) for p in PAPERS]
    loads = [Counter(r for panel in assignment for r in panel) for assignment in product(*panels)]
    able = {r for p, r in product(PAPERS, PEOPLE) if (p, r) not in conflicts}

    def fits(least, most):
        own = {r: most if limit[r] is None else limit[r] for r in PEOPLE}
        own["a"] = max(0, most - outside)
        return any(all(min(least, own[r]) <= load[r] <= own[r] for r in able) for load in loads)

    least, most = least_and_most(conference, demand)
    if fits(0, 9):
        assert most == next(n for n in range(1, 10) if fits(0, n))
        assert fits(least, most)
        assert least >= most - outside or not fits(least + 1, most)
    else:
        assert least == 0


def loads(folder="result"):
    return Counter(reviewer for _, reviewer in pairs(f"{folder}/assignments.csv", start=0))


def test_a_new_import_is_even_and_says_how_to_loosen(hotcrp):
    venue = hotcrp.imports()
    assert "--min_papers_default 0 --max_papers_default" in hotcrp.out
    hotcrp.run("match --venue venue --output result")
    assert len(loads()) == len(venue.reviewers)
    assert max(loads().values()) - min(loads().values()) <= 1


@pytest.mark.parametrize(
    "flags",
    [
        f"--drop {FLO} {DI} --num_reviewers 2",
        "--drop 1 2",
        "--num_reviewers 4",
        "--min_papers_default 3 --num_reviewers 4 --drop " + ED,
        "--at_least 1 tag=heavy --num_reviewers 1",
        "--solver CoBRA",
    ],
)
def test_whatever_fits_loose_loads_fits_the_default(hotcrp, flags):
    hotcrp.imports()
    loose = flags + " --max_papers_default 9" + " --min_papers_default 0" * ("--min" not in flags)
    status = hotcrp.status(f"match --venue venue --output loose {loose}")
    hotcrp.run(f"match --venue venue --output result {flags}", status)
    assert status == 0 or "--num_reviewers 4" in flags
    if status == 0:
        hotcrp.run("audit --after result --output audited")
        assert json.loads(Path("audited/audit.json").read_text())["breaches"] == []


def test_even_loads_give_way_to_a_lottery(hotcrp):
    hotcrp.imports("--num_reviewers 1")
    # Paper 3 needs all of Cy and paper 4 half of her, so a load of 1 admits no lottery.
    limits = {("3", CY): 1, ("4", CY): 0.5, ("4", FLO): 0.5}
    limits |= {(paper, who): 1 for paper in "12" for who in (DI, FLO, ANN, BO)}
    rows = [(p, who, limits.get((p, who), 0)) for p in "1234" for who in (ANN, BO, CY, DI, ED, FLO)]
    Path("limits.csv").write_text("".join(f"{p},{who},{limit}\n" for p, who, limit in rows))
    hotcrp.run("match --venue venue --probability_limits limits.csv --output result")
    assert "even loads were changed" in hotcrp.err
    assert ("3", CY) in pairs("result/assignments.csv", start=0)
    hotcrp.run("match --venue venue --probability_limits 0.01 --output none", 1)
    assert "even loads were changed" not in hotcrp.err


@pytest.mark.parametrize(("fourth", "maximum"), [([CY], 2), ([BO], 1), ([], 1)])
def test_even_loads_give_way_before_a_lottery_is_drawn_again(hotcrp, fourth, maximum):
    venue = hotcrp.imports("--num_reviewers 1")
    opened = {("1", DI), ("2", FLO), ("3", CY), *(("4", who) for who in fourth)}
    lots = Lots(0, venue.papers, venue.reviewers, [], [])
    for key, pair in enumerate(product(venue.papers, venue.reviewers)):
        (lots.opened if pair in opened else lots.shut).append((key, 0.5))
    fitted = with_fitting_loads(replace(venue, limits=Limits(0.5, lots=lots)))
    assert (fitted.maximums.max(), fitted.limits.lots) == (maximum, lots)


def test_a_load_that_the_chair_set_never_gives_way(hotcrp):
    hotcrp.imports()
    most = hotcrp.settings()["max_papers_default"]
    hotcrp.run(f"match --venue venue --output a --drop {FLO} --max_papers_default {most}", 1)
    hotcrp.settings(max_papers_default=most - 1)
    hotcrp.run("match --venue venue --output b", 1)
    hotcrp.imports()
    assert hotcrp.settings()["max_papers_default"] == most - 1


def test_a_quota_never_gives_way(hotcrp):
    hotcrp.edit("pcinfo", "East College,pc,,", "East College,pc,maxload#1,")
    venue = hotcrp.imports("--num_reviewers 2")
    assert venue.attributes["maxload"] == {DI: ("1",)}
    hotcrp.run(f"match --venue venue --output result --drop {FLO} {CY}")
    assert loads()[DI] <= 1 < max(loads().values())


def test_even_loads_take_nothing_from_an_uneven_assignment(hotcrp):
    hotcrp.imports("--num_reviewers 1")
    venue, uneven = read_venue("venue"), {"1": [DI], "2": [CY], "3": [CY], "4": [CY]}
    assert venue.maximums.max() == 1
    assert audit(venue, uneven).breaches == ()
    assert match(venue, keep=uneven).changes == ()
    assert match(read_venue("venue", drop=[ANN, BO, CY])).audit.breaches == ()


@pytest.mark.parametrize("platform", ["hotcrp", "easychair", "cmt"])
def test_a_stored_venue_keeps_its_settings(desk_of, platform):
    desk, stored = desk_of(platform), FIXTURES / "format-1-imported" / platform
    shutil.copytree(stored / "venue", "venue")
    before = desk.settings()
    for _ in range(2):
        desk.run(f"import {stored / 'downloads'} --output venue")
        assert desk.settings() == before
