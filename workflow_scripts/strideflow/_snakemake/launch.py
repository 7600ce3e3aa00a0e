"""The start and the end of a Snakemake run."""

import atexit
import gc
import os
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from strideflow._core import layout
from strideflow._core.console import survive_any_encoding
from strideflow._core.errors import StrideflowError, refuse
from strideflow._core.job import ERROR_MARK
from strideflow._core.paths import LIBRARY, SCRIPTS, WORKFLOW
from strideflow._core.types import Json
from strideflow._project.launch import Launch
from strideflow._project.planning.cost import long_run_notice
from strideflow._project.planning.own_models import tried
from strideflow._project.project import Project
from strideflow._project.registry import STUDIES
from strideflow._project.reruns.contents import Contents
from strideflow._project.running.events import notify
from strideflow._project.status.marking import mark_results
from strideflow._snakemake.following import Follower
from strideflow._snakemake.machine import prepare_machine
from strideflow._snakemake.stopping import stop_with_wrapper
from strideflow._snakemake.targets import check_places, needs_results, target_problems

_LOCKED = (
    "Another run is at work on this project. Wait for it, or stop it. If there is none, the last "
    "was killed: run once with `--unlock`, and then again."
)
#: By workflow. Snakemake parses a module anew for each `use rule`.
_launched: dict[int, tuple[Project, Follower]] = {}


def _make_interpreter_safe() -> None:
    """Snakemake puts the interpreter's path into commands unquoted, so find it through PATH instead."""
    as_used = Path(sys.executable).as_posix()
    if shlex.quote(as_used) != as_used:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, os.environ.get("PATH", os.defpath)])


def _give_jobs_this_library() -> None:
    """Else a checkout's jobs would import an installed strideflow, which its digests do not cover."""
    search_path = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    if LIBRARY.parent == SCRIPTS and search_path[0] != str(SCRIPTS):
        os.environ["PYTHONPATH"] = os.pathsep.join([str(SCRIPTS), *filter(None, search_path)])


def try_own_models(project: Project) -> None:
    """Refuse those that cannot work, and note which are networks."""
    models = [(plan, name) for plan in project.plans.values() for name in plan.own_models]
    if not models:
        return
    findings = tried(
        [
            {
                "study": plan.name,
                "settings": plan.own_models[name],
                "predicts_amount": any(
                    isinstance(row.label, float) for row in plan.recordings.values()
                ),
                "is_final": name == plan.final_model,
            }
            for plan, name in models
        ]
    )
    refuse(finding["problem"] for finding in findings if finding["problem"])
    for (plan, name), finding in zip(models, findings, strict=True):
        if finding["is_network"]:
            plan.own_networks.add(name)


def _notices(project: Project, targets: set[str]) -> Iterator[str]:
    for study, plan in project.plans.items():
        if needs_results(targets, study):
            yield from filter(None, [long_run_notice(project, plan)])
            yield from (f"{study}: {notice}" for notice in plan.notices)
    yield from project.cohort.notices
    for study in STUDIES:
        folder = layout.STUDY_FOLDER.format(study=study)
        if study not in project.plans and Path(folder).is_dir():
            yield f"{folder} is left from a config that had that study, and is no longer kept up to date."
    for name in project.config["own_models"]:
        if not any(name in plan.own_models for plan in project.plans.values()):
            yield f"The own model `{name}` does not run, as no study lists it under `models`."


@contextmanager
def _ending_plainly() -> Iterator[None]:
    try:
        yield
    except StrideflowError as error:
        sys.exit(f"{ERROR_MARK}{error}")


def _check_targets(project: Project, workflow: Any) -> None:
    """Refuse those that cannot work, and give the notices for the others."""
    check_places(list(workflow.rules))
    # Beside a user's rules, any target may need any study.
    is_alone = Path(workflow.main_snakefile).resolve().parent == WORKFLOW
    targets = {Path(target).as_posix() for target in workflow.dag_settings.targets if is_alone}
    refuse(target_problems(targets, project, list(workflow.rules)))
    needed = (plan for study, plan in project.plans.items() if needs_results(targets, study))
    if refusals := [plan.refusal for plan in needed if plan.refusal]:
        refuse(refusals + project.missing_files())
    for notice in _notices(project, targets):
        notify(notice)


def _around_planning(project: Project, how: Launch, workflow: Any) -> None:
    """Snakemake takes in its targets and plans its jobs after parsing, and has no hooks there."""
    # Snakemake's DAG can be imported only once Snakemake itself is running.
    from snakemake.exceptions import LockException

    from strideflow._snakemake.staleness import follow_content

    execute, build_dag = workflow.execute, workflow._build_dag
    contents = Contents(project.workdir)
    is_planned = False

    def mark() -> None:
        """On a full disk, the jobs have their own message to give."""
        with suppress(OSError):
            mark_results(project, how, contents)

    @cache
    def check_targets_once() -> None:
        if workflow.is_main_process:
            with _ending_plainly():
                _check_targets(project, workflow)

    def checked_execute(*arguments: Any, **options: Any) -> Any:
        """A wrong target is told before Snakemake's long greeting."""
        nonlocal is_planned
        check_targets_once()
        try:
            return execute(*arguments, **options)
        except LockException:
            is_planned = False
            sys.exit(f"{ERROR_MARK}{_LOCKED}")
        finally:
            if is_planned and workflow.is_main_process and not workflow.dryrun:
                mark()

    def build_by_content() -> None:
        nonlocal is_planned
        check_targets_once()
        follow_content(workflow, project, contents, mark)
        if workflow.is_main_process:
            atexit.register(contents.remember)
        build_dag()
        is_planned = True
        will_run = workflow.executor_plugin and not (workflow.dryrun or workflow.touch)
        if workflow.is_main_process and will_run:
            with _ending_plainly():
                prepare_machine(project, workflow)

    workflow.execute, workflow._build_dag = checked_execute, build_by_content


def launch(config: Json, workflow: Any) -> tuple[Project, Follower]:
    """Load the project, or end the run with one plain message."""
    if id(workflow) in _launched:
        return _launched[id(workflow)]
    stop_with_wrapper()
    survive_any_encoding()
    # Snakemake's modules hold no garbage, and searching them for it would delay the exit.
    gc.freeze()
    _make_interpreter_safe()
    _give_jobs_this_library()
    with _ending_plainly():
        files = [Path(file).absolute() for file in workflow.configfiles]
        how = Launch.of(config, files, Path())
        project = how.project(Path(), config)
        if workflow.is_main_process:
            # A real run lists missing files together with every other bad recording.
            refuse(project.missing_files() if workflow.output_settings.dryrun else [])
            try_own_models(project)
    _around_planning(project, how, workflow)
    return _launched.setdefault(id(workflow), (project, Follower(project, workflow)))


def tidy_up(project: Project) -> None:
    """Remove the files of batches that no longer exist."""
    kept = {
        pattern: [pattern.format(batch=batch) for batch in project.batches]
        for pattern in (
            layout.RECORDINGS,
            layout.BATCH_STRIDES,
            layout.STRIDE_MEASURES,
            layout.PREVIEWS,
        )
    }
    for study, plan in project.plans.items():
        for pattern in (layout.WINDOWS, layout.FEATURES):
            kept[pattern.replace("{study}", study)] = project.batch_files(pattern, study)
        described = layout.DESCRIPTIONS.format(study=study, model="*", batch="{batch}")
        kept[described] = [
            path for model in plan.models for path in project.descriptions(study, model)
        ]
    for pattern, paths in kept.items():
        for path in set(Path().glob(pattern.format(batch="batch_*"))) - set(map(Path, paths)):
            path.unlink()
