"""Which of a venue's papers and people a free text names, by a dictionary of phrases."""

import re
from collections.abc import Iterable
from functools import cache, cached_property
from typing import NamedTuple

from cobra_matcher.venues.identity import unaccented
from cobra_matcher.venues.vocabulary import PAPER, REVIEWER

_TOKEN = re.compile(r"[\u3040-\u9fff]|[^\W_\u3040-\u9fff]+")  # Chinese and Japanese have no spaces
_PAPER_NOUNS = ("paper", "submission", "proposal")
_Phrase = tuple[str, ...]


class Mention(NamedTuple):
    """A paper or a person in a text."""

    is_sure: bool  # else it is a bare number or one word, which could be anything
    side: int
    id: str
    words: _Phrase  # as the text has them


class Mentions:
    """Finds a venue's ids, titles, names and addresses in free text, whatever its language."""

    def __init__(self, spellings: Iterable[tuple[int, str, str]] = ()) -> None:
        """Each spelling is a side, an id and a text that stands for it. They are read if needed."""
        self._spellings = spellings
        self._starting_with = cache(self._phrases)

    def within(self, text: str) -> list[Mention]:
        """Whom and what the text names."""
        words = phrase(text)
        return [
            mention
            for start, word in enumerate(words)
            for length, phrases in self._starting_with(word).items()
            for mention in phrases.get(words[start : start + length], ())
            # The reviewer A is not in "a paper".
            if mention.is_sure or not word.isalpha() or not word.isascii() or _has_name(text, word)
        ]

    def _phrases(self, first: str) -> dict[int, dict[_Phrase, set[Mention]]]:
        """By length, the phrases that start with a word. Few words are ever asked for."""
        found: dict[int, dict[_Phrase, set[Mention]]] = {}
        for side, key, text in self._by_word.get(first, ()):
            words = phrase(text)
            is_code = any(not word.isalpha() and not word.isdecimal() for word in words)
            forms = {words: len(words) > 1 or is_code}
            if side == PAPER and text.isdecimal():
                forms |= {(noun, text): True for noun in _PAPER_NOUNS}
            elif side == REVIEWER and len(words) > 1 and " " in text:
                forms |= {(words[-1], *words[:-1]): True, (words[0], words[-1]): True}
                forms |= {(word,): False for word in words if word.isalpha() and len(word) > 2}
            for form, is_sure in forms.items():
                if form[:1] == (first,):
                    mention = Mention(is_sure, side, key, form)
                    found.setdefault(len(form), {}).setdefault(form, set()).add(mention)
        return found

    @cached_property
    def _by_word(self) -> dict[str, list[tuple[int, str, str]]]:
        """The spellings whose phrases may start with each word."""
        index: dict[str, list[tuple[int, str, str]]] = {}
        for spelling in dict.fromkeys(self._spellings):
            side, _, text = spelling
            words = phrase(text)
            starts = words if side == REVIEWER and " " in text else words[:1]
            for word in (*starts, *_PAPER_NOUNS) if text.isdecimal() else starts:
                index.setdefault(word, []).append(spelling)
        return index


def phrase(text: str) -> _Phrase:
    """The words of a text, without case and accents."""
    if text.isascii() and text.isalnum():  # as most ids are
        return (text.lower(),)
    return tuple(_TOKEN.findall(unaccented(text)))


def _has_name(text: str, word: str) -> bool:
    """Whether the word is all of the text, or has a capital there."""
    typed = _TOKEN.findall(text)
    return len(typed) == 1 or any(w[0].isupper() and unaccented(w) == word for w in typed)
