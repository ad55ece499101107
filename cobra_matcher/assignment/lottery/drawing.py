"""One draw: an assignment, and the *open* pairs, among which a solver may look for a better one.

A pair with limit Q has a probability x ≤ Q in the fractional assignment, and is in the drawn one
with that probability. If it is not, it is opened with probability (Q − x) / (1 − x). So it is open
with probability Q, and whatever is assigned or made an alternate from the open pairs keeps it.

A new draw for each drop-out would be a further chance for every pair, so a later match goes back
to the pairs that the first draw opened.
"""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cobra_matcher.assignment.best_total import best_flow
from cobra_matcher.assignment.lottery.fractional import (
    CERTAIN,
    Caps,
    LaminarGroups,
    best_fractional,
    fullest_fractional,
    units,
)
from cobra_matcher.assignment.lottery.rounding import round_flow
from cobra_matcher.model.arrays import Bools, Floats, Ints, contains, ints, tally, union, where
from cobra_matcher.model.errors import CobraError, GaveUpError, NoSolutionError
from cobra_matcher.model.limits import LIMITS, Limits, Lots
from cobra_matcher.model.messages import Message
from cobra_matcher.model.rankings import Rankings
from cobra_matcher.model.rules import Rules
from cobra_matcher.model.venue import Venue
from cobra_matcher.optim.clock import Clock

_ROUNDING, _LOTS = 1, 2
_SECOND_LOTS = 0x5851F42D4C957F2D  # turns a salt into another


@dataclass(frozen=True)
class OpenPairs:
    """Which pairs are open. Few are stored: the others' lots follow from their keys."""

    limits: Limits
    salt: int
    opened: Ints  # open, whatever their lot
    shut: Ints  # not open, whatever their lot
    as_drawn: Callable[[Ints], Ints] | None = None  # the keys at the draw, if the venue has changed

    def __call__(self, keys: Ints) -> Bools:
        lucky = _lots(self.as_drawn(keys) if self.as_drawn else keys, self.salt) < self.limits.of(
            keys
        )
        is_open = lucky.copy()
        is_open[lucky] = ~contains(self.shut, keys[lucky])
        is_open[~lucky] = contains(self.opened, keys[~lucky])
        return is_open


@dataclass(frozen=True)
class Draw:
    """The drawn `pairs` meet the demands, the loads and the rules that fit in a flow."""

    pairs: Ints
    is_open: OpenPairs
    expected_total: float | None  # the best, without forced pairs; None if a rule did not fit

    def lots(self, venue: Venue) -> Lots:
        """The record of a new draw."""
        opened, shut = (
            list(zip(keys.tolist(), venue.limits.of(keys).tolist(), strict=True))
            for keys in (self.is_open.opened, self.is_open.shut)
        )
        return Lots(self.is_open.salt, venue.papers, venue.reviewers, opened, shut)


def draw(rankings: Rankings, kept: Ints | None = None, prices: Ints | None = None) -> Draw:
    """Draw once, by the rankings' seed, for a venue that has a valid assignment without limits.

    Pairs that are `kept` are always open. The `prices` of the best total save time.
    Raises NoSolutionError if no lottery keeps the limits.
    """
    venue = rankings.venue
    laminar, caps = LaminarGroups(venue), Caps(venue.limits, ints() if kept is None else kept)
    fractional = best_fractional(rankings, laminar, caps, prices)
    network, used = fractional.network, fractional.shares > 0
    random = _stream(rankings.seed, _ROUNDING)
    whole = round_flow(network.graph.tails, network.graph.heads, fractional.flows, CERTAIN, random)
    drawn = network.pairs[whole[: len(used)] > 0]
    result = open_around(rankings, caps, drawn, network.pairs[used], fractional.shares[used])
    return result if laminar.holds_all_rules else replace(result, expected_total=None)


def draw_short(rankings: Rankings, kept: Ints | None = None) -> Draw:
    """Draw once where the limits cannot carry the demands. Rules and minimum loads are left out.

    The drawn pairs lack no more reviews than any lottery must on average, rounded up.
    """
    venue = rankings.venue
    caps = Caps(venue.limits, ints() if kept is None else kept)
    rankings = rankings.of(replace(venue, rules=Rules(), minimums=0 * venue.minimums))
    fractional, _ = fullest_fractional(rankings, caps)
    network, shares = fractional.network, fractional.shares
    # Arcs from a source to the papers, and from the sink back to it, make every balance whole.
    graph, sent = network.graph, tally(venue.split(network.pairs)[0], len(venue.papers), shares)
    source = len(graph.supplies)
    tails = np.concatenate([graph.tails, np.full_like(sent, source), [network.sink]])
    heads = np.concatenate([graph.heads, network.sink + 1 + rankings.papers, [source]])
    flows = np.concatenate([fractional.flows, sent, [sent.sum()]])
    whole = round_flow(tails, heads, flows, CERTAIN, _stream(rankings.seed, _ROUNDING))
    drawn, used = network.pairs[whole[: len(shares)] > 0], shares > 0
    result = open_around(rankings, caps, drawn, network.pairs[used], shares[used])
    return replace(result, expected_total=None)


def open_around(rankings: Rankings, caps: Caps, drawn: Ints, pairs: Ints, shares: Ints) -> Draw:
    """Open further pairs around an assignment `drawn` from `pairs` with these probabilities."""
    venue = rankings.venue
    salt = int(_stream(rankings.seed, _LOTS).integers(1 << 64, dtype=np.uint64))
    lucky = _lots(pairs, salt) * (CERTAIN - shares) < caps.of(pairs) - shares
    opened = union(drawn, pairs[lucky], caps.kept)
    is_open = OpenPairs(venue.limits, salt, opened, shut=pairs[~contains(opened, pairs)])
    return Draw(drawn, is_open, float((venue.scores.of(pairs) * (shares / CERTAIN)).sum()))


def draw_as_before(rankings: Rankings, kept: Ints | None, lots: Lots, clock: Clock) -> Draw | None:
    """The earlier draw, unless no valid assignment is found among its open pairs and the `kept`.

    A new pair is open by its own lot. A raised limit only opens further pairs, and a lowered one
    only shuts some. Where the venue lets anything give way, the earlier draw always stands, and
    then it may have no `pairs`.
    """
    venue = rankings.venue
    papers, reviewers = (
        _as_drawn(venue.papers, lots.papers),
        _as_drawn(venue.reviewers, lots.reviewers),
    )

    def as_drawn(keys: Ints) -> Ints:
        paper, reviewer = venue.split(keys)
        return papers[paper] * len(lots.reviewers) + reviewers[reviewer]

    listed, lot = _listed_lots(venue, lots)
    opened = union(listed[lot < venue.limits.of(listed)], ints() if kept is None else kept)
    shut = union(listed[~contains(opened, listed)])
    is_open = OpenPairs(venue.limits, lots.salt, opened, shut, as_drawn)
    try:
        pairs = best_flow(Rankings(venue, rankings.seed, is_open), keep=kept, clock=clock).pairs
    except (NoSolutionError, GaveUpError):
        return Draw(ints(), is_open, None) if venue.relax else None
    return Draw(pairs, is_open, None)


def _listed_lots(venue: Venue, lots: Lots) -> tuple[Ints, Floats]:
    """The pairs that an earlier draw lists and the venue still has, and a lot for each.

    One that was open, as it is with probability Q, gets a lot below Q, and any other a lot above.
    So each lot is uniform, and serves for whatever limit the pair now has.
    """
    listed = [*lots.opened, *lots.shut]
    drawn, limits = ints([key for key, _ in listed]), np.array([limit for _, limit in listed])
    chance = _lots(drawn, lots.salt ^ _SECOND_LOTS)
    was_open = np.arange(len(listed)) < len(lots.opened)
    lot = np.where(was_open, chance * limits, limits + chance * (1 - limits))
    paper, reviewer = np.divmod(drawn, len(lots.reviewers))
    paper = _places(lots.papers, venue.papers)[paper]
    reviewer = _places(lots.reviewers, venue.reviewers)[reviewer]
    here = (paper >= 0) & (reviewer >= 0)
    return venue.keys(paper[here], reviewer[here]), lot[here]


def _places(ids: Sequence[str], among: Sequence[str]) -> Ints:
    """Where each id is among others, or -1."""
    at = {name: place for place, name in enumerate(among)}
    return ints([at.get(name, -1) for name in ids])


def _as_drawn(ids: Sequence[str], drawn: Sequence[str]) -> Ints:
    """Each id's position at the draw. A newcomer has a large number that depends on it alone."""
    places = _places(ids, drawn)
    for at in where(places < 0):
        places[at] = int.from_bytes(hashlib.sha256(ids[at].encode()).digest()[:5], "big")
    return places


def failed_draw(rankings: Rankings, kept: Ints | None, clock: Clock) -> CobraError:
    """The error for open pairs in which no assignment was found that keeps all the rules."""
    venue = rankings.venue
    caps = Caps(venue.limits, ints() if kept is None else kept)
    try:
        if not units(np.append(venue.limits.values, venue.limits.default)).all():
            best_flow(Rankings(venue, rankings.seed, lambda keys: caps.of(keys) > 0), clock=clock)
    except NoSolutionError as error:
        left_out = " Pairs with a limit of 0 were left out, so raising that ("
        remedy = left_out, LIMITS, ") would fix it too."
        return NoSolutionError(Message(error.code, *error.message.parts, *remedy, **error.fields))
    except GaveUpError:
        pass
    rules = list(venue.rules.names)
    cause = (
        f"No assignment that keeps the rules ({', '.join(rules)}) was found among the pairs that "
        "the lottery opened. That does not prove the limits impossible. No second draw was made, "
        "as drawing until one works would break them. "
    )
    remedy = "Raise ", LIMITS, ", or drop a rule."
    return GaveUpError(Message("draw_breaks_rules", cause, *remedy, rules=rules))


def _stream(seed: int, purpose: int) -> np.random.Generator:
    """Chance that is independent of the seed's other uses, such as breaking ties for the flow."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(purpose,)))


def _lots(keys: Ints, salt: int) -> Floats:
    """A number in [0, 1) for each pair: term `key` of the SplitMix64 sequence from `salt`.

    Each step is one to one, so over a random salt each pair's lot is uniform.
    """
    mixed = keys.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(salt)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed ^= mixed >> np.uint64(shift)
        mixed *= np.uint64(factor)
    mixed ^= mixed >> np.uint64(31)
    return (mixed >> np.uint64(11)).astype(np.float64) / (1 << 53)
