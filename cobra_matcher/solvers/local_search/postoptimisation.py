"""Postoptimisation: improve an incumbent whose α is proven, and prove each improvement again.

- `recover_total` is one pass of first improvement on the total score.
- `restore_kept_pairs` is iterated local search for fewer changes to an earlier assignment, and
  `removals_needed` is its lower bound.
- `lift` raises the worst paper's score, by bisection on a goal for it.
- `exchanged` is a pass of 2-exchanges by which both papers gain.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from cobra_matcher.model.arrays import Ints, contains, ints, spans, union, where
from cobra_matcher.model.panels import best_panels
from cobra_matcher.model.rankings import NOBODY, Deepening, growing
from cobra_matcher.model.swaps import RuleCounts
from cobra_matcher.solvers.job import Job
from cobra_matcher.solvers.local_search.ejection_chains import EjectionChains, reoptimise
from cobra_matcher.solvers.local_search.parameters import POSTOPTIMISATION
from cobra_matcher.solvers.local_search.search import LocalSearch
from cobra_matcher.stability.certificate import closed_part
from cobra_matcher.stability.decision import FIRST_EFFORT, decide
from cobra_matcher.stability.peeling import peel
from cobra_matcher.stability.thresholds import STABLE, Thresholds


def recover_total(search: LocalSearch, alpha: Fraction) -> None:
    """Raise the total of an incumbent that is proven to have at most this α, and keep it so."""
    incumbent, chains = search.incumbent, search.chains
    raised = where(search.needs.raises > 0)
    everyone = incumbent.job.rankings.papers
    search.needs.guard(*search.peel(alpha), everyone)
    no_mutual = incumbent.job.venue.rules.no_mutual
    work_per_try = len(everyone) * (POSTOPTIMISATION.mutual_work if no_mutual else 1)
    for paper in raised[: POSTOPTIMISATION.work // work_per_try].tolist():
        mark, worth, need = len(incumbent.journal), incumbent.worth, chains.needs[paper]
        chains.needs[paper] = min(search.needs.goal, need)
        reoptimise(chains, paper)
        chains.use_freed_reviews()
        peeled = search.peel(alpha) if incumbent.worth > worth else None
        if peeled and search.is_proven(*peeled, thorough=False):
            search.needs.guard(*peeled, everyone)
        else:
            incumbent.undo(mark)
            chains.needs[paper] = need


def restore_kept_pairs(
    search: LocalSearch, alpha: Fraction, enough: int, patience: int
) -> Iterator[Ints]:
    """Assignments with this proven α that remove ever fewer kept pairs, down to `enough`.

    It puts back each chain that the proof can do without. A perturbation then puts back a few more
    at random, and the search reaches α again, until that has failed `patience` times in a row. The
    incumbent ends as the last assignment given.
    """
    incumbent, most_perturbed = search.incumbent, POSTOPTIMISATION.perturbed
    chains = EjectionChains(incumbent, [0.0] * len(incumbent.maximums))
    random = np.random.default_rng(incumbent.job.rankings.seed)
    _put_back_unneeded(search, chains, alpha, _changed_papers(search))
    best, best_worth, idle = incumbent.pairs(), incumbent.worth, 0
    yield best
    while incumbent.removed > enough and idle < patience:
        pairs, removed, changed = incumbent.pairs(), incumbent.removed, _changed_papers(search)
        for paper in random.permutation(changed)[: random.integers(1, most_perturbed + 1)].tolist():
            _put_back(chains, paper)
        search.perturb(random)
        reached = search.reach(alpha, most_removed=removed + most_perturbed)
        if reached and not np.array_equal(pairs, incumbent.pairs()):
            _put_back_unneeded(search, chains, alpha, random.permutation(_changed_papers(search)))
        if not reached or incumbent.removed > removed:
            incumbent.reset(pairs)
        idle = 0 if incumbent.removed < removed else idle + 1
        if incumbent.worth > best_worth:
            best, best_worth = incumbent.pairs(), incumbent.worth
            yield best
    incumbent.reset(best)


def removals_needed(job: Job) -> int:
    """Proven: no stable assignment removes fewer kept pairs.

    A coalition blocks for as long as its papers keep their panels. So each one whose papers have
    only kept pairs costs a removal, and those with no paper in common cost one each.
    """
    venue, pairs = job.venue, job.first.pairs
    assert job.kept is not None
    thresholds = Thresholds.at(venue, job.scores(pairs), STABLE)
    unused = venue.panel_sizes(pairs[~contains(job.kept, pairs)]) == 0
    for needed in range(job.max_changes + 1):
        remains = peel(job.rankings, thresholds, unused)
        coalition = decide(job.rankings, thresholds, remains, job.clock, FIRST_EFFORT).coalition
        if coalition is None:
            return needed
        unused[closed_part(venue, thresholds.old, coalition).papers] = False
    return job.max_changes + 1


def _changed_papers(search: LocalSearch) -> Ints:
    job = search.incumbent.job
    assert job.kept is not None
    return union(job.venue.split(job.kept[~contains(search.incumbent.pairs(), job.kept)])[0])


def _put_back_unneeded(
    search: LocalSearch, chains: EjectionChains, alpha: Fraction, papers: Ints
) -> None:
    incumbent = search.incumbent
    for paper in papers.tolist():
        mark, removed = len(incumbent.journal), incumbent.removed
        _put_back(chains, paper)
        restored = incumbent.removed < removed
        if not restored or not search.is_proven(*search.peel(alpha), thorough=True):
            incumbent.undo(mark)


def _put_back(chains: EjectionChains, paper: int) -> None:
    """With no prices and no needs, the only swaps that pay are those that restore a kept pair."""
    chains.clear_prices()
    reoptimise(chains, paper, least_gain=chains.incumbent.reward // 2)


def lift(search: LocalSearch, alpha: Fraction, highest: int, least_total: float) -> Iterator[Ints]:
    """Assignments with an ever better worst paper, each proven to have at most this α.

    It bisects on a goal for the worst paper, starting from the `highest` that it could be.
    """
    incumbent, job = search.incumbent, search.incumbent.job
    papers = where(job.venue.open_demands > 0)
    budget = abs(job.best_total) // POSTOPTIMISATION.lifting_budget
    least_total, goal = max(least_total, incumbent.total - budget), highest
    for attempt in range(POSTOPTIMISATION.lifting_goals):
        if goal <= incumbent.paper_scores()[papers].min():
            return
        job.clock.say("Lifting the worst-served papers")
        pairs, goal_so_far = incumbent.pairs(), search.needs.goal
        if _reach_goal(search, alpha, papers, goal, least_total):
            yield incumbent.pairs()
        else:
            incumbent.reset(pairs)
            highest, search.needs.goal = goal - 1, goal_so_far
        worst = int(incumbent.paper_scores()[papers].min())
        # After two goals, the least step shows whether the worst papers can gain at all.
        goal = min(worst + 1, highest) if attempt == 1 else (worst + highest + 1) // 2


def highest_goal(job: Job, scores: Ints) -> int | None:
    """The least of the papers' best scores, or None if no paper's score is below that."""
    venue, papers = job.venue, where(job.venue.open_demands > 0)
    if not len(papers):
        return None
    ceiling = int((job.choices.ceilings + venue.forced_scores)[papers].min())
    low = papers[scores[papers] < ceiling]  # rules are weighed only where they could lower it
    best, _ = best_panels(job.choices, low, venue.open_maximums > 0)
    highest = int((best.scores.sum(axis=1) + venue.forced_scores[low]).min(initial=ceiling))
    return highest if highest > scores[papers].min() else None


def _reach_goal(
    search: LocalSearch, alpha: Fraction, papers: Ints, goal: int, least_total: float
) -> bool:
    """Bring every paper to the goal, and prove α again. It stops at the first paper that fails."""
    incumbent, job = search.incumbent, search.incumbent.job
    search.needs.goal, most_removed, proven = goal, incumbent.removed, False
    most_low = len(papers)
    # A lift can push another paper under the goal, and so can the repair after it.
    for _ in range(POSTOPTIMISATION.lifting_rounds):
        scores = incumbent.paper_scores()
        low = papers[scores[papers] < goal]
        if not len(low) and proven:
            return True
        if len(low) > most_low:
            return False
        most_low = len(low)
        search.needs.guard(*search.peel(alpha), where(search.needs.raises > 0))
        incumbent.offer(low, best_panels(job.choices, low, job.venue.open_maximums > 0)[0])
        for paper in low[scores[low].argsort(kind="stable")].tolist():
            job.clock.check()
            if not search.needs.raise_paper(paper, goal) or incumbent.removed > most_removed:
                return False
            search.needs.raises[paper] += 1
        search.chains.use_freed_reviews()
        if not (proven := search.reach(alpha, most_removed, least_total)):
            return False
    return False


def exchanged(job: Job, pairs: Ints, accepts: Callable[[Ints], bool] | None = None) -> Ints:
    """The pairs once papers have exchanged reviewers wherever both gain, the greatest gain first.

    Loads stay as they are, and so do kept pairs. `accepts` may judge the result of each exchange.
    """
    venue, exchanges = job.venue, _exchanges(job, pairs)
    if not len(exchanges):
        return pairs
    held, width = set(pairs.tolist()), len(venue.reviewers)
    rules = RuleCounts(venue, union(pairs, venue.forced)) if venue.rules else None
    for paper, hers, other, his in exchanges.tolist():
        old = {paper * width + hers, other * width + his}
        new = {paper * width + his, other * width + hers}
        if not old <= held or new & held:
            continue
        # The new pairs cannot be mutual with each other, as neither reviewer wrote either paper.
        if rules and not (rules.allows(paper, hers, his) and rules.allows(other, his, hers)):
            continue
        if accepts and not accepts(union(ints(list(held - old | new)))):
            continue
        held ^= old | new
        if rules:
            rules.swap(paper, hers, his)
            rules.swap(other, his, hers)
    return union(ints(list(held)))


def _exchanges(job: Job, pairs: Ints) -> Ints:
    """Rows of (paper, its reviewer, another paper, its reviewer) that each prefers to its own."""
    venue = job.venue
    movable = pairs if job.kept is None else pairs[~contains(job.kept, pairs)]
    better = _better_pairs(job, movable)
    better = better[~contains(pairs, better)]
    # A wish is a paper's to trade one of its reviewers for a better one.
    papers, wanted = venue.split(better)
    rows, offered = venue.by_paper(movable).of(papers)
    papers, wanted = papers[rows], wanted[rows]
    gains = venue.scores.of(better)[rows] - venue.scores.of(venue.keys(papers, offered))
    wishes, reverses = venue.keys(offered, wanted), venue.keys(wanted, offered)
    # Two wishes go together if each is the reverse of the other.
    upward, downward = (where((gains > 0) & way) for way in (offered < wanted, offered > wanted))
    downward = downward[np.argsort(reverses[downward], kind="stable")]
    starts = np.searchsorted(reverses[downward], wishes[upward], "left")
    ends = np.searchsorted(reverses[downward], wishes[upward], "right")
    firsts, seconds = spans(ints(starts), ints(ends))
    one, other = upward[firsts], downward[seconds]
    exchanges = np.column_stack([papers[one], offered[one], papers[other], offered[other]])
    return ints(exchanges[np.argsort(-gains[one] - gains[other], kind="stable")])


def _better_pairs(job: Job, pairs: Ints) -> Ints:
    """The pairs that outscore their paper's weakest among these, and whose reviewer has one."""
    venue, choices = job.venue, job.choices
    papers, busy = venue.split(pairs)[0], venue.loads(pairs) > 0
    weakest = np.full(len(venue.papers), np.iinfo(np.int64).max)
    np.minimum.at(weakest, papers, venue.scores.of(pairs))
    depths = growing(POSTOPTIMISATION.first_depth, 4, len(venue.reviewers))
    found, reading = [ints()], Deepening(union(papers), depths)
    for some, depth in reading:
        reviewers, scores = choices.best(some, depth, busy)
        is_better = (reviewers != NOBODY) & (scores > weakest[some, None])
        found.append(choices.keys(some, np.where(is_better, reviewers, NOBODY)))
        reading.again(some[is_better[:, -1]])
    return union(*found)
