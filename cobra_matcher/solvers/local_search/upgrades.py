"""Change one paper's panel: raise it to a need, or let it give up what it does not need."""

from cobra_matcher.solvers.local_search.chains import Chains, Opening
from cobra_matcher.solvers.local_search.draft import Swap

_SWAPS_PER_PLACE = 4


def raise_to(chains: Chains, paper: int, need: int, least_cost: float) -> bool:
    """Give the paper at least this score, one swap at a time. On failure nothing changes.

    Each swap counts for `least_cost` at least, as even a free one is in the way of later ones.
    """
    draft = chains.draft
    mark = len(draft.journal)
    for _ in range(_SWAPS_PER_PLACE * len(draft.panels[paper])):
        if draft.totals[paper] >= need:
            break
        openings = _raising(chains, paper, need - draft.totals[paper], least_cost)
        if not chains.make(openings) and not _unblock(chains, openings):
            break
    if draft.totals[paper] < need:
        draft.undo(mark)
        return False
    return True


def economise(chains: Chains, paper: int, least_gain: float = 1) -> None:
    """Trade reviewers for better value at today's prices, as far as the paper's need allows."""
    draft, prices = chains.draft, chains.prices
    worths, scores = draft.options(paper), draft.scores[paper]
    for _ in draft.panels[paper]:
        panel, spare = draft.panels[paper], max(draft.totals[paper] - chains.needs[paper], 0)
        openings = []
        for leaving in panel:
            value = worths[leaving] - prices[leaving] + least_gain
            openings += [
                (value - worth + prices[joining], Swap(paper, leaving, joining))
                for joining, worth in worths.items()
                if worth - prices[joining] > value
                and joining not in panel
                and scores[leaving] - scores[joining] <= spare
            ]
        mark, removed = len(draft.journal), draft.removed
        if not openings or not chains.make(sorted(openings), 0) or draft.removed > removed:
            draft.undo(mark)
            return


def _raising(chains: Chains, paper: int, missing: int, least_cost: float) -> list[Opening]:
    """The swaps that raise the score. One that goes half of the way counts twice its cost."""
    draft = chains.draft
    worths, prices = draft.options(paper), chains.prices
    panel, scores = draft.panels[paper], draft.scores[paper]
    openings = []
    for leaving in panel:
        held, value = scores[leaving], worths[leaving] - prices[leaving]
        for joining, score in scores.items():
            if score > held and joining not in panel:
                cost = max(value - worths[joining] + prices[joining], 0) + least_cost
                times_needed = max(1, missing / (score - held))
                openings.append((cost * times_needed, Swap(paper, leaving, joining)))
    return sorted(openings)


def _unblock(chains: Chains, openings: list[Opening]) -> bool:
    """Where only the rule on mutual pairs bars a swap, move the other pair and then make it."""
    draft, venue = chains.draft, chains.draft.job.venue
    if draft.rules is None:
        return False
    for opening in openings:
        paper, leaving, joining = opening[1]
        returners = draft.rules.mutual_authors(paper, joining)
        if returners and not draft.rules.groups_against(paper, leaving, joining):
            mark = len(draft.journal)
            for other in venue.papers_of[joining].tolist():
                for author in set(returners) & set(draft.panels[other]):
                    chains.make(_replacing(chains, other, author))
            panel = draft.panels[paper]
            if leaving in panel and joining not in panel and chains.make([opening]):
                return True
            draft.undo(mark)
    return False


def _replacing(chains: Chains, paper: int, leaving: int) -> list[Opening]:
    draft = chains.draft
    openings = []
    for joining in draft.options(paper):
        if joining not in draft.panels[paper]:
            swap, scores = Swap(paper, leaving, joining), draft.scores[paper]
            short = draft.totals[paper] + scores[joining] - scores[leaving] < chains.needs[paper]
            openings.append((chains.cost(swap) + (chains.fines[paper] if short else 0), swap))
    return sorted(openings)
