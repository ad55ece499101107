"""Reviewer assignments that no community would leave, and an auditor that proves it.

The names in `__all__` are the public API. Each is imported on first use, to keep start-up short.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cobra_matcher.expertise.scoring import Expertise, score
    from cobra_matcher.model.errors import CobraError, GaveUpError, InputError, NoSolutionError
    from cobra_matcher.model.results import (
        Audit,
        Breach,
        Change,
        Coalition,
        Gain,
        Lottery,
        Matching,
    )
    from cobra_matcher.model.venue import Venue
    from cobra_matcher.plugin.registration import register
    from cobra_matcher.plugin.solver import CoBRAPlusSolver, CoBRASolver
    from cobra_matcher.tasks.audit import audit
    from cobra_matcher.tasks.match import match
    from cobra_matcher.venues import make_venue, read_assignment, read_venue

__version__ = "0.2.0"

__all__ = [
    "Audit",
    "Breach",
    "Change",
    "CoBRAPlusSolver",
    "CoBRASolver",
    "Coalition",
    "CobraError",
    "Expertise",
    "Gain",
    "GaveUpError",
    "InputError",
    "Lottery",
    "Matching",
    "NoSolutionError",
    "Venue",
    "audit",
    "make_venue",
    "match",
    "read_assignment",
    "read_venue",
    "register",
    "score",
]

_HOMES = {
    "expertise.scoring": ("Expertise", "score"),
    "venues": ("make_venue", "read_assignment", "read_venue"),
    "model.errors": ("CobraError", "GaveUpError", "InputError", "NoSolutionError"),
    "model.results": ("Audit", "Breach", "Change", "Coalition", "Gain", "Lottery", "Matching"),
    "model.venue": ("Venue",),
    "plugin.registration": ("register",),
    "plugin.solver": ("CoBRAPlusSolver", "CoBRASolver"),
    "tasks.audit": ("audit",),
    "tasks.match": ("match",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
