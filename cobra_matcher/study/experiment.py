"""The experiment of the CoBRA article's section 4 and appendix B: solvers on seeded samples.

Each sample is a venue inside the article's model: one author to a paper, and scores in [0, 1].
"""

import math
import signal
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from cobra_matcher.model.arrays import Groups, Ints, ints
from cobra_matcher.model.errors import CobraError, InputError, count
from cobra_matcher.model.options import DEFAULT_TIME_LIMIT, Options
from cobra_matcher.model.results import FORMAT, Audit
from cobra_matcher.model.scores import BLOCK_CELLS, SCALE, Scores
from cobra_matcher.model.venue import Authorship, Venue
from cobra_matcher.tasks.compare import distinct_solvers
from cobra_matcher.tasks.match import match
from cobra_matcher.venues import one_to_one

# The auditor narrows α to 0.1%. The rest allows for rounding its bounds outwards.
ALPHA_PRECISION = 1.00101


@dataclass(frozen=True)
class PoolScores:
    """A view of a larger venue's scores: some papers by their authors, moved into [0, 1].

    `low` becomes 0 and `high` becomes 1. Nothing is copied, so the view stays small even where
    a negative `low` gives every unscored pair a score.
    """

    source: Scores
    source_width: int
    papers: Ints
    authors: Ints
    low: int
    high: int

    def of(self, keys: Ints) -> Ints:
        papers, reviewers = np.divmod(keys, len(self.authors))
        source_keys = self.papers[papers] * self.source_width + self.authors[reviewers]
        return self._moved(self.source.of(source_keys))

    def blocks(self, papers: Ints, without: Groups) -> Iterator[tuple[Ints, Ints, Ints]]:
        width = len(self.authors)
        if self.low:
            step = max(1, BLOCK_CELLS // width)
            for start in range(0, len(papers), step):
                rows = ints(range(len(papers))[start : start + step])
                units = self.of(papers[rows, None] * width + np.arange(width))
                units[without.of(papers[rows])] = 0
                yield rows, np.broadcast_to(np.arange(width), units.shape), units
            return
        position = np.full(self.source_width, -1)
        position[self.authors] = np.arange(width)
        row, skipped = without.of(papers)
        hidden = Groups(self.papers[papers[row]], self.authors[skipped], int(self.papers.max()) + 1)
        for rows, reviewers, units in self.source.blocks(self.papers[papers], hidden):
            inside = position[reviewers] >= 0
            yield rows, position[reviewers] * inside, self._moved(units) * inside

    def _moved(self, units: Ints) -> Ints:
        return ints(np.rint((units - self.low) * (SCALE / (self.high - self.low))))


@dataclass(frozen=True)
class Pool:
    """The papers that have an author of their own. Paper i is by reviewer i."""

    papers: tuple[str, ...]
    authors: tuple[str, ...]
    scores: PoolScores
    authorship: Authorship

    def sample(self, size: int, seed: int, demand: int, maximum: int) -> Venue:
        """Random papers, reviewed by their authors, as a venue inside the article's model."""
        if not 1 <= demand <= maximum:
            raise InputError(
                f"Each author brings one paper, so {count(demand, 'review')} a paper and a maximum "
                f"load of {maximum} cannot work. Keep --num_reviewers between 1 and "
                "--max_papers_default."
            )
        if size > len(self.papers):
            raise InputError(
                f"A sample of {size:,} is more than the {count(len(self.papers), 'paper')} with an "
                "author of their own. Lower --sample, or leave it out to use them all."
            )
        if size <= demand:
            raise InputError(
                f"The authors of {count(size, 'paper')} cannot give each other "
                f"{count(demand, 'review')} a paper. Use more papers, or lower --num_reviewers."
            )
        chosen = np.sort(np.random.default_rng(seed).choice(len(self.papers), size, replace=False))
        return Venue(
            papers=tuple(self.papers[i] for i in chosen),
            reviewers=tuple(self.authors[i] for i in chosen),
            scores=replace(
                self.scores, papers=self.scores.papers[chosen], authors=self.scores.authors[chosen]
            ),
            demands=ints(np.full(size, demand)),
            minimums=ints(np.zeros(size)),
            maximums=ints(np.full(size, maximum)),
            conflicts=ints(),
            forced=ints(),
            authored=ints(np.arange(size) * (size + 1)),
            allow_zeros=True,
            authorship=self.authorship,
        )


def pool_of(venue: Venue) -> Pool:
    """Match papers to authors one to one, and drop everyone and every rule besides."""
    if venue.authorship == "none":
        raise InputError(
            "The experiment needs an author for each paper. Give --authors, or --constraints with "
            "conflicts to infer them from, or --infer_authors scores."
        )
    papers, authors = venue.split(one_to_one(venue, venue.authored))
    scores = PoolScores(venue.scores, len(venue.reviewers), papers, authors, *_score_range(venue))
    return Pool(
        tuple(venue.papers[i] for i in papers),
        tuple(venue.reviewers[i] for i in authors),
        scores,
        venue.authorship,
    )


def _score_range(venue: Venue) -> tuple[int, int]:
    """What to map to 0 and to 1. The range holds 0, the score of an unscored pair."""
    low = high = 0
    for _, _, units in venue.scores.blocks(ints(range(len(venue.papers))), venue.by_paper(ints())):
        low, high = int(units.min(initial=low)), int(units.max(initial=high))
    return (0, SCALE) if low == 0 and high <= SCALE else (low, high)


@dataclass(frozen=True)
class Estimate:
    """A mean over runs, which needs one run, and its standard error, which needs two."""

    mean: float | None
    error: float | None


@dataclass(frozen=True)
class Outcome:
    """One solver over all runs. The plain numbers are shares of the runs."""

    usw: Estimate
    esw: Estimate
    share_of_best: Estimate
    alpha: Estimate
    largest_group: Estimate
    largest_group_found: Estimate  # over all runs, so a lower bound on the true mean
    unbounded: float
    violation_probability: float
    undecided: float
    alpha_unproven: float
    largest_group_unproven: float
    alpha_known: float  # to 0.1%, or as unbounded. Stable runs count here and below.
    largest_group_proven: float


@dataclass(frozen=True)
class Experiment:
    """The outcomes, and all that it takes to repeat them."""

    solvers: dict[str, Outcome]
    pool: int
    sample: int | None
    runs: int
    seed: int
    time_limit: float
    num_reviewers: int
    max_papers: int
    score_range: tuple[float, float]  # the scores that became 0 and 1
    authorship: Authorship
    warnings: tuple[str, ...]
    seconds: float

    def to_dict(self) -> dict[str, Any]:
        """The content of `experiment.json`."""
        return {"format": FORMAT, **asdict(self)}


def experiment(
    venue: Venue,
    solvers: Sequence[str] | None = None,
    *,
    sample: int | None = None,
    runs: int | None = None,
    num_reviewers: int = Options.num_reviewers,
    max_papers: int = Options.num_reviewers,  # each author reviews as much as she gets reviewed
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    jobs: int = 1,
    progress: Callable[[str], None] | None = None,
) -> Experiment:
    """Run each solver on the same samples: by default 100, or the whole pool once.

    Only the venue's scores and authorship count. Each match has the whole time limit.
    """
    from joblib import Parallel, delayed

    started = time.monotonic()
    names = distinct_solvers(solvers)
    if runs is None:
        runs = 1 if sample is None else 100
    if runs < 1:
        raise InputError(f"The experiment cannot have {runs} runs. Use 1 or more.")
    pool = pool_of(venue)
    size = len(pool.papers) if sample is None else sample
    # Seeds are drawn here, in order, so that results do not depend on who runs what.
    seeds = np.random.default_rng(seed).integers(2**31, size=runs).tolist()
    samples = [pool.sample(size, own, num_reviewers, max_papers) for own in seeds]
    tasks = [
        delayed(_run)(sampled, name, own, time_limit)
        for sampled, own in zip(samples, seeds, strict=True)
        for name in names
    ]
    with _ctrl_c_ignored():
        results = Parallel(n_jobs=min(jobs, len(tasks)), return_as="generator")(tasks)
    show = progress or (lambda line: None)
    show(f"0 of {len(tasks):,} matches done")
    audits: list[Audit] = []
    for found in results:
        audits.append(found)
        show(f"{len(audits):,} of {len(tasks):,} matches done")
    return Experiment(
        solvers={name: outcome(audits[i :: len(names)]) for i, name in enumerate(names)},
        pool=len(pool.papers),
        sample=sample,
        runs=runs,
        seed=seed,
        time_limit=time_limit,
        num_reviewers=num_reviewers,
        max_papers=max_papers,
        score_range=(pool.scores.low / SCALE, pool.scores.high / SCALE),
        authorship=pool.authorship,
        warnings=venue.warnings,
        seconds=time.monotonic() - started,
    )


def outcome(audits: Sequence[Audit]) -> Outcome:
    """Average one solver's runs. A value that was not proven is counted apart."""
    stable = sum(found.verdict == "stable" for found in audits)
    blocked = [found for found in audits if found.verdict == "blocked"]
    bounded = [found for found in blocked if not found.alpha_unbounded]
    alphas = [
        found.alpha_lower
        for found in bounded
        if found.alpha_lower
        and found.alpha_upper
        and found.alpha_upper <= found.alpha_lower * ALPHA_PRECISION
    ]
    groups = [
        len(found.largest_coalition.members)
        for found in blocked
        if found.largest_coalition and found.largest_proven
    ]
    seen = [len(f.largest_coalition.members) if f.largest_coalition else 0 for f in audits]
    runs = len(audits)
    return Outcome(
        usw=_estimate([found.mean_paper_score for found in audits]),
        esw=_estimate([found.min_paper_score for found in audits]),
        share_of_best=_estimate([f.share_of_best for f in audits if f.share_of_best is not None]),
        alpha=_estimate([1.0] * stable + alphas),
        largest_group=_estimate([0] * stable + groups),
        largest_group_found=_estimate(seen),
        unbounded=(len(blocked) - len(bounded)) / runs,
        violation_probability=len(blocked) / runs,
        undecided=(runs - stable - len(blocked)) / runs,
        alpha_unproven=(len(bounded) - len(alphas)) / runs,
        largest_group_unproven=(len(blocked) - len(groups)) / runs,
        alpha_known=(stable + len(blocked) - len(bounded) + len(alphas)) / runs,
        largest_group_proven=(stable + len(groups)) / runs,
    )


def _estimate(values: Sequence[float]) -> Estimate:
    mean = statistics.fmean(values) if values else None
    error = statistics.stdev(values) / math.sqrt(len(values)) if len(values) > 1 else None
    return Estimate(mean, error)


@contextmanager
def _ctrl_c_ignored() -> Iterator[None]:
    """Workers started here inherit this, so Ctrl-C ends them through us, with no tracebacks."""
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _run(venue: Venue, solver: str, seed: int, time_limit: float) -> Audit:
    try:
        # A copy, so that what the venue caches is freed with this run.
        matching = match(replace(venue), solver, seed=seed, time_limit=time_limit, num_alternates=0)
    except CobraError as error:
        raise InputError(f"{solver} failed on a sample, so leave it out. {error}") from error
    if matching.audit.stopped == "interrupted":
        raise KeyboardInterrupt
    return matching.audit
