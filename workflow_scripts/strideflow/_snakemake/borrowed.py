"""All that this package takes from Snakemake without Snakemake's promise to keep it.

Each name is looked up before any is used, so that another version of Snakemake gives one message.
"""

import importlib
import sys

import snakemake

from strideflow._core.errors import listed
from strideflow._core.job import ERROR_MARK

#: As in pyproject.toml.
TESTED = "snakemake>=9.27,<9.28"
#: By module.
PRIVATE_NAMES = {
    "snakemake.common": "NOTHING_TO_BE_DONE_MSG",
    "snakemake.dag": """DAG.check_output_mtime DAG.dependencies DAG.finish DAG.jobid DAG.jobs
        DAG.needrun_jobs DAG.ready_jobs DAG.reason DAG.register_running DAG.toposorted
        DAG.update_needrun""",
    "snakemake.exceptions": "LockException WorkflowError",
    "snakemake.jobs": """Job.is_group Job.log Job.params Job.wildcards Reason.code_changed
        Reason.input_changed Reason.missing_output Reason.params_changed
        Reason.software_stack_changed Reason.updated_input""",
    "snakemake.logging": "logger",
    "snakemake.rules": "Rule.is_producer",
    "snakemake.settings.enums": "Quietness.ALL RerunTrigger.CODE RerunTrigger.PARAMS",
    "snakemake.settings.types": "DeploymentMethod.CONDA",
    "snakemake.workflow": """Workflow._build_dag Workflow.dag Workflow.dryrun Workflow.execute
        Workflow.executor_plugin Workflow.is_main_process Workflow.local_exec
        Workflow.main_snakefile Workflow.register_resource Workflow.rerun_triggers Workflow.rules
        Workflow.scheduler Workflow.touch""",
}
#: Those that only an object has, and not its class.
OF_THE_WORKFLOW = """configfiles dag_settings deployment_settings global_resources
    output_settings.dryrun output_settings.quiet scheduling_settings"""
OF_THE_DAG = "forcefiles forcerules"
OF_THE_SCHEDULER = "exit_gracefully finished_jobs _executor"
OF_ANY_CLUSTERS_EXECUTOR = (
    "cancel_jobs check_active_jobs report_job_error report_job_success workflow"
)
OF_THE_SLURM_EXECUTOR = f"{OF_ANY_CLUSTERS_EXECUTOR} run_uuid _submitted_job_clusters"


def _has(owner: object, name: str) -> bool:
    first, _, rest = name.partition(".")
    return first in dir(owner) and (not rest or _has(getattr(owner, first), rest))


def require(owner: object, names: str) -> None:
    """End the run unless `owner` has all of the names."""
    if missing := [name for name in names.split() if not _has(owner, name)]:
        sys.exit(
            f"{ERROR_MARK}Snakemake {snakemake.__version__} or its plugin lacks {listed(missing)}, "
            f"which strideflow needs. Install tested versions: `pip install '{TESTED}'`, or "
            "strideflow's `cluster` extra for the plugins."
        )


def check_snakemake(workflow: object) -> None:
    for name, names in PRIVATE_NAMES.items():
        try:
            module = importlib.import_module(name)
        except ImportError:
            module = None
        require(module, names)
    require(workflow, OF_THE_WORKFLOW)
