"""Fit a run to the machine that it starts on: its GPU, its libraries and its conda environment."""

import os
from typing import Any

from snakemake.settings.types import DeploymentMethod

from strideflow._core.paths import WORKFLOW
from strideflow._models.settings import Gpu
from strideflow._project.jobs.fitting import FITTING_RULES, Fittings
from strideflow._project.project import Project
from strideflow._project.running.readiness import check_machine
from strideflow._snakemake.targets import task_of

#: The newest CUDA for which conda may pick a build. Those for CUDA 12 run on any driver since 525.
_CONDA_CUDA = "12.9"


def conda_environment(gpu: Gpu, platform: str) -> str:
    """conda picks CUDA builds only where it sees a driver, which a login node lacks."""
    if gpu == "cuda" or (gpu is True and platform != "darwin"):
        os.environ.setdefault("CONDA_OVERRIDE_CUDA", _CONDA_CUDA)
        return str(WORKFLOW / "envs" / "environment-cuda.yaml")
    return str(WORKFLOW / "envs" / "environment.yaml")


def _libraries(project: Project, jobs: list[Any]) -> dict[str, list[str]]:
    """By model, for those that need any."""
    needed, fittings = {}, Fittings(project)
    for job in jobs:
        if task_of(job) in FITTING_RULES:
            plan, model, _ = fittings.of(job.wildcards)
            needed[model] = plan.libraries(model)
    return {model: libraries for model, libraries in needed.items() if libraries}


def prepare_machine(project: Project, workflow: Any) -> None:
    """For the jobs that are about to run, so that a finished project opens on any machine."""
    if workflow.local_exec:
        # The limit spares a cluster's scheduler. Here its timer would only delay the end by a second.
        workflow.scheduling_settings.max_jobs_per_timespan = None
    gpu = project.config["gpu"] if workflow.local_exec else False
    if gpu and "gpu" not in workflow.global_resources:
        # Jobs would otherwise share the card, one for each core, until its memory ran out.
        workflow.register_resource("gpu", 1)
    # With conda, or on a cluster's nodes, the jobs themselves check.
    if DeploymentMethod.CONDA not in workflow.deployment_settings.deployment_method:
        libraries = _libraries(project, list(workflow.dag.needrun_jobs()))
        has_networks = any("torch" in needed for needed in libraries.values())
        check_machine(libraries, gpu if has_networks else False)
