"""Why a pair is assigned or not: an explanation as lines of text, and the reason for a change.

Each sentence says what the facts that `tasks/` found show, and no more.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from cobra_matcher.model.errors import count, some
from cobra_matcher.model.messages import Message, one_line
from cobra_matcher.model.results import ExplainedPair, Explanation, Obstacle
from cobra_matcher.model.rules import NO_MUTUAL
from cobra_matcher.model.venue import Venue
from cobra_matcher.report.figures import score_text

_MOST_NAMED = 20
_PROHIBITIONS = {
    "author": "An author of the paper",
    "conflict": "A conflict",
    "zero_score": "The score is 0 or missing, and such pairs are not allowed",
    "zero_limit": "The pair's probability limit is 0",
    "decided": "The paper is decided, and gets no new reviewer",
    "dropped": "The reviewer was dropped, and keeps only her pins",
    "no_capacity": "The reviewer's maximum load is 0",
    "no_demand": "The paper needs no review",
}
_ONE_SWAP = (
    "Each reason is about one swap in this assignment. The assignment does not show "
    "why a solver chose it."
)
_UNHINDERED = (
    "Where nothing prevents a swap, a solver may have put stability, the paper with the lowest "
    "score or an earlier assignment first."
)
_LOTTERY = (
    "A lottery also closes pairs at random, and the assignment does not show which were open. "
    "Making such a swap by hand can break the probability limits."
)


def explanation_lines(venue: Venue, explanation: Explanation) -> list[str]:
    """What `explain` prints for one paper or reviewer."""
    return list(_ExplanationLines(venue, explanation))


class _ExplanationLines:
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
            marks = ["The pair is pinned." if pair.pinned else "Forced."] * pair.forced
            marks += [f"Not allowed. {self._sentence(cause, pair)}" for cause in pair.obstacles]
            yield ": ".join([self._row(pair), *[" ".join(marks)] * bool(marks)])
        label = self._person if self.of_paper else self._paper
        own = "Authors who review" if self.of_paper else "Own papers"
        if self.venue.authorship != "given":
            own += f", as inferred from {self.venue.authorship}"
        barred = ((f"Conflicts, as {cause}", names) for cause, names in told.barred.items())
        for heading, names in ((own, told.own), ("Conflicts", told.conflicts), *barred):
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

    def _row(self, pair: ExplainedPair) -> str:
        other = self._person(pair.reviewer) if self.of_paper else self._paper(pair.paper)
        return f"  {score_text(pair.score)}  {other}"

    def _reasons(self, pair: ExplainedPair) -> str:
        fixed = "The pair is pinned" if pair.pinned else "Forced"
        sentences = [f"{fixed}, but not assigned."] * pair.forced
        sentences += [self._sentence(obstacle, pair) for obstacle in pair.obstacles]
        if not pair.obstacles:
            sentences.append(
                f"Nothing prevents it: {pair.reviewer} has room ({pair.load:,} of "
                f"{pair.maximum:,}), and could take {_seat(pair.seat)}."
            )
        return " ".join(sentences)

    def _sentence(self, obstacle: Obstacle, pair: ExplainedPair) -> str:
        kind = obstacle.kind
        if kind == "conflict" and obstacle.rule:
            return f"A conflict, as {obstacle.rule}."
        if kind in _PROHIBITIONS:
            inferred = kind == "author" and self.venue.authorship != "given"
            return _PROHIBITIONS[kind] + (", as inferred." if inferred else ".")
        if kind == "full":
            if not self.of_paper:
                return f"{self._person(pair.reviewer)} is full, and would have to give up a paper."
            plural = "s" * (len(obstacle.papers) > 1)
            return f"Full, with paper{plural} {self._papers(obstacle.papers)}."
        if kind == "mutual":
            return (
                f"The rule “{NO_MUTUAL}”: the author {self._person(obstacle.people[0])} "
                f"reviews paper {self._papers(obstacle.papers)}, by {pair.reviewer}."
            )
        if kind == "outscored":
            panel = some([self._person(who) for who in obstacle.people], len(obstacle.people))
            return f"The paper is full with reviewers who score at least as high: {panel}."
        if kind in ("forced_seat", "pinned_seat"):
            return f"{obstacle.seat} scores lower, but is {kind.removesuffix('_seat')}."
        if kind == "minimum_load":
            return f"{obstacle.seat} scores lower, but would be under the minimum load without it."
        return f"Taking {_seat(obstacle.seat)} goes against the rule “{obstacle.rule}”."

    def _papers(self, papers: Sequence[str]) -> str:
        return some([self._paper(paper) for paper in papers], _MOST_NAMED)

    def _paper(self, paper: str) -> str:
        title = one_line(self.venue.titles.get(paper, ""))
        return f"{paper} “{title}”" if title not in (paper, "") else paper

    def _person(self, who: str) -> str:
        name = one_line(self.venue.names.get(who, who))
        return who if name in (who, "") else f"{who} ({name})"


def _seat(holder: str | None) -> str:
    return "an empty place" if holder is None else f"the place of {holder}"


def change_reason(code: str, **facts: Any) -> Message:
    """Why a pair left an earlier assignment, or joined it."""
    words = _CHANGES[code]
    return Message(code, words if isinstance(words, str) else words(**facts), **facts)


def _empty_seat(had: int, needs: int, lost: Sequence[str]) -> str:
    causes = []
    if had < needs:
        causes.append(f"had {count(had, 'reviewer') if had else 'no reviewer'} and needs {needs}")
    if lost:
        causes.append(f"lost reviewer{'s' * (len(lost) > 1)} {some(lost)}")
    return f"The paper {'. It also '.join(causes)}."


def _made_room(lottery: bool, purpose: str) -> str:
    return f"It made room{' within the probability limits' if lottery else ''} for {purpose}."


def _room_for_bounds(lottery: bool, minimums: bool, rules: bool) -> str:
    bounds = ["the minimum loads"] * minimums + ["the rules"] * rules
    return _made_room(lottery, f"an assignment that keeps {' and '.join(bounds) or 'every load'}")


_CHANGES: dict[str, str | Callable[..., str]] = {
    # Added.
    "forced": "The pair is forced.",
    "pinned": "The pair is pinned.",
    "empty_seat": _empty_seat,
    # Removed, as the venue no longer allows the pair.
    "dropped_paper": "The paper was withdrawn.",
    "dropped_reviewer": "The reviewer was dropped.",
    "unknown_paper": "The paper is not in the venue. It was withdrawn, or its id is wrong.",
    "unknown_reviewer": "The reviewer is not in the venue. She left, or her id is wrong.",
    "dropped": "The reviewer was dropped, and keeps only the papers that are pinned to her.",
    "self_review": "The reviewer wrote the paper, so it is a self-review.",
    "conflict": "The pair is a conflict.",
    "zero_score": "The score is 0, and zero scores are not allowed.",
    "mutual_with_forced": f"With a forced pair it breaks the rule “{NO_MUTUAL}”.",
    # Removed, as it broke a bound together with other earlier pairs.
    "surplus_paper": lambda has, needs: (
        f"The paper needs {count(needs, 'reviewer')}, and would have had {has}."
    ),
    "overload": lambda has, most: (
        f"The reviewer's maximum load is {most}, and she would have had {has}."
    ),
    "mutual_pair": f"With another earlier pair it breaks the rule “{NO_MUTUAL}”.",
    "above_rule": lambda rule, group: (
        f"The panel had too many reviewers of {group} for the rule “{rule}”."
    ),
    "below_rule": lambda rule: f"The panel needed the place to keep the rule “{rule}”.",
    # Removed, though it broke nothing.
    "room_for_minimum": lambda lottery, people: _made_room(
        lottery, f"{some(people)}, who had less than the minimum load"
    ),
    "room_for_paper": lambda lottery, papers: _made_room(
        lottery, f"the reviewer to take {some(papers)}"
    ),
    "room_for_pair": lambda lottery: _made_room(
        lottery, f"another pair, with which it would break the rule “{NO_MUTUAL}”"
    ),
    "room_for_bounds": _room_for_bounds,
    "for_stability": "It was changed for stability, within the changes allowed (max_changes).",
}
