"""The spellings that surely mean one paper or one person."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import combinations, compress, filterfalse

from cobra_matcher.venues.joining.lookalikes import Lookalikes, unaccented
from cobra_matcher.venues.vocabulary import is_set, split_list

# Only an id with a space, an @, a letter beyond ASCII or a decimal zero has other spellings.
_VARIES = re.compile(r"[^!-?A-~]|\.0+$")
_ONE_WORD = re.compile(r"[\w.@~-]+")
_CODE = re.compile(r"~[\w.-]+|[A-Za-z]\d+", re.ASCII)  # surely one id, as it stands
_PLAIN_EMAIL = re.compile(r"[a-z\d][a-z\d._-]*@[a-z\d.-]*[a-z]", re.ASCII)  # is its own key
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_EMAIL = re.compile(r"(?:mailto:)?([^\s@<>(),;|]+@[^\s@<>(),;|]+)")
_BRACKETS = re.compile(r"([^<>();|]*?) ?[<(]([^<>()]*)[>)]\*?")
_NUMBER = re.compile(r"(?:(?:paper|submission|no\.?) ?)?#? ?0*(\d+)", re.IGNORECASE)


def varying(names: Collection[str]) -> list[str]:
    """The ids that have other spellings. A quick test rules out most venues' ids at once."""
    joined = "\n".join(names)
    if joined.isascii() and not any(mark in joined for mark in " @."):
        return []
    return list(filter(_VARIES.search, names))


def plain(name: str) -> str:
    """An id without what a spreadsheet or a web page does to it, such as 11.0 for 11."""
    if not _VARIES.search(name) or _PLAIN_EMAIL.fullmatch(name):
        return name
    name = " ".join(unicodedata.normalize("NFC", name).translate(_INVISIBLE).split())
    return re.sub(r"^(\d+)\.0+$", r"\1", name) if name.endswith((".0", ".00")) else name


def same_key(name: str) -> str:
    """What all the spellings of one id share. An email has no letter case, and needs no name."""
    if _PLAIN_EMAIL.fullmatch(name):
        return name
    name = plain(name)
    if "@" not in name:
        return name
    outer, inner = _unbracketed(name)
    is_one = "@" not in outer and len(split_list(outer, lambda _: False)) <= 1
    email = _EMAIL.fullmatch(inner if inner and is_one else name)
    return email[1].casefold() if email else name


def _twin_key(name: str) -> str:
    return name.lower() if name.isascii() else unaccented(plain(name))


def _twin_keys(names: Collection[str]) -> Iterable[str]:
    return map(str.lower if "".join(names).isascii() else _twin_key, names)


def _unbracketed(name: str) -> tuple[str, str]:
    """The two parts of `Ann Lee <ann@example.org>` or of `Ann Lee (Oslo)`."""
    found = _BRACKETS.fullmatch(name)
    return (found[1].strip('" '), found[2].strip()) if found else (name, "")


def _unique(pairs: Iterable[tuple[str, str]]) -> dict[str, str | None]:
    """Each key's id, or None where it has several."""
    found: dict[str, str | None] = {}
    for key, name in pairs:
        found[key] = name if found.get(key, name) == name else None
    return found


def find_doubles(sets: Sequence[set[str]]) -> dict[str, set[str]]:
    """The ids of different tables that look alike, as with bids by name and scores by email."""
    doubles: dict[str, set[str]] = {}
    for first, second in combinations(sets, 2):
        if not (first - second and second - first):
            continue
        others = Directory(second - first)
        by_digits = {_digits(name): name for name in others.ids}
        lookalikes = others.lookalikes.among(first - second)
        for name in first - second:
            alike = {o for o in lookalikes.get(name, ()) if not _is_namesake(name, o)}
            other = by_digits.get(_digits(name), "")
            if _digits(name) and other and (name.isdecimal() or other.isdecimal()):
                alike.add(other)  # as with P11 and 11
            for other in alike:
                doubles.setdefault(name, set()).add(other)
                doubles.setdefault(other, set()).add(name)
    return doubles


def _is_namesake(first: str, second: str) -> bool:
    """Whether a number was added to tell two people apart, as in Wei Wang and Wei Wang2."""
    return " " in first and first.rstrip("0123456789 ") == second.rstrip("0123456789 ")


def _digits(name: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", name)))


class Directory:
    """The ids of one side.

    An *alias* is a title, name or email that a list gives for an id. *Twins* are ids that stay
    apart, but share their conflicts: `doubles`, and those that differ only in case or accents.
    """

    def __init__(
        self,
        ids: Iterable[str],
        aliases: Iterable[Sequence[str]] = (),
        doubles: Mapping[str, set[str]] | None = None,
    ) -> None:
        self._doubles = doubles or {}
        self.ids = set(ids)
        self._aliases = [(name, alias) for name, alias in aliases if not alias.isdecimal()]
        self._aliases += [(name, _unbracketed(name)[0]) for name in self.ids if name.endswith(">")]

    def find(self, text: str) -> str | None:
        """The id that the text surely means."""
        if found := self.by_alias(text) or self._spelt(text.partition("?id=")[2]):
            return found
        if number := _NUMBER.fullmatch(plain(text)):
            return self._numbers.get(number[1])
        outer, inner = _unbracketed(plain(text))
        if not inner or len(split_list(outer, self.by_alias)) > 1:
            return None  # in a list, only the last may have brackets
        if "@" in inner:  # a namesake with another address may be another person
            return self._spelt(outer)
        return self.by_alias(outer) or (None if inner.isdecimal() else self._spelt(inner))

    def by_alias(self, text: str) -> str | None:
        """The id of which the text is a spelling, or an alias."""
        return self._spelt(text) or self._by_alias.get(same_key(text).casefold())

    def _spelt(self, text: str) -> str | None:
        key = text if text in self.ids else same_key(text)
        return key if key in self.ids else self._same.get(key)

    def split(self, cell: str) -> list[str]:
        """The ids in a cell that may list several. Those that are not found stay as typed."""
        parts = [cell] if _ONE_WORD.fullmatch(cell) else split_list(cell, self.find)
        names = map(self.spelling, parts)
        return [name for name in names if name in self.ids or is_set(name)]

    def unsettled(self, texts: Iterable[str]) -> list[str]:
        """The texts that are no id, but that `split` may make something of."""
        others = self.lacks(texts)
        if self._aliases:
            return others
        others = list(filterfalse(_CODE.fullmatch, others))
        return [text for text in others if not _PLAIN_EMAIL.fullmatch(text) or text in self._same]

    def lacks(self, texts: Iterable[str]) -> list[str]:
        """The texts that are no id as they stand."""
        return list(filterfalse(self.ids.__contains__, texts))

    def spelling(self, text: str) -> str:
        """The id that the text surely means, or else the text."""
        return self.find(text) or text

    def extended(self, ids: Sequence[str]) -> "Directory":
        """The directory with more ids."""
        return Directory([*self.ids, *ids], self._aliases, self._doubles) if ids else self

    def covers(self, text: str) -> bool:
        """Whether the text is an id, or the twin of one."""
        return text in self.ids or bool(self.twins(text))

    def with_twins(self, texts: Collection[str]) -> dict[str, list[str]]:
        """Each of the texts that has twins, with itself and them."""
        keys = self._twin_keys
        doubtful = texts if self._doubles or len(keys) < len(self.ids) else self.lacks(texts)
        candidates = compress(doubtful, map(keys.__contains__, _twin_keys(doubtful)))
        found = {text: self.twins(text) for text in candidates}
        return {text: [text, *twins] for text, twins in found.items() if twins}

    def twins(self, text: str) -> list[str]:
        """The ids that share the text's conflicts."""
        alike = {*self._folded.get(_twin_key(text), ()), *self._doubles.get(text, ())}
        return sorted(alike - {text})

    @cached_property
    def lookalikes(self) -> Lookalikes:
        """Finds the ids that a text may well mean."""
        known = [(name, alias) for name, alias in self._aliases if name in self.ids]
        return Lookalikes([*((name, name) for name in self.ids), *known])

    @cached_property
    def _same(self) -> dict[str, str | None]:
        return _unique((same_key(name), name) for name in varying(self.ids))

    @cached_property
    def _by_alias(self) -> dict[str, str | None]:
        return _unique((same_key(alias).casefold(), name) for name, alias in self._aliases)

    @cached_property
    def _numbers(self) -> dict[str, str | None]:
        numbers = (name for name in self.ids if plain(name).isdecimal())
        return _unique((plain(name).lstrip("0") or "0", name) for name in numbers)

    @cached_property
    def _twin_keys(self) -> set[str]:
        return set(_twin_keys(self.ids))

    @cached_property
    def _folded(self) -> dict[str, list[str]]:
        folded: dict[str, list[str]] = {}
        for name in self.ids:
            folded.setdefault(_twin_key(name), []).append(name)
        return folded
