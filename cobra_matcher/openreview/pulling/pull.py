"""Download a venue into a folder that the other commands read with no network."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cobra_matcher.model.results import FORMAT
from cobra_matcher.openreview.client.login import Site
from cobra_matcher.openreview.pulled import Source
from cobra_matcher.openreview.pulling.assignment import read_assigned
from cobra_matcher.openreview.pulling.download import Download
from cobra_matcher.openreview.pulling.files import VenueFiles
from cobra_matcher.openreview.pulling.folder import Folder
from cobra_matcher.openreview.records.configuration import (
    Configuration,
    choose,
    configurations,
    form_id,
)
from cobra_matcher.openreview.records.edges import Edges
from cobra_matcher.openreview.records.rules import INSTITUTION, FormRules, RuleReader
from cobra_matcher.openreview.records.standard import standard_configuration
from cobra_matcher.tables import to_json
from cobra_matcher.venues import SETTINGS_FILE

_STAND_IN = (
    "Pairs are deployed, but no configuration has the status Deployed. A verdict holds only for "
    "the weights and loads of {title!r}, which pull took."
)


@dataclass(frozen=True)
class Pulled:
    """What a finished pull has to tell."""

    title: str | None  # of the configuration, if the venue has one
    papers: int
    reviewers: int
    assigned: int
    warnings: list[str]


def pull(
    site: Site, source: Source, path: Path, *, title: str | None = None, anonymize: bool = False
) -> Pulled:
    """Write the deployed configuration and assignment, or those proposed under `title`."""
    folder, committee = Folder(path), site.committee(source.committee)
    history = configurations(site.api, committee)
    warnings: list[str] = []
    stand_in = _stand_in(site, history) if title is None else None
    if stand_in:
        configuration = stand_in
    elif history or title is not None:
        configuration, warnings = choose(history, title)
    else:
        form = site.api.invitation_if_any(form_id(committee))
        configuration = standard_configuration(site, committee, form)
    edges = Edges(site.api, folder.remember, archive=True)
    venue = Download(site, configuration, edges)
    if stand_in:
        venue.caveats.append(_STAND_IN.format(title=stand_in.title))
    folder.begin()
    reader = RuleReader(configuration, edges, venue.roster)
    rules, bounds = reader.form_rules(), reader.attribute_constraints()
    rule_settings = _rule_settings(configuration, rules)
    assigned = read_assigned(venue, history, proposed=title is not None)
    scoring = venue.scores()

    settings = {"format": FORMAT, **assigned.settings, **rule_settings}
    if not any(venue.authors.values()):  # or readers would guess authors from conflicts
        settings["no_reviewing_authors"] = True
    if caveats := venue.caveats + venue.coverage.caveats:
        settings["caveats"] = caveats
    if not anonymize:
        deployed = title is None and bool(assigned.pairs)
        settings["platform"] = replace(source, deployed=deployed).to_setting()
    # Institutions come along unasked, so that the chair can still choose --distinct institution.
    attributes = rules.distinct | ({} if anonymize else {INSTITUTION: reader.institutions()})
    files = VenueFiles(venue, assigned, anonymize=anonymize)
    site.api.report("Writing the venue")
    folder.finish(
        files.tables(scoring) | files.rules(attributes, bounds) | {SETTINGS_FILE: to_json(settings)}
    )
    warnings += venue.warnings + venue.coverage.warnings + reader.warnings + edges.warnings
    sizes = len(venue.papers), len(venue.reviewers), len(assigned.pairs)
    return Pulled(configuration.title if history else None, *sizes, warnings + venue.caveats)


def _stand_in(site: Site, history: list[Configuration]) -> Configuration | None:
    """The likeliest source of pairs that were deployed from Python, which sets no status."""
    if not history or any(c.status == "Deployed" for c in history):
        return None
    newest = ([c for c in history if c.status == "Complete"] or history)[-1]
    return newest if Edges(site.api).count(newest.deployed_invitation) else None


def _rule_settings(configuration: Configuration, rules: FormRules) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    if rules.distinct:
        settings["distinct"] = list(rules.distinct)
    if rules.no_mutual:
        settings["no_mutual"] = True
    if (limit := configuration.probability_limit()) < 1:
        settings["probability_limits"] = limit
    return settings
