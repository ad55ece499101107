"""Is this the same person, or the same paper? Record linkage, for files, Python and imports.

The answer has three grades, and each caller decides what follows from them:

- Surely the same: `same_key`, and `Directory.find`, which also knows the lists' aliases.
- Her name or address in another form: `Lookalikes.respelt`, and a `Directory`'s twins. Such
  people stay apart, but a conflict or an authorship of one bars both.
- A mere resemblance, such as a typo: `Lookalikes.of`, which is worth a warning. Where a row must
  mean one of the known ids, `Lookalikes.near` looks further.

`People` asks the same of those whom a platform lists with both a name and an address.
An attribute's values have the first and the last grade: `value_key`, and `alike_values`.
Candidates come from indexes of each name's forms, so that no run compares all pairs of people.
"""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import combinations, compress, filterfalse
from typing import NamedTuple

from cobra_matcher.venues.vocabulary import is_set, split_list

# Only an id with a space, an @, a letter beyond ASCII or a decimal zero has other spellings.
_VARIES = re.compile(r"[^!-?A-~]|\.0+$")
_ONE_WORD = re.compile(r"[\w.@~-]+")
_CODE = re.compile(r"~[\w.-]+|[A-Za-z]\d+", re.ASCII)  # surely one id, as it stands
_PLAIN_EMAIL = re.compile(r"[a-z\d][a-z\d._-]*@[a-z\d.-]*[a-z]", re.ASCII)  # is its own key
_PLAIN_NAME = re.compile(r"[A-Za-z]+(?: [A-Za-z]+)+")  # is its own key too
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_EMAIL = re.compile(r"(?:mailto:)?([^\s@<>(),;|]+@[^\s@<>(),;|]+)")
_BRACKETS = re.compile(r"([^<>();|]*?) ?[<(]([^<>()]*)[>)]\*?")
_NUMBER = re.compile(r"(?:(?:paper|submission|no\.?) ?)?#? ?0*(\d+)", re.IGNORECASE)
_LABEL = re.compile(r"(#?[\w-]*\d)(?:[.:)]| [-–—])? (.+)")  # as in "2. Sorting"
_ADDRESS = re.compile(r"[\w.+'-]+@[\w.-]+", re.ASCII)

_DOMAIN = re.compile(r"\*?@(?:\*?\.)?([\w.-]+?)\.?|(?:\*\.)?([a-z\d][a-z\d.-]*\.[a-z]{2,})")
_SEPARATORS = re.compile(r"\S*@\S*|[,;|/<>()\[\]{}\"*&+\uff0c\uff1b\u3001]|\band\b")
_ACCENT = re.compile("[\u0300-\u036f]")
_PARTS = re.compile(r"[,/()\uff0c\u3001]| - ")
_COMMA = re.compile(r"\s*[,\uff0c\u3001]\s*")
_FILLERS = {"of", "the", "and", "at", "for", "de", "di", "du", "der", "la"}

_HONORIFICS = {"dr", "prof", "professor", "mr", "mrs", "ms", "jr", "phd"}
_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "\u0131": "i"}
)
_TAIL = re.compile(r"(\+[^@]*)?@.*| et al\.?$")
_INNER_CAPITAL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[^\W\d_]+")
_SIGNS = re.compile(r"[\W_]+")
_DIGITS = re.compile(r"\d+")
_MOST_VAGUE = 5  # a surname that more people share points to none of them
_MANY = 100  # texts that are worth ruling out together
_SHORTEST = 3  # letters of a name that can stand for a person
_TYPO_FROM = 6  # in fewer letters, one change is another name
_SHORT = range(2, 7)  # letters of a name that is too short for an index of typos
_NEARLY = 0.9  # how alike two addresses must be to be taken for a slip
_USERS_NEARLY = 0.8  # and their parts before the @
_SHARED = {"info", "admin", "contact", "mail", "office", "hello", "me"}
_LONGEST_NAME = 200
_BRIEF = 4  # letters of a word that may be an abbreviation, and in which a change is no slip
_END = 3  # two names that are a letter apart share so many first or last letters


def varying(names: Collection[str]) -> list[str]:
    """The ids that have other spellings. A quick test rules out most venues' ids at once."""
    joined = "\n".join(names)
    if joined.isascii() and not any(mark in joined for mark in " @."):
        return []
    return list(filter(_VARIES.search, names))


def plain(name: str) -> str:
    """An id without what a spreadsheet or a web page does to it, such as 11.0 for 11."""
    if not _VARIES.search(name) or _PLAIN_EMAIL.fullmatch(name) or _PLAIN_NAME.fullmatch(name):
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


def caseless_key(text: str) -> str:
    """What all the spellings of an address or an alias share."""
    return same_key(text).casefold()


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


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for key, text in pairs:
        groups.setdefault(key, []).append(text)
    return groups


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
            alike = {o for o in lookalikes.get(name, ()) if not _is_numbered_apart(name, o)}
            other = by_digits.get(_digits(name), "")
            if _digits(name) and other and (name.isdecimal() or other.isdecimal()):
                alike.add(other)  # as with P11 and 11
            for other in alike:
                doubles.setdefault(name, set()).add(other)
                doubles.setdefault(other, set()).add(name)
    return doubles


def _is_numbered_apart(first: str, second: str) -> bool:
    """Whether a number was added to tell two people apart, as in Wei Wang and Wei Wang2."""
    return " " in first and first.rstrip("0123456789 ") == second.rstrip("0123456789 ")


def _digits(name: str) -> tuple[int, ...]:
    return tuple(map(int, _DIGITS.findall(name)))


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
        self._aliases += [
            (name, email)
            for name, alias in self._aliases
            if alias.count("@") > 1
            for email in _EMAIL.findall(alias)
        ]
        self._aliases += [(name, _unbracketed(name)[0]) for name in self.ids if name.endswith(">")]
        self._found: dict[str, str | None] = {}

    def find(self, text: str) -> str | None:
        """The id that the text surely means."""
        if text not in self._found:  # splitting a list asks for one text several times
            self._found[text] = self._find(text)
        return self._found[text]

    def _find(self, text: str) -> str | None:
        if found := self.by_alias(text) or self._spelt(text.partition("?id=")[2]):
            return found
        if number := _NUMBER.fullmatch(plain(text)):
            return self._numbers.get(number[1])
        if (label := _LABEL.fullmatch(text)) and (found := self.by_alias(label[2])):
            # A form numbers its papers, even where they have no ids but their titles.
            return found if self.find(label[1]) in (found, None) else None
        outer, inner = _unbracketed(plain(text))
        if not inner or len(split_list(outer, self.by_alias)) > 1:
            return None  # in a list, only the last may have brackets
        if "@" in inner:  # a namesake with another address may be another person
            return self._spelt(outer)
        return self.by_alias(outer) or (None if inner.isdecimal() else self._spelt(inner))

    def by_alias(self, text: str) -> str | None:
        """The id of which the text is a spelling, or an alias."""
        return self._spelt(text) or self._by_alias.get(caseless_key(text))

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
        alike = {*self._by_twin_key.get(_twin_key(text), ()), *self._doubles.get(text, ())}
        return sorted(alike - {text})

    @cached_property
    def lookalikes(self) -> "Lookalikes":
        """Finds the ids that a text may well mean."""
        known = [(name, alias) for name, alias in self._aliases if name in self.ids]
        known += [(name, same_key(name)) for name in self.ids if name.endswith(">")]
        return Lookalikes([*((name, name) for name in self.ids), *known])

    @cached_property
    def _same(self) -> dict[str, str | None]:
        return _unique((same_key(name), name) for name in varying(self.ids))

    @cached_property
    def _by_alias(self) -> dict[str, str | None]:
        return _unique((caseless_key(alias), name) for name, alias in self._aliases)

    @cached_property
    def _numbers(self) -> dict[str, str | None]:
        numbers = (name for name in self.ids if plain(name).isdecimal())
        return _unique((plain(name).lstrip("0") or "0", name) for name in numbers)

    @cached_property
    def _twin_keys(self) -> set[str]:
        return set(_twin_keys(self.ids))

    @cached_property
    def _by_twin_key(self) -> dict[str, list[str]]:
        return _grouped((_twin_key(name), name) for name in self.ids)


def unaccented(text: str) -> str:
    """The text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold()).translate(_LETTERS)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def folded(text: str) -> str:
    """A name or a place without case, accents, spaces and punctuation."""
    return _SIGNS.sub("", unaccented(text))


def name_and_email(text: str) -> tuple[str, str]:
    """The parts of `Ann Lee <ann@example.org>`, less any remark in brackets. One may be blank."""
    text = plain(text)
    if len(emails := _EMAIL.findall(text)) != 1:
        return _unbracketed(text)[0] or text, ""
    name = re.split("[<(]", _EMAIL.sub("", text))[0].strip(' ",:')
    return name, emails[0].strip(".\"'").casefold()


def as_one_person(name: str, email: str) -> str:
    """The reverse of `name_and_email`, with nothing left in the name that would split a list."""
    name = " ".join(_SEPARATORS.sub(" ", name).split())[:_LONGEST_NAME].strip()
    return f"{name} <{email}>" if name and email else name or email


def as_domain(text: str) -> str:
    """The domain that the text is, as in `@north.example`, or else nothing."""
    found = _DOMAIN.fullmatch(_unbracketed(unicodedata.normalize("NFKC", text))[0])
    return (found[1] or found[2]).casefold() if found else ""


def _name_key(name: str) -> str:
    """What a name keeps in any case, order or accents, and under any title."""
    return " ".join([*sorted(_words(name)), *_DIGITS.findall(name)]) or name


def namesakes(names: Iterable[tuple[str, str]]) -> list[list[str]]:
    """Among (id, name) pairs, the groups of ids with one full name. Two profiles are two people."""
    named = ((key, name) for key, name in names if _is_full_name(name) and not _is_profile(key))
    groups = _grouped((_name_key(name), key) for key, name in named)
    return sorted(sorted(keys) for keys in groups.values() if len(keys) > 1)


def _is_full_name(name: str) -> bool:
    return " " in name or not name.isascii()


def share_no_word(first: str, second: str) -> bool:
    """Whether both names are known, and have no word in common."""
    own, others = set(_words(first)), _words(second)
    return bool(own and others) and own.isdisjoint(others)


def _words(name: str) -> list[str]:
    """The words of a name without case and accents, less any such as Dr."""
    return [word for word in _WORD.findall(unaccented(name)) if word not in _HONORIFICS]


class _Name:
    """The forms of an id's letters, and its digits, less an email's domain or a profile's number.

    Of Ann B. Lee, the *whole* forms include annlee and leeann, and the *short* ones alee and lee.
    Its *stem*, an lee, is also that of Annabel Lee.
    """

    def __init__(self, text: str) -> None:
        self.is_profile = _is_profile(text)
        text = text.rstrip("0123456789") if self.is_profile else _TAIL.sub("", text)
        spaced = _INNER_CAPITAL.sub(" ", text)
        runs = _DIGITS.findall(unaccented(text))
        self.digits = " ".join([run.lstrip("0") or "0" for run in runs])
        self.words = words = _words(spaced)
        letters = "".join(words)
        self.whole = _whole_forms(words)
        if spaced != text:  # AnnLee is two words, but McDonald is one
            self.whole |= _whole_forms(_words(text))
        self.short: set[str] = set()
        self.given = self.stem = ""
        self.typos: set[str] = set()  # two names share one if they are a letter apart
        if len(words) > 1:
            first, last = words[0], words[-1]
            forms = {first, last, first[0] + last, last + first[0], first + last[0]}
            self.short = {form for form in forms if len(form) >= _SHORTEST}
            self.given, family = (words[1], first) if "," in text else (first, last)
            self.stem = f"{self.given[:2]} {family}{self.digits}"
        elif _SHORTEST < len(letters) < _TYPO_FROM and not self.digits:
            self.short = {letters[:i] + letters[i + 1 :] for i in range(1, len(letters))}
        if len(letters) >= _TYPO_FROM - 1 and min(map(len, words)) > 1 and not self.is_profile:
            cuts = range(len(letters)) if len(letters) >= _TYPO_FROM else ()
            self.typos = {letters, *(letters[:i] + letters[i + 1 :] for i in cuts)}


# A text is often looked up and then compared, and a common name is compared again and again.
_parsed = lru_cache(maxsize=4096)(_Name)


def _whole_forms(words: list[str]) -> set[str]:
    if len(words) < 2:
        return set(words)
    return {"".join(words), "".join(sorted(words)), words[0] + words[-1], words[-1] + words[0]}


def _is_profile(text: str) -> bool:
    """OpenReview makes up ids such as ~Ann_Lee1, so two of them are two people, with no typo."""
    return text[:1] == "~" and text[-1].isdecimal()


_Index = dict[str, dict[str, list[str]]]  # a form → digits → ids


class _Indexes(NamedTuple):
    whole: _Index
    short: _Index
    typos: _Index
    stems: dict[str, list[tuple[str, str]]]  # a stem → given names, with their ids


class Lookalikes:
    """An index of (id, spelling) pairs. Different numbers always mean different people."""

    def __init__(
        self, spellings: Sequence[tuple[str, str]], same_names: "Lookalikes | None" = None
    ) -> None:
        """`same_names` differs only in its addresses, and lends the rest of its index."""
        self._spellings, self._same_names = spellings, same_names
        self._emails = [pair for pair in spellings if _is_address(pair[1])]
        self._others = (
            [p for p in spellings if not _is_address(p[1])] if self._emails else spellings
        )
        self._all_profiles = all(_is_profile(spelling) for _, spelling in spellings)

    def among(self, texts: Collection[str]) -> dict[str, list[str]]:
        """Each of the texts that looks like some ids, with those."""
        if self._others and len(texts) > _MANY:
            # Ids such as r0001 have few patterns, and those alone rule out most texts.
            known = {*_patterns([spelling for _, spelling in self._spellings])}
            if 10 * len(known) < len(self._spellings):
                masked, index = _patterns(texts), Lookalikes([(p, p) for p in known])
                possible = set(filter(index.of, set(masked)))
                texts = [text for text, p in zip(texts, masked, strict=True) if p in possible]
        return {text: found for text in texts if (found := self.of(text))}

    def of(self, text: str) -> list[str]:
        """The ids that the text looks like, sorted."""
        if _is_address(text):
            found = self._addresses.of(text) if self._emails else set()
            if self._others and _may_name(text, self._other_indexes):
                found |= _alike(_parsed(text), self._other_indexes)
            return sorted(found)
        if self._all_profiles and _is_profile(text):
            return []
        names = _names(text)
        return sorted(set().union(*(_alike(name, self._indexes) for name in names)))

    def near(self, texts: Collection[str]) -> dict[str, list[str]]:
        """Each of the texts that may be a slip for some ids, with those. A false alarm is cheap."""
        near = {}
        for text in texts:
            found = self.of(text)
            # Among many addresses, some are nearly alike by chance.
            if _EMAIL.fullmatch(text) and len(texts) <= _MANY:
                found = sorted(self._addresses.near(text).union(found))
            elif not found and _is_short(text):
                found = difflib.get_close_matches(text, self._short_ids, 3, 0.65)
            if found:
                near[text] = found
        return near

    def respelt(self, text: str, alike: Collection[str]) -> list[str]:
        """Those of the text's lookalikes that have its very name, and do not merely resemble it."""
        return [n for n in alike if any(_is_respelling(text, s) for s in self._by_id[n])]

    def shares_word(self, text: str) -> bool:
        """Whether some id has a word of the text, as under a nickname or a married name."""
        return not self._all_words.isdisjoint(_Name(text).words)

    @cached_property
    def _all_words(self) -> set[str]:
        return {word for _, spelling in self._spellings for word in _Name(spelling).words}

    @cached_property
    def _short_ids(self) -> list[str]:
        return sorted(filter(_is_short, self._by_id))

    @cached_property
    def _by_id(self) -> dict[str, list[str]]:
        return _grouped(self._spellings)

    @cached_property
    def _addresses(self) -> "_Addresses":
        return _Addresses([pair for pair in self._spellings if _EMAIL.fullmatch(pair[1])])

    @cached_property
    def _indexes(self) -> _Indexes:
        return _indexed(self._spellings) if self._emails else self._other_indexes

    @cached_property
    def _other_indexes(self) -> _Indexes:
        return self._same_names._other_indexes if self._same_names else _indexed(self._others)


class Likenesses(NamedTuple):
    """The ids that someone may be, from the likeliest to the least."""

    namesakes: list[str]  # her name in full, in any order, with or without its middle
    by_email: list[str]  # her address in another form
    by_name: list[str]  # her name in another form
    similar: list[str]  # a mere resemblance

    def graded(self) -> dict[str, bool]:
        """Each id, and whether it has her very name or address. Then the rest hardly matter."""
        hers = (*self.namesakes, *self.by_email, *self.by_name)
        return dict.fromkeys(hers, True) or dict.fromkeys(self.similar, False)


def first_email(text: str) -> str:
    """The first address in a text, as it is written. Blank if there is none."""
    found = _EMAIL.search(text)
    return found[1].strip(".\"'") if found else ""


def described(
    spellings: Iterable[tuple[str, str]], *, share: bool = False
) -> list[tuple[str, str, str]]:
    """The rows for `People`, from (id, text) pairs. A text holds a name, emails or both.

    With `share`, someone who has only one of the two takes the other from those who have both.
    """
    names: defaultdict[str, set[str]] = defaultdict(set)
    emails: defaultdict[str, set[str]] = defaultdict(set)
    for key, text in spellings:
        for name, email in map(
            name_and_email, _EMAIL.findall(text) if text.count("@") > 1 else [text]
        ):
            is_code = name == key and (_CODE.fullmatch(name) or name.isdecimal()) and name[0] != "~"
            names[key].update([name] if name and not is_code else ())
            emails[key].update([email] if email else ())
    rows = [(k, n, e) for k in names for n in names[k] or [""] for e in emails[k] or [""]]
    if share:
        by_name = _grouped((_name_key(n), e) for _, n, e in rows if n and e)
        by_email = _grouped((e, n) for _, n, e in rows if n and e)
        for key, name, email in [row for row in rows if not all(row)]:
            rows += [(key, name, e) for e in by_name.get(_name_key(name), ())]
            rows += [(key, n, email) for n in by_email.get(email, ())]
    return sorted(set(rows))


class People:
    """An index of (id, name, email) rows, as platforms list people. Either part may be blank.

    Both parts are compared as ids are. But where a person has both, her name tells more: alee@
    stands for any A. Lee only until she is known to be Andrew.
    """

    def __init__(self, rows: Collection[tuple[str, str, str]]) -> None:
        names = list(dict.fromkeys((key, name) for key, name, _ in rows if name))
        emails = [(key, email) for key, _, email in rows if email]
        telling = [(key, email) for key, name, email in rows if email and not _spells(email, name)]
        self._for_names = Lookalikes(names + telling)
        is_plain = all(_is_address(email) for _, email in emails)
        self._for_emails = Lookalikes(names + emails, self._for_names if is_plain else None)
        self._names = _grouped(names)
        self._emails, self._ids = _grouped(emails), {key for key, _, _ in rows}
        self._seen: dict[tuple[str, str], Likenesses] = {}

    def find(self, text: str) -> set[str]:
        """Those whom a text surely names. A namesake with another address is not among them."""
        name, email = name_and_email(text)
        named = self._by_name.get(_name_key(name), ()) if name else ()
        found = {key for key in named if not (email and key in self._emails)}
        return found.union(self._by_email.get(email, ()), self._ids & {text})

    def emails(self, key: str) -> list[str]:
        """Someone's addresses."""
        return self._emails.get(key, [])

    def has_full_name(self, key: str) -> bool:
        """Whether someone's name is known, and is more than one word."""
        return any(map(_is_full_name, self._names.get(key, ())))

    def in_domain(self, domain: str) -> set[str]:
        """Those with an address at this domain, or at one under it."""
        return set(self._by_domain.get(domain, ()))

    def near_domains(self, domain: str) -> list[str]:
        """The domains in use of which this may be a slip, or a department."""
        used = {email.partition("@")[2] for email in self._by_email}
        return sorted(other for other in used if _is_near_domain(domain, other))

    @cached_property
    def _by_name(self) -> dict[str, list[str]]:
        return _grouped((_name_key(n), key) for key, names in self._names.items() for n in names)

    @cached_property
    def _by_email(self) -> dict[str, list[str]]:
        return _grouped((email, key) for key, emails in self._emails.items() for email in emails)

    @cached_property
    def _by_domain(self) -> dict[str, list[str]]:
        labels = (
            (k, e.partition("@")[2].split(".")) for k, own in self._emails.items() for e in own
        )
        return _grouped((".".join(parts[i:]), k) for k, parts in labels for i in range(len(parts)))

    def like(self, name: str, email: str = "") -> Likenesses:
        """Who may be the person with this name and this address."""
        if (name, email) not in self._seen:
            by_name, by_email = self._for_names.of(name), self._for_emails.of(email)
            self._seen[name, email] = Likenesses(
                [key for key in by_name if self._is_named(key, name, _is_same_name)],
                self._for_emails.respelt(email, by_email),
                self._for_names.respelt(name, by_name),
                [key for key in by_name if not self._is_told_apart(key, name, email)]
                + [key for key in by_email if self._may_be_named(key, name)],
            )
        return self._seen[name, email]

    def near(self, name: str, email: str) -> list[str]:
        """Who may be meant by a row that should name one of them, and names none."""
        return self._for_names.of(name) + self._for_emails.near([email]).get(email, [])

    def _is_named(self, key: str, name: str, fits: Callable[[str, str], bool]) -> bool:
        return any(fits(name, own) for own in self._names.get(key, ()))

    def _is_told_apart(self, key: str, name: str, email: str) -> bool:
        """Whether two people with their own addresses only have neighbouring names.

        Wen Wang is no slip for Wei Wang, and nor is a name that its address repeats.
        """
        if not (email and key in self._emails) or self._may_be_named(key, name):
            return False
        changed = set(_words(name)).difference(*map(_words, self._names[key]))
        is_repeated = not _parsed(email).whole.isdisjoint(_parsed(name).whole)
        return bool(changed) and (is_repeated or max(map(len, changed)) <= _BRIEF)

    def _may_be_named(self, key: str, name: str) -> bool:
        return not name or key not in self._names or self._is_named(key, name, _may_be_one_name)


def _spells(email: str, name: str) -> bool:
    """Whether the address only repeats or shortens a name that is known in full."""
    own = _Name(name)
    is_in_full = all(len(word) > 1 for word in own.words[:1] + own.words[-1:])
    return is_in_full and not _Name(email).whole.isdisjoint(own.whole | own.short)


def _is_same_name(first: str, second: str) -> bool:
    few, more = sorted((_words(first), _words(second)), key=len)
    if len(few) < 2 and first.isascii():  # one word alone says too little
        return False
    is_same = sorted(few) in (sorted(more), sorted(more[:1] + more[-1:]))
    return is_same and _parsed(first).digits == _parsed(second).digits


def _may_be_one_name(first: str, second: str) -> bool:
    """Whether the surnames are the same, and one given name starts with the other."""
    one, other = _words(first) or [""], _words(second) or [""]
    return one[-1] == other[-1] and _one_starts_other(one[0], other[0])


def _one_starts_other(first: str, second: str) -> bool:
    return first.startswith(second) or second.startswith(first)


def _is_address(text: str) -> bool:
    return "@" in text and bool(_ADDRESS.fullmatch(text))


def _is_short(text: str) -> bool:
    return len(text) in _SHORT and text.isalpha()


def _names(text: str) -> list[_Name]:
    """The name, and any other in brackets. That may also be part of it, as in Ann (Annie) Lee."""
    pieces = re.split("[<>()]", text)[:2]
    if len(pieces) > 1 and "@" not in text:
        pieces.append(text)
    return [_parsed(piece.strip()) for piece in pieces if piece.strip()]


def _indexed(spellings: Sequence[tuple[str, str]]) -> _Indexes:
    indexes = _Indexes({}, {}, {}, {})
    for name, spelling in spellings:
        parts = _Name(spelling)
        for index, forms in zip(indexes[:3], (parts.whole, parts.short, parts.typos), strict=True):
            for form in forms:
                index.setdefault(form, {}).setdefault(parts.digits, []).append(name)
        if parts.stem:
            indexes.stems.setdefault(parts.stem, []).append((parts.given, name))
    return indexes


def _may_name(address: str, indexes: _Indexes) -> bool:
    """A quick test that rules out most addresses."""
    words = _WORD.findall(address.partition("@")[0].lower())
    letters, (whole, short, *_) = "".join(words), indexes
    return len(words) > 2 or letters in short or not whole.keys().isdisjoint([letters, *words])


def _alike(name: _Name, indexes: _Indexes) -> set[str]:
    whole, short, typos, stems = indexes
    close = _looked_up(whole, name.whole, name.digits)
    close |= {n for given, n in stems.get(name.stem, ()) if _one_starts_other(given, name.given)}
    close |= {n for key in name.typos for n in typos.get(key, {}).get(name.digits, ())}
    vague = _looked_up(short, name.whole, name.digits) | _looked_up(whole, name.short, name.digits)
    close |= vague if len(vague) <= _MOST_VAGUE else set()
    return {other for other in close if not (name.is_profile and _is_profile(other))}


def _is_respelling(text: str, spelling: str) -> bool:
    """Whether the text is the same name in another form, or cut short as in A. Lee."""
    if _is_address(text) and _is_address(spelling):
        return _same_mailbox(text, spelling)
    if f"~{text}" == spelling:
        return True
    known = _parsed(spelling)
    forms = known.whole | (known.short if len(known.words) > 1 and "@" not in text else set())
    for name in _names(text):
        is_initialled = len(name.words) > 1 and name.short & known.whole and len(known.words) == 1
        is_handle = is_initialled and known.words[0] not in name.words  # alee for Ann Lee
        if name.digits == known.digits and (name.whole & forms or is_handle):
            return True
    return False


def _looked_up(index: _Index, forms: set[str], digits: str) -> set[str]:
    found: set[str] = set()
    for form in forms & index.keys():
        by_digits = index[form]
        found.update(by_digits.get(digits, ()))
        if len(form) >= _SHORTEST:  # one of the two may lack a number, as ann.lee and ann.lee87
            others = [""] if digits else [*by_digits] if len(by_digits) == 1 else []
            found.update(name for other in others for name in by_digits.get(other, ()))
    return found


def pattern(name: str) -> str:
    """An id with its numbers masked, so that P1 and P20 are alike."""
    return _DIGITS.sub("0", name)


def _patterns(names: Collection[str]) -> list[str]:
    masked = pattern("\0".join(names)).split("\0")
    return masked if len(masked) == len(names) else list(map(pattern, names))


class _Addresses:
    """An index of (id, address) pairs. Two addresses share a name far more often than names do."""

    def __init__(self, spellings: Sequence[tuple[str, str]]) -> None:
        self._spellings = spellings
        self._by_user: dict[str, list[tuple[str, str]]] = {}
        self._by_end: dict[tuple[str, str], list[tuple[str, str]]] = {}
        for name, address in spellings:
            user, domain = _parts(address)
            self._by_user.setdefault(user, []).append((name, address))
            for end in (user[:_END], user[-_END:]) if len(user) >= 2 * _END - 1 else ():
                self._by_end.setdefault((end, domain), []).append((user, name))

    def of(self, address: str) -> set[str]:
        """The ids with the same user at any domain, or with a letter changed at the same one."""
        user, domain = _parts(address)
        found = {
            name
            for name, other in self._by_user.get(user, ())
            if user not in _SHARED or _same_mailbox(address, other)
        }
        for end in (user[:_END], user[-_END:]):
            for other, name in self._by_end.get((end, domain), ()):
                if abs(len(user) - len(other)) <= 1 and _is_typo(user, other):
                    found.add(name)
        return found

    def near(self, address: str) -> set[str]:
        """The ids with the same user, even one such as info, or with nearly all of the address."""
        user = _parts(address)[0]
        found, letters = {name for name, _ in self._by_user.get(user, ())}, set(user)
        digits = "".join(_DIGITS.findall(address))
        for name, other, other_user, other_letters in self._by_digits.get(digits, ()):
            # A letter that only one of them has is sure to be unmatched, which is quick to count.
            may_agree = len(letters ^ other_letters) <= (len(user) + len(other_user)) / 5
            if (
                may_agree
                and _agree(user, other_user, _USERS_NEARLY)
                and _agree(address.lower(), other.lower(), _NEARLY)
            ):
                found.add(name)
        return found

    @cached_property
    def _by_digits(self) -> dict[str, list[tuple[str, str, str, set[str]]]]:
        index = defaultdict(list)
        for name, address in self._spellings:
            user = _parts(address)[0]
            index["".join(_DIGITS.findall(address))].append((name, address, user, set(user)))
        return index


def _agree(first: str, second: str, share: float) -> bool:
    """Whether this share of their letters match. difflib's answer depends on which comes first."""
    forward = difflib.SequenceMatcher(None, first, second)
    return forward.quick_ratio() >= share and (
        forward.ratio() >= share or difflib.SequenceMatcher(None, second, first).ratio() >= share
    )


def _same_mailbox(first: str, second: str) -> bool:
    (user, domain), (other_user, other) = _parts(first), _parts(second)
    return user == other_user and _is_near_domain(domain, other)


def _is_near_domain(first: str, second: str) -> bool:
    """Whether one domain is part of the other, or misspells it."""
    short, long = sorted((first, second), key=len)
    return f".{long}".endswith(f".{short}") or _agree(short, long, _NEARLY)


def _parts(address: str) -> tuple[str, str]:
    user, _, domain = address.lower().partition("@")
    return user.partition("+")[0].replace(".", "").replace("_", ""), domain.rstrip(".")


def _is_typo(first: str, second: str) -> bool:
    """Whether one letter was added, changed or swapped with the next. A digit is no letter."""
    at = 0
    while first[at : at + 1] == second[at : at + 1] != "":
        at += 1
    a, b = first[at:], second[at:]
    is_swap = a[:2] == b[1::-1] and a[2:] == b[2:]
    return (a[1:] in (b, b[1:]) or a == b[1:] or is_swap) and (a[:1] + b[:1]).isalpha()


# The values of an attribute


def _value_words(value: str) -> list[str]:
    """Words without case, accents, width and punctuation. The signs of C++, C# and A- stay."""
    text = unicodedata.normalize("NFKD", plain(value).casefold()).translate(_LETTERS)
    text = re.sub(r"(?<=\w)-$|^-(?=\d)", "\u2212", _ACCENT.sub("", text)).replace("#", "\u266f")
    return "".join(" " if unicodedata.category(c)[0] in "PZ" else c for c in text).split()


def value_key(value: str) -> str:
    """What all the spellings of one value share. Only between digits does a gap count."""
    if value.isascii() and value.isalnum():
        return value.lower()
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(_value_words(value))) or value


def listed_values(cells: Collection[str], *, keep_rest: bool) -> dict[str, list[str]]:
    """The values in each cell. A form joins ticks with commas, but a value may have commas too.

    So a cell is split only where its parts are another cell's whole. The other parts are values
    only with `keep_rest`: two universities' `Dept. of Physics` is nothing that they share.
    """
    known, found = set(map(value_key, cells)), {}
    for cell in cells:
        parts = [part for part in _COMMA.split(cell) if part]
        spans = [range(i, j) for i, j in combinations(range(len(parts) + 1), 2)]
        runs = {span: ", ".join(parts[span.start : span.stop]) for span in spans[:_MANY]}
        inner = {
            s: run for s, run in runs.items() if len(s) < len(parts) and value_key(run) in known
        }
        rest = [part for i, part in enumerate(parts) if not any(i in span for span in inner)]
        found[cell] = [*inner.values(), *(rest if keep_rest else [cell])] if inner else [cell]
    return found


def alike_values(values: Collection[str], *, within: bool = False) -> list[tuple[str, str]]:
    """The pairs of values that may be one: reordered, abbreviated or a letter apart.

    With `within`, a value is also like one that adds to it, as a department does to a university.
    """
    words = {v: [w for w in _value_words(v) if w not in _FILLERS] for v in sorted(values)}
    by_key = {value_key(value): value for value in words}
    pairs = set()
    for group in _grouped((_initials(sorted(own)), v) for v, own in words.items()).values():
        pairs |= {(a, b) for a, b in combinations(group, 2) if _are_alike(words[a], words[b])}
    for value, own in words.items():
        every = _value_words(value)
        acronyms = (by_key.get(_initials(w), "") for w in (own, every) if len(w) > 1)
        others = [other for other in acronyms if other.isupper()]
        if within:
            starts = (" ".join(every[:end]) for end in range(1, len(every)))
            parts = [*_PARTS.split(value), *starts]
            if as_domain(value):
                parts = [value.split(".", i)[-1] for i in range(1, value.count("."))]
            others += [by_key.get(value_key(part), "") for part in parts]
        pairs |= {(min(o, value), max(o, value)) for o in others if o not in ("", value)}
    return sorted(pairs)


def _initials(words: Iterable[str]) -> str:
    """A word with a digit stays whole, as another number is another thing."""
    return "".join(word[0] if not _DIGITS.search(word) else word for word in words)


def _are_alike(first: list[str], second: list[str]) -> bool:
    """Whether each word is the other's, or its abbreviation, or a slip for it."""

    def is_like(short: str, long: str) -> bool:
        is_abbreviation = len(short) <= min(_BRIEF, len(long) - 3) and long.startswith(short)
        return short == long or is_abbreviation or (len(long) > _BRIEF and _is_typo(short, long))

    pairs = zip(sorted(first), sorted(second), strict=False)
    return len(first) == len(second) > 0 and all(is_like(*sorted(p, key=len)) for p in pairs)
