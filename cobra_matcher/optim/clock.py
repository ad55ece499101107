"""The time limit, Ctrl-C and progress.

Searches budget their work in units that do not depend on the machine. The wall clock only cuts
them short, so a run that it never cuts is repeatable.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal

from cobra_matcher.model.errors import InputError, is_interruption


class _OutOfTimeError(Exception):
    pass


class Clock:
    """One run's deadline. `stopped` says what, if anything, cut the run short."""

    def __init__(self, limit: float, progress: Callable[[str], None] | None = None) -> None:
        if not isinstance(limit, int | float) or not 0 <= limit < math.inf:
            raise InputError(f"The time limit is {limit!r}. Give 0 or more seconds.")
        self.limit = limit
        self.stopped: Literal["done", "time_limit", "interrupted"] = "done"
        self.say = progress or (lambda _: None)
        self.restart()

    def restart(self) -> None:
        """Count the limit from now."""
        self._start = time.monotonic()
        self._deadline = self._start + self.limit

    def left(self) -> float:
        """Seconds until the deadline."""
        return 0.0 if self.stopped == "interrupted" else self._deadline - time.monotonic()

    def check(self, needed: float = 0.0) -> None:
        """Leave the enclosing `until` unless more than `needed` seconds are left."""
        if self.left() <= needed:
            raise _OutOfTimeError

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Run a block whose time does not count."""
        began = time.monotonic()
        yield
        pause = time.monotonic() - began
        self._start, self._deadline = self._start + pause, self._deadline + pause

    @contextmanager
    def until(self, share: float = 1.0, *, reserve: float = 0.0) -> Iterator[None]:
        """Run a block until this share of the limit is used up, or Ctrl-C is pressed.

        A further share is held in `reserve` for what follows, but at most half of what is left.
        """
        self._deadline = self._start + share * self.limit
        self._deadline -= min(reserve * self.limit, max(self.left(), 0) / 2)
        try:
            yield
        except _OutOfTimeError:
            if self.stopped == "done":
                self.stopped = "time_limit"
        except (KeyboardInterrupt, ImportError) as error:
            if not is_interruption(error):
                raise
            self.stopped = "interrupted"
