"""Bars: conflicts that follow from a cause. Here are those by a shared value, and by track."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from cobra_matcher.model.arrays import Ints, ints, mask_of, union, where
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.model.options import Options
from cobra_matcher.model.rules import Attributes
from cobra_matcher.model.venue import Bar
from cobra_matcher.tables import limits, shown
from cobra_matcher.venues.identity import listed_values, value_key
from cobra_matcher.venues.joining.people import Cast, Doubts, listed_papers
from cobra_matcher.venues.joining.roster import Roster
from cobra_matcher.venues.joining.rules import gathered_attributes, known_attribute
from cobra_matcher.venues.vocabulary import ATTRIBUTES, PAPER, PAPER_ATTRIBUTES, REVIEWER

Values = Mapping[str, Collection[str]]  # a paper or a person → the values of one attribute
Members = dict[str, set[str]]  # a value → the papers or the reviewers that have it

_NONE = "none"  # a value that is known, and shared with nobody


def paper_tracks(roster: Roster, options: Options) -> dict[str, tuple[str, ...]]:
    """Each paper's tracks: the attribute of that name, or else the one that `same` goes by."""
    of_papers = _paper_attributes(roster)
    names = map(value_key, ("track", "tracks", *options.same))
    held = next((of_papers[name] for name in names if name in of_papers), {})
    return {paper: tuple(held[paper]) for paper in roster.ids[PAPER] if paper in held}


def _paper_attributes(roster: Roster) -> Mapping[str, Values]:
    papers, reviewers = (directory.ids for directory in roster.directories)
    rows = [row for table in roster.of(PAPER_ATTRIBUTES) for row in table.rows()]
    others = (row for table in roster.of(ATTRIBUTES) for row in table.rows())
    rows += [row for row in others if row[0] in papers and row[0] not in reviewers]
    return {value_key(name): held for name, held in gathered_attributes(rows).items()}


class Bars:
    """Gathers the bars of a venue. Raises InputError once they hold too many pairs to list."""

    def __init__(self, roster: Roster, cast: Cast, doubts: Doubts, warnings: list[str]) -> None:
        self._roster, self._cast, self._doubts, self._warnings = roster, cast, doubts, warnings
        self.found: list[Bar] = []
        self._pairs = 0

    def add(
        self, cause: str, papers: Iterable[str], reviewers: Iterable[str], *, sure: bool = True
    ) -> None:
        """Keep these reviewers off these papers. Ids that the venue lacks are skipped."""
        self._keep(Bar(cause, self._at(PAPER, papers), self._at(REVIEWER, reviewers), sure))

    def pairs(self, *others: Ints) -> Ints:
        """The pairs that are barred so far, or are among the others."""
        width = len(self._roster.ids[REVIEWER])
        barred = (bar.keys(width) for bar in self.found)
        return union(*others, *barred)

    def add_by_attributes(self, options: Options, people: Attributes) -> None:
        """Add the bars of `conflict_on` and `same`."""
        if not (options.conflict_on or options.same):
            return
        of_papers = _paper_attributes(self._roster)
        for attribute in dict.fromkeys(known_attribute(a, people) for a in options.conflict_on):
            self._by_sharing(attribute, people[attribute], of_papers.get(value_key(attribute), {}))
        for attribute in dict.fromkeys(known_attribute(a, people) for a in options.same):
            self._by_track(attribute, people[attribute], of_papers.get(value_key(attribute), {}))

    def _by_sharing(self, attribute: str, people: Values, papers: Values) -> None:
        """A paper's own values count as those of its authors."""
        roster, cast = self._roster, self._cast
        of_authors: defaultdict[str, set[str]] = defaultdict(set)
        for text, values in people.items():
            is_reviewer = text in roster.directories[REVIEWER].ids
            for author in [text] if is_reviewer else cast.everyone.find(text):
                of_authors[author].update(values)
        of_papers = defaultdict(set, {paper: set(values) for paper, values in papers.items()})
        for author, values in of_authors.items():
            for paper in cast.papers_of.get(author, ()):
                of_papers[paper] |= values
        theirs, holders = self._holders(of_papers, people, keep_rest=False)
        for value in sorted(theirs.keys() & holders.keys()):
            cause = f"the reviewer shares the {attribute} {shown(value)} with an author"
            self.add(cause, theirs[value], holders[value])
        self._doubts.values(attribute, theirs, holders, within=True)

        setting, nobody = Setting("conflict_on"), f"or {_NONE} for someone who has none"
        undescribed = [paper for paper in roster.ids[PAPER] if paper not in papers]
        if unknown := cast.unknown(undescribed, of_authors.keys(), attribute):
            self._doubts.unread(
                setting,
                f" may miss {unknown}. Give each author's {attribute} in attributes.csv, "
                f"{nobody}, or give papers.csv a column {attribute}.",
                **unknown.fields,
            )
        if lacking := [who for who in roster.ids[REVIEWER] if who not in people]:
            self._doubts.unread(
                setting,
                f" excludes nothing for {count(len(lacking), 'reviewer')} whose {attribute} is "
                f"unknown: {some(lacking)}. Give each one's {attribute}, {nobody}.",
                reviewers=lacking,
            )

    def _by_track(self, attribute: str, people: Values, papers: Values) -> None:
        ids = self._roster.ids
        if not any(paper in papers for paper in ids[PAPER]):
            text = (
                f" needs each paper's {attribute}, but no paper has one. Give papers.csv a column "
                f"headed {attribute}, as the reviewers have."
            )
            raise InputError(Message("no_tracks", Setting("same"), text, attribute=attribute))
        theirs, holders = self._holders(papers, people, keep_rest=True)
        self._doubts.values(attribute, theirs, holders)
        if unserved := sorted(theirs.keys() - holders.keys()):
            whose = listed_papers(set().union(*(theirs[value] for value in unserved)))
            self._warnings.append(
                f"No reviewer has the {attribute} {some([*map(shown, unserved)])}, which is that "
                f"of {whose}."
            )
        if lacking := [who for who in ids[REVIEWER] if who not in people]:
            self._warnings.append(
                f"The {attribute} is missing for {count(len(lacking), 'reviewer')}: "
                f"{some(lacking)}. They can only get papers that have none."
            )
        tracks_of, alike = defaultdict(list), defaultdict(list)
        for value in sorted(theirs):
            for paper in theirs[value]:
                tracks_of[paper].append(value)
        for paper, own in tracks_of.items():
            alike[tuple(own)].append(paper)
        members = {value: self._at(REVIEWER, holders.get(value, ())) for value in theirs}
        for tracks, group in sorted(alike.items()):
            inside = mask_of(union(*(members[value] for value in tracks)), len(ids[REVIEWER]))
            named = " or ".join(shown(value) for value in tracks)
            cause = f"the reviewer does not have the paper's {attribute}, {named}"
            self._keep(Bar(cause, self._at(PAPER, group), where(~inside), is_conflict=False))

    def _holders(self, papers: Values, people: Values, *, keep_rest: bool) -> list[Members]:
        """For each value, in one spelling: the venue's papers that have it, and its reviewers."""
        cells = {value for held in (papers, people) for own in held.values() for value in own}
        shortest_first = sorted(cells, key=lambda cell: (len(cell), cell))
        spelt: dict[str, str] = {}
        meanings = {
            cell: [spelt.setdefault(key, v) for v in values if (key := value_key(v)) != _NONE]
            for cell, values in listed_values(shortest_first, keep_rest=keep_rest).items()
        }
        sides: list[Members] = [{}, {}]
        for held, ids, holders in zip((papers, people), self._roster.ids, sides, strict=True):
            for name in ids:
                for value in (v for cell in held.get(name, ()) for v in meanings[cell]):
                    holders.setdefault(value, set()).add(name)
        return sides

    def _at(self, side: int, ids: Iterable[str]) -> Ints:
        positions = self._roster.positions[side]
        return union(ints([positions[name] for name in ids if name in positions]))

    def _keep(self, bar: Bar) -> None:
        if pairs := len(bar.papers) * len(bar.reviewers):
            self.found.append(bar)
            self._pairs += pairs
        if self._pairs > limits.BARRED_PAIRS:
            text = Message(
                "too_many_barred",
                "Tracks and conflicts by attribute or domain exclude more than the limit of "
                f"{limits.BARRED_PAIRS:,} pairs. Match each track in a run of its own, or give ",
                Setting("conflict_on"),
                " an attribute that fewer people share.",
                limit=limits.BARRED_PAIRS,
            )
            raise InputError(text)
