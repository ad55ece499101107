"""Recognise a second matching, and restore the loads and demands of the whole assignment.

For a second matching, OpenReview's manual has chairs overwrite each custom load with what the
reviewer has left, and each custom demand with what the paper lacks. Those edges stay. Read as the
whole venue's, they leave a coalition nothing to offer, and any assignment looks stable.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from cobra_matcher.openreview.records.counts import Counts
from cobra_matcher.openreview.records.pairs import Pair, sizes

RESTORED = (
    "The venue shows signs of a second matching, which overwrites custom loads and demands with "
    "what is left. They were rebuilt from the deployed pairs, and a verdict holds only for the "
    "rebuilt max_papers.csv and demands.csv."
)
SUSPECTED = (
    "Some custom loads or demands do not fit the deployed pairs, and may be left over from a "
    "second matching. A verdict holds only for the loads and demands as they stand in "
    "max_papers.csv and demands.csv."
)


class Rounds:
    """The custom counts beside the members' deployed pairs, of which some may be `marked`.

    OpenReview keeps no record of a second matching, so `several` is judged by its traces.
    """

    def __init__(
        self,
        custom: Counts,
        papers: Sequence[str],
        deployed: set[Pair],
        marked: set[Pair],
        *,
        demand: int,
        maximum: int,
    ) -> None:
        self._custom, self._papers = custom, papers
        self._deployed, self._marked = deployed, marked & deployed
        self._demand, self._maximum = demand, maximum
        panels, loads = sizes(deployed)
        demands, maximums = custom.demands, custom.maximums
        overfull = [size > demands[paper] for paper, size in panels.items() if paper in demands]
        overloaded = [load > maximums.get(reviewer, load) for reviewer, load in loads.items()]
        remainders = [maximums.get(reviewer) == maximum - load for reviewer, load in loads.items()]
        self._outgrown = outgrown = _most(
            size > demands.get(paper, demand) for paper, size in panels.items()
        )
        demands_overwritten = outgrown and _most(paper in demands for paper in papers)
        # The manual's steps give every reviewer an edge. A few edges are just reduced loads.
        everyone = bool(loads) and loads.keys() <= maximums.keys()

        self.several = (
            bool(self._marked) or outgrown or _most(overfull) or (everyone and _most(overloaded))
        )
        self._loads_overwritten = everyone and (
            bool(self._marked) or demands_overwritten or _most(overloaded) or _most(remainders)
        )
        odd_loads = any(overloaded) or _most(remainders) if everyone else _most(overloaded)
        self.caveats = [RESTORED] if self.several else [SUSPECTED] * (odd_loads or any(overfull))

    def is_later(self, proposal: set[Pair]) -> bool:
        """Whether a proposal adds to the pairs of an earlier matching, by the present demands."""
        if not (self.several and proposal and self._deployed - proposal):
            return False
        if self._marked:
            return not proposal & self._marked
        # A rival to the whole assignment shares some of its pairs, and has the usual demand.
        landed = [pair in self._deployed for pair in proposal]
        usual = self._demand if self._outgrown else None
        panels, _ = sizes(proposal)
        fits = _most(size == self._custom.demands.get(p, usual) for p, size in panels.items())
        return fits and (_most(landed) or not any(landed))

    def whole(self, later: set[Pair]) -> Counts:
        """The counts of the whole assignment. `later` is the last matching's pairs, if known."""
        if not self.several:
            return self._custom
        earlier = self._marked or self._deployed - later
        certain = bool(self._marked or later)
        panels, loads = sizes(self._deployed | later)
        earlier_panels, earlier_loads = sizes(earlier)
        demands = {}
        for paper in self._papers:
            demand = self._demand
            if (lacking := self._custom.demands.get(paper)) is not None:
                demand = _restored(lacking, earlier_panels[paper], self._demand, certain)
            demands[paper] = max(demand, panels[paper])
        maximums = {}
        for reviewer in self._custom.maximums.keys() | loads.keys():
            maximum = self._custom.maximums.get(reviewer, self._maximum)
            if self._loads_overwritten and reviewer in self._custom.maximums:
                maximum = _restored(maximum, earlier_loads[reviewer], self._maximum, certain)
            maximums[reviewer] = max(maximum, loads[reviewer])
        return Counts(maximums, demands)


def _restored(left: int, earlier: int, default: int, certain: bool) -> int:
    # Where the last matching is unknown, its pairs count as earlier too, which would add too many.
    return left + earlier if certain else max(left, min(left + earlier, default))


def _most(answers: Iterable[bool]) -> bool:
    tally = Counter(answers)
    return tally[True] > tally[False]
