"""Follow SLURM's jobs to their end, and end a run whose cluster no longer answers.

The executor plugin asks either the queue or accounting, and waits for ever on a job that the queue
has forgotten, that was preempted, or that accounting lists as `CANCELLED by` someone. This asks both.
"""

import asyncio
import math
import os
import subprocess
import time
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.exceptions import WorkflowError

from strideflow._core import layout
from strideflow._core.cells import number
from strideflow._core.errors import listed
from strideflow._core.files import write_text
from strideflow._core.job import ERROR_MARK
from strideflow._snakemake import borrowed

COMPLETED = "COMPLETED"
#: Neither the queue nor accounting knows the job any more.
FORGOTTEN = "FORGOTTEN"
FAILURES = ["BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL"]
FAILURES += ["OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "SPECIAL_EXIT", "TIMEOUT"]
#: Holds the seconds for which a job may go without any answer. envs/cluster-generic reads it too.
PATIENCE = "STRIDEFLOW_CLUSTER_PATIENCE_S"
_PATIENCE_S = 180
_ANSWER_WITHIN_S = 30
_QUEUE = ["squeue", "--me", "--all", "--array", "--noheader", "--states=all", "--format=%i|%T"]
_ACCOUNTING = ["sacct", "--clusters=all", "--allocations", "--noheader", "--parsable2"]
_ACCOUNTING += ["--format=JobID,State"]
#: A user's own defaults, such as SQUEUE_PARTITION, would hide jobs.
_OWN_DEFAULTS = ("SQUEUE_", "SACCT_")
#: What sacct says on a cluster that keeps no accounts.
_NO_ACCOUNTS = "accounting storage is disabled"
#: A new job of another cluster is in neither list at first.
_ABSENCES_TO_FORGET = 3
#: The cluster's clock, or its time zone, may differ from ours.
_CLOCK_MARGIN = timedelta(days=1)
_LOG = f"{layout.LOGS}/cluster.log"


class _Answer(NamedTuple):
    #: Each job's last state.
    states: dict[str, str]
    #: Why there was none, if so.
    failure: str = ""


def _asked(command: list[str]) -> _Answer:
    settings = {
        key: value for key, value in os.environ.items() if not key.startswith(_OWN_DEFAULTS)
    }
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, env=settings, timeout=_ANSWER_WITHIN_S
        )
    except FileNotFoundError:
        return _Answer({}, "" if command[0] == "sacct" else f"`{command[0]}` was not found")
    except (OSError, subprocess.TimeoutExpired):
        return _Answer({}, f"`{command[0]}` gave no answer within {_ANSWER_WITHIN_S} s")
    if done.returncode and _NO_ACCOUNTS not in done.stderr.lower():
        said = done.stderr.strip().rpartition("\n")[2] or f"exit code {done.returncode}"
        return _Answer({}, f"`{command[0]}` failed ({said})")
    rows = (line.strip().partition("|") for line in done.stdout.splitlines())
    return _Answer({job: state.split()[0] for job, _, state in rows if state.strip()})


class JobStates:
    def __init__(self, job_name: str) -> None:
        """Ids are used again in time, and on other clusters. The name and the date tell ours apart."""
        since = datetime.now() - _CLOCK_MARGIN
        self._queue = [*_QUEUE, f"--name={job_name}"]
        self._accounting = [
            *_ACCOUNTING,
            f"--name={job_name}",
            f"--starttime={since:%Y-%m-%dT%H:%M}",
        ]
        self._patience_s = number(os.environ.get(PATIENCE, "")) or _PATIENCE_S
        self._absences: Counter[str] = Counter()
        #: By job: since when a failure has kept its state from us.
        self._unanswered_since: dict[str, float] = {}

    def of(self, jobs: list[str], on_other_clusters: bool = False) -> dict[str, str]:
        """Without the jobs of which nothing is known yet. Raises once a failure has lasted too long."""
        if not jobs:
            return {}
        asked_at, accounts = time.monotonic(), _Answer({})
        queue = _asked([*self._queue, *["--clusters=all"] * on_other_clusters])
        if absent := [job for job in jobs if job not in queue.states]:
            accounts = _asked([*self._accounting, f"--jobs={','.join(absent)}"])
        states = accounts.states | queue.states
        failures = list(filter(None, [queue.failure, accounts.failure]))
        unanswered = [job for job in jobs if job not in states and failures]
        self._unanswered_since = {
            job: self._unanswered_since.get(job, asked_at) for job in unanswered
        }
        if (
            time.monotonic() - min(self._unanswered_since.values(), default=math.inf)
            > self._patience_s
        ):
            raise WorkflowError(f"For {self._patience_s:g} s, {' and '.join(failures)}.")
        for job in (job for job in jobs if job not in unanswered):
            self._absences[job] = 0 if job in states else self._absences[job] + 1
            if self._absences[job] >= _ABSENCES_TO_FORGET:
                states[job] = FORGOTTEN
        return states


def _stop(executor: Any, jobs: list[Any], cause: str) -> WorkflowError:
    """Outputs are removed as a job starts and appear whole, so a job that has them all has finished."""
    # Else each success would start the jobs that wait for it.
    executor.workflow.scheduler.exit_gracefully(None, None)
    unfinished = []
    for job in jobs:
        members = list(job.job) if job.job.is_group() else [job.job]
        outputs = [Path(path) for member in members for path in member.output]
        if all(path.exists() for path in outputs):
            executor.report_job_success(job)
        else:
            unfinished.append(job)
    with suppress(WorkflowError, OSError, subprocess.SubprocessError):
        executor.cancel_jobs(unfinished)
    message = (
        f"The cluster does not say how its jobs stand. {cause} Finished work is kept. Once the cluster "
        "answers, run the same command again."
    )
    if unfinished:
        names = listed(job.external_jobid for job in unfinished)
        message += f" First cancel these jobs, if they still run: {names}."
    write_text(_LOG, f"{ERROR_MARK}{message}\n")
    return WorkflowError(message)


def _ask_slurm(executor: Any) -> None:
    borrowed.require(executor, borrowed.OF_THE_SLURM_EXECUTOR)
    job_states = JobStates(executor.run_uuid)

    async def still_active(jobs: list[Any]) -> AsyncIterator[Any]:
        ids, is_spread = (
            [job.external_jobid for job in jobs],
            bool(executor._submitted_job_clusters),
        )
        try:
            states = await asyncio.to_thread(job_states.of, ids, is_spread)
        except WorkflowError as error:
            raise _stop(executor, jobs, str(error)) from None
        for job in jobs:
            state = states.get(job.external_jobid)
            # Snakemake checks a forgotten job's outputs, and retries it if any is missing.
            if state in (COMPLETED, FORGOTTEN):
                executor.report_job_success(job)
            elif state in FAILURES:
                message = f"SLURM job {job.external_jobid} ended as {state}. "
                logs = [str(job.aux["slurm_logfile"])]
                executor.report_job_error(job, msg=message, aux_logs=logs)
            else:
                yield job

    executor.check_active_jobs = still_active


def _heed_status_command(executor: Any) -> None:
    """A profile's own command gives up by failing."""
    borrowed.require(executor, borrowed.OF_ANY_CLUSTERS_EXECUTOR)
    check = executor.check_active_jobs

    async def still_active(jobs: list[Any]) -> AsyncIterator[Any]:
        active = []
        for at, job in enumerate(jobs):
            try:
                active += [each async for each in check([job])]
            except WorkflowError:
                cause = "The profile's status command failed."
                raise _stop(executor, [*active, *jobs[at:]], cause) from None
        for job in active:
            yield job

    executor.check_active_jobs = still_active


def follow_slurm_jobs(workflow: Any) -> None:
    """Call it once the run has started. It leaves other executors alone."""
    borrowed.require(workflow.scheduler, borrowed.OF_THE_SCHEDULER)
    if workflow.executor_plugin.name == "slurm":
        _ask_slurm(workflow.scheduler._executor)
    elif workflow.executor_plugin.name == "cluster-generic":
        _heed_status_command(workflow.scheduler._executor)
