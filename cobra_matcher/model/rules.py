"""A venue's own rules: who may sit on one panel, and whether people may review each other.

Every rule on panels has one form. It names *groups* of reviewers, and bounds how many members of
each group a panel has. "Distinct institutions" has a group for each institution, with at most one.
"At least one senior" has a single group.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from cobra_matcher.model.arrays import Bools, Groups, Ints, ints, lookup, union
from cobra_matcher.model.errors import count

UNLIMITED = 1 << 40
NO_GROUP = -1
NO_MUTUAL = "no mutual pairs"

Attributes = Mapping[str, Mapping[str, Sequence[str]]]  # attribute → reviewer's id → her values


@dataclass(frozen=True)
class PanelRule:
    """Each panel has from `least` to `most` members of each of the `groups`."""

    name: str  # as messages show it, such as "distinct institution"
    groups: Mapping[str, Sequence[int]]  # a value → the positions of the reviewers who have it
    least: int = 0
    most: int = UNLIMITED
    # (a paper's position, a value) → a number of members to which the bounds bend for that paper
    exceptions: Mapping[tuple[int, str], int] = field(default_factory=dict)

    @staticmethod
    def distinct(attribute: str, holders: Mapping[str, Sequence[int]]) -> "PanelRule":
        """No two reviewers of a paper share a value."""
        return PanelRule(f"distinct {attribute}", holders, most=1)

    @staticmethod
    def bound(
        label: str, members: Iterable[int], least: int = 0, most: int = UNLIMITED
    ) -> "PanelRule":
        """A bound on the members of one group, such as "seniority=senior"."""
        ends = [f"at least {least}"] * (least > 0) + [f"at most {most}"] * (most < UNLIMITED)
        extent = f"exactly {most}" if least == most else " and ".join(ends) or "any number of"
        return PanelRule(f"{extent} {label}", {label: list(members)}, least, most)


@dataclass(frozen=True)
class Rules:
    """All of a venue's rules. It is false when there is none."""

    panel: tuple[PanelRule, ...] = ()
    no_mutual: bool = False

    def __bool__(self) -> bool:
        return bool(self.panel) or self.no_mutual

    @property
    def names(self) -> list[str]:
        """The rules as messages show them."""
        return [rule.name for rule in self.panel] + [NO_MUTUAL] * self.no_mutual


class PanelBounds:
    """The groups of all panel rules, numbered, and what each asks of each paper.

    Forced reviewers count toward a bound. Where they or a small demand leave a paper no way to
    keep it, the bound *bends* for that paper as little as it must. It also bends to a rule's
    exceptions. A *cell* is one paper and one group, with the key `paper * size + group`.
    """

    def __init__(self, rules: Rules, reviewers: int, forced: Ints, open_demands: Ints) -> None:
        groups = [(i, *item) for i, rule in enumerate(rules.panel) for item in rule.groups.items()]
        self.size = len(groups)
        self.rule_of = ints([rule for rule, _, _ in groups])
        self.labels = [label for _, label, _ in groups]
        self.least = ints([rule.least for rule in rules.panel])[self.rule_of]
        self.most = ints([rule.most for rule in rules.panel])[self.rule_of]
        self.required = ints(np.flatnonzero(self.least))  # the groups that a panel must draw on
        links = union(ints([r * self.size + g for g, (*_, who) in enumerate(groups) for r in who]))
        members, their_groups = np.divmod(links, max(self.size, 1))
        self.groups_of = Groups(members, their_groups, reviewers)
        self._reviewers, self._open_demands = reviewers, open_demands
        self._forced_cells = np.sort(self.cells(forced)[1])
        self._rules = rules
        group_at = {(rule, label): group for group, (rule, label, _) in enumerate(groups)}
        excepted = sorted(
            (paper * self.size + group_at[i, label], members)
            for i, rule in enumerate(rules.panel)
            for (paper, label), members in rule.exceptions.items()
        )
        self.excepted, self._excepted_members = ints(excepted).reshape(-1, 2).T

    def excepting(self, cells: Ints, members: Ints) -> Rules:
        """The rules, with the exceptions that let these cells have these numbers of members."""
        exceptions = [dict(rule.exceptions) for rule in self._rules.panel]
        for cell, number in zip(cells.tolist(), members.tolist(), strict=True):
            paper, group = divmod(cell, self.size)
            exceptions[self.rule_of[group]][paper, self.labels[group]] = number
        panel = zip(self._rules.panel, exceptions, strict=True)
        return replace(self._rules, panel=tuple(replace(r, exceptions=own) for r, own in panel))

    @cached_property
    def table(self) -> Ints:
        """A row of groups for each reviewer, padded with NO_GROUP. A last row stands for NOBODY."""
        sizes = self.groups_of.sizes
        table = np.full((len(sizes) + 1, int(sizes.max(initial=0))), NO_GROUP, dtype=np.int64)
        table[:-1][np.arange(table.shape[1]) < sizes[:, None]] = self.groups_of.values
        return table

    def members(self, group: int) -> Bools:
        """Which reviewers are in this group."""
        return np.asarray((self.table[:-1] == group).any(axis=1))

    def describe(self, group: int, members: int) -> str:
        """A panel's breach, given how many members of the group it has."""
        has, rule = count(members, "reviewer"), self._rules.panel[self.rule_of[group]].name
        return f"The panel has {has} of {self.labels[group]}, against the rule “{rule}”."

    def cells(self, pairs: Ints) -> tuple[Ints, Ints]:
        """Every cell that these pairs count toward, as (position in `pairs`, cell)."""
        papers, reviewers = np.divmod(pairs, self._reviewers)
        positions, groups = self.groups_of.of(reviewers)
        return positions, papers[positions] * self.size + groups

    def required_cells(self, papers: Ints) -> Ints:
        """The cells of these papers whose rule asks for at least one member."""
        return ints(np.ravel(papers[:, None] * self.size + self.required))

    def by_cell(self, pairs: Ints, papers: Ints) -> tuple[Ints, Groups]:
        """The cells that these pairs fill or these papers require, and each one's positions."""
        positions, filled = self.cells(pairs)
        cells = union(filled, self.required_cells(papers))
        return cells, Groups(ints(np.searchsorted(cells, filled)), positions, len(cells))

    def forced_in(self, cells: Ints) -> Ints:
        """How many forced reviewers each cell has."""
        return occurrences(self._forced_cells, cells)

    def open_least(self, cells: Ints) -> Ints:
        """How many members each cell needs beside its forced ones."""
        papers, groups = np.divmod(cells, max(self.size, 1))
        least = np.minimum(self.least[groups], self._exception(cells, UNLIMITED))
        return ints(np.clip(least - self.forced_in(cells), 0, self._open_demands[papers]))

    def open_most(self, cells: Ints) -> Ints:
        """How many members each cell may have beside its forced ones."""
        most = np.maximum(self.most[cells % max(self.size, 1)], self._exception(cells, 0))
        return ints(np.maximum(most - self.forced_in(cells), 0))

    def _exception(self, cells: Ints, default: int) -> Ints | int:
        if not len(self.excepted):
            return default
        return lookup(self.excepted, self._excepted_members, cells, default)

    def broken(self, pairs: Ints, papers: Ints) -> tuple[Ints, Ints]:
        """The cells of `papers` that their `pairs`, forced included, break; and their members."""
        filled = np.sort(self.cells(pairs)[1])
        cells = union(filled, self.required_cells(papers))
        members = occurrences(filled, cells)
        chosen = members - self.forced_in(cells)
        short = np.maximum(chosen, 0) < self.open_least(cells)
        faulty = short | (chosen > self.open_most(cells))
        return cells[faulty], members[faulty]

    @cached_property
    def bent(self) -> Ints:
        """The cells whose bound bends. A paper that needs no review has none."""
        reviewed = ints(np.flatnonzero(self._open_demands))
        with_forced = self._forced_cells // max(self.size, 1)
        cells = union(self._forced_cells, self.required_cells(union(reviewed, with_forced)))
        groups, forced = cells % max(self.size, 1), self.forced_in(cells)
        short = forced + self.open_least(cells) < self.least[groups]
        return ints(cells[short | (forced > self.most[groups])])


def occurrences(values: Ints, wanted: Ints) -> Ints:
    """How often each of `wanted` is in the sorted `values`."""
    return ints(np.searchsorted(values, wanted, "right") - np.searchsorted(values, wanted, "left"))
