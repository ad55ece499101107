"""Pages of real matches, checked against the plain model."""

import re
from dataclasses import replace

import pytest

from cobra_matcher import audit, make_venue, match
from cobra_matcher.report.commands import Invocation
from cobra_matcher.report.excerpts import Subject, best_possible
from cobra_matcher.report.pages import assignment_report
from tests.report.rendering import text
from tests.report.samples import stable
from tests.strategies import ruled_case

SCORES = {
    "niche1": {"ben": 0.5, "cy": 0.4, "ed": 0.01, "gus": 0.02},
    "niche2": {"ada": 0.6, "di": 0.3, "ed": 0.01},
    "main1": {"ada": 0.9, "di": 0.1, "ed": 0.01},
    "main2": {"ben": 0.9, "cy": 0.1, "ed": 0.01},
}
BEST = {"niche1": ["cy"], "niche2": ["di"], "main1": ["ada"], "main2": ["ben"]}


def venue(**options):
    authors = {"niche1": ["ada"], "niche2": ["ben"], "main1": ["cy"], "main2": ["di"]}
    made = make_venue(SCORES, authors=authors, num_reviewers=1, max_papers_default=1, **options)
    titles = {paper: f"On {paper.upper()}" for paper in made.papers}
    return replace(made, titles=titles, names={who: f"Dr {who.upper()}" for who in made.reviewers})


def page(subject, invocation=None, **options):
    return assignment_report(subject, invocation or Invocation(), title="T", **options)


def test_at_best_is_the_best_panel_that_keeps_the_rules():
    for seed in range(80):
        case = ruled_case(seed)
        built = case.venue()
        free = [who for who, room in zip(built.reviewers, built.open_maximums, strict=True) if room]
        papers = [paper for paper, demand in case.demands.items() if demand][::-1]
        for paper, best in best_possible(Subject(built, {}, stable()), papers).items():
            panels = case.panels(paper, free)
            alone = [x for x in panels if not (case.no_mutual and case.mutual({paper: x}))]
            assert best == max((case.total(paper, panel) for panel in alone), default=None)


def test_the_papers_and_people_that_need_a_look_have_titles_and_names():
    plain = venue(max_papers={"gus": 0})
    shown = page(Subject(plain, BEST, audit(plain, BEST)))
    assert "niche2 On NICHE2 Dr DI di 0.300 0.300 0.600 niche1" in text(shown, "worst")
    assert "1 reviewer with no paper: Dr ED ed 4 reviewers with no room" in text(shown, "loads")
    assert "gus" not in text(shown, "loads")
    mutual = "Dr ADA ada reviews paper main1 On MAIN1 Dr CY cy reviews paper niche1 On NICHE1"
    assert mutual in text(shown, "mutual")
    move = "niche1 On NICHE1 Reviewers now Dr CY cy 0.400 After leaving Dr BEN ben 0.500"
    assert move in text(shown, "coalition")


@pytest.fixture
def ruled():
    labs = [(who, "laboratory", "Zurich" if who == "ada" else "Quito") for who in ("ada", "cy")]
    return venue(attributes=labs, at_most=[(0, "laboratory=Zurich")], no_mutual=True)


def test_rules_and_changes_are_shown(ruled):
    made = match(ruled, "TPMS", keep=BEST)
    shown = page(Subject(ruled, made.assignment, made.audit, made))
    assert "laboratory=Zurich no mutual pairs The best total is" in text(shown, "rules")
    assert re.search("main1 On MAIN1 removed Dr ADA ada .*Zurich", text(shown, "changes"))


def test_anonymize_hides_titles_names_and_attributes(ruled):
    secrets = r"niche|main\d|\b(ada|ben|cy|di|gus|dr)\b|laboratory|zurich|quito|stranger"
    earlier = BEST | {"stranger1": ["stranger2"]}
    made = match(ruled, "TPMS", keep=earlier)
    invocation = Invocation(
        venue=("--at_most", "0", "laboratory=Zurich"), upload_notes=("Remove ada by hand.",)
    )
    for subject in (
        Subject(ruled, made.assignment, made.audit, made),
        Subject(ruled, earlier, audit(ruled, earlier)),
    ):
        assert len(set(re.findall(secrets, page(subject, invocation), re.IGNORECASE))) > 3
        hidden = page(subject, invocation, anonymize=True)
        assert not re.search(secrets, hidden, re.IGNORECASE)
        assert "rule 1 on panels" in text(hidden, "rules")
