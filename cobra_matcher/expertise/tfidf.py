"""Documents as TF-IDF vectors of stemmed words, which needs no download.

Counts are logarithmic, and a shared word's inverse document frequency enters a cosine once, as in
the textbook weighting lnc.ltc: each side carries its square root. A word that nearly every document
has weighs nearly nothing, in any language and with no list of such words.
"""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import snowballstemmer
from scipy.sparse import csr_array

from cobra_matcher.expertise.documents import Document, letters
from cobra_matcher.venues.identity import unaccented

# Thai, Japanese and Chinese put no space between words, so pairs of characters stand for them.
_UNSPACED = re.compile("[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff]+")
_WORD = re.compile(r"[^\W_]{2,}")
_BETWEEN_TOPICS = re.compile("[,;\uff0c\uff1b\u3001]")
_TOPIC = "#"  # no word has it
_REPORT_EVERY = 5_000


class _Vocabulary(dict[str, int]):
    """The column of each word, which it shares with the words of the same stem."""

    def __init__(self) -> None:
        self.stems: dict[str, int] = {}
        self._stem = snowballstemmer.stemmer("english").stemWord

    def __missing__(self, word: str) -> int:
        stem = word if word.startswith(_TOPIC) else self._stem(word)
        column = self[word] = self.stems.setdefault(stem, len(self.stems))
        return column


def tfidf_vectors(documents: Sequence[Document], progress: Callable[[str], None]) -> csr_array:
    """A row of length 1 for each document, or of zeros where it has no word."""
    column_of = _Vocabulary()
    columns, counts, ends = array("i"), array("f"), array("i", [0])
    for done, document in enumerate(documents):
        if done % _REPORT_EVERY == 0:
            progress(f"Counting words: {done:,} of {len(documents):,} texts")
        counted = Counter(map(column_of.__getitem__, _terms(document)))
        columns.extend(counted)
        counts.extend(counted.values())
        ends.append(len(columns))

    shape = len(documents), len(column_of.stems)
    vectors = csr_array((np.array(counts), np.array(columns), np.array(ends)), shape=shape)
    documents_with_term = np.bincount(vectors.indices, minlength=shape[1])
    inverse_frequency = np.log((len(documents) + 1) / documents_with_term).astype(np.float32)
    vectors.data = (1 + np.log(vectors.data)) * np.sqrt(inverse_frequency)[vectors.indices]
    lengths = np.sqrt(vectors.power(2).sum(axis=1))
    vectors.data /= np.repeat(lengths, np.diff(vectors.indptr))
    return vectors


def _terms(document: Document) -> list[str]:
    """Its words, and each topic as a whole, since a topic may be a code such as 3 or C."""
    text = unaccented(document.prose())
    if not text.isascii():
        text = _UNSPACED.sub(lambda run: _character_pairs(run[0]), text)
    topics = (letters(part) for topic in document.topics for part in _BETWEEN_TOPICS.split(topic))
    return _WORD.findall(text) + [_TOPIC + topic for topic in topics if topic]


def _character_pairs(run: str) -> str:
    return "".join(f" {run[at : at + 2]} " for at in range(len(run) - 1)) or " "
