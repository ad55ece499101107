"""The configuration note under which a proposal shows in OpenReview's pages."""

import re
from collections.abc import Sequence
from statistics import multimode
from typing import Any

import openreview

from cobra_matcher.model.errors import InputError, OpenReviewError, some
from cobra_matcher.openreview.client.api import UnansweredError
from cobra_matcher.openreview.client.login import Site
from cobra_matcher.openreview.client.transport import awaited
from cobra_matcher.openreview.pushing.plan import Plan
from cobra_matcher.openreview.pushing.posting import TRIES
from cobra_matcher.openreview.records.configuration import (
    ADDS_ONLY,
    Configuration,
    configurations,
)
from cobra_matcher.openreview.records.counts import Counts
from cobra_matcher.openreview.records.forms import form_fields, solver_names
from cobra_matcher.openreview.records.pairs import sizes
from cobra_matcher.openreview.records.rules import CONSTRAINTS, DISTINCT, NO_MUTUAL

# While a configuration is Running, the matcher refuses to run it, and so adds no edges of its own.
UNFINISHED, FINISHED = "Running", "Complete"

_TITLE = re.compile(r"[^,;:]{1,250}")
# These belong to a run of the matcher, and not to the venue.
_NOT_COPIED = ("randomized_fraction_of_opt", "perturbedmaximization_", "cobra_verdict")


class Note:
    """One push's configuration. Its `error_message`, the only free text, holds the fingerprint."""

    def __init__(
        self, site: Site, committee: str, form: Any, title: str, fingerprint: str, *, adds: bool
    ) -> None:
        self._site, self._committee, self._form, self.title = site, committee, form, title
        self.warnings: list[str] = []
        self._message = (
            f"Posted by cobra-matcher push, not by the solver above. Fingerprint {fingerprint}."
            + (f" {ADDS_ONLY}" if adds else "")
        )

    def find(self, history: Sequence[Configuration]) -> Configuration | None:
        """The note, if this same push has made it. Raises InputError if another has its title."""
        named = [c for c in history if c.title.strip() == self.title]
        for found in named:
            ours = found.content.get("error_message") == self._message
            if not ours or found.status not in (UNFINISHED, FINISHED):
                raise InputError(
                    f"The title {self.title!r} is in use, by a configuration that is "
                    f"{found.status}. Choose another --title. Only a push of the same files, with "
                    "the same flags, can resume."
                )
        return min(named, key=lambda found: found.status != FINISHED, default=None)

    def content(self, settings: Configuration, counts: dict[str, int]) -> dict[str, Any]:
        """The fields of a new note: these settings, as far as the form takes them."""
        content = self._for_the_form({"min_papers": "0", **settings.content})
        rules = (CONSTRAINTS, DISTINCT, NO_MUTUAL)
        if lost := [name for name in rules if name in settings.content.keys() - content.keys()]:
            self.warnings.append(
                f"The form no longer has {some(lost)}, so a pull of this configuration will lack "
                "those rules. Running enable before a push keeps them."
            )
        content |= {name: str(number) for name, number in counts.items()}
        return content | {"title": self.title, "status": UNFINISHED, "error_message": self._message}

    def create(self, content: dict[str, Any]) -> Configuration:
        """Post a new note."""
        return self._save(None, content)

    def finish(self, note: Configuration) -> None:
        """Make the note Complete, which offers it for deployment."""
        # A whole note fits the form whether or not an edit may leave required fields out.
        self._save(note.id, self._for_the_form(note.content) | {"status": FINISHED})

    def _for_the_form(self, content: dict[str, Any]) -> dict[str, Any]:
        """What the form takes today. A matching setup can remove fields and solvers."""
        fields = form_fields(self._form)
        lists_its_fields = "match_group" in fields
        taken = {
            name: value
            for name, value in content.items()
            if (name in fields or not lists_its_fields) and not name.startswith(_NOT_COPIED)
        }
        # The form demands one of its own solvers, though none of them will run.
        solvers = solver_names(self._form) or ["MinMax"]
        if taken.get("solver") not in solvers:
            taken["solver"] = solvers[0]
        return taken

    def _save(self, note_id: str | None, content: dict[str, Any]) -> Configuration:
        """Post an edit, and read it back. Only if it does not show is a lost request repeated."""
        wrapped = {name: {"value": value} for name, value in content.items()}
        note = openreview.api.Note(id=note_id, content=wrapped)
        for _ in range(TRIES):
            lost = None
            try:
                with self._site.api.asking(f"save the configuration {self.title!r}") as client:
                    client.post_note_edit(self._form.id, signatures=[self._site.id], note=note)
            except UnansweredError as error:
                lost = error
            if saved := awaited(lambda: self._with_status(content["status"]), bool):
                return saved
            if not lost:
                break
        raise lost or OpenReviewError(
            f"OpenReview accepted the configuration {self.title!r}, but does not show it as "
            f"{content['status']}."
        )

    def _with_status(self, status: str) -> Configuration | None:
        found = self.find(configurations(self._site.api, self._committee))
        return found if found and found.status == status else None


def checked_title(title: str) -> str:
    """A title that OpenReview's form accepts."""
    title = title.strip()
    if not (_TITLE.fullmatch(title) and title.isprintable()):
        raise InputError(
            "OpenReview takes a title of 1 to 250 characters on one line, with no comma, colon or "
            "semicolon. Mend --title."
        )
    return title


def stated_counts(
    plan: Plan, custom: Counts, model: Configuration, maximum: int | None
) -> dict[str, int]:
    """The counts of a configuration that fit an assignment. OpenReview enforces its load."""
    panels, loads = sizes(plan.whole)
    ordinary_panels = [size for paper, size in panels.items() if paper not in custom.demands]
    ordinary_loads = {r: load for r, load in loads.items() if r not in custom.maximums}
    if maximum is None:
        stated = str(model.content.get("max_papers", "")).strip()
        known = [int(stated)] if stated.isdecimal() else []
        maximum = max([*known, *ordinary_loads.values()] or loads.values())
    elif above := sorted(r for r, load in ordinary_loads.items() if load > maximum):
        raise InputError(
            f"The assignment gives more than {maximum} papers to {some(above)}. Raise "
            "--max_papers_default, or leave it out."
        )
    return {
        "user_demand": max(multimode(ordinary_panels or panels.values())),
        "max_papers": maximum,
        "alternates": max(plan.alternates.values(), default=0),
    }
