"""How well scores from text agree with researchers' own ratings, and what they cost at scale."""

import csv
import tempfile
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations
from pathlib import Path

import numpy as np

from benchmarks.measuring import alone, has_venue, header, row

_MODEL = "Xenova/all-MiniLM-L6-v2"
_PROFILE_SIZES = (20, 3, 1)
_RESAMPLES = 2_000
_SIZE, _PUBLICATIONS = 25_000, 10
_VOCABULARY, _TOPICS, _TITLE_WORDS, _WORDS = 100_000, 200, 10, 170


def accuracy(args: Namespace) -> None:
    """The loss of Stelmakh, Wieting, Neubig and Shah (arXiv:2303.16750) on their ratings."""
    from cobra_matcher import score

    if not has_venue(folder := args.data / "expertise"):
        return
    with (folder / "publications.csv").open(encoding="utf-8", newline="") as file:
        titles, *publications = csv.reader(file)
    header("Scorer", *(f"Newest {size}" for size in _PROFILE_SIZES))
    for model in (None, _MODEL):
        cells = []
        with tempfile.TemporaryDirectory() as work:
            for size in _PROFILE_SIZES:
                path = Path(work, "publications.csv")
                with path.open("w", encoding="utf-8", newline="") as file:
                    csv.writer(file).writerows([titles, *_newest(publications, size)])
                found = score(folder, publications=path, top=0, model=model, output=work)
                cells.append(_loss(found.scores, folder / "expertise.csv", args.seed))
        row(model or "TF-IDF", *cells)


def _newest(publications: list[list[str]], size: int) -> Iterator[list[str]]:
    seen: defaultdict[str, int] = defaultdict(int)
    for publication in publications:
        seen[publication[0]] += 1
        if seen[publication[0]] <= size:
            yield publication


def _loss(scores: dict[str, dict[str, float]], ratings: Path, seed: int) -> str:
    """The share of the gaps between ratings that is ordered wrongly, with a 95% interval."""
    rated = defaultdict(list)
    with ratings.open(encoding="utf-8", newline="") as file:
        for line in csv.DictReader(file):
            reviewer = line["reviewer"]
            rated[reviewer].append((float(line["expertise"]), scores[line["paper"]][reviewer]))
    costs, gaps = np.zeros((2, len(rated)))
    for at, papers in enumerate(rated.values()):
        for (high, its_score), (low, other_score) in permutations(papers, 2):
            if high > low:
                gaps[at] += high - low
                costs[at] += (high - low) * (1 - np.sign(its_score - other_score)) / 2
    drawn = np.random.default_rng(seed).integers(len(rated), size=(_RESAMPLES, len(rated)))
    least, most = np.quantile(costs[drawn].sum(axis=1) / gaps[drawn].sum(axis=1), [0.025, 0.975])
    return f"{costs.sum() / gaps.sum():.3f} ({least:.2f} to {most:.2f})"


def at_scale(args: Namespace) -> None:
    """The default scorer, from files to a file, on made-up text."""
    size = _SIZE // args.shrink
    header("Papers and reviewers", "Publications", "Seconds", "GiB")
    with tempfile.TemporaryDirectory() as folder:
        _write_texts(Path(folder), size, args.seed)
        run = alone(_score, folder)
    row(f"{size:,}", f"{size * _PUBLICATIONS:,}", f"{run.seconds:.0f}", f"{run.peak:.2f}")


def _score(folder: str) -> None:
    from cobra_matcher import score

    score(folder, output=folder)


def _write_texts(folder: Path, size: int, seed: int) -> None:
    """Words follow Zipf's law, and a fifth of them are shifted to those of the text's topic."""
    rng = np.random.default_rng(seed)
    spellings = rng.integers(ord("a"), ord("z") + 1, (_VOCABULARY, 7), dtype=np.uint8)
    words = np.array([bytes(letters).decode() for letters in spellings], dtype=object)
    frequencies = np.cumsum(1 / np.arange(3, _VOCABULARY + 3))

    def text(topic: int) -> str:
        ranks = np.searchsorted(frequencies, rng.random(_WORDS) * frequencies[-1])
        ranks[::5] = (ranks[::5] + topic * _VOCABULARY // _TOPICS) % _VOCABULARY
        return f"{' '.join(words[ranks[:_TITLE_WORDS]])},{' '.join(words[ranks[_TITLE_WORDS:]])}"

    tables = (("papers", "paper", 1), ("publications", "reviewer", _PUBLICATIONS))
    for name, noun, each in tables:
        with (folder / f"{name}.csv").open("w", encoding="utf-8") as file:
            file.write(f"{noun},title,abstract\n")
            for at in range(size):
                file.writelines(f"{noun[0]}{at},{text(at % _TOPICS)}\n" for _ in range(each))
