"""Geometry of the comparison's plot: total score against α.

Across is in percent and down is in pixels. Each label gets a line of its own and starts
past any mark in its way, so nothing collides at any width.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from cobra_matcher.model.results import Audit, Entry, Verdict
from cobra_matcher.report.axes import Axis, Tick, around

LINE = 20
# How much of the plot's width a label can cover on a phone, in percent.
LABEL_REACH = 75
# Finite values stop here when the right edge stands for "no limit".
FINITE_END = 0.8


@dataclass
class Mark:
    """One assignment: α lies from `left` to `right`, or past it where `open`."""

    name: str
    verdict: Verdict
    left: float
    right: float
    open: bool
    y: float
    label_x: float = 0
    label_y: float = 0


@dataclass(frozen=True)
class Tradeoff:
    """The plot. Up is the share of the best total, or the total where there is no share."""

    marks: list[Mark]
    x: list[Tick]
    y: list[Tick]
    height: int
    shares: bool


def tradeoff(entries: Sequence[Entry]) -> Tradeoff | None:
    """The plot of the entries that have a verdict, if any has."""
    named = [(e.name, e.audit) for e in entries if e.audit and e.audit.authorship != "none"]
    if not named:
        return None
    audits = [audit for _, audit in named]
    height = max(240, LINE * (len(audits) + 1))
    totals = [100 * audit.share_of_best for audit in audits if audit.share_of_best is not None]
    shares = len(totals) == len(audits)
    if shares:
        y = around(min(*totals, 99), max(*totals, 100), 1)
    else:
        totals = [audit.total_score for audit in audits]
        y = around(min(totals), max(totals), abs(totals[0]) / 100 or 1)
    x, ticks = _alpha_axis(audits)
    marks = [
        Mark(
            name,
            audit.verdict,
            left=100 if audit.alpha_unbounded else x.at(audit.alpha_lower or 1),
            right=100 if audit.alpha_upper is None else x.at(audit.alpha_upper),
            open=audit.alpha_upper is None and not audit.alpha_unbounded,
            y=round(height * (1 - y.at(total) / 100), 1),
        )
        for (name, audit), total in zip(named, totals, strict=True)
    ]
    _place_labels(marks, height)
    return Tradeoff(marks, ticks, y.ticks(6, unit="%" if shares else ""), height, shares)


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
    ticks = [Tick(round(tick.at * shrink, 2), tick.label) for tick in finite.ticks(4)]
    return [Tick(whole.at(1), "1"), *(tick for tick in ticks if tick.at > whole.at(1) + 12)]


def _place_labels(marks: Sequence[Mark], height: int) -> None:
    downward = sorted(marks, key=lambda mark: (mark.y, mark.left))
    limit = LINE / 2
    for mark in downward:
        mark.label_y = max(mark.y, limit)
        limit = mark.label_y + LINE
    limit = height - LINE / 2
    for mark in reversed(downward):
        mark.label_y = round(min(mark.label_y, limit), 1)
        limit = mark.label_y - LINE
    for mark in marks:
        mark.label_x = mark.right
        for other in sorted(marks, key=lambda other: other.left):
            if abs(other.y - mark.label_y) < LINE * 0.8 and other.left < mark.label_x + LABEL_REACH:
                mark.label_x = max(mark.label_x, other.right)
