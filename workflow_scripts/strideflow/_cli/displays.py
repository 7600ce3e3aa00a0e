"""A run's progress: as one display in a terminal, or else as a few plain lines."""

import sys

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text
from typing_extensions import override

from strideflow._cli.progress import Progress, TrackedJob
from strideflow._core.errors import listed
from strideflow._core.grouping import group_by
from strideflow._core.words import clock, counted

_PLAIN_STEPS = 10
_PLAIN_PAUSE_S = 15
_MOST_RUNNING_SHOWN = 6
_BAR_WIDTH = 24
_ROUNDED_TO_S = 10


def _standing(progress: Progress) -> str:
    done = f"{progress.done} of {counted(len(progress.jobs), 'job')} done"
    text, left_s = f"{done} in {clock(progress.elapsed_s)}", progress.seconds_left()
    if left_s is None:
        return text
    return f"{text}, about {clock(_ROUNDED_TO_S * max(1, round(left_s / _ROUNDED_TO_S)))} left"


def _activity(job: TrackedJob) -> str:
    text = f"{job.plan['part']}: {job.plan['task']}"
    return f"{text}, {job.status.doing}" if job.status.doing else text


class PlainDisplay:
    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self._step, self._said_at_s = 0, 0.0

    def open(self) -> None:
        parts = dict.fromkeys(job.plan["part"] for job in self.progress.jobs.values())
        jobs = counted(len(self.progress.jobs), "job")
        print(f"Running {jobs}: {listed(parts, 12)}.", file=sys.stderr)

    def update(self) -> None:
        progress = self.progress
        step = _PLAIN_STEPS * progress.done // max(1, len(progress.jobs))
        has_paused = progress.elapsed_s > self._said_at_s + _PLAIN_PAUSE_S
        if self._step < step < _PLAIN_STEPS and has_paused:
            self._step, self._said_at_s = step, progress.elapsed_s
            print(f"{_standing(progress)}.", file=sys.stderr)

    def say(self, text: str) -> None:
        print(text, file=sys.stderr)

    def close(self) -> None:
        """Plain lines stay."""


class LiveDisplay(PlainDisplay):
    def __init__(self, progress: Progress, console: Console) -> None:
        super().__init__(progress)
        self._live = Live(console=console, auto_refresh=False, transient=True)

    def _bars(self) -> Table:
        table = Table.grid(padding=(0, 2))
        by_part = group_by(self.progress.jobs.values(), lambda job: job.plan["part"])
        for part, jobs in by_part.items():
            done = sum(job.took_s is not None for job in jobs)
            under_way = sum(job.status.share for job in jobs if job.is_running)
            bar = ProgressBar(len(jobs), done + under_way, _BAR_WIDTH, complete_style="blue")
            table.add_row(Text(part), bar, f"{done}/{len(jobs)}")
        return table

    @override
    def open(self) -> None:
        self._live.start()

    @override
    def update(self) -> None:
        running = self.progress.running[:_MOST_RUNNING_SHOWN]
        activities = (Text(f"  {_activity(job)}", "dim", no_wrap=True) for job in running)
        shown = Group(self._bars(), Text(_standing(self.progress)), *activities)
        self._live.update(shown, refresh=True)

    @override
    def say(self, text: str) -> None:
        self._live.console.print(Text(text))

    @override
    def close(self) -> None:
        self._live.stop()


def display_for(progress: Progress) -> PlainDisplay:
    console = Console(stderr=True)
    if sys.stderr.isatty() and console.is_interactive:
        return LiveDisplay(progress, console)
    return PlainDisplay(progress)
