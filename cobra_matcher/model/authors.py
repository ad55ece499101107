"""Link the authors that users name to the reviewer pool."""

from collections.abc import Iterable, Sequence

from cobra_matcher.model.arrays import Ints, ints, union
from cobra_matcher.model.errors import InputError, count, some


def link_authors(
    papers: Sequence[str], reviewers: Sequence[str], rows: Iterable[tuple[str, str]], source: str
) -> tuple[Ints, list[str]]:
    """Turn (paper, author) rows into the keys of reviewing authors, with warnings.

    Ids must match exactly: a guess could let an author review her own paper.
    """
    paper_at = {paper: i for i, paper in enumerate(papers)}
    reviewer_at = {reviewer: i for i, reviewer in enumerate(reviewers)}
    keys, other_papers, other_people = [], set(), set()
    for paper, author in rows:
        if paper not in paper_at:
            other_papers.add(paper)
        elif author not in reviewer_at:
            other_people.add(author)
        else:
            keys.append(paper_at[paper] * len(reviewers) + reviewer_at[author])
    if not keys and other_people:
        raise InputError(
            f"No author in {source} matches a reviewer: it has {some(sorted(other_people), 3)}, "
            f"while reviewers look like {some(reviewers, 3)}. Use one id for a person everywhere."
        )
    if not keys:
        has = f"it has {some(sorted(other_papers), 3)}" if other_papers else "it names nobody"
        raise InputError(
            f"No paper of the venue has an author in {source}: {has}, while papers look like "
            f"{some(papers, 3)}. Give a paper's id first and then an author's."
        )
    warnings = []
    if other_people:
        warnings.append(
            f"No reviewer matches {count(len(other_people), 'author')} in {source}: "
            f"{some(sorted(other_people))}. They count as authors who do not review. If one "
            "reviews under another id, use one id throughout, or she may get her own paper."
        )
    if other_papers:
        warnings.append(
            f"The venue lacks {count(len(other_papers), 'paper')} named in {source}: "
            f"{some(sorted(other_papers))}. Add scores for any that should be reviewed."
        )
    return union(ints(keys)), warnings
