"""A verdict as a folder that anyone can check: the venue, the evidence, and the checker."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from importlib.resources import files
from math import floor

from cobra_matcher.model.arrays import Ints, contains, ints, union
from cobra_matcher.model.rankings import NOBODY, Rankings
from cobra_matcher.model.results import Audit, Claim, Coalition
from cobra_matcher.model.validity import known_pairs
from cobra_matcher.model.venue import Venue
from cobra_matcher.report import wording
from cobra_matcher.stability.bisection import Bounds, rounded_up
from cobra_matcher.stability.certificate import recheck
from cobra_matcher.stability.order import Order
from cobra_matcher.stability.thresholds import STABLE, UNBOUNDED
from cobra_matcher.tables import to_csv
from cobra_matcher.tables.output import Files
from cobra_matcher.venues.results import CHECKER, COALITION, ORDER, README
from cobra_matcher.venues.to_folder import plain_writer


@dataclass(frozen=True)
class Proof:
    """What the folder claims, and its files."""

    claim: Claim
    files: Files


def proof_of(venue: Venue, assignment: Mapping[str, Iterable[str]], audit: Audit) -> Proof:
    """The proof of an audit, as far as an order and a coalition can show it."""
    pairs = union(known_pairs(venue, assignment)[0])
    venue = audit.relaxed_venue or venue.given(pairs)
    judged, old = venue.judged, venue.paper_scores(pairs)
    evidence, claim = {ORDER: ""}, Claim(valid=not audit.breaches)
    if audit.coalition:
        least = _factor(judged, old, audit.coalition)
        claim = replace(claim, alpha_at_least=_rounded_down(least))
        panels = audit.coalition.assignment
        unreviewed = [(paper,) for paper, panel in panels.items() if not panel]
        evidence[COALITION] = to_csv([*_rows(panels), *unreviewed])
    if venue.authorship != "none":
        proven = Fraction(rounded_up(Fraction(str(audit.alpha_upper or UNBOUNDED))))
        order = _best_order(Rankings(judged, audit.settings["seed"]), old, proven)
        claim = replace(claim, search_shows_more=min(order.alpha, UNBOUNDED) > proven)
        if order.alpha < UNBOUNDED:
            claim = replace(claim, alpha_at_most=_rounded_up(order.alpha))
            steps = order.steps.tolist()
            evidence[ORDER] = to_csv([venue.reviewers[r] for r in s if r != NOBODY] for s in steps)
    caveats = tuple(filter(None, (wording.authorship_caveat(audit), *audit.caveats)))
    writer = plain_writer(replace(venue, caveats=caveats), claim=vars(claim))
    writer.table("assignment", _rows(assignment), always=True)
    checker = (files("cobra_matcher.stability") / CHECKER).read_text(encoding="utf-8")
    about = {CHECKER: checker, README: wording.proof_readme(claim, caveats)}
    return Proof(claim, writer.files | evidence | about)


def _best_order(rankings: Rankings, old: Ints, proven: Fraction) -> Order:
    """An order that shows the α that is `proven`, or else the least that any can, within 0.1%."""
    bounds = Bounds(rankings, old)
    if proven < UNBOUNDED:
        bounds.peel_at(proven)
    if bounds.upper > proven:
        bounds.peel()
    bounds.verify()
    return bounds.order


def _factor(venue: Venue, old: Ints, coalition: Coalition) -> Fraction:
    """The exact factor, which an audit has only as a float."""
    pairs = known_pairs(venue, coalition.assignment)[0]
    papers = [at for at, paper in enumerate(venue.papers) if paper in coalition.assignment]
    return recheck(venue, old, ints(papers), pairs[~contains(venue.forced, pairs)]).alpha


def _rows(panels: Mapping[str, Iterable[str]]) -> list[tuple[str, str]]:
    return [(paper, reviewer) for paper, panel in panels.items() for reviewer in panel]


def _rounded_up(alpha: Fraction) -> str:
    return rounded_up(alpha).rstrip("0").rstrip(".")


def _rounded_down(alpha: Fraction) -> str:
    """To four decimals, unless nothing of the gain would be left."""
    if alpha == UNBOUNDED:
        return "unbounded"
    short = Fraction(floor(alpha * 10_000), 10_000)
    return _rounded_up(short) if short > STABLE else str(alpha)
