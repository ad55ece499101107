"""Local search for one target: change the incumbent until no coalition gains more than α.

The objective is the number of candidate papers that peeling leaves. Each round peels, lets
`selection` satisfy a few people, and hands freed reviews on. A round that does clear harm is taken
back. The search ends with a proof, or after too many rounds without progress.
"""

from fractions import Fraction
from hashlib import sha256
from math import inf
from typing import NamedTuple

import numpy as np

from cobra_matcher.model.arrays import Ints
from cobra_matcher.solvers.local_search.ejection_chains import EjectionChains
from cobra_matcher.solvers.local_search.incumbent import Incumbent
from cobra_matcher.solvers.local_search.parameters import SEARCH
from cobra_matcher.solvers.local_search.selection import Needs, Selection
from cobra_matcher.stability.decision import FIRST_EFFORT, decide
from cobra_matcher.stability.peeling import Remains, peel
from cobra_matcher.stability.thresholds import Thresholds


class _Round(NamedTuple):
    """The state from which a round starts."""

    thresholds: Thresholds
    remains: Remains
    needs: list[int]


class LocalSearch:
    """Works on one incumbent. Each `attempt` after the first is perturbed."""

    def __init__(self, incumbent: Incumbent, prices: Ints, attempt: int = 0) -> None:
        self.incumbent, self._job = incumbent, incumbent.job
        self.chains = EjectionChains(incumbent, prices.astype(float).tolist())
        self.needs = Needs(self.chains)
        self._selection = Selection(self.needs)
        if attempt:
            self.perturb(np.random.default_rng([self._job.rankings.seed, attempt]))

    def perturb(self, random: np.random.Generator) -> None:
        """Forget the raises, and put noise on the costs, so as to end somewhere else."""
        self.needs.raises[:] = 0
        self._selection.perturb(random)

    def reach(self, alpha: Fraction, most_removed: float = inf, least_total: float = -inf) -> bool:
        """Whether the incumbent is now proven to have at most this α.

        It removes no more than `most_removed` kept pairs, and stops below `least_total`.
        """
        fewest, idle = inf, 0
        patience = SEARCH.least_patience + len(self.incumbent.panels) // SEARCH.papers_per_patience
        patience = min(patience, SEARCH.most_patience)
        before: _Round | None = None
        while idle < patience and self.incumbent.total >= least_total:
            before = self._accepted(before, _Round(*self.peel(alpha), self.chains.needs.copy()))
            thresholds, remains, _ = before
            thorough = fewest == inf or idle % SEARCH.asking_period == SEARCH.asking_phase
            if self.is_proven(thresholds, remains, thorough=thorough):
                return True
            candidates = int(remains.papers.sum())
            fewest, idle = min(candidates, fewest), 0 if candidates < fewest else idle + 1
            self.needs.set_pace(candidates)
            self.needs.relax(thresholds, remains)
            if not self._selection.satisfy_some(thresholds, remains, most_removed):
                idle += patience // SEARCH.stuck_rounds
            self.chains.use_freed_reviews()
        self.incumbent.journal.clear()
        return False

    def _accepted(self, before: _Round | None, now: _Round) -> _Round:
        """Threshold accepting: take back a round that made matters clearly worse.

        One lowered paper can bring back everyone whose removal rested on it. So such papers are
        guarded from then on, as if they had been raised.
        """
        is_worse = before is not None and now.remains.papers.sum() > (
            SEARCH.tolerated_factor * before.remains.papers.sum() + SEARCH.tolerated_papers
        )
        if before is None or not is_worse:
            self.incumbent.journal.clear()
            return now
        lowered = now.thresholds.old < before.thresholds.old
        self.needs.raises[lowered & now.remains.papers & ~before.remains.papers] += 1
        self.incumbent.undo(0)
        self.chains.needs = before.needs.copy()
        return before

    def peel(self, alpha: Fraction) -> tuple[Thresholds, Remains]:
        """Peel the incumbent as it stands."""
        self._job.clock.check()
        thresholds = Thresholds.at(self._job.venue, self.incumbent.paper_scores(), alpha)
        return thresholds, peel(self._job.rankings, thresholds)

    def is_proven(self, thresholds: Thresholds, remains: Remains, *, thorough: bool) -> bool:
        """Whether it is proven that no coalition remains."""
        most = SEARCH.sometimes_asked if thorough else SEARCH.always_asked
        if not remains or remains.papers.sum() > most:
            return not remains
        # Rounds and attempts often come back to the same question.
        job, known = self._job, self.incumbent.answers
        question = thresholds.alpha, sha256(thresholds.old.tobytes()).digest()
        if question not in known:
            effort = FIRST_EFFORT / SEARCH.effort_divisor
            known[question] = decide(job.rankings, thresholds, remains, job.clock, effort).proven
        return known[question]
