"""Time and memory of one piece of work, and the tables that show them."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Measured(Generic[T]):
    """`seconds` includes starting Python, and `peak` is the process's, in GiB."""

    result: T
    seconds: float
    peak: float


def alone(work: Callable[..., T], *arguments: Any) -> Measured[T]:
    """Run the work in a new process, so that it finds nothing imported, cached or allocated."""
    started = time.monotonic()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        result, peak = pool.submit(_with_peak, work, *arguments).result()
    return Measured(result, time.monotonic() - started, peak)


def _with_peak(work: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    result = work(*arguments)
    unit = 1 if sys.platform == "darwin" else 1024
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**30


def has_venue(folder: Path) -> bool:
    """Whether a real venue is there. It says so if not."""
    if not folder.is_dir():
        print(f"Skipped {folder.name}: {folder} is missing. See --data.", file=sys.stderr)
    return folder.is_dir()


def header(*cells: str) -> None:
    """Start a table."""
    row(*cells)
    print("|" + "---|" * len(cells))


def row(*cells: object) -> None:
    """Print a row as soon as it is known."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
