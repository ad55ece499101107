"""Score a venue from its text: read it, compare its documents, and write an ordinary score file."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from cobra_matcher.expertise.affinity import LEAST_SCORE, best_pairs
from cobra_matcher.expertise.embeddings import Encoder
from cobra_matcher.expertise.profiles import NO_PROFILES, Profiles
from cobra_matcher.expertise.publications import Publication, publications_in, read_publications
from cobra_matcher.expertise.tfidf import tfidf_vectors
from cobra_matcher.model.arrays import Ints, ints, union
from cobra_matcher.model.errors import InputError, count, some, whole_number
from cobra_matcher.model.messages import Message, code_of
from cobra_matcher.model.options import DEFAULT_TOP
from cobra_matcher.model.results import FORMAT
from cobra_matcher.model.scores import SCALE, SparseScores, to_units
from cobra_matcher.model.venue import Venue
from cobra_matcher.tables import Column, limits, to_json
from cobra_matcher.tables.guard import Guard, check_writable, digests, stored_object
from cobra_matcher.venues import find_inputs, read_inputs
from cobra_matcher.venues.columns.parts import Part
from cobra_matcher.venues.identity import Directory
from cobra_matcher.venues.inputs import Inputs
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.scored import SCORED_FILE, scored_record, unlisted_authors
from cobra_matcher.venues.to_folder import score_rows
from cobra_matcher.venues.unread import idle_roles, unread_entries
from cobra_matcher.venues.vocabulary import AUTHORS, REVIEWER, REVIEWERS, SCORES, Context

File = str | PathLike[str]
Progress = Callable[[str], None]

SCORES_FILE = "scores.csv"
_STORE = ".embeddings.sqlite"
_CHOICES = 4  # papers that a reviewer keeps for each review of an even load
_LEAST_CHOICES = 10
_NAMED = 30
_NO_LIST = Message(
    "no_reviewer_list",
    "There is no reviewers.csv, so everyone with a publication or a submission counts as a "
    "reviewer. If some do not review, list those who do in that file.",
)


@dataclass(frozen=True, eq=False)
class Expertise:
    """Scores from text. Give `make_venue` the `caveat` too, so that a verdict names its source."""

    caveat: str
    warnings: tuple[str, ...]
    unknown_papers: tuple[str, ...]  # too little is known of these
    unknown_reviewers: tuple[str, ...]
    _venue: Venue = field(repr=False)
    _pairs: SparseScores = field(repr=False)

    @cached_property
    def scores(self) -> dict[str, dict[str, float]]:
        """Paper → reviewer → score."""
        venue, pairs = self._venue, self._pairs
        scores: dict[str, dict[str, float]] = {paper: {} for paper in venue.papers}
        columns = (column.tolist() for column in (*venue.split(pairs.keys), pairs.units / SCALE))
        for paper, reviewer, value in zip(*columns, strict=True):
            scores[venue.papers[paper]][venue.reviewers[reviewer]] = value
        return scores


def score(
    folder: File | None = None,
    *,
    output: File | None = None,
    publications: File | Sequence[File] | None = None,
    top: int = DEFAULT_TOP,
    model: File | None = None,
    progress: Progress | None = None,
    **venue_options: Any,
) -> Expertise:
    """Score each paper's reviewers from titles, abstracts and topics. Raises InputError.

    It keeps each paper's best `top` reviewers, or all for 0, and writes scores.csv to any
    `output` folder. `model` names a sentence encoder to use in place of TF-IDF. Other arguments
    are those of `read_venue`.
    """
    given = [publications] if isinstance(publications, str | PathLike) else publications or ()
    inputs = find_inputs(folder, venue_options, for_scoring=True)
    target = None if output is None else Path(output)
    return score_inputs(inputs, [*map(Path, given)], target, top, model, progress)[1]


def score_inputs(
    inputs: Inputs,
    paths: Sequence[Path],
    output: Path | None,
    top: int,
    model: File | None,
    progress: Progress | None,
) -> tuple[Venue, Expertise]:
    """`score`, with the venue as it was read, but for these scores in place of its own."""
    tell, top = progress or (lambda _: None), whole_number("number of reviewers (top)", top, 0)
    guard = None if output is None else _guard(output)
    encoder = None if model is None else Encoder(model, tell)
    tell("Reading publications")
    paths = paths or (publications_in(inputs.folder) if inputs.folder else [])
    context, parts = Context(columns=inputs.options.columns), list[Part]()
    publications = list(read_publications(paths, inputs.options.encoding, context, parts))
    venue = _read_venue(inputs, paths, publications, tell)
    most = min(top or len(venue.reviewers), len(venue.reviewers))
    if most * len(venue.papers) > limits.ROWS:
        text = f"That is past the limit of {limits.ROWS:,} scores. Give a smaller top, such as 100."
        raise limits.exceeded(limits.ROWS, text)
    profiles = Profiles(venue, publications)

    if encoder is None:
        vectors = tfidf_vectors(profiles.documents, tell)
    else:
        if output is not None:
            output.mkdir(parents=True, exist_ok=True)
        vectors = encoder.vectors(profiles.documents, output and output / _STORE)
    even_load = math.ceil(int(venue.demands.sum()) / len(venue.reviewers))
    per_reviewer = max(_LEAST_CHOICES, _CHOICES * even_load)
    papers, reviewers, values = best_pairs(
        vectors, profiles.evidence(top), most, per_reviewer, tell
    )
    pairs = SparseScores(venue.keys(papers, reviewers), to_units(values), venue.shape)
    venue = replace(venue, scores=pairs)

    is_close = values > LEAST_SCORE
    unknown_papers = _lacking(venue.papers, papers[is_close], profiles.blank_papers)
    unknown_reviewers = _lacking(venue.reviewers, reviewers[is_close], profiles.blank_reviewers)
    warnings = [*_of_reading(venue, parts), *profiles.warnings]
    warnings += unlisted_authors(venue, profiles.published)
    warnings += _too_little(unknown_papers, unknown_reviewers)
    caveat = _caveat(model, top if most < len(venue.reviewers) else 0)
    if guard is not None:
        tell("Writing")
        files = {SCORES_FILE: list(score_rows(venue))}
        record: dict[str, Any] = {"format": FORMAT, "sha256": digests(files), "caveat": caveat}
        record["published"] = profiles.published
        guard.write({**files, SCORED_FILE: to_json(record)})
    shown = tuple(dict.fromkeys(warnings))
    return venue, Expertise(caveat, shown, unknown_papers, unknown_reviewers, venue, pairs)


def _read_venue(
    inputs: Inputs, paths: Sequence[Path], publications: Sequence[Publication], tell: Progress
) -> Venue:
    """With no list of reviewers and no scores, everyone who has written something reviews."""
    inputs = _without_earlier_scores(inputs)
    options = inputs.options
    if not options.papers:
        text = (
            "There are no papers to score. Give paper,title,abstract rows, as the folder's "
            "papers.csv or with --papers."
        )
        raise InputError(Message("no_paper_text", text))

    def writers(tables: Sequence[Table]) -> list[Table]:
        if options.reviewers or options.scores:
            return []
        cells = {cell for table in tables if table.kind is AUTHORS for cell in table.ids(REVIEWER)}
        known = Directory(who for who, _ in publications)
        names = known.ids.union(*map(known.split, cells))
        if not names:
            raise InputError(NO_PROFILES)
        ids = (Column.of(sorted(names)),)
        return [Table(REVIEWERS, "the publications and authors", ids, warnings=(_NO_LIST,))]

    # Loads have no bearing on scores, and the chair may not have chosen them yet.
    if options.max_papers_default is None:
        options = replace(options, max_papers_default=options.min_papers_default or 1)
    return read_inputs(replace(inputs, options=options), tell, paths, writers).venue


def _without_earlier_scores(inputs: Inputs) -> Inputs:
    """They would bring back a paper or a reviewer who has since been taken off the lists."""
    scores = tuple(path for path in inputs.options.scores if not scored_record(path))
    options = replace(inputs.options, scores=scores, weights=None)
    return replace(inputs, options=options, tables=inputs.tables | {SCORES: list(scores)})


def idle_columns(venue: Venue) -> list[str]:
    """What `columns` names, but the venue's own files do not have."""
    said = (warning for warning in venue.warnings if isinstance(warning, Message))
    return [name for idle in said if idle.code == "idle_role" for name in idle.fields["names"]]


def _of_reading(venue: Venue, parts: Sequence[Part]) -> list[str]:
    """The warnings of the venue and of the publications, whose columns it has not seen."""
    own = [warning for warning in venue.warnings if code_of(warning) != "idle_role"]
    names = (name for part in parts for name in part.names)
    return [*own, *idle_roles(idle_columns(venue), names), *venue.to_check, *unread_entries(parts)]


def _guard(output: Path) -> Guard:
    check_writable(output, [SCORES_FILE])
    guard = Guard(output, stored_object(output / SCORED_FILE).get("sha256"))
    cause = f"{output} holds a file of your own that the scores would replace: "
    guard.refuse_users([SCORES_FILE], cause, ". Choose another --output, or move it.")
    return guard


def _lacking(ids: Sequence[str], matched: Ints, blank: Sequence[int]) -> tuple[str, ...]:
    """Those with no text, or with none that is close to anything on the other side."""
    unmatched = np.setdiff1d(np.arange(len(ids)), matched)
    return tuple(ids[at] for at in union(unmatched, ints(blank)).tolist())


def _too_little(papers: Sequence[str], reviewers: Sequence[str]) -> list[Message]:
    remedies: Mapping[str, str] = {
        "paper": "an abstract or topics in papers.csv",
        "reviewer": "publications, or topics in reviewers.csv",
    }
    return [
        Message(
            f"unknown_{noun}s",
            f"Too little is known about {count(len(ids), noun)}: {some(ids, _NAMED)}. They can "
            f"still be assigned, but not by subject. Give them {remedies[noun]}.",
            ids=ids,
        )
        for noun, ids in (("paper", papers), ("reviewer", reviewers))
        if ids
    ]


def _caveat(model: File | None, top: int) -> str:
    method = "TF-IDF" if model is None else f"the model {Path(model).name}"
    cut = f" They cover each paper’s best {top:,} reviewers and a few more." if top else ""
    return (
        f"Scores were computed from titles, abstracts and topics with {method}, so they measure "
        f"likeness of text, which is only an estimate of expertise.{cut}"
    )
