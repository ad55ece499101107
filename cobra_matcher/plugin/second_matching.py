"""A second matching, which adds reviewers to an assignment that is already deployed.

The matcher knows nothing of deployed pairs. So a chair *marks* each of them with a conflict
labelled "Current Assignment", and sets loads and demands to what is left. This module undoes that,
so that the rules and the verdict apply to the whole assignment.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from cobra_matcher.model.arrays import Ints, contains, ints, union
from cobra_matcher.model.validity import known_pairs
from cobra_matcher.model.venue import Venue
from cobra_matcher.report import notes

if TYPE_CHECKING:
    from cobra_matcher.openreview.records.service import Unseen

Pair = tuple[str, str]


@dataclass(frozen=True)
class Task:
    """What to match. Its `deployed` pairs must be in the result, and are not proposed again."""

    venue: Venue
    deployed: Ints = field(default_factory=ints)

    @property
    def keep(self) -> dict[str, list[str]] | None:
        """The deployed pairs that a coalition may replace, by paper."""
        venue = self.venue
        pairs = self.deployed[~contains(venue.forced, self.deployed)]
        if not len(pairs):
            return None
        panels = zip(venue.papers, venue.by_paper(pairs).lists(), strict=True)
        return {paper: [venue.reviewers[i] for i in panel] for paper, panel in panels}

    @property
    def fixed(self) -> Venue:
        """The venue in which the deployed pairs are forced, for coalitions too."""
        return replace(self.venue, forced=union(self.venue.forced, self.deployed))


def narrowed(venue: Venue, unseen: "Unseen") -> Venue:
    """The encoder's venue, less the pairs, loads and papers that OpenReview knows to be out."""
    anywhere = {(paper, member) for member in unseen.unchecked for paper in venue.papers}
    barred = _keys(venue, unseen.barred)
    unchecked = _keys(venue, anywhere - (unseen.deployed or set()))
    forced = venue.forced[~contains(barred, venue.forced)]
    maximums = dict(zip(venue.reviewers, venue.maximums.tolist(), strict=True))
    lowered = {r: room for r, room in unseen.room.items() if room < maximums.get(r, 0)}
    warnings = [notes.loads_elsewhere_warning(sorted(lowered))] if lowered else []
    if unseen.closed:
        warnings.append(notes.closed_papers_warning(sorted(unseen.closed)))
    to_check = [notes.unchecked_members(sorted(unseen.unchecked))] if unseen.unchecked else []
    return replace(
        venue,
        demands=venue.demands * [paper not in unseen.closed for paper in venue.papers],
        minimums=venue.minimums * [member not in unseen.unchecked for member in venue.reviewers],
        maximums=ints(list((maximums | lowered).values())),
        conflicts=union(venue.conflicts, barred, unchecked[~contains(forced, unchecked)]),
        forced=forced,
        warnings=(*venue.warnings, *warnings),
        to_check=(*venue.to_check, *to_check),
    )


def plan(venue: Venue, deployed: Sequence[Pair], marked: Sequence[Pair]) -> Task:
    """The task that judges as much as can be judged soundly.

    `venue` is the encoder's, and `marked` has the pairs whose only conflict is their mark.
    """
    if not deployed and not marked:
        return Task(venue)
    pairs, marks = _keys(venue, deployed), _keys(venue, marked)
    is_marked = contains(marks, pairs)
    if not is_marked.any() or not contains(venue.conflicts, pairs[~is_marked]).all():
        # Some deployed pairs could be assigned again, so this may be a fresh start.
        return unjudged(venue, "deployed" if deployed else "marked")

    own = contains(venue.authored, pairs)
    improper = pairs[own | ~is_marked]
    warnings = [notes.HOW_TO_DEPLOY]
    if len(improper):
        warnings.append(notes.improper_pairs_warning(venue.pair_names(improper)))
    task = Task(_whole(venue, pairs[~own], warnings), pairs[~own])
    obstacles = {
        "outsiders": len(pairs) < len(set(deployed)),
        "stale_marks": len(marks) > is_marked.sum(),
        "conflict": len(improper) > 0,
        "zero_score": not task.venue.usable(task.deployed).all(),
        "rule": _break_a_rule(task),
    }
    if causes := [cause for cause, holds in obstacles.items() if holds]:
        return Task(replace(task.fixed, caveats=(notes.fixed_caveat(causes),)), task.deployed)
    return Task(replace(task.venue, caveats=(notes.whole_caveat(len(pairs)),)), task.deployed)


def unjudged(venue: Venue, cause: str) -> Task:
    """Match the encoder's venue as it is, and say what that leaves out."""
    return Task(replace(venue, caveats=(notes.unjudged_caveat(cause),)))


def _whole(venue: Venue, deployed: Ints, warnings: Sequence[str]) -> Venue:
    loads, least = venue.loads(deployed), venue.binding_minimums
    return replace(
        venue,
        demands=venue.demands + venue.panel_sizes(deployed),
        minimums=least + loads * (least > 0),
        maximums=venue.maximums + loads,
        conflicts=venue.conflicts[~contains(deployed, venue.conflicts)],
        warnings=(*venue.warnings, *warnings),
    )


def _break_a_rule(task: Task) -> bool:
    """Whether a rule would have to bend for the deployed pairs to stay."""
    whole, fixed = task.venue, task.fixed
    if whole.rules.no_mutual and len(fixed.mutual_links(fixed.forced)[0]):
        return True
    return bool(whole.rules.panel) and len(fixed.panel_bounds.bent) > 0


def _keys(venue: Venue, pairs: Iterable[Pair]) -> Ints:
    """The keys of those pairs whose ids the venue knows."""
    panels = defaultdict(list)
    for paper, reviewer in pairs:
        panels[paper].append(reviewer)
    return union(known_pairs(venue, panels)[0])
