"""Make Snakemake judge our results by their receipts, and not by dates and paths.

Snakemake has no setting or plugin for this, so these methods of its DAG are overridden. It still
decides about missing, incomplete and forced outputs, and passes each rerun on downstream. A user's
own rules, beside ours, are judged as Snakemake always judges.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.dag import DAG
from snakemake.jobs import Reason
from snakemake.logging import logger
from snakemake.settings.enums import RerunTrigger
from typing_extensions import override

from strideflow._core import layout
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.files import read_json
from strideflow._project.project import Project
from strideflow._project.reruns.contents import Contents
from strideflow._project.reruns.receipts import Cause, Receipts
from strideflow._project.reruns.work import Work
from strideflow._project.running.events import KEPT, notify
from strideflow._snakemake import borrowed
from strideflow._snakemake.targets import study_of, task_of

_NO_RECEIPT = (
    "Some results have no record of what they were made from, as with those of an earlier "
    "strideflow. They are computed again, once. To keep the old ones, stop now and copy `results`."
)
#: Snakemake's name for each, and what it prints of it.
_REASONS = {
    Cause.NO_RECEIPT: ("code_changed", True),
    Cause.CODE: ("code_changed", True),
    Cause.SETTINGS: ("params_changed", "its settings"),
    Cause.DATA: ("input_changed", True),
}
_BY_ITS_OWN_RECORDS = ("code_changed", "params_changed", "input_changed", "software_stack_changed")


def _work(job: Any) -> Work:
    name = ".".join([task_of(job), *job.wildcards])
    return Work.of(name, job.params.job, list(map(str, job.input)), list(map(str, job.output)))


def _members(jobs: Iterable[Any]) -> list[Any]:
    """With a group's jobs in its place."""
    return [member for job in jobs for member in (job if job.is_group() else [job])]


def _ours(jobs: Iterable[Any]) -> Iterator[Any]:
    return filter(task_of, _members(jobs))


class _ReasonByContent(Reason):
    """It overlooks what Snakemake finds by dates and by its own records."""

    __slots__ = ()

    @property
    @override
    def updated_input(self) -> set[str]:
        return set()

    @override
    def __setattr__(self, name: str, value: object) -> None:
        if name not in _BY_ITS_OWN_RECORDS:
            super().__setattr__(name, value)


class _ContentDag(DAG):
    project: Project
    receipts: Receipts
    #: For `--touch`: whether results without receipts can be of the sheets' recordings.
    has_same_recordings: bool
    #: Called once the project is locked, before any job.
    before_jobs: Callable[[], None]

    @override
    def reason(self, job: Any) -> Any:
        reason = super().reason(job)
        if type(reason) is Reason and not job.is_group() and task_of(job):
            reason.__class__ = _ReasonByContent
        return reason

    def _mark_stale(self) -> None:
        causes: dict[Any, Cause | None] = {}
        for job in _ours(job for level in self.toposorted() for job in level):
            if any(earlier in causes for earlier in self.dependencies[job]):
                causes[job] = None
            elif cause := self.receipts.cause_to_run(_work(job)):
                causes[job] = cause
                if cause is Cause.UNFINISHED:
                    self.reason(job).missing_output.update(job.output)
                else:
                    object.__setattr__(self.reason(job), *_REASONS[cause])
        if self.workflow.touch and (Cause.DATA in causes.values() or not self.has_same_recordings):
            notify("`--touch` accepts no change of the sheets or files. A real run takes it in.")
        elif Cause.NO_RECEIPT in causes.values():
            notify(_NO_RECEIPT)
        if edited := self.receipts.edited:
            notify(
                f"Changed since the workflow wrote them, and used as they are: {listed(edited)}. "
                "`--forcerun FILE` makes one again."
            )

    @override
    async def update_needrun(self, create_inventory: bool = False) -> None:
        # On a cluster, a job's own process runs what it is told to.
        if self.workflow.is_main_process:
            self._mark_stale()
        await super().update_needrun(create_inventory=False)

    @override
    async def check_output_mtime(self, job: Any, expanded_output: list[Any]) -> None:
        """One of our inputs may be dated in the future."""
        if not task_of(job):
            await super().check_output_mtime(job, expanded_output)

    @override
    def register_running(self, jobs: set[Any]) -> None:
        is_real = not (self.workflow.dryrun or self.workflow.touch)
        starting = {job: _work(job) for job in _ours(jobs) if is_real}
        if self.workflow.is_main_process and is_real:
            self.before_jobs()
            # On a cluster only the job removes them. Those of one that never ran would pass for new.
            outputs = (Path(path) for work in starting.values() for path in work.outputs)
            for path in filter(Path.is_file, outputs):
                path.unlink()
        for job, work in starting.items():
            if self.workflow.is_main_process:
                batch = job.wildcards.get("batch")
                self.receipts.start(work, self.project.runners_in(study_of(job), batch))
            else:
                self.receipts.restate(work)
        super().register_running(jobs)

    def _is_needless(self, job: Any) -> bool:
        is_forced = job.rule in self.forcerules or not self.forcefiles.isdisjoint(job.output)
        return bool(task_of(job)) and not is_forced and self.receipts.is_current(_work(job))

    async def _stop_early(self, were_ready: set[Any]) -> None:
        """Pass over the jobs whose inputs, though made again, are what they were."""
        while newly_ready := self.ready_jobs - were_ready:
            were_ready |= newly_ready
            for job in (job for job in newly_ready if all(map(self._is_needless, _members([job])))):
                super().register_running({job})
                await super().finish(job, update_checkpoint_dependencies=False)
                for member in _members([job]):
                    self.workflow.scheduler.finished_jobs += 1
                    message = f"Kept {member.output[0]}: what it is made from has not changed."
                    logger.info(message, extra={KEPT: self.jobid(member)})

    @override
    async def finish(self, job: Any, update_checkpoint_dependencies: bool = True) -> Any:
        keeps_receipts = self.workflow.is_main_process and not self.workflow.dryrun
        for work in map(_work, _ours([job] if keeps_receipts else [])):
            if self.workflow.touch:
                self.receipts.accept(work, self.has_same_recordings)
            elif changed := self.receipts.finish(work):
                notify(
                    f"{listed(changed)} changed while {work.outputs[0]} was made, so the next run "
                    "makes that again. If the change was harmless, `--touch` keeps it."
                )
        were_ready = set(self.ready_jobs)
        has_more = await super().finish(job, update_checkpoint_dependencies)
        if keeps_receipts and not self.workflow.touch:
            await self._stop_early(were_ready)
        return has_more


def _has_same_recordings(project: Project) -> bool:
    with suppress(OSError, StrideflowError):
        return read_json(layout.QUALITY)["recordings"].keys() == project.cohort.recordings.keys()
    return False


def follow_content(
    workflow: Any, project: Project, contents: Contents, before_jobs: Callable[[], None]
) -> None:
    """Call it once the workflow has its DAG, and before that is filled."""
    dag = workflow.dag
    borrowed.require(dag, borrowed.OF_THE_DAG)
    triggers = {Cause.SETTINGS: RerunTrigger.PARAMS, Cause.CODE: RerunTrigger.CODE}
    overlooked = [cause for cause in triggers if triggers[cause] not in workflow.rerun_triggers]
    dag.__class__ = _ContentDag
    dag.project = project
    dag.receipts = Receipts(project.folder, contents, overlooked)
    dag.has_same_recordings = workflow.touch and _has_same_recordings(project)
    dag.before_jobs = cache(before_jobs)
