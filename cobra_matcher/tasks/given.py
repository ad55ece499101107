"""An assignment that the user gives: to audit, to explain, or for a match to keep."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from cobra_matcher.model.arrays import Ints, union
from cobra_matcher.model.errors import InputError, some
from cobra_matcher.model.messages import Message
from cobra_matcher.model.results import Breach
from cobra_matcher.model.validity import known_pairs
from cobra_matcher.model.venue import Venue
from cobra_matcher.venues import resolve_assignment
from cobra_matcher.venues.even_loads import holding

_SHAPE = "Give each paper a list of reviewers, as `read_assignment` does for a file."


@dataclass(frozen=True)
class GivenAssignment:
    """It may be partial, and may break any rule."""

    venue: Venue  # in which decided papers keep these pairs, and even loads hold them
    pairs: Ints  # those whose ids the venue knows: sorted, with any repeats
    unknown: list[Breach]

    @property
    def unknown_names(self) -> list[str]:
        """The pairs with an id that the venue lacks."""
        return [f"{breach.paper}–{breach.reviewer}" for breach in self.unknown]


def given_assignment(venue: Venue, assignment: object, *, to_keep: bool = False) -> GivenAssignment:
    """Read a mapping from papers to reviewers. Only one `to_keep` may be empty, or all dropped."""
    what = "assignment to keep" if to_keep else "assignment"
    panels = resolve_assignment(venue, _panels(assignment, what))
    pairs, unknown = known_pairs(venue, panels)
    given = GivenAssignment(holding(venue.given(union(pairs)), union(pairs)), pairs, unknown)
    gone = (b.paper in venue.dropped_papers or b.reviewer in venue.dropped for b in given.unknown)
    if not len(given.pairs) and not (to_keep and all(gone)):
        text = (
            f"No pair of the {what} is in the venue: it has "
            f"{some(given.unknown_names, 3) or 'none'}, and the venue has papers like "
            f"{some(venue.papers, 3)} and reviewers like {some(venue.reviewers, 3)}. Use the "
            "venue's ids, with the paper first."
        )
        raise InputError(Message("no_known_pair", text))
    return given


def _panels(assignment: object, what: str) -> dict[str, list[str]]:
    if not isinstance(assignment, Mapping):
        text = f"The {what} is a {type(assignment).__name__}. {_SHAPE}"
        raise InputError(Message("not_a_mapping", text))
    panels: dict[str, list[str]] = {}
    for paper, panel in assignment.items():
        if isinstance(panel, str | bytes) or not isinstance(panel, Iterable):
            text = f"In the {what}, {paper!r} has {panel!r}. {_SHAPE}"
            raise InputError(Message("not_a_panel", text, paper=paper))
        panels.setdefault(str(paper), []).extend(map(str, panel))
    return panels
