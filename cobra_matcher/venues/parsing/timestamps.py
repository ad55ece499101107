"""Put a form's answers in the order in which they were given, as someone's last answer counts.

A sheet may have been sorted since. No date says whether its day or its month comes first, so the
whole column has to show that.
"""

import re
from contextlib import suppress
from datetime import datetime

from cobra_matcher.tables import ListedSheet, Sheet
from cobra_matcher.venues.columns.roles import DATE, filled_cells, is_timestamp

_AFTERNOON = re.compile(r"p\.? ?m\b|下午|午後|오후", re.IGNORECASE)
_MORNING = re.compile(r"a\.? ?m\b|上午|午前|오전", re.IGNORECASE)
_ZONE = re.compile(r"(GMT|UTC|(?<=:\d\d)[+-]).*")


def in_order_of_time(sheet: Sheet, row: int) -> Sheet:
    """The sheet, with the rows below this header sorted by their timestamps, if they have any."""
    headings = enumerate(sheet.top[row][1])
    stamps = (at for at, name in headings if is_timestamp(name, filled_cells(sheet, row + 1, at)))
    if (at := next(stamps, None)) is None:
        return sheet
    head, body = sheet.top[: row + 1], list(sheet.rows())[row + 1 :]
    cells = {line: "".join(own[at : at + 1]).strip() for line, own in body}
    times = _times({line: cell for line, cell in cells.items() if DATE.fullmatch(cell)})
    if not times:
        return sheet
    ordered = ListedSheet(sheet.source, sheet.title, sheet.unit)
    ordered.delimiter, ordered.warnings = sheet.delimiter, sheet.warnings
    # A row with no time was added by hand, and so later.
    ordered.top = head + sorted(body, key=lambda own: times.get(own[0], datetime.max))
    return ordered


def _times(cells: dict[int, str]) -> dict[int, datetime]:
    """Each line's time. Empty if the lines may be in order already, or if no reading fits."""
    readings = []
    for is_day_first in (False, True):
        with suppress(ValueError):
            readings.append({line: _time(cell, is_day_first) for line, cell in cells.items()})
    if any(list(times.values()) == sorted(times.values()) for times in readings):
        return {}
    # A form is open for days, which the wrong reading spreads over months.
    return min(readings, key=lambda times: max(times.values()) - min(times.values()), default={})


def _time(cell: str, is_day_first: bool) -> datetime:
    numbers = [*map(int, re.findall(r"\d+", _ZONE.sub("", cell))), 0, 0, 0]
    first, second, third, hour, minute, seconds = numbers[:6]
    if first > 31:
        year, month, day = first, second, third
    else:
        year, month, day = (third, second, first) if is_day_first else (third, first, second)
    if _AFTERNOON.search(cell) or _MORNING.search(cell):
        hour = hour % 12 + 12 * bool(_AFTERNOON.search(cell))
    return datetime(year, month, day, hour, minute, seconds)
