"""An audit in plain words. Rounding only ever weakens a claim, and no sentence names an id."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from cobra_matcher.model.errors import count
from cobra_matcher.model.results import Audit

AUTHORSHIP_GUESSES = {"conflicts": "from conflicts", "scores": "from scores"}
SOLVERS = {
    "TPMS": "seeks only the highest total score.",
    "PR4A": "helps the worst-served paper first.",
    "CoBRA": "lets authors trade reviews, so that no group wants to leave.",
    "CoBRAPlus": "seeks the lowest α first, then helps the worst-served paper, then the total.",
}


def verdict_sentence(audit: Audit) -> str:
    """The verdict for a reader with no game theory, followed by whatever qualifies it."""
    return " ".join([f"{verdict_word(audit)}: {finding(audit)}", *caveats(audit)])


def alpha_text(audit: Audit) -> str:
    """What is proven about α, such as "1.000", "1.023 to 1.025" or "at most 1.020"."""
    if audit.authorship == "none":
        return "unknown"
    if audit.verdict == "stable":
        return "1.000"
    if audit.alpha_unbounded:
        return "unbounded"
    upper = None if audit.alpha_upper is None else _rounded(_exact(audit.alpha_upper), 3, up=True)
    if audit.verdict == "undecided":
        return f"at most {upper}" if upper else "unknown"
    # Three decimals would show a slight gain as 1.000, which means stable.
    lower = _rounded_down_above(_exact(audit.alpha_lower or 1), 1, range(3, 7))
    if lower is None:
        return f"above 1, at most {upper}" if upper else "above 1"
    if upper is None:
        return f"at least {lower}"
    return lower if lower == upper else f"{lower} to {upper}"


def verdict_word(audit: Audit) -> str:
    """The verdict as a label."""
    return "No verdict" if audit.authorship == "none" else audit.verdict.capitalize()


def finding(audit: Audit) -> str:
    """What the verdict means, to follow `verdict_word` and a colon."""
    alone = "better reviewers by leaving and reviewing each other’s papers"
    if audit.authorship == "none":
        return "nobody is known to have written any paper, so stability could not be checked."
    if audit.verdict == "stable":
        return f"no group of authors could all get {alone}."
    if audit.verdict == "blocked":
        size = count(len(audit.coalition.members), "author") if audit.coalition else "authors"
        return f"a group of {size} could all get {alone}."
    ended = {"time_limit": "ran out of time", "interrupted": "was interrupted", "done": "ended"}
    return (
        f"the search {ended[audit.stopped]} before it found or ruled out a group of authors "
        f"who could all get {alone}."
    )


def answer(audit: Audit) -> str:
    """Whether a group could gain by leaving, and the total score, for a list of assignments."""
    if audit.authorship == "none":
        reply = "Not checked, since no authors are known."
    elif audit.verdict == "stable":
        reply = "No, and that is proven."
    elif audit.coalition:
        size = count(len(audit.coalition.members), "author")
        least = _least_gain(audit.alpha_lower or 1)
        gain = f"at least {least}%" if least else "very slightly"
        reply = (
            f"Yes, {size} could each {'rise from 0' if audit.alpha_unbounded else f'gain {gain}'}."
        )
    else:
        reply = f"No group was found, but one may exist. {extent(audit)}"
    if audit.share_of_best is None:
        return reply
    return f"{reply} Its total score is {share_text(audit.share_of_best)} of the best possible."


def caveats(audit: Audit) -> list[str]:
    """What a reader must know before she relies on the verdict."""
    found = []
    if audit.authorship in AUTHORSHIP_GUESSES:
        found.append(
            f"Authorship was inferred {AUTHORSHIP_GUESSES[audit.authorship]}, "
            "so the verdict may not hold for the real authors."
        )
    if audit.breaches:
        found.append(
            f"The assignment breaks the venue’s rules in {count(len(audit.breaches), 'place')}."
        )
    return found


def extent(audit: Audit) -> str:
    """The bounds on α as gains in score. Empty where the verdict says it all."""
    if audit.authorship == "none" or audit.verdict == "stable":
        return ""
    if audit.alpha_unbounded:
        return "Their leaving papers score 0 in total now, so their gain has no percentage."
    limit = "No limit on what a group could gain was proven."
    if audit.alpha_upper is not None:
        most = _rounded((_exact(audit.alpha_upper) - 1) * 100, 1, up=True)
        limit = f"It is proven that no group could all gain more than {most}%."
    if audit.verdict == "undecided":
        return limit
    least = _least_gain(audit.alpha_lower or 1)
    gain = f"by at least {least}%" if least else "very slightly"
    return f"The match score of each one’s leaving papers would rise {gain}. {limit}"


def largest_group(audit: Audit) -> str:
    """The size of the largest group that would leave, as far as it is proven."""
    if audit.verdict != "blocked":
        return "none" if audit.verdict == "stable" else "unknown"
    size = max(len(group.members) for group in (audit.coalition, audit.largest_coalition) if group)
    return f"{size:,}" if audit.largest_proven else f"at least {size:,}"


def tested_alpha(audit: Audit) -> str:
    """The outcome of testing one given α. Empty where none was tested."""
    if audit.alpha_tested is None:
        return ""
    outcome = {True: "α is above it", False: "α is proven not to exceed it", None: "undecided"}
    return f"Tested against {audit.alpha_tested}: {outcome[audit.alpha_exceeded]}."


def score_text(score: float, places: int = 3) -> str:
    """A score, with more decimals where it would otherwise read as 0."""
    if 0 < abs(score) < 0.01:
        places = 6
    return f"{score + 0.0:,.{places}f}".replace("-", "−")


def gain_text(factor: float | None) -> str:
    """One member's factor as a percentage."""
    if factor is None:
        return "up from 0"
    least = _least_gain(factor)
    return f"+{least}%" if least else "under 0.0001%"


def share_text(share: float | None) -> str:
    """A share of the best total. It reads 100% only when nothing is lost."""
    if share is None:
        return "unknown"
    return f"{_rounded(_exact(share) * 100, 2)}%".replace("-", "−")


def _least_gain(factor: float) -> str | None:
    return _rounded_down_above((_exact(factor) - 1) * 100, 0, range(1, 5))


def _exact(value: float) -> Decimal:
    # The shortest decimal form, so that 1.15 does not round down to 1.149.
    return Decimal(str(value))


def _rounded(value: Decimal, places: int, *, up: bool = False) -> str:
    whole = value.scaleb(places).to_integral_value(ROUND_CEILING if up else ROUND_FLOOR)
    return f"{whole.scaleb(-places):,.{places}f}"


def _rounded_down_above(value: Decimal, base: int, choices: range) -> str | None:
    """Round down to the fewest decimals that keep the value above `base`."""
    enough = (places for places in choices if (value - base).scaleb(places) >= 1)
    return next((_rounded(value, places) for places in enough), None)
