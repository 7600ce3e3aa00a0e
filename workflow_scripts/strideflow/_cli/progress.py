"""Which jobs are done, running or waiting, and how long the rest may take."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

from strideflow._core.status import Status, read_status
from strideflow._project.running.events import PlannedJob

#: A running job's share says too little before this.
_TELLING_SHARE = 0.05
#: A job that is overdue is taken to need this share of its time again.
_OVERDUE_SHARE = 0.2
_GUESS_FROM_S = 120


@dataclass
class TrackedJob:
    plan: PlannedJob
    started_at: float | None = None
    took_s: float | None = None
    status: Status = field(default_factory=Status)
    #: Its whole time, as its share suggested when that last rose.
    projected_s: float | None = None

    @property
    def is_running(self) -> bool:
        return self.started_at is not None and self.took_s is None

    @property
    def kinds(self) -> list[object]:
        """What it has in common with other jobs, from the most to the least."""
        plan = self.plan
        part, fits_model = plan["part"], plan["fits_model"]
        return [(part, plan["task"]), (part, fits_model), fits_model]


class Progress:
    def __init__(self, plans: list[PlannedJob], now: Callable[[], float] = time.monotonic) -> None:
        self._now, self._began_at = now, now()
        self.jobs = {plan["id"]: TrackedJob(plan) for plan in plans}
        self._most_at_once = 1

    @property
    def elapsed_s(self) -> float:
        return self._now() - self._began_at

    @property
    def done(self) -> int:
        return sum(job.took_s is not None for job in self.jobs.values())

    @property
    def running(self) -> list[TrackedJob]:
        return [job for job in self.jobs.values() if job.is_running]

    def start(self, number: int) -> None:
        if number in self.jobs:
            self.jobs[number] = TrackedJob(self.jobs[number].plan, self._now())
            self._most_at_once = max(self._most_at_once, len(self.running))

    def finish(self, number: int) -> None:
        if job := self.jobs.get(number):
            job.took_s = self._spent_s(job)

    def fail(self, number: int) -> None:
        """It may be tried again."""
        if job := self.jobs.get(number):
            job.started_at = None

    def _spent_s(self, job: TrackedJob) -> float:
        return 0 if job.started_at is None else self._now() - job.started_at

    def look_at_running_jobs(self) -> None:
        for job in self.running:
            status = read_status(job.plan["log"]) or job.status
            if status.share > max(job.status.share, _TELLING_SHARE):
                job.projected_s = self._spent_s(job) / status.share
            job.status = status

    def _paces(self) -> dict[object, float]:
        """For each kind of job, its true time over that which was guessed."""
        totals: dict[object, tuple[float, float]] = {}
        for job in self.jobs.values():
            if known_s := job.took_s or job.projected_s:
                for kind in job.kinds:
                    true_s, guessed_s = totals.get(kind, (0, 0))
                    totals[kind] = true_s + known_s, guessed_s + job.plan["seconds"]
        return {kind: true_s / guessed_s for kind, (true_s, guessed_s) in totals.items()}

    def seconds_left(self) -> float | None:
        """None at first: a guess from the sheets alone can be tenfold off."""
        paces, left = self._paces(), [0.0]
        is_known = all(job.plan["fits_model"] in paces for job in self.jobs.values())
        if not is_known and self.elapsed_s < _GUESS_FROM_S:
            return None
        for job in self.jobs.values():
            if job.took_s is None:
                pace = next((paces[kind] for kind in job.kinds if kind in paces), 1)
                whole_s, spent_s = job.projected_s or pace * job.plan["seconds"], self._spent_s(job)
                overdue_s = _OVERDUE_SHARE * spent_s * (1 - job.status.share)
                left.append(max(whole_s - spent_s, overdue_s))
        return max(*left, sum(left) / self._most_at_once)
