"""What one cell means as an id or a number, and how it is kept from being a formula."""

import re
import unicodedata

from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import limits

DELIMITERS = "\t;,|"

_PLAIN = re.compile("[(-~]{1,100}")
_NOT_PLAIN = re.compile("[^(-~]")
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_FORMULA = re.compile(r"['\s]*(?!-[0-9]+(\.[0-9]+)?\Z)[-=+@\uff0d\uff1d\uff0b\uff20]")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SIGNS = str.maketrans("\u2212\u2013\uff0d\uff0e,", "---..")


class CellError(InputError):
    """A cell cannot be used. Whoever knows the file and the line adds them."""


class Mangled(str):
    """A workbook's date or error value: harmless in a spare column, but never an id."""


def shown(value: object) -> str:
    """A value as a message quotes it: short, and with no raw control character."""
    text = repr(str(value) if isinstance(value, str) else value)
    return text if len(text) <= 70 else f"{text[:66]}..."


def _trimmed(text: str) -> str:
    """The text without the spaces and invisible marks around it."""
    while (shorter := text.strip().strip(_INVISIBLE)) != text:
        text = shorter
    return text


def clean_id(text: str, kind: str, *, escapes: bool = False) -> str:
    """An id as typed, trimmed and with its accents composed. `escapes` undoes `escaped`."""
    if isinstance(text, Mangled):
        raise CellError(
            Message(
                "mangled_id",
                f"the {kind} is a date or an error, {shown(text)}. Type it again, in a cell "
                "formatted as text.",
                column=kind,
            )
        )
    if _PLAIN.fullmatch(text):
        return text
    name = unescaped(text) if escapes else text.strip()
    if len(name) > limits.ID_LENGTH:
        raise CellError(
            Message(
                "past_limit",
                f"the {kind} {shown(name)} is past the limit of {limits.ID_LENGTH:,} characters. "
                "Use a shorter id.",
                limit=limits.ID_LENGTH,
            )
        )
    if not name.isascii():
        name = unicodedata.normalize("NFC", _trimmed(name))
    if not name:
        raise CellError(Message("missing_cell", f"the {kind} is missing. Fill it in.", column=kind))
    if _CONTROL.search(name):
        raise CellError(
            Message(
                "control_character",
                f"the {kind} {shown(name)} holds a line break, tab or other control character. "
                "Remove it, and check the quotes and separators.",
            )
        )
    return name


def are_clean(texts: list[str]) -> bool:
    """A quick test that passes for most columns of ids, and only if none needs cleaning."""
    joined, lengths = "".join(texts), set(map(len, texts))
    fit = 0 not in lengths and max(lengths, default=0) <= limits.ID_LENGTH
    return fit and not _NOT_PLAIN.search(joined) and Mangled not in set(map(type, texts))


def clean_text(text: str) -> str:
    """Free text on one line, with single spaces and its accents composed."""
    return unicodedata.normalize("NFC", " ".join(_CONTROL.sub(" ", _trimmed(text)).split()))


def unescaped(text: str) -> str:
    """The trimmed text, without the apostrophe that `escaped` put before it."""
    text = text.strip()
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def escaped(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run."""
    return f"'{text}" if _FORMULA.match(text) else text


def parse_number(text: str, kind: str, decimal: str | None) -> float | None:
    """The number in a cell, if any. `decimal` is the file's mark, or None for a count.

    A count of 1.000 may well be a thousand, whatever the mark.
    """
    text = text.strip()
    if (not decimal or ("," if decimal == "." else ".") in text) and _THOUSANDS.fullmatch(text):
        remedy = "a decimal point throughout the file" if decimal else "digits alone"
        raise CellError(
            Message(
                "ambiguous_number",
                f"the {kind} {shown(text)} could have decimals or thousands. Use {remedy}, "
                "with no thousands separator.",
            )
        )
    if (
        decimal
        and text.endswith("%")
        and (percent := parse_number(text[:-1].rstrip("%"), kind, decimal)) is not None
    ):
        return percent / 100
    return as_number(text)


def as_number(text: str) -> float | None:
    """The number that the text spells with either decimal mark, if any."""
    try:
        plain = text.replace(",", ".") if text.isascii() else text.translate(_SIGNS)
        return None if "_" in text else float(plain)
    except ValueError:
        return None


def decimal_mark(numbers: list[str], delimiter: str) -> str:
    """The mark that a text file's first numbers show. A workbook has no delimiter, and a point."""
    commas = [text.strip(" %") for text in numbers if delimiter and "," in text]
    if not all(map(_THOUSANDS.fullmatch, commas)):
        return ","
    # Spreadsheets separate with semicolons where the comma is the decimal mark.
    return "," if commas and delimiter == ";" and not any("." in n for n in numbers) else "."
