"""strideflow: from raw running sensor files to models and a report. See README.md."""

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")
sys.path.insert(0, str(Path(workflow.basedir, "workflow_scripts")))

from strideflow._project import layout, resources
from strideflow._project.code import code_digest
from strideflow._project.launch import launch, repeat_errors, tidy_up

project = launch(config, workflow)
ENVIRONMENT = str(Path(workflow.basedir, "envs", "environment.yaml"))


wildcard_constraints:
    study="identification|performance|style|pronation|experience|force",
    batch="batch_[01]+",
    model="[a-z0-9_]+",
    part="[0-9]+",


rule all:
    """Every configured study, and the report."""
    input:
        layout.REPORT,
        [project.results(study) for study in project.plans],


include: "rules/prepare.smk"
include: "rules/strides.smk"
include: "rules/evaluate.smk"
include: "rules/identification.smk"
include: "rules/performance.smk"
include: "rules/style.smk"
include: "rules/pronation.smk"
include: "rules/experience.smk"
include: "rules/force.smk"
include: "rules/report.smk"


onsuccess:
    tidy_up(project)


onerror:
    repeat_errors()
