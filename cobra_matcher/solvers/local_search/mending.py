"""Mend a draft, round by round, until no coalition gains more than a given α."""

from fractions import Fraction
from hashlib import sha256
from math import inf

import numpy as np

from cobra_matcher.model.arrays import Ints
from cobra_matcher.solvers.local_search.chains import Chains
from cobra_matcher.solvers.local_search.draft import Draft
from cobra_matcher.solvers.local_search.needs import Needs
from cobra_matcher.solvers.local_search.satisfying import Satisfier
from cobra_matcher.stability.decision import FIRST_EFFORT, decide
from cobra_matcher.stability.peeling import Remains, peel
from cobra_matcher.stability.thresholds import Thresholds

_PATIENCE = 60  # rounds without progress, at most
_SEARCHABLE, _TINY = 150, 12  # hopeful papers that the auditor is asked about: at times, and always


class Mender:
    """Mends one draft. Each `attempt` after the first takes another way."""

    def __init__(self, draft: Draft, prices: Ints, attempt: int = 0) -> None:
        self.draft, self._job = draft, draft.job
        self.chains = Chains(draft, prices.astype(float).tolist())
        self.needs = Needs(self.chains)
        self._satisfier = Satisfier(self.needs)
        if attempt:
            self.start_over(np.random.default_rng([self._job.rankings.seed, attempt]))

    def start_over(self, random: np.random.Generator) -> None:
        """Forget the raises, and see costs a little differently, so as to end somewhere else."""
        self.needs.raises[:] = 0
        self._satisfier.blur(random)

    def mend(self, alpha: Fraction, most_removed: float = inf, least_total: float = -inf) -> bool:
        """Whether the draft is now proven to have at most this α.

        It removes no more than `most_removed` kept pairs, and stops below `least_total`.
        """
        fewest, idle = inf, 0
        patience = min(_PATIENCE, 6 + len(self.draft.panels) // 10)
        while idle < patience and self.draft.total >= least_total:
            bars, remains = self.peel(alpha)
            # The auditor's search costs as much as many rounds, so it is asked only now and then.
            if self.cannot_leave(bars, remains, thorough=fewest == inf or idle % 20 == 5):
                return True
            hopeful = int(remains.papers.sum())
            fewest, idle = min(hopeful, fewest), 0 if hopeful < fewest else idle + 1
            self.needs.set_pace(hopeful)
            self.needs.relax(bars, remains)
            if not self._satisfier.satisfy_some(bars, remains, most_removed):
                idle += patience // 6
            self.chains.use_room()
            self.draft.journal.clear()
        return False

    def peel(self, alpha: Fraction) -> tuple[Thresholds, Remains]:
        """Peel the draft as it stands."""
        self._job.clock.check()
        bars = Thresholds.at(self._job.venue, self.draft.paper_scores(), alpha)
        return bars, peel(self._job.rankings, bars)

    def cannot_leave(self, bars: Thresholds, remains: Remains, *, thorough: bool) -> bool:
        """Whether it is proven that no coalition remains."""
        if not remains or remains.papers.sum() > (_SEARCHABLE if thorough else _TINY):
            return not remains
        # Rounds and attempts often come back to the same question.
        job, known = self._job, self.draft.answers
        question = bars.alpha, sha256(bars.old.tobytes()).digest()
        if question not in known:
            known[question] = decide(
                job.rankings, bars, remains, job.clock, FIRST_EFFORT / 5
            ).proven
        return known[question]
