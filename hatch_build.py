"""Puts the workflow's own files inside the wheel's package, where `strideflow run` finds them."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class WorkflowFiles(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        scripts = [
            f"workflow_scripts/{p.name}" for p in Path(self.root).glob("workflow_scripts/*.py")
        ]
        for name in ("Snakefile", "rules", "config", "envs", "profiles", *scripts):
            build_data["force_include"][name] = f"strideflow/_workflow/{name}"
