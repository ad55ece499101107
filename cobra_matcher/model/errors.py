"""The failures that users can fix. Each message names a cause and a remedy."""

from collections.abc import Mapping, Sequence, Sized
from numbers import Integral
from typing import Any

from cobra_matcher.model.messages import Message


class CobraError(Exception):
    """Base of every failure that the package reports on purpose."""

    _code = "failure"
    to_check: tuple[Message, ...] = ()  # what reading had found by then: it may be the cause

    @property
    def message(self) -> Message:
        """What was raised. Plain text gets the code of the error's class."""
        given = self.args[0] if self.args else None
        return given if isinstance(given, Message) else Message(self._code, str(self))

    @property
    def code(self) -> str:
        """The kind of fault, which stays the same when its words change."""
        return self.message.code

    @property
    def fields(self) -> Mapping[str, Any]:
        """The ids and numbers that the message speaks of."""
        return self.message.fields


class InputError(CobraError, ValueError):
    """A file, a value or a setting cannot be used as it stands."""

    _code = "bad_input"


class NoSolutionError(CobraError):
    """No valid assignment exists."""

    _code = "no_solution"


class GaveUpError(CobraError):
    """The search found no valid assignment, and no proof that there is none."""

    _code = "gave_up"


class PlatformError(CobraError):
    """A conference's site refused a request or could not be reached."""

    _code = "platform"


class OpenReviewError(PlatformError):
    """OpenReview refused a request or could not be reached."""

    _code = "openreview"


def is_interruption(error: BaseException) -> bool:
    """Whether this is Ctrl-C. While a compiled library loads, it arrives as an error's cause."""
    return isinstance(error, KeyboardInterrupt) or isinstance(error.__cause__, KeyboardInterrupt)


def how_many(items: Sized, most: int) -> int:
    """How many items a list shows. It never ends in "and 1 more", which would save no room."""
    return most if len(items) > most + 1 else len(items)


def some(names: Sequence[str], most: int = 8) -> str:
    """List names for a message, cut short where there are many. "Lee, Ann" must read as one."""
    shown = names[: how_many(names, most)]
    text = ("; " if any("," in name for name in shown) else ", ").join(shown)
    return text if len(shown) == len(names) else f"{text} and {len(names) - most:,} more"


def count(number: int, noun: str) -> str:
    """Write "1 paper" or "2 papers"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def whole_number(name: str, value: object, least: int) -> int:
    """An argument that must be a whole number."""
    if not isinstance(value, Integral) or int(value) < least:
        text = f"The {name} is {value!r}. Give a whole number, {least} or more."
        raise InputError(Message("not_a_whole_number", text, name=name, least=least))
    return int(value)
