"""A value for CELERY_CONFIG_MODULE: the deployment's Celery settings, plus the plugin."""

import importlib
import os

_name = os.environ.get("COBRA_BASE_CELERY_CONFIG", "")
if _name in ("", __name__):  # an image built on one that has the plugin names this module
    _name = "matcher.service.config.celery_default"
_base = vars(importlib.import_module(_name))
globals().update({key: value for key, value in _base.items() if not key.startswith("_")})

# Celery refuses a mix of its old and new names for settings.
_old_names = "BROKER_URL" in _base or any(key.startswith("CELERY_") for key in _base)
_key = "CELERY_IMPORTS" if _old_names and "broker_url" not in _base else "imports"
_given = _base.get(_key) or ()
globals()[_key] = (
    *([_given] if isinstance(_given, str) else _given),
    "cobra_matcher.plugin.worker",
)
