"""The start and the end of a Snakemake run."""

import os
import shlex
import sys
import time
from pathlib import Path
from typing import Any

from strideflow._errors import StrideflowError, refuse
from strideflow._job import ERROR_MARK
from strideflow._project import layout
from strideflow._project.catalogue import STUDIES
from strideflow._project.config import merged, read_config
from strideflow._project.cost import long_run_notice
from strideflow._project.paths import CONFIG
from strideflow._project.project import Project
from strideflow._types import Settings

_STARTED = time.time()


def _load(config: Settings, files: list[Path]) -> Project:
    if not files and "recordings" not in config:
        config.update(merged(read_config(CONFIG / "demo" / "config.yaml"), config))
        return Project(config, CONFIG / "demo", is_demo=True)
    home = [file for file in files if "recordings" in read_config(file)]
    return Project(config, home[-1].parent if home else Path.cwd())


def _make_interpreter_safe() -> None:
    """Snakemake puts the interpreter's path into commands unquoted, so find it through PATH instead."""
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, os.environ.get("PATH", os.defpath)])


def launch(config: Settings, workflow: Any) -> Project:
    """Load the project, or end the run with one plain message."""
    _make_interpreter_safe()
    try:
        project = _load(
            config, [Path(file).absolute() for file in workflow.config_settings.configfiles]
        )
        if not workflow.is_main_process:
            return project
        targets = set(workflow.dag_settings.targets if workflow.dag_settings else ())
        refuse(
            f"The config has no `studies.{study}` section. Add one to run that study."
            for study in sorted(targets & set(STUDIES) - set(project.plans))
        )
        # A real run lists missing files together with every other bad recording.
        refuse(project.missing_files() if workflow.output_settings.dryrun else [])
    except StrideflowError as error:
        sys.exit(f"{ERROR_MARK}{error}")
    running = [
        p for study, p in project.plans.items() if study in targets or targets <= {"all", "report"}
    ]
    notices = [
        *project.cohort.notices,
        *filter(None, (long_run_notice(project, plan) for plan in running)),
    ]
    notices += [
        f"results/{study} is left from a config that had that study, and is no longer kept up to date."
        for study in STUDIES
        if study not in project.plans and Path("results", study).is_dir()
    ]
    for notice in notices:
        print(f"strideflow: {notice}", file=sys.stderr)
    return project


def tidy_up(project: Project) -> None:
    """Remove the files of batches that no longer exist."""
    kept = {
        pattern: [pattern.format(batch=batch) for batch in project.batches]
        for pattern in (layout.RECORDINGS, layout.BATCH_STRIDES)
    }
    for study in project.plans:
        for pattern in (layout.WINDOWS, layout.FEATURES):
            kept[pattern.replace("{study}", study)] = project.batch_files(pattern, study)
    for pattern, paths in kept.items():
        for path in set(Path().glob(pattern.format(batch="batch_*"))) - set(map(Path, paths)):
            path.unlink()


def repeat_errors() -> None:
    """End with the jobs' own messages, which Snakemake's account of the failure buries."""
    logs = (log for log in Path("results/logs").rglob("*.log") if log.stat().st_mtime >= _STARTED)
    messages = (log.read_text("utf-8", "replace").partition(ERROR_MARK)[2].strip() for log in logs)
    for message in dict.fromkeys(filter(None, messages)):
        print(f"\n{ERROR_MARK}{message}", file=sys.stderr)
