"""Make Snakemake judge results by their receipts, and not by dates and paths.

Snakemake has no setting or plugin for this, so these methods of its DAG are overridden. It still
decides about missing, incomplete and forced outputs, and passes each rerun on downstream.
"""

import atexit
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from snakemake.dag import DAG
from snakemake.io import Mtime
from snakemake.settings.enums import RerunTrigger
from typing_extensions import override

from strideflow._core.errors import listed
from strideflow._project.reruns.contents import is_result
from strideflow._project.reruns.receipts import Cause, Receipts, Work
from strideflow._project.running.events import notify

_NO_RECEIPT = (
    "Some results have no record of what they were made from, as with those of an earlier "
    "strideflow. They are computed again, once. To keep the old ones, stop now and copy `results`."
)


def _work(job: Any) -> Work:
    params, paths = job.params.job, list(map(str, job.input))
    return Work(
        name=".".join([job.rule.name, *job.wildcards]),
        params=params,
        sources=params.get("sources", []),
        inputs=[path for path in paths if is_result(path)],
        outputs=list(map(str, job.output)),
    )


def _producing(jobs: Iterable[Any]) -> Iterator[Any]:
    """With a group's members in its place, and without the rules that only name targets."""
    for job in jobs:
        yield from (each for each in (job if job.is_group() else [job]) if each.output)


def _give_reason(reason: Any, job: Any, cause: Cause) -> None:
    if cause is Cause.UNFINISHED:
        reason.missing_output.update(job.output)
    elif cause is Cause.NO_RECEIPT:
        reason.code_changed = True
    elif cause is Cause.PARAMS:
        reason.params_changed = "its settings or its code"
    else:
        reason.input_changed = True


def _remove_old_outputs(starting: list[Work]) -> None:
    """On a cluster only the job itself does so. Those of one that never ran would pass for new."""
    for path in (Path(path) for work in starting for path in work.outputs):
        if path.is_file():
            path.unlink()


class _ContentDag(DAG):
    #: Only the main process keeps them. On a cluster, a job's own process runs what it is told to.
    receipts: Receipts | None

    def _mark_stale(self, receipts: Receipts) -> None:
        minds_params = RerunTrigger.PARAMS in self.workflow.rerun_triggers
        causes: dict[Any, Cause | None] = {}
        for level in self.toposorted():
            for job in _producing(level):
                if any(earlier in causes for earlier in self.dependencies[job]):
                    causes[job] = None
                elif cause := receipts.cause_to_run(_work(job), minds_params):
                    causes[job] = cause
                    _give_reason(self.reason(job), job, cause)
        if Cause.NO_RECEIPT in causes.values():
            notify(_NO_RECEIPT)
        if receipts.edited:
            notify(
                f"Changed since the workflow wrote them, and used as they are: {listed(receipts.edited)}. "
                "`--forcerun FILE` makes one again."
            )

    @contextmanager
    def _without_dates_or_paths(self) -> Iterator[None]:
        """No file is newer than an output whose date is infinite."""
        settings, dates = self.workflow.dag_settings, self.workflow.iocache.mtime
        triggers = settings.rerun_triggers
        outputs = {path for job in self.jobs for path in job.output}
        settings.rerun_triggers = frozenset()
        dates.update(dict.fromkeys(outputs, Mtime(local=math.inf)))
        try:
            yield
        finally:
            settings.rerun_triggers = triggers
            for path in outputs:
                del dates[path]

    @override
    async def update_needrun(self, create_inventory: bool = False) -> None:
        if self.receipts:
            self._mark_stale(self.receipts)
        with self._without_dates_or_paths():
            await super().update_needrun(create_inventory=False)

    @override
    async def check_output_mtime(self, job: Any, expanded_output: list[Any]) -> None:
        """An input may be dated in the future."""

    @override
    def register_running(self, jobs: set[Any]) -> None:
        if self.receipts and not self.workflow.dryrun:
            starting = [_work(job) for job in _producing(jobs)]
            if not self.workflow.touch:
                _remove_old_outputs(starting)
            for work in starting:
                self.receipts.start(work)
        super().register_running(jobs)

    @override
    async def finish(self, job: Any, update_checkpoint_dependencies: bool = True) -> Any:
        if self.receipts and not self.workflow.dryrun:
            for member in _producing([job]):
                self.receipts.finish(_work(member))
        return await super().finish(job, update_checkpoint_dependencies)


def follow_content(workflow: Any, project_folder: Path) -> None:
    """Call it once the workflow has its DAG, and before that is filled."""
    workflow.dag.__class__ = _ContentDag
    workflow.dag.receipts = None
    if workflow.is_main_process:
        workflow.dag.receipts = Receipts(project_folder)
        atexit.register(workflow.dag.receipts.remember_digests)
