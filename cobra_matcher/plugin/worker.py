"""A Celery worker that imports this module runs our solvers, and says so when asked."""

from typing import Any

from celery import shared_task
from celery.worker.control import inspect_command

from cobra_matcher import __version__
from cobra_matcher.plugin.check import COMMAND, SMOKE_TASK, smoke_matching
from cobra_matcher.plugin.registration import environment_options, register


def _describe(state: Any) -> dict[str, Any]:
    """The version and settings of the cobra-matcher plugin."""
    return {"version": __version__, **environment_options()}


environment_options()  # a bad setting stops the worker now, and not a chair's run later
register()
inspect_command(name=COMMAND)(_describe)
shared_task(name=SMOKE_TASK, ignore_result=False)(smoke_matching)
