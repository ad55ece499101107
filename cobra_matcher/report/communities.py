"""How well an assignment serves each track or topic, and who gains and who pays for stability."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from heapq import nlargest
from statistics import fmean

from cobra_matcher.model.errors import count, some
from cobra_matcher.model.results import Audit, Coalition
from cobra_matcher.model.venue import in_order
from cobra_matcher.report.excerpts import Subject, best_possible, largest_found, stablest_first
from cobra_matcher.report.figures import change_text, percent_text

_MOST = 60  # of one kind on a page
_FEWEST_ANONYMOUS = 5  # papers. The mean score of fewer could tell which they are.


@dataclass(frozen=True)
class Community:
    """The papers of one track or topic that need reviews."""

    name: str
    papers: Sequence[str]
    first_pick: float  # their mean score, if each could choose before all others

    def mean(self, audit: Audit) -> float:
        """Their mean score in an assignment."""
        return fmean(audit.paper_scores[paper] for paper in self.papers)

    def share(self, group: Coalition) -> str:
        """How many of the papers that a group would take are these."""
        own, taken = sum(paper in group.assignment for paper in self.papers), len(group.assignment)
        return f"{own:,} of {taken:,} ({percent_text(own / taken)})" if own else ""


def leaving_groups(audit: Audit) -> dict[str, Coalition]:
    """The group of the verdict, and the largest one found if it takes other papers."""
    first, largest = audit.coalition, largest_found(audit)
    if not (first and largest):
        return {}
    if largest.assignment.keys() == first.assignment.keys():
        return {"Leaving": first}
    return {"Leaving": first, "Leaving in the largest group": largest}


@dataclass(frozen=True)
class Grouping:
    """The tracks or the topics, by name."""

    noun: str
    communities: list[Community]  # those that a page may name
    number: int  # with those that it may not

    @cached_property
    def shown(self) -> list[Community]:
        """The largest, for the table."""
        largest = {one.name for one in nlargest(_MOST, self.communities, key=_size)}
        return [one for one in self.communities if one.name in largest]


def _size(community: Community) -> int:
    return len(community.papers)


def groupings(subject: Subject, *, anonymous: bool) -> list[Grouping]:
    """The venue's tracks and its topics, as far as it has them."""
    venue, scores = subject.venue, subject.paper_scores
    kinds = {"track": venue.paper_tracks, "topic": venue.paper_topics}
    members = {noun: _members(labels, [*scores], noun) for noun, labels in kinds.items()}
    if not any(members.values()):
        return []
    best = best_possible(subject, [*scores])
    # A paper with no full panel to pick counts with what it has.
    first = {paper: scores[paper] if most is None else most for paper, most in best.items()}
    found = []
    for noun, groups in members.items():
        by_name = sorted(groups, key=lambda name: (name == _without(noun), in_order(name)))
        communities = [
            Community(name, groups[name], fmean(first[paper] for paper in groups[name]))
            for name in by_name
            if len(groups[name]) >= _FEWEST_ANONYMOUS or not anonymous
        ]
        found += [Grouping(noun, communities, len(groups))] * bool(communities)
    return found


def _members(
    labels: Mapping[str, Sequence[str]], papers: Sequence[str], noun: str
) -> dict[str, list[str]]:
    """The papers of each label. Empty where no paper has one."""
    groups = defaultdict(list)
    for paper in papers:
        for label in labels.get(paper) or [_without(noun)]:
            groups[label].append(paper)
    return {} if [*groups] == [_without(noun)] else dict(groups)


def _without(noun: str) -> str:
    return f"(no {noun})"


@dataclass(frozen=True)
class Contrast:
    """Two named assignments: the one with the highest total, and a more stable one."""

    names: tuple[str, str]
    highest: Subject
    stablest: Subject

    def change(self, community: Community) -> str:
        """What the move to the more stable one does to a community's mean score."""
        return change_text(*self._means(community))

    def _means(self, community: Community) -> tuple[float, float]:
        return community.mean(self.highest.audit), community.mean(self.stablest.audit)

    def of_papers(self) -> str:
        """How many papers gain and pay."""
        old, new = self.highest.paper_scores, self.stablest.paper_scores
        gain, pay = (sum(sign * (new[p] - old[p]) > 0 for p in old) for sign in (1, -1))
        return (
            f"Of the valid assignments here, {self.names[0]} has the highest total score, but "
            f"{self.names[1]} is more stable. With {self.names[1]}, the score is higher for "
            f"{count(gain, 'paper')}, lower for {pay:,}, and the same for "
            f"{len(old) - gain - pay:,}."
        )

    def of_communities(self, grouping: Grouping) -> list[str]:
        """Those who gain and those who pay, the greatest change first."""
        means = ((community, *self._means(community)) for community in grouping.communities)
        moves = sorted(means, key=lambda row: -abs(row[2] - row[1]) / (abs(row[1]) or 1))
        sentences = []
        for verb, sign in (("gain", 1), ("lose", -1)):
            moved = [
                f"{community.name[:100]} ({change_text(old, new)})"
                for community, old, new in moves
                if sign * (new - old) > 1e-9
            ]
            sentences.append(
                f"{grouping.noun.capitalize()}s that {verb}: {some(moved, 5) or 'none'}."
            )
        return sentences


def contrast(rows: Sequence[tuple[str, Subject]]) -> Contrast | None:
    """None unless a valid assignment is proven more stable than the one with the highest total."""
    valid = [row for row in rows if not row[1].audit.breaches]
    if not valid:
        return None
    name, highest = max(valid, key=lambda row: row[1].audit.total_score)
    other, stablest = min(valid, key=lambda row: stablest_first(row[1].audit))
    at_least, at_most = highest.audit.alpha_lower or 1, stablest.audit.alpha_upper
    is_proven = at_most is not None and (highest.audit.alpha_unbounded or at_most < at_least)
    return Contrast((name, other), highest, stablest) if is_proven else None
