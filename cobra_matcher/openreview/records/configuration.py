"""A committee's matching configurations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cobra_matcher.model.errors import InputError, some
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.openreview.client.api import Api, NotFoundError, plain

ADDS_ONLY = "It holds only the pairs to add: deploy it with overwrite=False."


@dataclass(frozen=True)
class ScoreType:
    """One entry of `scores_specification`."""

    invitation: str
    weight: float
    default: float
    normalize: bool
    labels: dict[str, Any]

    def score(self, edge: dict[str, Any]) -> float:
        """An edge's unweighted score."""
        if not self.labels:
            return number(edge.get("weight"), self.invitation)
        if edge.get("label") not in self.labels:
            raise InputError(
                f"An edge of {self.invitation} has the label {edge.get('label')!r}, but the "
                f"configuration's translate_map knows only {some(list(self.labels))}. Add it there."
            )
        return number(self.labels[edge["label"]], self.invitation)


@dataclass(frozen=True)
class Configuration:
    """One configuration note."""

    id: str
    content: dict[str, Any]

    @property
    def title(self) -> str:
        return str(self.content.get("title", ""))

    @property
    def status(self) -> str:
        return str(self.content.get("status", "no status"))

    @property
    def deployed_invitation(self) -> str:
        """The invitation of the edges that are in force."""
        named = self.content.get("deployed_assignment_invitation")
        return str(named or f"{self.text('match_group')}/-/Assignment")

    @property
    def adds_only(self) -> bool:
        """Whether `push` left the deployed pairs out of this proposal."""
        return ADDS_ONLY in str(self.content.get("error_message", ""))

    def probability_limit(self) -> float:
        """The greatest probability of any pair. 1 means no lottery."""
        text = str(self.content.get("randomized_probability_limits", "")).strip() or "1"
        where = f"the randomized_probability_limits of {self.title!r}"
        if not 0 <= (limit := number(text, where)) <= 1:
            raise InputError(f"Found {text} in {where}. Make it 0 to 1 on OpenReview.")
        return limit

    def text(self, field: str) -> str:
        """A field that must be there."""
        if not str(self.content.get(field, "")):
            raise InputError(
                Message(
                    "missing_field",
                    f"The configuration {self.title!r} has no {field}. Fill it in on OpenReview, "
                    "or choose another configuration with ",
                    Setting("title"),
                    ".",
                    field=field,
                )
            )
        return str(self.content[field])

    def count(self, field: str) -> int:
        """A count that must be there."""
        text = self.text(field).strip()
        if not text.isdecimal():
            raise InputError(
                f"The {field} of the configuration {self.title!r} is {text!r}. Make it a whole "
                "number on OpenReview."
            )
        return int(text)

    def settings(self) -> dict[str, Any]:
        """The defaults of a venue folder, under the names of the flags."""
        old = "max_users" in self.content and "user_demand" not in self.content
        zeros = self.content.get("allow_zero_score_assignments") == "Yes"
        return {
            "num_reviewers": self.count("max_users" if old else "user_demand"),
            "min_papers_default": self.count("min_papers"),
            "max_papers_default": self.count("max_papers"),
            "num_alternates": self.count("alternates"),
            "allow_zero_score_assignments": zeros,
        }

    def score_types(self) -> list[ScoreType]:
        """How edges become scores."""
        specification = self.content.get("scores_specification") or {}
        if not isinstance(specification, dict) or not all(
            isinstance(entry, dict) for entry in specification.values()
        ):
            raise InputError(
                f"The scores_specification of {self.title!r} does not give each invitation an "
                "object with a weight. Mend it on OpenReview."
            )
        return [
            ScoreType(
                invitation,
                number(entry.get("weight"), f"the weight of {invitation}"),
                number(entry.get("default", 0), f"the default of {invitation}"),
                bool(entry.get("normalize")),
                entry.get("translate_map") or {},
            )
            for invitation, entry in specification.items()
        ]


def number(value: Any, where: str) -> float:
    """A finite number from OpenReview, where it may be written as text."""
    try:
        if math.isfinite(result := float(value)):
            return result
    except (TypeError, ValueError):
        pass
    raise InputError(f"Found {value!r} in {where}, where a number belongs. Mend it on OpenReview.")


def form_id(committee: str) -> str:
    """The invitation that a committee's configurations answer."""
    return f"{committee}/-/Assignment_Configuration"


def configurations(api: Api, committee: str) -> list[Configuration]:
    """All of a committee's configurations, oldest first."""
    try:
        notes = api.notes(form_id(committee))
    except NotFoundError:  # a venue with manual assignment has no form
        return []
    notes.sort(key=lambda note: (note.tcdate or 0, note.number or 0))
    return [Configuration(note.id, plain(note.content)) for note in notes]


def choose(
    options: Sequence[Configuration], title: str | None, flag: str = "--title"
) -> tuple[Configuration, list[str]]:
    """The newest configuration with this title, or else the newest deployed one; and warnings."""
    if not options:
        raise InputError(f"This login sees no configuration, so none has the title {title!r}.")
    field, wanted = ("status", "Deployed") if title is None else ("title", title)
    fitting = [option for option in options if option.content.get(field) == wanted]
    if not fitting:
        titles = [f"{o.title!r} ({o.status})" for o in options[::-1]]
        raise InputError(
            f"No configuration has the {field} {wanted!r}. Name one with {flag}: "
            f"{some(titles, 20)}."
        )
    if len(fitting) == 1:
        return fitting[0], []
    return fitting[-1], [
        f"Several configurations have the {field} {wanted!r}: {some([o.title for o in fitting])}. "
        f"Papers, weights and loads are those of the newest, {fitting[-1].title!r}."
    ]
