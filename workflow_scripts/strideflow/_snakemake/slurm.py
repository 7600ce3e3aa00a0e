"""Follow SLURM's jobs to their end.

The executor plugin asks either the queue or accounting, and waits for ever on a job that the queue
has forgotten, that was preempted, or that accounting lists as `CANCELLED by` someone. This asks both.
"""

import asyncio
import subprocess
from collections import Counter
from collections.abc import AsyncIterator
from typing import Any

from strideflow._snakemake import borrowed

COMPLETED = "COMPLETED"
#: Neither the queue nor accounting knows the job any more.
FORGOTTEN = "FORGOTTEN"
FAILURES = ["BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED"]
FAILURES += ["NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"]
_QUEUE = ["squeue", "--me", "--all", "--array", "--noheader", "--states=all", "--format=%i|%T"]
_ACCOUNTING = ["sacct", "--clusters=all", "--allocations", "--noheader", "--parsable2"]
_ACCOUNTING += ["--format=JobID,State"]
_ANSWER_WITHIN_S = 60
#: A new job of another cluster is in neither list at first.
_ABSENCES_TO_FORGET = 3


def _listed(command: list[str]) -> dict[str, str] | None:
    """Each job's last state, or None without an answer."""
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, check=True, timeout=_ANSWER_WITHIN_S
        )
    except (OSError, subprocess.SubprocessError):
        return None
    rows = (line.strip().partition("|") for line in done.stdout.splitlines())
    return {job: state.split()[0] for job, _, state in rows if state}


class JobStates:
    def __init__(self) -> None:
        self._absences: Counter[str] = Counter()

    def of(self, jobs: list[str]) -> dict[str, str]:
        """Without the jobs of which nothing is known yet."""
        states = _listed(_QUEUE) if jobs else None
        if states is None:
            return {}
        if absent := [job for job in jobs if job not in states]:
            states = (_listed([*_ACCOUNTING, f"--jobs={','.join(absent)}"]) or {}) | states
        for job in jobs:
            self._absences[job] = 0 if job in states else self._absences[job] + 1
            if self._absences[job] >= _ABSENCES_TO_FORGET:
                states[job] = FORGOTTEN
        return states


def follow_slurm_jobs(workflow: Any) -> None:
    """Call it once the run has started. It leaves other executors alone."""
    borrowed.require(workflow.scheduler, borrowed.OF_THE_SCHEDULER)
    if workflow.executor_plugin.name != "slurm":
        return
    executor, job_states = workflow.scheduler._executor, JobStates()
    borrowed.require(executor, borrowed.OF_THE_SLURM_EXECUTOR)

    async def still_active(jobs: list[Any]) -> AsyncIterator[Any]:
        states = await asyncio.to_thread(job_states.of, [job.external_jobid for job in jobs])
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
