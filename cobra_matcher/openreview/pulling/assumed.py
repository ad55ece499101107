"""The demand and loads of a venue that has no configuration, read off its assignment."""

from statistics import multimode
from typing import Any

from cobra_matcher.model.errors import count
from cobra_matcher.openreview.records.counts import Counts
from cobra_matcher.openreview.records.pairs import Pair, sizes

USUAL_DEMAND = 3


def assumed_settings(
    custom: Counts, assigned: set[Pair], stated_maximum: int | None
) -> tuple[dict[str, Any], Counts, str]:
    """The defaults of venue.json, counts under which no panel is too large, and a caveat."""
    panels, loads = sizes(assigned)
    ordinary = [size for paper, size in panels.items() if paper not in custom.demands]
    demand = max(multimode(ordinary or panels.values()), default=USUAL_DEMAND)
    larger = {p: size for p, size in panels.items() if size > custom.demands.get(p, demand)}
    settings: dict[str, Any] = {"num_reviewers": demand, "allow_zero_score_assignments": True}
    ordinary = [load for reviewer, load in loads.items() if reviewer not in custom.maximums]
    maximum = stated_maximum or max(ordinary or loads.values(), default=None)
    if maximum:
        settings["max_papers_default"] = maximum
    caveat = (
        "The venue has no matching configuration, so pull chose its settings: affinities and bids "
        f"with weight 1, and {count(demand, 'reviewer')} a paper"
        + (f", with at most {count(maximum, 'paper')} each" if maximum else "")
        + ". A verdict holds only for the settings that it ran with."
    )
    return settings, Counts(custom.maximums, custom.demands | larger), caveat
