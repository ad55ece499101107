"""Take back what a proof can spare: score that repair gave up, and kept pairs that it removed."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from cobra_matcher.model.arrays import Ints, contains, union, where
from cobra_matcher.solvers.job import Job
from cobra_matcher.solvers.local_search.chains import Chains
from cobra_matcher.solvers.local_search.mending import Mender
from cobra_matcher.solvers.local_search.upgrades import economise
from cobra_matcher.stability.certificate import closed_part
from cobra_matcher.stability.decision import FIRST_EFFORT, decide
from cobra_matcher.stability.peeling import peel
from cobra_matcher.stability.thresholds import STABLE, Thresholds

_WORK = 1_000_000  # papers peeled, which bounds the effort on a large venue
_MUTUAL_WORK = 50  # times as much for each paper, where peeling looks for mutual pairs
_SHAKEN = 3  # papers that get their kept pairs back at once, proof or none


def spare_score(mender: Mender, alpha: Fraction) -> None:
    """Raise the total of a draft that is proven to have at most this α, and keep it so."""
    draft, chains = mender.draft, mender.chains
    raised = where(mender.needs.raises > 0)
    everyone = draft.job.rankings.papers
    mender.needs.guard(*mender.peel(alpha), everyone)
    work_per_try = len(everyone) * (_MUTUAL_WORK if draft.job.venue.rules.no_mutual else 1)
    for paper in raised[: _WORK // work_per_try].tolist():
        mark, worth, need = len(draft.journal), draft.worth, chains.needs[paper]
        chains.needs[paper] = min(mender.needs.goal, need)
        economise(chains, paper)
        chains.use_room()
        if draft.worth > worth and mender.cannot_leave(
            *(peeled := mender.peel(alpha)), thorough=False
        ):
            mender.needs.guard(*peeled, everyone)
        else:
            draft.undo(mark)
            chains.needs[paper] = need


def spare_changes(mender: Mender, alpha: Fraction, enough: int, patience: int) -> Iterator[Ints]:
    """Assignments with this proven α that remove ever fewer kept pairs, down to `enough`.

    It puts back each chain that the proof can spare. Then it puts back a few more at random and
    mends again, until that has failed `patience` times in a row. The draft ends as the last one.
    """
    draft = mender.draft
    random = np.random.default_rng(draft.job.rankings.seed)
    _put_back_spare(mender, alpha, _changed_papers(mender))
    best, best_worth, idle = draft.pairs(), draft.worth, 0
    yield best
    while draft.removed > enough and idle < patience:
        pairs, removed, changed = draft.pairs(), draft.removed, _changed_papers(mender)
        for paper in random.permutation(changed)[: random.integers(1, _SHAKEN + 1)].tolist():
            _put_back(mender, paper)
        mender.start_over(random)
        mended = mender.mend(alpha, most_removed=removed + _SHAKEN)
        if mended and not np.array_equal(pairs, draft.pairs()):
            _put_back_spare(mender, alpha, random.permutation(_changed_papers(mender)))
        if not mended or draft.removed > removed:
            draft.reset(pairs)
        idle = 0 if draft.removed < removed else idle + 1
        if draft.worth > best_worth:
            best, best_worth = draft.pairs(), draft.worth
            yield best
    draft.reset(best)


def removals_needed(job: Job) -> int:
    """Proven: no stable assignment removes fewer kept pairs.

    A coalition blocks for as long as its papers keep their panels. So each one whose papers have
    only kept pairs costs a removal, and those with no paper in common cost one each.
    """
    venue, pairs = job.venue, job.first.pairs
    assert job.kept is not None
    bars = Thresholds.at(venue, job.scores(pairs), STABLE)
    unused = venue.panel_sizes(pairs[~contains(job.kept, pairs)]) == 0
    for needed in range(job.max_changes + 1):
        remains = peel(job.rankings, bars, unused)
        coalition = decide(job.rankings, bars, remains, job.clock, FIRST_EFFORT).coalition
        if coalition is None:
            return needed
        unused[closed_part(venue, bars.old, coalition).papers] = False
    return job.max_changes + 1


def _changed_papers(mender: Mender) -> Ints:
    job = mender.draft.job
    assert job.kept is not None
    return union(job.venue.split(job.kept[~contains(mender.draft.pairs(), job.kept)])[0])


def _put_back_spare(mender: Mender, alpha: Fraction, papers: Ints) -> None:
    draft = mender.draft
    for paper in papers.tolist():
        mark, removed = len(draft.journal), draft.removed
        _put_back(mender, paper)
        if draft.removed >= removed or not mender.cannot_leave(*mender.peel(alpha), thorough=True):
            draft.undo(mark)


def _put_back(mender: Mender, paper: int) -> None:
    """With no prices and no needs, the only swaps that pay are those that restore a kept pair."""
    draft = mender.draft
    economise(Chains(draft, [0.0] * len(draft.maximums)), paper, least_gain=draft.reward // 2)
