"""The venue.json of an import. A flag wins over the earlier file, and that over defaults."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.results import FORMAT
from cobra_matcher.platforms.conference import Conference
from cobra_matcher.platforms.folder.earlier import Earlier
from cobra_matcher.platforms.folder.loads import default_load
from cobra_matcher.platforms.folder.origin import Origin
from cobra_matcher.platforms.folder.tables import AFFINITY, BIDS
from cobra_matcher.tables import shown
from cobra_matcher.venues import BID_SCORES
from cobra_matcher.venues.vocabulary import squeezed


@dataclass(frozen=True)
class Wishes:
    """The flags of an import. None leaves the choice to the folder or to the default."""

    roles: tuple[str, ...] = ()
    track: str | None = None
    bid_scores: Mapping[str, float] = field(default_factory=dict)
    preferences: str | None = None  # "scaled" or "raw"
    weights: tuple[float, ...] | None = None
    num_reviewers: int | None = None
    min_papers_default: int | None = None
    max_papers_default: int | None = None
    encoding: str | None = None


def bid_scores(conference: Conference, wishes: Wishes, earlier: Earlier) -> dict[str, float]:
    """The score of each word that a bid uses, best first."""
    used = {squeezed(bid): bid for bid in conference.bids.values()}
    known = {squeezed(bid): score for bid, score in BID_SCORES.items()}
    known |= {squeezed(bid): score for bid, score in earlier.settings.get("bid_scores", {}).items()}
    if idle := [
        bid for bid in wishes.bid_scores if squeezed(bid) not in used.keys() | known.keys()
    ]:
        theirs = f"The bids here are {some(sorted(used.values()))}." if used else "None has words."
        raise InputError(f"--bid_scores names {shown(idle[0])}, which no bid uses. {theirs}")
    known |= {squeezed(bid): score for bid, score in wishes.bid_scores.items()}
    if unknown := sorted(bid for key, bid in used.items() if key not in known):
        raise InputError(
            f"No score is set for the bids {some([shown(bid) for bid in unknown])}. Give each one, "
            f'as in --bid_scores "{unknown[0]}=0.5". If a word means a conflict, replace it with '
            "conflict in the download instead."
        )
    scores = {bid: known[squeezed(bid)] for bid in sorted(set(conference.bids.values()))}
    return dict(sorted(scores.items(), key=lambda item: -item[1]))


def venue_settings(
    conference: Conference,
    wishes: Wishes,
    earlier: Earlier,
    origin: Origin,
    tables: Collection[str],
    words: Mapping[str, float],
) -> dict[str, Any]:
    """The content of venue.json. It notes in `origin` whether the load was derived."""
    settings = {"format": FORMAT, "num_reviewers": 3, "min_papers_default": 0} | earlier.settings
    settings.setdefault("allow_zero_score_assignments", True)
    for name in ("num_reviewers", "min_papers_default"):
        if (value := getattr(wishes, name)) is not None:
            settings[name] = value
    settings["max_papers_default"] = _maximum_load(conference, wishes, earlier, origin, settings)
    weights = _weights(conference, wishes, earlier, tables)
    settings["scores"], settings["weights"] = list(weights), list(weights.values())
    if words or wishes.bid_scores:
        stated = {**earlier.settings.get("bid_scores", {}), **wishes.bid_scores, **words}
        settings["bid_scores"] = dict(
            {squeezed(bid): (bid, stated[bid]) for bid in stated}.values()
        )
    settings.pop("no_reviewing_authors", None)
    if "authors" in conference.knows and not conference.authors:
        settings["no_reviewing_authors"] = True
    ours = earlier.origin.caveats if earlier.origin else []
    theirs = [caveat for caveat in _listed(settings.get("caveats")) if caveat not in ours]
    settings["caveats"] = origin.caveats + theirs
    settings["platform"] = {"name": origin.name, "imported": True}
    return settings


def _listed(value: Any) -> list[Any]:
    return [] if value is None else value if isinstance(value, list) else [value]


def _maximum_load(
    conference: Conference,
    wishes: Wishes,
    earlier: Earlier,
    origin: Origin,
    settings: Mapping[str, Any],
) -> int:
    if wishes.max_papers_default is not None:
        return wishes.max_papers_default
    before, was = earlier.settings.get("max_papers_default"), earlier.origin
    if was and before is not None and before != was.derived_load:
        return int(before)
    demand = int(settings["num_reviewers"])
    load = max(default_load(conference, demand), int(settings["min_papers_default"]))
    same_job = was and was.roles == origin.roles and earlier.settings.get("num_reviewers") == demand
    if same_job and before is not None:
        load = max(load, int(before))  # a lower one would take papers from people who were told
    origin.derived_load = load
    return load


def _weights(
    conference: Conference, wishes: Wishes, earlier: Earlier, tables: Collection[str]
) -> dict[str, float]:
    """Each score file's weight. Files that the chair added to the folder stay."""
    names = _listed(earlier.settings.get("scores"))
    before = dict(zip(names, _listed(earlier.settings.get("weights")), strict=False))
    defaults = {BIDS: 1.0, AFFINITY: conference.affinity.weight if BIDS in tables else 1.0}
    weights = {name: before.get(name, defaults[name]) for name in defaults if name in tables}
    if wishes.weights is not None:
        if len(wishes.weights) != len(weights):
            held = " and then the ".join(
                "bids" if n == BIDS else conference.affinity.basis for n in weights
            )
            raise InputError(
                f"--weights has {count(len(wishes.weights), 'number')}. Give {len(weights)}, for "
                f"the {held}."
            )
        weights = dict(zip(weights, wishes.weights, strict=True))
    return weights | {name: before.get(name, 1.0) for name in names if name not in defaults}
