"""A text that says what a paper or a reviewer is about, with its markup taken out."""

import html
import re
from dataclasses import dataclass

from cobra_matcher.venues.identity import folded

_ADDRESS = re.compile(r"\bhttps?://\S+|\\(?:cite\w*|ref|label|url|begin|end)\s*\{[^{}]*\}")
_HTML_TAG = re.compile(r"</?(?:[ibp]|em|strong|su[bp]|br|jats:\w+)\s*/?>")
_LATEX_ACCENT = re.compile(r"""\\(?:["'`^~=.-]|[cdkruvH](?=\{))""")
_LATEX_LETTER = re.compile(r"\\(ss|ae|oe|[ilo])(?![a-z]) ?", re.IGNORECASE)
_LATEX_COMMAND = re.compile(r"\\[A-Za-z]+")
_GROUPING = str.maketrans("$\\~", "   ", "{}")


@dataclass(frozen=True, slots=True)
class Document:
    """A submission, a publication, or what a reviewer says of herself."""

    title: str = ""
    abstract: str = ""
    topics: tuple[str, ...] = ()

    def prose(self) -> str:
        """All of it as running text, the topics before an abstract that may be cut short."""
        parts = (plain(part).strip() for part in (self.title, *self.topics, self.abstract))
        return ". ".join(part for part in parts if part)

    def __bool__(self) -> bool:
        """Whether it says anything. A dash in every cell does not."""
        return any(map(str.isalnum, self.title + "".join(self.topics) + self.abstract))


def plain(text: str) -> str:
    """The text without LaTeX, HTML and web addresses, whose words say nothing of its subject."""
    text = _ADDRESS.sub(" ", text)
    if "<" in text or "&" in text:
        text = _HTML_TAG.sub(" ", html.unescape(text))
    if "\\" in text:
        text = _LATEX_LETTER.sub(r"\1", _LATEX_ACCENT.sub("", text))
        text = _LATEX_COMMAND.sub(" ", text)
    return text.translate(_GROUPING)


def letters(text: str) -> str:
    """What two spellings of one title or topic share."""
    return folded(plain(text))
