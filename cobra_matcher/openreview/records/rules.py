"""The rules that a configuration sets, and the reviewers' attributes that they need."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cobra_matcher.model.errors import InputError, some
from cobra_matcher.model.messages import Message
from cobra_matcher.openreview.client import Api, plain
from cobra_matcher.openreview.records.configuration import Configuration
from cobra_matcher.openreview.records.edges import Edges, number
from cobra_matcher.openreview.records.people import GroupRoster

CONSTRAINTS, NO_MUTUAL, DISTINCT = "constraints_specification", "cobra_no_mutual", "cobra_distinct"
RELAX, RELAX_CHOICES = "cobra_relax", ("nothing", "demands", "rules", "demands rules")
INSTITUTION = "institution"  # the one attribute that comes from profiles, and not from edges

Values = dict[str, list[str]]  # of one attribute, by member; one who has none is left out


@dataclass(frozen=True)
class FormRules:
    """What our own fields of the form ask for."""

    no_mutual: bool
    distinct: dict[str, Values]  # by attribute
    relax: tuple[str, ...] = ()


class RuleReader:
    """Reads one configuration's rules. `warnings` grows as it does."""

    def __init__(self, configuration: Configuration, edges: Edges, roster: GroupRoster) -> None:
        self._configuration, self._edges, self._roster = configuration, edges, roster
        self.warnings: list[str] = []

    def form_rules(self) -> FormRules:
        """No mutual pairs, the attributes that must be distinct, and what may give way."""
        distinct = {}
        for entry in _distinct_entries(self._configuration.content):
            from_profiles = entry.casefold() == INSTITUTION
            name = INSTITUTION if from_profiles else _short(entry)
            distinct[name] = self.institutions() if from_profiles else self._labels(entry)
            if not distinct[name]:
                raise InputError(
                    Message(
                        "no_values",
                        f"The {DISTINCT} of {self._configuration.title!r} names {entry!r}, for "
                        f"which no reviewer has a value. Write {INSTITUTION}, which needs present "
                        "positions in the profiles, or an invitation with labelled edges from the "
                        "committee.",
                        attribute=entry,
                    )
                )
        content = self._configuration.content
        return FormRules(_no_mutual(content), distinct, _relax(content))

    def institutions(self) -> Values:
        """Where the members work now, by their profiles."""
        found = {member: self._roster.institutions(member) for member in self._roster.members}
        return {member: domains for member, domains in found.items() if domains}

    def attribute_constraints(self) -> dict[str, dict[str, Any]]:
        """The `constraints_specification`, in the JSON of the matcher's command line."""
        found: dict[str, dict[str, Any]] = {}
        for invitation, entries in self._specification().items():
            labels = self._labels(invitation)
            for entry in entries:
                label = str(entry["label"])
                members = sorted(member for member, own in labels.items() if label in own)
                if not members:
                    raise InputError(self._unknown_label(invitation, label, labels))
                name = f"{_short(invitation)}/{label}"
                if name in found:
                    name += f" ({len(found) + 1})"
                found[name] = self._bound(name, entry) | {"members": members}
        return found

    def _specification(self) -> dict[str, list[dict[str, Any]]]:
        def is_bound(entry: Any) -> bool:
            bounded = isinstance(entry, dict) and ("min_users" in entry or "max_users" in entry)
            return bounded and "label" in entry

        specification = self._configuration.content.get(CONSTRAINTS) or {}
        if not isinstance(specification, dict) or not all(
            isinstance(entries, list) and all(map(is_bound, entries))
            for entries in specification.values()
        ):
            raise InputError(
                Message(
                    "bad_constraints",
                    f"The {CONSTRAINTS} of {self._configuration.title!r} does not give each "
                    "invitation "
                    'a list such as [{"label": "Senior", "min_users": 1}]. Fix it on OpenReview.',
                )
            )
        return specification

    def _bound(self, name: str, entry: dict[str, Any]) -> dict[str, Any]:
        least, most = (
            int(number(entry[end], f"the {end} of {name}")) if end in entry else None
            for end in ("min_users", "max_users")
        )
        if least is None:
            return {"comparator": "<=", "bound": most}
        if most not in (None, least):
            self.warnings.append(
                f"{name} has both min_users and max_users, which the matcher reads as exactly "
                f"{least}. So does attribute_constraints.json. Edit it if you meant a range."
            )
        return {"comparator": ">=" if most is None else "==", "bound": least}

    def _labels(self, invitation: str) -> Values:
        group = self._configuration.text("match_group")
        if "/-/" not in invitation:
            invitation = f"{group}/-/{invitation}"
        edges = self._edges.by_head(invitation, [group]).get(group, [])
        members = self._roster.find({edge["tail"] for edge in edges})
        labels: dict[str, set[str]] = {}
        for edge in edges:
            if edge["tail"] in members and edge["label"]:
                labels.setdefault(members[edge["tail"]], set()).add(str(edge["label"]))
        return {member: sorted(own) for member, own in labels.items()}

    def _unknown_label(self, invitation: str, label: str, labels: Values) -> Message:
        known = sorted({label for own in labels.values() for label in own})
        nearest = difflib.get_close_matches(label, known, 8, 0)
        remedy = f"Write one of {some(nearest)}." if known else "Post its edges, or take it out."
        return Message(
            "unknown_label",
            f"The {CONSTRAINTS} of {self._configuration.title!r} names the label {label!r}, which "
            f"no reviewer has in {invitation}. {remedy}",
            label=label,
            nearest=nearest,
        )


def read_rules(api: Api, content: Mapping[str, Any], reviewers: Sequence[str]) -> FormRules:
    """The rules in our own fields, for the configuration note with this content."""
    configuration = Configuration("", plain(content))
    needed = reviewers if _distinct_entries(configuration.content) else []
    return RuleReader(configuration, Edges(api), GroupRoster(api, needed)).form_rules()


def _no_mutual(content: Mapping[str, Any]) -> bool:
    answer = str(content.get(NO_MUTUAL) or "No")
    if answer.strip().casefold() not in ("yes", "no"):
        raise InputError(
            Message(
                "not_yes_or_no",
                f"The configuration's {NO_MUTUAL} is {answer!r}. Make it Yes or No.",
            )
        )
    return answer.strip().casefold() == "yes"


def _relax(content: Mapping[str, Any]) -> tuple[str, ...]:
    answer = str(content.get(RELAX) or "nothing").strip().casefold()
    if answer not in RELAX_CHOICES:
        text = f"The configuration's {RELAX} is {answer!r}. Make it one of {some(RELAX_CHOICES)}."
        raise InputError(Message("bad_relax", text))
    return tuple(word for word in answer.split() if word != "nothing")


def _distinct_entries(content: Mapping[str, Any]) -> list[str]:
    given = content.get(DISTINCT) or ""
    entries = given if isinstance(given, list) else str(given).split(",")
    return [entry.strip() for entry in map(str, entries) if entry.strip()]


def _short(invitation: str) -> str:
    return invitation.rpartition("/-/")[2]
