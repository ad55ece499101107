"""What the package tells a user, in a form that each front end can word for its own."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

# Controls can move a terminal's cursor, direction overrides reorder a line, and lone surrogates
# cannot be saved. Joiners are not among them, as some languages spell with those.
UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class Setting:
    """A setting that a message names, or several of which any one would do."""

    def __init__(self, *names: str) -> None:
        self.names = names


Naming = Callable[[Setting], str | None]


def as_flags(setting: Setting) -> str:
    """The setting as the command line spells it."""
    return " or ".join(f"--{name}" for name in setting.names)


class Message(str):
    """A sentence with a code and fields, so that nobody has to parse its words.

    It is the text for the command line. Another front end calls `worded` with its own names for
    the settings, which leaves users' ids alone even where they look like flags.
    """

    code: str
    parts: tuple[str | Setting, ...]
    fields: Mapping[str, Any]

    def __new__(cls, code: str, /, *parts: str | Setting, **fields: Any) -> "Message":
        message = super().__new__(cls, _joined(parts, as_flags))
        message.code, message.parts, message.fields = code, parts, fields
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str | Setting, ...], dict[str, Any]]:
        return (self.code, *self.parts), dict(self.fields)


def worded(text: str, name: Naming) -> str:
    """The text with each of its settings as `name` spells it.

    `name` gives None for a setting that its users cannot reach. Advice about such a setting
    belongs in a nested message, which is then left out.
    """
    return _joined(text.parts, name).rstrip() if isinstance(text, Message) else text


def code_of(text: str) -> str:
    """A message's code. Plain text has none."""
    return text.code if isinstance(text, Message) else ""


def one_line(text: str) -> str:
    """Text from anywhere, without its line breaks and control characters."""
    return UNPRINTABLE.sub("", " ".join(text.split()))


def as_entries(messages: Sequence[Message]) -> list[dict[str, str]]:
    """Messages as JSON holds them."""
    return [{"code": message.code, "text": str(message)} for message in messages]


def _joined(parts: Sequence[str | Setting], name: Naming) -> str:
    words = []
    for part in parts:
        if isinstance(part, Setting):
            words.append(name(part) or " or ".join(part.names))
        elif not isinstance(part, Message):
            words.append(part)
        elif all(name(inner) for inner in part.parts if isinstance(inner, Setting)):
            words.append(_joined(part.parts, name))
    return "".join(words)
