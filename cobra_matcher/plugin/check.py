"""Ask the matcher's running workers whether they have the plugin.

Run it where the workers' Celery settings apply. Exit status: 0 if every worker on the matching
queue has the plugin, 1 if one lacks it, too few answer or the smoke test fails, 2 for bad usage or
settings, 3 if the broker cannot be used.
"""

import argparse
import importlib
import math
import sys
from collections import Counter
from typing import Any

COMMAND = "cobra_matcher"
QUEUE = "matching"
SMOKE_SECONDS = 60
SMOKE_TASK = "cobra_matcher.smoke"
_SMOKE_SOLVER = "CoBRAPlus"

# Each reviewer wrote one paper. The best total gives A's to C and B's to D, though A and B would
# both do better with each other. So the search for stability has work to do.
_SCORES = {
    "paperA": {"B": 0.6, "C": 0.5},
    "paperB": {"A": 0.6, "D": 0.5},
    "paperC": {"B": 0.9, "D": 0.1},
    "paperD": {"A": 0.9, "C": 0.1},
}

# Part of an error's text → its remedy.
_REMEDIES = {
    "requires redis-py": 'Run: python -m pip install "kombu<5.6"',
    "No module named 'matcher.s": (
        "openreview-matcher works only when it is installed editable, with pip's -e, from its "
        "checkout. PyPI's package named matcher is another project."
    ),
}


def main() -> int:
    """Print a line for each worker, and return the exit status."""
    args = _arguments()
    try:
        app = _celery_app()
        connection = app.connection_for_write()
        address = connection.as_uri()  # this hides the password
    except (Exception, SystemExit) as error:  # settings are code, so they can raise anything
        advice = "Run this with the Python and the environment variables of the workers."
        _complain("Cannot load the matcher's Celery settings", error, advice)
        return 2
    try:
        with connection:
            connection.ensure_connection(max_retries=1, timeout=args.timeout)
        queues, answers = (_ask(app, name, args.timeout) for name in ("active_queues", COMMAND))
        status = _judge(queues, answers, args.workers)
        if args.smoke and status == 0:
            status = _smoke_test(app, max(args.timeout, SMOKE_SECONDS))
    except Exception as error:  # each kind of broker has errors of its own
        advice = "Check that it runs, and that CELERY_CONFIG_MODULE is set as for the workers."
        _complain(f"Cannot use the broker {address}", error, advice)
        return 3
    return status


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog=f"python -m {__package__}.check", description=__doc__)
    parser.add_argument(
        "--workers", type=int, default=1, metavar="N", help="how many must answer (default: 1)"
    )
    parser.add_argument(
        "--timeout", type=float, default=5, metavar="SECONDS", help="for answers (default: 5)"
    )
    parser.add_argument(
        "--smoke", action="store_true", help="then have a worker match a made-up venue"
    )
    args = parser.parse_args()
    if args.workers < 1 or not 0 < args.timeout < math.inf:
        parser.error("--workers and --timeout must be above 0")
    return args


def _celery_app() -> Any:
    from celery import Celery

    # This sets the default settings. The matcher's own app would also start a log file here.
    importlib.import_module("matcher.service")
    app = Celery()
    app.config_from_envvar("CELERY_CONFIG_MODULE", force=True)
    return app


def _complain(problem: str, error: BaseException, advice: str) -> None:
    cause = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(".: ")
    remedy = next((remedy for sign, remedy in _REMEDIES.items() if sign in cause), advice)
    print(f"{problem} ({cause}). {remedy}", file=sys.stderr)


def _ask(app: Any, command: str, timeout: float) -> list[tuple[str, Any]]:
    """(worker, answer) pairs. Workers that were given no name can share one."""
    replies = app.control.broadcast(command, reply=True, timeout=timeout)
    return [pair for reply in replies for pair in reply.items()]


def _judge(queues: list[tuple[str, Any]], answers: list[tuple[str, Any]], expected: int) -> int:
    workers = Counter(name for name, its in queues if QUEUE in [queue["name"] for queue in its])
    lacking = workers.copy()
    for name, answer in sorted(answers, key=lambda pair: pair[0]):
        if name in workers and "version" in answer:
            lacking[name] -= 1
            seed = "no fixed seed" if answer["seed"] is None else f"seed {answer['seed']}"
            print(
                f"{name}: cobra-matcher {answer['version']}, time limit "
                f"{answer['time_limit']:g} s, {seed}"
            )
        elif name not in dict(queues):  # it missed the first question, so it may take matchings
            lacking[name] += "version" not in answer
    for name in sorted(+lacking):
        print(f"{name}: NO PLUGIN. It would run MinMax under the names CoBRA and CoBRAPlus.")
    if workers.total() < expected:
        print(
            f"Workers on the {QUEUE} queue that answered: {workers.total()} of {expected}. "
            "Start them, or raise --timeout."
        )
        return 1
    return 1 if +lacking else 0


def _smoke_test(app: Any, seconds: float) -> int:
    from celery.exceptions import TimeoutError as NoAnswer

    result = app.send_task(SMOKE_TASK, queue=QUEUE, expires=seconds)
    try:
        outcome = result.get(timeout=seconds)
    except NoAnswer:
        print(
            f"Smoke test: no result in {seconds:g} s. Wait for a free worker, or raise --timeout."
        )
        return 1
    except Exception as error:  # whatever the worker raised
        print(f"Smoke test: FAILED ({error!r}). See the worker's log.")
        return 1
    result.forget()
    passed = outcome["status"] == "Complete" and outcome["message"].startswith(_SMOKE_SOLVER)
    print(f"Smoke test: {'passed' if passed else 'FAILED'}. {outcome['message']}")
    return 0 if passed else 1


def smoke_matching() -> dict[str, str]:
    """The worker's side of the smoke test: the last status and message of a made-up matching.

    It runs the matcher's own `Matcher`, needs no OpenReview, and writes no file.
    """
    from matcher.core import KeywordDatasource, Matcher

    outcome: dict[str, str] = {}

    def set_status(status: Any, message: str | None, **_: Any) -> None:
        outcome.update(status=status.value, message=message or "")

    edges = [(paper, *entry) for paper, row in _SCORES.items() for entry in row.items()]
    source = KeywordDatasource(
        papers=list(_SCORES),
        reviewers=list("ABCD"),
        scores_by_type={"affinity": {"edges": edges}},
        weight_by_type={"affinity": 1},
        minimums=[0] * 4,
        maximums=[1] * 4,
        demands=[1] * 4,
        num_alternates=1,
    )
    source.authors = {paper: [paper[-1]] for paper in _SCORES}
    source.set_status = set_status
    source.set_assignments = source.set_alternates = lambda _: None
    Matcher(source, _SMOKE_SOLVER).run()
    return outcome


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
