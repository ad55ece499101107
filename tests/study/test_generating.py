import pytest

from cobra_matcher import match
from cobra_matcher.study.generating import generate


@pytest.mark.parametrize("seed", range(4))
def test_the_best_total_is_really_blocked(seed):
    venue = generate(300, 300, seed=seed)
    assert match(venue, "TPMS", time_limit=600).audit.alpha_lower > 1.02
    assert venue.papers_of.sizes.max() > 6
    assert venue.authors_of.sizes.max() > 1


@pytest.mark.parametrize("single_authors", [False, True])
@pytest.mark.parametrize(("papers", "reviewers"), [(1, 4), (50, 4), (4, 50), (200, 30)])
def test_every_shape_has_a_valid_assignment(papers, reviewers, single_authors):
    venue = generate(papers, reviewers, scores_per_paper=3, single_authors=single_authors)
    assert [len(panel) for panel in match(venue, "TPMS", time_limit=0).assignment.values()] == [
        3
    ] * papers
