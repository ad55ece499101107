"""Numbers as text, rounded so that they never flatter."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal


def score_text(score: float, places: int = 3) -> str:
    """A score, with more decimals where it would otherwise read as 0."""
    if 0 < abs(score) < 0.01:
        places = 6
    return f"{score + 0.0:,.{places}f}".replace("-", "−")


def gain_text(factor: float | None) -> str:
    """One member's factor as a percentage."""
    if factor is None:
        return "up from 0"
    least = least_gain(factor)
    return f"+{least}%" if least else "under 0.0001%"


def share_text(share: float | None) -> str:
    """A share of the best total. It reads 100% only when nothing is lost."""
    if share is None:
        return "unknown"
    return f"{rounded(exact(share) * 100, 2)}%".replace("-", "−")


def percent_text(part: float) -> str:
    """A part of a whole, roughly. It reads 0% or 100% only when it is."""
    return "under 1%" if 0 < part < 0.01 else f"{min(round(100 * part), 99 + (part == 1))}%"


def change_text(old: float, new: float) -> str:
    """A change in percent of the old value, or in points where that is 0."""
    if abs(new - old) < 1e-9:
        return "same"
    sign = "+" if new > old else "−"
    if not old:
        return f"{sign}{score_text(abs(new))}"
    percent = 100 * abs((new - old) / old)
    places = next((places for places in (1, 2, 3) if round(percent, places)), 4)
    return f"{sign}{percent:,.{places}f}%"


def least_gain(factor: float) -> str | None:
    """A factor as a percentage, rounded down. None where too slight to show."""
    return rounded_down_above((exact(factor) - 1) * 100, 0, range(1, 5))


def exact(value: float) -> Decimal:
    """The shortest decimal form, so that 1.15 does not round down to 1.149."""
    return Decimal(str(value))


def rounded(value: Decimal, places: int, *, up: bool = False) -> str:
    """Round down, or up, but never to the nearest."""
    whole = value.scaleb(places).to_integral_value(ROUND_CEILING if up else ROUND_FLOOR)
    return f"{whole.scaleb(-places):,.{places}f}"


def rounded_down_above(value: Decimal, base: int, choices: range) -> str | None:
    """Round down to the fewest decimals that keep the value above `base`."""
    enough = (places for places in choices if (value - base).scaleb(places) >= 1)
    return next((rounded(value, places) for places in enough), None)
