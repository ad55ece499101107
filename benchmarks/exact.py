"""Small venues with no review to spare: how many are settled, and how fast."""

import statistics
import time
from argparse import Namespace
from collections import Counter
from itertools import count, islice
from typing import TYPE_CHECKING

from benchmarks.measuring import alone, header, row

if TYPE_CHECKING:
    from cobra_matcher import Venue

_SIZES = 12, 25, 50, 100
_VENUES = 10  # of each size
_OUTCOMES = "Stable", "None stable, least α proven", "None stable, least α unknown", "Undecided"


def exact(args: Namespace) -> None:
    """CoBRAPlus on made-up venues whose best total is blocked."""
    header("Papers", *_OUTCOMES, "Median CPU seconds", "Most CPU seconds")
    for size in _SIZES[: None if args.shrink == 1 else 1]:
        row(size, *alone(_settled, size, max(1, _VENUES // args.shrink), args.seed).result)


def _settled(size: int, venues: int, seed: int) -> list[object]:
    from cobra_matcher import NoSolutionError, match

    def is_blocked(venue: "Venue") -> bool:
        try:
            return match(venue, "TPMS", time_limit=1).audit.verdict == "blocked"
        except NoSolutionError:
            return False

    outcomes, seconds = Counter[str](), []
    for venue in islice(filter(is_blocked, (full_venue(size, n) for n in count(seed))), venues):
        started = time.process_time()
        found = match(venue)
        seconds.append(time.process_time() - started)
        impossible = found.diagnosis is not None and found.diagnosis.impossible
        if found.audit.verdict == "stable":
            outcomes["Stable"] += 1
        elif impossible:
            outcomes[
                "None stable, least α proven"
                if found.least_alpha_proven
                else "None stable, least α unknown"
            ] += 1
        else:
            outcomes["Undecided"] += 1
    times = f"{statistics.median(seconds):.1f}", f"{max(seconds):.1f}"
    return [*(outcomes[outcome] for outcome in _OUTCOMES), *times]


def full_venue(size: int, seed: int) -> "Venue":
    """Papers in topics of about five people, with one to three reviews and the least maximum."""
    import numpy as np

    from cobra_matcher import make_venue

    random = np.random.default_rng(seed)
    demand, people = int(random.integers(1, 4)), size * int(random.integers(2, 5)) // 4
    topics, leads = random.integers(max(2, size // 5), size=people), random.choice(people, size)
    fit = random.uniform(0.05, 0.5, (size, people)) + 0.5 * (topics[leads, None] == topics)
    scores = fit * random.uniform(0.2, 1, people) * random.uniform(0.2, 1, (size, 1))
    coauthors = np.where(random.random(size) < 0.25, random.choice(people, size), leads)
    return make_venue(
        {(f"P{p}", f"R{r}"): round(score, 3) for (p, r), score in np.ndenumerate(scores)},
        authors={f"P{p}": sorted({f"R{leads[p]}", f"R{coauthors[p]}"}) for p in range(size)},
        num_reviewers=demand,
        max_papers_default=-(-size * demand // people),
    )
