"""Ask the matcher's running workers whether they have the plugin.

Run it where the workers' Celery settings apply. Exit status: 0 if every worker on the matching
queue has the plugin, 1 if one lacks it or too few answer, 2 for bad usage or settings, 3 if the
broker cannot be reached.
"""

import argparse
import importlib
import math
import sys
from collections import Counter
from typing import Any

COMMAND = "cobra_matcher"
QUEUE = "matching"


def main() -> int:
    """Print a line for each worker, and return the exit status."""
    parser = argparse.ArgumentParser(prog=f"python -m {__package__}.check", description=__doc__)
    parser.add_argument(
        "--workers", type=int, default=1, metavar="N", help="how many must answer (default: 1)"
    )
    parser.add_argument(
        "--timeout", type=float, default=5, metavar="SECONDS", help="for answers (default: 5)"
    )
    args = parser.parse_args()
    if args.workers < 1 or not 0 < args.timeout < math.inf:
        parser.error("--workers and --timeout must be above 0")
    try:
        from celery import Celery
        from kombu.exceptions import OperationalError

        # This sets the default settings. The matcher's own app would also start a log file here.
        importlib.import_module("matcher.service")
        app = Celery()
        app.config_from_envvar("CELERY_CONFIG_MODULE", force=True)
        connection = app.connection_for_write()
    except ImportError as error:
        parser.error(f"{error}. Run this in the environment of the matcher's workers.")
    try:
        with connection:
            connection.ensure_connection(max_retries=1, timeout=args.timeout)
            queues, answers = (
                _ask(app, command, args.timeout) for command in ("active_queues", COMMAND)
            )
    except (OperationalError, *connection.connection_errors):
        print(
            f"Cannot use the broker {connection.as_uri()}. Check that it runs, and that "
            "CELERY_CONFIG_MODULE is set as it is for the workers.",
            file=sys.stderr,
        )
        return 3
    return _judge(queues, answers, args.workers)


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
            print(
                f"{name}: cobra-matcher {answer['version']}, time limit "
                f"{answer['time_limit']:g} s, seed {answer['seed']}"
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


if __name__ == "__main__":
    sys.exit(main())
