"""Make openreview-matcher know our solvers. It has no hook for this, so `Matcher.run` is wrapped.

Each run with our solver is told what only OpenReview knows: the authors, the form's rules, any
refusals and deployed pairs. It reports the verdict in the configuration note.
"""

import functools
import math
import os
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from cobra_matcher.model.errors import CobraError, InputError
from cobra_matcher.model.options import DEFAULT_TIME_LIMIT, Options
from cobra_matcher.model.venue import Venue
from cobra_matcher.plugin.encoding import AuthorsByPaper
from cobra_matcher.plugin.form import errors_for_the_form, note_text
from cobra_matcher.plugin.second_matching import Task, narrowed, plan, unjudged
from cobra_matcher.plugin.solver import CoBRAPlusSolver, CoBRASolver
from cobra_matcher.venues import make_rules

VERDICT_FIELD = "cobra_verdict"
_SHARE_FIELD = "randomized_fraction_of_opt"
_LOCK = threading.Lock()


def register() -> None:
    """Add "CoBRA" and "CoBRAPlus" to the matcher's solvers. Calling it again changes nothing."""
    try:
        from matcher.core import SOLVER_MAP, Matcher
    except ImportError as error:
        raise CobraError(
            f"register() needs openreview-matcher, which cannot be imported ({error}). Install "
            "it as its own README says. PyPI's package named matcher is another project."
        ) from error
    with _LOCK:
        SOLVER_MAP.update({solver.name: solver for solver in (CoBRASolver, CoBRAPlusSolver)})
        if not getattr(Matcher.run, "hands_over_authors", False):
            Matcher.run = _handing_over_authors(Matcher.run)


def _handing_over_authors(stock_run: Callable[[Any], Any]) -> Callable[[Any], Any]:
    @functools.wraps(stock_run)
    def run(matcher: Any) -> Any:
        chosen = matcher.solver_class
        if not (isinstance(chosen, type) and issubclass(chosen, CoBRASolver)):
            return stock_run(matcher)
        # Only this instance is changed, so runs in other threads share nothing with it.
        ours, own = Run(matcher), vars(matcher).get("set_status")
        matcher.solver_class, matcher.set_status = ours.build_solver, ours.set_status
        try:
            return stock_run(matcher)
        finally:
            matcher.solver_class, matcher.set_status = chosen, own
            if own is None:  # keeping a bound method would hold the run's data in a cycle
                del matcher.set_status

    run.hands_over_authors = True  # type: ignore[attr-defined]
    return run


def environment_options() -> dict[str, Any]:
    """The seed and time limit of the runs that `Matcher` starts. The seed is None unless set."""
    seed = os.environ.get("COBRA_SEED", "").strip()
    if seed and not (seed.isdecimal() and len(seed) < 20):
        raise InputError(f"COBRA_SEED is {seed!r}. Make it a whole number of up to 19 digits.")
    limit = os.environ.get("COBRA_TIME_LIMIT", "").strip() or str(DEFAULT_TIME_LIMIT)
    try:
        if 0 <= float(limit) < math.inf:
            return {"seed": int(seed) if seed else None, "time_limit": float(limit)}
    except ValueError:
        pass
    raise InputError(f"COBRA_TIME_LIMIT is {limit!r}. Make it a number of seconds, 0 or more.")


class Run:
    """It acts inside `Matcher.run`, which turns failures into statuses."""

    def __init__(self, matcher: Any) -> None:
        self._source, self._logger = matcher.datasource, matcher.logger
        self._solver_class: type[CoBRASolver] = matcher.solver_class
        self._stock_set_status = matcher.set_status
        self._solver: CoBRASolver | None = None
        self._note: _BeyondTheEncoder | None = None

    @errors_for_the_form()
    def build_solver(self, *args: Any, **kwargs: Any) -> CoBRASolver:
        """Stands in for the solver's class."""
        kwargs |= environment_options()
        authors: AuthorsByPaper | None = getattr(self._source, "authors", None)
        if hasattr(self._source, "config_note") and hasattr(self._source, "client"):
            self._note = _BeyondTheEncoder(self._source, self._logger)
            authors = authors or self._note.authors()
        self._solver = self._solver_class(*args, authors=authors, **kwargs)
        if self._note:
            self._solver.task = self._note.task(self._solver.task.venue)
        return self._solver

    def set_status(self, status: Any, message: str | None = None, **more: Any) -> None:
        """Stands in for the matcher's method, and adds the verdict to a status of Complete."""
        matching = self._solver.matching if self._solver else None
        if status.value != "Complete" or matching is None:
            self._stock_set_status(status, message=message, **more)
            return
        message = note_text(matching)
        fields = dict(more.get("additional_status_info", {}))
        if matching.audit.share_of_best is None:  # the form allows only a number there
            fields.pop(_SHARE_FIELD, None)
        # Deploying clears the status message, and leaves other fields. API v1 takes no new one.
        if self._note and self._note.api.version == 2:
            try:
                lasting = fields | {VERDICT_FIELD: message}
                self._stock_set_status(status, message=message, additional_status_info=lasting)
                return
            except Exception as error:  # the edges are posted, so the run must not fail for this
                self._logger.warning("Could not save %s: %s", VERDICT_FIELD, type(error).__name__)
        self._stock_set_status(status, message=message, additional_status_info=fields)


class _BeyondTheEncoder:
    """What OpenReview knows of a configuration note's venue, and the encoder does not."""

    def __init__(self, source: Any, logger: Any) -> None:
        from cobra_matcher.openreview import records as openreview  # its client is slow to import

        self._openreview, self._source = openreview, source
        self._content = source.config_note.content
        self._warnings: list[str] = []
        self.api = openreview.Api(source.client, getattr(source.config_note, "domain", None))
        self.api.progress = logger.debug

    def authors(self) -> AuthorsByPaper:
        source, invitation = self._source, self._content["paper_invitation"]
        found = self._openreview.matched_authors(
            self.api, invitation, source.papers, source.reviewers
        )
        self._warnings += found.warnings
        return found.by_paper

    def task(self, encoded: Venue) -> Task:
        """The encoder's venue, with the form's own rules and with any deployed pairs."""
        venue = self._with_form_rules(encoded)
        authors = [venue.reviewers[author] for author in venue.split(venue.authored)[1]]
        query = self.api, self._content, venue.papers, venue.reviewers, authors
        unseen = self._openreview.read_unseen(*query)
        venue = narrowed(venue, unseen)
        if unseen.deployed is None:
            return unjudged(venue, "unreadable")
        return plan(venue, sorted(unseen.deployed), sorted(unseen.marked))

    def _with_form_rules(self, venue: Venue) -> Venue:
        form = self._openreview.read_rules(self.api, self._content, venue.reviewers)
        options = Options(distinct=tuple(form.distinct), no_mutual=form.no_mutual)
        warnings = [*venue.warnings, *self._warnings]
        own = make_rules(options, form.distinct, venue.reviewers, warnings)
        rules = replace(own, panel=(*own.panel, *venue.rules.panel))
        venue = replace(venue, relax=frozenset(form.relax))
        return replace(venue, rules=rules, attributes=form.distinct, warnings=tuple(warnings))
