"""A committee's matching configurations, and the form that they must fit.

Also here are the stand-in for a committee that has none, and what a configuration points to:
custom loads and demands, and the quota.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from cobra_matcher.model.errors import InputError, OpenReviewError, some
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.openreview.client import Api, NotFoundError, Site, plain
from cobra_matcher.openreview.records.edges import Edges, Pair, number
from cobra_matcher.openreview.records.people import GroupRoster, active_submissions

ADDS_ONLY = "It holds only the pairs to add: deploy it with overwrite=False."
RUN_SETUP = (
    "Run the venue's Paper Matching Setup, or in the newer workflow its Conflict and Affinity "
    "Score steps"
)

# An undeployment fails once reviews are in, and then leaves every pair in place.
_DEPLOYED = ("Deployed", "Undeploying", "Undeployment Error")
_WITHOUT_LOTTERY = ("MinMax", "FairFlow", "FairSequence", "FairIR")

CONFLICT_BID = "Conflict"
BID_SCORES = {"Very High": 1.0, "High": 0.5, "Neutral": 0.0, "Low": -0.5, "Very Low": -1.0}
_INVITATIONS = {
    "conflicts_invitation": "Conflict",
    "assignment_invitation": "Proposed_Assignment",
    "aggregate_score_invitation": "Aggregate_Score",
    "deployed_assignment_invitation": "Assignment",
    "custom_max_papers_invitation": "Custom_Max_Papers",
    "custom_user_demand_invitation": "Custom_User_Demands",
}


@dataclass(frozen=True)
class ScoreType:
    """One entry of `scores_specification`."""

    invitation: str
    weight: float
    default: float
    normalize: bool
    labels: dict[str, Any]

    def score(self, edge: dict[str, Any]) -> float:
        """An edge's unweighted score."""
        if not self.labels:
            return number(edge.get("weight"), self.invitation)
        if edge.get("label") not in self.labels:
            if edge.get("label") == CONFLICT_BID:  # it bars the pair, which then needs no score
                return 0.0
            raise InputError(
                Message(
                    "unknown_label",
                    f"An edge of {self.invitation} has the label {edge.get('label')!r}, but the "
                    f"configuration's translate_map knows only {some(list(self.labels))}. Add it "
                    "there.",
                    label=edge.get("label"),
                )
            )
        return number(self.labels[edge["label"]], self.invitation)


@dataclass(frozen=True)
class Configuration:
    """One configuration note."""

    id: str
    content: dict[str, Any]

    @property
    def title(self) -> str:
        return str(self.content.get("title", ""))

    @property
    def status(self) -> str:
        return str(self.content.get("status", "no status"))

    @property
    def is_deployed(self) -> bool:
        """Whether its status says so. A deployment from Python leaves the status Complete."""
        return self.status in _DEPLOYED

    @property
    def was_run(self) -> bool:
        """Whether it has a proposal that could have been deployed. A draft has none."""
        return self.is_deployed or self.status == "Complete"

    @property
    def matches_people(self) -> bool:
        """Whether its "papers" are a group's members, for whom OpenReview computes no conflicts."""
        return "/-/" not in self.text("paper_invitation")

    @property
    def heeds_limit(self) -> bool:
        """Whether its solver reads the probability limit, which stays in a copied form."""
        return self.content.get("solver") not in _WITHOUT_LOTTERY

    @property
    def deployed_invitation(self) -> str:
        """The invitation of the edges that are in force."""
        named = self.content.get("deployed_assignment_invitation")
        return str(named or f"{self.text('match_group')}/-/Assignment")

    @property
    def adds_only(self) -> bool:
        """Whether `push` left the deployed pairs out of this proposal."""
        return ADDS_ONLY in str(self.content.get("error_message", ""))

    def probability_limit(self) -> float:
        """The greatest probability of any pair. 1 means no lottery."""
        text = str(self.content.get("randomized_probability_limits", "")).strip() or "1"
        where = f"the randomized_probability_limits of {self.title!r}"
        if not 0 <= (limit := number(text, where)) <= 1:
            raise InputError(
                Message("bad_limit", f"Found {text} in {where}. Make it 0 to 1 on OpenReview.")
            )
        return limit

    def text(self, field: str) -> str:
        """A field that must be there."""
        if not str(self.content.get(field, "")):
            raise InputError(
                Message(
                    "missing_field",
                    f"The configuration {self.title!r} has no {field}. Fill it in on OpenReview",
                    Message(
                        "other_title", ", or choose another configuration with ", Setting("title")
                    ),
                    ".",
                    field=field,
                )
            )
        return str(self.content[field])

    def count(self, field: str) -> int:
        """A count that must be there."""
        text = self.text(field).strip()
        if not text.isdecimal():
            raise InputError(
                f"The {field} of the configuration {self.title!r} is {text!r}. Make it a whole "
                "number on OpenReview."
            )
        return int(text)

    def count_if_any(self, field: str) -> int | None:
        """A count that may be missing."""
        text = str(self.content.get(field, "")).strip()
        return int(text) if text.isdecimal() else None

    def settings(self) -> dict[str, Any]:
        """The defaults of a venue folder, under the names of the flags."""
        old = "max_users" in self.content and "user_demand" not in self.content
        zeros = self.content.get("allow_zero_score_assignments") == "Yes"
        return {
            "num_reviewers": self.count("max_users" if old else "user_demand"),
            "min_papers_default": self.count("min_papers"),
            "max_papers_default": self.count("max_papers"),
            "num_alternates": self.count("alternates"),
            "allow_zero_score_assignments": zeros,
        }

    def score_types(self) -> list[ScoreType]:
        """How edges become scores."""
        specification = self.content.get("scores_specification") or {}
        if not isinstance(specification, dict) or not all(
            isinstance(entry, dict) for entry in specification.values()
        ):
            raise InputError(
                f"The scores_specification of {self.title!r} does not give each invitation an "
                "object with a weight. Fix it on OpenReview."
            )
        return [
            ScoreType(
                invitation,
                number(entry.get("weight"), f"the weight of {invitation}"),
                number(entry.get("default", 0), f"the default of {invitation}"),
                bool(entry.get("normalize")),
                entry.get("translate_map") or {},
            )
            for invitation, entry in specification.items()
        ]


def form_id(committee: str) -> str:
    """The invitation that a committee's configurations answer."""
    return f"{committee}/-/Assignment_Configuration"


def configurations(api: Api, committee: str) -> list[Configuration]:
    """All of a committee's configurations, oldest first."""
    try:
        notes = list(api.notes(form_id(committee)))
    except NotFoundError:  # a venue with manual assignment has no form
        return []
    notes.sort(key=lambda note: (note.tcdate or 0, note.number or 0))
    return [Configuration(note.id, plain(note.content)) for note in notes]


def titled(history: Sequence[Configuration], title: str, setting: str) -> Configuration:
    """The newest configuration with this title, which the chair gave as `setting`."""
    if not history:
        raise InputError(f"This login sees no configuration, so none has the title {title!r}.")
    for configuration in reversed(history):
        if configuration.title == title:
            return configuration
    raise no_choice(history, f"has the title {title!r}", setting)


def no_choice(history: Sequence[Configuration], wanted: str, setting: str) -> InputError:
    """The error that lists the configurations, none of which is as `wanted`."""
    titles = some([f"{c.title!r} ({c.status})" for c in reversed(history)], 20)
    cause = f"No configuration {wanted}. Name one with "
    return InputError(Message("no_configuration", cause, Setting(setting), f": {titles}."))


def in_force(api: Api, history: Sequence[Configuration]) -> Configuration | None:
    """The configuration that was deployed last, as far as that can be told. None if none was.

    A deployment from Python sets no status, so it shows only in how much of a proposal is deployed.
    """
    first = max((i for i, c in enumerate(history) if c.is_deployed), default=None)
    edges = Edges(api)
    if first is None and not (history and edges.count(history[-1].deployed_invitation)):
        return None

    @cache
    def pairs(invitation: str, label: str | None = None) -> set[Pair]:
        page = edges.all_heads(invitation, (), label)
        return {(head, edge["tail"]) for head, own in page.items() for edge in own}

    def share(candidate: Configuration) -> float:
        proposal = pairs(candidate.text("assignment_invitation"), candidate.title)
        return len(proposal & pairs(candidate.deployed_invitation)) / max(len(proposal), 1)

    complete = [c for c in reversed(history[first or 0 :]) if c.status == "Complete"]
    if later := next((c for c in complete if c.adds_only and share(c) > 0.5), None):
        return later
    if first is not None:
        return history[first]
    return max(complete, key=share, default=history[-1])


def read_form(api: Api, committee: str) -> Any:
    """The invitation of a committee's configurations, which must exist."""
    form = api.invitation_if_any(form_id(committee))
    if form is None:
        raise OpenReviewError(
            Message(
                "no_form",
                f"There is no matching form {form_id(committee)}. The venue must use automatic "
                f"assignment. {RUN_SETUP}, for this committee. Or name another with ",
                Setting("committee"),
                ".",
            )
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


@dataclass(frozen=True)
class Counts:
    """The maximum loads and the demands of those who have their own."""

    maximums: dict[str, int]
    demands: dict[str, int]


def custom_counts(
    configuration: Configuration, edges: Edges, roster: GroupRoster, paper_of: Mapping[str, str]
) -> Counts:
    """As the edges give them. A load may lie above the default: chairs assign up to it by hand."""
    group, found = configuration.text("match_group"), Counts({}, {})
    if invitation := configuration.content.get("custom_max_papers_invitation"):
        loads = edges.by_head(invitation, [group]).get(group, [])
        members = roster.find({edge["tail"] for edge in loads})
        for edge in loads:
            if member := members.get(edge["tail"]):
                load = max(int(number(edge["weight"], invitation)), 0)
                found.maximums[member] = min(load, found.maximums.get(member, load))
    if invitation := configuration.content.get("custom_user_demand_invitation"):
        for head, demands in edges.by_head(invitation, paper_of).items():
            for edge in demands:
                if edge["tail"] == group:
                    found.demands[paper_of[head]] = max(int(number(edge["weight"], invitation)), 0)
    return found


def quota(api: Api, configuration: Configuration) -> int | None:
    """The load to which OpenReview holds changes by hand, if it states one.

    Each deployment sets it to its configuration's max_papers, and a new matching setup clears it.
    """
    named = configuration.content.get("custom_max_papers_invitation")
    stated = edge_rule(named and api.invitation_if_any(named), "weight").get("default")
    return stated if isinstance(stated, int) else None


def standard_configuration(site: Site, committee: str, form: Any) -> Configuration:
    """A stand-in, from a new form or OpenReview's usual names. It has no demand and no loads."""
    content: dict[str, Any] = {
        field: f"{committee}/-/{name}" for field, name in _INVITATIONS.items()
    }
    content |= {"match_group": committee, "allow_zero_score_assignments": "Yes"}
    content |= preset_values(form, "default") | preset_values(form, "const")
    if "paper_invitation" not in content:
        content["paper_invitation"] = _usual_papers(site, content["deployed_assignment_invitation"])
    if not content.get("scores_specification"):
        content["scores_specification"] = _usual_scores(site, committee)
    return Configuration("", content)


def _usual_papers(site: Site, assignments: str) -> str:
    if site.api.version == 1:
        blind = f"{site.id}/-/Blind_Submission"
        return blind if site.api.invitation_if_any(blind) else f"{site.id}/-/Submission"
    head = edge_rule(site.api.invitation_if_any(assignments), "head")
    track = (f"&content.{name}={value}" for name, value in head.get("withContent", {}).items())
    return str(head.get("inGroup") or active_submissions(site) + "".join(track))


def _usual_scores(site: Site, committee: str) -> dict[str, Any]:
    usual = {
        f"{committee}/-/Affinity_Score": {"weight": 1, "default": 0},
        site.bids(committee): {"weight": 1, "default": 0, "translate_map": BID_SCORES},
    }
    return {
        invitation: entry
        for invitation, entry in usual.items()
        if site.api.invitation_if_any(invitation) or Edges(site.api).count(invitation)
    }
