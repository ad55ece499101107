from itertools import combinations, product

from hypothesis import given, settings
from hypothesis import strategies as st

from cobra_matcher.platforms.committee import Committee, Member, Person
from cobra_matcher.platforms.conference import Conference
from cobra_matcher.platforms.downloads import Remarks
from cobra_matcher.platforms.importer import default_load, least_load
from cobra_matcher.platforms.papers import Papers

PAPERS, PEOPLE = "1234", "abcd"


def conference(conflicts=(), quotas=(None,) * 4):
    papers = Papers()
    papers.titles = dict.fromkeys(PAPERS, "")
    people = zip(PEOPLE, quotas, strict=True)
    committee = Committee(Member(Person(who), {"pc": []}, quota=quota) for who, quota in people)
    committee.choose((), (), Remarks())
    made = Conference(papers, committee, Remarks())
    made.conflicts = dict.fromkeys(conflicts, "declared")
    return made


@settings(max_examples=60)
@given(
    st.sets(st.sampled_from(list(product(PAPERS, PEOPLE))), max_size=6),
    st.lists(st.none() | st.integers(0, 4), min_size=3, max_size=3),
    st.integers(1, 2),
)
def test_the_least_load_is_that_of_brute_force(conflicts, quotas, demand):
    limit = dict(zip(PEOPLE, [None, *quotas], strict=True))
    panels = [combinations([r for r in PEOPLE if (p, r) not in conflicts], demand) for p in PAPERS]
    highest = []
    for assignment in product(*panels):
        loads = {r: sum(r in panel for panel in assignment) for r in PEOPLE}
        if all(limit[r] is None or loads[r] <= limit[r] for r in PEOPLE):
            highest.append(max(1, *(loads[r] for r in PEOPLE if limit[r] is None)))
    found = least_load(conference(conflicts, list(limit.values())), demand)
    assert found == min(highest) if highest else 1 <= found <= len(PAPERS)


def test_the_default_leaves_room_and_takes_nothing_from_anyone():
    made = conference()
    assert default_load(made, 1) == 2
    made.present = {(paper, "a") for paper in "123"}
    assert default_load(made, 1) == 3
