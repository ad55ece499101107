"""An explanation as lines of text. Each sentence says what an obstacle shows, and no more."""

from collections.abc import Iterator, Sequence

from cobra_matcher.model.errors import count, some
from cobra_matcher.model.venue import Venue
from cobra_matcher.report.figures import score_text
from cobra_matcher.tasks.explain import Explanation, Pair
from cobra_matcher.tasks.obstacles import Obstacle

_MOST_NAMED = 20
_BARS = {
    "author": "An author of the paper",
    "conflict": "A conflict",
    "zero_score": "The score is 0 or missing, and such pairs are not allowed",
    "zero_limit": "The pair's probability limit is 0",
    "no_capacity": "The reviewer's maximum load is 0",
    "no_demand": "The paper needs no review",
}
_ONE_SWAP = (
    "Each reason is about one swap in this assignment as it stands. The assignment does not show "
    "why a solver chose it."
)
_UNHINDERED = (
    "Where nothing stands in the way, a solver may have put stability, the worst-served paper or "
    "an earlier assignment first."
)
_LOTTERY = (
    "A lottery also closes pairs at random, and the assignment does not show which were open. "
    "Making such a swap by hand escapes the probability limits."
)


def explanation_lines(venue: Venue, explanation: Explanation) -> list[str]:
    """What `explain` prints for one paper or reviewer."""
    return list(_Lines(venue, explanation))


class _Lines:
    def __init__(self, venue: Venue, explanation: Explanation) -> None:
        self.venue, self.told = venue, explanation
        self.of_paper = explanation.side == "paper"
        self.others = "reviewer" if self.of_paper else "paper"

    def __iter__(self) -> Iterator[str]:
        yield from self._opening()
        yield ""
        if not self.told.better:
            yield self._nothing_better()
            return
        yield self._heading()
        for pair in self.told.better:
            yield f"{self._row(pair)}: {self._reasons(pair)}"
        if self.told.better_left_out:
            yield f"  and {self.told.better_left_out:,} more, which a higher --top shows"
        unhindered = any(not pair.obstacles for pair in self.told.better)
        notes = [_ONE_SWAP, *[_UNHINDERED] * unhindered, *[_LOTTERY] * bool(self.venue.limits)]
        yield ""
        yield " ".join(notes)

    def _opening(self) -> Iterator[str]:
        told = self.told
        has = count(len(told.assigned), self.others)
        if self.of_paper:
            yield f"Paper {self._paper(told.name)} has {has}, and needs {told.room:,}."
        else:
            yield f"Reviewer {self._person(told.name)} has {has}, of at most {told.room:,}."
        for pair in told.assigned:
            marks = ["Forced."] * pair.forced
            marks += [f"Not allowed. {self._sentence(bar, pair)}" for bar in pair.obstacles]
            yield ": ".join([self._row(pair), *[" ".join(marks)] * bool(marks)])
        label = self._person if self.of_paper else self._paper
        own = "Authors who review" if self.of_paper else "Own papers"
        if self.venue.authorship != "given":
            own += f", as inferred from {self.venue.authorship}"
        for heading, names in ((own, told.own), ("Conflicts", told.conflicts)):
            if names:
                yield f"{heading}: {some([label(name) for name in names], _MOST_NAMED)}"

    def _has_room(self) -> bool:
        return len(self.told.assigned) < self.told.room

    def _heading(self) -> str:
        if self._has_room():
            return f"There is room for more. The other {self.others}s, best first:"
        return f"Other {self.others}s that score above the weakest of these, best first:"

    def _nothing_better(self) -> str:
        if self._has_room():
            return f"There is room for more, but no other {self.others} may be assigned."
        if not self.told.assigned:
            return "It needs no review." if self.of_paper else "She takes no paper."
        return f"No other {self.others} scores above the weakest of these."

    def _row(self, pair: Pair) -> str:
        other = self._person(pair.reviewer) if self.of_paper else self._paper(pair.paper)
        return f"  {score_text(pair.score)}  {other}"

    def _reasons(self, pair: Pair) -> str:
        sentences = ["Forced, yet not assigned."] * pair.forced
        sentences += [self._sentence(obstacle, pair) for obstacle in pair.obstacles]
        if not pair.obstacles:
            sentences.append(
                f"Nothing stands in the way: {pair.reviewer} has room ({pair.load:,} of "
                f"{pair.maximum:,}), and could take {_seat(pair.seat)}."
            )
        return " ".join(sentences)

    def _sentence(self, obstacle: Obstacle, pair: Pair) -> str:
        kind = obstacle.kind
        if kind in _BARS:
            inferred = kind == "author" and self.venue.authorship != "given"
            return _BARS[kind] + (", as inferred." if inferred else ".")
        if kind == "full":
            if not self.of_paper:
                return f"{pair.reviewer} is full, and would have to give up a paper."
            plural = "s" * (len(obstacle.papers) > 1)
            return f"Full, with paper{plural} {self._papers(obstacle.papers)}."
        if kind == "mutual":
            return (
                f"The rule “no mutual pairs”: the author {self._person(obstacle.people[0])} "
                f"reviews paper {self._papers(obstacle.papers)}, by {pair.reviewer}."
            )
        if kind == "outscored":
            panel = some([self._person(who) for who in obstacle.people], _MOST_NAMED)
            return f"The paper is full with reviewers who score at least as high: {panel}."
        if kind == "forced_seat":
            return f"{obstacle.seat} scores lower, but is forced."
        if kind == "minimum_load":
            return f"{obstacle.seat} scores lower, but would be under the minimum load without it."
        return f"Taking {_seat(obstacle.seat)} goes against the rule “{obstacle.rule}”."

    def _papers(self, papers: Sequence[str]) -> str:
        return some([self._paper(paper) for paper in papers], _MOST_NAMED)

    def _paper(self, paper: str) -> str:
        title = " ".join(self.venue.titles.get(paper, "").split())
        return f"{paper} “{title}”" if title else paper

    def _person(self, who: str) -> str:
        name = " ".join(self.venue.names.get(who, who).split())
        return who if name in (who, "") else f"{who} ({name})"


def _seat(holder: str | None) -> str:
    return "an empty seat" if holder is None else f"the seat of {holder}"
