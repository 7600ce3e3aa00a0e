"""strideflow: from raw running sensor files to models and a report. See README.md."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(str(workflow.current_basedir), "workflow_scripts")))

from strideflow._snakemake.borrowed import check_snakemake

check_snakemake(workflow)

from strideflow._core import layout
from strideflow._project.jobs.evaluating import Evaluating
from strideflow._project.jobs.preparing import Preparing
from strideflow._project.jobs.reporting import Reporting
from strideflow._project.jobs.resources import JobResources, TrainingResources
from strideflow._project.planning.own_models import MODEL_NAME
from strideflow._project.registry import STUDIES
from strideflow._snakemake.launch import launch, tidy_up
from strideflow._snakemake.machine import conda_environment
from strideflow._snakemake.slurm import follow_slurm_jobs

project, follower = launch(config, workflow)
preparing = Preparing(project)
evaluating = Evaluating(project)
reporting = Reporting(project)
resources = JobResources(project)
training = TrainingResources(project)
WITH_MODELS = "|".join(name for name, spec in STUDIES.items() if spec.models)
ENVIRONMENT = conda_environment(project.config["gpu"], sys.platform)


wildcard_constraints:
    study="|".join(STUDIES),
    batch="batch_[01]+",
    model=MODEL_NAME,
    part="[0-9]+",


rule all:
    """Every configured study, and the report."""
    input:
        layout.REPORT,
        layout.FINDINGS,
        [project.results(study) for study in project.plans],


include: "rules/prepare.smk"
include: "rules/strides.smk"
include: "rules/evaluate.smk"
include: "rules/studies.smk"
include: "rules/report.smk"


onstart:
    follow_slurm_jobs(workflow)


onsuccess:
    tidy_up(project)
    follower.succeeded()


onerror:
    follower.failed()
