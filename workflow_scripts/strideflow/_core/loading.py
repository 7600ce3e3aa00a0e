"""Load library code by name, so that planning a job need not import what the job runs."""

import importlib
from typing import Any


def module_of(path: str) -> str:
    return path.partition(":")[0]


def loaded(path: str) -> Any:
    """What `module:name` names. Such paths come from a study's spec, never from a stored file."""
    module, _, name = path.partition(":")
    return getattr(importlib.import_module(module), name)
