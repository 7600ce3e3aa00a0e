"""Follow a run from inside Snakemake's process, by the events that it logs."""

import atexit
import logging
import sys
from pathlib import Path
from typing import Any

from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.logging import logger
from snakemake.settings.enums import Quietness
from typing_extensions import override

from strideflow._core.words import spoken
from strideflow._project.jobs.fitting import FITTING_RULES, Fittings
from strideflow._project.project import Project
from strideflow._project.running import ending, events
from strideflow._snakemake.stopping import end_local_jobs
from strideflow._snakemake.targets import study_of, task_of

_SHARED = "Recordings and report"
#: About what any job takes to start, and a small one to finish.
_SMALL_JOB_S = 3
#: Snakemake has no event for these words.
_CANCELLING = "Terminating processes on user request"


class Follower(logging.Handler):
    def __init__(self, project: Project, workflow: Any) -> None:
        super().__init__()
        self._project, self._workflow = project, workflow
        self._fittings = Fittings(project)
        #: By id: those that fit a model, and have not finished.
        self._fitting_jobs: dict[int, Any] = {}
        if workflow.is_main_process and not workflow.output_settings.dryrun:
            logger.addHandler(self)

    def _planned(self, job: Any) -> events.PlannedJob:
        rule, study = task_of(job), study_of(job) or ""
        plan = self._project.plans.get(study)
        seconds, task = 0.0, spoken(rule.removesuffix(f"_{study}"))
        if rule in FITTING_RULES:
            fitting = self._fittings.of(job.wildcards)
            seconds = self._fittings.core_seconds(fitting) / job.threads
            task = FITTING_RULES[rule].format(model=fitting.plan.model_title(fitting.model))
        return {
            "id": self._workflow.dag.jobid(job),
            "part": plan.spec.title if plan else _SHARED,
            "task": task,
            "log": str(Path(job.log[0]).absolute()),
            "seconds": _SMALL_JOB_S + seconds,
            "fits_model": rule in FITTING_RULES,
        }

    def _pass_on(self, record: Any) -> None:
        event = getattr(record, "event", None)
        if event == "run_info":
            jobs = [self._planned(job) for job in self._workflow.dag.needrun_jobs() if task_of(job)]
            events.send(events.PLAN, jobs=jobs)
        elif event == "job_info":
            events.send(events.STARTED, id=record.jobid)
        elif event == "job_finished":
            events.send(events.FINISHED, id=record.job_id)
        elif event == "job_error":
            events.send(events.FAILED, id=record.jobid)
        elif hasattr(record, events.KEPT):
            events.send(events.KEPT, id=getattr(record, events.KEPT))

    @property
    def _may_speak(self) -> bool:
        return Quietness.ALL not in (self._workflow.output_settings.quiet or ())

    def _answer_early(self, record: Any) -> None:
        """Once a quick final model stands, if its study still waits for a slow one."""
        event, dag = getattr(record, "event", None), self._workflow.dag
        if event == "run_info":
            fitting = (job for job in dag.needrun_jobs() if task_of(job) in FITTING_RULES)
            self._fitting_jobs = {dag.jobid(job): job for job in fitting}
        number: Any = (
            record.job_id if event == "job_finished" else getattr(record, events.KEPT, None)
        )
        job = self._fitting_jobs.pop(number, None)
        if job is None or task_of(job) != "fit_final" or not self._may_speak:
            return
        plan, final_model, _ = self._fittings.of(job.wildcards)
        waiting = (self._fittings.of(other.wildcards) for other in self._fitting_jobs.values())
        has_slow = any(other.plan is plan and not plan.is_quick(other.model) for other in waiting)
        if has_slow and plan.is_quick(final_model):
            # Imported late, as it needs SciPy.
            from strideflow._project.running.first_finding import first_finding

            if text := first_finding(plan):
                events.notify(text, events.FINDING)

    @override
    def emit(self, record: logging.LogRecord) -> None:
        if record.msg == NOTHING_TO_BE_DONE_MSG:
            self.succeeded()
        elif str(record.msg).startswith(_CANCELLING):
            end_local_jobs()
            if events.is_heard():
                events.send(events.CANCELLING)
        else:
            if events.is_heard():
                self._pass_on(record)
            self._answer_early(record)

    def _end_with(self, lines: list[str]) -> None:
        if events.is_heard():
            events.send(events.ENDING, lines=lines)
        elif lines:
            # Snakemake has more to say after its hooks.
            atexit.register(print, "", *lines, sep="\n", file=sys.stderr)

    def succeeded(self) -> None:
        if self._may_speak:
            outputs = {str(path) for job in self._workflow.dag.jobs for path in job.output}
            self._end_with(ending.findings(self._project.plans, outputs))

    def failed(self) -> None:
        self._end_with(ending.job_errors())
