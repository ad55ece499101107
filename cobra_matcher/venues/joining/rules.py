"""A venue's rules, from the reviewers' attributes and the settings, and back again."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from cobra_matcher.model.arrays import union
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.model.options import Options
from cobra_matcher.model.rules import NO_MUTUAL, UNLIMITED, Attributes, PanelRule, Rules
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import shown
from cobra_matcher.venues.identity import Directory, value_key
from cobra_matcher.venues.joining.people import Doubts

Holders = dict[str, list[int]]  # a value → the positions of the reviewers who have it
ListedBound = tuple[str, list[str], int, int]  # a name, the members' ids, the least and the most


def gathered_attributes(rows: Iterable[tuple[str, ...]]) -> Attributes:
    """Each attribute's values by person or paper, with one spelling for each value."""
    key_of = cache(value_key)
    cells = [
        (name, typed, value)
        for name, typed, cell in sorted(rows)
        for value in map(str.strip, re.split("[;|\uff1b]", cell))
        if value.casefold() not in ("", "-", "n/a")
    ]
    spelt: dict[tuple[str, ...], str] = {}
    for _, typed, value in sorted(cells, key=lambda row: (len(row[2]), not row[2].isascii())):
        spelt.setdefault((key_of(typed), key_of(value)), value)  # the plainest
    found: dict[str, dict[str, set[str]]] = {}
    for name, typed, value in cells:
        attribute = spelt.setdefault((key_of(typed),), typed)
        values = found.setdefault(attribute, {}).setdefault(name, set())
        values.add(spelt[key_of(typed), key_of(value)])
    return {
        attribute: {reviewer: tuple(sorted(values)) for reviewer, values in held.items()}
        for attribute, held in found.items()
    }


def make_rules(
    options: Options, attributes: Attributes, reviewers: Sequence[str], warnings: list[str]
) -> Rules:
    """The rules that the settings ask for. `attributes` may cover people who have left."""
    panel, used = [], []
    for typed in options.distinct:
        used.append(attribute := known_attribute(typed, attributes))
        panel.append(PanelRule.distinct(attribute, _holders(attributes[attribute], reviewers)))
    for side, bounds in (("least", options.at_least), ("most", options.at_most)):
        for number, typed, typed_value in bounds:
            used.append(attribute := known_attribute(typed, attributes))
            values = {value for held in attributes[attribute].values() for value in held}
            value = _spelt(typed_value, values, f"No reviewer has the {attribute}")
            members = _holders(attributes[attribute], reviewers).get(value, [])
            panel.append(PanelRule.bound(f"{attribute}={value}", members, **{side: number}))
    for attribute in dict.fromkeys(used):
        if lacking := [name for name in reviewers if not attributes[attribute].get(name)]:
            warnings.append(
                f"The attribute {shown(attribute)} is missing for "
                f"{count(len(lacking), 'reviewer')}: {some(lacking)}. No rule on it counts them."
            )
    return Rules(tuple({rule.name: rule for rule in panel}.values()), options.no_mutual)


def doubt_values(
    options: Options, attributes: Attributes, reviewers: Sequence[str], doubts: Doubts
) -> None:
    """Note the values that look alike, where a rule on panels would tell them apart."""
    for typed in options.distinct:
        attribute = known_attribute(typed, attributes)
        holders = _holders(attributes[attribute], reviewers)
        doubts.values(attribute, holders, holders, within=True)
    for _, typed, wanted in (*options.at_least, *options.at_most):
        attribute = known_attribute(typed, attributes)
        holders = _holders(attributes[attribute], reviewers)
        bounded = {v: held for v, held in holders.items() if value_key(v) == value_key(wanted)}
        doubts.values(attribute, bounded, holders)


def listed_bounds(content: Any, source: str) -> list[ListedBound]:
    """The bounds in openreview-matcher's JSON."""
    shape = '{"Seniors": {"comparator": ">=", "bound": 1, "members": ["A", "B"]}}'
    if not isinstance(content, Mapping):
        raise InputError(f"{source} does not map names to bounds. Write it as {shape}.")
    bounds = []
    for name, entry in content.items():
        given = entry if isinstance(entry, Mapping) else {}
        sign, bound, members = (given.get(key) for key in ("comparator", "bound", "members"))
        if isinstance(bound, str) and bound.isdecimal() and len(bound) < 10:
            bound = int(bound)
        listed = isinstance(members, list | tuple | set | frozenset)
        faults = {
            "a comparator, which is >=, <= or ==": sign not in (">=", "<=", "=="),
            "a bound, which is a whole number": bound not in range(1000) or bound is True,
            "members, a list of ids": not listed or {*map(type, members or ())} - {str, int},
        }
        for needed, fault in faults.items():
            if fault:
                raise InputError(
                    Message(
                        "bad_bound",
                        f"{source}: {shown(name)} needs {needed}. Write it as {shape}.",
                        name=name,
                        lacks=needed,
                    )
                )
        number = int(bound or 0)
        least, most = 0 if sign == "<=" else number, UNLIMITED if sign == ">=" else number
        bounds.append((str(name), [str(member).strip() for member in members or ()], least, most))
    return bounds


def listed_rules(
    bounds: Iterable[ListedBound], known: Directory, reviewers: Sequence[str], warnings: list[str]
) -> list[PanelRule]:
    """A rule for each bound. As in the matcher, members who do not review are skipped."""
    rules, position = [], {name: i for i, name in enumerate(reviewers)}
    for name, typed, least, most in bounds:
        members = set(map(known.spelling, typed))
        unknown = sorted(members - known.ids)
        if (
            doubtful := unknown
            if members == {*unknown}
            else [m for m in unknown if known.lookalikes.of(m)]
        ):
            warnings.append(
                f"No reviewer matches {count(len(doubtful), 'member')} of the bound {shown(name)}: "
                f"{some(doubtful)}. Write their ids as the scores do."
            )
        inside = sorted(position[member] for member in members if member in position)
        rules.append(PanelRule.bound(name, inside, least, most))
    return rules


def with_exceptions(
    rules: Iterable[PanelRule], options: Options, papers: Sequence[str]
) -> tuple[PanelRule, ...]:
    """The rules, with the stored exceptions of those papers and groups that the venue has."""
    position, excepted = {paper: at for at, paper in enumerate(papers)}, []
    for rule in rules:
        labels = {_group_name(rule, label): label for label in rule.groups}
        exceptions = {
            (position[paper], labels[group]): members
            for paper, group, members in options.exceptions
            if paper in position and group in labels
        }
        excepted.append(replace(rule, exceptions=exceptions))
    return tuple(excepted)


def _group_name(rule: PanelRule, label: str) -> str:
    """ATTRIBUTE=VALUE, or the name of a listed bound."""
    attribute = rule.name.removeprefix("distinct ")
    return label if attribute == rule.name else f"{attribute}={label}"


def bent_rule_warnings(venue: Venue) -> list[str]:
    """One sentence for each rule that forced pairs or small demands make bend."""
    warnings = []
    if venue.rules.panel:
        bounds = venue.panel_bounds
        papers, groups = divmod(bounds.bent, max(bounds.size, 1))
        for i, rule in enumerate(venue.rules.panel):
            if names := [venue.papers[p] for p in union(papers[bounds.rule_of[groups] == i])]:
                warnings.append(
                    f"The rule “{rule.name}” bends for {count(len(names), 'paper')}, where forced "
                    f"pairs or a small demand leave no way to keep it: {some(names)}."
                )
    if venue.rules.no_mutual:
        mutual = venue.pair_names(union(venue.forced[venue.mutual_links(venue.forced)[0]]))
        if mutual:
            warnings.append(
                f"The rule “{NO_MUTUAL}” bends for {count(len(mutual), 'forced pair')}, whose "
                f"reviewers review each other: {some(mutual)}."
            )
    return warnings


def rule_settings(venue: Venue) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keys of venue.json, and the attribute constraints, that give the venue's rules."""
    settings: dict[str, Any] = {"no_mutual": True} if venue.rules.no_mutual else {}
    constraints: dict[str, Any] = {}
    holders = {name: _holders(held, venue.reviewers) for name, held in venue.attributes.items()}
    for rule in venue.rules.panel:
        groups = {label: sorted(map(int, members)) for label, members in rule.groups.items()}
        for (paper, label), number in rule.exceptions.items():
            exception = [venue.papers[paper], _group_name(rule, label), number]
            settings.setdefault("exceptions", []).append(exception)
        attribute = rule.name.removeprefix("distinct ")
        if attribute != rule.name and holders.get(attribute) == groups:
            settings.setdefault("distinct", []).append(attribute)
            continue
        ends = [(">=", rule.least)] * (rule.least > 0) + [("<=", rule.most)] * (
            rule.most < UNLIMITED
        )
        for label, members in groups.items():
            attribute, _, value = label.partition("=")
            for sign, bound in [("==", rule.most)] if rule.least == rule.most > 0 else ends:
                if sign != "==" and holders.get(attribute, {}).get(value) == members:
                    key = "at_least" if sign == ">=" else "at_most"
                    settings.setdefault(key, []).append([bound, label])
                else:
                    ids = [venue.reviewers[member] for member in members]
                    name = f"{label} {sign} {bound}" if label in constraints else label
                    constraints[name] = {"comparator": sign, "bound": bound, "members": ids}
    return settings, constraints


def _holders(held: Mapping[str, Sequence[str]], reviewers: Sequence[str]) -> Holders:
    holders: Holders = {}
    for position, reviewer in enumerate(reviewers):
        for value in held.get(reviewer, ()):
            holders.setdefault(value, []).append(position)
    return dict(sorted(holders.items()))


def known_attribute(typed: str, attributes: Attributes) -> str:
    """The attribute that a setting means. Raises InputError."""
    if not attributes:
        raise InputError(
            Message(
                "no_attributes",
                f"A rule needs the attribute {shown(typed)}, but no reviewer has any attribute.",
                Message(
                    "give_attributes",
                    " Give ",
                    Setting("attributes"),
                    " FILE, with reviewer,attribute,value rows.",
                ),
                attribute=typed,
            )
        )
    return _spelt(typed, attributes, "No reviewer has the attribute")


def _spelt(typed: str, known: Iterable[str], problem: str) -> str:
    """The known word that was typed, in any of its spellings."""
    spellings = {value_key(word): word for word in sorted(known)}
    wanted = value_key(typed)
    if wanted in spellings:
        return spellings[wanted]
    (nearest,) = difflib.get_close_matches(wanted, spellings, 1, 0)
    raise InputError(
        Message(
            "unknown_attribute",
            f"{problem} {shown(typed)}. Did you mean {shown(spellings[nearest])}? There are: "
            f"{some([shown(word) for word in spellings.values()])}.",
            typed=typed,
            nearest=spellings[nearest],
        )
    )
