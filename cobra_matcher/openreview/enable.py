"""Add our solvers and the fields for rules to the form in which a chair configures a matching."""

from dataclasses import dataclass
from typing import Any

import openreview

from cobra_matcher.model.errors import OpenReviewError
from cobra_matcher.model.messages import Message
from cobra_matcher.openreview.client import Site
from cobra_matcher.openreview.records.configuration import (
    RUN_SETUP,
    field_rule,
    form_fields,
    read_form,
    solver_names,
)
from cobra_matcher.openreview.records.rules import (
    CONSTRAINTS,
    DISTINCT,
    INSTITUTION,
    NO_MUTUAL,
    RELAX,
    RELAX_CHOICES,
)
from cobra_matcher.solvers.table import OURS

_ONLY_OURS = f"Only {' and '.join(OURS)} keep this rule. The other solvers ignore it."
_RULE_FIELDS: dict[str, tuple[str, dict[str, Any]]] = {
    CONSTRAINTS: (
        "Bounds on each paper's reviewers, as JSON that gives an invitation of labelled edges a "
        'list such as [{"label": "Senior", "min_users": 1}]. '
        f"Only {', '.join(OURS)} and FairIR keep them. The other solvers ignore them.",
        {"type": "json"},
    ),
    NO_MUTUAL: (
        f"Yes forbids two people each reviewing a paper that the other wrote. {_ONLY_OURS}",
        {"type": "string", "enum": ["Yes", "No"], "input": "radio"},
    ),
    DISTINCT: (
        f"What no two reviewers of a paper may share, separated by commas: {INSTITUTION}, which "
        f"is read from their profiles, or an invitation of labelled edges. {_ONLY_OURS}",
        {"type": "string", "regex": ".*"},
    ),
    RELAX: (
        "What to relax, as little as possible, if no valid assignment exists: the demands and "
        f"minimum loads, the rules, or both. Only {' and '.join(OURS)} read this.",
        {"type": "string", "enum": list(RELAX_CHOICES), "input": "radio"},
    ),
}


@dataclass(frozen=True)
class FormAdditions:
    """The solvers that a form had, and the solvers and fields that it lacked."""

    had: list[str]
    solvers: list[str]
    fields: list[str]


def enable(site: Site, committee: str, *, dry_run: bool = False) -> FormAdditions:
    """Extend the committee's form."""
    site.require_api_2("enable")
    form = read_form(site.api, committee)
    lacking = _lacking(form)
    if dry_run or not (lacking.solvers or lacking.fields):
        return lacking
    # An edit is merged into the invitation, so it holds only the parts that change.
    edit = {"note": {"content": _changes(form, lacking)}}
    with site.api.asking(f"change the form {form.id}") as client:
        client.post_invitation_edit(
            invitations=site.meta_invitation,
            readers=[site.id],
            writers=[site.id],
            signatures=[site.id],
            invitation=openreview.api.Invitation(id=form.id, edit=edit),
        )
    now, wanted = _lacking(read_form(site.api, committee)), lacking.had + lacking.solvers
    solvers_stuck = {*wanted} <= {*now.had}
    if now.fields or not solvers_stuck:
        fault = f"now lists {', '.join(now.had)} instead of {', '.join(wanted)}"
        if solvers_stuck:
            fault = f"still lacks {', '.join(now.fields)}"
        raise OpenReviewError(
            Message(
                "change_lost",
                f"OpenReview accepted the change, but {form.id} {fault}. Wait for any matching "
                "setup to end, and run this again.",
                solvers=now.had,
            )
        )
    return lacking


def _lacking(form: Any) -> FormAdditions:
    had = solver_names(form)
    if not had:
        raise OpenReviewError(
            Message(
                "no_solvers",
                f"The form {form.id} has no list of solvers to add to. {RUN_SETUP}, again. "
                "That rebuilds the form.",
            )
        )
    fields = [name for name in _RULE_FIELDS if name not in form_fields(form)]
    return FormAdditions(had, [name for name in OURS if name not in had], fields)


def _changes(form: Any, lacking: FormAdditions) -> dict[str, Any]:
    rule = field_rule(form, "solver")
    described = any(isinstance(choice, dict) for choice in rule["enum"])
    added = [{"value": n, "description": n} if described else n for n in lacking.solvers]
    changes: dict[str, Any] = {
        "solver": {"value": {"param": rule | {"enum": rule["enum"] + added}}}
    }
    last = max(field.get("order", 0) for field in form_fields(form).values())
    for order, name in enumerate(lacking.fields, last + 1):
        description, kind = _RULE_FIELDS[name]
        value = {"param": kind | {"optional": True, "deletable": True}}
        changes[name] = {"order": order, "description": description, "value": value}
    return changes
