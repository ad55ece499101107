"""Advice that takes a search of its own, once a result is known."""

from collections.abc import Sequence
from dataclasses import replace

from cobra_matcher.report.excerpts import Subject
from cobra_matcher.venues.even_loads import sharing_minimum


def with_advice(*subjects: Subject) -> Sequence[Subject]:
    """Assignments of one venue, with a minimum load if one leaves some idle and others full."""
    idle = {who for subject in subjects if _could_share(subject) for who in subject.idle}
    if not idle:
        return subjects
    venue = subjects[0].venue
    minimum = sharing_minimum(venue, venue.positions_of(idle))
    return [replace(subject, advised_minimum=minimum) for subject in subjects]


def _could_share(subject: Subject) -> bool:
    venue, audit = subject.venue, subject.audit
    has_room = audit.best_total_score is not None and not audit.relaxed
    may_move = venue.open_demands.any() and not venue.limits  # a lottery must not be drawn again
    return bool(has_room and may_move and subject.full)
