"""The best fractional assignment: a probability for each pair, within its limit."""

from dataclasses import dataclass

from cobra_matcher.assignment.lottery.caps import Caps
from cobra_matcher.assignment.lottery.listing import Shortlist
from cobra_matcher.assignment.lottery.nesting import Nest
from cobra_matcher.assignment.lottery.network import CappedNetwork
from cobra_matcher.assignment.lottery.shortage import explain_shortage
from cobra_matcher.model.arrays import Ints, contains
from cobra_matcher.model.errors import NoSolutionError
from cobra_matcher.model.rankings import Rankings

_COST_RANGE = 1 << 59  # what the flow solver can take, for a cost times the nodes


@dataclass(frozen=True)
class Fractional:
    """A flow on each arc of a network, in the units of `caps`."""

    network: CappedNetwork
    flows: Ints

    @property
    def shares(self) -> Ints:
        """The probability of each of the network's pairs."""
        return self.flows[: len(self.network.pairs)]


def best_fractional(rankings: Rankings, nest: Nest, caps: Caps, prices: Ints | None) -> Fractional:
    """The most kept pairs, and then the best total, both in expectation, over all usable pairs.

    Raises NoSolutionError if no lottery can keep the limits.
    """
    shortlist = Shortlist(rankings, nest, caps, prices)
    if cut := shortlist.make_fillable():
        raise NoSolutionError(explain_shortage(rankings, nest, caps, shortlist.network, cut))
    while True:
        network = shortlist.network
        scores = rankings.venue.scores.of(network.pairs)
        gains = scores + contains(caps.kept, network.pairs) * _reward(network, scores)
        flows, potentials = network.maximise(gains)
        if not shortlist.add_gaining(potentials):
            return Fractional(network, flows)


def _reward(network: CappedNetwork, scores: Ints) -> int:
    """More than any chain of swaps can gain, as it passes each reviewer once, if that fits."""
    spread = int(scores.max(initial=0)) - int(scores.min(initial=0)) or 1
    most = max(_COST_RANGE // len(network.supplies) // spread, 1)
    return spread * min(network.sink + 1, most)
