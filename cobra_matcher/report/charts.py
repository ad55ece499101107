"""The geometry of the pages' charts: histograms, and total score against α.

`templates/charts.html` draws them. Positions are in percent of a chart's size, so that a chart
stretches while its text does not.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from cobra_matcher.model.errors import count
from cobra_matcher.model.results import Audit, Verdict
from cobra_matcher.model.scores import SCALE
from cobra_matcher.report.figures import score_text

BINS = 30
# In pixels: a label's height, and the room around a mark.
LINE = 19
MARK_CLEARANCE = 15
# How much of the plot's width a label can cover on a phone, in percent.
LABEL_REACH = 60
# Finite values stop here when the right edge stands for "no limit".
FINITE_END = 0.8


@dataclass(frozen=True)
class Tick:
    """A label, and how far along its axis it stands."""

    at: float
    label: str


@dataclass(frozen=True)
class Axis:
    """A linear scale from `low` to `high`."""

    low: float
    high: float

    def at(self, value: float) -> float:
        """How far along a value lies, from 0 to 100."""
        return round(100 * (value - self.low) / (self.high - self.low), 2)

    def ticks(self, most: int = 5, *, least_step: float = 0, unit: str = "") -> list[Tick]:
        """Round values, few enough to fit side by side on a phone."""
        step = round_step(max((self.high - self.low) / most, least_step))
        places = max(0, -math.floor(math.log10(step)))
        first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
        ticks = [
            Tick(self.at(i * step), _label(i * step, places) + unit) for i in range(first, last + 1)
        ]
        crowded = len(ticks) > 2 and sum(len(tick.label) + 1 for tick in ticks) > 6 * most
        return ticks[:: len(ticks) - 1] if crowded else ticks


def around(low: float, high: float, least_span: float) -> Axis:
    """An axis with a margin at each end, and at least `least_span` long."""
    margin = max((high - low) * 0.08, (least_span - (high - low)) / 2)
    return Axis(low - margin, high + margin)


def round_step(least: float) -> float:
    """The smallest of … 0.5, 1, 2, 5, 10 … that reaches `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least * (1 - 1e-9))


def _label(value: float, places: int) -> str:
    text = f"{value:.3g}" if abs(value) >= 1e7 else f"{value:,.{places}f}"
    return text.replace("-", "−")


@dataclass(frozen=True)
class Bin:
    """One bin, in percent of the chart, and the same in words."""

    left: float
    width: float
    height: float
    label: str


@dataclass(frozen=True)
class Histogram:
    """The bins that are not empty, and both axes."""

    bars: list[Bin]
    x: list[Tick]
    y: list[Tick]


def score_histograms(series: Sequence[Sequence[float]]) -> list[Histogram]:
    """One histogram of paper scores for each assignment, all on the same axes."""
    if not series:
        return []
    # Binned as integers, so that a score on an edge always falls in the bin that it starts.
    units = [[round(score * SCALE) for score in scores] for scores in series]
    low, high = min(map(min, units)), max(map(max, units))
    width = round(round_step(max((high - low or SCALE) / BINS, 1)))
    axis = Axis((low // width - 1) * width / SCALE, (high // width + 2) * width / SCALE)

    def describe(start: int, papers: int) -> str:
        ends = score_text(start / SCALE), score_text((start + width) / SCALE)
        return f"{count(papers, 'paper')} from {ends[0]} to under {ends[1]}"

    return _histograms(
        units, width, Axis(axis.low * SCALE, axis.high * SCALE), axis.ticks(), describe
    )


def load_histograms(series: Sequence[Sequence[int]]) -> list[Histogram]:
    """One histogram of loads for each assignment, all on the same axes."""
    if not series:
        return []
    high = max(map(max, series))
    width = round(round_step(max(high / BINS, 1)))
    axis = Axis(0, (high // width + 1) * width)
    # Shifted by a half, so that a load's label stands under the middle of its bar.
    ticks = Axis(-0.5, axis.high - 0.5).ticks(11, least_step=1)

    def describe(start: int, reviewers: int) -> str:
        load = count(start, "paper") if width == 1 else f"{start} to {start + width - 1} papers"
        return f"{count(reviewers, 'reviewer')} with {load}"

    return _histograms(series, width, axis, ticks, describe)


def _histograms(
    series: Sequence[Sequence[int]],
    width: int,
    x: Axis,
    ticks: list[Tick],
    describe: Callable[[int, int], str],
) -> list[Histogram]:
    tallies = [Counter(value // width * width for value in values) for values in series]
    y = Axis(0, max(max(tally.values()) for tally in tallies) * 1.05)
    slot = x.at(x.low + width)

    def bar(start: int, number: int) -> Bin:
        # One overloaded reviewer among thousands must still show.
        height = max(y.at(number), 1.5)
        return Bin(
            x.at(start + width * 0.07), round(slot * 0.86, 2), height, describe(start, number)
        )

    return [
        Histogram([bar(*item) for item in sorted(tally.items())], ticks, y.ticks(least_step=1))
        for tally in tallies
    ]


@dataclass
class Mark:
    """One assignment: α lies from `left` to `right`, or past it where `open`."""

    name: str
    verdict: Verdict | Literal["invalid"]
    left: float
    right: float
    open: bool
    y: int
    label_y: int = 0


@dataclass(frozen=True)
class Tradeoff:
    """Total score against α. Up is the share of the best total, or the total where there is none.

    Across is in percent and down is in pixels. A label takes the nearest line on which it would
    touch no mark and no other label even on a phone, so nothing collides at any width.
    """

    marks: list[Mark]
    x: list[Tick]
    y: list[Tick]
    height: int
    shares: bool


def tradeoff(entries: Sequence[tuple[str, Audit]]) -> Tradeoff | None:
    """The plot of the named audits that have a verdict, if any has."""
    named = [(name, audit) for name, audit in entries if audit.authorship != "none"]
    if not named:
        return None
    audits = [audit for _, audit in named]
    totals = [100 * audit.share_of_best for audit in audits if audit.share_of_best is not None]
    shares = len(totals) == len(audits)
    if shares:
        y = around(min(*totals, 99), max(*totals, 100), 1)
    else:
        totals = [audit.total_score for audit in audits]
        y = around(min(totals), max(totals), abs(totals[0]) / 100 or 1)
    x, ticks = _alpha_axis(audits)
    height = 240
    while True:
        marks = [
            Mark(
                name,
                "invalid" if audit.breaches else audit.verdict,
                left=100 if audit.alpha_unbounded else x.at(audit.alpha_lower or 1),
                right=100 if audit.alpha_upper is None else x.at(audit.alpha_upper),
                open=audit.alpha_upper is None and not audit.alpha_unbounded,
                y=round(height * (1 - y.at(total) / 100)),
            )
            for (name, audit), total in zip(named, totals, strict=True)
        ]
        if _place_labels(marks, height):
            return Tradeoff(marks, ticks, y.ticks(8, unit="%" if shares else ""), height, shares)
        height += height // 4


def _alpha_axis(audits: Sequence[Audit]) -> tuple[Axis, list[Tick]]:
    bounds = [bound for a in audits for bound in (a.alpha_lower, a.alpha_upper) if bound]
    span = max([1.01, *bounds]) - 1
    finite = Axis(1 - span * 0.08, 1 + span * 1.04)
    if all(audit.alpha_upper is not None for audit in audits):
        return finite, _from_one(finite, finite)
    whole = Axis(finite.low, finite.low + (finite.high - finite.low) / FINITE_END)
    return whole, [*_from_one(finite, whole), Tick(100, "∞")]


def _from_one(finite: Axis, whole: Axis) -> list[Tick]:
    """The round values of `finite`, placed on `whole`. They always start at 1, for stable."""
    shrink = whole.at(finite.high) / 100
    ticks = [
        Tick(round(tick.at * shrink, 2), tick.label) for tick in finite.ticks(round(5 * shrink))
    ]
    return [Tick(whole.at(1), "1"), *(tick for tick in ticks if tick.at > whole.at(1) + 12)]


def _place_labels(marks: Sequence[Mark], height: int) -> bool:
    """Give each mark its label's line. False when the plot is too low to hold them all."""
    placed: list[Mark] = []
    for mark in sorted(marks, key=lambda mark: (mark.y, -mark.right)):
        free = set(range(LINE // 2, height - LINE // 2))
        for other in marks:
            if other.right > mark.right and other.left < mark.right + LABEL_REACH:
                free -= set(range(other.y - MARK_CLEARANCE + 1, other.y + MARK_CLEARANCE))
        for other in placed:
            if abs(other.right - mark.right) < LABEL_REACH:
                free -= set(range(other.label_y - LINE + 1, other.label_y + LINE))
        if not free:
            return False
        mark.label_y = min((abs(y - mark.y), y) for y in free)[1]
        placed.append(mark)
    return True
