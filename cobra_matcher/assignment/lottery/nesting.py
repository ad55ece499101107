"""The part of the panel rules that fits in a flow: groups that are nested or apart."""

import numpy as np

from cobra_matcher.model.arrays import Bools, Groups, Ints, ints, where
from cobra_matcher.model.rules import NO_GROUP
from cobra_matcher.model.venue import Venue


class Nest:
    """As many of the rules' groups as form a tree, in which each lies inside its `parent`."""

    def __init__(self, venue: Venue) -> None:
        bounds, reviewers = venue.panel_bounds, len(venue.reviewers)
        people, groups = bounds.groups_of.of(ints(np.arange(reviewers)))
        members = Groups(groups, people, bounds.size)
        binding = (bounds.least > 0) | (
            bounds.most < np.minimum(members.sizes, venue.demands.max())
        )
        # A group that panels must draw on comes first, as chance is least likely to provide for it.
        candidates = where(binding)[np.argsort(bounds.least[binding] == 0, kind="stable")]
        nested = _uncrossed(candidates, members, bounds.groups_of)
        self.holds_all_rules = bool(nested[candidates].all()) and not venue.rules.no_mutual
        self.required = where(nested & (bounds.least > 0))
        self.parent = np.full(bounds.size, NO_GROUP, dtype=np.int64)
        self.innermost = np.full(reviewers, NO_GROUP, dtype=np.int64)  # each reviewer's group
        self._innermost_required = self.innermost.copy()
        for group in where(nested)[np.argsort(-members.sizes[nested], kind="stable")].tolist():
            self.parent[group] = self.innermost[members[group]].max(initial=NO_GROUP)
            self.innermost[members[group]] = group
            if bounds.least[group]:
                self._innermost_required[members[group]] = group

    def pools(self) -> list[tuple[int, Bools]]:
        """The reviewers by their innermost required group, for which a paper has a lower bar."""
        groups = np.unique(self._innermost_required).tolist()
        return [(group, self._innermost_required == group) for group in groups]


def _uncrossed(candidates: Ints, members: Groups, groups_of: Groups) -> Bools:
    """Take each group in turn, unless it shares only a part of its members with an earlier one."""
    taken = np.zeros(len(members.sizes), dtype=bool)
    for group in candidates.tolist():
        others, shared = np.unique(groups_of.of(members[group])[1], return_counts=True)
        partly = shared < np.minimum(members.sizes[others], members.sizes[group])
        taken[group] = not (taken[others] & partly).any()
    return taken
