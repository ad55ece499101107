"""`match --after`: a chain of changes that loses nothing, and a plain `--keep` that would."""

import json
import shutil
from collections import Counter
from pathlib import Path

import pytest

from cobra_matcher.cli.flags import given_options
from cobra_matcher.cli.parser import parse
from cobra_matcher.cli.venues import GivenVenue
from cobra_matcher.model.options import SCHEMA, options_by
from tests.cli.plain import contents, panels, read_json, rows
from tests.refusals import run_main
from tests.venues.test_options import sample

PAPERS, PEOPLE = [f"P{n}" for n in range(1, 7)], "ABCDEFGHIJKL"


@pytest.fixture
def first(write, run):
    """The result `r0`, of a venue in which all papers like A best, then B, and so on."""
    scores = (f"{p},{who},{20 - at}" for p in PAPERS for at, who in enumerate(PEOPLE))
    write(scores=" ".join(scores), authors="P6,L")

    def match(flags=""):
        return run(f"match --venue v --num_reviewers 2 --max_papers_default 3 --output r0 {flags}")

    return match


def put(name, text):
    Path(name).write_text("\n".join(text.split()) + "\n", encoding="utf-8")


def pairs(folder):
    return {(p, who) for p, panel in panels(f"{folder}/assignments.json").items() for who in panel}


def loads(folder):
    return Counter(who for _, who in pairs(folder))


def to_check(folder):
    return [entry["code"] for entry in read_json(f"{folder}/summary.json")["to_check"]]


def refused(line):
    status, message = run_main(line.split())
    assert status == 2
    return message


@pytest.mark.parametrize("folders", [[f"r{n}" for n in range(6)], ["r0"] * 6])
def test_the_fifth_drop_out_takes_one_short_command_and_loses_nothing(first, run, folders):
    first("--solver TPMS")
    begun = min(paper for paper, who in pairs("r0") if who == "B")
    put("begun.csv", f"{begun},B")
    put("late.csv", " ".join(f"{paper},F" for paper in PAPERS))
    put("loads.csv", "G,1")
    steps = [
        "--drop A --conflicts late.csv",
        "--drop B --pin begun.csv",
        "--drop C --max_papers loads.csv",
        "--drop D P5 --max_papers_default 4",
        "--drop E",
    ]
    for step, before, after in zip(steps, folders, folders[1:], strict=False):
        had = pairs(before)
        run(f"match --after {before} {step} --output {after}")
        gone = had - pairs(after)
        assert all({*pair} & {*step.split(), *"G" * ("loads" in step)} for pair in gone)
        changed = {(p, who) for p, who, *_ in rows(Path(after, "changes.csv"))[1:]}
        assert changed == had ^ pairs(after)
    last, summary = folders[-1], read_json(f"{folders[-1]}/summary.json")
    assert not loads(last).keys() & {*"ACDEF"}
    assert [paper for paper, who in pairs(last) if who == "B"] == [begun]
    assert loads(last)["G"] == 1
    assert Counter(paper for paper, _ in pairs(last)) == dict.fromkeys({*PAPERS} - {"P5"}, 2)
    assert (summary["solver"], summary["settings"]["maximum_load"][1]) == ("TPMS", 4)
    assert to_check(last) == []
    run(f"audit --after {last} --output audited")
    audited = read_json("audited/audit.json")
    assert [audited[key] for key in ("verdict", "breaches")] == [summary["verdict"], []]
    assert "pinned" in run(f"explain B --after {last}").out


def test_it_works_after_a_move_and_from_another_folder(first, run, tmp_path, monkeypatch):
    put("late.csv", "P1,A")
    first(f"--conflicts {tmp_path / 'late.csv'} --drop B")
    Path("new/place").mkdir(parents=True)
    for name in ("v", "r0", "late.csv"):
        shutil.move(name, "new/place")
    monkeypatch.chdir("new")
    ran = run("match --after place/r0 --drop C --output ../r1")
    assert "place/late.csv" in ran.out
    assert not loads("../r1").keys() & {*"BC"}
    shutil.move("../r1", "place/alone")
    run("match --after place/alone --output r2")
    assert pairs("r2") == pairs("place/alone")
    shutil.move("place/v", "renamed")
    assert refused("match --after r2 --output r3").code == "earlier_venue_missing"
    run("match --after r2 --venue renamed --output r3")


@pytest.mark.parametrize("fate", ["removed", "rewritten", "given again"])
def test_what_a_file_once_gave_outlives_it(first, run, fate):
    old = {"conflicts": "P1,E P2,E P3,E", "pin": "P1,L", "max_papers": "F,0"}
    new = {"conflicts": "P4,E P5,E P6,E", "pin": "P2,L", "max_papers": "G,0"}
    flags = " ".join(f"--{name} {name}.txt" for name in old)
    for name, text in old.items():
        put(f"{name}.txt", text)
    first(flags)
    for name, text in new.items():
        Path(f"{name}.txt").unlink() if fate == "removed" else put(f"{name}.txt", text)
    ran = run(f"match --after r0 --output r1 {flags * (fate == 'given again')}")
    assert "P1–E" in ran.err
    assert "P1–L" in ran.err
    run("match --after r1 --drop A B C L --output r2")
    assert ("P1", "L") in pairs("r2")
    assert not pairs("r2") & {("P1", "E"), ("P2", "E"), ("P3", "E")}
    assert "F" not in loads("r2")
    if fate != "removed":
        assert ("P2", "L") in pairs("r2")
        assert not loads("r2").keys() & {*"EG"}


def test_a_drop_or_a_conflict_is_lifted_by_deleting_it(first, run):
    put("late.csv", " ".join(f"{paper},B" for paper in PAPERS))
    first("--conflicts late.csv --drop A")
    Path("late.csv").unlink()
    Path("r0/after.json").write_text(
        json.dumps(read_json("r0/after.json") | {"drop": [], "conflicts": {}})
    )
    run("match --after r0 --drop C D --output r1")
    assert loads("r1").keys() >= {*"AB"}
    assert to_check("r1") == []


def test_later_flags_add_to_the_folder_and_a_later_number_wins(first, run, write):
    write(max_papers="A,1 B,1", constraints="P1,C,-1", attributes="reviewer,lab,sex A,x,f B,y,f")
    put("two.csv", "B,2 C,0")
    put("forced.csv", "paper,reviewer,forced P2,K,1")
    first("--at_most 1 lab=x --at_most 2 sex=f")
    run(
        "match --after r0 --max_papers two.csv --constraints forced.csv --at_most 1 sex=f "
        "--output r1"
    )
    put("three.csv", "C,3")
    run("match --after r1 --max_papers three.csv --output r2")
    venue = GivenVenue(parse(["match", "--after", "r2"])).read(print)
    assert venue.maximums.tolist()[:3] == [1, 2, 3]
    assert (venue.pair_names(venue.conflicts), venue.pair_names(venue.forced)) == (
        ["P1–C"],
        ["P2–K"],
    )
    assert sorted(rule.most for rule in venue.rules.panel) == [1, 1]
    assert to_check("r2") == []


def test_scores_that_are_gone_must_be_given_again(first, run):
    shutil.copy(Path("v/scores.csv"), "mine.csv")
    first("--scores mine.csv --weights 2")
    shutil.move("mine.csv", "renamed.csv")
    assert refused("match --after r0 --output r1").code == "earlier_file_missing"
    run("match --after r0 --scores renamed.csv --output r1")
    assert contents("r1")["assignments.csv"] == contents("r0")["assignments.csv"]


def test_the_venue_may_lose_people_and_papers_that_earlier_flags_name(first, run, write):
    put("late.csv", "P1,B P2,C")
    put("begun.csv", "P1,D P3,D")
    first("--drop A --conflicts late.csv --pin begun.csv --decided P1")
    left = [r for r in rows(Path("v/scores.csv")) if not {*r} & {"A", "B", "P1"}]
    whole = Path("v/scores.csv").read_text()
    write(scores=" ".join(map(",".join, left)))
    assert "No longer in the venue" in run("match --after r0 --output r1").err
    Path("v/scores.csv").write_text(whole)
    Path("late.csv").unlink()
    venue = GivenVenue(parse(["match", "--after", "r1"])).read(print)
    assert (venue.pair_names(venue.conflicts), venue.dropped) == (["P1–B", "P2–C"], {"A"})


def test_a_conflict_that_comes_to_light_ends_a_pin(first, run):
    put("begun.csv", "P1,A")
    first("--pin begun.csv")
    put("late.csv", "P1,A")
    run("match --after r0 --conflicts late.csv --output r1")
    assert (("P1", "A") in pairs("r1"), to_check("r1")) == (False, ["set_aside"])
    put("begun.csv", "paper,reviewer")
    run("match --after r1 --output r2")
    assert to_check("r2") == []


def test_an_edited_assignment_is_the_one_kept(first, run):
    first()
    lines = [f"{paper},{'K' if who == 'A' else who}" for paper, who in sorted(pairs("r0"))]
    put("r0/assignments.csv", " ".join(lines))
    run("match --after r0 --output r1")
    assert (loads("r1")["K"], loads("r1")["A"]) == (3, 0)


@pytest.mark.parametrize("name", options_by("flag"))
def test_every_flag_of_the_schema_is_carried(first, name):
    first()
    words = sample(SCHEMA[name])[0]
    put("x.csv", "")
    args = ["match", "--after", "r0", "--user_group_file", "x.csv", f"--{name}", *words]
    assert name in given_options(parse(args))
    given = GivenVenue(parse(args))
    Path("r0/after.json").write_text(given.history.to_json(Path("r0")))
    carried = GivenVenue(parse(["match", "--after", "r0"]))
    assert getattr(carried.options, name) == getattr(given.options, name)


def test_a_result_with_no_history_names_the_remedy(first):
    first()
    assert refused("match --after v").code == "no_result"
    for damage in ("{", '{"format": 1, "runs": 3}'):
        Path("r0/after.json").write_text(damage)
        assert refused("match --after r0").code == "damaged_history"
    Path("r0/after.json").write_text('{"format": 2}')
    assert refused("match --after r0").code == "newer_format"
    Path("r0/after.json").unlink()
    message = refused("match --after r0")
    assert message.code == "no_history"
    assert "--keep r0/assignments.csv" in message


def test_a_plain_keep_says_who_returned(first, run):
    flags = "--venue v --num_reviewers 2 --max_papers_default 3"
    first("--drop A")
    run(f"match {flags} --keep r0/assignments.csv --drop B --output r1")
    assert ("A" in loads("r1"), to_check("r1")) == (True, ["returned"])
    run(f"match {flags} --keep r0/assignments.csv --drop A B --output settled")
    run("match --after r0 --drop B --output also")
    assert to_check("settled") == to_check("also") == []
    # She may get nothing at first, and a paper only a week later.
    run(f"match {flags} --keep r0/assignments.json --output quiet")
    run("match --after quiet --drop B --output late")
    assert (to_check("quiet"), to_check("late")) == ([], ["returned"])


def test_suggested_commands_go_on_from_the_result(friends, run, follow):
    told = run(f"match {friends} --solver TPMS --output r0").out
    told = run("match --after r0 --output r1").out
    for _ in range(2):
        told = follow(told).out
    assert " --after r1-3\n" in told
    assert read_json("r1-3/summary.json")["verdict"] == "stable"
    follow(told)


def test_a_chain_gives_no_pair_a_second_chance(write, run):
    """With a new draw, D would come to P1 after A's drop half of the time that she had not."""
    scores = (f"P1,{who},{20 - at}" for at, who in enumerate("DABCEFGHIJKL"))
    write(scores=" ".join(scores), authors="P1,L")
    for seed in range(12):
        flags = f"--num_reviewers 1 --max_papers_default 1 --probability_limits 0.5 --seed {seed}"
        run(f"match --venue v {flags} --num_alternates 11 --output r0")
        [(_, chosen)], reserves = pairs("r0"), panels("r0/alternates.json")["P1"]
        run(f"match --after r0 --drop {chosen} --output r1")
        assert [
            *panels("r1/assignments.json")["P1"],
            *panels("r1/alternates.json")["P1"],
        ] == reserves
    run(f"match --after r1 --drop {' '.join(reserves)} --output r2")
    summary = read_json("r2/summary.json")
    assert summary["lottery"]["limits"] == [0.5, 0.5]
    assert any("second chance" in caveat for caveat in summary["caveats"])
    run("match --after r2 --output r3")
    assert read_json("r3/summary.json")["caveats"] == summary["caveats"]

    dropped = f"match --after r1 --drop {' '.join(reserves)} --output r4"
    status, error = run_main([*dropped.split(), "--relax", "rules"])
    assert (status != 0, "demands" in error.fields["relax"]) == (True, True)
    run(f"{dropped} --relax demands")
    assert pairs("r4") == set()


def test_rows_of_a_result_can_be_pinned(first, run):
    first()
    run("match --after r0 --pin r0/assignments.csv --drop A --output r1")
    assert (pairs("r1"), to_check("r1")) == (pairs("r0"), [])


def test_the_bars_of_a_held_reviewer_are_not_carried(first, run, write):
    write(conflicts=" ".join(f"{paper},A" for paper in PAPERS))
    Path("v/venue.json").write_text('{"held": ["A"]}')
    put("late.csv", "P1,A")
    first("--conflicts late.csv")
    for name in ("late.csv", "v/conflicts.csv", "v/venue.json"):
        Path(name).unlink()
    venue = GivenVenue(parse(["match", "--after", "r0"])).read(print)
    assert venue.pair_names(venue.conflicts) == ["P1–A"]


def test_a_paper_may_change_its_track(first, run, write):
    people = (f"{who},{'x' if who in 'ABCDEF' else 'y'}" for who in PEOPLE)
    write(attributes=f"reviewer,track {' '.join(people)}", papers="paper,track P1,x")
    first("--same track")
    write(papers="paper,track P1,y")
    run("match --after r0 --output r1")
    assert panels("r1/assignments.json")["P1"] == ["G", "H"]


def test_no_match_is_advised_where_every_pair_is_pinned(friends, run):
    told = run(f"audit {friends} --assignment best.csv --pin best.csv --output out").out
    assert read_json("out/audit.json")["verdict"] == "blocked"
    assert "cobra-matcher match" not in told
