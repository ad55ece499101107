"""What each of HotCRP's actions does, in its download of assignments and in a bulk upload."""

from typing import Literal

from cobra_matcher.venues.vocabulary import squeezed

# "hidden" marks a paper whose reviews the chair may not see, and "aside" concerns no review.
Action = Literal["review", "external", "meta", "clear", "conflict", "hidden", "aside"]

# The action that assigns each type of review.
ASSIGNING = {
    "primary": "primaryreview",
    "secondary": "secondaryreview",
    "optional": "pcreview",
    "meta": "metareview",
}

_REVIEWS: dict[Action, tuple[str, ...]] = {
    "review": ("", "primary", "secondary", "pc", "optional", "optionalpc", "assign", "add"),
    "external": ("external", "ext"),
    "meta": ("meta",),
}
_CLEARS = ("clearreview", "noreview", "unassignreview", "unassign", "remove", "clear")
_OTHER_ROLES = ("metareview", "meta", "lead", "shepherd", "administrator", "manager", "tag")
_ACTIONS: dict[str, Action] = {
    **{f"{no}{role}": "aside" for role in _OTHER_ROLES for no in ("", "no", "clear")},
    **{
        kind + ending: action
        for action, kinds in _REVIEWS.items()
        for kind in kinds
        for ending in ("", "review", "reviewer")
        if kind + ending
    },
    **dict.fromkeys(_CLEARS, "clear"),
    "conflict": "conflict",
    "none": "hidden",
}


def action_of(cell: str) -> Action | None:
    """The action that a cell names, if any."""
    return _ACTIONS.get(squeezed(cell))


def review_type_of(cell: str) -> str:
    """The type of review that an action assigns. An external one by a member is optional."""
    word = squeezed(cell)
    if word.startswith(("pc", "optional", "ext")):
        return "optional"
    return next((name for name in ASSIGNING if word.startswith(name)), "primary")
