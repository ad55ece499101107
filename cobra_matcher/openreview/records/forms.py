"""What invitations demand: the form of a configuration, and the parts of an edge."""

from typing import Any

from cobra_matcher.model.errors import OpenReviewError
from cobra_matcher.openreview.client.api import Api
from cobra_matcher.openreview.records.configuration import form_id


def read_form(api: Api, committee: str) -> Any:
    """The invitation of a committee's configurations, which must exist."""
    form = api.invitation_if_any(form_id(committee))
    if form is None:
        raise OpenReviewError(
            f"There is no matching form {form_id(committee)}. The venue must use automatic "
            "assignment, and have run its Paper Matching Setup for this committee. Name another "
            "with --committee."
        )
    return form


def form_fields(form: Any) -> dict[str, Any]:
    """The fields of a form of API v2, inside `form` itself."""
    note = (getattr(form, "edit", None) or {}).get("note") or {}
    return note.get("content") or {}


def parameters(rule: Any) -> dict[str, Any]:
    """What an invitation demands of one value, such as its `default` or its `enum`."""
    found = rule.get("param") if isinstance(rule, dict) else None
    return found if isinstance(found, dict) else {}


def preset_values(form: Any, kind: str) -> dict[str, Any]:
    """Each `default`, or each `const`, of a form's fields."""
    rules = {name: field_rule(form, name) for name in form_fields(form)}
    return {name: rule[kind] for name, rule in rules.items() if rule.get(kind) not in (None, "")}


def edge_rule(invitation: Any, part: str) -> dict[str, Any]:
    """What an invitation, if there is one, demands of a part of its edges."""
    return parameters((getattr(invitation, "edit", None) or {}).get(part))


def field_rule(form: Any, name: str) -> dict[str, Any]:
    """What a form demands of one field."""
    return parameters(form_fields(form).get(name, {}).get("value"))


def solver_names(form: Any) -> list[str]:
    """The solvers that a form offers."""
    choices = field_rule(form, "solver").get("enum") or []
    return [str(choice.get("value") if isinstance(choice, dict) else choice) for choice in choices]
