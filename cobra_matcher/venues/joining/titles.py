"""Give ids to a list of papers that has only titles, as a form's sheet does."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from cobra_matcher.model.errors import InputError, some
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import Column, shown
from cobra_matcher.venues.columns.roles import columns_flag
from cobra_matcher.venues.identity import folded
from cobra_matcher.venues.joining.keys import respelt
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import BARRING, PAPER, PAPERS, SCORES, TITLED, TITLES

_TELLING = 8  # so many letters of a title's start may stand for it


def with_ids(tables: Sequence[Table], drop: Collection[str]) -> list[Table]:
    """The tables, with the scores' id in place of each title that they know.

    A paper that has no score keeps its title as its id.
    """
    lists = [table for table in tables if table.kind is TITLED]
    if not lists:
        return list(tables)
    titles = {title for table in lists for title in table.ids(PAPER)}
    scores = [table for table in tables if table.kind is SCORES]
    scored = {paper for table in scores if table.order != "unknown" for paper in table.ids(PAPER)}
    labels = [(paper, paper) for paper in scored]
    for paper, title in (row for table in tables if table.kind is TITLES for row in table.rows()):
        labels += [(paper, title), (paper, f"{paper} {title}")] * (paper in scored)
    ids = _matched(titles, labels)

    dropped = {name.removeprefix("paper:") for name in drop}
    untitled, unscored = scored - {*ids.values()} - dropped, titles - ids.keys() - dropped
    sources = tuple(table.source for table in lists)
    if (
        untitled
        and unscored
        and any(t.kind in BARRING and t.source.startswith(sources) for t in tables)
    ):
        remedy = "Add a column headed paper with the scores' ids"
        for part in (part for table in lists for part in table.parts):
            if not untitled.isdisjoint(map(str.strip, part.left)):
                remedy = f"Give {columns_flag((part.names[0], 'paper'))} if that column has the ids"
        # If they are the same papers, their authors would be barred from the wrong ones.
        text = (
            f"{lists[0].source} has no ids, and no title there fits these papers of the scores: "
            f"{some(sorted(untitled))}. Its other titles are {some(sorted(map(shown, unscored)))}. "
            f"{remedy}, or write each title as the scores do. Only if such a paper was withdrawn, "
            "name it with --drop."
        )
        raise InputError(Message("untitled_papers", text, papers=sorted(untitled)))
    renamed = sorted((paper, title) for title, paper in ids.items() if paper != title)
    texts = tuple(Column.of(row[at] for row in renamed) for at in (0, 1))
    own = [replace(table, kind=PAPERS) if table.kind is TITLED else table for table in tables]
    own = [
        respelt(table, PAPER, ids) if table.source.startswith(sources) else table for table in own
    ]
    return [*own, Table(TITLES, lists[0].source, texts)]


def _matched(titles: Collection[str], labels: Sequence[tuple[str, str]]) -> dict[str, str]:
    """The paper of each title that just one has, whole or cut short, and that no other fits."""
    papers: dict[str, set[str]] = {}
    for paper, label in labels:
        papers.setdefault(folded(label), set()).add(paper)
    keys = {title: folded(title) for title in titles}
    ids = {t: min(papers[key]) for t, key in keys.items() if len(papers.get(key, ())) == 1}
    taken = set(ids.values())
    for label, owners in sorted(papers.items()):
        if len(label) >= _TELLING and len(owners) == 1 and taken.isdisjoint(owners):
            longer = [t for t, key in keys.items() if t not in ids and key.startswith(label)]
            if len(longer) == 1:
                ids[longer[0]] = min(owners)
                taken |= owners
    return ids
