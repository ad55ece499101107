"""Solvers and given assignments, side by side on one venue."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from cobra_matcher.model.errors import CobraError, GaveUpError, InputError, NoSolutionError
from cobra_matcher.model.options import DEFAULT_TIME_LIMIT
from cobra_matcher.model.results import FORMAT, Entry
from cobra_matcher.model.venue import Venue
from cobra_matcher.report.notes import COMPARISON_INTERRUPTED
from cobra_matcher.solvers.table import BUILT_IN, OURS, check_solver
from cobra_matcher.tasks.audit import audit
from cobra_matcher.tasks.match import choose_seed, match, unhonoured


def compare(
    venue: Venue,
    solvers: Sequence[str] | None = None,
    assignments: Mapping[str, Mapping[str, Iterable[str]]] | None = None,
    *,
    seed: int | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Callable[[str], None] | None = None,
) -> list[Entry]:
    """One entry for each named assignment, then for each solver. Each has the whole time limit.

    A solver that fails is an entry with an error. Ctrl-C keeps the entries that are done.
    Under a lottery our solvers share one draw, so choosing among their results keeps the limits.
    With no `solvers` named, those run that can keep the venue's rules and limits.
    """
    if len(venue.decided) == len(venue.papers):  # of a past venue, ask what might have been
        venue = venue.judged
    seed = choose_seed(venue, seed)
    if solvers is None:
        solvers = [name for name in BUILT_IN if not unhonoured(name, venue)]
    rows = [*(assignments or {}).items(), *((name, None) for name in distinct_solvers(solvers))]
    if not rows:
        raise InputError("There is nothing to compare. Name a solver or an assignment.")
    entries: list[Entry] = []
    failures: list[Exception] = []
    try:
        for number, (name, given) in enumerate(rows, 1):
            show = _labelled(progress, f"{name} ({number} of {len(rows)})")
            if given is None:
                entry = _solved(venue, name, seed, time_limit, show, failures)
            else:
                found = audit(venue, given, seed=seed, time_limit=time_limit, progress=show)
                entry = Entry(name, found, None)
            entries.append(entry)
            if entry.audit and entry.audit.stopped == "interrupted":
                break
    except KeyboardInterrupt:
        if not any(entry.audit for entry in entries):
            raise
    if not any(entry.audit for entry in entries):
        if all(isinstance(failure, GaveUpError) for failure in failures):
            raise failures[0]
        causes = " ".join(f"{entry.name}: {entry.error}" for entry in entries)
        raise InputError(f"Every solver failed, so try one of {', '.join(OURS)}. {causes}")
    unreached = rows[len(entries) :]
    return entries + [Entry(name, None, None, COMPARISON_INTERRUPTED) for name, _ in unreached]


def distinct_solvers(names: Iterable[str] | None) -> list[str]:
    """The canonical names, each once. None stands for the solvers that need no other package."""
    return list(dict.fromkeys(map(check_solver, BUILT_IN if names is None else names)))


def comparison_dict(entries: Sequence[Entry]) -> dict[str, Any]:
    """The content of `compare.json`."""
    rows = [
        {
            "name": entry.name,
            "audit": entry.audit and entry.audit.to_dict(),
            "seconds": entry.seconds,
            "error": entry.error,
        }
        for entry in entries
    ]
    return {"format": FORMAT, "entries": rows}


def _solved(
    venue: Venue,
    solver: str,
    seed: int,
    time_limit: float,
    progress: Callable[[str], None] | None,
    failures: list[Exception],
) -> Entry:
    """A solver's row. If it fails, its error joins the `failures`."""
    try:
        matching = match(venue, solver, seed=seed, time_limit=time_limit, progress=progress)
    except Exception as error:
        # These four are complete: when one finds no valid assignment, there is none.
        if isinstance(error, NoSolutionError) and solver in BUILT_IN:
            raise
        failures.append(error)
        cause = error.message if isinstance(error, CobraError) else repr(error)
        return Entry(solver, None, None, cause)
    return Entry(solver, matching.audit, matching.seconds, matching=matching)


def _labelled(progress: Callable[[str], None] | None, label: str) -> Callable[[str], None] | None:
    if progress is None:
        return None
    progress(label)
    return lambda line: progress(f"{label}: {line}")
