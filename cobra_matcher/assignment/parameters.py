"""The tuning of the flows. None of it changes the best total, though it may change a tie."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FlowParameters:
    """How many pairs are generated at a time, and where the work on ties and lotteries ends."""

    # Column generation
    spare_columns: int = 7  # pairs that a paper is offered beyond the largest demand
    random_columns: int = 2  # a paper's arbitrary first pairs, so that duals reflect the whole pool

    # Load balancing
    deepest_tie: int = 2000  # how far down a paper's ranking ties are sought
    turns_under_rules: int = 3  # how often each place on a panel may change hands

    # The lottery
    spare_lottery_columns: int = 6  # pairs beyond those that can carry a panel within their limits
    lottery_columns_per_cut: int = 500_000  # about the most that one minimum cut adds
    most_lottery_columns: int = 6_000_000  # about 1 GiB in the flow


PARAMETERS = FlowParameters()
