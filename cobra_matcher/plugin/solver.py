"""Our solvers behind openreview-matcher's solver interface. They import without it."""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cobra_matcher.model.arrays import Ints
from cobra_matcher.model.errors import CobraError, NoSolutionError, count, whole_number
from cobra_matcher.model.messages import Message
from cobra_matcher.model.options import DEFAULT_TIME_LIMIT
from cobra_matcher.model.results import Matching
from cobra_matcher.model.validity import known_pairs
from cobra_matcher.plugin.encoding import AuthorsByPaper, encoded_venue
from cobra_matcher.plugin.form import errors_for_the_form, for_the_form, to_check_text
from cobra_matcher.plugin.second_matching import Task
from cobra_matcher.report.notes import fixed_caveat
from cobra_matcher.report.relaxing import RELAX
from cobra_matcher.report.wording import status_line
from cobra_matcher.tasks.match import match, match_with_reserves
from cobra_matcher.venues import bent_rule_warnings


class CoBRASolver:
    """CoBRA as a solver of openreview-matcher. It changes none of its arguments.

    `authors` maps each paper's id to its authors' ids. Without it, authors are inferred from
    conflicts. After `solve`, `matching` holds the assignment and what was proven about it.
    With no `seed`, a lottery draws a new one, and any other match uses 0.
    """

    name = "CoBRA"

    def __init__(
        self,
        minimums: Sequence[int],
        maximums: Sequence[int],
        demands: Sequence[int],
        encoder: Any,
        allow_zero_score_assignments: bool = False,
        logger: logging.Logger | None = None,
        *,
        authors: AuthorsByPaper | None = None,
        seed: int | None = None,
        time_limit: float = DEFAULT_TIME_LIMIT,
    ) -> None:
        allow_zeros = bool(allow_zero_score_assignments)
        with errors_for_the_form():
            venue = encoded_venue(minimums, maximums, demands, encoder, allow_zeros, authors)
        self.task = Task(venue)  # in the service, `Run` replaces it with one that knows more
        self._logger = logger or logging.getLogger(__name__)
        self._seed, self._time_limit = seed, time_limit
        self.solved = False
        self.matching: Matching | None = None
        self._logged: set[str] = set()
        self._warn(self.task.venue.warnings)

    def solve(self) -> NDArray[np.int8]:
        """A papers × reviewers matrix with 1 for each assigned pair."""
        deployed = len(self.task.deployed)
        context = f" This second matching builds on {count(deployed, 'deployed pair')}."
        to_check = to_check_text(self.task.venue.to_check)
        try:
            with errors_for_the_form(context * bool(deployed) + to_check):
                matching, self._reserves = self._match()
        except NoSolutionError as error:
            raise _no_solution(error.message) from error
        self._warn((*matching.audit.to_check, *matching.audit.warnings))
        for line in (*matching.notes, status_line(matching)):
            self._logger.info(for_the_form(line))
        if matching.lottery:
            self._logger.info("The lottery's seed was %s.", matching.audit.settings["seed"])
        solution = np.zeros(self.task.venue.shape, dtype=np.int8)
        solution.flat[known_pairs(self.task.venue, matching.assignment)[0]] = 1
        solution.flat[self.task.deployed] = 0
        self.matching, self.solved = matching, True
        return solution

    def get_alternates(self, num_alternates: int) -> dict[int, list[int]]:
        """Each paper's best alternates, as positions. They keep the rules and the limits."""
        self._solved("are no alternates")
        venue = self.task.venue
        keys = self._reserves(whole_number("number of alternates", num_alternates, 0))
        best_first = keys[np.argsort(-venue.scores.of(keys), kind="stable")]
        return dict(enumerate(venue.by_paper(best_first).lists()))

    def get_fraction_of_opt(self) -> float:
        """The assignment's share of the best total. It is NaN for a loss from a best total of 0."""
        share = self._solved("is no total").audit.share_of_best
        return math.nan if share is None else share

    def _match(self) -> tuple[Matching, Callable[[int], Ints]]:
        venue = self.task.venue
        venue = replace(venue, warnings=(*venue.warnings, *bent_rule_warnings(venue)))
        run = partial(
            match_with_reserves,
            solver=self.name,
            seed=self._seed,
            time_limit=self._time_limit,
            progress=self._logger.debug,
        )
        matching, reserves = run(venue, keep=self.task.keep)
        if not any(change.change == "removed" for change in matching.changes or ()):
            return matching, reserves
        if venue.relax:  # deployed pairs never give way, and a lottery keeps its draw
            limits = replace(venue.limits, lots=matching.lots)
            caveats = (fixed_caveat(["relaxed"]),)
            return run(
                replace(venue, forced=self.task.fixed.forced, limits=limits, caveats=caveats)
            )
        match(self.task.fixed, "TPMS", time_limit=0)  # raises, naming the bottleneck
        text = (
            "No assignment was found that keeps every deployed pair. Raise the loads that are "
            "left or the probability limit, add reviewers, or give "
        )
        raise NoSolutionError(Message("deployed_pairs_cannot_stay", text, RELAX, " demands."))

    def _solved(self, lack: str) -> Matching:
        if self.matching is None:
            raise CobraError(f"There {lack} before an assignment. Call solve() first.")
        return self.matching

    def _warn(self, warnings: Sequence[str]) -> None:
        for warning in warnings:
            if warning not in self._logged:
                self._logged.add(warning)
                self._logger.warning(for_the_form(warning))


class CoBRAPlusSolver(CoBRASolver):
    """CoBRAPlus as a solver of openreview-matcher, with the arguments of `CoBRASolver`."""

    name = "CoBRAPlus"


def _no_solution(message: str) -> Exception:
    """The failure that the matcher shows as "No Solution", or ours where it is not installed."""
    try:
        from matcher.solvers import SolverException
    except ImportError:
        return NoSolutionError(message)
    failure: Exception = SolverException(message)
    return failure
