"""`pull`: download a venue into a folder that the other commands read with no network.

The folder is private, and marked until it is whole. Pages of edges are kept in it, so that a pull
that was cut off resumes.
"""

import hashlib
import hmac
import json
import shutil
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from cobra_matcher.model.messages import as_entries, one_line
from cobra_matcher.openreview.client import Site
from cobra_matcher.openreview.pull.assignment import Assigned, read_assigned
from cobra_matcher.openreview.pull.download import DownloadedVenue, Scoring
from cobra_matcher.openreview.pull.under_way import UnderWay
from cobra_matcher.openreview.pulled import Source
from cobra_matcher.openreview.records.configuration import (
    configurations,
    form_id,
    in_force,
    no_choice,
    standard_configuration,
    titled,
)
from cobra_matcher.openreview.records.edges import Edges
from cobra_matcher.openreview.records.rules import INSTITUTION, FormRules, RuleReader, Values
from cobra_matcher.tables import to_csv, write_files
from cobra_matcher.tables.guard import Guard
from cobra_matcher.venues.folder import UNFINISHED_FILE, venue_files
from cobra_matcher.venues.to_folder import FolderWriter, table_file

_STAND_IN = (
    "Pairs are deployed, but no configuration has the status Deployed. A verdict holds only for "
    "the weights and loads of {title!r}, which pull took."
)

_PAGES = ".pull-pages"
_UNNAMED = "Unnamed"

T = TypeVar("T")


@dataclass(frozen=True)
class Pulled:
    """What a finished pull has to tell."""

    title: str | None  # of the configuration, if the venue has one
    papers: int
    reviewers: int
    assigned: int
    warnings: list[str]


def pull(site: Site, source: Source, path: Path, *, anonymize: bool, proposed: bool) -> Pulled:
    """Write the configuration that `source` names, or else the one in force.

    The assignment is the one that it `proposed`, or else the deployed one.
    """
    folder, committee = PullFolder(path), site.committee(source.committee)
    history = configurations(site.api, committee)
    if source.like is not None:
        configuration = titled(history, source.like, "title" if proposed else "like")
    elif not history:
        form = site.api.invitation_if_any(form_id(committee))
        configuration = standard_configuration(site, committee, form)
    elif deployed := in_force(site.api, history):
        configuration = deployed
    else:
        raise no_choice(history, "is deployed", "title")
    edges = Edges(site.api, folder.remember, archive=True)
    venue = DownloadedVenue(site, configuration, edges)
    if history and source.like is None and not any(c.is_deployed for c in history):
        venue.caveats.append(_STAND_IN.format(title=configuration.title))
    folder.begin()
    state = UnderWay(venue, source.conflicts_checked)
    reader = RuleReader(configuration, edges, venue.roster)
    rules, bounds = reader.form_rules(), reader.attribute_constraints()
    rule_settings = _rule_settings(venue, rules)
    assigned = read_assigned(venue, state, history, proposed=proposed)
    scoring = venue.scores()
    if not assigned.settings["allow_zero_score_assignments"]:
        # A score of 0 would rule these out, and a pin would stay even if she drops out.
        for paper, reviewer in state.by_hand & assigned.pairs:
            scoring.allow(paper, venue.reviewers.index(reviewer))

    settings = assigned.settings | rule_settings
    if not any(venue.authors.values()):  # or readers would guess authors from conflicts
        settings["no_reviewing_authors"] = True
    if caveats := venue.caveats + venue.coverage.caveats:
        settings["caveats"] = caveats
    findings = list(state.findings(assigned.pairs))
    if findings:
        settings["to_check"] = as_entries([f.message(anonymize=anonymize) for f in findings])
    if not anonymize:
        # With nothing deployed, push needs no title to find the track and its settings.
        like = source.like if state.deployed or state.elsewhere else None
        is_deployed = bool(assigned.pairs) and not proposed
        settings["platform"] = replace(source, like=like, deployed=is_deployed).to_setting()
    # Institutions come along unasked, so that the chair can still choose --distinct institution.
    attributes = rules.distinct | ({} if anonymize else {INSTITUTION: reader.institutions()})
    site.api.report("Writing the venue")
    tables = PulledTables(venue, state, assigned, anonymize=anonymize)
    writer = tables.writer(scoring, attributes, bounds)
    if (bids := table_file("bids")) in writer.files:  # the scores hold them already
        settings |= {"scores": [table_file("scores"), bids], "weights": [1, 0]}
    writer.settings(settings | tables.settings())
    folder.finish(writer)
    warnings = venue.warnings + venue.coverage.warnings + reader.warnings + edges.warnings
    warnings += [*venue.caveats, *(finding.message() for finding in findings)]
    sizes = len(venue.papers), len(venue.reviewers), len(assigned.pairs)
    return Pulled(configuration.title if history else None, *sizes, warnings)


def _rule_settings(venue: DownloadedVenue, rules: FormRules) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    if rules.distinct:
        settings["distinct"] = list(rules.distinct)
    if rules.no_mutual:
        settings["no_mutual"] = True
    if rules.relax:
        settings["relax"] = list(rules.relax)
    if (limit := venue.configuration.probability_limit()) < 1:
        if venue.configuration.heeds_limit:
            settings["probability_limits"] = limit
        else:
            venue.warnings.append(
                f"Left out the randomized_probability_limits of {limit:g}, which the solver "
                f"{venue.configuration.content['solver']} ignores. For a lottery, give match "
                f"--probability_limits {limit:g}."
            )
    return settings


class PullFolder:
    """A place for a venue. It may hold other files, but no other venue."""

    def __init__(self, path: Path) -> None:
        self._path = path
        # Beside the marker, a venue's files are from a pull that was cut off at its very end.
        self._guard = Guard(path, bears_mark=lambda file: (path / UNFINISHED_FILE).exists())
        self._guard.refuse_users(
            (file.name for file in venue_files(path)),
            f"{path.resolve()} already holds a venue's files: ",
            ". Choose another --output, or move them.",
        )

    def begin(self) -> None:
        """Mark the folder, so that no reader takes it for a whole venue."""
        advice = "This download is unfinished. Run the same cobra-matcher pull again to resume.\n"
        write_files(self._path, {UNFINISHED_FILE: advice}, private=True)
        (self._path / _PAGES).mkdir(0o700, exist_ok=True)

    def remember(self, key: Any, fetch: Callable[[], T]) -> T:
        """What `fetch` returns, or returned for this key before an interruption."""
        pages, name = self._path / _PAGES, hashlib.sha256(json.dumps(key).encode()).hexdigest()
        try:
            return cast(T, json.loads((pages / name).read_bytes()))
        except (FileNotFoundError, ValueError):
            pass
        if page := fetch():
            write_files(pages, {name: json.dumps(page, separators=(",", ":"))}, private=True)
        return page

    def finish(self, writer: FolderWriter) -> None:
        """Write the venue, and only then take the mark away."""
        self._guard.write(writer.files, outdated=writer.lacking, private=True)
        shutil.rmtree(self._path / _PAGES)
        (self._path / UNFINISHED_FILE).unlink()


class PulledTables:
    """A venue's rows, under real ids or made-up ones.

    They are sorted by the ids that they show, so that their order gives nobody away.
    """

    def __init__(
        self, venue: DownloadedVenue, state: UnderWay, assigned: Assigned, *, anonymize: bool
    ) -> None:
        self._venue, self._state, self._assigned = venue, state, assigned
        self._anonymize = anonymize
        confidential = [venue.reviewers, venue.authors, sorted(state.constraints)]
        self._key = hashlib.sha256(json.dumps(confidential).encode()).digest()
        outsiders = {reviewer for _, reviewer in assigned.pairs} - {*venue.reviewers}
        # Two maps, since a person can be a "paper" and a reviewer at once.
        self._paper = self._names("Paper", venue.papers)
        self._person = self._names("Reviewer", venue.reviewers) | self._names("Outsider", outsiders)

    def settings(self) -> dict[str, Any]:
        """The keys of venue.json that name papers or people."""
        decided, panels = self._venue.decided, defaultdict(list)
        grown = ((p, r) for p, r in self._assigned.grown if p not in decided)
        for paper, reviewer in sorted((self._paper[p], self._person[r]) for p, r in grown):
            panels[paper].append(reviewer)
        keys = {
            "decided": sorted(self._paper[paper] for paper in decided),
            "held": sorted(self._person[who] for who in self._state.held),
            "grown_panels": panels,
        }
        return {key: value for key, value in keys.items() if value}

    def writer(
        self, scoring: Scoring, attributes: Mapping[str, Values], bounds: Mapping[str, Any]
    ) -> FolderWriter:
        """Every file but venue.json. `bounds` are the configuration's attribute constraints."""
        venue, assigned, paper, person = self._venue, self._assigned, self._paper, self._person
        state = self._state
        # Conflicts by person and by institution need the authors who do not review.
        others = venue.other_authors()
        described = [] if self._anonymize else self._author_rows(others)
        if self._anonymize:
            # One name stands for them all, so that conflict_on can say which papers it may miss.
            others = list({(paper[p], _UNNAMED) for p, _ in others if attributes})
        bids = {(paper[p], person[venue.reviewers[r]]): x for p, r, x in scoring.bids_against()}
        rows: dict[str, Iterable[tuple[str | float, ...]]] = {
            "authors": [(paper[p], person[a]) for p, own in venue.authors.items() for a in own],
            "constraints": [(paper[p], person[r], x) for (p, r), x in state.constraints.items()],
            "conflicts": [(paper[p], person[r], reason) for p, r, reason in state.conflicts()],
            "pins": [(paper[p], person[r]) for p, r in state.pins(assigned.pairs)],
            "bids": [(*pair, bid) for pair, bid in bids.items()],
            "min_papers": [(person[r], load) for r, load in assigned.minimums.items()],
            "max_papers": [(person[r], load) for r, load in assigned.counts.maximums.items()],
            "demands": [(paper[p], demand) for p, demand in assigned.counts.demands.items()],
            "assignment": [(paper[p], person[r]) for p, r in assigned.pairs],
            "other_authors": others,
            "attributes": [*self._attribute_rows(attributes), *described],
        }
        writer = FolderWriter(headed=["conflicts", "bids"])
        for table, own in rows.items():
            writer.table(table, sorted(own))
        self._list(writer)
        writer.scores("scores", self._score_rows(scoring))
        renamed = {
            name: bound | {"members": sorted(person[r] for r in bound["members"])}
            for name, bound in bounds.items()
        }
        writer.bounds(renamed)
        return writer

    def _attribute_rows(self, attributes: Mapping[str, Values]) -> Iterator[tuple[str, str, str]]:
        for attribute, held in attributes.items():
            value = self._names("Value", {value for own in held.values() for value in own})
            for reviewer, own in held.items():
                yield from ((self._person[reviewer], attribute, value[x]) for x in own)

    def _author_rows(self, rows: Iterable[tuple[str, str]]) -> Iterator[tuple[str, str, str]]:
        roster = self._venue.roster
        for author in {author for _, author in rows}:
            yield from ((author, INSTITUTION, place) for place in roster.institutions(author))
            if name := one_line(roster.full_name(author)):
                yield author, "name", name

    def _list(self, writer: FolderWriter) -> None:
        venue, roster = self._venue, self._venue.roster
        papers = {} if self._anonymize else venue.submitted
        people = [] if self._anonymize else venue.reviewers
        writer.listing(
            "papers",
            sorted(self._paper.values()),
            {key: one_line(paper.title) for key, paper in papers.items() if paper.title},
            abstracts={key: paper.abstract for key, paper in papers.items()},
            topics={key: paper.topics for key, paper in papers.items()},
        )
        writer.listing(
            "reviewers",
            sorted(self._person[reviewer] for reviewer in venue.reviewers),
            {member: one_line(name) for member in people if (name := roster.full_name(member))},
            topics={member: roster.topics(member) for member in people},
        )

    def _score_rows(self, scoring: Scoring) -> Iterator[bytes]:
        reviewers = [self._person[reviewer] for reviewer in self._venue.reviewers]
        for name, paper in sorted((name, real) for real, name in self._paper.items()):
            row = scoring.row(paper)
            at = np.flatnonzero(row)
            pairs = zip(at.tolist(), row[at].tolist(), strict=True)
            yield to_csv(sorted((name, reviewers[i], score) for i, score in pairs)).encode()

    def _names(self, kind: str, ids: Iterable[str]) -> dict[str, str]:
        """Made-up names can be made again, but only by those who hold the confidential data."""
        if not self._anonymize:
            return {real: real for real in ids}
        shuffled = sorted(ids, key=lambda real: hmac.digest(self._key, real.encode(), "sha256"))
        digits = len(str(len(shuffled)))
        return {real: f"{kind}-{i:0{digits}}" for i, real in enumerate(shuffled, 1)}
